// Package explain writes a proof by algebra for a person to read, be it complete or not.
package explain

import (
	"fmt"
	"slices"
	"strings"

	"flare/milp/rat"
	"flare/session"
	"flare/verify/internal/algebra/checker"
	"flare/verify/internal/algebra/search"
)

// mostShown bounds each list that a loop over written-out items could make long.
const mostShown = 6

// Sections lays out the maps, and how each row follows or that it is left.
func Sections(problem *checker.Problem, o *search.Outcome) []session.Section {
	sections := []session.Section{
		{Heading: "What is left", Text: strings.Join(left(problem, o), "\n")},
		{Heading: "The objective", Text: Objective(problem, o.Scale, o.Offset, "objective") + "."},
		{Heading: "From A to B", Text: direction(&problem.A, &problem.B, o.Forward)},
		{Heading: "From B to A", Text: direction(&problem.B, &problem.A, o.Backward)},
		{Heading: "Ranges, divisors and B's assumptions", Text: conditions(o.Conditions)},
	}
	return slices.DeleteFunc(sections, func(s session.Section) bool { return s.Text == "" })
}

// Text writes sections as plain text.
func Text(sections []session.Section) string {
	texts := make([]string, len(sections))
	for i, s := range sections {
		texts[i] = s.Heading + ":\n" + s.Text
	}
	return strings.Join(texts, "\n\n")
}

// Objective says how B's objective, or its optimum, follows from A's, as the two state them.
func Objective(problem *checker.Problem, scale, offset rat.Rat, noun string) string {
	if problem.A.Maximize != problem.B.Maximize {
		scale = scale.Neg()
	}
	if problem.B.Maximize {
		offset = offset.Neg()
	}
	text := "B's " + noun + " is " + number(scale) + " times A's"
	if scale.Equal(rat.Int(1)) {
		text = "B's " + noun + " equals A's"
	}
	switch offset.Sign() {
	case 1:
		text += ", plus " + number(offset)
	case -1:
		text += ", minus " + number(offset.Neg())
	}
	return text
}

// statement is the goals that come from one statement of the code.
type statement struct {
	title string
	goals []search.Goal
}

// statements groups goals, in the order of the titles and then in their own.
func statements(goals []search.Goal, order []*checker.Fact) []statement {
	var all []statement
	place := map[string]int{}
	note := func(title string) int {
		if _, ok := place[title]; !ok {
			place[title], all = len(all), append(all, statement{title: title})
		}
		return place[title]
	}
	for _, f := range order {
		note(f.Title)
	}
	for _, g := range goals {
		at := note(g.Title)
		all[at].goals = append(all[at].goals, g)
	}
	return all
}

func (s statement) left() []search.Goal {
	return slices.DeleteFunc(slices.Clone(s.goals), func(g search.Goal) bool { return g.Derived() || g.Optional })
}

// Left names what the search did not derive.
func Left(o *search.Outcome) []string {
	var titles []string
	for _, s := range statements(slices.Concat(o.Forward.Goals, o.Backward.Goals, o.Conditions), nil) {
		if len(s.left()) > 0 {
			titles = append(titles, s.title)
		}
	}
	for i, a := range []*search.Attempt{o.Backward, o.Forward} {
		for _, v := range a.Fractional {
			titles = append(titles, fmt.Sprintf("that %c's %s is an integer", "AB"[i], v.Label))
		}
	}
	return titles
}

func left(problem *checker.Problem, o *search.Outcome) (lines []string) {
	for _, gap := range problem.Gaps {
		lines = append(lines, Capital(gap)+".")
	}
	lines = shortened(lines)
	if titles := Left(o); len(titles) > 0 {
		lines = append(lines, "Not derived, under the maps below: "+List(titles)+".")
	}
	return lines
}

func shortened(items []string) []string {
	if len(items) <= mostShown {
		return items
	}
	return append(items[:mostShown-1:mostShown-1], fmt.Sprintf("%d more", len(items)-mostShown+1))
}

