package refute

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/testenv"
	"flare/session"
)

// symbols reads declarations such as "int n; real d n; bin x n m".
func symbols(text string) []dataset.Symbol {
	domains := map[string]dataset.Domain{"int": dataset.Integer, "real": dataset.Continuous, "bin": dataset.Binary}
	var list []dataset.Symbol
	for declaration := range strings.SplitSeq(text, ";") {
		if words := strings.Fields(declaration); len(words) > 0 {
			list = append(list, dataset.Symbol{Domain: domains[words[0]], Name: words[1], Shape: words[2:]})
		}
	}
	return list
}

// sketch is a formulation in few words.
type sketch struct {
	parameters, variables string
	assume                []string // conditions
	subjectTo             []string // relations, each with its loops if it has any
	objective             string   // "min ..." or "max ..."
}

func (s sketch) formulation() dataset.Formulation {
	f := dataset.Formulation{Parameters: symbols(s.parameters), Variables: symbols(s.variables)}
	for _, condition := range s.assume {
		f.Assumptions = append(f.Assumptions, dataset.Row{Description: condition, Code: "assert " + condition})
	}
	for _, relation := range s.subjectTo {
		code := "model.addConstr(" + relation + ")"
		if single, loops, many := strings.Cut(relation, " | "); many {
			code = "model.addConstrs(" + single + " " + loops + ")"
		}
		f.Constraints = append(f.Constraints, dataset.Row{Description: relation, Code: code})
	}
	sense, expression, _ := strings.Cut(s.objective, " ")
	f.Objective.Code = fmt.Sprintf("model.setObjective(%s, GRB.%sIMIZE)", expression, strings.ToUpper(sense))
	return f
}

// with returns the sketch with one relation in place of the one at an index.
func (s sketch) with(index int, relation string) sketch {
	s.subjectTo = slices.Clone(s.subjectTo)
	s.subjectTo[index] = relation
	return s
}

func (s sketch) plus(relations ...string) sketch {
	s.subjectTo = slices.Concat(s.subjectTo, relations)
	return s
}

func (s sketch) aiming(objective string) sketch {
	s.objective = objective
	return s
}

// claimOf maps each parameter to itself, but for entries such as "M = 2 * n".
func claimOf(a, b sketch, entries ...string) *dataset.Claim {
	claim := &dataset.Claim{A: a.formulation(), B: b.formulation()}
	for _, p := range claim.B.Parameters {
		code := p.Name + " = " + p.Name
		if at := slices.IndexFunc(entries, func(entry string) bool { return strings.HasPrefix(entry, p.Name+" =") }); at >= 0 {
			code = entries[at]
		}
		claim.Map.Parameters = append(claim.Map.Parameters, dataset.Row{Name: p.Name, Code: code})
	}
	return claim
}

func compiled(t testing.TB, claim *dataset.Claim) *pair {
	t.Helper()
	p, err := prepare(t.Context(), claim, build.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// fewTurns is as many as come before a dataset's own instance.
const fewTurns = 24

func untilStrict(o *outcome, _ *certificate) bool { return o.strict == nil }

// searchFor searches for so many turns, however long they take, or until the
// strict claim is refuted.
func searchFor(t testing.TB, claim *dataset.Claim, seed uint64, turns int) *outcome {
	t.Helper()
	return searchWith(t, claim, effort{seed: seed, turns: turns, found: untilStrict})
}

func searchWith(t testing.TB, claim *dataset.Claim, e effort) *outcome {
	t.Helper()
	e.workers = 2
	found, err := compiled(t, claim).search(t.Context(), e)
	if err != nil {
		t.Fatal(err)
	}
	if found.unchecked != nil {
		t.Errorf("the check dropped a finding: %v", found.unchecked)
	}
	return found
}

func mustRefute(t testing.TB, claim *dataset.Claim, turns int) *certificate {
	t.Helper()
	found := searchFor(t, claim, 1, turns)
	if found.strict == nil {
		t.Fatalf("not refuted: %d tried, %d feasible, %d discarded (%v)", found.tried, found.feasible, found.discarded, found.discard)
	}
	return found.strict
}

func mustNotRefute(t testing.TB, claim *dataset.Claim, turns int) *outcome {
	t.Helper()
	found := searchFor(t, claim, 1, turns)
	if found.strict != nil {
		t.Fatalf("wrongly refuted:\n%s", plainText(found.strict.exhibit))
	}
	return found
}

func parseInstance(t testing.TB, text string) build.Instance {
	t.Helper()
	instance, err := build.ParseInstance("instance.json", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return instance
}

func saved(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), FileName)
	testenv.WriteFile(t, path, content)
	return path
}

func plainText(exhibit session.Exhibit) string {
	var text strings.Builder
	fmt.Fprintf(&text, "# %s\n", exhibit.Title)
	for _, section := range exhibit.Sections {
		text.WriteString("\n")
		if section.Heading != "" {
			fmt.Fprintf(&text, "## %s\n", section.Heading)
		}
		for _, part := range []string{section.Text, section.Code} {
			if part != "" {
				fmt.Fprintln(&text, part)
			}
		}
		for _, row := range append([][]string{section.Header}, section.Rows...) {
			if len(row) > 0 {
				fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
			}
		}
	}
	return text.String()
}
