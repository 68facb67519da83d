package kit

import (
	"slices"
	"strings"

	"flare/session"
	"flare/themes"
	"flare/ui/text"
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
	switch outcome.Verdict {
	case session.Proved:
		mark, ink = "✓", theme.Good
	case session.Refuted:
		mark, ink = "✗", theme.Bad
	case session.Likely:
		mark, ink = "~", theme.Good
	case session.Unlikely:
		mark, ink = "~", theme.Bad
	}
	return ink.Render(mark + " " + text.Line(string(outcome.Verdict)))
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
