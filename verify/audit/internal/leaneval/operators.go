package leaneval

import "flare/verify/audit/internal/leanterm"

// Lean elaborates arithmetic a whole tree at a time (binop% and binrel%, in
// Lean/Elab/Extra.lean). A tree runs through + - * / %, negation, the base of a
// power and parentheses, and a comparison joins the trees of its two sides. Each
// leaf is elaborated with no expected type. The tree's type is then the widest of
// those that are known, and of the type that is expected of it, and each leaf is
// cast to that. So a sum, a maximum or a function's argument is a tree of its own,
// and a subtraction in it stays in ℕ even where the result meets a real number.

// tree is the operators above some leaves, which all get one type.
type tree struct {
	typ    *typ
	leaves []*expr // each a cast, of the leaf as it was elaborated
}

func isArithmetic(n *leanterm.Node) bool {
	switch n.Shape {
	case leanterm.Infix:
		return arithmetic[n.Text] != nil
	case leanterm.Prefix:
		return n.Text == "-" || n.Text == "⁻¹"
	default:
		return false
	}
}

func (el *elaborator) grow(t *tree, n *leanterm.Node, s *scope) *expr {
	if !isArithmetic(n) {
		leaf := &expr{op: castOp, typ: t.typ, args: []*expr{el.elaborate(n, s, nil)}, source: n}
		t.leaves = append(t.leaves, leaf)
		return leaf
	}
	el.depth++
	defer func() { el.depth-- }()
	el.step(n)
	e := &expr{op: builtinOp, typ: t.typ, text: n.Text, builtin: arithmetic[n.Text], source: n}
	switch {
	case n.Shape == leanterm.Prefix && n.Text == "-":
		e.builtin, e.args = negate, []*expr{el.grow(t, n.Parts[0], s)}
		el.defaults = append(el.defaults, e)
	case n.Shape == leanterm.Prefix:
		e.builtin, e.args = invert, []*expr{el.grow(t, n.Parts[0], s)}
	case n.Text == "^":
		e.args = []*expr{el.grow(t, n.Parts[0], s), el.elaborate(n.Parts[1], s, nil)}
	case n.Text == "•":
		e.args = []*expr{el.elaborate(n.Parts[0], s, nil), el.grow(t, n.Parts[1], s)}
	default:
		e.args = []*expr{el.grow(t, n.Parts[0], s), el.grow(t, n.Parts[1], s)}
	}
	return e
}

// widen gives a tree its type, and casts its leaves.
func (el *elaborator) widen(t *tree, expected *typ) {
	el.resume()
	widest := expected
	for _, leaf := range t.leaves {
		if own := leaf.args[0].typ; own.isKnown() && (!widest.isKnown() || canCast(widest, own) && !canCast(own, widest)) {
			widest = own
		}
	}
	if widest.isKnown() {
		el.unify(t.typ, widest)
	}
	for _, leaf := range t.leaves {
		leaf.args[0] = el.coerce(leaf.args[0], t.typ, leaf.source)
	}
}

func (el *elaborator) arithmetic(n *leanterm.Node, s *scope, expected *typ) *expr {
	t := &tree{typ: unknown()}
	e := el.grow(t, n, s)
	el.widen(t, expected)
	return e
}

func (el *elaborator) comparison(n *leanterm.Node, s *scope) *expr {
	t := &tree{typ: unknown()}
	left, right := el.grow(t, n.Parts[0], s), el.grow(t, n.Parts[1], s)
	el.widen(t, nil)
	text := n.Text
	switch text {
	case ">":
		text, left, right = "<", right, left
	case ">=":
		text, left, right = "<=", right, left
	}
	return &expr{op: builtinOp, typ: propType, text: text, builtin: compare, args: []*expr{left, right}}
}

