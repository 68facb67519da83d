package modelfile

import "strings"

// setEntry reads a member, "variable: weight", or the start of a set, "[name:] S1::".
// It returns the set that is open.
func (p *lpParser) setEntry(members *set) *set {
	name := p.label()
	if p.kind != word {
		if name == "" {
			p.expected("S1::, S2:: or a variable with its weight")
		}
		p.addMember(members, p.column(name), p.signed())
		return members
	}
	sosType := setType(p.text)
	if sosType == 0 {
		p.expected("S1:: or S2::")
	}
	p.advance()
	p.take(doubleColon, "::")
	return p.startSet(name, sosType)
}

// setType is 1 for S1, 2 for S2, and otherwise 0.
func setType(word string) int {
	switch word {
	case "S1", "s1":
		return 1
	case "S2", "s2":
		return 2
	}
	return 0
}

// function reads: [name:] variable = KIND ( operand , … ) [: points].
func (p *lpParser) function() {
	name, result := p.label(), p.variable()
	if p.text != "=" {
		p.expected("=")
	}
	p.advance()
	f := p.startFunction(name, strings.ToUpper(p.take(word, "MIN, MAX, ABS, AND, OR or PWL")))
	f.columns = append(f.columns, result)
	p.punctuation("(")
	for first := true; p.text != ")"; first = false {
		if !first {
			p.punctuation(",")
		}
		p.count(1)
		if p.kind == word {
			f.columns = append(f.columns, p.variable())
		} else {
			f.constants = append(f.constants, p.signed())
		}
	}
	p.advance()
	if f.kind == "PWL" {
		p.take(colon, "a colon")
		p.points(f)
	}
}

// points reads: (x, y) …
func (p *lpParser) points(f *function) {
	for p.text == "(" {
		p.advance()
		f.xs = append(f.xs, p.signed())
		p.punctuation(",")
		f.ys = append(f.ys, p.signed())
		p.punctuation(")")
		p.count(1)
	}
}

func (p *lpParser) punctuation(text string) {
	if p.text != text {
		p.expected(quote(text))
	}
	p.advance()
}
