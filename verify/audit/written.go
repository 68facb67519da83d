package audit

import (
	"cmp"
	"slices"
	"strconv"

	"flare/dataset"
)

// Written lists a formulation's rows, with no Lean. One in prose has none, and nor
// has a script or a model file.
func Written(f *dataset.Formulation) []*Row {
	if isProse(f) {
		return nil
	}
	return slices.Concat(
		symbolsAs(Parameter, f.Parameters), rowsAs(Assumption, f.Assumptions), rowsAs(Definition, f.Definitions),
		symbolsAs(Variable, f.Variables), rowsAs(Constraint, f.Constraints), []*Row{{Kind: Objective, Source: &f.Objective}},
	)
}

// WrittenMap lists a map's rows, with no Lean.
func WrittenMap(m *dataset.Map) []*Row {
	return slices.Concat(rowsAs(Definition, m.Definitions), rowsAs(MapEntry, m.Parameters))
}

func isProse(f *dataset.Formulation) bool {
	return f.Kind != dataset.Rows || f.Prose != "" && len(f.Variables) == 0
}

func symbolsAs(kind Kind, symbols []dataset.Symbol) []*Row {
	rows := make([]*Row, len(symbols))
	for i := range symbols {
		rows[i] = &Row{Kind: kind, Name: symbols[i].Name, Symbol: &symbols[i]}
	}
	return rows
}

func rowsAs(kind Kind, written []dataset.Row) []*Row {
	rows := make([]*Row, len(written))
	for i := range written {
		rows[i] = &Row{Kind: kind, Name: cmp.Or(written[i].Name, strconv.Itoa(i+1)), Source: &written[i], number: strconv.Itoa(i + 1)}
	}
	return rows
}
