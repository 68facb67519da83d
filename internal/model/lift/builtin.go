package lift

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// predeclared returns what a global holds before anything assigns it.
func predeclared(name string) value {
	switch name {
	case "True", "False":
		return boolean(name == "True")
	case "None":
		return none
	case "__name__":
		return text("__main__")
	}
	return builtin(name)
}

// short is the last part of the name.
func (b builtin) short() string { return string(b[strings.LastIndexByte(string(b), '.')+1:]) }

// resolve returns what a module's member is, by its full name.
func resolve(name string) value {
	switch name {
	case "math.inf", "gurobipy.GRB.INFINITY":
		return infinity(1)
	case "gurobipy.GRB.MINIMIZE", "pulp.LpMinimize":
		return integer(1)
	case "gurobipy.GRB.MAXIMIZE", "pulp.LpMaximize":
		return integer(-1)
	}
	if word, ok := libraryWords[name]; ok {
		return text(word)
	}
	return builtin(name)
}

var libraryWords = map[string]string{
	"gurobipy.GRB.CONTINUOUS": "C", "gurobipy.GRB.INTEGER": "I", "gurobipy.GRB.BINARY": "B",
	"gurobipy.GRB.LESS_EQUAL": "<", "gurobipy.GRB.GREATER_EQUAL": ">", "gurobipy.GRB.EQUAL": "=",
	"gurobipy.GRB.Attr.LB": "LB", "gurobipy.GRB.Attr.UB": "UB", "gurobipy.GRB.Attr.VType": "VType",
	"gurobipy.GRB.Attr.ModelSense": "ModelSense", "gurobipy.GRB.Attr.Start": "Start",
	"pulp.LpContinuous": "Continuous", "pulp.LpInteger": "Integer", "pulp.LpBinary": "Binary",
}

// starNames are the names that "from module import *" binds. Of PuLP's many,
// those that begin with Lp or end in _CMD are told by that.
var starNames = map[string]string{
	"math": `acos acosh asin asinh atan atan2 atanh cbrt ceil comb copysign cos cosh degrees dist e erf erfc exp exp2 expm1 fabs
		factorial floor fma fmod frexp fsum gamma gcd hypot inf isclose isfinite isinf isnan isqrt lcm ldexp lgamma log log10 log1p
		log2 modf nan nextafter perm pi pow prod radians remainder sin sinh sqrt sumprod tan tanh tau trunc ulp`,
	"itertools": `accumulate batched chain combinations combinations_with_replacement compress count cycle dropwhile filterfalse
		groupby islice pairwise permutations product repeat starmap takewhile tee zip_longest`,
	gurobipy: `Batch Column Constr Env GRB GenConstr GenExpr GurobiError LinExpr MConstr MGenConstr MLinExpr MNLConstr MNLExpr
		MQConstr MQuadExpr MVar Model NLConstr NLExpr QConstr QuadExpr SOS TempConstr Var abs_ all_ and_ any_ concatenate
		disposeDefaultEnv getParamInfo gurobi hstack loadModel max_ min_ multidict nlfunc norm or_ paramHelp quicksum read
		readParams resetParams setParam tupledict tuplelist vstack writeParams`,
	pulp: `COIN_CMD CPLEX EPS GLPK GLPK_CMD GUROBI HiGHS HiGHS_CMD LpAffineExpression LpBinary LpConstraint LpContinuous LpInteger
		LpMaximize LpMinimize LpProblem LpStatus LpVariable MOSEK PULP_CBC_CMD SCIP VERSION XPRESS allcombinations allpermutations
		apis cast clock collections combination const constants core getSolver isNumber itertools json listSolvers log logging lpDot
		lpSum makeDict math permutation pulp re sparse splitDict sys time utilities value valueOrDefault warnings`,
}

