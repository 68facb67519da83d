package solver_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
	"flare/milp/solver"
)

func onPath(path string) func(string) string {
	env := map[string]string{"PATH": path, "OPENAI_API_KEY": "secret"}
	return func(name string) string { return env[name] }
}

func find(t *testing.T, name, path string) solver.Solver {
	t.Helper()
	s, err := solver.Find(name, onPath(path))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func randomModel(random *rand.Rand) *milp.Model {
	number := func() rat.Rat { return rat.New(random.Int64N(17)-8, 1+random.Int64N(2)) }
	model := &milp.Model{Columns: make([]milp.Column, random.IntN(5))}
	terms := func() (terms []milp.Term) {
		for column := range model.Columns {
			if coef := number(); random.IntN(4) > 0 && !coef.IsZero() {
				terms = append(terms, milp.Term{Column: column, Coef: coef})
			}
		}
		return terms
	}
	for i := range model.Columns {
		// Integers are bounded, or a solver may branch for ever.
		integer := random.IntN(2) == 0
		model.Columns[i] = milp.Column{
			Integer: integer,
			Lower:   milp.Bound{Value: number().Sub(rat.Int(6)), Finite: integer || random.IntN(3) > 0},
			Upper:   milp.Bound{Value: number().Add(rat.Int(6)), Finite: integer || random.IntN(3) > 0},
		}
	}
	for range random.IntN(4) {
		model.Rows = append(model.Rows, milp.Row{Terms: terms(), RHS: number(), Sense: milp.Sense(random.IntN(5) / 2)})
	}
	model.Objective = milp.Objective{Terms: terms(), Constant: number(), Maximize: random.IntN(2) == 0}
	return model
}

func TestInstalledSolversAgreeWithTheExactOne(t *testing.T) {
	for _, program := range []string{"cbc", "glpsol", "highs"} {
		t.Run(program, func(t *testing.T) {
			t.Parallel()
			s := realSolver(t, program)
			random, seen := rand.New(rand.NewPCG(5, 6)), map[milp.Status]int{}
			for i := range 100 {
				model := randomModel(random)
				want := exact.Solve(t.Context(), model, exact.DefaultWork)
				got, err := s.Solve(t.Context(), model, time.Minute)
				if got.Solver == s.Name { // and so not overruled
					seen[want.Status]++
				}
				if err != nil || got.Status != want.Status || got.Status == milp.Optimal && math.Abs(got.Objective-want.Value.Float64()) > 1e-9 {
					t.Errorf("model %d: got %+v, %v; want %s at %s", i, got, err, want.Status, want.Value)
				}
			}
			if min(seen[milp.Optimal], seen[milp.Infeasible], seen[milp.Unbounded]) < 5 || seen[milp.Optimal]+seen[milp.Infeasible]+seen[milp.Unbounded] < 90 {
				t.Errorf("the models are too alike, or the solver was too often overruled: %v", seen)
			}
		})
	}
}

// knapsack has its optimum of 8.5 at (2, 0, 0.5).
func knapsack() *milp.Model {
	zero := milp.At(rat.Int(0))
	terms := func(coefs ...int64) (terms []milp.Term) {
		for column, coef := range coefs {
			terms = append(terms, milp.Term{Column: column, Coef: rat.Int(coef)})
		}
		return terms
	}
	return &milp.Model{
		Columns:   []milp.Column{{Integer: true, Lower: zero}, {Integer: true, Lower: zero}, {Lower: zero}},
		Rows:      []milp.Row{{Terms: terms(2, 3, 2), RHS: rat.Int(5)}},
		Objective: milp.Objective{Terms: terms(4, 1, 1), Maximize: true},
	}
}

const tooLargeSize = 2100

// tooLarge is beyond the exact solver, so that the outside solver's word counts.
func tooLarge() *milp.Model {
	const size = tooLargeSize
	model := &milp.Model{Columns: make([]milp.Column, size)}
	for i := range size {
		model.Rows = append(model.Rows, milp.Row{Terms: []milp.Term{{Column: i, Coef: rat.Int(1)}, {Column: (i + 1) % size, Coef: rat.Int(2)}}})
	}
	model.Objective.Terms = model.Rows[0].Terms
	return model
}

// standIn installs a shell script as a solver, and returns the PATH that has it.
func standIn(t *testing.T, program, script string) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in is a shell script")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, program), []byte("#!/bin/sh\nPATH=/usr/bin:/bin\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return dir
}

// formats are solution files of the programs that CI does not have, as their
// documentation gives them.
var formats = []struct {
	program, wants, file string
	optimal, limit       string
}{
	{
		"scip", "set limits time ", "solution.txt",
		"solution status: optimal solution found\nobjective value:   -8.5\nx0   2 \t(obj:-4)\nx2   0.5 \t(obj:-1)\n",
		"solution status: time limit reached\nno solution available\n",
	},
	{
		"gurobi_cl", "TimeLimit=", "solution.json",
		`{"SolutionInfo": {"Status": 2, "ObjVal": -8.5}, "Vars": [{"VarName": "x0", "X": 1.9999999999}, {"VarName": "x2", "X": "0.5"}]}`,
		`{"SolutionInfo": {"Status": 9, "SolCount": 0}}`,
	},
}

