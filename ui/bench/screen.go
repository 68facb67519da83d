package bench

import (
	"errors"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/ui/kit"
	"flare/verify/bench"
)

// The screen looks for news only while it shows.
const (
	activePoll = 400 * time.Millisecond
	idlePoll   = 2 * time.Second
)

// Screen is the Bench tab. It only reads batches: `flare bench` writes them.
type Screen struct {
	env *kit.Env

	batches  []*bench.Batch
	problems error
	loaded   bool
	visit    int // tells the polls of this visit to the tab from older ones

	list    kit.Cursor // over batches
	onList  bool       // the list has the focus
	zoomed  bool       // the list is hidden
	view    view
	filter  filter
	listing listing
	cursor  kit.Cursor // over the listing's items

	listAt, detailAt kit.Rect
	itemsY, page     int // the first item's line within the detail pane, and how many show
}

// New returns the screen.
func New(env *kit.Env) *Screen { return &Screen{env: env} }

type (
	pollDue struct{ visit int }
	polled  struct {
		visit    int
		batches  []*bench.Batch
		problems error
	}
)

// Update implements kit.Screen.
func (s *Screen) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case kit.Shown:
		s.visit++
		if msg.Tab == kit.BenchTab {
			return s.poll()
		}
	case pollDue:
		if msg.visit == s.visit {
			return s.poll()
		}
	case polled:
		if msg.visit == s.visit {
			return s.receive(msg)
		}
	case tea.MouseMsg:
		return s.point(msg)
	}
	return nil
}

func (s *Screen) poll() tea.Cmd {
	visit, dir, known := s.visit, s.env.Store.Dir, s.batches
	return func() tea.Msg {
		batches, problems := bench.List(dir, known...)
		return polled{visit, batches, errors.Join(problems...)}
	}
}

func (s *Screen) receive(news polled) tea.Cmd {
	if selected := s.batch(); selected != nil {
		s.list.Index = max(0, slices.IndexFunc(news.batches, func(b *bench.Batch) bool { return b.ID == selected.ID }))
	}
	s.batches, s.problems, s.loaded = news.batches, news.problems, true
	if slices.ContainsFunc(s.batches, (*bench.Batch).Active) {
		return kit.After(activePoll, pollDue{s.visit})
	}
	return kit.After(idlePoll, pollDue{s.visit})
}

// batch returns the selected batch, or nil if there is none.
func (s *Screen) batch() *bench.Batch {
	if len(s.batches) == 0 {
		return nil
	}
	return s.batches[kit.Clamp(s.list.Index, len(s.batches))]
}

// items returns what the view lists. The selection starts on a run under way,
// and stays with its item as the batch goes on.
func (s *Screen) items() []item {
	subject := subject{s.batch(), s.view, s.filter}
	if old := s.listing; subject != old.subject {
		s.listing = newListing(subject)
		if len(old.items) > 0 && old.batch.ID == subject.batch.ID && old.view == s.view {
			selected := old.items[kit.Clamp(s.cursor.Index, len(old.items))].key
			s.cursor.Index = max(0, slices.IndexFunc(s.listing.items, func(i item) bool { return i.key == selected }))
		} else {
			running := slices.IndexFunc(s.listing.items, func(i item) bool { return i.cell != nil && i.cell.Running })
			s.cursor = kit.Cursor{Index: max(0, running)}
		}
	}
	return s.listing.items
}

// selected returns the item under the cursor, or the zero item.
func (s *Screen) selected() item {
	items := s.items()
	if len(items) == 0 {
		return item{}
	}
	return items[kit.Clamp(s.cursor.Index, len(items))]
}

// Keys implements kit.Screen.
func (s *Screen) Keys() []kit.Binding {
	batch := s.batch()
	var keys []kit.Binding
	if s.problems != nil {
		keys = append(keys, kit.Binding{Keys: "!", Footer: "unreadable", Help: "say why a batch cannot be read", Do: kit.Emit(kit.Failure{Err: s.problems})})
	}
	if batch == nil {
		return append(keys, kit.Binding{Keys: "y", Footer: "copy the command", Help: "copy a command that runs a batch", Do: kit.Emit(kit.Copy{What: "the command", Text: firstCommand})})
	}
	if s.filter != (filter{}) {
		keys = append(keys, kit.Binding{Keys: "esc", Footer: "all runs", Do: kit.Act(func() { s.filter = filter{} })})
	}
	selected := s.selected()
	turn := func(by int) func() tea.Cmd { return s.showing((s.view+view(by)+viewCount)%viewCount, filter{}) }
	keys = append(keys,
		s.enterKey(selected),
		kit.Binding{Keys: "d", Footer: "disagreements", Help: "show where verdicts disagree with the label or each other", Do: s.showing(disagreements, filter{})},
		kit.Binding{Keys: "right l", Label: "←/→", Footer: "view", Help: "previous view, next view", Do: turn(1)},
		kit.Binding{Keys: "left h", Do: turn(-1)},
		kit.Binding{Keys: "s", Footer: "stop", Help: "stop the batch", Unavailable: kit.Unless(batch.Active(), "This batch is not running."), Do: s.confirmStop},
		kit.Binding{Keys: "tab shift+tab", Footer: "batches", Help: "move between the batches and the view", Do: kit.Act(func() { s.onList, s.zoomed = !s.onList, false })},
		kit.Binding{Keys: "t", Help: "show the overall table", Do: s.showing(overall, filter{})},
		kit.Binding{Keys: "z", Help: "zoom the view", Do: kit.Act(func() { s.zoomed, s.onList = !s.zoomed, false })},
		kit.Binding{Keys: "e", Help: "show the runs that ended in an error", Do: s.showing(runs, filter{errors: true})},
		kit.Binding{Keys: "/", Footer: "filter", Help: "filter the runs by pair, method or verdict", Do: s.askFilter},
		kit.Binding{Keys: "p", Help: "go to the run's pair", Unavailable: kit.Unless(selected.cell != nil, "Select a run first."), Do: func() tea.Cmd { return s.openPair(selected.cell) }},
		kit.Binding{Keys: "y", Footer: "copy", Help: "copy the tables as Markdown", Do: s.copyTables},
		kit.Binding{Keys: "c", Help: "copy the command that goes on with the batch", Do: kit.Emit(kit.Copy{What: "the command", Text: batch.Command})},
	)
	return append(keys, kit.MoveKeys(s.page, func(by int) tea.Cmd { s.move(s.onList, by); return nil })...)
}

