package lean

import (
	"context"
	"errors"
	"io"
)

// Workspace is a folder in which Lean's tools can run, in a container or not.
// Paths are relative to the folder and use slashes.
type Workspace interface {
	// Dir is the folder's absolute path, as the commands see it.
	Dir() string

	// Write creates or replaces files, and the folders that they need.
	Write(ctx context.Context, files map[string][]byte) error

	// Read returns a regular file of at most limit bytes. A missing file gives
	// fs.ErrNotExist, and a link or any other kind of file ErrNotRegular.
	Read(ctx context.Context, path string, limit int64) ([]byte, error)

	// Run waits for a command and returns its exit code. The error is for a
	// command that could not be run or followed to its end. When ctx ends, the
	// command is killed and the error is the context's.
	Run(ctx context.Context, command Command) (exitCode int, err error)
}

// Command is a program to run in a Workspace, with no shell in between.
type Command struct {
	Args   []string
	Env    []string  // NAME=value, added to the workspace's own
	Stdin  io.Reader // nil for none
	Stdout io.Writer // nil to discard
	Stderr io.Writer // nil to discard

	// Tethered makes a sandbox kill the command if flare dies or loses touch.
	Tethered bool
}

// The ways in which Workspace.Read refuses a file that exists.
var (
	ErrNotRegular = errors.New("not a regular file")
	ErrTooLarge   = errors.New("file is too large")
)
