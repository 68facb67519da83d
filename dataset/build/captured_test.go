package build_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/dataset"
	"flare/dataset/build"
	"flare/internal/python"
	"flare/milp/testenv"
)

func TestAScriptHasToBuildTheSameModelEachTime(t *testing.T) {
	options, file := build.Options{Python: testenv.Venv(t, "modeling", "python")}, filepath.Join(t.TempDir(), "model.py")
	t.Cleanup(python.Shutdown)
	const model = "\nimport gurobipy as gp\nm = gp.Model()\nm.addVars(2, 'ab'.split(), ub=limit, name='x')\nm.addVar(name='y')"
	run := func(start string) (*build.Built, error) {
		source := dataset.Formulation{File: file, Kind: dataset.PythonScript, Text: start + model}
		pair, err := build.CompilePairWith(&dataset.Claim{A: source, B: source}, options)
		if err != nil {
			t.Fatal(err)
		}
		return pair.A.Build(t.Context(), nil, build.Limits{})
	}
	for _, start := range []string{"import random\nlimit = random.random()", "import numpy.random\nlimit = numpy.random.rand()"} {
		if _, err := run(start); !errors.Is(err, build.ErrUnsupported) {
			t.Errorf("got %v, of %s", err, start)
		}
	}
	got, err := run("import random\nrandom.seed(1)\nlimit = random.random()")
	if err != nil {
		t.Fatal(err)
	}
	want := []build.Variable{
		{Name: "x", Keys: [][]int{{0}, {1}}, Columns: []int{0, 1}, Labels: []string{"0,ab", "1,ab"}},
		{Name: "y", Keys: [][]int{nil}, Columns: []int{2}, Labels: []string{""}},
	}
	if diff := cmp.Diff(want, got.Variables); diff != "" || got.Inexact == "" {
		t.Errorf("got %+v: %s", got, diff)
	}
}
