// Package export writes a model as an LP or an MPS file, in the part of each
// format on which HiGHS, CBC, GLPK, SCIP and Gurobi agree. Numbers are rounded to
// the nearest float64, as every reader of these formats would round them.
//
// General constraints are written as they are, never with a big-M. Of those five
// solvers, only Gurobi and SCIP read them all.
package export

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"flare/milp"
	"flare/milp/rat"
)

// writer holds a portable copy of a model, with the names that the file uses.
type writer struct {
	*bufio.Writer
	milp.Model
	rowNames []string // of the rows, then of the indicators
	err      error
}

func newWriter(w io.Writer, model *milp.Model) *writer {
	out := &writer{Writer: bufio.NewWriter(w), Model: portable(model)}
	counts, taken := map[int]int{}, map[string]bool{}
	for _, row := range out.allRows() {
		source := max(row.Source+1, 0)
		counts[source]++
		name := cmp.Or(row.Name, fmt.Sprintf("c%d_%d", source, counts[source]))
		out.rowNames = append(out.rowNames, uniqueName(name, taken))
	}
	return out
}

// allRows lists the rows, then those of the indicators.
func (w *writer) allRows() []milp.Row {
	rows := slices.Clip(w.Rows)
	for _, c := range w.Indicators {
		rows = append(rows, c.Row)
	}
	return rows
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(w, format, args...) }

func (w *writer) number(r rat.Rat) string {
	x := r.Float64()
	if math.IsInf(x, 0) || x == 0 && !r.IsZero() {
		w.err = fmt.Errorf("the model has a number of %d bits, which is beyond what a solver's file can hold; rescale its data", r.BitLen())
	}
	if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (w *writer) finish() error {
	if w.err != nil {
		return w.err
	}
	return w.Flush()
}

// switches marks the columns of the indicators, which must be declared binary.
func (w *writer) switches() []bool {
	marks := make([]bool, len(w.Columns))
	for _, c := range w.Indicators {
		marks[c.Column] = true
	}
	return marks
}

// trigger is the value of an indicator's column that asks for its row.
func trigger(c milp.Indicator) int {
	if c.When {
		return 1
	}
	return 0
}
