package ui

import (
	"errors"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"flare/dataset/datasettest"
	"flare/session"
	"flare/ui/launch"
	"flare/ui/uitest"
	"flare/verify/infoview"
)

// heldJobs stands in for the processes that write runs. The test ends each one.
type heldJobs struct {
	*uitest.Driver
	t       *testing.T
	started []launch.Job
	refusal error
}

func holdJobs(t *testing.T) *heldJobs {
	env, held := uitest.NewEnv(t), &heldJobs{t: t}
	env.Dataset = datasettest.JSONExamples()
	lean := infoview.New(env.Settings, env.Host)
	t.Cleanup(func() { _ = lean.Close() }) // it was never asked anything
	held.Driver = uitest.Start(t, env, assemble(env, lean, func(job launch.Job) error {
		held.started = append(held.started, job)
		return held.refusal
	}, nil))
	return held
}

const refutedButOptimaAgree session.Verdict = "refuted in the strict sense only"

// end ends the nth job, and waits for the footer or the list to show that.
func (h *heldJobs) end(n int, verdict session.Verdict, await string) {
	h.t.Helper()
	outcome := session.Outcome{State: session.Done, Verdict: verdict, DecidedBy: "algebra"}
	switch verdict {
	case session.Refuted:
		outcome.Answers = &session.Answers{Optimum: session.OptimumChanged}
	case refutedButOptimaAgree:
		outcome.Verdict, outcome.Answers = session.Refuted, &session.Answers{Optimum: session.OptimumAgreed}
	}
	writer, err := h.started[n].Run.Write()
	if err == nil {
		_, err = writer.End(outcome)
	}
	if err != nil {
		h.t.Fatal(err)
	}
	close(h.started[n].Ended)
	h.WaitFor(await)
}

func TestEveryPairGetsABriefSearchBeforeAnyGetsALongOne(t *testing.T) {
	oneCore(t)
	h := holdJobs(t)
	h.Resize(100, 40).Press("F").Want("deciding 0/6", "· waiting", "F stop")
	for n, verdict := range []session.Verdict{session.Inconclusive, session.Refuted, session.Proved, session.Refuted, refutedButOptimaAgree} {
		h.end(n, verdict, fmt.Sprintf("deciding %d/6", n+1))
	}
	h.end(5, session.Refuted, "searching longer 0/2")
	h.Want("1 proved · 4 refuted · 1 open").WantNot("waiting")
	h.end(6, session.Inconclusive, "searching longer 1/2")
	h.end(7, session.Refuted, "Of 6 pairs, 1 proved and 4 refuted")

	var got []string
	for _, job := range h.started {
		got = append(got, fmt.Sprint(job.Run.Pair, " ", job.Run.Method, " ", time.Duration(job.Run.Settings.Refute.Budget)))
	}
	want := []string{
		"p1/a_b free 200ms", "p1/a_c free 200ms", "p2/a_b free 200ms", "p2/a_c free 200ms", "p3/a_b free 200ms", "p3/a_c free 200ms",
		"p1/a_b refute 2s", "p3/a_b refute 2s",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	h.Press("F").Want("have tried these pairs").Press("/").Type("open").Press("enter").Want("1 of 1", "p1/a_b")
}

func TestDecidingKeepsToTheFilterAndCanBeStopped(t *testing.T) {
	oneCore(t)
	h := holdJobs(t)
	h.Press("/").Type("false").Press("enter", "F").Want("deciding 0/3").Press("4").Want("deciding 0/3").Press("1", "F").Want("Stopped")
	h.end(0, session.Refuted, "✗ refuted")
	h.end(1, session.Refuted, "2 refuted")
	if len(h.started) != 2 || h.started[1].Run.Pair != "p2/a_c" {
		t.Errorf("the jobs were %v", h.started)
	}
}

func TestDecidingEndsWhenNoRunCanStart(t *testing.T) {
	h := holdJobs(t)
	h.refusal = errors.New("no more processes")
	h.Press("F").Want("no more processes").Press("esc").WantNot("no more processes", "deciding")
}

// oneCore makes the queue keep two runs going, on any machine.
func oneCore(t *testing.T) {
	before := runtime.GOMAXPROCS(1)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}
