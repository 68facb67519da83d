package pyread

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/verify/audit/formula"
)

func (r *reader) call(c *syntax.Call) *formula.Expr {
	switch f := c.Func.(type) {
	case *syntax.Name:
		if _, defined := r.names[f.Name]; !defined {
			return r.builtin(f.Name, c)
		}
	case *syntax.Attribute:
		return r.method(f, c)
	}
	return formula.Apply(r.expression(c.Func), r.expressions(c.Args)...)
}

func (r *reader) method(f *syntax.Attribute, c *syntax.Call) *formula.Expr {
	if owner, ok := f.X.(*syntax.Name); ok {
		if _, defined := r.names[owner.Name]; !defined {
			return r.builtin(f.Name, c) // of the model or of a module
		}
	}
	owner := r.expression(f.X)
	if f.Name == "sum" && owner.Op == formula.Entry && len(c.Args) > 0 {
		return r.wildcardSum(owner, c.Args)
	}
	value := opaque(r.expressions(c.Args)...)
	if isMutation(f.Name) {
		r.change(f.X, value)
	}
	return opaque(owner, value)
}

func isMutation(method string) bool {
	return strings.HasPrefix(method, "add") ||
		slices.Contains([]string{"append", "extend", "insert", "update", "remove", "discard", "pop", "sort", "reverse", "setdefault"}, method)
}

// wildcardSum reads x.sum(i, "*").
func (r *reader) wildcardSum(x *formula.Expr, pattern []syntax.Expr) *formula.Expr {
	var vars []*formula.Var
	for _, item := range pattern {
		if text, ok := item.(*syntax.String); ok && text.Text == "*" {
			vars = append(vars, formula.NewVar())
			x = formula.Apply(x, vars[len(vars)-1].Expr())
		} else {
			x = formula.Apply(x, r.expression(item))
		}
	}
	return formula.Bind(formula.Sum, vars, formula.True(), x)
}

func (r *reader) builtin(name string, c *syntax.Call) *formula.Expr {
	args := r.expressions(c.Args)
	if len(args) == 0 {
		return opaque()
	}
	first := args[0]
	switch {
	case name == "addConstr" || (name == "addLConstr" && len(args) == 1):
		r.state(first)
	case name == "addConstrs":
		r.state(every(first))
	case name == "addRange" && len(args) >= 3:
		r.state(formula.New(formula.And, formula.New(formula.LE, args[1], first), formula.New(formula.LE, first, args[2])))
	case name == "addLConstr" || name == "addSOS" || strings.HasPrefix(name, "addGenConstr"):
		r.state(opaque(args...))
	case name == "setObjective":
		r.setObjective(args, c.Keywords)
	case name == "all":
		return every(first)
	case (name == "sum" || name == "quicksum") && len(args) == 1:
		return formula.Total(first)
	case name == "len":
		return formula.Count(first)
	case name == "range":
		return r.subscript(rangeOf(args))
	case name == "enumerate" && first.Op == formula.Entry:
		v := formula.NewVar()
		return formula.Bind(formula.Set, []*formula.Var{v}, formula.True(), formula.New(formula.Tuple, v.Expr(), formula.Apply(first, v.Expr())))
	case name == "list" || name == "tuple" || name == "float" || name == "tuplelist":
		return first
	case name == "abs" || name == "floor" || name == "ceil" || ((name == "max" || name == "min") && len(args) > 1):
		return formula.Call(name, args...)
	}
	for _, keyword := range c.Keywords {
		args = append(args, r.expression(keyword.Value))
	}
	return opaque(args...)
}

func (r *reader) setObjective(args []*formula.Expr, keywords []syntax.Keyword) {
	for _, keyword := range keywords {
		if keyword.Name == "sense" {
			args = append(args, r.expression(keyword.Value))
		}
	}
	r.reading.Objective = args[0]
	if len(args) > 1 {
		r.reading.Maximize = args[1].Name == "MAXIMIZE" || args[1].Op == formula.Mul // which is -1
	}
}

func every(set *formula.Expr) *formula.Expr {
	vars, guard, element := formula.Draw(set)
	return formula.Bind(formula.Forall, vars, guard, truth(element))
}

func rangeOf(args []*formula.Expr) *formula.Expr {
	switch {
	case len(args) == 1:
		return formula.Range(formula.Int(0), args[0])
	case len(args) == 2 || isOne(args[2]):
		return formula.Range(args[0], args[1])
	default:
		return opaque(args...)
	}
}
