package transcript_test

import (
	"strings"
	"testing"

	"flare/session"
	"flare/themes"
	"flare/ui/transcript"
)

func TestANoToTheClaimThatWasNotAskedIsNoFailure(t *testing.T) {
	for want, answers := range map[string]session.Answers{
		"~ optimum|· strict": {Claim: session.ClaimOptimum, Optimum: session.OptimumAgreed},
		"✗ optimum|✗ strict": {Claim: session.ClaimOptimum, Optimum: session.OptimumChanged},
		"~ optimum|✗ strict": {Claim: session.ClaimReformulation, Optimum: session.OptimumAgreed},
	} {
		answers.Reformulation, answers.OptimumText, answers.ReformulationText = session.Refuted, "optimum", "strict"
		if got := strings.Join(transcript.Answers(themes.NoColour(), answers, 80), "|"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