func (l *lifter) importing(s *syntax.Import) {
	switch {
	case l.script && !isQuiet(s.Module):
		refuse("importing %s", s.Module)
	case s.Member == "*":
		names, ok := starNames[s.Module]
		if !ok {
			refuse("importing all of %s", s.Module)
		}
		for _, name := range strings.Fields(names) {
			if s.Module == pulp && slices.Contains([]string{"collections", "itertools", "math", "sys"}, name) {
				l.store(name, builtin(name))
			} else {
				l.store(name, resolve(s.Module+"."+name))
			}
		}
	case s.Member != "":
		l.store(s.As, resolve(s.Module+"."+s.Member))
	case s.As == s.Module:
		top, _, _ := strings.Cut(s.Module, ".")
		l.store(top, builtin(top))
	default:
		l.store(s.As, builtin(s.Module))
	}
}

func (l *lifter) attribute(v value, name string) value {
	if module, ok := v.(builtin); ok {
		return resolve(string(module) + "." + name)
	}
	if v == (handle{gurobipy}) && strings.EqualFold(name, "Params") {
		return settings
	}
	return method{v, name}
}

// readsToTheEnd reports whether a callee takes every item of an iterator at once.
func readsToTheEnd(callee value) bool {
	if m, ok := callee.(method); ok {
		return m.name == "addConstrs" || m.name == "extend"
	}
	b, ok := callee.(builtin)
	return ok && slices.Contains([]string{"list", "tuple", "dict", "tupledict", "sum", "quicksum", "lpSum"}, b.short())
}

func (l *lifter) callBuiltin(callee builtin, args arguments) value {
	if result := l.callNumeric(callee, args); result != nil {
		return result
	}
	if result := l.callIterable(callee, args); result != nil {
		return result
	}
	if result := l.callGurobi(callee, args); result != nil {
		return result
	}
	if result := l.callPulp(callee, args); result != nil {
		return result
	}
	if result := l.callReporting(callee, args); result != nil {
		return result
	}
	refuse("%s", callee.describe())
	return nil
}

func (l *lifter) callNumeric(callee builtin, args arguments) value {
	switch callee {
	case "len":
		return plain(l.length(args.bind("x")[0]))
	case "abs", "math.fabs":
		x := l.number(args.bind("x")[0])
		return scalar{expr: l.apply(model.Abs, x.expr), float: x.float || callee != "abs"}
	case "math.floor", "math.ceil":
		return plain(l.apply(model.Op(callee.short()), l.number(args.bind("x")[0]).expr))
	case "int", "math.trunc":
		return l.truncate(l.number(args.bind("x")[0]))
	case "float":
		return l.float(args.bind("x")[0])
	case "bool":
		return plain(l.truth(args.bind("x")[0]))
	case "sum":
		a := args.bind("items start?")
		total := l.sum(a[0])
		if a[1] != nil {
			return l.arithmetic(model.Add, a[1], total)
		}
		return total
	case "min", "max":
		return l.extreme(model.Op(callee), args)
	case "all":
		return l.quantified(model.And, args.bind("items")[0])
	case "any":
		return l.quantified(model.Or, args.bind("items")[0])
	case "str", "repr":
		printable(args.bind("x")[0])
		return someText
	case "print":
		for _, arg := range args.bind("*items sep? end?") {
			printable(arg)
		}
		return none
	}
	return nil
}

func (l *lifter) truncate(x scalar) value {
	switch {
	case x.loose:
		refuse("int of an unknown")
	case model.TypeOf(x.expr).IsWhole():
		return plain(x.expr)
	}
	return plain(l.apply(model.If, l.apply(model.Ge, x.expr, model.Int(0)), l.apply(model.Floor, x.expr), l.apply(model.Ceil, x.expr)))
}

func (l *lifter) float(v value) value {
	if word, ok := wordOf(v); ok {
		switch strings.ToLower(word) {
		case "inf", "+inf", "infinity":
			return infinity(1)
		case "-inf", "-infinity":
			return infinity(-1)
		}
	}
	x := l.number(v)
	if x.loose {
		refuse("float of an unknown")
	}
	return scalar{expr: x.expr, float: true}
}

