package run_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/demo"
	"flare/session/sessiontest"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/run"
	"flare/ui/uitest"
	"flare/verify/audit/audittest"
	"flare/verify/infoview"
	"flare/verify/verifytest"
)

// scriptedLean records the screen's questions. The test sends the answers.
type scriptedLean struct {
	asked   []infoview.Query
	retries int
}

func (l *scriptedLean) Show(query infoview.Query) { l.asked = append(l.asked, query) }
func (l *scriptedLean) Retry()                    { l.retries++ }
func (l *scriptedLean) last() infoview.Query      { return l.asked[len(l.asked)-1] }
func (l *scriptedLean) Updates() <-chan infoview.Update {
	none := make(chan infoview.Update)
	close(none)
	return none
}

type bench struct {
	*uitest.Driver
	env  *kit.Env
	lean *scriptedLean
}

func newBench(t testing.TB) bench {
	t.Helper()
	env, lean := uitest.NewEnv(t), &scriptedLean{}
	env.Store.Demo = demo.Run
	return bench{uitest.Screen(t, env, kit.RunTab, run.New(env, lean)), env, lean}
}

// pausedDemo opens the demo at its first step.
func pausedDemo(t *testing.T) bench {
	t.Helper()
	b := newBench(t)
	b.Press("D", "space")
	return b
}

// watch opens a live run that holds the events.
func (b bench) watch(t testing.TB, events ...session.Event) *session.Writer {
	t.Helper()
	opened, writer := sessiontest.Start(t, b.env.Store, session.Spec{Pair: "p1/a_b"})
	writer.Append(events...)
	b.Send(kit.OpenRun{Run: opened})
	return writer
}

func proof(text string) session.Event { return session.Revise(lean.FileProof, session.ByAgent, text) }

func diagnosed(items ...lean.Diagnostic) session.Event {
	return session.Event{Kind: session.KindDiagnostics, Diagnostics: &session.Diagnostics{File: lean.FileProof, Items: items}}
}

func failure(line, column int, message string) lean.Diagnostic {
	return lean.Diagnostic{Start: lean.Position{Line: line, Column: column}, End: lean.Position{Line: line, Column: column + 1}, Severity: lean.Error, Message: message}
}

func TestGoldenScreens(t *testing.T) {
	newBench(t).Golden("run-empty")
	b := pausedDemo(t)
	b.Press("n", "p").Golden("run-goal")
	b.Press("c", "d").Golden("run-diff")
	b.Press("d", "s").Golden("run-summary")
	b.Press("s", "?").Golden("run-help")
	b.Press("esc", "g", "/").Type("subagent").Press("enter", "enter", "esc", "j", "enter").Golden("run-unfolded")
	b.Press("G").Golden("run-result")
	b.Press("F").Golden("run-filter")
}

func TestEveryKeyAtEverySizeKeepsTheScreenWhole(t *testing.T) {
	keys := strings.Fields(`n tab l w $ j G tab tab z tab z d J m C d p enter o esc s t t t t t t T F j enter , . esc esc esc G y ctrl+d ctrl+u N P + -`)
	for _, size := range [][2]int{{40, 10}, {41, 12}, {64, 15}, {80, 24}, {150, 38}, {10, 3}} {
		b := pausedDemo(t)
		b.Resize(size[0], size[1])
		for _, key := range keys {
			b.Press(key).Text() // fails on a line of the wrong width
		}
		empty := newBench(t)
		empty.Resize(size[0], size[1])
		empty.watch(t)
		for _, key := range keys {
			empty.Press(key).Text()
		}
	}
}

func TestTheDemoPlaysAndNeverSaysProved(t *testing.T) {
	b := newBench(t)
	b.Press("D").Want("playing 1×", "scripted", "Transcript 1/")
	b.Press("+").Tick().Want("playing 2×", "Transcript 2/")
	b.WaitFor("[Result]").Tick().Want("? inconclusive", "scripted").WantNot("proved", "playing")
}

func TestEveryPaneShowsTheSelectedMoment(t *testing.T) {
	b := newBench(t)
	b.watch(t, proof("one\nbroken\n"), diagnosed(failure(2, 0, "unknown tactic")), proof("one\nmended\n"), diagnosed())
	b.Want("2+  mended", "✓ clean", "rev 2/2", "0 errors")
	b.Press("left").Want("mended", "Of an earlier", "out of date").WantNot("2+✗", "│✓ clean")
	b.Press("left").Want("2+✗ broken", "unknown tactic", "rev 1/2", "1 error").WantNot("mended")
	b.Press("left").Want("has not been").WantNot("unknown tactic")
}

