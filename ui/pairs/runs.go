package pairs

import (
	"fmt"
	"time"

	"github.com/charmbracelet/x/ansi"

	"flare/session"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
)

func (s *Screen) runsView(width, height int) kit.Pane {
	runs := s.runs()
	box := kit.Pane{Title: "Runs", Total: len(runs)}
	if s.env.Pair == nil {
		return box
	}
	from, to := s.runCursor.Window(len(runs), height)
	rows := make([][]string, to-from)
	for i, run := range runs[from:to] {
		rows[i] = s.runCells(run, inFull)
		if width < roomyColumn {
			rows[i] = rows[i][:2]
		}
	}
	for i, line := range text.Table(rows) {
		if width < roomyColumn && text.Width(line) >= width {
			line = s.narrowRun(runs[from+i], width-1)
		}
		box.Lines = append(box.Lines, kit.Row(s.env.Theme, line, width, s.focus == runsPane && from+i == s.runCursor.Index))
	}
	box.Top = from
	if len(runs) > 0 {
		box.Title = fmt.Sprintf("Runs %d", len(runs))
	}
	if len(runs) == 0 || runs[0].Run.ID == session.DemoID {
		box.Lines = append(box.Lines, s.nextSteps(len(runs) > 0, width)...)
	}
	if best := s.histories[s.env.Pair.ID].evidence().best; best != nil && best.Answers != nil && !best.Run.Scripted {
		box.Lines = append(box.Lines, "")
		for _, line := range transcript.Answers(s.env.Theme, *best.Answers, width-1) {
			box.Lines = append(box.Lines, " "+line)
		}
	}
	return box
}

// brevity is how much a run's line leaves out, in the order in which it can be spared.
type brevity int

const (
	inFull brevity = iota
	noMark
	noAccept // a rejection always shows
)

// narrowRun is a run's verdict and method, as fully as the width allows.
func (s *Screen) narrowRun(run session.Summary, width int) (line string) {
	for brief := inFull; brief <= noAccept; brief++ {
		cells := s.runCells(run, brief)
		line = cells[0] + " " + cells[1]
		if text.Width(line) <= width {
			break
		}
	}
	return line
}

// runCells puts first what must not be cut off: a verdict is never seen without
// the word that it is scripted or outdated.
func (s *Screen) runCells(run session.Summary, brief brevity) []string {
	theme := s.env.Theme
	if run.Run.ID == session.DemoID {
		return []string{theme.Accent.Render("▶ demo") + " " + kit.ScriptedBadge(theme, run.Run), text.Line(run.Run.Method), "", theme.Muted.Render("An agent works on this pair. Step through it with no Docker and no key.")}
	}
	verdict, review := kit.Badge(theme, run.Outcome), kit.ReviewBadge(theme, run)
	if brief >= noMark {
		verdict = ansi.TruncateLeft(verdict, text.Width("✓ "), "")
	}
	if brief >= noAccept && !reviewed(run, session.Rejected) {
		review = ""
	}
	if s.histories[run.Run.Pair].outdated(run) {
		verdict = theme.Muted.Render("outdated " + ansi.Strip(verdict))
	}
	for _, badge := range []string{kit.ScriptedBadge(theme, run.Run), review} {
		if badge != "" {
			verdict += " " + badge
		}
	}
	return []string{verdict, text.Line(run.Run.Method), theme.Muted.Render(age(s.env.Now().Sub(run.Run.Created))), theme.Muted.Render(text.Line(run.Reason))}
}

func age(d time.Duration) string {
	switch {
	case d < time.Minute:
		return "just now"
	case d < time.Hour:
		return fmt.Sprintf("%dm ago", int(d.Minutes()))
	case d < 48*time.Hour:
		return fmt.Sprintf("%dh ago", int(d.Hours()))
	}
	return fmt.Sprintf("%dd ago", int(d.Hours()/24))
}

// nextSteps is what a pair with no runs shows.
func (s *Screen) nextSteps(afterDemo bool, width int) []string {
	theme := s.env.Theme
	lines := []string{theme.Muted.Render(" No runs of this pair yet.")}
	if afterDemo {
		lines = []string{""}
	}
	steps := [][2]string{{"x", "look for a counterexample"}, {"v", "verify, by any method"}}
	if s.env.Store.Demo != nil {
		steps = append(steps, [2]string{"D", "play the scripted demo"})
	}
	for _, step := range steps {
		lines = append(lines, text.Hang(" "+theme.Accent.Render(step[0])+"  ", step[1], width)...)
	}
	return lines
}
