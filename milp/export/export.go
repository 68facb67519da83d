// Package export writes a model as an LP or an MPS file, in the part of each
// format on which HiGHS, CBC, GLPK, SCIP and Gurobi agree. Numbers are rounded to
// the nearest float64, as every reader of these formats would round them.
package export

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// writer holds a portable copy of a model, with the names that the file uses.
type writer struct {
	*bufio.Writer
	milp.Model
	rowNames []string
	err      error
}

func newWriter(w io.Writer, model *milp.Model) *writer {
	out := &writer{Writer: bufio.NewWriter(w), Model: portable(model)}
	if model.HasGeneral() {
		out.err = fmt.Errorf("general constraints cannot be written")
	}
	counts := map[int]int{}
	for _, row := range out.Rows {
		source := max(row.Source+1, 0)
		counts[source]++
		out.rowNames = append(out.rowNames, fmt.Sprintf("c%d_%d", source, counts[source]))
	}
	return out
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

// portable restates what some reader refuses or misreads. The model's own
// columns and rows keep their places.
func portable(model *milp.Model) milp.Model {
	m := *model
	m.Name, m.Columns, m.Rows = legalName(m.Name), slices.Clone(m.Columns), slices.Clip(m.Rows)
	one := rat.Int(1)
	// Readers differ on the sign of a constant in MPS, and GLPK takes none in LP.
	if constant := m.Objective.Constant; !constant.IsZero() || len(m.Columns) == 0 {
		m.Objective.Terms = append(slices.Clip(m.Objective.Terms), milp.Term{Column: len(m.Columns), Coef: constant})
		m.Columns = append(m.Columns, milp.Column{Name: "constant", Lower: milp.At(one), Upper: milp.At(one)})
	}
	taken := map[string]bool{}
	for i := range m.Columns {
		c := &m.Columns[i]
		for c.Name = legalName(c.Name); taken[c.Name]; {
			c.Name += "#" + strconv.Itoa(i)
		}
		taken[c.Name] = true
		if c.Integer {
			c.Lower.Value, c.Upper.Value = c.Lower.Value.Ceil(), c.Upper.Value.Floor()
		}
		if c.Lower.Finite && c.Upper.Finite && c.Upper.Value.Less(c.Lower.Value) {
			m.Rows = append(m.Rows, milp.Row{Terms: []milp.Term{{Column: i, Coef: one}}, RHS: c.Upper.Value, Source: -1})
			c.Upper = milp.Bound{}
		}
	}
	if len(m.Rows) == 0 {
		m.Rows = []milp.Row{{Source: -1}}
	}
	return m
}

const reserved = ` bin binaries binary bound bounds e end free gen general generals int integer integers max maximise
	maximize maximum min minimise minimize minimum obj s.t. semi semis sos st st. subject such that to `

// legalName turns x[0,1] into x(0,1), and keeps clear of keywords and numbers.
func legalName(name string) string {
	const maxLength = 80
	name = strings.Map(func(r rune) rune {
		switch {
		case r == '[':
			return '('
		case r == ']':
			return ')'
		case r < 128 && (r|0x20 >= 'a' && r|0x20 <= 'z' || strings.ContainsRune("0123456789(),.", r)):
			return r
		}
		return '_'
	}, name)
	name = name[:min(len(name), maxLength)]
	lower := strings.ToLower(name)
	if name == "" || strings.ContainsAny(name[:1], "0123456789(),.") || slices.Contains(strings.Fields(reserved), lower) ||
		strings.HasPrefix(lower, "inf") || strings.HasPrefix(lower, "nan") ||
		lower[0] == 'e' && strings.ContainsAny(lower[1:2], "0123456789") {
		return "_" + name
	}
	return name
}
