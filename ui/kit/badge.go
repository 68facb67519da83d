package kit

import (
	"slices"
	"strings"
	"time"

	"flare/session"
	"flare/themes"
	"flare/ui/text"
	"flare/verify/review"
)

// Badge gives a run's verdict, or its state if it has none, as a mark and a
// word. Only a certificate gets ✓ or ✗.
func Badge(theme *themes.Theme, outcome session.Outcome) string {
	if outcome.State == session.Done && outcome.Verdict == "" && outcome.Claimed != "" {
		return theme.Warning.Render("? claimed")
	}
	mark, ink := "?", theme.Warning
	switch outcome.State {
	case session.Running:
		mark, ink = "●", theme.Info
	case session.Failed:
		mark, ink = "!", theme.Bad
	case session.Canceled, session.Interrupted:
		mark = "■"
	case session.Edited:
		mark = "✎"
	}
	if outcome.State != session.Done || outcome.Verdict == "" {
		return ink.Render(mark + " " + text.Line(string(outcome.State)))
	}
	mark, ink = verdictMark(theme, outcome.Verdict)
	return ink.Render(mark + " " + text.Line(string(outcome.Verdict)))
}

// Verdict is Badge, and after a proof the kind of its certificate.
func Verdict(theme *themes.Theme, outcome session.Outcome) string {
	badge := Badge(theme, outcome)
	switch {
	case outcome.State != session.Done || outcome.Verdict != session.Proved:
		return badge
	case review.RestsOnLean(outcome):
		return badge + theme.Good.Render(" in Lean")
	}
	return badge + theme.Good.Render(" by algebra")
}

// Spinner is one cell that turns with the clock.
func Spinner(now time.Time) string {
	frames := []rune("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏")
	return string(frames[now.Nanosecond()/int(100*time.Millisecond)])
}

func verdictMark(theme *themes.Theme, verdict session.Verdict) (string, themes.Ink) {
	switch verdict {
	case session.Proved:
		return "✓", theme.Good
	case session.Refuted:
		return "✗", theme.Bad
	case session.Likely:
		return "~", theme.Good
	case session.Unlikely:
		return "~", theme.Bad
	}
	return "?", theme.Warning
}

// VerdictMark is the mark of a verdict's Badge alone.
func VerdictMark(theme *themes.Theme, verdict session.Verdict) string {
	mark, ink := verdictMark(theme, verdict)
	return ink.Render(mark)
}

// OptimumMark is the mark of what is known of the optimum.
func OptimumMark(theme *themes.Theme, optimum session.Optimum) string {
	switch optimum {
	case session.OptimumKept:
		return VerdictMark(theme, session.Proved)
	case session.OptimumChanged:
		return VerdictMark(theme, session.Refuted)
	case session.OptimumAgreed:
		return VerdictMark(theme, session.Likely)
	}
	return VerdictMark(theme, session.Inconclusive)
}

// ReviewBadge gives a run's review in a word, or "" if it has had none.
func ReviewBadge(theme *themes.Theme, summary session.Summary) string {
	switch {
	case summary.Review != nil && summary.Review.Kind == session.Accepted:
		return theme.Good.Render("accepted")
	case summary.Review != nil:
		return theme.Bad.Render("rejected")
	case summary.Voided != nil:
		return theme.Muted.Render("review void")
	}
	return ""
}

// ScriptedBadge labels a scripted run, and is "" for any other.
func ScriptedBadge(theme *themes.Theme, run *session.Run) string {
	if !run.Scripted {
		return ""
	}
	return theme.Warning.Render("scripted")
}

// OutdatedBadge labels a run of a pair whose files have changed since.
func OutdatedBadge(theme *themes.Theme, outdated bool) string {
	if !outdated {
		return ""
	}
	return theme.Warning.Render("outdated")
}

// Dotted joins the parts that are not empty with " · ".
func Dotted(theme *themes.Theme, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), theme.Muted.Render(" · "))
}
