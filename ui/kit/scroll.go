package kit

import (
	"math"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"flare/themes"
	"flare/ui/text"
)

// End is a distance that reaches the end of any list.
const End = math.MaxInt32

// MoveKeys returns the keys that move through anything that has lines. They
// call move with a distance, which it must keep within bounds.
func MoveKeys(page int, move func(by int) tea.Cmd) []Binding {
	by := func(distance int) func() tea.Cmd { return func() tea.Cmd { return move(distance) } }
	page = max(page, 2)
	return []Binding{
		{Keys: "down j", Label: "↓/↑ j/k", Help: "move down, up", Do: by(1)},
		{Keys: "up k", Do: by(-1)},
		{Keys: "ctrl+d", Label: "ctrl+d/u", Help: "half a page down, up", Do: by(page / 2)},
		{Keys: "ctrl+u", Do: by(-page / 2)},
		{Keys: "pgdown ctrl+f", Do: by(page)},
		{Keys: "pgup ctrl+b", Do: by(-page)},
		{Keys: "g home", Label: "g/G", Help: "go to the top, the end", Do: by(-End)},
		{Keys: "G end", Do: by(End)},
	}
}

// Clamp keeps an index within a list of n, or gives 0 if it is empty.
func Clamp(index, n int) int { return max(0, min(index, n-1)) }

// Cursor is the selection in a list, and the window that follows it.
type Cursor struct{ Index, Top int }

// Move moves the selection within a list of n.
func (c *Cursor) Move(by, n int) { c.Index = Clamp(c.Index+by, n) }

// Window scrolls as little as keeps the selection in view with a margin, and
// returns the range of the n lines that show.
func (c *Cursor) Window(n, height int) (from, to int) {
	c.Index = Clamp(c.Index, n)
	margin := max(0, min(2, (height-1)/2))
	c.Top = min(c.Top, c.Index-margin)
	c.Top = max(c.Top, c.Index+margin+1-height)
	c.Top = max(0, min(c.Top, n-max(height, 1)))
	return c.Top, min(n, c.Top+max(height, 0))
}

// Pager scrolls and searches lines that have no selection.
type Pager struct {
	Top   int
	Query string // its matches are marked

	lines  []string
	height int
	match  int // the line that Find last went to, plus one
}

// Pane returns a pane that shows the lines in height rows, borders excluded.
func (p *Pager) Pane(theme *themes.Theme, lines []string, height int) Pane {
	p.lines, p.height = lines, max(height, 0)
	p.Move(0)
	shown := make([]string, 0, p.height)
	for _, line := range lines[p.Top:min(len(lines), p.Top+p.height)] {
		shown = append(shown, MarkMatches(theme, line, p.Query))
	}
	return Pane{Lines: shown, Top: p.Top, Total: len(lines)}
}

// Move scrolls within the lines that were last drawn. It suits MoveKeys.
func (p *Pager) Move(by int) tea.Cmd {
	p.Top = max(0, min(p.Top+by, len(p.lines)-p.height))
	return nil
}

// Keys returns the keys that scroll.
func (p *Pager) Keys() []Binding { return MoveKeys(p.height, p.Move) }

// Text returns the lines that were last drawn, as plain text.
func (p *Pager) Text() string { return ansi.Strip(strings.Join(p.lines, "\n")) }

// Search asks for a Query and goes to its first match.
func (p *Pager) Search() tea.Cmd {
	return Do(Search(func(query string) tea.Cmd {
		p.Query, p.match = query, p.Top
		return p.Find(1)
	}))
}

// Find scrolls to the next match in a direction, 1 or -1.
func (p *Pager) Find(direction int) tea.Cmd {
	if p.Query == "" {
		return nil
	}
	at, ok := Next(p.match-1, direction, len(p.lines), func(i int) bool { return Matches(ansi.Strip(p.lines[i]), p.Query) })
	if !ok {
		return NoMatch(p.Query)
	}
	p.match, p.Top = at+1, at-p.height/3
	return p.Move(0)
}

// Next returns the first of n indices after from, in a direction and wrapping
// around, for which found holds.
func Next(from, direction, n int, found func(int) bool) (int, bool) {
	for step := 1; step <= n; step++ {
		if i := ((from+direction*step)%n + n) % n; found(i) {
			return i, true
		}
	}
	return from, false
}

// Matches reports whether text holds a query, in any letter case.
func Matches(s, query string) bool {
	return strings.Contains(strings.ToLower(s), strings.ToLower(query))
}

// NoMatch says that a search found nothing.
func NoMatch(query string) tea.Cmd { return Say("No match for “" + query + "”") }

// MarkMatches marks where a line, which may be styled, holds the query.
func MarkMatches(theme *themes.Theme, line, query string) string {
	if query == "" {
		return line
	}
	rest, query := ansi.Strip(line), strings.ToLower(query)
	lower := strings.ToLower(rest)
	if !strings.Contains(lower, query) || len(lower) != len(rest) {
		return line
	}
	var out strings.Builder
	cell := 0
	for {
		at := strings.Index(lower, query)
		if at < 0 {
			return out.String() + ansi.TruncateLeft(line, cell, "")
		}
		start, end := cell+text.Width(rest[:at]), at+len(query)
		out.WriteString(ansi.Cut(line, cell, start) + theme.Reverse.Render(rest[at:end]))
		cell, rest, lower = start+text.Width(rest[at:end]), rest[end:], lower[end:]
	}
}
