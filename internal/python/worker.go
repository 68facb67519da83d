package python

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"flare/dataset/snippet"
)

//go:embed shim/*.py
var shim embed.FS

// bootstrap has to parse in any Python. It takes the current folder off the path
// before it imports anything.
const bootstrap = `import sys
if sys.version_info < (3, 9): sys.exit("flare needs Python 3.9 or later, and this is " + sys.version.split()[0])
sys.path[:] = [sys.argv[1]] + [p for p in sys.path if p]
from flare_shim import server
server.main()`

// The lines that the shim sends before a reply. See server.py.
const (
	greeting = "flare shim\n"
	started  = "started\n"
)

const (
	importLimit = 3 * time.Minute // for the interpreter and its libraries to load
	stopGrace   = 3 * time.Second // for the shim to clear up before it is killed
)

var errTooSlow = errors.New("the script reached its time limit")

// worker is a running interpreter, which takes one request at a time.
type worker struct {
	interpreter string
	home        string // its temporary folder
	requests    io.WriteCloser
	replies     *bufio.Reader
	complaints  bytes.Buffer // what it printed before the shim took over; complete after stop
	greeted     bool

	// stop ends the interpreter and all that it started, and waits for that.
	stop func()
}

func startWorker(interpreter string) (*worker, error) {
	home, err := unpack()
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder for Python: %w", err)
	}
	w := &worker{interpreter: interpreter, home: home}
	cmd := exec.Command(interpreter, "-c", bootstrap, home, bootstrap)
	cmd.Env, cmd.Stderr, cmd.WaitDelay = environment(home), &w.complaints, stopGrace
	var replies io.Reader
	if w.requests, err = cmd.StdinPipe(); err == nil {
		replies, err = cmd.StdoutPipe()
	}
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		_ = os.RemoveAll(home) // it holds nothing of the user's
		return nil, w.cannotRun(err.Error())
	}
	w.replies = bufio.NewReader(replies)
	w.stop = sync.OnceFunc(func() {
		_ = w.requests.Close() // the shim's cue
		kill := time.AfterFunc(stopGrace, func() { _ = cmd.Process.Kill() })
		_ = cmd.Wait() // how it ended shows in what it printed
		kill.Stop()
		_ = os.RemoveAll(home)
	})
	return w, nil
}

// unpack writes the shim into a new temporary folder.
func unpack() (string, error) {
	made, err := os.MkdirTemp("", "flare-python-")
	if err != nil {
		return "", err
	}
	files, _ := fs.Sub(shim, "shim") // the name is a valid one
	home, err := resolved(made)
	if err == nil {
		err = errors.Join(os.CopyFS(filepath.Join(home, "flare_shim"), files), os.Mkdir(filepath.Join(home, "tmp"), 0o700))
	}
	if err != nil {
		return "", errors.Join(err, os.RemoveAll(made))
	}
	return home, nil
}

// withheld begin the names of the variables that hold flare's own keys. A script
// has no use for them, and its errors are written to a run's log.
var withheld = []string{"ANTHROPIC_", "CLAUDE_CODE_", "CODEX_", "DEEPSEEK_", "MODAL_", "OPENAI_"}

func environment(home string) []string {
	env := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(withheld, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	return append(env,
		"TMPDIR="+filepath.Join(home, "tmp"),
		"PYTHONDONTWRITEBYTECODE=1",
		"PYTHONHASHSEED=0", // a set of names has the same order in every run
		"PYTHONIOENCODING=utf-8:replace",
		"PYTHONINSPECT=",
		"MPLBACKEND=Agg", // a plot opens no window
		// A fork keeps no thread but its own.
		"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "MKL_NUM_THREADS=1", "OBJC_DISABLE_INITIALIZE_FORK_SAFETY=YES",
	)
}

// cannotRun is an ErrUnsupported, as no other instance would fare better.
func (w *worker) cannotRun(cause string) error {
	message := "cannot be run (" + cause + "); name a Python 3.9 or later with --python=PATH"
	return &Error{File: w.interpreter, Message: message, kind: snippet.ErrUnsupported}
}

// ask leaves the worker fit for another request only if it returns no error.
func (w *worker) ask(parent context.Context, asked request, limit time.Duration) (*reply, error) {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	keep := context.AfterFunc(ctx, w.stop)
	timer := time.AfterFunc(importLimit, func() { cancel(errTooSlow) })
	defer timer.Stop()

	answer, err := w.exchange(asked, func() { timer.Reset(limit) })
	if !keep() {
		return nil, context.Cause(ctx)
	}
	if err != nil && !w.greeted {
		w.stop()
		said := strings.TrimSpace(w.complaints.String())
		return nil, w.cannotRun(cmp.Or(said[strings.LastIndexByte(said, '\n')+1:], "it is no Python"))
	}
	if err != nil {
		return nil, fmt.Errorf("%s ended while it ran %s (%w); run the script by itself to see why", w.interpreter, asked.File, err)
	}
	return answer, nil
}

func (w *worker) exchange(asked request, onStart func()) (*reply, error) {
	if !w.greeted {
		if err := w.await(greeting); err != nil {
			return nil, err
		}
		w.greeted = true
	}
	if err := json.NewEncoder(w.requests).Encode(asked); err != nil {
		return nil, err
	}
	if err := w.await(started); err != nil {
		return nil, err
	}
	onStart()
	line, err := w.replies.ReadBytes('\n')
	if err != nil {
		return nil, err
	}
	var answer reply
	if err := json.Unmarshal(line, &answer); err != nil {
		return nil, err
	}
	if answer.Model == nil && answer.Failure == nil {
		return nil, errors.New("its reply is empty")
	}
	return &answer, nil
}

func (w *worker) await(wanted string) error {
	for {
		line, err := w.replies.ReadString('\n')
		if err != nil || line == wanted {
			return err
		}
	}
}
