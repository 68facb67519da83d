package infoview

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"flare/lean"
	"flare/lean/lsp/lsptest"
)

const proof = `import A.Formulation
import B.Formulation
theorem t : p := by
  intro 𝓧
  have h : 𝓧 = 𝓧 := rfl
  simp
`

func at(line, column int) Query {
	return Query{
		Sources: lean.Sources{lean.FileA: "def a := 1\n", lean.FileB: "def b := 2\n", lean.FileProof: proof},
		File:    lean.FileProof, Position: lean.Position{Line: line, Column: column},
	}
}

func (q Query) with(file lean.File, text string) Query {
	q.Sources = maps.Clone(q.Sources)
	q.Sources[file] = text
	return q
}

// rig is a service on the stand-in server, within the test's process.
type rig struct {
	*Service
	latest          atomic.Pointer[lsptest.Workspace]
	opened, removed atomic.Int32
}

type standIn struct {
	*lsptest.Workspace
	rig *rig
}

func (standIn) OutOfMemory(context.Context) bool { return false }

func (s standIn) Close() error {
	s.rig.removed.Add(1)
	return nil
}

func quick() timing {
	return timing{settle: time.Millisecond, silence: time.Hour, restart: time.Millisecond, retry: time.Hour, idle: time.Hour}
}

func newRig(t *testing.T, waits timing) *rig {
	r, dir := &rig{}, t.TempDir()
	r.Service = newService(func(context.Context) (place, error) {
		workspace := lsptest.NewWorkspace(filepath.Join(dir, fmt.Sprint(r.opened.Add(1))))
		r.latest.Store(workspace)
		return standIn{workspace, r}, nil
	}, waits)
	t.Cleanup(func() {
		if err := r.Close(); err != nil || r.opened.Load() != r.removed.Load() {
			t.Errorf("%d places were opened and %d removed: %v", r.opened.Load(), r.removed.Load(), err)
		}
	})
	return r
}

