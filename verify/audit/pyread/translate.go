package pyread

import (
	"maps"
	"slices"

	"flare/internal/model"
	"flare/milp"
	"flare/verify/audit/formula"
)

// indices holds what each index of the model stands for.
type indices map[*model.Index]*formula.Expr

func opaque(parts ...*formula.Expr) *formula.Expr { return formula.New(formula.Opaque, parts...) }

func (s *Scope) opaqueCode(code *model.Code) *formula.Expr {
	var parts []*formula.Expr
	for _, symbol := range code.Symbols() {
		parts = append(parts, s.value(symbol))
	}
	return opaque(parts...)
}

// value returns a symbol without its subscripts. Definitions are written out, since
// the Lean need not have the same ones.
func (s *Scope) value(symbol *model.Symbol) *formula.Expr {
	if value := s.values[symbol]; value != nil {
		return value
	}
	value := opaque()
	switch symbol.Kind {
	case model.Definition:
		at := indices{}
		for _, index := range symbol.Indices {
			at[index] = formula.NewVar().Expr()
		}
		value = s.expr(symbol.Value, at)
		for _, index := range slices.Backward(symbol.Indices) {
			value = formula.Bind(formula.Lambda, []*formula.Var{at[index].Var}, formula.True(), value)
		}
	case model.Unknown:
		value = s.opaqueCode(symbol.Code)
	case model.Parameter, model.Variable: // one that a row has made for itself
	}
	s.values[symbol] = value
	return value
}

// whole is value, for a symbol whose subscripts are taken as positions. Those of a
// list that is made over range(1, n) are not.
func (s *Scope) whole(symbol *model.Symbol) *formula.Expr {
	for _, clause := range symbol.Over {
		ends, isRange := model.Is(clause.In, model.Range)
		if symbol.Kind == model.Definition && (!isRange || !model.Equal(ends[0], model.Int(0))) {
			return opaque(s.value(symbol))
		}
	}
	return s.value(symbol)
}

// bind returns a binder over the passes through a scope.
func (s *Scope) bind(op formula.Op, over model.Scope, outer indices, body func(indices) *formula.Expr) *formula.Expr {
	at := indices{}
	maps.Copy(at, outer)
	var vars []*formula.Var
	var guards []*formula.Expr
	for _, clause := range over {
		if clause.Test != nil {
			guards = append(guards, s.test(clause.Test, at))
			continue
		}
		drawn, guard, item := formula.Draw(s.expr(clause.In, at))
		vars, guards = append(vars, drawn...), append(guards, guard)
		for i, index := range clause.Indices {
			at[index] = item
			if len(clause.Indices) > 1 {
				at[index] = formula.Apply(item, formula.Int(int64(i)))
			}
		}
	}
	return formula.Bind(op, vars, formula.New(formula.And, guards...), body(at))
}

func (s *Scope) forAll(over model.Scope, body func(indices) *formula.Expr) *formula.Expr {
	if len(over) == 0 {
		return body(nil)
	}
	return s.bind(formula.Forall, over, nil, body)
}

var relations = map[milp.Sense]string{milp.LessEqual: "<=", milp.GreaterEqual: ">=", milp.Equal: "=="}

func (s *Scope) row(row model.Row, at indices) *formula.Expr {
	if row.Kind == model.Integral {
		return opaque(s.expr(row.Left, at))
	}
	relation := formula.Relation(relations[row.Sense], s.expr(row.Left, at), s.expr(row.Right, at))
	if row.Kind != model.Indicator {
		return relation
	}
	state := formula.Int(0)
	if row.On {
		state = formula.Int(1)
	}
	return formula.Implies(formula.New(formula.EQ, s.expr(row.Switch, at), state), relation)
}

func (s *Scope) test(e model.Expr, at indices) *formula.Expr {
	test := s.expr(e, at)
	if !test.IsProposition() {
		return opaque(test)
	}
	return test
}

func (s *Scope) all(exprs []model.Expr, at indices, read func(model.Expr, indices) *formula.Expr) []*formula.Expr {
	values := make([]*formula.Expr, len(exprs))
	for i, e := range exprs {
		values[i] = read(e, at)
	}
	return values
}

func (s *Scope) subscript(e model.Expr, at indices) *formula.Expr {
	index := s.expr(e, at)
	for _, symbol := range index.Symbols() {
		s.subscripts[symbol] = true
	}
	return index
}

func (s *Scope) expr(e model.Expr, at indices) *formula.Expr {
	switch e := e.(type) {
	case *model.Number:
		return formula.Numeral(e.Value.String())
	case *model.Index:
		return at[e]
	case *model.Ref:
		return formula.Apply(s.value(e.Symbol), s.all(e.Subscripts, at, s.subscript)...)
	case *model.Fold:
		return s.fold(e, at)
	case *model.Apply:
		return s.apply(e, at)
	}
	return opaque()
}

func (s *Scope) fold(e *model.Fold, at indices) *formula.Expr {
	body := func(at indices) *formula.Expr { return s.expr(e.Body, at) }
	switch e.Op {
	case model.Add:
		return s.bind(formula.Sum, e.Over, at, body)
	case model.And:
		return s.bind(formula.Forall, e.Over, at, func(at indices) *formula.Expr { return s.test(e.Body, at) })
	case model.List:
		return s.bind(formula.Set, e.Over, at, body)
	default:
		return opaque(s.bind(formula.Set, e.Over, at, body))
	}
}

func (s *Scope) apply(e *model.Apply, at indices) *formula.Expr {
	switch e.Op {
	case model.And:
		return formula.New(formula.And, s.all(e.Args, at, s.test)...)
	case model.Or:
		return formula.New(formula.Or, s.all(e.Args, at, s.test)...)
	case model.Not:
		return formula.Negate(s.test(e.Args[0], at))
	case model.If:
		return formula.Choose(s.test(e.Args[0], at), s.expr(e.Args[1], at), s.expr(e.Args[2], at))
	case model.Range:
		return formula.Range(s.subscript(e.Args[0], at), s.subscript(e.Args[1], at))
	default:
		return combine(e.Op, s.all(e.Args, at, s.expr))
	}
}

func combine(op model.Op, args []*formula.Expr) *formula.Expr {
	switch op {
	case model.Add:
		return formula.New(formula.Add, args...)
	case model.Sub:
		return formula.Minus(args[0], args[1])
	case model.Neg:
		return formula.Neg(args[0])
	case model.Mul:
		return formula.New(formula.Mul, args...)
	case model.Div:
		return formula.Divide(args[0], args[1])
	case model.FloorDiv:
		return formula.Call("floor", formula.Divide(args[0], args[1]))
	case model.Mod:
		return formula.Call("mod", args...)
	case model.Pow:
		return formula.Power(args[0], args[1])
	case model.Abs, model.Floor, model.Ceil, model.Min, model.Max:
		return formula.Call(string(op), args...)
	case model.Eq, model.Ne, model.Lt, model.Le, model.Gt, model.Ge:
		return formula.Relation(string(op), args[0], args[1])
	case model.In:
		return formula.Member(args[0], args[1])
	case model.Len:
		return formula.Count(args[0])
	case model.Tuple, model.List:
		return formula.New(formula.Tuple, args...)
	default:
		return opaque(args...)
	}
}
