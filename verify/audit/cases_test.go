package audit

import (
	"encoding/json"
	"hash/crc32"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/milp/testenv"
)

func sweeping() bool { return os.Getenv("FLARE_TEST_SWEEP") != "" }

// sampled reports whether to try a case: all in a sweep, and else about one in so many.
func sampled(name string, oneIn uint32) bool {
	return sweeping() || crc32.ChecksumIEEE([]byte(name))%oneIn == 0
}

func readFile(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// formulationIn reads a formulation.json.
func formulationIn(t testing.TB, path string) *dataset.Formulation {
	t.Helper()
	loose, err := dataset.Loose(dataset.Files{A: path, B: path})
	if err != nil {
		t.Fatal(err)
	}
	return &datasettest.Formulation(t, loose, loose.FormulationIDs()[0]).Formulation
}

// The cases are model-labelled.
func TestFaithfulAndUnfaithfulLeanAreToldApart(t *testing.T) {
	folder, bench := testenv.Fixture(t, "cases", "lean"), datasettest.Bench(t)
	var expected map[string]struct{ Faithful bool }
	if err := json.Unmarshal([]byte(readFile(t, folder, "expect.json")), &expected); err != nil {
		t.Fatal(err)
	}
	tried, decided := map[bool]int{}, map[bool]int{}
	for _, name := range slices.Sorted(maps.Keys(expected)) {
		if !sampled(name, 8) {
			continue
		}
		isFaithful := expected[name].Faithful
		entry := datasettest.Formulation(t, bench, filepath.Dir(name))
		found := OfFormulation(&entry.Formulation, readFile(t, folder, name), nil).Finding()
		t.Logf("%s: %s", name, found)
		tried[isFaithful]++
		if found.State != NotCompared {
			decided[isFaithful]++
		}
		if isFaithful && found.State == Differs || !isFaithful && found.State == Agrees {
			t.Errorf("%s: %s", name, found)
		}
	}
	for isFaithful, count := range tried {
		t.Logf("faithful %t: %d of %d decided", isFaithful, decided[isFaithful], count)
		if decided[isFaithful] == 0 || sweeping() && 100*decided[isFaithful] < 95*count {
			t.Error("want 95% decided")
		}
	}
}

func TestCodeThatIsEasyToMisreadDiffersFromItsLean(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Fixture(t, "cases", "misread"), "*", "Formulation.lean"))
	if len(files) == 0 {
		t.Fatal("no cases")
	}
	for _, file := range files {
		written := formulationIn(t, filepath.Join(filepath.Dir(file), "formulation.json"))
		found := OfFormulation(written, readFile(t, file), nil).Finding()
		t.Logf("%s: %s", filepath.Base(filepath.Dir(file)), found)
		if found.State != Differs || !strings.HasPrefix(found.Witness, "With n = ") {
			t.Errorf("%s: %s", file, found)
		}
	}
}

func TestReleaseIsDecided(t *testing.T) {
	if !sweeping() {
		t.Skip("it runs all of the release's Lean; set FLARE_TEST_SWEEP=1")
	}
	release := datasettest.Release(t)
	files, mapFiles := map[State]int{}, map[State]int{}
	count := func(states map[State]int, id string, a *Audit, file lean.File) {
		states[a.Finding(file).State]++
		for _, row := range a.Rows {
			if row.File == file && row.Finding.State != Agrees && !row.isDerived {
				t.Logf("%s %s %s", id, row.Title(), row.Finding)
			}
		}
	}
	for _, entry := range entries(t, release) {
		count(files, entry.ID, OfFormulation(&entry.Formulation, entry.Lean, nil), lean.FileA)
	}
	for _, pair := range release.Pairs {
		if claim, sources := proved(t, pair); claim != nil {
			count(mapFiles, pair.ID, New(claim, sources, nil), lean.FileProof)
		}
	}
	t.Logf("formulations: %v; maps: %v", files, mapFiles)
	if decided := files[Agrees] + files[Differs]; decided < 100 {
		t.Errorf("%d files were decided, want 100", decided)
	}
}
