package leaneval

import (
	"slices"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/internal/leanterm"
)

// callee is what stands at the head of an application.
type callee struct {
	term    *expr
	library *libraryEntry // set in place of a term's value

	// receiver is the x of x.f, which goes to the first argument of its type.
	receiver *expr
}

// application elaborates a name or a projection, with its arguments if it has any.
func (el *elaborator) application(n *leanterm.Node, s *scope, expected *typ) *expr {
	head, args := n, []*leanterm.Node(nil)
	for head.Shape == leanterm.Applied {
		head, args = head.Parts[0], slices.Concat(head.Parts[1:], args)
	}
	var f callee
	var fields []string
	switch head.Shape {
	case leanterm.Named:
		if t := el.typeFormer(head, args, s); t != nil {
			return typeTerm(t)
		}
		f, fields = el.name(head, s)
	case leanterm.Projected:
		f.term, fields = el.elaborate(head.Parts[0], s, nil), syntax.Parts(head.Text)
	default:
		f.term = el.elaborate(head, s, nil)
	}
	return el.project(n, f, fields, args, s, expected)
}

// project takes the fields of a head in turn, and gives the last its arguments.
func (el *elaborator) project(n *leanterm.Node, f callee, fields []string, args []*leanterm.Node, s *scope, expected *typ) *expr {
	for i, field := range fields {
		owner := el.apply(n, f, nil, s, nil)
		if !owner.typ.isKnown() {
			el.resume()
		}
		if !owner.typ.isKnown() {
			return el.postpone(n, owner.typ, expected, false, func(t *typ) *expr { return el.project(n, callee{term: owner}, fields[i:], args, s, t) })
		}
		f = el.field(n, owner, field)
	}
	return el.apply(n, f, args, s, expected)
}

// name resolves the longest start of a dotted name, and returns the rest.
func (el *elaborator) name(n *leanterm.Node, s *scope) (callee, []string) {
	parts := syntax.Parts(n.Text)
	if n.Text == hidden || strings.HasPrefix(n.Text, "·") {
		parts = []string{n.Text}
	}
	if len(parts) == 0 || parts[0] == "_" {
		fail(n, "flare cannot tell what _ stands for")
	}
	if local := el.findLocal(parts[0], s); local != nil {
		if local.op == failedOp {
			panic(local.failure)
		}
		return callee{term: local}, parts[1:]
	}
	for length := len(parts); length > 0; length-- {
		name := strings.Join(parts[:length], ".")
		d := el.resolve(name, el.within)
		if d != nil && d.isAssembly() && length < len(parts) && parts[length] == "Params" {
			return callee{term: typeTerm(el.paramsOf(d.file))}, parts[length+1:]
		}
		if d != nil {
			return callee{term: el.use(d, n)}, parts[length:]
		}
		for _, full := range el.within.file.readings(name) {
			if entry := library()[full]; entry != nil {
				return el.instantiate(entry), parts[length:]
			}
		}
	}
	fail(n, "flare does not know this name")
	return callee{}, nil
}

// namespaces are where x.f is looked up, by the kind of x.
var namespaces = map[kind][]string{
	natKind: {"Nat"}, intKind: {"Int"}, realKind: {"Real"}, nnrealKind: {"NNReal"}, finKind: {"Fin"}, boolKind: {"Bool"}, propKind: {"Bool"},
	funKind: {"Function", "Equiv", "Matrix"}, prodKind: {"Prod"}, finsetKind: {"Finset"}, setKind: {"Set"}, listKind: {"List"},
}

// field resolves owner.name.
func (el *elaborator) field(n *leanterm.Node, owner *expr, name string) callee {
	t := owner.typ.resolved()
	switch {
	case t.kind == proofKind:
		return callee{term: proofOf(nil)}
	case t.kind == subtypeKind && (name == "val" || name == "1"):
		return callee{term: &expr{op: castOp, typ: t.left, args: []*expr{owner}}}
	case t.kind == subtypeKind && (name == "property" || name == "prop" || name == "2"):
		return callee{term: proofOf(t.term.with(t.binder, owner))}
	case t.kind == structKind:
		if f := t.structure.field(name); f != nil {
			return callee{term: el.projection(owner, f)}
		}
	}
	own := t.alias
	if t.kind == structKind && own == "" {
		own = t.structure.name
	}
	if d := el.declarations[own+"."+name]; d != nil {
		return callee{term: el.use(d, n), receiver: owner}
	}
	for _, namespace := range namespaces[t.kind] {
		if d := el.resolve(namespace+"."+name, el.within); d != nil {
			return callee{term: el.use(d, n), receiver: owner}
		}
		if entry := library()[namespace+"."+name]; entry != nil {
			f := el.instantiate(entry)
			f.receiver = owner
			return f
		}
	}
	fail(n, "flare does not know %s of %s", name, t)
	return callee{}
}

