package exact

import (
	"flare/milp"
	"flare/milp/rat"
)

// provenBound returns a lower bound of cost·x that holds wherever all variables
// are within spans, whatever the multipliers y of the rows A may be, since
//
//	cost·x = y·(Ax) + (cost - yA)·x
//
// and each product on the right is least at an end of its span. Good multipliers
// give a good bound, and bad ones a weak bound or none. With no cost, a bound
// above 0 shows that no such x exists. The scratch space has an entry a column.
func (p *problem) provenBound(cost []milp.Term, y []rat.Rat, spans []span, scratch []rat.Rat) (bound rat.Rat, ok bool) {
	addLeast := func(weight rat.Rat, variable int) bool {
		end := spans[variable].end(-weight.Sign())
		bound = bound.Add(weight.Mul(end.Value))
		return end.Finite
	}
	reduced := scratch
	clear(reduced)
	for _, term := range cost {
		reduced[term.Column] = reduced[term.Column].Add(term.Coef)
	}
	for i, row := range p.rows {
		if y[i].IsZero() {
			continue
		}
		if !addLeast(y[i], len(p.columns)+i) {
			return rat.Rat{}, false
		}
		for _, term := range row {
			reduced[term.Column] = reduced[term.Column].Sub(y[i].Mul(term.Coef))
		}
	}
	for column, weight := range reduced {
		if !weight.IsZero() && !addLeast(weight, column) {
			return rat.Rat{}, false
		}
	}
	return bound, true
}

// relaxation is what has been proved of a branch with integrality and the general
// constraints left out.
type relaxation struct {
	status milp.Status
	bound  rat.Rat // if Optimal: no point of the branch has a lower goal
}

// relax runs the simplex on a branch, and believes only what its multipliers
// prove.
func (s *Solver) relax(g goal, b *branch) relaxation {
	if !s.enter(b) {
		return relaxation{status: milp.Infeasible}
	}
	t := s.tableau
	switch status := t.solve(); status {
	case milp.Optimal:
		if bound, ok := s.problem.provenBound(g.terms, t.multipliers, t.spans, t.scratch); ok {
			return relaxation{status, bound}
		}
	case milp.Infeasible:
		if bound, ok := s.problem.provenBound(nil, t.multipliers, t.spans, t.scratch); ok && bound.Sign() > 0 {
			return relaxation{status: status}
		}
	case milp.Unbounded:
		return relaxation{status: status}
	}
	return relaxation{status: milp.Unknown}
}

// attained returns the tableau's point if it is feasible in the model and its
// goal is the given bound, else nil.
func (s *Solver) attained(g goal, bound rat.Rat) milp.Point {
	point := s.problem.expand(s.problem.fixed, s.tableau.values)
	s.tableau.spend(4 * len(s.model.Rows))
	if !s.model.Feasible(point) || !s.problem.valueAt(g, point).Equal(bound) {
		return nil
	}
	return point
}
