package leanread

import (
	"slices"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
)

// These bound the work on one field, whose definitions may be recursive. A helper
// on its own is read only to be paired, and gets less.
const (
	helperSteps = 1500
	maxSteps    = 8000
	maxDepth    = 400
)

// Rounding is a subtraction in ℕ, which stops at 0, or a division in ℕ or ℤ,
// which drops its remainder.
type Rounding struct {
	Line     int
	Operator string
	In       Numbers
	InMap    bool // the line is the proof's and not the formulation's
}

// evaluator writes out the definitions in one field, and resolves its names.
type evaluator struct {
	formulation *Formulation
	file        *file // that holds the term being read
	namespace   string

	steps, depth int
	universe     *value // the type of univ, where a definition's type gives it

	// positional counts the indices, guards and types around the term. A
	// subtraction there only picks out entries, and the ranges are compared.
	positional int
	roundings  []Rounding
}

func (e *evaluator) eval(n *node, s *scope) value {
	e.depth++
	defer func() { e.depth-- }()
	if e.steps++; e.steps > maxSteps || e.depth > maxDepth {
		return opaque()
	}
	switch n.shape {
	case named:
		return e.name(n.text, s)
	case numeral:
		return term(formula.Numeral(n.text))
	case applied:
		return e.application(n, s)
	case infix:
		return e.infix(n, s)
	case prefix:
		return e.prefix(n.text, e.eval(n.parts[0], s))
	case binding:
		return e.binding(n.text, n.binders, n.parts[0], s)
	case ascribed:
		return e.ascribe(e.eval(n.parts[0], s), e.position(n.parts[1], s))
	case tupled:
		return pairUp(e.all(n.parts, s))
	case packed:
		return e.packed(n, s)
	case listed:
		return term(formula.New(formula.Tuple, opaque(e.all(n.parts, s)...).expr.Args...))
	case projected:
		return e.fields(e.eval(n.parts[0], s), syntax.Parts(n.text))
	case local:
		return e.local(n, s)
	case branch:
		return e.branch(n, s)
	case tactic:
		return value{sort: proofSort}
	default:
		return opaque(e.all(n.parts, s)...)
	}
}

func (e *evaluator) all(nodes []*node, s *scope) []value {
	values := make([]value, len(nodes))
	for i, n := range nodes {
		values[i] = e.settled(e.eval(n, s), NotNumbers)
	}
	return values
}

// position evaluates an index, a guard or a type.
func (e *evaluator) position(n *node, s *scope) value {
	e.positional++
	defer func() { e.positional-- }()
	return e.settled(e.eval(n, s), NotNumbers)
}

// settled ends a tree of arithmetic, all of which Lean carries out in the widest
// type among its leaves and the type that is expected of it.
func (e *evaluator) settled(v value, expected Numbers) value {
	if len(v.pending) > 0 || v.numbers == coerced {
		v.numbers = max(v.numbers, expected)
	}
	for _, operation := range v.pending {
		subtracts := operation.text == "-" && v.numbers == Naturals && e.positional == 0
		divides := operation.text == "/" && (v.numbers == Naturals || v.numbers == Integers)
		operation.rounds = operation.rounds || divides
		rounding := Rounding{operation.line, operation.text, v.numbers, e.file != e.formulation.file}
		if (subtracts || divides) && !slices.Contains(e.roundings, rounding) {
			e.roundings = append(e.roundings, rounding)
		}
	}
	v.pending, v.sealed = nil, false
	return v
}

// joined returns the result of an operation whose operands share one type.
func (e *evaluator) joined(result *formula.Expr, operands ...value) value {
	joint := term(result)
	for _, operand := range operands {
		if operand.sealed {
			operand = e.settled(operand, NotNumbers)
		}
		joint.numbers = max(joint.numbers, operand.numbers)
		joint.pending = slices.Concat(joint.pending, operand.pending)
	}
	return joint
}

func (e *evaluator) ascribe(v, typ value) value {
	switch {
	case v.sort == universeSort && typ.element != nil:
		return value{expr: typ.element.reified(), numbers: typ.element.numbers}
	case v.call != nil:
		return value{domain: v.domain, call: func(arg value) value { return e.ascribe(v.call(arg), typ) }}
	case v.sort != termSort || typ.numbers == NotNumbers:
		return e.settled(v, NotNumbers)
	}
	v = e.settled(v, typ.numbers)
	v.numbers = typ.numbers
	return v
}

func (e *evaluator) application(n *node, s *scope) value {
	f := e.eval(n.parts[0], s)
	for _, part := range n.parts[1:] {
		if f.call == nil || f.sort == typeSort {
			f = e.apply(f, e.position(part, s))
		} else {
			f = e.apply(f, e.eval(part, s))
		}
	}
	return f
}

func (e *evaluator) apply(f, arg value) value {
	switch {
	case f.call != nil:
		return f.call(arg)
	case f.sort == proofSort || arg.sort == proofSort || arg.sort == paramsSort || arg.sort == varsSort:
		return f
	}
	f.expr = formula.Apply(f.reified(), arg.reified())
	return f
}

