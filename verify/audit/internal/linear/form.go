// Package linear holds statements about the points of one instance, as linear
// comparisons joined by and and or, and finds points that satisfy them.
//
// A value that is linear only piece by piece, such as a maximum or a floor, gets
// a column of its own that a formula defines. Every point has exactly one value
// for such a column, so a statement and its negation share the definition.
package linear

import (
	"flare/milp"
	"flare/milp/rat"
)

var one = rat.Int(1)

// Form is a constant plus multiples of columns. It does not change once built.
type Form struct {
	Terms    []milp.Term // by ascending column, none of them zero
	Constant rat.Rat
}

// Constant returns a form with no columns.
func Constant(value rat.Rat) Form { return Form{Constant: value} }

// Of returns a column as a form.
func Of(column int) Form { return Form{Terms: []milp.Term{{Column: column, Coef: one}}} }

// IsConstant reports whether the form has no columns.
func (f Form) IsConstant() bool { return len(f.Terms) == 0 }

// Add returns f + g.
func (f Form) Add(g Form) Form {
	sum := Form{Terms: f.Terms, Constant: f.Constant.Add(g.Constant)}
	if len(f.Terms) == 0 {
		sum.Terms = g.Terms
	}
	if len(f.Terms) == 0 || len(g.Terms) == 0 {
		return sum
	}
	x, y := f.Terms, g.Terms
	terms := make([]milp.Term, 0, len(x)+len(y))
	for len(x) > 0 && len(y) > 0 {
		switch {
		case x[0].Column < y[0].Column:
			terms, x = append(terms, x[0]), x[1:]
		case x[0].Column > y[0].Column:
			terms, y = append(terms, y[0]), y[1:]
		default:
			if coef := x[0].Coef.Add(y[0].Coef); !coef.IsZero() {
				terms = append(terms, milp.Term{Column: x[0].Column, Coef: coef})
			}
			x, y = x[1:], y[1:]
		}
	}
	sum.Terms = append(append(terms, x...), y...)
	return sum
}

// Scale returns f times a number.
func (f Form) Scale(by rat.Rat) Form {
	switch {
	case by.IsZero():
		return Form{}
	case by.Equal(one):
		return f
	case f.IsConstant():
		return Constant(f.Constant.Mul(by))
	}
	terms := make([]milp.Term, len(f.Terms))
	for i, term := range f.Terms {
		terms[i] = milp.Term{Column: term.Column, Coef: term.Coef.Mul(by)}
	}
	return Form{terms, f.Constant.Mul(by)}
}

// Neg returns -f.
func (f Form) Neg() Form { return f.Scale(rat.Int(-1)) }

// Sub returns f - g.
func (f Form) Sub(g Form) Form { return f.Add(g.Neg()) }

// At returns the form's value at a point.
func (f Form) At(point milp.Point) rat.Rat { return point.Sum(f.Terms).Add(f.Constant) }
