// Package outline lists a formulation as symbols and rows, each with the part of the
// symbolic model that it states. A JSON formulation has those already. A script
// gets them from its model, so that whatever shows or compares rows serves both.
package outline

import (
	"cmp"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/internal/model"
	"flare/internal/model/lift"
	"flare/internal/model/notation"
)

// Outline is a formulation in rows.
type Outline struct {
	*dataset.Formulation
	Model *model.Model

	// These are keyed by addresses within the Formulation. A symbol that was not
	// understood has no entry.
	Parts   map[*dataset.Row]model.Part
	Symbols map[*dataset.Symbol]*model.Symbol
}

// Pair is the outlines of a claim.
type Pair struct {
	A, B *Outline

	// Given holds, for two scripts, A's name for each of B's parameters.
	Given map[string]string
}

// Of outlines a claim. It fails for prose and for model files, and for a script that
// was not read to its end.
func Of(claim *dataset.Claim) (*Pair, error) {
	if claim.A.Kind == dataset.PythonScript && claim.B.Kind == dataset.PythonScript {
		return ofScripts(claim)
	}
	a, err := ofRows(&claim.A)
	if err != nil {
		return nil, err
	}
	b, err := ofRows(&claim.B)
	return &Pair{A: a, B: b}, err
}

// Alone outlines one formulation.
func Alone(f *dataset.Formulation) (*Outline, error) {
	if f.Kind != dataset.PythonScript {
		return ofRows(f)
	}
	m, err := lift.Formulation(f)
	if err != nil {
		return nil, err
	}
	return ofScript(f, m)
}

// Math returns a row as LaTeX: its own, or else that of its model. It is empty if
// the row has none, and was not understood or states nothing.
func (o *Outline) Math(row *dataset.Row) string {
	if row.LaTeX != "" {
		return row.LaTeX
	}
	return notation.Part(o.Parts[row])
}

// Declaration returns a script's symbol as LaTeX. Those of JSON are shown as they
// were written, and give "".
func (o *Outline) Declaration(symbol *dataset.Symbol) string {
	if o.Kind != dataset.PythonScript || o.Symbols[symbol] == nil {
		return ""
	}
	return notation.Symbol(o.Symbols[symbol])
}

func newOutline(f *dataset.Formulation, m *model.Model) *Outline {
	o := &Outline{Formulation: f, Model: m, Parts: map[*dataset.Row]model.Part{}, Symbols: map[*dataset.Symbol]*model.Symbol{}}
	for kind, symbols := range map[model.Kind][]dataset.Symbol{model.Parameter: f.Parameters, model.Variable: f.Variables} {
		for i := range symbols {
			if symbol := m.Symbol(symbols[i].Name); symbol != nil && symbol.Kind == kind && symbol.Type != model.Any {
				o.Symbols[&symbols[i]] = symbol
			}
		}
	}
	return o
}

func (o *Outline) attach(parts lift.Parts) {
	one := func(row *dataset.Row, part model.Part) {
		// What a loop leaves behind is an unknown, but of no interest unless it is used.
		part.Symbols = slices.DeleteFunc(slices.Clone(part.Symbols), func(s *model.Symbol) bool {
			return s.Kind == model.Unknown && !slices.Contains(o.Model.Symbols, s)
		})
		o.Parts[row] = part
	}
	each := func(rows []dataset.Row, parts []model.Part) {
		for i, part := range parts {
			one(&rows[i], part)
		}
	}
	each(o.Assumptions, parts.Assumptions)
	each(o.Definitions, parts.Definitions)
	each(o.Constraints, parts.Constraints)
	one(&o.Objective, parts.Objective)
}

func ofRows(f *dataset.Formulation) (*Outline, error) {
	reader, err := lift.Read(f)
	if err != nil {
		return nil, err
	}
	o := newOutline(f, reader.Model())
	o.attach(reader.Parts())
	return o, nil
}

func ofScripts(claim *dataset.Claim) (*Pair, error) {
	models, err := lift.Pair(claim)
	if err != nil {
		return nil, err
	}
	pair := &Pair{Given: map[string]string{}}
	if pair.A, err = ofScript(&claim.A, models.A); err != nil {
		return nil, err
	}
	if pair.B, err = ofScript(&claim.B, models.B); err != nil {
		return nil, err
	}
	for inB, inA := range models.Map.Values {
		pair.Given[inB.Name] = inA.Name
	}
	return pair, nil
}

