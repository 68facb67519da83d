package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/dataset/textfile"
)

// The languages of a row's code.
const (
	python   = "python"
	gurobipy = "gurobipy"
)

// parseFormulation reads a formulation.json. Its "valid" and "metadata" are left
// behind, because they give the answer away.
func parseFormulation(file textfile.Value) (Formulation, error) {
	var d decoder
	r := d.record(named("the formulation", file),
		"parameters", "assumptions", "definitions", "variables", "constraints", "objective", "imports", "valid", "metadata")
	f := Formulation{
		File:        file.File,
		Parameters:  d.symbols(r.get("parameters"), "parameter"),
		Assumptions: d.rows(r.get("assumptions"), "assumption", python),
		Definitions: d.namedRows(r.get("definitions"), "definition"),
		Variables:   d.symbols(r.get("variables"), "variable"),
		Constraints: d.rows(r.get("constraints"), "constraint", gurobipy),
	}
	for _, line := range d.list(r.get("imports")) {
		f.Imports = append(f.Imports, d.text(named("an import", line)))
	}
	for _, key := range []string{"variables", "objective"} {
		if !r.has(key) {
			d.fail(file, "the formulation has no %q; add that key (`flare new DIR` writes an example)", key)
		}
	}
	f.Objective = d.row(named("the objective", r.get("objective").Value), gurobipy)
	if d.err != nil {
		return Formulation{}, d.err
	}
	return f, f.checkNames()
}

func (f *Formulation) checkNames() error {
	parameters := symbolNames(f.Parameters)
	for _, variable := range f.Variables {
		if slices.Contains(parameters, variable.Name) {
			return textfile.Errorf(f.File, variable.Line, "%s is both a parameter and a variable; rename one", variable.Name)
		}
	}
	for _, symbol := range slices.Concat(f.Parameters, f.Variables) {
		for _, size := range symbol.Shape {
			// A definition's code may bind more names than its own.
			defined := slices.ContainsFunc(f.Definitions, func(row Row) bool { return strings.Contains(row.Code, size) })
			if isName(size) && symbol.Indices == "" && !defined && !slices.Contains(parameters, size) {
				return textfile.Errorf(f.File, symbol.Line, "the shape of %s names %s, which is no parameter%s", symbol.Name, size, textfile.Hint(size, parameters))
			}
		}
	}
	return nil
}

func symbolNames(symbols []Symbol) []string {
	names := make([]string, len(symbols))
	for i, symbol := range symbols {
		names[i] = symbol.Name
	}
	return names
}

// IsNameSet reports whether a parameter of that name is a set of names.
func (f *Formulation) IsNameSet(name string) bool { return isNameSet(f.Parameters, name) }

func isNameSet(parameters []Symbol, name string) bool {
	return slices.ContainsFunc(parameters, func(p Symbol) bool { return p.Domain == Names && p.Name == name })
}

func (d *decoder) symbols(m textfile.Member, kind string) []Symbol {
	keys := []string{"description", "type", "shape", "indices"}
	domains := []string{string(Continuous), string(Integer), string(Binary)}
	if kind == "variable" {
		keys = append(keys, "lb", "ub")
	} else {
		domains = append(domains, string(Names))
	}
	var symbols []Symbol
	for _, entry := range d.entries(m) {
		r := d.record(named(kind+" "+entry.Key, entry.Value), keys...)
		symbol := Symbol{
			Name:        entry.Key,
			Description: d.text(r.get("description")),
			Domain:      d.domain(r, domains),
			Shape:       d.shape(r.get("shape")),
			Indices:     d.text(r.get("indices")),
			Line:        entry.Line,
			Lower:       d.bound(r.get("lb"), "-"),
			Upper:       d.bound(r.get("ub"), "+"),
		}
		if symbol.Domain == Names && symbol.Shape != nil {
			d.fail(entry.Value, `the set of names %s cannot have a shape; remove "shape"`, entry.Key)
		}
		symbols = append(symbols, symbol)
	}
	return symbols
}

// bound reads "lb" or "ub" as Python: a number, a list or an object of numbers, or
// an expression. Infinity on the given side is no bound.
func (d *decoder) bound(m textfile.Member, side string) string {
	switch m.Kind() {
	case textfile.Null:
		return ""
	case textfile.String:
		word := strings.ToLower(d.text(m))
		if side == "+" && !strings.HasPrefix(word, side) {
			word = side + word
		}
		if word == side+"inf" || word == side+"infinity" {
			return ""
		}
		if d.text(m) == "" {
			d.fail(m.Value, "%s is empty; give a number or an expression, or remove the key", m.Key)
		}
		return d.text(m)
	}
	return d.boundLiteral(m)
}