func TestItFollowsALiveRunUntilYouStepBack(t *testing.T) {
	b := newBench(t)
	writer := b.watch(t, proof("first"), proof("second"))
	writer.Append(proof("third"), session.Event{Kind: session.KindUsage, Usage: &session.Usage{Tokens: session.Tokens{Output: 1200}, CostUSD: 0.41}})
	b.Resize(120, 24).Tick().Want("third", "● running", "1.2k tok", "$0.41")
	b.Press("left")
	writer.Append(proof("fourth"))
	b.Tick().Want("second", "Transcript 2/4", "f follow").Press("f").Want("fourth")
	b.Press("a").Want("the run is still going")
	writer.Append(session.Event{Kind: session.KindCheck, Check: &lean.Check{Name: "axioms", Detail: "uses sorryAx"}})
	sessiontest.End(t, writer, session.Inconclusive)
	b.Tick().Want("[Result]", "? inconclusive", "✗ axioms  uses sorryAx")
}

func TestASilentRunShowsAsIdleAndThenStalled(t *testing.T) {
	b := newBench(t)
	began := b.env.Now()
	b.watch(t, session.Event{Kind: session.KindMessage, At: began}, session.Event{Kind: session.KindNotice, At: began.Add(30 * time.Second)})
	for silence, want := range map[time.Duration]string{45 * time.Second: "running, idle 0:45", 5 * time.Minute: "stalled 5:00"} {
		b.env.Now = func() time.Time { return began.Add(silence) }
		b.Want(want)
	}
}

func TestATextThatTheStreamHidesIsNeverCalledClean(t *testing.T) {
	b := newBench(t)
	b.watch(t, proof("sorry"), session.Event{Kind: session.KindRevision, Revision: &session.Revision{File: lean.FileProof, Unknown: "sed changed it"}}, diagnosed())
	b.Want("This may not be the text", "Of a text that").WantNot("│✓ clean")
	b.Press("s").Want("[Summary]").Press("esc").Want("[Proof]")
}

func TestNextErrorVisitsEachOneAndThenLaterSteps(t *testing.T) {
	b := newBench(t)
	b.watch(t, proof("a\nb\nc\n"), diagnosed(failure(1, 0, "first"), failure(3, 0, "second")), proof("a\nb\nd\n"), diagnosed(failure(2, 0, "third")))
	b.Press("g", "n").Want("› 1+✗ a").Press("n").Want("› 3+✗ c").Press("n").Want("› 2 ✗ b", "Transcript 4/4")
}

func TestAnyTwoRevisionsCanBeDiffed(t *testing.T) {
	b := newBench(t)
	b.watch(t, proof("keep\nold\n"), proof("keep\nmiddle\n"), proof("keep\nnew\n"))
	b.Press("d").Want("rev 2 → rev 3", "- middle", "+ new")
	b.Press("g", "m", "G").Want("rev 1 → rev 3", "- old", "+ new").WantNot("middle")
}

func TestSearchAndFilter(t *testing.T) {
	b := pausedDemo(t)
	b.Press("/").Type("qar").Press("enter").Want("No match for “qar”")
	for _, seen := range b.Seen {
		if _, fired := seen.(kit.Rerun); fired {
			t.Error("typing fired a shortcut")
		}
	}
	b.Press("esc", "F", "j", "enter").Want("only edits", "A rev 1", "B rev 1").WantNot("plan")
	b.Press("esc").Want("plan")
}

func TestASubagentsStepsAreFoldedUnderItsCall(t *testing.T) {
	b := newBench(t)
	b.watch(t,
		session.Event{Kind: session.KindToolCall, Call: &session.ToolCall{ID: "1", Class: session.ToolSubagent, Summary: "look"}},
		session.Event{Kind: session.KindMessage, Subagent: "1", Text: "inner"},
		session.Event{Kind: session.KindMessage, Text: "outer"},
	)
	b.Want("+1").WantNot("inner").Press("g", "enter").Want("│ » inner")
}

