package pairs

import (
	"cmp"
	"strings"

	"flare/dataset/latex"
	"flare/ui/text"
)

// hangingIndent sets the later lines of a formula off from the next formula.
const hangingIndent = "  "

// wrapFormula breaks a formula where a modeler would: before its ∀, else before
// a relation or a sign outside all brackets, else at any space.
func wrapFormula(formula string, width int) []string {
	var lines []string
	for line := range strings.SplitSeq(formula, "\n") {
		indent := text.Spaces(min(len(line)-len(strings.TrimLeft(line, " ")), width/3)) + hangingIndent
		for {
			at := breakPoint(line, width)
			if at == 0 {
				break
			}
			lines = append(lines, strings.TrimRight(line[:at], " "))
			line = indent + strings.TrimLeft(line[at:], " ")
		}
		lines = append(lines, text.Wrap(line, width)...)
	}
	return lines
}

// breakPoint returns the offset of the best space to break at, or failing that of
// what follows a "(". It is 0 if the line fits, or if neither helps.
func breakPoint(line string, width int) int {
	best, bestScore, depth, cells := 0, 0, 0, 0
	started, afterOpening := false, 0
	for at, char := range line {
		if char == ' ' && started {
			// A better kind of break is worth giving up a part of the line for.
			score := cells + width + merit(line[:at], line[at:])*width/4 - min(depth, 2)*width/3
			if score >= bestScore {
				best, bestScore = at, score
			}
		}
		if strings.ContainsRune("([{", char) {
			depth++
		} else if strings.ContainsRune(")]}", char) {
			depth = max(depth-1, 0)
		}
		started = char != ' '
		if cells += text.Width(string(char)); cells > width {
			return cmp.Or(best, afterOpening)
		}
		if char == '(' {
			afterOpening = at + 1
		}
	}
	return 0
}

// merit rates a break between two parts of a line. rest starts with a space.
func merit(before, rest string) int {
	next, _, _ := strings.Cut(rest[1:], " ")
	switch {
	case strings.HasPrefix(rest, latex.Gap) || next == `\quad`:
		return 3
	case next == "for" || next == "if":
		return 2
	case strings.Contains(before, "∀") || strings.Contains(before, `\forall`):
		// Among the ranges, the relations bind tighter than the commas.
		if strings.HasSuffix(strings.TrimRight(before, `\;`), ",") {
			return 2
		}
		return 0
	}
	switch next {
	case "=", "≤", "≥", "<", ">", "⇒", "⇔", "==", "<=", ">=", `\leq`, `\geq`, `\le`, `\ge`:
		return 2
	case "+", "−", "-", "∪", "∧":
		return 1
	}
	return 0
}
