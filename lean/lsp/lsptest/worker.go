package lsptest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/sourcegraph/jsonrpc2"

	"flare/lean"
)

type position struct {
	Line      int `json:"line"`
	Character int `json:"character"`
}

type span struct {
	Start position `json:"start"`
	End   position `json:"end"`
}

type diagnostic struct {
	Range     span   `json:"range"`
	FullRange span   `json:"fullRange"`
	Severity  int    `json:"severity"`
	Message   string `json:"message"`
	Source    string `json:"source"`
}

// worker handles one version of one file.
type worker struct {
	conn    *jsonrpc2.Conn
	uri     string
	version int
	lines   []string

	// buildLog is the log of the imports' build, if that failed. As in Lean, it
	// stays until the file is opened again or its imports change.
	buildLog string

	cancel  context.CancelFunc
	done    chan struct{}
	failure error // final once done is closed
}

func (s Server) startWorker(ctx context.Context, conn *jsonrpc2.Conn, uri string, version int, text string, previous *worker) *worker {
	w := &worker{conn: conn, uri: uri, version: version, lines: strings.Split(text, "\n"), done: make(chan struct{})}
	if previous != nil && slices.Equal(previous.imports(), w.imports()) {
		w.buildLog = previous.buildLog
		previous.publish(ctx, nil) // the trap: an empty list, for the old version
	} else {
		w.buildLog = s.build(w.imports())
	}
	path, _ := url.PathUnescape(strings.TrimPrefix(uri, "file://"))
	file := lean.File(strings.TrimPrefix(path, filepath.ToSlash(s.Dir)+"/"))
	ctx, w.cancel = context.WithCancel(ctx)
	go func() {
		defer close(w.done)
		w.failure = w.elaborate(ctx, s.Diagnose(file, text))
	}()
	return w
}

func (w *worker) stop() {
	w.cancel()
	<-w.done
}

func (w *worker) imports() []string {
	var modules []string
	for _, line := range w.lines {
		if module, is := strings.CutPrefix(line, "import "); is {
			modules = append(modules, strings.TrimSpace(module))
		}
	}
	return modules
}

// build returns Lake's log if a module of the project has an error.
func (s Server) build(modules []string) string {
	for _, module := range modules {
		file := strings.ReplaceAll(module, ".", "/") + ".lean"
		text, err := os.ReadFile(filepath.Join(s.Dir, file))
		if err != nil {
			continue // a library's module
		}
		errs := ""
		for _, d := range s.Diagnose(lean.File(file), string(text)) {
			if d.Severity == lean.Error {
				errs += fmt.Sprintf("error: %s:%d:%d: %s\n", file, d.Start.Line, d.Start.Column, d.Message)
			}
		}
		if errs != "" {
			return fmt.Sprintf("`lake setup-file` failed:\n\nstderr:\n✖ [2/3] Building %s (1.0s)\n%serror: Lean exited with code 1\n"+
				"Some required targets logged failures:\n- %[1]s\nerror: build failed\n", module, errs)
		}
	}
	return ""
}

// directive finds the first `-- lsp: NAME ARGUMENT`.
func (w *worker) directive() (line int, name, argument string) {
	for i, text := range w.lines {
		if _, rest, found := strings.Cut(text, "-- lsp: "); found {
			name, argument, _ = strings.Cut(strings.TrimSpace(rest), " ")
			return i, name, argument
		}
	}
	return 0, "", ""
}