// packed reads ⟨i, proof⟩ as i, and ⟨a, b⟩ as a pair.
func (e *evaluator) packed(n *node, s *scope) value {
	var items []value
	for i, part := range n.parts {
		item := e.position(part, s)
		if i > 0 && (item.sort == proofSort || item.reified().Op == formula.Opaque) {
			break
		}
		items = append(items, item)
	}
	if len(items) == 0 {
		return opaque()
	}
	return pairUp(items)
}

func (e *evaluator) local(n *node, s *scope) value {
	bound := e.eval(n.parts[0], s)
	if typ := n.binders[0].typ; typ != nil {
		bound = e.ascribe(bound, e.position(typ, s))
	}
	return e.eval(n.parts[1], s.bind(n.binders[0].pattern, e.settled(bound, NotNumbers)))
}

func (e *evaluator) branch(n *node, s *scope) value {
	condition := propositionOf(e.position(n.parts[0], s))
	s = s.with(n.text, value{sort: proofSort})
	yes, no := e.eval(n.parts[1], s), e.eval(n.parts[2], s)
	a, b := yes.reified(), no.reified()
	if a.IsProposition() && b.IsProposition() {
		return term(formula.New(formula.And, formula.Implies(condition, a), formula.Implies(formula.Negate(condition), b)))
	}
	result := e.joined(formula.Choose(condition, a, b), yes, no)
	result.sealed = true
	return result
}

// propositionOf reads a value for its truth, which for a Bool is being 1.
func propositionOf(v value) *formula.Expr {
	expr := v.reified()
	if expr.Op == formula.Entry {
		return formula.New(formula.EQ, expr, formula.Int(1))
	}
	return expr
}

func (e *evaluator) prefix(operator string, v value) value {
	switch operator {
	case "-":
		return e.joined(formula.Neg(v.reified()), v)
	case "⁻¹":
		return e.joined(formula.Divide(formula.Int(1), v.reified()), v)
	case "¬":
		return term(formula.Negate(propositionOf(v)))
	case "#":
		return e.field(v, "card")
	case "ᶜ":
		return e.infixOn(&node{text: `\`}, value{sort: universeSort}, v)
	}
	v = e.settled(v, NotNumbers)
	switch operator {
	case "↑":
		if v.sort == termSort {
			v.numbers = coerced
		}
	case "⌊":
		return value{expr: formula.Call("floor", v.reified()), numbers: Integers}
	case "⌈":
		return value{expr: formula.Call("ceil", v.reified()), numbers: Integers}
	case "|":
		v.expr = formula.Call("abs", v.reified())
	}
	return v
}

func (e *evaluator) infix(n *node, s *scope) value {
	if n.text != "→" {
		return e.infixOn(n, e.eval(n.parts[0], s), e.eval(n.parts[1], s))
	}
	binders := dependentArrow(n.parts[0])
	if binders == nil {
		binders = []binder{{pattern: &node{shape: named, text: "_"}, typ: n.parts[0]}}
	}
	return e.binding("∀", binders, n.parts[1], s)
}

func (e *evaluator) infixOn(n *node, left, right value) value {
	switch n.text {
	case "$":
		return e.apply(left, right)
	case "∘":
		return value{call: func(arg value) value { return e.apply(left, e.apply(right, arg)) }}
	}
	x, y := left.reified(), right.reified()
	switch n.text {
	case "+":
		return e.joined(formula.New(formula.Add, x, y), left, right)
	case "*":
		return e.joined(formula.New(formula.Mul, x, y), left, right)
	case "%":
		return e.joined(formula.Call("mod", x, y), left, right)
	case "^":
		e.settled(right, Naturals)
		return e.joined(formula.Power(x, y), left)
	case "-", "/":
		result := e.joined(formula.Minus(x, y), left, right)
		if n.text == "/" {
			result.expr = formula.Divide(x, y)
		}
		if n.rounds {
			result.expr = formula.Call("floor", result.expr)
		}
		result.pending = append(result.pending, n)
		return result
	case "<=", ">=", "<", ">", "==", "!=":
		e.settled(e.joined(nil, left, right), NotNumbers)
		return term(formula.Relation(n.text, x, y))
	case "∧":
		return term(formula.New(formula.And, propositionOf(left), propositionOf(right)))
	case "∨":
		return term(formula.New(formula.Or, propositionOf(left), propositionOf(right)))
	case "∈":
		return term(formula.Member(e.settled(left, NotNumbers).reified(), y))
	case "∉":
		return term(formula.Negate(formula.Member(e.settled(left, NotNumbers).reified(), y)))
	case "×":
		return product(left, right)
	case "∩":
		return narrowed(left, func(element value) *formula.Expr { return formula.Member(element.reified(), y) })
	case `\`:
		return narrowed(left, func(element value) *formula.Expr { return formula.Negate(formula.Member(element.reified(), y)) })
	case "≃", "↪":
		return value{sort: typeSort, expr: opaque(left, right).expr}
	default:
		return opaque(left, right)
	}
}
