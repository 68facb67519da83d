package refute

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
	"flare/session"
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
	margin rat.Rat // how far rounded numbers may have moved an optimal value
}

// value is the objective at a point, in the formulation's own sense.
func (a attainment) value(point int) rat.Rat { return a.Model.Objective.Value(a.points[point]) }

// cost is the first point's.
func (a attainment) cost() rat.Rat { return a.costOf(a.points[0]) }

// costOf is a point's value as both claims see it, which write every formulation
// as a minimization by negating an objective that is maximized.
func (s *side) costOf(point milp.Point) rat.Rat {
	if s.Model.Objective.Maximize {
		return s.Model.Objective.Value(point).Neg()
	}
	return s.Model.Objective.Value(point)
}

// comparison is one measure of both sides on one instance.
type comparison struct {
	*trial
	of   measure
	a, b attainment
}

func (c comparison) bothOptimal() bool { return c.a.status == optimal && c.b.status == optimal }

// settled reports whether both sides were solved to the end.
func (c comparison) settled() bool {
	open := func(a attainment) bool { return a.status == unknown || a.status == feasible }
	return !open(c.a) && !open(c.b)
}

// link is the pair of values of a comparison that is bothOptimal.
func (c comparison) link() link {
	return link{a: c.a.cost(), b: c.b.cost(), da: c.a.margin, db: c.b.margin, instance: c.instance, limit: c.limit}
}

// gap is how much more B's first point costs than A's.
func (c comparison) gap() rat.Rat { return c.b.cost().Sub(c.a.cost()) }

// rule is a way in which comparisons contradict a claim.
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

	// The optima of all instances lie on one line, B = a·A + b. A reformulation's
	// objective map may bend, so this rule says nothing of that claim.
	line rule = "line"

	// A pair with no parameters has one instance, on which the optima are equal.
	// This too is about the optimum alone.
	value rule = "value"
)

// maxComparisons is the most that any rule needs.
const maxComparisons = 3

// ruleOf returns the rule by which comparisons, all of them, refute a claim.
func ruleOf(list ...comparison) rule {
	if len(list) == 1 {
		return ruleOfOne(list[0])
	}
	if slices.ContainsFunc(list, func(c comparison) bool { return !c.bothOptimal() }) {
		return noRule
	}
	switch {
	case len(list) == 2 && disordered(list[0].link(), list[1].link()):
		return order
	case len(list) == 3 && allBest(list) && bent(list[0].link(), list[1].link(), list[2].link()):
		return line
	}
	return noRule
}

func ruleOfOne(c comparison) rule {
	for _, sides := range [][2]attainment{{c.a, c.b}, {c.b, c.a}} {
		switch one, other := sides[0], sides[1]; {
		case one.status == infeasible && len(other.points) > 0:
			return feasibility
		case one.status == optimal && other.status == unbounded:
			return boundedness
		case one.status == complete && len(other.points) > len(one.points):
			return count
		}
	}
	if c.sole && c.of == best && c.bothOptimal() && !identity.fits(c.link()) {
		return value
	}
	return noRule
}

func allBest(list []comparison) bool {
	return !slices.ContainsFunc(list, func(c comparison) bool { return c.of != best })
}

// finding is a refutation that has yet to be checked.
type finding struct {
	rule        rule
	comparisons []comparison
}

// findingOf returns the finding that comparisons make together, or nil.
func findingOf(list ...comparison) *finding {
	if rule := ruleOf(list...); rule != noRule {
		return &finding{rule, slices.Clone(list)}
	}
	return nil
}

// changesOptimum reports whether the finding refutes session.ClaimOptimum.
func (f *finding) changesOptimum() bool { return f.rule == feasibility || allBest(f.comparisons) }

// strict reports whether the finding refutes session.ClaimReformulation.
func (f *finding) strict() bool { return f.rule != line && f.rule != value }

// refutes lists the claims that the finding refutes.
func (f *finding) refutes() []session.ClaimKind {
	var claims []session.ClaimKind
	if f.changesOptimum() {
		claims = append(claims, session.ClaimOptimum)
	}
	if f.strict() {
		claims = append(claims, session.ClaimReformulation)
	}
	return claims
}

// trials lists the finding's instances.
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

// contradiction returns the plainest strict finding among comparisons, or nil.
func contradiction(list []comparison) *finding {
	var chosen *finding
	consider := func(comparisons ...comparison) {
		f := findingOf(comparisons...)
		if f != nil && f.strict() && (chosen == nil || f.obscurity() < chosen.obscurity()) {
			chosen = f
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
