package lift

import (
	"cmp"
	"slices"

	"flare/internal/model"
	"flare/milp"
)

// The libraries.
const (
	gurobipy = "gurobipy"
	pulp     = "pulp"
)

// open begins the model.
func (l *lifter) open(library string) handle {
	if l.library != "" || len(l.scope) > 0 || len(l.loops) > 0 {
		refuse("a second model, or one that is made in a loop or a branch")
	}
	l.library = library
	return handle{library}
}

// newVariable adds one variable for each pass through the scope. Its key ends
// with the given indices.
func (l *lifter) newVariable(kind model.Type, lower, upper model.Expr, key []*model.Index) scalar {
	outer := slices.DeleteFunc(l.scope.Bound(), func(index *model.Index) bool { return slices.Contains(key, index) })
	symbol := &model.Symbol{
		Pos: l.pos(), Kind: model.Variable, Name: cmp.Or(l.hint, "x"), Type: kind,
		Indices: append(outer, key...), Over: l.scope, Lower: lower, Upper: upper,
	}
	const why = "a repeated key would give another variable, or an error"
	loops := l.scope
	if last := len(loops) - 1; len(key) > 0 && l.library == gurobipy && loops[last].In != nil {
		// A repeat in a loop further out is no error if the loops within it make no pass.
		l.scope = loops[:last]
		l.require(model.Call(model.Distinct, loops[last].In), why)
		l.scope, loops = loops, loops[:last]
	}
	l.needDistinct(nil, loops, why)
	l.Symbols = append(l.Symbols, symbol)
	return scalar{expr: &model.Ref{Pos: l.pos(), Symbol: symbol, Subscripts: model.Exprs(symbol.Indices)}, role: variable}
}

// keys returns the one piece whose item is a key, made of just the piece's indices.
func (l *lifter) keys(dimension value) piece {
	s := l.items(dimension)
	if len(s.pieces) == 1 {
		parts, _ := keyParts(s.pieces[0].item)
		if _, isPlain := asIndices(parts, s.pieces[0].over); isPlain && len(parts) > 0 {
			return s.pieces[0]
		}
	}
	collection, types, ok := l.collection(s)
	if !ok {
		refuse("variables with such keys")
	}
	return over(aList, collection, types...).pieces[0]
}

// family returns a dict over the product of dimensions, each a count or a list
// of keys, as addVars makes it.
func (l *lifter) family(dimensions []value, add func(key []*model.Index) scalar) table {
	result, depth := table{selectable: true, distinct: true}, len(l.scope)
	var enter func(rest []value)
	enter = func(rest []value) {
		if len(rest) == 0 {
			result.piece = l.pieceSince(depth, add(result.key))
			return
		}
		dimension := rest[0]
		if s, ok := dimension.(scalar); ok {
			if s.is(model.Any) {
				refuse("an unknown as a count or as a list of keys")
			}
			dimension = over(aRange, l.span(model.Int(0), l.whole(s)), model.Integer)
		}
		l.loop([]piece{l.keys(dimension)}, func(item value) {
			parts, _ := keyParts(item)
			for _, part := range parts {
				if len(dimensions) > 1 && len(parts) == 1 && model.TypeOf(part) == model.Any {
					refuse("keys of unknown length among others")
				}
				index := part.(*model.Index)
				if _, isCount := rest[0].(scalar); isCount || index.Name == letter(0) {
					index.Name = letter(len(result.key))
				}
				result.key = append(result.key, index)
			}
			enter(rest[1:])
		})
	}
	if len(dimensions) == 0 {
		refuse("variables with no keys")
	}
	enter(dimensions)
	if depth == 0 {
		result.whole = result.item.(scalar).expr.(*model.Ref).Symbol
	}
	return result
}

// bound reads a bound that is open towards a sign. It is nil if there is none.
func (l *lifter) bound(v value, open infinity) model.Expr {
	if v == nil || v == none || v == value(open) {
		return nil
	}
	if s, ok := v.(scalar); ok && s.is(model.Any) {
		refuse("an unknown as a bound, where None is no bound")
	}
	return l.number(v).expr
}

func (l *lifter) addRow(row model.Row) {
	row.Pos, row.Over, row.Source = l.pos(), l.scope, l.numberOf(l.rowOf)
	l.Rows = append(l.Rows, row)
}

// addConstraint adds a relation, or a comparison in which no variable was left.
func (l *lifter) addConstraint(v value) {
	switch v := v.(type) {
	case relation:
		l.addRelation(v)
		return
	case scalar:
		if call, ok := v.expr.(*model.Apply); ok && len(call.Args) == 2 {
			sense, ok := senses[call.Op]
			if ok && model.TypeOf(call.Args[0]).IsNumber() && model.TypeOf(call.Args[1]).IsNumber() {
				l.addRow(model.Row{Left: call.Args[0], Sense: sense, Right: call.Args[1]})
				return
			}
		}
	}
	refuse("%s as a constraint", v.describe())
}

func (l *lifter) addRelation(r relation) {
	row := model.Row{Left: r.left.expr, Sense: r.sense, Right: r.right.expr}
	switch {
	case r.trigger != nil:
		row.Kind, row.Switch, row.On = model.Indicator, r.trigger, r.on
	case r.upper != nil:
		row.Sense = milp.GreaterEqual
		l.addRow(row)
		row.Sense, row.Right = milp.LessEqual, r.upper.expr
	}
	l.addRow(row)
}

