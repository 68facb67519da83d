package pairs

import (
	"fmt"
	"slices"
	"time"

	"github.com/charmbracelet/x/ansi"

	"flare/session"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
)

// runsView lists the pair's runs, and below them both answers of the best one,
// on which the choice rests until the pane has the focus.
func (s *Screen) runsView(width, height int) kit.Pane {
	runs := s.runs()
	box := kit.Pane{Title: "Runs"}
	if s.env.Pair == nil {
		return box
	}
	below := s.answerLines(width)
	if len(runs) == 0 || runs[0].Run.ID == session.DemoID {
		below = s.nextSteps(width, height-len(runs))
	}
	shown := max(height-len(below), 1)
	if s.focus == runsPane {
		shown = max(shown, min(len(runs), height/2))
	}
	if e := s.histories[s.env.Pair.ID].evidence(); s.focus != runsPane && e.best != nil && !e.running {
		s.runCursor.Index = slices.IndexFunc(runs, func(run session.Summary) bool { return run.Run == e.best.Run })
	}
	from, to := s.runCursor.Window(len(runs), shown)
	rows := make([][]string, to-from)
	for i, run := range runs[from:to] {
		rows[i] = s.runCells(run)
	}
	for i, line := range text.Table(rows) {
		box.Lines = append(box.Lines, kit.Row(s.env.Theme, line, width, s.focus == runsPane && from+i == s.runCursor.Index))
	}
	if len(rows) > 0 && len(rows)+len(below) < height {
		box.Lines = append(box.Lines, "")
	}
	s.runsShown, box.Lines = to-from, append(box.Lines, below...)
	if len(runs) > 0 {
		box.Title = fmt.Sprintf("Runs %d", len(runs))
	}
	if s.focus == runsPane && len(runs) > 1 {
		box.Note = fmt.Sprintf("%d of %d", s.runCursor.Index+1, len(runs))
	} else if len(box.Lines) > height && height > 1 {
		box.Note = "o shows all"
	}
	return box
}

func (s *Screen) answerLines(width int) []string {
	best := s.histories[s.env.Pair.ID].evidence().best
	if best == nil || best.Answers == nil || best.Run.Scripted {
		return nil
	}
	var lines []string
	if finding, known := s.audits.of(best); known {
		lines = text.Hang(kit.AgreementMark(s.env.Theme, finding.State)+" ", text.Clean(finding.Basis()), width-2)
	}
	lines = append(lines, transcript.Answers(s.env.Theme, *best.Answers, width-2)...)
	for i := range lines {
		lines[i] = " " + lines[i]
	}
	return lines
}

// runCells puts first what must not be cut off: a verdict is never seen without
// the word that it is scripted or outdated.
func (s *Screen) runCells(run session.Summary) []string {
	theme := s.env.Theme
	if run.Run.ID == session.DemoID {
		return []string{theme.Accent.Render("▶ demo") + " " + kit.ScriptedBadge(theme, run.Run), text.Line(run.Run.Method), "", theme.Muted.Render("D plays it, with no Docker and no key.")}
	}
	verdict := kit.Verdict(theme, run.Outcome)
	if s.histories[run.Run.Pair].outdated(run) {
		verdict = theme.Muted.Render("outdated " + ansi.Strip(verdict))
	}
	for _, badge := range []string{kit.ScriptedBadge(theme, run.Run), s.auditBadge(run), kit.ReviewBadge(theme, run)} {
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

// nextSteps is what a pair with no runs shows, as far as it has the lines for it.
func (s *Screen) nextSteps(width, height int) []string {
	steps := [][2]string{
		{"f", "decides this pair with the free methods, which need no set-up"},
		{"v", "verifies it by any method, and first says what that needs and costs"},
	}
	if r := s.shown(); r != nil && r.err == nil && r.claim.NeedCode() != nil {
		steps = steps[1:]
	} else if len(s.env.Dataset.Pairs) > 1 {
		steps = slices.Insert(steps, 1, [2]string{"F", "does so for every pair in the list"})
	}
	var lines []string
	for _, step := range steps[:kit.Clamp(height, len(steps)+1)] {
		lines = append(lines, text.Cut(" "+s.env.Theme.Accent.Render(step[0])+" "+step[1], width))
	}
	return lines
}
