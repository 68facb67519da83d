package report

import (
	"fmt"
	"strings"
	"unicode"
)

// Markdown writes the report as GitHub reads Markdown.
func (d *Document) Markdown() string {
	var out strings.Builder
	heading{1, d.title}.markdown(&out)
	for _, b := range d.blocks {
		out.WriteString("\n")
		b.markdown(&out)
	}
	return out.String()
}

// escape makes text stand for itself on one line, with breaks where it had them.
func escape(text string) string {
	var out strings.Builder
	runes := []rune(visible(strings.TrimSpace(text)))
	isWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	numbering := true // only digits so far, which a dot would make a list
	for i, r := range runes {
		switch {
		case r == '\n':
			out.WriteString("<br>")
		case r == '<':
			out.WriteString("&lt;")
		case r == '&':
			out.WriteString("&amp;")
		case strings.ContainsRune("\\`*[]|~$", r),
			r == '_' && (!isWord(i-1) || !isWord(i+1)),
			i == 0 && strings.ContainsRune("#>-+=", r),
			numbering && i > 0 && (r == '.' || r == ')') && !isWord(i+1):
			out.WriteString(`\` + string(r))
		default:
			out.WriteRune(r)
		}
		numbering = numbering && unicode.IsDigit(r)
	}
	return out.String()
}

// fence returns more backticks than the text has in a row, and at least least.
func fence(text string, least int) string {
	ticks := strings.Repeat("`", least)
	for strings.Contains(text, ticks) {
		ticks += "`"
	}
	return ticks
}

func (s span) inline(inTable bool) string {
	if s.style != mono && s.style != code {
		if s.style == good || s.style == bad {
			return "**" + escape(s.text) + "**"
		}
		return escape(s.text)
	}
	var lines []string
	for line := range strings.Lines(visible(s.text)) {
		// A code span would lose the indentation, on which Python's meaning rests.
		margin := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
		indent := strings.Repeat("&nbsp;", len(strings.ReplaceAll(margin, "\t", "    ")))
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		if inTable && strings.Contains(line, `\|`) {
			// Renderers disagree on whether this ends the cell, so it cannot be a code span.
			lines = append(lines, indent+escape(line))
			continue
		}
		if inTable {
			line = strings.ReplaceAll(line, "|", `\|`)
		}
		ticks := fence(line, 1)
		if len(ticks) > 1 {
			line = " " + line + " "
		}
		lines = append(lines, indent+ticks+line+ticks)
	}
	return strings.Join(lines, "<br>")
}

func (h heading) markdown(out *strings.Builder) {
	fmt.Fprintf(out, "%s %s\n", strings.Repeat("#", h.level), escape(h.text))
}

func (b banner) markdown(out *strings.Builder) { fmt.Fprintf(out, "> **%s**\n", escape(b.text)) }

func (s span) markdown(out *strings.Builder) { out.WriteString(s.inline(false) + "\n") }

func (l listing) markdown(out *strings.Builder) {
	text := strings.TrimRight(visible(l.text), "\n")
	ticks := fence(text, 3)
	fmt.Fprintf(out, "%s\n\n%s%s\n%s\n%s\n", span{mono, l.name}.inline(false), ticks, l.language, text, ticks)
}

func (t table) markdown(out *strings.Builder) {
	width := len(t.header)
	for _, row := range t.rows {
		width = max(width, len(row))
	}
	writeRow := func(cells []cell) {
		for i := range width {
			var lines []string
			for j := 0; i < len(cells) && j < len(cells[i]); j++ {
				lines = append(lines, cells[i][j].inline(true))
			}
			fmt.Fprintf(out, "| %s ", strings.Join(lines, "<br>"))
		}
		out.WriteString("|\n")
	}
	writeRow(plainCells(t.header))
	out.WriteString(strings.Repeat("|---", width) + "|\n")
	for _, row := range t.rows {
		writeRow(row)
	}
}

func plainCells(texts []string) []cell {
	cells := make([]cell, len(texts))
	for i, text := range texts {
		cells[i] = styled(plain, text)
	}
	return cells
}
