// Package transcript words a run's steps, for the Run screen and for the
// commands that print them.
package transcript

import (
	"cmp"
	"fmt"
	"strings"

	"flare/lean"
	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
)

// FileName is a Lean file's short name.
func FileName(file lean.File) string {
	return text.Line(strings.TrimSuffix(strings.TrimSuffix(string(file), ".lean"), "/Formulation"))
}

// Place is a position as Lean prints it.
func Place(position lean.Position) string {
	return fmt.Sprintf("%d:%d", position.Line, position.Column)
}

// gistBytes bounds the text read for one line, which may be of many megabytes.
const gistBytes = 400

// gist returns the start of a text on one line.
func gist(s string) string {
	s = strings.TrimSpace(s)
	if len(s) > gistBytes {
		s = strings.ToValidUTF8(s[:gistBytes], "") + "…"
	}
	return text.Line(s)
}

// Line folds a step to one line, which starts with a mark for its kind.
func Line(theme *themes.Theme, step *session.Step) string {
	event := step.Shown()
	switch event.Kind {
	case session.KindStage:
		return theme.Heading.Render("§ " + gist(event.Text))
	case session.KindPrompt:
		return theme.Muted.Render("❯ prompt: " + gist(event.Text))
	case session.KindThinking:
		return theme.Muted.Render("… " + cmp.Or(gist(event.Text), "thinking"))
	case session.KindMessage:
		return theme.Accent.Render("» ") + gist(event.Text)
	case session.KindPlan:
		return planLine(theme, event.Plan)
	case session.KindToolCall:
		return callLine(theme, step)
	case session.KindToolResult:
		return theme.Muted.Render("← " + gist(event.Result.Output))
	case session.KindRevision:
		return revisionLine(theme, step.File(event.Revision.File).Version)
	case session.KindGoals:
		return goalsLine(theme, event.Goals)
	case session.KindDiagnostics:
		return diagnosticsLine(theme, event.Diagnostics)
	case session.KindNotice:
		return SeverityMark(theme, event.Severity) + " " + gist(event.Text)
	case session.KindCheck:
		return checkMark(theme, event.Check.OK) + " " + gist(event.Check.Name) + "  " + theme.Muted.Render(gist(event.Check.Detail))
	case session.KindExhibit:
		return theme.Accent.Render("◆ ") + gist(event.Exhibit.Title)
	case session.KindStageEnd:
		return theme.Muted.Render("└ stage: ") + kit.Badge(theme, *event.Outcome) + "  " + theme.Muted.Render(gist(event.Outcome.Reason))
	case session.KindEnd:
		return kit.Badge(theme, *event.Outcome) + "  " + theme.Muted.Render(gist(event.Outcome.Reason))
	case session.KindUsage:
		return theme.Muted.Render("· " + text.Compact(event.Usage.Total()) + " tokens")
	}
	return theme.Muted.Render("? event of unknown kind " + gist(string(event.Kind)))
}

// SeverityMark is the one-cell mark of a severity.
func SeverityMark(theme *themes.Theme, severity lean.Severity) string {
	switch severity {
	case lean.Error:
		return theme.Bad.Render("✗")
	case lean.Warning:
		return theme.Warning.Render("!")
	}
	return theme.Info.Render("i")
}

func checkMark(theme *themes.Theme, ok bool) string {
	if ok {
		return theme.Good.Render("✓")
	}
	return theme.Bad.Render("✗")
}

func planLine(theme *themes.Theme, plan []session.PlanItem) string {
	done, active := 0, ""
	for _, item := range plan {
		if item.Done {
			done++
		} else if item.Active {
			active = item.Text
		}
	}
	return theme.Info.Render("≡ ") + fmt.Sprintf("plan %d/%d  ", done, len(plan)) + theme.Muted.Render(gist(active))
}

func callLine(theme *themes.Theme, step *session.Step) string {
	call := step.Event.Call
	mark, name := "·", gist(call.Name)+" "
	switch call.Class {
	case session.ToolShell:
		mark, name = "$", ""
	case session.ToolEdit:
		mark = "✎"
	case session.ToolLean:
		mark, name = "λ", strings.TrimPrefix(name, "lean_")
	case session.ToolSubagent:
		mark, name = "↳", "subagent "
	}
	if step.Result != nil && step.Result.Result.Failed {
		return theme.Bad.Render(mark+" failed ") + name + theme.Muted.Render(gist(call.Summary))
	}
	return theme.Info.Render(mark+" ") + name + theme.Muted.Render(gist(call.Summary))
}

func revisionLine(theme *themes.Theme, version *session.Version) string {
	line := theme.Accent.Render("✎ ") + FileName(version.File) + theme.Muted.Render(fmt.Sprintf(" rev %d", version.Number))
	switch {
	case version.Unknown != "":
		return line + theme.Warning.Render(" text unknown")
	case version.Author == session.ByPerson:
		return line + theme.Accent.Render(" by a person")
	case version.Author == session.ByFlare:
		return line + theme.Muted.Render(" to start from")
	}
	return line
}

func goalsLine(theme *themes.Theme, goals *session.Goals) string {
	what, target := "no goal", ""
	if len(goals.Goals) > 0 {
		what, target = text.Count(len(goals.Goals), "goal"), lean.ParseGoal(goals.Goals[0]).Target
	} else if goals.Status == session.GoalsPending {
		what = "no answer"
	}
	return theme.Info.Render("⊢ ") + what + " at " + Place(goals.Position) + "  " + theme.Muted.Render(gist(target))
}

func diagnosticsLine(theme *themes.Theme, diagnostics *session.Diagnostics) string {
	name := " " + FileName(diagnostics.File)
	if errors := diagnostics.Count(lean.Error); errors > 0 {
		return theme.Bad.Render("✗ "+text.Count(errors, "error")) + " in" + name
	} else if diagnostics.Incomplete != "" {
		return theme.Warning.Render("? unchecked") + name + "  " + theme.Muted.Render(gist(diagnostics.Incomplete))
	} else if warnings := diagnostics.Count(lean.Warning); warnings > 0 {
		return theme.Warning.Render("! "+text.Count(warnings, "warning")) + " in" + name
	}
	return theme.Good.Render("✓ clean") + name
}

// HasError reports whether something went wrong at a step.
func HasError(step *session.Step) bool {
	event := step.Shown()
	return step.Result != nil && step.Result.Result.Failed ||
		event.Diagnostics != nil && event.Diagnostics.Count(lean.Error) > 0 ||
		event.Check != nil && !event.Check.OK ||
		event.Severity == lean.Error ||
		event.Outcome != nil && event.Outcome.State == session.Failed
}
