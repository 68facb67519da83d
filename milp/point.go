package milp

import (
	"slices"

	"flare/milp/rat"
)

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
	if c.Semi && value.IsZero() {
		return true
	}
	return (!c.Integer || value.IsInt()) &&
		(!c.Lower.Finite || !value.Less(c.Lower.Value)) &&
		(!c.Upper.Finite || !c.Upper.Value.Less(value))
}

// Feasible reports whether p satisfies every domain and constraint of the model.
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
	for i := range m.Indicators {
		if !m.Indicators[i].Holds(p) {
			return false
		}
	}
	for i := range m.SOS {
		if !m.SOS[i].Holds(p) {
			return false
		}
	}
	return true
}

// ImprovesForever reports whether a step along ray keeps every feasible point
// feasible, and improves the objective. With general constraints a ray may suit
// only some points, which ImprovesFrom tests.
func (m *Model) ImprovesForever(objective Objective, ray Point) bool {
	if !m.improvesRelaxation(objective, ray) {
		return false
	}
	for i := range m.Columns {
		if m.Columns[i].Semi && !ray[i].IsZero() {
			return false
		}
	}
	for i := range m.Indicators {
		if c := &m.Indicators[i]; !ray[c.Column].IsZero() || !c.Row.recedes(ray) {
			return false
		}
	}
	for _, set := range m.SOS {
		if slices.ContainsFunc(set.Columns, func(column int) bool { return !ray[column].IsZero() }) {
			return false
		}
	}
	return true
}

// ImprovesFrom reports whether start is feasible, stays so after any number of
// steps along ray, and improves the objective with each. The model is then
// unbounded.
func (m *Model) ImprovesFrom(objective Objective, start, ray Point) bool {
	if !m.Feasible(start) || !m.improvesRelaxation(objective, ray) {
		return false
	}
	for i, column := range m.Columns {
		column.Semi = false // one that moves has to start within its bounds
		if !ray[i].IsZero() && !column.Admits(start[i]) {
			return false
		}
	}
	for i := range m.Indicators {
		if c := &m.Indicators[i]; !ray[c.Column].IsZero() || c.Active(start) && !c.Row.recedes(ray) {
			return false
		}
	}
	for i := range m.SOS {
		if !m.SOS[i].admits(func(column int) bool { return !start[column].IsZero() || !ray[column].IsZero() }) {
			return false
		}
	}
	return true
}

// improvesRelaxation tests a ray against all but the general constraints.
func (m *Model) improvesRelaxation(objective Objective, ray Point) bool {
	if len(ray) != len(m.Columns) {
		return false
	}
	for i, column := range m.Columns {
		sign := ray[i].Sign()
		if column.Integer && !ray[i].IsInt() || sign < 0 && column.Lower.Finite || sign > 0 && column.Upper.Finite {
			return false
		}
	}
	for i := range m.Rows {
		if !m.Rows[i].recedes(ray) {
			return false
		}
	}
	gain := ray.Sum(objective.Terms).Sign()
	return objective.Maximize && gain > 0 || !objective.Maximize && gain < 0
}

// recedes reports whether a step along ray keeps the row true wherever it is.
func (r *Row) recedes(ray Point) bool { return r.Sense.Holds(ray.Sum(r.Terms), rat.Rat{}) }
