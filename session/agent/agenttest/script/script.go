// Package script describes what a scripted model does. It is apart from
// agenttest so that the stand-in CLI can share it and stay small.
package script

import "context"

// Step is one answer of the model. A step with no Write, Shell or Lean is the
// last, since a model that calls no tool has finished.
type Step struct {
	Think string
	Say   string

	Write *File
	Shell string
	Lean  *LeanCall

	// Status answers with this HTTP error and Say as its message, on every try.
	Status int

	// OutputTokens is what the answer is billed for. The default is 50.
	OutputTokens int64

	// Wait holds the answer back until it returns. Its context ends when the CLI
	// hangs up.
	Wait func(ctx context.Context) `json:"-"`

	// Only the stand-in CLI heeds the rest. Print and Complain are written as
	// they are to its output and its error output, and the script goes on. Exit
	// ends it with no closing event. Linger keeps it alive after its last step.
	Print    string
	Complain string
	Exit     *int
	Linger   bool
}

// File is a file's new text, by its path in the working directory.
type File struct{ Path, Text string }

// LeanCall calls a tool of the Lean MCP server.
type LeanCall struct {
	Tool string `json:"tool"`
	Path string `json:"file_path"`
	Line int    `json:"line,omitempty"`

	Query string `json:"query,omitempty"` // of a search, which has no Path
}
