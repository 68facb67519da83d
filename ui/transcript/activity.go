package transcript

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"flare/lean"
	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
)

// How long a model may be silent before the header says so, and calls it stalled.
const (
	idleAfter    = 20 * time.Second
	stalledAfter = 2 * time.Minute
)

// Activity says what a live run is doing. Only a model's silence counts as idle:
// flare's own work, such as a search or a build, may be silent for minutes.
func Activity(theme *themes.Theme, timeline *session.Timeline, now time.Time) string {
	running := kit.Badge(theme, session.Outcome{State: session.Running})
	if work := ownWork(timeline); work != "" {
		const room = 24
		return running + " " + theme.Info.Render(kit.Spinner(now)) + " " + text.Cut(text.Line(work), room)
	}
	switch silent := now.Sub(timeline.LastActive()); {
	case silent >= stalledAfter:
		return theme.Warning.Render("● stalled " + text.Clock(silent))
	case silent >= idleAfter:
		return running + theme.Muted.Render(", idle "+text.Clock(silent))
	}
	return running
}

// ownWork names what flare itself is doing, or is "" while it waits for a model.
// A notice of the form "Topic: details" names it best.
func ownWork(timeline *session.Timeline) string {
	topic := ""
	for _, step := range slices.Backward(timeline.Steps) {
		event := step.Event
		switch event.Kind {
		case session.KindNotice:
			before, _, found := strings.Cut(event.Text, ": ")
			if found && topic == "" && event.Severity == lean.Information {
				topic = before
			}
		case session.KindDiagnostics, session.KindExhibit, session.KindStageEnd:
			// These may follow the work of either.
		case session.KindRevision:
			if event.Revision.Author == session.ByAgent {
				return ""
			}
		case session.KindStage:
			return cmp.Or(topic, event.Text)
		case session.KindCheck:
			return "checking"
		default:
			return ""
		}
	}
	return ""
}
