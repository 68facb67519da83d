package refute

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/latex"
	"flare/milp/rat"
	"flare/verify/internal/sample"
)

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%s %ss", grouped(n), noun)
}

// grouped writes a count as 4,100.
func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func capitalized(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

// number writes one of the side's numbers.
func (s *side) number(x rat.Rat) string { return writeNumber(x, s.rounded) }

// writeNumber writes a number exactly, unless it is rounded anyway or too long to
// read. The counterexample's file has all its digits.
func writeNumber(x rat.Rat, rounded bool) string {
	const longest = 18
	switch text := x.String(); {
	case rounded:
		return strconv.FormatFloat(x.Float64(), 'g', 8, 64)
	case len(text) <= longest:
		return text
	}
	return "≈" + strconv.FormatFloat(x.Float64(), 'g', 15, 64)
}

// shown writes the objective's value at a point.
func (a attainment) shown(point int) string { return writeValue(a.value(point), a.rounded) }

// writeValue is writeNumber, with decimals beside a fraction, as those are what a solver prints.
func writeValue(x rat.Rat, rounded bool) string {
	text := writeNumber(x, rounded)
	if !strings.Contains(text, "/") {
		return text
	}
	return fmt.Sprintf("%s (about %.12g)", text, x.Float64())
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

// nameLine names a line of a script by its number and its code.
func nameLine(script string, number int) string {
	lines := strings.Split(script, "\n")
	if number > len(lines) {
		return fmt.Sprint("line ", number)
	}
	return fmt.Sprintf("line %d (%s)", number, abridge(lines[number-1], 80))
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
		return fmt.Sprintf("%s's %s is %s", a.name, a.extremeWord(of), a.shown(0))
	case a.status == optimal:
		return fmt.Sprintf("%s's worst value is %s", a.name, a.shown(0))
	case a.status == unbounded && a.objective(of).Maximize:
		return a.name + " is unbounded above"
	case a.status == unbounded:
		return a.name + " is unbounded below"
	case a.status == complete:
		return fmt.Sprintf("%s attains exactly %s", a.name, plural(len(a.points), "value"))
	case a.status == feasible && of == allValues:
		return fmt.Sprintf("%s attains at least %s", a.name, plural(len(a.points), "value"))
	case a.status == feasible:
		return fmt.Sprintf("%s attains %s", a.name, a.shown(0))
	}
	return a.name + " is beyond its limits"
}

// summary says what the two sides attain in a finding of one or two comparisons.
func (f *finding) summary(p *pair) string {
	first := f.comparisons[0]
	opening := capitalized(p.where(first.instance))
	if f.rule != order {
		return fmt.Sprintf("%s, %s but %s.", opening, first.a.phrase(first.of), first.b.phrase(first.of))
	}
	second := f.comparisons[1]
	if first.trial == second.trial { // so one side's best and worst are the same
		only, both := [2]attainment{first.a, second.a}, [2]attainment{first.b, second.b}
		if !first.a.value(0).Equal(second.a.value(0)) {
			only, both = both, only
		}
		return fmt.Sprintf("%s, %s attains only the value %s but %s attains both %s and %s.",
			opening, only[0].name, only[0].shown(0), both[0].name, both[0].shown(0), both[1].shown(0))
	}
	other := p.whereElse(second.instance)
	return fmt.Sprintf("%s, %s and %s; %s, %s and %s. No strictly increasing objective map joins these values.",
		opening, first.a.phrase(first.of), first.b.phrase(first.of), other, second.a.phrase(second.of), second.b.phrase(second.of))
}

// longestQuote is the most characters of an instance that a sentence holds.
const longestQuote = 90

// where names an instance within a sentence, as in "with n = 3".
func (p *pair) where(instance build.Instance) string { return p.mention(instance, "one") }

func (p *pair) whereElse(instance build.Instance) string { return p.mention(instance, "another") }

func (p *pair) mention(instance build.Instance, which string) string {
	if p.sole() {
		return "on the only instance"
	}
	if p.scripted() {
		return p.mentionChanges(instance)
	}
	var settings []string
	for _, parameter := range instance {
		settings = append(settings, parameter.Name+" = "+parameter.Value.Python())
	}
	if text := strings.Join(settings, ", "); len(text) <= longestQuote {
		return "with " + text
	}
	if sizes := listSizes(p.space.Sizes(instance)); sizes != "" {
		return fmt.Sprintf("on %s instance with %s", which, sizes)
	}
	return "on " + which + " instance"
}

// mentionChanges names an instance of two scripts by how it differs from their data.
func (p *pair) mentionChanges(instance build.Instance) string {
	changed := p.scripts.Changed(instance)
	if len(changed) == 0 {
		return "on the scripts' own data"
	}
	if text := strings.Join(p.scripts.Assignments(instance), ", "); len(text) <= longestQuote {
		return "with " + text
	}
	text := "with " + listed(changed) + " as shown"
	if sizes := p.space.Sizes(instance); !slices.Equal(sizes, p.space.Sizes(p.scripts.Sample())) {
		text += " (" + listSizes(sizes) + ")"
	}
	return text
}

// listSizes writes the first few sizes as "n = 3 and m = 2".
func listSizes(sizes []sample.Size) string {
	const most = 4
	var parts []string
	for _, size := range sizes[:min(len(sizes), most)] {
		parts = append(parts, size.String())
	}
	return listed(parts)
}

// listed joins parts as "a, b and c".
func listed(parts []string) string {
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}

// argument says why what the finding shows cannot be, if the claim holds.
func (f *finding) argument() string {
	text := f.reasoning()
	if f.changesOptimum() && !f.comparisons[0].bothOptimal() {
		text = "To keep the optimum, B must have A's status on every instance. " + text
	}
	var senses []bool
	for _, c := range f.comparisons {
		senses = append(senses, c.a.Model.Objective.Maximize, c.b.Model.Objective.Maximize)
	}
	if f.comparisons[0].bothOptimal() && len(slices.Compact(senses)) > 1 {
		text += " (A maximized objective counts as its negation, minimized.)"
	}
	if slices.ContainsFunc(f.trials(), (*trial).rounded) {
		text += " The models hold rounded numbers, and the difference is more than rounding can explain."
	}
	return text
}

func (f *finding) reasoning() string {
	c := f.comparisons[0]
	switch f.rule {
	case value:
		return fmt.Sprintf("The pair has no parameters, so this is its only instance, and there the optima must be equal. But A's is %s and B's is %s.", c.a.shown(0), c.b.shown(0))
	case line:
		return fmt.Sprintf("If B keeps the optimum, one map B = a·A + b takes A's optimum to B's on every instance. None takes %s, %s, and %s.",
			c.arrow(), f.comparisons[1].arrow(), f.comparisons[2].arrow())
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
		return fmt.Sprintf("A reformulation's objective map pairs the values of A with those of B in order, so %s's %s value, %s, would be paired with a %s value of %s. But %s has none.",
			bounded.name, c.of, bounded.shown(0), c.of, open.name, open.name)
	case count:
		return fmt.Sprintf("A reformulation's objective map pairs the values of A with those of B one to one, so there are as many of each. But %s, and %s.",
			c.a.phrase(c.of), c.b.phrase(c.of))
	}
	return orderArgument(c, f.comparisons[1])
}

// arrow writes the values of a comparison as "1 to 2".
func (c comparison) arrow() string { return c.a.shown(0) + " to " + c.b.shown(0) }

func orderArgument(c, d comparison) string {
	premise := "A reformulation has one strictly increasing objective map for all instances, and it takes A's best and worst values to B's."
	if c.of == best && d.of == best {
		premise = "Under either claim, one strictly increasing map takes A's optimum to B's on every instance."
	}
	text := fmt.Sprintf("%s It would take %s, and %s", premise, c.arrow(), d.arrow())
	switch {
	case c.a.cost().Equal(d.a.cost()):
		return text + ", but a function cannot take one value to two."
	case c.b.cost().Equal(d.b.cost()):
		return text + ", but a strictly increasing function cannot take two values to one."
	}
	return text + ", which turns the better value into the worse."
}
