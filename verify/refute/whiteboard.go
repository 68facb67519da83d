package refute

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp"
	"flare/session"
)

// exhibit lays a finding out as a proof: each instance, what each side attains
// on it, and why that is impossible. oddities are parameters to remark on.
func (f *finding) exhibit(ctx context.Context, claim *dataset.Claim, seen *likeness, oddities []string) session.Exhibit {
	var sections []session.Section
	trials := f.trials()
	for i, t := range trials {
		heading := "The instance"
		if len(trials) > 1 {
			heading = fmt.Sprintf("Instance %d", i+1)
		}
		sections = append(sections, parameterSections(heading, claim, t.instance, t.mapped)...)
		own := slices.DeleteFunc(slices.Clone(f.comparisons), func(c comparison) bool { return c.trial != t })
		for _, c := range own {
			sections = append(sections, c.a.section(ctx, c.of), c.b.section(ctx, c.of))
		}
		sections = append(sections, partings(own)...)
	}
	sections = append(sections, session.Section{Heading: "Why that is impossible", Text: f.argument()})
	sections = append(sections, f.remarks(ctx, claim, seen)...)
	if len(oddities) > 0 {
		sections = append(sections, session.Section{Heading: "If this instance is not meant to occur", Text: fmt.Sprintf(
			"It has a negative number or a size of 0 in %s, which A's assumptions allow. Add an assumption to rule that out, and search again.", strings.Join(oddities, ", "))})
	}
	return session.Exhibit{Title: fmt.Sprintf("Counterexample: %s is not a reformulation of %s", titled("B", &claim.B), titled("A", &claim.A)), Sections: sections}
}

// parameterSections shows an instance of A, and the parameters of B that differ
// from it in name or in value.
func parameterSections(heading string, claim *dataset.Claim, instance, mapped build.Instance) []session.Section {
	sections := instanceSections(heading, claim.A.Parameters, instance)
	changed := slices.DeleteFunc(slices.Clone(claim.B.Parameters), func(symbol dataset.Symbol) bool {
		before, shared := instance.Get(symbol.Name)
		after, given := mapped.Get(symbol.Name)
		return !given || shared && before.Equal(after)
	})
	if len(changed) > 0 {
		sections = append(sections, instanceSections("The map gives B", changed, mapped)...)
	}
	return sections
}

func (a attainment) section(ctx context.Context, of measure) session.Section {
	section := session.Section{Heading: a.phrase(of)}
	switch {
	case a.status == infeasible:
		section.Text = "No point meets these together, within the variables' domains:"
		section.Header = []string{"in " + a.name}
		for _, source := range a.conflict(ctx) {
			section.Rows = append(section.Rows, []string{a.constraintName(source)})
		}
		if len(section.Rows) == 0 {
			section.Text, section.Header = "The bounds of a variable leave it no value.", nil
		}
		return section
	case a.status == unbounded:
		section.Text = fmt.Sprintf("From this point, of value %v, any number of steps stays feasible, and each adds %v.", a.value(0), a.ray.Sum(a.Model.Objective.Terms))
		return a.pointTable(section, []string{"point", "step"}, a.points[0], a.ray)
	case of == allValues:
		titles := make([]string, len(a.points))
		for i := range titles {
			titles[i] = "at " + a.value(i).String()
		}
		section.Text = "Each is attained at the point in its column."
		return a.pointTable(section, titles, a.points...)
	}
	section.Text = "It is attained at this point."
	return a.pointTable(section, []string{"value"}, a.points[0])
}

// partings shows a point of one side that the other rejects, when both have the
// same variables. It is no part of the proof, but tells where to look.
func partings(list []comparison) []session.Section {
	for _, c := range list {
		for _, sides := range [][2]attainment{{c.a, c.b}, {c.b, c.a}} {
			from, to := sides[0], sides[1]
			columns, same := align(from.side, to.side)
			for i := 0; same && i < len(from.points); i++ {
				if broken := to.breaches(translate(from.points[i], columns)); len(broken) > 0 {
					text := fmt.Sprintf("%s has the same variables, and rejects %s's point of value %v.", to.name, from.name, from.value(i))
					return []session.Section{breachSection("Where they part", text, broken)}
				}
			}
		}
	}
	return nil
}

// breachSection is prose, since neither a name nor a row fits in a table's cell.
func breachSection(heading, text string, broken []breach) session.Section {
	for _, b := range broken {
		text += fmt.Sprintf(" It breaks %s, which demands %s.", b.name, b.demand)
	}
	return session.Section{Heading: heading, Text: text}
}

// translate reorders a point: columns gives the new place of each value.
func translate(point milp.Point, columns []int) milp.Point {
	moved := make(milp.Point, len(point))
	for from, to := range columns {
		moved[to] = point[from]
	}
	return moved
}
