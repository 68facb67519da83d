package report_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/lean/project"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/sessiontest"
	"flare/verify"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
	"flare/verify/refute"
	"flare/verify/report"
	"flare/verify/verifytest"
)

const hostile = "<script>alert(1)</script> | `x` [a](http://example.invalid) \x1b[2J\u202e\n# heading"

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// accepted returns a run of which one row is flagged and the rest are faithful.
func accepted(t *testing.T, sources lean.Sources, note string) *session.Run {
	t.Helper()
	run := audittest.Proved(t, verifytest.Store(t), audittest.Facility, sources, nil)
	a := must(audit.OfRun(run))(t)
	var entries []session.Review
	for _, row := range a.Rows {
		entries = append(entries, row.Review(session.MarkFaithful, ""))
	}
	opinion := a.Rows[0].Review(session.Opinion, note)
	opinion.By = "some-model"
	entries = append(entries, a.Row("B/constraint/2").Review(session.MarkFlagged, note), opinion)
	if err := run.AddReviews(entries...); err != nil {
		t.Fatal(err)
	}
	if err := run.Decide(session.Review{Kind: session.Accepted, By: "reviewer", Note: note, Flagged: 1}, must(run.Summary())(t).Hashes); err != nil {
		t.Fatal(err)
	}
	return run
}

func wantInBoth(t *testing.T, run *session.Run, wanted bool, texts ...string) {
	t.Helper()
	document := must(report.New(run))(t)
	for _, text := range texts {
		if strings.Contains(document.Markdown(), text) != wanted || strings.Contains(strings.ReplaceAll(document.HTML(), "&#39;", "'"), text) != wanted {
			t.Errorf("holding %q should be %t in both formats", text, wanted)
		}
	}
}

func TestAReportHoldsTheClaimTheChecksTheAuditTheProofAndTheReview(t *testing.T) {
	claim, sources := audittest.Example(t, audittest.Facility)
	run := accepted(t, sources, "Is M right?")
	wantInBoth(t, run, true,
		"p3/a_b: proved (scripted)", "This run is scripted", claim.ProblemName, "Formulation B: p3.b", "axioms", "passed",
		"1 flagged, 0 unaudited", audit.Caveat, "hlink", "Is M right?", "A model's opinion (some-model)", "objMap_mono",
		"accepted by reviewer on 2", "0 unaudited, 1 flagged", lean.Hash(sources[lean.FileB]), claim.Fingerprint(), "the audit has not shown that",
	)
	wantInBoth(t, run, false, "It shows that B", "void:", "is void", "It has changed since")
}

func TestAVoidedAcceptIsShownAsSuch(t *testing.T) {
	_, sources := audittest.Example(t, audittest.Facility)
	run := accepted(t, sources, "")
	if err := run.Edit(lean.FileB, audittest.Edit(t, sources, lean.FileB, "v.x i j = 1", "v.x i j ≤ 1")[lean.FileB]); err != nil {
		t.Fatal(err)
	}
	wantInBoth(t, run, true, "p3/a_b: edited", "and that is void", "void: accepted by reviewer", "It has changed since", "not a certificate",
		"Its Lean changed after it was marked", "Warning, line")
	wantInBoth(t, run, false, "proved", "axioms")
}

