package refute

import (
	"context"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp"
	"flare/session"
)

// explain lays a finding out as a proof: each instance, what each side attains
// on it, and why that is impossible.
func (s *searcher) explain(ctx context.Context, f *finding) session.Exhibit {
	var sections []session.Section
	trials := f.trials()
	for i, t := range trials {
		heading := "The instance"
		if len(trials) > 1 {
			heading = fmt.Sprintf("Instance %d", i+1)
		}
		own := slices.DeleteFunc(slices.Clone(f.comparisons), func(c comparison) bool { return c.trial != t })
		if i > 0 && f.changesOptimum() {
			sections = append(sections, s.forComparison(heading, own[0])...)
			continue
		}
		sections = append(sections, s.parameterSections(heading, t.instance, t.mapped)...)
		for _, c := range own {
			sections = append(sections, c.a.section(ctx, c.of), c.b.section(ctx, c.of))
		}
		sections = append(sections, partings(own)...)
	}
	sections = append(sections, session.Section{Heading: "Why that is impossible", Text: f.argument()})
	sections = append(sections, s.remarks(ctx, f)...)
	a, b := titled("A", &s.claim.A), titled("B", &s.claim.B)
	title := fmt.Sprintf("Counterexample: %s is not a reformulation of %s in the strict sense", b, a)
	if f.changesOptimum() {
		title = fmt.Sprintf("Counterexample: %s does not keep the optimum of %s", b, a)
	}
	return session.Exhibit{Title: title, Sections: sections}
}

// forComparison shows an instance that is there only to fix the scale of the
// optima, and so without its points.
func (p *pair) forComparison(heading string, c comparison) []session.Section {
	sections := p.parameterSections(heading+", for comparison", c.instance, c.mapped)
	return append(sections, session.Section{Text: fmt.Sprintf("Here %s and %s.", c.a.phrase(best), c.b.phrase(best))})
}

// parameterSections shows an instance of A, and the parameters of B that differ
// from it in name or in value.
func (p *pair) parameterSections(heading string, instance, mapped build.Instance) []session.Section {
	if p.sole() {
		return nil
	}
	if p.scripted() {
		return []session.Section{p.pasteSection(heading, instance)}
	}
	sections := instanceSections(heading, p.claim.A.Parameters, instance)
	changed := slices.DeleteFunc(slices.Clone(p.claim.B.Parameters), func(symbol dataset.Symbol) bool {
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
		return a.conflictSection(ctx, section)
	case a.status == unbounded:
		section.Text = fmt.Sprintf("From this point, of value %s, any number of steps stays feasible, and each adds %s.", a.shown(0), a.number(a.ray.Sum(a.Model.Objective.Terms)))
		return a.pointTable(section, []string{"point", "step"}, a.points[0], a.ray)
	case of == allValues:
		titles := make([]string, len(a.points))
		for i := range titles {
			titles[i] = "at " + a.number(a.value(i))
		}
		section.Text = "Each is attained at the point in its column."
		return a.pointTable(section, titles, a.points...)
	}
	section.Text = "It is attained at this point."
	return a.pointTable(section, []string{"value"}, a.points[0])
}

func (s *side) conflictSection(ctx context.Context, section session.Section) session.Section {
	needed, ok := s.conflict(ctx)
	switch {
	case !ok:
		section.Text = "No point meets all its rows."
	case len(needed) == 0:
		section.Text = "The bounds of a variable leave it no value."
	default:
		section.Text = "No point meets these together, within the variables' domains:"
		section.Header = []string{"in " + s.name}
	}
	for _, from := range needed {
		section.Rows = append(section.Rows, []string{s.constraintName(from)})
	}
	return section
}

// partings shows a point of one side that the other rejects, when both have the
// same variables. It is no part of the proof, but tells where to look.
func partings(list []comparison) []session.Section {
	for _, c := range list {
		for _, sides := range [][2]attainment{{c.a, c.b}, {c.b, c.a}} {
			from, to := sides[0], sides[1]
			columns, same := sameColumns(from.side, to.side)
			for i := 0; same && i < len(from.points); i++ {
				if broken := to.breaches(translate(from.points[i], columns)); len(broken) > 0 {
					text := fmt.Sprintf("%s has the same variables, and rejects %s's point of value %s.", to.name, from.name, from.shown(i))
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
