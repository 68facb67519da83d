package leaneval

import (
	"slices"

	"flare/milp/rat"
	"flare/verify/audit/internal/leanterm"
)

type kind uint8

// The kinds of type. Each of the first numbers can be cast to those after it.
const (
	unknownKind kind = iota // to be found by unification
	natKind
	intKind
	ratKind
	realKind
	nnrealKind
	finKind // term: its size
	boolKind
	propKind
	sortKind    // the type of a type
	proofKind   // term: the proposition, if it is known
	funKind     // from left, which binder names, to right
	prodKind    // left × right
	subtypeKind // the binder of type left for which term holds
	finsetKind  // of left
	setKind
	listKind
	structKind // structure, applied to args
)

// typ is a type. One of unknownKind stands for its solution, once it has one.
type typ struct {
	kind        kind
	left, right *typ
	binder      *variable
	term        *expr
	structure   *structure
	args        []*expr

	implicit  bool   // of a function's argument
	bijective bool   // α ≃ β
	alias     string // the name that it was written under, which may bring its own arithmetic

	solution *typ
}

var (
	natType   = &typ{kind: natKind}
	intType   = &typ{kind: intKind}
	realType  = &typ{kind: realKind}
	boolType  = &typ{kind: boolKind}
	propType  = &typ{kind: propKind}
	sortType  = &typ{kind: sortKind}
	proofType = &typ{kind: proofKind}
)

func unknown() *typ { return &typ{} }

func (t *typ) resolved() *typ {
	for t.solution != nil {
		t = t.solution
	}
	return t
}

func (t *typ) is(kinds ...kind) bool { return slices.Contains(kinds, t.resolved().kind) }

func (t *typ) isNumber() bool { return t.resolved().kind >= natKind && t.resolved().kind <= finKind }

// isKnown is false of nil, which stands for no expected type.
func (t *typ) isKnown() bool { return t != nil && !t.is(unknownKind) }

var kindNames = [...]string{"an unknown type", "ℕ", "ℤ", "ℚ", "ℝ", "ℝ≥0", "Fin", "Bool", "Prop", "a type", "a proof", "a function", "a pair", "a subtype", "Finset", "Set", "List", "a structure"}

func (t *typ) String() string { return kindNames[t.resolved().kind] }

// variable is a bound name. Two of one name differ by their address.
type variable struct {
	name string
	typ  *typ
}

type op uint8

const (
	holeOp     op = iota // to be filled by unification, or by a postponed elaboration
	proofOp              // any proof
	typeOp               // denotes
	numberOp             // number, in its type
	variableOp           // variable
	castOp               // args[0] in another type, which has the same value
	letOp                // variable := args[0] in args[1]
	funOp                // fun variable => args[0]
	applyOp              // args[0] args[1]
	definedOp            // definition
	builtinOp            // builtin, of args
	binderOp             // text, such as ∑, of variable where args[0], of args[1]
	fieldOp              // the field of args[0] that is named text
	recordOp             // args are its fields, and variable is the record itself
	holdsOp              // every field of denotes, a structure of propositions
	failedOp             // failure
)

// expr is a term with its type.
type expr struct {
	op         op
	typ        *typ
	args       []*expr
	text       string
	number     rat.Rat
	variable   *variable
	denotes    *typ
	definition *definition
	builtin    func(call) value
	failure    *Failure
	source     *leanterm.Node
}

func (v *variable) use() *expr { return &expr{op: variableOp, typ: v.typ, variable: v} }

func typeTerm(t *typ) *expr { return &expr{op: typeOp, typ: sortType, denotes: t} }

// fill gives a hole its term.
func (e *expr) fill(with *expr) { e.op, e.args = castOp, []*expr{with} }

// uncast returns the term under its casts.
func (e *expr) uncast() *expr {
	for e.op == castOp {
		e = e.args[0]
	}
	return e
}

func (e *expr) isUseOf(v *variable) bool {
	e = e.uncast()
	return e.op == variableOp && e.variable == v
}

// mayMention looks at a bounded part of a term, and is true if that was not all.
func (e *expr) mayMention(v *variable) bool {
	budget := 400
	var inTerm func(e *expr) bool
	var inType func(t *typ) bool
	inTerm = func(e *expr) bool {
		if e == nil {
			return false
		}
		budget--
		if budget < 0 || e.op == holeOp || e.op == variableOp && e.variable == v {
			return true
		}
		if e.op == variableOp {
			return false
		}
		return slices.ContainsFunc(e.args, inTerm) || inType(e.denotes) || e.op == binderOp && inType(e.variable.typ) || (e.op == numberOp || e.op == builtinOp) && inType(e.typ)
	}
	inType = func(t *typ) bool {
		if t == nil {
			return false
		}
		budget--
		t = t.resolved()
		return budget < 0 || inTerm(t.term) || inType(t.left) || inType(t.right) || slices.ContainsFunc(t.args, inTerm)
	}
	return inTerm(e)
}

