package lift

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
	"flare/milp"
)

const lpVariableArguments = " lowBound? upBound? cat?"

func (l *lifter) callPulp(callee builtin, args arguments) value {
	name, ok := strings.CutPrefix(string(callee), pulp+".")
	if !ok {
		return nil
	}
	switch name {
	case "LpProblem":
		problem := l.open(pulp)
		if sense := args.bind("name? sense?")[1]; sense != nil {
			l.setSense(sense)
		}
		return problem
	case "LpVariable":
		return l.lpVariables("", args)
	case "LpVariable.dicts", "LpVariable.dict", "LpVariable.matrix":
		return l.lpVariables(callee.short(), args)
	case "lpSum":
		return l.lpSum(args.bind("vector")[0])
	case "lpDot":
		a := args.bind("v1 v2")
		if _, isList := l.settled(a[1]).(sequence); isList {
			return l.terms(a[0], a[1])
		}
	case "makeDict":
		a := args.bind("headers array default?")
		headers, ok := l.settled(a[0]).(sequence)
		if ok && len(headers.pieces) > 0 {
			return l.makeDict(l.unpack(headers, len(headers.pieces)), a[1], a[2] != nil && a[2] != none)
		}
	case "splitDict":
		if t, ok := l.settled(args.bind("data")[0]).(table); ok && t.item != nil {
			return l.splitDict(t)
		}
	case "LpAffineExpression":
		args.bind("")
		return linearSum(integer(0))
	}
	isSolver := strings.HasSuffix(name, "_CMD") || slices.Contains([]string{"getSolver", "CPLEX", "GLPK", "GUROBI", "HiGHS", "SCIP"}, name)
	// The argument mip, which may be given by its position, can drop integrality.
	if isSolver && args.named["mip"] == nil && args.named["**"] == nil && (len(args.positional) == 0 || name == "getSolver" && len(args.positional) == 1) {
		return settings
	}
	return nil
}

// makeDict turns nested lists into nested dicts, with a list of keys for each level.
func (l *lifter) makeDict(headers []value, array value, hasDefault bool) value {
	if len(headers) == 0 {
		return l.number(array)
	}
	keys, rows := l.items(headers[0]), l.positions(array)
	l.needNoRepeats(keys, "a repeated key takes its last row")
	l.presume(l.apply(model.Le, l.positions(keys).size, rows.size), "makeDict needs a row for each key")
	each := l.keys(keys)
	scope, s := model.Substitution{}.Enter(each.over)
	key := l.substitute(each.item, s)
	parts, _ := keyParts(key)
	t := table{piece: piece{over: scope}, distinct: true, hasDefault: hasDefault}
	t.key, _ = asIndices(parts, scope)

	// The row at any position, in which the key's own position then takes that one's place.
	position := &model.Index{Pos: l.pos(), Name: letter(0), Type: model.Integer}
	l.within(model.Scope{model.For(l.span(model.Int(0), l.positions(keys).size), position)}, func() {
		t.item = l.makeDict(headers[1:], rows.at(position), hasDefault)
	})
	t.item = mapCells(t.item, func(cell model.Expr) model.Expr {
		return l.atPositionOf(keys, key, func(at model.Expr) model.Expr { return model.Substitution{position: at}.Apply(cell) })
	})
	return t
}

// mapCells applies f to the numbers within nested dicts.
func mapCells(v value, f func(model.Expr) model.Expr) value {
	if t, ok := v.(table); ok {
		t.item = mapCells(t.item, f)
		return t
	}
	cell := v.(scalar)
	cell.expr = f(cell.expr)
	return cell
}

// splitDict turns a dict of rows into a dict for each column.
func (l *lifter) splitDict(t table) value {
	row := l.positions(t.item)
	if slices.ContainsFunc(model.Free(row.size), func(index *model.Index) bool { return slices.Contains(t.key, index) }) {
		refuse("splitDict of rows that may differ in length")
	}
	l.require(l.isNonempty(l.items(t).pieces), "splitDict needs an entry")
	split := l.byPosition(row.size, func(at model.Expr) value {
		return table{piece: piece{over: t.over, item: row.at(at)}, key: t.key, distinct: true}
	})
	return sequence{kind: aTuple, pieces: split.pieces}
}