func TestTextStaysText(t *testing.T) {
	_, sources := audittest.Example(t, audittest.Facility)
	comment := "/- </pre><img src=x> ``` \\| \u202e -/\n"
	document := must(report.New(accepted(t, audittest.Edit(t, sources, lean.FileB, "  hlink", "  "+comment+"  hlink"), hostile)))(t)

	page := document.HTML()
	for _, tag := range regexp.MustCompile(`<(\w+)`).FindAllStringSubmatch(page, -1) {
		if !slices.Contains(strings.Fields("html head meta title style body h1 h2 h3 h4 nav a p pre i table thead tr th td details summary"), tag[1]) {
			t.Errorf("the page has a <%s>", tag[1])
		}
	}
	if !strings.Contains(page, "&lt;script&gt;alert(1)") || regexp.MustCompile(`href="[^#]|url\(|@import`).MatchString(page) {
		t.Error("the page lost the note, or loads something")
	}

	markdown := document.Markdown()
	if strings.ContainsAny(page+markdown, "\x1b\u202e") {
		t.Error("a control character came through")
	}
	if want := "&lt;script>alert(1)&lt;/script> \\| \\`x\\` \\[a\\](http://example.invalid) ⟦U+001B⟧\\[2J⟦U+202E⟧<br># heading"; !strings.Contains(markdown, want) {
		t.Errorf("the Markdown does not hold %s", want)
	}
	if !strings.Contains(markdown, "````lean\n") {
		t.Error("the file's own ``` would end its listing")
	}
	cells := 0
	for line := range strings.Lines(markdown) {
		count := strings.Count(strings.NewReplacer(`\\`, "", `\|`, "").Replace(line), "|")
		if strings.HasPrefix(line, "|") && cells > 0 && count != cells {
			t.Errorf("a row has %d bars for %d: %s", count, cells, line)
		}
		cells = 0
		if strings.HasPrefix(line, "|") {
			cells = count
		}
	}
}

func refuted(t *testing.T) *session.Run {
	t.Helper()
	settings := session.DefaultSettings()
	settings.Method, settings.Refute.Budget = "refute", session.Duration(60e9)
	spec := session.Spec{Pair: "p1/a_c", Claim: datasettest.ClaimOf(t, dataset.Examples(), "p1/a_c"), Settings: settings}
	return verifytest.Execute(t, verifytest.Store(t), refute.Method{}, spec, verifytest.Host(t, nil)).Run
}

func TestARefutationHoldsItsCounterexample(t *testing.T) {
	run := refuted(t)
	wantInBoth(t, run, true, "p1/a_c: refuted", "Counterexample", "instances", "Nobody has accepted or rejected")
	wantInBoth(t, run, false, "scripted", "Audit")
	if err := report.ExportProject(run, t.TempDir()); err == nil || !strings.Contains(err.Error(), "has no A/Formulation.lean") {
		t.Errorf("exporting it gave %v", err)
	}
}

func TestAnExportedProjectStandsAlone(t *testing.T) {
	_, sources := audittest.Example(t, audittest.Facility)
	run, dir := accepted(t, sources, ""), filepath.Join(t.TempDir(), "new", "project")
	if err := report.ExportProject(run, dir); err != nil {
		t.Fatal(err)
	}
	read := func(name string) string { return string(must(os.ReadFile(filepath.Join(dir, name)))(t)) }
	for name, content := range project.Files() {
		if read(name) != string(content) {
			t.Errorf("%s is not flare's own", name)
		}
	}
	for file, text := range sources {
		if read(string(file)) != text || !strings.Contains(read("README.md"), lean.Hash(text)) {
			t.Errorf("%s is not the run's, or the README lacks its hash", file)
		}
	}
	if !strings.Contains(read("Claim.lean"), "MILPReformulation _root_.P3.a.formulation _root_.P3.b.formulation :=\n  _root_.P3.aBReformulation\n") ||
		!strings.Contains(read("README.md"), "This run is scripted") || !strings.Contains(read("report.html"), "hlink") {
		t.Errorf("got\n%s\n%s", read("Claim.lean"), read("README.md"))
	}

	testenv.WriteFile(t, filepath.Join(dir, "README.md"), "mine")
	if err := report.ExportProject(run, dir); err == nil || read("README.md") != "mine" {
		t.Errorf("exporting over a folder gave %v", err)
	}
}

func TestMarkdownKeepsPythonsIndentation(t *testing.T) {
	claim := &dataset.Claim{A: dataset.Formulation{Constraints: []dataset.Row{{Code: "for i in I:\n  f(i)\ng()"}}}}
	run, writer := sessiontest.Start(t, verifytest.Store(t), session.Spec{Pair: "mine/A_B", Claim: claim})
	sessiontest.End(t, writer, session.Inconclusive)
	if got := must(report.New(run))(t).Markdown(); !strings.Contains(got, "`for i in I:`<br>&nbsp;&nbsp;`f(i)`<br>`g()`") {
		t.Errorf("the report is:\n%s", got)
	}
}

