// Package python runs a modeler's script with their own interpreter, and captures
// the model where the script would solve it. The Python side is in shim/.
//
// The script runs unconfined. Interpreters are kept between calls, so that the
// libraries are imported once. One ends when it has been idle for a while, at
// Shutdown, or when this process dies.
package python

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"flare/dataset/snippet"
	"flare/milp"
)

// Request is one run of a script.
type Request struct {
	Interpreter string

	// File is where the script finds its data and modules. Source is what runs,
	// whatever the file holds.
	File, Source string

	// Time starts once the libraries that the script names have been imported.
	Time   time.Duration
	Memory int64 // in bytes; it holds on Linux only
}

// Captured is the model that a run has built.
type Captured struct {
	// Model has, as the Source of each row, the script's line that added it, or -1.
	Model *milp.Model

	// Solved is false if the model was taken at the script's end.
	Solved bool

	// Inexact names the first number that may hold a rounding error, if any does.
	Inexact string
}

// request and reply are script.Request and state.Reply of the shim.
type request struct {
	File   string `json:"file"`
	Source string `json:"source"`
	Start  string `json:"start"`
	Memory int64  `json:"memory"`
}

type reply struct {
	Model   *wireModel
	Solved  bool
	Line    int
	Failure *failure
}

type failure struct {
	Cause   string
	Line    int
	Message string
}

// Error is a script that gave no model. It wraps snippet.ErrAssertion,
// snippet.ErrUnsupported or snippet.ErrLimit, if it is one of those.
type Error struct {
	File    string
	Line    int // 0 if none is to blame
	Message string

	kind error
}

func (e *Error) Error() string { return place(e.File, e.Line) + ": " + e.Message }

func (e *Error) Unwrap() error { return e.kind }

func place(file string, line int) string {
	if line <= 0 {
		return file
	}
	return fmt.Sprintf("%s:%d", file, line)
}

var kinds = map[string]error{
	"assertion":   snippet.ErrAssertion,
	"unsupported": snippet.ErrUnsupported,
	"limit":       snippet.ErrLimit,
}

// Capture runs the script in a clean state. It is safe for concurrent use.
func Capture(ctx context.Context, r Request) (*Captured, error) {
	folder, err := resolved(filepath.Dir(r.File))
	if err != nil {
		return nil, err
	}
	asked := request{File: filepath.Join(folder, filepath.Base(r.File)), Source: r.Source, Start: folder, Memory: r.Memory}
	answer, err := interpreters.ask(ctx, r.Interpreter, asked, r.Time)
	if err == nil && answer.Failure != nil && answer.Failure.Cause == "missing-file" {
		// Its author may run it from the current folder, and not from its own.
		if asked.Start, _ = resolved("."); asked.Start != folder && asked.Start != "" {
			answer, err = interpreters.ask(ctx, r.Interpreter, asked, r.Time)
		}
	}
	switch {
	case errors.Is(err, errTooSlow):
		message := fmt.Sprintf("the script has built no model after %s; look for an endless loop, or use a smaller instance", r.Time)
		return nil, &Error{File: r.File, Message: message, kind: snippet.ErrLimit}
	case err != nil:
		return nil, err
	case answer.Failure != nil:
		return nil, &Error{File: r.File, Line: answer.Failure.Line, Message: answer.Failure.Message, kind: kinds[answer.Failure.Cause]}
	}
	c := converter{file: r.File, solveLine: answer.Line}
	if err := c.convert(answer.Model); err != nil {
		return nil, err
	}
	return &Captured{Model: &c.model, Solved: answer.Solved, Inexact: c.inexact}, nil
}

// resolved follows the links in a folder's path, if the folder still exists.
func resolved(folder string) (string, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	followed, err := filepath.EvalSymlinks(folder)
	if errors.Is(err, os.ErrNotExist) {
		return folder, nil
	}
	return followed, err
}
