package lsp

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"flare/lean"
)

// Document is one text of a file that is open in the server.
type Document struct {
	client *Client
	id     documentID
	file   lean.File
	lines  []string

	current context.Context // ends when the document is replaced
	retire  context.CancelFunc

	mu        sync.Mutex
	state     State
	changed   chan struct{}
	latest    []diagnostic
	published bool
}

// State is how far Lean has come with a document.
type State struct {
	Line  int       // the first line that is not finished, or 0 if unknown
	Note  string    // the last line of the imports' build log
	Heard time.Time // when Lean last reported on the document

	// Done says that Lean has had its last word, which is Diagnostics unless Err
	// is set. Lists that come earlier are withheld: an empty one proves nothing.
	Done        bool
	Diagnostics []lean.Diagnostic
	Err         error

	// Halted says that Lean could not go past the imports.
	Halted bool
}

// Open gives the server a file's text, in place of any earlier one. The server
// builds a file's imports, from disk, only when the file was not open. Open and
// Forget are for one goroutine.
func (c *Client) Open(file lean.File, text string) (*Document, error) {
	d := &Document{client: c, file: file, lines: strings.Split(text, "\n"), changed: make(chan struct{}), state: State{Heard: time.Now()}}
	d.current, d.retire = context.WithCancel(context.Background())
	c.mu.Lock()
	previous := c.documents[file]
	c.mu.Unlock()
	if previous != nil && previous.needsRestart(d.lines) {
		if err := c.Forget(file); err != nil {
			return nil, err
		}
		previous = nil
	}
	c.mu.Lock()
	c.lastVersion++
	d.id = documentID{URI: c.uri(file), Version: c.lastVersion}
	c.documents[file] = d
	c.mu.Unlock()

	var err error
	if previous == nil {
		err = c.notify("textDocument/didOpen", openParams{documentItem{d.id, "lean4", text}, "always"})
	} else {
		previous.retire()
		err = c.notify("textDocument/didChange", changeParams{d.id, []change{{text}}})
	}
	if err != nil {
		return nil, err
	}
	go func() { d.finish(d.call(d.current, "textDocument/waitForDiagnostics", d.id, nil)) }()
	return d, nil
}

// needsRestart foresees when the server would replace the file's worker after an
// edit, and so lose the requests that follow it.
func (d *Document) needsRestart(lines []string) bool {
	imports := func(lines []string) []string {
		return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return !strings.Contains(line, "import ") })
	}
	state, _ := d.State()
	return state.Halted || state.Err != nil || !slices.Equal(imports(d.lines), imports(lines))
}

// Forget closes a file, so that the next Open starts afresh and builds its imports.
func (c *Client) Forget(file lean.File) error {
	c.mu.Lock()
	d := c.documents[file]
	delete(c.documents, file)
	c.mu.Unlock()
	if d == nil {
		return nil
	}
	d.retire()
	return c.notify("textDocument/didClose", closeParams{d.id})
}

// call refuses an answer that may be about a later text.
func (d *Document) call(ctx context.Context, method string, params, result any) error {
	err := d.client.call(ctx, method, params, result)
	if d.current.Err() != nil {
		return ErrStale
	}
	return err
}

// State returns the present state, and a channel that is closed when it changes.
func (d *Document) State() (State, <-chan struct{}) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.state, d.changed
}

func (d *Document) update(change func(*State)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.state.Done {
		return
	}
	change(&d.state)
	d.state.Heard = time.Now()
	close(d.changed)
	d.changed = make(chan struct{})
}

func (d *Document) publish(list []diagnostic, understood bool) {
	d.update(func(state *State) {
		d.latest, d.published, state.Note = list, understood, ""
		if len(list) == 1 && list[0].Range.Start == (position{}) && list[0].severity() == lean.Information {
			log := strings.TrimSpace(list[0].Message)
			state.Note = log[strings.LastIndex(log, "\n")+1:]
		}
	})
}

func (d *Document) advance(ranges []processing) {
	d.update(func(state *State) {
		state.Line = len(d.lines)
		for _, r := range ranges {
			state.Line = min(state.Line, r.Range.Start.Line+1)
			state.Halted = state.Halted || r.Kind == kindFatal
		}
	})
}

func (d *Document) finish(err error) {
	d.update(func(state *State) {
		state.Done, state.Line, state.Note = true, 0, ""
		failed := slices.ContainsFunc(d.latest, func(found diagnostic) bool { return found.severity() == lean.Error })
		switch {
		case err != nil:
			state.Err = err
		case !d.published, state.Halted && !failed:
			state.Err = fmt.Errorf("%w: it ended without saying what it found", ErrCrashed)
		default:
			state.Diagnostics = d.diagnostics()
		}
	})
}

func (d *Document) diagnostics() []lean.Diagnostic {
	var list []lean.Diagnostic
	for _, found := range d.latest {
		if found.IsSilent {
			continue
		}
		whole := found.Range
		if found.FullRange != nil {
			whole = *found.FullRange
		}
		converted := lean.Diagnostic{File: d.file, Start: d.decode(whole.Start), End: d.decode(whole.End), Severity: found.severity(), Message: found.Message}
		_ = json.Unmarshal(found.Code, &converted.Kind) // anything but a name leaves it empty
		list = append(list, converted)
	}
	slices.SortStableFunc(list, func(a, b lean.Diagnostic) int { return a.Start.Line - b.Start.Line })
	return list
}

// severity takes an unknown one for an error, so that none is overlooked.
func (d diagnostic) severity() lean.Severity {
	switch d.Severity {
	case 2:
		return lean.Warning
	case 3, 4:
		return lean.Information
	}
	return lean.Error
}

// line is the text of a line that counts from 0, or of the nearest one.
func (d *Document) line(index int) (int, string) {
	index = min(max(index, 0), len(d.lines)-1)
	return index, strings.TrimSuffix(d.lines[index], "\r")
}

func (d *Document) decode(at position) lean.Position {
	index, text := d.line(at.Line)
	if at.Line > index {
		return lean.Position{Line: index + 1, Column: len([]rune(text))}
	}
	return lean.Position{Line: index + 1, Column: lean.CodePointColumn(text, at.Character)}
}

func (d *Document) encode(at lean.Position) position {
	index, text := d.line(at.Line - 1)
	return position{Line: index, Character: lean.UTF16Column(text, at.Column)}
}
