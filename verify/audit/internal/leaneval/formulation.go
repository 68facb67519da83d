package leaneval

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"flare/milp/rat"
	"flare/verify/audit/internal/leanterm"
)

// Formulation is an elaborated Formulation.lean. It does not change once read.
type Formulation struct {
	// Parameters and Hypotheses are the data and the propositions of Params.
	// Conditions are the propositions of Vars and the parts of feasible. A field
	// that could not be typed counts as a proposition.
	Parameters, Hypotheses, Variables, Conditions []*Field
	Objective                                     *Field

	params, vars *typ
	p, v         *variable
}

// Field is a field of Params, Vars or Feasible, or the objective.
type Field struct {
	ID   string // such as "Feasible.hout" or "obj"
	Name string

	// Numerals are the numbers that it and its definitions spell out.
	Numerals []rat.Rat

	// Of a parameter or a variable: whether its entries are whole numbers or in ℚ,
	// and for each number of an index, whether that ranges over all of ℕ.
	IsInteger, IsRational bool
	NaturalAxes           []bool

	typ  *typ  // of a parameter or a variable
	term *expr // of any other
}

// The ids of the objective, and of a condition that is all of feasible.
const (
	ObjectiveID = "obj"
	assemblyID  = "formulation"
)

// Read elaborates what the file's MILPFormulation is built from. The error is a
// *Failure that concerns the whole file.
func Read(text string) (*Formulation, error) {
	env := &environment{declarations: map[string]*declaration{}}
	source, f := env.load(text), &Formulation{}
	err := attempt(func() {
		refuseOtherCasts(source)
		el, parts := env.assembly(source)
		f.params = el.paramsOf(source)
		f.p = &variable{"·p", f.params}
		s := (*scope)(nil).with(f.p.name, f.p.use())
		f.vars = el.asType(applyNamed(parts[1], f.p), s).resolved()
		el.settle()
		if f.vars.kind != structKind {
			fail(parts[1], "flare lists the variables only of a structure")
		}
		f.v = &variable{"·v", f.vars}
		s = s.with(f.v.name, f.v.use())
		f.Parameters, f.Hypotheses = el.fieldsOf(f.p)
		f.Variables, f.Conditions = el.fieldsOf(f.v)
		f.Conditions = append(f.Conditions, conditions(el.alone(applyNamed(parts[2], f.p, f.v), s, propType))...)
		f.Objective = newField(ObjectiveID, "obj", el.alone(applyNamed(parts[3], f.p, f.v), s, realType))
	})
	return f, err
}

// refuseOtherCasts refuses the scoped instances that cast ℕ to Fin n, since they
// move the casts of every term that mixes the two.
func refuseOtherCasts(f *file) {
	for _, opened := range f.opened {
		if strings.HasSuffix(opened, "NatCast") || strings.HasSuffix(opened, "IntCast") || strings.HasSuffix(opened, "CommRing") {
			fail(nil, "the file opens %s, which changes where Lean puts its casts", opened)
		}
	}
}

func (d *declaration) isAssembly() bool {
	return d.ShortName() == "formulation" || len(d.Type) > 0 && strings.TrimPrefix(d.Type[0].Text, "_root_.") == "MILPFormulation"
}

// assembly returns the terms for Params, Vars, feasible and obj, and an elaborator
// for them. A file that is still being written has them under their usual names.
func (env *environment) assembly(f *file) (*elaborator, []*leanterm.Node) {
	named := func(name string) int {
		return slices.IndexFunc(f.declarations, func(d *declaration) bool { return d.ShortName() == name })
	}
	i := named("formulation")
	if i < 0 {
		i = slices.IndexFunc(f.declarations, (*declaration).isAssembly)
	}
	var parts []*leanterm.Node
	if i < 0 {
		if len(f.declarations) == 0 {
			fail(nil, "the file declares nothing")
		}
		for _, name := range []string{"Params", "Vars", "Feasible", "obj"} {
			parts = append(parts, &leanterm.Node{Shape: leanterm.Named, Text: name})
		}
		return &elaborator{environment: env, within: f.declarations[len(f.declarations)-1]}, parts
	}
	d := f.declarations[i]
	record := d.record()
	for position, name := range []string{"Params", "Vars", "feasible", "obj"} {
		parts = append(parts, entryFor(&leanterm.Node{Text: d.ShortName()}, record, position, &structField{name: name}))
	}
	return &elaborator{environment: env, within: d}, parts
}

