package refute

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/latex"
)

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// titled gives a side's letter with its formulation's name, if it has one.
func titled(letter string, f *dataset.Formulation) string {
	if f.ID == "" || f.ID == letter {
		return letter
	}
	return fmt.Sprintf("%s (%s)", letter, f.ID)
}

// nameRow names an assumption or a constraint by its number and its words, or
// for want of words by its line or its code.
func nameRow(kind string, rows []dataset.Row, i int) string {
	row := rows[i]
	words := cmp.Or(latex.Prose(row.Description), latex.Unicode(row.LaTeX))
	if words == "" && row.Line > 0 {
		words = fmt.Sprint("line ", row.Line)
	}
	return fmt.Sprintf("%s %d (%s)", kind, i+1, abridge(cmp.Or(words, row.Code), 80))
}

// abridge makes text one line of at most so many characters, with no full stop.
func abridge(text string, most int) string {
	text = strings.TrimSuffix(strings.Join(strings.Fields(text), " "), ".")
	runes := []rune(text)
	if len(runes) <= most {
		return text
	}
	text = string(runes[:most-1])
	if space := strings.LastIndexByte(text, ' '); space > len(text)/2 {
		text = text[:space]
	}
	return text + "…"
}

// extremeWord is "minimum" or "maximum".
func (a attainment) extremeWord(of measure) string {
	if a.objective(of).Maximize {
		return "maximum"
	}
	return "minimum"
}

// phrase says what a side attains, as a clause.
func (a attainment) phrase(of measure) string {
	switch {
	case a.status == infeasible:
		return a.name + " is infeasible"
	case a.status == optimal && of == best:
		return fmt.Sprintf("%s's %s is %v", a.name, a.extremeWord(of), a.value(0))
	case a.status == optimal:
		return fmt.Sprintf("%s's worst value is %v", a.name, a.value(0))
	case a.status == unbounded && a.objective(of).Maximize:
		return a.name + " is unbounded above"
	case a.status == unbounded:
		return a.name + " is unbounded below"
	case a.status == complete:
		return fmt.Sprintf("%s attains exactly %s", a.name, plural(len(a.points), "value"))
	case a.status == feasible && of == allValues:
		return fmt.Sprintf("%s attains at least %s", a.name, plural(len(a.points), "value"))
	case a.status == feasible:
		return fmt.Sprintf("%s attains %v", a.name, a.value(0))
	}
	return a.name + " is beyond its limits"
}

// summary is the verdict's reason: what the two sides attain, and why it matters.
func (f *finding) summary() string {
	first := f.comparisons[0]
	opening := where(first.instance)
	if f.rule != order {
		return fmt.Sprintf("%s, %s but %s.", opening, first.a.phrase(first.of), first.b.phrase(first.of))
	}
	second := f.comparisons[1]
	if first.trial == second.trial { // so one side's best and worst are the same
		only, both := [2]attainment{first.a, second.a}, [2]attainment{first.b, second.b}
		if !first.a.value(0).Equal(second.a.value(0)) {
			only, both = both, only
		}
		return fmt.Sprintf("%s, %s attains only the value %v but %s attains both %v and %v.",
			opening, only[0].name, only[0].value(0), both[0].name, both[0].value(0), both[1].value(0))
	}
	other := "on another instance"
	if text := quote(second.instance); text != "" {
		other = "with " + text
	}
	return fmt.Sprintf("%s, %s and %s; %s, %s and %s. No strictly increasing objective map joins these values.",
		opening, first.a.phrase(first.of), first.b.phrase(first.of), other, second.a.phrase(second.of), second.b.phrase(second.of))
}

// where opens a sentence about an instance.
func where(instance build.Instance) string {
	if text := quote(instance); text != "" {
		return "With " + text
	}
	return "On one instance"
}

// quote writes an instance as "n = 3", or returns "" if it is too long for that.
func quote(instance build.Instance) string {
	var settings []string
	for _, p := range instance {
		value, _ := p.Value.MarshalJSON()
		settings = append(settings, p.Name+" = "+strings.ReplaceAll(string(value), ",", ", "))
	}
	if text := strings.Join(settings, ", "); len(text) <= 48 {
		return text
	}
	return ""
}

// argument says why no reformulation can do what the finding shows.
func (f *finding) argument() string {
	c := f.comparisons[0]
	switch f.rule {
	case feasibility:
		from, to, direction := c.a, c.b, "forward"
		if c.a.status == infeasible {
			from, to, direction = c.b, c.a, "backward"
		}
		return fmt.Sprintf("A reformulation's %s map takes every feasible point of %s to a feasible point of %s. Here %s has one, and %s has none.",
			direction, from.name, to.name, from.name, to.name)
	case boundedness:
		bounded, open := c.a, c.b
		if c.a.status == unbounded {
			bounded, open = c.b, c.a
		}
		return fmt.Sprintf("A reformulation's objective map pairs the values of A with those of B in order, so %s's %s value, %v, would be paired with a %s value of %s. But %s has none.",
			bounded.name, c.of, bounded.value(0), c.of, open.name, open.name)
	case count:
		return fmt.Sprintf("A reformulation's objective map pairs the values of A with those of B one to one, so there are as many of each. But %s, and %s.",
			c.a.phrase(c.of), c.b.phrase(c.of))
	}
	return orderArgument(c, f.comparisons[1])
}

func orderArgument(c, d comparison) string {
	text := fmt.Sprintf("A reformulation has one strictly increasing objective map for all instances, and it takes A's best and worst values to B's. It would take %v to %v, and %v to %v",
		c.a.value(0), c.b.value(0), d.a.value(0), d.b.value(0))
	switch {
	case c.a.cost().Equal(d.a.cost()):
		text += ", but a function cannot take one value to two."
	case c.b.cost().Equal(d.b.cost()):
		text += ", but a strictly increasing function cannot take two values to one."
	default:
		text += ", which turns the better value into the worse."
	}
	senses := []bool{c.a.Model.Objective.Maximize, c.b.Model.Objective.Maximize, d.a.Model.Objective.Maximize, d.b.Model.Objective.Maximize}
	if len(slices.Compact(senses)) > 1 {
		text += " (A maximized objective counts as its negation, minimized.)"
	}
	return text
}
