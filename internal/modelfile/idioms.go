package modelfile

import (
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// WithoutIdioms undoes what writers add to a model to fit it into a file, so that one
// model reads the same from each of them. It returns the model itself if there is
// nothing to undo. A name only prompts a step: each keeps the feasible values of the
// other columns, and the objective's value there, whatever the column is called.
//
//   - A fixed column that stands for the constant 1 or 0 is replaced by its value.
//   - A column that is the slack of one equality, and nothing else, makes that a range.
//   - A row without terms that holds is dropped.
func WithoutIdioms(model *milp.Model) *milp.Model {
	fixed, slack := standIns(model)
	idle := func(row milp.Row) bool { return len(row.Terms) == 0 && row.Holds(nil) }
	if len(fixed)+len(slack) == 0 && !slices.ContainsFunc(model.Rows, idle) {
		return model
	}
	plain, position := &milp.Model{Name: model.Name}, make([]int, len(model.Columns))
	for i, column := range model.Columns {
		if _, isFixed := fixed[i]; !isFixed && !slack[i] {
			position[i] = len(plain.Columns)
			plain.Columns = append(plain.Columns, column)
		}
	}
	// restate returns a row without the stand-ins, and the term of its slack if it has one.
	restate := func(row milp.Row) (milp.Row, *milp.Term) {
		var slackTerm *milp.Term
		terms := make([]milp.Term, 0, len(row.Terms))
		for i, term := range row.Terms {
			switch value, isFixed := fixed[term.Column]; {
			case isFixed:
				row.RHS = row.RHS.Sub(term.Coef.Mul(value))
			case slack[term.Column]:
				slackTerm = &row.Terms[i]
			default:
				terms = append(terms, milp.Term{Column: position[term.Column], Coef: term.Coef})
			}
		}
		row.Terms = terms
		return row, slackTerm
	}
	for _, row := range model.Rows {
		row, term := restate(row)
		if term == nil {
			plain.Rows = append(plain.Rows, row)
		} else {
			slackRange(row.RHS, term.Coef, &model.Columns[term.Column]).each(row, func(row milp.Row) { plain.Rows = append(plain.Rows, row) })
		}
	}
	plain.Rows = slices.DeleteFunc(plain.Rows, idle)
	for _, c := range model.Indicators {
		c.Column = position[c.Column]
		c.Row, _ = restate(c.Row)
		plain.Indicators = append(plain.Indicators, c)
	}
	for _, set := range model.SOS {
		set.Columns = slices.Clone(set.Columns)
		for i, column := range set.Columns {
			set.Columns[i] = position[column]
		}
		plain.SOS = append(plain.SOS, set)
	}
	objective, _ := restate(milp.Row{Terms: model.Objective.Terms})
	plain.Objective = milp.Objective{Terms: objective.Terms, Constant: model.Objective.Constant.Sub(objective.RHS), Maximize: model.Objective.Maximize}
	return plain
}

// slackRange is where a sum lies if it, plus coef times a column, equals rhs.
func slackRange(rhs, coef rat.Rat, c *milp.Column) interval {
	end := func(b milp.Bound) milp.Bound { return milp.Bound{Value: rhs.Sub(coef.Mul(b.Value)), Finite: b.Finite} }
	if coef.Sign() > 0 {
		return interval{end(c.Upper), end(c.Lower)}
	}
	return interval{end(c.Lower), end(c.Upper)}
}

// constantNames are Gurobi's, flare's, Pyomo's and PuLP's.
var constantNames = []string{"Constant", "constant", "ONE_VAR_CONSTANT", "__dummy"}

// standIns finds the constants, with their values, and the slacks of Gurobi and GLPK.
func standIns(model *milp.Model) (fixed map[int]rat.Rat, slack map[int]bool) {
	fixed, slack = map[int]rat.Rat{}, map[int]bool{}
	for i := range model.Columns {
		switch c := &model.Columns[i]; {
		case c.Integer || c.Semi:
		case slices.Contains(constantNames, c.Name):
			if value, ok := onlyValue(model, i); ok {
				fixed[i] = value
			}
		case strings.HasPrefix(c.Name, "Rg") || strings.HasPrefix(c.Name, "~r_"):
			slack[i] = true
		}
	}
	if len(slack) > 0 {
		keepSlacks(model, slack)
	}
	for _, c := range model.Indicators {
		delete(fixed, c.Column)
		delete(slack, c.Column)
	}
	for _, set := range model.SOS {
		for _, column := range set.Columns {
			delete(fixed, column)
			delete(slack, column)
		}
	}
	return fixed, slack
}

// onlyValue returns the value to which its bounds, or a row of its own, hold a column.
func onlyValue(model *milp.Model, column int) (rat.Rat, bool) {
	c := &model.Columns[column]
	if (interval{c.Lower, c.Upper}).single() {
		return c.Lower.Value, true
	}
	for _, row := range model.Rows {
		if row.Sense == milp.Equal && len(row.Terms) == 1 && row.Terms[0].Column == column && !row.Terms[0].Coef.IsZero() {
			value := row.RHS.Div(row.Terms[0].Coef)
			return value, c.Admits(value)
		}
	}
	return rat.Rat{}, false
}

// keepSlacks keeps the candidates that appear just once, in an equality with no other.
func keepSlacks(model *milp.Model, slack map[int]bool) {
	uses := map[int]int{}
	count := func(terms []milp.Term, isEquality bool) {
		for _, term := range terms {
			if !slack[term.Column] {
				continue
			}
			uses[term.Column]++
			if !isEquality || term.Coef.IsZero() {
				uses[term.Column]++
			}
			isEquality = false
		}
	}
	count(model.Objective.Terms, false)
	for _, row := range model.Rows {
		count(row.Terms, row.Sense == milp.Equal)
	}
	for _, c := range model.Indicators {
		count(c.Row.Terms, false)
	}
	for column := range slack {
		if uses[column] != 1 {
			delete(slack, column)
		}
	}
}
