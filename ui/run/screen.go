// Package run is the Run screen: a transcript, and the Lean files, goals and
// diagnostics as they were at the selected step.
package run

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/lean"
	"flare/session"
	"flare/ui/kit"
	"flare/verify/infoview"
)

// Lean answers questions about a cursor. *infoview.Service is one.
type Lean interface {
	Show(infoview.Query)
	Retry()
	Updates() <-chan infoview.Update
}

// Screen implements kit.Screen.
type Screen struct {
	env   *kit.Env
	lean  Lean
	shown bool

	*opened // nil until a run is opened

	focus  pane
	zoomed bool
	width  int
	areas  [paneCount]kit.Rect // where each pane was last drawn
	strip  kit.Rect
	answer infoview.Update // Lean's latest, which may be about an older cursor
}

// opened is the state that belongs to one run.
type opened struct {
	run      *session.Run
	source   source
	timeline *session.Timeline
	summary  session.Summary
	outdated bool
	cautions []string

	agreements agreements

	steps     stepList
	details   detailCache
	following bool
	player    player
	query     string

	tab     tab
	editor  editor
	pagers  [paneCount]kit.Pager
	pages   [paneCount]page
	compare *comparison
}

// New returns the screen, with no run open.
func New(env *kit.Env, lean Lean) *Screen { return &Screen{env: env, lean: lean} }

// Update implements kit.Screen.
func (s *Screen) Update(msg tea.Msg) tea.Cmd { return tea.Batch(s.update(msg), s.auditStep()) }

func (s *Screen) update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case kit.Started:
		go func(send func(tea.Msg)) {
			for update := range s.lean.Updates() {
				send(update)
			}
		}(s.env.Send)
	case kit.Shown:
		s.shown = msg.Tab == kit.RunTab
		if s.opened != nil {
			s.source.recheckPair = true
			if s.shown {
				s.agreements.findings = nil // a row may have been paired by hand since
			}
		}
		return s.read()
	case kit.OpenRun:
		return s.open(msg.Run)
	case kit.Recheck:
		if s.opened != nil {
			s.following, s.source.eager = true, eagerReads
		}
		return s.read()
	case kit.RunsChanged:
		return s.read()
	case infoview.Update:
		s.answer = msg
	case tea.MouseMsg:
		return s.point(msg)
	case edited:
		return s.afterEdit(msg)
	case runMessage:
		if msg.to == s.opened {
			return msg.do()
		}
	}
	return nil
}

// runMessage is work to do on Bubble Tea's goroutine, unless another run has
// been opened since.
type runMessage struct {
	to *opened
	do func() tea.Cmd
}

func (s *Screen) after(wait time.Duration, do func() tea.Cmd) tea.Cmd {
	return kit.After(wait, runMessage{s.opened, do})
}

func (s *Screen) open(run *session.Run) tea.Cmd {
	s.env.Run = run
	s.opened = &opened{
		run: run, source: source{feed: run.Feed(), eager: eagerReads}, timeline: &session.Timeline{Live: true},
		summary: session.Summary{Run: run}, following: true, player: player{speed: 1},
		steps: stepList{unfolded: map[int]bool{}, calls: map[string]int{}, children: map[int]int{}},
	}
	s.focus, s.zoomed, s.shown = transcriptPane, false, true
	return s.read()
}

// step returns the selected step, or nil if there is none yet.
func (s *Screen) step() *session.Step {
	if len(s.timeline.Steps) == 0 {
		return nil
	}
	return &s.timeline.Steps[s.steps.selected]
}

// moment returns the state that every pane shows.
func (s *Screen) moment() *session.Moment {
	if step := s.step(); step != nil {
		return &step.Moment
	}
	return &session.Moment{}
}

func (s *Screen) atEnd() bool { return s.steps.selected >= len(s.timeline.Steps)-1 }

// hasLean reports whether the run has any Lean to show, at any step.
func (s *Screen) hasLean() bool {
	now := s.timeline.Now()
	for _, file := range lean.Files() {
		if state := now.File(file); state.Version != nil || state.Diagnostics != nil {
			return true
		}
	}
	return now.Goals != nil
}

// goTo selects a step, and turns the other panes to what it is about.
func (s *Screen) goTo(index int) {
	s.steps.selected = kit.Clamp(index, len(s.timeline.Steps))
	s.pagers = [paneCount]kit.Pager{}
	step := s.step()
	if step == nil {
		return
	}
	event := step.Shown()
	switch {
	case s.tab == summaryTab:
	case event.Check != nil, event.Exhibit != nil, event.Outcome != nil, s.atEnd() && s.summary.State == session.Interrupted:
		s.tab = resultTab
	case step.Focus == "":
		s.tab = stepTab
	default:
		s.tab = tabOf(step.Focus)
		s.editor.turnTo(step)
	}
	s.askLean()
}

// moveTo is goTo for a person, who thereby takes over from following and playing.
func (s *Screen) moveTo(index int) {
	s.player.stop()
	s.goTo(index)
	s.following = s.atEnd()
}
