package pairs

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"flare/ui/kit"
	"flare/ui/text"
)

// wide is the width from which the list fits beside both formulations.
const wide = 170

func listWidth(width int) int { return min(width*42/100, 96) }

// arrange places the panes. One that does not show has no size. The sizes do not
// depend on the selection, so that moving through the list moves no border.
func (s *Screen) arrange(width, height int) (rects [paneCount]kit.Rect) {
	const (
		folded       = 3 // a pane of one line
		tallRuns     = 8
		tallList     = 16
		shortestPair = 12
	)
	if s.zoomed || height < 16 {
		rects[s.focus] = kit.Rect{Width: width, Height: height}
		return rects
	}
	// One pair does not need a column for its list.
	if width >= wide && len(s.env.Dataset.Pairs) != 1 {
		list, runs := listWidth(width), min(tallRuns, height/4)
		rects[listPane] = kit.Rect{Width: list, Height: height}
		rects[sheetPane] = kit.Rect{X: list, Width: width - list, Height: height - runs}
		rects[runsPane] = kit.Rect{X: list, Y: height - runs, Width: width - list, Height: runs}
		return rects
	}
	rows := unfilteredRows(s.env.Dataset)
	if rows == 0 {
		rows = 2 // for the hint
	}
	list := min(rows+2, height*2/5, tallList)
	runs := max(folded, min(height-list-shortestPair, tallRuns, height/3))
	switch s.focus {
	case sheetPane:
		list, runs = folded, folded
	case runsPane:
		list, runs = folded, runs+list-folded
	}
	rects[listPane] = kit.Rect{Width: width, Height: list}
	rects[sheetPane] = kit.Rect{Y: list, Width: width, Height: height - list - runs}
	rects[runsPane] = kit.Rect{Y: height - runs, Width: width, Height: runs}
	return rects
}

// View implements kit.Screen.
func (s *Screen) View(width, height int) []string {
	s.drawn = s.arrange(width, height)
	return s.drawPanes(make([]string, height), true)
}

// ViewDocked implements kit.Dock. The dialog takes room from the list and the
// runs, and leaves the pair in sight.
func (s *Screen) ViewDocked(width, height int, dialog func(width, height int) []string) []string {
	const widestDialog = 96
	s.drawn = s.arrange(width, height)
	lines := make([]string, height)
	if list := &s.drawn[listPane]; s.drawn[sheetPane].X > 0 {
		list.Y = copy(lines, dialog(list.Width, height))
		list.Height -= list.Y
		return s.drawPanes(lines, false)
	}
	top := copy(lines, dialog(min(width, widestDialog), height))
	s.drawn = [paneCount]kit.Rect{sheetPane: {Y: top, Width: width, Height: height - top}}
	return s.drawPanes(lines, false)
}

// drawPanes adds the panes to the lines, from left to right.
func (s *Screen) drawPanes(lines []string, hasKeyboard bool) []string {
	for p, rect := range s.drawn {
		if rect.Width == 0 || rect.Height == 0 {
			continue
		}
		box := s.paneView(pane(p), rect.Width-2, max(rect.Height-2, 0))
		box.Focused = pane(p) == s.focus && hasKeyboard
		for i, line := range box.Render(s.env.Theme, rect.Width, rect.Height) {
			lines[rect.Y+i] += line
		}
	}
	return lines
}

func (s *Screen) paneView(p pane, width, height int) kit.Pane {
	switch {
	case p == listPane:
		return s.listView(width, height)
	case p == runsPane:
		return s.runsView(width, height)
	case s.env.Pair == nil && s.sheet.manifestErr == nil:
		return kit.Pane{Lines: kit.Hint(s.env.Theme, "The formulations of the selected pair show here.", width)}
	case s.sheet.manifestErr == nil && s.shown() == nil:
		return kit.Pane{Lines: kit.Hint(s.env.Theme, "Reading "+s.env.Pair.ID+"…", width)}
	}
	return s.sheet.draw(s.env.Theme, width, height)
}

// Status implements kit.Screen.
func (s *Screen) Status() string {
	theme, pair := s.env.Theme, s.env.Pair
	if pair == nil {
		return ""
	}
	label, hard := Label(pair), ""
	if pair.Label != nil {
		label = "labelled " + label
	}
	if pair.Problem.NPHard {
		hard = "NP-hard"
	}
	return kit.Dotted(theme, theme.Bold.Render(text.Line(pair.ID)), theme.Muted.Render(label), theme.Muted.Render(hard), text.Line(pair.Problem.Name))
}

func (s *Screen) point(mouse tea.MouseMsg) tea.Cmd {
	at := slices.IndexFunc(s.drawn[:], func(rect kit.Rect) bool { return rect.Has(mouse) })
	if at < 0 {
		return nil
	}
	p, rect := pane(at), s.drawn[at]
	if by := kit.Wheel(mouse); by != 0 {
		return s.move(p, by)
	}
	if !kit.Clicked(mouse) {
		return nil
	}
	wasFocused := s.focus == p
	s.focus = p
	row, onRow := rect.RowAt(mouse)
	switch {
	case p == sheetPane && mouse.Y == rect.Y:
		if v, ok := viewAt(mouse.X - rect.X); ok {
			s.sheet.view = v
		}
	case p == listPane && onRow && s.list.cursor.Top+row < len(s.list.rows):
		s.list.cursor.Index = s.list.cursor.Top + row
		return s.move(p, 0)
	case p == runsPane && onRow && row < s.runsShown:
		if wasFocused && s.runCursor.Index == s.runCursor.Top+row {
			return kit.Do(kit.OpenRun{Run: s.chosenRun().Run})
		}
		s.runCursor.Index = s.runCursor.Top + row
	}
	return nil
}

func (s *Screen) move(p pane, by int) tea.Cmd {
	switch p {
	case listPane:
		s.list.move(by)
		return s.follow()
	case runsPane:
		s.runCursor.Move(by, len(s.runs()))
		return nil
	}
	return s.sheet.pager.Move(by)
}
