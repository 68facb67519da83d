package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/bench"
)

const (
	firstCommand = "flare bench --method free"

	listWidth  = 46
	besideFrom = 160 // the width from which the batches stand beside the view
	listRows   = 3   // of the batches, when they stand above it
	noteRows   = 3
)

// Status implements kit.Screen.
func (s *Screen) Status() string {
	batch, theme := s.batch(), s.env.Theme
	if batch == nil {
		return ""
	}
	scripted := ""
	if batch.Scripted() {
		scripted = theme.Warning.Render("scripted")
	}
	return kit.Dotted(theme, scripted, text.Line(batch.ID), stateBadge(theme, batch))
}

func stateBadge(theme *themes.Theme, batch *bench.Batch) string {
	state := text.Line(string(batch.State))
	switch batch.State {
	case bench.Running:
		return theme.Info.Render("● " + state)
	case bench.Done:
		return theme.Muted.Render(state)
	}
	return theme.Warning.Render("■ " + state)
}

// View implements kit.Screen.
func (s *Screen) View(width, height int) []string {
	theme := s.env.Theme
	if s.batch() == nil {
		return kit.Pane{Title: "Batches", Focused: true, Lines: s.emptyLines(width - 2)}.Render(theme, width, height)
	}
	if s.zoomed {
		s.listAt, s.detailAt = kit.Rect{}, kit.Rect{Width: width, Height: height}
		return s.drawDetail()
	}
	if width >= besideFrom {
		s.listAt, s.detailAt = kit.Rect{Width: listWidth, Height: height}, kit.Rect{X: listWidth, Width: width - listWidth, Height: height}
		return kit.Beside(s.drawList(), s.drawDetail())
	}
	above := min(len(s.batches), listRows, max(height/6, 1)) + 2
	s.listAt, s.detailAt = kit.Rect{Width: width, Height: above}, kit.Rect{Y: above, Width: width, Height: height - above}
	return append(s.drawList(), s.drawDetail()...)
}

func (s *Screen) emptyLines(width int) []string {
	if !s.loaded {
		return nil
	}
	theme := s.env.Theme
	command := func(line, what string) []string {
		return append([]string{"", "   " + theme.Accent.Render(line)}, theme.Muted.Lines(text.Hang("   ", what, width))...)
	}
	lines := slices.Concat(
		[]string{""},
		text.Hang(" ", "No batches yet. A batch runs methods over a dataset and scores them against its labels. Start one in a shell, and it shows here as it runs:", width),
		command(firstCommand, "tries algebra, and then a search for a counterexample; needs no set-up"),
		command("flare bench --method execution,nl --np-hard --max-cost 5", "compares two methods on the paper's pairs"),
		command("flare bench --list", "lists the paper's experiments, which run by name"),
	)
	if s.problems != nil {
		lines = append(append(lines, ""), theme.Bad.Lines(text.Hang(" ", text.Clean(s.problems.Error()), width))...)
	}
	return lines
}

func (s *Screen) drawList() []string {
	theme, width := s.env.Theme, s.listAt.Width-2
	from, to := s.list.Window(len(s.batches), s.listAt.Height-2)
	pane := kit.Pane{Title: fmt.Sprintf("Batches %d/%d", s.list.Index+1, len(s.batches)), Focused: s.onList, Top: from, Total: len(s.batches)}
	for i, batch := range s.batches[from:to] {
		progress := batch.Progress()
		name := text.Line(batch.ID)
		if width > listWidth {
			name += "  " + theme.Muted.Render(text.Line(batch.Scope()))
		}
		state := fmt.Sprintf(" %d/%d %s ", progress.Finished, progress.Total, stateBadge(theme, batch))
		pane.Lines = append(pane.Lines, kit.Row(theme, text.Ends(name, state, width-1), width, from+i == s.list.Index))
	}
	if s.problems != nil {
		pane.Note = "! some cannot be read"
	}
	return pane.Render(theme, s.listAt.Width, s.listAt.Height)
}

