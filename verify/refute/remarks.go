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

// likeness is whether B's values looked like A's plus a constant, instance by
// instance. It decides no verdict, only a remark.
type likeness struct {
	shifted   bool // on some instance, the best and the worst value differ, and B shifts both alike
	notAShift bool // on some instance, B's values are not A's plus a constant
}

// note takes in the comparisons of one instance, as trial.compare lists them.
func (l *likeness) note(list []comparison) {
	if contradiction(list) != nil {
		l.notAShift = true
	}
	if first := list[0]; len(list) > 1 && first.bothOptimal() && list[1].bothOptimal() {
		if !first.gap().Equal(list[1].gap()) {
			l.notAShift = true
		} else if !first.a.cost().Equal(list[1].a.cost()) {
			l.shifted = true
		}
	}
}

// remarks tell a modeler what a finding does not show, and what may have caused it.
func (s *searcher) remarks(ctx context.Context, f *finding) []session.Section {
	var sections []session.Section
	remark := func(heading, text string) { sections = append(sections, session.Section{Heading: heading, Text: text}) }
	var oddities []string
	for _, t := range f.trials() {
		oddities = append(oddities, s.space.Oddities(t.instance)...)
		if again, err := s.admit(ctx, t.instance, quick); err == nil {
			s.alike.note(again.compare(ctx, extremes))
		}
	}
	if !f.changesOptimum() {
		remark("This is not about the optimum", "It rests on plans that are not optimal. A reformulation in the strict sense keeps more than the optimum: "+
			"every value that A attains, down to the worst, needs its match in B, and the reverse.")
	} else if s.alike.shifted && !s.alike.notAShift && (s.claim.A.Kind != dataset.Rows || s.claim.A.Objective.Code != s.claim.B.Objective.Code) {
		remark("The best plans may still be the same", "On each instance tried, the objectives seem to differ only by a constant. "+
			"If B's objective leaves out a term that depends on the data alone, add it, and search again.")
	}
	if names := f.freeAndNegative(); len(names) > 0 {
		remark("If a bound is missing", fmt.Sprintf("Here %s can go below 0. %s", strings.Join(names, " and "), s.freeVariables()))
	}
	if s.scripted() && f.changesOptimum() && s.space.Distance(f.comparisons[0].instance) > 0 {
		remark("If such data cannot occur", "Say so with an assert in either script, or keep a parameter at its value with --fixed NAME, and search again.")
	}
	if len(oddities) > 0 {
		slices.Sort(oddities)
		remark("If this instance is not meant to occur", fmt.Sprintf(
			"It has a negative number or a size of 0 in %s, which A's assumptions allow. Add an assumption to rule that out, and search again.",
			strings.Join(slices.Compact(oddities), ", ")))
	}
	return sections
}

func (p *pair) freeVariables() string {
	if p.claim.A.Kind != dataset.Rows {
		return "If that is not meant, give it a lower bound of 0."
	}
	return "A variable is free until a constraint bounds it, unlike in Gurobi, where it starts at 0. If that is not meant, add a constraint that it is at least 0."
}

// freeAndNegative names the variables with no lower bound that the finding takes below 0.
func (f *finding) freeAndNegative() []string {
	var names []string
	for _, c := range f.comparisons {
		for _, a := range []attainment{c.a, c.b} {
			for _, point := range append(slices.Clip(a.points), a.ray) {
				for column, value := range point {
					if value.Sign() < 0 && !a.Model.Columns[column].Auxiliary && !boundedBelow(a.Model, column) {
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
