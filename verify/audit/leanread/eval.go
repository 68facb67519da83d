package leanread

import (
	"slices"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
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
	Term     string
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

	wholeDivisions []*leanterm.Node // those found to be of whole numbers
}

func (e *evaluator) eval(n *leanterm.Node, s *scope) value {
	e.depth++
	defer func() { e.depth-- }()
	e.steps++
	if e.steps > maxSteps || e.depth > maxDepth {
		return opaque()
	}
	switch n.Shape {
	case leanterm.Named:
		return e.name(n.Text, s)
	case leanterm.Numeral:
		return term(formula.Numeral(n.Text))
	case leanterm.Applied:
		return e.application(n, s)
	case leanterm.Infix:
		return e.infix(n, s)
	case leanterm.Prefix:
		return e.prefix(n.Text, e.eval(n.Parts[0], s))
	case leanterm.Binding:
		return e.binding(n.Text, n.Binders, n.Parts[0], s)
	case leanterm.Ascribed:
		return e.ascribe(e.eval(n.Parts[0], s), e.position(n.Parts[1], s))
	case leanterm.Tupled:
		return pairUp(e.all(n.Parts, s))
	case leanterm.Packed:
		return e.packed(n, s)
	case leanterm.Listed:
		return term(formula.New(formula.Tuple, opaque(e.all(n.Parts, s)...).expr.Args...))
	case leanterm.Projected:
		return e.fields(e.eval(n.Parts[0], s), syntax.Parts(n.Text))
	case leanterm.Local:
		return e.local(n, s)
	case leanterm.Branch:
		return e.branch(n, s)
	case leanterm.Tactic:
		return value{sort: proofSort}
	default:
		return opaque(e.all(n.Parts, s)...)
	}
}

func (e *evaluator) all(nodes []*leanterm.Node, s *scope) []value {
	values := make([]value, len(nodes))
	for i, n := range nodes {
		values[i] = e.settled(e.eval(n, s), NotNumbers)
	}
	return values
}

// position evaluates an index, a guard or a type.
func (e *evaluator) position(n *leanterm.Node, s *scope) value {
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
		subtracts := operation.Text == "-" && v.numbers == Naturals && e.positional == 0
		divides := operation.Text == "/" && (v.numbers == Naturals || v.numbers == Integers)
		if divides {
			e.wholeDivisions = append(e.wholeDivisions, operation)
		}
		rounding := Rounding{operation.Line, operation.Text, operation.String(), v.numbers, e.file != e.formulation.file}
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

func (e *evaluator) application(n *leanterm.Node, s *scope) value {
	f := e.eval(n.Parts[0], s)
	for _, part := range n.Parts[1:] {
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
func (e *evaluator) packed(n *leanterm.Node, s *scope) value {
	var items []value
	for i, part := range n.Parts {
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

func (e *evaluator) local(n *leanterm.Node, s *scope) value {
	bound := e.eval(n.Parts[0], s)
	if typ := n.Binders[0].Type; typ != nil {
		bound = e.ascribe(bound, e.position(typ, s))
	}
	return e.eval(n.Parts[1], s.bind(n.Binders[0].Pattern, e.settled(bound, NotNumbers)))
}

func (e *evaluator) branch(n *leanterm.Node, s *scope) value {
	condition := propositionOf(e.position(n.Parts[0], s))
	s = s.with(n.Text, value{sort: proofSort})
	yes, no := e.eval(n.Parts[1], s), e.eval(n.Parts[2], s)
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
		return e.infixOn(&leanterm.Node{Text: `\`}, value{sort: universeSort}, v)
	}
	v = e.settled(v, NotNumbers)
	switch operator {
	case "↑":
		if v.sort == termSort {
			v.numbers = coerced
		}
	case "⌊", "⌊₊":
		return value{expr: formula.Call("floor", v.reified()), numbers: Integers}
	case "⌈", "⌈₊":
		return value{expr: formula.Call("ceil", v.reified()), numbers: Integers}
	case "⁺", "⁻":
		v.expr = formula.Call(operator, v.reified())
	case "|":
		v.expr = formula.Call("abs", v.reified())
	}
	return v
}

func (e *evaluator) infix(n *leanterm.Node, s *scope) value {
	if n.Text != "→" {
		return e.infixOn(n, e.eval(n.Parts[0], s), e.eval(n.Parts[1], s))
	}
	binders := leanterm.DependentArrow(n.Parts[0])
	if binders == nil {
		binders = []leanterm.Binder{{Pattern: &leanterm.Node{Shape: leanterm.Named, Text: "_"}, Type: n.Parts[0]}}
	}
	return e.binding("∀", binders, n.Parts[1], s)
}

func (e *evaluator) infixOn(n *leanterm.Node, left, right value) value {
	switch n.Text {
	case "$":
		return e.apply(left, right)
	case "∘":
		return value{call: func(arg value) value { return e.apply(left, e.apply(right, arg)) }}
	}
	x, y := left.reified(), right.reified()
	switch n.Text {
	case "+":
		return e.joined(formula.New(formula.Add, x, y), left, right)
	case "*", "•":
		return e.joined(formula.New(formula.Mul, x, y), left, right)
	case "%":
		return e.joined(formula.Call("mod", x, y), left, right)
	case "^":
		e.settled(right, Naturals)
		return e.joined(formula.Power(x, y), left)
	case "-", "/":
		result := e.joined(formula.Minus(x, y), left, right)
		if n.Text == "/" {
			result.expr = formula.Divide(x, y)
		}
		if slices.Contains(e.wholeDivisions, n) {
			result.expr = formula.Call("floor", result.expr)
		}
		result.pending = append(result.pending, n)
		return result
	case "<=", ">=", "<", ">", "==", "!=":
		e.settled(e.joined(nil, left, right), NotNumbers)
		return term(formula.Relation(n.Text, x, y))
	case "∧":
		return term(formula.New(formula.And, propositionOf(left), propositionOf(right)))
	case "∨":
		return term(formula.New(formula.Or, propositionOf(left), propositionOf(right)))
	case "∈":
		return term(formula.Member(e.settled(left, NotNumbers).reified(), y))
	case "∉":
		return term(formula.Negate(formula.Member(e.settled(left, NotNumbers).reified(), y)))
	case "×", "×ˢ":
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
