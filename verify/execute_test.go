package verify_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"flare/lean"
	"flare/session"
	"flare/session/sandbox"
	"flare/verify"
	"flare/verify/verifytest"
)

func TestHowAMethodsReturnEndsTheRun(t *testing.T) {
	failing := func(err error) verifytest.Func {
		return func(context.Context, verify.Task, verify.Log) (verify.Result, error) {
			return verify.Result{Verdict: session.Likely}, err
		}
	}
	for name, test := range map[string]struct {
		method verifytest.Func
		state  session.State
		reason string
	}{
		"a verdict":                  {verifytest.Say(verify.Result{Verdict: session.Likely, Reason: "seems so"}), session.Done, "seems so"},
		"an error":                   {failing(errors.New("no key")), session.Failed, "no key"},
		"a lost sandbox":             {failing(fmt.Errorf("exec: %w", sandbox.ErrLost)), session.Interrupted, "gone"},
		"proved with no certificate": {verifytest.Say(verify.Result{Verdict: session.Proved}), session.Failed, "no certificate"},
		"a panic":                    {func(context.Context, verify.Task, verify.Log) (verify.Result, error) { panic("oops") }, session.Failed, "panic.txt"},
	} {
		t.Run(name, func(t *testing.T) {
			got := verifytest.Execute(t, verifytest.Store(t), test.method, session.Spec{}, verifytest.Host(t, nil)).Outcome
			if got.State != test.state || !strings.Contains(got.Reason, test.reason) || (got.Verdict != "") != (test.state == session.Done) {
				t.Errorf("outcome: %+v", got)
			}
		})
	}
}

func TestCancelStopsTheMethodAndALaterCheckSeesItsFiles(t *testing.T) {
	host := verifytest.Host(t, nil)
	got := verifytest.Execute(t, verifytest.Store(t), verifytest.Func(func(ctx context.Context, _ verify.Task, log verify.Log) (verify.Result, error) {
		log.Append(session.Revise(lean.FileProof, session.ByAgent, "half a proof"))
		run, err := session.OpenDir(log.Dir())
		if err != nil || run.Cancel() != nil {
			return verify.Result{}, errors.New("cannot cancel")
		}
		<-ctx.Done()
		return verify.Result{}, ctx.Err()
	}), session.Spec{}, host)
	if got.Outcome.State != session.Canceled {
		t.Fatalf("outcome: %+v", got.Outcome)
	}
	outcome, err := verify.Again(t.Context(), got.Run, verifytest.Func(func(_ context.Context, task verify.Task, _ verify.Log) (verify.Result, error) {
		return verify.Result{Verdict: session.Inconclusive, Reason: task.Start[lean.FileProof]}, nil
	}), session.Settings{Method: "check"}, host)
	if err != nil || outcome.State != session.Done || outcome.Reason != "half a proof" {
		t.Errorf("the check gave %+v, %v", outcome, err)
	}
}
