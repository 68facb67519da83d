package pairs

import (
	"cmp"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/session"
	"flare/ui/kit"
	"flare/verify/methods"
)

// Keys implements kit.Screen.
func (s *Screen) Keys() []kit.Binding {
	var own []kit.Binding
	switch s.focus {
	case listPane:
		own = s.listKeys()
	case sheetPane:
		own = s.sheetKeys()
	case runsPane:
		own = s.runKeys()
	}
	moves := kit.MoveKeys(s.drawn[s.focus].Height-3, func(by int) tea.Cmd { return s.move(s.focus, by) })
	return slices.Concat(s.escapeKey(), own, s.pairKeys(), s.editKeys(), s.viewKeys(), moves, s.paneKeys())
}

// escapeKey undoes one thing, and is the frame's when there is none.
func (s *Screen) escapeKey() []kit.Binding {
	undo := func(footer, help string, do func() tea.Cmd) []kit.Binding {
		return []kit.Binding{{Keys: "esc", Footer: footer, Help: help, Do: do}}
	}
	switch {
	case s.sheet.pager.Query != "":
		return undo("clear", "clear the search", kit.Act(func() { s.sheet.pager.Query = "" }))
	case s.zoomed:
		return undo("unzoom", "show all panes", kit.Act(func() { s.zoomed = false }))
	case s.focus != listPane:
		return undo("list", "go back to the list", kit.Act(func() { s.focus = listPane }))
	case s.list.filter != "":
		return undo("clear", "clear the filter", func() tea.Cmd { return s.setFilter("") })
	}
	return nil
}

func (s *Screen) setFilter(filter string) tea.Cmd {
	s.list.filter = filter
	s.refilter()
	return s.follow()
}

const noRuns = "This pair has no runs yet: f starts one"

func (s *Screen) noPair() string { return kit.Unless(s.env.Pair != nil, "No pair is selected") }

func (s *Screen) listKeys() []kit.Binding {
	toProblem := func(direction int) func() tea.Cmd {
		return func() tea.Cmd { s.list.moveProblem(direction); return s.follow() }
	}
	return []kit.Binding{
		{Keys: "enter", Footer: "read", Help: "read the pair", Unavailable: s.noPair(), Do: kit.Act(func() { s.focus = sheetPane })},
		{Keys: "/", Footer: "filter", Help: "filter by name, label, change or answer", Do: func() tea.Cmd {
			return kit.Do(&kit.Ask{
				Label: "filter", Verb: "keep", Value: s.list.filter,
				OnChange: s.setFilter, OnDone: s.setFilter, OnCancel: func() tea.Cmd { return s.setFilter("") },
			})
		}},
		{Keys: "}", Label: "} {", Help: "next problem, previous problem", Do: toProblem(1)},
		{Keys: "{", Do: toProblem(-1)},
		{Keys: "y", Help: "copy the pair's name", Unavailable: s.noPair(), Do: func() tea.Cmd {
			return kit.Do(kit.Copy{What: "the pair's name", Text: s.env.Pair.ID})
		}},
	}
}

func (s *Screen) sheetKeys() []kit.Binding {
	unread := kit.Unless(s.shown() != nil, "No pair is selected")
	return []kit.Binding{
		{Keys: "/", Footer: "search", Help: "search the pair", Unavailable: unread, Do: s.sheet.pager.Search},
		{Keys: "y", Help: "copy the pair as it is shown", Unavailable: unread, Do: func() tea.Cmd {
			return kit.Do(kit.Copy{What: s.env.Pair.ID, Text: s.sheet.plain()})
		}},
	}
}

func (s *Screen) runKeys() []kit.Binding {
	var run *session.Run
	if chosen := s.chosenRun(); chosen != nil {
		run = chosen.Run
	}
	none := kit.Unless(run != nil, noRuns)
	return []kit.Binding{
		{Keys: "enter", Footer: "open", Help: "open the run", Unavailable: none, Do: kit.Emit(kit.OpenRun{Run: run})},
		{Keys: "a", Footer: "accept", Help: "accept the run", Unavailable: none, Do: kit.Emit(kit.Decide{Run: run, Kind: session.Accepted})},
		{Keys: "R", Footer: "reject", Help: "reject the run, with a note", Unavailable: none, Do: kit.Emit(kit.Decide{Run: run, Kind: session.Rejected})},
		{Keys: "r", Footer: "rerun", Help: "do the run again", Unavailable: none, Do: kit.Emit(kit.Rerun{Run: run})},
		{Keys: "A", Help: "audit the run's Lean", Unavailable: none, Do: kit.Emit(kit.OpenAudit{Run: run})},
		{Keys: "y", Help: "copy the run's id", Unavailable: none, Do: func() tea.Cmd { return kit.Do(kit.Copy{What: "the run's id", Text: run.ID}) }},
	}
}

