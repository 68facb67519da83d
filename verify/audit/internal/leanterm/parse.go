package leanterm

import (
	"slices"
	"strconv"

	"flare/lean/syntax"
)

// The precedences that the parser needs by name, as in Lean.
const (
	precCompare  = 50
	precSupBody  = 60
	precSumBody  = 67
	precArgument = 1024

	maxNesting = 150
)

// parser reads the tokens between one pair of brackets, so that what it cannot
// read spoils no more than those.
type parser struct {
	tokens []syntax.Token
	at     int
	depth  int
	failed bool

	// fence is the column at or before which a line starts a let's body.
	fence int

	// dots collects the names given to each · since the nearest parenthesis.
	dots *[]Binder
}

// Parse reads a term. What it cannot read becomes an Unparsed node.
func Parse(tokens []syntax.Token) *Node { return parseAt(tokens, 0) }

func parseAt(tokens []syntax.Token, depth int) *Node {
	p := &parser{tokens: tokens, depth: depth, fence: -1}
	if n := p.term(0); !p.failed && p.done() {
		return n
	}
	return Unreadable(tokens)
}

// Unreadable returns the tokens as an Unparsed node.
func Unreadable(tokens []syntax.Token) *Node {
	n := &Node{Shape: Unparsed, Tokens: tokens}
	for _, token := range tokens {
		if token.Kind == syntax.Word {
			n.Parts = append(n.Parts, &Node{Shape: Named, Text: token.Text, Line: token.Start.Line})
		}
	}
	return n
}

func (p *parser) done() bool { return p.at >= len(p.tokens) }

func (p *parser) peek() syntax.Token {
	if p.done() || p.failed {
		return syntax.Token{}
	}
	return p.tokens[p.at]
}

func (p *parser) next() syntax.Token {
	token := p.peek()
	p.at++
	return token
}

func (p *parser) accept(texts ...string) bool {
	if slices.ContainsFunc(texts, p.peek().Is) {
		p.at++
		return true
	}
	return false
}

func (p *parser) expect(texts ...string) {
	if !p.accept(texts...) {
		p.failed = true
	}
}

// touching reports whether the next token follows the last with no space.
func (p *parser) touching() bool {
	return p.at > 0 && !p.done() && p.tokens[p.at-1].Touches(p.tokens[p.at])
}

func (p *parser) fenced() bool {
	return p.at > 0 && !p.done() && p.peek().Start.Line > p.tokens[p.at-1].Start.Line && p.peek().Start.Column <= p.fence
}