func TestAPersonsEditAndTheAuditsWarningsAreNamed(t *testing.T) {
	const changed, unlocked, warned = "A person changed B/Formulation.lean", "Locked against the agent only", "Mechanical warnings of the audit"
	claim, sources := audittest.Example(t, audittest.Facility)
	wantInBoth(t, audittest.Proved(t, verifytest.Store(t), audittest.Facility, sources, nil), false, changed, unlocked, warned)

	run, writer := sessiontest.Start(t, verifytest.Store(t), session.Spec{Pair: audittest.Facility, Claim: claim})
	run.Locked = []lean.File{lean.FileB}
	for _, file := range lean.Files() {
		writer.Append(session.Revise(file, session.ByAgent, sources[file]))
	}
	edited := audittest.Edit(t, sources, lean.FileB, "  hlink", "  hextra : False\n  hlink")
	writer.Append(session.Revise(lean.FileB, session.ByPerson, edited[lean.FileB]))
	must(writer.End(session.Outcome{State: session.Done, Verdict: session.Proved, DecidedBy: "check"}))(t)
	wantInBoth(t, run, true, changed, unlocked, warned, run.Settings.Harness)
}

func executed(t *testing.T, claim *dataset.Claim, method string, result verify.Result, events ...session.Event) *session.Run {
	t.Helper()
	settings := session.DefaultSettings()
	settings.Method = method
	spec := session.Spec{Pair: "a_b", Claim: claim, Settings: settings}
	return verifytest.Execute(t, verifytest.Store(t), verifytest.Say(result, events...), spec, verifytest.Host(t, nil)).Run
}

func TestAProofByAlgebraSaysSoAndAsksForNoAudit(t *testing.T) {
	claim, _ := audittest.Example(t, audittest.Packs)
	exhibit := session.Event{Kind: session.KindExhibit, Exhibit: &session.Exhibit{Title: "The maps", Sections: []session.Section{{Text: "y is twice x"}}}}
	run := executed(t, claim, "algebra", verify.Result{Verdict: session.Proved, Reason: "Each row follows.", Certificate: "claim.json"}, exhibit)
	wantInBoth(t, run, true, "a proof by algebra in one JSON file", "There is no Lean to audit", "y is twice x", "The optimum is kept on every instance")
	wantInBoth(t, run, false, "Lean certificate", "as far as the Lean is faithful")
}

func TestAReportOnScriptsListsThemAndEndsWithBothAnswers(t *testing.T) {
	claim := &dataset.Claim{
		A: dataset.Formulation{File: "old.py", Kind: dataset.PythonScript, Text: "capacity = 12\n"},
		B: dataset.Formulation{File: "new.py", Kind: dataset.PythonScript, Text: "capacity = 13\n"},
	}
	answers := session.Answers{Optimum: session.OptimumAgreed, OptimumText: "The optima agreed on 41 instances", ReformulationText: "B only drops poorer plans"}
	run := executed(t, claim, "refute", verify.Result{Verdict: session.Inconclusive, Reason: "Nothing was found.", Answers: &answers})
	wantInBoth(t, run, true, "capacity = 12", "capacity = 13", "keeps the optimum of formulation A")
	if text := must(report.New(run))(t).Markdown(); !strings.HasSuffix(strings.TrimSpace(text), answers.OptimumText+"\n\n"+answers.ReformulationText) {
		t.Errorf("the report does not end with both answers:\n%s", text)
	}
}

func TestAProofOfLeanThatDiffersOpensWithTheWitness(t *testing.T) {
	_, sources := audittest.Example(t, audittest.TSP)
	run := audittest.Proved(t, verifytest.Store(t), audittest.TSP, audittest.Edit(t, sources, lean.FileA, "2 ≤ v.u i", "1 ≤ v.u i"), nil)
	document, err := report.New(run)
	if err != nil {
		t.Fatal(err)
	}
	opening, rest, _ := strings.Cut(document.Markdown(), "## Verdict")
	if !strings.Contains(opening, "which breaks constraint 5") || !strings.Contains(rest, "1 differs, 0 not compared") || !strings.Contains(rest, "This file: agrees on") {
		t.Errorf("got %s", document.Markdown())
	}
}
