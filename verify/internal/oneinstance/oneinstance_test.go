package oneinstance_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/internal/modelfile"
	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/oneinstance"
	"flare/verify/refute"
	"flare/verify/verifytest"
)

func lp(text string) dataset.Formulation {
	return dataset.Formulation{Kind: dataset.LPFile, File: "model.lp", Text: strings.ReplaceAll(text, ";", "\n") + "\nend\n"}
}

func load(t testing.TB, path string) dataset.Formulation {
	t.Helper()
	text, err := modelfile.ReadText(path)
	if err != nil {
		t.Fatal(err)
	}
	format, _ := modelfile.FormatOf(path)
	return dataset.Formulation{Kind: dataset.Kind(format), File: path, Text: text}
}

func run(t *testing.T, method verify.Method, a, b dataset.Formulation, settings session.Settings) verifytest.Run {
	t.Helper()
	spec := session.Spec{Claim: &dataset.Claim{A: a, B: b}, Settings: settings}
	return verifytest.Execute(t, verifytest.Store(t), method, spec, verifytest.Host(t, map[string]string{"PATH": os.Getenv("PATH")}))
}

func allOK(checks []lean.Check) bool {
	return len(checks) > 0 && !slices.ContainsFunc(checks, func(c lean.Check) bool { return !c.OK })
}

const base = "min 3 x + 2 y;st;c: x + 2 y >= 3;d: x - y <= 1;bounds;y <= 9;gen;y"

func edited(from, to string) dataset.Formulation { return lp(strings.Replace(base, from, to, 1)) }

func TestAMatchingIsStoredAndCheckedAgain(t *testing.T) {
	a, b := lp(base), lp("max - 2 q - 3 p;st;2 q - 2 p >= -2;0.1 p + 0.2 q >= 0.3;bounds;q <= 9;gen;q")
	proved := run(t, oneinstance.Prove{}, a, b, session.Settings{})
	if o := proved.Outcome; o.Verdict != session.Proved || o.Answers.Optimum != session.OptimumKept || o.Answers.Reformulation != session.Proved {
		t.Fatalf("got %+v", o)
	}
	path := filepath.Join(proved.Dir, proved.Outcome.Certificate)
	if checks, err := oneinstance.CheckFile(t.Context(), path, &dataset.Claim{A: a, B: b}); err != nil || !allOK(checks) {
		t.Errorf("got %v, %v", checks, err)
	}
	if checks, err := oneinstance.CheckFile(t.Context(), path, &dataset.Claim{A: a, B: a}); err != nil || allOK(checks) {
		t.Errorf("for another pair: got %v, %v", checks, err)
	}
	content, _ := os.ReadFile(path)
	for _, test := range []struct{ from, to, want string }{
		{`"columns":[1,0]`, `"columns":[0,1]`, "differ in type or bounds"},
		{`"constraints":[1,0]`, `"constraints":[0,1]`, "1 of B differ"},
		{`"constraints":[1,0]`, `"constraints":[1]`, "one to one"},
		{">= 0.3", ">= 0.30000000000000001", "differ"},
		{"q <= 9", "q <=", "model.lp:"},
		{`"claim"`, `"captured":[{},{}],"claim"`, "damaged"},
		{`"format":1`, `"format":2`, "update flare"},
		{`"kind":"matching"`, `"kind":"algebra"`, oneinstance.ErrOtherKind.Error()},
		{`"claim"`, `"other"`, "lacks"},
		{`"]}`, "", "damaged"},
	} {
		testenv.WriteFile(t, path, strings.Replace(string(content), test.from, test.to, 1))
		checks, err := oneinstance.CheckFile(t.Context(), path, nil)
		if allOK(checks) || !strings.Contains(fmt.Sprint(checks, err), test.want) || errors.Is(err, oneinstance.ErrOtherKind) != strings.Contains(test.to, "algebra") {
			t.Errorf("%s: got %v, %v", test.to, checks, err)
		}
	}
}

