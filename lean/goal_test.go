package lean

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestParseGoal(t *testing.T) {
	got := ParseGoal("case succ.inl\ni j✝¹ : Fin n\nk : ℕ := 2\nh :\n  ∀ (i : Fin n),\n    0 ≤ x i\n⊢ a ≤\n    b")
	want := Goal{Case: "succ.inl", Turnstile: "⊢", Target: "a ≤\n    b", Hypotheses: []Hypothesis{
		{Names: []string{"i", "j✝¹"}, Type: "Fin n"},
		{Names: []string{"k"}, Type: "ℕ := 2"},
		{Names: []string{"h"}, Type: "\n  ∀ (i : Fin n),\n    0 ≤ x i"},
	}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if got := ParseGoal("case : ℕ\n| a + b"); got.Case != "" || len(got.Hypotheses) != 1 || got.Turnstile != "|" || got.Target != "a + b" {
		t.Errorf("got %+v", got)
	}
}

// changes writes what CompareGoals marked, a goal to a line.
func changes(goals []Goal) string {
	var lines []string
	for _, goal := range goals {
		var marks []string
		for _, h := range goal.Hypotheses {
			if h.Change != Unchanged {
				marks = append(marks, map[Change]string{Added: "+", Changed: "~"}[h.Change]+strings.Join(h.Names, ","))
			}
		}
		for _, h := range goal.Removed {
			marks = append(marks, "-"+strings.Join(h.Names, ","))
		}
		if goal.TargetChanged {
			marks = append(marks, "⊢")
		}
		lines = append(lines, fmt.Sprint(marks))
	}
	return strings.Join(lines, "\n")
}

func TestCompareGoalsMarksWhatATacticChanged(t *testing.T) {
	for name, c := range map[string]struct {
		before, after []string
		want          string
	}{
		"intro joins a group":  {[]string{"i : ℕ\n⊢ ∀ j, p"}, []string{"i j : ℕ\n⊢ p"}, "[+j ⊢]"},
		"rw at h":              {[]string{"h : a\n⊢ p"}, []string{"h : b\n⊢ p"}, "[~h]"},
		"clear":                {[]string{"g h : a\n⊢ p"}, []string{"g : a\n⊢ p"}, "[-h]"},
		"only the layout":      {[]string{"h : a ≤ b\n⊢ p q"}, []string{"h :\n  a ≤\n    b\n⊢ p\n  q"}, "[]"},
		"renumbered daggers":   {[]string{"a✝ : p\n⊢ q → r"}, []string{"a✝¹ : p\na✝ : q\n⊢ r"}, "[+a✝ ⊢]"},
		"a goal is closed":     {[]string{"case a\n⊢ p", "case b\n⊢ q"}, []string{"case b\n⊢ q"}, "[]"},
		"cases on the second":  {[]string{"case a\n⊢ p", "case b\nh : x ∨ y\n⊢ q"}, []string{"case b.inl\nh : x\n⊢ q", "case b.inr\nh : y\n⊢ q"}, "[~h]\n[~h]"},
		"nothing to compare":   {nil, []string{"h : a\n⊢ p"}, "[]"},
		"have adds a new goal": {[]string{"⊢ p"}, []string{"case h\n⊢ q", "h : q\n⊢ p"}, "[⊢]\n[+h]"},
	} {
		if got := changes(CompareGoals(c.before, c.after)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func (g Goal) reprint() string {
	var lines []string
	if g.Case != "" {
		lines = append(lines, "case "+g.Case)
	}
	for _, h := range g.Hypotheses {
		lines = append(lines, h.String())
	}
	return strings.Join(append(lines, g.Turnstile+" "+g.Target), "\n")
}

func TestRecordedGoalsLoseNothing(t *testing.T) {
	var goals []string
	for _, name := range []string{"plainGoal.out", "plainTermGoal.out"} {
		for answers := json.NewDecoder(strings.NewReader(recorded(t, "lsp")[name])); answers.More(); {
			var answer struct {
				Goals []string
				Goal  string
			}
			if err := answers.Decode(&answer); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if goals = append(goals, answer.Goals...); answer.Goal != "" {
				goals = append(goals, answer.Goal)
			}
		}
	}
	for _, output := range recorded(t, "text") {
		for _, d := range ParseText(output) {
			if state, ok := strings.CutPrefix(d.Message, "unsolved goals\n"); ok {
				goals = append(goals, strings.Split(state, "\n\n")...)
			}
		}
	}
	if len(goals) < 50 {
		t.Fatalf("only %d goals", len(goals))
	}
	for _, text := range goals {
		goal := ParseGoal(text)
		if goal.Target == "" || goal.reprint() != text {
			t.Errorf("%s\nbecomes\n%s", text, goal.reprint())
		}
		for _, h := range goal.Hypotheses {
			if len(h.Names) == 0 {
				t.Errorf("not understood: %s", h)
			}
		}
	}
	t.Logf("%d goals", len(goals))
}
