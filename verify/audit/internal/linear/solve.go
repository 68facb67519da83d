package linear

import (
	"context"
	"slices"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
)

// Outcome is how a search for a point ended.
type Outcome uint8

// The outcomes.
const (
	None    Outcome = iota // no point satisfies the formulas
	Found                  // one does
	Unknown                // a limit was reached first
)

// These bound one search, by work and not by the clock. A search that settles
// anything on a small instance needs a small part of them.
const (
	solveWork = exact.Work(1_000_000)
	maxSolves = 150
)

// Solve looks for a point that satisfies all of the formulas.
//
// It gives the exact solver the comparisons that must hold, and branches on a
// disjunction that the solver's point breaks. A strict comparison must hold by a
// margin, which the solver maximizes up to 1.
func (s *Space) Solve(ctx context.Context, formulas ...*Formula) (milp.Point, Outcome) {
	search := &search{space: s, ctx: ctx, columns: s.reach(formulas...), position: make([]int, len(s.columns))}
	all := slices.Clone(formulas)
	for i, column := range search.columns {
		search.position[column] = i
		if definition := s.columns[column].definition; definition != nil {
			all = append(all, definition)
		}
	}
	return search.branch(nil, nil, And(all...))
}

type search struct {
	space    *Space
	ctx      context.Context
	columns  []int // of the space, by the solver's column
	position []int // the solver's column, by that of the space
	solves   int
}

// branch adds a formula to the comparisons and the open choices of its parent.
func (s *search) branch(comparisons, choices []*Formula, added *Formula) (milp.Point, Outcome) {
	comparisons, choices = slices.Clip(comparisons), slices.Clone(choices)
	parts := []*Formula{added}
	if added.op == and {
		parts = added.parts
	}
	for _, part := range parts {
		switch {
		case part == False:
			return nil, None
		case part.op == or:
			choices = append(choices, part)
		default:
			comparisons = append(comparisons, part)
		}
	}
	point, outcome := s.relax(comparisons)
	if outcome != Found {
		return nil, outcome
	}
	broken := slices.IndexFunc(choices, func(choice *Formula) bool { return !choice.Holds(point) })
	if broken < 0 {
		return s.space.complete(point), Found
	}
	choice := choices[broken]
	choices = slices.Delete(choices, broken, broken+1)
	outcome = None
	for _, part := range choice.parts {
		point, result := s.branch(comparisons, choices, part)
		if result == Found {
			return point, Found
		}
		outcome = max(outcome, result)
	}
	return nil, outcome
}

// relax finds a point that satisfies the comparisons.
func (s *search) relax(comparisons []*Formula) (milp.Point, Outcome) {
	if s.solves >= maxSolves {
		return nil, Unknown
	}
	s.solves++
	s.space.Solves++
	model := s.model(comparisons)
	result := exact.Solve(s.ctx, model, solveWork)
	isStrict := len(model.Objective.Terms) > 0
	switch {
	case result.Point != nil && (!isStrict || result.Value.Sign() > 0):
		point := make(milp.Point, len(s.space.columns))
		for i, column := range s.columns {
			point[column] = result.Point[i]
		}
		return point, Found
	case result.Status == milp.Infeasible, result.Status == milp.Optimal:
		return nil, None
	}
	s.solves += maxSolves / 5 // a solve that ran out cost as much as many others
	return nil, Unknown
}

func (s *search) model(comparisons []*Formula) *milp.Model {
	margin := len(s.columns)
	model := &milp.Model{Columns: make([]milp.Column, margin+1), Rows: make([]milp.Row, 0, len(comparisons))}
	model.Columns[margin] = milp.Column{Lower: milp.At(rat.Rat{}), Upper: milp.At(one)}
	for i, column := range s.columns {
		model.Columns[i].Integer = s.space.columns[column].integer
	}
	for _, f := range comparisons {
		if f.op == whole {
			model.Columns[s.position[f.form.Terms[0].Column]].Integer = true
			continue
		}
		row := milp.Row{Terms: make([]milp.Term, len(f.form.Terms), len(f.form.Terms)+1), RHS: f.form.Constant.Neg(), Sense: milp.LessEqual}
		for i, term := range f.form.Terms {
			row.Terms[i] = milp.Term{Column: s.position[term.Column], Coef: term.Coef}
		}
		switch f.op {
		case zero:
			row.Sense = milp.Equal
		case below:
			row.Terms = append(row.Terms, milp.Term{Column: margin, Coef: one})
			model.Objective = milp.Objective{Terms: []milp.Term{{Column: margin, Coef: one}}, Maximize: true}
		default:
		}
		model.Rows = append(model.Rows, row)
	}
	return model
}

// complete gives each defined column its value at a point.
func (s *Space) complete(point milp.Point) milp.Point {
	for i, c := range s.columns {
		if c.value != nil {
			point[i] = c.value(point)
		}
	}
	return point
}
