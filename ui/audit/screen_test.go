package audit_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/lean"
	"flare/session"
	"flare/themes"
	screen "flare/ui/audit"
	"flare/ui/kit"
	"flare/ui/uitest"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
	"flare/verify/llm/llmtest"
)

func open(t *testing.T, env *kit.Env, what kit.OpenAudit) *uitest.Driver {
	t.Helper()
	return uitest.Screen(t, env, kit.AuditTab, screen.New(env)).Send(what)
}

// spoilt returns a TSP run whose B has these edits.
func spoilt(t *testing.T, env *kit.Env, oldAndNew ...string) *session.Run {
	t.Helper()
	_, sources := audittest.Example(t, audittest.TSP)
	return audittest.Proved(t, env.Store, audittest.TSP, audittest.Edit(t, sources, lean.FileB, oldAndNew...), nil)
}

func saved(t *testing.T, run *session.Run) *audit.Audit {
	t.Helper()
	a, err := audit.OfRun(run)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func reference(t *testing.T, env *kit.Env, name string) kit.OpenAudit {
	t.Helper()
	pair, err := env.Dataset.Pair(name)
	if err != nil {
		t.Fatal(err)
	}
	return kit.OpenAudit{Pair: pair}
}

func TestGoldenScreens(t *testing.T) {
	env := uitest.NewEnv(t)
	run := spoilt(t, env, "≤ (p.n : ℝ) - 1", "≤ (p.n : ℝ)", "hn : 2 ≤ n", "hn : 2 ≤ n\n  hsmall : n ≤ 5")
	d := open(t, env, kit.OpenAudit{Run: run}).Golden("audit-unpaired")
	d.Press("f", "enter", "m").Golden("audit-warning")
	d.Press("p").Golden("audit-pairing")
	open(t, env, reference(t, env, audittest.Facility)).Press("/").Type("hlink").Press("enter").Golden("audit-reference")
}

func TestOneKeyARowAuditsARunAndARerunKeepsTheUnaffectedMarks(t *testing.T) {
	env := uitest.NewEnv(t)
	run := spoilt(t, env, "2 ≤ v.u i", "1 ≤ v.u i")
	rows := len(saved(t, run).Rows)
	d := open(t, env, kit.OpenAudit{Run: run}).Want(audit.Evidence, "scripted", "1 differs", "1 warning")
	d.Want("its constant is off by 1", "With n = 2").Press("f").Type("It starts at 2.").Press("enter")
	for range rows - 1 {
		d.Press("space")
	}
	d.Want("Every row is marked", "1 flagged")
	if a := saved(t, run); a.Tally() != (audit.Tally{Rows: rows, Faithful: rows - 1, Flagged: 1}) || !strings.Contains(a.RerunNote(), "It starts at 2.") {
		t.Fatalf("saved %v", a.Tally())
	}
	if d.Press("r"); uitest.Last[kit.Rerun](d).Run != run {
		t.Error("r does not rerun this run")
	}

	_, mended := audittest.Example(t, audittest.TSP)
	again := audittest.Proved(t, env.Store, audittest.TSP, mended, run)
	d.Send(kit.OpenAudit{Run: again}).Want("2 ≤ v.u i", "Its Lean has changed").WantNot("flagged").Press("space", "a")
	if !saved(t, again).Tally().Clean() || uitest.Last[kit.Decide](d) != (kit.Decide{Run: again, Kind: session.Accepted}) {
		t.Errorf("after the rerun: %v", saved(t, again).Tally())
	}
}

func TestMarksOnReferenceLeanAreSavedAndCanBeTakenOff(t *testing.T) {
	env := uitest.NewEnv(t)
	open(t, env, reference(t, env, audittest.TSP)).Press("space", "space", "space", "k", "u").Want("2/").Press("a").Want("not for reference Lean")
	open(t, env, reference(t, env, "p1/a_c")).Want("2/", "row 3 of", "not audited: Reformulation.lean")
}

func TestAMarkThatCannotBeSavedIsNotShownAsMade(t *testing.T) {
	env := uitest.NewEnv(t)
	d := open(t, env, reference(t, env, audittest.TSP))
	if err := os.MkdirAll(env.DataDir, 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(env.DataDir, "audits"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	d.Press("space").Want("was not saved").Press("esc").Want("0/", "row 1 of")
}

func TestAnEditShowsWhileTheScreenIsOpen(t *testing.T) {
	env := uitest.NewEnv(t)
	run := spoilt(t, env)
	d := open(t, env, kit.OpenAudit{Run: run}).Press("space", "space", "space", "k").Want("3/", "hn : 2 ≤ n")
	_, sources := audittest.Example(t, audittest.TSP)
	if err := run.Edit(lean.FileA, audittest.Edit(t, sources, lean.FileA, "2 ≤ n", "3 ≤ n")[lean.FileA]); err != nil {
		t.Fatal(err)
	}
	d.Send(kit.RunsChanged{}).Want("2/", "row 3 of", "hn : 3 ≤ n", "Its Lean has changed", "edited")
}

func TestARowCanBePairedByHand(t *testing.T) {
	env := uitest.NewEnv(t)
	run := spoilt(t, env)
	d := open(t, env, kit.OpenAudit{Run: run}).Press("/").Type("B constraint 1").Press("enter", "p", "j", "enter").Want("paired by hand", "hin :", "hin differs")
	d.Press("p", "k", "space", "enter")
	if got := saved(t, run).Row("B/constraint/1").LeanNames(); got != "Feasible.hout, Feasible.hin" {
		t.Errorf("with two ticked: %s", got)
	}
	d.Press("p", "u").WantNot("paired by hand", "differs")
}

func TestTheJudgeAsksFirstAndMarksNothing(t *testing.T) {
	env := uitest.NewEnv(t)
	run := spoilt(t, env)
	d := open(t, env, kit.OpenAudit{Run: run}).Press("J").Want("API_KEY").Press("esc")

	server := llmtest.New(t, "anthropic", llmtest.Reply{Text: `{"rows": [{"row": "B/objective", "reason": "Odd \u001b[2J.", "opinion": "unfaithful"}]}`})
	env.Host.Getenv = server.Getenv
	if d.Press("J").Want("mark no row", "Cost").Press("enter"); len(server.Requests()) > 0 {
		t.Fatal("the default answer asked the model")
	}
	d.Press("J", "y").WaitFor("doubts 1").Press("w").Want("B objective", "A model's opinion", "in doubt. Odd", "0/")
	if strings.Contains(d.Styled(), "\x1b[2J") || saved(t, run).Row("B/objective").Opinion == nil {
		t.Error("the opinion reached the terminal raw, or was not saved")
	}
}

func TestEverySizeKeepsItsBordersAndHidesNoLean(t *testing.T) {
	env := uitest.NewEnv(t)
	env.Theme = themes.NoColour()
	run := spoilt(t, env, "-- The tour leaves each city once", "-- h✝ : ∑ i, x̄ᵢ ≤ 𝓧\t需要 \x1b]52;c;x\a"+strings.Repeat("需", 90)+" the end")
	d := open(t, env, kit.OpenAudit{Run: run}).Press("/").Type("B constraint 1").Press("enter")
	for _, size := range [][2]int{{41, 12}, {60, 15}, {80, 24}, {129, 30}, {130, 31}, {200, 50}} {
		for _, key := range []string{"tab", "z", "tab", "tab", "z", "tab"} {
			if d.Resize(size[0], size[1]).Press(key).Text(); strings.Contains(d.Styled(), "\x1b]") {
				t.Fatal("an escape code in a comment reached the terminal")
			}
		}
	}
	if got := strings.Count(d.Resize(200, 50).Want("the end").Text(), "需"); got != 91 {
		t.Errorf("%d of 91 characters show", got)
	}
}

func TestEmptyStatesSayWhatToDo(t *testing.T) {
	env := uitest.NewEnv(t)
	d := uitest.Screen(t, env, kit.AuditTab, screen.New(env)).Want("Nothing is open").Press("space", "f", "p", "J", "/", "enter", "y", "j", "tab", "j")
	d.Send(kit.OpenAudit{Run: audittest.Proved(t, env.Store, audittest.TSP, nil, nil)}).Want("no Lean to audit").Press("space").Want("no row here")
	d.Send(reference(t, env, audittest.TSP)).Press("/").Type("zzz").Press("enter").Want("No row matches").Press("space", "esc").Want("0/", "row 1 of")
}

func TestTheMouseSelectsAndYCopies(t *testing.T) {
	env := uitest.NewEnv(t)
	d := open(t, env, reference(t, env, audittest.TSP)).Click("A assumption 1").Want("row 3 of").Press("y")
	if got := uitest.Last[kit.Copy](d).Text; !strings.Contains(got, "assert n >= 2") || !strings.Contains(got, "hn : 2 ≤ n") {
		t.Errorf("copied %q", got)
	}
}

func TestTwoKeysLeaveOnlyTheRowsThatDoNotAgree(t *testing.T) {
	env := uitest.NewEnv(t)
	run := spoilt(t, env, "v.u i ≤ (p.n : ℝ)", "v.u i ≤ Real.sqrt p.n", "2 ≤ v.u i", "3 ≤ v.u i")
	d := open(t, env, kit.OpenAudit{Run: run}).Resize(120, 30).Want("≠ 1 differs", "○ 1 not compared", "╭ B constraint 5")
	d.Press("d").Want("╭ B constraint 6", "`Real.sqrt`: flare does not know this name").Press("d").Want("╭ B constraint 5")
	d.Press("/").Type("not-compared").Press("enter").Want("row 1 of 1").Press("esc")
	d.Press("m").Want("computed, not read", "2 left for you to read").Press("m").Want("No unmarked row agrees")
	a := saved(t, run)
	if tally := a.Tally(); tally.Unaudited != 2 || tally.Computed != tally.Rows-2 || a.Row("B/constraint/5").Mark != audit.Unmarked {
		t.Errorf("saved %v", tally)
	}
}

func TestAParamsThatNothingSatisfiesIsSaidOnEveryRow(t *testing.T) {
	env := uitest.NewEnv(t)
	run := spoilt(t, env, "hn : 2 ≤ n", "hn : 2 ≤ n ∧ n < 2")
	open(t, env, kit.OpenAudit{Run: run}).Press("g").Want("No instance tried satisfies B's Params").WantNot(audit.Evidence)
}
