package execution_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/build/buildtest"
	"flare/dataset/datasettest"
	"flare/milp/solver"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
	"flare/verify/execution"
	"flare/verify/verifytest"
)

func execute(t *testing.T, claim *dataset.Claim, path string, timeout time.Duration) verifytest.Run {
	t.Helper()
	spec := session.Spec{Claim: claim, Settings: session.Settings{Method: "execution", Timeout: session.Duration(timeout)}}
	return verifytest.Execute(t, verifytest.Store(t), execution.Method{}, spec, verifytest.Host(t, map[string]string{"PATH": path}))
}

func TestItMakesThePapersErrors(t *testing.T) {
	bench, path := datasettest.Bench(t), filepath.Dir(testenv.Program(t, "cbc"))
	wrong := strings.Fields("p2/a_c p3/a_c p2/a_i p3/a_i p12/a_d p12/a_e p12/a_f p2/a_g p3/a_g")
	expected := buildtest.ExpectedModels(t)
	for _, pair := range bench.Pairs {
		if !pair.Problem.NPHard || !buildtest.InSweep(pair.ID) {
			continue
		}
		t.Run(pair.ID, func(t *testing.T) {
			claim, limit := datasettest.ClaimOf(t, bench, pair.ID), 10*time.Minute
			slow := expected[claim.A.ID].IsSlow() || expected[claim.B.ID].IsSlow()
			if slow {
				limit = 10 * time.Second
			}
			want := session.Unlikely
			if *pair.Label != slices.Contains(wrong, pair.ID) {
				want = session.Likely
			}
			got := execute(t, claim, path, limit).Outcome
			t.Log(got.Verdict, got.Reason)
			if got.Verdict != want && (!slow || got.Verdict != session.Inconclusive) {
				t.Errorf("want %s", want)
			}
		})
	}
}

func claimOf(a, b string) *dataset.Claim {
	side := func(code string) dataset.Formulation {
		return dataset.Formulation{
			File:        "f.json",
			Parameters:  []dataset.Symbol{{Name: "n", Domain: dataset.Integer}},
			Assumptions: []dataset.Row{{Code: "assert n > 5", Description: "Many."}},
			Variables:   []dataset.Symbol{{Name: "x", Domain: dataset.Continuous}},
			Constraints: []dataset.Row{{Code: code}},
			Objective:   dataset.Row{Code: "model.setObjective(x)"},
		}
	}
	return &dataset.Claim{A: side(a), B: side(b), Data: []byte(`{"n": 1000000}`)}
}

func TestVerdictsWithNoSolverInstalled(t *testing.T) {
	const infeasible = "model.addConstr(False)"
	for _, c := range []struct {
		a, b    string
		verdict session.Verdict
		reason  string
	}{
		{"x.lb = n", "x.lb = n + 1", session.Likely, "both have the optimum 1000000."},
		{"x.lb = n", "x.lb = n + 1.1", session.Unlikely, "A's optimum is 1000000 and B's optimum is 1000001.1."},
		{"x.lb = 0", "x.lb = 1e-7", session.Unlikely, "B's optimum is 1e-07"},
		{"x.lb = 0", "x.ub = 0", session.Unlikely, "A's optimum is 0 and B is unbounded"},
		{infeasible, "x.ub = 0", session.Unlikely, "A is infeasible and B is unbounded"},
		{infeasible, infeasible, session.Likely, "both are infeasible"},
		{"x.lb = 0", "y = model.addVars(2100); model.addConstrs(y[i] + 2 * y[i - 1] >= x for i in range(1, 2100))",
			session.Inconclusive, "did not solve B within " + solver.DefaultLimit.String() + ": the built-in solver is for small models"},
		{"x.lb = 0", "x.lb = 10 ** 10 ** 10", session.Inconclusive, "could not be built within the limits"},
		{"x.lb = 0", "model.addConstr(x * x <= 1)", "", "f.json: constraint 1: the product of x and x is quadratic"},
	} {
		got := execute(t, claimOf(c.a, c.b), "", 0).Outcome
		if got.Verdict != c.verdict || !strings.Contains(got.Reason, c.reason) {
			t.Errorf("%s and %s: got %+v", c.a, c.b, got)
		}
	}
}

