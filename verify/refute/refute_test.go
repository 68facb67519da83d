package refute

import (
	"context"
	"errors"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/session"
	"flare/verify"
	"flare/verify/verifytest"
)

func run(t *testing.T, claim *dataset.Claim, budget time.Duration) verifytest.Run {
	t.Helper()
	settings := session.DefaultSettings()
	settings.Method, settings.Refute.Budget = "refute", session.Duration(budget)
	return verifytest.Execute(t, verifytest.Store(t), Method{}, session.Spec{Pair: "test", Claim: claim, Settings: settings}, verifytest.Host(t, nil))
}

func TestTheExamples(t *testing.T) {
	examples := dataset.Examples()
	for _, pair := range examples.Pairs {
		t.Run(pair.ID, func(t *testing.T) {
			claim := datasettest.ClaimOf(t, examples, pair.ID)
			if *pair.Label {
				if found := mustNotRefute(t, claim, 150); found.feasible < 50 || found.misfit != nil || found.removal != nil {
					t.Errorf("found %+v", found)
				}
				return
			}
			got := run(t, claim, time.Hour)
			if got.Outcome.Verdict != session.Refuted {
				t.Fatalf("outcome: %+v", got.Outcome)
			}
			if failed := failure(t, filepath.Join(got.Dir, got.Outcome.Certificate)); failed.Name != "" {
				t.Errorf("the saved file fails: %+v", failed)
			}
			if shown := got.Events[len(got.Events)-2].Exhibit; shown == nil || !strings.HasPrefix(shown.Title, "Counterexample") {
				t.Errorf("the last thing shown is %+v", shown)
			}
		})
	}
}

func TestFindingNothingIsInconclusiveWithTheCounts(t *testing.T) {
	got := run(t, bigM("sum(demand)"), 50*time.Millisecond).Outcome // any count will do, 0 too
	if got.Verdict != session.Inconclusive || got.Certificate != "" || !regexp.MustCompile(`^No counterexample in \d+ instances? \(\d+ feasible\)\.`).MatchString(got.Reason) {
		t.Errorf("outcome: %+v", got)
	}
}

func TestProseCannotBeSearched(t *testing.T) {
	claim := bigM("1000")
	claim.B = dataset.Formulation{File: "B.md", Prose: "Open the fewest sites."}
	plan := Method{}.Plan(t.Context(), verify.Task{Claim: claim})
	if len(plan.Missing) != 1 || !strings.Contains(plan.Missing[0].Problem, "B.md") || !strings.Contains(plan.Missing[0].Fix, "agent") {
		t.Errorf("plan: %+v", plan)
	}
	if got := run(t, claim, time.Hour).Outcome; got.State != session.Failed || !strings.Contains(got.Reason, "B.md is a description") {
		t.Errorf("outcome: %+v", got)
	}
}

func TestCancelingStopsASearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, cancel)
	if _, err := compiled(t, bigM("sum(demand)")).search(ctx, effort{time: time.Hour, workers: 2}); !errors.Is(err, context.Canceled) {
		t.Errorf("error: %v", err)
	}
}

func TestATimeoutOnlyShortensTheBudget(t *testing.T) {
	for timeout, want := range map[time.Duration]time.Duration{0: 2 * time.Second, time.Second: time.Second, time.Hour: 2 * time.Second} {
		if got := budget(session.Settings{Timeout: session.Duration(timeout)}); got != want {
			t.Errorf("timeout %v: budget %v, want %v", timeout, got, want)
		}
	}
}
