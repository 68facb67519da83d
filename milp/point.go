package milp

import "flare/milp/rat"

// Point gives each column of a model a value, in the order of Model.Columns.
type Point []rat.Rat

// Sum returns the value of terms at p.
func (p Point) Sum(terms []Term) rat.Rat {
	var sum rat.Rat
	for _, term := range terms {
		if value := p[term.Column]; !value.IsZero() {
			sum = sum.Add(term.Coef.Mul(value))
		}
	}
	return sum
}

// Value returns the objective's value at p.
func (o *Objective) Value(p Point) rat.Rat { return p.Sum(o.Terms).Add(o.Constant) }

// Holds reports whether p satisfies the row.
func (r *Row) Holds(p Point) bool { return r.Sense.Holds(p.Sum(r.Terms), r.RHS) }

// Admits reports whether value is in the column's domain.
func (c *Column) Admits(value rat.Rat) bool {
	return (!c.Integer || value.IsInt()) &&
		(!c.Lower.Finite || !value.Less(c.Lower.Value)) &&
		(!c.Upper.Finite || !c.Upper.Value.Less(value))
}

// Feasible reports whether p satisfies every domain and row of the model.
func (m *Model) Feasible(p Point) bool {
	if len(p) != len(m.Columns) {
		return false
	}
	for i := range m.Columns {
		if !m.Columns[i].Admits(p[i]) {
			return false
		}
	}
	for i := range m.Rows {
		if !m.Rows[i].Holds(p) {
			return false
		}
	}
	return true
}

// ImprovesForever reports whether a step along ray keeps every feasible point
// feasible, and improves the objective.
func (m *Model) ImprovesForever(objective Objective, ray Point) bool {
	for i, column := range m.Columns {
		sign := ray[i].Sign()
		if column.Integer && !ray[i].IsInt() || sign < 0 && column.Lower.Finite || sign > 0 && column.Upper.Finite {
			return false
		}
	}
	for i := range m.Rows {
		if row := &m.Rows[i]; !row.Sense.Holds(ray.Sum(row.Terms), rat.Rat{}) {
			return false
		}
	}
	gain := ray.Sum(objective.Terms).Sign()
	return objective.Maximize && gain > 0 || !objective.Maximize && gain < 0
}
