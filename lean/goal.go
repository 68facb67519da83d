package lean

import (
	"slices"
	"strings"
)

// Goal is one goal of a proof state. Its texts keep Lean's line breaks.
type Goal struct {
	Case       string // empty if it has no name
	Hypotheses []Hypothesis
	Turnstile  string // "⊢", or "|" in conv mode
	Target     string

	// CompareGoals fills in the rest.
	TargetChanged bool
	Removed       []Hypothesis // those of the earlier goal that are gone
}

// Hypothesis is one entry of a goal's context, such as "i j : Fin n".
type Hypothesis struct {
	Names  []string // an inaccessible name holds "✝"
	Type   string   // with the ":= value" of a local definition
	Change Change   // set by CompareGoals
}

// String writes the hypothesis as Lean does.
func (h Hypothesis) String() string {
	names := strings.Join(h.Names, " ")
	if names == "" {
		return h.Type
	}
	if strings.HasPrefix(h.Type, "\n") {
		return names + " :" + h.Type
	}
	return names + " : " + h.Type
}

// Change is what a tactic did to a hypothesis.
type Change uint8

// The changes.
const (
	Unchanged Change = iota
	Added
	Changed // the name was there, with another type
)

// ParseGoal reads a goal as Lean prints it. A line that it does not understand
// becomes a hypothesis with no name, so nothing is lost.
func ParseGoal(text string) Goal {
	var goal Goal
	for i, entry := range goalEntries(text) {
		name, named := strings.CutPrefix(entry, "case ")
		switch {
		case goal.Turnstile != "":
			goal.Target += "\n" + entry
		case i == 0 && named && !strings.Contains(entry, " :"):
			goal.Case = name
		case strings.HasPrefix(entry, "⊢"):
			goal.Turnstile, goal.Target = "⊢", strings.TrimPrefix(entry[len("⊢"):], " ")
		case strings.HasPrefix(entry, "| "), strings.HasPrefix(entry, "|\n"):
			goal.Turnstile, goal.Target = "|", strings.TrimPrefix(entry[len("|"):], " ")
		default:
			goal.Hypotheses = append(goal.Hypotheses, parseHypothesis(entry))
		}
	}
	return goal
}

// goalEntries splits a goal at the lines that are not indented.
func goalEntries(text string) []string {
	text = strings.Trim(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	var entries []string
	start := 0
	for i := 1; i < len(text); i++ {
		if text[i-1] == '\n' && text[i] != ' ' && text[i] != '\n' {
			entries, start = append(entries, text[start:i-1]), i
		}
	}
	if text != "" {
		entries = append(entries, text[start:])
	}
	return entries
}

func parseHypothesis(entry string) Hypothesis {
	names, typ, found := strings.Cut(entry, " :")
	if !found || typ == "" || (typ[0] != ' ' && typ[0] != '\n') {
		return Hypothesis{Type: entry}
	}
	return Hypothesis{Names: strings.Fields(names), Type: strings.TrimPrefix(typ, " ")}
}

// CompareGoals parses the goals after a tactic, and marks in each what differs
// from the goal that it came from. With no goals before, nothing is marked.
func CompareGoals(before, after []string) []Goal {
	goals := make([]Goal, len(after))
	for i, text := range after {
		goals[i] = ParseGoal(text)
		if len(before) > 0 && !slices.Contains(before, text) {
			goals[i].markChanges(origin(goals[i], before, after))
		}
	}
	return goals
}

// origin guesses which goal a new one came from: one that is gone, with the
// same name or its parent's if there is one, and otherwise the first.
func origin(goal Goal, before, after []string) Goal {
	var gone []Goal
	for _, text := range before {
		if !slices.Contains(after, text) {
			gone = append(gone, ParseGoal(text))
		}
	}
	for _, earlier := range gone {
		if earlier.Case == goal.Case || strings.HasPrefix(goal.Case, earlier.Case+".") {
			return earlier
		}
	}
	if len(gone) > 0 {
		return gone[0]
	}
	return ParseGoal(before[0])
}

func (g *Goal) markChanges(earlier Goal) {
	g.TargetChanged = oneLine(g.Target) != oneLine(earlier.Target)
	was, is := earlier.types(), g.types()
	var marked []Hypothesis
	for _, hypothesis := range g.Hypotheses {
		typ := oneLine(hypothesis.Type)
		marked = append(marked, hypothesis.split(func(name string) Change {
			switch old, known := was[name]; {
			case slices.Contains(old, typ):
				return Unchanged
			case known && name != inaccessible:
				return Changed
			}
			return Added
		})...)
	}
	g.Hypotheses = marked
	for _, hypothesis := range earlier.Hypotheses {
		gone := slices.DeleteFunc(slices.Clone(hypothesis.Names), func(name string) bool {
			types, kept := is[identity(name)]
			return kept && (identity(name) != inaccessible || slices.Contains(types, oneLine(hypothesis.Type)))
		})
		if len(gone) > 0 {
			g.Removed = append(g.Removed, Hypothesis{Names: gone, Type: hypothesis.Type})
		}
	}
}

// split cuts an entry such as "i j : ℕ" where its names changed differently.
func (h Hypothesis) split(change func(name string) Change) []Hypothesis {
	if len(h.Names) == 0 {
		return []Hypothesis{h}
	}
	var parts []Hypothesis
	for _, name := range h.Names {
		how := change(identity(name))
		if len(parts) == 0 || parts[len(parts)-1].Change != how {
			parts = append(parts, Hypothesis{Type: h.Type, Change: how})
		}
		last := &parts[len(parts)-1]
		last.Names = append(last.Names, name)
	}
	return parts
}

const inaccessible = "✝"

// identity is one for all inaccessible names, since Lean renumbers them at
// each step. They are told apart by their types.
func identity(name string) string {
	if strings.Contains(name, inaccessible) {
		return inaccessible
	}
	return name
}

func (g *Goal) types() map[string][]string {
	types := map[string][]string{}
	for _, hypothesis := range g.Hypotheses {
		for _, name := range hypothesis.Names {
			types[identity(name)] = append(types[identity(name)], oneLine(hypothesis.Type))
		}
	}
	return types
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