// infixFunctions are the operators that are plain notation for a function.
var infixFunctions = map[string]string{
	"∧": "And", "∨": "Or", "↔": "Iff", "∣": "Dvd.dvd", "⋖": "CovBy", "⊔": "max", "⊓": "min", "∘": "Function.comp",
	"⬝ᵥ": "dotProduct", "*ᵥ": "Matrix.mulVec", "×ˢ": "Finset.product", "::": "List.cons", "++": "List.append",
	"∪": "Union.union", "∩": "Inter.inter", `\`: "SDiff.sdiff", "⊆": "HasSubset.Subset", "⊂": "HasSSubset.SSubset",
}

func (el *elaborator) infix(n *leanterm.Node, s *scope, expected *typ) *expr {
	left, right := n.Parts[0], n.Parts[1]
	if isArithmetic(n) {
		return el.arithmetic(n, s, expected)
	}
	if name := infixFunctions[n.Text]; name != "" {
		return el.libraryCall(name, n, s, expected, left, right)
	}
	switch n.Text {
	case "<", "<=", ">", ">=", "==", "!=":
		return el.comparison(n, s)
	case "∈":
		return el.member(n, s)
	case "∉":
		return &expr{op: builtinOp, typ: propType, builtin: not, args: []*expr{el.member(n, s)}}
	case "$":
		return el.application(&leanterm.Node{Shape: leanterm.Applied, Parts: n.Parts, Tokens: n.Tokens}, s, expected)
	case "→":
		binders := leanterm.DependentArrow(left)
		if binders == nil {
			binders = []leanterm.Binder{{Pattern: &leanterm.Node{Shape: leanterm.Named, Text: "_"}, Type: left}}
		}
		return el.quantifier(&leanterm.Node{Shape: leanterm.Binding, Text: "∀", Parts: n.Parts[1:], Tokens: n.Tokens}, binders, s, nil)
	case "×":
		return typeTerm(&typ{kind: prodKind, left: el.asType(left, s), right: el.asType(right, s)})
	case "≃":
		return typeTerm(&typ{kind: funKind, left: el.asType(left, s), right: el.asType(right, s), bijective: true, alias: "Equiv"})
	}
	fail(n, "flare does not know the operator %s", n.Text)
	return nil
}

// member elaborates the set first, since that gives the element its type.
func (el *elaborator) member(n *leanterm.Node, s *scope) *expr {
	set := el.elaborate(n.Parts[1], s, nil)
	finish := func(*typ) *expr {
		if !set.typ.is(finsetKind, setKind, listKind) {
			fail(n.Parts[1], "flare finds %s here, where it expects a set", set.typ)
		}
		return membership(el.check(n.Parts[0], s, set.typ.resolved().left), set, n)
	}
	if n.Parts[1].Shape == leanterm.Listed && !set.typ.isKnown() {
		el.unify(set.typ, &typ{kind: finsetKind, left: unknown()})
	}
	if !set.typ.isKnown() {
		return el.postpone(n, set.typ, propType, false, finish)
	}
	return finish(nil)
}

func membership(element, set *expr, n *leanterm.Node) *expr {
	return &expr{op: builtinOp, typ: propType, text: "∈", builtin: isMember, args: []*expr{element, set}, source: n}
}

// prefixFunctions are the brackets and marks that are notation for a function.
var prefixFunctions = map[string]string{
	"¬": "Not", "|": "abs", "⌊": "Int.floor", "⌈": "Int.ceil", "⌊₊": "Nat.floor", "⌈₊": "Nat.ceil", "#": "Finset.card", "ᶜ": "HasCompl.compl",
	"⁺": "posPart", "⁻": "negPart",
}

func (el *elaborator) prefix(n *leanterm.Node, s *scope, expected *typ) *expr {
	switch {
	case isArithmetic(n):
		return el.arithmetic(n, s, expected)
	case n.Text == "↥":
		return typeTerm(el.asType(n.Parts[0], s))
	case n.Text == "↑":
		return el.onceExpected(n, expected, false, func(t *typ) *expr { return el.cast(n.Parts[0], s, t) })
	}
	return el.libraryCall(prefixFunctions[n.Text], n, s, expected, n.Parts[0])
}

// cast elaborates ↑x. The x is a tree of its own, whatever is expected of the result.
func (el *elaborator) cast(n *leanterm.Node, s *scope, to *typ) *expr {
	if n.Shape == leanterm.Prefix && n.Text == "↑" {
		return el.cast(n.Parts[0], s, to)
	}
	inner := el.elaborate(n, s, nil)
	if inner.typ.isKnown() {
		return el.coerce(inner, to, n)
	}
	return el.postpone(n, inner.typ, to, false, func(*typ) *expr { return inner })
}