// operator returns an infix operator's usual spelling and precedence.
func operator(token syntax.Token) (text string, precedence int, rightFirst bool) {
	if token.Kind != syntax.Symbol {
		return "", 0, false
	}
	switch token.Text {
	case "$", "<|":
		return "$", 10, true
	case "↔", "<->":
		return "↔", 20, false
	case "→", "->":
		return "→", 25, true
	case "≃", "↪":
		return token.Text, 25, false
	case "∨", `\/`, "||":
		return "∨", 30, true
	case "∧", `/\`, "&&":
		return "∧", 35, true
	case "×":
		return "×", 35, true
	case "≤", "<=":
		return "<=", precCompare, false
	case "≥", ">=":
		return ">=", precCompare, false
	case "=", "==":
		return "==", precCompare, false
	case "≠", "!=":
		return "!=", precCompare, false
	case "<", ">", "∈", "∉", "⊆", "⊂", "∣", "⋖":
		return token.Text, precCompare, false
	case "+", "-", "∪", "++":
		return token.Text, 65, false
	case "::":
		return "::", 67, true
	case "⊔":
		return "⊔", 68, false
	case "⊓":
		return "⊓", 69, false
	case "⬝":
		return "⬝", 72, false
	case "*", "/", "%", "∩", `\`:
		return token.Text, 70, false
	case "•":
		return "•", 73, true
	case "^":
		return "^", 80, true
	case "∘":
		return "∘", 90, true
	default:
		return "", 0, false
	}
}

func (p *parser) term(least int) *Node {
	depth := p.depth
	defer func() { p.depth = depth }()
	p.depth++
	if p.depth > maxNesting {
		p.failed = true
		return &Node{}
	}
	start := p.at
	left := p.leading(least)
	for {
		p.spanning(left, start)
		token := p.peek()
		if token.Is("|>") && least <= 10 {
			left = p.pipe(left)
			continue
		}
		text, precedence, rightFirst := operator(token)
		width := 1
		if text != "" && p.at+1 < len(p.tokens) && token.Touches(p.tokens[p.at+1]) {
			switch joined := text + p.tokens[p.at+1].Text; joined {
			case "×ˢ":
				text, precedence, width = joined, 82, 2
			case "*ᵥ":
				text, precedence, rightFirst, width = joined, 73, true, 2
			case "⬝ᵥ":
				text, width = joined, 2
			}
		}
		if text == "" || precedence < least {
			return left
		}
		p.at += width
		if !rightFirst {
			precedence++
		}
		left = &Node{Shape: Infix, Text: text, Parts: []*Node{left, p.term(precedence)}, Line: token.Start.Line}
	}
}

// spanning notes that a node was read from the tokens since start.
func (p *parser) spanning(n *Node, start int) *Node {
	if end := min(p.at, len(p.tokens)); start < end {
		n.Tokens = p.tokens[start:end]
	}
	return n
}

// pipe reads "|> f" and "|>.field arguments".
func (p *parser) pipe(left *Node) *Node {
	p.at++
	if p.accept(".") {
		return p.arguments(&Node{Shape: Projected, Text: p.next().Text, Parts: []*Node{left}})
	}
	return &Node{Shape: Applied, Parts: []*Node{p.term(11), left}}
}

func (p *parser) leading(least int) *Node {
	token := p.peek()
	switch {
	case p.accept("¬", "!"):
		return &Node{Shape: Prefix, Text: "¬", Parts: []*Node{p.term(40)}}
	case p.accept("-"):
		return &Node{Shape: Prefix, Text: "-", Parts: []*Node{p.term(75)}}
	case p.accept("∀", "Π", "forall"):
		return p.binding("∀", 0, ",")
	case p.accept("∃", "Σ"):
		if p.touching() && p.accept("!") {
			return p.binding(token.Text+"!", 0, ",")
		}
		return p.binding(token.Text, 0, ",")
	case p.accept("⨆", "⨅", "⋃", "⋂"):
		return p.binding(token.Text, precSupBody, ",")
	case p.accept("match"):
		return p.match()
	case p.accept("∑", "∏"):
		return p.binding(token.Text, precSumBody, ",")
	case p.accept("fun", "λ"):
		return p.binding("fun", 0, "=>", "↦", ",")
	case p.accept("let", "letI", "have", "haveI"):
		return p.local(token)
	case p.accept("if", "bif"):
		return p.branch()
	case p.accept("show"):
		typ := p.term(0)
		p.expect("from")
		return &Node{Shape: Ascribed, Parts: []*Node{p.term(0), typ}}
	case p.accept("by"):
		return p.tactic()
	case p.accept("open"):
		for !p.done() && !p.accept("in") {
			p.at++
		}
		return p.term(least)
	case least >= precArgument:
		return p.argument()
	default:
		return p.arguments(p.argument())
	}
}

func (p *parser) arguments(head *Node) *Node {
	parts := []*Node{head}
	for p.startsArgument() {
		parts = append(parts, p.term(precArgument))
	}
	if len(parts) == 1 {
		return head
	}
	return &Node{Shape: Applied, Parts: parts}
}

func (p *parser) startsArgument() bool {
	token := p.peek()
	switch {
	case p.fenced():
		return false
	case token.Kind == syntax.Word:
		return !slices.Contains([]string{"then", "else", "with", "in", "if", "let", "letI", "have", "haveI", "from"}, token.Text)
	case token.Is("|"):
		return !p.touching() && p.at+1 < len(p.tokens) && token.Touches(p.tokens[p.at+1])
	default:
		return token.Kind == syntax.Number || slices.ContainsFunc([]string{"(", "⟨", "{", "[", "⌊", "⌈", "↑", "↥", "·", "∅", "λ", "#"}, token.Is)
	}
}

func (p *parser) argument() *Node {
	start := p.at
	n := p.spanning(p.primary(), start)
	for p.touching() {
		switch {
		case p.accept("."):
			n = &Node{Shape: Projected, Text: p.next().Text, Parts: []*Node{n}}
		case p.accept("⁻¹", "ᶜ", "⁺", "⁻"):
			n = &Node{Shape: Prefix, Text: p.tokens[p.at-1].Text, Parts: []*Node{n}}
		default:
			return n
		}
	}
	return n
}

func (p *parser) primary() *Node {
	token := p.peek()
	switch {
	case token.Nesting() > 0 && !token.Is("⌊") && !token.Is("⌈"):
		return p.bracketed(token.Text, p.group())
	case p.accept("↑", "↥", "#"):
		return &Node{Shape: Prefix, Text: token.Text, Parts: []*Node{p.term(precArgument)}}
	case p.accept("⌊", "⌈", "|"):
		inner := p.term(0)
		p.expect("⌋", "⌉", "|")
		if p.touching() && p.accept("₊") {
			token.Text += "₊"
		}
		return &Node{Shape: Prefix, Text: token.Text, Parts: []*Node{inner}}
	case token.Is("·") && p.dots != nil:
		dot := &Node{Shape: Named, Text: p.next().Text + strconv.Itoa(len(*p.dots))}
		*p.dots = append(*p.dots, Binder{Pattern: dot})
		return dot
	case token.Kind == syntax.Number:
		return &Node{Shape: Numeral, Text: p.next().Text}
	case token.Kind == syntax.Word && !token.Is("match") || token.Is("∅"):
		return &Node{Shape: Named, Text: p.typeName(p.next().Text), Line: token.Start.Line}
	default:
		p.failed = true
		return &Node{}
	}
}

// typeName joins the tokens of ℝ≥0 and ℕ+.
func (p *parser) typeName(name string) string {
	switch {
	case name == "ℝ" && p.touching() && p.accept("≥"):
		p.failed = p.next().Text != "0"
		return "NNReal"
	case name == "ℕ" && p.touching() && p.accept("+"):
		return "PNat"
	default:
		return name
	}
}

// group returns the tokens inside the brackets that open here.
func (p *parser) group() []syntax.Token {
	start, depth := p.at, 0
	for !p.done() {
		depth += p.next().Nesting()
		if depth == 0 {
			return p.tokens[start+1 : p.at-1]
		}
	}
	p.failed = true
	return nil
}

// tactic passes over a proof, which ends with its brackets or its let.
func (p *parser) tactic() *Node {
	start := p.at
	for !p.done() && !p.fenced() {
		p.at++
	}
	n := Unreadable(p.tokens[start:p.at])
	n.Shape = Tactic
	return n
}

func (p *parser) branch() *Node {
	n := &Node{Shape: Branch}
	if p.at+1 < len(p.tokens) && p.tokens[p.at+1].Is(":") {
		n.Text = p.next().Text
		p.at++
	}
	n.Parts = append(n.Parts, p.term(0))
	p.expect("then")
	n.Parts = append(n.Parts, p.term(0))
	p.expect("else")
	n.Parts = append(n.Parts, p.term(0))
	return n
}

func (p *parser) local(keyword syntax.Token) *Node {
	outer := p.fence
	p.fence = keyword.Start.Column
	b := Binder{Pattern: &Node{Shape: Named, Text: "this"}}
	if !p.peek().Is(":") && !p.peek().Is(":=") {
		b.Pattern = p.argument()
	}
	parameters := p.binderGroups()
	if p.accept(":") {
		b.Type = p.term(0)
	}
	p.expect(":=")
	value := p.term(0)
	if len(parameters) > 0 {
		value = &Node{Shape: Binding, Text: "fun", Binders: parameters, Parts: []*Node{value}}
		if b.Type != nil {
			b.Type = &Node{Shape: Binding, Text: "∀", Binders: parameters, Parts: []*Node{b.Type}}
		}
	}
	p.fence = outer
	p.accept(";")
	return &Node{Shape: Local, Text: keyword.Text, Binders: []Binder{b}, Parts: []*Node{value, p.term(0)}}
}

// match reads "match x with | pattern => value …", for one x.
func (p *parser) match() *Node {
	n := &Node{Shape: Matched, Parts: []*Node{p.term(0)}}
	p.expect("with")
	return p.alternatives(n)
}

func (p *parser) alternatives(n *Node) *Node {
	for p.accept("|") {
		n.Binders = append(n.Binders, Binder{Pattern: p.term(0)})
		p.expect("=>", "↦")
		n.Parts = append(n.Parts, p.term(0))
	}
	p.failed = p.failed || len(n.Binders) == 0
	return n
}

// ParseEquations reads a definition by cases on one argument, as a function.
func ParseEquations(tokens []syntax.Token) *Node {
	p := &parser{tokens: tokens, fence: -1}
	argument := &Node{Shape: Named, Text: "·"}
	cases := p.alternatives(&Node{Shape: Matched, Parts: []*Node{argument}, Tokens: tokens})
	if p.failed || !p.done() {
		return Unreadable(tokens)
	}
	return &Node{Shape: Binding, Text: "fun", Binders: []Binder{{Pattern: argument}}, Parts: []*Node{cases}, Tokens: tokens}
}
