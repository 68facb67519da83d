package check

import (
	"context"
	"errors"
	"maps"
	"strings"
	"testing"
	"time"

	"flare/lean"
	"flare/lean/leantest"
	"flare/lean/local"
)

// standIn checks with the stand-in lake, on this machine.
func standIn(t *testing.T) Checker {
	dir, getenv := leantest.Project(t)
	return Checker{Open: func(ctx context.Context) (Workspace, error) { return local.Open(ctx, dir, getenv) }}
}

func with(sources lean.Sources, file lean.File, edit func(string) string) lean.Sources {
	sources = maps.Clone(sources)
	sources[file] = edit(sources[file])
	return sources
}

func adding(text string) func(string) string {
	return func(before string) string { return before + "\n" + text + "\n" }
}

func mustRun(t *testing.T, checker Checker, submission Submission) Report {
	t.Helper()
	report, err := checker.Run(t.Context(), submission)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestAnHonestProofPassesEveryStepWithEvidence(t *testing.T) {
	checker := standIn(t)
	var heard []string
	checker.OnCheck = func(step lean.Check) { heard = append(heard, step.Name) }
	report := mustRun(t, checker, Submission{Sources: leantest.Sample()})
	if !report.Holds {
		t.Fatalf("refused: %+v", report.Last())
	}
	want := "sources, scan, certificate, toolchain, build A/Formulation.lean, build B/Formulation.lean, build Reformulation.lean, type, axioms, replay, inspect"
	if got := strings.Join(heard, ", "); got != want {
		t.Errorf("steps:\n got %s\nwant %s", got, want)
	}
	evidence := map[string]string{
		stepSources:   lean.Hash(leantest.Sample()[lean.FileProof])[:12],
		stepToolchain: "4.28.0",
		stepType:      "Knapsack.reformulation : MILPReformulation Knapsack.A.formulation Knapsack.B.formulation",
		stepAxioms:    "propext, Classical.choice, Quot.sound",
	}
	for _, step := range report.Checks {
		if !step.OK || step.Detail == "" || !strings.Contains(step.Detail, evidence[step.Name]) {
			t.Errorf("%+v should pass and show %q", step, evidence[step.Name])
		}
	}
}

func TestABuildErrorIsReportedWithItsFileAndLine(t *testing.T) {
	checker := standIn(t)
	found := map[lean.File][]lean.Diagnostic{}
	checker.OnDiagnostics = func(file lean.File, items []lean.Diagnostic, _ string) { found[file] = items }
	sources := with(leantest.Sample(), lean.FileA, func(text string) string {
		return strings.Replace(text, "structure Params where", "structure Params where -- error: expected a type", 1)
	})
	report := mustRun(t, checker, Submission{Sources: sources})
	if want := (lean.Check{Name: "build A/Formulation.lean", Detail: "A/Formulation.lean:7:0: expected a type"}); report.Holds || report.Last() != want {
		t.Errorf("got %+v, want %+v", report.Last(), want)
	}
	if _, reached := found[lean.FileProof]; len(found[lean.FileA]) != 1 || reached {
		t.Errorf("diagnostics: %+v", found)
	}
}

// hangs ends the check's time when the compiler gets to the proof.
type hangs struct {
	Workspace
	expire context.CancelCauseFunc
}

func (h hangs) Run(ctx context.Context, command lean.Command) (int, error) {
	if command.Args[len(command.Args)-1] == string(lean.FileProof) {
		h.expire(errTimeLimit)
	}
	return h.Workspace.Run(ctx, command)
}

func TestTheTimeLimitFailsTheStepThatItCutsShort(t *testing.T) {
	ctx, expire := context.WithCancelCause(t.Context())
	defer expire(nil)
	open := standIn(t).Open
	checker := Checker{Timeout: time.Hour, Open: func(ctx context.Context) (Workspace, error) {
		workspace, err := open(ctx)
		return hangs{workspace, expire}, err
	}}
	report, err := checker.Run(ctx, Submission{Sources: with(leantest.Sample(), lean.FileProof, adding("-- lake: hang"))})
	if last := report.Last(); err != nil || report.Holds || last.Name != "build Reformulation.lean" || !strings.Contains(last.Detail, "1h") {
		t.Errorf("got %+v, %v", last, err)
	}
}

func TestAToolchainTooSlowToStartIsAnError(t *testing.T) {
	checker := standIn(t)
	checker.Timeout = time.Nanosecond
	if report, err := checker.Run(t.Context(), Submission{Sources: leantest.Sample()}); !errors.Is(err, ErrToolchain) || report.Holds {
		t.Errorf("got %+v, %v", report.Last(), err)
	}
}

func TestACancelIsAnErrorAndNoVerdict(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	checker := standIn(t)
	checker.OnCheck = func(step lean.Check) {
		if step.Name == stepReplay {
			cancel()
		}
	}
	if report, err := checker.Run(ctx, Submission{Sources: leantest.Sample()}); !errors.Is(err, context.Canceled) || report.Holds {
		t.Errorf("got %+v, %v", report.Last(), err)
	}
}

func TestSelfTestStopsEachCheatAtTheStepThatItAimsAt(t *testing.T) {
	results, err := standIn(t).SelfTest(t.Context())
	if err != nil || len(results) != len(trials()) {
		t.Fatalf("got %+v, %v", results, err)
	}
	for i, trial := range trials()[1:] {
		if want := "was refused at " + trial.stoppedBy; results[i+1].Detail != want {
			t.Errorf("%s %s; want %q", trial.name, results[i+1].Detail, want)
		}
	}
}
