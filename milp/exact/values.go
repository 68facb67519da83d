package exact

import (
	"cmp"
	"context"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// Values is what is known of the set of values that an objective attains.
type Values struct {
	// Points are feasible, one for each value found, in ascending order of value.
	Points []milp.Point

	// Complete says that no other value is attained.
	Complete bool
}

// Values lists the values that an objective attains. It stops once it has more
// than most, or at the solver's limit.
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
		most:   most,
	}
	// Each direction keeps a tableau, which stays near its optimum.
	c.rising = &Solver{model: s.model, problem: s.problem, tableau: s.tableau.clone(s.problem)}
	c.tableau.aim(c.low.terms)
	c.rising.tableau.aim(c.high.terms)
	going := true
	for going && len(c.open) > 0 && len(c.found) <= most {
		last := len(c.open) - 1
		b := c.open[last]
		c.open = c.open[:last]
		going = c.visit(b)
	}
	return Values{Points: c.points, Complete: going && len(c.open) == 0}
}

// census splits the problem until every branch holds only values already found.
type census struct {
	*Solver
	rising    *Solver // for high
	low, high goal    // the objective, and its negation
	open      []*branch
	most      int
	found     []rat.Rat    // values of low, ascending
	points    []milp.Point // where each was found
}

// extreme is an optimum of a branch's relaxation.
type extreme struct {
	relaxation
	point milp.Point // set if it is feasible
	split *split     // set if it is not, or if a general constraint may stop its ray
}

func (c *census) extreme(s *Solver, g goal, b *branch) extreme {
	e := extreme{relaxation: s.relax(g, b)}
	if e.status == milp.Unbounded {
		e.split = s.obstacle(s.tableau.ray)
	}
	if e.status != milp.Optimal {
		return e
	}
	e.split = s.violated()
	if e.split != nil {
		return e
	}
	if e.point = s.attained(g, e.bound); e.point == nil {
		e.status = milp.Unknown
		return e
	}
	c.record(e.point)
	return e
}

func (c *census) record(point milp.Point) {
	value := c.problem.valueAt(c.low, point)
	if at, known := slices.BinarySearchFunc(c.found, value, rat.Rat.Cmp); !known {
		c.found, c.points = slices.Insert(c.found, at, value), slices.Insert(c.points, at, point)
	}
}

// fillBetween records points on the segment between two that share their
// integers and differ in value, of which there are as many as it takes.
func (c *census) fillBetween(p, q milp.Point) {
	for parts := int64(2); ; parts *= 2 {
		for part := int64(1); part < parts; part += 2 {
			point, share := make(milp.Point, len(p)), rat.New(part, parts)
			for i := range point {
				point[i] = p[i].Add(q[i].Sub(p[i]).Mul(share))
			}
			c.tableau.spend(branchWork + len(point))
			if len(c.found) > c.most || c.tableau.exhausted() || !c.model.Feasible(point) {
				return
			}
			c.record(point)
		}
	}
}

// visit closes or splits a branch, and reports whether the census may go on.
func (c *census) visit(b *branch) bool {
	low := c.extreme(c.Solver, c.low, b)
	if low.status != milp.Optimal {
		return low.status == milp.Infeasible || c.divide(b, low.split)
	}
	high := c.extreme(c.rising, c.high, b)
	if high.status != milp.Optimal {
		return c.divide(b, high.split)
	}
	if c.covered(c.low.roundUp(low.bound), c.high.roundUp(high.bound).Neg()) {
		return true
	}
	if c.divide(b, cmp.Or(low.split, high.split)) || c.divide(b, c.separate(low.point, high.point)) {
		return true
	}
	c.fillBetween(low.point, high.point)
	return false
}

// divide opens both parts of a split, if there is one.
func (c *census) divide(b *branch, by *split) bool {
	if by != nil {
		c.open = append(c.open, b.child(by.far, milp.Bound{}), b.child(by.near, milp.Bound{}))
	}
	return by != nil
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

// separate finds a split on whatever may leave gaps in the segment between two
// points of the branch, or nil.
func (c *census) separate(p, q milp.Point) *split {
	direction := make([]rat.Rat, len(c.problem.columns))
	for i, original := range c.problem.columns {
		direction[i] = q[original].Sub(p[original])
		if c.problem.integer[i] && !direction[i].IsZero() {
			return splitInteger(i, p[original].Add(q[original]).Mul(rat.New(1, 2)).Floor())
		}
	}
	return c.obstacle(direction)
}
