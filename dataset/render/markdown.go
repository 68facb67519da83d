// Package render writes a claim as the Markdown and Python that models read.
// It leaves out every id and file name, which could give a known pair away.
package render

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/internal/model/outline"
)

// Options say what to keep from a model. Prose, scripts and model files are passed
// on whole regardless.
type Options struct {
	// Blind leaves out the description of every symbol and row, since some say
	// whether a cut is valid. The problem's description stays.
	Blind bool

	// OmitImplicit leaves out the assumptions and constraints that the problem's
	// text does not state.
	OmitImplicit bool
}

// Formulation writes claim.A or claim.B as Markdown, under the problem's name
// and description. A row that has no LaTeX gets that of its model, beside its code.
func Formulation(claim *dataset.Claim, f *dataset.Formulation, options Options) string {
	if f.Prose != "" {
		return f.Prose
	}
	doc := document{Options: options}
	if claim.ProblemName != "" {
		doc.block("# " + claim.ProblemName)
	}
	if claim.ProblemDescription != "" {
		doc.block(claim.ProblemDescription)
	}
	switch {
	case f.Kind.IsModelFile():
		doc.block("The model has no parameters. This is its " + strings.ToUpper(string(f.Kind)) + " file.")
		doc.block(fenced(string(f.Kind), f.Text))
	case f.Kind == dataset.PythonScript:
		doc.script(claim, f)
	default:
		rows := slices.Concat(f.Assumptions, f.Definitions, f.Constraints, []dataset.Row{f.Objective})
		if slices.ContainsFunc(rows, func(row dataset.Row) bool { return row.LaTeX == "" }) {
			doc.outline, _ = outline.Alone(f) // it fails only for the kinds above
		}
		doc.formulation(f)
	}
	return doc.String()
}

func (d *document) formulation(f *dataset.Formulation) {
	d.symbols("Parameters", f.Parameters)
	d.rows("Assumptions on the parameters", f.Assumptions)
	d.rows("Definitions", f.Definitions)
	d.symbols("Variables", f.Variables)
	if f.Kind == dataset.PythonScript || slices.ContainsFunc(f.Variables, isBounded) {
		d.block("A continuous or integer variable has no bounds but those above, and those that the constraints give it.")
	} else {
		d.block("A continuous or integer variable has no bounds but those that the constraints give it.")
	}
	d.rows("Constraints", f.Constraints)
	d.block("## Objective")
	d.row(&f.Objective)
}

// Map writes a parameter map as Markdown.
func Map(m *dataset.Map, options Options) string {
	if m.Prose != "" {
		return m.Prose
	}
	doc := document{Options: options}
	doc.block("# Parameter map")
	if len(m.Parameters) == 0 {
		doc.block("Each parameter of B takes the value of A's parameter of the same name.")
		return doc.String()
	}
	doc.block("Each entry computes one parameter of B. It may use A's parameters, the definitions and the entries before it.")
	doc.rows("Definitions", m.Definitions)
	doc.rows("Parameters of B", m.Parameters)
	return doc.String()
}

type document struct {
	Options
	outline *outline.Outline // nil if there is no model
	blocks  []string
}

func (d *document) block(text string) { d.blocks = append(d.blocks, text) }

func (d *document) String() string { return strings.Join(d.blocks, "\n\n") + "\n" }

func (d *document) symbols(title string, symbols []dataset.Symbol) {
	if len(symbols) == 0 {
		return
	}
	lines := make([]string, len(symbols))
	for i, symbol := range symbols {
		lines[i] = "- " + d.declaration(&symbols[i])
		// That of a script's parameter is no remark of its author's, but what is assumed.
		if symbol.Description != "" && (!d.Blind || symbol.Domain == "") {
			lines[i] += ": " + symbol.Description
		}
	}
	d.block("## " + title)
	d.block(strings.Join(lines, "\n"))
}

func (d *document) declaration(symbol *dataset.Symbol) string {
	if d.outline != nil && d.outline.Declaration(symbol) != "" {
		return "$" + d.outline.Declaration(symbol) + "$"
	}
	switch symbol.Domain {
	case "":
		return "`" + symbol.Name + "`"
	case dataset.Names:
		return "`" + symbol.Name + "` (a set of distinct names; a shape that has it is keyed by them)"
	default:
	}
	extent := "scalar"
	if len(symbol.Shape) > 0 {
		extent = "shape `[" + strings.Join(symbol.Shape, ", ") + "]`"
	}
	for _, clause := range [][2]string{{"with the keys", symbol.Indices}, {"at least", symbol.Lower}, {"at most", symbol.Upper}} {
		if clause[1] != "" {
			extent += ", " + clause[0] + " `" + clause[1] + "`"
		}
	}
	return fmt.Sprintf("`%s` (%s, %s)", symbol.Name, symbol.Domain, extent)
}

func (d *document) rows(title string, rows []dataset.Row) {
	heading := "## " + title
	for i := range rows {
		if d.OmitImplicit && rows[i].Implicit {
			continue
		}
		if heading != "" {
			d.block(heading)
			heading = ""
		}
		d.row(&rows[i])
	}
}

func (d *document) row(row *dataset.Row) {
	var heading []string
	if row.Name != "" {
		heading = append(heading, "`"+row.Name+"`")
	}
	if row.Description != "" && !d.Blind {
		heading = append(heading, row.Description)
	}
	lines, math := []string{strings.Join(heading, ": ")}, row.LaTeX
	if d.outline != nil {
		math = d.outline.Math(row)
	}
	if math != "" {
		lines = append(lines, "$$"+math+"$$")
	}
	if row.LaTeX == "" && row.Code != "" {
		lines = append(lines, fenced("python", row.Code))
	}
	d.block("- " + strings.ReplaceAll(strings.TrimSpace(strings.Join(lines, "\n")), "\n", "\n  "))
}

func fenced(language, code string) string {
	fence := "```"
	for strings.Contains(code, fence) {
		fence += "`"
	}
	return fence + language + "\n" + strings.TrimRight(code, "\n") + "\n" + fence
}
