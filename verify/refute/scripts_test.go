package refute

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/build"
	"flare/internal/python"
	"flare/milp/rat"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
	"flare/verify/verifytest"
)

// scriptPair loads two scripts, with --fixed if names are given.
func scriptPair(t testing.TB, a, b string, fixed ...string) *dataset.Claim {
	t.Helper()
	dir := t.TempDir()
	files := dataset.Files{A: filepath.Join(dir, "a.py"), B: filepath.Join(dir, "b.py"), Fixed: strings.Join(fixed, ",")}
	testenv.WriteFile(t, files.A, a)
	testenv.WriteFile(t, files.B, b)
	return loose(t, files)
}

// edited replaces text that must be there.
func edited(t testing.TB, script, old, replacement string) string {
	t.Helper()
	if !strings.Contains(script, old) {
		t.Fatalf("%q is not in\n%s", old, script)
	}
	return strings.Replace(script, old, replacement, 1)
}

func sharedScripts(t testing.TB, dir string) *dataset.Claim {
	t.Helper()
	return loose(t, dataset.Files{A: filepath.Join(dir, "a.py"), B: filepath.Join(dir, "b.py")})
}

func untilChanged(o *outcome, _ *certificate) bool { return o.changed == nil }

func TestTheSharedScripts(t *testing.T) {
	eachCase(t, "scripts", func(t *testing.T, dir string, want expectation) {
		claim := sharedScripts(t, dir)
		if want.NeedsPython {
			if _, err := compiled(t, claim).search(t.Context(), effort{workers: 1}); err == nil || !strings.Contains(err.Error(), "--python") {
				t.Errorf("without Python: %v", err)
			}
			return
		}
		turns := firstWindow
		if !*want.KeepsOptimum || sweeping() {
			turns = defaultDraws
		}
		found := searchWith(t, claim, effort{seed: defaultSeed(), turns: turns})
		checkAnswers(t, found, want)
		if found.changed != nil && found.space.Distance(found.changed.finding.comparisons[0].instance) > 1 {
			t.Errorf("one parameter is enough, but: %s", found.change(found.changed.finding))
		}
	})
}

func TestTheSharedScriptsUnderPython(t *testing.T) {
	options := build.Options{Python: testenv.Venv(t, "modeling", "python")}
	t.Cleanup(python.Shutdown)
	eachCase(t, "scripts", func(t *testing.T, dir string, want expectation) {
		if filepath.Base(dir) != "pallet-rounding" && !sweeping() {
			t.Skip("Python is slow; set FLARE_TEST_SWEEP=1")
		}
		p, err := prepare(t.Context(), sharedScripts(t, dir), options)
		if err != nil {
			t.Fatal(err)
		}
		found, err := p.search(t.Context(), effort{seed: defaultSeed(), turns: leastScriptTurns, workers: 2, found: untilChanged})
		if err != nil {
			t.Fatal(err)
		}
		checkAnswers(t, found, want)
		if found.changed != nil {
			if failed := failure(t, saved(t, string(found.changed.content))); failed.Name != "" {
				t.Errorf("the check, which has no Python: %+v", failed)
			}
		}
	})
}

const bakery = `import gurobipy as gp
orders = [3, 5]
price = 2
assert price < 9
m = gp.Model()
bake = m.addVars(len(orders), ub=orders, name="bake")
spare = m.addVars(2, ub=1, name="spare")
on = m.addVar(vtype="B", name="on")
m.addConstr((on == 0) >> (bake.sum() <= 0))
m.addSOS(gp.GRB.SOS_TYPE1, [spare[0], spare[1]])
m.setObjective(price * bake.sum() + spare.sum() - on, gp.GRB.MAXIMIZE)
m.optimize()
`

func bakeryWith(t testing.TB, line string, fixed ...string) *dataset.Claim {
	t.Helper()
	return scriptPair(t, bakery, edited(t, bakery, "m.optimize()", line+"\nm.optimize()"), fixed...)
}

const ovenLimit = "m.addConstrs(bake[i] <= 7 for i in range(len(orders)))"

func TestARunOnScriptsShowsTheParametersAndPythonToPaste(t *testing.T) {
	got := ask(t, bakeryWith(t, "oven = 7\n"+strings.Replace(ovenLimit, "7", "oven", 1)), "")
	var shown []string
	for _, event := range got.Events {
		if event.Exhibit != nil {
			shown = append(shown, plainText(*event.Exhibit))
		}
	}
	if got.Outcome.Verdict != session.Refuted || got.Outcome.Answers.Claim != session.ClaimOptimum || len(shown) < 2 {
		t.Fatalf("%+v\n%q", got.Outcome, shown)
	}
	for _, want := range []string{"| orders | a list", "| price | a whole number", "| price < 9 | a.py:4 |", "| oven | only "} {
		if !strings.Contains(shown[0], want) {
			t.Errorf("%q is not in\n%s", want, shown[0])
		}
	}
	if last := shown[len(shown)-1]; !strings.Contains(last, "\norders = [8, 5]\n\n") {
		t.Errorf("the counterexample is\n%s", last)
	}
}

