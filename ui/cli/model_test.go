package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/milp/testenv"
)

const knapsackFile = `{
  "parameters": {"n": {"type": "integer", "shape": []}, "w": {"type": "continuous", "shape": ["n"]}},
  "assumptions": [{"description": "No weight is negative.", "code": {"python": "assert min(w) >= 0"}}],
  "variables": {"x": {"type": "binary", "shape": ["n"]}},
  "constraints": [{"code": {"gurobipy": "model.addConstr(quicksum(w[i] * x[i] for i in range(n)) <= 0.3)"}}],
  "objective": {"code": {"gurobipy": "model.setObjective(x.sum(), GRB.MAXIMIZE)"}}
}`

// modeler has a formulation file, an instance of it, and no solver.
func modeler(t *testing.T, formulation, params string) (u *user, args []string) {
	t.Helper()
	u, dir := newUser(t), t.TempDir()
	u.env["PATH"] = ""
	args = []string{"model", filepath.Join(dir, "bag.json"), "--data", filepath.Join(dir, "p.json")}
	testenv.WriteFile(t, args[1], formulation)
	testenv.WriteFile(t, args[3], params)
	return u, args
}

const knapsackParams = `{"n": 3.0, "w": [0.1, 0.25, 0.2]}`

func TestModelSolvesAFileWithNoSolverInstalled(t *testing.T) {
	u, args := modeler(t, knapsackFile, knapsackParams)
	want := "bag: variables 3 (integer 3), constraints 1\noptimal: 2 (exact)\n  x[0] = 1\n  x[2] = 1\n"
	if got := u.flare(append(args, "--solve")...); got != (result{stdout: want}) {
		t.Errorf("got %+v", got)
	}
	if got := flareJSON[map[string]int](u, 0, args...); len(got) != 3 || got["variables"] != 3 || got["integer_variables"] != 3 || got["constraints"] != 1 {
		t.Errorf("got %v", got)
	}
	solved := flareJSON[struct {
		Status    string
		Objective float64
		Text      string
	}](u, 0, append(args, "--solve", "--format", "LP")...)
	if solved.Status != "optimal" || solved.Objective != 2 || !strings.Contains(solved.Text, "Maximize") {
		t.Errorf("got %+v", solved)
	}
}

func TestModelWritesOnlyTheFileToStandardOutput(t *testing.T) {
	u, args := modeler(t, knapsackFile, knapsackParams)
	printed := u.flare(append(args, "--format", "mps", "--solve")...)
	if !strings.HasSuffix(printed.stdout, "ENDATA\n") || !strings.Contains(printed.stderr, "negated objective") || !strings.Contains(printed.stderr, "optimal: 2") {
		t.Errorf("got %+v", printed)
	}
	path := filepath.Join(t.TempDir(), "bag.MPS")
	got := u.flare(append(args, "-o", path)...)
	if written, err := os.ReadFile(path); err != nil || string(written) != printed.stdout {
		t.Errorf("got %q, %v after %+v", written, err, got)
	}
}

func TestModelOfAnExample(t *testing.T) {
	u := newUser(t)
	u.env["PATH"] = ""
	if got := u.flare("model", "P1/a", "--solve"); got.code != 0 || !strings.HasPrefix(got.stdout, "p1.a: variables ") || !strings.Contains(got.stdout, "optimal: ") {
		t.Errorf("got %+v", got)
	}
}

