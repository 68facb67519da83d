// Package shell makes a lean.Workspace of any sandbox that can run a command,
// so that every provider behaves alike. The image needs a POSIX shell, and
// sleep, timeout, tar, tee, head, grep, id and readlink.
package shell

import (
	"archive/tar"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"flare/lean"
	"flare/session/sandbox"
)

// Remote is what a provider does for one sandbox.
type Remote interface {
	// Exec runs a command in sandbox.WorkDir as the sandbox's user. Stdout and
	// Stderr are never nil. When ctx ends it stops following the command, which
	// may live on. If the sandbox is gone, the error is sandbox.ErrLost.
	Exec(ctx context.Context, command lean.Command) (exitCode int, err error)

	// Remove stops and removes the sandbox.
	Remove(ctx context.Context) error
}

// patience limits each step that has to go on after a cancel.
const patience = 30 * time.Second

// Workspace is a sandbox.Sandbox.
type Workspace struct {
	// Caution is what Warning returns.
	Caution string

	remote Remote

	open     context.Context // ends at Close, with the reason
	shutDown context.CancelCauseFunc

	// readers holds one value, which a Read takes for its turn: the running
	// reader, or nil.
	readers chan *reader
}

// New returns the workspace of a sandbox that has started.
func New(remote Remote) *Workspace {
	w := &Workspace{remote: remote, readers: make(chan *reader, 1)}
	w.open, w.shutDown = context.WithCancelCause(context.Background())
	w.readers <- nil
	return w
}

// Keeper is the first process of a sandbox, which ends with it. While it waits
// it reaps orphans.
func Keeper(lifetime time.Duration) []string {
	return []string{"/bin/sh", "-c", `trap exit TERM; sleep "$1" & wait $!`, "flare", strconv.Itoa(Seconds(lifetime))}
}

// Seconds is a Spec's lifetime, rounded up.
func Seconds(lifetime time.Duration) int {
	return int(math.Ceil(max(cmp.Or(lifetime, time.Hour), time.Second).Seconds()))
}

// Abort removes a sandbox that could not be set up, and returns the reason. If its
// deadline may have passed meanwhile, the failure is taken for that.
func (w *Workspace) Abort(cause error, started time.Time, lifetime time.Duration) error {
	if seconds := Seconds(lifetime); time.Since(started).Seconds() >= float64(seconds) {
		cause = fmt.Errorf("%w: its %d s ran out while it started: %w", sandbox.ErrLost, seconds, cause)
	}
	return errors.Join(cause, w.Close())
}

// Warning implements sandbox.Warner.
func (w *Workspace) Warning() string { return w.Caution }

// Dir implements lean.Workspace.
func (w *Workspace) Dir() string { return sandbox.WorkDir }

// Write implements lean.Workspace. The sandbox's own user unpacks the files, so
// a planted link leads nowhere that this user could not write anyway.
func (w *Workspace) Write(ctx context.Context, files map[string][]byte) error {
	if len(files) == 0 {
		return nil
	}
	archive, err := Archive(files)
	if err != nil {
		return err
	}
	var complaint bytes.Buffer
	code, err := w.Run(ctx, lean.Command{Args: []string{"tar", "-x", "-m", "-f", "-"}, Stdin: archive, Stderr: &complaint})
	if err != nil {
		return fmt.Errorf("copy files into the sandbox: %w", err)
	}
	if code != 0 {
		return fmt.Errorf("copy files into the sandbox: exit code %d: %s", code, strings.TrimSpace(complaint.String()))
	}
	return nil
}

// Archive packs files as a tar stream.
func Archive(files map[string][]byte) (*bytes.Buffer, error) {
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := checkPath("write", name); err != nil {
			return nil, err
		}
		header := tar.Header{Name: name, Mode: 0o644, Size: int64(len(files[name])), ModTime: time.Unix(0, 0), Format: tar.FormatGNU}
		if err := archive.WriteHeader(&header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(files[name]); err != nil {
			return nil, err
		}
	}
	return &packed, archive.Close()
}

func checkPath(op, name string) error {
	if !fs.ValidPath(name) || name == "." || strings.ContainsAny(name, "\n\x00") {
		return &fs.PathError{Op: op, Path: name, Err: fmt.Errorf("not a path within the working directory: %w", fs.ErrInvalid)}
	}
	return nil
}

// OutOfMemory implements sandbox.Sandbox, by the kernel's own count under
// either version of control groups.
func (w *Workspace) OutOfMemory(ctx context.Context) bool {
	var counts bytes.Buffer
	_, err := w.Run(ctx, lean.Command{
		Args:   []string{"grep", "-h", "^oom_kill ", "/sys/fs/cgroup/memory.events", "/sys/fs/cgroup/memory/memory.oom_control"},
		Stdout: &counts,
	})
	return err == nil && regexp.MustCompile(`oom_kill [1-9]`).Match(counts.Bytes())
}

// Close implements sandbox.Sandbox.
func (w *Workspace) Close() error {
	w.shutDown(errors.New("it was closed"))
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	defer cancel()
	return w.remote.Remove(ctx)
}
