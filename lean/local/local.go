// Package local runs Lean on this machine, in a temporary folder that borrows
// the toolchain and the built packages of one of the user's Lake projects.
// Nothing confines it: a Lean file can run code with the user's rights.
package local

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"flare/lean"
	"flare/lean/project"
)

// Workspace is a temporary Lake project, ready for "lake serve" or a check.
// It needs no project.Prepare.
type Workspace struct {
	toolchain *Toolchain
	temporary string // holds the project, and the home folder of its commands
	root      *os.Root
}

// Open makes a workspace on the toolchain of the Lake project in dir.
func Open(ctx context.Context, dir string, getenv func(name string) string) (*Workspace, error) {
	toolchain, err := Find(dir, getenv)
	if err != nil {
		return nil, err
	}
	return toolchain.Open(ctx)
}

// Open makes a workspace, which the caller closes.
func (t *Toolchain) Open(ctx context.Context) (*Workspace, error) {
	temporary, err := os.MkdirTemp("", "flare-lean-")
	if err != nil {
		return nil, fmt.Errorf("make a folder for Lean: %w", err)
	}
	w := &Workspace{toolchain: t, temporary: temporary}
	if err := w.fill(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("make a folder for Lean: %w", err), w.Close())
	}
	return w, nil
}

func (w *Workspace) fill(ctx context.Context) (err error) {
	if err := errors.Join(os.Mkdir(w.Dir(), 0o700), os.Mkdir(w.home(), 0o700)); err != nil {
		return err
	}
	if w.root, err = os.OpenRoot(w.Dir()); err != nil {
		return err
	}
	files := project.FilesWithoutPackages()
	files["lean-toolchain"] = []byte(w.toolchain.name + "\n")
	if err := w.Write(ctx, files); err != nil {
		return err
	}
	return w.linkLibraries()
}

// linkLibraries puts links to the packages' compiled modules beside the
// project's own. "lake env" honours LEAN_PATH, but Lake's own builds do not, and
// the language server builds a file's imports that way.
func (w *Workspace) linkLibraries() error {
	own := builtModules(w.Dir())
	if err := os.MkdirAll(own, 0o755); err != nil {
		return err
	}
	for _, library := range w.toolchain.libraries {
		entries, err := os.ReadDir(library)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			// Lean would write through a link that has the name of one of our modules.
			if root, _, _ := strings.Cut(strings.ToLower(entry.Name()), "."); !slices.Contains([]string{"common", "a", "b", "reformulation"}, root) {
				// Windows may allow no link. A check then still works, through LEAN_PATH.
				_ = os.Symlink(filepath.Join(library, entry.Name()), filepath.Join(own, entry.Name()))
			}
		}
	}
	return nil
}

// Dir implements lean.Workspace.
func (w *Workspace) Dir() string { return filepath.Join(w.temporary, "wd") }

func (w *Workspace) home() string { return filepath.Join(w.temporary, "home") }

// Write implements lean.Workspace.
func (w *Workspace) Write(_ context.Context, files map[string][]byte) error {
	for path, content := range files {
		path = filepath.FromSlash(path)
		if err := w.root.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		// Remove first, so as not to write through a link.
		if err := w.root.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if err := w.root.WriteFile(path, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// Read implements lean.Workspace.
func (w *Workspace) Read(ctx context.Context, path string, limit int64) ([]byte, error) {
	return Folder(w.Dir()).Read(ctx, path, limit)
}

// Folder is a working directory on this machine, for reading only.
type Folder string

// Read is that of lean.Workspace. It refuses a link at any step of the path.
func (f Folder) Read(_ context.Context, path string, limit int64) ([]byte, error) {
	root, err := os.OpenRoot(string(f))
	if err != nil {
		return nil, err
	}
	defer func() { _ = root.Close() }()
	name := ""
	for step := range strings.SplitSeq(path, "/") {
		name = filepath.Join(name, step)
		info, err := root.Lstat(name)
		if err != nil {
			return nil, err
		}
		if last := name == filepath.Clean(path); last && !info.Mode().IsRegular() || !last && !info.IsDir() {
			return nil, fmt.Errorf("%s: %w", path, lean.ErrNotRegular)
		}
	}
	file, err := root.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	content, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(content)) > limit {
		return nil, fmt.Errorf("%s: %w", path, lean.ErrTooLarge)
	}
	return content, err
}

// pipeGrace is how long Run waits for a command's output to end after the command has.
const pipeGrace = 2 * time.Second

// Run implements lean.Workspace. The command sees none of the user's
// environment but what Lean's tools need.
func (w *Workspace) Run(ctx context.Context, command lean.Command) (int, error) {
	program, err := w.toolchain.lookPath(command.Args[0])
	if err != nil {
		return 0, err
	}
	cmd := exec.CommandContext(ctx, program, command.Args[1:]...)
	cmd.Dir, cmd.Env = w.Dir(), append(w.toolchain.environment(w.home()), command.Env...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = command.Stdout, command.Stderr, pipeGrace
	stopWithChildren(cmd)
	if command.Stdin != nil {
		// With cmd.Stdin, Wait would not return until the reader did.
		pipe, err := cmd.StdinPipe()
		if err != nil {
			return 0, err
		}
		go func() {
			_, _ = io.Copy(pipe, command.Stdin)
			_ = pipe.Close()
		}()
	}
	err = cmd.Run()
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case cmd.ProcessState == nil:
		return 0, fmt.Errorf("run %s: %w", command.Args[0], err)
	}
	return exitCode(cmd.ProcessState), nil
}

// Close removes the folder.
func (w *Workspace) Close() error {
	if w.root != nil {
		_ = w.root.Close()
	}
	return os.RemoveAll(w.temporary)
}
