package run

import (
	"fmt"
	"slices"

	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
)

// filter is a kind of step to list or to jump to.
type filter struct {
	name  string
	keeps func(*session.Step) bool // nil for all
}

var (
	edits  = filter{"edits", func(s *session.Step) bool { return s.Shown().Revision != nil }}
	faults = filter{"errors", transcript.HasError}
	goals  = filter{"goals", func(s *session.Step) bool { return s.Shown().Goals != nil }}

	filters = []filter{
		{name: "all steps"}, edits, faults, goals,
		{"words", func(s *session.Step) bool {
			return slices.Contains([]session.Kind{session.KindMessage, session.KindThinking, session.KindPlan}, s.Event.Kind)
		}},
		{"tool calls", func(s *session.Step) bool { return s.Event.Call != nil }},
	}
)

// stepList is the transcript pane's state. Steps are named by their index in
// the timeline.
type stepList struct {
	selected int
	filter   filter
	unfolded map[int]bool

	listed   []int          // the steps that have a row, in order
	seen     int            // how many steps listed accounts for
	calls    map[string]int // the step of each call of a subagent
	children map[int]int    // how many steps each such call has

	top   int   // the row of listed that is drawn first
	drawn []int // the step on each line as last drawn, for the mouse
}

// grow lists new steps. It costs nothing for the old ones.
func (l *stepList) grow(timeline *session.Timeline) {
	if l.filter.keeps != nil {
		// A result that comes late can change whether an old step is kept.
		defer l.relist(timeline)
	}
	for ; l.seen < len(timeline.Steps); l.seen++ {
		event := timeline.Steps[l.seen].Event
		if event.Call != nil && event.Call.Class == session.ToolSubagent {
			l.calls[event.Call.ID] = l.seen
		}
		if parent, ok := l.calls[event.Subagent]; ok {
			l.children[parent]++
		}
		if l.lists(timeline, l.seen) {
			l.listed = append(l.listed, l.seen)
		}
	}
}

func (l *stepList) relist(timeline *session.Timeline) {
	l.listed = l.listed[:0]
	for i := range l.seen {
		if l.lists(timeline, i) {
			l.listed = append(l.listed, i)
		}
	}
}

func (l *stepList) lists(timeline *session.Timeline, i int) bool {
	if l.filter.keeps != nil {
		return l.filter.keeps(&timeline.Steps[i])
	}
	parent, nested := l.calls[timeline.Steps[i].Event.Subagent]
	return !nested || l.unfolded[parent]
}

// row returns the row of the selected step, or of the last one listed before it.
func (l *stepList) row() int {
	row, exact := slices.BinarySearch(l.listed, l.selected)
	if !exact {
		row--
	}
	return row
}

// neighbour returns the step some rows away from the selected one.
func (l *stepList) neighbour(by int) int {
	if len(l.listed) == 0 {
		return l.selected
	}
	return l.listed[kit.Clamp(l.row()+by, len(l.listed))]
}

func (l *stepList) toggle(timeline *session.Timeline) {
	if row := l.row(); row >= 0 {
		step := l.listed[row]
		if l.unfolded[step] = !l.unfolded[step]; l.children[step] > 0 {
			l.relist(timeline)
		}
	}
}

// reveal gives a step a row, by unfolding its subagent or dropping the filter.
func (l *stepList) reveal(timeline *session.Timeline, i int) {
	if l.lists(timeline, i) {
		return
	}
	l.filter = filter{}
	if parent, nested := l.calls[timeline.Steps[i].Event.Subagent]; nested {
		l.unfolded[parent] = true
	}
	l.relist(timeline)
}

// unfoldedLines is how much of a step shows in the list. The rest is a key away.
const unfoldedLines = 12

