package milp

import (
	"errors"
	"fmt"
	"slices"

	"flare/milp/rat"
)

// The functions of this file state Gurobi's general constraints with rows,
// indicators, sets and auxiliary columns. None uses a big-M, so each is exact
// whatever the bounds. They read the columns' bounds and types: call them once
// those are final.

// AddAuxiliary appends a column, marks it, and returns its index. Its name is
// made unique by that index.
func (m *Model) AddAuxiliary(column Column) int {
	index := len(m.Columns)
	column.Name, column.Auxiliary = fmt.Sprintf("_%s%d", column.Name, index), true
	m.Columns = append(m.Columns, column)
	return index
}

func plus(column int) Term  { return Term{column, rat.Int(1)} }
func minus(column int) Term { return Term{column, rat.Int(-1)} }

func nonnegative(name string) Column { return Column{Name: name, Lower: At(rat.Rat{})} }

func binary(name string) Column {
	return Column{Name: name, Integer: true, Lower: At(rat.Rat{}), Upper: At(rat.Int(1))}
}

// row makes a row of terms in which a column may appear more than once.
func (l Label) row(sense Sense, rhs rat.Rat, terms ...Term) Row {
	return Row{Terms: Merge(terms), Sense: sense, RHS: rhs, Source: l.Source, Name: l.Name}
}

// Merge sorts terms by column, adds up those of one column, and drops zeros. It
// works in place.
func Merge(terms []Term) []Term {
	slices.SortFunc(terms, func(a, b Term) int { return a.Column - b.Column })
	merged := terms[:0]
	for _, term := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].Column == term.Column {
			merged[last].Coef = merged[last].Coef.Add(term.Coef)
		} else {
			merged = append(merged, term)
		}
	}
	return slices.DeleteFunc(merged, func(term Term) bool { return term.Coef.IsZero() })
}

// AddAbs requires result = |operand|.
func (m *Model) AddAbs(label Label, result, operand int) {
	positive, negative := m.AddAuxiliary(nonnegative("pos")), m.AddAuxiliary(nonnegative("neg"))
	m.Rows = append(m.Rows,
		label.row(Equal, rat.Rat{}, plus(operand), minus(positive), plus(negative)),
		label.row(Equal, rat.Rat{}, plus(result), minus(positive), minus(negative)))
	m.SOS = append(m.SOS, SOS{Type: 1, Columns: []int{positive, negative}, Source: label.Source, Name: label.Name})
}

// AddMax requires result to be the greatest of the operands and, if it is
// finite, the constant.
func (m *Model) AddMax(label Label, result int, operands []int, constant Bound) error {
	return m.addExtreme(label, GreaterEqual, LessEqual, result, operands, constant)
}

// AddMin requires result to be the least of the operands and, if it is finite,
// the constant.
func (m *Model) AddMin(label Label, result int, operands []int, constant Bound) error {
	return m.addExtreme(label, LessEqual, GreaterEqual, result, operands, constant)
}

// addExtreme puts result beyond every operand, and within the one that is picked.
func (m *Model) addExtreme(label Label, beyond, within Sense, result int, operands []int, constant Bound) error {
	if len(operands) == 0 && !constant.Finite {
		return errors.New("a minimum or maximum of nothing has no value; give it a variable or a constant")
	}
	var picks []Term
	compare := func(rhs rat.Rat, terms ...Term) {
		pick := m.AddAuxiliary(binary("pick"))
		picks = append(picks, plus(pick))
		m.Rows = append(m.Rows, label.row(beyond, rhs, slices.Clone(terms)...))
		m.AddIndicator(pick, true, label.row(within, rhs, terms...))
	}
	for _, operand := range operands {
		compare(rat.Rat{}, plus(result), minus(operand))
	}
	if constant.Finite {
		compare(constant.Value, plus(result))
	}
	m.Rows = append(m.Rows, label.row(Equal, rat.Int(1), picks...))
	return nil
}

// AddAnd requires result to be 1 just where all operands are. That makes them
// all binary.
func (m *Model) AddAnd(label Label, result int, operands []int) {
	m.addLogic(label, LessEqual, GreaterEqual, rat.Int(int64(1-len(operands))), result, operands)
}

// AddOr requires result to be 1 just where some operand is. That makes them
// all binary.
func (m *Model) AddOr(label Label, result int, operands []int) {
	m.addLogic(label, GreaterEqual, LessEqual, rat.Rat{}, result, operands)
}