func (d *decoder) boundLiteral(m textfile.Member) string {
	var parts []string
	switch m.Kind() {
	case textfile.Number:
		return m.Raw
	case textfile.Null:
		return "None"
	case textfile.List:
		for element := range m.All() {
			parts = append(parts, d.boundLiteral(named(m.Key, element)))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case textfile.Object:
		for entry := range m.Entries() {
			parts = append(parts, strconv.Quote(entry.Key)+": "+d.boundLiteral(named(m.Key, entry.Value)))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	d.fail(m.Value, `%s holds %s; give a number, a list of numbers, or an expression such as "capacity"`, m.Key, m.Kind())
	return ""
}

func (d *decoder) domain(symbol record, domains []string) Domain {
	field := symbol.get("type")
	word := strings.ToLower(d.text(field))
	if word == "" {
		d.fail(field.Value, `%s has no "type"%s`, symbol.Key, textfile.Hint("", domains))
	} else if !slices.Contains(domains, word) {
		d.fail(field.Value, "%s has an unknown type %q%s", symbol.Key, field.Text(), textfile.Hint(word, domains))
	}
	return Domain(word)
}

func (d *decoder) shape(m textfile.Member) []string {
	var shape []string
	for _, element := range d.list(m) {
		dimension := d.word(named("a dimension", element))
		if dimension == "" {
			d.fail(element, "a dimension is empty; name a parameter, or write [] for a scalar")
		}
		shape = append(shape, dimension)
	}
	return shape
}

func (d *decoder) rows(m textfile.Member, kind, language string) []Row {
	var rows []Row
	for i, element := range d.list(m) {
		rows = append(rows, d.row(named(fmt.Sprintf("%s %d", kind, i+1), element), language))
	}
	return rows
}

func (d *decoder) namedRows(m textfile.Member, kind string) []Row {
	var rows []Row
	for _, entry := range d.entries(m) {
		row := d.row(named(kind+" "+entry.Key, entry.Value), python)
		row.Name, row.Code = entry.Key, syntax.Assigning(entry.Key, row.Code)
		rows = append(rows, row)
	}
	return rows
}

// row reads a statement: an object, or its code alone. The code is required,
// because a model built without one of its rows would be another model.
func (d *decoder) row(m textfile.Member, language string) Row {
	var row Row
	code := m
	if m.Kind() != textfile.String {
		r := d.record(m, "description", "formulation", "code", "explicit", "metadata")
		explicit := d.flag(r.get("explicit"))
		row = Row{
			Description: d.prose(r.get("description")),
			LaTeX:       d.prose(r.get("formulation")),
			Implicit:    explicit != nil && !*explicit,
		}
		code = d.snippet(r.get("code"), language)
	}
	row.Code, row.Line = d.text(code), code.Line
	if row.Code == "" {
		d.fail(code.Value, `%s has no code; add "code" with its Python`, m.Key)
	}
	return row
}

// snippet finds the Python in a "code" field: a string, or an object by language,
// in which either language may stand in for the wanted one.
func (d *decoder) snippet(code textfile.Member, wanted string) textfile.Member {
	if code.Kind() != textfile.Object {
		return code
	}
	languages := d.record(code, gurobipy, python)
	switch {
	case languages.has(wanted):
		return languages.get(wanted)
	case languages.has(gurobipy):
		return languages.get(gurobipy)
	}
	return languages.get(python)
}

// prose reads text that may hold LaTeX. With its backslash not doubled, \frac or
// \times is valid JSON for a control character and some letters.
func (d *decoder) prose(m textfile.Member) string {
	if m.Kind() != textfile.String {
		return d.text(m)
	}
	text := m.Text()
	for _, command := range []string{"\frac", "\forall", "\begin", "\beta", "\big", "\bar", "\binom", "\times", "\text", "\theta", "\tau", "\tilde", "\right", "\rho", "\rceil", "\rfloor", "\neq ", "\notin "} {
		if strings.Contains(text, command) {
			written := strings.Trim(fmt.Sprintf("%q", command), `" `)
			d.fail(m.Value, `a backslash in a JSON string must be doubled; write \%s for %s`, written, written)
		}
	}
	return d.text(m)
}
