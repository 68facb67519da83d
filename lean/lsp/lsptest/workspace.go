package lsptest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"flare/lean"
)

// Workspace is a folder in which any command is the server, within this process.
type Workspace struct {
	dir    string
	killed chan struct{}

	// Serve, if set, takes the stand-in's place.
	Serve func(in io.Reader, out io.Writer)
}

// NewWorkspace returns a workspace in a folder that exists.
func NewWorkspace(dir string) *Workspace { return &Workspace{dir: dir, killed: make(chan struct{})} }

// Kill ends the server as a signal would. Call it once.
func (w *Workspace) Kill() { close(w.killed) }

// Dir implements lean.Workspace.
func (w *Workspace) Dir() string { return w.dir }

// Write implements lean.Workspace.
func (w *Workspace) Write(_ context.Context, files map[string][]byte) error {
	for name, text := range files {
		path := filepath.Join(w.dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, text, 0o644)); err != nil {
			return err
		}
	}
	return nil
}

// Read is not supported: a client of the server has no need of it.
func (w *Workspace) Read(context.Context, string, int64) ([]byte, error) {
	return nil, errors.ErrUnsupported
}

// Run implements lean.Workspace.
func (w *Workspace) Run(ctx context.Context, command lean.Command) (int, error) {
	serve := w.Serve
	if serve == nil {
		serve = Server{Dir: w.dir}.Serve
	}
	ended := make(chan struct{})
	go func() {
		serve(command.Stdin, command.Stdout)
		close(ended)
	}()
	select {
	case <-ended:
		return 0, nil
	case <-w.killed:
		fmt.Fprintln(command.Stderr, "Killed")
		return 137, nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}