func (s *Screen) pairKeys() []kit.Binding {
	pair := s.env.Pair
	var lean dataset.Reference
	unusable, noCode := s.noPair(), ""
	if r := s.shown(); r != nil {
		lean = r.lean
		unusable = kit.Unless(r.err == nil, "Mend the pair's files first")
		noCode = kit.Unless(r.err != nil || r.claim.NeedCode() == nil, "The free methods cannot read a description: v has those that can")
	}
	keys := []kit.Binding{
		{Keys: "f", Footer: "decide", Help: "decide the pair with the free methods: algebra, then a search", Unavailable: cmp.Or(unusable, noCode), Do: kit.Emit(kit.StartRun{Pair: pair, Method: methods.Free})},
		s.decideAllKey(),
		{Keys: "v", Footer: "verify", Help: "verify the pair: choose a method and start it", Unavailable: unusable, Do: kit.Emit(kit.StartRun{Pair: pair})},
		{Keys: "o", Footer: "open", Help: "open the pair's best run", Unavailable: kit.Unless(len(s.runs()) > 0, noRuns), Do: s.openBest},
		{Keys: "x", Help: "only search for a counterexample", Unavailable: cmp.Or(unusable, noCode), Do: kit.Emit(kit.StartRun{Pair: pair, Method: "refute"})},
		{Keys: "D", Help: "play the scripted demo", Unavailable: kit.Unless(s.env.Store.Demo != nil, "There is no demo"), Do: s.env.OpenDemo},
		{
			Keys: "C", Help: "check the reference proof", Do: kit.Emit(kit.OpenReference{Pair: pair}),
			Unavailable: cmp.Or(unusable, kit.Unless(lean.Proof != "", "This pair has no reference proof")),
		},
	}
	if s.focus == runsPane {
		return keys
	}
	return append(keys, kit.Binding{
		Keys: "A", Help: "audit the reference Lean", Do: kit.Emit(kit.OpenAudit{Pair: pair}),
		Unavailable: cmp.Or(unusable, kit.Unless(lean.A != "" || lean.B != "", "This pair has no reference Lean")),
	})
}

func (s *Screen) decideAllKey() kit.Binding {
	key := kit.Binding{Keys: "F", Footer: "decide all", Help: "decide every listed pair with the free methods, or stop that", Unavailable: s.noPair(), Do: s.decideAll}
	switch {
	case s.env.Deciding != nil:
		key.Footer, key.Unavailable, key.Do = "stop", "", kit.Emit(kit.StopDeciding{})
	case len(s.env.Dataset.Pairs) == 1:
		key.Footer = ""
	}
	return key
}

// decideAll starts with the pairs in sight.
func (s *Screen) decideAll() tea.Cmd {
	var pairs []*dataset.Pair
	top := min(s.list.cursor.Top, len(s.list.rows))
	for _, row := range slices.Concat(s.list.rows[top:], s.list.rows[:top]) {
		if row.pair != nil && s.histories[row.pair.ID].needsFree(s.env.Settings) {
			pairs = append(pairs, row.pair)
		}
	}
	if len(pairs) == 0 {
		return kit.Say("The free methods have tried these pairs. v has other methods")
	}
	return kit.Do(kit.DecideAll{Pairs: pairs})
}

// openBest opens the run that gives the pair's evidence, or else its newest.
func (s *Screen) openBest() tea.Cmd {
	best := cmp.Or(s.histories[s.env.Pair.ID].evidence().best, &s.runs()[0])
	return kit.Do(kit.OpenRun{Run: best.Run})
}

func (s *Screen) viewKeys() []kit.Binding {
	sheet := &s.sheet
	toggle := func(v view) func() tea.Cmd { return kit.Act(func() { sheet.toggle(v) }) }
	step := func(by view) func() tea.Cmd { return kit.Act(func() { sheet.view = (sheet.view + by) % viewCount }) }
	next, nextHelp := sheet.jump, "next, previous row that differs"
	if sheet.pager.Query != "" {
		next, nextHelp = sheet.pager.Find, "next, previous match"
	}
	_, hasRows := sheet.view.notation()
	noRows := kit.Unless(hasRows, "This view has no rows: ← goes back to them")
	return []kit.Binding{
		{Keys: "right l", Label: "←/→", Footer: "view", Help: "previous, next view; also h and l", Do: step(1)},
		{Keys: "left h", Do: step(viewCount - 1)},
		{Keys: "L", Help: "the LaTeX source, and back", Do: toggle(latexView)},
		{Keys: "c", Help: "the code, and back", Do: toggle(codeView)},
		{Keys: "p", Help: "the reference Lean and proof, and back", Do: toggle(leanView)},
		{Keys: "i", Help: "about the problem, and back", Do: toggle(aboutView)},
		{Keys: "d", Footer: "diff", Help: "only the rows that differ, or all", Unavailable: noRows, Do: kit.Act(func() { sheet.onlyChanges = !sheet.onlyChanges })},
		{Keys: "n", Label: "n/N", Help: nextHelp, Do: func() tea.Cmd { return next(1) }},
		{Keys: "N", Do: func() tea.Cmd { return next(-1) }},
		{Keys: "m", Footer: "map", Help: "go to the parameter map", Unavailable: noRows, Do: func() tea.Cmd { return sheet.pager.Move(sheet.page.mapAt - sheet.pager.Top) }},
		{Keys: "w", Help: "more or fewer of the rows' descriptions", Unavailable: noRows, Do: kit.Act(func() { sheet.flipNotes = !sheet.flipNotes })},
		{Keys: "J", Label: "J/K", Help: "scroll the pair from any pane", Do: func() tea.Cmd { return sheet.pager.Move(3) }},
		{Keys: "K", Do: func() tea.Cmd { return sheet.pager.Move(-3) }},
	}
}

func (s *Screen) paneKeys() []kit.Binding {
	step := func(by pane) func() tea.Cmd { return kit.Act(func() { s.focus = (s.focus + by) % paneCount }) }
	return []kit.Binding{
		{Keys: "tab", Footer: "pane", Help: "next pane", Do: step(1)},
		{Keys: "shift+tab", Do: step(paneCount - 1)},
		{Keys: "z", Footer: "zoom", Help: "zoom the pane, and back", Do: kit.Act(func() { s.zoomed = !s.zoomed })},
	}
}
