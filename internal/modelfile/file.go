// Package modelfile reads LP and MPS files into exact models, in the dialects that
// Gurobi, HiGHS, CBC, GLPK, SCIP, PuLP and Pyomo write. A decimal in a file means
// that decimal, not the nearest float.
package modelfile

import (
	"path/filepath"
	"strings"

	"flare/dataset/textfile"
	"flare/milp"
)

// Format is the syntax of a file. Its values are those of dataset.Kind.
type Format string

// The formats.
const (
	LP  Format = "lp"
	MPS Format = "mps"
)

// FormatOf tells the format from a name such as a.lp or A.MPS.gz.
func FormatOf(path string) (format Format, ok bool) {
	name := strings.TrimSuffix(strings.ToLower(path), ".gz")
	format = Format(strings.TrimPrefix(filepath.Ext(name), "."))
	return format, format == LP || format == MPS
}

// File is what a model file holds.
type File struct {
	// Model has two rows for a range. The Source of each of its constraints is an
	// index into Lines.
	Model *milp.Model

	Lines []int // where each constraint of the file starts

	// Constraints counts the linear constraints as solvers do: a range is one.
	Constraints int

	// Notes say how flare read what solvers read in different ways.
	Notes []string
}

// Parse reads the text of a file. name stands for the file in errors, which are of
// type *textfile.Error.
func Parse(name string, format Format, text string) (*File, error) {
	text = strings.TrimSuffix(text, "\x1a") // DOS ends a file with this
	if strings.TrimSpace(text) == "" {
		return nil, textfile.Errorf(name, 0, "the file is empty; write the model to it again")
	}
	if format == MPS {
		return parseMPS(name, text)
	}
	return parseLP(name, text)
}
