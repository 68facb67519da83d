package audit

import (
	"slices"
	"strings"

	"flare/dataset"
	"flare/verify/audit/formula"
	"flare/verify/audit/leanread"
)

// pairSymbols finds the field of each parameter and variable: the one a person
// chose, else the one of the same name, else the likeliest of the rest.
func (s *side) pairSymbols() {
	fields := s.withRole(leanread.Parameter, leanread.Variable)
	var rows []*Row
	take := func(row *Row, wanted func(*leanread.Field) bool) bool {
		i := slices.IndexFunc(fields, wanted)
		if i >= 0 {
			row.pair(fields[i])
			s.symbolOf[fields[i]].Name = row.Name
			fields = slices.Delete(fields, i, i+1)
		}
		return i >= 0
	}
	for _, row := range s.symbolRows() {
		take(row, func(f *leanread.Field) bool { return slices.Contains(row.fields, f) })
	}
	for _, row := range s.symbolRows() {
		if !row.Chosen && !take(row, func(f *leanread.Field) bool { return f.Name == row.Name && f.Role == row.Kind.roles()[0] }) {
			rows = append(rows, row)
		}
	}
	if len(rows) > 0 && len(fields) > 0 {
		s.newRenaming(rows, fields).solve()
	}
	for _, row := range s.symbolRows() {
		if field := row.declaration(); field != nil {
			s.symbolOf[field] = s.symbols[row]
		}
	}
}

// declaration returns the field that declares a parameter or a variable, or nil.
func (r *Row) declaration() *leanread.Field {
	if i := slices.IndexFunc(r.fields, func(f *leanread.Field) bool { return f.Role == r.Kind.roles()[0] }); i >= 0 {
		return r.fields[i]
	}
	return nil
}

// checkSymbols warns of parameters and variables that are missing, added, or of
// another type or shape.
func (s *side) checkSymbols() {
	missing := map[Kind]WarningKind{Parameter: MissingParameter, Variable: MissingVariable}
	for _, row := range s.symbolRows() {
		field := row.declaration()
		if field == nil {
			row.warn(missing[row.Kind], s.lineFor(row.Kind.roles()[0]), "no field declares %s", row.Title())
			continue
		}
		checkType(row, field)
		row.Compared = s.checkShape(row, field)
	}
	for _, field := range s.withRole(leanread.Parameter, leanread.Variable) {
		switch {
		case len(s.rowsOf(field)) > 0:
		case field.Role == leanread.Variable:
			s.addLeanRow(Variable, field).warn(AddedVariable, field.Line, "the formulation has no variable %s", field.Name)
		default:
			s.addLeanRow(Parameter, field).warn(AddedParameter, field.Line, "the formulation has no parameter %s", field.Name)
		}
	}
}

func fitsDomain(domain dataset.Domain, numbers leanread.Numbers) bool {
	if domain == dataset.Continuous {
		return numbers == leanread.Reals
	}
	// Whole numbers may stand in a type that only evaluation reads, such as a pair.
	return numbers == leanread.NotNumbers || numbers == leanread.Naturals || numbers == leanread.Integers
}

func checkType(row *Row, field *leanread.Field) {
	if !fitsDomain(row.Symbol.Domain, field.Numbers) {
		row.warn(WrongType, field.Line, "%s is %s, and Lean types it %s", row.Title(), row.Symbol.Domain, numberSets[field.Numbers])
	}
}

// typicalEntry returns a symbol at any indices within its shape. It reports false
// for a shape that does not say which keys there are.
func (s *side) typicalEntry(row *Row) (vars []*formula.Var, guard, entry *formula.Expr, known bool) {
	entry, known = formula.Of(s.symbols[row]), row.Symbol.Indices == ""
	var guards []*formula.Expr
	for _, dimension := range row.Symbol.Shape {
		size := s.scope.Expression(dimension)
		if array, outer, ragged := dataset.RaggedDimension(dimension); ragged {
			size = nil
			if at := slices.Index(row.Symbol.Shape, outer); at >= 0 && at < len(vars) && s.scope.Expression(array) != nil {
				size = formula.Apply(s.scope.Expression(array), vars[at].Expr())
			}
		}
		if size == nil {
			size, known = formula.New(formula.Opaque), false
		}
		drawn, within, index := formula.Draw(formula.Range(formula.Int(0), size))
		vars, guards, entry = append(vars, drawn...), append(guards, within), formula.Apply(entry, index)
	}
	return vars, formula.New(formula.And, guards...), entry, known
}

// checkShape compares a symbol's dimensions, and reports whether it could.
func (s *side) checkShape(row *Row, field *leanread.Field) bool {
	vars, guard, entry, known := s.typicalEntry(row)
	if !known || field.Numbers == leanread.NotNumbers {
		return false
	}
	everywhere := func(vars []*formula.Var, guard, entry *formula.Expr) *formula.Fact {
		return formula.Facts(formula.Bind(formula.Forall, vars, guard, formula.New(formula.EQ, entry, formula.Int(0))))[0]
	}
	d := formula.Compare(everywhere(vars, guard, entry), everywhere(field.Vars, field.Guard, field.Entry), nil)
	if d.Kind > formula.Unclear || len(field.Entry.Args) != len(entry.Args) {
		row.warn(WrongShape, field.Line, "%s has the shape [%s], and Lean gives it other indices", row.Title(), strings.Join(row.Symbol.Shape, ", "))
	}
	return d.Kind != formula.Unclear
}