func TestWhatTheScriptsRuleOutNeverRefutes(t *testing.T) {
	for name, claim := range map[string]*dataset.Claim{
		"an assert of both":    bakeryWith(t, "m.addConstr(price * on <= 8)"),
		"an assert of B":       bakeryWith(t, "assert max(orders) <= 7\n"+ovenLimit),
		"a fixed parameter":    bakeryWith(t, ovenLimit, "orders"),
		"the sign of the data": bakeryWith(t, "m.addConstr(price * on >= 0)"),
	} {
		if found := searchWith(t, claim, effort{seed: 1, turns: 150}); found.changed != nil || found.crash != nil || found.compared < 5 {
			t.Errorf("%s: %+v", name, found.answers(session.ClaimOptimum))
		}
	}
}

func TestAScriptThatFailsOnItsOwnDataIsAnError(t *testing.T) {
	for line, want := range map[string]string{
		"assert price > 2":                 "a script rejects its own data",
		"m.addConstr(on <= 1/(price - 2))": "b.py:12",
	} {
		_, err := compiled(t, bakeryWith(t, line)).search(t.Context(), effort{turns: fewTurns, workers: 2})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestOptimaThatDifferAndNeverMoveAreUnlikelyToBeRight(t *testing.T) {
	const still = "import gurobipy as gp\nroom = 2\nassert room < 5\nm = gp.Model()\nx = m.addVar(lb=193, ub=300 + room, obj=1)\n"
	for fixed, want := range map[string]session.Verdict{"": session.Unlikely, "room": session.Refuted} {
		if got := ask(t, scriptPair(t, still, edited(t, still, "193", "220"), fixed), "").Outcome; got.Verdict != want {
			t.Errorf("with --fixed %q: %+v", fixed, got)
		}
	}
}

func TestABThatFailsWhereABuildsIsNeverLikely(t *testing.T) {
	for _, line := range []string{"ratio = 1 / (price - 3)", "if price == 3: raise ValueError('no')", "import sys; price != 3 or sys.exit('no')"} {
		got := searchWith(t, bakeryWith(t, line), effort{seed: 1, turns: firstWindow}).answers(session.ClaimOptimum)
		if got.Optimum != session.OptimumUnknown || !strings.HasPrefix(got.OptimumText, "B fails where A builds its model: with price = 3,") || !strings.Contains(got.OptimumText, "b.py:12") {
			t.Errorf("%s: %+v", line, got)
		}
	}
}

func TestTheAnswerSaysWhatItDoesNotShow(t *testing.T) {
	for want, claim := range map[string]*dataset.Claim{
		"Not varied: orders.":            bakeryWith(t, "", "orders"),
		"no other instance was tried":    bakeryWith(t, "", "orders", "price"),
		"A's best plan is best in B too": bakeryWith(t, "m.ObjCon = price"),
	} {
		if got := searchWith(t, claim, effort{seed: 1, turns: fewTurns}).answers(session.ClaimOptimum).OptimumText; !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestOwnDataThatAreTooLargeToBuildAreNamed(t *testing.T) {
	slow := bakeryWith(t, "waste = sum(range(3000 if orders == [3, 5] else 0))")
	found := searchWith(t, slow, effort{turns: fewTurns, build: build.Limits{Steps: 1000}})
	if text := found.answers(session.ClaimOptimum).OptimumText; !strings.Contains(text, "own data were not compared") || !strings.Contains(text, "--build-memory") {
		t.Error(text)
	}
}

// ring has too many rows for the exact solver, unless n is made smaller.
const ring = `import gurobipy as gp
n = 2100
need = 4
m = gp.Model()
x = m.addVars(n, obj=[1 + i % 7 for i in range(n)])
m.addConstrs(x[i] + 2 * x[(i + 1) % n] >= need + i % 3 for i in range(n))
m.optimize()
`

func TestOwnDataBeyondTheExactSolver(t *testing.T) {
	adding := func(line string) string { return edited(t, ring, "m.optimize()", line+"\nm.optimize()") }
	changed := adding("m.addConstr(x[0] >= 50 * (len(x) > 500))")
	for name, test := range map[string]struct {
		b, solver, fixed string
		verdict          session.Verdict
		text             string
	}{
		"no other solver":                 {changed, "", "", session.Likely, "beyond the exact solver's limit, and were not compared: no other solver is installed"},
		"the same":                        {ring, "", "n", session.Likely, "both scripts build the same model"},
		"a harmless row":                  {adding("m.addConstr(x[0] >= -1)"), "cbc", "", session.Likely, "beyond the exact solver's limit; there cbc finds in floating point that A's optimum is"},
		"a change":                        {changed, "cbc", "", session.Unlikely, "The optimum changes: on the scripts' own data, cbc finds"},
		"a change, and no small instance": {adding("m.addConstr(x[0] + x[1] <= 3)"), "cbc", "n", session.Unlikely, "The optimum changes: "},
	} {
		t.Run(name, func(t *testing.T) {
			env := map[string]string{"PATH": t.TempDir()}
			if test.solver != "" {
				env["PATH"] = filepath.Dir(testenv.Program(t, test.solver))
			}
			claim := scriptPair(t, ring, test.b, test.fixed)
			found := searchWith(t, claim, effort{seed: 1, turns: 4})
			settings := session.DefaultSettings()
			settings.Solver, settings.Refute.Budget = test.solver, session.Duration(time.Hour)
			conclude := func(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
				return (&reporter{log: log, asked: task.Asked()}).conclude(ctx, task, found), nil
			}
			got := verifytest.Execute(t, verifytest.Store(t), verifytest.Func(conclude), session.Spec{Pair: "test", Claim: claim, Settings: settings}, verifytest.Host(t, env)).Outcome
			if got.Verdict != test.verdict || got.Certificate != "" || !strings.Contains(got.Answers.OptimumText, test.text) {
				t.Errorf("%+v: %+v", got, got.Answers)
			}
		})
	}
}

// capturedFile is a counterexample to the bakery as --python would store it.
func capturedFile(t *testing.T) *file {
	t.Helper()
	found := searchWith(t, bakeryWith(t, ovenLimit), effort{seed: 1, turns: defaultDraws, found: untilChanged})
	found.captured = true
	content, err := found.encode(found.changed.finding)
	if err != nil {
		t.Fatal(err)
	}
	stored, err := decode(FileName, string(content))
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func TestCapturedModelsAreCheckedAsStored(t *testing.T) {
	original, err := json.Marshal(capturedFile(t))
	if err != nil {
		t.Fatal(err)
	}
	resealed := func(change func(*storedModel)) func(*file) {
		return func(f *file) {
			change(&f.Captured[0].B)
			f.Captured[0].SHA256 = f.Captured[0].digest(f.Claim, f.Instances[0])
		}
	}
	for want, change := range map[string]func(*file){
		"":                           func(*file) {},
		"stored models were changed": func(f *file) { f.Captured[0].B.Rows = nil },
		"the instance or its": func(f *file) {
			f.Instances[0].Set("orders", build.List(build.Number(rat.Int(9)), build.Number(rat.Int(9))))
		},
		"not an instance of A":             func(f *file) { f.Instances[0].Set("price", build.Number(rat.Int(-1))) },
		"and captured models for 1":        func(f *file) { f.Captured = f.Captured[:1] },
		"but the exact solver finds":       resealed(func(m *storedModel) { m.Rows = nil }),
		"the exact solver finds that B's":  resealed(func(m *storedModel) { m.SOS = nil }),
		"solver finds that B's maximum is": resealed(func(m *storedModel) { m.Indicators = nil }),
		`there is no variable "x"`:         resealed(func(m *storedModel) { m.Rows[0].Terms["x"] = rat.Int(1) }),
		"is not the sense of a row":        resealed(func(m *storedModel) { m.Rows[0].Sense = "<" }),
		"two variables are named":          resealed(func(m *storedModel) { m.Columns = append(m.Columns, m.Columns[0]) }),
	} {
		stored, err := decode(FileName, string(original))
		if err != nil {
			t.Fatal(err)
		}
		change(stored)
		checks, confirmed := stored.check(t.Context(), nil)
		if last := checks[len(checks)-1]; (confirmed != nil) != (want == "") || !strings.Contains(last.Detail, want) {
			t.Errorf("want %q: %+v", want, last)
		}
	}
}

func TestLongAssignmentsAreBrokenOnlyWherePythonAllows(t *testing.T) {
	var jobs []string
	for i := range 12 {
		jobs = append(jobs, fmt.Sprintf(`("a, (b\", %d", %d, [1, 2])`, i, i))
	}
	code := "jobs = [" + strings.Join(jobs, ", ") + "]"
	lines := strings.Split(breakLines(code), "\n")
	for i, line := range lines {
		if len(line) > codeWidth || !strings.HasSuffix(line, "]),") && i < len(lines)-1 {
			t.Errorf("line %d: %s", i, line)
		}
	}
	if joined := strings.ReplaceAll(breakLines(code), "\n    ", " "); joined != code {
		t.Errorf("joined again: %s", joined)
	}
	if bare := "a, b = " + strings.Repeat("1", 80) + ", 2"; breakLines(bare) != bare {
		t.Errorf("broken outside brackets: %s", breakLines(bare))
	}
}
