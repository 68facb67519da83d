// Package lsptest is a stand-in for `lake serve`. It speaks in the formats that
// Lean's server was recorded to use, and understands no Lean: its answers follow
// from a file's layout, and from these comments in it:
//
//	-- error: TEXT     an error on this line, unless Server.Diagnose is set
//	-- lsp: slow 15s   the file takes that long
//	-- lsp: hang       the file never finishes
//	-- lsp: crash      the file's worker dies
package lsptest

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"strings"

	"github.com/sourcegraph/jsonrpc2"

	"flare/lean"
)

// Server serves the project in a folder.
type Server struct {
	Dir string

	// Diagnose gives the messages of a file. Nil stands for a search for
	// `-- error:` and `sorry`.
	Diagnose func(file lean.File, text string) []lean.Diagnostic
}

// Serve returns when the client says exit, or its input ends.
func (s Server) Serve(in io.Reader, out io.Writer) {
	if s.Diagnose == nil {
		s.Diagnose = diagnose
	}
	stream := jsonrpc2.NewBufferedStream(stdio{in, out}, jsonrpc2.VSCodeObjectCodec{})
	handler := &watchdog{Server: s, workers: map[string]*worker{}}
	conn := jsonrpc2.NewConn(context.Background(), stream, handler, jsonrpc2.SetLogger(log.New(io.Discard, "", 0)))
	<-conn.DisconnectNotify()
}

type stdio struct {
	io.Reader
	io.Writer
}

func (stdio) Close() error { return nil }

// Lean's error codes.
const (
	codeContentModified = -32801
	codeWorkerCrashed   = -32902
)

// params has the fields of every message that the server reads.
type params struct {
	URI          string
	Version      int
	Position     position
	TextDocument struct {
		URI     string
		Version int
		Text    string
	}
	ContentChanges []struct{ Text string }
}

// watchdog takes messages in order, and hands each to its file's worker.
type watchdog struct {
	Server
	workers map[string]*worker
}

func (w *watchdog) Handle(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) {
	var p params
	if request.Params == nil && request.Method != "shutdown" || request.Params != nil && json.Unmarshal(*request.Params, &p) != nil {
		_ = conn.Close() // as Lean does
		return
	}
	uri := p.TextDocument.URI + p.URI
	current := w.workers[uri]
	switch request.Method {
	case "initialize":
		reply(ctx, conn, request, json.RawMessage(`{"capabilities":{"textDocumentSync":{"change":2,"openClose":true}},"serverInfo":{"name":"stand-in","version":"0.3.0"}}`), nil)
	case "initialized":
		_, _ = conn.DispatchCall(ctx, "client/registerCapability", json.RawMessage(`{"registrations":[]}`), jsonrpc2.PickID(jsonrpc2.ID{Str: "register_lean_watcher", IsString: true}))
	case "shutdown":
		reply(ctx, conn, request, nil, nil)
	case "exit":
		_ = conn.Close()
	case "textDocument/didOpen":
		w.workers[uri] = w.startWorker(ctx, conn, uri, p.TextDocument.Version, p.TextDocument.Text, nil)
	case "textDocument/didChange":
		if current != nil && len(p.ContentChanges) > 0 {
			current.stop()
			w.workers[uri] = w.startWorker(ctx, conn, uri, p.TextDocument.Version, p.ContentChanges[0].Text, current)
		}
	case "textDocument/didClose":
		if current != nil {
			current.stop()
			current.publish(ctx, nil)
			delete(w.workers, uri)
		}
	default:
		if !request.Notif {
			go func() {
				result, err := current.answer(request.Method, p)
				reply(ctx, conn, request, result, err)
			}()
		}
	}
}

// reply ignores a failure to send, which also ends Serve.
func reply(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request, result json.RawMessage, err error) {
	if refusal, ok := errors.AsType[*jsonrpc2.Error](err); ok {
		_ = conn.ReplyWithError(ctx, request.ID, refusal)
		return
	}
	_ = conn.Reply(ctx, request.ID, result)
}

func diagnose(file lean.File, text string) []lean.Diagnostic {
	var found []lean.Diagnostic
	for i, line := range strings.Split(text, "\n") {
		code, comment, _ := strings.Cut(line, "--")
		mark := lean.Diagnostic{
			File:  file,
			Start: lean.Position{Line: i + 1, Column: indent(code)},
			End:   lean.Position{Line: i + 1, Column: len([]rune(strings.TrimRight(code, " \r")))},
		}
		if message, is := strings.CutPrefix(comment, " error: "); is {
			mark.Severity, mark.Message = lean.Error, strings.TrimSpace(message)
			found = append(found, mark)
		} else if strings.Contains(code, "sorry") {
			mark.Severity, mark.Message = lean.Warning, "declaration uses `sorry`"
			found = append(found, mark)
		}
	}
	return found
}

func indent(line string) int { return len(line) - len(strings.TrimLeft(line, " ")) }
