package transcript

import (
	"strings"

	"flare/lean"
	"flare/themes"
	"flare/ui/code"
	"flare/ui/text"
)

// Goals lays out a proof state as an infoview does. A first cell of + marks what
// the last tactic added, ~ what it changed and - what it removed.
func Goals(theme *themes.Theme, before, after []string, width int) (lines []string) {
	if len(after) > 1 {
		lines = append(lines, theme.Muted.Render(" "+text.Count(len(after), "goal")))
	}
	for i, goal := range lean.CompareGoals(before, after) {
		if i > 0 {
			lines = append(lines, "")
		}
		if goal.Case != "" {
			lines = append(lines, " "+theme.Muted.Render("case ")+theme.Bold.Render(text.Line(goal.Case)))
		}
		for _, gone := range goal.Removed {
			lines = append(lines, theme.Muted.Lines(text.Hang("-", text.Clean(gone.String()), width))...)
		}
		for _, hypothesis := range goal.Hypotheses {
			lines = append(lines, hypothesisLines(theme, hypothesis, width)...)
		}
		mark := " "
		if goal.TargetChanged {
			mark = theme.Warning.Render("~")
		}
		lines = append(lines, text.Hang(mark+theme.Heading.Render(text.Line(goal.Turnstile))+" ", text.Clean(goal.Target), width)...)
	}
	return lines
}

func hypothesisLines(theme *themes.Theme, hypothesis lean.Hypothesis, width int) []string {
	mark := " "
	switch hypothesis.Change {
	case lean.Added:
		mark = theme.Good.Render("+")
	case lean.Changed:
		mark = theme.Warning.Render("~")
	}
	lines := text.Hang(" ", text.Clean(hypothesis.String()), width-1)
	lines[0] = lines[0][1:]
	for i, line := range lines {
		names, rest, named := strings.Cut(line, " : ")
		switch {
		case i > 0 || !named:
			line = code.Lean(line).Line(theme, 0)
		case strings.Contains(names, "✝"):
			line = theme.Muted.Render(names+" : ") + code.Lean(rest).Line(theme, 0)
		default:
			line = theme.Info.Render(names) + " : " + code.Lean(rest).Line(theme, 0)
		}
		lines[i], mark = mark+line, " "
	}
	return lines
}

// Diagnostics lays out Lean's messages whole. A failed import is led by the
// file and line that caused it.
func Diagnostics(theme *themes.Theme, items []lean.Diagnostic, width int) (lines []string) {
	for _, item := range items {
		message := item.Message
		if cause, ok := item.ImportCause(); ok {
			message = "an import fails at " + cause.String() + "\n" + message
		}
		place := Place(item.Start)
		if item.File != "" && item.File != lean.FileProof {
			place = FileName(item.File) + " " + place
		}
		if wrapped := wrap(place+" "+message, width-2); len(wrapped) > 0 {
			lines = append(lines, SeverityMark(theme, item.Severity)+" "+strings.Replace(wrapped[0], place, theme.Muted.Render(place), 1))
			for _, line := range wrapped[1:] {
				lines = append(lines, "  "+line)
			}
		}
	}
	return lines
}
