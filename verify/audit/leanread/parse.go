package leanread

import (
	"slices"

	"flare/lean/syntax"
)

// shape is the kind of a node, which says what its text and parts are.
type shape uint8

const (
	unparsed  shape = iota // parts: the names in it
	named                  // text, with its dots
	numeral                // text
	applied                // parts: a function and its arguments
	infix                  // text: the operator
	prefix                 // text: the operator, or the opening of ⌊x⌋ or |x|
	binding                // text: ∀, ∑, fun and the like; binders; parts: the body
	ascribed               // parts: a term and its type
	tupled                 // (a, b)
	packed                 // ⟨a, b⟩
	listed                 // {a, b} or [a, b]
	projected              // text: the fields after parts[0]
	local                  // let: binders[0]; parts: its value and the body
	branch                 // if: parts; text: the name of its hypothesis
	tactic                 // by …
)

// node is a piece of a term.
type node struct {
	shape   shape
	text    string
	parts   []*node
	binders []binder
	line    int

	// rounds marks a division that was found to be of whole numbers.
	rounds bool
}

// binder binds one name or pattern.
type binder struct {
	pattern  *node
	typ      *node
	relation string // as in "i ∈ s" or "i ≠ j"
	bound    *node
	filter   *node // as in "∑ i with p i"
	implicit bool
}

// The precedences that the parser needs by name, as in Lean.
const (
	precCompare  = 50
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
}

func parse(tokens []syntax.Token) *node { return parseAt(tokens, 0) }

func parseAt(tokens []syntax.Token, depth int) *node {
	p := &parser{tokens: tokens, depth: depth, fence: -1}
	if n := p.term(0); !p.failed && p.done() {
		return n
	}
	return unreadable(tokens)
}

