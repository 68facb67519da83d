package text

import (
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Width returns the cells that a line takes, whatever the locale.
func Width(s string) int { return ansi.StringWidth(s) }

// Cut shortens a line, which may be styled, to at most width cells, and marks
// the cut.
func Cut(s string, width int) string {
	if width <= 0 {
		return ""
	}
	return ansi.Truncate(s, width, "…")
}

// Fit cuts or pads a line to exactly width cells.
func Fit(s string, width int) string {
	cells := Width(s)
	if cells > width {
		s = Cut(s, width)
		cells = Width(s)
	}
	return s + Spaces(width-cells)
}

// Spaces returns n spaces, or none if n is negative.
func Spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// Ends puts left and right at the two ends of a line. If both do not fit, left
// is cut.
func Ends(left, right string, width int) string {
	if right == "" {
		return Fit(left, width)
	}
	right = Cut(right, width)
	room := width - Width(right)
	return Fit(Cut(left, room-1), room) + right
}

// Wrap breaks clean text into lines of at most width cells, at spaces where it
// can. A line that is broken goes on under its own indent.
func Wrap(s string, width int) []string {
	width = max(width, 2)
	var lines []string
	for line := range strings.SplitSeq(s, "\n") {
		if len(line) <= width || Width(line) <= width {
			lines = append(lines, line)
			continue
		}
		body := strings.TrimLeft(line, " ")
		indent := min(len(line)-len(body), width/2)
		for _, part := range breakAtSpaces(body, width-indent) {
			lines = append(lines, Spaces(indent)+part)
		}
	}
	return lines
}

// breakAtSpaces splits only a word that is longer than a line. The library's
// wrapping also breaks at "-", which in a formula is a minus sign.
func breakAtSpaces(s string, width int) (lines []string) {
	line, cells := "", -1
	for word := range strings.SplitSeq(s, " ") {
		size := Width(word)
		switch {
		case cells >= 0 && cells+1+size <= width:
			line, cells = line+" "+word, cells+1+size
		case word != "":
			if cells >= 0 {
				lines = append(lines, strings.TrimRight(line, " "))
			}
			pieces := strings.Split(ansi.Hardwrap(word, width, true), "\n")
			lines, line = append(lines, pieces[:len(pieces)-1]...), pieces[len(pieces)-1]
			cells = Width(line)
		default:
			cells = max(cells, width) // spaces at a break are dropped
		}
	}
	return append(lines, strings.TrimRight(line, " "))
}

// Hang wraps text after a prefix, and indents its later lines as far.
func Hang(prefix, s string, width int) []string {
	indent := Width(prefix)
	lines := Wrap(s, width-indent)
	for i := range lines {
		if i == 0 {
			lines[i] = prefix + lines[i]
		} else {
			lines[i] = Spaces(indent) + lines[i]
		}
	}
	return lines
}

// Table lays out rows of cells, which may be styled, in columns two spaces apart.
func Table(rows [][]string) []string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], Width(cell))
		}
	}
	lines := make([]string, len(rows))
	for r, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Fit(cell, widths[i])
		}
		lines[r] = strings.TrimRight(strings.Join(cells, "  "), " ")
	}
	return lines
}

// WrapTable is Table for clean cells within a width, after an indent. It returns the
// lines of each row. The widest columns are wrapped within themselves, but no word
// is split for that: if that is not enough, each row is wrapped as one text.
func WrapTable(rows [][]string, indent string, width int) [][]string {
	wrapped := make([][]string, len(rows))
	widths, fits := narrowColumns(rows, width-Width(indent))
	if !fits {
		for r, line := range Table(rows) {
			wrapped[r] = Hang(indent, line, width)
		}
		return wrapped
	}
	for r, row := range rows {
		lines, start := []string{indent}, Width(indent)
		for i, cell := range row {
			for n, part := range Wrap(cell, widths[i]) {
				if n == len(lines) {
					lines = append(lines, "")
				}
				if part != "" {
					lines[n] = Fit(lines[n], start) + part
				}
			}
			start += widths[i] + columnGap
		}
		wrapped[r] = lines
	}
	return wrapped
}

const columnGap = 2

// narrowColumns takes cells from the columns that can best spare them, until all fit.
func narrowColumns(rows [][]string, width int) (widths []int, fits bool) {
	var longestWords []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths, longestWords = append(widths, 0), append(longestWords, 0)
			}
			widths[i] = max(widths[i], Width(cell))
			for word := range strings.FieldsSeq(cell) {
				longestWords[i] = max(longestWords[i], Width(word))
			}
		}
	}
	excess := -columnGap - width
	for _, cells := range widths {
		excess += cells + columnGap
	}
	for ; excess > 0; excess-- {
		widest := -1
		for i := range widths {
			if widths[i] > longestWords[i] && (widest < 0 || widths[i] > widths[widest]) {
				widest = i
			}
		}
		if widest < 0 {
			return nil, false
		}
		widths[widest]--
	}
	return widths, true
}