func (d *declaration) record() leanterm.Record {
	code := d.code()
	if len(code) > 0 && code[0].Is(":=") {
		code = code[1:]
	}
	record, ok := leanterm.ParseRecord(code)
	if !ok {
		fail(nil, "%s is not a plain list of its fields", d.ShortName())
	}
	return record
}

// paramsOf returns the Params of a file's formulation.
func (el *elaborator) paramsOf(f *file) *typ {
	el.depth++
	defer func() { el.depth-- }()
	el.step(nil)
	own, parts := el.assembly(f)
	t := own.asType(parts[0], nil).resolved()
	if t.kind != structKind || len(t.args) > 0 {
		fail(parts[0], "flare lists the parameters only of a structure")
	}
	return t
}

func applyNamed(f *leanterm.Node, args ...*variable) *leanterm.Node {
	n := &leanterm.Node{Shape: leanterm.Applied, Parts: []*leanterm.Node{f}, Tokens: f.Tokens, Text: f.Text}
	for _, arg := range args {
		n.Parts = append(n.Parts, &leanterm.Node{Shape: leanterm.Named, Text: arg.name})
	}
	return n
}

// alone elaborates a term whose failure is its own. A function that is written in
// place gets the types of its arguments first, as the field's type gives them.
func (el *elaborator) alone(n *leanterm.Node, s *scope, t *typ) (e *expr) {
	own := &elaborator{environment: el.environment, within: el.within}
	failure := try(func() {
		if head := n.Parts[0]; head.Shape == leanterm.Binding && leanterm.EtaReduced(head) == "" {
			var parameters []parameter
			for _, arg := range n.Parts[1:] {
				parameters = append(parameters, parameter{variable: s.find(arg.Text).variable})
			}
			f := own.check(head, nil, abstract(parameters, &expr{typ: t}).typ)
			e = own.coerce(own.apply(n, callee{term: f}, n.Parts[1:], s, t), t, n)
		} else {
			e = own.check(n, s, t)
		}
		own.settle()
	})
	if failure != nil {
		return &expr{op: failedOp, typ: t, failure: failure}
	}
	return e
}

func (el *elaborator) fieldsOf(owner *variable) (data, propositions []*Field) {
	for _, f := range owner.typ.structure.fields {
		if f.failure != nil {
			propositions = append(propositions, newField(f.id, f.name, &expr{op: failedOp, failure: f.failure}))
			continue
		}
		t := el.fieldType(f, owner.typ, owner.use()).resolved()
		if t.kind == proofKind {
			propositions = append(propositions, newField(f.id, f.name, propositionOf(f, t)))
			continue
		}
		field := newField(f.id, f.name, typeTerm(t))
		field.typ, field.NaturalAxes = t, naturalAxes(t)
		field.IsInteger, field.IsRational = entryType(t).is(natKind, intKind, finKind, boolKind, propKind), entryType(t).is(ratKind)
		data = append(data, field)
	}
	return data, propositions
}

func propositionOf(f *structField, t *typ) *expr {
	if f.failure == nil && t.is(proofKind) && t.resolved().term != nil {
		return t.resolved().term
	}
	return &expr{op: failedOp, failure: cmp.Or(f.failure, newFailure(nil, "%s is no proposition that flare can read", f.name))}
}