// lpSum also goes into lists within lists, and into the values of dicts.
func (l *lifter) lpSum(v value) scalar {
	switch items := l.settled(v).(type) {
	case scalar:
		if items.loose {
			refuse("lpSum of an unknown")
		}
		return linearSum(l.linear(items))
	case table:
		v = l.entries(items, func(_, item value) value { return item })
	}
	return linearSum(l.sum(sequence{pieces: l.mapped(v, func(item value) value { return l.lpSum(item) })}))
}

func (l *lifter) callProblem(name string, args arguments) value {
	switch name {
	case "add_variable":
		return l.lpVariables("", args)
	case "add_variable_dicts", "add_variable_dict", "add_variable_matrix":
		return l.lpVariables(strings.TrimPrefix(name, "add_variable_"), args)
	case "addConstraint", "add":
		r, ok := args.bind("constraint name?")[0].(relation)
		if !ok {
			return nil
		}
		l.addRelation(r)
	case "setObjective":
		l.setObjective(args.bind("obj")[0])
	case "writeLP", "writeMPS":
	default:
		return nil
	}
	return none
}

// addToProblem reads "problem += v".
func (l *lifter) addToProblem(v value) {
	if named, ok := v.(sequence); ok && named.kind == aTuple {
		v = l.unpack(named, 2)[0]
	}
	if s, ok := v.(scalar); ok && s.is(model.Bool) {
		l.require(s.expr, "PuLP takes no comparison that is false and has no variable")
	} else if ok {
		l.setObjective(s)
	} else {
		l.addConstraint(v)
	}
}

// lpVariables makes one variable, or those of "dicts", "dict" or "matrix".
func (l *lifter) lpVariables(form string, args arguments) value {
	if l.library == gurobipy {
		refuse("a variable of another library")
	}
	if form == "" {
		a := args.bind("name" + lpVariableArguments)
		l.nameVariable(a[0])
		return l.lpVariable(a[1:], nil)
	}
	if keys, ok := args.named["indexs"]; ok && args.named["indices"] == nil {
		args.named["indices"] = keys
		delete(args.named, "indexs")
	}
	a := args.bind("name indices" + lpVariableArguments)
	l.nameVariable(a[0])
	dimensions := []value{a[1]}
	if s, ok := l.settled(a[1]).(sequence); ok && s.kind == aTuple {
		dimensions = l.unpack(s, len(s.pieces))
	} else if _, ok := a[1].(scalar); ok {
		refuse("an unknown as one list of keys or as several")
	}
	for _, dimension := range dimensions {
		if s, ok := dimension.(sequence); ok && s.kind == anIterator && len(dimensions) > 1 {
			refuse("an iterator among the lists of keys")
		}
	}
	if form == "dict" && len(dimensions) > 1 {
		return l.flatVariables(dimensions, a[2:])
	}
	depth := len(l.scope)
	all := l.nestedVariables(dimensions, form == "matrix", a[2:])
	if t, ok := all.(table); ok && depth == 0 {
		t.whole, t.form = l.Symbols[len(l.Symbols)-1], "dicts"
		return t
	}
	return all
}

func (l *lifter) flatVariables(dimensions, attributes []value) table {
	for i, dimension := range dimensions {
		dimensions[i] = l.items(dimension)
	}
	t := l.family(dimensions, func(key []*model.Index) scalar {
		if len(key) != len(dimensions) {
			refuse("keys within keys")
		}
		return l.lpVariable(attributes, key)
	})
	t.selectable, t.form = false, "dict"
	return t
}

