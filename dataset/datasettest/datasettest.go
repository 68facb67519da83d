// Package datasettest gives tests the pairs of FormulationBench.
package datasettest

import (
	"testing"

	"flare/dataset"
	"flare/milp/testenv"
)

// Bench loads FormulationBench's data files from the shared folder. They include
// each parameters.json, but no Python and no Lean.
func Bench(t testing.TB) *dataset.Dataset {
	t.Helper()
	return Load(t, testenv.Shared(t, "formulation-bench"))
}

// Release loads the full release, which has gen_params.py and the Lean files but
// no parameters.json. The test is skipped unless one is named.
func Release(t testing.TB) *dataset.Dataset {
	t.Helper()
	return Load(t, testenv.Release(t))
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
