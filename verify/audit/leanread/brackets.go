package leanread

import (
	"slices"

	"flare/lean/syntax"
)

// bracketed reads what stands between brackets.
func bracketed(opening string, inner []syntax.Token, depth int) *node {
	p := &parser{tokens: inner, depth: depth, fence: -1}
	var n *node
	switch {
	case depth > maxNesting:
		return unreadable(inner)
	case opening == "(":
		n = p.parenthesized()
	case opening == "{" && (topLevel(inner, "|") > 0 || topLevel(inner, "//") > 0):
		n = p.setBuilder()
	case opening == "⟨":
		n = &node{shape: packed, parts: p.items()}
	default:
		n = &node{shape: listed, parts: p.items()}
	}
	if p.failed || !p.done() {
		return unreadable(inner)
	}
	return n
}

// topLevel returns the index of the first such token outside brackets, or -1.
func topLevel(tokens []syntax.Token, text string) int {
	depth := 0
	for i, token := range tokens {
		if depth == 0 && token.Is(text) {
			return i
		}
		depth += token.Nesting()
	}
	return -1
}

func (p *parser) items() []*node {
	var items []*node
	for !p.done() && !p.failed {
		if items = append(items, p.term(0)); !p.done() {
			p.expect(",")
		}
	}
	return items
}

func (p *parser) parenthesized() *node {
	n := p.term(0)
	switch {
	case p.accept(":"):
		n = &node{shape: ascribed, parts: []*node{n, p.term(0)}}
	case p.accept(","):
		n = &node{shape: tupled, parts: append([]*node{n}, p.items()...)}
	}
	if topLevel(p.tokens, "·") >= 0 {
		return &node{shape: binding, text: "fun", binders: []binder{{pattern: &node{shape: named, text: "·"}}}, parts: []*node{n}}
	}
	return n
}

// setBuilder reads {x : T | p}, {x ∈ s | p} and {x : T // p}.
func (p *parser) setBuilder() *node {
	binders := p.binders()
	text := p.peek().Text
	p.expect("|", "//")
	return &node{shape: binding, text: text, binders: binders, parts: []*node{p.term(0)}}
}

func (p *parser) binding(text string, bodyPrecedence int, separators ...string) *node {
	binders := p.binders()
	p.expect(separators...)
	return &node{shape: binding, text: text, binders: binders, parts: []*node{p.term(bodyPrecedence)}}
}

// binders reads all that stands between a quantifier and its body.
func (p *parser) binders() []binder {
	binders := p.binderGroups()
	if len(binders) == 0 {
		p.failed = true
		return nil
	}
	var typ, bound *node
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
		if binders[i].typ == nil {
			binders[i].typ = typ
		}
		if bound != nil {
			binders[i].relation, binders[i].bound = relation, bound
		}
	}
	if p.accept("with") {
		binders[len(binders)-1].filter = p.term(0)
	}
	return binders
}

// binderGroups reads names, patterns and groups such as (i j : T) and [C x].
func (p *parser) binderGroups() []binder {
	var binders []binder
	for !p.failed {
		switch token := p.peek(); {
		case token.Kind == syntax.Word && !token.Is("in") && !token.Is("with") && !token.Is("extends"):
			binders = append(binders, binder{pattern: &node{shape: named, text: p.next().Text}})
		case token.Nesting() > 0:
			binders = append(binders, binderGroup(token.Text, p.group(), p.depth+1)...)
		default:
			return binders
		}
	}
	return binders
}

func binderGroup(opening string, inner []syntax.Token, depth int) []binder {
	implicit := opening != "(" && opening != "⟨"
	colon := topLevel(inner, ":")
	if colon < 0 && opening == "[" {
		return []binder{{pattern: &node{shape: named, text: "_"}, typ: parseAt(inner, depth), implicit: true}}
	}
	if colon < 0 || slices.ContainsFunc(inner[:colon], func(t syntax.Token) bool { return t.Kind != syntax.Word }) {
		pattern := bracketed(opening, inner, depth)
		if pattern.shape == infix && pattern.text == "∈" {
			return []binder{{pattern: pattern.parts[0], relation: "∈", bound: pattern.parts[1]}}
		}
		return []binder{{pattern: pattern, implicit: implicit}}
	}
	typ := parseAt(inner[colon+1:], depth)
	binders := make([]binder, colon)
	for i, name := range inner[:colon] {
		binders[i] = binder{pattern: &node{shape: named, text: name.Text}, typ: typ, implicit: implicit}
	}
	return binders
}

// parseBinders reads a declaration's binders.
func parseBinders(tokens []syntax.Token) []binder {
	p := &parser{tokens: tokens, fence: -1}
	return p.binderGroups()
}

// dependentArrow returns the binders of "(i j : T) → …", or nil.
func dependentArrow(left *node) []binder {
	if left.shape != ascribed {
		return nil
	}
	names := []*node{left.parts[0]}
	if names[0].shape == applied {
		names = names[0].parts
	}
	binders := make([]binder, len(names))
	for i, name := range names {
		if name.shape != named {
			return nil
		}
		binders[i] = binder{pattern: name, typ: left.parts[1]}
	}
	return binders
}
