package audit

import (
	"cmp"
	"slices"

	"flare/dataset"
	"flare/lean"
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/agree"
	"flare/verify/audit/leanread"
	"flare/verify/audit/pyread"
)

// reading is what a row's code states.
type reading = pyread.Reading

// side is the audit of one formulation.
type side struct {
	sheet
	written *dataset.Formulation
	source  string
	lean    *leanread.Formulation

	result *agree.Result // once it is evaluated
	key    string        // of all that the result depends on

	scope    *pyread.Scope
	symbols  map[*Row]*formula.Symbol
	symbolOf map[*leanread.Field]*formula.Symbol
	readings map[*Row]pyread.Reading
	facts    map[*Row][]*formula.Fact
	values   map[*Row]*formula.Expr // of the definitions
}

func auditFormulation(file lean.File, written *dataset.Formulation, source string, chosen partners) *side {
	s := &side{
		written:  written,
		source:   source,
		lean:     leanread.ReadFormulation(source),
		symbols:  map[*Row]*formula.Symbol{},
		symbolOf: map[*leanread.Field]*formula.Symbol{},
		readings: map[*Row]pyread.Reading{},
		facts:    map[*Row][]*formula.Fact{},
		values:   map[*Row]*formula.Expr{},
	}
	s.sheet = sheet{file: file, fields: s.lean.Fields, chosen: chosen}
	s.lean.Interpret(s.ownSymbol)
	if s.isProse() {
		s.listFields()
	} else {
		s.addRows(Written(s.written))
		s.readWrittenRows()
		s.pairSymbols()
		s.lean.Interpret(s.ownSymbol)
		s.checkSymbols()
		s.pairStatements(Parameter, Assumption, leanread.Parameter, leanread.Hypothesis)
		s.pairStatements(Variable, Constraint, leanread.Variable, leanread.Condition)
		s.checkObjective()
		s.pairDefinitions(s.values, s.readings)
	}
	s.addAssemblyRow()
	s.addAmbientRows()
	for _, row := range s.rows {
		warnOfRounding(row, file)
		row.seal(s, s.withRole(leanread.Ambient)...)
	}
	return s
}

// isProse reports whether there are no rows to compare the Lean with.
func (s *side) isProse() bool { return isProse(s.written) }

// ownSymbol returns what a parameter or a variable of the Lean stands for.
func (s *side) ownSymbol(field *leanread.Field) *formula.Symbol {
	if s.symbolOf[field] == nil {
		s.symbolOf[field] = &formula.Symbol{
			Name:     field.ID,
			Variable: field.Role == leanread.Variable,
			Integer:  field.Numbers == leanread.Naturals || field.Numbers == leanread.Integers,
		}
	}
	return s.symbolOf[field]
}

// listFields gives each field a row of its own, to be read against the prose.
func (s *side) listFields() {
	kinds := map[leanread.Role]Kind{
		leanread.Parameter: Parameter, leanread.Hypothesis: Assumption, leanread.Variable: Variable,
		leanread.Condition: Constraint, leanread.Objective: Objective,
	}
	for _, field := range s.fields {
		if kind, ok := kinds[field.Role]; ok {
			s.addLeanRow(kind, field).Prose = cmp.Or(s.written.Prose, "Read it against "+cmp.Or(s.written.File, "the model's file")+".")
		}
	}
}

func (s *side) symbolRows() []*Row { return slices.Concat(s.ofKind(Parameter), s.ofKind(Variable)) }

func (s *side) readWrittenRows() {
	var symbols []*formula.Symbol
	for _, row := range s.symbolRows() {
		s.symbols[row] = &formula.Symbol{
			Name:     row.Name,
			Variable: row.Kind == Variable,
			Integer:  row.Symbol.Domain != dataset.Continuous,
			Binary:   row.Symbol.Domain == dataset.Binary,
		}
		symbols = append(symbols, s.symbols[row])
	}
	s.scope = pyread.ScopeOf(s.written, symbols)
	for _, row := range s.symbolRows() {
		for _, dimension := range row.Symbol.Shape {
			if size := s.scope.Expression(dimension); size != nil {
				for _, symbol := range size.Symbols() {
					symbol.Size = true
				}
			}
		}
	}
	for _, row := range s.ofKind(Definition) {
		s.values[row], s.readings[row] = s.scope.Define(row.Name, row.Source.Code)
	}
	for _, row := range s.rows {
		if row.Source != nil && row.Kind != Definition {
			s.readings[row] = s.scope.Read(row.Source.Code, row.Source.LaTeX)
		}
	}
}

func (s *side) checkObjective() {
	row := s.ofKind(Objective)[0]
	found := s.withRole(leanread.Objective)
	if len(found) == 0 {
		row.warn(WrongAssembly, 1, "there is no definition of obj")
		return
	}
	field, reading := found[0], s.readings[row]
	row.pair(field)
	if reading.Objective == nil {
		return
	}
	wanted := reading.Objective
	if reading.Maximize {
		wanted = formula.Neg(wanted)
	}
	d := formula.Compare(formula.Value(wanted), formula.Value(field.Value), s.writtenFacts(Constraint))
	switch {
	case d.Kind == formula.Direction && reading.Maximize:
		row.warn(WrongSense, field.Line, "the objective is maximized, and %s is not negated: Lean's objective is always minimized", field.Name)
	case d.Kind == formula.Direction:
		row.warn(WrongSense, field.Line, "the objective is minimized, and %s is negated", field.Name)
	default:
		row.Compared = row.note(d, field)
	}
}

var warningOfDifference = map[formula.Kind]WarningKind{
	formula.Ranges: WrongRange, formula.Strictness: WrongStrictness, formula.Direction: WrongDirection,
	formula.Constant: WrongConstant, formula.Indices: WrongIndices, formula.Form: WrongForm, formula.Terms: WrongTerms,
}

// note warns of a difference, and reports whether the comparison was complete.
func (r *Row) note(d formula.Difference, field *leanread.Field) (complete bool) {
	kind, differs := warningOfDifference[d.Kind]
	if r.Kind == MapEntry {
		kind = WrongMap
	}
	if differs {
		r.warn(kind, field.Line, "%s differs from %s: %s", field.Name, r.mention(), d.Detail)
	}
	return d.Kind != formula.Unclear
}

func (s *side) addAssemblyRow() {
	row := s.addRow(Row{Kind: Assembly, Name: "formulation", Compared: true, fields: s.withRole(leanread.Assembly)})
	for _, fault := range s.lean.Faults {
		row.warn(WrongAssembly, fault.Line, "%s", fault.Message)
	}
}

// lineFor returns where a missing field of this role would stand.
func (s *sheet) lineFor(roles ...leanread.Role) int {
	if fields := s.withRole(roles...); len(fields) > 0 {
		return fields[len(fields)-1].Line
	}
	return max(1, s.firstLine)
}
