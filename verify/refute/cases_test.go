package refute

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
)

// expectation is the right answer for a shared case, where it is settled.
type expectation struct {
	Group         string `json:"group"`
	Reformulation *bool  `json:"reformulation"`
	KeepsOptimum  *bool  `json:"keeps_optimum"`
	NeedsPython   bool   `json:"needs_python"`
}

func eachCase(t *testing.T, folder string, test func(t *testing.T, dir string, want expectation)) {
	t.Helper()
	content, err := os.ReadFile(testenv.Fixture(t, "cases", folder, "expect.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string]expectation
	if err := json.Unmarshal(content, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		t.Run(name, func(t *testing.T) { test(t, testenv.Fixture(t, "cases", folder, name), cases[name]) })
	}
}

func loose(t testing.TB, files dataset.Files) *dataset.Claim {
	t.Helper()
	d, err := dataset.Loose(files)
	if err != nil {
		t.Fatal(err)
	}
	return datasettest.ClaimOf(t, d, d.Pairs[0].ID)
}

// defaultSeed is the one that a user gets.
func defaultSeed() uint64 { return session.DefaultSettings().Refute.Seed }

// The default budget gives a small pair several thousand draws on two idle cores.
// A pair that is right gets few here, as more would only take time.
const (
	defaultDraws = 3000
	longDraws    = 10 * defaultDraws
	rightDraws   = 80
)

func TestTheSharedPairs(t *testing.T) {
	eachCase(t, "pairs", func(t *testing.T, dir string, want expectation) {
		if want.Group == "algebra" && (!*want.Reformulation || !sweeping()) {
			t.Skip("it is made for the prover") // and some false ones are beyond any search
		}
		turns := rightDraws
		switch {
		case filepath.Base(dir) == "sched-dominance-release" && !sweeping():
			t.Skip("it needs a long search; set FLARE_TEST_SWEEP=1")
		case filepath.Base(dir) == "sched-dominance-release":
			turns = longDraws
		case !*want.KeepsOptimum || sweeping():
			turns = defaultDraws
		}
		files := dataset.Files{A: filepath.Join(dir, "A.json"), B: filepath.Join(dir, "B.json")}
		if _, err := os.Stat(filepath.Join(dir, "map.json")); err == nil {
			files.Map = filepath.Join(dir, "map.json")
		}
		found := searchWith(t, loose(t, files), effort{seed: defaultSeed(), turns: turns})
		checkAnswers(t, found, want)
	})
}

func checkAnswers(t *testing.T, found *outcome, want expectation) {
	t.Helper()
	got, optimum := found.answers(session.ClaimOptimum), session.OptimumChanged
	if *want.KeepsOptimum {
		optimum = session.OptimumAgreed
	}
	t.Logf("after %d instances: %s %s", found.tried, got.OptimumText, got.ReformulationText)
	if got.Optimum != optimum {
		t.Errorf("the optimum is %s, want %s", got.Optimum, optimum)
	}
	if want.Reformulation != nil && (got.Reformulation == session.Refuted) == *want.Reformulation {
		t.Errorf("the strict claim is %s", got.Reformulation)
	}
}

func TestTextbookBugsChangeTheOptimum(t *testing.T) {
	seeds := uint64(1)
	if sweeping() {
		seeds = 10
	}
	bugs := textbookBugs()
	searches, hits := 0, 0
	for i, name := range slices.Sorted(maps.Keys(bugs)) {
		if (i%4 != 0 || slices.Contains(slowBugs, name)) && !sweeping() {
			continue
		}
		for seed := range seeds {
			found := searchWith(t, bugs[name], effort{seed: defaultSeed() + seed, turns: defaultDraws, found: untilChanged})
			searches++
			switch {
			case found.changed != nil:
				hits++
			case slices.Contains(slowBugs, name) || seed > 0:
				t.Logf("missed under seed %d: %s", defaultSeed()+seed, name)
			default:
				t.Errorf("missed: %s", name)
			}
		}
	}
	t.Logf("%d of %d searches found the change", hits, searches)
	if 100*hits < 95*searches {
		t.Error("that is under 95%")
	}
}
