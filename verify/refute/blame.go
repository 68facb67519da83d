package refute

import (
	"context"
	"fmt"
	"slices"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
)

// breach is a part of a model that a point does not meet.
type breach struct {
	name   string
	demand string // with what the point gives instead
}

// constraintName names the constraint that added rows with this source.
func (s *side) constraintName(source int) string {
	if source < 0 || source >= len(s.source.Constraints) {
		return "a row added outside the constraints"
	}
	return nameRow("constraint", s.source.Constraints, source)
}

// boundRows writes a column's bounds as rows.
func boundRows(model *milp.Model, column int) []milp.Row {
	var rows []milp.Row
	terms := []milp.Term{{Column: column, Coef: rat.Int(1)}}
	if lower := model.Columns[column].Lower; lower.Finite {
		rows = append(rows, milp.Row{Terms: terms, Sense: milp.GreaterEqual, RHS: lower.Value})
	}
	if upper := model.Columns[column].Upper; upper.Finite {
		rows = append(rows, milp.Row{Terms: terms, Sense: milp.LessEqual, RHS: upper.Value})
	}
	return rows
}

// maxBreaches keeps a list of breaches short enough to read.
const maxBreaches = 3

// breaches lists what a point does not meet, one row for each constraint.
func (s *side) breaches(point milp.Point) []breach {
	var list []breach
	add := func(b breach) {
		if len(list) < maxBreaches && !slices.ContainsFunc(list, func(old breach) bool { return old.name == b.name }) {
			list = append(list, b)
		}
	}
	unmet := func(row milp.Row) string {
		return fmt.Sprintf("%s; the left side is %v", s.formatRow(row), point.Sum(row.Terms))
	}
	for _, row := range s.Model.Rows {
		if !row.Holds(point) {
			add(breach{s.constraintName(row.Source), unmet(row)})
		}
	}
	for i, column := range s.Model.Columns {
		if column.Integer && !point[i].IsInt() {
			add(breach{"the domain of " + column.Name, fmt.Sprintf("an integer; the point has %v", point[i])})
		}
		for _, row := range boundRows(s.Model, i) {
			if !row.Holds(point) {
				add(breach{"the bound on " + column.Name, unmet(row)})
			}
		}
	}
	return list
}

// conflict returns the sources of constraints that make the model infeasible by
// themselves. It drops each in turn that is not needed.
func (s *side) conflict(ctx context.Context) []int {
	var sources []int
	for _, row := range s.Model.Rows {
		sources = append(sources, row.Source)
	}
	slices.Sort(sources)
	sources = slices.Compact(sources)

	kept := milp.Model{Columns: s.Model.Columns, Rows: s.Model.Rows}
	return slices.DeleteFunc(sources, func(source int) bool {
		without := kept
		without.Rows = slices.DeleteFunc(slices.Clone(kept.Rows), func(row milp.Row) bool { return row.Source == source })
		if exact.Solve(ctx, &without, quick.solve).Status != milp.Infeasible {
			return false
		}
		kept = without
		return true
	})
}

// align finds each column of one side in the other, if they have the same ones.
func align(from, to *side) (columns []int, same bool) {
	if len(from.Model.Columns) != len(to.Model.Columns) {
		return nil, false
	}
	places := make(map[string]int, len(to.Model.Columns))
	for place, column := range to.Model.Columns {
		places[column.Name] = place
	}
	columns = make([]int, len(from.Model.Columns))
	for i, column := range from.Model.Columns {
		if columns[i], same = places[column.Name]; !same {
			return nil, false
		}
		delete(places, column.Name)
	}
	return columns, true
}
