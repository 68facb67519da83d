package cli

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"testing"

	"flare/lean/leantest"
	"flare/session"
	"flare/session/agent/agenttest"
	"flare/session/sandbox/sandboxtest"
	"flare/verify/bench"
)

// The agent and Lean are stand-ins; the containers and the killed process are real.
func TestBenchKilledMidwayDoesEachRunOnceAndLeavesNoContainer(t *testing.T) {
	total, jobs, steps, verdict := 4, 2, agenttest.Proof(leantest.Sample()), session.Proved
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		// A no needs no second container for a check.
		total, jobs, steps, verdict = 100, 4, agenttest.No("the script says so"), session.Unlikely
	}

	// The first half of the runs go through, and the next hang until the kill.
	var started atomic.Int32
	midway := make(chan struct{})
	steps[0].Wait = func(ctx context.Context) {
		n := int(started.Add(1))
		if n == total/2+jobs {
			close(midway)
		}
		if total/2 < n && n <= total/2+jobs {
			<-ctx.Done()
		}
	}
	image := agenttest.Light(t)
	provider := sandboxtest.Open(t, image)
	u := newUser(t)
	u.setenv(append(agenttest.Serve(t, steps...).Env(), sandboxtest.Env(t)...))
	store := session.Store{Dir: filepath.Join(t.TempDir(), "runs")}
	t.Cleanup(func() { // for a test that fails midway
		boxes, _ := provider.List(context.WithoutCancel(t.Context()))
		for _, box := range boxes {
			if filepath.Dir(box.Run) == store.Dir {
				_ = provider.Remove(context.WithoutCancel(t.Context()), box.ID)
			}
		}
	})
	args := []string{
		"bench", "--method", "agent", "--scripted", "--pairs", "p1", "--repeats", strconv.Itoa(total / 2), "--jobs", strconv.Itoa(jobs),
		"--image", image.Image, "--network", image.Network, "--runs", store.Dir,
	}

	first := u.process(args...)
	first.Stderr = t.Output()
	if err := first.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- first.Wait() }()
	select {
	case <-midway:
	case err := <-ended:
		t.Fatalf("the batch ended before it could be killed: %v", err)
	}
	if err := first.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	t.Logf("the first process ended with %v", <-ended)
	batch, err := bench.Find(store.Dir, "agent")
	if err != nil {
		t.Fatal(err)
	}
	if left := sandboxtest.Under(t, provider, store.Dir); batch.State != bench.Interrupted || batch.Progress().Finished != total/2 || len(left) != jobs {
		t.Fatalf("after the kill it is %s at %+v, with %d containers", batch.State, batch.Progress(), len(left))
	}

	report := flareJSON[benchJSON](u, 0, args...)
	counted := map[string]bool{}
	for _, record := range report.Pairs {
		counted[record.Run] = record.Verdict != nil && *record.Verdict == verdict && record.Scripted
	}
	summaries, problems := store.Summaries()
	states := map[session.State]int{}
	for _, summary := range summaries {
		if states[summary.State]++; counted[summary.Run.ID] != (summary.State == session.Done) {
			t.Errorf("%s is %s (%s), and counted: %v", summary.Run.ID, summary.State, summary.Reason, counted[summary.Run.ID])
		}
	}
	if len(counted) != total || len(summaries) != total+jobs || states[session.Interrupted] != jobs || int(started.Load()) != total+jobs || problems != nil {
		t.Errorf("%d cells, %d agents started, runs %v, %v", len(counted), started.Load(), states, problems)
	}
	if left := sandboxtest.Under(t, provider, store.Dir); len(left) > 0 {
		t.Errorf("containers are left: %v", left)
	}
	t.Logf("%d cells, %d agents started, runs %v", len(counted), started.Load(), states)
}
