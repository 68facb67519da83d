package search

// How the maps are found
//
// First each variable of A is linked to the variable of B that is used most
// alike, with its subscripts permuted or shifted so that the keys agree. Then each
// link is tried as a shift, a complement, a change of unit, a reversal and a running total,
// and kept in the form under which the rows agree best. The variables that are left
// over get their values from the rows (complete.go). All of this is guesswork:
// only the derivations show that a map is right.

import (
	"cmp"
	"slices"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// link ties a variable of A to one of B. Each array has A's part first.
type link struct {
	variables  [2]*checker.Variable
	subscripts [2][]poly // the other's subscripts, in terms of this one's
	values     [2]poly   // this one's value, in terms of the other
	score      float64
}

// matching is links that share no variable.
type matching struct {
	links []link
	score float64
}

// The parts of a link's score, beside the likeness of its variables' uses, which
// lies between 0 and 1. They only break ties and keep strangers apart.
const (
	sameName  = 0.25
	sameKeys  = 0.15
	sameType  = 0.1
	leastLink = 0.3 // two variables that score less are better left unlinked
)

// keptMatchings is how many matchings are kept while they grow, and so tried at most.
const keptMatchings = 6

func (f *finder) matchings() []matching {
	kept := []matching{{}}
	profiles := map[string]map[string]int{}
	for _, a := range f.sides[0].Variables {
		links := f.linksOf(a, profiles)
		grown := slices.Clone(kept)
		for _, m := range kept {
			for _, l := range links {
				if !slices.ContainsFunc(m.links, func(old link) bool { return old.variables[1] == l.variables[1] }) {
					grown = append(grown, matching{append(slices.Clip(m.links), l), m.score + l.score - leastLink})
				}
			}
		}
		slices.SortStableFunc(grown, func(x, y matching) int { return cmp.Compare(y.score, x.score) })
		kept = grown[:min(len(grown), keptMatchings)]
	}
	return kept
}

func (f *finder) linksOf(a *checker.Variable, profiles map[string]map[string]int) (links []link) {
	wanted := f.sides[0].profile(a, subscriptsOf(a))
	for _, b := range f.sides[1].Variables {
		if a.Arity != b.Arity || f.exhausted() {
			continue
		}
		for _, l := range alignments(a, b) {
			key := b.Name + anyVariable.At(l.subscripts[1]...).String()
			if profiles[key] == nil {
				f.spend(len(f.sides[1].uses[b.Symbol]))
				profiles[key] = f.sides[1].profile(b, l.subscripts[1])
			}
			l.score += likeness(wanted, profiles[key])
			if a.Label == b.Label {
				l.score += sameName
			}
			if a.Whole == b.Whole {
				l.score += sameType
			}
			links = append(links, l)
		}
	}
	return links
}

// alignments returns the ways to lay b's axes on a's: those under which the keys
// are the same, or all if there are none.
func alignments(a, b *checker.Variable) (links []link) {
	const mostPermuted = 4
	orders := permutations(a.Arity)
	var exact []link
	for i, order := range orders {
		for _, anchor := range []anchor{unshifted, firstKeys, lastKeys} {
			l, ok := align(a, b, order, anchor)
			switch {
			case !ok:
			case at(a.Domain, l.subscripts[1]).Equal(b.Domain):
				l.score = sameKeys
				exact = appendNew(exact, l)
			case i == 0 || a.Arity < mostPermuted:
				links = appendNew(links, l)
			}
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return links
}

func appendNew(links []link, l link) []link {
	if slices.ContainsFunc(links, func(old link) bool { return old.values[1].Equal(l.values[1]) }) {
		return links
	}
	return append(links, l)
}

// permutations returns the orders of n axes, with their own order first.
func permutations(n int) [][]int {
	const most = 5
	all := [][]int{nil}
	for k := range n {
		var longer [][]int
		for _, order := range all {
			for place := k; place >= 0 && (place == k || n <= most); place-- {
				longer = append(longer, slices.Insert(slices.Clone(order), place, k))
			}
		}
		all = longer
	}
	return all
}

// anchor says which keys of two axes are laid on each other.
type anchor int

const (
	unshifted anchor = iota
	firstKeys
	lastKeys
)

func align(a, b *checker.Variable, order []int, by anchor) (l link, ok bool) {
	l = link{variables: [2]*checker.Variable{a, b}, subscripts: [2][]poly{make([]poly, a.Arity), make([]poly, a.Arity)}}
	indices := subscriptsOf(a)
	ok = by == unshifted
	for axisB, axisA := range order {
		var shift poly
		if by != unshifted {
			endA, okA := end(a, axisA, by == lastKeys)
			endB, okB := end(b, axisB, by == lastKeys)
			if _, rest := endA.Minus(endB).Split(); okA && okB && (by == firstKeys || len(rest) == 0) {
				shift = endA.Minus(endB)
			}
		}
		ok = ok || len(shift) > 0
		l.subscripts[1][axisA] = indices[axisB].Plus(shift)
		l.subscripts[0][axisB] = indices[axisA].Minus(shift)
	}
	if ok {
		l = l.affine(checker.Int(1), nil)
	}
	return l, ok
}

// affine returns the link by which B's variable is scale times A's, plus shift.
// Both are in terms of A's subscripts.
func (l link) affine(scale, shift poly) link {
	a, b := l.variables[0], l.variables[1]
	l.values[1] = at(scale.Times(own(a)).Plus(shift), l.subscripts[1])
	l.values[0] = b.At(l.subscripts[0]...).Minus(shift).Times(scale.Recip())
	return l
}

// reversed returns the link by which B's variable runs through one of A's axes backwards.
func (l link) reversed(axis int) (link, bool) {
	first, hasFirst := end(l.variables[0], axis, false)
	last, hasLast := end(l.variables[0], axis, true)
	mirror := subscriptsOf(l.variables[0])
	mirror[axis] = checker.Add(first, last, mirror[axis].Neg())
	ofA, ofB := make([]poly, len(mirror)), make([]poly, len(mirror))
	for i := range mirror {
		ofA[i], ofB[i] = at(l.subscripts[0][i], mirror), at(mirror[i], l.subscripts[1])
	}
	l.subscripts = [2][]poly{ofA, ofB}
	return l.affine(checker.Int(1), nil), hasFirst && hasLast
}

// accumulated returns the link by which one variable is the other's running total along an axis.
func (l link) accumulated(total, axis int) (link, bool) {
	v, other := l.variables[total], l.variables[1-total]
	earlier := subscriptsOf(v)
	earlier[axis] = earlier[axis].Minus(checker.Int(1))
	step := own(v).Minus(within(v, at(v.Domain, earlier)).Times(v.At(earlier...)))
	l.values[1-total] = at(step, l.subscripts[1-total])
	var ok bool
	l.values[total], ok = runningTotal(v, axis, other.At(l.subscripts[total]...))
	return l, ok
}

// runningTotal sums a formula along one axis of a variable, up to its subscript.
func runningTotal(v *checker.Variable, axis int, step poly) (poly, bool) {
	first, ok := end(v, axis, false)
	name := checker.Fresh(1)
	index, subscripts := checker.Named(name[0]), subscriptsOf(v)
	span := checker.All([]claim{index.Minus(first).AtLeastZero(), subscripts[axis].Minus(index).AtLeastZero()})
	subscripts[axis] = index
	total, finite := checker.Sum(name, span.Times(at(step, subscripts)))
	return total, ok && finite
}

// variants returns other forms of a link that the bounds and the coefficients suggest.
func (f *finder) variants(l link) (links []link) {
	const mostScales = 5
	a, b := l.variables[0], l.variables[1]
	scales := []poly{checker.Int(1), checker.Int(-1)}
	for _, x := range f.sides[0].uses[a.Symbol] {
		for _, y := range f.sides[1].uses[b.Symbol] {
			ratio := x.factor.Times(at(y.factor, l.subscripts[0]).Recip())
			ratio = withoutTests(ratio)
			for _, size := range []rat.Rat{x.size.Div(y.size), x.term.Coef.Div(y.term.Coef)} {
				scale := ratio.Scale(size)
				if x.context == y.context && !a.Whole && len(scale) == 1 && len(scales) < mostScales && !slices.ContainsFunc(scales, scale.Equal) {
					scales = append(scales, scale)
				}
			}
		}
	}
	for _, scale := range scales {
		links = appendNew(links, l.affine(scale, nil))
		for _, x := range f.sides[0].bounds[a.Symbol] {
			for _, y := range f.sides[1].bounds[b.Symbol] {
				if (x.upper == y.upper) == (scale[0].Coef.Sign() > 0) {
					links = appendNew(links, l.affine(scale, at(y.value, l.subscripts[0]).Minus(scale.Times(x.value))))
				}
			}
		}
	}
	for axis := range a.Arity {
		if backwards, ok := l.reversed(axis); ok {
			links = append(links, backwards)
		}
	}
	for total := range 2 {
		for axis := range a.Arity {
			if running, ok := l.accumulated(total, axis); ok && a.Label != b.Label {
				links = append(links, running)
			}
		}
	}
	return links[1:]
}

func withoutTests(p poly) poly {
	for test := testIn(p); test != nil; test = testIn(p) {
		p = p.Replace(test, checker.Int(1))
	}
	return p
}

// fits returns how well each side's rows agree with the other's.
func (f *finder) fits(links []link) (fits [2]float64) {
	for to, s := range f.sides {
		m := checker.Map{}
		for _, l := range links {
			m[l.variables[to].Symbol] = l.values[to]
		}
		for _, total := range s.totals {
			f.spend(1 + len(total.Poly))
		}
		fits[to] = s.fit(m, f.sides[1-to])
	}
	return fits
}

// refined changes one link at a time, for as long as that makes the rows agree better.
func (f *finder) refined(m matching) matching {
	if f.exhausted() {
		return matching{links: m.links}
	}
	fits := f.fits(m.links)
	links := slices.Clone(m.links)
	for i := range links {
		if max(fits[0], fits[1]) == 1 {
			break
		}
		for _, variant := range f.variants(links[i]) {
			if f.exhausted() {
				break
			}
			trial := slices.Clone(links)
			trial[i] = variant
			if better := f.fits(trial); better[0]+better[1] > fits[0]+fits[1]+1e-9 {
				links, fits = trial, better
			}
		}
	}
	return matching{links, fits[0] + fits[1]}
}
