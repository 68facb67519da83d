package solver_test

import (
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"flare/milp"
	"flare/milp/rat"
	"flare/milp/solver"
	"flare/milp/testenv"
)

// realSolver finds a solver by the name of its program or of its library.
func realSolver(t *testing.T, name string) solver.Solver {
	t.Helper()
	switch name {
	case "cbc", "glpsol":
		return find(t, name, filepath.Dir(testenv.Program(t, name)))
	case "highs":
		bin := filepath.Dir(testenv.Venv(t, "modeling", "python"))
		found, _ := filepath.Glob(filepath.Join(bin, "../lib/*/site-packages/highsbox/highs_dist"))
		if len(found) == 0 {
			testenv.Missing(t, "needs highsbox in the virtual environment")
		}
		env := map[string]string{"PATH": filepath.Join(found[0], "bin"), "LD_LIBRARY_PATH": filepath.Join(found[0], "lib")}
		s, err := solver.Find(name, func(name string) string { return env[name] })
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	return throughPython(t, name)
}

func throughPython(t *testing.T, name string) solver.Solver {
	t.Helper()
	s, err := solver.FindWith(t.Context(), name, onPath(""), testenv.Venv(t, "modeling", "python"))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// marketSplit is a small model that no solver finishes in seconds.
func marketSplit() *milp.Model {
	const rows, columns = 8, 70
	random, one := rand.New(rand.NewPCG(1, 2)), rat.Int(1)
	model := &milp.Model{}
	for range columns {
		model.Columns = append(model.Columns, milp.Column{Integer: true, Lower: milp.At(rat.Rat{}), Upper: milp.At(one)})
	}
	for range rows {
		row, sum := milp.Row{Sense: milp.Equal}, int64(0)
		for column := range columns {
			coef := 1 + random.Int64N(99)
			row.Terms = append(row.Terms, milp.Term{Column: column, Coef: rat.Int(coef)})
			sum += coef
		}
		row.RHS = rat.Int(sum / 2)
		model.Rows = append(model.Rows, row)
	}
	return model
}

func TestRealSolversOnEveryStatus(t *testing.T) {
	infeasible, unbounded := knapsack(), knapsack()
	infeasible.Rows[0].RHS = rat.Int(-1)
	unbounded.Rows[0].Sense = milp.GreaterEqual
	models := map[milp.Status]*milp.Model{
		milp.Optimal: knapsack(), milp.Infeasible: infeasible, milp.Unbounded: unbounded, milp.Unknown: marketSplit(),
	}
	for _, name := range []string{"highs", "highspy", "pyscipopt", "gurobipy"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := realSolver(t, name)
			for want, model := range models {
				// The driver is asked alone, or the exact solver and the kill at the
				// deadline would cover for it.
				seconds := "60"
				if want == milp.Unknown {
					seconds = "0.05"
				}
				status, point, err := s.RunDriver(t.Context(), t.TempDir(), model, seconds)
				undecided := status == "infeasible or unbounded" && (want == milp.Infeasible || want == milp.Unbounded)
				if err != nil || status != want && !undecided || want == milp.Optimal && (point[0] != 2 || point[2] != 0.5) {
					t.Errorf("want %s, got %s at %v, %v", want, status, point, err)
				}
			}
		})
	}
}

func TestFindWithSaysWhatPythonLacks(t *testing.T) {
	for python, want := range map[string]string{
		testenv.Venv(t, "pulp4", "python"):    "has no pyscipopt",
		filepath.Join(t.TempDir(), "python3"): "name a Python 3 with --python=PATH",
	} {
		if _, err := solver.FindWith(t.Context(), "scip", onPath(""), python); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", python, err)
		}
	}
}
