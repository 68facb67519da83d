package session_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/sessiontest"
)

func newStore(t *testing.T) *session.Store {
	t.Helper()
	return &session.Store{Dir: filepath.Join(t.TempDir(), "mes répertoires"), Overlays: t.TempDir()}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func provedRun(t *testing.T, store *session.Store) *session.Run {
	t.Helper()
	run, writer := sessiontest.Start(t, store, session.Spec{Pair: "p1/a_b"})
	writer.Append(session.Revise(lean.FileProof, session.ByAgent, "def ok := 1\n"))
	sessiontest.End(t, writer, session.Proved)
	return run
}

func decide(run *session.Run, kind session.ReviewKind) error {
	return run.Decide(session.Review{Kind: kind}, must(run.Summary()).Hashes)
}

func TestOpenFindsARunByAnyOfItsNames(t *testing.T) {
	store := newStore(t)
	provedRun(t, store)
	run := provedRun(t, store)
	for _, name := range []string{run.ID, run.ID[len(run.ID)-5:], "latest", run.Dir, filepath.Join(run.Dir, "events.jsonl")} {
		if got, err := store.Open(name); err != nil || got.ID != run.ID {
			t.Errorf("Open(%q) = %v, %v", name, got, err)
		}
	}
	if _, err := store.Open("nothing"); !errors.Is(err, session.ErrNoRun) {
		t.Errorf("an unknown name gives %v", err)
	}
	if _, err := store.Open(run.ID[:4]); err == nil || !strings.Contains(err.Error(), "matches 2 runs") {
		t.Errorf("an ambiguous name gives %v", err)
	}
}

func TestARunThatCannotBeReadHidesNoOther(t *testing.T) {
	store := newStore(t)
	provedRun(t, store)
	testenv.WriteFile(t, filepath.Join(store.Dir, "future", "run.json"), `{"format": 99, "settings": []}`)
	testenv.WriteFile(t, filepath.Join(store.Dir, "torn", "run.json"), `{"format": 1, "pa`)
	runs, problems := store.Summaries()
	if len(runs) != 1 || len(problems) != 2 {
		t.Fatalf("listed %d runs and %v", len(runs), problems)
	}
	for i, want := range []string{"format version 99, and this flare reads up to 2: upgrade", "run.json is damaged"} {
		if !strings.Contains(problems[i].Error(), want) {
			t.Errorf("%v does not say %q", problems[i], want)
		}
	}
}

func TestOnlyOneProcessWritesARun(t *testing.T) {
	run, writer := sessiontest.Start(t, newStore(t), session.Spec{})
	if _, err := run.Write(); !errors.Is(err, session.ErrBusy) {
		t.Errorf("a second writer got %v", err)
	}
	if state := must(run.Summary()).State; state != session.Running || !run.Live() {
		t.Errorf("the run is %s", state)
	}
	if err := decide(run, session.Rejected); err == nil {
		t.Error("a run was reviewed while it ran")
	}
	sessiontest.End(t, writer, session.Likely)
	if run.Live() || run.Cancel() == nil {
		t.Error("the run is live after its end")
	}
}

func TestAnEditVoidsTheVerdictAndTheAccept(t *testing.T) {
	run := provedRun(t, newStore(t))
	seen := must(run.Summary()).Hashes
	if err := decide(run, session.Accepted); err != nil || must(run.Summary()).Review == nil {
		t.Fatalf("accept: %v", err)
	}
	if err := run.Edit(lean.FileProof, "def ok := 2\n"); err != nil {
		t.Fatal(err)
	}
	got := must(run.Summary())
	if got.State != session.Edited || got.Verdict != "" || got.Review != nil || got.Voided == nil {
		t.Errorf("after an edit: %+v", got)
	}
	if author := must(run.Timeline()).Now().File(lean.FileProof).Version.Author; author != session.ByPerson {
		t.Errorf("the edit is credited to %s", author)
	}
	if err := decide(run, session.Accepted); err == nil {
		t.Error("unchecked files were accepted")
	}
	if err := run.Decide(session.Review{Kind: session.Rejected}, seen); err == nil {
		t.Error("a review of the old files was recorded for the new ones")
	}
}

func TestAChangedCounterexampleIsNoLongerAVerdict(t *testing.T) {
	run, writer := sessiontest.Start(t, newStore(t), session.Spec{})
	writer.Save("counterexample.json", []byte("{}"))
	must(writer.End(session.Outcome{State: session.Done, Verdict: session.Refuted, Certificate: "counterexample.json"}))
	if err := decide(run, session.Accepted); err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, filepath.Join(run.Dir, "counterexample.json"), "[]")
	if got := must(run.Summary()); got.Verdict != "" || got.Review != nil {
		t.Errorf("after tampering: %+v", got)
	}
}

