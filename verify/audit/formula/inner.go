package formula

import "slices"

// compareInner looks at the comparisons of data inside two statements that could
// not be compared whole, such as in filters and definitions. It reports one of
// the row's that has no match, where the statement has another on the same
// symbols. A negation counts as a match, since "skip if" is "keep unless".
func compareInner(row, statement *Expr) Difference {
	rowTests, tests := dataTests(row), dataTests(statement)
	agree := func(a, b *Fact) bool {
		return compareTerms(a, b, naming{noIndices: true}, naming{noIndices: true}).Kind == Same
	}
	matches := func(a *Fact, others []*Fact) bool {
		negation := comparisonFact(Negate(a.body))
		return slices.ContainsFunc(others, func(b *Fact) bool { return agree(a, b) || agree(negation, b) })
	}
	for _, a := range rowTests {
		if matches(a, tests) {
			continue
		}
		for _, b := range tests {
			d := compareTerms(a, b, naming{noIndices: true}, naming{noIndices: true})
			if slices.Equal(termKeys(a), termKeys(b)) && !matches(b, rowTests) {
				return Difference{d.Kind, "in a condition within it, " + d.Detail}
			}
		}
	}
	return Difference{Kind: Unclear}
}

// termKeys lists a comparison's terms without any number.
func termKeys(f *Fact) []string {
	var keys []string
	for _, t := range f.terms {
		if !t.isConstant() {
			keys = append(keys, t.key(naming{noIndices: true}))
		}
	}
	slices.Sort(keys)
	return keys
}

func comparisonFact(comparison *Expr) *Fact {
	return &Fact{body: comparison, form: comparisonForm, relation: relate(comparison)}
}

// dataTests lists the comparisons within e that are about entries of data.
func dataTests(e *Expr) []*Fact {
	const maxTests = 64
	var tests []*Fact
	e.Walk(func(part *Expr) bool {
		if isComparison(part) && len(tests) < maxTests {
			test := comparisonFact(part)
			if !part.has(isVariable) && slices.ContainsFunc(test.terms, func(t term) bool {
				return slices.ContainsFunc(t.factors, func(f *Expr) bool { return f.Op == Entry && !f.Symbol.Size })
			}) {
				tests = append(tests, test)
			}
		}
		return part.Op != Typed
	})
	return tests
}
