package cli

import (
	"slices"

	"flare/dataset"
	"flare/session"
	"flare/verify"
	"flare/verify/methods"
)

// nextStep is the one thing that a person would most likely do after a verdict.
func nextStep(run *session.Run, claim *dataset.Claim, outcome session.Outcome) string {
	answers := outcome.BothAnswers()
	triedAgent := outcome.DecidedBy == "agent" || run.Method == "agent"
	oneInstance := verify.NeedSymbols(claim, "") != nil
	switch {
	case outcome.Verdict == session.Proved && methods.CertificateOf(run, outcome) == "":
		return "`flare audit " + run.ID + "` checks that the Lean states your formulations."
	case outcome.Verdict == session.Proved:
		return "`flare check " + run.ID + "` checks the proof again."
	case outcome.Verdict == session.Refuted && answers.Optimum == session.OptimumAgreed:
		return "if only the optimum matters to you, ask with --claim optimum."
	case outcome.Verdict == session.Refuted && oneInstance:
		return "mend B where it differs, and run flare again."
	case outcome.Verdict == session.Refuted:
		return "mend B, or rule this data out if it cannot occur, and run flare again."
	case triedAgent:
		return "`flare rerun " + run.ID + " --continue` lets the agent go on from its files."
	case slices.Contains([]string{"algebra", "nl", "execution", "equivamap"}, run.Method):
		return "--method free looks for a proof and for a counterexample, with nothing installed."
	case oneInstance:
		return "`flare verify` on the scripts that wrote these files answers for all data."
	case run.Method == "refute" && answers.Reformulation != session.Refuted:
		return "--method algebra looks for a proof."
	case answers.Reformulation == session.Refuted:
		return "--claim reformulation shows which plans differ."
	}
	return "--budget 1m searches larger instances; `flare doctor` says what a Lean proof needs."
}
