package pairs

import (
	"slices"
	"strings"

	"flare/dataset/compare"
	"flare/dataset/latex"
	"flare/ui/code"
	"flare/ui/text"
)

// cell draws one side of a line: its mark, its statement, and what there is room
// for of its description. other is the item across from it.
func (w *pageWriter) cell(it, other *item, status compare.Status, width int) []string {
	if it == nil {
		return nil
	}
	width -= len(" +  ")
	lines := w.statement(it, other, status, width)
	tag := w.theme.Info.Render(strings.Join(it.tags, "; "))
	lines = w.annotate(lines, text.Line(it.note), tag, w.roomy() != w.flipNotes || differs(status), width)
	gutter := " " + statusInk(w.theme, status).Render(mark(status)) + " "
	for i, line := range lines {
		lines[i], gutter = gutter+line, "   "
	}
	return lines
}

func (w *pageWriter) statement(it, other *item, status compare.Status, width int) []string {
	lines := wrapFormula(it.statement, width)
	switch {
	case status == compare.Changed && other.statement != it.statement:
		return w.markWords(lines, strings.Fields(other.statement))
	case differs(status):
		return statusInk(w.theme, status).Lines(lines)
	case it.isCode:
		return code.Python(strings.Join(lines, "\n")).Lines(w.theme)
	case w.notation == LaTeX:
		return code.LaTeX(strings.Join(lines, "\n")).Lines(w.theme)
	}
	return lines
}

// markWords inks the words that the other side lacks.
func (w *pageWriter) markWords(lines, others []string) []string {
	for i, line := range lines {
		words := strings.Split(line, " ")
		for j, word := range words {
			if !slices.Contains(others, word) {
				words[j] = w.theme.Warning.Render(word)
			}
		}
		lines[i] = strings.Join(words, " ")
	}
	return lines
}

// annotate adds a description and a tag to a statement: on its last line if they
// fit there, and else below. The description goes below only if it is wanted.
func (w *pageWriter) annotate(lines []string, note, tag string, wanted bool, width int) []string {
	last := len(lines) - 1
	start := max(text.Width(lines[last]+latex.Gap), w.notesAt)
	room := width - start
	if tag != "" {
		room -= text.Width(tag) + 1
	}
	switch {
	case note == "":
	case text.Width(note) <= room:
		lines[last] = text.Fit(lines[last], start) + w.theme.Muted.Render(note)
	case wanted:
		lines = append(lines, w.theme.Muted.Lines(text.Hang(hangingIndent, note, width))...)
	}
	if tag == "" {
		return lines
	}
	for i := last; i < len(lines); i++ {
		if text.Width(lines[i]+tag) < width {
			lines[i] = text.Ends(lines[i], tag, width)
			return lines
		}
	}
	return append(lines, text.Ends("", tag, width))
}