func withoutLean(t *testing.T) *Service {
	s := newService(func(context.Context) (place, error) { return nil, errors.New("no Docker here") }, quick())
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// until shows a query, and fails on any update that is stale or claims too much.
func until(t *testing.T, s *Service, query Query, reached func(Update) bool) Update {
	t.Helper()
	s.Show(query)
	var last Update
	for timeout := time.After(2 * time.Minute); ; {
		select {
		case last = <-s.Updates():
		case <-timeout:
			t.Fatalf("stuck at %+v", last)
		}
		if !last.Answers(query) || !last.Checked && (len(last.Diagnostics) > 0 || last.Status == Ready) {
			t.Errorf("asked at %v, and got %+v", query.Position, last)
		}
		if reached(last) {
			return last
		}
	}
}

func is(statuses ...Status) func(Update) bool {
	return func(u Update) bool { return slices.Contains(statuses, u.Status) }
}

func ready(t *testing.T, s *Service, query Query) Update {
	t.Helper()
	update := until(t, s, query, is(Ready, Unavailable))
	if update.Status != Ready {
		t.Fatalf("got %+v", update)
	}
	return update
}

func TestGoalsFollowTheCursor(t *testing.T) {
	r := newRig(t, quick())
	if r.opened.Load() != 0 {
		t.Error("Lean started unasked")
	}
	first, second, third := []string{"⊢ stand_in 4"}, []string{"𝓧 : ℕ\n⊢ stand_in 5"}, []string{"𝓧 : ℕ\nh : 𝓧 = 𝓧\n⊢ stand_in 6"}
	for position, want := range map[lean.Position]Goals{
		{Line: 1}:             {},
		{Line: 4, Column: 9}:  {InProof: true, Open: second, Before: first},
		{Line: 5, Column: 20}: {InProof: true, Open: third, Before: second, Term: "⊢ type_of rfl"},
		{Line: 6, Column: 6}:  {InProof: true, Open: []string{}, Before: third},
	} {
		if diff := cmp.Diff(&want, ready(t, r.Service, at(position.Line, position.Column)).Goals); diff != "" {
			t.Errorf("at %v: %s", position, diff)
		}
	}
}

func TestABrokenEditIsNeverClean(t *testing.T) {
	r := newRig(t, quick())
	ready(t, r.Service, at(4, 0))
	broken := at(4, 0).with(lean.FileProof, proof+"  -- lsp: slow 300ms\n  ring -- error: ring failed\n")
	got := until(t, r.Service, broken, func(u Update) bool { return u.Checked })
	if len(got.Diagnostics) != 1 || got.Diagnostics[0].Start.Line != 8 {
		t.Errorf("the first word on the edit is %+v", got)
	}
}

func TestSilenceTimesOutWithProgressAndTheGoalsSoFar(t *testing.T) {
	waits := quick()
	waits.silence = 20 * time.Millisecond
	r := newRig(t, waits)
	hanging := at(4, 0).with(lean.FileProof, proof+"  decide -- lsp: hang\n")
	got := until(t, r.Service, hanging, func(u Update) bool { return u.Status == TimedOut && u.Goals != nil && u.Line == 7 })
	if got.Checked || len(got.Goals.Open) != 1 {
		t.Errorf("got %+v", got)
	}
	ready(t, r.Service, at(4, 0).with(lean.FileProof, proof+"  -- lsp: slow 200ms\n")) // late, and still taken
}

func TestABrokenImportIsNamedAndItsRepairIsSeen(t *testing.T) {
	r := newRig(t, quick())
	ready(t, r.Service, at(4, 0))
	broken := at(4, 0).with(lean.FileA, strings.Repeat("\n", 6)+"def a := x -- error: Unknown identifier `x`\n")
	found := ready(t, r.Service, broken).Diagnostics
	if len(found) != 2 || found[1].String() != "A/Formulation.lean:7:0: Unknown identifier `x`" {
		t.Fatalf("got %+v", found)
	}
	if top := found[0].Message; !strings.HasPrefix(top, "A/Formulation.lean has an error on line 7") || !strings.Contains(top, "error: build failed") {
		t.Errorf("the proof's message is %q", top)
	}
	// The repair is first seen in A itself, whose text then reaches Lean unsaved.
	repaired := at(1, 0).with(lean.FileA, "def a := 3\n")
	for _, repaired.File = range lean.Files() {
		if got := ready(t, r.Service, repaired); len(got.Diagnostics) > 0 {
			t.Errorf("%s: %+v", repaired.File, got)
		}
	}
	if r.opened.Load() != 1 {
		t.Errorf("Lean started %d times", r.opened.Load())
	}
}

func TestOnlyTheLastOfManyQueriesIsAnswered(t *testing.T) {
	r := newRig(t, quick())
	for i := range 500 {
		r.Show(at(i%7, i%5).with(lean.FileProof, proof+fmt.Sprintf("  x -- error: %d\n", i/10)).with(lean.FileB, fmt.Sprint(i/50)))
		time.Sleep(time.Duration(i%20) * 100 * time.Microsecond)
	}
	got := ready(t, r.Service, at(5, 0).with(lean.FileProof, proof+"  x -- error: last\n"))
	if len(got.Diagnostics) != 1 || got.Diagnostics[0].Message != "last" || r.opened.Load() != 1 {
		t.Errorf("got %+v from server %d", got, r.opened.Load())
	}
}

func TestAStartThatHangsBlocksNeitherShowNorClose(t *testing.T) {
	s := newService(func(ctx context.Context) (place, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}, quick())
	for line := range 50 {
		until(t, s, at(line, 0), is(Starting))
	}
	if err := s.Close(); err != nil {
		t.Error(err)
	}
	s.Show(at(1, 1))
	s.Retry()
	if update, open := <-s.Updates(); open {
		t.Errorf("after Close: %+v", update)
	}
}

func TestAKilledServerIsReportedAndReplaced(t *testing.T) {
	waits := quick()
	waits.restart = time.Hour // the next query ends the pause
	r := newRig(t, waits)
	ready(t, r.Service, at(4, 0))
	r.latest.Load().Kill()
	if got := until(t, r.Service, at(4, 0), is(Restarting)); got.Goals != nil || !strings.Contains(got.Detail, "exit code 137") {
		t.Errorf("got %+v", got)
	}
	if got := ready(t, r.Service, at(5, 0)); got.Kept || len(got.Goals.Open) != 1 || r.opened.Load() != 2 {
		t.Errorf("got %+v from server %d", got, r.opened.Load())
	}
}

func TestATextThatKeepsCrashingIsGivenUp(t *testing.T) {
	r := newRig(t, quick())
	for line := range 2 {
		got := until(t, r.Service, at(line+1, 0).with(lean.FileProof, "-- lsp: crash\n"), is(Ready, Unavailable))
		if got.Checked || !strings.Contains(got.Detail, "gave up after 3 tries") || !strings.Contains(got.Detail, "stack overflow") {
			t.Errorf("got %+v", got)
		}
	}
	if ready(t, r.Service, at(4, 0)); r.opened.Load() != 1 {
		t.Errorf("Lean started %d times", r.opened.Load())
	}
}

func TestAnIdleSandboxIsRemovedAndComesBack(t *testing.T) {
	waits := quick()
	waits.idle = time.Millisecond
	r := newRig(t, waits)
	ready(t, r.Service, at(4, 0))
	for deadline := time.Now().Add(time.Minute); r.removed.Load() == 0; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the sandbox stays")
		}
	}
	ready(t, r.Service, at(5, 0))
}

