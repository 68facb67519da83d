package session_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/sessiontest"
)

func TestEveryRevisionReadsBackAsWritten(t *testing.T) {
	pieces := []string{"", "a", "ℝ", "ℕ", "𝓝", "𝓧", "\n", "x̄", strings.Repeat("long line\n", 9)}
	edit := rapid.SliceOfN(rapid.SampledFrom(pieces), 3, 3)
	run, writer := sessiontest.Start(t, newStore(t), session.Spec{})
	var want []string
	text := []rune{}
	for seed := range 200 {
		from := seed * 7 % (len(text) + 1)
		text = slices.Replace(text, from, min(len(text), from+seed%4), []rune(strings.Join(edit.Example(seed), ""))...)
		if len(want) == 0 || want[len(want)-1] != string(text) {
			want = append(want, string(text))
		}
		writer.Append(session.Revise(lean.FileProof, session.ByAgent, string(text)))
	}
	var got []string
	spliced := 0
	for _, step := range must(run.Timeline()).Steps {
		text, doubt := step.File(lean.FileProof).Version.Text()
		if got = append(got, text+doubt); step.Event.Revision.Splice != nil {
			spliced++
		}
	}
	if diff := cmp.Diff(want, got); diff != "" || spliced < 150 {
		t.Errorf("%d spliced\n%s", spliced, diff)
	}
	if mirror := must(os.ReadFile(filepath.Join(run.Dir, "wd", "Reformulation.lean"))); string(mirror) != string(text) {
		t.Error("wd/ does not hold the last revision")
	}
}

func eventsFile(run *session.Run) string { return filepath.Join(run.Dir, "events.jsonl") }

func smallRun(t *testing.T) (run *session.Run, log string) {
	t.Helper()
	run, writer := sessiontest.Start(t, newStore(t), session.Spec{})
	for n := range 3 {
		writer.Append(session.Event{Kind: session.KindMessage, Text: "∑ again"}, session.Revise(lean.FileProof, session.ByAgent, fmt.Sprint(strings.Repeat("-- ℝ\n", 9), n)))
	}
	sessiontest.End(t, writer, session.Proved)
	return run, string(must(os.ReadFile(eventsFile(run))))
}

func TestCuttingTheLogAtAnyByteStillOpensTheRun(t *testing.T) {
	run, log := smallRun(t)
	for cut := range len(log) + 1 {
		testenv.WriteFile(t, eventsFile(run), log[:cut])
		wholeLines, wantState := strings.Count(log[:min(cut+1, len(log))], "\n"), session.Interrupted
		if cut >= len(log)-1 {
			wantState = session.Done
		}
		timeline, summary := must(run.Timeline()), must(run.Summary())
		if len(timeline.Steps) != wholeLines || summary.State != wantState || timeline.Outcome().State != wantState {
			t.Fatalf("cut at %d: %d steps of %d, state %s", cut, len(timeline.Steps), wholeLines, summary.State)
		}
	}
}

func TestAnInterruptedRunCanBeWrittenAgain(t *testing.T) {
	run, log := smallRun(t)
	testenv.WriteFile(t, eventsFile(run), log[:len(log)-30])
	if err := run.Edit(lean.FileProof, "mine"); err != nil {
		t.Fatal(err)
	}
	if now := must(run.Timeline()).Now(); now.Sources()[lean.FileProof] != "mine" || now.File(lean.FileProof).Version.Number != 4 {
		t.Errorf("the files are %v", now.Sources())
	}
}

func TestDamagedLinesNeverLoseTheRest(t *testing.T) {
	run, log := smallRun(t)
	lines := strings.SplitAfter(log, "\n")
	huge := `{"kind":"message","text":"` + strings.Repeat("x", 10<<20) + "\"}\n"
	faults := []string{huge, "not JSON\n", `{"kind":"mess` + "\n", `{"kind":"hologram"}` + "\n", `{"kind":"revision"}` + "\n", "[1]\n"}
	testenv.WriteFile(t, eventsFile(run), strings.Join(slices.Concat(lines[:2], faults, lines[2:]), ""))
	timeline := must(run.Timeline())
	if got := len(timeline.Steps); got != 7+len(faults) || timeline.Outcome().Verdict != session.Proved || len(timeline.Steps[2].Event.Text) != 10<<20 {
		t.Errorf("%d steps, outcome %+v", got, timeline.Outcome())
	}
}

