// Package audit is the Audit screen: each row of a claim beside the Lean that
// states it, for a person to mark as faithful or to flag.
package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/audit"
)

// pane names a part of the screen that can have the focus.
type pane int

const (
	listPane pane = iota
	writtenPane
	leanPane
	referencePane
	paneCount
)

// Screen is the Audit tab.
type Screen struct {
	env   *kit.Env
	shown bool

	subject *subject // nil until one is opened
	state   state
	err     error

	// loads numbers the loads, so that only the last one counts. Unseen are the
	// entries saved since it began, which it may have missed.
	loads  int
	unseen []session.Review

	rows   []*audit.Row // those that pass the filter
	filter string
	cursor kit.Cursor

	// touched means that the person has moved, and so keeps their place when the
	// states come in.
	touched bool

	focus  pane
	zoomed bool

	// These are as last drawn.
	width            int
	hasReferencePane bool

	pagers [paneCount]kit.Pager
	rects  [paneCount]kit.Rect

	stopJudge context.CancelFunc // set while the judge is being asked
}

// New returns the screen, with nothing open.
func New(env *kit.Env) *Screen { return &Screen{env: env} }

// poll asks for another look at a run that is still being written.
type poll struct{ load int }

const pollEvery = time.Second

// Update implements kit.Screen.
func (s *Screen) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case kit.OpenAudit:
		return s.open(msg)
	case kit.Shown:
		s.shown = msg.Tab == kit.AuditTab
		return s.refresh()
	case kit.RunsChanged:
		return s.refresh()
	case poll:
		if msg.load == s.loads {
			return s.refresh()
		}
	case loaded:
		return s.take(msg)
	case planned:
		return s.confirmJudge(msg)
	case judged:
		return s.takeOpinions(msg)
	case tea.MouseMsg:
		s.mouse(msg)
	}
	return nil
}

func (s *Screen) open(msg kit.OpenAudit) tea.Cmd {
	next := &subject{run: msg.Run, pair: msg.Pair}
	if msg.Run == nil && msg.Pair == nil {
		return nil
	}
	if s.subject == nil || s.subject.name() != next.name() {
		s.state, s.err, s.rows, s.filter, s.cursor = state{}, nil, nil, "", kit.Cursor{}
		s.focus, s.zoomed = listPane, false
	}
	s.subject = next
	return s.load()
}

func (s *Screen) refresh() tea.Cmd {
	if !s.shown || s.subject == nil {
		return nil
	}
	return s.load()
}

func (s *Screen) load() tea.Cmd {
	s.loads++
	s.unseen = nil
	number, subject, known, stamp := s.loads, *s.subject, s.env.Dataset, s.state.stamp
	dataDir := s.env.DataDir
	return func() tea.Msg {
		state, err := subject.read(known, dataDir, stamp)
		return loaded{number, state, err}
	}
}

func (s *Screen) take(msg loaded) tea.Cmd {
	if msg.number != s.loads {
		return nil
	}
	s.err = msg.err
	if s.err != nil {
		s.state, s.rows = state{}, nil
		return nil
	}
	isOpening := s.state.audit == nil || !s.state.audit.Evaluated && !s.touched
	if msg.state.audit == nil {
		msg.state.audit, msg.state.reference = s.state.audit, s.state.reference
	}
	s.state = msg.state
	s.state.audit.Record(slices.Concat(s.state.reviews, s.unseen)...)
	s.list()
	if isOpening {
		s.moveTo(s.firstToRead())
		s.touched = false
	}
	if !s.state.audit.Evaluated {
		return s.load()
	}
	if s.state.live && s.shown {
		return kit.After(pollEvery, poll{s.loads})
	}
	return nil
}

// firstToRead finds the row to open on: an unmarked one that differs, or else one
// that was not compared, or else any.
func (s *Screen) firstToRead() int {
	for _, state := range []audit.State{audit.Differs, audit.NotCompared, audit.Agrees} {
		if i := slices.IndexFunc(s.rows, func(row *audit.Row) bool { return isUnmarked(row) && row.Finding.State == state }); i >= 0 {
			return i
		}
	}
	return 0
}

