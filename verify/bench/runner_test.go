package bench_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"flare/milp/testenv"
	"flare/session"
	"flare/session/sandbox"
	"flare/verify"
	"flare/verify/bench"
	"flare/verify/nl"
)

func TestEachCellIsAnOrdinaryRunAndIsDoneOnce(t *testing.T) {
	r := newRig(t)
	batch := r.run()
	summaries, problems := r.Store.Summaries()
	if batch.State != bench.Done || r.asked() != allPairs || len(summaries) != 6 || problems != nil {
		t.Fatalf("%+v with %d runs, %v", batch.Status, len(summaries), problems)
	}
	for _, s := range summaries {
		if s.Run.Batch != batch.ID || s.Verdict != session.Likely {
			t.Errorf("got %+v", s)
		}
	}
	if r.run(); r.asked() != "[]" {
		t.Error("a finished batch ran again")
	}
	r.grid.Repeats = 2
	if batch = r.run(); r.asked() != allPairs || batch.Progress().Finished != 12 {
		t.Errorf("one more repeat gave %+v", batch.Progress())
	}
}

func TestWhatMakesAnotherBatch(t *testing.T) {
	id := newRig(t).plan().ID
	for name, c := range map[string]struct {
		change func(*rig)
		same   bool
	}{
		"prices":            {func(r *rig) { r.settings.Prices = session.Prices{"m": {Input: 1}} }, true},
		"the sandbox":       {func(r *rig) { r.settings.Sandbox.Kind = "modal" }, true},
		"an unused setting": {func(r *rig) { r.settings.Harness, r.settings.Refute.Seed = "codex", 9 }, true},
		"the model":         {func(r *rig) { r.settings.Model = "gpt-4.1" }, false},
		"the key at hand": {func(r *rig) {
			r.Host.Getenv = func(name string) string { return map[string]string{"DEEPSEEK_API_KEY": "k"}[name] }
		}, false},
		"blind":          {func(r *rig) { r.settings.Blind = true }, false},
		"scripted":       {func(r *rig) { r.settings.Scripted = true }, false},
		"the time limit": {func(r *rig) { r.settings.Timeout = 5 }, false},
		"the selection":  {func(r *rig) { r.grid.Pairs = []string{"p1"} }, false},
		"the name":       {func(r *rig) { r.grid.Name = "../second try" }, false},
	} {
		r := newRig(t)
		c.change(r)
		if other := r.plan().ID; (other == id) != c.same || strings.ContainsAny(other, "./ ") {
			t.Errorf("%s: %s and %s", name, id, other)
		}
	}
}

// firstTogether holds each of the first n calls until all of them have come.
func firstTogether(n int) func(call) {
	var group sync.WaitGroup
	group.Add(n)
	return func(c call) {
		if c.number <= n {
			group.Done()
			group.Wait()
		}
	}
}

func TestJobsRunTogetherAndNoMore(t *testing.T) {
	r := newRig(t)
	r.Jobs = 3
	meet := firstTogether(3)
	r.script = func(_ context.Context, c call) (session.Verdict, error) {
		meet(c)
		return session.Likely, nil
	}
	most := 0
	r.Changed = func(b *bench.Batch, _ *bench.Cell) { most = max(most, b.Progress().Running) }
	if r.run(); most != 3 || r.asked() != allPairs {
		t.Errorf("%d runs at a time", most)
	}
}

func TestStoppingFromAnotherProcessAndGoingOn(t *testing.T) {
	r := newRig(t)
	r.script = func(ctx context.Context, c call) (session.Verdict, error) {
		if c.number != 3 {
			return session.Likely, nil
		}
		seen := r.read()
		if !seen.Active() || seen.Progress() != (bench.Progress{Total: 6, Finished: 2, Running: 1}) {
			t.Errorf("a reader sees %+v and %+v", seen.Status, seen.Progress())
		}
		if _, err := r.Run(ctx, r.plan()); err == nil || !strings.Contains(err.Error(), "another flare") {
			t.Errorf("a second writer got %v", err)
		}
		if err := seen.Stop(); err != nil {
			return "", err
		}
		<-ctx.Done()
		return "", ctx.Err()
	}
	batch := r.run()
	if batch.State != bench.Stopped || batch.Progress() != (bench.Progress{Total: 6, Finished: 2}) || batch.Stop() == nil {
		t.Fatalf("%+v and %+v", batch.Status, batch.Progress())
	}
	r.asked()
	r.script = newRig(t).script
	if batch = r.run(); batch.State != bench.Done || r.asked() != "[p2/a_b p2/a_c p3/a_b p3/a_c]" {
		t.Errorf("got %+v", batch.Status)
	}
}

