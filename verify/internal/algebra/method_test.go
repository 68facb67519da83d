package algebra

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
)

func sweeping() bool { return os.Getenv("FLARE_TEST_SWEEP") != "" }

// memoryLog keeps what a method tells it.
type memoryLog struct {
	verify.Log
	files map[string][]byte
	shown strings.Builder
}

func (l *memoryLog) Save(path string, content []byte) { l.files[path] = content }

func (l *memoryLog) Append(events ...session.Event) {
	for _, e := range events {
		if e.Exhibit != nil {
			l.shown.WriteString(e.Exhibit.Title + "\n")
			for _, section := range e.Exhibit.Sections {
				l.shown.WriteString(section.Text + "\n")
			}
		}
	}
}

func run(t testing.TB, claim *dataset.Claim) (verify.Result, *memoryLog) {
	t.Helper()
	log := &memoryLog{files: map[string][]byte{}}
	result, err := Method{}.Run(t.Context(), verify.Task{Claim: claim}, log)
	if err != nil {
		t.Fatal(err)
	}
	return result, log
}

func proves(t testing.TB, claim *dataset.Claim) bool {
	t.Helper()
	result, _ := run(t, claim)
	return result.Verdict == session.Proved
}

func mustProve(t testing.TB, claim *dataset.Claim) (verify.Result, *memoryLog) {
	t.Helper()
	result, log := run(t, claim)
	if result.Verdict != session.Proved {
		t.Fatalf("%s\n%s", result.Reason, result.Lead)
	}
	return result, log
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func named(t testing.TB, name string) *rewrite {
	t.Helper()
	all := rewrites(t)
	return all[slices.IndexFunc(all, func(r *rewrite) bool { return r.name == name })]
}

// edited returns A and B from a sketch in which a line may start with A or B.
func edited(text string) (a, b sketch) {
	r := &rewrite{}
	for line := range strings.Lines(strings.TrimSpace(text)) {
		r.add(strings.TrimSpace(line))
	}
	return r.a, r.b
}

func TestEachKindOfRewriteIsProved(t *testing.T) {
	for i, r := range rewrites(t) {
		t.Run(r.name, func(t *testing.T) {
			// Each is proved in one of its two forms, and a sweep takes both.
			if i%3 > 0 || sweeping() {
				mustProve(t, jsonClaim(r.a, r.b))
			}
			if i%3 == 0 || sweeping() {
				mustProve(t, scriptClaim(t, r.a, r.b))
			}
		})
	}
}

func TestFormulationBench(t *testing.T) {
	beyondMechanical := []string{"p6/a_e", "p6/a_g", "p6/a_h", "p7/a_d", "p7/a_e", "p7/a_f", "p7/a_g", "p7/a_h", "p8/a_d", "p14/a_b", "p19/a_b"}
	bench := datasettest.Bench(t)
	for _, pair := range bench.Pairs {
		problem, _, _ := strings.Cut(pair.ID, "/")
		isSmall := len(problem) == 2 && problem <= "p5"
		if !sweeping() && (!isSmall || !*pair.Label) && !slices.Contains([]string{"p2/a_c", "p4/a_h", "p6/a_g", "p7/a_d", "p8/a_d"}, pair.ID) {
			continue
		}
		switch proved := proves(t, datasettest.ClaimOf(t, bench, pair.ID)); {
		case proved && !*pair.Label:
			t.Errorf("%s is false, and was proved", pair.ID)
		case !proved && *pair.Label && (isSmall || slices.Contains(beyondMechanical, pair.ID)):
			t.Errorf("%s was not proved", pair.ID)
		}
	}
}

type expectation struct {
	Reformulation, Mechanical bool
	KeepsOptimum              bool `json:"keeps_optimum"`
	Group                     string
}

func expectations(t testing.TB, folder string) (expect map[string]expectation) {
	t.Helper()
	text, err := os.ReadFile(testenv.Fixture(t, "cases", folder, "expect.json"))
	if err := errors.Join(err, json.Unmarshal(text, &expect)); err != nil {
		t.Fatal(err)
	}
	return expect
}

func pairCase(t testing.TB, name string) *dataset.Claim {
	t.Helper()
	dir := testenv.Fixture(t, "cases", "pairs", name)
	files := dataset.Files{A: filepath.Join(dir, "A.json"), B: filepath.Join(dir, "B.json")}
	if _, err := os.Stat(filepath.Join(dir, "map.json")); err == nil {
		files.Map = filepath.Join(dir, "map.json")
	}
	return claimOf(t, files)
}

func TestCases(t *testing.T) {
	// On these, the search spends all its work.
	slow := []string{"implied-sum-twin", "linking-twin", "scale-rows-twin", "split-equality-twin"}
	for name, want := range expectations(t, "pairs") {
		if !sweeping() && (want.Group != Name || slices.Contains(slow, name)) {
			continue
		}
		if proved := proves(t, pairCase(t, name)); proved && !want.Reformulation || !proved && want.Reformulation && want.Group == Name {
			t.Errorf("%s: proved is %v", name, proved)
		}
	}
	for name, want := range expectations(t, "scripts") {
		if !sweeping() && !want.Mechanical {
			continue
		}
		dir := testenv.Fixture(t, "cases", "scripts", name)
		proved := proves(t, claimOf(t, dataset.Files{A: filepath.Join(dir, "a.py"), B: filepath.Join(dir, "b.py")}))
		if proved && !want.KeepsOptimum || !proved && want.Mechanical {
			t.Errorf("%s: proved is %v", name, proved)
		}
	}
}

func TestTheProofReadsAsMathematics(t *testing.T) {
	r := named(t, "supply must cover demand in total")
	result, log := mustProve(t, jsonClaim(r.a, r.b))
	wantText(t, log.shown.String(), "y and x keep their values.",
		"B's constraint 3 follows from the sum over", "of A's constraint 1", "of A's constraint 2",
		"∑{0 ≤ i < n} u[i]·y[i] ≥ ∑{0 ≤ i < m} d[i]")
	if result.DecidedBy != Name || result.Answers.Optimum != session.OptimumKept || result.Answers.Reformulation != session.Proved || result.Lead != "" {
		t.Errorf("%+v, %+v", result, result.Answers)
	}

	r = named(t, "a surplus and a slack")
	_, log = mustProve(t, jsonClaim(r.a, r.b))
	wantText(t, log.shown.String(), "B's over[i] = ∑{0 ≤ j < n} a[i, j]·A's x[j] − b[i]")

	r = named(t, "rows divided by data, and the objective in cents")
	result, log = mustProve(t, scriptClaim(t, r.a, r.b))
	wantText(t, result.Answers.OptimumText, "B's optimum is 100 times A's, minus 7")
	wantText(t, log.shown.String(), "What was taken as a parameter", "B's constraint on line 11 follows from 1/b[i] times A's constraint on line 11")
}

func TestAnIncompleteProofSaysWhatIsLeft(t *testing.T) {
	r := named(t, "supply must cover demand in total")
	result, log := run(t, jsonClaim(r.a, r.wrong[0]))
	if result.Verdict != session.Inconclusive || result.Certificate != "" || len(log.files) > 0 {
		t.Fatalf("%+v", result)
	}
	wantText(t, result.Reason, "did not derive B's constraint 3.")
	for _, text := range []string{result.Lead, log.shown.String()} {
		wantText(t, text, "B's constraint 3 is left", "B's constraint 2 follows from A's constraint 2", "y and x keep their values", "fails at a point")
	}
}

func TestAPairWithNoParametersKeepsItsOptimumOnlyForAReason(t *testing.T) {
	script := func(bound, price string) string {
		return "import gurobipy as gp\nm = gp.Model()\nx = m.addVar()\nm.addConstr(x <= " + bound + ")\nm.setObjective(" + price + " * x, gp.GRB.MAXIMIZE)\nm.optimize()\n"
	}
	result, _ := mustProve(t, scripts(t, script("10", "3"), script("10", "300")))
	wantText(t, result.Answers.OptimumText, "100 times A's")
	wantText(t, result.Reason, "the only instance")
	if result, _ = run(t, scripts(t, script("10", "3"), script("12", "3"))); result.Verdict != session.Inconclusive {
		t.Errorf("a raised bound passed as a change of unit: %s", result.Reason)
	}
}

func knapsackScript(data, rest string) string {
	return "import math\nimport gurobipy as gp\nweight = [4, 6, 3, 5]\n" + data + "\nm = gp.Model()\nx = m.addVars(len(weight), vtype='B')\n" +
		"load = gp.quicksum(weight[i] * x[i] for i in range(len(weight)))\nm.setObjective(x.sum(), gp.GRB.MAXIMIZE)\n" + rest + "\nm.optimize()\n"
}

func TestAScriptsFloatsAreNotTakenAsExact(t *testing.T) {
	for _, c := range []struct {
		data, a, b string
		proved     bool
	}{
		{"cap = 10", "7 * cap // 10", "int(0.7 * cap)", false},
		{"cap = 10", "math.ceil(11 * cap / 10)", "math.ceil(1.1 * cap)", false},
		{"cap = 10", "cap", "int(cap / 49 * 49)", false},
		{"cap = 10.5", "math.floor(cap + 1)", "math.floor(3 * (cap + 1) / 3)", false},
		{"cap = 10", "(cap if 7 * cap >= 630 else 0)", "(cap if 0.7 * cap >= 63 else 0)", false},
		{"cap = 10", "cap * 10**16 / 10**16", "cap", false},
		{"", "7 * 90 // 10", "int(0.7 * 90)", false},
		{"cap = 10", "7 * cap // 10", "math.floor(7 * cap / 10)", true},
		{"cap = 10", "math.ceil(1.1 * cap)", "1 + math.ceil(1.1 * cap) - 1", true},
	} {
		result, _ := run(t, scripts(t, knapsackScript(c.data, "m.addConstr(load <= "+c.a+")"), knapsackScript(c.data, "m.addConstr(load <= "+c.b+")")))
		if proved := result.Verdict == session.Proved; proved != c.proved || !proved && !strings.Contains(result.Reason, "floats") {
			t.Errorf("%s and %s: %s", c.a, c.b, result.Reason)
		}
	}
}

func TestTheAnswerSaysWhichInstancesItCovers(t *testing.T) {
	const row = "m.addConstr(load <= cap)"
	a := knapsackScript("cap = 10", row)
	for want, b := range map[string]string{
		"within what is assumed of the scripts' data: ": a,
		"with len(weight) = 4 held fixed":               knapsackScript("cap = 10", row+"\nassert len(weight) == 4"),
		"only up to each script's first solve":          knapsackScript("cap = 10", row+"\nm.optimize()\nm.addConstr(x[0] == 1)"),
		"on the scripts' own data, the only instance":   strings.NewReplacer("weight", "w", "cap", "c").Replace(a),
	} {
		first := a
		if strings.Contains(b, "assert") {
			first = b
		}
		result, _ := mustProve(t, scripts(t, first, b))
		wantText(t, result.Answers.OptimumText, want)
	}
}

func TestNamesThatRepeatOnlyAtLargeSizesRuleAProofOut(t *testing.T) {
	script := func(name string) string {
		return "import pulp\nc = [[4, 9], [7, 3]]\nn = len(c)\np = pulp.LpProblem()\n" +
			"x = {(i, j): pulp.LpVariable(" + name + ", 0, 1) for i in range(n) for j in range(n)}\n" +
			"p += pulp.lpSum(c[i][j] * x[i, j] for i in range(n) for j in range(n))\np.solve()\n"
	}
	for _, name := range []string{`f"x{i}{j}"`, `'x%d%d' % (i, j)`, `"x" + str(i) + str(j)`, `f"x{i % 50}_{j}"`} {
		result, _ := run(t, scripts(t, script(`f"x_{i}_{j}"`), script(name)))
		wantText(t, result.Reason, "may repeat")
	}
	result, log := mustProve(t, scripts(t, script(`f"x{i}{j}"`), script(`f"x{i}{j}"`)))
	wantText(t, log.shown.String(), "1e20")
	wantText(t, result.Reason, "PuLP's own errors")
}

func TestASumThatMayBeANumberToPulpRulesAProofOut(t *testing.T) {
	script := func(sum string) string {
		return "import pulp\nw = [4, 9]\nn = len(w)\np = pulp.LpProblem()\nx = pulp.LpVariable.dicts('x', range(n), 0, 1)\n" +
			"p += pulp.lpSum(w[i] * x[i] for i in range(n))\np += " + sum + "(x[i] for i in range(n)\n  if w[i] < 9000) >= 1\np.solve()\n"
	}
	result, _ := run(t, scripts(t, script("pulp.lpSum"), script("sum")))
	wantText(t, result.Reason, "write lpSum for sum")
	mustProve(t, scripts(t, script("sum"), script("sum")))
}

func TestAScriptsOwnErrorIsNoBugOfFlares(t *testing.T) {
	script := func(name string) string {
		return "import pulp\ncap = 7\np = pulp.LpProblem()\nx = pulp.LpVariable('x')\np += x\np += x <= cap, 'top'\np += x >= 0, '" + name + "'\np.solve()\n"
	}
	result, _ := run(t, scripts(t, script("bottom"), script("top")))
	wantText(t, result.Reason, "B fails on data on which A does not", "two constraints have the name top")
}

func TestAnEndedContextGivesNoVerdict(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (Method{}).Run(ctx, verify.Task{Claim: datasettest.Claim(t, "p2/a_b")}, nil); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestATimeoutGivesUp(t *testing.T) {
	task := verify.Task{Claim: datasettest.Claim(t, "p2/a_b"), Settings: session.Settings{Timeout: 1}}
	result, err := Method{}.Run(t.Context(), task, nil)
	if err != nil || result.Verdict != session.Inconclusive {
		t.Fatal(result, err)
	}
	wantText(t, result.Reason, "--timeout")
}

func TestAPairThatGrowsWhenWrittenOutIsGivenUp(t *testing.T) {
	const loops = " | for i in [1, 2, 3, 4, 5, 6, 7] for j in [1, 2, 3, 4, 5, 6, 7] for k in [1, 2, 3, 4, 5, 6, 7]\n"
	result, _ := run(t, jsonClaim(edited("var x\n"+strings.Repeat("row x <= i + j * k"+loops, 4)+"max x")))
	wantText(t, result.Reason, "too large")
}

func TestThePlanAsksForCode(t *testing.T) {
	for _, a := range []dataset.Formulation{{Prose: "Choose sites."}, {Kind: dataset.LPFile}} {
		if plan := (Method{}).Plan(t.Context(), verify.Task{Claim: &dataset.Claim{A: a}}); len(plan.Missing) != 1 {
			t.Errorf("%+v", plan)
		}
	}
}

// BenchmarkFormulationBench runs the method on every pair, and reports the median.
func BenchmarkFormulationBench(b *testing.B) {
	bench := datasettest.Bench(b)
	var times []float64
	for b.Loop() {
		for _, pair := range bench.Pairs {
			claim, start := datasettest.ClaimOf(b, bench, pair.ID), time.Now()
			run(b, claim)
			times = append(times, time.Since(start).Seconds()*1000)
		}
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2], "median-ms")
	b.ReportMetric(times[len(times)-1], "slowest-ms")
}