func TestTextFromOutsideStaysText(t *testing.T) {
	const attack, wide = "\x1b[2J\x1b]52;c;aGk=\a\u009b1m\r", "h✝ : ∑ i, x̄ᵢ ≤ 𝓧\t需要"
	t.Setenv("LANG", "zh_CN.UTF-8")
	b := newBench(t)
	b.env.Theme = themes.NoColour()
	hostile := wide + attack + strings.Repeat(wide, 9)
	writer := b.watch(t,
		session.Event{Kind: session.KindMessage, Text: hostile}, session.Event{Kind: "odd" + attack},
		session.Event{Kind: session.KindToolCall, Call: &session.ToolCall{Name: hostile, Summary: hostile, Input: hostile}},
		session.Event{Kind: session.KindPlan, Plan: []session.PlanItem{{Text: hostile, Active: true}}},
		proof(hostile), diagnosed(failure(1, 3, hostile)),
		session.Event{Kind: session.KindGoals, Goals: &session.Goals{File: lean.FileProof, Goals: []string{"case " + attack + "\n" + hostile + "\n⊢ " + hostile}}},
		session.Event{Kind: session.KindCheck, Check: &lean.Check{Name: hostile, Detail: hostile}},
		session.Event{Kind: session.KindExhibit, Exhibit: &session.Exhibit{Title: hostile, Sections: []session.Section{{Heading: hostile, Rows: [][]string{{hostile}}}}}},
	)
	if _, err := writer.End(session.Outcome{State: session.Failed, Reason: hostile}); err != nil {
		t.Fatal(err)
	}
	b.Tick()
	for _, size := range [][2]int{{80, 24}, {41, 12}, {200, 50}} {
		b.Resize(size[0], size[1]).Press("g")
		for range 10 {
			for _, key := range strings.Fields("enter o esc tab $ d d esc enter j") {
				if b.Press(key).Text(); strings.ContainsAny(b.Styled(), "\x1b\a\r\t\u009b") {
					t.Fatalf("a control character reached the terminal:\n%q", b.Styled())
				}
			}
		}
	}
	b.Press("g").Want("h✝ : ∑ i, x̄ᵢ ≤ 𝓧    需要␛[2J")
}

func TestAnErrorIsMarkedOnExactlyItsLetters(t *testing.T) {
	b := newBench(t)
	b.watch(t, proof("example (𝓧 : ℕ) : 𝓧 = y := rfl"), diagnosed(failure(1, 22, "unknown y")))
	if !strings.Contains(b.Styled(), "𝓧 = "+b.env.Theme.Squiggle.Render("y")+" := ") {
		t.Errorf("y is not what is marked:\n%q", b.Styled())
	}
}

func TestGoalsFollowTheCursorAndStaleAnswersAreDropped(t *testing.T) {
	b := newBench(t)
	b.Resize(120, 30)
	b.watch(t, proof("需要 𝓝 x̄ Y\n  simp\n"), diagnosed())
	if len(b.lean.asked) > 0 {
		t.Error("Lean was started before anyone asked")
	}
	b.Press("tab").Want("Lean is checking").WantNot("│✓ clean")
	first := b.lean.last()
	b.Click("Y")
	if got := b.lean.last().Position; got != (lean.Position{Line: 1, Column: 8}) {
		t.Errorf("a click on Y asks about %v", got)
	}
	b.Send(infoview.Update{Query: first, Status: infoview.Processing, Goals: &infoview.Goals{InProof: true, Open: []string{"⊢ Stale"}}}).WantNot("Stale")
	b.Press("j").Send(infoview.Update{
		Query: b.lean.last(), Status: infoview.Ready, Checked: true, Diagnostics: []lean.Diagnostic{failure(2, 2, "simp made no progress")},
		Goals: &infoview.Goals{InProof: true, Before: []string{"⊢ P → Q"}, Open: []string{"h : P\n⊢ Q"}},
	}).Want("+h : P", "~⊢ Q", "Lean, at the cursor", "2+✗", "simp made no progress")

	b.Send(infoview.Update{Query: b.lean.last(), Status: infoview.TimedOut}).Want("timed out").WantNot("│✓ clean")
	b.Press("ctrl+r").Send(infoview.Update{Query: b.lean.last(), Status: infoview.Restarting}).Want("restarting")
	b.Send(infoview.Update{Query: b.lean.last(), Status: infoview.Unavailable}).Want("no Lean: the agent's")
	if b.lean.retries != 1 {
		t.Errorf("%d retries", b.lean.retries)
	}
}

