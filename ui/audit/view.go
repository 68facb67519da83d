package audit

import (
	"fmt"
	"slices"
	"strings"

	"flare/ui/code"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/audit"
)

const (
	// threeColumns is the width from which the reference has a pane of its own.
	threeColumns = 130
	titleWidth   = 22
	borders      = 2
	tabsWidth    = 28 // of the header, which the frame's tabs take
)

// Status implements kit.Screen.
func (s *Screen) Status() string {
	theme := s.env.Theme
	switch {
	case s.subject == nil:
		return ""
	case s.subject.run == nil:
		return kit.Dotted(theme, text.Line(s.subject.pair.ID), "reference Lean", s.agreement(), s.judging())
	case s.state.audit == nil:
		return text.Line(s.subject.run.Pair)
	}
	run, summary := s.subject.run, s.state.summary
	badges := kit.Dotted(theme, kit.ScriptedBadge(theme, run), kit.Verdict(theme, summary.Outcome), s.agreement(), kit.ReviewBadge(theme, summary), s.judging())
	if named := kit.Dotted(theme, text.Line(run.Pair), badges); text.Width(named) <= s.width-tabsWidth {
		return named
	}
	return badges
}

func (s *Screen) agreement() string {
	if a := s.state.audit; a != nil && a.Evaluated && len(a.Rows) > 0 {
		return kit.AgreementBadge(s.env.Theme, a.Finding().State)
	}
	return ""
}

// caveat is the screen's last line. A Params that nothing satisfies takes it over.
func (s *Screen) caveat(width int) string {
	theme := s.env.Theme
	if i := slices.IndexFunc(s.state.audit.Rows, (*audit.Row).IsVacuous); i >= 0 {
		return " " + theme.Bold.Over(theme.Bad.Render("≠ No instance tried satisfies "+s.state.audit.Rows[i].Side()+"'s Params, which makes any claim provable."))
	}
	if both := audit.Evidence + " " + audit.Caveat; text.Width(both) < width {
		return " " + theme.Muted.Render(both)
	}
	return " " + theme.Muted.Render(audit.Evidence)
}

func (s *Screen) judging() string {
	if s.stopJudge == nil {
		return ""
	}
	return s.env.Theme.Info.Render("judging…")
}

// View implements kit.Screen.
func (s *Screen) View(width, height int) []string {
	theme := s.env.Theme
	s.width, s.rects = width, [paneCount]kit.Rect{}
	if message := s.emptiness(); message != "" {
		return kit.Pane{Title: "Audit", Focused: true, Lines: kit.Hint(theme, message, width-borders)}.Render(theme, width, height)
	}
	caveat := s.caveat(width)
	height--
	row := s.row()
	if row == nil || (s.zoomed && s.focus == listPane) {
		return append(s.viewList(width, height), caveat)
	}
	// The list keeps one height, so that it does not jump from row to row.
	listHeight := min(max(height/3, 5), len(s.rows)+borders)
	if height > 30 {
		listHeight = min(height/2, len(s.rows)+borders)
	}
	var lines []string
	if !s.zoomed {
		lines = s.viewList(width, listHeight)
	}
	findings := s.viewFindings(row, width, max(1, (height-len(lines))/3))
	detail := s.viewRow(row, width, len(lines), max(borders+1, height-len(lines)-len(findings)))
	return slices.Concat(lines, detail, findings, []string{caveat})
}

// emptiness says why there is nothing to audit, or returns "".
func (s *Screen) emptiness() string {
	switch {
	case s.subject == nil:
		return "Nothing is open. Press A on a pair to audit its reference Lean, or on a run to audit the agent's."
	case s.err != nil:
		return s.err.Error()
	case s.state.audit == nil:
		return "Reading…"
	case len(s.state.audit.Rows) > 0:
		return ""
	case s.subject.run == nil:
		return "The dataset has no Lean for " + s.subject.pair.ID + ". Verify the pair with the agent, then audit that run."
	case s.state.live:
		return "This run has no Lean yet. Its rows will show here once a formulation is written."
	default:
		return "This run has no Lean to audit. Only the agent method writes any."
	}
}

func (s *Screen) viewList(width, height int) []string {
	theme, inner := s.env.Theme, width-borders
	s.rects[listPane] = kit.Rect{Width: width, Height: height}
	from, to := s.cursor.Window(len(s.rows), height-borders)
	pane := kit.Pane{Title: s.listTitle(), Note: s.listNote(), Focused: s.focus == listPane, Top: from, Total: len(s.rows)}
	for i := from; i < to; i++ {
		pane.Lines = append(pane.Lines, kit.Row(theme, s.listLine(s.rows[i], inner-2), inner, i == s.cursor.Index))
	}
	if len(s.rows) == 0 {
		pane.Lines = kit.Hint(theme, "No row matches. esc clears the filter.", inner)
	}
	return pane.Render(theme, width, height)
}

