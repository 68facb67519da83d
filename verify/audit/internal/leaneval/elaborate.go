package leaneval

import (
	"slices"
	"strings"

	"flare/lean/syntax"
	"flare/milp/rat"
	"flare/verify/audit/internal/leanterm"
)

// These bound the elaboration of one field or definition, and of one file.
const (
	maxElaborationSteps = 200_000
	maxFileSteps        = 1_500_000
	maxElaborationDepth = 600
)

// elaborator types one field or one definition.
type elaborator struct {
	*environment
	within *declaration

	postponed []postponed
	defaults  []*expr // numerals and negations, whose type may be left open
	steps     int
}

// postponed is a term that waits until a type is known.
type postponed struct {
	waitsFor *typ
	finish   func()
	canForce bool // it can do without the type, if that never comes
}

// scope is the names that are bound around a term, innermost first.
type scope struct {
	name  string
	term  *expr
	outer *scope
}

func (s *scope) with(name string, term *expr) *scope { return &scope{name, term, s} }

func (s *scope) find(name string) *expr {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.term
		}
	}
	return nil
}

func (el *elaborator) step(at *leanterm.Node) {
	el.steps++
	el.fileSteps++
	if el.steps > maxElaborationSteps || el.fileSteps > maxFileSteps || el.depth > maxElaborationDepth {
		failAtLimit(at, "it is too large or too deeply nested")
	}
}

// postpone returns a hole that is filled once a type is known.
func (el *elaborator) postpone(n *leanterm.Node, waitsFor, expected *typ, canForce bool, finish func(expected *typ) *expr) *expr {
	if expected == nil {
		expected = unknown()
	}
	hole := &expr{op: holeOp, typ: expected, source: n}
	if waitsFor == nil {
		waitsFor = expected
	}
	el.postponed = append(el.postponed, postponed{waitsFor, func() { hole.fill(el.coerce(finish(expected), expected, n)) }, canForce})
	return hole
}

// resume finishes the postponed terms whose types have become known.
func (el *elaborator) resume() {
	for el.finishFirst(func(p postponed) bool { return p.waitsFor.isKnown() }) {
		el.step(nil)
	}
}

func (el *elaborator) finishFirst(wanted func(postponed) bool) bool {
	el.steps += len(el.postponed)
	i := slices.IndexFunc(el.postponed, wanted)
	if i < 0 {
		return false
	}
	next := el.postponed[i]
	el.postponed = slices.Delete(el.postponed, i, i+1)
	next.finish()
	return true
}

// settle ends an elaboration. A number that nothing gave a type is in ℕ, or in ℤ
// if it is negated. A hole that is still open fails when it is evaluated.
func (el *elaborator) settle() {
	for {
		el.resume()
		if el.finishFirst(func(p postponed) bool { return p.canForce }) {
			continue
		}
		open := slices.DeleteFunc(el.defaults, func(e *expr) bool { return e.typ.isKnown() })
		el.defaults = open
		if len(open) == 0 {
			return
		}
		el.steps += len(open)
		el.step(open[0].source)
		if i := slices.IndexFunc(open, func(e *expr) bool { return e.op != numberOp }); i >= 0 {
			el.unify(open[i].typ, intType)
		} else {
			el.unify(open[0].typ, natType)
		}
	}
}

// check elaborates a term, and casts it to a type.
func (el *elaborator) check(n *leanterm.Node, s *scope, expected *typ) *expr {
	if expected.is(proofKind) {
		return &expr{op: proofOp, typ: expected, source: n}
	}
	return el.coerce(el.elaborate(n, s, expected), expected, n)
}

func (el *elaborator) coerce(e *expr, to *typ, n *leanterm.Node) *expr {
	if el.unify(e.typ, to) {
		return e
	}
	if !canCast(e.typ, to) {
		fail(n, "flare finds %s here, where it expects %s", e.typ, to)
	}
	from := e.typ.resolved()
	if to.is(setKind) && from.kind == finsetKind && !el.unify(from.left, to.resolved().left) {
		fail(n, "flare cannot give its elements a type")
	}
	if from.kind == subtypeKind {
		el.unify(from.left, to)
	}
	return &expr{op: castOp, typ: to, args: []*expr{e}, source: n}
}

// elaborate gives a term a type. The expected one, which may be nil, is a hint.
func (el *elaborator) elaborate(n *leanterm.Node, s *scope, expected *typ) *expr {
	el.depth++
	defer func() { el.depth-- }()
	el.step(n)
	e := el.byShape(n, s, expected)
	if e.source == nil {
		e.source = n
	}
	return e
}

