package sample

import (
	"slices"

	"flare/dataset/build"
	"flare/internal/model"
	"flare/milp/rat"
)

// comparedLabels finds the integer parameters that the code matches against a
// loop over range(n), as in "x[a] for a in arcs if tail[a] == v", with that n.
// Out of range, such a label raises no error: it silently matches nothing. One
// that an assumption relates to n is left to that assumption.
func comparedLabels(m *model.Model) map[string]string {
	matches := matchesIn(m)
	for _, body := range unlifted(m) {
		matches = append(matches, matchesInCode(m, body)...)
	}
	sizes := map[string]string{}
	for _, match := range matches {
		if isInteger(match.label) && isInteger(match.end) && len(match.end.Indices) == 0 && match.label != match.end && !related(m, match.label, match.end) {
			sizes[match.label.Name] = match.end.Name
		}
	}
	return sizes
}

// match is a symbol that is compared with the index of a loop over range(end).
// Either may be nil.
type match struct{ label, end *model.Symbol }

func isInteger(s *model.Symbol) bool {
	return s != nil && s.Kind == model.Parameter && s.Type == model.Integer
}

func matchesIn(m *model.Model) []match {
	ends := map[*model.Index]*model.Symbol{}
	for _, over := range scopes(m) {
		for _, clause := range over {
			if bounds, isRange := model.Is(clause.In, model.Range); isRange && model.Equal(bounds[0], model.Int(0)) {
				ends[clause.Indices[0]] = symbolOf(bounds[1])
			}
		}
	}
	var matches []match
	m.Walk(func(e model.Expr) bool {
		if test, ok := e.(*model.Apply); ok && (test.Op == model.Eq || test.Op == model.Ne) {
			for i, arg := range test.Args {
				index, _ := test.Args[1-i].(*model.Index)
				matches = append(matches, match{symbolOf(arg), ends[index]})
			}
		}
		return true
	})
	return matches
}

func scopes(m *model.Model) []model.Scope {
	var list []model.Scope
	for _, symbol := range m.Symbols {
		list = append(list, symbol.Over)
	}
	for _, row := range m.Rows {
		list = append(list, row.Over)
	}
	m.Walk(func(e model.Expr) bool {
		if fold, ok := e.(*model.Fold); ok {
			list = append(list, fold.Over)
		}
		return true
	})
	return list
}

func symbolOf(e model.Expr) *model.Symbol {
	if ref, ok := e.(*model.Ref); ok {
		return ref.Symbol
	}
	return nil
}

// related reports whether some assumption reads both symbols.
func related(m *model.Model, x, y *model.Symbol) bool {
	reads := func(a model.Assumption, symbol *model.Symbol) bool {
		if a.Code != nil {
			return slices.Contains(a.Code.Symbols(), symbol)
		}
		return model.Contains(&model.Fold{Over: a.Over, Body: a.Test}, func(e model.Expr) bool {
			ref, ok := e.(*model.Ref)
			return ok && ref.Symbol == symbol
		})
	}
	return slices.ContainsFunc(m.Assumptions, func(a model.Assumption) bool { return reads(a, x) && reads(a, y) })
}

// InRange reports whether each label that the code only compares with positions
// is one of those positions.
func (s *Space) InRange(instance build.Instance) bool {
	for _, p := range s.parameters {
		if p.within == "" {
			continue
		}
		limit, compared := instance.Get(p.within)
		if compared && slices.ContainsFunc(appendLeaves(nil, &instance[p.position].Value), func(label *rat.Rat) bool {
			return label.Sign() < 0 || !label.Less(limit.Number)
		}) {
			return false
		}
	}
	return true
}