// wordOf returns the text of a string constant.
func wordOf(v value) (string, bool) {
	if s, ok := v.(scalar); ok {
		if t, ok := s.expr.(*model.Text); ok {
			return t.Value, true
		}
	}
	return "", false
}

func (l *lifter) sum(items value) scalar {
	total := integer(0)
	for _, p := range l.mapped(items, func(item value) value { return l.linear(item) }) {
		term := p.item.(scalar)
		total.expr = l.plus(total.expr, l.summed(p.over, term.expr))
		total.float = total.float || term.float || !model.TypeOf(term.expr).IsWhole()
		if term.role != data {
			total.role = expression
		}
	}
	return total
}

func (l *lifter) extreme(op model.Op, args arguments) value {
	var items, preset value = display(aTuple, args.positional...), nil
	if len(args.positional) < 2 || len(args.named) > 0 {
		a := args.bind("items default?")
		items, preset = a[0], a[1]
		if len(args.positional) != 1 {
			refuse("this call of %s", op)
		}
	}
	pieces := l.mapped(items, func(item value) value { return l.number(item) })
	result := scalar{loose: true}
	var parts []model.Expr
	for _, p := range pieces {
		item := p.item.(scalar)
		result.float, result.loose = result.float || item.float, result.loose && item.loose
		if len(p.over) > 0 && len(pieces) > 1 {
			refuse("%s of a list that has several parts", op)
		}
		parts = append(parts, item.expr)
	}
	switch {
	case len(parts) == 0 || result.loose:
		refuse("%s of nothing, or of unknowns", op)
	case len(parts) > 1:
		result.expr = l.apply(op, parts...)
		return result
	case len(pieces[0].over) == 0:
		return pieces[0].item
	}
	result.expr = l.fold(op, pieces[0].over, parts[0])
	if preset == nil {
		l.require(l.isNonempty(pieces), string(op)+" needs an item")
		return result
	}
	chosen, ok := l.choose(l.isNonempty(pieces), result, l.number(preset))
	if !ok {
		refuse("this default")
	}
	return chosen
}

func (l *lifter) quantified(op model.Op, items value) value {
	var tests []model.Expr
	for _, p := range l.mapped(items, func(item value) value { return plain(l.truth(item)) }) {
		test := p.item.(scalar).expr
		if len(p.over) > 0 {
			test = l.fold(op, p.over, test)
		}
		tests = append(tests, test)
	}
	if op == model.And {
		return plain(l.all(tests))
	}
	return plain(l.any(tests))
}

func (l *lifter) callIterable(callee builtin, args arguments) value {
	switch callee {
	case "range":
		return l.rangeCall(args.bind("a b? step?"))
	case "list":
		return l.copied(aList, args.bind("items?")[0])
	case "tuple":
		return l.copied(aTuple, args.bind("items")[0])
	case "gurobipy.tuplelist":
		return l.copied(aTuplelist, args.bind("items?")[0])
	case "set", "frozenset":
		return l.setOf(args.bind("items")[0])
	case "dict", "gurobipy.tupledict":
		return l.dictCall(args.bind("items?")[0], callee != "dict")
	case "enumerate":
		a := args.bind("iterable start?")
		var start model.Expr = model.Int(0)
		if a[1] != nil {
			start = l.whole(a[1])
		}
		list := l.positions(a[0])
		return l.byPosition(list.size, func(at model.Expr) value { return display(aTuple, plain(l.plus(at, start)), list.at(at)) })
	case "zip":
		return l.zip(args.bind("*lists")[0])
	case "itertools.product":
		return l.product(args.bind("*lists repeat?"))
	case "itertools.combinations", "itertools.permutations":
		return l.arrangements(args.bind("iterable r"), callee == "itertools.combinations")
	}
	return nil
}

