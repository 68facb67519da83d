package audit_test

import (
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
	"flare/verify/verifytest"
)

func markAll(a *audit.Audit) []session.Review {
	var marks []session.Review
	for _, row := range a.Rows {
		marks = append(marks, row.Review(session.MarkFaithful, ""))
	}
	return marks
}

func keys(a *audit.Audit, wanted func(*audit.Row) bool) string {
	var found []string
	for _, row := range a.Rows {
		if wanted(row) {
			found = append(found, row.Key)
		}
	}
	return strings.Join(found, " ")
}

func TestAChangeClearsOnlyTheMarksThatItAffects(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.Facility)
	marks := markAll(audit.Paired(claim, faithful, nil))
	for _, test := range []struct {
		name    string
		file    lean.File
		edit    []string
		cleared string
	}{
		{"comments, layout and a field's name", lean.FileB, []string{"-- Each customer is served in full\n  hserve : ", "served :\n    ", "import Common", "import Common\nimport Mathlib"}, ""},
		{"a lemma", lean.FileB, []string{"structure Vars", "lemma easy : True := trivial\n\nstructure Vars"}, ""},
		{"the proof", lean.FileProof, []string{"strictMono_id", "by sorry"}, ""},
		{"one constraint", lean.FileB, []string{"v.x i j = 1", "v.x i j ≥ 1"}, "B/constraint/1"},
		{"a helper", lean.FileB, []string{": ℝ := (p.n : ℝ)", ": ℝ := (p.m : ℝ)"}, "B/definition/M B/constraint/2"},
		{"a variable's type", lean.FileB, []string{"y : Fin p.m → ℤ", "y : Fin p.m → ℝ"}, "B/variable/y B/constraint/2 B/objective"},
		{"a parameter's type", lean.FileB, []string{"f : Fin m → ℝ", "f : Fin m → ℤ"}, "B/parameter/f B/assumption/3 B/objective map/entry/f"},
		{"a line of the map", lean.FileProof, []string{"f := p.f", "f := 2 * p.f"}, "map/entry/f"},
		{"the assembly", lean.FileA, []string{"obj      := obj", "obj := fun _ _ => 0"}, "A/assembly/formulation"},
	} {
		a := audit.Paired(claim, audittest.Edit(t, faithful, test.file, test.edit...), marks)
		if got := keys(a, func(row *audit.Row) bool { return row.Mark != audit.Faithful }); got != test.cleared {
			t.Errorf("%s cleared %q, want %q", test.name, got, test.cleared)
		}
		if got := keys(a, func(row *audit.Row) bool { return row.Stale }); got != test.cleared {
			t.Errorf("%s made %q stale, want %q", test.name, got, test.cleared)
		}
	}
}

func TestAnInstanceClearsAllThatItCouldAffect(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	marks := markAll(audit.Paired(claim, faithful, nil))
	a := audit.Paired(claim, audittest.Edit(t, faithful, lean.FileB, "structure Params", "instance : Add ℝ := ⟨max⟩\nstructure Params"), marks)
	if !a.Tally(lean.FileA).Clean() || a.Tally(lean.FileB, lean.FileProof).Faithful != 0 {
		t.Errorf("A: %v; the rest: %v", a.Tally(lean.FileA), a.Tally(lean.FileB, lean.FileProof))
	}
}

func TestRowsWithNoPartnerComeFirst(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	a := audit.Paired(claim, audittest.Edit(t, faithful, lean.FileB, upper, "", "hn : 2 ≤ n", "hn : 2 ≤ n\n  oops : False"), nil)
	if got := keys(a, (*audit.Row).Unpaired); got != a.Rows[0].Key+" "+a.Rows[1].Key || a.Rows[1].Key != "B/lean/Params.oops" {
		t.Errorf("unpaired: %s; first: %s, %s", got, a.Rows[0].Key, a.Rows[1].Key)
	}
}

func TestAPersonCanPairARowAgain(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	a := audit.Paired(claim, faithful, nil)
	row := a.Row("B/constraint/1")
	candidates := a.Candidates(row)
	hin := candidates[slices.IndexFunc(candidates, func(p audit.Piece) bool { return p.ID == "Feasible.hin" })]
	reviews := []session.Review{row.Review(session.MarkFaithful, ""), row.PairWith([]audit.Piece{hin})}

	a = audit.Paired(claim, faithful, reviews)
	if got := a.Row(row.Key); got.LeanNames() != hin.ID || !got.Chosen || got.Mark != audit.Unmarked || len(got.Warnings) == 0 {
		t.Errorf("paired with hin: %+v", got)
	}
	if a.Rows[0].Key != "B/lean/Feasible.hout" {
		t.Errorf("the field that was left over is not first: %s", a.Rows[0].Key)
	}
	if got := audit.Paired(claim, faithful, append(reviews, row.PairWith(nil))).Row(row.Key); !got.Unpaired() {
		t.Errorf("paired with nothing: %s", got.LeanNames())
	}
	if got := audit.Paired(claim, faithful, append(reviews, row.PairAutomatically())).Row(row.Key); got.LeanNames() != "Feasible.hout" || got.Mark != audit.Faithful {
		t.Errorf("automatic again: %s, %q", got.LeanNames(), got.Mark)
	}
	if got := audit.Paired(claim, audittest.Edit(t, faithful, lean.FileB, "hin :", "enter :"), reviews).Row(row.Key); got.Chosen || got.LeanNames() != "Feasible.hout" {
		t.Errorf("the chosen field is gone: %s", got.LeanNames())
	}
}