// with returns the term with a value for a variable. It binds and does not copy,
// so that the holes within the term can still be filled.
func (e *expr) with(v *variable, value *expr) *expr {
	switch {
	case e == nil:
		return nil
	case e.isUseOf(v):
		return value
	case e.op == holeOp && e.text == implicitHole, !e.mayMention(v):
		return e
	}
	return &expr{op: letOp, typ: e.typ, variable: v, args: []*expr{value, e}, source: e.source}
}

// implicitHole is the text of a hole that stands for an implicit argument.
const implicitHole = "implicit"

// substitute returns the type with a value for a variable.
func (el *elaborator) substitute(t *typ, v *variable, value *expr) *typ {
	if t == nil || v == nil {
		return t
	}
	el.step(value.source)
	t = t.resolved()
	if t.left == nil && t.term == nil && len(t.args) == 0 {
		return t
	}
	changed := *t
	changed.left, changed.right, changed.term = el.substitute(t.left, v, value), el.substitute(t.right, v, value), t.term.with(v, value)
	changed.args = make([]*expr, len(t.args))
	for i, arg := range t.args {
		changed.args[i] = arg.with(v, value)
	}
	return &changed
}

// unify makes two types the same, or changes nothing and reports false. Sizes are
// not compared, since Lean has done that; a table checks each index all the same.
func (el *elaborator) unify(a, b *typ) bool {
	var solved []*typ
	if el.match(a, b, &solved) {
		return true
	}
	for _, t := range solved {
		t.solution = nil
	}
	return false
}

func (el *elaborator) match(a, b *typ, solved *[]*typ) bool {
	if a == nil || b == nil {
		return a == b
	}
	el.step(nil)
	a, b = a.resolved(), b.resolved()
	if b.kind == unknownKind {
		a, b = b, a
	}
	switch {
	case a == b:
		return true
	case a.kind == unknownKind:
		if el.occurs(a, b) {
			return false
		}
		a.solution, *solved = b, append(*solved, a)
		return true
	case a.kind != b.kind || a.structure != b.structure:
		return false
	case a.kind == finKind:
		solveHole(a.term, b.term)
	}
	for i := range a.args {
		solveHole(a.args[i], b.args[i])
	}
	right := b.right
	if a.kind == funKind && a.binder != nil && a.binder != b.binder {
		right = el.substitute(right, b.binder, a.binder.use())
	}
	return el.match(a.left, b.left, solved) && el.match(a.right, right, solved)
}

func (el *elaborator) occurs(unsolved, t *typ) bool {
	if t == nil {
		return false
	}
	el.step(nil)
	t = t.resolved()
	return t == unsolved || el.occurs(unsolved, t.left) || el.occurs(unsolved, t.right)
}

// solveHole fills an implicit argument that stands opposite a term.
func solveHole(a, b *expr) {
	a, b = a.uncast(), b.uncast()
	if b.op == holeOp && b.text == implicitHole {
		a, b = b, a
	}
	if a.op == holeOp && a.text == implicitHole && !b.holds(a) {
		a.fill(b)
	}
}

// holds looks at a bounded part of a term, and is true if that was not all.
func (e *expr) holds(part *expr) bool {
	budget := 2000
	var within func(e *expr) bool
	within = func(e *expr) bool {
		budget--
		return e != nil && (budget < 0 || e == part || slices.ContainsFunc(e.args, within))
	}
	return within(e)
}

// canCast reports whether Lean has a coercion between two different types. None of
// them changes a value.
func canCast(from, to *typ) bool {
	from, to = from.resolved(), to.resolved()
	switch from.kind {
	case subtypeKind:
		return to.kind != subtypeKind && (from.left.is(to.kind) || canCast(from.left, to))
	case finKind:
		return to.kind >= natKind && to.kind <= nnrealKind
	case natKind:
		return to.kind > natKind && to.kind <= nnrealKind
	case intKind, ratKind:
		return to.kind > from.kind && to.kind <= realKind
	case nnrealKind:
		return to.kind == realKind
	case boolKind:
		return to.kind == propKind
	case propKind:
		return to.kind == boolKind
	case finsetKind:
		return to.kind == setKind
	default:
		return false
	}
}