func (s *Screen) drawDetail() []string {
	theme, width, rows := s.env.Theme, s.detailAt.Width-2, s.detailAt.Height-2
	items := s.items()
	table := s.listing.fit(theme, width-2)
	head, note := s.headLines(width), s.noteLines(table, width)
	// In a low terminal the note and then the head give way to the items.
	if rows < len(head)+len(note)+4 {
		head, note = head[:max(0, min(len(head), rows-3))], nil
	}
	pane := kit.Pane{Title: strings.Join(s.tabs(), theme.Muted.Render(tabRule)), Note: s.filter.String(), Focused: !s.onList, Lines: head}
	if len(items) == 0 {
		pane.Lines = append(pane.Lines, kit.Hint(theme, s.listing.empty, width)...)
		return pane.Render(theme, s.detailAt.Width, s.detailAt.Height)
	}
	pane.Lines = append(pane.Lines, " "+theme.Bold.Render(table.header))
	s.itemsY = len(pane.Lines)
	s.page = max(rows-s.itemsY-len(note), 0)
	from, to := s.cursor.Window(len(items), s.page)
	for i := from; i < to; i++ {
		pane.Lines = append(pane.Lines, kit.Row(theme, table.lines[i], width, i == s.cursor.Index))
	}
	pane.Lines = append(pane.Lines, note...)
	if len(items) > s.page {
		pane.Top, pane.Total = from, len(items)+rows-s.page
		pane.Note = strings.TrimSpace(fmt.Sprintf("%s %d/%d", pane.Note, s.cursor.Index+1, len(items)))
	}
	return pane.Render(theme, s.detailAt.Width, s.detailAt.Height)
}

// headLines give the batch's progress, and what keeps it from going on.
func (s *Screen) headLines(width int) []string {
	theme, batch := s.env.Theme, s.batch()
	lines := []string{" " + Meter(batch, width-2)}
	warn := func(message string) {
		wrapped := text.Hang(" ", text.Line(message), width-1)
		if len(wrapped) > noteRows {
			wrapped = append(wrapped[:noteRows-1], text.Cut(wrapped[noteRows-1]+" "+wrapped[noteRows], width-1))
		}
		lines = append(lines, theme.Warning.Lines(wrapped)...)
	}
	if batch.Scripted() {
		warn("Scripted runs: these figures say nothing of any method's accuracy.")
	}
	switch batch.State {
	case bench.Paused:
		warn(fmt.Sprintf("Paused until %s: %s", batch.Until.In(s.env.Now().Location()).Format("15:04"), batch.Reason))
	case bench.Stopped, bench.Interrupted:
		warn(batch.Reason)
		warn("To go on (c copies it): " + batch.Command)
	}
	return append(lines, "")
}

// noteLines say more of the selected item. They are always as many, so that
// moving the selection does not move the list.
func (s *Screen) noteLines(table fitted, width int) []string {
	selected := s.selected()
	var facts []string
	if name := slices.Index(s.listing.header, "Method"); selected.columns != nil && !strings.Contains(table.lines[kit.Clamp(s.cursor.Index, len(table.lines))], text.Line(selected.columns[name])) {
		facts = append(facts, selected.columns[name])
	}
	for _, column := range table.dropped {
		if selected.columns != nil && selected.columns[column] != "" {
			facts = append(facts, s.listing.header[column]+": "+selected.columns[column])
		}
	}
	if selected.note != "" {
		facts = append(facts, selected.note)
	}
	note := strings.Join(facts, " · ")
	if s.view < disagreements {
		note = cmp.Or(note, bench.Legend)
	}
	lines := kit.Hint(s.env.Theme, text.Line(note), width)
	return append([]string{""}, kit.Block(lines, width, noteRows)...)
}

const tabRule = " │ "

// tabs are the names of the views. The one that shows is bracketed, so that it
// stands out without colour.
func (s *Screen) tabs() []string {
	tabs := []string{"Overall", "Sources", "Problems", fmt.Sprintf("Disagreements %d", s.listing.conflicts), "Runs"}
	for i := range tabs {
		if view(i) == s.view {
			tabs[i] = s.env.Theme.Heading.Render("[" + tabs[i] + "]")
		} else {
			tabs[i] = s.env.Theme.Muted.Render(tabs[i])
		}
	}
	if text.Width(strings.Join(tabs, tabRule))+4 > s.detailAt.Width {
		return tabs[s.view : s.view+1]
	}
	return tabs
}

func (s *Screen) tabAt(mouse tea.MouseMsg) (view, bool) {
	edge, tabs := s.detailAt.X+1, s.tabs()
	if mouse.Y != s.detailAt.Y || mouse.X < edge || len(tabs) == 1 {
		return 0, false
	}
	for i, tab := range tabs {
		edge += text.Width(tab + tabRule)
		if mouse.X < edge {
			return view(i), true
		}
	}
	return 0, false
}
