package run

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/themes"
	"flare/ui/code"
	"flare/ui/kit"
	"flare/ui/transcript"
)

const diffContext = 3

// diffView is a diff of two versions, laid out once.
type diffView struct {
	before, after *session.Version
	lines         []string
}

func (s *Screen) diffPane(version *session.Version, height int) kit.Pane {
	before := version.Previous
	if s.editor.base != nil && s.editor.base.File == version.File && s.editor.base != version {
		before = s.editor.base
	}
	if diff := &s.editor.diff; diff.after != version || diff.before != before {
		*diff = diffView{before, version, unified(s.env.Theme, s.editor.text(before).document, s.editor.text(version).document)}
	}
	pane := s.pager(mainPane).Pane(s.env.Theme, s.editor.diff.lines, height)
	pane.Note = fmt.Sprintf("diff: nothing → rev %d", version.Number)
	if before != nil {
		pane.Note = fmt.Sprintf("diff: rev %d → rev %d", before.Number, version.Number)
	}
	return pane
}

// unified lays out a diff with a little context around each change.
func unified(theme *themes.Theme, before, after *code.Document) (lines []string) {
	hunks := code.Diff(before, after)
	if len(hunks) == 0 {
		return []string{theme.Muted.Render(" The texts are the same.")}
	}
	add := func(sign string, ink themes.Ink, document *code.Document, from, to int) {
		for i := from; i < to; i++ {
			body := document.Line(theme, i)
			if sign == "-" {
				body = ink.Render(document.Line(themes.NoColour(), i))
			}
			lines = append(lines, ink.Render(fmt.Sprintf("%4d %s ", i+1, sign))+body)
		}
	}
	shownTo := 0
	for i, hunk := range hunks {
		from, to := max(shownTo, hunk.NewFrom-diffContext), min(after.Len(), hunk.NewTo+diffContext)
		if i+1 < len(hunks) {
			to = min(to, hunks[i+1].NewFrom)
		}
		if from > shownTo {
			lines = append(lines, theme.Border.Render("   ⋮"))
		}
		add(" ", theme.Muted, after, from, hunk.NewFrom)
		add("-", theme.Bad, before, hunk.OldFrom, hunk.OldTo)
		add("+", theme.Good, after, hunk.NewFrom, hunk.NewTo)
		add(" ", theme.Muted, after, hunk.NewTo, to)
		shownTo = to
	}
	return lines
}

func (s *Screen) toggleDiff() {
	s.editor.diffing = !s.editor.diffing || !s.tab.isFile()
	s.showTab(tabOf(s.file()))
}

// markBase makes the revision in view the one that diffs are against.
func (s *Screen) markBase() tea.Cmd {
	version := s.version()
	if s.editor.base == version {
		s.editor.base = nil
		return kit.Say("Diffs are against the revision before again")
	}
	s.editor.base = version
	return kit.Say(fmt.Sprintf("Marked %s rev %d: step to another revision, and d shows the diff", transcript.FileName(version.File), version.Number))
}
