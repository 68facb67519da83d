package pairs_test

import (
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/ui/pairs"
)

func openFiles(t *testing.T, a, b string) *workbench {
	t.Helper()
	d, err := dataset.Loose(dataset.Files{A: a, B: b})
	if err != nil {
		t.Fatal(err)
	}
	return open(t, d)
}

func TestThePageOpensOnWhatDiffersInTheModel(t *testing.T) {
	w := open(t, datasettest.Bench(t))
	w.Resize(200, 50).Press("/").Type("p13").Press("enter").WaitFor("+ y[nK, nP[nK], nA, nT]").WantNot("Parameters ─")
}

func TestScriptsShowAsMathematicsOrAsTheyAreWritten(t *testing.T) {
	dir := testenv.Fixture(t, "cases", "scripts")
	w := openFiles(t, filepath.Join(dir, "crate-symmetry", "a.py"), filepath.Join(dir, "crate-symmetry", "b.py"))
	w.Resize(200, 50).WaitFor("+ usedₖ ≥ usedₖ₊₁").WantNot("addConstrs", "Parameter map")
	w.Press("c").Want("put[i, k].UB = 0")

	w = openFiles(t, filepath.Join(dir, "matrix-api", "a.py"), filepath.Join(dir, "matrix-api", "b.py"))
	w.Resize(200, 50).WaitFor("no mathematics for numpy.array").Want("m.addConstr(adj @ x")
}

func TestModelFilesAreLinedUpWithEachOtherAndShownWholeBesideAScript(t *testing.T) {
	const lp = "Maximize\n obj: x + 2 y\nSubject To\n room: x + y <= 4\nEnd\n"
	const script = "import gurobipy as gp\nm = gp.Model()\nx = m.addVar(name='\x1b[2J')\nm.addConstr(2 * x <= 4)\n"
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "a.lp", lp)
	testenv.WriteFile(t, "b.lp", strings.Replace(lp, "<= 4", "<= 5", 1))
	testenv.WriteFile(t, "b.py", script)
	for b, want := range map[string][]string{"b.lp": {"~ x + y <= 4", "~ x + y <= 5"}, "b.py": {"room: x + y <= 4", "2 x ≤ 4"}} {
		w := openFiles(t, "a.lp", b)
		w.Resize(200, 50).WaitFor(want[0]).Want(want...)
		pair := w.env.Dataset.Pairs[0]
		for _, notation := range []pairs.Notation{pairs.Math, pairs.Code} {
			printed := strings.Join(pairs.Print(pair, datasettest.ClaimOf(t, w.env.Dataset, pair.ID), notation, 80), "\n")
			if !strings.Contains(printed, want[0]) || strings.Contains(printed, "\x1b") {
				t.Errorf("%s in %s is printed as:\n%q", b, notation, printed)
			}
		}
	}
}