func unreadable(tokens []syntax.Token) *node {
	n := &node{shape: unparsed}
	for _, token := range tokens {
		if token.Kind == syntax.Word {
			n.parts = append(n.parts, &node{shape: named, text: token.Text, line: token.Start.Line})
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
	case "<", ">", "∈", "∉", "⊆", "⊂", "∣":
		return token.Text, precCompare, false
	case "+", "-", "∪", "++":
		return token.Text, 65, false
	case "*", "/", "%", "∩", `\`:
		return token.Text, 70, false
	case "•":
		return "*", 73, true
	case "^":
		return "^", 75, true
	case "∘":
		return "∘", 90, true
	default:
		return "", 0, false
	}
}

func (p *parser) term(least int) *node {
	depth := p.depth
	defer func() { p.depth = depth }()
	if p.depth++; p.depth > maxNesting {
		p.failed = true
		return &node{}
	}
	left := p.leading(least)
	for {
		token := p.peek()
		if token.Is("|>") && least <= 10 {
			left = p.pipe(left)
			continue
		}
		text, precedence, rightFirst := operator(token)
		if text == "" || precedence < least {
			return left
		}
		p.at++
		if text == "×" && p.touching() && p.accept("ˢ") {
			precedence = 82
		}
		if !rightFirst {
			precedence++
		}
		left = &node{shape: infix, text: text, parts: []*node{left, p.term(precedence)}, line: token.Start.Line}
	}
}

// pipe reads "|> f" and "|>.field arguments".
func (p *parser) pipe(left *node) *node {
	p.at++
	if p.accept(".") {
		return p.arguments(&node{shape: projected, text: p.next().Text, parts: []*node{left}})
	}
	return &node{shape: applied, parts: []*node{p.term(11), left}}
}

func (p *parser) leading(least int) *node {
	token := p.peek()
	switch {
	case p.accept("¬", "!"):
		return &node{shape: prefix, text: "¬", parts: []*node{p.term(40)}}
	case p.accept("-"):
		return &node{shape: prefix, text: "-", parts: []*node{p.term(75)}}
	case p.accept("∀", "∃", "⨆", "⨅", "⋃", "⋂", "Π", "Σ", "forall"):
		p.accept("!")
		return p.binding(token.Text, 0, ",")
	case p.accept("∑", "∏"):
		return p.binding(token.Text, precSumBody, ",")
	case p.accept("fun", "λ"):
		return p.binding("fun", 0, "=>", "↦", ",")
	case p.accept("let", "letI", "have", "haveI"):
		return p.local(token)
	case p.accept("if"):
		return p.branch()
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

func (p *parser) arguments(head *node) *node {
	parts := []*node{head}
	for p.startsArgument() {
		parts = append(parts, p.term(precArgument))
	}
	if len(parts) == 1 {
		return head
	}
	return &node{shape: applied, parts: parts}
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

func (p *parser) argument() *node {
	n := p.primary()
	for p.touching() {
		switch {
		case p.accept("."):
			n = &node{shape: projected, text: p.next().Text, parts: []*node{n}}
		case p.accept("⁻¹", "ᶜ"):
			n = &node{shape: prefix, text: p.tokens[p.at-1].Text, parts: []*node{n}}
		default:
			return n
		}
	}
	return n
}

func (p *parser) primary() *node {
	token := p.peek()
	switch {
	case token.Nesting() > 0 && !token.Is("⌊") && !token.Is("⌈"):
		return bracketed(token.Text, p.group(), p.depth+1)
	case p.accept("↑", "↥", "#"):
		return &node{shape: prefix, text: token.Text, parts: []*node{p.term(precArgument)}}
	case p.accept("⌊", "⌈", "|"):
		inner := p.term(0)
		p.expect("⌋", "⌉", "|")
		if p.touching() {
			p.accept("₊")
		}
		return &node{shape: prefix, text: token.Text, parts: []*node{inner}}
	case token.Kind == syntax.Number:
		return &node{shape: numeral, text: p.next().Text}
	case token.Kind == syntax.Word && !token.Is("match") || token.Is("·") || token.Is("∅"):
		return &node{shape: named, text: p.typeName(p.next().Text), line: token.Start.Line}
	default:
		p.failed = true
		return &node{}
	}
}

// typeName joins the tokens of ℝ≥0 and ℕ+.
func (p *parser) typeName(name string) string {
	switch {
	case name == "ℝ" && p.touching() && p.accept("≥"):
		p.expect("0")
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
		if depth += p.next().Nesting(); depth == 0 {
			return p.tokens[start+1 : p.at-1]
		}
	}
	p.failed = true
	return nil
}

// tactic passes over a proof, which ends with its brackets or its let.
func (p *parser) tactic() *node {
	start := p.at
	for !p.done() && !p.fenced() {
		p.at++
	}
	n := unreadable(p.tokens[start:p.at])
	n.shape = tactic
	return n
}

func (p *parser) branch() *node {
	n := &node{shape: branch}
	if p.at+1 < len(p.tokens) && p.tokens[p.at+1].Is(":") {
		n.text = p.next().Text
		p.at++
	}
	n.parts = append(n.parts, p.term(0))
	p.expect("then")
	n.parts = append(n.parts, p.term(0))
	p.expect("else")
	n.parts = append(n.parts, p.term(0))
	return n
}

func (p *parser) local(keyword syntax.Token) *node {
	outer := p.fence
	p.fence = keyword.Start.Column
	b := binder{pattern: &node{shape: named, text: "this"}}
	if !p.peek().Is(":") && !p.peek().Is(":=") {
		b.pattern = p.argument()
	}
	parameters := p.binderGroups()
	if p.accept(":") {
		b.typ = p.term(0)
	}
	p.expect(":=")
	value := p.term(0)
	if len(parameters) > 0 {
		value = &node{shape: binding, text: "fun", binders: parameters, parts: []*node{value}}
	}
	p.fence = outer
	p.accept(";")
	return &node{shape: local, binders: []binder{b}, parts: []*node{value, p.term(0)}}
}
