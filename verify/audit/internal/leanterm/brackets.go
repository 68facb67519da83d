package leanterm

import (
	"slices"

	"flare/lean/syntax"
)

// bracketed reads what stands between brackets.
func (p *parser) bracketed(opening string, inner []syntax.Token) *Node {
	p = &parser{tokens: inner, depth: p.depth + 1, fence: -1, dots: p.dots}
	var n *Node
	switch {
	case p.depth > maxNesting:
		return Unreadable(inner)
	case opening == "(":
		n = p.parenthesized()
		n.Bracketed = true
	case opening == "{" && isRecord(inner):
		return record(inner, p.depth)
	case opening == "{" && (TopLevel(inner, "|") > 0 || TopLevel(inner, "//") > 0):
		n = p.setBuilder()
	case opening == "⟨":
		n = &Node{Shape: Packed, Parts: p.items()}
	default:
		n = &Node{Shape: Listed, Text: opening, Parts: p.items()}
	}
	if p.failed || !p.done() {
		return Unreadable(inner)
	}
	return n
}

// TopLevel returns the index of the first such token outside brackets, or -1.
func TopLevel(tokens []syntax.Token, text string) int {
	depth := 0
	for i, token := range tokens {
		if depth == 0 && token.Is(text) {
			return i
		}
		depth += token.Nesting()
	}
	return -1
}

func (p *parser) items() []*Node {
	var items []*Node
	for !p.done() && !p.failed {
		items = append(items, p.term(0))
		if !p.done() {
			p.expect(",")
		}
	}
	return items
}

func (p *parser) parenthesized() *Node {
	var dots []Binder
	p.dots = &dots
	n := p.term(0)
	if p.accept(",") {
		n = &Node{Shape: Tupled, Parts: append([]*Node{n}, p.items()...)}
	}
	if len(dots) > 0 {
		n = &Node{Shape: Binding, Text: "fun", Binders: dots, Parts: []*Node{n}}
	}
	if p.accept(":") {
		n = &Node{Shape: Ascribed, Parts: []*Node{n, p.term(0)}}
	}
	return n
}

// setBuilder reads {x : T | p}, {x ∈ s | p} and {x : T // p}.
func (p *parser) setBuilder() *Node {
	binders := p.binders()
	text := p.peek().Text
	p.expect("|", "//")
	return &Node{Shape: Binding, Text: text, Binders: binders, Parts: []*Node{p.term(0)}}
}

func (p *parser) binding(text string, bodyPrecedence int, separators ...string) *Node {
	binders := p.binders()
	p.expect(separators...)
	return &Node{Shape: Binding, Text: text, Binders: binders, Parts: []*Node{p.term(bodyPrecedence)}}
}

// binders reads all that stands between a quantifier and its body.
func (p *parser) binders() []Binder {
	binders := p.binderGroups()
	if len(binders) == 0 {
		p.failed = true
		return nil
	}
	var typ, bound *Node
	if p.accept(":") {
		typ = p.term(0)
	}
	relation, precedence, _ := operator(p.peek())
	if p.peek().Is("in") {
		relation, precedence = "∈", precCompare
	}
	if precedence == precCompare {
		p.at++
		bound = p.term(precCompare + 1)
	}
	for i := range binders {
		if binders[i].Type == nil {
			binders[i].Type = typ
		}
		if bound != nil {
			binders[i].Relation, binders[i].Bound = relation, bound
		}
	}
	if p.accept("with") {
		binders[len(binders)-1].Filter = p.term(0)
	}
	return binders
}

// binderGroups reads names, patterns and groups such as (i j : T) and [C x].
func (p *parser) binderGroups() []Binder {
	var binders []Binder
	for !p.failed {
		switch token := p.peek(); {
		case token.Kind == syntax.Word && !token.Is("in") && !token.Is("with") && !token.Is("extends"):
			binders = append(binders, Binder{Pattern: &Node{Shape: Named, Text: p.next().Text}})
		case token.Nesting() > 0:
			binders = append(binders, p.binderGroup(token.Text, p.group())...)
		default:
			return binders
		}
	}
	return binders
}

func (p *parser) binderGroup(opening string, inner []syntax.Token) []Binder {
	depth := p.depth + 1
	implicit := opening != "(" && opening != "⟨"
	colon := TopLevel(inner, ":")
	if colon < 0 && opening == "[" {
		return []Binder{{Pattern: &Node{Shape: Named, Text: "_"}, Type: parseAt(inner, depth), Implicit: true}}
	}
	if colon < 0 || slices.ContainsFunc(inner[:colon], func(t syntax.Token) bool { return t.Kind != syntax.Word }) {
		pattern := p.bracketed(opening, inner)
		if pattern.Shape == Listed && len(pattern.Parts) == 1 { // {n}
			pattern = pattern.Parts[0]
		}
		if pattern.Shape == Infix && pattern.Text == "∈" {
			return []Binder{{Pattern: pattern.Parts[0], Relation: "∈", Bound: pattern.Parts[1]}}
		}
		return []Binder{{Pattern: pattern, Implicit: implicit}}
	}
	typ := parseAt(inner[colon+1:], depth)
	binders := make([]Binder, colon)
	for i, name := range inner[:colon] {
		binders[i] = Binder{Pattern: &Node{Shape: Named, Text: name.Text}, Type: typ, Implicit: implicit}
	}
	return binders
}

// ParseBinders reads a declaration's binders.
func ParseBinders(tokens []syntax.Token) []Binder {
	p := &parser{tokens: tokens, fence: -1}
	binders := p.binderGroups()
	if !p.done() && !p.peek().Is("extends") {
		binders = append(binders, Binder{Pattern: Unreadable(tokens)})
	}
	return binders
}

// DependentArrow returns the binders of "(i j : T) → …", or nil.
func DependentArrow(left *Node) []Binder {
	if left.Shape != Ascribed || !left.Bracketed {
		return nil
	}
	names := []*Node{left.Parts[0]}
	if names[0].Shape == Applied {
		names = names[0].Parts
	}
	binders := make([]Binder, len(names))
	for i, name := range names {
		if name.Shape != Named {
			return nil
		}
		binders[i] = Binder{Pattern: name, Type: left.Parts[1]}
	}
	return binders
}
