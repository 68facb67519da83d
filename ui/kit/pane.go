package kit

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"flare/themes"
	"flare/ui/text"
)

// Pane is a bordered box. Its texts are clean already, and may be styled.
type Pane struct {
	Title   string
	Note    string // at the right of the bottom border
	Focused bool

	// Lines are those that show, each up to two cells narrower than the pane.
	Lines []string

	// Top and Total place a scroll bar, when Total lines do not fit.
	Top, Total int
}

// Render draws the pane at exactly that size. Focus shows in the weight of the
// border as well as in its colour.
func (p Pane) Render(theme *themes.Theme, width, height int) []string {
	if width < 4 || height < 2 {
		return Block(nil, width, height)
	}
	ink, titleInk, parts := theme.Border, themes.Ink{}, strings.Split("╭╮╰╯─│", "")
	if p.Focused {
		ink, titleInk, parts = theme.Accent, theme.Bold, strings.Split("┏┓┗┛━┃", "")
	}
	inner, rows := width-2, height-2
	label := func(s string) (string, string) {
		if s != "" {
			s = " " + text.Cut(s, inner-2) + " "
		}
		return s, strings.Repeat(parts[4], max(0, inner-text.Width(s)))
	}
	title, rule := label(p.Title)
	lines := append(make([]string, 0, height), ink.Render(parts[0])+titleInk.Over(title)+ink.Render(rule+parts[1]))
	side, thumb := ink.Render(parts[5]), ink.Render("▐")
	thumbFrom, thumbTo := p.thumb(rows)
	for row, line := range Block(p.Lines, inner, rows) {
		if thumbFrom <= row && row < thumbTo {
			lines = append(lines, side+line+thumb)
		} else {
			lines = append(lines, side+line+side)
		}
	}
	note, rule := label(p.Note)
	return append(lines, ink.Render(parts[2]+rule)+theme.Muted.Over(note)+ink.Render(parts[3]))
}

func (p Pane) thumb(rows int) (from, to int) {
	if p.Total <= rows {
		return 0, 0
	}
	size := max(1, rows*rows/p.Total)
	from = min(p.Top, p.Total-rows) * (rows - size) / (p.Total - rows)
	return from, from + size
}

// Block cuts and pads lines to exactly that size.
func Block(lines []string, width, height int) []string {
	block := make([]string, max(height, 0))
	for i := range block {
		if i < len(lines) {
			block[i] = text.Fit(lines[i], width)
		} else {
			block[i] = text.Spaces(width)
		}
	}
	return block
}

// Beside joins blocks of one height from left to right.
func Beside(blocks ...[]string) []string {
	var lines []string
	for _, block := range blocks {
		for i, line := range block {
			if i == len(lines) {
				lines = append(lines, "")
			}
			lines[i] += line
		}
	}
	return lines
}

// Row draws a line of a list at exactly that width. Its first cell marks the
// selection, so that it shows without colour.
func Row(theme *themes.Theme, line string, width int, selected bool) string {
	if !selected {
		return text.Fit(" "+line, width)
	}
	return theme.Selected.Over(text.Fit(theme.Accent.Render("▌")+line, width))
}

// Hint wraps plain text for an empty or error state within a pane.
func Hint(theme *themes.Theme, message string, width int) []string {
	return theme.Muted.Lines(text.Hang(" ", text.Clean(message), width-1))
}

// Rect is where a pane was drawn, for the mouse.
type Rect struct{ X, Y, Width, Height int }

// Has reports whether the mouse is within the rectangle.
func (r Rect) Has(mouse tea.MouseMsg) bool {
	return r.X <= mouse.X && mouse.X < r.X+r.Width && r.Y <= mouse.Y && mouse.Y < r.Y+r.Height
}

// RowAt returns the line within a pane's border that the mouse is on, from 0.
func (r Rect) RowAt(mouse tea.MouseMsg) (row int, ok bool) {
	row = mouse.Y - r.Y - 1
	return row, r.Has(mouse) && 0 <= row && row < r.Height-2
}

// Clicked reports a press of the left button.
func Clicked(mouse tea.MouseMsg) bool {
	return mouse.Action == tea.MouseActionPress && mouse.Button == tea.MouseButtonLeft
}

// Wheel returns the lines that a turn of the wheel moves down by, or 0.
func Wheel(mouse tea.MouseMsg) int {
	switch mouse.Button {
	case tea.MouseButtonWheelUp:
		return -3
	case tea.MouseButtonWheelDown:
		return 3
	}
	return 0
}
