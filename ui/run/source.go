package run

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/ui/kit"
	"flare/verify/review"
)

const (
	livePoll = 120 * time.Millisecond

	// Another tool's stream may grow at any time, and nothing announces it.
	importedPoll = time.Second

	// eagerReads cover the time that a writer just launched takes to start.
	eagerReads = 20
)

// source reads a run's folder off Bubble Tea's goroutine, one read at a time.
type source struct {
	feed        session.Feed
	loaded      bool
	reading     bool
	again       bool // something changed during the read
	timed       bool // a timer will start the next read
	eager       int
	recheckPair bool   // the pair's files may have changed while another tab showed
	failure     string // the last error, so that it shows once
}

type reading struct {
	first   *session.Timeline // the whole run, on the first read
	events  []session.Event
	live    bool
	reviews []session.Review
	err     error
}

func (s *Screen) read() tea.Cmd {
	if s.opened == nil || !s.shown {
		return nil
	}
	if s.source.reading {
		s.source.again = true
		return nil
	}
	s.source.reading, s.source.again = true, false
	to, feed, loaded := s.opened, s.source.feed, s.source.loaded
	return func() tea.Msg {
		var got reading
		got.events, got.live, got.err = feed.Next()
		if got.err == nil {
			got.reviews, got.err = to.run.Reviews()
		}
		if !loaded {
			got.first = &session.Timeline{}
			got.first.Append(got.events...)
		}
		return runMessage{to, func() tea.Cmd { return s.take(got) }}
	}
}

func (s *Screen) take(got reading) tea.Cmd {
	changed := len(got.events) > 0 || got.live != s.timeline.Live
	s.source.reading, s.source.loaded = false, true
	if got.first != nil {
		s.timeline = got.first
	} else {
		s.timeline.Append(got.events...)
	}
	s.timeline.Live = got.live
	s.summary = s.run.Summarize(s.timeline, got.reviews)
	s.pages[mainPane] = page{}
	if changed {
		s.pages = [paneCount]page{}
		s.steps.grow(s.timeline)
		// Someone who is reading the code keeps their place in it.
		if s.following && (s.focus == transcriptPane || !s.tab.isFile() || s.summary.State != session.Running) {
			s.goTo(len(s.timeline.Steps) - 1)
		} else if s.following {
			s.steps.selected = max(0, len(s.timeline.Steps)-1)
			s.askLean()
		}
	}
	cmds := []tea.Cmd{s.readLater()}
	if s.summary.State != session.Running && (changed || s.source.recheckPair) {
		cmds = append(cmds, s.readCautions())
	}
	if got.first != nil && s.run.ID == session.DemoID {
		cmds = append(cmds, s.play())
	}
	if got.err != nil && got.err.Error() != s.source.failure {
		s.source.failure = got.err.Error()
		cmds = append(cmds, kit.Fail(got.err))
	}
	return tea.Batch(cmds...)
}

func (s *Screen) readLater() tea.Cmd {
	wait := livePoll
	switch {
	case s.source.again:
		return s.read()
	case s.source.timed:
		return nil
	case s.timeline.Live:
	case s.source.eager > 0:
		s.source.eager--
	case s.run.Origin != "":
		wait = importedPoll
	default:
		return nil
	}
	s.source.timed = true
	return s.after(wait, func() tea.Cmd {
		s.source.timed = false
		return s.read()
	})
}

// readCautions finds what keeps the verdict from being taken at face value.
func (s *Screen) readCautions() tea.Cmd {
	s.source.recheckPair = false
	to, edition, proved := s.opened, review.Edition{Dataset: s.env.Dataset}, s.summary.Verdict == session.Proved
	return func() tea.Msg {
		var cautions []string
		outdated := edition.Outdated(to.run)
		if outdated {
			cautions = []string{"The pair's files have changed since this run, which is about them as they were. r runs it on them as they are."}
		}
		if proved {
			cautions = append(cautions, review.Cautions(to.run)...)
		}
		return runMessage{to, kit.Act(func() { to.outdated, to.cautions, to.pages[mainPane] = outdated, cautions, page{} })}
	}
}