func (el *elaborator) projection(owner *expr, f *structField) *expr {
	if f.failure != nil {
		panic(f.failure)
	}
	t := el.fieldType(f, owner.typ.resolved(), owner)
	if t.is(proofKind) {
		return &expr{op: proofOp, typ: t}
	}
	return &expr{op: fieldOp, typ: t, text: f.name, args: []*expr{owner}}
}

// fieldType returns the type of a field of one value of a structure.
func (el *elaborator) fieldType(f *structField, of *typ, owner *expr) *typ {
	t := el.substitute(f.typ, of.structure.self, owner)
	for i, parameter := range of.structure.parameters {
		t = el.substitute(t, parameter, of.args[i])
	}
	return t
}

func (el *elaborator) libraryCall(name string, n *leanterm.Node, s *scope, expected *typ, args ...*leanterm.Node) *expr {
	return el.apply(n, el.instantiate(library()[name]), args, s, expected)
}

// apply gives a function its arguments. As in Lean, the expected type is matched
// with the result first, so that it reaches the arguments.
func (el *elaborator) apply(n *leanterm.Node, f callee, args []*leanterm.Node, s *scope, expected *typ) *expr {
	t := f.term.typ.resolved()
	var given, explicit []*expr
	for t.kind == funKind && (t.implicit || len(args) > 0 || f.receiver != nil) && (f.library == nil || len(explicit) < f.library.arity) {
		var arg *expr
		switch {
		case t.implicit && t.left.is(proofKind):
			arg = proofOf(nil)
		case t.implicit:
			arg = &expr{op: holeOp, typ: t.left, text: implicitHole, source: n}
		case f.receiver != nil && (takes(t.left, f.receiver.typ) || len(args) == 0):
			arg, f.receiver = el.coerce(f.receiver, t.left, n), nil
		default:
			el.propagate(t, len(args), f.receiver, expected)
			arg, args, expected = el.argument(args[0], s, t.left), args[1:], nil
		}
		given = append(given, arg)
		if !t.implicit {
			explicit = append(explicit, arg)
		}
		t = el.substitute(t.right, t.binder, arg).resolved()
	}
	var e *expr
	if f.library != nil {
		e = el.saturated(n, f.library, explicit, t)
	} else {
		e = el.applied(n, f.term, given, t)
	}
	switch {
	case len(args) == 0 || t.kind == proofKind:
		return e
	case t.kind == funKind:
		return el.apply(n, callee{term: e}, args, s, nil)
	case t.kind == setKind && len(args) == 1:
		return membership(el.check(args[0], s, t.left), e, n)
	case t.kind == unknownKind:
		return el.postpone(n, t, expected, false, func(wanted *typ) *expr { return el.apply(n, callee{term: e}, args, s, wanted) })
	}
	fail(n, "flare finds %s here, where it expects a function", t)
	return nil
}

// argument elaborates one argument. For _, unification may find the value.
func (el *elaborator) argument(n *leanterm.Node, s *scope, t *typ) *expr {
	if n.Shape == leanterm.Named && n.Text == "_" && !t.is(proofKind) {
		return &expr{op: holeOp, typ: t, text: implicitHole, source: n}
	}
	return el.check(n, s, t)
}

func takes(parameter, receiver *typ) bool {
	parameter, receiver = parameter.resolved(), receiver.resolved()
	return parameter.structure == receiver.structure && (parameter.kind == receiver.kind || parameter.kind == boolKind && receiver.kind == propKind)
}

