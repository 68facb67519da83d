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
	switch {
	case outcome.Verdict == session.Proved && methods.CertificateOf(run, outcome) == "":
		return "`flare audit " + run.ID + "` checks that the Lean states your formulations."
	case outcome.Verdict == session.Proved:
		return "`flare check " + run.ID + "` checks the proof again."
	case outcome.Verdict == session.Refuted && answers.Optimum == session.OptimumAgreed:
		return "if only the optimum matters to you, ask with --claim optimum."
	case outcome.Verdict == session.Refuted:
		return "mend B, or rule this data out if it cannot occur, and run flare again."
	case triedAgent:
		return "`flare rerun " + run.ID + " --continue` lets the agent go on from its files."
	case verify.NeedSymbols(claim, "") != nil:
		return "`flare verify` on the scripts that wrote these files answers for all data."
	case slices.Contains([]string{"algebra", "nl", "execution", "equivamap"}, run.Method):
		return "--method free looks for a proof or a counterexample, with nothing installed."
	case answers.Reformulation == session.Refuted:
		return "--budget 1m searches larger instances."
	}
	return "--budget 1m searches larger instances; `flare doctor` says what a Lean proof needs."
}
