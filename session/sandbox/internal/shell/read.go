package shell

import (
	"bytes"
	"context"
	"crypto/rand"
	_ "embed" // the script
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os/exec"
	"slices"
	"time"

	"flare/lean"
	"flare/session/sandbox"
)

//go:embed read.sh
var readScript string

const (
	readAttempts = 5

	// readSilence is how long a reader may say nothing before it is replaced: it
	// may have been stopped, or have opened a FIFO that just took a file's place.
	readSilence = 15 * time.Second
)

var errUnsteady = errors.New("the file kept changing while it was read")

// Read implements lean.Workspace. Starting a command costs far more than a read,
// so one shell stays in the sandbox to serve them all.
func (w *Workspace) Read(ctx context.Context, path string, limit int64) ([]byte, error) {
	if err := checkPath("read", path); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var r *reader
	select {
	case r = <-w.readers:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	defer func() { w.readers <- r }()

	limit = min(max(limit, 0), math.MaxInt32-1)
	var err error
	for range readAttempts {
		if r == nil {
			r = w.startReader()
		}
		var answer reply
		if answer, err = r.ask(ctx, path, limit); err != nil {
			r.stop()
			r = nil
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if errors.Is(err, sandbox.ErrLost) || errors.Is(err, exec.ErrNotFound) {
				break
			}
			continue
		}
		if err = answer.refusal(limit); err == nil {
			return answer.data, nil
		}
		if !errors.Is(err, errUnsteady) {
			break
		}
	}
	return nil, &fs.PathError{Op: "read", Path: path, Err: err}
}

// reply is the reader's answer, with one of the digits that read.sh lists.
type reply struct {
	data   []byte
	status byte
}

func (r reply) refusal(limit int64) error {
	switch r.status {
	case '0':
		if int64(len(r.data)) > limit {
			return lean.ErrTooLarge
		}
		return nil
	case '3':
		return fs.ErrNotExist
	case '4':
		return lean.ErrNotRegular
	case '5':
		return fs.ErrPermission
	}
	return errUnsteady
}

// reader is a running read.sh.
type reader struct {
	requests *io.PipeWriter
	replies  *io.PipeReader
	cancel   context.CancelFunc
}

func (w *Workspace) startReader() *reader {
	ctx, cancel := context.WithCancel(context.Background())
	stdin, requests := io.Pipe()
	replies, stdout := io.Pipe()
	go func() {
		code, err := w.Run(ctx, lean.Command{Args: []string{"/bin/sh", "-c", readScript}, Stdin: stdin, Stdout: stdout})
		if err == nil {
			err = fmt.Errorf("the sandbox's file reader ended with exit code %d", code)
		}
		stdin.CloseWithError(err)
		stdout.CloseWithError(err)
	}()
	return &reader{requests: requests, replies: replies, cancel: cancel}
}

func (r *reader) stop() {
	r.cancel()
	r.requests.CloseWithError(io.ErrClosedPipe)
	r.replies.CloseWithError(io.ErrClosedPipe)
}

// ask makes one request. After an error the reader is of no more use.
func (r *reader) ask(ctx context.Context, path string, limit int64) (reply, error) {
	defer context.AfterFunc(ctx, r.stop)()
	watchdog := time.AfterFunc(readSilence, r.stop)
	defer watchdog.Stop()

	mark := []byte(rand.Text())
	// If this fails, reading gives the reason.
	_, _ = fmt.Fprintf(r.requests, "%s %d %s/%s\n", mark, limit+1, sandbox.WorkDir, path)

	trailer := len(mark) + 1
	var data []byte
	for int64(len(data)-trailer) <= limit+1 {
		data = slices.Grow(data, 4096)
		n, err := r.replies.Read(data[len(data):cap(data)])
		if errors.Is(err, io.ErrClosedPipe) {
			return reply{}, errors.New("the sandbox does not answer")
		}
		if err != nil {
			return reply{}, err
		}
		watchdog.Reset(readSilence)
		data = data[:len(data)+n]
		if end := len(data) - trailer; end >= 0 && bytes.HasPrefix(data[end:], mark) {
			return reply{data: data[:end], status: data[len(data)-1]}, nil
		}
	}
	return reply{}, errors.New("the sandbox's file reader sent more than it was asked for")
}
