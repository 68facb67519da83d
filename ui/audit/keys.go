package audit

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/audit"
)

// Keys implements kit.Screen.
func (s *Screen) Keys() []kit.Binding {
	return slices.Concat(s.markKeys(), s.runKeys(), s.viewKeys(), s.moveKeys())
}

func (s *Screen) noRow() string { return kit.Unless(s.row() != nil, "There is no row here.") }

func (s *Screen) markKeys() []kit.Binding {
	row := s.row()
	mark := func(kind session.ReviewKind) func() tea.Cmd {
		return func() tea.Cmd { return s.mark(row.Review(kind, "")) }
	}
	noPairing := s.noRow()
	if row != nil {
		noPairing = kit.Unless(row.IsWritten(), "Select the written row that this Lean states, and pair it there.")
		noPairing = cmp.Or(noPairing, kit.Unless(len(s.state.audit.Candidates(row)) > 0, "No other Lean could state this row."))
	}
	seek := func(direction int, wanted func(*audit.Row) bool, none string) func() tea.Cmd {
		return func() tea.Cmd {
			if s.seek(direction, wanted) {
				return nil
			}
			return kit.Say(none)
		}
	}
	const noDoubt = "No row has a warning, a flag or a model's doubt."
	const allAgree = "Every row here agrees."
	notRun := cmp.Or(s.noRow(), kit.Unless(row == nil || s.state.audit.Evaluated, "flare is still running the Lean."))
	noneToMark := notRun
	if notRun == "" {
		noneToMark = kit.Unless(len(s.state.audit.MarkAgreeing()) > 0, "No unmarked row agrees.")
	}
	return []kit.Binding{
		{Keys: "m", Footer: "mark agreeing", Help: "mark all rows that agree, as computed and not read", Do: s.markAgreeing, Unavailable: noneToMark},
		{Keys: "d", Label: "d/D", Footer: s.openFooter(), Help: "next or previous row that does not agree", Do: seek(1, isOpen, allAgree), Unavailable: notRun},
		{Keys: "D", Do: seek(-1, isOpen, allAgree), Unavailable: notRun},
		{Keys: "space", Footer: "faithful", Help: "mark the row faithful and move on", Do: mark(session.MarkFaithful), Unavailable: s.noRow()},
		{Keys: "f", Footer: "flag", Help: "flag the row with a note and move on", Do: s.flag, Unavailable: s.noRow()},
		{Keys: "u", Help: "take the row's mark off", Do: mark(session.MarkCleared), Unavailable: cmp.Or(s.noRow(), kit.Unless(row == nil || !isUnmarked(row), "This row has no mark."))},
		{Keys: "p", Help: "choose the Lean that states the row", Do: s.pair, Unavailable: noPairing},
		{Keys: "n", Label: "n/N", Help: "next or previous unaudited row", Do: seek(1, isUnmarked, "Every row here is marked.")},
		{Keys: "N", Do: seek(-1, isUnmarked, "Every row here is marked.")},
		{Keys: "w", Label: "w/W", Help: "next or previous row in doubt", Do: seek(1, isDoubted, noDoubt)},
		{Keys: "W", Do: seek(-1, isDoubted, noDoubt)},
	}
}

func (s *Screen) openFooter() string {
	if slices.ContainsFunc(s.rows, isOpen) {
		return "to read"
	}
	return ""
}

func (s *Screen) runKeys() []kit.Binding {
	var run *session.Run
	if s.subject != nil {
		run = s.subject.run
	}
	noRun := kit.Unless(run != nil, "This is for a run, and not for reference Lean.")
	judge := kit.Binding{Keys: "J", Footer: "judge", Help: "ask a model for its opinion of each row", Do: s.planJudge, Unavailable: s.noRow()}
	if s.stopJudge != nil {
		judge = kit.Binding{Keys: "J", Footer: "stop judge", Help: "stop asking the model", Do: kit.Act(s.stopJudge)}
	}
	return []kit.Binding{
		{Keys: "a", Footer: "accept", Help: "accept the run", Do: kit.Emit(kit.Decide{Run: run, Kind: session.Accepted}), Unavailable: noRun},
		{Keys: "R", Help: "reject the run", Do: kit.Emit(kit.Decide{Run: run, Kind: session.Rejected}), Unavailable: noRun},
		{Keys: "r", Footer: "rerun", Help: "rerun, with the flagged rows as the note", Do: kit.Emit(kit.Rerun{Run: run}), Unavailable: noRun},
		judge,
	}
}

