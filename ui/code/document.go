// Package code highlights Lean, Python and LaTeX, line by line.
package code

import (
	"sort"
	"strings"
	"unicode"

	"github.com/alecthomas/chroma/v2"

	"flare/themes"
	"flare/ui/text"
)

// Document is a text split into lines and tokens. It is not safe for concurrent use.
type Document struct {
	source string
	starts []int // the offset of each line
	spans  []span

	// more gives the next token, so that a text is lexed only as far as it is drawn.
	more  func() (span, bool)
	lexed int
}

// span is a token that gets a colour, by byte offsets.
type span struct {
	from, to int
	token    chroma.TokenType
}

func newDocument(source string, spans []span) *Document {
	starts := make([]int, 1, strings.Count(source, "\n")+1)
	for at := 0; ; {
		next := strings.IndexByte(source[at:], '\n')
		at += next + 1
		if next < 0 || at == len(source) {
			return &Document{source: source, starts: starts, spans: spans}
		}
		starts = append(starts, at)
	}
}

// Len returns the number of lines, which is at least one.
func (d *Document) Len() int { return len(d.starts) }

// Source returns line i, from 0, as it is in the text. It is not clean.
func (d *Document) Source(i int) string {
	if i < 0 || i >= len(d.starts) {
		return ""
	}
	line, _, _ := strings.Cut(d.source[d.starts[i]:], "\n")
	return strings.TrimSuffix(line, "\r")
}

// Mark gives the code points From:To of a line an ink of their own. A later
// mark lies over an earlier one.
type Mark struct {
	From, To int
	Ink      themes.Ink
}

// longestLine bounds the code points drawn of one line.
const longestLine = 4000

// Line returns line i, from 0, clean and in colour.
func (d *Document) Line(theme *themes.Theme, i int, marks ...Mark) string {
	if i < 0 || i >= len(d.starts) {
		return ""
	}
	start := d.starts[i]
	d.lexTo(start + len(d.Source(i)))
	next := sort.Search(len(d.spans), func(n int) bool { return d.spans[n].to > start })
	var out, run strings.Builder
	var current themes.Ink
	column := 0
	for offset, r := range d.Source(i) {
		for next < len(d.spans) && d.spans[next].to <= start+offset {
			next++
		}
		var ink themes.Ink
		if next < len(d.spans) && d.spans[next].from <= start+offset {
			ink = theme.Syntax(d.spans[next].token)
		}
		for _, mark := range marks {
			if mark.From <= column && column < mark.To {
				ink = mark.Ink
			}
		}
		// A combining mark stays with its letter.
		if ink != current && !unicode.Is(unicode.Mn, r) {
			out.WriteString(current.Render(run.String()))
			run.Reset()
			current = ink
		}
		run.WriteString(text.Visible(r))
		column++
		if column == longestLine {
			run.WriteString("…")
			break
		}
	}
	return out.String() + current.Render(run.String())
}

func (d *Document) lexTo(offset int) {
	for d.more != nil && d.lexed < offset {
		token, ok := d.more()
		d.lexed = token.to
		if !ok {
			d.more = nil
		} else if token.token != 0 {
			d.spans = append(d.spans, token)
		}
	}
}

// Lines returns every line, clean and in colour.
func (d *Document) Lines(theme *themes.Theme) []string {
	lines := make([]string, d.Len())
	for i := range lines {
		lines[i] = d.Line(theme, i)
	}
	return lines
}
