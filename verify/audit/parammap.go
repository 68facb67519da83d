package audit

import (
	"cmp"
	"slices"
	"strings"

	"flare/dataset"
	"flare/lean"
	"flare/lean/check"
	"flare/verify/audit/formula"
	"flare/verify/audit/leanread"
	"flare/verify/audit/pyread"
)

// mapSheet is the audit of a paramMap from A's parameters to B's.
type mapSheet struct {
	sheet
	a, b *side
	lean *leanread.Map

	reformulation string // the definition that the check verifies
	readings      map[*Row]reading
}

func auditMap(written *dataset.Map, sources lean.Sources, a, b *side, chosen partners) *mapSheet {
	// The map to audit is that of the definition which the check would verify.
	checked, _ := check.Locate(sources)
	m := &mapSheet{a: a, b: b, reformulation: checked.Proof.Name, lean: leanread.ReadMap(sources[lean.FileProof], checked.Proof.Name, a.lean, b.lean)}
	m.sheet = sheet{file: lean.FileProof, fields: m.lean.Fields, chosen: chosen}
	if m.lean.Whole != nil {
		m.firstLine = m.lean.Whole.Line
	}
	hasRows := len(written.Parameters) > 0 && !a.isProse() && !b.isProse()
	if hasRows {
		m.compare(written)
	}
	for _, field := range m.withRole(leanread.MapEntry) {
		if len(m.rowsOf(field)) > 0 {
			continue
		}
		if row := m.addLeanRow(MapEntry, field); hasRows {
			row.warn(WrongMap, field.Line, "paramMap sets %s, for which the given map has no entry", field.Name)
		} else {
			row.Prose = describeMap(written)
		}
	}
	if len(m.lean.Faults) > 0 {
		row := m.addRow(Row{Kind: Assembly, Name: "paramMap"})
		if m.lean.Whole != nil {
			row.pair(m.lean.Whole)
		}
		for _, fault := range m.lean.Faults {
			row.warn(WrongMap, fault.Line, "%s", fault.Message)
		}
	}
	m.addAmbientRows()
	ambient := slices.Concat(m.withRole(leanread.Ambient), a.withRole(leanread.Ambient), b.withRole(leanread.Ambient))
	for _, row := range m.rows {
		warnOfRounding(row, lean.FileA)
		context := ambient
		if target := m.target(row); target != nil {
			context = append(slices.Clone(ambient), target)
		}
		row.seal(a, context...)
	}
	return m
}

// describeMap returns the map as text, for when its entries cannot be paired.
func describeMap(written *dataset.Map) string {
	lines := []string{written.Prose}
	for _, row := range slices.Concat(written.Definitions, written.Parameters) {
		lines = append(lines, "`"+row.Code+"`")
	}
	return cmp.Or(strings.TrimSpace(strings.Join(lines, "\n")), "No map was given.")
}

// parameterOf returns the row of B's that an entry gives a value to, or nil.
func (m *mapSheet) parameterOf(entry *Row) *Row {
	parameters := m.b.ofKind(Parameter)
	if i := slices.IndexFunc(parameters, func(row *Row) bool { return row.Symbol != nil && row.Name == entry.Name }); i >= 0 && entry.Kind == MapEntry {
		return parameters[i]
	}
	return nil
}

// target returns the field of B's Params that an entry gives a value to, or nil.
func (m *mapSheet) target(entry *Row) *leanread.Field {
	if parameter := m.parameterOf(entry); parameter != nil {
		return parameter.declaration()
	}
	return nil
}

func (m *mapSheet) compare(written *dataset.Map) {
	scope := m.a.scope.Parameters()
	values, readings := map[*Row]*formula.Expr{}, map[*Row]pyread.Reading{}
	m.addRows(WrittenMap(written))
	for _, row := range m.rows {
		values[row], readings[row] = scope.Define(row.Name, row.Source.Code)
	}
	for _, row := range m.ofKind(MapEntry) {
		m.compareEntry(row, values[row])
	}
	m.readings = readings
	m.pairDefinitions(values, readings)
}

func (m *mapSheet) compareEntry(row *Row, value *formula.Expr) {
	if target := m.target(row); target != nil && !row.Chosen {
		for _, field := range m.withRole(leanread.MapEntry) {
			if field.Name == target.Name {
				row.pair(field)
			}
		}
	}
	if len(row.fields) == 0 {
		if len(m.lean.Faults) == 0 {
			row.warn(WrongMap, m.lineFor(leanread.MapEntry), "no line of paramMap gives B's %s", row.Name)
		}
		return
	}
	field, stated := row.fields[0], row.fields[0].Value
	if parameter := m.parameterOf(row); parameter != nil {
		for range parameter.Symbol.Shape {
			v := formula.NewVar()
			value, stated = formula.Apply(value, v.Expr()), formula.Apply(stated, v.Expr())
		}
	}
	want, got := formula.Value(value), formula.Value(stated)
	d := formula.Compare(want, got, nil)
	if d.Kind == formula.Unclear && got.IsPlain() && symbolLikeness(want.Symbols(), got.Symbols()) < 1 {
		d = formula.Difference{Kind: formula.Terms, Detail: "it is computed from other parameters"}
	}
	row.Compared = row.note(d, field)
}
