package export

import (
	"io"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

const lineWidth = 100

// LP writes the model in the CPLEX LP format. Row k of constraint n is cn_k.
func LP(to io.Writer, model *milp.Model) error {
	w := newWriter(to, model)
	sense := "Minimize"
	if w.Objective.Maximize {
		sense = "Maximize"
	}
	w.printf("\\ %s\n%s\n", w.Name, sense)
	w.sum("obj", slices.Concat(w.Objective.Terms, w.unused()))
	w.printf("\nSubject To\n")
	for i, row := range w.Rows {
		w.sum(w.rowNames[i], row.Terms)
		w.printf(" %s %s\n", row.Sense, w.number(row.RHS))
	}
	w.printf("Bounds\n")
	for _, c := range w.Columns {
		w.lpBounds(c)
	}
	if w.IntegerColumns() > 0 {
		w.printf("Generals\n")
	}
	for _, c := range w.Columns {
		if c.Integer {
			w.printf(" %s\n", c.Name)
		}
	}
	w.printf("End\n")
	return w.finish()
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
	for _, row := range w.Rows {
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
	w.printf(" %s:", label)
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
		if width += 1 + len(text); width > lineWidth && i > 0 {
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
