package run

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/transcript"
)

// Keys implements kit.Screen.
func (s *Screen) Keys() []kit.Binding {
	others := []kit.Binding{
		{Keys: "L", Help: "list the runs, and open one", Do: s.listRuns},
		{Keys: "D", Help: "play the scripted demo", Do: s.env.OpenDemo},
	}
	switch {
	case s.opened == nil:
		others[0].Footer, others[1].Footer = "runs", "demo"
		return others
	case s.compare != nil:
		return append(s.compare.keys(), kit.Binding{Keys: "esc =", Help: "stop comparing", Footer: "back", Do: kit.Act(func() { s.compare = nil })})
	}
	groups := [][]kit.Binding{s.paneKeys(), s.stepKeys(), s.decideKeys(), s.viewKeys(), others}
	if s.atEnd() && s.summary.State != session.Running {
		// With the verdict in view, the footer leads with what to do about it.
		groups[1], groups[2] = groups[2], groups[1]
	}
	return s.withAudit(slices.Concat(groups...))
}

// paneKeys are the keys whose meaning depends on the focus.
func (s *Screen) paneKeys() []kit.Binding {
	page := s.areas[s.focus].Height - 2
	byStep := []kit.Binding{
		{Keys: "right l", Label: "←/→", Help: "step back, forward", Footer: "step", Do: s.stepBy(1)},
		{Keys: "left h", Do: s.stepBy(-1)},
	}
	switch {
	case s.focus == transcriptPane:
		return slices.Concat(byStep, kit.MoveKeys(page, func(by int) tea.Cmd { return s.stepBy(by)() }), []kit.Binding{
			{Keys: "enter", Help: "unfold or fold the step", Do: kit.Act(func() { s.steps.toggle(s.timeline) })},
			{Keys: "J", Label: "J/K", Help: "scroll the main pane", Do: func() tea.Cmd { return s.scroll(mainPane, 3) }},
			{Keys: "K", Do: func() tea.Cmd { return s.scroll(mainPane, -3) }},
		})
	case !s.hasCursor(s.focus):
		return append(byStep, s.pager(s.focus).Keys()...)
	}
	along := func(to func([]rune, int) int) func() tea.Cmd {
		return kit.Act(func() {
			s.editor.moveAlong(s.file(), s.version(), to)
			s.askLean()
		})
	}
	return append(kit.MoveKeys(page, func(by int) tea.Cmd { return s.scroll(mainPane, by) }),
		kit.Binding{Keys: "right l", Label: "←/→", Help: "move the cursor; Lean gives the goals there", Footer: "cursor", Do: along(byLetter(1))},
		kit.Binding{Keys: "left h", Do: along(byLetter(-1))},
		kit.Binding{Keys: "w", Label: "w/b", Help: "next word, previous word", Do: along(byWord(1))},
		kit.Binding{Keys: "b", Do: along(byWord(-1))},
		kit.Binding{Keys: "0", Label: "0/$", Help: "start, end of the line", Do: along(func([]rune, int) int { return 0 })},
		kit.Binding{Keys: "$", Do: along(func(line []rune, _ int) int { return len(line) })},
		kit.Binding{Keys: "e", Footer: "edit", Unavailable: s.whyNoEdit(), Do: s.edit},
	)
}

func (s *Screen) hasCursor(p pane) bool {
	return p == mainPane && s.tab.isFile() && !s.editor.diffing && s.version() != nil
}

func (s *Screen) stepBy(rows int) func() tea.Cmd {
	return kit.Act(func() { s.moveTo(s.steps.neighbour(rows)) })
}

func (s *Screen) stepKeys() []kit.Binding {
	next, nextHelp := "next error", "next error, previous error"
	if s.query != "" {
		next, nextHelp = "next match", "next match, previous match"
	} else if !s.hasLean() {
		next = ""
	}
	follow, play := "follow", "play"
	if s.following || !s.timeline.Live {
		follow = ""
	}
	if s.player.playing {
		play = "pause"
	} else if s.timeline.Live || !s.hasLean() {
		play = ""
	}
	return []kit.Binding{
		{Keys: ".", Label: ",/.", Help: "step back, forward, from any pane", Do: s.stepBy(1)},
		{Keys: ",", Do: s.stepBy(-1)},
		{Keys: "f", Help: "follow the run's end", Footer: follow, Do: kit.Act(func() { s.moveTo(len(s.timeline.Steps) - 1) })},
		{Keys: "space", Help: "play or pause", Footer: play, Do: s.play},
		{Keys: "+", Label: "+/-", Help: "play faster, slower", Do: kit.Act(func() { s.player.changeSpeed(2) })},
		{Keys: "-", Do: kit.Act(func() { s.player.changeSpeed(0.5) })},
		{Keys: "n", Label: "n", Help: nextHelp + " (N)", Footer: next, Do: func() tea.Cmd { return s.next(1) }},
		{Keys: "N", Do: func() tea.Cmd { return s.next(-1) }},
		{Keys: "c", Label: "c/C", Help: "next edit, previous edit", Do: s.jumper(edits, 1)},
		{Keys: "C", Do: s.jumper(edits, -1)},
		{Keys: "p", Label: "p/P", Help: "next goal, previous goal", Do: s.jumper(goals, 1)},
		{Keys: "P", Do: s.jumper(goals, -1)},
	}
}