func (l *lifter) nestedVariables(dimensions []value, asLists bool, attributes []value) value {
	if len(dimensions) == 0 {
		return l.lpVariable(attributes, nil)
	}
	depth, keys := len(l.scope), l.keys(dimensions[0])
	t := table{distinct: true}
	l.loop([]piece{keys}, func(key value) {
		parts, _ := keyParts(key)
		t.key, _ = asIndices(parts, l.scope[depth:])
		for i, index := range t.key {
			index.Name = letter(len(l.scope[:depth].Bound()) + i)
		}
		t.piece = l.pieceSince(depth, l.nestedVariables(dimensions[1:], asLists, attributes))
	})
	if asLists {
		return sequence{kind: aList, pieces: []piece{t.piece}}
	}
	return t
}

// lpVariable takes lowBound, upBound and cat. It is free unless it has a bound,
// and "Binary" overrides both bounds.
func (l *lifter) lpVariable(a []value, key []*model.Index) scalar {
	kind := model.Real
	if a[2] != nil {
		kind = category(a[2])
	}
	if kind == model.Binary {
		return l.newVariable(kind, nil, nil, key)
	}
	lower, upper := l.bound(a[0], -1), l.bound(a[1], 1)
	l.needRoom(kind, lower, upper)
	return l.newVariable(kind, lower, upper, key)
}

// needRoom notes that bounds must leave a value. PuLP leaves out a variable that
// no row uses, so that crossed bounds need not make the problem infeasible.
func (l *lifter) needRoom(kind model.Type, lower, upper model.Expr) {
	if lower == nil || upper == nil {
		return
	}
	if kind.IsWhole() && !model.TypeOf(lower).IsWhole() {
		lower = l.apply(model.Ceil, lower)
	}
	l.presume(l.apply(model.Le, lower, upper), "PuLP drops an unused variable, even if its bounds cross")
}

func category(v value) model.Type {
	word, _ := wordOf(v)
	switch word {
	case "Continuous":
		return model.Real
	case "Integer":
		return model.Integer
	case "Binary":
		return model.Binary
	}
	refuse("this category of variable")
	return 0
}

func (l *lifter) setProblemField(name string, v value) {
	switch name {
	case "name":
	case "sense":
		l.setSense(v)
	default:
		refuse("setting the problem's %s", name)
	}
}

func (l *lifter) setLpVariableField(x *model.Ref, name string, v value) {
	declared := model.Bind(x.Symbol.Indices, x.Subscripts)
	lower, upper := declared.Apply(x.Symbol.Lower), declared.Apply(x.Symbol.Upper)
	if x.Symbol.Type == model.Binary {
		lower, upper = model.Int(0), model.Int(1)
	}
	l.setOnce(attribute{x.Symbol, "side"}, &model.Text{Value: name})
	switch name {
	case "lowBound":
		lower = l.number(v).expr
		l.setBound(x, milp.GreaterEqual, v)
	case "upBound":
		upper = l.number(v).expr
		l.setBound(x, milp.LessEqual, v)
	default:
		refuse("setting a variable's %s", name)
	}
	if x.Symbol.Type == model.Binary {
		l.presume(l.apply(model.And, l.apply(model.Ge, lower, model.Int(0)), l.apply(model.Le, upper, model.Int(1))), "PuLP's binary is an integer whose bounds can be loosened")
	}
	l.needRoom(x.Symbol.Type, lower, upper)
}

// solved unwinds from the first solve of a script, at which its model is taken.
type solved struct{}

func isSolve(m method) bool {
	return m.receiver == handle{gurobipy} && m.name == "optimize" || m.receiver == handle{pulp} && m.name == "solve"
}

func (l *lifter) solve(call *syntax.Call) {
	if !l.script || len(l.scope) > 0 || len(l.loops) > 0 {
		refuse("solving the model here")
	}
	args := slices.Clone(call.Args)
	for _, keyword := range call.Keywords {
		args = append(args, keyword.Value)
	}
	for _, arg := range args {
		if v := l.eval(arg); v != settings && v != none {
			refuse("solving with %s", v.describe())
		}
	}
	panic(solved{})
}