func (l *lifter) rangeCall(a []value) value {
	if a[1] == nil {
		return over(aRange, l.span(model.Int(0), l.whole(a[0])), model.Integer)
	}
	low, high := l.whole(a[0]), l.whole(a[1])
	if a[2] == nil || isConstant(l.whole(a[2]), 1) {
		return over(aRange, l.span(low, high), model.Integer)
	}
	step := l.whole(a[2])
	if r, ok := constant(step); ok && r.Sign() < 0 {
		s := over(aRange, l.span(l.plus(high, model.Int(1)), l.plus(low, model.Int(1))), model.Integer)
		s.pieces[0].unordered = true
		return l.stepping(s, low, &model.Number{Value: r.Neg()})
	}
	l.presume(l.apply(model.Gt, step, model.Int(0)), "a range whose step is not positive counts down")
	return l.stepping(over(aRange, l.span(low, high), model.Integer), low, step)
}

// stepping keeps those integers of s that are a whole number of steps from first.
func (l *lifter) stepping(s sequence, first, step model.Expr) sequence {
	if p := &s.pieces[0]; !isConstant(step, 1) {
		offset := l.apply(model.Mod, l.minus(p.over[0].Indices[0], first), step)
		p.over = p.over.With(model.Guard(l.apply(model.Eq, offset, model.Int(0))))
	}
	return s
}

func (l *lifter) copied(kind container, items value) value {
	if items == nil {
		return &growing{lifetime: l.newLifetime(), content: sequence{kind: kind}}
	}
	s := l.items(items)
	for _, p := range s.pieces {
		storable(p.item)
	}
	return sequence{kind: kind, pieces: s.pieces}
}

func (l *lifter) dictCall(items value, selectable bool) value {
	if items == nil {
		return &growing{lifetime: l.newLifetime(), content: table{selectable: selectable}}
	}
	t, ok := l.settled(items).(table)
	if s, isSequence := l.settled(items).(sequence); isSequence {
		t = l.dictOf(s.pieces)
	} else if !ok {
		refuse("a dict of %s", items.describe())
	}
	t.selectable, t.hasDefault, t.whole = selectable, false, nil
	return t
}

func (l *lifter) byPosition(size model.Expr, item func(at model.Expr) value) sequence {
	if n, ok := size.(*model.Number); ok && n.Value.Less(maxUnrolled) {
		count, _ := n.Value.Int64()
		s := sequence{kind: anIterator}
		for i := range count {
			s.pieces = append(s.pieces, piece{item: item(model.Int(i))})
		}
		return s
	}
	index := &model.Index{Pos: l.pos(), Name: letter(0), Type: model.Integer}
	return sequence{kind: anIterator, pieces: []piece{{over: model.Scope{model.For(l.span(model.Int(0), size), index)}, item: item(index)}}}
}

var maxUnrolled = model.Int(maxCases).Value

func (l *lifter) zip(all value) value {
	var lists []positional
	var sizes []model.Expr
	items, _ := all.(sequence).listed()
	for _, v := range items {
		list := l.positions(v)
		lists = append(lists, list)
		if !slices.ContainsFunc(sizes, func(size model.Expr) bool { return model.Equal(size, list.size) }) {
			sizes = append(sizes, list.size)
		}
	}
	if len(sizes) == 0 {
		refuse("zip of nothing")
	}
	size := sizes[0]
	if len(sizes) > 1 {
		size = l.apply(model.Min, sizes...)
	}
	return l.byPosition(size, func(at model.Expr) value {
		parts := make([]value, len(lists))
		for i, list := range lists {
			parts[i] = list.at(at)
		}
		return display(aTuple, parts...)
	})
}

// count returns a small constant, such as the size of a combination.
func (l *lifter) count(v value) int {
	r, ok := constant(l.whole(v))
	n, isSmall := r.Int64()
	if !ok || !isSmall || n < 1 || n > 6 {
		refuse("tuples whose length is not a small constant")
	}
	return int(n)
}