// unfold writes out the definition that a term applies. It returns the body, the
// definition's name, and a function that binds the arguments around a part of it.
func unfold(term *expr) (body *expr, name string, bind func(*expr) *expr) {
	var args []*expr
	bind = func(e *expr) *expr { return e }
	for body = term.uncast(); ; body = body.uncast() {
		switch {
		case body.op == applyOp && name == "":
			args, body = append(args, body.args[1]), body.args[0]
		case body.op == definedOp && name == "":
			name, body = body.definition.name[strings.LastIndex(body.definition.name, ".")+1:], body.definition.body
		case body.op == funOp && len(args) > 0:
			outer, v, arg := bind, body.variable, args[len(args)-1]
			bind = func(e *expr) *expr { return outer(&expr{op: letOp, variable: v, args: []*expr{arg, e}}) }
			args, body = args[:len(args)-1], body.args[0]
		case len(args) > 0 || name == "":
			return term, "", func(e *expr) *expr { return e }
		default:
			return body, name, bind
		}
	}
}

// conditions cuts feasible into the fields of its structure, or the parts of its ∧.
func conditions(feasible *expr) []*Field {
	body, name, bind := unfold(feasible)
	if name == "" {
		return []*Field{newField(assemblyID, "feasible", feasible)}
	}
	var fields []*Field
	if body.op == holdsOp {
		for _, f := range body.denotes.structure.fields {
			fields = append(fields, newField(f.id, f.name, bind(propositionOf(f, f.typ))))
		}
		return fields
	}
	for {
		id := name + "." + strconv.Itoa(len(fields)+1)
		if body.op != builtinOp || body.text != "And" || body.source.Bracketed {
			return append(fields, newField(id, id, bind(body)))
		}
		fields, body = append(fields, newField(id, id, bind(body.args[0]))), body.args[1].uncast()
	}
}

func newField(id, name string, term *expr) *Field {
	found := numerals{seen: map[*expr]bool{}}
	found.inTerm(term)
	return &Field{ID: id, Name: name, term: term, Numerals: found.values}
}

// numerals collects the numbers in a term, and in the definitions that it uses. Of
// 10 ^ 6 it takes all three.
type numerals struct {
	seen   map[*expr]bool
	values []rat.Rat
}

func (n *numerals) inTerm(e *expr) {
	if e == nil || n.seen[e] {
		return
	}
	n.seen[e] = true
	if number, ok := spelled(e); ok {
		number = number.Abs()
		if !slices.ContainsFunc(n.values, number.Equal) {
			n.values = append(n.values, number)
		}
	}
	for _, arg := range e.args {
		n.inTerm(arg)
	}
	switch e.op {
	case definedOp:
		n.inTerm(e.definition.body)
	case binderOp:
		n.inType(e.variable.typ)
	case typeOp:
		n.inType(e.denotes)
	case holdsOp:
		for _, f := range e.denotes.structure.fields {
			n.inType(f.typ)
		}
	default:
	}
}

func (n *numerals) inType(t *typ) {
	if t != nil {
		t = t.resolved()
		n.inTerm(t.term)
		n.inType(t.left)
		n.inType(t.right)
	}
}

// spelled returns the value of arithmetic on numerals alone, such as 10 ^ 6.
func spelled(e *expr) (result rat.Rat, ok bool) {
	var isSpelled func(e *expr, depth int) bool
	isSpelled = func(e *expr, depth int) bool {
		const deepest = 6
		e = e.uncast()
		return e.op == numberOp || depth < deepest && e.op == builtinOp && arithmetic[e.text] != nil &&
			!slices.ContainsFunc(e.args, func(arg *expr) bool { return !isSpelled(arg, depth+1) })
	}
	if e.op == numberOp || !isSpelled(e, 0) {
		return e.number, e.op == numberOp
	}
	m := newMachine(nil, 1)
	failure := try(func() { result = m.constant(m.eval(e, nil)) })
	return result, failure == nil
}