// List joins the first few items with commas and an "and".
func List(items []string) string {
	items = shortened(items)
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// Capital starts a sentence with a phrase, but leaves a name as it is.
func Capital(text string) string {
	if strings.HasPrefix(text, "the ") || strings.HasPrefix(text, "a ") {
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

func direction(from, to *checker.Side, a *search.Attempt) string {
	lines := mapLines(from, to, a.Map)
	if a.Wrong {
		lines = append(lines, "This map fails at a point of a sampled instance, so a proof needs another.")
	}
	var plain []string
	all := slices.DeleteFunc(statements(a.Goals, to.Rows), func(s statement) bool {
		name, ok := s.copiedBounds()
		if ok {
			plain = append(plain, name)
		}
		return ok
	})
	if len(plain) > 0 {
		lines = append(lines, to.Name+"'s bounds on "+List(plain)+" follow from "+from.Name+"'s bounds.")
	}
	for _, s := range all {
		var written []string
		for _, row := range to.Rows {
			if row.Title == s.title {
				written = append(written, fact(row))
			}
		}
		lines = append(lines, s.lines(written)...)
	}
	if len(to.Opaque) > 0 {
		lines = append(lines, "The same code over the same variables gives "+List(to.Opaque)+".")
	}
	return strings.Join(lines, "\n")
}

// bounds stands in the title of a variable's bounds, before its name.
const bounds = "'s bounds on "

// copiedBounds returns the name of a variable whose bounds each follow from one bound.
func (s statement) copiedBounds() (name string, ok bool) {
	_, name, ok = strings.Cut(s.title, bounds)
	return name, ok && !slices.ContainsFunc(s.goals, func(g search.Goal) bool {
		return len(g.Account.Uses) != 1 || len(g.Account.Cases) > 0 || !strings.Contains(g.Account.Uses[0].Fact.Title, bounds)
	})
}

// withSide renames those of a side's variables whose names the other side has too.
func withSide(side, other *checker.Side) checker.Map {
	renamed := checker.Map{}
	for _, v := range side.Variables {
		if slices.ContainsFunc(other.Variables, func(o *checker.Variable) bool { return o.Label == v.Label }) {
			symbol := *v.Symbol
			symbol.Label = side.Name + "'s " + v.Label
			renamed[v.Symbol] = symbol.At(checker.Indices(checker.Names(0, v.Arity))...)
		}
	}
	return renamed
}

func mapLines(from, to *checker.Side, m checker.Map) (lines []string) {
	renamed := withSide(from, to)
	var copied []string
	for _, v := range to.Variables {
		l := lettersOf(v.Letters)
		own, value := l.poly(v.At(checker.Indices(checker.Names(0, v.Arity))...)), l.poly(m[v.Symbol])
		if own == value {
			copied = append(copied, v.Label)
		} else {
			lines = append(lines, fmt.Sprintf("%s's %s = %s", to.Name, own, l.poly(renamed.Apply(m[v.Symbol]))))
		}
	}
	switch len(copied) {
	case 0:
	case 1:
		lines = append(lines, copied[0]+" keeps its value.")
	default:
		lines = append(lines, strings.Join(copied[:len(copied)-1], ", ")+" and "+copied[len(copied)-1]+" keep their values.")
	}
	return lines
}

// lines says how a statement follows, and under that what it states.
func (s statement) lines(written []string) []string {
	verb := func(singular, plural string) string {
		if strings.Contains(s.title, bounds) {
			return " " + plural
		}
		return " " + singular
	}
	var uses, means []string
	for _, g := range s.goals {
		l := lettersOf(g.Letters)
		for _, u := range ordered(g.Account.Uses) {
			uses = appendNew(uses, l.use(u))
		}
		if g.Account.Rounded {
			means = appendNew(means, "rounding")
		}
		for _, test := range g.Account.Cases {
			if !slices.Contains(means, "cases on whether "+l.test(test.Not().Rounded())) {
				means = appendNew(means, "cases on whether "+l.test(test.Rounded()))
			}
		}
	}
	sentence := Capital(s.title)
	switch left := len(s.left()); {
	case left == len(s.goals):
		sentence += verb("is left", "are left")
	case left > 0:
		sentence += verb("is left", "are left") + " in part"
	case len(uses) == 0:
		sentence += verb("holds", "hold") + " by the map"
	default:
		sentence += verb("follows", "follow") + " from " + uses[0]
		if len(uses) > 1 {
			sentence += ", with " + List(uses[1:])
		}
	}
	if len(means) > 0 && len(s.left()) == 0 {
		sentence += ", by " + List(means)
	}
	if len(written) == 0 {
		return []string{sentence + "."}
	}
	return []string{sentence + ":", "    " + strings.Join(shortened(written), "; ")}
}

func appendNew(texts []string, text string) []string {
	if slices.Contains(texts, text) {
		return texts
	}
	return append(texts, text)
}

// ordered puts the rows before the bounds and the assumptions that go with them.
func ordered(uses []search.Use) []search.Use {
	rank := func(u search.Use) int {
		if strings.Contains(u.Fact.Title, "'s constraint ") {
			return 0
		}
		return 1
	}
	uses = slices.DeleteFunc(slices.Clone(uses), func(u search.Use) bool { return len(u.Times) == 0 })
	slices.SortStableFunc(uses, func(a, b search.Use) int { return rank(a) - rank(b) })
	return uses
}

// use writes one fact with its multiplier, the indices at which it is taken, and its sum.
func (l letters) use(u search.Use) string {
	for _, name := range u.Summed {
		wanted := ""
		if at := slices.IndexFunc(u.At, checker.Named(name).Equal); at >= 0 {
			wanted = u.Fact.Letters[at]
		}
		l = l.with(name, wanted)
	}
	text := u.Fact.Title
	// Taking the goal's own indices in their order goes without saying, and so does keeping the letters.
	at, own := l.list(u.At), checker.Indices(checker.Names(0, len(u.At)))
	if at != strings.Join(u.Fact.Letters, ", ") && (len(u.Summed) > 0 || len(l) != len(own) || at != l.list(own)) {
		text += " at (" + at + ")"
	}
	// An equation may be read either way, so the sign of its multiplier says nothing.
	times := u.Times
	if u.Fact.Rel == checker.Equal && times[0].Coef.Sign() < 0 {
		times = times.Neg()
	}
	if !times.Equal(checker.Int(1)) {
		text = l.bracketed(times) + " times " + text
	}
	if len(u.Summed) > 0 {
		text = "the sum over " + l.list(checker.Indices(u.Summed)) + " of " + text
	}
	return text
}

func conditions(goals []search.Goal) string {
	var lines []string
	derived := 0
	for _, s := range statements(goals, nil) {
		left := s.left()
		if len(left) > 0 {
			lines = append(lines, Capital(s.title)+" is left:\n    "+fact(left[0].Fact))
		}
		for _, g := range s.goals {
			if g.Derived() && !g.Optional {
				derived++
			}
		}
	}
	switch {
	case derived == 1:
		lines = append(shortened(lines), "1 condition follows from A's assumptions.")
	case derived > 1:
		lines = append(shortened(lines), fmt.Sprintf("%d conditions follow from A's assumptions.", derived))
	}
	return strings.Join(lines, "\n")
}
