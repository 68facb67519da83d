package gurobitest

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"flare/milp"
	"flare/milp/exact"
)

const (
	infinite = 1e20
	// tolerance allows for CPython's rounding of a number, and solverTolerance for Gurobi's of an optimum.
	tolerance       = 1e-9
	solverTolerance = 1e-4
)

func near(x, y, tolerance float64) bool {
	return x == y || math.Abs(x-y) <= tolerance*max(1, min(math.Abs(x), math.Abs(y)))
}

// Difference says how a model differs from the answer, or is empty. Columns and
// rows must match in order. General constraints, which flare states in its own
// way, must give the same optimum.
func (a Answer) Difference(ctx context.Context, model *milp.Model) string {
	if a.Error != "" {
		return "Python raises " + a.Error
	}
	own := slices.IndexFunc(model.Columns, func(c milp.Column) bool { return c.Auxiliary })
	if own < 0 {
		own = len(model.Columns)
	}
	switch {
	case own != len(a.Columns) || model.Objective.Maximize != a.Maximize:
		return fmt.Sprintf("got %d columns and maximize %t, want %d and %t", own, model.Objective.Maximize, len(a.Columns), a.Maximize)
	case a.Status != "":
		return a.solvedDifference(ctx, model)
	case own < len(model.Columns) || len(model.Indicators)+len(model.SOS) > 0:
		return "got general constraints, want none"
	case !near(model.Objective.Constant.Float64(), a.Constant, tolerance):
		return fmt.Sprintf("got the constant %v, want %v", model.Objective.Constant, a.Constant)
	}
	costs := floatTerms(model.Objective.Terms)
	for i, c := range model.Columns {
		if got, want := columnOf(c, costs[i]).normal(), a.Columns[i].normal(); !got.equal(want) {
			return fmt.Sprintf("column %d: got %+v, want %+v", i, got, want)
		}
	}
	return rowsDifference(normalRows(rowsOf(model)), normalRows(a.Rows))
}

func rowsDifference(got, want []Row) string {
	for i := range min(len(got), len(want)) {
		if !got[i].equal(want[i]) {
			return fmt.Sprintf("row %d: got %+v, want %+v", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		return fmt.Sprintf("got %d rows, want %d", len(got), len(want))
	}
	return ""
}

// solvedDifference also looks for Gurobi's linear rows, in order, among flare's.
func (a Answer) solvedDifference(ctx context.Context, model *milp.Model) string {
	rows := normalRows(rowsOf(model))
	for i, want := range normalRows(a.Rows) {
		at := slices.IndexFunc(rows, want.equal)
		if at < 0 {
			return fmt.Sprintf("row %d is missing: %+v", i, want)
		}
		rows = rows[at+1:]
	}
	result := exact.Solve(ctx, model, exact.DefaultWork)
	if result.Status != a.Status || a.Status == milp.Optimal && !near(result.Value.Float64(), a.Optimum, solverTolerance) {
		return fmt.Sprintf("got %s with %v, want %s with %v", result.Status, result.Value, a.Status, a.Optimum)
	}
	return ""
}

func floatTerms(terms []milp.Term) map[int]float64 {
	floats := map[int]float64{}
	for _, term := range terms {
		floats[term.Column] += term.Coef.Float64()
	}
	return floats
}

func columnOf(c milp.Column, cost float64) Column {
	result := Column{Lower: -infinite, Upper: infinite, Cost: cost, Type: "C"}
	if c.Lower.Finite {
		result.Lower = c.Lower.Value.Float64()
	}
	if c.Upper.Finite {
		result.Upper = c.Upper.Value.Float64()
	}
	switch {
	case c.Semi && c.Integer:
		result.Type = "N"
	case c.Semi:
		result.Type = "S"
	case c.Integer:
		result.Type = "I"
	}
	return result
}

func (c Column) normal() Column {
	c.Lower, c.Upper = max(c.Lower, -infinite), min(c.Upper, infinite)
	if c.Type == "B" {
		c.Lower, c.Upper, c.Type = max(c.Lower, 0), min(c.Upper, 1), "I"
	}
	if c.Type == "I" || c.Type == "N" {
		c.Lower, c.Upper = math.Ceil(c.Lower-tolerance), math.Floor(c.Upper+tolerance)
	}
	return c
}

func (c Column) equal(d Column) bool {
	return c.Type == d.Type && near(c.Lower, d.Lower, tolerance) && near(c.Upper, d.Upper, tolerance) && near(c.Cost, d.Cost, tolerance)
}

func rowsOf(model *milp.Model) []Row {
	rows := make([]Row, len(model.Rows))
	for i, row := range model.Rows {
		rows[i] = Row{floatTerms(row.Terms), row.Sense.String()[:1], row.RHS.Float64()}
	}
	return rows
}

// normalRows drops the rows that every point meets, and signs each of the others.
func normalRows(rows []Row) []Row {
	var normal []Row
	for _, row := range rows {
		row.Terms = maps.Clone(row.Terms)
		maps.DeleteFunc(row.Terms, func(_ int, coef float64) bool { return near(coef, 0, tolerance) })
		columns := slices.Sorted(maps.Keys(row.Terms))
		if row.Sense == ">" || row.Sense == "=" && len(columns) > 0 && row.Terms[columns[0]] < 0 {
			row.negate()
		}
		switch {
		case row.Sense == "<" && row.RHS >= infinite:
		case len(columns) > 0:
			normal = append(normal, row)
		case !near(row.RHS, 0, tolerance) && (row.Sense == "=" || row.RHS < 0):
			normal = append(normal, Row{Sense: "<", RHS: -1})
		}
	}
	return normal
}

func (r *Row) negate() {
	for column := range r.Terms {
		r.Terms[column] *= -1
	}
	r.RHS = -r.RHS
	if r.Sense == ">" {
		r.Sense = "<"
	}
}

func (r Row) equal(other Row) bool {
	sameNumber := func(x, y float64) bool { return near(x, y, tolerance) }
	return r.Sense == other.Sense && sameNumber(r.RHS, other.RHS) && maps.EqualFunc(r.Terms, other.Terms, sameNumber)
}
