// Package leanterm parses Lean's terms, the fields of its structures and its
// records, with the precedences of Lean and Mathlib. What it cannot read spoils
// no more than the brackets around it, so a proof in an unknown notation does not
// hide the statement that holds it.
package leanterm

import (
	"slices"

	"flare/lean/syntax"
)

// Shape is the kind of a Node, which says what its Text and Parts are.
type Shape uint8

// The shapes.
const (
	Unparsed  Shape = iota // Parts: the names in it
	Named                  // Text, with its dots
	Numeral                // Text
	Applied                // Parts: a function and its arguments
	Infix                  // Text: the operator
	Prefix                 // Text: the operator, or the opening of ⌊x⌋ or |x|
	Binding                // Text: ∀, ∑, fun and the like; Binders; Parts: the body
	Ascribed               // Parts: a term and its type
	Tupled                 // (a, b)
	Packed                 // ⟨a, b⟩
	Listed                 // {a, b} or [a, b]; Text: the opening
	Projected              // Text: the fields after Parts[0]
	Local                  // Text: let, have and the like; Binders[0]; Parts: its value and the body
	Branch                 // if: Parts; Text: the name of its hypothesis
	Tactic                 // by …
	Matched                // Parts: the subject, then a value for each pattern in Binders
	Braced                 // { a := x }; Record; Parts: the names in it
)

// Node is a piece of a term.
type Node struct {
	Shape   Shape
	Text    string
	Parts   []*Node
	Binders []Binder
	Record  *Record
	Line    int

	Tokens    []syntax.Token // that it was read from, if it stands in the source
	Bracketed bool           // it stands in parentheses
}

// Binder binds one name or pattern.
type Binder struct {
	Pattern  *Node
	Type     *Node
	Relation string // as in "i ∈ s" or "i ≠ j"
	Bound    *Node
	Filter   *Node // as in "∑ i with p i"
	Implicit bool
}

// String is the node's source on one line, cut short if it is long.
func (n *Node) String() string {
	const most = 60
	if len(n.Tokens) == 0 {
		return n.Text
	}
	text := []rune(syntax.Join(n.Tokens[:min(len(n.Tokens), most+1)]))
	if len(text) > most {
		text = append(text[:most-1], '…')
	}
	return string(text)
}

// EtaReduced returns f for the terms "f" and "fun p v => f p v", or else "".
func EtaReduced(n *Node) string {
	var bound []string
	for n.Shape == Binding && n.Text == "fun" {
		for _, b := range n.Binders {
			bound = append(bound, b.Pattern.Text)
		}
		n = n.Parts[0]
	}
	var args []*Node
	if n.Shape == Applied {
		n, args = n.Parts[0], n.Parts[1:]
	}
	if n.Shape != Named || slices.Contains(bound, n.Text) ||
		!slices.EqualFunc(bound, args, func(name string, arg *Node) bool { return arg.Shape == Named && arg.Text == name }) {
		return ""
	}
	return n.Text
}
