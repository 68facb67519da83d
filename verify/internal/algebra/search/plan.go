package search

import (
	"cmp"
	"slices"
	"strings"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// plan is an objective map, and for each side the maps onto it, the best first.
type plan struct {
	scale, offset rat.Rat
	attempts      [2][]*Attempt
}

// wrong counts the sides onto which no map can be completed.
func (p *plan) wrong() (sides int) {
	for _, attempts := range p.attempts {
		if attempts[0].Wrong || len(attempts[0].Fractional) > 0 {
			sides++
		}
	}
	return sides
}

// bestPlan returns a plan that lacks nothing, or else the one to report.
func (f *finder) bestPlan() *plan {
	var plans []*plan
	const mostPursued = 3
	tried, pursued := map[string]bool{}, 0
	stop := f.left - guessWork
	for m := range f.guesses {
		if len(plans) > 0 && (f.exhausted() || f.left < stop) {
			break
		}
		f.spend(len(f.problem.A.Rows) + len(f.problem.B.Rows))
		p := f.planFor(m, tried)
		if p == nil {
			continue
		}
		plans = append(plans, p)
		if f.hopeless {
			break
		}
		if p.wrong() > 0 {
			continue
		}
		// The first plan that the samples allow is nearly always the one, if any is.
		if f.pursue(p, quick) || pursued == 0 && f.survives(p) && (f.pursue(p, deep) || f.pursue(p, wide)) {
			return p
		}
		if p.wrong() == 0 {
			pursued++
		}
		if pursued == mostPursued {
			break
		}
	}
	// Among plans that are wrong, the first is the likeliest to be nearly right.
	best := plans[max(slices.IndexFunc(plans, func(p *plan) bool { return p.wrong() == 0 }), 0)]
	for to, attempts := range best.attempts {
		if !attempts[0].begun {
			f.provers[to].advance(f.begun(best, to, attempts[0]), quick, false)
		}
	}
	return best
}

// guesses yields matchings, the likeliest first. Most often that is the one, and the
// others need no work.
func (f *finder) guesses(yield func(matching) bool) {
	var plain []matching
	f.within(mapWork+workPerGoal*len(f.problem.A.Variables), func() { plain = f.matchings() })
	refined := slices.Clone(plain)
	f.within(mapWork, func() { refined[0] = f.refined(plain[0]) })
	if !yield(refined[0]) || !yield(plain[0]) {
		return
	}
	f.within(mapWork, func() {
		for i := range refined[1:] {
			refined[i+1] = f.refined(plain[i+1])
		}
	})
	slices.SortStableFunc(refined[1:], func(a, b matching) int { return cmp.Compare(b.score, a.score) })
	for _, m := range slices.Concat(refined[1:], plain[1:]) {
		if !yield(m) {
			return
		}
	}
	// How well the rows agree is a rough guide, so let the samples judge each link's other forms.
	for i, l := range plain[0].links {
		for _, variant := range f.variants(l) {
			links := slices.Clone(refined[0].links)
			links[i] = variant
			if !yield(matching{links: links}) {
				return
			}
		}
	}
}

// planFor tries each of a matching's maps on the samples. It returns nil if they
// have all been tried.
func (f *finder) planFor(m matching, tried map[string]bool) *plan {
	p, isNew := &plan{}, false
	for to, s := range f.sides {
		own := map[string]bool{}
		for _, candidate := range f.mapsOnto(to, m) {
			if key := s.key(candidate); !own[key] {
				isNew, own[key], tried[key] = isNew || !tried[key], true, true
				p.attempts[to] = append(p.attempts[to], &Attempt{Map: candidate, Fractional: s.Fractional(candidate)})
			}
		}
	}
	if !isNew {
		return nil
	}
	for to, attempts := range p.attempts {
		for _, a := range attempts {
			if !f.hopeless {
				f.spend(len(f.sides[to].Rows) + len(a.Map))
				objectives, feasible := f.samples.Try(to, a.Map)
				_, _, affine := lineThrough(objectives, rat.Int(1))
				a.objectives, a.Wrong = objectives, !feasible || !affine
			}
		}
		sortAttempts(attempts)
	}
	p.scale, p.offset = f.objectiveMap(p.attempts[0][0].Map, p.attempts[1][0].Map)
	if scale, offset, ok := lineThrough(slices.Concat(p.attempts[0][0].objectives, p.attempts[1][0].objectives), p.scale); ok && !p.fits(p.attempts[0][0], p.attempts[1][0]) {
		p.scale, p.offset = scale, offset
	}
	for _, attempts := range p.attempts {
		for _, a := range attempts {
			a.Wrong = a.Wrong || !p.fits(a)
		}
		sortAttempts(attempts)
	}
	return p
}

// begun lists an attempt's goals, which is work that most wrong maps are spared.
func (f *finder) begun(p *plan, to int, a *Attempt) *Attempt {
	if !a.begun {
		a.begun, a.open = true, append(f.sides[to].Goals(a.Map), f.problem.ObjectiveGoal(a.Map, p.scale, p.offset))
	}
	return a
}

// survives tries a plan's maps on more samples, and reports whether it may still be right.
func (f *finder) survives(p *plan) bool {
	f.samples.Widen()
	for to, attempts := range p.attempts {
		for _, a := range attempts {
			if !a.Wrong && !a.complete() {
				objectives, feasible := f.samples.Try(to, a.Map)
				a.Wrong = !feasible || !onLine(objectives, p.scale, p.offset)
			}
		}
		sortAttempts(attempts)
	}
	return p.wrong() == 0
}

// sortAttempts puts those first that may yet be completed.
func sortAttempts(attempts []*Attempt) {
	rank := func(a *Attempt) int {
		if a.Wrong {
			return 2
		}
		return min(len(a.Fractional), 1)
	}
	slices.SortStableFunc(attempts, func(a, b *Attempt) int { return rank(a) - rank(b) })
}

// fits reports whether the objective map holds at the attempts' sampled points.
func (p *plan) fits(attempts ...*Attempt) bool {
	return !slices.ContainsFunc(attempts, func(a *Attempt) bool { return !onLine(a.objectives, p.scale, p.offset) })
}

func onLine(points [][2]rat.Rat, scale, offset rat.Rat) bool {
	return !slices.ContainsFunc(points, func(p [2]rat.Rat) bool { return !p[0].Mul(scale).Add(offset).Equal(p[1]) })
}

// lineThrough returns the rising line through all the points. It has the given slope
// if they are all one.
func lineThrough(points [][2]rat.Rat, slope rat.Rat) (scale, offset rat.Rat, ok bool) {
	if len(points) == 0 {
		return slope, offset, true
	}
	first := points[0]
	if at := slices.IndexFunc(points, func(p [2]rat.Rat) bool { return !p[0].Equal(first[0]) }); at >= 0 {
		slope = points[at][1].Sub(first[1]).Div(points[at][0].Sub(first[0]))
	}
	offset = first[1].Sub(first[0].Mul(slope))
	return slope, offset, slope.Sign() > 0 && onLine(points, slope, offset)
}

// key is the same for equal maps onto the side.
func (s *side) key(m checker.Map) string {
	all := []string{s.Name}
	for _, v := range s.Variables {
		all = append(all, m[v.Symbol].String())
	}
	return strings.Join(all, ";")
}

// objectiveMap compares the objectives under each map, and prefers a comparison
// that leaves nothing over.
func (f *finder) objectiveMap(ontoA, ontoB checker.Map) (scale, offset rat.Rat) {
	a, b := f.problem.A.Objective, f.problem.B.Objective
	tidied := func(to int, p poly) poly {
		return f.provers[to].root.tidy(&theorem{claim: p.IsZero(), step: &checker.Step{}}).Poly
	}
	scale, fewest := rat.Int(1), -1
	for to, pair := range [][2]poly{{ontoA.Apply(a), b}, {a, ontoB.Apply(b)}} {
		a, b := tidied(to, pair[0]), tidied(to, pair[1])
		ratios := []rat.Rat{rat.Int(1)}
		for _, t := range a {
			if ratio := b.Coef(t.Key).Div(t.Coef); varies(t) && ratio.Sign() > 0 && !slices.ContainsFunc(ratios, ratio.Equal) {
				ratios = append(ratios, ratio)
			}
		}
		for _, ratio := range ratios {
			if constant, rest := b.Minus(a.Scale(ratio)).Split(); fewest < 0 || len(rest) < fewest {
				scale, offset, fewest = ratio, constant, len(rest)
			}
		}
	}
	return scale, offset
}

// pursue derives what it can under the maps that may be right, and reports whether
// the plan then lacks nothing. A later map is given up at its first failure.
func (f *finder) pursue(p *plan, e effort) bool {
	for to, attempts := range p.attempts {
		for i, a := range attempts {
			if i == 0 || !a.Wrong && len(a.Fractional) == 0 {
				f.provers[to].advance(f.begun(p, to, a), e, i > 0)
			}
			if a.complete() {
				attempts[0], attempts[i] = a, attempts[0]
				break
			}
		}
	}
	return p.attempts[0][0].complete() && p.attempts[1][0].complete()
}
