package run

import (
	"fmt"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// At normal speed a step shows for as long as it took, within these bounds.
const (
	shortestBeat = 500 * time.Millisecond
	longestBeat  = 2 * time.Second
)

// player steps through a transcript by itself.
type player struct {
	playing bool
	speed   float64
	round   int // tells the timers of this playing from those of an earlier one
}

func (p *player) stop() {
	p.playing = false
	p.round++
}

func (p *player) changeSpeed(factor float64) { p.speed = max(0.25, min(p.speed*factor, 32)) }

func (p *player) String() string { return fmt.Sprintf("playing %g×", p.speed) }

// play starts or pauses playing. From the end it starts over.
func (s *Screen) play() tea.Cmd {
	if s.player.playing {
		s.player.stop()
		return nil
	}
	if s.steps.neighbour(1) <= s.steps.selected {
		s.goTo(s.steps.neighbour(-len(s.timeline.Steps)))
	}
	s.player.playing, s.following = true, false
	return s.beat()
}

func (s *Screen) beat() tea.Cmd {
	next := s.steps.neighbour(1)
	if next <= s.steps.selected {
		s.player.stop()
		s.following = s.atEnd()
		return nil
	}
	wait := max(shortestBeat, min(s.timeline.Steps[next].Elapsed-s.moment().Elapsed, longestBeat))
	round := s.player.round
	return s.after(time.Duration(float64(wait)/s.player.speed), func() tea.Cmd {
		if round != s.player.round {
			return nil
		}
		s.goTo(s.steps.neighbour(1))
		return s.beat()
	})
}
