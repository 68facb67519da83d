package run

import (
	"slices"

	"flare/session"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
)

// tabsWidth is what the frame's tabs leave out of the header.
const tabsWidth = 28

// Status implements kit.Screen. Short of room, it drops the least telling parts.
func (s *Screen) Status() string {
	if s.opened == nil || !s.source.loaded {
		return ""
	}
	theme, moment := s.env.Theme, s.moment()
	state, elapsed := kit.Verdict(theme, s.summary.Outcome), moment.Elapsed
	if heard := s.timeline.LastHeard(); s.summary.State == session.Running && !heard.IsZero() && !s.run.Imported() { // another tool's clock may be any
		if s.atEnd() {
			elapsed += max(0, s.env.Now().Sub(heard))
		}
		state = transcript.Activity(theme, s.timeline, s.env.Now())
	}
	if s.player.playing {
		state = theme.Info.Render(s.player.String())
	}
	var clock, tokens, cost string
	if elapsed > 0 {
		clock = text.Clock(elapsed)
	}
	if usage := moment.Usage; usage != (session.Usage{}) {
		tokens, cost = text.Compact(usage.Total())+" tok", text.Dollars(usage.Cost())
	}
	about := append(transcript.Describe(s.run), "", "", "")
	parts := []string{
		theme.Bold.Render(text.Line(s.run.Pair)), about[0], about[1], about[2], kit.ScriptedBadge(theme, s.run),
		kit.Dotted(theme, kit.OutdatedBadge(theme, s.outdated), state, s.agreementBadge()), kit.ReviewBadge(theme, s.summary), clock, tokens, cost,
	}
	for _, dropped := range []int{3, 2, 1, 8, 7, 9, 0} {
		if text.Width(kit.Dotted(theme, slices.Clone(parts)...)) <= s.width-tabsWidth {
			break
		}
		parts[dropped] = ""
	}
	return kit.Dotted(theme, parts...)
}
