package pyread

import (
	"maps"
	"math/big"
	"slices"

	"flare/dataset/snippet/syntax"
	"flare/verify/audit/formula"
)

func opaque(parts ...*formula.Expr) *formula.Expr { return formula.New(formula.Opaque, parts...) }

func (r *reader) name(name string) *formula.Expr {
	bound, known := r.names[name]
	switch {
	case known:
		if bound == r.scope.names[name] && !slices.Contains(r.reading.Names, name) {
			r.reading.Names = append(r.reading.Names, name)
		}
		return bound.value
	case name == "True":
		return formula.Int(1)
	case name == "False":
		return formula.Int(0)
	default:
		return opaque()
	}
}

func (r *reader) expressions(items []syntax.Expr) []*formula.Expr {
	values := make([]*formula.Expr, len(items))
	for i, item := range items {
		values[i] = r.expression(item)
	}
	return values
}

func (r *reader) expression(expr syntax.Expr) *formula.Expr {
	switch e := expr.(type) {
	case *syntax.Name:
		return r.name(e.Name)
	case *syntax.Number:
		return formula.Numeral(e.Text)
	case *syntax.Unary:
		return r.unary(e)
	case *syntax.Binary:
		return r.binary(e)
	case *syntax.Compare:
		return r.compare(e)
	case *syntax.Conditional:
		return formula.Choose(r.condition(e.Test), r.expression(e.Then), r.expression(e.Else))
	case *syntax.Display:
		if len(e.Items) == 0 || e.Kind == syntax.Dict {
			return opaque(r.expressions(e.Items)...)
		}
		return formula.New(formula.Tuple, r.expressions(e.Items)...)
	case *syntax.Comprehension:
		return r.comprehension(e)
	case *syntax.Index:
		if _, sliced := e.Index.(*syntax.Slice); sliced {
			return opaque(r.expression(e.X))
		}
		return formula.Apply(r.expression(e.X), r.subscript(r.expression(e.Index)))
	case *syntax.Attribute:
		if owner := r.expression(e.X); owner.Op != formula.Opaque || len(owner.Args) > 0 {
			return opaque(owner)
		}
		return formula.Unread(e.Name)
	case *syntax.Call:
		return r.call(e)
	case *syntax.Function:
		return r.function(e)
	case *syntax.Pair:
		return opaque(r.expression(e.Key), r.expression(e.Value))
	case *syntax.Star:
		return opaque(r.expression(e.X))
	case *syntax.Walrus:
		value := r.expression(e.Value)
		r.bind(e.Name, value)
		return value
	default:
		return opaque()
	}
}

// condition reads an expression for its truth.
func (r *reader) condition(expr syntax.Expr) *formula.Expr { return truth(r.expression(expr)) }

func truth(value *formula.Expr) *formula.Expr {
	switch {
	case value.Op == formula.Entry || value.Op == formula.Bound:
		return formula.New(formula.NE, value, formula.Int(0))
	case value.IsProposition():
		return value
	default:
		return opaque(value)
	}
}

func (r *reader) unary(e *syntax.Unary) *formula.Expr {
	switch x := r.expression(e.X); e.Op {
	case "-":
		return formula.Neg(x)
	case "+":
		return x
	case "not":
		return formula.Negate(truth(x))
	default:
		return opaque(x)
	}
}

func (r *reader) binary(e *syntax.Binary) *formula.Expr {
	x, y := r.expression(e.X), r.expression(e.Y)
	switch e.Op {
	case "+":
		return formula.New(formula.Add, x, y)
	case "-":
		return formula.Minus(x, y)
	case "*":
		return formula.New(formula.Mul, x, y)
	case "/":
		return formula.Divide(x, y)
	case "//":
		return formula.Call("floor", formula.Divide(x, y))
	case "%":
		return formula.Call("mod", x, y)
	case "**":
		return formula.Power(x, y)
	case "and":
		return formula.New(formula.And, truth(x), truth(y))
	case "or":
		return formula.New(formula.Or, truth(x), truth(y))
	case ">>": // Gurobi's indicator constraint
		return formula.Implies(x, y)
	default:
		return opaque(x, y)
	}
}

func (r *reader) compare(e *syntax.Compare) *formula.Expr {
	operands := r.expressions(e.Operands)
	links := make([]*formula.Expr, len(e.Ops))
	for i, op := range e.Ops {
		links[i] = link(op, operands[i], operands[i+1])
	}
	if len(links) == 1 {
		return links[0]
	}
	return formula.New(formula.And, links...)
}

func link(op string, x, y *formula.Expr) *formula.Expr {
	if op == "in" {
		return formula.Member(x, y)
	}
	if op == "not in" {
		return formula.Negate(formula.Member(x, y))
	}
	if x.Op == formula.Set || y.Op == formula.Set {
		return opaque(x, y)
	}
	return formula.Relation(op, x, y)
}

func (r *reader) comprehension(e *syntax.Comprehension) *formula.Expr {
	outer := r.names
	r.names = maps.Clone(outer)
	defer func() { r.names = outer }()
	var vars []*formula.Var
	var guards []*formula.Expr
	for _, clause := range e.Clauses {
		drawn, guard, element := formula.Draw(r.expression(clause.Source))
		vars, guards = append(vars, drawn...), append(guards, guard)
		r.bind(clause.Target, element)
		for _, test := range clause.Tests {
			guards = append(guards, r.condition(test))
		}
	}
	guard := formula.New(formula.And, guards...)
	entry, isDict := e.Item.(*syntax.Pair)
	if !isDict {
		return formula.Bind(formula.Set, vars, guard, r.expression(e.Item))
	}
	key, value := r.expression(entry.Key), r.expression(entry.Value)
	if formula.Spells(key, vars) {
		return formula.Bind(formula.Lambda, vars, guard, value)
	}
	return opaque(guard, key, value)
}

// function reads a def or a lambda. Only one that is a single return has a value
// that can be written out.
func (r *reader) function(f *syntax.Function) *formula.Expr {
	inner := &reader{scope: r.scope, names: maps.Clone(r.names), reading: r.reading}
	defer func() { r.reading.Names = inner.reading.Names }()
	vars := make([]*formula.Var, len(f.Params))
	for i, param := range f.Params {
		vars[i] = formula.NewVar()
		inner.names[param.Name] = binding{value: vars[i].Expr()}
	}
	if len(f.Body) == 1 {
		if jump, ok := f.Body[0].(*syntax.Jump); ok && jump.Value != nil {
			value := inner.expression(jump.Value)
			for _, v := range slices.Backward(vars) {
				value = formula.Bind(formula.Lambda, []*formula.Var{v}, formula.True(), value)
			}
			return value
		}
	}
	inner.statements(f.Body)
	parts := slices.Concat(inner.results, inner.stated)
	for _, name := range inner.reading.Names {
		parts = append(parts, r.scope.names[name].value)
	}
	return opaque(parts...)
}

func isOne(e *formula.Expr) bool {
	return e.Op == formula.Number && e.Number.Cmp(big.NewRat(1, 1)) == 0
}
