package export

import (
	"fmt"
	"io"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

const lineWidth = 100

// LP writes the model in the CPLEX LP format. Unless it has a name, row k of
// constraint n is cn_k.
func LP(to io.Writer, model *milp.Model) error {
	w := newWriter(to, model)
	sense := "Minimize"
	if w.Objective.Maximize {
		sense = "Maximize"
	}
	w.printf("\\ %s\n%s\n", w.Name, sense)
	w.sum("obj:", slices.Concat(w.Objective.Terms, w.unused()))
	w.printf("\nSubject To\n")
	for i, row := range w.Rows {
		w.sum(w.rowNames[i]+":", row.Terms)
		w.printf(" %s %s\n", row.Sense, w.number(row.RHS))
	}
	for i, c := range w.Indicators {
		w.sum(fmt.Sprintf("%s: %s = %d ->", w.rowNames[len(w.Rows)+i], w.Columns[c.Column].Name, trigger(c)), c.Row.Terms)
		w.printf(" %s %s\n", c.Row.Sense, w.number(c.Row.RHS))
	}
	w.printf("Bounds\n")
	for _, c := range w.Columns {
		w.lpBounds(c)
	}
	switches := w.switches()
	w.lpList("Binaries", func(i int) bool { return switches[i] })
	w.lpList("Generals", func(i int) bool { return w.Columns[i].Integer && !switches[i] })
	w.lpList("Semi-continuous", func(i int) bool { return w.Columns[i].Semi })
	if len(w.SOS) > 0 {
		w.printf("SOS\n")
	}
	for i, set := range w.SOS {
		w.printf(" sos#%d: S%d ::", i+1, set.Type)
		for at, column := range set.Columns {
			w.printf(" %s:%d", w.Columns[column].Name, at+1)
		}
		w.printf("\n")
	}
	w.printf("End\n")
	return w.finish()
}

// lpList writes a section that lists columns, unless it would be empty.
func (w *writer) lpList(heading string, listed func(column int) bool) {
	heading += "\n"
	for i, c := range w.Columns {
		if listed(i) {
			w.printf("%s %s\n", heading, c.Name)
			heading = ""
		}
	}
}

// unused has a zero term for each column that a reader would not otherwise meet.
func (w *writer) unused() []milp.Term {
	used := make([]bool, len(w.Columns))
	mark := func(terms []milp.Term) {
		for _, term := range terms {
			used[term.Column] = true
		}
	}
	mark(w.Objective.Terms)
	for _, row := range w.allRows() {
		mark(row.Terms)
	}
	var terms []milp.Term
	for column, isUsed := range used {
		if !isUsed {
			terms = append(terms, milp.Term{Column: column})
		}
	}
	return terms
}

func (w *writer) sum(label string, terms []milp.Term) {
	if len(terms) == 0 {
		terms = []milp.Term{{}} // the format has no empty sum
	}
	w.printf(" %s", label)
	width := len(label)
	for i, term := range terms {
		text := w.Columns[term.Column].Name
		if size := term.Coef.Abs(); !size.Equal(rat.Int(1)) {
			text = w.number(size) + " " + text
		}
		if term.Coef.Sign() < 0 {
			text = "- " + text
		} else if i > 0 {
			text = "+ " + text
		}
		width += 1 + len(text)
		if width > lineWidth && i > 0 {
			w.printf("\n  ")
			width = 3 + len(text)
		}
		w.printf(" %s", text)
	}
}

func (w *writer) lpBounds(c milp.Column) {
	lower, upper := w.number(c.Lower.Value), w.number(c.Upper.Value)
	switch {
	case c.Lower.Finite && c.Upper.Finite:
		w.printf(" %s <= %s <= %s\n", lower, c.Name, upper)
	case c.Lower.Finite:
		w.printf(" %s >= %s\n", c.Name, lower)
	case c.Upper.Finite:
		w.printf(" -inf <= %s <= %s\n", c.Name, upper)
	default:
		w.printf(" %s free\n", c.Name)
	}
}