func (s *Screen) viewKeys() []kit.Binding {
	keys := []kit.Binding{
		{Keys: "enter", Footer: "all", Help: "read all of the row", Do: s.showRow, Unavailable: s.noRow()},
		{Keys: "tab", Help: "next pane", Do: kit.Act(func() { s.cycle(1) })},
		{Keys: "shift+tab", Do: kit.Act(func() { s.cycle(-1) })},
		{Keys: "z", Help: "zoom the list, or the row", Do: kit.Act(func() { s.zoomed = !s.zoomed })},
		{Keys: "/", Footer: "filter", Help: "filter the rows", Do: s.askFilter, Unavailable: kit.Unless(s.state.audit != nil, "There is no row here.")},
		{Keys: "y", Help: "copy the row", Do: s.copyRow, Unavailable: s.noRow()},
	}
	switch {
	case s.zoomed:
		keys = append(keys, kit.Binding{Keys: "esc", Do: kit.Act(func() { s.zoomed = false })})
	case s.filter != "":
		keys = append(keys, kit.Binding{Keys: "esc", Help: "clear the filter", Do: func() tea.Cmd { return s.setFilter("") }})
	}
	return keys
}

func (s *Screen) moveKeys() []kit.Binding {
	if s.focus != listPane {
		return s.pagers[s.focus].Keys()
	}
	return kit.MoveKeys(max(1, s.rects[listPane].Height-2), func(by int) tea.Cmd {
		s.moveTo(s.cursor.Index + by)
		return nil
	})
}

// cycle passes over the reference's pane where it is not drawn.
func (s *Screen) cycle(direction int) {
	count := referencePane
	if s.hasReferencePane {
		count = paneCount
	}
	s.focus = (s.focus + pane(direction) + count) % count
}

func (s *Screen) flag() tea.Cmd {
	row := s.row()
	entry, suggestion := row.Review(session.MarkFlagged, ""), row.Note
	ask := &kit.Ask{
		Title: "Flag " + text.Line(row.Side()+" "+row.Title()),
		Body:  "What is wrong? A rerun gives this note to the agent.",
		Value: suggestion,
		Verb:  "flag",
	}
	if len(row.Warnings) > 0 {
		ask.Body += " Leave it empty to use the warning:\n\n" + text.Clean(row.Warnings[0].Message)
	}
	ask.OnDone = func(note string) tea.Cmd {
		entry.Note = strings.TrimSpace(note)
		if entry.Note == "" && len(row.Warnings) > 0 {
			entry.Note = row.Warnings[0].Message
		}
		if s.state.audit == nil {
			return kit.Fail(s.err)
		}
		return s.mark(entry)
	}
	return kit.Do(ask)
}

func (s *Screen) setFilter(filter string) tea.Cmd {
	s.filter = filter
	if s.state.audit != nil {
		s.list()
	}
	return nil
}

func (s *Screen) askFilter() tea.Cmd {
	return kit.Do(&kit.Ask{
		Label: "/", Value: s.filter, Verb: "keep",
		OnChange: s.setFilter, OnDone: s.setFilter, OnCancel: func() tea.Cmd { return s.setFilter("") },
	})
}

func (s *Screen) showRow() tea.Cmd {
	row := s.row()
	reference := s.referenceRow(row)
	return kit.Do(&kit.Sheet{
		Title: text.Line(row.Side() + " " + row.Title()),
		Lines: func(theme *themes.Theme, width int) []string { return painter{theme, width}.whole(row, reference) },
	})
}

func (s *Screen) copyRow() tea.Cmd {
	const unwrapped = 1 << 16
	lines := painter{themes.NoColour(), unwrapped}.whole(s.row(), nil)
	return kit.Do(kit.Copy{What: "the row", Text: ansi.Strip(strings.Join(lines, "\n"))})
}
