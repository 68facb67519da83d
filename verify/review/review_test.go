package review_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset"
	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
	"flare/verify/review"
	"flare/verify/verifytest"
)

// proved returns a TSP run whose A has these edits.
func proved(t *testing.T, oldAndNew ...string) *session.Run {
	t.Helper()
	_, sources := audittest.Example(t, audittest.TSP)
	return audittest.Proved(t, verifytest.Store(t), audittest.TSP, audittest.Edit(t, sources, lean.FileA, oldAndNew...), nil)
}

func TestAProofSaysHowFarItsLeanStatesTheModels(t *testing.T) {
	for _, c := range []struct {
		bound   string
		state   audit.State
		basis   string
		caution string
	}{
		{"2", audit.Agrees, "evidence and not proof", ""},
		{"1", audit.Differs, "may be about something else", "which breaks constraint 5"},
		{"Real.sqrt 4", audit.NotCompared, "not compared", "hu_lo"},
	} {
		run := proved(t, "2 ≤ v.u i", c.bound+" ≤ v.u i")
		found, cautions := review.Lean(run), strings.Join(review.Cautions(run), "\n")
		if found.State != c.state || found.Files[lean.FileA].State != c.state || found.Files[lean.FileB].State != audit.Agrees {
			t.Errorf("%s: %+v", c.bound, found)
		}
		if basis := review.Basis(run); !strings.Contains(basis, c.basis) || !strings.Contains(cautions, c.caution) || (cautions == "") != (c.caution == "") {
			t.Errorf("%s: %s %s", c.bound, basis, cautions)
		}
	}
	if found := review.Lean(audittest.Proved(t, verifytest.Store(t), audittest.TSP, nil, nil)); found != nil {
		t.Errorf("with no Lean: %+v", found)
	}
}

func TestAnAcceptRecordsTheRowsThatNobodyRead(t *testing.T) {
	run := proved(t, "2 ≤ v.u i", "1 ≤ v.u i")
	audited, err := audit.OfRun(run)
	if err != nil {
		t.Fatal(err)
	}
	marks := audited.MarkAgreeing()
	if err := run.AddReviews(marks...); err != nil {
		t.Fatal(err)
	}
	draft, err := review.Prepare(run, session.Accepted)
	if err != nil {
		t.Fatal(err)
	}
	if said := strings.Join(draft.Describe(), "\n"); !strings.Contains(said, "1 differs") || !strings.Contains(said, "computed and not read") {
		t.Errorf("the dialog says:\n%s", said)
	}
	if err := draft.Record(""); err != nil {
		t.Fatal(err)
	}
	summary, err := run.Summary()
	if got := summary.Review; err != nil || got.ComputedRows != len(audited.Rows)-1 || got.Unaudited != 1 || got.Format != session.ReviewFormat {
		t.Errorf("recorded %+v, %v", got, err)
	}
	// A reader of version 1 would take that kind for a person's mark.
	if stored, err := os.ReadFile(filepath.Join(run.Dir, "reviews.jsonl")); err != nil || strings.Contains(string(stored), `"faithful"`) {
		t.Errorf("stored %s, %v", stored, err)
	}
}

func TestReviewsOfVersionOneOpenAndNewerOnesAreRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "reviews.jsonl")
	const old = `{"kind":"faithful","at":"2026-01-01T00:00:00Z","row":{"key":"A/objective"}}` + "\n"
	testenv.WriteFile(t, path, old)
	if got, err := session.ReadReviews(path); err != nil || len(got) != 1 || got[0].Kind != session.MarkFaithful {
		t.Errorf("version 1: %+v, %v", got, err)
	}
	testenv.WriteFile(t, path, old+`{"format":3,"kind":"accepted"}`+"\n")
	if _, err := session.ReadReviews(path); err == nil || !strings.Contains(err.Error(), "upgrade flare") {
		t.Errorf("version 3: %v", err)
	}
}

func TestARerunKeepsTheKindOfClaim(t *testing.T) {
	run, settings := proved(t), session.DefaultSettings()
	for _, kinds := range [][2]session.ClaimKind{{session.ClaimOptimum, ""}, {"", session.ClaimOptimum}} {
		run.Settings.Claim, settings.Claim = kinds[0], kinds[1]
		rerun, err := review.PrepareRerun(run, dataset.Examples(), settings)
		if err != nil || rerun.Spec.Settings.Claim != kinds[0] {
			t.Errorf("%q: %+v, %v", kinds, rerun, err)
		}
	}
}

func TestTheLatestStagesEvidenceComesFirst(t *testing.T) {
	var timeline session.Timeline
	for _, stage := range []string{"algebra", "refute"} {
		timeline.Append(session.Event{Kind: session.KindStage, Text: stage}, session.Event{Kind: session.KindExhibit, Exhibit: &session.Exhibit{Title: stage}})
	}
	if got := review.Exhibits(timeline.Steps); len(got) != 2 || got[0].Title != "refute" || got[1].Title != "algebra" {
		t.Errorf("got %+v", got)
	}
}