// propagate matches the result of a function, after so many more arguments, with
// what is expected, if those arguments do not bear on it.
func (el *elaborator) propagate(t *typ, count int, receiver *expr, expected *typ) {
	if !expected.isKnown() || expected.is(propKind) {
		return
	}
	if receiver != nil {
		count++
	}
	for count > 0 {
		if t.kind != funKind {
			return
		}
		if !t.implicit {
			count--
		}
		binder := t.binder
		t = t.right.resolved()
		if binder != nil && t.isKnown() && typeTerm(t).mayMention(binder) && t.kind != finKind {
			return
		}
	}
	el.unify(t, expected)
}

// applied builds the application of a term. That of a type is worked out at once.
func (el *elaborator) applied(n *leanterm.Node, f *expr, args []*expr, result *typ) *expr {
	switch {
	case len(args) == 0:
		return f
	case result.kind == proofKind:
		return &expr{op: proofOp, typ: result}
	case result.kind == sortKind:
		return typeTerm(el.appliedType(n, f, args))
	}
	for _, arg := range args {
		f = &expr{op: applyOp, typ: result, args: []*expr{f, arg}, source: n}
	}
	return f
}

func (el *elaborator) appliedType(n *leanterm.Node, f *expr, args []*expr) *typ {
	f = f.uncast()
	switch {
	case f.op == definedOp && f.definition.body != nil:
		t := *el.appliedType(n, f.definition.body, args).resolved()
		t.alias = f.definition.name
		return &t
	case f.op == funOp && len(args) > 0:
		return el.substitute(el.appliedType(n, f.args[0], args[1:]), f.variable, args[0])
	case f.op != typeOp || len(args) > 0:
		fail(n, "flare cannot tell which type this is")
	}
	return f.denotes
}

// saturated calls a function of the library, within a fun for each argument that
// it was not given.
func (el *elaborator) saturated(n *leanterm.Node, entry *libraryEntry, args []*expr, t *typ) *expr {
	if len(args) == entry.arity {
		return &expr{op: builtinOp, typ: t, text: entry.name, builtin: entry.run, args: args, source: n}
	}
	v := &variable{typ: t.left}
	body := el.saturated(n, entry, append(slices.Clip(args), v.use()), el.substitute(t.right, t.binder, v.use()).resolved())
	return &expr{op: funOp, typ: t, variable: v, args: []*expr{body}, source: n}
}

// plainTypes are the types that take no argument.
var plainTypes = map[string]*typ{
	"ℕ": natType, "Nat": natType, "ℤ": intType, "Int": intType, "ℚ": {kind: ratKind}, "Rat": {kind: ratKind},
	"ℝ": realType, "Real": realType, "NNReal": {kind: nnrealKind}, "Bool": boolType, "Prop": propType, "Type": sortType,
}

var collectionKinds = map[string]kind{"Finset": finsetKind, "Set": setKind, "List": listKind}

// typeFormer returns the library's type that a name and its arguments spell, or nil.
func (el *elaborator) typeFormer(n *leanterm.Node, args []*leanterm.Node, s *scope) *typ {
	name := n.Text
	if s.find(name) != nil || el.resolve(name, el.within) != nil {
		return nil
	}
	switch {
	case len(args) == 0 && name == "PNat":
		v := &variable{typ: natType}
		return &typ{kind: subtypeKind, left: natType, binder: v, term: &expr{op: builtinOp, typ: propType, builtin: library()["NeZero"].run, args: []*expr{v.use()}}}
	case len(args) == 0:
		return plainTypes[name]
	case len(args) == 1 && name == "Fin":
		return &typ{kind: finKind, term: el.argument(args[0], s, natType)}
	case len(args) == 1 && collectionKinds[name] != unknownKind:
		return &typ{kind: collectionKinds[name], left: el.asType(args[0], s)}
	case len(args) == 1 && (name == "Equiv.Perm" || name == "Perm"):
		t := el.asType(args[0], s)
		return &typ{kind: funKind, left: t, right: t, bijective: true, alias: "Equiv"}
	case len(args) == 3 && name == "Matrix":
		return &typ{kind: funKind, alias: name, left: el.asType(args[0], s), right: &typ{kind: funKind, left: el.asType(args[1], s), right: el.asType(args[2], s)}}
	}
	return nil
}