func (el *elaborator) byShape(n *leanterm.Node, s *scope, expected *typ) *expr {
	switch n.Shape {
	case leanterm.Numeral:
		return el.numeral(n, expected)
	case leanterm.Named, leanterm.Projected, leanterm.Applied:
		return el.application(n, s, expected)
	case leanterm.Infix:
		return el.infix(n, s, expected)
	case leanterm.Prefix:
		return el.prefix(n, s, expected)
	case leanterm.Binding:
		return el.binding(n, s, expected)
	case leanterm.Ascribed:
		t := el.asType(n.Parts[1], s)
		return &expr{op: castOp, typ: t, args: []*expr{el.check(n.Parts[0], s, t)}}
	case leanterm.Tupled:
		return el.libraryCall("Prod.mk", n, s, expected, n.Parts[0], remainder(n))
	case leanterm.Packed:
		return el.packed(n, s, expected)
	case leanterm.Listed:
		return el.listed(n, s, expected)
	case leanterm.Local:
		return el.local(n, s, expected)
	case leanterm.Branch:
		return el.branch(n, s, expected)
	case leanterm.Matched:
		return el.onceExpected(n, expected, true, func(t *typ) *expr { return el.matched(n, s, t) })
	case leanterm.Braced:
		return el.onceExpected(n, expected, false, func(t *typ) *expr { return el.record(n, *n.Record, s, t) })
	case leanterm.Tactic:
		fail(n, "a tactic builds this value, and flare runs no tactics")
	default:
	}
	fail(n, "flare cannot read this notation")
	return nil
}

// onceExpected elaborates a term that needs to know its type, now or later.
func (el *elaborator) onceExpected(n *leanterm.Node, expected *typ, canForce bool, finish func(*typ) *expr) *expr {
	if expected.isKnown() {
		return finish(expected)
	}
	return el.postpone(n, nil, expected, canForce, finish)
}

// remainder returns (b, c) of (a, b, c), and b of (a, b).
func remainder(n *leanterm.Node) *leanterm.Node {
	if len(n.Parts) < 2 {
		fail(n, "a part of it is missing")
	}
	if len(n.Parts) == 2 {
		return n.Parts[1]
	}
	return &leanterm.Node{Shape: n.Shape, Parts: n.Parts[1:], Tokens: n.Tokens}
}

func (el *elaborator) numeral(n *leanterm.Node, expected *typ) *expr {
	const longest = 400
	number, err := rat.Parse(strings.ReplaceAll(n.Text, "_", ""))
	if err != nil || len(n.Text) > longest || number.BitLen() > maxBits {
		fail(n, "flare cannot read this number")
	}
	if expected == nil {
		expected = unknown()
	}
	e := &expr{op: numberOp, typ: expected, number: number, text: n.Text, source: n}
	el.defaults = append(el.defaults, e)
	return e
}

// asType elaborates a type. A proposition is the type of its proofs, and a set
// that of its elements.
func (el *elaborator) asType(n *leanterm.Node, s *scope) *typ {
	if n.Shape == leanterm.Named && n.Text == "_" {
		return unknown()
	}
	return el.denotation(el.elaborate(n, s, nil), n)
}

func (el *elaborator) denotation(e *expr, n *leanterm.Node) *typ {
	switch t := e.typ.resolved(); t.kind {
	case sortKind:
		e = e.uncast()
		if e.op != typeOp {
			fail(n, "flare cannot tell which type this is")
		}
		return e.denotes
	case finsetKind, setKind:
		element := &variable{typ: t.left}
		return &typ{kind: subtypeKind, left: t.left, binder: element, term: membership(element.use(), e, n)}
	default:
		return &typ{kind: proofKind, term: el.coerce(e, propType, n)}
	}
}

// packed elaborates ⟨a, b⟩, whose meaning comes from its type.
func (el *elaborator) packed(n *leanterm.Node, s *scope, expected *typ) *expr {
	return el.onceExpected(n, expected, false, func(expected *typ) *expr {
		t := expected.resolved()
		if len(n.Parts) == 0 {
			fail(n, "it is empty")
		}
		switch t.kind {
		case prodKind:
			return el.libraryCall("Prod.mk", n, s, t, n.Parts[0], remainder(n))
		case finKind:
			return &expr{op: castOp, typ: t, args: []*expr{el.packedValue(n, s, natType)}}
		case subtypeKind:
			return &expr{op: castOp, typ: t, args: []*expr{el.packedValue(n, s, t.left)}}
		case structKind:
			var record leanterm.Record
			for _, part := range n.Parts {
				record.Entries = append(record.Entries, leanterm.Field{Term: part})
			}
			return el.record(n, record, s, t)
		default:
			fail(n, "flare cannot build %s this way", t)
			return nil
		}
	})
}

