package refute

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
)

// breach is a part of a model that a point does not meet.
type breach struct {
	name   string
	demand string // with what the point gives instead
}

// origin is where a row or a general constraint comes from.
type origin struct {
	source int
	name   string // only in an LP or MPS file, where each row stands alone
}

func (s *side) originOf(source int, name string) origin {
	if s.source.Kind.IsModelFile() {
		return origin{source, name}
	}
	return origin{source: source}
}

// constraintName names an origin as its author knows it.
func (s *side) constraintName(from origin) string {
	switch {
	case s.source.Kind.IsModelFile():
		return "the row " + cmp.Or(from.name, "without a name")
	case s.source.Kind != dataset.Rows && from.source > 0:
		return nameLine(s.source.Text, from.source)
	case from.source < 0 || from.source >= len(s.source.Constraints):
		return "a row added outside the constraints"
	}
	return nameRow("constraint", s.source.Constraints, from.source)
}

// boundRows writes a column's bounds as rows.
func boundRows(model *milp.Model, column int) []milp.Row {
	var rows []milp.Row
	terms := []milp.Term{{Column: column, Coef: rat.Int(1)}}
	lower, upper := model.Columns[column].Hull()
	if lower.Finite {
		rows = append(rows, milp.Row{Terms: terms, Sense: milp.GreaterEqual, RHS: lower.Value})
	}
	if upper.Finite {
		rows = append(rows, milp.Row{Terms: terms, Sense: milp.LessEqual, RHS: upper.Value})
	}
	return rows
}

// maxBreaches keeps a list of breaches short enough to read.
const maxBreaches = 3

// breaches lists what a point does not meet, one row for each constraint.
func (s *side) breaches(point milp.Point) []breach {
	var list []breach
	add := func(name, demand string) {
		if len(list) < maxBreaches && !slices.ContainsFunc(list, func(old breach) bool { return old.name == name }) {
			list = append(list, breach{name, demand})
		}
	}
	for _, row := range s.Model.Rows {
		if len(list) < maxBreaches && !row.Holds(point) {
			add(s.constraintName(s.originOf(row.Source, row.Name)), s.unmet(row, point))
		}
	}
	for _, c := range s.Model.Indicators {
		if !c.Holds(point) {
			condition := fmt.Sprintf("where %s is %v, ", s.Model.Columns[c.Column].Name, point[c.Column])
			add(s.constraintName(s.originOf(c.Row.Source, c.Row.Name)), condition+s.unmet(c.Row, point))
		}
	}
	for _, set := range s.Model.SOS {
		if !set.Holds(point) {
			add(s.constraintName(s.originOf(set.Source, set.Name)), fmt.Sprint("a special ordered set of type ", set.Type))
		}
	}
	for i, column := range s.Model.Columns {
		if !column.Admits(point[i]) {
			add(s.outOfDomain(i, point))
		}
	}
	return list
}

func (s *side) unmet(row milp.Row, point milp.Point) string {
	return fmt.Sprintf("%s; the left side is %s", s.formatRow(row), s.number(point.Sum(row.Terms)))
}

func (s *side) outOfDomain(i int, point milp.Point) (name, demand string) {
	column := s.Model.Columns[i]
	for _, row := range boundRows(s.Model, i) {
		if !row.Holds(point) {
			return "the bound on " + column.Name, s.unmet(row, point)
		}
	}
	demand = "0 or a value within its bounds"
	if column.Integer && !point[i].IsInt() {
		demand = "an integer"
	}
	return "the domain of " + column.Name, fmt.Sprintf("%s; the point has %s", demand, s.number(point[i]))
}

// origins lists where the model's constraints come from, in order.
func (s *side) origins() []origin {
	var list []origin
	for _, row := range s.Model.Rows {
		list = append(list, s.originOf(row.Source, row.Name))
	}
	for _, c := range s.Model.Indicators {
		list = append(list, s.originOf(c.Row.Source, c.Row.Name))
	}
	for _, set := range s.Model.SOS {
		list = append(list, s.originOf(set.Source, set.Name))
	}
	slices.SortFunc(list, func(o, p origin) int { return cmp.Or(cmp.Compare(o.source, p.source), cmp.Compare(o.name, p.name)) })
	return slices.Compact(list)
}

// without returns a model that lacks the constraints of one origin.
func (s *side) without(model milp.Model, dropped origin) milp.Model {
	fromIt := func(row milp.Row) bool { return s.originOf(row.Source, row.Name) == dropped }
	model.Rows = slices.DeleteFunc(slices.Clone(model.Rows), fromIt)
	model.Indicators = slices.DeleteFunc(slices.Clone(model.Indicators), func(c milp.Indicator) bool { return fromIt(c.Row) })
	model.SOS = slices.DeleteFunc(slices.Clone(model.SOS), func(set milp.SOS) bool { return s.originOf(set.Source, set.Name) == dropped })
	return model
}

// maxOrigins is how many solves a conflict may take.
const maxOrigins = 200

// conflict returns constraints that make the model infeasible by themselves, by
// dropping each in turn that is not needed. It gives up if there are too many.
func (s *side) conflict(ctx context.Context) (needed []origin, ok bool) {
	origins := s.origins()
	if len(origins) > maxOrigins {
		return nil, false
	}
	kept := *s.Model
	kept.Objective = milp.Objective{}
	return slices.DeleteFunc(origins, func(o origin) bool {
		fewer := s.without(kept, o)
		if exact.Solve(ctx, &fewer, quick.solve).Status != milp.Infeasible {
			return false
		}
		kept = fewer
		return true
	}), true
}

// sameColumns finds each column of one side in the other, if they have the same ones.
func sameColumns(from, to *side) (columns []int, same bool) {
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
