// Package render writes a claim as the Markdown and Python that models read.
// It leaves out every id and file name, which could give a known pair away.
package render

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
)

// Options say what to keep from a model. Prose is passed on whole regardless.
type Options struct {
	// Blind leaves out the description of every symbol and row, since some say
	// whether a cut is valid. The problem's description stays.
	Blind bool

	// OmitImplicit leaves out the assumptions and constraints that the problem's
	// text does not state.
	OmitImplicit bool
}

// Formulation writes claim.A or claim.B as Markdown, under the problem's name
// and description.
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
	doc.symbols("Parameters", f.Parameters)
	doc.rows("Assumptions on the parameters", f.Assumptions)
	doc.rows("Definitions", f.Definitions)
	doc.symbols("Variables", f.Variables)
	doc.block("A continuous or integer variable has no bounds but those that the constraints give it.")
	doc.rows("Constraints", f.Constraints)
	doc.rows("Objective", []dataset.Row{f.Objective})
	return doc.String()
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
	blocks []string
}

func (d *document) block(text string) { d.blocks = append(d.blocks, text) }

func (d *document) String() string { return strings.Join(d.blocks, "\n\n") + "\n" }

func (d *document) symbols(title string, symbols []dataset.Symbol) {
	if len(symbols) == 0 {
		return
	}
	lines := make([]string, len(symbols))
	for i, symbol := range symbols {
		extent := "scalar"
		if len(symbol.Shape) > 0 {
			extent = "shape `[" + strings.Join(symbol.Shape, ", ") + "]`"
		}
		if symbol.Indices != "" {
			extent += ", with the keys `" + symbol.Indices + "`"
		}
		lines[i] = fmt.Sprintf("- `%s` (%s, %s)", symbol.Name, symbol.Domain, extent)
		if symbol.Description != "" && !d.Blind {
			lines[i] += ": " + symbol.Description
		}
	}
	d.block("## " + title)
	d.block(strings.Join(lines, "\n"))
}

func (d *document) rows(title string, rows []dataset.Row) {
	if d.OmitImplicit {
		rows = slices.DeleteFunc(slices.Clone(rows), func(row dataset.Row) bool { return row.Implicit })
	}
	if len(rows) == 0 {
		return
	}
	d.block("## " + title)
	for _, row := range rows {
		var heading []string
		if row.Name != "" {
			heading = append(heading, "`"+row.Name+"`")
		}
		if row.Description != "" && !d.Blind {
			heading = append(heading, row.Description)
		}
		item := strings.TrimSpace(strings.Join(heading, ": ") + "\n" + statement(row))
		d.block("- " + strings.ReplaceAll(item, "\n", "\n  "))
	}
}

// statement is a row's mathematics, or its code when it has no LaTeX.
func statement(row dataset.Row) string {
	if row.LaTeX != "" {
		return "$$" + row.LaTeX + "$$"
	}
	fence := "```"
	for strings.Contains(row.Code, fence) {
		fence += "`"
	}
	return fence + "python\n" + row.Code + "\n" + fence
}
