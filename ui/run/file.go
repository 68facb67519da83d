package run

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"flare/lean"
	"flare/session"
	"flare/themes"
	"flare/ui/code"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
)

// version returns the revision that the file pane shows, which may be nil.
func (s *Screen) version() *session.Version { return s.moment().File(s.file()).Version }

// file returns the Lean file in view, or else the one last worked on.
func (s *Screen) file() lean.File {
	if s.tab.isFile() {
		return lean.Files()[s.tab-aTab]
	}
	if focus := s.moment().Focus; focus != "" {
		return focus
	}
	return lean.FileProof
}

// gutterWidth is the cells before the code: cursor, number, edit and error marks.
func gutterWidth(lines int) int { return max(2, len(strconv.Itoa(lines))) + 4 }

func (s *Screen) filePane(width, height int) kit.Pane {
	theme, version := s.env.Theme, s.version()
	if version == nil {
		return kit.Pane{Lines: kit.Hint(theme, fmt.Sprintf("%s has no text at this step. c jumps to the next edit.", s.file()), width)}
	}
	if s.editor.diffing {
		return s.diffPane(version, height)
	}
	shown, at := s.editor.text(version), s.editor.cursor(version.File)
	position := s.editor.position(version.File, version)
	pane := kit.Pane{Total: shown.document.Len(), Note: kit.Dotted(theme, s.revisionNote(version), transcript.Place(position))}
	if shown.doubt != "" {
		pane.Lines = theme.Warning.Lines(text.Hang(" ! ", text.Line("This may not be the text: "+shown.doubt), width))
	}
	from, to := at.Window(pane.Total, height-len(pane.Lines))
	gutter := gutterWidth(pane.Total)
	cell := cellOf(shown.document.Source(at.Index), position.Column)
	if room := width - gutter; cell < room-2 {
		at.left = 0
	} else {
		at.left = max(min(at.left, cell-4), cell+4-room, 0)
	}
	edit, diagnostics := s.editor.lastEdit(version), s.gutterDiagnostics()
	for line := from; line < to; line++ {
		lead, number := " ", theme.Muted
		mark, marks := diagnosticMarks(theme, diagnostics, line+1)
		tail := ""
		if line == at.Index {
			lead, number = theme.Accent.Render("›"), theme.Accent
			if s.focus == mainPane {
				marks = append(marks, code.Mark{From: position.Column, To: position.Column + 1, Ink: theme.Reverse})
				if cell >= cellOf(shown.document.Source(line), math.MaxInt) {
					tail = theme.Reverse.Render(" ")
				}
			}
		}
		body := kit.MarkMatches(theme, shown.document.Line(theme, line, marks...), s.query) + tail
		pane.Lines = append(pane.Lines, lead+number.Render(fmt.Sprintf("%*d", gutter-4, line+1))+editMark(theme, edit, line)+mark+" "+ansi.TruncateLeft(body, at.left, ""))
	}
	pane.Top = from
	return pane
}

func (s *Screen) revisionNote(version *session.Version) string {
	note := fmt.Sprintf("rev %d/%d", version.Number, s.timeline.Now().File(version.File).Version.Number)
	if version.Author == session.ByPerson {
		note += " by a person"
	}
	if version == s.editor.base {
		note += " (marked)"
	}
	return note
}

// cellOf returns the screen cell at which a column of a line starts.
func cellOf(line string, column int) int {
	var before strings.Builder
	for _, r := range line {
		column--
		if column < 0 {
			break
		}
		before.WriteString(text.Visible(r))
	}
	return text.Width(before.String())
}

// columnAt is the inverse of cellOf.
func columnAt(line string, cell int) (column int) {
	for _, r := range line {
		cell -= text.Width(text.Visible(r))
		if cell < 0 {
			break
		}
		column++
	}
	return column
}

func editMark(theme *themes.Theme, edit []code.Hunk, line int) string {
	for _, hunk := range edit {
		if hunk.NewFrom <= line && line < hunk.NewTo {
			return theme.Good.Render("+")
		} else if hunk.NewFrom == line {
			return theme.Bad.Render("-")
		}
	}
	return " "
}

// diagnosticMarks returns a line's gutter mark, and the spans of its errors.
func diagnosticMarks(theme *themes.Theme, diagnostics []lean.Diagnostic, line int) (gutter string, marks []code.Mark) {
	gutter = " "
	for _, diagnostic := range diagnostics {
		if diagnostic.Start.Line != line {
			continue
		}
		if isError(diagnostic) || gutter == " " {
			gutter = transcript.SeverityMark(theme, diagnostic.Severity)
		}
		if !isError(diagnostic) {
			continue
		}
		mark := code.Mark{From: diagnostic.Start.Column, To: math.MaxInt, Ink: theme.Squiggle}
		if diagnostic.End.Line == line {
			mark.To = max(diagnostic.End.Column, mark.From+1)
		}
		marks = append(marks, mark)
	}
	return gutter, marks
}
