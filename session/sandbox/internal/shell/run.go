package shell

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	_ "embed" // the scripts
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"

	"flare/lean"
	"flare/session/sandbox"
)

// launcher stays as the parent of a command, so that the tag in its environment
// marks the tree even if the command clears its own. The first byte that it
// prints says whether the program exists.
const launcher = `command -v "$1" >/dev/null || { printf '?'; exit 127; }; printf '>'; (exec "$@"); exit $?`

const (
	launched = '>'
	notFound = '?'

	tagVariable = "FLARE_COMMAND"
	killedCode  = 128 + 9
)

//go:embed kill.sh
var killScript string

// Run implements lean.Workspace. A program that the image lacks gives
// exec.ErrNotFound.
func (w *Workspace) Run(ctx context.Context, command lean.Command) (int, error) {
	if len(command.Args) == 0 {
		return 0, errors.New("no command to run in the sandbox")
	}
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	following, stopFollowing := context.WithCancel(w.open)
	defer stopFollowing()
	tag := rand.Text()
	if command.Tethered {
		var release func()
		var err error
		if ctx, release, err = w.tether(ctx, tag); err != nil {
			return 0, err
		}
		defer release()
	}
	p := w.launch(following, command, tag)
	select {
	case <-p.done:
		return w.outcome(ctx, command.Args[0], p)
	case <-ctx.Done():
		w.kill(p)
		stopFollowing()
		<-p.done
		if cause := context.Cause(ctx); errors.Is(cause, sandbox.ErrLost) {
			return 0, cause
		}
		return 0, ctx.Err()
	}
}

// process is a command under the launcher.
type process struct {
	tag    string
	stdout io.Writer

	spoke chan struct{} // closed at the first byte of output

	done   chan struct{} // closed once the fields below are final
	first  byte
	excuse bytes.Buffer // output that is not the launcher's, such as the runtime's error
	code   int
	err    error
}

func (w *Workspace) launch(ctx context.Context, command lean.Command, tag string) *process {
	p := &process{tag: tag, stdout: orDiscard(command.Stdout), spoke: make(chan struct{}), done: make(chan struct{})}
	wrapped := lean.Command{
		Args:   slices.Concat([]string{"/bin/sh", "-c", launcher, "flare"}, command.Args),
		Env:    slices.Concat(command.Env, []string{tagVariable + "=" + p.tag}),
		Stdin:  command.Stdin,
		Stdout: p,
		Stderr: orDiscard(command.Stderr),
	}
	go func() {
		defer close(p.done)
		p.code, p.err = w.remote.Exec(ctx, wrapped)
	}()
	return p
}

func orDiscard(w io.Writer) io.Writer { return cmp.Or(w, io.Discard) }

// Write takes the launcher's byte off the command's output.
func (p *process) Write(data []byte) (int, error) {
	size := len(data)
	if p.first == 0 && size > 0 {
		p.first = max(data[0], 1)
		close(p.spoke)
		if p.first == launched {
			data = data[1:]
		}
	}
	if p.first != launched {
		return p.excuse.Write(data)
	}
	if len(data) > 0 {
		if _, err := p.stdout.Write(data); err != nil {
			return 0, err
		}
	}
	return size, nil
}

func (w *Workspace) outcome(ctx context.Context, program string, p *process) (int, error) {
	switch {
	case p.err != nil && w.open.Err() != nil:
		return 0, fmt.Errorf("%w: %w", sandbox.ErrLost, context.Cause(w.open))
	case errors.Is(p.err, sandbox.ErrLost):
		return 0, p.err
	case p.err != nil:
		w.kill(p)
		return 0, p.err
	case p.first == notFound:
		return 0, fmt.Errorf("run %s in the sandbox: %w", program, exec.ErrNotFound)
	case p.first == launched && p.code != killedCode:
		return p.code, nil
	}
	// The end of the whole sandbox looks the same as a kill, or a failure to start.
	if !w.alive(ctx) {
		return 0, cmp.Or(ctx.Err(), fmt.Errorf("%w: it reached its deadline or was stopped", sandbox.ErrLost))
	}
	if p.first != launched {
		return 0, fmt.Errorf("run %s in the sandbox: exit code %d: %s", program, p.code, strings.TrimSpace(p.excuse.String()))
	}
	return p.code, nil
}

func (w *Workspace) alive(ctx context.Context) bool {
	return w.script(ctx, ":")
}

// script runs a script outside the launcher, and reports whether it succeeded.
func (w *Workspace) script(ctx context.Context, text string, args ...string) bool {
	code, err := w.remote.Exec(ctx, lean.Command{
		Args:   slices.Concat([]string{"/bin/sh", "-c", text, "flare"}, args),
		Env:    []string{tagVariable + "=script"},
		Stdout: io.Discard,
		Stderr: io.Discard,
	})
	return err == nil && code == 0
}

// kill ends a process and all that it started. If that fails, as it does when
// they have used up the sandbox's processes, the sandbox goes with them.
func (w *Workspace) kill(p *process) {
	select {
	case <-p.spoke:
	case <-p.done:
	case <-time.After(patience):
	}
	ctx, cancel := context.WithTimeout(w.open, patience)
	defer cancel()
	if !w.script(ctx, killScript, tagVariable, p.tag) && w.open.Err() == nil {
		w.shutDown(errors.New("a cancelled command could not be killed in any other way"))
		_ = w.Close() // the owner's own Close tries again, and reports
	}
}
