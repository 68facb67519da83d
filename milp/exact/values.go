package exact

import (
	"context"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// Values is what is known of the set of values that an objective attains.
type Values struct {
	// Attained holds distinct values in ascending order. Each was seen at a
	// feasible point.
	Attained []rat.Rat

	// Complete says that there are no others.
	Complete bool

	// Continuum says that all values between two of them are attained too.
	Continuum bool
}

// Values lists the values that an objective attains. It stops at a continuum,
// once it has more than most, or at the solver's limit.
func (s *Solver) Values(ctx context.Context, objective milp.Objective, most int) Values {
	if s.problem == nil {
		return Values{Complete: true}
	}
	if !s.prepare(ctx) {
		return Values{}
	}
	c := census{
		Solver: s,
		low:    s.problem.goal(milp.Objective{Terms: objective.Terms}),
		high:   s.problem.goal(milp.Objective{Terms: objective.Terms, Maximize: true}),
		open:   []*branch{nil},
	}
	going := true
	for going && len(c.open) > 0 && len(c.found) <= most {
		last := len(c.open) - 1
		b := c.open[last]
		c.open = c.open[:last]
		going = c.visit(b)
	}
	offset := objective.Value(s.problem.fixed)
	for i, value := range c.found {
		c.found[i] = value.Add(offset)
	}
	return Values{Attained: c.found, Complete: going && len(c.open) == 0, Continuum: c.continuum}
}

// census splits the problem until every branch holds only values already found.
type census struct {
	*Solver
	low, high goal // the objective, and its negation
	open      []*branch
	found     []rat.Rat // values of low
	continuum bool
}

// extreme is an optimum of a branch's relaxation.
type extreme struct {
	relaxation
	point  milp.Point // nil if it is fractional
	column int        // a fractional column, and
	floor  rat.Rat    // the integer below its value
}

func (c *census) extreme(g goal) extreme {
	c.tableau.aim(g.terms)
	e := extreme{relaxation: c.relax(g)}
	if e.status != milp.Optimal {
		return e
	}
	if e.column = c.fractional(); e.column >= 0 {
		e.floor = c.tableau.values[e.column].Floor()
		return e
	}
	if e.point = c.attained(g, e.bound); e.point == nil {
		e.status = milp.Unknown
		return e
	}
	value := c.problem.valueAt(c.low, e.point)
	if at, known := slices.BinarySearchFunc(c.found, value, rat.Rat.Cmp); !known {
		c.found = slices.Insert(c.found, at, value)
	}
	return e
}

// visit closes or splits a branch, and reports whether the census may go on.
func (c *census) visit(b *branch) bool {
	c.enter(b)
	low := c.extreme(c.low)
	if low.status != milp.Optimal {
		return low.status == milp.Infeasible
	}
	high := c.extreme(c.high)
	if high.status != milp.Optimal {
		return false
	}
	if c.covered(c.low.roundUp(low.bound), c.high.roundUp(high.bound).Neg()) {
		return true
	}
	column, floor := low.column, low.floor
	switch {
	case low.point == nil:
	case high.point == nil:
		column, floor = high.column, high.floor
	default:
		if column, floor = c.separate(low.point, high.point); column < 0 {
			// The points share their integers, so all between them is feasible.
			c.continuum = true
			return false
		}
	}
	down, up := b.split(column, floor, rat.Rat{})
	c.open = append(c.open, up, down)
	return true
}

// covered reports whether every possible value from low to high has been found.
func (c *census) covered(low, high rat.Rat) bool {
	if high.Less(low) {
		return true
	}
	first, hasLow := slices.BinarySearchFunc(c.found, low, rat.Rat.Cmp)
	last, hasHigh := slices.BinarySearchFunc(c.found, high, rat.Rat.Cmp)
	return hasLow && hasHigh && high.Sub(low).Equal(c.low.step.Mul(rat.Int(int64(last-first))))
}

// separate finds an integer column on which two points differ, and where to
// split it between them. The column is -1 if there is none.
func (c *census) separate(p, q milp.Point) (column int, floor rat.Rat) {
	for i, original := range c.problem.columns {
		if c.problem.integer[i] && !p[original].Equal(q[original]) {
			return i, p[original].Add(q[original]).Mul(rat.New(1, 2)).Floor()
		}
	}
	return -1, rat.Rat{}
}
