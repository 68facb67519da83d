package latex

import (
	"strings"
	"unicode"
)

// Prose sets the formulas within Markdown or LaTeX text, and drops LaTeX's
// markup around words. Code in backticks, and prices such as $5, stay as they are.
func Prose(text string) string { return setProse(text, 0) }

func setProse(text string, depth int) string {
	if depth > maxDepth {
		return text
	}
	var out strings.Builder
	for {
		at := strings.IndexAny(text, "$\\`")
		if at < 0 {
			return out.String() + text
		}
		out.WriteString(text[:at])
		text = text[at:]

		var piece string
		if math, length, display := leadingMath(text); length > 0 {
			piece, text = set(math, !display, depth), text[length:]
			if strings.Contains(piece, "\n") && column(out.String()) > 0 {
				piece = "\n" + piece // its lines are aligned from the margin
			}
		} else if text[0] == '\\' {
			piece, text = textCommand(text, depth)
		} else {
			length := max(codeLength(text), 1)
			piece, text = text[:length], text[length:]
		}
		out.WriteString(piece)
	}
}

// leadingMath returns the formula that text starts with, and the length of its
// source. The length is 0 if there is none.
func leadingMath(text string) (math string, length int, display bool) {
	for _, fence := range [][2]string{{"$$", "$$"}, {`\[`, `\]`}, {`\(`, `\)`}} {
		if rest, ok := strings.CutPrefix(text, fence[0]); ok {
			if inner, _, closed := strings.Cut(rest, fence[1]); closed {
				return inner, len(inner) + 4, fence[0] != `\(`
			}
			return "", 0, false
		}
	}
	if rest, ok := strings.CutPrefix(text, `\begin{`); ok {
		name, _, _ := strings.Cut(rest, "}")
		switch strings.TrimSuffix(name, "*") {
		case "equation", "align", "alignat", "flalign", "gather", "multline", "eqnarray", "displaymath":
			if end := strings.Index(text, `\end{`+name+"}"); end >= 0 {
				length = end + len(`\end{}`) + len(name)
				return text[:length], length, true
			}
		}
	}
	if rest, ok := strings.CutPrefix(text, "$"); ok {
		if inner, after, closed := strings.Cut(rest, "$"); closed && !strings.HasSuffix(inner, `\`) && isInlineMath(inner, after) {
			return inner, len(inner) + 2, false
		}
	}
	return "", 0, false
}

// isInlineMath tells $x + 1$ from the words between the prices in "$5 or $10".
func isInlineMath(inner, after string) bool {
	if strings.TrimSpace(inner) == "" || strings.Contains(inner, "\n\n") {
		return false
	}
	if strings.ContainsAny(inner, `\_^`) {
		return true
	}
	return strings.HasPrefix(inner, " ") == strings.HasSuffix(inner, " ") && strings.IndexFunc(after, unicode.IsDigit) != 0
}

// codeLength measures the code span or block that text starts with, if any.
func codeLength(text string) int {
	body := strings.TrimLeft(text, "`")
	fence := text[:len(text)-len(body)]
	if end := strings.Index(body, fence); fence != "" && end >= 0 {
		return end + 2*len(fence)
	}
	return len(fence)
}

// textCommand sets the command that text starts with, and returns what follows it.
func textCommand(text string, depth int) (piece, rest string) {
	p := parser{rest: text}
	token := p.next()
	switch token[1:] {
	case "textbf", "textit", "texttt", "textsc", "textsf", "textrm", "text", "emph", "underline", "mbox":
		piece = setProse(p.rawArgument(), depth+1)
	case "title", "section", "subsection", "subsubsection", "paragraph":
		p.accept("*")
		piece = "# " + setProse(p.rawArgument(), depth+1)
	case "begin", "end", "label", "documentclass", "usepackage":
		p.option()
		p.rawArgument()
	case "item":
		piece = strings.TrimSpace("• " + setProse(p.option(), depth+1))
	case "noindent", "maketitle", `\`:
	default:
		piece = token
		if known, ok := symbols()[token]; ok && known.class != relation {
			piece = known.text
		}
	}
	return piece, p.rest
}
