package run

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"flare/lean"
	"flare/session"
	"flare/ui/code"
	"flare/ui/kit"
)

// editor is the state of the pane that shows a Lean file.
type editor struct {
	cursors [3]cursor
	texts   map[*session.Version]*revisionText

	diffing bool
	base    *session.Version // what diffs are against; nil for the revision before
	diff    diffView
}

// cursor is a place in a file. Its Index is the line, from 0.
type cursor struct {
	kit.Cursor
	column int // in code points; it may lie past a short line's end
	left   int // the first cell in view
}

// revisionText is a version made ready to draw.
type revisionText struct {
	source, doubt string
	document      *code.Document
	edit          []code.Hunk // from the version before; nil until needed
}

// keptTexts bounds the memory of stepping through a long run.
const keptTexts = 12

func (e *editor) text(version *session.Version) *revisionText {
	if kept, ok := e.texts[version]; ok {
		return kept
	}
	if e.texts == nil || len(e.texts) >= keptTexts {
		e.texts = map[*session.Version]*revisionText{}
	}
	source, doubt := version.Text()
	e.texts[version] = &revisionText{source: source, doubt: doubt, document: code.Lean(source)}
	return e.texts[version]
}

// lastEdit returns what a version changed.
func (e *editor) lastEdit(version *session.Version) []code.Hunk {
	if version == nil {
		return nil
	}
	current := e.text(version)
	if current.edit == nil {
		current.edit = append([]code.Hunk{}, code.Diff(e.text(version.Previous).document, current.document)...)
	}
	return current.edit
}

func (e *editor) cursor(file lean.File) *cursor {
	return &e.cursors[max(0, slices.Index(lean.Files(), file))]
}

// position returns the cursor's place within a version, as Lean counts.
func (e *editor) position(file lean.File, version *session.Version) lean.Position {
	document, at := e.text(version).document, e.cursor(file)
	line := kit.Clamp(at.Index, document.Len())
	return lean.Position{Line: line + 1, Column: min(at.column, utf8.RuneCountInString(document.Source(line)))}
}

// place moves the cursor, and centres it if it has gone far.
func (e *editor) place(file lean.File, position lean.Position) {
	at := e.cursor(file)
	line := max(0, position.Line-1)
	if line < at.Top || line > at.Index+5 {
		at.Top = max(0, line-5)
	}
	at.Index, at.column = line, max(0, position.Column)
}

// turnTo puts the cursor where a step's attention is.
func (e *editor) turnTo(step *session.Step) {
	event, state := step.Shown(), step.File(step.Focus)
	if event.Goals != nil {
		e.place(event.Goals.File, event.Goals.Position)
		return
	}
	if state.Diagnostics != nil && !state.Stale() {
		if i := slices.IndexFunc(state.Diagnostics.Items, isError); i >= 0 {
			e.place(step.Focus, state.Diagnostics.Items[i].Start)
			return
		}
	}
	if edit := e.lastEdit(state.Version); len(edit) > 0 {
		e.place(step.Focus, lean.Position{Line: edit[0].NewFrom + 1})
	}
}

func isError(diagnostic lean.Diagnostic) bool { return diagnostic.Severity == lean.Error }

// moveAlong moves the cursor within its line, to the column that to returns.
func (e *editor) moveAlong(file lean.File, version *session.Version, to func(line []rune, column int) int) {
	position := e.position(file, version)
	line := []rune(e.text(version).document.Source(position.Line - 1))
	e.cursor(file).column = max(0, min(to(line, position.Column), len(line)))
}

// byLetter steps over a letter together with its combining marks.
func byLetter(direction int) func([]rune, int) int {
	return skipping(direction, func(line []rune, at int) bool { return unicode.Is(unicode.Mn, line[at]) })
}

// byWord steps to the start of a word.
func byWord(direction int) func([]rune, int) int {
	return skipping(direction, func(line []rune, at int) bool { return unicode.IsSpace(line[at]) || !unicode.IsSpace(line[at-1]) })
}

func skipping(direction int, skip func(line []rune, at int) bool) func([]rune, int) int {
	return func(line []rune, column int) int {
		for column += direction; 0 < column && column < len(line) && skip(line, column); {
			column += direction
		}
		return column
	}
}
