package pairs

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"flare/ui/kit"
	"flare/ui/text"
)

// arrange places the panes. One that does not show has no size.
func (s *Screen) arrange(width, height int) (rects [paneCount]kit.Rect) {
	const (
		wide      = 150 // from here the list fits beside both formulations
		listWidth = 46
		runsWidth = 30 // the least
	)
	switch {
	case s.zoomed || height < 16:
		rects[s.focus] = kit.Rect{Width: width, Height: height}
	case width >= wide:
		runs := min(max(len(s.runs()), 5)+2, height/4)
		list := min(max(listWidth, width/3), 66) // room for both answers
		rects[listPane] = kit.Rect{Width: list, Height: height}
		rects[sheetPane] = kit.Rect{X: list, Width: width - list, Height: height - runs}
		rects[runsPane] = kit.Rect{X: list, Y: height - runs, Width: width - list, Height: runs}
	default:
		top := height * 2 / 5
		if s.focus == sheetPane {
			top = 3
		}
		rects[sheetPane] = kit.Rect{Y: top, Width: width, Height: height - top}
		switch {
		case width >= listWidth+runsWidth:
			rects[listPane] = kit.Rect{Width: listWidth, Height: top}
			rects[runsPane] = kit.Rect{X: listWidth, Width: width - listWidth, Height: top}
		case s.focus == runsPane:
			rects[runsPane] = kit.Rect{Width: width, Height: top}
		default:
			rects[listPane] = kit.Rect{Width: width, Height: top}
		}
	}
	return rects
}

// View implements kit.Screen.
func (s *Screen) View(width, height int) []string {
	s.drawn = s.arrange(width, height)
	lines := make([]string, height)
	for p, rect := range s.drawn { // from left to right
		if rect.Width == 0 {
			continue
		}
		box := s.paneView(pane(p), rect.Width-2, rect.Height-2)
		box.Focused = pane(p) == s.focus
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
	case p == runsPane && onRow && s.runCursor.Top+row < len(s.runs()):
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