// A writer may die between any two bytes of its log.
func TestGoingOnAfterTheLogIsCutAnywhere(t *testing.T) {
	r := newRig(t)
	r.grid.Pairs, r.usage = []string{"p1"}, session.Usage{CostUSD: 1}
	path := filepath.Join(r.run().Dir, "log.jsonl")
	log := readFile(t, path)
	for cut := 0; cut < len(log); cut += 61 {
		testenv.WriteFile(t, path, log[:cut])
		started := 0
		for line := range strings.Lines(log[:cut]) {
			if strings.Contains(line, `"run"`) && !strings.Contains(line, `"result"`) && strings.HasSuffix(strings.TrimSpace(line), `"}`) {
				started++
			}
		}
		if seen := r.read(); seen.Active() || seen.Progress().Running > 0 {
			t.Fatalf("cut at %d: a dead batch is %s", cut, seen.State)
		}
		r.asked()
		batch := r.run()
		if len(r.calls) != 2-started || batch.State != bench.Done || batch.Spent.CostUSD != 2 {
			t.Fatalf("cut at %d: %d had started, %v ran, $%v", cut, started, r.calls, batch.Spent.CostUSD)
		}
	}
}

func TestAnInterruptedRunIsDoneAgainAndItsCostCounts(t *testing.T) {
	r := newRig(t)
	r.grid.Pairs, r.usage = []string{"p1/a_b"}, session.Usage{CostUSD: 1}
	batch := r.run()
	cutFrom := func(path, mark string) {
		before, _, _ := strings.Cut(readFile(t, path), mark)
		testenv.WriteFile(t, path, before[:strings.LastIndex(before, "\n")+1])
	}
	cutFrom(filepath.Join(batch.Dir, "log.jsonl"), `"result"`)
	cutFrom(filepath.Join(r.Store.Dir, batch.Cells[0].Run, "events.jsonl"), `"kind":"end"`)
	if state := r.read().State; state != bench.Interrupted {
		t.Errorf("it is %s", state)
	}
	r.asked()
	if again := r.run(); r.asked() != "[p1/a_b]" || again.Spent.CostUSD != 2 || again.Cells[0].Run == batch.Cells[0].Run {
		t.Errorf("spent %v", again.Spent)
	}
}

func TestALostSandboxIsTriedOnceMore(t *testing.T) {
	r := newRig(t)
	r.grid.Pairs = []string{"p1"}
	r.script = func(_ context.Context, c call) (session.Verdict, error) {
		if c.pair == "p1/a_c" || c.number == 1 {
			return "", sandbox.ErrLost
		}
		return session.Likely, nil
	}
	if p := r.run().Progress(); p.Finished != 2 || p.Errors != 1 || r.asked() != "[p1/a_b p1/a_b p1/a_c p1/a_c]" {
		t.Errorf("got %+v", p)
	}
}

func TestARateLimitPausesTheBatch(t *testing.T) {
	r := newRig(t)
	r.Jobs = 3
	meet := firstTogether(3)
	r.script = func(_ context.Context, c call) (session.Verdict, error) {
		meet(c)
		if c.number <= 5 {
			return "", fmt.Errorf("%w: wait", verify.ErrRateLimited)
		}
		return session.Likely, nil
	}
	pauses, most := map[time.Time]bool{}, 0
	r.Changed = func(b *bench.Batch, _ *bench.Cell) {
		if b.State == bench.Paused && strings.Contains(b.Reason, "limit") {
			pauses[b.Until] = true
		}
		if b.Progress().Finished > 0 {
			most = max(most, b.Progress().Running)
		}
	}
	batch := r.run()
	if batch.Progress() != (bench.Progress{Total: 6, Finished: 6}) || len(pauses) != 3 || len(r.calls) != 11 || most != 3 {
		t.Errorf("%+v after %d pauses and %v, with %d jobs", batch.Progress(), len(pauses), r.calls, most)
	}
}

func TestALimitThatDoesNotPassStopsTheBatchAndFailsNoPair(t *testing.T) {
	r := newRig(t)
	r.Patience = 3 * time.Millisecond
	r.script = func(context.Context, call) (session.Verdict, error) { return "", verify.ErrRateLimited }
	batch := r.run()
	if batch.State != bench.Stopped || batch.Progress().Finished != 0 || r.asked() != "[p1/a_b p1/a_b p1/a_b]" {
		t.Errorf("%+v and %+v", batch.Status, batch.Progress())
	}
}

func TestACancelEndsAPause(t *testing.T) {
	r := newRig(t)
	r.FirstPause = time.Hour
	r.script = func(context.Context, call) (session.Verdict, error) { return "", verify.ErrRateLimited }
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r.Changed = func(b *bench.Batch, _ *bench.Cell) {
		if b.State == bench.Paused {
			cancel()
		}
	}
	if batch, err := r.Run(ctx, r.plan()); err != nil || batch.State != bench.Stopped {
		t.Errorf("%+v, %v", batch, err)
	}
}

