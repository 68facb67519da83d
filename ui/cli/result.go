package cli

import (
	"fmt"
	"slices"
	"strings"

	"flare/session"
	"flare/themes"
	"flare/ui/text"
	"flare/ui/transcript"
	"flare/verify/review"
)

func (a *app) printResult(run *session.Run, timeline *session.Timeline, outcome session.Outcome, limits []string) {
	theme, width := themes.NoColour(), a.printWidth()
	moment := timeline.Now()
	for _, exhibit := range exhibitsToPrint(timeline, outcome) {
		a.println(append(transcript.Exhibit(theme, exhibit, width), "")...)
	}
	if len(moment.Checks) > 0 {
		a.println(append(transcript.Checks(theme, moment.Checks, width), "")...)
	}
	a.println(fmt.Sprintf("run          %s (%s, %s)", run.ID, text.Seconds(outcome.Seconds), text.Dollars(outcome.CostUSD)))
	if path := run.CertificatePath(outcome); path != "" {
		a.println("certificate  " + path)
	}
	cautions := limits
	if outcome.Verdict == session.Proved {
		cautions = slices.Concat(limits, review.Cautions(run))
	}
	if basis := review.Basis(run); basis != "" {
		outcome.Reason += " " + basis
	}
	lines := transcript.OutcomeWith(theme, run, outcome, cautions, width)
	lines[0] = run.Pair + "  " + lines[0]
	a.println("")
	a.println(lines...)
}

// exhibitsToPrint leaves out what the verdict has outdone, which stays in the run: an
// earlier or unasked counterexample, and all but the summary of a proof that algebra gave up.
func exhibitsToPrint(timeline *session.Timeline, outcome session.Outcome) (exhibits []*session.Exhibit) {
	givenUp := false
	for _, step := range timeline.Steps {
		switch exhibit := step.Event.Exhibit; {
		case step.Event.Kind == session.KindStage:
			givenUp = step.Event.Text == "algebra" && outcome.DecidedBy != "" && outcome.DecidedBy != "algebra"
		case exhibit == nil, givenUp && (outcome.Verdict.Certified() || outcome.Verdict.No()):
		case givenUp:
			exhibits = append(exhibits, &session.Exhibit{Title: exhibit.Title, Sections: exhibit.Sections[:min(1, len(exhibit.Sections))]})
		case isCounterexample(exhibit) && outcome.Verdict.Yes(): // to the claim that was not asked
		case isCounterexample(exhibit):
			exhibits = append(slices.DeleteFunc(exhibits, isCounterexample), exhibit)
		default:
			exhibits = append(exhibits, exhibit)
		}
	}
	return exhibits
}

func isCounterexample(exhibit *session.Exhibit) bool {
	return strings.HasPrefix(exhibit.Title, "Counterexample")
}
