// Package sessiontest writes runs for tests and benchmarks.
package sessiontest

import (
	"fmt"
	"strings"
	"testing"

	"flare/dataset"
	"flare/lean"
	"flare/session"
)

// Start creates a run of a pair and takes its lock. The run is ended, as
// canceled, with the test at the latest.
func Start(t testing.TB, store *session.Store, spec session.Spec) (*session.Run, *session.Writer) {
	t.Helper()
	if spec.Claim == nil {
		spec.Claim = &dataset.Claim{}
	}
	if spec.Settings.Method == "" {
		spec.Settings = session.DefaultSettings()
		spec.Settings.Method, spec.Settings.Scripted = "agent", true
	}
	run, err := store.Create(spec)
	if err != nil {
		t.Fatal(err)
	}
	writer, err := run.Write()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = writer.End(session.Outcome{State: session.Canceled}) }) // it has usually ended
	return run, writer
}

// End ends a run with a verdict.
func End(t testing.TB, writer *session.Writer, verdict session.Verdict) {
	t.Helper()
	if _, err := writer.End(session.Outcome{State: session.Done, Verdict: verdict, Reason: "The test says so."}); err != nil {
		t.Fatal(err)
	}
}

// Proof returns a text of that many lines, one of which depends on revision.
func Proof(lines, revision int) string {
	var proof strings.Builder
	for line := range lines {
		tactic := "linarith [h.hcap i j]"
		if line == revision*37%lines {
			tactic = fmt.Sprintf("sorry -- attempt %d", revision)
		}
		fmt.Fprintf(&proof, "  have h%d : ∑ i, x i ≤ %d := by %s\n", line, line, tactic)
	}
	return proof.String()
}

// Round returns the 20 events of one round of an agent's work, which include
// one revision of a 2,000-line proof.
func Round(n int) []session.Event {
	words := strings.Repeat("The bound follows from the capacity row once the sum is split. ", 5)
	at := lean.Position{Line: n*37%2000 + 1, Column: 2}
	var events []session.Event
	call := func(class session.ToolClass, name string, effects ...session.Event) {
		id := fmt.Sprint(n, "-", len(events))
		events = append(append(events,
			session.Event{Kind: session.KindToolCall, Call: &session.ToolCall{ID: id, Name: name, Class: class, Summary: string(lean.FileProof), Input: words}},
			session.Event{Kind: session.KindToolResult, Result: &session.ToolResult{ID: id, Output: words}},
		), effects...)
	}
	for range 3 {
		events = append(events, session.Event{Kind: session.KindThinking, Text: words})
		call(session.ToolRead, "Read")
	}
	call(session.ToolEdit, "Edit", session.Revise(lean.FileProof, session.ByAgent, Proof(2000, n)))
	call(session.ToolLean, "lean_diagnostic_messages", session.Event{Kind: session.KindDiagnostics, Diagnostics: &session.Diagnostics{
		File: lean.FileProof, Items: []lean.Diagnostic{{Start: at, Severity: lean.Error, Message: words}},
	}})
	call(session.ToolLean, "lean_goal", session.Event{Kind: session.KindGoals, Goals: &session.Goals{
		File: lean.FileProof, Position: at, Status: session.GoalsOpen, Goals: []string{"p : Params\nh : Feasible p x\n⊢ ∑ i, x i ≤ 1"},
	}})
	return append(events,
		session.Event{Kind: session.KindMessage, Text: words},
		session.Event{Kind: session.KindUsage, Usage: &session.Usage{Tokens: session.Tokens{Output: int64(100 * n)}}},
	)
}
