package export

import (
	"io"

	"flare/milp"
	"flare/milp/rat"
)

// MPS writes the model in the free MPS format. The file always minimizes, so for
// a model that maximizes it holds the negated objective: CBC ignores an OBJSENSE
// section, and GLPK refuses one.
func MPS(to io.Writer, model *milp.Model) error {
	w := newWriter(to, model)
	if w.Objective.Maximize {
		w.printf("* The model maximizes. This file minimizes its negated objective.\n")
	}
	w.printf("NAME %s FREE\nROWS\n N obj\n", w.Name) // FREE is for CBC
	for i, row := range w.allRows() {
		w.printf(" %c %s\n", "LGE"[row.Sense], w.rowNames[i])
	}
	w.printf("COLUMNS\n")
	w.mpsColumns()
	w.printf("RHS\n")
	for i, row := range w.allRows() {
		if !row.RHS.IsZero() {
			w.printf(" RHS %s %s\n", w.rowNames[i], w.number(row.RHS))
		}
	}
	w.printf("BOUNDS\n")
	switches := w.switches()
	for i, c := range w.Columns {
		if switches[i] {
			w.printf(" BV BND %s\n", c.Name)
		} else {
			w.mpsBounds(c)
		}
	}
	w.mpsGeneral()
	w.printf("ENDATA\n")
	return w.finish()
}

func (w *writer) mpsGeneral() {
	if len(w.SOS) > 0 {
		w.printf("SOS\n")
	}
	for i, set := range w.SOS {
		w.printf(" S%d sos#%d\n", set.Type, i+1)
		for at, column := range set.Columns {
			w.printf("    %s %d\n", w.Columns[column].Name, at+1)
		}
	}
	if len(w.Indicators) > 0 {
		w.printf("INDICATORS\n")
	}
	for i, c := range w.Indicators {
		w.printf(" IF %s %s %d\n", w.rowNames[len(w.Rows)+i], w.Columns[c.Column].Name, trigger(c))
	}
}

func (w *writer) mpsColumns() {
	type cell struct {
		row  string
		coef rat.Rat
	}
	cells := make([][]cell, len(w.Columns))
	for _, term := range w.Objective.Terms {
		if w.Objective.Maximize {
			term.Coef = term.Coef.Neg()
		}
		cells[term.Column] = []cell{{"obj", term.Coef}}
	}
	for i, row := range w.allRows() {
		for _, term := range row.Terms {
			cells[term.Column] = append(cells[term.Column], cell{w.rowNames[i], term.Coef})
		}
	}
	for i, c := range w.Columns {
		if c.Integer && (i == 0 || !w.Columns[i-1].Integer) {
			w.printf(" MARKER 'MARKER' 'INTORG'\n")
		}
		if cells[i] == nil {
			cells[i] = []cell{{row: "obj"}}
		}
		for _, cell := range cells[i] {
			w.printf(" %s %s %s\n", c.Name, cell.row, w.number(cell.coef))
		}
		if c.Integer && (i == len(w.Columns)-1 || !w.Columns[i+1].Integer) {
			w.printf(" MARKER 'MARKER' 'INTEND'\n")
		}
	}
}

// mpsBounds states both bounds, since readers differ on an integer's defaults.
func (w *writer) mpsBounds(c milp.Column) {
	if !c.Lower.Finite && !c.Upper.Finite {
		w.printf(" FR BND %s\n", c.Name)
		return
	}
	if c.Lower.Finite {
		w.printf(" LO BND %s %s\n", c.Name, w.number(c.Lower.Value))
	} else {
		w.printf(" MI BND %s\n", c.Name)
	}
	switch {
	case c.Semi:
		w.printf(" SC BND %s %s\n", c.Name, w.number(c.Upper.Value))
	case c.Upper.Finite:
		w.printf(" UP BND %s %s\n", c.Name, w.number(c.Upper.Value))
	default:
		w.printf(" PL BND %s\n", c.Name)
	}
}
