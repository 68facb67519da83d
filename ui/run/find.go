package run

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	tea "github.com/charmbracelet/bubbletea"

	"flare/lean"
	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/transcript"
)

// jump selects the nearest step in a direction for which keeps holds.
func (s *Screen) jump(direction int, keeps func(*session.Step) bool) bool {
	at, found := kit.Next(s.steps.selected, direction, len(s.timeline.Steps), func(i int) bool { return keeps(&s.timeline.Steps[i]) })
	if found {
		s.steps.reveal(s.timeline, at)
		s.moveTo(at)
	}
	return found
}

func (s *Screen) jumper(to filter, direction int) func() tea.Cmd {
	return func() tea.Cmd {
		if !s.jump(direction, to.keeps) {
			return kit.Say("This run has no " + to.name)
		}
		return nil
	}
}

// next goes to the next match of the search or, with none, to the next error:
// first within the file in view, then in the steps that follow.
func (s *Screen) next(direction int) tea.Cmd {
	if s.query != "" {
		return s.find(direction)
	}
	if s.tab.isFile() && s.nextErrorInFile(direction) {
		return nil
	}
	return s.jumper(faults, direction)()
}

func (s *Screen) nextErrorInFile(direction int) bool {
	order := func(a, b lean.Position) int { return direction * cmp.Or(a.Line-b.Line, a.Column-b.Column) }
	var places []lean.Position
	for _, diagnostic := range s.gutterDiagnostics() {
		if isError(diagnostic) {
			places = append(places, diagnostic.Start)
		}
	}
	slices.SortFunc(places, order)
	at := s.editor.cursor(s.file())
	here := lean.Position{Line: at.Index + 1, Column: at.column}
	next := slices.IndexFunc(places, func(place lean.Position) bool { return order(place, here) > 0 })
	if next < 0 && s.focus != transcriptPane && len(places) > 0 {
		next = 0 // someone who is in the file stays in it
	}
	if next >= 0 {
		s.editor.place(s.file(), places[next])
		s.pagers[diagnosticsPane].Top = 0
		s.askLean()
	}
	return next >= 0
}

func (s *Screen) search() tea.Cmd {
	to := s.opened
	return kit.Do(kit.Search(func(query string) tea.Cmd {
		to.query = query
		if query == "" || to != s.opened {
			return nil
		}
		return s.find(1)
	}))
}

func (s *Screen) find(direction int) tea.Cmd {
	matches := func(text string) bool { return kit.Matches(text, s.query) }
	var found bool
	switch {
	case s.focus == transcriptPane:
		found = s.jump(direction, func(step *session.Step) bool {
			return matches(transcript.Line(themes.NoColour(), step)) || slices.ContainsFunc(transcript.Texts(step), matches)
		})
	case s.hasCursor(s.focus):
		document := s.editor.text(s.version()).document
		var line int
		if line, found = kit.Next(s.editor.cursor(s.file()).Index, direction, document.Len(), func(i int) bool { return matches(document.Source(i)) }); found {
			before, _, _ := strings.Cut(strings.ToLower(document.Source(line)), strings.ToLower(s.query))
			s.editor.place(s.file(), lean.Position{Line: line + 1, Column: utf8.RuneCountInString(before)})
			s.askLean()
		}
	default:
		return s.pager(s.focus).Find(direction)
	}
	if !found {
		return kit.NoMatch(s.query)
	}
	return nil
}

func (s *Screen) chooseFilter() tea.Cmd {
	menu := &kit.Menu{Title: "Show in the transcript", OnChoose: func(i int) tea.Cmd { s.setFilter(filters[i]); return nil }}
	for i, choice := range filters {
		menu.Items = append(menu.Items, choice.name)
		if choice.name == s.steps.filter.name {
			menu.Index = i
		}
	}
	return kit.Do(menu)
}

func (s *Screen) setFilter(choice filter) {
	s.steps.filter = choice
	s.steps.relist(s.timeline)
	s.moveTo(s.steps.neighbour(0))
}
