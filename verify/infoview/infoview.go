// Package infoview gives Lean's goals and diagnostics at a cursor, as an editor's
// infoview does, without ever making its caller wait.
package infoview

import (
	"fmt"
	"strings"

	"flare/lean"
)

// Query is a cursor in one revision of a run's files.
type Query struct {
	// Run is the folder in which answers are kept and looked up. It is empty for
	// files that belong to no run, or to one that must stay unchanged.
	Run string

	Sources  lean.Sources // a missing file counts as empty
	File     lean.File
	Position lean.Position
}

// Status says how far an answer has come.
type Status string

// The statuses. Only Ready and Unavailable are the last of their query, and a
// crash can follow Ready.
const (
	Starting    Status = "starting"
	Processing  Status = "processing"
	Ready       Status = "ready"
	TimedOut    Status = "timed out" // Lean is silent; a late answer is still taken
	Restarting  Status = "restarting"
	Unavailable Status = "unavailable"
)

// Update is all that is known about a query, and replaces the updates before it.
// Its texts come from Lean, and must be cleaned for a terminal.
type Update struct {
	Query  Query
	Status Status
	Detail string // the reason for the status, or what Lean is doing

	// Line is the first line that Lean has not finished, while it is processing.
	Line int

	Goals *Goals // nil until known

	// Checked says that Diagnostics is Lean's last word on this text. Without it
	// the list is empty, which does not mean that the file is clean. The error in
	// a broken import is listed too, under its own file.
	Checked     bool
	Diagnostics []lean.Diagnostic

	// Kept says that the whole answer is an earlier one, for the same text.
	Kept bool
}

// Goals is the state at a cursor, each goal as Lean prints it.
type Goals struct {
	// InProof says that the cursor is in a tactic proof. With it, an empty Open
	// means that no goal is left at this point.
	InProof bool     `json:"in_proof,omitempty"`
	Open    []string `json:"open,omitempty"`

	// Before holds the goals before the last tactic that changed them, if any.
	Before []string `json:"before,omitempty"`

	// Term is the expected type of the term at the cursor, if there is one.
	Term string `json:"term,omitempty"`
}

// Answers reports whether the update holds for a query. One that was on its way
// when the cursor moved does not.
func (u Update) Answers(q Query) bool {
	return u.Query.Position == q.Position && u.SameText(q)
}

// SameText reports whether the update's diagnostics hold for a query, wherever
// its cursor is.
func (u Update) SameText(q Query) bool {
	return u.Query.File == q.File && u.Query.Sources[q.File] == q.Sources[q.File] && u.Query.imports() == q.imports()
}

// imports holds the texts of the formulations on which the query's file depends.
func (q Query) imports() (texts [2]string) {
	for i, file := range []lean.File{lean.FileA, lean.FileB} {
		if file != q.File && (q.File == lean.FileProof || strings.Contains(q.Sources[q.File], file.Module())) {
			texts[i] = q.Sources[file]
		}
	}
	return texts
}

// version is a hash of all that Lean's answers about the query's file depend on.
func (q Query) version() string {
	imports := q.imports()
	return lean.Hash(fmt.Sprintln(q.File, lean.Hash(q.Sources[q.File]), lean.Hash(imports[0]), lean.Hash(imports[1])))
}
