// Package lsp is a client of Lean's language server, which it runs in a workspace.
package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sourcegraph/jsonrpc2"

	"flare/lean"
)

var (
	// ErrStopped means that the server has ended. Start a new one.
	ErrStopped = errors.New("the Lean server stopped")

	// ErrCrashed means that the process for one file has ended. Open the file again.
	ErrCrashed = errors.New("the Lean process for this file crashed")

	// ErrStale means that a newer text has taken the document's place.
	ErrStale = errors.New("the file has changed")
)

// Client is one running `lake serve`.
type Client struct {
	root   string
	conn   *jsonrpc2.Conn
	stop   context.CancelFunc
	lastID atomic.Uint64

	done chan struct{}
	err  error // final once done is closed

	mu          sync.Mutex
	documents   map[lean.File]*Document
	lastVersion int // shared by all files, so that a version names one text
}

// Start runs the server until Close. The context covers only its start.
func Start(ctx context.Context, workspace lean.Workspace) (*Client, error) {
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	c := &Client{root: workspace.Dir(), stop: stop, done: make(chan struct{}), documents: map[lean.File]*Document{}}
	server := launch(running, workspace)
	stream := jsonrpc2.NewBufferedStream(server, jsonrpc2.VSCodeObjectCodec{})
	c.conn = jsonrpc2.NewConn(running, stream, handler{c}, jsonrpc2.SetLogger(log.New(io.Discard, "", 0)))
	go func() {
		c.err = server.wait()
		stop()
		close(c.done)
	}()
	err := c.call(ctx, "initialize", initializeParams{RootURI: c.uri("")}, nil)
	if err == nil {
		err = c.notify("initialized", struct{}{})
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Done is closed once the server has ended.
func (c *Client) Done() <-chan struct{} { return c.done }

// Err waits for the server's end, and gives ErrStopped with the cause.
func (c *Client) Err() error {
	<-c.done
	return c.err
}

// Close kills the server and its workers. They hold nothing that needs saving.
func (c *Client) Close() {
	c.stop()
	<-c.done
}

func (c *Client) uri(file lean.File) string {
	path := filepath.ToSlash(filepath.Join(c.root, string(file)))
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(path, "/")}).String()
}

// Lean's error codes.
const (
	codeWorkerExited  = -32901
	codeWorkerCrashed = -32902
	codeModified      = -32801
)

// call tells the server to drop the request if ctx ends first.
func (c *Client) call(ctx context.Context, method string, params, result any) error {
	id := jsonrpc2.ID{Num: c.lastID.Add(1)}
	waiter, err := c.conn.DispatchCall(ctx, method, params, jsonrpc2.PickID(id))
	if err != nil {
		return c.Err()
	}
	err = waiter.Wait(ctx, result)
	refusal, refused := errors.AsType[*jsonrpc2.Error](err)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		go func() { _ = c.notify("$/cancelRequest", cancelParams{ID: id.Num}) }()
		return ctx.Err()
	case errors.Is(err, jsonrpc2.ErrClosed):
		return c.Err()
	case refused && (refusal.Code == codeWorkerExited || refusal.Code == codeWorkerCrashed):
		return fmt.Errorf("%w: %s", ErrCrashed, refusal.Message)
	case refused && refusal.Code == codeModified:
		return ErrStale
	}
	return fmt.Errorf("ask Lean for %s: %w", method, err)
}

func (c *Client) notify(method string, params any) error {
	if err := c.conn.Notify(context.Background(), method, params); err != nil {
		return c.Err()
	}
	return nil
}

// handler takes the server's messages in order. It must not wait for the server.
type handler struct{ *Client }

func (h handler) Handle(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) {
	if !request.Notif {
		go answer(ctx, conn, request)
		return
	}
	if request.Params == nil {
		return
	}
	switch request.Method {
	case "textDocument/publishDiagnostics":
		var params publishParams
		err := json.Unmarshal(*request.Params, &params)
		if d := h.document(params.Version); d != nil {
			d.publish(params.Diagnostics, err == nil)
		}
	case "$/lean/fileProgress":
		var params progressParams
		if json.Unmarshal(*request.Params, &params) != nil {
			return
		}
		if d := h.document(params.TextDocument.Version); d != nil {
			d.advance(params.Processing)
		}
	}
}

// answer ignores a failure to send, which also ends the client.
func answer(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) {
	if request.Method == "client/registerCapability" || strings.HasSuffix(request.Method, "/refresh") {
		_ = conn.Reply(ctx, request.ID, nil)
		return
	}
	_ = conn.ReplyWithError(ctx, request.ID, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "not supported"})
}

// document finds the open document of a version. Going by the URI would depend on
// how the server escapes it.
func (c *Client) document(version int) *Document {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, d := range c.documents {
		if d.id.Version == version {
			return d
		}
	}
	return nil
}
