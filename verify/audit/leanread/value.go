package leanread

import (
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// Numbers is the kind of number that a term or a type has. The wider come later.
type Numbers uint8

// The kinds of number.
const (
	NotNumbers Numbers = iota // or not known, as of a numeral
	Naturals                  // Fin and Bool too
	Integers
	Rationals
	Reals

	// coerced is of ↑x, which takes the type of what is around it.
	coerced
)

// sort is what kind of thing a value is.
type sort uint8

const (
	termSort sort = iota
	typeSort
	proofSort
	paramsSort // the p of p.n
	varsSort
	universeSort // univ, whose type the context gives
)

// value is what a term evaluates to.
type value struct {
	sort sort
	expr *formula.Expr // of a type, the set of its values

	// numbers is of the result if it is a function, and of the elements if it is
	// a set or a type.
	numbers Numbers

	// call is set for a function that can be written out, and domain if the type
	// of its argument is given.
	call   func(value) value
	domain *value

	indices indices // of a function type
	element *value  // the T of the type Finset T

	// pending are the subtractions and divisions whose type the context will
	// settle. Those of a sealed value do not take the type of its neighbours.
	pending []*leanterm.Node
	sealed  bool
}

// indices is the arguments of a function type.
type indices struct {
	vars   []*formula.Var
	guards []*formula.Expr
	values []*formula.Expr
}

func term(expr *formula.Expr) value { return value{expr: expr} }

func opaque(parts ...value) value {
	exprs := make([]*formula.Expr, len(parts))
	for i, part := range parts {
		exprs[i] = part.reified()
	}
	return term(formula.New(formula.Opaque, exprs...))
}

// reified returns the value as an expression.
func (v value) reified() *formula.Expr {
	switch {
	case v.call != nil:
		name := formula.NewVar()
		return formula.Bind(formula.Lambda, []*formula.Var{name}, formula.True(), v.call(term(name.Expr())).reified())
	case v.sort == universeSort:
		name := formula.NewVar()
		name.Untyped = true
		return formula.Bind(formula.Set, []*formula.Var{name}, formula.True(), name.Expr())
	case v.expr == nil:
		return formula.New(formula.Opaque)
	default:
		return v.expr
	}
}

// curried returns a function of count arguments.
func curried(count int, body func(args []value) value, given ...value) value {
	if len(given) == count {
		return body(given)
	}
	return value{call: func(arg value) value {
		return curried(count, body, append(given[:len(given):len(given)], arg)...)
	}}
}

// scope is the names that are bound around a term, innermost first.
type scope struct {
	name  string
	value value
	outer *scope
}

func (s *scope) with(name string, v value) *scope { return &scope{name, v, s} }

func (s *scope) find(name string) (value, bool) {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.value, true
		}
	}
	return value{}, false
}

// bind gives the names of a pattern their parts of a value.
func (s *scope) bind(pattern *leanterm.Node, v value) *scope {
	switch {
	case pattern.Shape == leanterm.Named:
		return s.with(pattern.Text, v)
	case pattern.Shape == leanterm.Packed && len(pattern.Parts) == 2 && v.reified().Op != formula.Tuple:
		return s.bind(pattern.Parts[0], v).bind(pattern.Parts[1], value{sort: proofSort})
	}
	rest := v.reified()
	for i, part := range pattern.Parts {
		item := rest
		if i < len(pattern.Parts)-1 {
			item, rest = formula.Apply(rest, formula.Int(0)), formula.Apply(rest, formula.Int(1))
		}
		s = s.bind(part, value{expr: item, numbers: v.numbers})
	}
	return s
}

// pairUp nests items to the right, as Lean's tuples are.
func pairUp(items []value) value {
	if len(items) == 1 {
		return items[0]
	}
	return term(formula.New(formula.Tuple, items[0].reified(), pairUp(items[1:]).reified()))
}
