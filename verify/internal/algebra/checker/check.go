// Package checker decides whether a proof by algebra holds. It does no search:
// it lists what must be shown of a Problem, and follows the proof's steps. The
// proof may come from anywhere.
//
// poly.go explains the normal form, and rules.go holds the rules.
package checker

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"flare/milp/rat"
)

// Proof shows that B is a reformulation of A on every instance of A.
type Proof struct {
	// With both minimized, B's objective is Scale times A's, plus Offset.
	Scale  rat.Rat `json:"scale"`
	Offset rat.Rat `json:"offset"`

	Legend map[string]string `json:"legend"`

	Conditions []Derivation `json:"conditions"`
	Forward    Direction    `json:"forward"`
	Backward   Direction    `json:"backward"`
}

// Direction shows that a map takes the feasible points of one side to the other's.
type Direction struct {
	// Map gives each variable of the other side, by its name in the code, as a
	// formula in its subscripts i1, i2, ….
	Map         map[string]string `json:"map"`
	Derivations []Derivation      `json:"derivations"`
}

// Derivation shows one goal, which later derivations may then use as a fact.
type Derivation struct {
	Goal string `json:"goal"`
	By   *Step  `json:"by"`
}

// Check returns nil if the proof holds, and else the first reason why it does not.
func (p *Problem) Check(proof *Proof) error {
	left, err := p.Follow(proof)
	if err == nil && len(left) > 0 {
		return errors.New(left[0])
	}
	return err
}

// Follow follows a proof that may be incomplete, and says what is left to show.
// An error means that some part of it is wrong.
func (p *Problem) Follow(proof *Proof) (left []string, err error) {
	err = Attempt(func() {
		if proof.Scale.Sign() <= 0 {
			Refuse("the objective map is not increasing")
		}
		if !maps.Equal(proof.Legend, p.Legend()) {
			Refuse("its legend does not name the symbols that flare reads in these formulations")
		}
		known := knowledge{}
		known.add(p.Known)
		left = slices.Concat(p.Gaps, known.derive(p.symbolsOf(&Side{}), p.Conditions, proof.Conditions))
		left = append(left, p.follow(maps.Clone(known), proof, &p.A, &p.B, proof.Forward)...)
		left = append(left, p.follow(maps.Clone(known), proof, &p.B, &p.A, proof.Backward)...)
	})
	return left, err
}

// Legend says what each symbol of the formulas is.
func (p *Problem) Legend() map[string]string {
	legend := map[string]string{}
	for name, symbol := range p.Symbols {
		legend[name] = symbol.Label
	}
	return legend
}

func (p *Problem) follow(known knowledge, proof *Proof, from, to *Side, d Direction) (left []string) {
	m := p.readMap(from, to, d.Map)
	for _, v := range to.Fractional(m) {
		// The normal form of the rows has taken such a variable to be an integer.
		left = append(left, fmt.Sprintf("%s's %s must be an integer, which its value need not be", to.Name, v.Label))
	}
	known.add(from.Rows)
	goals := append(to.Goals(m), p.ObjectiveGoal(m, proof.Scale, proof.Offset))
	return append(left, known.derive(p.symbolsOf(from), goals, d.Derivations)...)
}

// ReadMaps returns the forward and the backward map of a proof.
func (p *Problem) ReadMaps(proof *Proof) (forward, backward Map, err error) {
	err = Attempt(func() {
		forward, backward = p.readMap(&p.A, &p.B, proof.Forward.Map), p.readMap(&p.B, &p.A, proof.Backward.Map)
	})
	return forward, backward, err
}

func (p *Problem) readMap(from, to *Side, formulas map[string]string) Map {
	m, symbols := Map{}, p.symbolsOf(from)
	for _, v := range to.Variables {
		formula, ok := formulas[v.Label]
		if !ok {
			Refuse("the map gives %s's %s no value", to.Name, v.Label)
		}
		m[v.Symbol] = newReader(symbols, v.Arity).poly(parse(formula))
		if original, ok := to.Copied[v.Symbol]; ok && !original.Equal(m[v.Symbol]) {
			Refuse("an opaque row reads %s's %s, so the map must copy it", to.Name, v.Label)
		}
	}
	if len(formulas) > len(m) {
		Refuse("the map gives a value to a variable that %s does not have", to.Name)
	}
	return m
}

