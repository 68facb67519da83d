// Package buildtest gives tests the models of a dataset, and the right answers
// for those of FormulationBench.
package buildtest

import (
	"os"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/datasettest"
	"flare/dataset/textfile"
	"flare/milp"
	"flare/milp/testenv"
)

// Expected is what CPython and HiGHS made of a formulation's sample instance.
type Expected struct {
	Variables   int         `json:"variables"`
	Integers    int         `json:"integer_variables"`
	Constraints int         `json:"constraints"`
	Status      milp.Status `json:"status"`
	Objective   float64     `json:"objective"`
	Note        string      `json:"note"`
}

// ExpectedModels returns the right answers by formulation, such as "p12.d".
func ExpectedModels(t testing.TB) (expected map[string]Expected) {
	t.Helper()
	file, err := textfile.ReadJSON(testenv.Shared(t, "expected", "models.json"))
	if err == nil {
		err = file.Unmarshal(&expected)
	}
	if err != nil {
		t.Fatal(err)
	}
	return expected
}

// Sample compiles a formulation, and returns it with its sample instance.
func Sample(t testing.TB, d *dataset.Dataset, id string) (*build.Formulation, build.Instance) {
	t.Helper()
	entry := datasettest.Formulation(t, d, id)
	f, err := build.Compile(&entry.Formulation)
	if err != nil {
		t.Fatal(err)
	}
	in, err := f.Sample(t.Context(), entry.Data)
	if err != nil {
		t.Fatal(err)
	}
	return f, in
}

// IsSlow reports whether an open-source solver takes minutes on the model.
func (e Expected) IsSlow() bool { return strings.HasPrefix(e.Note, "optimum from solution.json") }

// InSweep reports whether a test should solve a formulation or a pair. Those of
// the larger problems take seconds each, and wait for FLARE_TEST_SWEEP=1.
func InSweep(id string) bool {
	problem := id[:strings.IndexAny(id, "./")]
	return os.Getenv("FLARE_TEST_SWEEP") != "" || !slices.Contains([]string{"p6", "p7", "p8", "p9", "p10", "p12", "p13", "p15"}, problem)
}
