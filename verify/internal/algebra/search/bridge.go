package search

import (
	"slices"
	"strings"

	"flare/verify/internal/algebra/checker"
)

// bridge relates the terms that sum the same thing over different ranges, by
// splitting each where the other's range ends. A single term counts as a range.
func (g *gathering) bridge(limit int) {
	terms := g.terms
	shapes := make([]string, len(terms))
	for i, t := range terms {
		shapes[i] = shape(t)
	}
	for i := g.bridged; i < len(terms); i++ {
		found := g.remember("split", terms[i].Key, func() []*theorem { return g.splitAlone(terms[i]) })
		if g.goal.Rel != checker.AtLeast && g.round == 0 && !varies(terms[i]) {
			found = append(slices.Clip(found), g.peel(terms[i]))
		}
		for j, other := range terms[:i] {
			if shapes[i] == shapes[j] && len(g.pool)+len(found) < limit && !g.exhausted() && (!g.narrow || isNear(terms[i], other)) {
				found = slices.Concat(found, g.remember("bridge", terms[i].Key+" "+other.Key, func() []*theorem { return g.relate(terms[i], other) }))
			}
		}
		for _, t := range found {
			g.keep(t)
		}
	}
	g.bridged = len(terms)
}

// isNear reports whether two terms of one shape are worth relating in a narrow search.
// Sums that only count their passes have no subscript by which to lay them on each other.
func isNear(a, b checker.Term) bool {
	counts := func(t checker.Term) bool {
		return isSum(t) && !slices.ContainsFunc(t.Factors, func(f *checker.Atom) bool { return f.Op != checker.Test && f.Reads(t.Over...) })
	}
	return !counts(a) && !counts(b)
}

// shape is the same for terms that multiply the same symbols.
func shape(t checker.Term) string {
	var names []string
	for _, f := range t.Factors {
		switch f.Op {
		case checker.Test:
		case checker.Apply:
			names = append(names, f.Symbol.Name)
		default:
			names = append(names, string('0'+rune(f.Op)))
		}
	}
	return strings.Join(names, " ")
}

func (s *scope) relate(a, b checker.Term) []*theorem {
	if len(a.Over) < len(b.Over) {
		a, b = b, a
	}
	wide := s.open(a)
	if len(wide.tests) == 0 && len(b.Factors) == len(wide.factors) {
		return nil
	}
	if len(a.Over) > len(b.Over) {
		return s.splitAt(wide, b)
	}
	other := s.open(b)
	if !checker.Product(wide.factors...).Equal(checker.Product(other.factors...)) {
		return nil
	}
	// Going by the range that holds both leaves no part that may be empty.
	if hull, ok := hullOf(wide, other); ok {
		if first, second := s.splitBy(hull, wide.tests), s.splitBy(hull, other.tests); first != nil && second != nil {
			return []*theorem{first, second}
		}
	}
	return []*theorem{s.splitBy(wide, other.tests), s.splitBy(other, wide.tests)}
}

// hullOf returns a term whose tests are the weaker of each two that differ by a constant.
func hullOf(a, b opened) (hull opened, ok bool) {
	hull = opened{names: a.names, factors: a.factors}
	for _, x := range a.tests {
		for _, y := range b.tests {
			if x.Entails(y) {
				hull.tests = append(hull.tests, y)
			} else if y.Entails(x) {
				hull.tests = append(hull.tests, x)
			}
		}
	}
	same := func(tests []claim) bool { return checker.All(tests).Equal(checker.All(hull.tests)) }
	return hull, len(hull.tests) == max(len(a.tests), len(b.tests)) && !same(a.tests) && !same(b.tests)
}

// splitBy equates a term with its parts: where all the tests hold, and where each
// is the first to fail.
func (s *scope) splitBy(o opened, tests []claim) *theorem {
	var parts []part
	rest := checker.Product(o.factors...)
	for _, test := range tests {
		if !checker.Evident(test, o.tests) {
			parts = append(parts, part{rest, either(test)})
			rest = rest.Times(test.Indicator())
		}
	}
	if len(parts) == 0 {
		return nil
	}
	s.spend(3 * len(parts))
	return s.tidy(summed(o.names, o.tests, add(parts...)))
}

// splitAt takes out of a sum the part that a term with fewer indices covers.
func (s *scope) splitAt(wide opened, narrow checker.Term) []*theorem {
	part := open(narrow, checker.Fresh(len(narrow.Over)))
	if len(part.factors) != len(wide.factors) {
		return nil
	}
	u := unifier{values: map[string]poly{}}
	for i, f := range part.factors {
		if f.Op != checker.Apply || f.Symbol != wide.factors[i].Symbol {
			continue
		}
		var ok bool
		if u, ok = u.unify(part.names, f.Args, wide.factors[i].Args); !ok {
			return nil
		}
	}
	fixed := slices.ContainsFunc(u.equations, func(c claim) bool { return !c.Poly.Reads(wide.names...) })
	if len(u.equations) == 0 || fixed {
		return nil
	}
	var tests []claim
	for _, equation := range u.equations {
		if !checker.Evident(equation, tests) {
			tests = append(tests, equation)
		}
	}
	equation := s.splitBy(wide, tests)
	if equation == nil || equation.Poly.Coef(narrow.Key).IsZero() && len(narrow.Over) == 0 {
		return nil
	}
	return []*theorem{equation}
}

// splitAlone counts the passes of a sum that leaves one value of an idle index out.
func (s *scope) splitAlone(t checker.Term) []*theorem {
	if !slices.ContainsFunc(t.Factors, func(f *checker.Atom) bool { return f.Op == checker.Test && f.Rel == checker.Unequal }) {
		return nil
	}
	o := s.open(t)
	idle := slices.DeleteFunc(slices.Clone(o.names), func(name string) bool { return checker.Product(o.factors...).Reads(name) })
	at := slices.IndexFunc(o.tests, func(c claim) bool { return c.Rel == checker.Unequal && c.Poly.Reads(idle...) })
	if at < 0 {
		return nil
	}
	test := o.tests[at]
	o.tests = slices.Delete(o.tests, at, at+1)
	return []*theorem{s.splitBy(o, []claim{test})}
}

// peel takes the first term out of a sum, which shows a sum of positive terms to be positive.
func (s *scope) peel(t checker.Term) *theorem {
	if len(t.Over) == 0 {
		return nil
	}
	o := s.open(t)
	var firsts []claim
	for _, test := range o.tests {
		lower := func(name string) bool { return test.Poly.Coef(name).Sign() > 0 }
		if test.Rel == checker.AtLeast && slices.ContainsFunc(o.names, lower) {
			firsts = append(firsts, test.Poly.IsZero())
		}
	}
	return s.splitBy(o, firsts)
}