func TestAMissingLeanIsTriedOnceUntilRetry(t *testing.T) {
	var tries atomic.Int32
	s := newService(func(context.Context) (place, error) { return nil, fmt.Errorf("try %d", tries.Add(1)) }, quick())
	defer func() { _ = s.Close() }()
	for line := range 3 {
		if got := until(t, s, at(line, 0), is(Unavailable)); got.Detail != "try 1" {
			t.Errorf("got %+v", got)
		}
	}
	s.Retry()
	if got := until(t, s, at(2, 0), is(Unavailable)); got.Detail != "try 2" {
		t.Errorf("got %+v", got)
	}
}

func inRun(run string, line int) Query {
	query := at(line, 4).with(lean.FileProof, proof+"  sorry\n")
	query.Run = run
	return query
}

func TestAnswersShowLaterWithoutLean(t *testing.T) {
	run := t.TempDir()
	want := ready(t, newRig(t, quick()).Service, inRun(run, 4))
	want.Kept = true
	later := withoutLean(t)
	if diff := cmp.Diff(want, ready(t, later, inRun(run, 4))); diff != "" {
		t.Error(diff)
	}
	if got := until(t, later, inRun(run, 5), is(Ready, Unavailable)); got.Goals != nil || len(got.Diagnostics) != 1 || got.Detail != "no Docker here" {
		t.Errorf("at another position: %+v", got)
	}
	for _, file := range lean.Files() {
		if got := until(t, later, inRun(run, 4).with(file, "edited"), is(Ready, Unavailable)); got.Checked || got.Goals != nil {
			t.Errorf("after an edit of %s: %+v", file, got)
		}
	}
}

func TestTwoWorkbenchesKeepEveryAnswerAfterACutLine(t *testing.T) {
	run := t.TempDir()
	if err := os.WriteFile(filepath.Join(run, answersFile), []byte("null\n[]\n"+`{"version":"cut sho`), 0o644); err != nil {
		t.Fatal(err)
	}
	var workbenches sync.WaitGroup
	for parity := range 2 {
		r := newRig(t, quick())
		workbenches.Go(func() {
			for line := 1 + parity; line <= 7; line += 2 {
				until(t, r.Service, inRun(run, line), is(Ready))
			}
		})
	}
	workbenches.Wait()
	later := withoutLean(t)
	for line := range 7 {
		ready(t, later, inRun(run, line+1))
	}
}

func TestRetryReplacesAKeptAnswer(t *testing.T) {
	query := inRun(t.TempDir(), 4)
	wrong := Update{Query: query, Checked: true, Goals: &Goals{Term: "from another image"}}
	if err := openGoalCache(query.Run).keep(query.version(), wrong); err != nil {
		t.Fatal(err)
	}
	r := newRig(t, quick())
	if got := ready(t, r.Service, query); !got.Kept || r.opened.Load() != 0 {
		t.Errorf("got %+v, and Lean started %d times", got, r.opened.Load())
	}
	r.Retry()
	ready(t, r.Service, query)
	if got := ready(t, withoutLean(t), query); got.Goals.Term != "" || len(got.Diagnostics) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestARunsFolderIsMadeButNeverBroughtBack(t *testing.T) {
	run := filepath.Join(t.TempDir(), "imported")
	ready(t, newRig(t, quick()).Service, inRun(run, 4))
	r := newRig(t, quick())
	if got := ready(t, r.Service, inRun(run, 4)); !got.Kept {
		t.Errorf("got %+v", got)
	}
	if err := os.RemoveAll(run); err != nil {
		t.Fatal(err)
	}
	got := ready(t, r.Service, inRun(run, 5))
	if _, err := os.Stat(run); err == nil || !strings.Contains(got.Detail, "could not be kept") || got.Goals == nil {
		t.Errorf("got %+v; the folder: %v", got, err)
	}
}

// BenchmarkShow is the cost to the screen of a cursor move in a proof of 2,000 lines.
func BenchmarkShow(b *testing.B) {
	s := newService(func(context.Context) (place, error) { return nil, errors.New("no Lean") }, defaultTiming())
	defer func() { _ = s.Close() }()
	query := at(1, 0).with(lean.FileProof, strings.Repeat("  nlinarith [h.hmtz i j, sq_nonneg x]\n", 2000))
	for b.Loop() {
		query.Position.Line++
		s.Show(query)
	}
}
