// Package milp defines a mixed-integer linear model with exact rational
// coefficients, which its subpackages write out and solve.
package milp

import "flare/milp/rat"

// Model is one MILP with concrete numbers. Its general constraints are
// Indicators, SOS and the columns that are Semi. Code that reads Rows must read
// those too, or ask HasGeneral first.
type Model struct {
	Name       string
	Columns    []Column
	Rows       []Row
	Objective  Objective
	Indicators []Indicator
	SOS        []SOS
}

// Column is a variable. It is free unless it has a bound.
type Column struct {
	Name         string // such as "x[0,2]"
	Integer      bool
	Lower, Upper Bound

	// Semi lets the column be 0 as well as within its bounds. It is then
	// semi-continuous, or semi-integer.
	Semi bool

	// Auxiliary marks a column that the modeler did not declare: it was added to
	// state a general constraint.
	Auxiliary bool
}

// Bound is an optional limit. The zero value is no limit.
type Bound struct {
	Value  rat.Rat
	Finite bool
}

// At returns the finite bound value.
func At(value rat.Rat) Bound { return Bound{Value: value, Finite: true} }

// Equal reports whether two bounds are the same limit, or both none.
func (b Bound) Equal(other Bound) bool {
	return b.Finite == other.Finite && (!b.Finite || b.Value.Equal(other.Value))
}

// Term is a coefficient times the variable Columns[Column].
type Term struct {
	Column int
	Coef   rat.Rat
}

// Sense relates the two sides of a row.
type Sense uint8

// The senses.
const (
	LessEqual Sense = iota
	GreaterEqual
	Equal
)

// String returns "<=", ">=" or "=".
func (s Sense) String() string { return [...]string{"<=", ">=", "="}[s] }

// Holds reports whether left and right are so related.
func (s Sense) Holds(left, right rat.Rat) bool {
	order := left.Cmp(right)
	return order == 0 || s == LessEqual && order < 0 || s == GreaterEqual && order > 0
}

// Row is the constraint "sum of Terms, Sense, RHS". A column appears at most
// once in Terms. A row without terms is a constant, true or false.
type Row struct {
	Terms []Term
	RHS   rat.Rat
	Sense Sense

	// Source is the index, among the formulation's constraints, of the one that
	// added this row.
	Source int

	Name string // empty unless the modeler gave one
}

// Objective is the sum of Terms and Constant. A column appears at most once.
type Objective struct {
	Terms    []Term
	Constant rat.Rat
	Maximize bool
}

// Status is how a solve ended.
type Status string

// The statuses. Unknown means that a limit was reached first.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	Unknown    Status = "unknown"
)

// IntegerColumns counts the integer variables, binary ones included.
func (m *Model) IntegerColumns() int {
	count := 0
	for i := range m.Columns {
		if m.Columns[i].Integer {
			count++
		}
	}
	return count
}
