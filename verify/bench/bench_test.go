package bench_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/session"
	"flare/verify"
	"flare/verify/bench"
	"flare/verify/verifytest"
)

// rig runs batches on the six example pairs with a scripted method.
type rig struct {
	t *testing.T
	bench.Runner
	data     *dataset.Dataset
	grid     bench.Grid
	settings session.Settings

	// script answers a call, which it is told the number of, from 1.
	script func(ctx context.Context, call call) (session.Verdict, error)
	usage  session.Usage // of each call

	mu    sync.Mutex
	calls []string // pairs
}

type call struct {
	number       int
	pair, method string
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{t: t, data: datasettest.JSONExamples(), settings: session.DefaultSettings()}
	r.grid.Rows = []bench.GridRow{{Method: []string{"nl"}}}
	r.script = func(context.Context, call) (session.Verdict, error) { return session.Likely, nil }
	r.Runner = bench.Runner{
		Store: verifytest.Store(t), Host: verifytest.Host(t, nil), FirstPause: time.Millisecond, Patience: time.Hour,
		Method: func(string) (verify.Method, error) { return verifytest.Func(r.answer), nil },
	}
	return r
}

func (r *rig) answer(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	run, err := session.OpenDir(log.Dir())
	if err != nil {
		return verify.Result{}, err
	}
	r.mu.Lock()
	r.calls = append(r.calls, run.Pair)
	number := len(r.calls)
	r.mu.Unlock()
	log.Append(session.Event{Kind: session.KindUsage, Usage: &r.usage})
	verdict, err := r.script(ctx, call{number, run.Pair, task.Settings.Method})
	result := verify.Result{Verdict: verdict, Reason: "Scripted."}
	if verdict.Certified() {
		result.Certificate = "certificate"
	}
	return result, err
}

func (r *rig) plan() *bench.Plan {
	r.t.Helper()
	plan, err := bench.NewPlan(r.grid, r.data, r.settings, r.Host.Getenv)
	if err != nil {
		r.t.Fatal(err)
	}
	return plan
}

// run runs the batch, and returns it as another process would read it.
func (r *rig) run() *bench.Batch {
	r.t.Helper()
	written, err := r.Run(r.t.Context(), r.plan())
	if err != nil {
		r.t.Fatal(err)
	}
	read := r.read()
	if read.Progress() != written.Progress() || read.Spent != written.Spent {
		r.t.Fatalf("wrote %+v, and read %+v", written.Progress(), read.Progress())
	}
	return read
}

func (r *rig) read() *bench.Batch {
	r.t.Helper()
	batch, err := bench.Find(r.Store.Dir, r.plan().ID)
	if err != nil {
		r.t.Fatal(err)
	}
	return batch
}

// asked returns the pairs of the calls since it was last called, sorted.
func (r *rig) asked() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	calls := slices.Sorted(slices.Values(r.calls))
	r.calls = nil
	return fmt.Sprint(calls)
}

const allPairs = "[p1/a_b p1/a_c p2/a_b p2/a_c p3/a_b p3/a_c]"

// onDisk gives the rig a copy of the examples that the test may edit.
func (r *rig) onDisk() (dir string) {
	r.t.Helper()
	dir = filepath.Join(r.t.TempDir(), "mine")
	if err := os.CopyFS(dir, os.DirFS("../../dataset/examples")); err != nil {
		r.t.Fatal(err)
	}
	r.load(dir)
	return dir
}

func (r *rig) load(dir string) {
	r.t.Helper()
	var err error
	if r.data, err = dataset.Load(dir); err != nil {
		r.t.Fatal(err)
	}
	r.data.Pairs = r.data.Pairs[:len(datasettest.JSONExamples().Pairs)]
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
