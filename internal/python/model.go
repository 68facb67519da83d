package python

import (
	"cmp"
	"fmt"
	"math"

	"flare/dataset/snippet"
	"flare/milp"
	"flare/milp/rat"
)

// The types of model.py. A term is a column and its coefficient, and a product is
// two columns and theirs.
type (
	wireModel struct {
		Columns   []wireColumn
		Rows      []wireRow
		General   []wireGeneral
		Objective wireSum
		Maximize  bool
	}
	wireColumn struct {
		Name          string
		Lower, Upper  float64
		Integer, Semi bool
	}
	wireSum struct {
		Terms    [][2]float64
		Products [][3]float64
		Constant float64
	}
	wireRow struct {
		Name         string
		Line         int
		Lower, Upper float64
		Body         wireSum
	}
	wireGeneral struct {
		Kind, Name string
		Line       int
		Result     int
		Operands   []int
		Constant   float64
		Xs, Ys     []float64
		When       bool
		Row        wireRow
	}
)

// infinite is the size from which Gurobi and HiGHS take a bound or a right-hand
// side for no limit. unbounded is how the shim sends a true infinity.
const (
	infinite  = 1e20
	unbounded = 1e100
)

// converter makes a milp.Model of what the shim sends. It keeps the first error.
type converter struct {
	file      string
	solveLine int
	line      int // of what is being converted, or 0

	model   milp.Model
	inexact string
	err     error
}

func (c *converter) convert(w *wireModel) error {
	for _, column := range w.Columns {
		c.addColumn(column)
	}
	// These make their columns binary, which the products below may rely on.
	var costs []milp.Term
	for _, general := range w.General {
		c.line = general.Line
		if general.Kind == "cost" {
			general.Result = c.model.AddAuxiliary(milp.Column{Name: "pwl"})
			costs = append(costs, milp.Term{Column: general.Result, Coef: rat.Int(1)})
		}
		c.check(c.addGeneral(general))
	}
	for _, row := range w.Rows {
		c.line = row.Line
		c.model.Rows = append(c.model.Rows, c.rows(row)...)
	}
	c.line = 0
	terms := milp.Merge(append(c.terms(w.Objective, ""), costs...))
	c.model.Objective = milp.Objective{Terms: terms, Constant: c.number(w.Objective.Constant), Maximize: w.Maximize}
	return c.err
}

func (c *converter) check(err error) {
	if err != nil {
		c.fail(snippet.ErrUnsupported, err.Error())
	}
}

func (c *converter) fail(kind error, message string) {
	if c.err == nil {
		c.err = &Error{File: c.file, Line: cmp.Or(c.line, c.solveLine), Message: message, kind: kind}
	}
}

func (c *converter) label(name string) milp.Label {
	return milp.Label{Name: name, Source: cmp.Or(c.line, -1)}
}

func (c *converter) number(x float64) rat.Rat {
	if math.Abs(x) >= unbounded {
		c.fail(nil, "the model has an infinite coefficient")
	}
	r, exact := rational(x)
	if !exact && c.inexact == "" {
		c.inexact = fmt.Sprintf("%s: %v may be a rounded number", place(c.file, c.line), x)
	}
	return r
}

func (c *converter) numbers(xs []float64) []rat.Rat {
	all := make([]rat.Rat, len(xs))
	for i, x := range xs {
		all[i] = c.number(x)
	}
	return all
}

func (c *converter) bound(x float64) milp.Bound {
	if math.Abs(x) >= infinite {
		return milp.Bound{}
	}
	return milp.At(c.number(x))
}

// impossible is a row that no point satisfies.
func (c *converter) impossible(name string) milp.Row {
	return milp.Row{RHS: rat.Int(-1), Name: name, Source: c.label(name).Source}
}

func (c *converter) addColumn(w wireColumn) {
	if w.Lower >= infinite || w.Upper <= -infinite {
		c.model.Rows = append(c.model.Rows, c.impossible(w.Name))
	}
	column := milp.Column{Name: w.Name, Integer: w.Integer, Semi: w.Semi, Lower: c.bound(w.Lower), Upper: c.bound(w.Upper)}
	c.model.Columns = append(c.model.Columns, column)
}

func (c *converter) terms(sum wireSum, name string) []milp.Term {
	terms := make([]milp.Term, 0, len(sum.Terms))
	for _, term := range sum.Terms {
		terms = append(terms, milp.Term{Column: int(term[0]), Coef: c.number(term[1])})
	}
	for _, product := range sum.Products {
		column, err := c.model.AddProduct(c.label(name), int(product[0]), int(product[1]))
		c.check(err)
		terms = append(terms, milp.Term{Column: column, Coef: c.number(product[2])})
	}
	return milp.Merge(terms)
}

// rows states "lower <= body <= upper" in no, one or two rows.
func (c *converter) rows(w wireRow) []milp.Row {
	// PuLP moves the right-hand side into the body.
	if constant := w.Body.Constant; math.Abs(constant) >= infinite {
		w.Lower, w.Upper, w.Body.Constant = shifted(w.Lower, constant), shifted(w.Upper, constant), 0
	}
	if w.Lower >= infinite || w.Upper <= -infinite {
		return []milp.Row{c.impossible(w.Name)}
	}
	terms, constant := c.terms(w.Body, w.Name), c.number(w.Body.Constant)
	var rows []milp.Row
	add := func(sense milp.Sense, side float64) {
		if bound := c.bound(side); bound.Finite {
			rows = append(rows, milp.Row{Terms: terms, Sense: sense, RHS: bound.Value.Sub(constant), Name: w.Name, Source: c.label(w.Name).Source})
		}
	}
	if w.Lower == w.Upper {
		add(milp.Equal, w.Lower)
	} else {
		add(milp.GreaterEqual, w.Lower)
		add(milp.LessEqual, w.Upper)
	}
	return rows
}

func shifted(side, constant float64) float64 {
	if math.Abs(side) >= unbounded {
		return side
	}
	return side - constant
}

func (c *converter) addGeneral(w wireGeneral) error {
	m, label := &c.model, c.label(w.Name)
	switch w.Kind {
	case "indicator":
		c.check(m.RequireBinary(w.Result))
		for _, row := range c.rows(w.Row) {
			m.AddIndicator(w.Result, w.When, row)
		}
	case "abs":
		m.AddAbs(label, w.Result, w.Operands[0])
	case "and":
		c.check(m.RequireBinary(w.Operands...))
		m.AddAnd(label, w.Result, w.Operands)
	case "or":
		c.check(m.RequireBinary(w.Operands...))
		m.AddOr(label, w.Result, w.Operands)
	case "min":
		return m.AddMin(label, w.Result, w.Operands, c.bound(w.Constant))
	case "max":
		return m.AddMax(label, w.Result, w.Operands, c.bound(w.Constant))
	case "sos1":
		return m.AddSOS(label, 1, w.Operands, c.numbers(w.Xs))
	case "sos2":
		return m.AddSOS(label, 2, w.Operands, c.numbers(w.Xs))
	case "piecewise", "cost":
		return m.AddPiecewise(label, w.Operands[0], w.Result, c.numbers(w.Xs), c.numbers(w.Ys))
	default:
		return fmt.Errorf("a general constraint of the kind %q is not supported", w.Kind)
	}
	return nil
}
