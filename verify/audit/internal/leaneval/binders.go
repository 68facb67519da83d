package leaneval

import (
	"slices"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/internal/leanterm"
)

func (el *elaborator) binding(n *leanterm.Node, s *scope, expected *typ) *expr {
	switch n.Text {
	case "fun":
		return el.function(n, n.Binders, s, expected)
	case "|", "//":
		return el.builder(n, s, expected)
	case "∀", "∃", "∃!":
		return el.quantifier(n, n.Binders, s, nil)
	case "∑", "∏", "⨆", "⨅":
		if expected == nil {
			expected = unknown()
		}
		return el.quantifier(n, n.Binders, s, expected)
	}
	fail(n, "flare does not know %s", n.Text)
	return nil
}

// bound is a binder that has been given its type.
type bound struct {
	variable *variable
	guard    *expr // or nil
	scope    *scope
}

// hidden names a bound value in the guard that flare writes for it.
const hidden = "·bound"

// bind elaborates a binder. In a sum, its set cannot see its name.
func (el *elaborator) bind(b leanterm.Binder, s *scope, t *typ, isSum bool) bound {
	if b.Type != nil && b.Implicit && isBookkeeping(b.Type) {
		t = proofType
	} else if b.Type != nil {
		given := el.asType(b.Type, s)
		el.unify(given, t)
		t = given
	}
	result := bound{variable: &variable{b.Pattern.Text, t}}
	use := result.variable.use()
	if t.is(proofKind) {
		use = &expr{op: proofOp, typ: t}
	}
	if b.Relation != "" {
		inner := s.with(hidden, use)
		if !isSum && b.Pattern.Shape == leanterm.Named {
			inner = inner.with(b.Pattern.Text, use)
		}
		name := &leanterm.Node{Shape: leanterm.Named, Text: hidden, Tokens: b.Pattern.Tokens}
		result.guard = el.check(&leanterm.Node{Shape: leanterm.Infix, Text: b.Relation, Parts: []*leanterm.Node{name, b.Bound}, Tokens: b.Bound.Tokens}, inner, propType)
	}
	result.scope = el.bindPattern(b.Pattern, use, s)
	if b.Filter != nil {
		result.guard = conjunction(result.guard, el.check(b.Filter, result.scope, propType))
	}
	return result
}

func conjunction(a, b *expr) *expr {
	if a == nil {
		return b
	}
	return &expr{op: builtinOp, typ: propType, text: "And", builtin: and, args: []*expr{a, b}, source: b.source}
}

// bindPattern gives the names of a pattern their parts of a value.
func (el *elaborator) bindPattern(pattern *leanterm.Node, value *expr, s *scope) *scope {
	el.step(pattern)
	switch t := value.typ.resolved(); {
	case pattern.Shape == leanterm.Named && len(syntax.Parts(pattern.Text)) == 1:
		return s.with(syntax.Parts(pattern.Text)[0], value)
	case pattern.Shape != leanterm.Packed && pattern.Shape != leanterm.Tupled, len(pattern.Parts) < 2:
		fail(pattern, "flare cannot read this pattern")
	case t.kind == finKind, t.kind == subtypeKind:
		inner := &expr{op: castOp, typ: natType, args: []*expr{value}}
		if t.kind == subtypeKind {
			inner.typ = t.left
		}
		return el.bindPattern(pattern.Parts[0], inner, s).with(remainder(pattern).Text, proofOf(nil))
	}
	pair := &typ{kind: prodKind, left: unknown(), right: unknown()}
	if !el.unify(value.typ, pair) {
		fail(pattern, "flare cannot match %s with this pattern", value.typ)
	}
	s = el.bindPattern(pattern.Parts[0], &expr{op: builtinOp, typ: pair.left, builtin: first, args: []*expr{value}}, s)
	return el.bindPattern(remainder(pattern), &expr{op: builtinOp, typ: pair.right, builtin: second, args: []*expr{value}}, s)
}

// function elaborates fun, one binder at a time.
func (el *elaborator) function(n *leanterm.Node, binders []leanterm.Binder, s *scope, expected *typ) *expr {
	if len(binders) == 0 {
		return el.check(n.Parts[0], s, expected)
	}
	el.depth++
	defer func() { el.depth-- }()
	wanted := &typ{kind: funKind, left: unknown(), right: unknown()}
	if expected.isKnown() && expected.is(funKind) {
		wanted = expected.resolved()
	} else if expected.isKnown() && expected.is(setKind) {
		return &expr{op: castOp, typ: expected, args: []*expr{el.function(n, binders, s, &typ{kind: funKind, left: expected.resolved().left, right: propType})}}
	}
	b := el.bind(binders[0], s, wanted.left, false)
	if b.guard != nil {
		fail(n, "flare cannot read this binder")
	}
	result := el.substitute(wanted.right, wanted.binder, b.variable.use())
	rest := func(t *typ) *expr { return el.function(n, binders[1:], b.scope, t) }
	var body *expr
	if binders[0].Pattern.Shape == leanterm.Named {
		body = rest(result)
	} else { // which is a match
		body = el.onceExpected(n, result, true, rest)
	}
	t := &typ{kind: funKind, left: b.variable.typ, right: body.typ, binder: b.variable, implicit: binders[0].Implicit}
	return &expr{op: funOp, typ: t, variable: b.variable, args: []*expr{body}, source: n}
}

