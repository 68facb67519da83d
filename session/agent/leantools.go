package agent

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"flare/lean"
	"flare/session"
)

// leanAnswer is the result of any tool of lean-lsp-mcp that flare reads.
type leanAnswer struct {
	Wrapped *leanAnswer `json:"result"`

	Success            *bool      `json:"success"`
	Items              []leanItem `json:"items"`
	FailedDependencies []string   `json:"failed_dependencies"`
	TimedOut           bool       `json:"timed_out"`
	Partial            bool       `json:"partial"`

	LineContext string     `json:"line_context"`
	Goals       []leanGoal `json:"goals"`
	GoalsBefore []leanGoal `json:"goals_before"`
	GoalsAfter  []leanGoal `json:"goals_after"`
	Status      string     `json:"status"`

	Output string `json:"output"`
}

// leanItem is a diagnostic, or an attempt with diagnostics of its own.
type leanItem struct {
	Severity string `json:"severity"`
	Message  string `json:"message"`
	Line     int    `json:"line"`
	Column   int    `json:"column"`

	Snippet     string     `json:"snippet"`
	Goals       []leanGoal `json:"goals"`
	Diagnostics []leanItem `json:"diagnostics"`
	TimedOut    bool       `json:"timed_out"`
}

// leanGoal is a goal's text, which the structured format puts in an object.
type leanGoal string

// UnmarshalJSON implements json.Unmarshaler.
func (g *leanGoal) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return decode(data, (*string)(g))
	}
	var structured struct{ Pretty, Goal string }
	err := decode(data, &structured)
	*g = leanGoal(cmp.Or(structured.Pretty, "⊢ "+structured.Goal))
	return err
}

func goalTexts(goals []leanGoal) []string {
	var texts []string
	for _, goal := range goals {
		texts = append(texts, clip(string(goal)))
	}
	return texts
}

// leanResult returns a Lean tool's output in a form to read, and the goals or
// diagnostics that it holds about a certificate's files.
func (p *Parser) leanResult(c *call, output string) (string, []session.Event) {
	answer := &leanAnswer{}
	if !json.Valid([]byte(output)) || decode([]byte(output), answer) != nil {
		return output, nil
	}
	answer = cmp.Or(answer.Wrapped, answer)
	file, ours := p.leanFile(c.args.file())
	var shown string
	var event session.Event
	switch {
	case c.name == "lean_diagnostic_messages" && answer.Success != nil:
		diagnostics := answer.diagnostics(file, &c.args)
		shown, event = showDiagnostics(diagnostics), session.Event{Kind: session.KindDiagnostics, Diagnostics: diagnostics}
	case c.name == "lean_goal" && (answer.Status != "" || answer.Goals != nil || answer.GoalsAfter != nil):
		goals := answer.goals(file, &c.args)
		shown, event = showGoals(goals), session.Event{Kind: session.KindGoals, Goals: goals}
	case c.name == "lean_multi_attempt" && len(answer.Items) > 0:
		return showAttempts(answer.Items), nil
	case c.name == "lean_build" && answer.Output != "":
		return answer.Output, p.buildDiagnostics(nil, answer.Output, "lean_build shows only the end of the build's log")
	default:
		return indented([]byte(output)), nil
	}
	if !ours {
		return shown, nil
	}
	return shown, []session.Event{event}
}

func (a *leanAnswer) diagnostics(file lean.File, args *arguments) *session.Diagnostics {
	diagnostics := &session.Diagnostics{File: file}
	failed := false
	for _, item := range a.Items {
		diagnostic := item.diagnostic(file)
		failed = failed || diagnostic.Severity == lean.Error
		diagnostics.Items = append(diagnostics.Items, diagnostic)
		if cause, ok := diagnostic.ImportCause(); ok {
			diagnostics.Incomplete = "an import failed to build: " + cause.String()
		}
	}
	switch {
	case diagnostics.Incomplete != "":
	case len(a.FailedDependencies) > 0:
		diagnostics.Incomplete = "an import failed to build: " + strings.Join(a.FailedDependencies, ", ")
	case a.TimedOut || a.Partial:
		diagnostics.Incomplete = "Lean had not finished the file"
	case args.StartLine > 1 || args.EndLine > 0 || args.Declaration != "":
		diagnostics.Incomplete = "the agent asked about a part of the file"
	case args.Severity != "" && args.Severity != "error":
		diagnostics.Incomplete = "the agent asked only for the severity " + args.Severity
	case !*a.Success && !failed:
		diagnostics.Incomplete = "Lean reported a failure with no message, as it does when imports are not built"
	}
	return diagnostics
}

// diagnostic converts from the server, which counts columns from 1.
func (item *leanItem) diagnostic(file lean.File) lean.Diagnostic {
	severity := lean.Severity(item.Severity)
	if severity != lean.Error && severity != lean.Warning {
		severity = lean.Information
	}
	return lean.Diagnostic{
		File: file, Severity: severity, Message: clip(item.Message),
		Start: lean.Position{Line: max(1, item.Line), Column: max(0, item.Column-1)},
	}
}

func (a *leanAnswer) goals(file lean.File, args *arguments) *session.Goals {
	goals := &session.Goals{
		File: file, Position: lean.Position{Line: args.Line, Column: args.Column - 1},
		Goals: goalTexts(append(a.Goals, a.GoalsAfter...)), Before: goalTexts(a.GoalsBefore),
	}
	if args.Column <= 0 {
		goals.Position.Column = utf8.RuneCountInString(a.LineContext) - utf8.RuneCountInString(strings.TrimLeft(a.LineContext, " \t"))
	}
	switch {
	case len(goals.Goals) > 0:
		goals.Status = session.GoalsOpen
	case a.Status == "complete":
		goals.Status = session.GoalsClosed
	case a.Status == "still_elaborating":
		goals.Status = session.GoalsPending
	default:
		goals.Status = session.GoalsNone
	}
	return goals
}

func showDiagnostic(d lean.Diagnostic) string {
	return fmt.Sprintf("%d:%d: %s: %s", d.Start.Line, d.Start.Column, d.Severity, d.Message)
}

func showDiagnostics(diagnostics *session.Diagnostics) string {
	var lines []string
	for _, item := range diagnostics.Items {
		lines = append(lines, showDiagnostic(item))
	}
	if diagnostics.Incomplete != "" {
		lines = append(lines, "Incomplete: "+diagnostics.Incomplete+".")
	}
	return cmp.Or(strings.Join(lines, "\n"), "No diagnostics.")
}

func showGoals(goals *session.Goals) string {
	after := strings.Join(goals.Goals, "\n\n")
	switch goals.Status {
	case session.GoalsClosed:
		after = "No goals are left."
	case session.GoalsPending:
		after = "Lean had not got this far."
	case session.GoalsNone:
		after = "No goals here."
	case session.GoalsOpen:
	}
	if len(goals.Before) == 0 {
		return after
	}
	return "Before the line:\n" + strings.Join(goals.Before, "\n\n") + "\n\nAfter it:\n" + after
}

func showAttempts(attempts []leanItem) string {
	var parts []string
	for _, attempt := range attempts {
		var lines []string
		for _, item := range attempt.Diagnostics {
			lines = append(lines, showDiagnostic(item.diagnostic("")))
		}
		if attempt.TimedOut {
			lines = append(lines, "timed out")
		}
		lines = append(lines, goalTexts(attempt.Goals)...)
		parts = append(parts, attempt.Snippet+"\n"+prefixed("    ", cmp.Or(strings.Join(lines, "\n"), "no goals, no messages")))
	}
	return strings.Join(parts, "\n")
}
