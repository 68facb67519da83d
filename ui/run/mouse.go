package run

import (
	tea "github.com/charmbracelet/bubbletea"

	"flare/ui/kit"
	"flare/ui/text"
)

func (s *Screen) point(mouse tea.MouseMsg) tea.Cmd {
	switch {
	case s.opened == nil:
		return nil
	case s.compare != nil:
		return s.compare.pager.Move(kit.Wheel(mouse))
	case s.strip.Has(mouse) && kit.Clicked(mouse):
		s.moveTo(stepAtCell(mouse.X-s.strip.X, s.strip.Width, len(s.timeline.Steps)))
		return nil
	}
	for p, area := range s.areas {
		if !area.Has(mouse) {
			continue
		}
		if kit.Clicked(mouse) {
			s.click(pane(p), mouse)
		} else if by := kit.Wheel(mouse); by != 0 {
			return s.scroll(pane(p), by)
		}
	}
	return nil
}

func (s *Screen) scroll(p pane, by int) tea.Cmd {
	switch {
	case p == transcriptPane:
		return s.stepBy(by)()
	case s.hasCursor(p):
		s.editor.cursor(s.file()).Move(by, s.editor.text(s.version()).document.Len())
		s.askLean()
		return nil
	}
	return s.pager(p).Move(by)
}

func (s *Screen) click(p pane, mouse tea.MouseMsg) {
	s.focus = p
	area := s.areas[p]
	row, inside := area.RowAt(mouse)
	switch {
	case p == transcriptPane && inside && row < len(s.steps.drawn):
		if s.steps.drawn[row] == s.steps.selected {
			s.steps.toggle(s.timeline)
		}
		s.moveTo(s.steps.drawn[row])
	case p == mainPane && mouse.Y == area.Y:
		edge := area.X + 1
		for _, t := range s.tabs() {
			edge += text.Width(s.tabLabel(t)) + 2
			if mouse.X < edge {
				s.showTab(t)
				break
			}
		}
	case s.hasCursor(p) && inside:
		document, at := s.editor.text(s.version()).document, s.editor.cursor(s.file())
		at.Index = kit.Clamp(at.Top+row, document.Len())
		at.column = columnAt(document.Source(at.Index), mouse.X-area.X-1-gutterWidth(document.Len())+at.left)
	}
	s.askLean()
}