func TestSavingInTheEditorMakesAPersonsRevision(t *testing.T) {
	editor := filepath.Join(t.TempDir(), "editor")
	if err := os.WriteFile(editor, []byte("#!"+testenv.Program(t, "sh")+"\nprintf 'mended at %s\\r\\n' \"$1\" >> \"$2\"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	b := newBench(t)
	b.env.Host = verifytest.Host(t, map[string]string{"EDITOR": editor})
	writer := b.watch(t, proof("one\ntwo\n"))
	b.Press("e").Want("still going")
	sessiontest.End(t, writer, session.Likely)
	summary, _ := b.env.Run.Summary()
	if err := b.env.Run.Decide(session.Review{Kind: session.Accepted}, summary.Hashes); err != nil {
		t.Fatal(err)
	}
	b.Tick().Want("accepted").Press("g", "tab", "j", "e").Want("Check the files now?")
	b.Press("y").Want("✎ edited", "review void", "rev 2 by")
	if uitest.Last[kit.Recheck](b.Driver).Run != b.env.Run {
		t.Error("no check was asked for")
	}
	if timeline, _ := b.env.Run.Timeline(); timeline.Now().Sources()[lean.FileProof] != "one\ntwo\nmended at +2\n" {
		t.Errorf("the files are %q", timeline.Now().Sources())
	}
}

func TestCancelAsksFirstAndDefaultsToNo(t *testing.T) {
	b := newBench(t)
	writer := b.watch(t, proof("x"))
	if b.Press("X", "enter"); writer.CancelRequested() {
		t.Error("enter canceled the run")
	}
	if b.Press("X", "y"); !writer.CancelRequested() {
		t.Error("y did not cancel the run")
	}
}

func TestTwoRunsSideBySide(t *testing.T) {
	b := newBench(t)
	for i, text := range []string{"same\nby simp\n", "same\nby omega\nextra\n"} {
		opened, writer := sessiontest.Start(t, b.env.Store, session.Spec{Pair: "p1/a_b"})
		writer.Append(proof(text))
		if _, err := writer.End(session.Outcome{State: session.Canceled}); err != nil {
			t.Fatal(err)
		}
		// Times and ids would differ from one test to the next.
		testenv.WriteFile(t, filepath.Join(opened.Dir, "events.jsonl"), `{"kind":"revision","revision":{"file":"Reformulation.lean","text":`+strconv.Quote(text)+"}}\n")
		opened.ID = fmt.Sprint("run-", i)
		b.env.Runs = append(b.env.Runs, session.Summary{Run: opened})
	}
	b.Send(kit.OpenRun{Run: b.env.Runs[0].Run}).Want("interrupted")
	b.Press("=", "enter").Want("run-0", "run-1").Press("T").Want("2≠ by simp", "2≠ by omega", "3≠ extra", "1  same").Golden("run-compare")
	b.Press("esc").Want("Transcript")
}

func TestTheMouse(t *testing.T) {
	b := pausedDemo(t)
	b.Click("A rev 1").Want("[A]").Click("Summary").Want("Money")
	b.Click("Proof").Want("[Proof]").WheelDown("Read map.md").Want("Transcript 17/")
	b.Click("█").Want("errors in")
}

func TestCopyGivesPlainText(t *testing.T) {
	b := newBench(t)
	b.watch(t, proof("def x := 1\n"))
	if got := uitest.Last[kit.Copy](b.Press("tab", "y")); got.Text != "def x := 1\n" {
		t.Errorf("copied %q", got.Text)
	}
}

func TestEachRevisionShowsItsStateWhileTheRunIsLive(t *testing.T) {
	b := newBench(t)
	claim, faithful := audittest.Example(t, audittest.TSP)
	opened, writer := sessiontest.Start(t, b.env.Store, session.Spec{Pair: audittest.TSP, Claim: claim})
	writer.Append(session.Revise(lean.FileA, session.ByAgent, strings.Replace(faithful[lean.FileA], "2 ≤ v.u i", "1 ≤ v.u i", 1)))
	b.Send(kit.OpenRun{Run: opened}).Want("running", "A ≠ differs · A constraint 5: With n = 2")
	writer.Append(session.Revise(lean.FileA, session.ByAgent, faithful[lean.FileA]))
	b.Send(kit.RunsChanged{}).Want("A = agrees · evidence, not proof").Press("left").Want("A ≠ differs")
}