func TestTwoWorkbenchesLoseNoReview(t *testing.T) {
	store := newStore(t)
	id := provedRun(t, store).ID
	const each = 25
	var group sync.WaitGroup
	for bench := range 2 {
		run := must(store.Open(id))
		group.Go(func() {
			for i := range each {
				if err := run.AddReviews(session.Review{Kind: session.MarkFlagged, Note: fmt.Sprint(bench, i, strings.Repeat("x", 9000))}); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	if got := len(must(must(store.Open(id)).Reviews())); got != 2*each {
		t.Errorf("%d reviews are left of %d", got, 2*each)
	}
}

func TestARerunInheritsMarksButNoDecision(t *testing.T) {
	store := newStore(t)
	parent := provedRun(t, store)
	if err := errors.Join(parent.AddReviews(session.Review{Kind: session.MarkFaithful}), decide(parent, session.Accepted)); err != nil {
		t.Fatal(err)
	}
	child, _ := sessiontest.Start(t, store, session.Spec{Parent: parent, Start: lean.Sources{lean.FileA: "a"}})
	if reviews := must(child.Reviews()); len(reviews) != 1 || reviews[0].Kind != session.MarkFaithful || child.Parent != parent.ID {
		t.Errorf("the rerun of %s has %v", child.Parent, reviews)
	}
	if start := must(child.Start()); len(start) != 1 || start[lean.FileA] != "a" {
		t.Errorf("it starts from %v", start)
	}
}

func TestSecretsNeverReachTheFolder(t *testing.T) {
	const key = `sk-"quoted"-key<1>`
	run, writer := sessiontest.Start(t, newStore(t), session.Spec{})
	writer.Conceal(key, "message", "")
	writer.Append(
		session.Event{Kind: session.KindMessage, Text: "KEY=" + key},
		session.Event{Kind: session.KindGoals, Goals: &session.Goals{Goals: []string{key}}},
		session.Revise(lean.FileA, session.ByAgent, "-- "+key),
	)
	writer.Save("wd/notes.txt", []byte(key))
	writer.SaveLine("wd/raw.jsonl", fmt.Appendf(nil, "%q", key))
	outcome := must(writer.End(session.Outcome{State: session.Failed, Reason: "bad key " + key}))
	if strings.Contains(outcome.Reason, key) {
		t.Error("the outcome holds the key")
	}
	files := 0
	err := filepath.WalkDir(run.Dir, func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files++
			if strings.Contains(string(must(os.ReadFile(path))), "quoted") {
				t.Errorf("%s holds the key", path)
			}
		}
		return err
	})
	if first := must(run.Timeline()).Steps[0].Event; err != nil || files < 6 || first.Kind != session.KindMessage || first.Text != "KEY=[concealed]" {
		t.Errorf("%d files, first event %+v, %v", files, first, err)
	}
}

func TestNothingIsSavedOutsideTheRun(t *testing.T) {
	run, writer := sessiontest.Start(t, newStore(t), session.Spec{})
	writer.Save("../escaped", []byte("x"))
	if _, err := writer.End(session.Outcome{State: session.Done}); err == nil {
		t.Error("the write was not refused")
	}
	if _, err := os.Stat(filepath.Join(run.Dir, "..", "escaped")); err == nil {
		t.Error("the file was written")
	}
}

func TestAnUnknownModelCostsUnknownNotZero(t *testing.T) {
	tokens := session.Tokens{Input: 1e6, CacheRead: 2e6, CacheWrite: 1e6, Output: 1e6}
	own := session.Prices{"mine": {Input: 1, CacheWrite: 3, Output: 2}}
	for model, want := range map[string]float64{"claude-opus-5": 37.25, "anthropic/claude-opus-5": 37.25, "gpt-4.1": 13, "mine": 8} {
		if got := own.Bill(model, tokens).Cost(); got == nil || *got != want {
			t.Errorf("%s costs %v, want %v", model, got, want)
		}
	}
	if got := own.Bill("other", tokens).Plus(session.Usage{CostUSD: 1}).Cost(); got != nil {
		t.Errorf("an unknown model costs %v", *got)
	}
}
