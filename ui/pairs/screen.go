// Package pairs is the Pairs screen: a dataset's pairs, and the two formulations
// of one of them side by side.
package pairs

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/session"
	"flare/ui/kit"
	"flare/verify/audit"
	"flare/verify/review"
)

type pane int

const (
	listPane pane = iota
	sheetPane
	runsPane
	paneCount
)

// Screen is the Pairs tab.
type Screen struct {
	env   *kit.Env
	files files

	list      listing
	sheet     sheet
	histories map[string]history // by pair
	relations map[relationKey]review.Relation
	audits    audits
	runCursor kit.Cursor
	runsShown int
	demo      *session.Run

	focus  pane
	zoomed bool
	drawn  [paneCount]kit.Rect
}

// New returns the screen, on env.Pair if that is set. It reads no file until it
// is started.
func New(env *kit.Env) *Screen {
	s := &Screen{env: env, relations: map[relationKey]review.Relation{}}
	s.files.readings, s.files.asked = map[string]*reading{}, map[*dataset.Pair]bool{}
	s.audits.found = map[auditKey]audit.Finding{}
	s.refilter()
	env.Pair = s.list.selected()
	return s
}

// Update implements kit.Screen.
func (s *Screen) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case kit.Started:
		return tea.Batch(s.files.start(s.env), s.files.readNow(s.env.Pair), s.findDemo(), s.gatherRuns())
	case kit.RunsChanged:
		return s.gatherRuns()
	case kit.OpenPair:
		return s.open(msg.ID)
	case tea.MouseMsg:
		return s.point(msg)
	case demoFound:
		s.demo = msg.run
		return s.gatherRuns()
	case filesChanged:
		return s.files.reload(s.env.Dataset)
	case reloaded:
		return s.takeDataset(msg)
	case audited:
		s.audits.record(msg)
		return s.gatherRuns()
	case pairsRead:
		s.files.record(msg)
		return s.gatherRuns()
	}
	return nil
}

func (s *Screen) open(id string) tea.Cmd {
	pair, err := s.env.Dataset.Pair(id)
	if err != nil {
		return kit.Say(err.Error())
	}
	s.list.filter, s.focus = "", listPane
	s.list.fill(s.env.Dataset, pair, s.filterWords)
	return s.follow()
}

// refilter builds the list again, and keeps the selection if it can.
func (s *Screen) refilter() { s.list.fill(s.env.Dataset, s.env.Pair, s.filterWords) }

// follow makes the list's selection the screen's pair, and shows it if it has been read.
func (s *Screen) follow() tea.Cmd {
	pair := s.list.selected()
	if pair == nil || s.env.Pair == nil || pair.ID != s.env.Pair.ID {
		s.runCursor = kit.Cursor{}
	}
	s.env.Pair = pair
	if pair == nil {
		return nil
	}
	before, r := s.sheet.reading, s.files.readings[pair.ID]
	if r == nil || r.pair != pair || r == before {
		return s.files.readNow(pair)
	}
	s.sheet.show(r)
	if before != nil && before.pair.ID == pair.ID && before.version.Fingerprint() != r.version.Fingerprint() && r.err == nil {
		return tea.Batch(kit.Say("Reloaded "+pair.ID), s.auditShown())
	}
	return s.auditShown()
}

// shown returns the reading on the sheet, if that is of the selected pair.
func (s *Screen) shown() *reading {
	if r := s.sheet.reading; r != nil && s.env.Pair != nil && r.pair.ID == s.env.Pair.ID {
		return r
	}
	return nil
}

func (s *Screen) takeDataset(msg reloaded) tea.Cmd {
	if msg.version != s.files.version {
		return nil
	}
	s.sheet.manifestErr = msg.err
	if msg.err == nil {
		s.env.Dataset = msg.dataset
	}
	s.files.forget()
	s.refilter()
	return tea.Batch(s.follow(), s.survey())
}

type demoFound struct{ run *session.Run }

// findDemo looks the demo up, so that it stands among its example's runs.
func (s *Screen) findDemo() tea.Cmd {
	store := s.env.Store
	if store.Demo == nil || !s.env.Dataset.BuiltIn() {
		return nil
	}
	return func() tea.Msg {
		run, _ := store.Open(session.DemoID) // the key that plays it reports a failure
		return demoFound{run}
	}
}

// gatherRuns sorts the runs by pair, and goes on with the survey.
func (s *Screen) gatherRuns() tea.Cmd {
	chosen := s.chosenRun()
	s.histories = map[string]history{}
	relations := map[*session.Run]review.Relation{}
	add := func(run session.Summary) {
		if relation := s.relation(run.Run); belongs(run.Run, relation, s.env.Dataset) {
			relations[run.Run] = relation
			s.histories[run.Run.Pair] = history{append(s.histories[run.Run.Pair].runs, run), relations}
		}
	}
	for _, run := range s.env.Runs {
		add(run)
	}
	if s.demo != nil {
		add(session.Summary{Run: s.demo})
	}
	for i, run := range s.runs() {
		if chosen != nil && s.focus == runsPane && run.Run.ID == chosen.Run.ID {
			s.runCursor.Index = i // a new run does not move the choice
		}
	}
	s.refilter()
	return tea.Batch(s.follow(), s.survey(), s.auditShown())
}

// survey starts a little above the selection, so that the pairs in sight come first.
func (s *Screen) survey() tea.Cmd {
	const above = 4
	pairs := s.env.Dataset.Pairs
	first := max(0, slices.Index(pairs, s.env.Pair)-above)
	return s.files.survey(slices.Concat(pairs[first:], pairs[:first]))
}

// runs returns those of the selected pair.
func (s *Screen) runs() []session.Summary {
	if s.env.Pair == nil {
		return nil
	}
	return s.histories[s.env.Pair.ID].runs
}

func (s *Screen) chosenRun() *session.Summary {
	runs := s.runs()
	if len(runs) == 0 {
		return nil
	}
	return &runs[kit.Clamp(s.runCursor.Index, len(runs))]
}