func (s *Screen) listTitle() string {
	theme, tally := s.env.Theme, s.state.audit.Tally()
	parts := []string{fmt.Sprintf("%d/%d faithful", tally.Faithful, tally.Rows)}
	if tally.Flagged > 0 {
		parts = append(parts, theme.Bad.Render(fmt.Sprintf("%d flagged", tally.Flagged)))
	}
	parts = append(parts, s.stateCounts()...)
	if count := len(s.state.audit.Warnings()); count > 0 {
		parts = append(parts, theme.Warning.Render(text.Count(count, "warning")))
	}
	if s.filter != "" {
		parts = append(parts, "/"+text.Line(s.filter))
	}
	return kit.Dotted(theme, parts...)
}

// stateCounts doubles as the key to the list's signs.
func (s *Screen) stateCounts() (counts []string) {
	if !s.state.audit.Evaluated {
		return []string{s.env.Theme.Muted.Render("running the Lean…")}
	}
	states := s.state.audit.States()
	for _, state := range []audit.State{audit.Agrees, audit.Differs, audit.NotCompared} {
		if sign, ink := kit.AgreementSign(s.env.Theme, state); states.Of(state) > 0 {
			counts = append(counts, ink.Render(sign+" "+states.Say(state)))
		}
	}
	return counts
}

func (s *Screen) listNote() string {
	var absent []string
	for _, file := range s.state.audit.Absent {
		absent = append(absent, string(file))
	}
	position := fmt.Sprintf("row %d of %d", min(s.cursor.Index+1, len(s.rows)), len(s.rows))
	if len(absent) == 0 {
		return position
	}
	return kit.Dotted(s.env.Theme, "not audited: "+strings.Join(absent, ", "), position)
}

// listLine sets a row beside its Lean, each cut to one line.
func (s *Screen) listLine(row *audit.Row, width int) string {
	theme := s.env.Theme
	written, stated := oneLine(row.Statement()), theme.Warning.Render("no Lean")
	if row.Unpaired() && !row.IsWritten() {
		written = theme.Warning.Render("no written row")
	}
	if len(row.Lean) > 0 {
		stated = code.Lean(row.Lean[0].Code()).Line(theme, 0)
	}
	if len(row.Lean) > 1 {
		stated += theme.Muted.Render(fmt.Sprintf("  +%d", len(row.Lean)-1))
	}
	title := min(titleWidth+width/25, width/4+1)
	rest := max(0, width-title-7)
	return signs(theme, row) + " " + text.Fit(text.Line(row.Side()+" "+row.Title()), title) + " " +
		text.Fit(written, rest*2/5) + "  " + text.Cut(stated, rest-rest*2/5)
}

func (s *Screen) viewFindings(row *audit.Row, width, most int) []string {
	lines := painter{s.env.Theme, width - 2}.findings(row)
	if len(lines) > most {
		lines = append(lines[:most-1], s.env.Theme.Muted.Render("… enter shows the rest"))
	}
	for i, line := range lines {
		lines[i] = " " + line
	}
	return lines
}

func (s *Screen) referenceRow(row *audit.Row) *audit.Row {
	if s.state.reference == nil {
		return nil
	}
	return s.state.reference.Row(row.Key)
}

// viewRow draws the written row, its Lean and the reference side by side. With
// no room for three, the reference goes under the Lean.
func (s *Screen) viewRow(row *audit.Row, width, top, height int) []string {
	theme, reference := s.env.Theme, s.referenceRow(row)
	widths := []int{width * 9 / 20, width - width*9/20}
	s.hasReferencePane = s.state.reference != nil && width >= threeColumns
	if s.hasReferencePane {
		widths = []int{width * 3 / 10, width * 7 / 20, width - width*3/10 - width*7/20}
	} else if s.focus == referencePane {
		s.focus = leanPane
	}
	var blocks [][]string
	x := 0
	for i, w := range widths {
		which, paint := writtenPane+pane(i), painter{theme, max(1, w-borders-2)}
		var title string
		var lines []string
		switch which {
		case writtenPane:
			title, lines = text.Line(row.Side()+" "+row.Title()), paint.written(row)
		case leanPane:
			title, lines = leanTitle(row), paint.lean(row)
			if reference != nil && !s.hasReferencePane {
				lines = paragraphs(lines, append(paint.prose(theme.Heading, "Reference"), paint.reference(row, reference)...))
			}
		default:
			title, lines = "Reference", paint.reference(row, reference)
		}
		for at, line := range lines {
			lines[at] = " " + line
		}
		pane := s.pagers[which].Pane(theme, lines, height-borders)
		pane.Title, pane.Focused = title, s.focus == which
		if hidden := len(lines) - pane.Top - (height - borders); hidden > 0 {
			pane.Note = theme.Warning.Render(fmt.Sprintf("↓ %d more", hidden))
		}
		s.rects[which] = kit.Rect{X: x, Y: top, Width: w, Height: height}
		blocks, x = append(blocks, pane.Render(theme, w, height)), x+w
	}
	return kit.Beside(blocks...)
}
