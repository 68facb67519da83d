package leanread

import (
	"slices"

	"flare/verify/audit/formula"
)

// library returns what a name of Lean's or Mathlib's means.
func (e *evaluator) library(name string) value {
	if typ, ok := e.libraryType(name); ok {
		return typ
	}
	switch name {
	case "True":
		return term(formula.True())
	case "False":
		return term(formula.New(formula.Or))
	case "true":
		return term(formula.Int(1))
	case "false":
		return term(formula.Int(0))
	case "univ":
		return value{sort: universeSort, numbers: Naturals}
	case "NeZero":
		return curried(1, func(args []value) value { return term(formula.New(formula.LT, formula.Int(0), args[0].reified())) })
	case "id", "decide", "Fact", "last", "mk", "cast", "castLE":
		return value{call: e.identity}
	case "toNat", "val", "succ", "castSucc", "card":
		return value{call: func(v value) value { return e.field(v, name) }}
	case "max", "min":
		return curried(2, func(args []value) value {
			result := e.joined(formula.Call(name, args[0].reified(), args[1].reified()), args...)
			result.sealed = true
			return result
		})
	case "abs", "floor", "ceil":
		return value{call: func(v value) value {
			return e.prefix(bracketOf[name], v)
		}}
	case "sum":
		return curried(2, func(args []value) value { return e.sum(args[0], args[1]) })
	case "filter":
		return curried(2, func(args []value) value { return e.filter(args[1], args[0]) })
	case "range":
		return value{call: func(v value) value { return interval("Ico", formula.Int(0), v.reified()) }}
	case "Iio", "Iic":
		return value{call: func(v value) value { return interval("Ic"+name[2:], formula.Int(0), v.reified()) }}
	case "Icc", "Ico", "Ioc", "Ioo":
		return curried(2, func(args []value) value { return interval(name, args[0].reified(), args[1].reified()) })
	default:
		return opaque()
	}
}

// identity passes over proofs, and returns the first argument that is not one.
func (e *evaluator) identity(arg value) value {
	if arg.sort == proofSort {
		return value{call: e.identity}
	}
	return arg
}

// interval returns one of Icc, Ico, Ioc and Ioo, whose ends are closed or open.
func interval(name string, low, high *formula.Expr) value {
	end := map[byte]formula.Op{'c': formula.LE, 'o': formula.LT}
	return value{numbers: Naturals, expr: setOf(func(x *formula.Expr) *formula.Expr {
		return formula.New(formula.And, formula.New(end[name[1]], low, x), formula.New(end[name[2]], x, high))
	})}
}

var bracketOf = map[string]string{"abs": "|", "floor": "⌊", "ceil": "⌈"}

func setOf(test func(*formula.Expr) *formula.Expr) *formula.Expr {
	v := formula.NewVar()
	return formula.Bind(formula.Set, []*formula.Var{v}, test(v.Expr()), v.Expr())
}

// numberType returns the type of the numbers that pass a test.
func numberType(numbers Numbers, test func(*formula.Expr) *formula.Expr) value {
	return value{sort: typeSort, numbers: numbers, expr: setOf(func(x *formula.Expr) *formula.Expr {
		return formula.New(formula.Typed, test(x))
	})}
}

func (e *evaluator) libraryType(name string) (value, bool) {
	anything := func(*formula.Expr) *formula.Expr { return formula.True() }
	from := func(low int64) func(*formula.Expr) *formula.Expr {
		return func(x *formula.Expr) *formula.Expr { return formula.New(formula.LE, formula.Int(low), x) }
	}
	var typ value
	switch name {
	case "ℚ", "Rat":
		typ = numberType(Rationals, anything)
	case "ℝ", "Real":
		typ = numberType(Reals, anything)
	case "NNReal":
		typ = numberType(Reals, from(0))
	case "ℤ", "Int":
		typ = numberType(Integers, anything)
	case "ℕ", "Nat":
		typ = numberType(Naturals, from(0))
	case "PNat":
		typ = numberType(Naturals, from(1))
	case "Bool", "Prop":
		typ = numberType(Naturals, formula.ZeroOrOne)
	case "Fin":
		typ.call = func(size value) value {
			if n := size.reified(); n.Op == formula.Opaque && len(n.Args) == 0 { // an implicit argument
				return value{sort: typeSort, numbers: Naturals, expr: value{sort: universeSort}.reified()}
			}
			return numberType(Naturals, func(x *formula.Expr) *formula.Expr {
				return formula.New(formula.And, from(0)(x), formula.New(formula.LT, x, size.reified()))
			})
		}
	case "Finset", "Set", "List", "Multiset", "Array", "Option":
		typ.call = func(element value) value { return value{sort: typeSort, element: &element} }
	case "Matrix":
		typ = curried(3, matrix)
	case "Type", "Unit", "String":
	default:
		return value{}, false
	}
	typ.sort = typeSort
	return typ, true
}

func matrix(args []value) value {
	typ := args[2]
	for _, dimension := range slices.Backward(args[:2]) {
		vars, guard, element := formula.Draw(dimension.reified())
		typ.indices = indices{append(vars, typ.indices.vars...), slices.Insert(typ.indices.guards, 0, guard), slices.Insert(typ.indices.values, 0, element)}
	}
	return typ
}
