package refute

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// measure is what is asked of a side's objective values.
type measure string

const (
	best      measure = "best" // in the side's own sense
	worst     measure = "worst"
	allValues measure = "values"
)

// status is what is known of a measure.
type status string

const (
	unknown           = status(milp.Unknown)
	infeasible        = status(milp.Infeasible)
	optimal           = status(milp.Optimal)   // the one point has the extreme value
	unbounded         = status(milp.Unbounded) // the ray leads on from the one point
	feasible   status = "feasible"             // the points' values are attained, and maybe others
	complete   status = "complete"             // the points' values are attained, and no others
)

// attainment is what one side attains on one instance.
type attainment struct {
	*side
	status status
	points []milp.Point // in strictly ascending order of value
	ray    milp.Point
}

// value is the objective at a point, in the formulation's own sense.
func (a attainment) value(point int) rat.Rat { return a.Model.Objective.Value(a.points[point]) }

// cost is the first point's value as the definition sees it, which writes every
// formulation as a minimization by negating an objective that is maximized.
func (a attainment) cost() rat.Rat {
	if a.Model.Objective.Maximize {
		return a.value(0).Neg()
	}
	return a.value(0)
}

// comparison is one measure of both sides on one instance.
type comparison struct {
	*trial
	of   measure
	a, b attainment
}

func (c comparison) bothOptimal() bool { return c.a.status == optimal && c.b.status == optimal }

// gap is how much more B's first point costs than A's.
func (c comparison) gap() rat.Rat { return c.b.cost().Sub(c.a.cost()) }

// rule is a way in which comparisons contradict the claim.
type rule string

const (
	noRule rule = ""

	// The forward and backward maps take feasible points to feasible points.
	feasibility rule = "feasibility"

	// An increasing bijection takes a least or greatest value to another.
	boundedness rule = "boundedness"

	// It does so on every instance with one function, which keeps the order of
	// any two such values.
	order rule = "order"

	// A bijection keeps the number of values.
	count rule = "count"
)

// ruleOf returns the rule by which one or two comparisons refute the claim.
func ruleOf(list ...comparison) rule {
	if len(list) == 2 {
		c, d := list[0], list[1]
		if c.bothOptimal() && d.bothOptimal() && c.a.cost().Cmp(d.a.cost()) != c.b.cost().Cmp(d.b.cost()) {
			return order
		}
	}
	if len(list) != 1 {
		return noRule
	}
	for _, sides := range [][2]attainment{{list[0].a, list[0].b}, {list[0].b, list[0].a}} {
		switch one, other := sides[0], sides[1]; {
		case one.status == infeasible && len(other.points) > 0:
			return feasibility
		case one.status == optimal && other.status == unbounded:
			return boundedness
		case one.status == complete && len(other.points) > len(one.points):
			return count
		}
	}
	return noRule
}

// finding is a refutation that has yet to be checked.
type finding struct {
	rule        rule
	comparisons []comparison
}

// trials lists the finding's one or two instances.
func (f *finding) trials() []*trial {
	var trials []*trial
	for _, c := range f.comparisons {
		if !slices.Contains(trials, c.trial) {
			trials = append(trials, c.trial)
		}
	}
	return trials
}

// obscurity ranks findings by how much a reader has to take in.
type obscurity int

const (
	plainest obscurity = iota
	noBestValue
	oneInstance
	twoInstances
	listsOfValues
)

func (f *finding) obscurity() obscurity {
	switch first := f.comparisons[0]; {
	case f.rule == feasibility:
		return plainest
	case f.rule == boundedness && first.of == best:
		return noBestValue
	case f.rule == count:
		return listsOfValues
	case len(f.trials()) == 1:
		return oneInstance
	}
	return twoInstances
}

// contradiction returns the plainest finding among comparisons, or nil.
func contradiction(list []comparison) *finding {
	var chosen *finding
	consider := func(comparisons ...comparison) {
		if rule := ruleOf(comparisons...); rule != noRule {
			if f := (&finding{rule, slices.Clone(comparisons)}); chosen == nil || f.obscurity() < chosen.obscurity() {
				chosen = f
			}
		}
	}
	for i, c := range list {
		consider(c)
		for _, earlier := range list[:i] {
			consider(earlier, c)
		}
	}
	return chosen
}