func (l *lifter) product(a []value) value {
	lists, _ := a[0].(sequence).listed()
	if a[1] != nil {
		lists = slices.Repeat(lists, l.count(a[1]))
	}
	return sequence{kind: anIterator, pieces: l.gather(func(emit func(value)) {
		var choose func(chosen []value)
		choose = func(chosen []value) {
			if len(chosen) == len(lists) {
				emit(display(aTuple, chosen...))
				return
			}
			l.each(lists[len(chosen)], func(item value) { choose(append(slices.Clip(chosen), item)) })
		}
		choose(nil)
	})}
}

// arrangements gives the combinations, or the permutations, of a fixed length.
func (l *lifter) arrangements(a []value, ascending bool) value {
	list, length := l.positions(a[0]), l.count(a[1])
	var p piece
	var items []value
	for range length {
		earlier, index := p.over.Bound(), &model.Index{Pos: l.pos(), Name: letter(len(items)), Type: model.Integer}
		var low model.Expr = model.Int(0)
		if ascending && len(earlier) > 0 {
			low = l.plus(earlier[len(earlier)-1], model.Int(1))
		}
		p.over = append(p.over, model.For(l.span(low, list.size), index))
		for _, other := range earlier {
			if !ascending {
				p.over = append(p.over, model.Guard(l.apply(model.Ne, other, index)))
			}
		}
		items = append(items, list.at(index))
	}
	p.item = display(aTuple, items...)
	return sequence{kind: anIterator, pieces: []piece{p}}
}

func (l *lifter) callMethod(m method, args arguments) value {
	if g, ok := m.receiver.(*growing); ok && m.name == "append" {
		l.appendItem(g, args.bind("item")[0])
		return none
	} else if ok && m.name == "extend" {
		l.extend(g, args.bind("items")[0])
		return none
	}
	var result value
	switch v := l.settled(m.receiver).(type) {
	case handle:
		result = l.callModel(v, m.name, args)
	case table:
		result = l.callDict(v, m.name, args)
	case sequence:
		if m.name == "select" && v.kind == aTuplelist {
			result = sequence{kind: aTuplelist, pieces: l.selected(v.pieces, args.bind("*pattern")[0], false)}
		} else if m.name == "index" && v.kind <= aRange {
			result = l.index(v, args.bind("item")[0])
		}
	case scalar:
		result = l.callScalar(v, m.name, args)
	case inert:
		if v == settings && (m.name == "setParam" || m.name == "start") {
			result = none
		}
	}
	if result == nil {
		refuse("the method %s", m.name)
	}
	return result
}

func (l *lifter) callScalar(s scalar, name string, args arguments) value {
	switch {
	case name == "format" && s.is(model.Label):
		for _, arg := range args.positional {
			printable(arg)
		}
		return someText
	case name == "copy" && s.role == expression:
		args.bind("")
		return s
	case name == "setAttr" && s.role == variable:
		a := args.bind("name value")
		if attribute, ok := wordOf(a[0]); ok {
			l.setAttribute(s, attribute, a[1])
			return none
		}
	}
	return nil
}

func (l *lifter) callDict(t table, name string, args arguments) value {
	switch name {
	case "keys":
		args.bind("")
		return l.items(t)
	case "values":
		args.bind("")
		return l.entries(t, func(_, v value) value { return v })
	case "items":
		args.bind("")
		return l.entries(t, func(key, v value) value { return display(aTuple, key, v) })
	case "get":
		a := args.bind("key default")
		test := l.contains(t, a[0])
		var found value
		l.when(test, func() {
			parts, _ := keyParts(a[0])
			l.checkKey(t.key, parts)
			found = l.placed(l.substitute(t.item, model.Bind(t.key, parts)))
		})
		if result, ok := l.choose(test, found, l.settled(a[1])); ok {
			return result
		}
	}
	if t.selectable {
		return l.callTupledict(t, name, args)
	}
	return nil
}