func (s *Screen) transcriptPane(width, height int) kit.Pane {
	theme, list := s.env.Theme, &s.steps
	pane := kit.Pane{Title: fmt.Sprintf("Transcript %d/%d", min(list.selected+1, list.seen), list.seen), Total: len(list.listed)}
	if list.filter.keeps != nil {
		pane.Note = "only " + list.filter.name
	}
	if s.query != "" {
		pane.Note = kit.Dotted(theme, pane.Note, "/"+text.Line(s.query))
	}
	list.drawn = list.drawn[:0]
	if len(list.listed) == 0 {
		pane.Lines = kit.Hint(theme, s.emptyTranscript(), width)
		return pane
	}
	rows := map[int][]string{}
	linesOf := func(row int) []string {
		if rows[row] == nil {
			rows[row] = s.stepLines(list.listed[row], row == list.row(), width)
		}
		return rows[row]
	}
	list.scroll(height, func(row int) int { return len(linesOf(row)) })
	for row := list.top; row < len(list.listed) && len(pane.Lines) < height; row++ {
		for _, line := range linesOf(row) {
			pane.Lines, list.drawn = append(pane.Lines, line), append(list.drawn, list.listed[row])
		}
	}
	pane.Top = list.top
	return pane
}

// scroll moves the window as little as shows the selected row and the next two,
// and leaves no gap below the last row.
func (l *stepList) scroll(height int, heightOf func(row int) int) {
	firstThatFits := func(last int) int {
		for used := 0; last >= 0; last-- {
			used += heightOf(last)
			if used > height {
				break
			}
		}
		return last + 1
	}
	row, last := max(l.row(), 0), len(l.listed)-1
	l.top = min(l.top, max(row-2, 0))
	l.top = min(max(l.top, firstThatFits(min(row+2, last))), row)
	if last-l.top < height {
		l.top = min(l.top, firstThatFits(last))
	}
}

func (s *Screen) emptyTranscript() string {
	switch {
	case s.steps.seen > 0:
		return "No step is of this kind. esc shows them all."
	case s.timeline.Live:
		return "Starting…"
	}
	return "This run wrote nothing. r runs it again."
}

func (s *Screen) stepLines(index int, selected bool, width int) []string {
	theme, step := s.env.Theme, &s.timeline.Steps[index]
	indent := ""
	if step.Event.Subagent != "" {
		indent = theme.Border.Render("│ ")
	}
	lines := []string{kit.Row(theme, s.stepRow(theme, index, indent, width-1), width, selected)}
	if !s.steps.unfolded[index] || s.steps.children[index] > 0 {
		return lines
	}
	detail := s.details.of(theme, step, width-text.Width(indent)-3)
	for _, line := range detail[:min(len(detail), unfoldedLines)] {
		lines = append(lines, " "+indent+"  "+kit.MarkMatches(theme, line, s.query))
	}
	if rest := len(detail) - unfoldedLines; rest > 0 {
		lines = append(lines, " "+indent+"  "+theme.Accent.Render(fmt.Sprintf("… o opens %d more", rest)))
	}
	return lines
}

func (s *Screen) stepRow(theme *themes.Theme, index int, indent string, width int) string {
	step, right := &s.timeline.Steps[index], ""
	if count := s.steps.children[index]; count > 0 && !s.steps.unfolded[index] {
		right = fmt.Sprintf("+%d", count)
	}
	if width >= 45 && s.timeline.Now().Elapsed > 0 {
		right += " " + text.Clock(step.Elapsed)
	}
	line := kit.MarkMatches(theme, indent+transcript.Line(theme, step), s.query)
	return text.Ends(line, theme.Muted.Render(right), width)
}

// detailCache keeps steps laid out, since one may hold a great deal of text.
type detailCache map[detailKey][]string

type detailKey struct {
	event, result, effect *session.Event
	width                 int
}

func (c *detailCache) of(theme *themes.Theme, step *session.Step, width int) []string {
	key := detailKey{step.Event, step.Result, step.Effect, width}
	lines, ok := (*c)[key]
	if !ok {
		if *c == nil || len(*c) > 100 {
			*c = detailCache{}
		}
		lines = transcript.Detail(theme, step, width)
		(*c)[key] = lines
	}
	return lines
}