func TestModelSaysWhatIsWrong(t *testing.T) {
	change := func(old, code string) string { return strings.Replace(knapsackFile, old, code, 1) }
	large := "y = model.addVars(2100); model.addConstrs(y[i] + 2 * y[i - 1] >= x[0] for i in range(1, 2100)); model.addConstr("
	for _, c := range []struct {
		formulation, params string
		flags               []string
		code                int
		want                string
	}{
		{knapsackFile, `{"n": 1, "w": [-1]}`, nil, 2, "p.json breaks assumption 1 (No weight is negative)"},
		{knapsackFile, `{"n": 1, "w": [-1]}`, []string{"--skip-assumptions"}, 0, ""},
		{knapsackFile, `{"n": 2, "w": [1]}`, nil, 2, "p.json:1: w has length 1"},
		{knapsackFile, knapsackParams, []string{"--params="}, 2, "or give --data FILE"},
		{knapsackFile, knapsackParams, []string{"--format", "gms"}, 2, `no format "gms"`},
		{knapsackFile, knapsackParams, []string{"-o", "bag.txt"}, 2, "does not tell the format"},
		{knapsackFile, knapsackParams, []string{"--solve", "--solver", "highs"}, 2, "highs is not installed"},
		{change("w[i] *", "x[i] * x[i] * x[i] *"), knapsackParams, nil, 2, "bag.json:5: constraint 1: "},
		{change("0.3", "10 ** 10 ** 10"), knapsackParams, nil, 2, "8192 bits"},
		{change("0.3", "math.sqrt(2)"), knapsackParams, nil, 0, "warning: "},
		{change("model.addConstr(", large), knapsackParams, []string{"--solve"}, 3, "install HiGHS"},
	} {
		u, args := modeler(t, c.formulation, c.params)
		if got := u.flare(append(args, c.flags...)...); got.code != c.code || !strings.Contains(got.stderr, c.want) {
			t.Errorf("%v: got %+v, want %d and %q", c.flags, got, c.code, c.want)
		}
	}
}

const bagScript = `import pulp
weights = [3, 4, 5]
room = 8
bag = pulp.LpProblem("bag", pulp.LpMaximize)
x = [pulp.LpVariable(f"x{i}", cat="Binary") for i in range(len(weights))]
bag += pulp.lpSum(x)
bag += pulp.lpSum(w * v for w, v in zip(weights, x)) <= room
bag.solve()
`

func TestModelOfAScript(t *testing.T) {
	u := newUser(t)
	u.env["PATH"] = ""
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "bag.py", bagScript)
	u.flare("model", "bag.py", "--solve").expect(t, 0, "bag: variables 3 (integer 3), constraints 1\noptimal: 2 ")
	testenv.WriteFile(t, "more.json", `{"room": 12}`)
	u.flare("model", "bag.py", "--solve", "--data", "more.json").expect(t, 0, "optimal: 3 ")
	testenv.WriteFile(t, "more.json", `{"rooms": 12}`)
	u.flare("model", "bag.py", "--data", "more.json").expect(t, 2, `more.json:1: bag.py has no literal named "rooms"; did you mean "room"?`)
	testenv.WriteFile(t, "bag.py", "import numpy\n"+strings.Replace(bagScript, "[3, 4, 5]", "numpy.arange(3, 6)", 1))
	u.flare("model", "bag.py").expect(t, 2, "bag.py:", "give --python")
}

func TestModelOfAScriptWithPython(t *testing.T) {
	u, interpreter := newUser(t), testenv.Venv(t, "modeling", "python")
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "bag.py", "import numpy\n"+strings.Replace(bagScript, "[3, 4, 5]", "numpy.arange(3, 6)", 1))
	u.flare("model", "bag.py", "--solve", "--python="+interpreter).expect(t, 0, "constraints 1\noptimal: 2 ")
}

func TestModelOfAFileCountsARangeOnce(t *testing.T) {
	u := newUser(t)
	u.env["PATH"] = ""
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "plan.mps", "NAME other\nROWS\n N cost\n G need\nCOLUMNS\n x cost -1 need 1\n y cost -1\n"+
		"RHS\n rhs need 2\nRANGES\n rng need 3\nBOUNDS\n UP bnd y -1\nENDATA\n")
	u.flare("model", "plan.mps", "--solve").expect(t, 0, "plan: variables 2 (integer 0), constraints 1\n", "note: ")
	u.flare("model", "plan.mps", "--data", "plan.mps").expect(t, 2, "leave --data out")
	testenv.WriteFile(t, "plan.lp", "min\n x\nst\n x >= >= 1\nend\n")
	u.flare("model", "plan.lp").expect(t, 2, "plan.lp:4: ")
}
