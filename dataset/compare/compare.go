// Package compare lines up the rows of two formulations and says which differ. It
// compares their symbolic models, and the code itself where that was not understood.
// It is a help to the eye, and no evidence for a verdict.
package compare

import (
	"slices"

	"flare/dataset"
	"flare/internal/model/outline"
)

// Status is how the two sides of a line relate.
type Status int

// The statuses.
const (
	Same    Status = iota
	Renamed        // the same but for the names of parameters and variables
	Changed
	OnlyA
	OnlyB
)

// Line is a symbol or a row of A beside its counterpart in B. One may be nil.
type Line[T any] struct {
	A, B   *T
	Status Status
}

// Comparison holds every symbol and row of both formulations once, in A's order.
// Those of scripts are made from their models, and have Code only where that was not
// understood. Those of model files are text: a row's Code, and a variable's Name.
type Comparison struct {
	Parameters, Variables                            []Line[dataset.Symbol]
	Assumptions, Definitions, Constraints, Objective []Line[dataset.Row]

	// Text holds the lines of two scripts, each as the Code of a row. It is all
	// that there is if either has no mathematics.
	Text []Line[dataset.Row]

	// Remark says what is left out, and why.
	Remark string

	outlines []*outline.Outline
	changes  map[*dataset.Row]change // by B's row
}

// Formulations compares a claim's A and B. It is empty if either is prose, or if
// they are files of different kinds.
func Formulations(claim *dataset.Claim) Comparison {
	a, b := &claim.A, &claim.B
	if a.Kind.IsModelFile() && b.Kind.IsModelFile() {
		return modelFiles(a, b)
	}
	var c Comparison
	pair, err := outline.Of(claim)
	if err == nil {
		c = outlines(pair, &claim.Map)
	}
	if a.Kind == dataset.PythonScript && b.Kind == dataset.PythonScript {
		c.Text = textLines(a.Text, b.Text)
		if err != nil {
			c.Remark = err.Error() + ", so the scripts are shown as they are written."
		}
	}
	return c
}

// Math returns one of the comparison's rows as LaTeX: its own, or else that of its
// model. It is empty if there is only the row's code to show.
func (c Comparison) Math(row *dataset.Row) string {
	for _, o := range c.outlines {
		if _, ok := o.Parts[row]; ok {
			return o.Math(row)
		}
	}
	return row.LaTeX
}

// Declaration returns one of the comparison's symbols as LaTeX, if it is a script's.
func (c Comparison) Declaration(symbol *dataset.Symbol) string {
	for _, o := range c.outlines {
		if o.Symbols[symbol] != nil {
			return o.Declaration(symbol)
		}
	}
	return ""
}

// Count returns how many lines have a status.
func (c Comparison) Count(status Status) int {
	if len(c.Objective) == 0 {
		return count(c.Text, status)
	}
	return count(slices.Concat(c.Parameters, c.Variables), status) +
		count(slices.Concat(c.Assumptions, c.Definitions, c.Constraints, c.Objective), status)
}

func count[T any](lines []Line[T], status Status) (n int) {
	for _, line := range lines {
		if line.Status == status {
			n++
		}
	}
	return n
}
