package build

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/internal/python"
	"flare/milp/testenv"
)

func TestAScriptHasToBuildTheSameModelEachTime(t *testing.T) {
	interpreter, file := testenv.Venv(t, "modeling", "python"), filepath.Join(t.TempDir(), "model.py")
	t.Cleanup(python.Shutdown)
	const model = "\nimport gurobipy as gp\nm = gp.Model()\nm.addVars(2, 'ab'.split(), ub=limit, name='x')\nm.addVar(name='y')"
	for _, source := range []string{"import random\nlimit = random.random()", "import numpy.random\nlimit = numpy.random.rand()"} {
		if err := repeatable(t.Context(), interpreter, file, source+model); !errors.Is(err, ErrUnsupported) {
			t.Errorf("got %v, of %s", err, source)
		}
	}
	const seeded = "import random\nrandom.seed(1)\nlimit = random.random()" + model
	if err := repeatable(t.Context(), interpreter, file, seeded); err != nil {
		t.Error(err)
	}
	got, err := capture(t.Context(), interpreter, file, seeded, Limits{})
	if err != nil {
		t.Fatal(err)
	}
	want := []Variable{
		{Name: "x", Keys: [][]int{{0}, {1}}, Columns: []int{0, 1}, Labels: []string{"0,ab", "1,ab"}},
		{Name: "y", Keys: [][]int{nil}, Columns: []int{2}, Labels: []string{""}},
	}
	if diff := cmp.Diff(want, got.Variables); diff != "" || got.Inexact == "" || got.Solved {
		t.Errorf("got %+v: %s", got, diff)
	}
}
