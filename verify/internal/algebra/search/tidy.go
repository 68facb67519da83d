package search

import (
	"slices"
	"strings"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// opened is a term without its coefficient, with its sum's indices named.
type opened struct {
	names   []string
	tests   []claim
	factors []*checker.Atom // those that are no tests
}

func open(t checker.Term, names []string) opened {
	o := opened{names: names}
	body := t.Open(names)
	if len(body) != 1 {
		return o
	}
	for _, f := range body[0].Factors {
		if f.Op == checker.Test {
			o.tests = append(o.tests, f.Claim())
		} else {
			o.factors = append(o.factors, f)
		}
	}
	return o
}

func (s *scope) open(t checker.Term) opened { return open(t, checker.Names(s.indices, len(t.Over))) }

// tidy returns the theorem without the tests that the scope decides.
func (s *scope) tidy(t *theorem) *theorem {
	if t == nil || t.Rel == checker.Unequal {
		return t
	}
	for _, r := range s.rewrites {
		t = r.apply(t)
	}
	// Summing out an index leaves new tests, so it may take a few passes.
	const passes = 6
	for range passes {
		parts := []part{once(t)}
		for _, term := range t.Poly {
			if equation := s.simpler(term); equation != nil {
				parts = append(parts, scaled(term.Coef.Div(equation.Poly.Coef(term.Key)).Neg(), equation))
			}
		}
		if len(parts) == 1 {
			break
		}
		t = add(parts...)
	}
	return t
}

// simpler returns an equation between a term and one with simpler tests, or nil.
func (s *scope) simpler(t checker.Term) *theorem {
	if !slices.ContainsFunc(t.Factors, func(f *checker.Atom) bool { return f.Op == checker.Test }) {
		return nil
	}
	return first(s.remember("simpler", t.Key, func() []*theorem {
		o := s.open(t)
		change := s.enter(len(o.names)).simplerTests(o.names, o.tests)
		if change == nil {
			return nil
		}
		equation := summed(o.names, nil, add(part{checker.Product(o.factors...), change}))
		if equation == nil || equation.Poly.Coef(t.Key).IsZero() {
			return nil
		}
		equation.how = Account{}
		return []*theorem{equation}
	}))
}

func first(theorems []*theorem) *theorem {
	if len(theorems) == 0 {
		return nil
	}
	return theorems[0]
}

// simplerTests returns an equation between the product of some tests and that of
// fewer or sharper ones, or nil.
func (s *scope) simplerTests(names []string, tests []claim) *theorem {
	return first(s.remember("tests", strings.Join(slices.Concat(names, texts(tests...)), ";"), func() []*theorem {
		var parts []part
		kept := slices.Clone(tests)
		drop := func(count int, shown func(s *scope, c claim) *theorem) {
			for i := count - 1; i >= 0; i-- {
				others := slices.Concat(kept[:i], kept[i+1:])
				if proof := shown(s.enter(0, others...), kept[i]); proof != nil {
					parts = append(parts, once(summed(nil, others, isOne(proof))))
					kept = others
				}
			}
		}
		drop(len(kept), func(_ *scope, c claim) *theorem {
			if checker.Evident(c, s.given) {
				return given(c)
			}
			return nil
		})
		inside := s.enter(0, kept...)
		if len(kept) > 0 {
			if absurd := inside.holds(checker.Absurd); absurd != nil {
				zero := summed(nil, kept, conclude(checker.RuleShow, checker.Int(1).IsZero(), absurd))
				return []*theorem{add(append(parts, once(zero))...)}
			}
		}
		count := len(kept)
		if sharper := inside.sharperTest(names, kept); sharper != nil {
			parts = append(parts, scaled(rat.Int(-1), summed(nil, kept, isOne(sharper))))
			kept = append(slices.Clip(kept), sharper.claim)
		}
		drop(count, (*scope).holds)
		if len(parts) == 0 {
			return nil
		}
		return []*theorem{add(parts...)}
	}))
}

// sharperTest shows that a test q != 0 is q > 0, or that a bound fixes an index.
func (s *scope) sharperTest(names []string, tests []claim) *theorem {
	for _, test := range tests {
		fixes := func(name string) bool {
			_, ok := test.Poly.Solve(name)
			return ok
		}
		switch {
		case test.Rel == checker.Unequal:
			for _, q := range []poly{test.Poly, test.Poly.Neg()} {
				if proof := s.holds(q.AboveZero()); proof != nil {
					return proof
				}
			}
		case test.Rel == checker.AtLeast && slices.ContainsFunc(names, fixes):
			if below := s.holds(test.Poly.Neg().AtLeastZero()); below != nil {
				return both(given(test), below)
			}
		}
	}
	return nil
}
