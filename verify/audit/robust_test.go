package audit_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"flare/lean"
	"flare/lean/syntax"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
)

// checkWhole fails unless every row of an audit can be told apart and marked.
func checkWhole(t *testing.T, a *audit.Audit) {
	t.Helper()
	seen := map[string]bool{}
	for _, row := range a.Rows {
		if seen[row.Key] || row.Fingerprint == "" {
			t.Fatalf("the row %s is repeated or has no fingerprint", row.Key)
		}
		if strings.Contains(row.Finding.Reason, "a bug in flare") {
			t.Fatalf("%s: %s", row.Key, row.Finding)
		}
		seen[row.Key] = true
	}
}

// An agent's files are audited while they are still being written.
func TestAnyTextCanBeAudited(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.Facility)
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 150 {
		file := lean.Files()[round%3]
		text := faithful[file]
		tokens := syntax.Tokens(text)
		for range 1 + random.IntN(4) {
			at, with := tokens[random.IntN(len(tokens))], tokens[random.IntN(len(tokens))].Text
			if at.EndOffset() <= len(text) {
				text = text[:at.Offset] + []string{with + text[at.EndOffset():], text[at.EndOffset():], with + " " + text[at.Offset:], ""}[random.IntN(16)/5]
			}
		}
		sources := maps.Clone(faithful)
		sources[file] = text
		checkWhole(t, audit.Paired(claim, sources, nil))
		if audit.Sampled(text, 20) {
			checkWhole(t, audit.New(claim, sources, nil))
		}
	}
}

func FuzzLean(f *testing.F) {
	claim, faithful := audittest.Example(f, audittest.Facility)
	f.Add(faithful[lean.FileB], tspMap, claim.B.Constraints[1].Code)
	f.Fuzz(func(t *testing.T, formulation, paramMap, python string) {
		changed := *claim
		changed.B.Constraints = slices.Clone(claim.B.Constraints)
		changed.B.Constraints[1].Code = python
		checkWhole(t, audit.New(&changed, lean.Sources{lean.FileA: faithful[lean.FileA], lean.FileB: formulation, lean.FileProof: "def paramMap (p : P) : Q :=" + paramMap}, nil))
	})
}

func TestTermsThatWouldNeverEndAreLeftUnread(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	doubling := "def f0 (p : Params) : ℝ := p.n\n"
	for i := range 30 {
		doubling += fmt.Sprintf("def f%d (p : Params) : ℝ := f%d p * f%[2]d p + 1\n", i+1, i)
	}
	for name, edit := range map[string][2]string{
		"doubling":   {doubling, "f30 p"},
		"recursion":  {"def loop (p : Params) : ℝ := loop p + loop p\n", "loop p"},
		"closures":   {"", "(fun f => f f) (fun f => fun y => f f)"},
		"a power":    {"", "((((v.u i + p.n + 2) ^ 16) ^ 16) ^ 16) + ((9e999 ^ 16) ^ 16) + 1e999999999"},
		"brackets":   {"", strings.Repeat("(", 5000) + "p.n + 1" + strings.Repeat(")", 5000)},
		"a long sum": {"", strings.Repeat("v.u i + ", 5000) + "1"},
		"indices":    {"", strings.Repeat("v.u (1 + 2 * ", 40) + "i" + strings.Repeat(")", 40)},
		"inverses":   {"", strings.Repeat("1 / (1 + p.n * ", 40) + "p.n" + strings.Repeat(")", 40)},
	} {
		sources := audittest.Edit(t, faithful, lean.FileB, "structure Vars", edit[0]+"structure Vars", "v.u i ≤ (p.n : ℝ)", "v.u i ≤ "+edit[1])
		t.Run(name, func(t *testing.T) {
			if a := audit.Paired(claim, sources, nil); len(a.Warnings()) == 0 {
				t.Error("no warning")
			}
		})
	}
}

func TestLineEndsAndAByteOrderMarkChangeNothing(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	marks := markAll(audit.New(claim, faithful, nil))
	for file, text := range faithful {
		faithful[file] = "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")
	}
	if a := audit.New(claim, faithful, marks); !a.Tally().Clean() || len(a.Warnings()) > 0 || strings.Contains(a.Rows[0].Lean[0].Text, "\r") {
		t.Errorf("%v, %v", a.Tally(), a.Warnings())
	}
}

func BenchmarkAudit(b *testing.B) {
	claim, sources := audittest.Example(b, audittest.TSP)
	for b.Loop() {
		audit.Paired(claim, sources, nil)
	}
}