func TestCBCsWrongOptimumIsNotRepeated(t *testing.T) {
	folder := testenv.Shared(t, "cases", "pairs", "cbc-wrong-optimum")
	loose, err := dataset.Loose(dataset.Files{A: filepath.Join(folder, "A.json"), B: filepath.Join(folder, "B.json"), Data: filepath.Join(folder, "data.json")})
	if err != nil {
		t.Fatal(err)
	}
	claim := datasettest.ClaimOf(t, loose, loose.Pairs[0].ID)
	host := verifytest.Host(t, map[string]string{"PATH": filepath.Dir(testenv.Program(t, "cbc"))})
	for _, name := range []string{"", "cbc"} {
		spec := session.Spec{Claim: claim, Settings: session.Settings{Method: "execution", Solver: name}}
		got := verifytest.Execute(t, verifytest.Store(t), execution.Method{}, spec, host).Outcome
		if got.Verdict != session.Likely || !strings.Contains(got.Reason, "the optimum 2.") || got.BothAnswers().Optimum != session.OptimumAgreed {
			t.Errorf("with --solver %q: got %+v", name, got)
		}
	}
}

func TestOneInstanceShowsAChangedOptimumOnlyByItsStatus(t *testing.T) {
	for b, want := range map[string]session.Optimum{"x.lb = 2 * n": session.OptimumUnknown, "x.ub = n": session.OptimumChanged} {
		if got := execute(t, claimOf("x.lb = n", b), "", 0).Outcome.BothAnswers(); got.Optimum != want {
			t.Errorf("%s: got %+v", b, got)
		}
	}
}

func TestTheBuildLimitCanBeRaised(t *testing.T) {
	claim := claimOf("x.lb = len([0] * n)", "x.lb = n")
	for mebibytes, want := range map[int64]string{1: "raise --build-memory", 64: "both have the optimum 1000000"} {
		spec := session.Spec{Claim: claim, Settings: session.Settings{Method: "execution", BuildMemoryMiB: mebibytes}}
		got := verifytest.Execute(t, verifytest.Store(t), execution.Method{}, spec, verifytest.Host(t, nil)).Outcome
		if !strings.Contains(got.Reason, want) {
			t.Errorf("with %d MiB: got %+v", mebibytes, got)
		}
	}
}

func TestTheRunShowsBothSidesAndABrokenAssumption(t *testing.T) {
	claim := claimOf("x.lb = n", "x.lb = 2")
	claim.B.Assumptions[0] = dataset.Row{Code: "assert n < 5", Description: "Few."}
	events := execute(t, claim, "", 0).Events
	if !slices.ContainsFunc(events, func(e session.Event) bool { return e.Text == "The instance breaks B's assumption 1 (Few)." }) {
		t.Errorf("no warning among %+v", events)
	}
	at := slices.IndexFunc(events, func(e session.Event) bool { return e.Kind == session.KindExhibit })
	if at < 0 || !slices.Equal(events[at].Exhibit.Sections[0].Rows[1], []string{"B", "1", "0", "0", "optimal", "2", "exact"}) {
		t.Errorf("no table among %+v", events)
	}
}

func TestDataOutsideAAreAnError(t *testing.T) {
	claim := claimOf("x.lb = n", "x.lb = n")
	claim.Data = []byte(`{"n": 1}`)
	if got := execute(t, claim, "", 0).Outcome; got.Verdict != "" || !strings.Contains(got.Reason, "f.json: the data break assumption 1 (Many)") {
		t.Errorf("got %+v", got)
	}
}

func TestThePlanSaysWhatIsMissing(t *testing.T) {
	task := verify.Task{Claim: claimOf("x.lb = 0", "x.lb = 0"), Host: verifytest.Host(t, nil)}
	if err := (execution.Method{}).Plan(t.Context(), task).Err(); err != nil {
		t.Error(err)
	}
	task.Claim.Data, task.Settings.Solver = nil, "scip"
	err := execution.Method{}.Plan(t.Context(), task).Err()
	if err == nil || !strings.Contains(err.Error(), "scip is not installed") || !strings.Contains(err.Error(), "there is no instance") {
		t.Errorf("got %v", err)
	}
}