func TestStandInsForTheSolversThatAreNotInstalled(t *testing.T) {
	for _, f := range formats {
		solve := func(model *milp.Model, solution string) (solver.Result, error) {
			script := `test -z "$OPENAI_API_KEY" && test -s model.mps || exit 9
case "$*" in *"` + f.wants + `"*) ;; *) echo "bad arguments: $*"; exit 9;; esac
cat > ` + f.file + " <<'END'\n" + solution + "\nEND\nexit 1"
			return find(t, f.program, standIn(t, f.program, script)).Solve(t.Context(), model, time.Minute)
		}
		if got, err := solve(knapsack(), f.optimal); err != nil || got.Solver == "exact" || got.Objective != 8.5 || !slices.Equal(got.Point, []float64{2, 0, 0.5}) {
			t.Errorf("%s: got %+v, %v", f.program, got, err)
		}
		if got, err := solve(tooLarge(), f.limit); err != nil || got.Status != milp.Unknown {
			t.Errorf("%s at its limit: got %+v, %v", f.program, got, err)
		}
	}
}

func TestASolversWordIsChecked(t *testing.T) {
	// The stand-in gives its second answer when the objective has been dropped.
	answers := func(first, second string) string {
		return standIn(t, "scip", "if grep -q ' obj 1$' model.mps; then echo 'solution status: "+first+"'; else echo 'solution status: "+second+"'; fi > solution.txt")
	}
	const found = "optimal solution found"
	for _, c := range []struct {
		model               *milp.Model
		first, second, want string
	}{
		{tooLarge(), "infeasible or unbounded", found, "unbounded"},
		{tooLarge(), "unbounded", "infeasible", "infeasible"},
		{tooLarge(), "infeasible", found, "and then found a point"},
		{tooLarge(), found + "\nx0 5", "", "breaks the model's constraints"},
		{tooLarge(), "memory limit reached", "", `the status "memory limit reached"`},
		{knapsack(), "infeasible", "infeasible", "optimal"},
		{knapsack(), found + "\nx0 5", found + "\nx0 5", "optimal"},
	} {
		got, err := find(t, "scip", answers(c.first, c.second)).Solve(t.Context(), c.model, time.Minute)
		if string(got.Status) != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s, then %s: got %s, %v; want %s", c.first, c.second, got.Status, err, c.want)
		}
	}
}

func TestASmallModelGoesToTheExactSolverFirst(t *testing.T) {
	// The stand-in calls a point optimal that is only feasible.
	path := standIn(t, "scip", "echo 'solution status: optimal solution found' > solution.txt")
	for _, name := range []string{"", "scip"} {
		got, err := find(t, name, path).Solve(t.Context(), knapsack(), time.Minute)
		if err != nil || got.Solver != "exact" || got.Objective != 8.5 {
			t.Errorf("with --solver %q: got %+v, %v", name, got, err)
		}
	}
}

func TestAFailureShowsWhatTheSolverSaid(t *testing.T) {
	path := standIn(t, "gurobi_cl", "echo 'Error 10009: No Gurobi license found'; exit 1")
	_, err := find(t, "", path).Solve(t.Context(), tooLarge(), time.Minute)
	if err == nil || !strings.Contains(err.Error(), "No Gurobi license found; mend it, or choose another solver") {
		t.Errorf("got %v", err)
	}
}

func TestASolverThatOverrunsIsKilled(t *testing.T) {
	s := find(t, "", standIn(t, "cbc", "exec sleep 600"))
	if got, err := s.Solve(t.Context(), tooLarge(), 100*time.Millisecond); err != nil || got.Status != milp.Unknown {
		t.Errorf("got %+v, %v", got, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := s.Solve(ctx, tooLarge(), time.Hour); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestFind(t *testing.T) {
	path := standIn(t, "glpsol", "") + string(filepath.ListSeparator) + standIn(t, "highs", "")
	for name, want := range map[string]string{
		"": "highs", "GLPK": "glpk", "glpsol": "glpk", "exact": "exact", "cbc": "there is no cbc on the PATH", "cplex": "choose gurobi, highs",
	} {
		if got, err := solver.Find(name, onPath(path)); got.Name != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q: got %s, %v; want %s", name, got.Name, err, want)
		}
	}
	got, err := find(t, "", "").Solve(t.Context(), knapsack(), time.Minute)
	if err != nil || got.Solver != "exact" || got.Objective != 8.5 {
		t.Errorf("with none installed: got %+v, %v", got, err)
	}
}