func (s *Screen) enterKey(selected item) kit.Binding {
	key := kit.Binding{Keys: "enter", Help: "open the run, or list the runs behind a table's line"}
	switch {
	case s.onList:
		key.Footer, key.Do = "show", kit.Act(func() { s.onList = false })
	case s.view < disagreements:
		key.Footer, key.Do = "its runs", s.showing(runs, selected.behind)
	case selected.cell == nil:
		key.Unavailable = "There is no run here."
	case selected.cell.Run == "":
		key.Footer, key.Do = "why", kit.Emit(kit.Failure{Err: errors.New(selected.note)})
	default:
		store, id := s.env.Store, selected.cell.Run
		key.Footer, key.Do = "open", func() tea.Cmd {
			return func() tea.Msg {
				run, err := store.Open(id)
				if err != nil {
					return kit.Failure{Err: err}
				}
				return kit.OpenRun{Run: run}
			}
		}
	}
	return key
}

func (s *Screen) showing(v view, f filter) func() tea.Cmd {
	return kit.Act(func() { s.view, s.filter, s.onList = v, f, false })
}

func (s *Screen) move(onList bool, by int) {
	if onList {
		s.list.Move(by, len(s.batches))
		s.filter = filter{}
		return
	}
	count := len(s.items())
	s.cursor.Move(by, count)
}

func (s *Screen) askFilter() tea.Cmd {
	s.view, s.onList = runs, false
	set := func(words string) tea.Cmd { s.filter.words = words; return nil }
	return kit.Do(&kit.Ask{Label: "filter", Verb: "keep", Value: s.filter.words, OnChange: set, OnDone: set, OnCancel: func() tea.Cmd { return set("") }})
}

func (s *Screen) openPair(cell *bench.Cell) tea.Cmd {
	if batch := s.batch(); batch.Dataset != s.env.Dataset.Name {
		return kit.Say("This batch is of " + batch.Dataset + ": start flare with --dataset to see its pairs.")
	}
	return kit.Do(kit.OpenPair{ID: cell.Pair.ID})
}

func (s *Screen) copyTables() tea.Cmd {
	var markdown strings.Builder
	if err := s.batch().Write(&markdown, "markdown"); err != nil {
		return kit.Fail(err)
	}
	return kit.Do(kit.Copy{What: "the tables", Text: markdown.String()})
}

func (s *Screen) confirmStop() tea.Cmd {
	batch := s.batch()
	return kit.Do(&kit.Confirm{
		Title: "Stop " + batch.ID + "?", Verb: "stop",
		Body: "The runs under way are canceled. Those that have finished are kept, and the same command goes on from there.",
		OnYes: func() tea.Cmd {
			return func() tea.Msg {
				if err := batch.Stop(); err != nil {
					return kit.Failure{Err: err}
				}
				return kit.Flash{Text: "Stopping…"}
			}
		},
	})
}

func (s *Screen) point(mouse tea.MouseMsg) tea.Cmd {
	if s.batch() == nil {
		return nil
	}
	if !kit.Clicked(mouse) {
		if by := kit.Wheel(mouse); by != 0 {
			s.move(s.listAt.Has(mouse), by/3)
		}
		return nil
	}
	s.onList = s.listAt.Has(mouse)
	if row, ok := s.listAt.RowAt(mouse); ok && s.list.Top+row < len(s.batches) {
		s.move(true, s.list.Top+row-s.list.Index)
	}
	if v, ok := s.tabAt(mouse); ok {
		return s.showing(v, filter{})()
	}
	row, ok := s.detailAt.RowAt(mouse)
	row -= s.itemsY
	if !ok || row < 0 || row >= s.page || s.cursor.Top+row >= len(s.items()) {
		return nil
	}
	if s.cursor.Index == s.cursor.Top+row {
		return s.enterKey(s.selected()).Do()
	}
	s.cursor.Index = s.cursor.Top + row
	return nil
}
