package run

import (
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/ui/kit"
	"flare/ui/text"
)

type pane int

const (
	transcriptPane pane = iota
	mainPane
	goalsPane
	diagnosticsPane
	stepPane // only on a tall terminal
	paneCount
)

// tab is what the main pane shows.
type tab int

const (
	stepTab tab = iota
	aTab
	bTab
	proofTab
	resultTab
	summaryTab
)

func (t tab) isFile() bool { return aTab <= t && t <= proofTab }

var tabNames = [...]string{"Step", "A", "B", "Proof", "Result", "Summary"}

func (t tab) String() string { return tabNames[t] }

func tabOf(file lean.File) tab { return aTab + tab(max(0, slices.Index(lean.Files(), file))) }

func (s *Screen) tabs() []tab {
	if s.hasLean() {
		return []tab{stepTab, aTab, bTab, proofTab, resultTab, summaryTab}
	}
	return []tab{stepTab, resultTab, summaryTab}
}

func (s *Screen) showTab(t tab) {
	s.tab, s.pagers[mainPane] = t, kit.Pager{}
	s.askLean()
}

// page is a pane's lines, kept until its key or its width changes.
type page struct {
	key   string
	width int
	lines []string
}

func (s *Screen) pager(p pane) *kit.Pager {
	s.pagers[p].Query = s.query
	return &s.pagers[p]
}

// View implements kit.Screen.
func (s *Screen) View(width, height int) []string {
	s.width = width
	if s.opened == nil {
		return kit.Pane{Title: "Run", Lines: kit.Hint(s.env.Theme, "No run is open.\n\nD plays a scripted demo, and L lists your runs.\nTo start one, press 1, choose a pair and press v.", width-2)}.Render(s.env.Theme, width, height)
	}
	if s.compare != nil {
		return s.compare.view(s.env.Theme, width, height)
	}
	var lines []string
	if s.strip = (kit.Rect{}); s.hasLean() && !s.zoomed {
		s.strip = kit.Rect{X: stripLabel, Width: width - stripLabel - 1, Height: 1}
		lines = []string{strip(s.env.Theme, s.timeline, s.steps.selected, width)}
		if !s.agreements.noClaim {
			lines = append(lines, s.agreementLine(width))
		}
	}
	s.arrange(kit.Rect{Y: len(lines), Width: width, Height: height - len(lines)})
	lines = append(lines, make([]string, height-len(lines))...)
	// Each line is joined from left to right.
	order := []pane{transcriptPane, stepPane, mainPane, goalsPane, diagnosticsPane}
	for _, p := range order {
		if area := s.areas[p]; area.Width > 0 {
			content := s.content(p, area.Width-2, area.Height-2)
			content.Focused = p == s.focus
			for i, line := range content.Render(s.env.Theme, area.Width, area.Height) {
				lines[area.Y+i] += line
			}
		}
	}
	return lines
}

// Sizes of the terminal from which there is room for more.
const (
	sideBySide = 64
	threeWide  = 150
	tall       = 36
)

func (s *Screen) arrange(all kit.Rect) {
	s.areas = [paneCount]kit.Rect{}
	if s.zoomed || all.Width < sideBySide {
		s.areas[s.focus] = all
		return
	}
	listWidth := max(28, all.Width*28/100)
	if s.focus == transcriptPane && s.steps.unfolded[s.steps.selected] {
		listWidth = max(listWidth, min(all.Width/2, 70))
	}
	list, main := splitAcross(all, listWidth)
	if all.Height >= tall && s.tab != stepTab && s.hasLean() {
		list, s.areas[stepPane] = splitDown(list, all.Height*3/5)
	}
	var info kit.Rect
	switch {
	case !s.tab.isFile() && (s.tab != stepTab || s.moment().Goals == nil):
	case all.Width >= threeWide:
		main, info = splitAcross(main, main.Width*62/100)
		s.areas[goalsPane], s.areas[diagnosticsPane] = splitDown(info, info.Height/2)
	case all.Height >= 14:
		main, info = splitDown(main, main.Height-max(7, main.Height*2/5))
		s.areas[goalsPane], s.areas[diagnosticsPane] = splitAcross(info, info.Width/2)
	}
	s.areas[transcriptPane], s.areas[mainPane] = list, main
	if s.areas[s.focus].Width == 0 {
		s.focus = mainPane
	}
}

func splitAcross(r kit.Rect, width int) (left, right kit.Rect) {
	return kit.Rect{X: r.X, Y: r.Y, Width: width, Height: r.Height}, kit.Rect{X: r.X + width, Y: r.Y, Width: r.Width - width, Height: r.Height}
}

func splitDown(r kit.Rect, height int) (top, bottom kit.Rect) {
	return kit.Rect{X: r.X, Y: r.Y, Width: r.Width, Height: height}, kit.Rect{X: r.X, Y: r.Y + height, Width: r.Width, Height: r.Height - height}
}

func (s *Screen) content(p pane, width, height int) kit.Pane {
	var content kit.Pane
	switch {
	case p == transcriptPane:
		return s.transcriptPane(width, height)
	case p == goalsPane:
		return s.goalsPane(width, height)
	case p == diagnosticsPane:
		return s.diagnosticsPane(width, height)
	case p == stepPane:
		content = s.textPane(p, stepTab, width, height)
		content.Title = "Step"
		return content
	case s.tab.isFile():
		content = s.filePane(width, height)
	default:
		content = s.textPane(p, s.tab, width, height)
	}
	content.Title = s.tabBar(width - 2)
	return content
}

// textPane shows a tab that is only read, with a margin of one cell.
func (s *Screen) textPane(p pane, t tab, width, height int) kit.Pane {
	kept := &s.pages[p]
	if key := fmt.Sprint(t, s.steps.selected); kept.key != key || kept.width != width {
		*kept = page{key: key, width: width}
		// Long lines of prose are hard to follow.
		switch inner := min(width-2, 110); {
		case t == resultTab:
			kept.lines = s.resultLines(inner)
		case t == summaryTab:
			kept.lines = s.summaryLines(inner)
		case s.step() != nil:
			kept.lines = s.details.of(s.env.Theme, s.step(), inner)
		}
	}
	content := s.pager(p).Pane(s.env.Theme, kept.lines, height)
	for i, line := range content.Lines {
		content.Lines[i] = " " + line
	}
	if content.Total > height && s.focus == transcriptPane && p == mainPane {
		content.Note = "J/K scroll"
	}
	return content
}

func (s *Screen) tabLabel(t tab) string {
	if t == s.tab {
		return s.env.Theme.Heading.Render("[" + t.String() + "]")
	}
	return s.env.Theme.Muted.Render(t.String())
}

func (s *Screen) tabBar(width int) string {
	var labels []string
	for _, t := range s.tabs() {
		labels = append(labels, s.tabLabel(t))
	}
	if bar := strings.Join(labels, "  "); text.Width(bar) <= width {
		return bar
	}
	return s.tabLabel(s.tab)
}
