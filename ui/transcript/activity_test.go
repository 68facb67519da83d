package transcript_test

import (
	"regexp"
	"testing"
	"time"

	"flare/lean"
	"flare/session"
	"flare/themes"
	"flare/ui/transcript"
)

func TestOnlyAModelsSilenceIsIdle(t *testing.T) {
	began := time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC)
	stage := session.Event{Kind: session.KindStage, Text: "agent", At: began}
	prompt := session.Event{Kind: session.KindPrompt, At: began}
	trial := session.Notice(lean.Information, "Self-test 3 of 9: sorry was refused at axioms.")
	check := session.Event{Kind: session.KindCheck, Check: &lean.Check{Name: "scan", OK: true}, At: began}
	for want, events := range map[string][]session.Event{
		`● running . agent`:            {stage},
		`● running . Self-test 3 of 9`: {stage, session.Notice(lean.Information, "Self-test: once."), trial},
		`● stalled 5:00`:               {stage, trial, prompt, session.Notice(lean.Information, "Retry: overloaded")},
		`● running . checking`:         {stage, prompt, check},
	} {
		timeline := &session.Timeline{Live: true}
		timeline.Append(events...)
		at := func(d time.Duration) string { return transcript.Activity(themes.NoColour(), timeline, began.Add(d)) }
		if got := at(5 * time.Minute); !regexp.MustCompile("^" + want + "$").MatchString(got) {
			t.Errorf("the header says %q, want %q", got, want)
		}
		if moves := at(0) != at(200*time.Millisecond); moves == (want == `● stalled 5:00`) {
			t.Errorf("%q: moves is %v", want, moves)
		}
	}
}
