package leanread

import (
	"slices"

	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// binding evaluates a quantifier, a sum, a function or a set.
func (e *evaluator) binding(kind string, binders []leanterm.Binder, body *leanterm.Node, s *scope) value {
	if kind == "fun" {
		return e.function(binders, s, func(inner *scope) value { return e.eval(body, inner) })
	}
	var drawn indices
	for _, b := range binders {
		s = e.draw(b, s, &drawn)
	}
	var result value
	if kind == "|" || kind == "//" {
		result = e.position(body, s)
	} else {
		result = e.eval(body, s)
	}
	guard := formula.New(formula.And, drawn.guards...)
	switch {
	case kind == "∑":
		return e.summed(drawn.vars, guard, result)
	case kind == "|" || kind == "//":
		set := value{numbers: Naturals}
		if len(drawn.values) != 1 {
			return opaque(term(guard), result)
		}
		set.expr = formula.Bind(formula.Set, drawn.vars, formula.New(formula.And, guard, propositionOf(result)), drawn.values[0])
		if kind == "//" {
			set.sort, set.numbers = typeSort, e.typeOf(binders[0], s).numbers
		}
		return set
	case kind != "∀":
		unread := opaque(term(guard), e.settled(result, NotNumbers))
		unread.numbers = result.numbers
		return unread
	case result.sort == typeSort:
		result.indices = indices{
			slices.Concat(drawn.vars, result.indices.vars),
			slices.Concat(drawn.guards, result.indices.guards),
			slices.Concat(drawn.values, result.indices.values),
		}
		return result
	default:
		return term(e.quantified(formula.Forall, drawn.vars, guard, propositionOf(result)))
	}
}

func (e *evaluator) typeOf(b leanterm.Binder, s *scope) value {
	if b.Type == nil {
		return value{sort: universeSort, numbers: Naturals}
	}
	return e.position(b.Type, s)
}

// draw binds a name to a typical element of its type or its set.
func (e *evaluator) draw(b leanterm.Binder, s *scope, drawn *indices) *scope {
	source := e.typeOf(b, s)
	if b.Type != nil && source.sort != typeSort {
		drawn.guards = append(drawn.guards, propositionOf(source))
		return s.bind(b.Pattern, value{sort: proofSort})
	}
	relation := b.Relation
	switch {
	case b.Type == nil && relation == "∈":
		source, relation = e.position(b.Bound, s), ""
	case b.Type == nil && b.Pattern.Shape != leanterm.Named && e.universe != nil:
		source = *e.universe
	case len(source.indices.vars) > 0:
		source = opaque()
	}
	vars, guard, element := formula.Draw(source.reified())
	drawn.vars, drawn.guards, drawn.values = append(drawn.vars, vars...), append(drawn.guards, guard), append(drawn.values, element)
	bound := value{expr: element, numbers: source.numbers}
	inner := s.bind(b.Pattern, bound)
	if relation != "" {
		drawn.guards = append(drawn.guards, e.infixOn(&leanterm.Node{Text: relation}, bound, e.position(b.Bound, s)).reified())
	}
	if b.Filter != nil {
		drawn.guards = append(drawn.guards, propositionOf(e.position(b.Filter, inner)))
	}
	return inner
}

// function returns a function of the binders that are not implicit.
func (e *evaluator) function(binders []leanterm.Binder, s *scope, body func(*scope) value) value {
	if len(binders) == 0 {
		return body(s)
	}
	b := binders[0]
	if b.Implicit {
		return e.function(binders[1:], s.bind(b.Pattern, value{sort: sortOf(b)}), body)
	}
	f := value{}
	if typ := e.typeOf(b, s); typ.sort == typeSort {
		f.domain = &typ
	}
	file, namespace := e.file, e.namespace
	f.call = func(arg value) value {
		if arg.sort == paramsSort && sortOf(b) == varsSort { // p is a section variable
			return f
		}
		if f.domain != nil {
			arg = e.ascribe(arg, *f.domain)
		}
		defer e.enter(file, namespace)()
		return e.function(binders[1:], s.bind(b.Pattern, e.settled(arg, NotNumbers)), body)
	}
	return f
}

// enter reads names as they stand in another place, until leave is called.
func (e *evaluator) enter(file *file, namespace string) (leave func()) {
	outerFile, outerNamespace := e.file, e.namespace
	e.file, e.namespace = file, namespace
	return func() { e.file, e.namespace = outerFile, outerNamespace }
}

func (e *evaluator) summed(vars []*formula.Var, guard *formula.Expr, body value) value {
	body.expr, body.call, body.sealed = e.quantified(formula.Sum, vars, guard, body.reified()), nil, true
	body.sort = termSort
	return body
}

// quantified binds vars, and gives each one that has no type the range of the
// first place in which it is an index, as Lean would infer.
func (e *evaluator) quantified(op formula.Op, vars []*formula.Var, guard, body *formula.Expr) *formula.Expr {
	guards := []*formula.Expr{guard}
	for _, v := range vars {
		if v.Untyped {
			guards = append(guards, e.inferRange(v, formula.New(formula.And, guard, body)))
		}
	}
	return formula.Bind(op, vars, formula.New(formula.And, guards...), body)
}

func (e *evaluator) inferRange(v *formula.Var, within *formula.Expr) *formula.Expr {
	var found *formula.Expr
	within.Walk(func(entry *formula.Expr) bool {
		if found != nil || entry.Op != formula.Entry {
			return found == nil
		}
		declared := e.formulation.indices[entry.Symbol]
		at := slices.IndexFunc(entry.Args, func(arg *formula.Expr) bool { return arg.Var == v })
		if at < 0 || len(declared.vars) != len(declared.guards) || len(entry.Args) > len(declared.vars) {
			return true
		}
		given := formula.Substitution{}
		for i, arg := range entry.Args {
			given[declared.vars[i]] = arg
		}
		found = given.In(declared.guards[at])
		return false
	})
	if found == nil {
		return formula.New(formula.Typed, formula.New(formula.Opaque))
	}
	return found
}

// narrowed returns the elements of a set that pass a test.
func narrowed(set value, test func(element value) *formula.Expr) value {
	vars, guard, element := formula.Draw(set.reified())
	guard = formula.New(formula.And, guard, test(value{expr: element, numbers: Naturals}))
	return value{expr: formula.Bind(formula.Set, vars, guard, element), numbers: Naturals}
}

// product returns the pairs of two sets or of two types.
func product(left, right value) value {
	leftVars, leftGuard, x := formula.Draw(left.reified())
	rightVars, rightGuard, y := formula.Draw(right.reified())
	pairs := term(formula.Bind(formula.Set, slices.Concat(leftVars, rightVars), formula.New(formula.And, leftGuard, rightGuard), formula.New(formula.Tuple, x, y)))
	if left.sort == typeSort {
		pairs.sort = typeSort
	}
	return pairs
}
