package audit

import (
	"slices"

	"flare/verify/audit/formula"
	"flare/verify/audit/leanread"
	"flare/verify/audit/pyread"
)

// pairDefinitions gives each definition its Lean definition or, failing that, the
// fields that write it out. A wrong definition is warned of where it is used,
// since the comparison of rows writes out the definitions of both sides.
func (s *sheet) pairDefinitions(values map[*Row]*formula.Expr, readings map[*Row]pyread.Reading) {
	rows := s.ofKind(Definition)
	pairWithHelpers(rows, s.withRole(leanread.Helper), values)
	for _, row := range slices.Backward(rows) {
		if row.Chosen || len(row.fields) > 0 {
			continue
		}
		for _, user := range s.rows {
			if slices.Contains(readings[user].Names, row.Name) && user != row {
				for _, field := range user.fields {
					row.pair(field)
				}
			}
		}
		row.Inlined = len(row.fields) > 0
	}
}

func pairWithHelpers(rows []*Row, helpers []*leanread.Field, values map[*Row]*formula.Expr) {
	data := func(e *formula.Expr) []*formula.Symbol {
		return slices.DeleteFunc(e.Symbols(), func(symbol *formula.Symbol) bool { return symbol.Size })
	}
	partner := bestPairs(len(rows), len(helpers), func(i, j int) float64 {
		row, helper := rows[i], helpers[j]
		name := nameLikeness(row.Name, helper.Name)
		words := overlap(keywords(row.Name+" "+row.Source.Description), keywords(helper.Name+" "+helper.Comment))
		symbols := symbolLikeness(data(values[row]), data(helper.Value))
		sameSort := yieldsSet(values[row]) == yieldsSet(helper.Value)
		alike := words >= 0.2 && words+symbols >= 0.4 && (sameSort || words >= 0.5)
		if sameSort {
			symbols++
		}
		if row.Chosen || (name < 0.9 && !alike) {
			return 0
		}
		return 3*name + 2*words + symbols
	})
	for i, j := range partner {
		if j >= 0 {
			rows[i].pair(helpers[j])
		}
	}
}

func yieldsSet(value *formula.Expr) bool {
	for value.Op == formula.Lambda {
		value = value.Args[1]
	}
	return value.Op == formula.Set && formula.Spells(value.Args[1], value.Vars)
}