func TestPairingASymbolAgainRereadsItsRows(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.Packs)
	a := audit.Paired(claim, faithful, nil)
	w, s := a.Row("B/parameter/w"), a.Row("B/parameter/s")
	swapped := audit.Paired(claim, faithful, append(markAll(a), w.PairWith(s.Lean), s.PairWith(w.Lean)))
	if objective := swapped.Row("B/objective"); len(objective.Warnings) == 0 || objective.Mark != audit.Unmarked {
		t.Errorf("got %+v", objective)
	}
}

func TestARerunKeepsMarksAndGetsTheFlagsAsItsNote(t *testing.T) {
	_, faithful := audittest.Example(t, audittest.TSP)
	store := verifytest.Store(t)
	run := audittest.Proved(t, store, audittest.TSP, audittest.Edit(t, faithful, lean.FileB, "2 ≤ v.u i", "1 ≤ v.u i"), nil)
	a, err := audit.OfRun(run)
	if err != nil || a.RerunNote() != "" || a.Tally().Unaudited != len(a.Rows) {
		t.Fatalf("before any mark: %v, %v", a.Tally(), err)
	}
	wrong := a.Row(keys(a, func(row *audit.Row) bool { return len(row.Warnings) > 0 }))
	opinion := a.Rows[0].Review(session.Opinion, "Looks wrong.")
	opinion.Doubt = true
	entries := append(markAll(a), wrong.Review(session.MarkFlagged, "It starts at 2."), opinion)
	if err := run.AddReviews(entries...); err != nil {
		t.Fatal(err)
	}
	a.Record(entries...)
	if want := (audit.Tally{Rows: len(a.Rows), Faithful: len(a.Rows) - 1, Flagged: 1}); a.Tally() != want {
		t.Errorf("got %v, want %v", a.Tally(), want)
	}
	if note := a.RerunNote(lean.FileB); note != "" {
		t.Errorf("the agent is told to mend a locked file: %s", note)
	}
	if note := a.RerunNote(); !strings.Contains(note, "B/Formulation.lean, "+wrong.Title()) || !strings.HasSuffix(note, "Feasible.hu_lo: It starts at 2.") {
		t.Errorf("got the note %q", note)
	}

	again, err := audit.OfRun(audittest.Proved(t, store, audittest.TSP, faithful, run))
	if got := keys(again, func(row *audit.Row) bool { return row.Mark != audit.Faithful }); err != nil || got != wrong.Key || again.RerunNote() != "" {
		t.Errorf("unmarked after the rerun: %q, %v", got, err)
	}
}

func TestMarksOnAReferenceFormulationServeAllItsPairs(t *testing.T) {
	examples, dir := dataset.Examples(), t.TempDir()
	claim, sources := audittest.Example(t, audittest.TSP)
	pair, _ := examples.Pair(audittest.TSP)
	if err := audit.PairJournal(dir, examples, pair, claim).AddReviews(markAll(audit.Paired(claim, sources, nil))...); err != nil {
		t.Fatal(err)
	}
	reviews, err := audit.FormulationJournal(dir, examples, &claim.B).Reviews()
	if tally := audit.OfFormulation(&claim.B, sources[lean.FileB], reviews).Tally(); err != nil || !tally.Clean() {
		t.Errorf("B alone: %v, %v", tally, err)
	}
	claim, sources = audittest.Example(t, "p1/a_c")
	pair, _ = examples.Pair("p1/a_c")
	reviews, err = audit.PairJournal(dir, examples, pair, claim).Reviews()
	if a := audit.Paired(claim, sources, reviews); err != nil || !a.Tally(lean.FileA).Clean() || a.Tally(lean.FileB).Faithful > 0 || !slices.Equal(a.Absent, []lean.File{lean.FileProof}) {
		t.Errorf("another pair: %v, absent %v, %v", a.Tally(), a.Absent, err)
	}
}

func TestLeanForAFormulationInProseIsListedFieldByField(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.Packs)
	claim.B, claim.Map = dataset.Formulation{Prose: "Order packs to cover the need."}, dataset.Map{Prose: "The same data."}
	a := audit.Paired(claim, audittest.Edit(t, faithful, lean.FileB, "p.r ≤", "((p.k - 1 : ℕ) : ℝ) ≤"), nil)
	if row := a.Row("B/lean/Feasible.hcover"); row == nil || row.Description() != claim.B.Prose || a.Row("map/lean/paramMap.w").Description() != claim.Map.Prose {
		t.Fatalf("got %s", keys(a, func(*audit.Row) bool { return true }))
	}
	if got := kinds(a); !slices.Equal(got, []audit.WarningKind{audit.Rounds}) {
		t.Errorf("got %v", got)
	}
}

func TestAComputedMarkLapsesWhenItsRowNoLongerAgrees(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	marks := audit.New(claim, faithful, nil).MarkAgreeing()
	if tally := audit.New(claim, faithful, marks).Tally(); !tally.Clean() || tally.Computed != tally.Rows {
		t.Fatalf("got %v", tally)
	}
	// The objective's own Lean is as it was, but no instance reaches it now.
	a := audit.New(claim, audittest.Edit(t, faithful, lean.FileB, "hn : 2 ≤ n", "hn : 2 ≤ n\n  never : n < 0"), marks)
	if row := a.Row("B/objective"); row.Mark != audit.Unmarked || !a.Tally(lean.FileA).Clean() {
		t.Errorf("the objective is %q and %s", row.Mark, row.Finding)
	}
	if first := a.Warnings()[0]; first.Kind != audit.Vacuous || !a.Finding().Vacuous || a.Feedback(lean.FileB) != "" || !strings.Contains(a.Feedback(), "any claim") {
		t.Errorf("the first warning is %+v, and the agent is told %q", first, a.Feedback())
	}
}