// Fractional lists the side's integer variables whose values under a map are not
// integers by their form.
func (s *Side) Fractional(m Map) []*Variable {
	return slices.DeleteFunc(slices.Clone(s.Variables), func(v *Variable) bool { return !v.Whole || m[v.Symbol].Whole() })
}

// symbolsOf returns the data's symbols, and the variables of one side.
func (p *Problem) symbolsOf(side *Side) map[string]*Symbol {
	symbols := maps.Clone(p.Symbols)
	maps.DeleteFunc(symbols, func(_ string, s *Symbol) bool { return s.Variable })
	for _, v := range side.Variables {
		symbols[v.Name] = v.Symbol
	}
	return symbols
}

// Goals returns what the side's rows say of the other side's variables, under a map.
func (s *Side) Goals(m Map) []*Fact {
	goals := make([]*Fact, len(s.Rows))
	for i, row := range s.Rows {
		goal := *row
		goal.Poly, goal.If = m.Apply(row.Poly), slices.Clone(row.If)
		for j, guard := range row.If {
			goal.If[j].Poly = m.Apply(guard.Poly)
		}
		goals[i] = &goal
	}
	return goals
}

// ObjectiveGoal says that, under either map, B's objective is scale times A's plus offset.
func (p *Problem) ObjectiveGoal(m Map, scale, offset rat.Rat) *Fact {
	gap := Add(p.B.Objective, p.A.Objective.Scale(scale.Neg()), Const(offset.Neg()))
	return &Fact{Name: "the objective", Title: "the objective", Claim: Claim{m.Apply(gap), Equal}}
}

// knowledge holds the facts so far, by name.
type knowledge map[string]*Fact

func (k knowledge) add(facts []*Fact) {
	for _, f := range facts {
		k[f.Name] = f
	}
}

func (k knowledge) usable(name string) *Fact {
	f := k[name]
	if f == nil || slices.ContainsFunc(f.Needs, func(need string) bool { return k[need] == nil }) {
		return nil
	}
	return f
}

// derive follows the derivations, and says which of the goals they leave.
func (k knowledge) derive(symbols map[string]*Symbol, goals []*Fact, derivations []Derivation) (left []string) {
	read := &texts{reader: newReader(symbols, MaxIndices), claims: map[string]Claim{}}
	shown := map[*Fact]bool{}
	for _, d := range derivations {
		at := slices.IndexFunc(goals, func(goal *Fact) bool { return goal.Name == d.Goal })
		if at < 0 {
			Refuse("%q is nothing that must be shown", d.Goal)
		}
		goal := goals[at]
		start := place{texts: read, facts: k.usable, given: goal.If}
		if err := Attempt(func() { start.show(d.By, goal.Claim) }); err != nil {
			Refuse("%s: %v", goal.Name, err)
		}
		k[goal.Name], shown[goal] = goal, true
	}
	for _, goal := range goals {
		if !shown[goal] && !goal.Optional {
			left = append(left, goal.Name+" is not derived")
		}
	}
	return left
}

// refusal is the panic by which Refuse unwinds to Attempt.
type refusal struct{ error }

// Refuse ends the innermost Attempt. The arithmetic of this package calls it too,
// when a formula grows too large.
func Refuse(format string, args ...any) { panic(refusal{fmt.Errorf(format, args...)}) }

// Attempt runs some work, and returns why it was refused, if it was.
func Attempt(work func()) (err error) {
	defer func() {
		switch caught := recover().(type) {
		case nil:
		case refusal:
			err = caught.error
		default:
			panic(caught)
		}
	}()
	work()
	return nil
}
