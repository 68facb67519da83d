package transcript

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"flare/lean"
	"flare/session"
	"flare/themes"
	"flare/ui/text"
)

// Texts returns all that a step says, raw, for searching and copying.
func Texts(step *session.Step) []string {
	var texts []string
	for _, event := range []*session.Event{step.Event, step.Result, step.Effect} {
		switch {
		case event == nil:
		case event.Call != nil:
			texts = append(texts, event.Call.Name+" "+event.Call.Summary, event.Call.Input)
		case event.Result != nil:
			texts = append(texts, event.Result.Output)
		case event.Goals != nil:
			texts = append(texts, event.Goals.Goals...)
		case event.Diagnostics != nil:
			for _, item := range event.Diagnostics.Items {
				texts = append(texts, item.Message)
			}
		case event.Check != nil:
			texts = append(texts, event.Check.Name, event.Check.Detail)
		case event.Outcome != nil:
			texts = append(texts, event.Outcome.Reason)
		case event.Revision != nil:
			texts = append(texts, string(event.Revision.File), event.Revision.Unknown)
		case event.Exhibit != nil:
			texts = append(texts, Exhibit(themes.NoColour(), event.Exhibit, 100)...)
		default:
			texts = append(texts, event.Text)
			for _, item := range event.Plan {
				texts = append(texts, item.Text)
			}
		}
	}
	return slices.DeleteFunc(texts, func(s string) bool { return s == "" })
}

// detailBytes bounds what is laid out of one text. Copying gives the whole.
const detailBytes = 64 << 10

func wrap(s string, width int) []string {
	s = strings.TrimRight(s, "\n ")
	if s == "" {
		return nil
	}
	if rest := len(s) - detailBytes; rest > 0 {
		s = strings.ToValidUTF8(s[:detailBytes], "") + fmt.Sprintf("\n… and %d more bytes", rest)
	}
	return text.Wrap(text.Clean(s), width)
}

// Detail unfolds a step.
func Detail(theme *themes.Theme, step *session.Step, width int) []string {
	event := step.Event
	switch event.Kind {
	case session.KindThinking:
		return theme.Muted.Lines(wrap(event.Text, width))
	case session.KindPlan:
		return plan(theme, event.Plan, width)
	case session.KindToolCall:
		return call(theme, step, width)
	case session.KindRevision:
		version := step.File(event.Revision.File).Version
		return wrap(fmt.Sprintf("%s, revision %d, by %s.\n%s", version.File, version.Number, version.Author, version.Unknown), width)
	case session.KindGoals:
		return Goals(theme, event.Goals.Before, event.Goals.Goals, width)
	case session.KindDiagnostics:
		return append(wrap(event.Diagnostics.Incomplete, width), Diagnostics(theme, event.Diagnostics.Items, width)...)
	case session.KindCheck:
		return wrap(event.Check.Detail, width)
	case session.KindExhibit:
		return Exhibit(theme, event.Exhibit, width)
	}
	return wrap(strings.Join(Texts(step), "\n"), width)
}

func plan(theme *themes.Theme, items []session.PlanItem, width int) (lines []string) {
	for _, item := range items {
		box := theme.Muted.Render("[ ] ")
		if item.Done {
			box = theme.Good.Render("[x] ")
		} else if item.Active {
			box = theme.Accent.Render("[>] ")
		}
		lines = append(lines, text.Hang(box, text.Line(item.Text), width)...)
	}
	return lines
}

func call(theme *themes.Theme, step *session.Step, width int) []string {
	call := step.Event.Call
	lines := theme.Bold.Lines(wrap(call.Name+" "+call.Summary, width))
	if call.Input != call.Summary {
		lines = append(lines, wrap(call.Input, width)...)
	}
	switch {
	case step.Result == nil:
		return append(lines, theme.Muted.Render("── no result"))
	case step.Result.Result.Failed:
		lines = append(lines, theme.Bad.Render("── failed"))
	default:
		lines = append(lines, theme.Muted.Render("── result"))
	}
	if step.Effect != nil && step.Effect.Revision == nil {
		// Lean's answer reads better laid out than as the tool's JSON.
		if effect := Detail(theme, &session.Step{Event: step.Effect}, width); len(effect) > 0 {
			return append(lines, effect...)
		}
	}
	return append(lines, theme.Muted.Lines(wrap(step.Result.Result.Output, width))...)
}

// Exhibit lays out evidence such as a counterexample.
func Exhibit(theme *themes.Theme, exhibit *session.Exhibit, width int) []string {
	lines := theme.Heading.Lines(wrap(exhibit.Title, width))
	for _, section := range exhibit.Sections {
		lines = slices.Concat(lines, []string{""}, theme.Bold.Lines(wrap(section.Heading, width)), wrap(section.Text, width), pastable(section.Code, width), table(theme, section, width))
	}
	return lines
}

// pastable keeps each line as it is to be pasted, unless the pane is too narrow for it.
func pastable(source string, width int) []string {
	if source == "" {
		return nil
	}
	return strings.Split(ansi.Hardwrap(text.Clean(strings.TrimRight(source, "\n")), max(width, 2), true), "\n")
}

func table(theme *themes.Theme, section session.Section, width int) (lines []string) {
	var rows [][]string
	for _, row := range append([][]string{section.Header}, section.Rows...) {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = text.Line(cell)
		}
		if len(cells) > 0 {
			rows = append(rows, cells)
		}
	}
	for i, wrapped := range text.WrapTable(rows, "  ", width) {
		if i == 0 && len(section.Header) > 0 {
			theme.Muted.Lines(wrapped)
		}
		lines = append(lines, wrapped...)
	}
	return lines
}

// Checks lists the steps of a check with their evidence.
func Checks(theme *themes.Theme, checks []lean.Check, width int) (lines []string) {
	nameWidth := 0
	for _, check := range checks {
		nameWidth = max(nameWidth, text.Width(gist(check.Name)))
	}
	for _, check := range checks {
		head, detail := checkMark(theme, check.OK)+" "+text.Fit(gist(check.Name), nameWidth)+"  ", text.Clean(strings.TrimSpace(check.Detail))
		if text.Width(head) > width*2/5 {
			lines, head = append(lines, head), "    "
		}
		lines = append(lines, text.Hang(head, detail, width)...)
	}
	return lines
}