func TestModelsThatDiffer(t *testing.T) {
	for _, test := range []struct {
		from, to string
		settings session.Settings
		verdict  session.Verdict
		optimum  session.Optimum
		reason   string
	}{
		{">= 3", ">= 5", session.Settings{}, session.Refuted, session.OptimumChanged, "only in the right-hand side of c"},
		{"y <= 9", "y <= 0", session.Settings{}, session.Refuted, session.OptimumChanged, "upper bound of y"},
		{"3 x + 2 y", "6 x + 4 y", session.Settings{}, session.Refuted, session.OptimumChanged, "2 places"},
		{"y <= 9", "y <= 8", session.Settings{}, session.Likely, session.OptimumAgreed, "A's minimum is 4 and B's minimum is 4"},
		{"+ 2 y;", "+ 2.0000000001 y;", session.DefaultSettings(), session.Likely, session.OptimumAgreed, "within the tolerance of 1e-09"},
		{"+ 2 y;", "+ 2.0000000001 y;", session.Settings{Tolerance: 0}, session.Refuted, session.OptimumChanged, "objective coefficient of y"},
		{"+ 2 y;", "+ 2.0001 y;", session.Settings{}, session.Refuted, session.OptimumChanged, "objective coefficient of y"},
		{"+ 2 y;", "+ 2.0001 y;", session.Settings{Tolerance: 1e-3}, session.Likely, session.OptimumAgreed, "within the tolerance of 0.001"},
		{"+ 2 y;st;", "+ 2.0000000001 y;st;y <= 50;", session.DefaultSettings(), session.Likely, session.OptimumAgreed, "2 places"},
		{"y <= 9", "y <= 0", session.Settings{Claim: session.ClaimReformulation}, session.Refuted, session.OptimumChanged, "upper bound of y"},
		{"+ 2 y;", "+ 2 y + 1;", session.Settings{Claim: session.ClaimReformulation}, session.Inconclusive, session.OptimumChanged, "objective constant"},
	} {
		a, b := lp(base), edited(test.from, test.to)
		if o := run(t, oneinstance.Prove{}, a, b, test.settings).Outcome; o.Verdict != session.Inconclusive {
			t.Errorf("%s: Prove gives %+v", test.to, o)
		}
		compared := run(t, oneinstance.Compare{}, a, b, test.settings)
		o := compared.Outcome
		if o.Verdict != test.verdict || o.Answers.Optimum != test.optimum || !strings.Contains(o.Reason, test.reason) {
			t.Errorf("%s: got %+v with %+v", test.to, o, o.Answers)
		}
		if o.Verdict == session.Refuted {
			if checks, err := refute.CheckFile(t.Context(), filepath.Join(compared.Dir, o.Certificate)); err != nil || !allOK(checks) {
				t.Errorf("%s: the certificate gives %v, %v", test.to, checks, err)
			}
		}
	}
}

func TestAnOptimumThatTurnsOnRoundingIsNotCalledAgreed(t *testing.T) {
	a, b := lp("min x;st;0.333333333334 x >= 1;gen;x"), lp("min x;st;0.333333333333 x >= 1;gen;x")
	if o := run(t, oneinstance.Compare{}, a, b, session.DefaultSettings()).Outcome; o.Verdict != session.Likely || o.Answers.Optimum != session.OptimumUnknown {
		t.Errorf("got %+v with %+v", o, o.Answers)
	}
}

func TestARenamedSlackIsNoDifference(t *testing.T) {
	a, b := lp("min x;st;r: x + Rgr = 4;bounds;Rgr <= 3;x <= 9"), lp("min x;st;r: x + s = 4;bounds;s <= 3;x <= 8")
	if o := run(t, oneinstance.Compare{}, a, b, session.Settings{}).Outcome; !strings.Contains(o.Reason, "only in the upper bound of x") {
		t.Errorf("got %+v", o)
	}
}

func TestAWrongSolverIsAnErrorEvenIfNoneIsNeeded(t *testing.T) {
	if o := run(t, oneinstance.Compare{}, lp(base), edited("y <= 9", "y <= 8"), session.Settings{Solver: "none"}).Outcome; o.State != session.Failed {
		t.Errorf("got %+v", o)
	}
}

func TestAnOutsideSolverNeverRefutes(t *testing.T) {
	testenv.Program(t, "cbc")
	a := load(t, testenv.Shared(t, "model-files", "egout.mps"))
	b := a
	b.Text = strings.Replace(a.Text, "BOUNDS\n", "    RHS  COST  -1\nBOUNDS\n", 1)
	settings := session.Settings{Solver: "cbc"}
	settings.Refute.Budget = session.Duration(time.Nanosecond)
	if o := run(t, oneinstance.Compare{}, a, b, settings).Outcome; o.Verdict != session.Unlikely || o.Answers.Optimum != session.OptimumChanged || o.Certificate != "" {
		t.Errorf("got %+v", o)
	}
}

func TestAChangedOptimumOfARealModelIsRefuted(t *testing.T) {
	a := load(t, testenv.Shared(t, "model-files", "afiro.mps"))
	b := a
	b.Text = strings.Replace(a.Text, " 80.", " 70.", 1)
	if o := run(t, oneinstance.Compare{}, a, b, session.Settings{}).Outcome; o.Verdict != session.Refuted || !strings.Contains(o.Reason, "only in the right-hand side") {
		t.Errorf("got %+v", o)
	}
}

func TestAFileAgainstAScript(t *testing.T) {
	script := dataset.Formulation{Kind: dataset.PythonScript, File: "b.py", Text: `import gurobipy as gp
need = 3
m = gp.Model()
x, y = m.addVar(), m.addVar(ub=9, vtype="I")
m.setObjective(3 * x + 2 * y)
m.addConstr(x + 2 * y >= need)
m.addConstr(x <= y + 1)
`}
	proved := run(t, oneinstance.Prove{}, lp(base), script, session.Settings{})
	if o := proved.Outcome; o.Verdict != session.Proved || !strings.Contains(o.Reason, "its own data") {
		t.Fatalf("got %+v", o)
	}
	if checks, err := oneinstance.CheckFile(t.Context(), filepath.Join(proved.Dir, oneinstance.FileName), nil); err != nil || !allOK(checks) {
		t.Errorf("got %v, %v", checks, err)
	}
	if o := run(t, oneinstance.Compare{}, script, edited(">= 3", ">= 5"), session.Settings{}).Outcome; o.Verdict != session.Refuted {
		t.Errorf("got %+v", o)
	}
}