// quantifier elaborates ∀, ∃ and the big operators, whose result is expected. A ∀
// whose body is a type is the type of a function.
func (el *elaborator) quantifier(n *leanterm.Node, binders []leanterm.Binder, s *scope, expected *typ) *expr {
	switch {
	case len(binders) == 0 && n.Text == "∀":
		return el.elaborate(n.Parts[0], s, nil)
	case len(binders) == 0 && expected == nil:
		return el.check(n.Parts[0], s, propType)
	case len(binders) == 0:
		return el.check(n.Parts[0], s, expected)
	case n.Text == "∃!" && len(binders) > 1:
		fail(n, "∃! binds one name")
	}
	el.depth++
	defer func() { el.depth-- }()
	isSum := n.Text == "∑" || n.Text == "∏"
	b := el.bind(binders[0], s, unknown(), isSum)
	rest := func(t *typ) *expr { return el.quantifier(n, binders[1:], b.scope, t) }
	var body *expr
	if isSum && binders[0].Pattern.Shape != leanterm.Named {
		body = el.onceExpected(n, expected, true, rest)
	} else {
		body = rest(expected)
	}
	if n.Text == "∀" && body.typ.is(sortKind) {
		result := el.denotation(body, n)
		if b.guard != nil {
			result = &typ{kind: funKind, left: &typ{kind: proofKind, term: b.guard}, right: result}
		}
		return typeTerm(&typ{kind: funKind, left: b.variable.typ, right: result, binder: b.variable, implicit: binders[0].Implicit})
	}
	if expected == nil {
		body = el.coerce(body, propType, n.Parts[0])
	}
	if t := b.variable.typ.resolved(); t.kind == proofKind && t.term != nil {
		b.guard = t.term
	}
	return &expr{op: binderOp, typ: body.typ, text: n.Text, variable: b.variable, args: []*expr{b.guard, body}, source: n}
}

// builder elaborates {x | p} and {x // p}. The first is a Finset where one is
// expected, or where x is drawn from one.
func (el *elaborator) builder(n *leanterm.Node, s *scope, expected *typ) *expr {
	if len(n.Binders) != 1 {
		fail(n, "flare reads a set only with one name before the bar")
	}
	element, kind := unknown(), setKind
	if expected.isKnown() && expected.is(setKind, finsetKind) {
		element, kind = expected.resolved().left, expected.resolved().kind
	}
	b := el.bind(n.Binders[0], s, element, true)
	if guard := b.guard; guard != nil && !expected.isKnown() && guard.text == "∈" && guard.args[1].typ.is(finsetKind) {
		kind = finsetKind
	}
	test := conjunction(b.guard, el.check(n.Parts[0], b.scope, propType))
	switch {
	case n.Text == "//":
		return typeTerm(&typ{kind: subtypeKind, left: b.variable.typ, binder: b.variable, term: test})
	case kind == finsetKind:
		return &expr{op: binderOp, typ: &typ{kind: kind, left: b.variable.typ}, text: n.Text, variable: b.variable, args: []*expr{test, nil}}
	}
	return &expr{op: funOp, typ: &typ{kind: kind, left: b.variable.typ}, variable: b.variable, args: []*expr{test}}
}

// matched elaborates a match as a chain of ifs.
func (el *elaborator) matched(n *leanterm.Node, s *scope, expected *typ) *expr {
	value := el.elaborate(n.Parts[0], s, nil)
	subject := &variable{typ: value.typ}
	chain := &expr{op: failedOp, typ: expected, failure: newFailure(n, "no case matches")}
	for i, b := range slices.Backward(n.Binders) {
		test, inner := el.pattern(b.Pattern, subject.use(), s)
		body := el.check(n.Parts[i+1], inner, expected)
		if test == nil || i == len(n.Binders)-1 { // Lean has checked that the cases are complete
			chain = body
		} else {
			chain = &expr{op: builtinOp, typ: expected, builtin: choose, args: []*expr{test, body, chain}, source: n}
		}
	}
	return &expr{op: letOp, typ: expected, variable: subject, args: []*expr{value, chain}}
}

// pattern returns the test of a case, or nil if it always matches, and its names.
func (el *elaborator) pattern(pattern *leanterm.Node, subject *expr, s *scope) (*expr, *scope) {
	name := &leanterm.Node{Shape: leanterm.Named, Text: hidden}
	relate := func(operator string, other *leanterm.Node) *expr {
		n := &leanterm.Node{Shape: leanterm.Infix, Text: operator, Parts: []*leanterm.Node{name, other}, Tokens: pattern.Tokens}
		return el.elaborate(n, s.with(hidden, subject), nil)
	}
	isLiteral := func(n *leanterm.Node) bool {
		return n.Shape == leanterm.Numeral || n.Shape == leanterm.Named && (n.Text == "true" || n.Text == "false" || strings.Contains(n.Text, "."))
	}
	switch {
	case isLiteral(pattern):
		return relate("==", pattern), s
	case pattern.Shape == leanterm.Infix && pattern.Text == "+" && pattern.Parts[1].Shape == leanterm.Numeral && !isLiteral(pattern.Parts[0]) && subject.typ.is(natKind):
		return relate(">=", pattern.Parts[1]), el.bindPattern(pattern.Parts[0], relate("-", pattern.Parts[1]), s)
	case pattern.Shape == leanterm.Packed && len(pattern.Parts) == 2 && subject.typ.is(finKind):
		return el.pattern(pattern.Parts[0], &expr{op: castOp, typ: natType, args: []*expr{subject}}, s.with(pattern.Parts[1].Text, proofOf(nil)))
	case slices.ContainsFunc(pattern.Parts, isLiteral):
		fail(pattern, "flare cannot read this pattern")
	}
	return nil, el.bindPattern(pattern, subject, s)
}
