package lsp

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"flare/lean"
)

const (
	// writeTimeout is how long a server may leave its input unread.
	writeTimeout = 30 * time.Second

	stderrLimit = 2000
)

// process is the server's input and output. Closing it kills the server.
type process struct {
	stdin  *io.PipeWriter
	stdout *io.PipeReader
	kill   context.CancelFunc
	ended  chan error
}

func launch(ctx context.Context, workspace lean.Workspace) *process {
	ctx, kill := context.WithCancel(ctx)
	serverIn, stdin := io.Pipe()
	stdout, serverOut := io.Pipe()
	p := &process{stdin: stdin, stdout: stdout, kill: kill, ended: make(chan error, 1)}
	go func() {
		var stderr tail
		code, err := workspace.Run(ctx, lean.Command{Args: []string{"lake", "serve"}, Stdin: serverIn, Stdout: serverOut, Stderr: &stderr})
		switch {
		case ctx.Err() != nil:
			err = fmt.Errorf("%w: it did not keep to the protocol, or was closed%s", ErrStopped, &stderr)
		case err != nil:
			err = fmt.Errorf("%w: %w", ErrStopped, err)
		default:
			err = fmt.Errorf("%w with exit code %d%s", ErrStopped, code, &stderr)
		}
		p.ended <- err
		_, _ = serverIn.Close(), serverOut.Close()
	}()
	return p
}

// wait gives the reason for the server's end, to one caller.
func (p *process) wait() error { return <-p.ended }

func (p *process) Read(data []byte) (int, error) { return p.stdout.Read(data) }

func (p *process) Write(data []byte) (int, error) {
	defer time.AfterFunc(writeTimeout, func() { _ = p.Close() }).Stop()
	return p.stdin.Write(data)
}

func (p *process) Close() error {
	p.kill()
	_, _ = p.stdin.Close(), p.stdout.Close()
	return nil
}

// tail keeps the end of what is written to it.
type tail struct{ text []byte }

func (t *tail) Write(data []byte) (int, error) {
	t.text = append(t.text, data...)
	t.text = t.text[max(0, len(t.text)-stderrLimit):]
	return len(data), nil
}

// String is ready to follow a message.
func (t *tail) String() string {
	if text := strings.TrimSpace(strings.ToValidUTF8(string(t.text), "")); text != "" {
		return ": " + text
	}
	return ""
}