func TestALostRevisionIsNeverPassedOffAsTheText(t *testing.T) {
	run, log := smallRun(t)
	lines := strings.SplitAfter(log, "\n")
	testenv.WriteFile(t, eventsFile(run), strings.Join(slices.Delete(slices.Clone(lines), 3, 4), ""))
	if _, doubt := must(run.Timeline()).Now().File(lean.FileProof).Version.Text(); doubt == "" {
		t.Error("a splice was applied to the wrong text with no doubt")
	}
	testenv.WriteFile(t, eventsFile(run), strings.Join(slices.Delete(lines, 5, 6), ""))
	if outcome := must(run.Timeline()).Outcome(); outcome.Verdict != "" {
		t.Errorf("the verdict %s stands for a text that was not checked", outcome.Verdict)
	}
}

func TestParallelCallsKeepTheirOwnResults(t *testing.T) {
	call := func(id string) session.Event {
		return session.Event{Kind: session.KindToolCall, Call: &session.ToolCall{ID: id, Class: session.ToolLean}}
	}
	result := func(id string) session.Event {
		return session.Event{Kind: session.KindToolResult, Result: &session.ToolResult{ID: id, Output: id}}
	}
	var timeline session.Timeline
	timeline.Append(call("1"), call("2"), result("1"), session.Event{Kind: session.KindGoals, Goals: &session.Goals{}}, result("2"))
	steps := timeline.Steps
	if len(steps) != 3 || steps[0].Result.Result.Output != "1" || steps[1].Result.Result.Output != "2" || steps[1].Effect != nil {
		t.Errorf("steps: %+v", steps)
	}
}

func TestDiagnosticsGoStaleWithTheNextEdit(t *testing.T) {
	var timeline session.Timeline
	timeline.Append(
		session.Revise(lean.FileA, session.ByAgent, "sorry"),
		session.Event{Kind: session.KindDiagnostics, Diagnostics: &session.Diagnostics{File: lean.FileA}},
		session.Revise(lean.FileA, session.ByAgent, "-- sorry"),
	)
	before, after := timeline.Steps[1], timeline.Steps[2]
	if before.File(lean.FileA).Stale() || !after.File(lean.FileA).Stale() || before.Sorries() != 1 || after.Sorries() != 0 {
		t.Errorf("before %+v, after %+v", before.File(lean.FileA), after.File(lean.FileA))
	}
}

func TestTimeAndMoneyAddUpOverStages(t *testing.T) {
	at := func(second int, event session.Event) session.Event {
		event.At = time.Unix(int64(1000+second), 0)
		return event
	}
	usage := func(dollars float64) session.Event {
		return session.Event{Kind: session.KindUsage, Usage: &session.Usage{CostUSD: dollars}}
	}
	var timeline session.Timeline
	timeline.Append(
		at(0, session.Event{Kind: session.KindStage, Text: "nl"}), at(4, usage(1)), at(5, usage(2)),
		at(5, session.Event{Kind: session.KindStage, Text: "agent"}),
		at(7, session.Event{Kind: session.KindToolCall, Call: &session.ToolCall{ID: "1", Class: session.ToolLean}}),
		at(17, session.Event{Kind: session.KindToolResult, Result: &session.ToolResult{ID: "1"}}), at(17, usage(3)),
		at(17, session.Event{Kind: session.KindEnd, Outcome: &session.Outcome{}}),
		at(9000, session.Event{Kind: session.KindStage, Text: "check"}), at(9001, session.Event{Kind: session.KindCheck, Check: &lean.Check{}}),
	)
	wantStages := []session.StageSpent{
		{Name: "nl", Time: 5 * time.Second, Usage: session.Usage{CostUSD: 2}},
		{Name: "agent", Time: 12 * time.Second, Usage: session.Usage{CostUSD: 3}},
		{Name: "check", Time: time.Second},
	}
	wantTime := []session.TimeSpent{{Activity: "lean", Time: 10 * time.Second}, {Activity: "model", Time: 7 * time.Second}, {Activity: "check", Time: time.Second}}
	if diff := cmp.Diff(wantStages, timeline.Stages()) + cmp.Diff(wantTime, timeline.TimeSpent()); diff != "" {
		t.Error(diff)
	}
}
