package latex

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The characters that Unicode has in small forms, and those forms.
const (
	plainLow  = "0123456789+−=()aehijklℓmnoprstuvxβγρφχ′"
	smallLow  = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ′"
	plainHigh = "0123456789+−=()abcdefghijklℓmnoprstuvwxyzABDEGHIJKLMNOPRTUVWβγδθφχ⊤∗*∘,′†"
	smallHigh = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵝᵞᵟᶿᵠᵡᵀ**°˒′†"
)

// shrink writes text in small forms, if every character has one.
func shrink(text, plain, small string) (string, bool) {
	forms := []rune(small)
	var out []rune
	for _, char := range text {
		at := strings.IndexRune(plain, char)
		if at < 0 {
			return "", false
		}
		out = append(out, forms[utf8.RuneCountInString(plain[:at])])
	}
	return string(out), true
}

// scripts attaches the primes, index and exponent that follow an atom.
func (p *parser) scripts(a atom) atom {
	var low, high []atom
	for {
		before := p.rest
		p.skipSpace()
		switch p.next() {
		case "_":
			low = append(low, p.argument()...)
		case "^":
			high = append(high, p.argument()...)
		case "'":
			a.text += "′"
		case `\limits`, `\nolimits`:
		default:
			p.rest = before
			return p.attach(a, low, high)
		}
	}
}

func (p *parser) attach(a atom, low, high []atom) atom {
	if len(low)+len(high) == 0 {
		return a
	}
	if a.fraction {
		a.text, a.fraction = "("+a.text+")", false
	}
	a.scripted = true
	if a.class == large || a.class == function && len(low) > 0 && a.text != "log" {
		a.text += p.limits(low, high)
		return a
	}
	index, exponent := p.index(low), exponent(high)
	// A raised label belongs to the name, as in Pᵐᵃˣ[g]. A power does not.
	if isPower := strings.Trim(join(high, true), "−0123456789") == "" && exponent != "⁻"; strings.HasPrefix(index, "[") && !isPower && !strings.HasPrefix(exponent, "^") {
		index, exponent = exponent, index
	}
	a.text += index + exponent
	return a
}

// limits writes the range of a sum, a union or a minimum.
func (p *parser) limits(low, high []atom) string {
	low = slices.Clone(low)
	for i := range low {
		// Conditions read better apart: ∑{j∈V, j≠i}, but ∑{(i,j)∈A}.
		if (low[i].class == comma || low[i].text == ":") && slices.ContainsFunc(low[:i], isRelation) && nesting(low[:i]) == 0 {
			low[i].text += " "
		}
	}
	from, to := join(low, true), join(high, true)
	if small, ok := shrink(from, plainLow, smallLow); ok && to == "" && !p.brackets && !strings.Contains(from, "=") {
		return small
	}
	if to != "" {
		from += "…" + to
	}
	return "{" + from + "}"
}

func isRelation(a atom) bool { return a.class == relation }

func nesting(atoms []atom) int {
	depth := 0
	for _, a := range atoms {
		switch a.class {
		case opening:
			depth++
		case closing:
			depth--
		}
	}
	return depth
}

func (p *parser) index(atoms []atom) string {
	text := strings.ReplaceAll(join(atoms, true), ", ", ",")
	if text == "" {
		return ""
	}
	first, _ := utf8.DecodeRuneInString(text)
	// C_max and N_S are names of their own, not entries of an array.
	if len(atoms) == 1 && (atoms[0].class == word || atoms[0].class == function) || unicode.IsUpper(first) && isLetters(text) && !slices.ContainsFunc(atoms, func(a atom) bool { return a.scripted }) {
		return "_" + text
	}
	small, ok := shrink(text, plainLow, smallLow)
	switch {
	case ok && (!p.brackets || strings.Trim(text, "0123456789+") == ""):
		return small
	case !startsAlphanumeric(text) && !strings.HasPrefix(text, "("):
		return "[" + text + "]" // such as ℤ[≥0], which is no reason to change the rest
	}
	p.lacksSubscript = true
	return "[" + cmp.Or(p.separateIndices(atoms), text) + "]"
}

// separateIndices writes the ij of x_{ij} as i,j. It returns "" unless the formula
// has each letter on its own too, since the letters could be a word.
func (p *parser) separateIndices(atoms []atom) string {
	var indices []string
	for i, a := range atoms {
		first, _ := utf8.DecodeRuneInString(a.text)
		loneDigit := unicode.IsDigit(first) && len(atoms) == 2 && isLetters(atoms[1-i].text)
		switch {
		case a.class == space:
		case a.class == word || a.class == ordinary && (p.loneLetters[first] || a.scripted || loneDigit):
			indices = append(indices, a.text)
		default:
			return ""
		}
	}
	return strings.Join(indices, ",")
}

func loneLetters(math string) map[rune]bool {
	letters := map[rune]bool{}
	for _, name := range strings.FieldsFunc(math, func(char rune) bool { return !isASCIILetter(char) }) {
		if len(name) == 1 {
			letters[rune(name[0])] = true
		}
	}
	return letters
}

func exponent(atoms []atom) string {
	text := join(atoms, true)
	if small, ok := shrink(text, plainHigh, smallHigh); ok {
		return small
	}
	if len(atoms) == 1 && !atoms[0].scripted && !atoms[0].fraction && !strings.Contains(text, " ") {
		return "^" + text
	}
	return "^(" + text + ")"
}
