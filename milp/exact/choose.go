package exact

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// This file picks among splits. A poor pick costs time, and never soundness.

// violated returns a split that cuts off the tableau's point, or nil if it is
// feasible. General constraints go first, as they run out.
func (s *Solver) violated() *split {
	values := s.tableau.values
	for i := range s.problem.indicators {
		if c := &s.problem.indicators[i]; values[c.column].Equal(c.value) && c.within.outside(values[c.sum]) != 0 {
			return splitInteger(c.column, rat.Rat{}).swappedIf(!c.value.IsZero())
		}
	}
	for _, g := range s.problem.gaps {
		if value := values[g.column]; g.from.Less(value) && value.Less(g.to) {
			return g.split().swappedIf(g.to.Sub(value).Less(value.Sub(g.from)))
		}
	}
	for i := range s.problem.sets {
		if by := halve(&s.problem.sets[i], func(column int) bool { return !values[column].IsZero() }); by != nil {
			return by
		}
	}
	column := s.fractional()
	if column < 0 {
		return nil
	}
	floor := values[column].Floor()
	return splitInteger(column, floor).swappedIf(rat.New(1, 2).Less(values[column].Sub(floor)))
}

// halve splits a set amid its nonzero columns, or returns nil if it allows them.
func halve(set *milp.SOS, nonzero func(column int) bool) *split {
	first, last := slices.IndexFunc(set.Columns, nonzero), len(set.Columns)-1
	for last > first && !nonzero(set.Columns[last]) {
		last--
	}
	if first < 0 || last-first < set.Type {
		return nil
	}
	return splitSet(set, (first+1+last-set.Type+1)/2)
}

// fractional picks an integer column that the tableau's point leaves between
// two integers, or -1. Those with both bounds go first, as they run out.
func (s *Solver) fractional() int {
	column, best := -1, -1.0
	for i, integer := range s.problem.integer {
		value := s.tableau.values[i]
		if !integer || value.IsInt() {
			continue
		}
		part := value.Sub(value.Floor()).Float64()
		score := min(part, 1-part)
		if within := &s.problem.spans[i]; within.lower.Finite && within.upper.Finite {
			score++
		}
		if score > best {
			column, best = i, score
		}
	}
	return column
}

// obstacle returns a split on a general constraint that the branch leaves open, and
// that a move in a direction could break. It is nil if there is none.
func (s *Solver) obstacle(direction milp.Point) *split {
	p, spans := s.problem, s.tableau.spans
	for i := range p.indicators {
		c := &p.indicators[i]
		change := direction.Sum(p.rows[c.sum-len(p.columns)]).Sign()
		if change != 0 && c.within.end(change).Finite && !spans[c.column].single() {
			return splitInteger(c.column, rat.Rat{})
		}
	}
	for _, g := range p.gaps {
		middle := g.from.Add(g.to).Mul(rat.New(1, 2))
		if !direction[g.column].IsZero() && spans[g.column].outside(middle) == 0 {
			return g.split()
		}
	}
	moves := func(column int) bool { return !direction[column].IsZero() }
	open := func(column int) bool { return !spans[column].single() || !spans[column].lower.Value.IsZero() }
	for i := range p.sets {
		if by := halve(&p.sets[i], open); by != nil && slices.ContainsFunc(p.sets[i].Columns, moves) {
			return by
		}
	}
	return nil
}
