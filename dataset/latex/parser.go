package latex

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxDepth bounds the recursion. A formula nested deeper is shown as written.
const maxDepth = 100

// parser reads a formula from left to right. It never fails: people's LaTeX is
// often a little wrong, and what they wrote must still show.
type parser struct {
	rest        string
	oneLine     bool // lines are joined by semicolons
	brackets    bool // indices are written x[i,j]
	loneLetters map[rune]bool

	depth          int
	tooDeep        bool
	lacksSubscript bool // an index had no small letters
}

// formula reads to the end, past any stray } or \end.
func (p *parser) formula() string {
	var lines []string
	for p.rest != "" {
		lines = append(lines, alignedLines(p.table())...)
		if p.next() == `\end` {
			p.rawArgument()
		}
	}
	return p.stack(lines)
}

func (p *parser) stack(lines []string) string {
	if p.oneLine {
		return strings.Join(lines, "; ")
	}
	return strings.Join(lines, "\n")
}

// peek returns the next token: a command or a character.
func (p *parser) peek() string {
	_, length := utf8.DecodeRuneInString(p.rest)
	if strings.HasPrefix(p.rest, `\`) {
		name := strings.TrimLeftFunc(p.rest[1:], isASCIILetter)
		if length = len(p.rest) - len(name); length == 1 {
			_, size := utf8.DecodeRuneInString(p.rest[1:])
			length += size
		}
	}
	return p.rest[:length]
}

func isASCIILetter(char rune) bool { return char < utf8.RuneSelf && unicode.IsLetter(char) }

func (p *parser) next() string {
	token := p.peek()
	p.rest = p.rest[len(token):]
	return token
}

func (p *parser) accept(token string) bool {
	if p.peek() != token {
		return false
	}
	p.next()
	return true
}

// skipSpace reports whether there was any.
func (p *parser) skipSpace() bool {
	before := len(p.rest)
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	return len(p.rest) < before
}

// list reads atoms up to the end of a group, a cell or a line.
func (p *parser) list() []atom {
	var atoms []atom
	bars := map[string]bool{} // which kinds of bar are open
	for {
		spaced := p.skipSpace()
		switch p.peek() {
		case "", "}", "&", `\\`, `\end`:
			return atoms
		}
		a := p.nucleus()
		if a.class == ordinary && (a.text == "|" || a.text == "‖") {
			a.class = p.barClass(a.text, bars, spaced && len(atoms) > 0 && atoms[len(atoms)-1].endsOperand())
		}
		a = p.scripts(a)
		a.spaced = spaced
		if a.text != "" {
			atoms = append(atoms, a)
		}
	}
}

// barClass tells |x| from the bar in {x | x > 0}, which has space on both sides.
func (p *parser) barClass(bar string, open map[string]bool, afterSpacedOperand bool) class {
	switch {
	case open[bar]:
		open[bar] = false
		return closing
	case afterSpacedOperand && strings.HasPrefix(p.rest, " "):
		return relation
	}
	open[bar] = true
	return opening
}

// nucleus reads one atom without its scripts.
func (p *parser) nucleus() atom {
	if p.depth++; p.depth > maxDepth {
		p.tooDeep, p.rest = true, ""
	}
	defer func() { p.depth-- }()

	if token := p.peek(); token == "_" || token == "^" {
		return atom{}
	}
	token := p.next()
	switch {
	case token == "{":
		return merge(p.group())
	case token == ":" && p.accept("="):
		return atom{class: relation, text: "≔"}
	case token == "<" && p.accept("="):
		return atom{class: relation, text: "≤"}
	case token == ">" && p.accept("="):
		return atom{class: relation, text: "≥"}
	case token == "." && strings.HasPrefix(p.rest, ".."):
		p.rest = p.rest[2:]
		return atom{text: "…"}
	}
	if known, ok := symbols()[token]; ok {
		return known
	}
	if name, ok := strings.CutPrefix(token, `\`); ok {
		return p.command(name)
	}
	return atom{text: token}
}

// group reads up to and past a closing brace. A line break in it, as in
// \substack, becomes a comma.
func (p *parser) group() []atom {
	atoms := p.list()
	for p.peek() == `\\` || p.peek() == "&" {
		if p.next() == `\\` {
			atoms = append(atoms, atom{class: comma, text: ","})
		}
		atoms = append(atoms, p.list()...)
	}
	p.accept("}")
	return atoms
}

// argument reads a group or a single token.
func (p *parser) argument() []atom {
	p.skipSpace()
	switch p.peek() {
	case "", "}", "&", `\\`, `\end`:
		return nil
	}
	if p.depth++; p.depth > maxDepth {
		p.tooDeep, p.rest = true, ""
	}
	defer func() { p.depth-- }()
	if !p.accept("{") {
		return []atom{p.nucleus()}
	}
	if p.skipSpace(); p.accept(`\substack`) || p.accept(`\mathclap`) {
		return append(p.argument(), p.group()...)
	}
	return p.group()
}

// rawArgument returns the source of a group or a single token.
func (p *parser) rawArgument() string {
	if p.skipSpace(); !p.accept("{") {
		return p.next()
	}
	start := p.rest
	for depth := 1; p.rest != ""; {
		switch p.next() {
		case "{":
			depth++
		case "}":
			if depth--; depth == 0 {
				return start[:len(start)-len(p.rest)-1]
			}
		}
	}
	return start
}

// option returns the source of an argument in square brackets, if one follows.
func (p *parser) option() string {
	inner, rest, closed := strings.Cut(p.rest, "]")
	if !strings.HasPrefix(inner, "[") || !closed {
		return ""
	}
	p.rest = rest
	return inner[1:]
}

// merge makes one atom of a group.
func merge(atoms []atom) atom {
	if len(atoms) == 1 {
		if atoms[0].class == comma {
			atoms[0].class = ordinary // 1{,}000
		}
		return atoms[0]
	}
	return atom{text: join(atoms, false)}
}
