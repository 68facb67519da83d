// Package search looks for a proof by algebra. Nothing in it is trusted: what it
// finds counts only once the checker has followed it.
//
// link.go explains how the maps are found, and derive.go how a row is derived.
package search

import (
	"context"
	"fmt"
	"slices"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// The efforts that a goal gets in turn. A deep one gets further than a wide one for
// the same work, since most derivations need few sums of a row beyond the obvious.
var (
	quick = effort{rounds: 2, theorems: 40, rows: true, work: 1_000}
	deep  = effort{rounds: 7, theorems: 80, splits: 2, rows: true, narrow: true, work: 20_000}
	wide  = effort{rounds: 6, theorems: 160, splits: 2, rows: true, work: 8_000}
)

// The bounds on work, in the units of a budget.
const (
	mapWork     = 6_000  // to find the maps
	guessWork   = 20_000 // after which no further maps are tried
	baseWork    = 40_000 // for all goals, beside workPerGoal for each
	workPerGoal = 100
	mostGoals   = 200 // that add to the work
)

// Outcome is how far the search got.
type Outcome struct {
	Conditions        []Goal
	Forward, Backward *Attempt
	Scale, Offset     rat.Rat // with both minimized, B's objective is Scale times A's plus Offset
}

// Goal is something that must be shown.
type Goal struct {
	*checker.Fact
	Account Account
	step    *checker.Step
}

// Derived reports whether the search has shown it.
func (g Goal) Derived() bool { return g.step != nil }

// Attempt is one map, and its goals in the order in which they were derived.
type Attempt struct {
	Map        checker.Map
	Goals      []Goal
	Fractional []*checker.Variable // integer variables whose values need not be integers
	Wrong      bool                // it fails at a sampled point

	open       []*checker.Fact // not yet in Goals
	begun      bool            // open has been filled
	objectives [][2]rat.Rat    // at the sampled points
}

func (a *Attempt) complete() bool { return a.begun && len(a.open)+len(a.Fractional) == 0 }

// Proof returns the outcome in the form that the checker takes.
func (o *Outcome) Proof(problem *checker.Problem) *checker.Proof {
	return &checker.Proof{
		Scale: o.Scale, Offset: o.Offset, Legend: problem.Legend(), Conditions: derivations(o.neededConditions(problem)),
		Forward: o.Forward.direction(), Backward: o.Backward.direction(),
	}
}

// neededConditions leaves out the optional conditions on which nothing rests.
func (o *Outcome) neededConditions(problem *checker.Problem) []Goal {
	needed, seen := map[string]bool{}, map[*checker.Step]bool{}
	var visit func(step *checker.Step)
	visit = func(step *checker.Step) {
		if step == nil || seen[step] {
			return
		}
		seen[step] = true
		if step.Rule == checker.RuleFact && !needed[step.Fact] {
			needed[step.Fact] = true
			if at := slices.IndexFunc(problem.Known, func(f *checker.Fact) bool { return f.Name == step.Fact }); at >= 0 {
				for _, need := range problem.Known[at].Needs {
					needed[need] = true
				}
			}
		}
		for _, premise := range step.From {
			visit(premise)
		}
	}
	idle := func(g Goal) bool { return g.Optional && !needed[g.Name] }
	for _, g := range slices.Backward(slices.Concat(o.Conditions, o.Forward.Goals, o.Backward.Goals)) {
		if !idle(g) {
			visit(g.step)
		}
	}
	return slices.DeleteFunc(slices.Clone(o.Conditions), idle)
}

func (a *Attempt) direction() checker.Direction {
	formulas := map[string]string{}
	for v, value := range a.Map {
		formulas[v.Label] = value.String()
	}
	return checker.Direction{Map: formulas, Derivations: derivations(a.Goals)}
}

func derivations(goals []Goal) []checker.Derivation {
	all := []checker.Derivation{}
	for _, g := range goals {
		if g.Derived() {
			all = append(all, checker.Derivation{Goal: g.Name, By: g.step})
		}
	}
	return all
}

// Samples are feasible points of small instances. They spare the search the maps
// that are wrong, under which it would look for a derivation until its work is spent.
type Samples interface {
	// Try tells whether a map onto A (0) or B (1) keeps the points feasible, and if
	// so, both objectives at each.
	Try(to int, m checker.Map) (objectives [][2]rat.Rat, feasible bool)

	// Widen adds more points, which costs far less than a long search in vain.
	Widen()
}

// finder is the state of one search. Each array has A's part first.
type finder struct {
	*budget
	problem  *checker.Problem
	samples  Samples
	sides    [2]*side
	provers  [2]*prover // of the goals of each side, from the other's rows
	hopeless bool       // something other than the rows rules a proof out
}

// Find searches until it has a proof, or its work is spent. It
// fails if a formula grows too large, or the context ends.
func Find(ctx context.Context, problem *checker.Problem, samples Samples) (outcome *Outcome, err error) {
	goals := len(problem.Conditions) + len(problem.A.Rows) + len(problem.B.Rows)
	f := &finder{budget: &budget{ctx: ctx, left: baseWork + workPerGoal*min(goals, mostGoals)}, problem: problem, samples: samples}
	outcome = &Outcome{}
	err = checker.Attempt(func() {
		var known []*checker.Fact
		outcome.Conditions, known = f.conditions()
		f.hopeless = len(problem.Gaps) > 0 || slices.ContainsFunc(outcome.Conditions, func(g Goal) bool { return !g.Derived() && !g.Optional })
		f.sides = [2]*side{newSide(&problem.A), newSide(&problem.B)}
		for to := range f.provers {
			f.provers[to] = newProver(f.budget, slices.Concat(known, f.sides[1-to].Rows))
		}
		best := f.bestPlan()
		outcome.Scale, outcome.Offset = best.scale, best.offset
		outcome.Backward, outcome.Forward = best.attempts[0][0].closed(), best.attempts[1][0].closed()
	})
	return outcome, err
}

func (a *Attempt) closed() *Attempt {
	for _, goal := range a.open {
		a.Goals = append(a.Goals, Goal{Fact: goal})
	}
	return a
}

// within gives a piece of work at most so much of the budget.
func (b *budget) within(most int, work func()) {
	b.floor = max(b.left-most, 0)
	work()
	b.floor = 0
}

// conditions derives the conditions, and returns the facts that may then be used.
func (f *finder) conditions() (goals []Goal, known []*checker.Fact) {
	open, locked := slices.Clone(f.problem.Conditions), slices.Clone(f.problem.Known)
	derived := map[string]bool{}
	p := newProver(f.budget, nil)
	allDerived := func(needs []string) bool {
		// The last is the likeliest to be open.
		for _, need := range slices.Backward(needs) {
			if !derived[need] {
				return false
			}
		}
		return true
	}
	unlock := func() {
		before := len(known)
		locked = slices.DeleteFunc(locked, func(fact *checker.Fact) bool {
			free := allDerived(fact.Needs)
			if free {
				known = append(known, fact)
			}
			return free
		})
		if len(known) > before {
			p.know(known[before:])
		}
	}
	// Each condition that is derived may unlock the facts that another needs.
	pass := func(e effort) (progress bool) {
		before := len(open)
		open = slices.DeleteFunc(open, func(goal *checker.Fact) bool {
			t := p.prove(goal, e)
			if t != nil {
				goals, derived[goal.Name] = append(goals, Goal{goal, t.how, t.step}), true
				unlock()
			}
			return t != nil
		})
		return len(open) < before
	}
	unlock()
	for progress := true; progress; {
		progress = pass(quick) || len(f.problem.Gaps) == 0 && pass(deep)
	}
	for _, goal := range open {
		goals = append(goals, Goal{Fact: goal})
	}
	return goals, known
}

// advance derives what it can of an attempt's open goals. Each that it derives may
// help with the others, so it goes on for as long as it gets further.
func (p *prover) advance(a *Attempt, e effort, stopEarly bool) {
	p.lemmas = &library{}
	for _, g := range a.Goals {
		p.learn(g)
	}
	// One part of a statement that fails stands for its other parts.
	failedAt := map[string]int{} // how many lemmas there were
	for before := -1; before != len(a.open); {
		before = len(a.open)
		a.open = slices.DeleteFunc(a.open, func(goal *checker.Fact) bool {
			if n, ok := failedAt[goal.Title]; ok && n == len(p.lemmas.facts) || stopEarly && len(failedAt) > 0 {
				return false
			}
			t := p.prove(goal, e)
			if t == nil {
				failedAt[goal.Title] = len(p.lemmas.facts)
				return false
			}
			a.Goals = append(a.Goals, Goal{goal, t.how, t.step})
			p.learn(a.Goals[len(a.Goals)-1])
			return true
		})
	}
}

// learn keeps a derived goal as a fact, unless it says no more than one fact does.
func (p *prover) learn(g Goal) {
	if len(g.Account.Uses) > 1 || g.Account.Rounded || len(g.Account.Cases) > 0 {
		p.lemmas.add(g.Fact)
	}
}

// prove derives a goal, or returns nil.
func (p *prover) prove(goal *checker.Fact, e effort) (proof *theorem) {
	if checker.Evident(goal.Claim, goal.If) {
		return given(goal.Claim)
	}
	p.spend(0)
	// A row that both sides write alike follows even when all work is spent.
	if fact := p.written[goal.Key()]; fact != nil {
		guards := make([]*theorem, len(fact.If))
		for i, guard := range fact.If {
			guards[i] = given(guard)
		}
		return instance(fact, checker.Indices(checker.Names(0, len(fact.Letters))), guards)
	}
	p.within(e.work, func() {
		s := p.root.enter(len(goal.Letters), goal.If...)
		if proof = s.restate(goal.Claim); proof == nil && !p.exhausted() {
			s.findEquations()
			proof = s.derive(goal.Claim, e)
		}
	})
	return proof
}

// restate finds a fact that is the claim, but for the order of its indices.
func (s *scope) restate(c claim) *theorem {
	indices := checker.Indices(checker.Names(0, s.indices))
	for _, fact := range s.shaped[outline(s.indices, c.Poly)] {
		for _, order := range permutations(s.indices) {
			s.spend(1)
			if s.exhausted() {
				return nil
			}
			values := make([]poly, len(order))
			for i, place := range order {
				values[i] = indices[place]
			}
			if t := s.instance(fact, values, c); t != nil {
				return t
			}
		}
	}
	return nil
}

// outline is the same for facts that have as many indices, and terms of the same shapes.
func outline(indices int, p poly) string {
	shapes := make([]string, len(p))
	for i, t := range p {
		shapes[i] = shape(t)
	}
	slices.Sort(shapes)
	return fmt.Sprintf("%d %q", indices, shapes)
}

// instance applies a fact, if that gives the wanted claim and its guards hold.
func (s *scope) instance(fact *checker.Fact, values []poly, wanted claim) *theorem {
	names := checker.Names(0, len(values))
	if !fact.Claim.Substitute(names, values).Entails(wanted) {
		return nil
	}
	guards := make([]*theorem, len(fact.If))
	for i, guard := range fact.If {
		if guards[i] = s.holds(guard.Substitute(names, values)); guards[i] == nil {
			return nil
		}
	}
	return instance(fact, values, guards)
}
