package run

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"flare/lean"
	"flare/session"
	"flare/themes"
	"flare/ui/code"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
)

// comparison shows two runs side by side: their transcripts, or one of their
// files as it last stood.
type comparison struct {
	sides [2]side
	file  int // 0 for the transcripts, or else from 1 in lean.Files
	pager kit.Pager

	// rows pairs the lines of the two files; -1 is a gap.
	rows      [][2]int
	documents [2]*code.Document

	differences []int // the row at which each starts
	difference  int   // the one last turned to
}

type side struct {
	summary  session.Summary
	timeline *session.Timeline
	calls    int
}

func newSide(summary session.Summary, timeline *session.Timeline) side {
	return side{summary, timeline, transcript.ToolCalls(timeline)}
}

func (s *Screen) chooseComparison() tea.Cmd {
	others := slices.DeleteFunc(slices.Clone(s.env.Runs), func(other session.Summary) bool {
		return other.Run.Pair != s.run.Pair || other.Run.ID == s.run.ID
	})
	if len(others) == 0 {
		return kit.Say("This pair has no other run: r makes one")
	}
	to := s.opened
	return s.chooseRun("Compare with", others, func(run *session.Run) tea.Cmd {
		return func() tea.Msg {
			read, err := run.Read()
			if err != nil {
				return kit.Failure{Err: err}
			}
			other := newSide(read.Summary, read.Timeline)
			return runMessage{to, kit.Act(func() { s.compare = &comparison{sides: [2]side{newSide(s.summary, s.timeline), other}} })}
		}
	})
}

func (c *comparison) keys() []kit.Binding {
	turn := func(by int) func() tea.Cmd { return kit.Act(func() { c.show((c.file + by + 4) % 4) }) }
	return append(c.pager.Keys(),
		kit.Binding{Keys: "t tab", Help: "transcripts, A, B or the proof; T goes back", Footer: "transcripts/files", Do: turn(1)},
		kit.Binding{Keys: "n", Help: "next difference; N goes back", Footer: "next difference", Unavailable: kit.Unless(len(c.differences) > 0, "There is no difference to go to here"), Do: kit.Act(func() { c.turnTo(1) })},
		kit.Binding{Keys: "N", Do: kit.Act(func() { c.turnTo(-1) })},
		kit.Binding{Keys: "T shift+tab", Do: turn(-1)},
	)
}

func (c *comparison) show(file int) {
	if c.file, c.pager, c.rows, c.differences, c.difference = file, (kit.Pager{}), nil, nil, 0; file == 0 {
		return
	}
	for i, side := range c.sides {
		source, _ := side.timeline.Now().File(lean.Files()[file-1]).Version.Text()
		c.documents[i] = code.Lean(source)
	}
	left, right := 0, 0
	pairUpTo := func(leftEnd, rightEnd int) {
		for left < leftEnd || right < rightEnd {
			row := [2]int{-1, -1}
			if left < leftEnd {
				row[0], left = left, left+1
			}
			if right < rightEnd {
				row[1], right = right, right+1
			}
			c.rows = append(c.rows, row)
		}
	}
	for _, hunk := range code.Diff(c.documents[0], c.documents[1]) {
		pairUpTo(hunk.OldFrom, hunk.NewFrom)
		c.differences = append(c.differences, len(c.rows))
		pairUpTo(hunk.OldTo, hunk.NewTo)
	}
	pairUpTo(c.documents[0].Len(), c.documents[1].Len())
	c.turnTo(0)
}

// turnTo scrolls to the difference that is some away from the last one shown.
func (c *comparison) turnTo(by int) {
	if n := len(c.differences); n > 0 {
		c.difference = (c.difference + by + n) % n
		c.pager.Top = max(0, c.differences[c.difference]-diffContext)
	}
}

func (c *comparison) view(theme *themes.Theme, width, height int) []string {
	const headLines = 5
	total, note := len(c.rows), "transcript"
	if c.file == 0 {
		total = max(len(c.sides[0].timeline.Steps), len(c.sides[1].timeline.Steps))
	} else {
		note = transcript.FileName(lean.Files()[c.file-1]) + ", " + text.Count(len(c.differences), "difference")
	}
	// The pager only keeps the place: rows are drawn as they come into view.
	window := c.pager.Pane(theme, make([]string, total), height-2-headLines)
	var columns [][]string
	for i, side := range c.sides {
		outer := (width + i) / 2
		pane := kit.Pane{Title: text.Line(side.summary.Run.ID), Note: note, Lines: side.head(theme, outer-2)}
		for row := window.Top; row < window.Top+len(window.Lines); row++ {
			pane.Lines = append(pane.Lines, c.line(theme, i, row))
		}
		columns = append(columns, pane.Render(theme, outer, height))
	}
	return kit.Beside(columns...)
}

func (s side) head(theme *themes.Theme, width int) []string {
	run, now := s.summary.Run, s.timeline.Now()
	return []string{
		" " + kit.Dotted(theme, kit.Badge(theme, s.summary.Outcome), kit.ScriptedBadge(theme, run), kit.ReviewBadge(theme, s.summary)),
		" " + kit.Dotted(theme, transcript.Describe(run)...),
		" " + kit.Dotted(theme, text.Clock(now.Elapsed), text.Dollars(now.Usage.Cost()), text.Compact(now.Usage.Total())+" tok", text.Count(s.calls, "call")),
		strip(theme, s.timeline, len(s.timeline.Steps)-1, width),
		theme.Border.Render(strings.Repeat("─", width)),
	}
}

func (c *comparison) line(theme *themes.Theme, side, row int) string {
	if steps := c.sides[side].timeline.Steps; c.file == 0 && row < len(steps) {
		return " " + transcript.Line(theme, &steps[row])
	} else if c.file == 0 || c.rows[row][side] < 0 {
		return ""
	}
	own, other := c.rows[row][side], c.rows[row][1-side]
	mark := " "
	if other < 0 || c.documents[side].Source(own) != c.documents[1-side].Source(other) {
		mark = theme.Warning.Render("≠")
	}
	return theme.Muted.Render(fmt.Sprintf("%3d", own+1)) + mark + " " + c.documents[side].Line(theme, own)
}
