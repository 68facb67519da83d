package auto

import (
	"cmp"
	"slices"

	"flare/session"
	"flare/verify"
)

// answers returns those of the stage that has the last word, with what the others
// found out about the claim that was not asked, and what the search measured.
func (h history) answers(final verify.Result) *session.Answers {
	merged := *final.Answers
	for _, a := range h {
		if a.skipped != nil || a.err != nil {
			continue
		}
		found := a.result.Answers
		merged.Searched = cmp.Or(merged.Searched, found.Searched)
		if merged.Claim == session.ClaimOptimum && strictWeight(found.Reformulation) > strictWeight(merged.Reformulation) {
			merged.Reformulation, merged.ReformulationText = found.Reformulation, found.ReformulationText
		}
		switch {
		case optimumWeight(found.Optimum) <= optimumWeight(merged.Optimum):
		case a.agreed() && final.Verdict.No():
			// A model's no against the search's evidence leaves the question open.
			merged.OptimumText = found.OptimumText + " " + merged.OptimumText
		default:
			merged.Optimum, merged.OptimumText = found.Optimum, found.OptimumText
		}
	}
	return &merged
}

// optimumWeight puts an instance above a proof of the strict claim, whose
// objective map need not be affine.
func optimumWeight(optimum session.Optimum) int {
	return slices.Index([]session.Optimum{session.OptimumUnknown, session.OptimumAgreed, session.OptimumKept, session.OptimumChanged}, optimum)
}

func strictWeight(verdict session.Verdict) int {
	switch {
	case verdict.Certified():
		return 2
	case verdict != session.Inconclusive:
		return 1
	}
	return 0
}

// agreed reports whether the stage was asked about the optimum, and found that
// the optima agree.
func (a attempt) agreed() bool {
	answers := a.result.Answers
	return a.err == nil && answers != nil && answers.Claim == session.ClaimOptimum && answers.Optimum == session.OptimumAgreed
}

func (h history) refutedStrictClaim() bool {
	return slices.ContainsFunc(h, func(a attempt) bool {
		return a.skipped == nil && a.err == nil && a.result.Answers.Reformulation == session.Refuted
	})
}