func TestTheCostCapHoldsHoweverManyJobs(t *testing.T) {
	r := newRig(t)
	r.Jobs, r.MaxCostUSD, r.usage = 6, 2.5, session.Usage{CostUSD: 1}
	for range 2 { // what was spent before counts
		if batch := r.run(); batch.State != bench.Stopped || batch.Spent.CostUSD != 3 || !strings.Contains(batch.Reason, "--max-cost") {
			t.Fatalf("%+v after $%v", batch.Status, batch.Spent.CostUSD)
		}
	}
	r.MaxCostUSD = 6
	if batch := r.run(); batch.State != bench.Done || r.asked() != allPairs {
		t.Errorf("got %+v", batch.Status)
	}
}

func TestACapOnAModelWithNoPriceStopsAtOnce(t *testing.T) {
	r := newRig(t)
	r.Jobs, r.MaxCostUSD, r.usage = 6, 5, session.Usage{Tokens: session.Tokens{Output: 9}, CostUnknown: true}
	if _, err := r.Run(t.Context(), r.plan()); err == nil || !strings.Contains(err.Error(), "no price") || len(r.calls) != 1 {
		t.Errorf("%v after %v", err, r.calls)
	}
}

func TestTheSameErrorEverywhereStopsTheBatch(t *testing.T) {
	r := newRig(t)
	var mended atomic.Bool
	r.script = func(context.Context, call) (session.Verdict, error) {
		if mended.Load() {
			return session.Likely, nil
		}
		return "", errors.New("bad key")
	}
	if _, err := r.Run(t.Context(), r.plan()); err == nil || !strings.Contains(err.Error(), "bad key") || len(r.calls) != 5 {
		t.Fatalf("%v after %v", err, r.calls)
	}
	mended.Store(true)
	r.asked()
	if p := r.run().Progress(); p.Errors != 5 || r.asked() != "[p3/a_c]" {
		t.Errorf("got %+v", p)
	}
	r.RetryErrors = true
	if p := r.run().Progress(); p.Errors != 0 || len(r.calls) != 5 {
		t.Errorf("%+v after %v", p, r.calls)
	}
}

func TestWhatIsMissingIsSaidBeforeAnyRun(t *testing.T) {
	r := newRig(t)
	r.Method = func(string) (verify.Method, error) { return nl.Method{}, nil }
	_, err := r.Run(t.Context(), r.plan())
	if entries, _ := os.ReadDir(r.Store.Dir); err == nil || !strings.Contains(err.Error(), "ANTHROPIC_API_KEY") || len(entries) > 0 {
		t.Errorf("%v, leaving %v", err, entries)
	}
}

func TestABrokenPairHidesNoOtherAndOnlyAChangedOneRunsAgain(t *testing.T) {
	r := newRig(t)
	dir := r.onDisk()
	path := filepath.Join(dir, "problems/p2/formulations/c/formulation.json")
	original := readFile(t, path)
	testenv.WriteFile(t, path, "{,}")
	batch := r.run()
	if p := batch.Progress(); p.Finished != 6 || p.Errors != 1 || !strings.Contains(batch.Cells[3].Result.Reason, path) {
		t.Fatalf("got %+v", p)
	}
	r.asked()
	for _, text := range []string{original, strings.Replace(original, `"description": "`, `"description": "Edited. `, 1)} {
		testenv.WriteFile(t, path, text)
		if p := r.run().Progress(); p.Errors != 0 || r.asked() != "[p2/a_c]" {
			t.Errorf("got %+v", p)
		}
	}
}

func TestFindAndList(t *testing.T) {
	r := newRig(t)
	first := r.run()
	r.settings.Blind = true
	second := r.run()
	for _, name := range []string{first.ID, first.ID[:len(first.ID)-1], first.Dir, filepath.Join(first.Dir, "batch.json")} {
		if found, err := bench.Find(r.Store.Dir, name); err != nil || found.ID != first.ID {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := bench.Find(r.Store.Dir, "nl"); err == nil || !strings.Contains(err.Error(), "matches 2 batches") {
		t.Errorf("got %v", err)
	}
	if _, err := bench.Find(r.Store.Dir, "other"); !errors.Is(err, bench.ErrNotFound) {
		t.Errorf("got %v", err)
	}
	if listed, _ := bench.List(r.Store.Dir, first); len(listed) != 2 || listed[0].ID != second.ID || listed[1] != first {
		t.Errorf("got %v", listed)
	}
}

func TestANewerFormatIsNeitherReadNorOverwritten(t *testing.T) {
	r := newRig(t)
	path := filepath.Join(r.run().Dir, "batch.json")
	const newer = `{"format": 2, "rows": "another shape"}`
	testenv.WriteFile(t, path, newer)
	_, runErr := r.Run(t.Context(), r.plan())
	_, problems := bench.List(r.Store.Dir)
	for _, err := range []error{runErr, errors.Join(problems...)} {
		if err == nil || !strings.Contains(err.Error(), "upgrade flare") || readFile(t, path) != newer {
			t.Errorf("got %v", err)
		}
	}
}
