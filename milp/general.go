package milp

import (
	"errors"
	"fmt"
	"slices"

	"flare/milp/rat"
)

// Indicator says that a column is 0 or 1, and that Row holds where it is 1, or
// where it is 0 if When is false. The row carries the name and the source.
type Indicator struct {
	Column int
	When   bool
	Row    Row
}

// Active reports whether the indicator's column asks for its row at p.
func (c *Indicator) Active(p Point) bool { return p[c.Column].IsZero() != c.When }

// Holds reports whether p satisfies the indicator.
func (c *Indicator) Holds(p Point) bool {
	if value := p[c.Column]; !value.IsZero() && !value.Equal(rat.Int(1)) {
		return false
	}
	return !c.Active(p) || c.Row.Holds(p)
}

// SOS is a special ordered set. Of type 1, at most one of its columns is not 0.
// Of type 2, at most two are, and they are neighbours.
type SOS struct {
	Type    int
	Columns []int // in the order of their weights, each once
	Source  int   // as in a Row
	Name    string
}

// Holds reports whether p satisfies the set.
func (s *SOS) Holds(p Point) bool {
	return s.admits(func(column int) bool { return !p[column].IsZero() })
}

func (s *SOS) admits(nonzero func(column int) bool) bool {
	first := slices.IndexFunc(s.Columns, nonzero)
	return first < 0 || !slices.ContainsFunc(s.Columns[min(first+s.Type, len(s.Columns)):], nonzero)
}

// HasGeneral reports whether the model has a constraint that is neither a row, a
// bound nor integrality.
func (m *Model) HasGeneral() bool {
	return len(m.Indicators) > 0 || len(m.SOS) > 0 || slices.ContainsFunc(m.Columns, func(c Column) bool { return c.Semi })
}

// Hull returns bounds that hold all of the column's values, the 0 of a
// semi-continuous one included.
func (c *Column) Hull() (lower, upper Bound) {
	lower, upper = c.Lower, c.Upper
	if c.Semi && lower.Value.Sign() > 0 {
		lower.Value = rat.Rat{}
	}
	if c.Semi && upper.Value.Sign() < 0 {
		upper.Value = rat.Rat{}
	}
	return lower, upper
}

// IsBinary reports whether the column can take no value but 0 and 1.
func (c *Column) IsBinary() bool {
	lower, upper := c.Hull()
	return c.Integer && lower.Finite && upper.Finite && rat.Int(-1).Less(lower.Value) && upper.Value.Less(rat.Int(2))
}

// MakeBinary takes from the column every value but 0 and 1.
func (c *Column) MakeBinary() {
	c.Integer = true
	if !c.Lower.Finite || c.Lower.Value.Sign() < 0 {
		c.Lower = At(rat.Rat{})
	}
	if one := rat.Int(1); !c.Upper.Finite || one.Less(c.Upper.Value) {
		c.Upper = At(one)
	}
}

// RequireBinary is for a reader to call on an indicator's column, and on the
// operands of an and or an or. Gurobi's manual says that they become binary, but
// its solver may use their wider bounds, so such a model has no sure meaning.
func (m *Model) RequireBinary(columns ...int) error {
	for _, column := range columns {
		lower, upper := m.Columns[column].Hull()
		if !lower.Finite || !upper.Finite || lower.Value.Sign() < 0 || rat.Int(1).Less(upper.Value) {
			return fmt.Errorf("%s is used as true or false here, but its bounds go beyond 0 and 1; make it binary", m.Columns[column].Name)
		}
	}
	return nil
}

// Label is the name and the source of all that one general constraint adds.
type Label struct {
	Name   string
	Source int
}

// AddIndicator requires the row wherever a column is 1, or 0 if when is false.
// That makes the column binary.
func (m *Model) AddIndicator(column int, when bool, row Row) {
	m.Columns[column].MakeBinary()
	m.Indicators = append(m.Indicators, Indicator{Column: column, When: when, Row: row})
}

// AddSOS adds a set of type 1 or 2. The weights only order its columns; if they
// are nil, the columns are in order already.
func (m *Model) AddSOS(label Label, sosType int, columns []int, weights []rat.Rat) error {
	if sosType != 1 && sosType != 2 {
		return fmt.Errorf("an SOS has type 1 or 2, not %d", sosType)
	}
	sorted := slices.Sorted(slices.Values(columns))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			return fmt.Errorf("%s is in this SOS twice; list it once", m.Columns[sorted[i]].Name)
		}
	}
	ordered := slices.Clone(columns)
	if weights != nil {
		if len(weights) != len(columns) {
			return fmt.Errorf("this SOS has %d variables and %d weights; give each variable one", len(columns), len(weights))
		}
		members := make([]Term, len(columns))
		for i, column := range columns {
			members[i] = Term{column, weights[i]}
		}
		slices.SortStableFunc(members, func(a, b Term) int { return a.Coef.Cmp(b.Coef) })
		for i, member := range members {
			if sosType == 2 && i > 0 && member.Coef.Equal(members[i-1].Coef) {
				return errors.New("two variables of this SOS2 have the same weight, which leaves their order open; give each its own")
			}
			ordered[i] = member.Column
		}
	}
	m.SOS = append(m.SOS, SOS{Type: sosType, Columns: ordered, Source: label.Source, Name: label.Name})
	return nil
}
