// Package datasettest gives tests the pairs of FormulationBench.
package datasettest

import (
	"os"
	"path/filepath"
	"testing"

	"flare/dataset"
	"flare/milp/testenv"
)

// downloaded is read before any test can change the environment.
var downloaded = dataset.BenchDir(os.Getenv)

// Bench loads FormulationBench from BenchDir.
func Bench(t testing.TB) *dataset.Dataset {
	t.Helper()
	return Load(t, BenchDir(t))
}

// BenchDir returns a folder that holds FormulationBench: the shared one, with only
// its data files, or else the full release.
func BenchDir(t testing.TB) string {
	t.Helper()
	for _, dir := range []string{testenv.SharedPath(t, "formulation-bench"), os.Getenv("FLARE_TEST_RELEASE"), downloaded} {
		if holdsDataset(dir) {
			return dir
		}
	}
	testenv.Missing(t, "needs FormulationBench: run `go run . dataset download`")
	return ""
}

// Release loads the full release, which has gen_params.py and the Lean files but
// no parameters.json. The test is skipped unless one is downloaded or named.
func Release(t testing.TB) *dataset.Dataset {
	t.Helper()
	if os.Getenv("FLARE_TEST_RELEASE") == "" && holdsDataset(downloaded) {
		return Load(t, downloaded)
	}
	return Load(t, testenv.Release(t))
}

func holdsDataset(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "dataset.json"))
	return dir != "" && err == nil
}

// Load loads the dataset in a folder.
func Load(t testing.TB, dir string) *dataset.Dataset {
	t.Helper()
	d, err := dataset.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// Claim reads a pair of FormulationBench, such as "p12/a_d".
func Claim(t testing.TB, pair string) *dataset.Claim {
	t.Helper()
	return ClaimOf(t, Bench(t), pair)
}

// ClaimOf reads a pair of any dataset.
func ClaimOf(t testing.TB, d *dataset.Dataset, pair string) *dataset.Claim {
	t.Helper()
	found, err := d.Pair(pair)
	if err != nil {
		t.Fatal(err)
	}
	claim, err := found.Claim()
	if err != nil {
		t.Fatal(err)
	}
	return claim
}

// Formulation reads a formulation of any dataset, such as "p12.d".
func Formulation(t testing.TB, d *dataset.Dataset, name string) *dataset.Entry {
	t.Helper()
	entry, err := d.Formulation(name)
	if err != nil {
		t.Fatal(err)
	}
	return entry
}

// JSONExamples returns the examples that are not scripts, each of which has Lean.
func JSONExamples() *dataset.Dataset {
	d := dataset.Examples()
	d.Problems, d.Pairs = d.Problems[:3], d.Pairs[:6]
	return d
}