// packedValue elaborates the a of ⟨a, h⟩. In ⟨_, h⟩ it is what h speaks of.
func (el *elaborator) packedValue(n *leanterm.Node, s *scope, t *typ) *expr {
	if first := n.Parts[0]; first.Shape != leanterm.Named || first.Text != "_" {
		return el.check(first, s, t)
	}
	proof := el.elaborate(remainder(n), s, nil).typ.resolved()
	if proof.kind != proofKind || proof.term == nil {
		fail(n, "flare cannot tell what _ stands for")
	}
	var subject func(e *expr) *expr
	subject = func(e *expr) *expr {
		switch e = e.uncast(); {
		case e.op == letOp:
			return subject(e.args[1]).with(e.variable, e.args[0])
		case e.op != builtinOp || e.text != "∈" && e.text != "<":
			fail(n, "flare cannot tell what _ stands for")
		}
		return e.args[0]
	}
	return el.coerce(subject(proof.term), t, n)
}

// listed elaborates {a, b} and [a, b].
func (el *elaborator) listed(n *leanterm.Node, s *scope, expected *typ) *expr {
	if n.Text == "[" && !expected.isKnown() {
		expected = &typ{kind: listKind, left: unknown()}
	}
	return el.onceExpected(n, expected, false, func(t *typ) *expr {
		if !t.is(finsetKind, setKind, listKind) {
			fail(n, "flare cannot read this as %s", t)
		}
		e := &expr{op: builtinOp, typ: t, builtin: literalCollection}
		for _, part := range n.Parts {
			e.args = append(e.args, el.check(part, s, t.resolved().left))
		}
		return e
	})
}

func (el *elaborator) branch(n *leanterm.Node, s *scope, expected *typ) *expr {
	test := el.check(n.Parts[0], s, propType)
	if expected == nil {
		expected = unknown()
	}
	yes := el.check(n.Parts[1], s.with(n.Text, proofOf(test)), expected)
	no := el.check(n.Parts[2], s.with(n.Text, proofOf(nil)), expected)
	return &expr{op: builtinOp, typ: expected, builtin: choose, args: []*expr{test, yes, no}}
}

func proofOf(proposition *expr) *expr {
	return &expr{op: proofOp, typ: &typ{kind: proofKind, term: proposition}}
}

// local elaborates let and have.
func (el *elaborator) local(n *leanterm.Node, s *scope, expected *typ) *expr {
	b, value, body := n.Binders[0], n.Parts[0], n.Parts[1]
	if el.isProof(b, value, s) {
		return el.elaborate(body, s.with(b.Pattern.Text, proofOf(nil)), expected)
	}
	var bound *expr
	if b.Type == nil {
		bound = el.elaborate(value, s, nil)
	} else if t := el.asType(b.Type, s); t.is(proofKind) {
		return el.elaborate(body, s.with(b.Pattern.Text, &expr{op: proofOp, typ: t}), expected)
	} else {
		bound = &expr{op: castOp, typ: t, args: []*expr{el.check(value, s, t)}}
	}
	v := &variable{b.Pattern.Text, bound.typ}
	finish := func(expected *typ) *expr {
		inner := el.elaborate(body, el.bindPattern(b.Pattern, v.use(), s), expected)
		if inner.typ.is(sortKind) {
			return typeTerm(el.substitute(el.denotation(inner, body), v, bound))
		}
		return &expr{op: letOp, typ: el.substitute(inner.typ, v, bound), variable: v, args: []*expr{bound, inner}}
	}
	if b.Pattern.Shape != leanterm.Named { // which is a match
		return el.onceExpected(n, expected, true, finish)
	}
	return finish(expected)
}

// proofPrefixes start the library's names that a local proof is commonly made of.
var proofPrefixes = []string{"NeZero.", "Classical.", "Nat.pos_", "Nat.lt_", "Nat.le_", "Nat.sub_lt", "Fin.pos", "lt_of_", "le_of_"}

// isProof reports whether a local definition is a proof, or an instance of a class
// that has at most one value. Any other instance could change what an operator
// means, and fails when it is elaborated.
func (el *elaborator) isProof(b leanterm.Binder, value *leanterm.Node, s *scope) bool {
	if b.Type != nil {
		return isBookkeeping(b.Type)
	}
	for value.Shape == leanterm.Applied || value.Shape == leanterm.Projected {
		value = value.Parts[0]
	}
	return value.Shape == leanterm.Named && s.find(syntax.Parts(value.Text + ".")[0]) == nil &&
		slices.ContainsFunc(proofPrefixes, func(prefix string) bool { return strings.HasPrefix(value.Text, prefix) })
}

// isBookkeeping reports whether a type is a class that has at most one value.
func isBookkeeping(t *leanterm.Node) bool {
	for t.Shape == leanterm.Binding && t.Text == "∀" {
		t = t.Parts[0]
	}
	if t.Shape == leanterm.Applied {
		t = t.Parts[0]
	}
	return t.Shape == leanterm.Named && slices.Contains([]string{"Decidable", "DecidableEq", "DecidablePred", "DecidableRel", "Fintype", "Finite"}, t.Text)
}