func (w *worker) elaborate(ctx context.Context, found []lean.Diagnostic) error {
	const processing, fatal = 1, 2
	w.progress(ctx, 0, processing)
	w.publish(ctx, nil)
	_, _ = w.conn.DispatchCall(ctx, "workspace/inlayHint/refresh", nil)
	if w.buildLog != "" {
		top := span{End: position{Line: 1}}
		w.publish(ctx, []diagnostic{{Range: top, FullRange: top, Severity: 1, Message: w.buildLog, Source: "Lean 4"}})
		w.progress(ctx, 0, fatal)
		return nil
	}
	switch line, name, argument := w.directive(); name {
	case "crash":
		w.progress(ctx, 0, fatal)
		return &jsonrpc2.Error{Code: codeWorkerCrashed, Message: "Server process for " + w.uri + " crashed, likely due to a stack overflow or a bug."}
	case "slow", "hang":
		w.progress(ctx, line, processing)
		var finished <-chan time.Time
		if delay, err := time.ParseDuration(argument); err == nil {
			finished = time.After(delay)
		}
		select {
		case <-finished:
		case <-ctx.Done():
			return &jsonrpc2.Error{Code: codeContentModified, Message: "File changed."}
		}
	}
	// As recorded, progress can end before the diagnostics are sent.
	w.notify(ctx, "$/lean/fileProgress", `{"processing":[],"textDocument":{"uri":%s,"version":%d}}`, marshal(w.uri), w.version)
	var list []diagnostic
	for _, d := range found {
		list = append(list, w.encode(d))
	}
	w.publish(ctx, list)
	return nil
}

func (w *worker) encode(d lean.Diagnostic) diagnostic {
	if d.End == (lean.Position{}) {
		d.End = d.Start
	}
	full := span{w.position(d.Start), w.position(d.End)}
	short := full
	if full.End.Line > full.Start.Line {
		short.End = position{Line: full.Start.Line + 1}
	}
	severity := slices.Index([]lean.Severity{lean.Error, lean.Warning, lean.Information}, d.Severity) + 1
	return diagnostic{Range: short, FullRange: full, Severity: severity, Message: d.Message, Source: "Lean 4"}
}

func (w *worker) position(at lean.Position) position {
	line := min(max(at.Line-1, 0), len(w.lines)-1)
	before := []rune(w.lines[line])
	return position{Line: line, Character: len(utf16.Encode(before[:min(at.Column, len(before))]))}
}

func (w *worker) progress(ctx context.Context, line, kind int) {
	rest := span{position{Line: line}, position{Line: len(w.lines)}}
	w.notify(ctx, "$/lean/fileProgress", `{"processing":[{"kind":%d,"range":%s}],"textDocument":{"uri":%s,"version":%d}}`, kind, marshal(rest), marshal(w.uri), w.version)
}

func (w *worker) publish(ctx context.Context, list []diagnostic) {
	w.notify(ctx, "textDocument/publishDiagnostics", `{"diagnostics":%s,"uri":%s,"version":%d}`, marshal(append([]diagnostic{}, list...)), marshal(w.uri), w.version)
}

func (w *worker) notify(ctx context.Context, method, format string, args ...any) {
	_ = w.conn.Notify(ctx, method, json.RawMessage(fmt.Sprintf(format, args...))) // a failure also ends Serve
}

// answer waits, as Lean does, until the file is processed as far as it must be.
func (w *worker) answer(method string, p params) (json.RawMessage, error) {
	if w == nil {
		return nil, &jsonrpc2.Error{Code: codeContentModified, Message: "Cannot process request to closed file"}
	}
	const wait = "textDocument/waitForDiagnostics"
	if line, name, _ := w.directive(); method == wait || name == "crash" || p.Position.Line >= line {
		if <-w.done; w.failure != nil {
			return nil, w.failure
		}
	}
	switch {
	case method == wait:
		return json.RawMessage("{}"), nil
	case w.buildLog != "" || p.Position.Line >= len(w.lines):
		return nil, nil
	case method == "$/lean/plainGoal":
		return plainGoal(w.lines, p.Position), nil
	case method == "$/lean/plainTermGoal":
		return plainTermGoal(w.lines, p.Position), nil
	}
	return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "No request handler found for '" + method + "'"}
}

func marshal[T any](value T) json.RawMessage {
	data, _ := json.Marshal(value) // only plain data comes here
	return data
}
