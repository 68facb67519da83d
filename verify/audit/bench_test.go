package audit

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
)

// timed audits a file that no cache has seen, and returns the milliseconds.
func timed(written *dataset.Formulation, source string) (Finding, float64) {
	started := time.Now()
	found := OfFormulation(written, fmt.Sprintf("%s\n-- %d\n", source, started.UnixNano()), nil).Finding()
	return found, float64(time.Since(started).Microseconds()) / 1000
}

func BenchmarkReferenceFiles(b *testing.B) {
	all := entries(b, datasettest.Release(b))
	var times []float64
	for b.Loop() {
		for _, entry := range all {
			_, ms := timed(&entry.Formulation, entry.Lean)
			times = append(times, ms)
		}
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2], "median-ms")
	b.ReportMetric(times[len(times)-1], "slowest-ms")
}

// runaways are definitions, and a term to put in place of the room for stock.
func runaways() map[string][2]string {
	doubling := "def f0 (x : ℝ) : ℝ := x\n"
	for i := range 60 {
		doubling += fmt.Sprintf("def f%d (x : ℝ) : ℝ := (f%d x + f%[2]d x) / 2\n", i+1, i)
	}
	return map[string][2]string{
		"doubling":     {doubling, "f60 p.C"},
		"recursion":    {"def loop (n : ℕ) : ℝ := loop (n + 1) + loop (n + 2)\n", "loop 0"},
		"a long sum":   {"", "p.C + ∑ i ∈ Finset.range 1000000000, (0 : ℝ)"},
		"nested sums":  {"", "p.C + " + strings.Repeat("∑ _i : Fin 9, ", 40) + "(0 : ℝ)"},
		"all subsets":  {"", "p.C + 0 * Fintype.card (Finset (Finset (Fin 9)))"},
		"a tower":      {"", "p.C + 0 * 9 ^ 9 ^ 9 ^ 9"},
		"brackets":     {"", strings.Repeat("(", 20000) + "p.C" + strings.Repeat(")", 20000)},
		"a long chain": {"", strings.Repeat("0 + ", 20000) + "p.C"},
		"nested lets":  {"", "(" + strings.Repeat("let a := p.C; ", 3000) + "a)"},
		"all but":      {doubling, "f15 p.C + f14 p.C - p.C"},
		"many floors":  {"", "p.C + 0 * ∑ i ∈ Finset.range 4000, ⌊v.s t + i / 7⌋"},
	}
}

func runaway(edit [2]string) (*dataset.Formulation, string) {
	python, lean := twins(make([]int, len(holes)))
	return python, strings.NewReplacer("structure Vars", edit[0]+"structure Vars", "≤ p.C\n", "≤ "+edit[1]+"\n").Replace(lean)
}

func TestRunawayLeanIsNotCompared(t *testing.T) {
	for name, edit := range runaways() {
		if !sampled(name, 3) {
			continue
		}
		python, lean := runaway(edit)
		a := OfFormulation(python, lean, nil)
		if found := a.Finding(); found.State != NotCompared || strings.Contains(found.Reason, "a bug in flare") {
			t.Errorf("%s: %s", name, found)
		}
	}
}

func BenchmarkRunawayLean(b *testing.B) {
	slowest := 0.0
	for b.Loop() {
		for name, edit := range runaways() {
			found, ms := timed(runaway(edit))
			b.Logf("%s, %.0f ms: %.150s", name, ms, found)
			slowest = max(slowest, ms)
		}
	}
	b.ReportMetric(slowest, "slowest-ms")
}