// ofScript makes a row of each statement that adds constraints, asserts or defines.
// What is assumed of the sample is left to the descriptions of the parameters.
func ofScript(script *dataset.Formulation, m *model.Model) (*Outline, error) {
	if at := slices.IndexFunc(m.Rows, func(row model.Row) bool { return row.Kind == model.Unread }); at >= 0 {
		return nil, fmt.Errorf("%s: flare has no mathematics for %s", m.Rows[at].Place(), m.Rows[at].Code.Why)
	}
	f := &dataset.Formulation{ID: script.ID, File: script.File, Kind: script.Kind, Text: script.Text, Parameters: scriptParameters(script, m)}
	var parts lift.Parts
	for _, symbol := range m.Symbols {
		switch symbol.Kind {
		case model.Variable:
			f.Variables = append(f.Variables, dataset.Symbol{Name: symbol.Name, Domain: domainOf(symbol.Type), Line: symbol.Line()})
		case model.Definition, model.Unknown:
			parts.Definitions = append(parts.Definitions, model.Part{Symbols: []*model.Symbol{symbol}})
			f.Definitions = append(f.Definitions, dataset.Row{Name: symbol.Name, Line: symbol.Line()})
		case model.Parameter:
		}
	}
	for _, code := range m.Computations {
		if !slices.ContainsFunc(m.Symbols, func(s *model.Symbol) bool { return s.Code != nil && s.Code.Order == code.Order }) {
			parts.Definitions = append(parts.Definitions, model.Part{Computations: []*model.Code{code}})
			f.Definitions = append(f.Definitions, dataset.Row{Line: code.Line()})
		}
	}
	for _, group := range groups(m.Assumptions, func(a model.Assumption) int { return a.Source }) {
		parts.Assumptions = append(parts.Assumptions, model.Part{Assumptions: group})
		f.Assumptions = append(f.Assumptions, dataset.Row{Line: group[0].Line()})
	}
	for _, group := range groups(m.Rows, func(row model.Row) int { return row.Source }) {
		parts.Constraints = append(parts.Constraints, model.Part{Rows: group})
		f.Constraints = append(f.Constraints, dataset.Row{Line: group[0].Line()})
	}
	parts.Objective, f.Objective.Line = model.Part{Objective: &m.Objective}, m.Objective.Line()
	o := newOutline(f, m)
	o.attach(parts)
	for row, part := range o.Parts {
		if codes := part.Codes(); len(codes) > 0 {
			row.Code = codes[0].Text
		}
	}
	return o, nil
}

// scriptParameters lists the script's own parameters, each followed by the fields
// of its records, which the mathematics knows by names of their own.
func scriptParameters(script *dataset.Formulation, m *model.Model) []dataset.Symbol {
	var parameters []dataset.Symbol
	for _, p := range script.Parameters {
		parameters = append(parameters, dataset.Symbol{Name: p.Name, Description: p.Description, Line: p.Line})
		for _, field := range m.Of(model.Parameter) {
			if field.FieldOf == p.Name {
				parameters = append(parameters, dataset.Symbol{Name: field.Name, Description: field.Description, Line: p.Line})
			}
		}
	}
	return parameters
}

func domainOf(t model.Type) dataset.Domain {
	switch t {
	case model.Binary:
		return dataset.Binary
	case model.Integer:
		return dataset.Integer
	default:
		return dataset.Continuous
	}
}

// groups sorts items by a number, and leaves out those whose number is negative.
func groups[T any](items []T, number func(T) int) [][]T {
	items = slices.DeleteFunc(slices.Clone(items), func(item T) bool { return number(item) < 0 })
	slices.SortStableFunc(items, func(a, b T) int { return cmp.Compare(number(a), number(b)) })
	var sorted [][]T
	for i, item := range items {
		if i == 0 || number(item) != number(items[i-1]) {
			sorted = append(sorted, nil)
		}
		sorted[len(sorted)-1] = append(sorted[len(sorted)-1], item)
	}
	return sorted
}
