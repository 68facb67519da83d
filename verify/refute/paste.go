package refute

import (
	"strings"
	"unicode/utf8"

	"flare/dataset/build"
	"flare/session"
)

// pasteSection shows an instance of two scripts as the Python that makes it of their own data.
func (p *pair) pasteSection(heading string, instance build.Instance) session.Section {
	assignments := p.scripts.Assignments(instance)
	if len(assignments) == 0 {
		return session.Section{Heading: heading, Text: "These are the scripts' own data, as they stand."}
	}
	for i, assignment := range assignments {
		assignments[i] = breakLines(assignment)
	}
	return session.Section{
		Heading: heading, Text: "Paste this into both scripts, in place of their own values.",
		Code: strings.Join(assignments, "\n"),
	}
}

// codeWidth lets code stand unbroken in a terminal of 80 columns.
const codeWidth = 76

// breakLines fits a line of Python to codeWidth where that keeps its meaning: after
// a comma within brackets, and the outermost such comma first.
func breakLines(code string) string {
	const indent = "    "
	var lines []string
	for depth := 0; ; {
		at, inner := bestBreak(code, depth)
		if at == 0 || utf8.RuneCountInString(code) <= codeWidth {
			return strings.Join(append(lines, code), "\n")
		}
		lines = append(lines, code[:at])
		code, depth = indent+strings.TrimLeft(code[at:], " "), inner
	}
}

// bestBreak returns where to end a line that starts within so many brackets, and
// within how many it then is. at is 0 if there is no such place.
func bestBreak(code string, depth int) (at, inner int) {
	var quote rune
	column, escaped := 0, false
	for i, char := range code {
		if column == codeWidth && at > 0 {
			break
		}
		column = min(column+1, codeWidth)
		switch {
		case escaped:
			escaped = false
		case quote != 0:
			escaped = char == '\\'
			if char == quote {
				quote = 0
			}
		case char == '"' || char == '\'':
			quote = char
		case strings.ContainsRune("([{", char):
			depth++
		case strings.ContainsRune(")]}", char):
			depth--
		case char == ',' && depth > 0 && (at == 0 || depth <= inner):
			at, inner = i+1, depth
		}
	}
	return at, inner
}
