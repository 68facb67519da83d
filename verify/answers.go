package verify

import (
	"cmp"

	"flare/dataset"
	"flare/session"
)

// Answering returns the result with both its answers, and with its verdict about
// the claim that was asked. Doing so twice changes nothing.
func (r Result) Answering(asked session.ClaimKind) Result {
	var answers session.Answers
	if r.Answers != nil {
		answers = *r.Answers
	} else {
		answers.Reformulation = r.Verdict
		if asked == session.ClaimOptimum && r.Verdict.No() {
			// A B that only drops poorer plans is no reformulation, and keeps the optimum.
			r.Verdict = session.Inconclusive
		}
	}
	answers.Claim = asked
	answers = answers.Filled(r.Verdict)
	r.Answers = &answers
	return r
}

// NeedSymbols says why a method that reasons about all instances at once cannot
// take the claim, or returns nil if it can.
func NeedSymbols(claim *dataset.Claim, method string) *Need {
	if claim == nil {
		return nil
	}
	for _, side := range []*dataset.Formulation{&claim.A, &claim.B} {
		if side.Kind.IsModelFile() {
			return &Need{
				Problem: cmp.Or(side.File, "an LP or MPS file") + " holds the numbers of one instance, which " + method + " does not read",
				Fix:     "use --method free, or give the scripts that wrote the files",
			}
		}
	}
	return nil
}
