// Package latex sets LaTeX mathematics in plain Unicode.
//
// Indices become small letters (xᵢⱼ). Unicode lacks some of those, and a formula
// that needs one, or a comma, gets brackets throughout (x[g,t]). The range of a
// sum stands in braces, as in AMPL (∑{i∈I}). An unknown command stays as written.
package latex

import (
	"strings"
	"unicode"
)

// Gap is what \quad becomes: the best place to break a long formula.
const Gap = "   "

// Unicode sets a formula. Cases and aligned equations take several lines.
func Unicode(math string) string { return set(stripDelimiters(math), false, 0) }

func set(math string, oneLine bool, depth int) string {
	p := parser{rest: math, oneLine: oneLine, depth: depth}
	text := p.formula()
	if p.lacksSubscript {
		p = parser{rest: math, oneLine: oneLine, depth: depth, brackets: true, loneLetters: loneLetters(math)}
		text = p.formula()
	}
	if p.tooDeep {
		return math
	}
	return text
}

func stripDelimiters(math string) string {
	math = strings.TrimSpace(math)
	if inner, length, _ := leadingMath(math); length == len(math) {
		return inner
	}
	if strings.HasPrefix(math, "$") {
		return strings.Trim(math, "$")
	}
	return math
}

// class decides the space around an atom, much as in TeX.
type class int

const (
	ordinary class = iota
	word           // upright text
	function       // such as max or log
	large          // such as ∑
	prefix         // such as ∀, or a sign
	binary
	relation
	opening
	closing
	comma
	space // explicit space, which stands in place of any other
)

type atom struct {
	class    class
	text     string
	spaced   bool // white space stood before it in the source
	scripted bool // it ends in an index or an exponent
	fraction bool // it needs parentheses when a factor stands beside it
}

func (a atom) startsOperand() bool { return a.class <= prefix || a.class == opening }
func (a atom) endsOperand() bool   { return a.class <= word || a.class == closing }

// join lays atoms out. Tight drops the space around operators, as in an index.
func join(atoms []atom, tight bool) string {
	var out strings.Builder
	var last atom
	for i, a := range atoms {
		if a.class == binary && !last.endsOperand() || a.class == binary && out.Len() == 0 {
			a.class = prefix
		}
		if a.fraction && (i > 0 && atoms[i-1].endsOperand() || factorFollows(atoms[i+1:])) {
			a.text = "(" + a.text + ")"
		}
		if a.class == space {
			continue
		}
		if out.Len() > 0 {
			out.WriteString(separator(last, a, explicitSpace(atoms[:i]), tight))
		}
		if strings.Contains(a.text, "\n") {
			a.text = strings.ReplaceAll(a.text, "\n", "\n"+strings.Repeat(" ", column(out.String())))
		}
		out.WriteString(a.text)
		last = a
	}
	return strings.TrimSpace(out.String())
}

func factorFollows(atoms []atom) bool {
	for _, a := range atoms {
		if a.class != space || a.text == Gap {
			return a.startsOperand() && a.class != word
		}
	}
	return false
}

// explicitSpace is the widest of the spaces that end a list.
func explicitSpace(atoms []atom) string {
	widest := ""
	for i := len(atoms) - 1; i >= 0 && atoms[i].class == space; i-- {
		if len(atoms[i].text) > len(widest) {
			widest = atoms[i].text
		}
	}
	return widest
}

func separator(left, right atom, explicit string, tight bool) string {
	switch {
	case explicit == Gap && !tight:
		return Gap
	case strings.HasSuffix(left.text, " ") || strings.HasPrefix(right.text, " "):
		return ""
	case left.class == opening || right.class == closing || right.class == comma:
		return ""
	case explicit != "":
		return " "
	case spaceBetween(left, right, tight):
		return " "
	}
	return ""
}

func spaceBetween(left, right atom, tight bool) bool {
	operator := func(a atom) bool { return a.class == binary || a.class == relation }
	switch {
	case left.class == prefix:
		return false
	case operator(left) || operator(right):
		return !tight || isLetters(left.text) && operator(left) || isLetters(right.text) && operator(right)
	case left.class == comma:
		return !tight
	case left.class == function:
		return left.scripted || right.text != "("
	case left.class == large || right.class == large || right.class == function || right.class == prefix:
		return true
	case right.class == opening:
		return right.spaced && !tight
	}
	return right.spaced && (!tight || left.class == word || right.class == word) || left.scripted && !tight && startsAlphanumeric(right.text)
}

func isLetters(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(char rune) bool { return !unicode.IsLetter(char) })
}

func startsAlphanumeric(text string) bool {
	return strings.IndexFunc(text, func(char rune) bool { return unicode.IsLetter(char) || unicode.IsDigit(char) }) == 0
}

// column counts the cells of the last line of text.
func column(text string) int {
	cells := 0
	for _, char := range text[strings.LastIndexByte(text, '\n')+1:] {
		if !unicode.Is(unicode.Mn, char) {
			cells++
		}
	}
	return cells
}
