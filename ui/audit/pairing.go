package audit

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/themes"
	"flare/ui/code"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/audit"
)

// pairDialog lets a person tick the fields that state a row.
type pairDialog struct {
	kit.Modal
	kit.Cursor
	row        *audit.Row
	candidates []audit.Piece
	ticked     []bool
	touched    bool // until then, enter takes the field under the cursor
	save       func(session.Review) tea.Cmd
}

func (s *Screen) pair() tea.Cmd {
	d := &pairDialog{row: s.row(), candidates: s.state.audit.Candidates(s.row())}
	for _, piece := range d.candidates {
		d.ticked = append(d.ticked, !d.row.Inlined && slices.Contains(d.row.Lean, piece))
	}
	d.Index = max(0, slices.Index(d.ticked, true))
	journal := s.state.journal
	d.save = func(entry session.Review) tea.Cmd {
		if err := journal.AddReviews(entry); err != nil {
			return kit.Fail(err)
		}
		return s.load()
	}
	return kit.Do(d)
}

func (d *pairDialog) chosen() []audit.Piece {
	var pieces []audit.Piece
	for i, piece := range d.candidates {
		if (d.touched && d.ticked[i]) || (!d.touched && i == d.Index) {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// Keys implements kit.Dialog.
func (d *pairDialog) Keys() []kit.Binding {
	const page = 10
	verb := "pair with this"
	if d.touched {
		verb = "pair with the ticked"
	}
	return append([]kit.Binding{
		{Keys: "enter", Footer: verb, Do: d.Closing(func() tea.Cmd { return d.save(d.row.PairWith(d.chosen())) })},
		{Keys: "space", Footer: "tick", Do: kit.Act(func() { d.ticked[d.Index], d.touched = !d.ticked[d.Index], true })},
		{Keys: "u", Footer: "automatic", Do: d.Closing(func() tea.Cmd { return d.save(d.row.PairAutomatically()) })},
		{Keys: "esc q", Footer: "cancel", Do: d.Closing(nil)},
	}, kit.MoveKeys(page, func(by int) tea.Cmd {
		d.Move(by, len(d.candidates))
		return nil
	})...)
}

// Update implements kit.Dialog.
func (d *pairDialog) Update(tea.Msg) tea.Cmd { return nil }

// View implements kit.Dialog.
func (d *pairDialog) View(theme *themes.Theme, width, height int) kit.Pane {
	lines := []string{text.Cut(oneLine(d.row.Statement()), width), ""}
	from, to := d.Window(len(d.candidates), max(1, height-len(lines)))
	for i := from; i < to; i++ {
		box := "[ ] "
		if d.ticked[i] {
			box = "[x] "
		}
		lines = append(lines, kit.Row(theme, box+code.Lean(d.candidates[i].Code()).Line(theme, 0), width, i == d.Index))
	}
	return kit.Pane{Title: "Which Lean states " + text.Line(d.row.Side()+" "+d.row.Title()) + "?", Lines: lines}
}