// list applies the filter, and keeps the cursor on its row.
func (s *Screen) list() {
	selected := s.row()
	s.rows = slices.DeleteFunc(slices.Clone(s.state.audit.Rows), func(row *audit.Row) bool {
		return s.filter != "" && !kit.Matches(searchText(row), s.filter)
	})
	if i := slices.IndexFunc(s.rows, func(row *audit.Row) bool { return selected != nil && row.Key == selected.Key }); i >= 0 {
		s.cursor.Index = i
	} else {
		s.moveTo(s.cursor.Index)
	}
}

func searchText(row *audit.Row) string {
	parts := []string{row.Side() + " " + row.Title(), row.Description(), row.Statement(), row.MarkWords(), row.Note, string(row.Finding.State)}
	for _, piece := range row.Lean {
		parts = append(parts, piece.Text)
	}
	for _, warning := range row.Warnings {
		parts = append(parts, "warning "+string(warning.Kind))
	}
	return strings.Join(parts, "\n")
}

// row returns the selected row, or nil.
func (s *Screen) row() *audit.Row {
	if s.cursor.Index >= len(s.rows) {
		return nil
	}
	return s.rows[s.cursor.Index]
}

func (s *Screen) moveTo(index int) {
	s.cursor.Index, s.touched = kit.Clamp(index, len(s.rows)), true
	s.pagers = [paneCount]kit.Pager{}
}

func isUnmarked(row *audit.Row) bool { return row.Mark == audit.Unmarked }

func isOpen(row *audit.Row) bool { return row.Finding.State != audit.Agrees }

func isDoubted(row *audit.Row) bool {
	return len(row.Warnings) > 0 || row.Mark == audit.Flagged || (row.Opinion != nil && row.Opinion.Doubt)
}

// seek moves to the next row of some kind, and reports whether there is one.
func (s *Screen) seek(direction int, wanted func(*audit.Row) bool) bool {
	index, found := kit.Next(s.cursor.Index, direction, len(s.rows), func(i int) bool { return wanted(s.rows[i]) })
	if found {
		s.moveTo(index)
	}
	return found
}

// save writes at once, so that entries keep their order and quitting loses none.
func (s *Screen) save(entries ...session.Review) error {
	if err := s.state.journal.AddReviews(entries...); err != nil {
		return err
	}
	s.unseen = append(s.unseen, entries...)
	s.state.audit.Record(entries...)
	return nil
}

// mark saves a mark on the row as it was shown, and goes on to the next unmarked.
func (s *Screen) mark(entry session.Review) tea.Cmd {
	if err := s.save(entry); err != nil {
		return kit.Fail(err)
	}
	if entry.Kind == session.MarkCleared || s.seek(1, isUnmarked) {
		return nil
	}
	return kit.Say(s.nextStep())
}

// nextStep says what to do once the list shows no unmarked row.
func (s *Screen) nextStep() string {
	switch tally := s.state.audit.Tally(); {
	case tally.Unaudited > 0:
		return fmt.Sprintf("The filter hides %d unaudited rows: esc clears it.", tally.Unaudited)
	case s.subject.run == nil:
		return "Every row is marked."
	case tally.Flagged > 0:
		return "Every row is marked. r reruns with the flagged rows as the note."
	default:
		return "Every row is marked faithful. a accepts the run."
	}
}

// markAgreeing marks every row that agrees, whatever the filter shows, and goes to
// the first that is left to read.
func (s *Screen) markAgreeing() tea.Cmd {
	entries := s.state.audit.MarkAgreeing()
	if err := s.save(entries...); err != nil {
		return kit.Fail(err)
	}
	said := text.Count(len(entries), "row") + " marked as computed, not read. "
	if !slices.ContainsFunc(s.rows, isUnmarked) {
		return kit.Say(said + s.nextStep())
	}
	s.moveTo(s.firstToRead())
	return kit.Say(said + fmt.Sprintf("%d left for you to read.", s.state.audit.Tally().Unaudited))
}

func (s *Screen) mouse(mouse tea.MouseMsg) {
	for p, rect := range s.rects {
		if !rect.Has(mouse) {
			continue
		}
		if by := kit.Wheel(mouse); by != 0 && pane(p) == listPane {
			s.moveTo(s.cursor.Index + max(-1, min(1, by)))
		} else if by != 0 {
			s.pagers[p].Move(by)
		}
		if !kit.Clicked(mouse) {
			return
		}
		s.focus = pane(p)
		if line, ok := rect.RowAt(mouse); ok && s.focus == listPane && s.cursor.Top+line < len(s.rows) {
			s.moveTo(s.cursor.Top + line)
		}
	}
}
