package pairs

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/latex"
	"flare/themes"
	"flare/ui/code"
	"flare/ui/kit"
	"flare/ui/text"
)

// roomyColumn is the width from which a column has room for descriptions, and for Lean.
const roomyColumn = 56

// pageWriter lays a look out.
type pageWriter struct {
	look
	page
	notation Notation
	column   int // the width of A's side, and of B's
	notesAt  int // where descriptions start in this section, if they can
}

func (l look) write() page {
	w := pageWriter{look: l, column: (l.width - 1) / 2}
	w.notation, _ = l.view.notation()
	switch {
	case l.view == leanView:
		w.lean()
	case l.view == aboutView:
		w.about()
	case l.reading.err != nil:
		w.add(mistake(l.theme, text.Line(l.reading.pair.ID)+" cannot be read.", l.reading.err, l.width)...)
	default:
		w.formulations()
	}
	return w.page
}

func (w *pageWriter) add(lines ...string) { w.lines = append(w.lines, lines...) }

func (w *pageWriter) roomy() bool { return w.column >= roomyColumn }

// beside joins the lines of A's side and of B's.
func (w *pageWriter) beside(a, b []string) []string {
	height := max(len(a), len(b))
	divider := slices.Repeat([]string{w.theme.Border.Render("│")}, height)
	return kit.Beside(kit.Block(a, w.column, height), divider, kit.Block(b, w.column, height))
}

func (w *pageWriter) rule(title string, width int) string {
	title = " " + title + " "
	return w.theme.Bold.Render(title) + w.theme.Border.Render(strings.Repeat("─", max(width-text.Width(title)-1, 0)))
}

// heading starts a section that spans both sides.
func (w *pageWriter) heading(title string) {
	if len(w.lines) > 0 {
		w.add("")
	}
	w.add(w.rule(title, w.width))
}

func (w *pageWriter) paragraph(prose string) { w.add(text.Hang(" ", prose, w.width-1)...) }

func (w *pageWriter) formulations() {
	claim := w.reading.claim
	name := func(side string, f *dataset.Formulation) []string {
		return []string{" " + w.theme.Heading.Render(side) + "  " + sideName(w.reading.pair, f)}
	}
	if about := text.Line(Math.prose(claim.ProblemDescription)); w.roomy() && about != "" {
		w.header = []string{" " + w.theme.Muted.Render(text.Cut(about, w.width-2)), ""}
	}
	w.header = append(w.header, w.beside(name("A", &claim.A), name("B", &claim.B))...)
	comparison := w.reading.comparison
	if comparison.Remark != "" {
		w.add(w.theme.Muted.Lines(text.Hang(" ", text.Clean(comparison.Remark), w.width-1))...)
	}
	if isUnmatched(comparison) {
		w.add(w.beside(w.whole(&claim.A), w.whole(&claim.B))...)
	}
	for _, s := range w.notation.sections(comparison) {
		w.section(s)
	}
	if len(w.lines) == 0 {
		w.add(kit.Hint(w.theme, "No row differs. d shows them all again.", w.width)...)
	}
	w.mapAt = len(w.lines)
	if hasMap(claim) {
		w.heading("Parameter map")
		w.mapAt = len(w.lines) - 1
		w.parameterMap(&claim.Map)
	} else if len(constants(claim)) > 0 {
		w.heading(constantsTitle)
		for _, line := range constants(claim) {
			w.paragraph("  " + line)
		}
	}
}

func (w *pageWriter) section(s section) {
	if w.onlyChanges {
		s.lines = slices.DeleteFunc(s.lines, func(line compare.Line[item]) bool { return !differs(line.Status) })
	}
	if len(s.lines) == 0 {
		return
	}
	if w.roomy() && len(w.lines) > 0 {
		w.add(w.beside([]string{""}, nil)...)
	}
	w.headings = append(w.headings, len(w.lines))
	w.notesAt = notesColumn(s, w.column/2)
	title := []string{w.rule(s.title, w.column)}
	w.add(w.beside(title, title)...)
	for _, line := range s.lines {
		w.rows = append(w.rows, len(w.lines))
		if differs(line.Status) {
			w.changes = append(w.changes, len(w.lines))
		}
		if differs(line.Status) && s.isModel && w.modelChange == 0 {
			w.modelChange = len(w.lines)
		}
		w.add(w.beside(w.cell(line.A, line.B, line.Status, w.column), w.cell(line.B, line.A, line.Status, w.column))...)
	}
}

// notesColumn is just past the longest statement that ends before the limit.
func notesColumn(s section, limit int) int {
	column := 0
	for _, line := range s.lines {
		for _, it := range []*item{line.A, line.B} {
			if it != nil && text.Width(it.statement+latex.Gap) <= limit {
				column = max(column, text.Width(it.statement+latex.Gap))
			}
		}
	}
	return column
}

func differs(status compare.Status) bool { return status != compare.Same && status != compare.Renamed }