// addLogic compares result with each operand, and with their sum plus an offset.
func (m *Model) addLogic(label Label, toEach, toSum Sense, offset rat.Rat, result int, operands []int) {
	m.Columns[result].MakeBinary()
	sum := []Term{plus(result)}
	for _, operand := range operands {
		m.Columns[operand].MakeBinary()
		m.Rows = append(m.Rows, label.row(toEach, rat.Rat{}, plus(result), minus(operand)))
		sum = append(sum, minus(operand))
	}
	m.Rows = append(m.Rows, label.row(toSum, offset, sum...))
}

// AddProduct returns a column that equals a times b. One of them must be binary.
func (m *Model) AddProduct(label Label, a, b int) (product int, err error) {
	if !m.Columns[a].IsBinary() {
		a, b = b, a
	}
	switch {
	case !m.Columns[a].IsBinary():
		return 0, fmt.Errorf("the product of %s and %s is quadratic; flare takes a product only if one of its two variables is binary",
			m.Columns[b].Name, m.Columns[a].Name)
	case a == b:
		return a, nil
	case m.Columns[b].IsBinary():
		product = m.AddAuxiliary(binary("product"))
		m.AddAnd(label, product, []int{a, b})
		return product, nil
	}
	orZero := m.Columns[b]
	orZero.Semi = true
	lower, upper := orZero.Hull()
	product = m.AddAuxiliary(Column{Name: "product", Integer: orZero.Integer, Lower: lower, Upper: upper})
	m.AddIndicator(a, true, label.row(Equal, rat.Rat{}, plus(product), minus(b)))
	m.AddIndicator(a, false, label.row(Equal, rat.Rat{}, plus(product)))
	return product, nil
}

// AddPiecewise requires (x, y) to lie on the piecewise-linear function through
// the points (xs[i], ys[i]), with Gurobi's meaning. Points that share an x are a
// jump, where y is one of their values and nothing between. Beyond the ends, the
// first and the last piece go on.
//
// The point is a weighted mean of neighbours in an SOS2. A weight fixed at 0
// parts the two sides of a jump, and a weight at either end, left out of the
// mean, steps along the piece that goes on.
func (m *Model) AddPiecewise(label Label, x, y int, xs, ys []rat.Rat) error {
	before, after, err := m.Columns[x].extensions(xs, ys)
	if err != nil {
		return err
	}
	set := SOS{Type: 2, Source: label.Source, Name: label.Name}
	xSum, ySum, mean := []Term{minus(x)}, []Term{minus(y)}, []Term{}
	weigh := func(column Column, xCoef, yCoef rat.Rat) int {
		weight := m.AddAuxiliary(column)
		set.Columns = append(set.Columns, weight)
		xSum, ySum = append(xSum, Term{weight, xCoef}), append(ySum, Term{weight, yCoef})
		return weight
	}
	if before {
		weigh(nonnegative("before"), xs[0].Sub(xs[1]), ys[0].Sub(ys[1]))
	}
	for i := range xs {
		if i > 0 && xs[i].Equal(xs[i-1]) {
			weigh(Column{Name: "jump", Lower: At(rat.Rat{}), Upper: At(rat.Rat{})}, rat.Rat{}, rat.Rat{})
		}
		mean = append(mean, plus(weigh(nonnegative("weight"), xs[i], ys[i])))
	}
	if last := len(xs) - 1; after {
		weigh(nonnegative("after"), xs[last].Sub(xs[last-1]), ys[last].Sub(ys[last-1]))
	}
	m.Rows = append(m.Rows, label.row(Equal, rat.Rat{}, xSum...), label.row(Equal, rat.Rat{}, ySum...), label.row(Equal, rat.Int(1), mean...))
	m.SOS = append(m.SOS, set)
	return nil
}

// extensions checks the points of a function of the column, and reports whether
// the column can lie before the first of them, and after the last.
func (c *Column) extensions(xs, ys []rat.Rat) (before, after bool, err error) {
	last := len(xs) - 1
	switch {
	case len(xs) != len(ys):
		return false, false, fmt.Errorf("this piecewise-linear function has %d x values and %d y values; give as many of each", len(xs), len(ys))
	case !slices.IsSortedFunc(xs, rat.Rat.Cmp):
		return false, false, errors.New("the x values of this piecewise-linear function decrease; sort its points")
	case last < 1 || xs[0].Equal(xs[last]):
		return false, false, errors.New("a piecewise-linear function needs two points with different x values")
	}
	lower, upper := c.Hull()
	before, after = !lower.Finite || lower.Value.Less(xs[0]), !upper.Finite || xs[last].Less(upper.Value)
	if before && xs[0].Equal(xs[1]) || after && xs[last].Equal(xs[last-1]) {
		return false, false, fmt.Errorf("this piecewise-linear function ends in a jump, so it has no value beyond it; bound %s, or add a point", c.Name)
	}
	return before, after, nil
}
