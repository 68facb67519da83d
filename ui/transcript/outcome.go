package transcript

import (
	"slices"

	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
)

// ScriptedCaution goes with the result of a scripted run.
const ScriptedCaution = "A script stood in for the model or for Lean: this is no evidence about the pair."

// Outcome gives a verdict, or an error, with its reason. A verdict ends with
// both answers.
func Outcome(theme *themes.Theme, run *session.Run, outcome session.Outcome, width int) []string {
	return OutcomeWith(theme, run, outcome, nil, width)
}

// OutcomeWith is Outcome with cautions, which stand before the answers.
func OutcomeWith(theme *themes.Theme, run *session.Run, outcome session.Outcome, cautions []string, width int) []string {
	decidedBy, about := "", ""
	if outcome.DecidedBy != "" {
		decidedBy = "by " + text.Line(outcome.DecidedBy)
	}
	if outcome.Answers != nil {
		about = "claim: " + text.Line(string(outcome.Answers.Claim))
	}
	head := kit.Dotted(theme, theme.Bold.Over(kit.Badge(theme, outcome)), decidedBy, kit.ScriptedBadge(theme, run), about)
	lines := append([]string{head}, wrap(outcome.Reason, width)...)
	if outcome.Claimed != "" {
		lines = append(lines, theme.Warning.Lines(wrap("The other tool's claim: "+outcome.Claimed+". flare has not checked it.", width))...)
	}
	if run.Scripted {
		lines = append(lines, theme.Warning.Lines(wrap(ScriptedCaution, width))...)
	}
	if used := outcome.Used; used != nil && used.Effort == session.OwnEffort {
		cautions = append([]string{"The server refused the effort that was set, so " + used.Model + " chose its own."}, cautions...)
	}
	for _, caution := range cautions {
		lines = append(lines, theme.Warning.Lines(text.Hang("! ", text.Clean(caution), width))...)
	}
	if outcome.Answers == nil {
		return lines
	}
	return slices.Concat(lines, []string{""}, Answers(theme, *outcome.Answers, width))
}

// Answers gives what is known of the optimum, and then of the strict claim.
func Answers(theme *themes.Theme, answers session.Answers, width int) []string {
	answer := func(mark, sentence string) []string { return text.Hang(mark+" ", text.Clean(sentence), width) }
	strictMark := kit.VerdictMark(theme, answers.Reformulation)
	keepsOptimum := answers.Optimum == session.OptimumKept || answers.Optimum == session.OptimumAgreed
	if answers.Claim == session.ClaimOptimum && keepsOptimum && answers.Reformulation.No() {
		// The claim that was asked holds, so a no to the other must not read as a failure.
		strictMark = theme.Muted.Render("·")
	}
	return slices.Concat(
		answer(kit.OptimumMark(theme, answers.Optimum), answers.OptimumText),
		answer(strictMark, answers.ReformulationText),
	)
}
