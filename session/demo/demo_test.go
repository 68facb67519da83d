package demo

import (
	"slices"
	"strings"
	"testing"

	"flare/lean"
	"flare/session"
)

func open(t *testing.T) (*session.Run, *session.Timeline) {
	t.Helper()
	run, err := (&session.Store{Dir: t.TempDir(), Overlays: t.TempDir(), Demo: Run}).Open(session.DemoID)
	if err != nil {
		t.Fatal(err)
	}
	timeline, err := run.Timeline()
	if err != nil {
		t.Fatal(err)
	}
	return run, timeline
}

func TestDemoIsScriptedAndClaimsNoCertificate(t *testing.T) {
	run, timeline := open(t)
	outcome := timeline.Outcome()
	if !run.Scripted || outcome.Verdict != session.Inconclusive || outcome.Certificate != "" || len(timeline.Now().Checks) > 0 {
		t.Errorf("scripted = %v, outcome = %+v", run.Scripted, outcome)
	}
	if claim, err := run.Claim(); err != nil || len(claim.B.Constraints) != len(claim.A.Constraints)+1 {
		t.Errorf("the claim is not the pair with a cut: %v", err)
	}
}

func TestErrorsAndSorriesFallToNone(t *testing.T) {
	_, timeline := open(t)
	var errors, sorries []int
	for _, step := range timeline.Steps {
		errors, sorries = append(errors, step.Errors()), append(sorries, step.Sorries())
	}
	want := []int{0, 3, 2, 1, 0}
	if errors, sorries = slices.Compact(errors), slices.Compact(sorries); !slices.Equal(errors, want) || !slices.Equal(sorries, want) {
		t.Errorf("errors go %v and sorries %v, want %v", errors, sorries, want)
	}
}

func TestEveryEditChangesTheFileAndEveryMessageHasAPlace(t *testing.T) {
	run, _ := open(t)
	events, _, _ := run.Feed().Next()
	files, subagent := lean.Sources{}, false
	for _, event := range events {
		subagent = subagent || event.Subagent != ""
		switch event.Kind {
		case session.KindRevision:
			if files[event.Revision.File] == event.Revision.Text {
				t.Errorf("an edit of %s at %v changes nothing", event.Revision.File, event.At)
			}
			files[event.Revision.File] = event.Revision.Text
		case session.KindDiagnostics:
			for _, item := range event.Diagnostics.Items {
				if item.Start.Line > strings.Count(files[item.File], "\n") {
					t.Errorf("%s is beyond the end of its file", item)
				}
			}
		case session.KindGoals:
			if event.Goals.Position.Line > strings.Count(files[lean.FileProof], "\n") {
				t.Errorf("the goal at %v is beyond the end of the proof", event.Goals.Position)
			}
		default:
		}
	}
	if len(files) != 3 || !subagent {
		t.Errorf("%d files, subagent %v", len(files), subagent)
	}
}
