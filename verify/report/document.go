package report

import (
	"fmt"
	"strings"
	"unicode"
)

// Document is a report, ready to be written in either format. All its strings
// are plain text, which each format escapes.
type Document struct {
	title  string
	blocks []block
}

// block is a heading, a banner, a span, a listing or a table.
type block interface {
	markdown(out *strings.Builder)
	html(out *strings.Builder)
}

// style is how a span of text is set.
type style string

const (
	plain style = ""
	muted style = "muted"
	good  style = "good"
	bad   style = "bad"
	doubt style = "doubt"
	mono  style = "mono"
	maths style = "maths"
	code  style = "lean"
)

type (
	heading struct {
		level int
		text  string
	}

	// banner is what a reader must not miss.
	banner struct{ text string }

	// span is a paragraph, or a line of a cell.
	span struct {
		style style
		text  string
	}

	// listing is a whole file.
	listing struct {
		name, language, text string
		folded               bool
	}

	// table has a header row, or else its first column is its header.
	table struct {
		class  string
		header []string
		rows   [][]cell
	}

	cell []span
)

func (d *Document) add(blocks ...block) { d.blocks = append(d.blocks, blocks...) }

func (d *Document) say(style style, text string) {
	text = strings.TrimSpace(text)
	if text != "" {
		d.add(span{style, text})
	}
}

func styled(style style, text string) cell { return cell{}.with(style, text) }

// with adds a line, unless it is empty.
func (c cell) with(style style, text string) cell {
	if strings.TrimSpace(text) == "" {
		return c
	}
	return append(c, span{style, text})
}

// fact adds a row of a name and a value, unless the value is empty.
func (t *table) fact(name string, value cell) {
	if len(value) > 0 {
		t.rows = append(t.rows, []cell{styled(plain, name), value})
	}
}

// visible spells out the characters that would act on a terminal, or reorder the
// text around them, and so could make Lean look like something else.
func visible(text string) string {
	var out strings.Builder
	for _, r := range strings.ReplaceAll(text, "\r\n", "\n") {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			fmt.Fprintf(&out, "⟦U+%04X⟧", r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
