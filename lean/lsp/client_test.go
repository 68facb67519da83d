package lsp_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"flare/lean"
	"flare/lean/lsp"
	"flare/lean/lsp/lsptest"
)

func start(t *testing.T, workspace *lsptest.Workspace) *lsp.Client {
	t.Helper()
	client, err := lsp.Start(t.Context(), workspace)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func standIn(t *testing.T) *lsp.Client { return start(t, lsptest.NewWorkspace(t.TempDir())) }

func open(t *testing.T, client *lsp.Client, text string) *lsp.Document {
	t.Helper()
	document, err := client.Open(lean.FileProof, text)
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func until(t *testing.T, document *lsp.Document, reached func(lsp.State) bool) lsp.State {
	t.Helper()
	for {
		state, changed := document.State()
		if !state.Done && len(state.Diagnostics) > 0 {
			t.Errorf("diagnostics before Lean was done: %+v", state)
		}
		if reached(state) {
			return state
		}
		select {
		case <-changed:
		case <-time.After(time.Minute):
			t.Fatalf("stuck at %+v", state)
		}
	}
}

func done(state lsp.State) bool { return state.Done }

func TestGoalsBeforeAreThoseOfTheLastTactic(t *testing.T) {
	document := open(t, standIn(t), "theorem t : p := by\r\n  intro x\r\n\r\n  -- think\r\n  have h : x = x := rfl\r\n  simp\r\n")
	first, second, third := "⊢ stand_in 2", "x : ℕ\n⊢ stand_in 5", "x : ℕ\nh : x = x\n⊢ stand_in 6"
	for _, test := range []struct {
		line, column int
		inProof      bool
		before, open string
	}{
		{1, 3, false, "", ""},
		{2, 0, true, "", first},
		{2, 5, true, first, second},
		{5, 2, true, first, second},
		{5, 3, true, second, third},
		{6, 99, true, third, ""},
		{99, 0, false, "", ""},
	} {
		at := lean.Position{Line: test.line, Column: test.column}
		goals, inProof, err := document.Goals(t.Context(), at)
		var before []string
		if inProof {
			before, err = document.GoalsBefore(t.Context(), at, goals)
		}
		if err != nil || inProof != test.inProof || strings.Join(goals, "|") != test.open || strings.Join(before, "|") != test.before {
			t.Errorf("at %v: %q after %q, %v, %v; want %+v", at, goals, before, inProof, err, test)
		}
	}
}

func TestColumnsAreCodePointsOnThisSideOfTheWire(t *testing.T) {
	const line = "example (𝓧 需要 : ℝ) := 𝓝 y z"
	document := open(t, standIn(t), line+" -- error: bad")
	y := lean.Position{Line: 1, Column: slices.Index([]rune(line), 'y')}
	if goal, err := document.TermGoal(t.Context(), y); goal != "⊢ type_of y" {
		t.Errorf("at y: %q, %v", goal, err)
	}
	if found := until(t, document, done).Diagnostics; len(found) != 1 || found[0].End.Column != len([]rune(line)) {
		t.Errorf("got %+v", found)
	}
}

func TestANewTextMakesPendingAnswersStale(t *testing.T) {
	client := standIn(t)
	old := open(t, client, "example := by\n  simp -- lsp: hang")
	until(t, old, func(state lsp.State) bool { return state.Line == 2 })
	asked := make(chan error)
	go func() {
		_, _, err := old.Goals(t.Context(), lean.Position{Line: 2, Column: 2})
		asked <- err
	}()
	current := open(t, client, "example := by\n  simp -- error: no progress")
	if pending, final := <-asked, until(t, old, done).Err; !errors.Is(pending, lsp.ErrStale) || !errors.Is(final, lsp.ErrStale) {
		t.Errorf("the old text: %v, and %v", pending, final)
	}
	if found := until(t, current, done).Diagnostics; len(found) != 1 || found[0].Message != "no progress" {
		t.Errorf("the new text: %+v", found)
	}
}

func TestACancelledRequestLeavesTheServerInUse(t *testing.T) {
	document := open(t, standIn(t), "example := by\n  intro x\n  simp -- lsp: hang")
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, _, err := document.Goals(ctx, lean.Position{Line: 3}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	if goals, _, err := document.Goals(t.Context(), lean.Position{Line: 2}); len(goals) != 1 {
		t.Errorf("above the slow line: %q, %v", goals, err)
	}
}

func TestAWorkerCrashCostsOnlyThatText(t *testing.T) {
	client := standIn(t)
	if err := until(t, open(t, client, "-- lsp: crash"), done).Err; !errors.Is(err, lsp.ErrCrashed) {
		t.Errorf("got %v", err)
	}
	if state := until(t, open(t, client, "-- fine"), done); state.Err != nil || state.Halted {
		t.Errorf("the next text: %+v", state)
	}
}

func TestAKilledServerFailsWhatIsPendingAndSaysHow(t *testing.T) {
	workspace := lsptest.NewWorkspace(t.TempDir())
	client := start(t, workspace)
	document := open(t, client, "-- lsp: hang")
	workspace.Kill()
	_, later := document.TermGoal(t.Context(), lean.Position{Line: 1})
	for _, err := range []error{until(t, document, done).Err, later, client.Err()} {
		if !errors.Is(err, lsp.ErrStopped) || !strings.Contains(err.Error(), "exit code 137: Killed") {
			t.Errorf("got %v", err)
		}
	}
}

func TestAServerThatTalksNonsenseIsStopped(t *testing.T) {
	workspace := lsptest.NewWorkspace(t.TempDir())
	workspace.Serve = func(in io.Reader, out io.Writer) {
		fmt.Fprint(out, "Content-Length: 3\r\n\r\n{{{")
		_, _ = io.Copy(io.Discard, in)
	}
	if _, err := lsp.Start(t.Context(), workspace); !errors.Is(err, lsp.ErrStopped) {
		t.Errorf("got %v", err)
	}
}

func TestSilenceIsNeverClean(t *testing.T) {
	const empty = `{"method":"textDocument/publishDiagnostics","params":{"version":%d,"diagnostics":[]}}`
	for name, messages := range map[string][]string{
		"no list":                 {},
		"another version's list":  {fmt.Sprintf(empty, 0)},
		"a list in a new format":  {fmt.Sprintf(empty, 1), `{"method":"textDocument/publishDiagnostics","params":{"version":1,"diagnostics":"?"}}`},
		"a halt without an error": {fmt.Sprintf(empty, 1), `{"method":"$/lean/fileProgress","params":{"textDocument":{"version":1},"processing":[{"kind":2}]}}`},
	} {
		client := scripted(t, func(m message, send func(...string)) {
			if m.Method == "textDocument/waitForDiagnostics" {
				send(append(messages, m.reply("{}"))...)
			}
		})
		if state := until(t, open(t, client, "text"), done); state.Err == nil {
			t.Errorf("%s: %+v", name, state)
		}
	}
}

func TestTheBuildOfImportsIsShownAndRangesAreWhole(t *testing.T) {
	const publish = `{"method":"textDocument/publishDiagnostics","params":{"version":1,"diagnostics":[%s]}}`
	finish := make(chan struct{})
	client := scripted(t, func(m message, send func(...string)) {
		if m.Method == "textDocument/waitForDiagnostics" {
			send(fmt.Sprintf(publish, `{"severity":3,"message":"✔ [1/3] Built Common\n✔ [2/3] Built A.Formulation\n"}`))
			<-finish
			send(fmt.Sprintf(publish, `{"severity":1,"code":7,"message":"m","range":{"start":{"character":24},"end":{"line":1}},`+
				`"fullRange":{"start":{"character":24},"end":{"line":9}}}`), m.reply("{}"))
		}
	})
	document := open(t, client, "example (𝓧 : ℕ) : 𝓧 = y := rfl\n  more")
	until(t, document, func(state lsp.State) bool { return state.Note == "✔ [2/3] Built A.Formulation" })
	close(finish)
	want := []lean.Diagnostic{{
		File: lean.FileProof, Start: lean.Position{Line: 1, Column: 22}, End: lean.Position{Line: 2, Column: 6}, Severity: lean.Error, Message: "m",
	}}
	if diff := cmp.Diff(want, until(t, document, done).Diagnostics); diff != "" {
		t.Error(diff)
	}
}
