package refute

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/milp"
	"flare/session"
)

// likeness is how alike the sides were on the instances tried. It decides no
// verdict, only whether the whiteboard says that the optima may still agree.
type likeness struct {
	optima      ledger
	optimaClash bool // the best values alone refute the claim
	shifted     bool // on some instance, the best and the worst value differ, and B shifts both alike
	notAShift   bool // on some instance, B's values are not A's plus a constant
}

// note takes in the comparisons of one instance, as trial.compare lists them.
func (l *likeness) note(list []comparison) {
	first := list[0]
	if ruleOf(first) != noRule || first.bothOptimal() && len(l.optima.add(link{a: first.a.cost(), b: first.b.cost()})) > 0 {
		l.optimaClash = true
	}
	if contradiction(list) != nil {
		l.notAShift = true
	}
	if len(list) > 1 && first.bothOptimal() && list[1].bothOptimal() {
		if !first.gap().Equal(list[1].gap()) {
			l.notAShift = true
		} else if !first.a.cost().Equal(list[1].a.cost()) {
			l.shifted = true
		}
	}
}

// remarks tell a modeler what a finding does not show, and what may have caused it.
func (f *finding) remarks(ctx context.Context, claim *dataset.Claim, seen *likeness) []session.Section {
	for _, t := range f.trials() {
		seen.note(t.compare(ctx, false))
	}
	var sections []session.Section
	if text := f.leftOpen(claim, seen); text != "" {
		sections = append(sections, session.Section{Heading: "The optima may still agree", Text: text})
	}
	if names := f.freeAndNegative(); len(names) > 0 {
		sections = append(sections, session.Section{Heading: "If a bound is missing", Text: fmt.Sprintf(
			"Here %s can go below 0. A variable is free until a constraint bounds it, unlike in Gurobi, where it starts at 0. If that is not meant, add a constraint that it is at least 0.",
			strings.Join(names, " and "))})
	}
	return sections
}

func (f *finding) leftOpen(claim *dataset.Claim, seen *likeness) string {
	switch {
	case seen.shifted && !seen.notAShift && claim.A.Objective.Code != claim.B.Objective.Code:
		return "On each instance tried, the objectives seem to differ only by a constant, so A and B may have the same optimal solutions. " +
			"But that constant depends on the instance, and a reformulation needs one objective map for all instances. Add the constant to B's objective, and search again."
	case !seen.optimaClash:
		return "This counterexample rests on solutions that are not optimal, and the optima alone refute nothing on the instances tried. " +
			"A reformulation must keep more than the optimum: every value that A attains, down to the worst, needs its match in B, and the reverse. " +
			"A B that only drops or adds poorer solutions may still serve to find an optimum, which this search does not prove."
	}
	return ""
}

// freeAndNegative names the variables with no lower bound that the finding takes below 0.
func (f *finding) freeAndNegative() []string {
	var names []string
	for _, c := range f.comparisons {
		for _, a := range []attainment{c.a, c.b} {
			for _, point := range append(slices.Clip(a.points), a.ray) {
				for column, value := range point {
					if value.Sign() < 0 && !boundedBelow(a.Model, column) {
						variable, _, _ := strings.Cut(a.Model.Columns[column].Name, "[")
						names = append(names, a.name+"'s "+variable)
					}
				}
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// boundedBelow reports whether a column has a lower bound, or a row that is one.
func boundedBelow(model *milp.Model, column int) bool {
	return model.Columns[column].Lower.Finite || slices.ContainsFunc(model.Rows, func(row milp.Row) bool {
		return len(row.Terms) == 1 && row.Terms[0].Column == column &&
			(row.Sense == milp.Equal || (row.Sense == milp.GreaterEqual) == (row.Terms[0].Coef.Sign() > 0))
	})
}
