package docker

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/pkg/stdcopy"

	"flare/lean"
	"flare/session/sandbox"
)

// exitTimeout is how long after a command's output ends the daemon may still
// call it running. Past that, it was the connection that ended.
const exitTimeout = 15 * time.Second

// remote is one container.
type remote struct {
	*provider
	id string
}

func (r *remote) Remove(ctx context.Context) error { return r.remove(ctx, r.id) }

func (r *remote) Exec(ctx context.Context, command lean.Command) (int, error) {
	return r.execIn(ctx, sandbox.WorkDir, command)
}

func (r *remote) execIn(ctx context.Context, dir string, command lean.Command) (int, error) {
	created, err := r.api.ContainerExecCreate(ctx, r.id, container.ExecOptions{
		User:         r.settings.User,
		WorkingDir:   dir,
		Cmd:          command.Args,
		Env:          command.Env,
		AttachStdin:  command.Stdin != nil,
		AttachStdout: true,
		AttachStderr: true,
	})
	if err != nil {
		return 0, r.lost(ctx, err)
	}
	stream, err := r.attach(ctx, created.ID)
	if err != nil {
		return 0, r.lost(ctx, err)
	}
	defer stream.Close()
	defer context.AfterFunc(ctx, stream.Close)()
	if command.Stdin != nil {
		go func() {
			// A command may end without reading its input.
			_, _ = io.Copy(stream.Conn, command.Stdin)
			_ = stream.CloseWrite()
		}()
	}
	output := &watchedReader{Reader: stream.Reader}
	if _, err := stdcopy.StdCopy(command.Stdout, command.Stderr, output); err != nil && output.err == nil {
		return 0, fmt.Errorf("pass on a command's output: %w", err)
	}
	// A connection that closes with input unread gives a reset in place of an
	// end, so only the daemon can say whether the command is over.
	return r.exitCode(ctx, created.ID)
}

// watchedReader tells a copy's read errors from its write errors.
type watchedReader struct {
	io.Reader
	err error
}

func (w *watchedReader) Read(data []byte) (int, error) {
	var n int
	n, w.err = w.Reader.Read(data)
	return n, w.err
}

// attach heeds ctx, which the client does not while it waits for the daemon.
func (r *remote) attach(ctx context.Context, execID string) (types.HijackedResponse, error) {
	type result struct {
		stream types.HijackedResponse
		err    error
	}
	attached := make(chan result)
	go func() {
		stream, err := r.api.ContainerExecAttach(ctx, execID, container.ExecAttachOptions{})
		select {
		case attached <- result{stream, err}:
		case <-ctx.Done():
			if err == nil {
				stream.Close()
			}
		}
	}()
	select {
	case got := <-attached:
		return got.stream, got.err
	case <-ctx.Done():
		return types.HijackedResponse{}, ctx.Err()
	}
}

func (r *remote) exitCode(ctx context.Context, execID string) (int, error) {
	for deadline := time.Now().Add(exitTimeout); time.Now().Before(deadline); {
		state, err := r.api.ContainerExecInspect(ctx, execID)
		if err != nil {
			return 0, r.lost(ctx, err)
		}
		if !state.Running {
			return state.ExitCode, nil
		}
		if err := pause(ctx); err != nil {
			return 0, err
		}
	}
	return 0, fmt.Errorf("%w: the connection to Docker at %s broke while a command ran", sandbox.ErrLost, r.endpoint)
}

// lost explains why a command could not be started or followed.
func (r *remote) lost(ctx context.Context, cause error) error {
	found, err := r.api.ContainerInspect(ctx, r.id)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errdefs.IsNotFound(err), err == nil && (!found.State.Running || errdefs.IsNotFound(cause)):
		return fmt.Errorf("%w: its container reached its deadline or was stopped", sandbox.ErrLost)
	case err != nil:
		return fmt.Errorf("%w: %w", sandbox.ErrLost, r.unreachable(err))
	}
	return r.failure("run a command as user "+r.settings.User+" in the container", cause)
}
