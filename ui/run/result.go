package run

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/session"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
	"flare/verify/review"
)

// resultLines gives the verdict as it stood at the selected step, with its evidence.
func (s *Screen) resultLines(width int) []string {
	theme, moment := s.env.Theme, s.moment()
	var lines []string
	switch step := s.step(); {
	case s.atEnd() && s.summary.State != session.Running && s.source.loaded:
		lines = transcript.OutcomeWith(theme, s.run, s.summary.Outcome, s.cautions, width)
		lines = append(lines, s.reviewLines(width)...)
	case step != nil && step.Event.Outcome != nil:
		lines = transcript.Outcome(theme, s.run, *step.Event.Outcome, width)
	default:
		lines = []string{theme.Muted.Render("No verdict yet at this step.")}
	}
	lines = append(lines, s.agreementLines(width)...)
	if len(moment.Checks) > 0 && len(moment.Exhibits) == 0 {
		lines = slices.Concat(lines, []string{""}, transcript.Checks(theme, moment.Checks, width))
	}
	for _, exhibit := range review.Exhibits(s.timeline.Steps[:min(s.steps.selected+1, len(s.timeline.Steps))]) {
		lines = slices.Concat(lines, []string{""}, transcript.Exhibit(theme, exhibit, width))
	}
	if len(moment.Checks) > 0 && len(moment.Exhibits) > 0 {
		lines = slices.Concat(lines, []string{"", theme.Bold.Render("Checks")}, transcript.Checks(theme, moment.Checks, width))
	}
	return lines
}

func (s *Screen) reviewLines(width int) []string {
	theme := s.env.Theme
	decision := cmp.Or(s.summary.Review, s.summary.Voided)
	if decision == nil {
		return nil
	}
	said := fmt.Sprintf("by %s on %s", decision.By, decision.At.Local().Format("2 Jan 15:04"))
	if decision == s.summary.Voided {
		said = fmt.Sprintf("as the files have changed since it was %s %s", decision.Kind, said)
	}
	if decision.Unaudited+decision.Flagged > 0 {
		said += fmt.Sprintf(", with %s unaudited and %d flagged", text.Count(decision.Unaudited, "row"), decision.Flagged)
	}
	if decision.ComputedRows > 0 {
		said += fmt.Sprintf(", with %s computed and not read", text.Count(decision.ComputedRows, "row"))
	}
	if decision.Note != "" {
		said += ": " + decision.Note
	}
	return append([]string{""}, text.Hang(kit.ReviewBadge(theme, s.summary)+" ", text.Clean(said), width)...)
}

// summaryLines says what the run is, and where its time and money went.
func (s *Screen) summaryLines(width int) []string {
	theme, run := s.env.Theme, s.run
	lines := append(transcript.Spending(theme, run, s.timeline, width), "")
	locked := make([]string, len(run.Locked))
	for i, file := range run.Locked {
		locked[i] = string(file)
	}
	for _, fact := range [][2]string{
		{"run", run.ID}, {"method", strings.Join(transcript.Describe(run), ", ")}, {"rerun of", run.Parent}, {"note", run.Note},
		{"locked", strings.Join(locked, ", ")}, {"batch", run.Batch}, {"origin", run.Origin},
	} {
		if fact[1] != "" {
			lines = append(lines, text.Hang(theme.Muted.Render(text.Fit(fact[0], 10)), text.Clean(fact[1]), width)...)
		}
	}
	return lines
}
