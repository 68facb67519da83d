// Package matching checks, in exact arithmetic, that two models are the same up to
// order, names and the scaling of rows. It is given the correspondence, and shares no
// code with the search that finds one.
//
// If the check passes, renumbering the columns takes A's feasible points onto B's, and
// keeps the objective's value, with a maximized one counted as its negation.
package matching

import (
	"errors"
	"fmt"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// Matching gives the index in B of each column and each constraint of A. Constraints
// are counted through the rows, then the indicators, then the sets.
type Matching struct {
	Columns     []int `json:"columns"`
	Constraints []int `json:"constraints"`
}

// Check returns nil if the matching shows the models to be the same, and otherwise the
// first place where it does not.
func (m Matching) Check(a, b *milp.Model) error {
	rows, indicators := len(a.Rows), len(a.Indicators)
	switch {
	case len(a.Columns) != len(b.Columns) || !isPermutation(m.Columns, len(a.Columns)):
		return errors.New("the variables are not paired one to one")
	case rows != len(b.Rows) || indicators != len(b.Indicators) || len(a.SOS) != len(b.SOS) || !isPermutation(m.Constraints, rows+indicators+len(a.SOS)):
		return errors.New("the constraints are not paired one to one")
	}
	for i, partner := range m.Columns {
		x, y := &a.Columns[i], &b.Columns[partner]
		if x.Integer != y.Integer || x.Semi != y.Semi || !x.Lower.Equal(y.Lower) || !x.Upper.Equal(y.Upper) {
			return fmt.Errorf("the variables %s of A and %s of B differ in type or bounds", x.Name, y.Name)
		}
	}
	c := checker{columns: m.Columns, coefs: make([]rat.Rat, len(b.Columns))}
	if !c.sameObjective(&a.Objective, &b.Objective) {
		return errors.New("the objectives differ")
	}
	for i, partner := range m.Constraints {
		var same bool
		switch sets := rows + indicators; {
		case i < rows && partner < rows:
			same = c.sameRow(&a.Rows[i], &b.Rows[partner])
		case i >= sets && partner >= sets:
			same = c.sameSet(&a.SOS[i-sets], &b.SOS[partner-sets])
		case min(i, partner) >= rows && max(i, partner) < sets:
			x, y := &a.Indicators[i-rows], &b.Indicators[partner-rows]
			same = m.Columns[x.Column] == y.Column && x.When == y.When && c.sameRow(&x.Row, &y.Row)
		}
		if !same {
			return fmt.Errorf("the constraints %d of A and %d of B differ", i+1, partner+1)
		}
	}
	return nil
}

func isPermutation(list []int, count int) bool {
	seen := make([]bool, count)
	for _, i := range list {
		if i < 0 || i >= count || seen[i] {
			return false
		}
		seen[i] = true
	}
	return len(list) == count
}

type checker struct {
	columns []int
	coefs   []rat.Rat // by column of B; all 0 between calls
}

// proportional reports whether B's sum is A's times scale. If scale is 0 it finds the
// factor, which is 0 only if both sums are.
func (c *checker) proportional(a, b []milp.Term, scale rat.Rat) (rat.Rat, bool) {
	for _, term := range b {
		c.coefs[term.Column] = c.coefs[term.Column].Add(term.Coef)
	}
	same := true
	for _, term := range a {
		coef := &c.coefs[c.columns[term.Column]]
		if term.Coef.IsZero() {
			continue
		}
		if scale.IsZero() {
			scale = coef.Div(term.Coef)
		}
		same = same && !scale.IsZero() && term.Coef.Mul(scale).Equal(*coef)
		*coef = rat.Rat{}
	}
	for _, term := range b {
		same = same && c.coefs[term.Column].IsZero()
		c.coefs[term.Column] = rat.Rat{}
	}
	return scale, same
}

func (c *checker) sameObjective(a, b *milp.Objective) bool {
	sign := rat.Int(1)
	if a.Maximize != b.Maximize {
		sign = rat.Int(-1)
	}
	_, same := c.proportional(a.Terms, b.Terms, sign)
	return same && a.Constant.Mul(sign).Equal(b.Constant)
}

func (c *checker) sameRow(a, b *milp.Row) bool {
	scale, same := c.proportional(a.Terms, b.Terms, rat.Rat{})
	switch {
	case !same:
		return false
	case scale.IsZero(): // neither has a variable
		return a.Sense.Holds(rat.Rat{}, a.RHS) == b.Sense.Holds(rat.Rat{}, b.RHS)
	case !a.RHS.Mul(scale).Equal(b.RHS):
		return false
	case a.Sense == milp.Equal || b.Sense == milp.Equal:
		return a.Sense == b.Sense
	}
	return (a.Sense == b.Sense) == (scale.Sign() > 0)
}

// sameSet takes a set of type 1 in any order, and one of type 2 from either end.
func (c *checker) sameSet(a, b *milp.SOS) bool {
	mapped := make([]int, len(a.Columns))
	for i, column := range a.Columns {
		mapped[i] = c.columns[column]
	}
	switch {
	case a.Type != b.Type:
		return false
	case a.Type == 1:
		slices.Sort(mapped)
		return slices.Equal(mapped, slices.Sorted(slices.Values(b.Columns)))
	case slices.Equal(mapped, b.Columns):
		return true
	}
	slices.Reverse(mapped)
	return slices.Equal(mapped, b.Columns)
}
