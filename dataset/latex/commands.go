package latex

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// command reads the arguments of a command that is more than a symbol.
func (p *parser) command(name string) atom {
	if mark, ok := accentMark(name); ok {
		return accented(merge(p.argument()), mark)
	}
	switch name {
	case "text", "textrm", "textit", "textbf", "textsf", "texttt", "textsc", "textnormal", "textup", "mbox", "emph":
		return atom{class: word, text: p.text(p.rawArgument())}
	case "mathrm", "mathit", "mathsf", "mathtt", "mathnormal":
		return atom{class: word, text: join(p.argument(), true)}
	case "operatorname", "mathop":
		p.accept("*")
		return atom{class: function, text: join(p.argument(), true)}
	case "mathbf", "boldsymbol", "bm", "pmb", "boxed", "smash", "mathclap", "substack", "mathrel", "mathbin", "ensuremath", "smashoperator":
		return merge(p.argument())
	case "mathcal", "mathscr", "cal":
		return atom{text: restyle(join(p.argument(), false), scriptCapitals)}
	case "mathbb", "mathbbm", "mathds", "Bbb":
		return atom{text: strings.ReplaceAll(restyle(join(p.argument(), false), doubleCapitals), "1", "𝟙")}
	case "mathfrak":
		return atom{text: restyle(join(p.argument(), false), frakturCapitals)}
	case "frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac":
		return fraction(p.argument(), p.argument())
	case "binom", "dbinom", "tbinom":
		return atom{text: "C(" + join(p.argument(), false) + ", " + join(p.argument(), false) + ")"}
	case "sqrt":
		degree, _ := shrink(p.option(), plainHigh, smallHigh)
		return atom{text: degree + "√" + operand(p.argument()), scripted: true}
	case "abs", "norm", "ceil", "floor":
		fence := []rune(map[string]string{"abs": "||", "norm": "‖‖", "ceil": "⌈⌉", "floor": "⌊⌋"}[name])
		p.accept("*")
		return atom{text: string(fence[0]) + join(p.argument(), false) + string(fence[1])}
	case "pmod":
		return atom{text: " (mod " + join(p.argument(), false) + ")"}
	case "not":
		negated := merge(p.argument())
		negated.text = norm.NFC.String(negated.text + "\u0338")
		return negated
	case "begin":
		return p.environment(p.rawArgument())
	}
	return p.layoutCommand(name)
}

// layoutCommand reads a command that changes looks and not meaning.
func (p *parser) layoutCommand(name string) atom {
	switch name {
	case "left", "right", "middle", "big", "Big", "bigg", "Bigg", "bigl", "Bigl", "biggl", "Biggl", "bigr", "Bigr", "biggr", "Biggr", "bigm", "Bigm":
		return p.delimiter(name)
	case "displaystyle", "textstyle", "scriptstyle", "nonumber", "notag", "limits", "nolimits", "hline", "rm", "bf", "it", "allowbreak", "!", "/":
		return atom{}
	case "label", "phantom", "vphantom", "hphantom", "color", "vspace":
		p.rawArgument()
		return atom{}
	case "hspace":
		p.accept("*")
		p.rawArgument()
		return atom{class: space, text: Gap}
	case "tag":
		p.accept("*")
		return atom{class: word, text: Gap + "(" + p.text(p.rawArgument()) + ")"}
	case "textcolor":
		p.rawArgument()
		return merge(p.argument())
	case "underbrace", "overbrace":
		braced := atom{text: "(" + join(p.argument(), false) + ")"}
		if p.skipSpace(); p.accept("_") || p.accept("^") {
			braced.text += " «" + join(p.argument(), false) + "»"
		}
		return braced
	case "underset":
		low := p.argument()
		base := merge(p.argument())
		if base.class == word {
			base.class = function
		}
		return p.attach(base, low, nil)
	case "overset", "stackrel":
		high := p.argument()
		return p.attach(merge(p.argument()), nil, high)
	}
	unknown := `\` + name
	for p.peek() == "{" {
		unknown += "{" + p.rawArgument() + "}"
	}
	return atom{text: unknown, scripted: true}
}

func (p *parser) delimiter(size string) atom {
	if p.skipSpace(); p.accept(".") {
		return atom{}
	}
	a := merge(p.argument())
	switch {
	case size == "left" || strings.HasSuffix(size, "l"):
		a.class = opening
	case size == "right" || strings.HasSuffix(size, "r"):
		a.class = closing
	case size == "middle" || strings.HasSuffix(size, "m"):
		a.class = relation
	}
	return a
}

// text sets the argument of \text, whose spaces count.
func (p *parser) text(source string) string {
	return setProse(source, p.depth+1)
}

func accentMark(name string) (mark rune, ok bool) {
	switch name {
	case "bar", "overline":
		return '\u0304', true
	case "underline", "underbar":
		return '\u0332', true
	case "hat", "widehat":
		return '\u0302', true
	case "tilde", "widetilde":
		return '\u0303', true
	case "dot":
		return '\u0307', true
	case "ddot":
		return '\u0308', true
	case "check":
		return '\u030c', true
	case "breve":
		return '\u0306', true
	case "vec", "overrightarrow":
		return '\u20d7', true
	}
	return 0, false
}

// accented marks each full-size letter and digit.
func accented(a atom, mark rune) atom {
	var out []rune
	for _, char := range a.text {
		out = append(out, char)
		if unicode.In(char, unicode.Lu, unicode.Ll, unicode.Nd) {
			out = append(out, mark)
		}
	}
	a.text = norm.NFC.String(string(out))
	return a
}

func restyle(text, capitals string) string {
	styled := []rune(capitals)
	return strings.Map(func(char rune) rune {
		if 'A' <= char && char <= 'Z' {
			return styled[char-'A']
		}
		return char
	}, text)
}

func fraction(above, below []atom) atom {
	text := operand(above) + "/" + operand(below)
	if glyph, ok := map[string]string{"1/2": "½", "1/3": "⅓", "2/3": "⅔", "1/4": "¼", "3/4": "¾"}[text]; ok {
		return atom{text: glyph, scripted: true}
	}
	return atom{text: text, fraction: true}
}

// operand puts parentheses around all but a number, a name or a fenced whole.
func operand(atoms []atom) string {
	text := join(atoms, false)
	single := len(atoms) == 1 && !atoms[0].fraction && !strings.Contains(text, " ")
	number := strings.Trim(text, "0123456789.") == ""
	fenced := len(atoms) > 1 && atoms[0].class == opening && atoms[len(atoms)-1].class == closing
	for i, depth := 0, 0; fenced && i < len(atoms)-1; i++ {
		depth += nesting(atoms[i : i+1])
		fenced = depth > 0
	}
	// Two letters are a product. More are a name, such as Capacity.
	name := len(atoms) > 2 && isLetters(text) && !slices.ContainsFunc(atoms[:len(atoms)-1], func(a atom) bool { return a.scripted })
	if single || number || fenced || name && strings.ContainsFunc(text, unicode.IsUpper) && strings.ContainsFunc(text, unicode.IsLower) {
		return text
	}
	return "(" + text + ")"
}