func (l *lifter) needOnce(what string) {
	if len(l.scope) > 0 || len(l.loops) > 0 {
		refuse("setting %s in a loop or a branch", what)
	}
}

func (l *lifter) setObjective(v value) {
	l.needOnce("the objective")
	l.Objective = model.Objective{Pos: l.pos(), Value: l.linear(v).expr, Maximize: l.Objective.Maximize}
}

func (l *lifter) setSense(v value) {
	l.needOnce("the objective's sense")
	sense := l.number(v).expr
	if !isConstant(sense, 1) && !isConstant(sense, -1) {
		refuse("a sense that is not a constant")
	}
	l.Objective.Maximize = isConstant(sense, -1)
}

// addCost adds a term to the objective for each pass through the scope.
func (l *lifter) addCost(coefficient value, v scalar) {
	cost := l.number(coefficient).expr
	if isConstant(cost, 0) || l.Objective.Value == nil {
		return
	}
	if l.Objective.In == nil {
		l.Objective.Pos = l.pos()
	}
	scope, s := model.Substitution{}.Enter(l.scope)
	l.Objective.Value = l.plus(l.Objective.Value, l.summed(scope, s.Apply(l.apply(model.Mul, cost, v.expr))))
}

func (l *lifter) setObjectiveConstant(v value) {
	l.needOnce("the objective")
	if l.Objective.Value == nil || !isConstant(l.Objective.Value, 0) && !hasNoConstant(l.Objective.Value) {
		refuse("replacing the constant of this objective")
	}
	l.Objective.Value = l.plus(l.Objective.Value, l.number(v).expr)
}

// hasNoConstant reports whether every term of a linear expression has a variable.
func hasNoConstant(e model.Expr) bool {
	switch e := e.(type) {
	case *model.Ref:
		return e.Symbol.Kind == model.Variable
	case *model.Fold:
		return e.Op == model.Add && hasNoConstant(e.Body)
	case *model.Apply:
		switch e.Op {
		case model.Add, model.Sub:
			return hasNoConstant(e.Args[0]) && hasNoConstant(e.Args[1])
		case model.Mul, model.Div, model.Neg:
			return slices.ContainsFunc(e.Args, hasNoConstant)
		}
	}
	return false
}

// attribute is a bound or the type of a family of variables.
type attribute struct {
	variable *model.Symbol
	name     string
}

// setBound states "x.lb = …" or "x.ub = …" as a row. Setting a bound replaces the
// one before, so that is sound only if it tightens the declared bound, and if
// no variable is given two different values.
func (l *lifter) setBound(x *model.Ref, sense milp.Sense, v value) {
	declared, tighter := x.Symbol.Lower, model.Ge
	if sense == milp.LessEqual {
		declared, tighter = x.Symbol.Upper, model.Le
	}
	to := l.bound(v, 0)
	if to == nil {
		refuse("taking a bound away")
	}
	for _, index := range model.Free(to) {
		if !slices.Contains(x.Subscripts, model.Expr(index)) {
			refuse("a bound that depends on more than the variable's key")
		}
	}
	l.setOnce(attribute{x.Symbol, sense.String()}, to)
	if declared != nil {
		test := l.apply(tighter, to, model.Bind(x.Symbol.Indices, x.Subscripts).Apply(declared))
		if holds, known := decided(test); known && !holds {
			refuse("loosening a bound")
		}
		l.presume(test, "a bound that is set replaces the declared one, so it must be tighter")
	}
	l.addRow(model.Row{Left: x, Sense: sense, Right: to, Bound: true})
}

// setOnce refuses a second setting of an attribute, unless to the same constant.
func (l *lifter) setOnce(which attribute, to model.Expr) {
	if earlier := l.setters[which]; earlier != nil && (len(model.Free(to)) > 0 || !model.Equal(earlier, to)) {
		refuse("setting an attribute of %s to two different values", which.variable.Name)
	}
	put(l, l.setters, which, to)
}

// setType states a change to a narrower type as rows.
func (l *lifter) setType(x *model.Ref, to model.Type) {
	if to < x.Symbol.Type {
		refuse("widening the type of a variable")
	}
	l.setOnce(attribute{x.Symbol, "type"}, model.Int(int64(to)))
	if to == x.Symbol.Type {
		return
	}
	l.addRow(model.Row{Kind: model.Integral, Left: x})
	if to == model.Binary {
		l.addRow(model.Row{Left: x, Sense: milp.GreaterEqual, Right: model.Int(0), Bound: true})
		l.addRow(model.Row{Left: x, Sense: milp.LessEqual, Right: model.Int(1), Bound: true})
	}
}

func (l *lifter) setAttribute(owner value, name string, v value) {
	x, isVariable := variableOf(owner)
	switch {
	case owner == settings:
	case owner == handle{gurobipy}:
		l.setModelField(name, v)
	case owner == handle{pulp}:
		l.setProblemField(name, v)
	case isVariable && l.library == gurobipy:
		l.setVarField(x, name, v)
	case isVariable && l.library == pulp:
		l.setLpVariableField(x, name, v)
	default:
		refuse("setting the attribute %s", name)
	}
}

func variableOf(v value) (*model.Ref, bool) {
	if s, ok := v.(scalar); ok && s.role == variable {
		ref, ok := s.expr.(*model.Ref)
		return ref, ok
	}
	return nil, false
}

// linearSum is a library's sum, which is a linear expression even if it has no term.
func linearSum(total scalar) scalar { return scalar{expr: total.expr, role: expression} }