func (s *Screen) decideKeys() []kit.Binding {
	why := func(kind session.ReviewKind) string {
		if err := s.summary.CanDecide(kind); err != nil {
			return "Not yet: " + err.Error()
		}
		return ""
	}
	running := s.summary.State == session.Running
	ended := kit.Unless(!running, "The run is still going: wait for it, or cancel it with X")
	hasFiles := kit.Unless(s.hasLean(), "This run has no Lean files")
	check := ""
	if s.summary.State == session.Edited || s.summary.Claimed != "" {
		check = "check"
	}
	return []kit.Binding{
		{Keys: "v", Help: "check the Lean files again", Footer: check, Unavailable: cmp.Or(ended, hasFiles, s.whyNotDemo()), Do: s.recheck},
		{Keys: "a", Help: "accept", Footer: "accept", Unavailable: why(session.Accepted), Do: kit.Emit(kit.Decide{Run: s.run, Kind: session.Accepted})},
		{Keys: "R", Help: "reject, with a note", Footer: "reject", Unavailable: why(session.Rejected), Do: kit.Emit(kit.Decide{Run: s.run, Kind: session.Rejected})},
		{Keys: "r", Help: "rerun, from scratch or from these files", Footer: "rerun", Unavailable: ended, Do: kit.Emit(kit.Rerun{Run: s.run})},
		{Keys: "X", Help: "cancel the run", Footer: "cancel", Unavailable: cmp.Or(kit.Unless(running, "The run has ended"), kit.Unless(!s.run.Imported(), "Another tool is writing this run: stop it there")), Do: s.cancel},
		{Keys: "A", Help: "audit the formalization", Footer: "audit", Unavailable: hasFiles, Do: kit.Emit(kit.OpenAudit{Run: s.run})},
		{Keys: "e", Help: "edit the file in $EDITOR", Unavailable: s.whyNoEdit(), Do: s.edit},
	}
}

func (s *Screen) viewKeys() []kit.Binding {
	hasText := kit.Unless(s.version() != nil, "There is no revision at this step")
	keys := []kit.Binding{
		{Keys: "tab", Help: "next pane; shift+tab goes back", Footer: "pane", Do: kit.Act(func() { s.cycleFocus(1) })},
		{Keys: "shift+tab", Do: kit.Act(func() { s.cycleFocus(-1) })},
		{Keys: "t", Help: "next tab of the main pane; T goes back", Footer: "tab", Do: kit.Act(func() { s.cycleTab(1) })},
		{Keys: "T", Do: kit.Act(func() { s.cycleTab(-1) })},
		{Keys: "d", Help: "show the diff, or the file", Footer: "diff", Unavailable: hasText, Do: kit.Act(s.toggleDiff)},
		{Keys: "m", Help: "mark this revision, to diff another against it", Unavailable: hasText, Do: s.markBase},
		{Keys: "/", Help: "search the pane", Footer: "search", Do: s.search},
		{Keys: "F", Help: "filter the transcript", Footer: "filter", Do: s.chooseFilter},
		{Keys: "o", Help: "open the step whole", Unavailable: kit.Unless(s.step() != nil, "There is no step yet"), Do: s.openStep},
		{Keys: "s", Help: "where time and money went", Footer: "summary", Do: kit.Act(s.toggleSummary)},
		{Keys: "=", Help: "compare with another run of this pair", Footer: "compare", Do: s.chooseComparison},
		{Keys: "z", Help: "zoom the pane", Footer: "zoom", Do: kit.Act(func() { s.zoomed = !s.zoomed })},
		{Keys: "y", Help: "copy the step, the file or the pane", Footer: "copy", Do: s.copy},
		{Keys: "ctrl+r", Help: "ask Lean again", Do: kit.Act(s.lean.Retry)},
	}
	if undo := s.undo(); undo != nil {
		keys = append(keys, kit.Binding{Keys: "esc", Do: kit.Act(undo)})
	}
	return keys
}

// undo returns what esc does next, or nil if it is to leave the screen.
func (s *Screen) undo() func() {
	switch {
	case s.query != "":
		return func() { s.query = "" }
	case s.zoomed:
		return func() { s.zoomed = false }
	case s.editor.diffing:
		return func() { s.editor.diffing = false }
	case s.tab == summaryTab:
		return s.toggleSummary
	case s.focus != transcriptPane:
		return func() { s.focus = transcriptPane }
	case s.steps.filter.keeps != nil:
		return func() { s.setFilter(filter{}) }
	}
	return nil
}

func (s *Screen) cycleFocus(direction int) {
	alone := s.zoomed || s.width < sideBySide
	next, _ := kit.Next(int(s.focus), direction, int(paneCount), func(i int) bool {
		return s.areas[i].Width > 0 || alone && (pane(i) <= mainPane || pane(i) != stepPane && s.tab.isFile())
	})
	s.focus = pane(next)
	s.askLean()
}

func (s *Screen) cycleTab(direction int) {
	tabs := s.tabs()
	s.showTab(tabs[(slices.Index(tabs, s.tab)+direction+len(tabs))%len(tabs)])
}

func (s *Screen) toggleSummary() {
	if s.tab != summaryTab {
		s.showTab(summaryTab)
		return
	}
	s.tab = stepTab
	s.goTo(s.steps.selected)
}

func (s *Screen) openStep() tea.Cmd {
	step, to := *s.step(), s.opened
	return kit.Do(&kit.Sheet{Title: transcript.Line(themes.NoColour(), &step), Lines: func(theme *themes.Theme, width int) []string {
		return to.details.of(theme, &step, width)
	}})
}

func (s *Screen) copy() tea.Cmd {
	switch {
	case s.hasCursor(s.focus):
		return kit.Do(kit.Copy{What: string(s.file()), Text: s.editor.text(s.version()).source})
	case s.step() != nil && (s.focus == transcriptPane || s.focus == stepPane || s.focus == mainPane && s.tab == stepTab):
		return kit.Do(kit.Copy{What: "the step", Text: strings.Join(transcript.Texts(s.step()), "\n")})
	}
	return kit.Do(kit.Copy{What: "the pane", Text: s.pager(s.focus).Text()})
}
