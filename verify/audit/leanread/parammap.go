package leanread

import (
	"fmt"
	"slices"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// Map is the paramMap of a Reformulation.lean.
type Map struct {
	// Fields are an entry for each parameter of B that the map gives a value, then
	// the helpers that they use, and the file's instances and notation.
	Fields []*Field

	// Whole is the declaration that holds the map, or nil.
	Whole *Field

	// Faults say why the map could not be read, or may not be the one proved.
	Faults []Fault

	unlisted bool
}

// IsOnlyUnlisted reports whether the one fault is that the map is no plain list of
// fields, so that nothing casts doubt on which map it is.
func (m *Map) IsOnlyUnlisted() bool { return m.unlisted && len(m.Faults) == 1 }

// ReadMap reads the paramMap of the MILPReformulation with a full name or, if
// that is "", of the file's only one. Both formulations must have been interpreted.
func ReadMap(text, reformulation string, a, b *Formulation) *Map {
	m := &Map{}
	file := parseFile(text)
	if given := m.findMap(file, reformulation); given != nil {
		m.readEntries(given, a, b)
		m.Whole = given.within.whole(Assembly)
	}
	for _, used := range a.Uses(m.Fields...) {
		if used.owner.file == file {
			m.Fields = append(m.Fields, used)
		}
	}
	for _, field := range m.Fields {
		if field.Role == Helper {
			field.Value, _ = evaluate(a, field.owner, func(e *evaluator) *formula.Expr {
				return e.apply(e.definition(field.owner), value{sort: paramsSort}).reified()
			})
		}
	}
	m.Faults = append(m.Faults, doubts(m.Fields)...)
	for _, field := range file.ambient {
		// What comes after the map cannot change its meaning.
		if m.Whole == nil || field.Line <= m.Whole.owner.End.Line {
			m.Fields = append(m.Fields, field)
		}
	}
	numberRepeats(m.Fields)
	return m
}

func (m *Map) fault(line int, format string, args ...any) {
	m.Faults = append(m.Faults, Fault{Line: line, Message: fmt.Sprintf(format, args...)})
}

// mapTerm is a map's code, with the name that it gives A's parameters.
type mapTerm struct {
	within *declaration
	params *leanterm.Node
	code   []syntax.Token
}

func (m *Map) findMap(f *file, reformulation string) *mapTerm {
	var claim *declaration
	for _, d := range f.declarations {
		if (reformulation != "" && d.Name != reformulation) || (reformulation == "" && !d.hasType("MILPReformulation")) {
			continue
		}
		if claim != nil {
			m.fault(d.Start.Line, "there is a second MILPReformulation here, and only the first one's paramMap is audited")
			continue
		}
		claim = d
	}
	if claim == nil {
		// The proof is still to be written, and its map may be there already.
		if d := f.resolve("paramMap", ""); d != nil {
			return definedMap(d)
		}
		m.fault(1, "no definition here has the type MILPReformulation, and none is named paramMap")
		return nil
	}
	given, _ := claim.record(MapEntry)
	field := given.named([]string{"paramMap"}).field("paramMap")
	if field == nil {
		m.fault(claim.Start.Line, "flare cannot see which paramMap %s is built with", claim.ShortName())
		return nil
	}
	if d := f.resolve(leanterm.EtaReduced(field.term), claim.Namespace); d != nil && d.Name != "" {
		return definedMap(d)
	}
	assign := leanterm.TopLevel(field.code, ":=")
	return newMapTerm(claim, field.code[:max(assign, 0)], field.code[assign+1:])
}

func definedMap(d *declaration) *mapTerm {
	if len(d.Body) > 0 && d.Body[0].Is("where") {
		return newMapTerm(d, d.Binders, syntax.Code(d.Body))
	}
	return newMapTerm(d, d.Binders, d.body())
}

func newMapTerm(within *declaration, binders, code []syntax.Token) *mapTerm {
	if arrow := max(leanterm.TopLevel(code, "=>"), leanterm.TopLevel(code, "↦")); len(binders) == 0 && arrow > 1 && (code[0].Is("fun") || code[0].Is("λ")) {
		binders, code = code[1:arrow], code[arrow+1:]
	}
	t := &mapTerm{within: within, params: &leanterm.Node{Shape: leanterm.Named}, code: code}
	if bound := leanterm.ParseBinders(binders); len(bound) > 0 {
		t.params = bound[0].Pattern
	}
	return t
}

func (m *Map) readEntries(t *mapTerm, a, b *Formulation) {
	lets, code := splitLets(t.code)
	given, ok := t.within.readRecord(code, MapEntry)
	if !ok {
		line := t.within.Start.Line
		if len(code) > 0 {
			line = code[0].Start.Line
		}
		m.unlisted = true
		m.fault(line, "paramMap is not a plain list of B's fields, so flare cannot read it")
		return
	}
	var names []string
	for _, field := range b.params.fields {
		names = append(names, field.Name)
	}
	given = given.named(names)
	for _, target := range b.params.fields {
		entry := given.field(target.Name)
		if entry == nil && given.source != nil {
			copied := *given.source
			copied.Name, copied.term = target.Name, &leanterm.Node{Shape: leanterm.Named, Text: given.source.Name + "." + target.Name}
			copied.code = syntax.Tokens(copied.term.Text)
			entry = &copied
		}
		if entry == nil || target.Role != Parameter {
			continue
		}
		entry.ID = "paramMap." + target.Name
		if len(lets) > 0 {
			entry.term = withLets(lets, entry.term)
			entry.code = slices.Concat(lets, entry.code)
			entry.Text = t.within.file.newField(MapEntry, "", lets).Text + "\n" + entry.Text
		}
		entry.Value, entry.Roundings = evaluate(a, t.within, func(e *evaluator) *formula.Expr {
			result := e.eval(entry.term, (*scope)(nil).bind(t.params, value{sort: paramsSort}))
			return e.ascribe(result, value{numbers: target.Numbers}).reified()
		})
		m.Fields = append(m.Fields, entry)
	}
}

// splitLets parts the local definitions before a record from the record.
func splitLets(code []syntax.Token) (lets, rest []syntax.Token) {
	if len(code) == 0 || !slices.ContainsFunc([]string{"let", "have", "letI", "haveI"}, code[0].Is) {
		return nil, code
	}
	depth := 0
	for i, token := range slices.Backward(code) {
		depth += token.Nesting()
		if depth == 0 {
			return code[:i], code[i:]
		}
	}
	return nil, code
}

// withLets returns body within the local definitions.
func withLets(lets []syntax.Token, body *leanterm.Node) *leanterm.Node {
	end := syntax.Token{Kind: syntax.Number, Text: "0"}
	end.Start.Line = lets[len(lets)-1].Start.Line + 1
	whole := leanterm.Parse(append(slices.Clone(lets), end))
	if whole.Shape != leanterm.Local {
		return &leanterm.Node{Parts: []*leanterm.Node{whole, body}}
	}
	innermost := whole
	for innermost.Parts[1].Shape == leanterm.Local {
		innermost = innermost.Parts[1]
	}
	innermost.Parts[1] = body
	return whole
}
