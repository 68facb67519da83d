// Package session stores a run as a folder of append-only logs, and folds its
// events into the state at any step.
package session

import (
	"slices"
	"time"

	"flare/lean"
)

// Kind says which fields of an Event are set. A reader keeps kinds that it
// does not know, and shows them as such.
type Kind string

// The kinds of event, each with the fields that it uses.
const (
	KindStage       Kind = "stage"       // Text: the method or step that starts here
	KindPrompt      Kind = "prompt"      // Text: what a model was told
	KindThinking    Kind = "thinking"    // Text
	KindMessage     Kind = "message"     // Text: what a model said
	KindPlan        Kind = "plan"        // Plan: the whole list as it now stands
	KindToolCall    Kind = "tool_call"   // Call
	KindToolResult  Kind = "tool_result" // Result
	KindRevision    Kind = "revision"    // Revision
	KindGoals       Kind = "goals"       // Goals
	KindDiagnostics Kind = "diagnostics" // Diagnostics
	KindUsage       Kind = "usage"       // Usage: the running total of the current stage
	KindNotice      Kind = "notice"      // Text, Severity, perhaps Used: a word from flare or from the harness
	KindCheck       Kind = "check"       // Check
	KindExhibit     Kind = "exhibit"     // Exhibit
	KindStageEnd    Kind = "stage_end"   // Outcome: of one stage of several
	KindEnd         Kind = "end"         // Outcome: of the run; a later check adds another
)

// Event is one line of events.jsonl.
type Event struct {
	Kind Kind      `json:"kind"`
	At   time.Time `json:"at,omitzero"` // zero where a raw stream has no clock

	// Subagent is the id of the tool call within which a subagent did this.
	Subagent string `json:"subagent,omitempty"`

	Text        string        `json:"text,omitempty"`
	Severity    lean.Severity `json:"severity,omitempty"`
	Plan        []PlanItem    `json:"plan,omitempty"`
	Call        *ToolCall     `json:"call,omitempty"`
	Result      *ToolResult   `json:"result,omitempty"`
	Revision    *Revision     `json:"revision,omitempty"`
	Goals       *Goals        `json:"goals,omitempty"`
	Diagnostics *Diagnostics  `json:"diagnostics,omitempty"`
	Usage       *Usage        `json:"usage,omitempty"`
	Check       *lean.Check   `json:"check,omitempty"`
	Exhibit     *Exhibit      `json:"exhibit,omitempty"`
	Outcome     *Outcome      `json:"outcome,omitempty"`
	Used        *ModelUse     `json:"used,omitempty"`
}

// complete reports whether the event has the field that its kind needs.
func (e *Event) complete() bool {
	switch e.Kind {
	case KindToolCall:
		return e.Call != nil
	case KindToolResult:
		return e.Result != nil
	case KindRevision:
		return e.Revision != nil && slices.Contains(lean.Files(), e.Revision.File)
	case KindGoals:
		return e.Goals != nil
	case KindDiagnostics:
		return e.Diagnostics != nil
	case KindUsage:
		return e.Usage != nil
	case KindCheck:
		return e.Check != nil
	case KindExhibit:
		return e.Exhibit != nil
	case KindStageEnd, KindEnd:
		return e.Outcome != nil
	}
	return e.Kind != ""
}

// Notice returns an event in which flare speaks.
func Notice(severity lean.Severity, text string) Event {
	return Event{Kind: KindNotice, Severity: severity, Text: text}
}

// PlanItem is one entry of an agent's to-do list.
type PlanItem struct {
	Text   string `json:"text"`
	Active bool   `json:"active,omitempty"`
	Done   bool   `json:"done,omitempty"`
}

// ToolClass groups the tools of all harnesses by what they do.
type ToolClass string

// The classes of tool.
const (
	ToolRead     ToolClass = "read" // searches of the file system too
	ToolEdit     ToolClass = "edit"
	ToolShell    ToolClass = "shell"
	ToolLean     ToolClass = "lean" // the Lean MCP server
	ToolPlan     ToolClass = "plan"
	ToolSubagent ToolClass = "subagent"
	ToolOther    ToolClass = "other"
)

// ToolCall is the start of a call.
type ToolCall struct {
	ID      string    `json:"id"`
	Name    string    `json:"name"` // without an MCP prefix, such as "lean_goal"
	Class   ToolClass `json:"class"`
	Summary string    `json:"summary,omitempty"` // one line: the path, the command or the position
	Input   string    `json:"input,omitempty"`   // the arguments, laid out for reading
}

// ToolResult is the end of the call with the same ID.
type ToolResult struct {
	ID     string `json:"id"`
	Output string `json:"output,omitempty"`
	Failed bool   `json:"failed,omitempty"`
}

// Goals is the proof state that Lean gave for a position.
type Goals struct {
	File     lean.File     `json:"file"`
	Position lean.Position `json:"position"`
	Goals    []string      `json:"goals"`            // each as Lean prints it
	Before   []string      `json:"before,omitempty"` // before the line, when a whole line was asked for
	Status   GoalStatus    `json:"status"`
}

// GoalStatus tells apart the reasons for an empty list of goals.
type GoalStatus string

// The statuses of Goals.
const (
	GoalsOpen    GoalStatus = "open"
	GoalsClosed  GoalStatus = "closed"  // Lean said that no goal is left here
	GoalsNone    GoalStatus = "none"    // no proof state here, or Lean did not say which
	GoalsPending GoalStatus = "pending" // Lean had not got this far
)

// Diagnostics is what Lean said about a file as it then stood. It replaces
// the earlier ones for that file.
type Diagnostics struct {
	File  lean.File         `json:"file"`
	Items []lean.Diagnostic `json:"items"`

	// Incomplete says why Items may not be all, such as a failed import. With
	// it, an empty list does not mean a clean file.
	Incomplete string `json:"incomplete,omitempty"`
}

// Count returns the number of items of a severity.
func (d *Diagnostics) Count(severity lean.Severity) (count int) {
	for _, item := range d.Items {
		if item.Severity == severity {
			count++
		}
	}
	return count
}

// Exhibit is evidence laid out for a person, such as a counterexample.
type Exhibit struct {
	Title    string    `json:"title"`
	Sections []Section `json:"sections"`
}

// Section is a part of an Exhibit: a heading, then text, then a table. Each is
// optional, and all are plain text.
type Section struct {
	Heading string     `json:"heading,omitempty"`
	Text    string     `json:"text,omitempty"`
	Code    string     `json:"code,omitempty"` // Python to paste, which is never wrapped
	Header  []string   `json:"header,omitempty"`
	Rows    [][]string `json:"rows,omitempty"`
}