// whole lays out a formulation that has no rows to be lined up with.
func (w *pageWriter) whole(f *dataset.Formulation) []string {
	if isText(f) {
		return text.Hang(" ", w.notation.description(f), w.column-1)
	}
	var lines []string
	for _, s := range w.notation.alone(f) {
		lines = append(lines, w.rule(s.title, w.column))
		for _, line := range s.lines {
			lines = append(lines, w.cell(line.A, nil, compare.Same, w.column)...)
		}
	}
	return lines
}

func (w *pageWriter) parameterMap(m *dataset.Map) {
	switch {
	case m.Prose != "":
		w.paragraph(w.notation.prose(m.Prose))
		return
	case m.IsIdentity():
		w.add(kit.Hint(w.theme, "  "+identityMap, w.width)...)
	}
	for _, row := range slices.Concat(m.Definitions, m.Parameters) {
		w.add(w.cell(w.notation.row(&row, row.LaTeX), nil, compare.Same, w.width)...)
	}
}

func (w *pageWriter) lean() {
	lean := w.reading.lean
	switch {
	case w.reading.leanErr != nil:
		w.add(mistake(w.theme, "The reference Lean cannot be read.", w.reading.leanErr, w.width)...)
		return
	case w.reading.claim != nil && (w.reading.claim.A.Kind.IsModelFile() || w.reading.claim.B.Kind.IsModelFile()):
		w.add(kit.Hint(w.theme, "\nA model file is one instance, so it is compared without Lean.", w.width)...)
		return
	case lean == dataset.Reference{}:
		w.add(kit.Hint(w.theme, "\nThis pair has no reference Lean. v starts an agent that writes it.", w.width)...)
		return
	}
	w.add(kit.Hint(w.theme, "The dataset's own Lean, unchecked here. C checks it, and A audits it.", w.width)...)
	if w.roomy() {
		w.add("")
		w.add(w.beside(w.leanFile("A/Formulation.lean", lean.A, w.column), w.leanFile("B/Formulation.lean", lean.B, w.column))...)
	} else {
		w.add(w.leanFile("A/Formulation.lean", lean.A, w.width)...)
		w.add(w.leanFile("B/Formulation.lean", lean.B, w.width)...)
	}
	w.add("")
	w.add(w.leanFile("Reformulation.lean", lean.Proof, w.width)...)
}

func (w *pageWriter) leanFile(name, source string, width int) []string {
	lines := []string{w.rule(name, width)}
	if source == "" {
		return append(lines, kit.Hint(w.theme, "The dataset has none.", width)...)
	}
	for i, line := range code.Lean(strings.TrimRight(source, "\n")).Lines(w.theme) {
		number := w.theme.Muted.Render(fmt.Sprintf("%4d ", i+1))
		for _, part := range cutStyled(line, width-len("0000  ")) {
			lines, number = append(lines, number+part), text.Spaces(len("0000 "))
		}
	}
	return lines
}

// cutStyled breaks a line into pieces that each carry their own styles.
func cutStyled(line string, width int) []string {
	width = max(width, 2)
	if text.Width(line) <= width {
		return []string{line}
	}
	var pieces []string
	from := 0
	for rest := ansi.Strip(line); rest != ""; {
		piece := ansi.Truncate(rest, width, "")
		if space := strings.LastIndexByte(piece, ' '); piece != rest && space > len(piece)/2 {
			piece = piece[:space+1]
		} else if piece == "" {
			piece = rest
		}
		to := from + text.Width(piece)
		pieces, from, rest = append(pieces, ansi.Cut(line, from, to)), to, rest[len(piece):]
	}
	return pieces
}

func (w *pageWriter) about() {
	pair := w.reading.pair
	problem := pair.Problem
	w.heading(problemTitle(problem))
	w.paragraph(cmp.Or(Math.prose(problem.Description), "The problem has no description."))
	if problem.Source != "" {
		w.add("", w.theme.Muted.Render(" From "+text.Line(problem.Source)))
	}
	if len(problem.Notes) > 0 {
		w.heading("The dataset's notes, which no method sees")
	}
	for _, note := range problem.Notes {
		note = strings.NewReplacer("{cite:t}", "", "{cite:p}", "", "{ref}", "", "{doc}", "").Replace(note)
		w.add(text.Hang(" • ", Math.prose(note), w.width-1)...)
	}
	if claim := w.reading.claim; claim != nil {
		w.heading("Files")
		for _, file := range [][2]string{{"A", claim.A.File}, {"B", claim.B.File}, {"map", claim.Map.File}} {
			if file[1] != "" {
				w.add(text.Hang(w.theme.Muted.Render(text.Fit(" "+file[0], 6)), text.Clean(file[1]), w.width-1)...)
			}
		}
	}
}

func statusInk(theme *themes.Theme, status compare.Status) themes.Ink {
	inks := [...]themes.Ink{compare.Renamed: theme.Muted, compare.Changed: theme.Warning, compare.OnlyA: theme.Bad, compare.OnlyB: theme.Good}
	return inks[status]
}
