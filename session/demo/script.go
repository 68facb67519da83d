package demo

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"flare/lean"
	"flare/session"
)

// script collects the demo's events, and keeps its clock, files and usage.
type script struct {
	events   []session.Event
	now      time.Time
	subagent string
	calls    int
	files    lean.Sources
	tokens   session.Tokens
	context  int64
}

func (s *script) after(seconds float64, event session.Event) {
	s.now = s.now.Add(time.Duration(seconds * float64(time.Second)))
	event.At, event.Subagent = s.now, s.subagent
	s.events = append(s.events, event)
}

// produce adds an event of the model's, which takes time and tokens by its size.
func (s *script) produce(text string, event session.Event) {
	const bytesPerToken, tokensPerSecond, overhead = 3, 45, 60
	output := int64(len(text)/bytesPerToken + overhead)
	s.after(float64(output)/tokensPerSecond, event)
	s.tokens = s.tokens.Plus(session.Tokens{Input: 2 * output, CacheRead: s.context, Output: output})
	s.context += 3 * output
	s.after(0, session.Event{Kind: session.KindUsage, Usage: new(session.Prices(nil).Bill("claude-opus-5", s.tokens))})
}

func (s *script) think(text string) {
	s.produce(text+text, session.Event{Kind: session.KindThinking, Text: text})
}

func (s *script) say(text string) {
	s.produce(text, session.Event{Kind: session.KindMessage, Text: text})
}

func (s *script) plan(done int, items ...string) {
	plan := make([]session.PlanItem, len(items))
	for i, text := range items {
		plan[i] = session.PlanItem{Text: text, Done: i < done, Active: i == done}
	}
	s.produce("", session.Event{Kind: session.KindPlan, Plan: plan})
}

func (s *script) start(class session.ToolClass, name, summary, input string) string {
	s.calls++
	id := fmt.Sprint("demo_", s.calls)
	s.produce(input, session.Event{Kind: session.KindToolCall, Call: &session.ToolCall{ID: id, Name: name, Class: class, Summary: summary, Input: input}})
	return id
}

func (s *script) end(id string, seconds float64, output string) {
	s.after(seconds, session.Event{Kind: session.KindToolResult, Result: &session.ToolResult{ID: id, Output: output}})
}

func (s *script) read(name, text string) {
	s.end(s.start(session.ToolRead, "Read", name, ""), 0.1, text)
}

func (s *script) revise(file lean.File, text string) {
	s.files[file] = text
	s.after(0, session.Revise(file, session.ByAgent, text))
}

func (s *script) write(file lean.File, text string) {
	s.end(s.start(session.ToolEdit, "Write", string(file), text), 0.1, "The file is written.")
	s.revise(file, text)
}

func (s *script) edit(old, with string) {
	input := "- " + strings.ReplaceAll(old, "\n", "\n- ") + "\n+ " + strings.ReplaceAll(with, "\n", "\n+ ")
	s.end(s.start(session.ToolEdit, "Edit", string(lean.FileProof), input), 0.1, "The file is updated.")
	s.revise(lean.FileProof, strings.Replace(s.files[lean.FileProof], old, with, 1))
}

// message is a diagnostic at the first place where a text stands.
type message struct {
	at       string
	severity lean.Severity
	text     string
}

func (s *script) position(file lean.File, text string) lean.Position {
	before, _, _ := strings.Cut(s.files[file], text)
	return lean.Position{Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:])}
}

func (s *script) diagnose(file lean.File, seconds float64, messages ...message) {
	diagnostics := &session.Diagnostics{File: file}
	var lines []string
	for _, m := range messages {
		item := lean.Diagnostic{File: file, Start: s.position(file, m.at), Severity: m.severity, Message: m.text}
		diagnostics.Items = append(diagnostics.Items, item)
		lines = append(lines, fmt.Sprintf("%d:%d: %s: %s", item.Start.Line, item.Start.Column, m.severity, m.text))
	}
	s.end(s.start(session.ToolLean, "lean_diagnostic_messages", string(file), ""), seconds, cmp.Or(strings.Join(lines, "\n"), "No diagnostics."))
	s.after(0, session.Event{Kind: session.KindDiagnostics, Diagnostics: diagnostics})
}

func (s *script) goals(at string, before []string, after ...string) {
	goals := &session.Goals{File: lean.FileProof, Position: s.position(lean.FileProof, at), Before: before, Goals: after, Status: session.GoalsOpen}
	summary := fmt.Sprintf("%s:%d", lean.FileProof, goals.Position.Line)
	s.end(s.start(session.ToolLean, "lean_goal", summary, ""), 1.5, strings.Join(after, "\n\n"))
	s.after(0, session.Event{Kind: session.KindGoals, Goals: goals})
}
