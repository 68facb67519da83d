package modal

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	sdk "github.com/modal-labs/modal-client/go"

	"flare/lean"
	"flare/session/sandbox"
)

const (
	// drainSilence is how long output may be silent after a command's exit. A
	// process that it left behind can hold the stream open for ever.
	drainSilence = 10 * time.Second

	// timedOutCode is the SDK's exit code for a sandbox that reached its deadline.
	timedOutCode = 124
)

// remote is one Modal Sandbox.
type remote struct {
	box    *sdk.Sandbox
	asUser []string // goes before every command
	env    []string
}

func (r *remote) Remove(ctx context.Context) error { return terminate(ctx, r.box) }

func (r *remote) Exec(ctx context.Context, command lean.Command) (int, error) {
	command.Args = slices.Concat(r.asUser, command.Args)
	command.Env = slices.Concat(r.env, command.Env)
	return r.execIn(ctx, sandbox.WorkDir, command)
}

func (r *remote) execIn(ctx context.Context, dir string, command lean.Command) (int, error) {
	env := map[string]string{}
	for _, pair := range command.Env {
		name, value, _ := strings.Cut(pair, "=")
		env[name] = value
	}
	process, err := r.box.Exec(ctx, command.Args, &sdk.SandboxExecParams{Workdir: dir, Env: env})
	if err != nil {
		return 0, r.lost(ctx, err)
	}
	go func() {
		// Modal leaves input open unless told, and a command may not read it all.
		if command.Stdin != nil {
			_, _ = io.Copy(process.Stdin, command.Stdin)
		}
		_ = process.Stdin.Close()
	}()
	code, err := follow(ctx, process, command)
	if _, local := errors.AsType[outputError](err); err != nil && !local {
		return 0, r.lost(ctx, err)
	}
	return code, err
}

// outputError is the failure of a writer that was given for a command's output.
type outputError struct{ error }

func (e outputError) Unwrap() error { return e.error }

func follow(ctx context.Context, process *sdk.ContainerProcess, command lean.Command) (int, error) {
	ctx, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	exited := make(chan struct{})
	var relays sync.WaitGroup
	start := func(to io.Writer, from io.ReadCloser) {
		relays.Go(func() {
			if err := relay(ctx, to, from, exited); err != nil {
				abandon(err)
			}
		})
	}
	start(command.Stdout, process.Stdout)
	start(command.Stderr, process.Stderr)
	code, err := process.Wait(ctx, nil)
	if err != nil {
		abandon(err)
	}
	close(exited)
	relays.Wait()
	return code, context.Cause(ctx)
}

// relay copies a stream until it ends, or falls silent after the command's exit.
func relay(ctx context.Context, to io.Writer, from io.ReadCloser, exited <-chan struct{}) error {
	defer func() { _ = from.Close() }() // this ends a Read that is under way
	type chunk struct {
		size int
		err  error
	}
	buffer := make([]byte, 64<<10)
	for {
		read := make(chan chunk, 1)
		go func() {
			size, err := from.Read(buffer)
			read <- chunk{size, err}
		}()
		var got chunk
		select {
		case got = <-read:
		case <-exited:
			select {
			case got = <-read:
			case <-time.After(drainSilence):
				return nil
			case <-ctx.Done():
				return nil
			}
		}
		if got.size > 0 {
			if _, err := to.Write(buffer[:got.size]); err != nil {
				return outputError{fmt.Errorf("pass on a command's output: %w", err)}
			}
		}
		if errors.Is(got.err, io.EOF) {
			return nil
		}
		if got.err != nil {
			return got.err
		}
	}
}

// lost explains why a command could not be started or followed.
func (r *remote) lost(ctx context.Context, cause error) error {
	if _, invalid := errors.AsType[sdk.InvalidError](cause); invalid {
		return failure("run a command", cause)
	}
	asking, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	code, err := r.box.Poll(asking, nil)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil || code == nil:
		return fmt.Errorf("%w: %w", sandbox.ErrLost, failure("follow a command", cause))
	case *code == 0 || *code == timedOutCode:
		return fmt.Errorf("%w: it reached its deadline on Modal", sandbox.ErrLost)
	}
	return fmt.Errorf("%w: Modal ended it with exit code %d; it was stopped, or passed its memory limit", sandbox.ErrLost, *code)
}
