package lift

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
	"flare/milp"
)

func (l *lifter) callGurobi(callee builtin, args arguments) value {
	switch callee {
	case "gurobipy.Model":
		args.bind("name? env?")
		return l.open(gurobipy)
	case "gurobipy.Env":
		return settings
	case "gurobipy.setParam":
		return none
	case "gurobipy.quicksum":
		items := l.settled(args.bind("data")[0])
		if _, isDict := items.(table); isDict {
			refuse("quicksum of a dict")
		}
		return linearSum(l.sum(items))
	case "gurobipy.LinExpr":
		return l.linExpr(args.bind("arg1? arg2?"))
	case "gurobipy.multidict":
		return l.multidict(l.settled(args.bind("data")[0]))
	}
	return nil
}

func (l *lifter) linExpr(a []value) value {
	switch {
	case a[0] == nil:
		return linearSum(integer(0))
	case a[1] == nil:
		return linearSum(l.linear(a[0]))
	}
	return l.terms(a[0], a[1])
}

// terms multiplies a coefficient and a variable, or a list of each.
func (l *lifter) terms(coefficients, variables value) scalar {
	if _, isOne := variables.(scalar); isOne {
		return linearSum(l.linear(l.arithmetic(model.Mul, l.number(coefficients), variables)))
	}
	xs, ys := l.positions(coefficients), l.positions(variables)
	l.presume(l.apply(model.Eq, xs.size, ys.size), "two lists that are multiplied must be equally long")
	pairs := l.byPosition(xs.size, func(at model.Expr) value { return display(aTuple, xs.at(at), ys.at(at)) })
	return linearSum(l.sum(sequence{pieces: l.mapped(pairs, func(item value) value {
		pair := l.unpack(item, 2)
		return l.arithmetic(model.Mul, pair[0], pair[1])
	})}))
}

// multidict splits a dict of rows into its keys and a dict for each column.
func (l *lifter) multidict(v value) value {
	if split, ok := v.(columns); ok {
		return display(aList, split...)
	}
	t, ok := v.(table)
	if !ok || t.item == nil {
		refuse("multidict of %s", v.describe())
	}
	cells := []value{t.item}
	if row, isRow := t.item.(sequence); isRow {
		cells = l.unpack(row, len(row.pieces))
	} else if s, ok := t.item.(scalar); !ok || s.loose {
		refuse("multidict of such rows")
	}
	keys := l.items(t)
	l.require(l.isNonempty(keys.pieces), "multidict needs an entry")
	parts := []value{sequence{kind: aTuplelist, pieces: keys.pieces}}
	for _, cell := range cells {
		parts = append(parts, table{piece: piece{over: t.over, item: cell}, key: t.key, selectable: true, distinct: true})
	}
	return display(aList, parts...)
}

// columns is a literal that multidict is about to split, as its result.
type columns []value

func (columns) describe() string { return "the argument of multidict" }

func (l *lifter) callModel(h handle, name string, args arguments) value {
	if h.library == pulp {
		return l.callProblem(name, args)
	}
	switch name {
	case "addVar":
		a := args.bind("lb? ub? obj? vtype? name?")
		l.nameVariable(a[4])
		return l.addVar(a, nil)
	case "addVars":
		return l.addVars(args.bind("*indices lb? ub? obj? vtype? name?"))
	case "addConstr", "addLConstr":
		l.addConstr(args)
	case "addConstrs":
		constraints, ok := args.bind("constrs name?")[0].(sequence)
		if !ok || constraints.kind != anIterator {
			refuse("addConstrs of anything but a generator")
		}
		l.loop(constraints.pieces, l.addConstraint)
	case "addRange":
		a := args.bind("expr lower upper name?")
		upper := l.number(a[2])
		l.addRelation(relation{left: l.linear(a[0]), right: l.number(a[1]), upper: &upper})
	case "addGenConstrIndicator":
		l.addIndicator(args.bind("binvar binval lhs sense? rhs? name?"))
	default:
		return l.callModelSetting(name, args)
	}
	return addedRow
}

func (l *lifter) callModelSetting(name string, args arguments) value {
	switch name {
	case "setObjective":
		a := args.bind("expr sense?")
		l.setObjective(a[0])
		if a[1] != nil && a[1] != none {
			l.setSense(a[1])
		}
	case "getObjective":
		l.needOnce("the objective")
		if l.Objective.Value == nil {
			refuse("an objective that was not understood")
		}
		return scalar{expr: l.Objective.Value, role: expression}
	case "setAttr":
		l.setAttr(args.bind("attrname objects values?"))
	case "update", "setParam", "write", "printStats":
	default:
		return nil
	}
	return none
}

func (l *lifter) setAttr(a []value) {
	name, ok := wordOf(a[0])
	if !ok {
		refuse("setAttr with a computed name")
	}
	if a[2] == nil {
		l.setModelField(name, a[1])
		return
	}
	objects := l.settled(a[1])
	if t, ok := objects.(table); ok {
		objects = l.entries(t, func(_, v value) value { return v })
	}
	to := l.linearOrWord(a[2])
	l.loop(l.items(objects).pieces, func(object value) { l.setAttribute(object, name, to) })
}

func (l *lifter) linearOrWord(v value) value {
	if _, isWord := wordOf(v); isWord {
		return v
	}
	if s := l.number(v); !s.loose {
		return s
	}
	refuse("an unknown as one value or as a list")
	return nil
}

// nameVariable takes a variable's name= for display, if no Python name holds it.
func (l *lifter) nameVariable(name value) {
	if word, ok := wordOf(name); ok && l.hint == "" && syntax.IsName(word) {
		l.hint = word
	}
}

// addVar takes lb, ub, obj and vtype. The lower bound is 0 unless one is given.
func (l *lifter) addVar(a []value, key []*model.Index) scalar {
	lower, kind := model.Expr(model.Int(0)), model.Real
	if slices.Contains(a[:4], value(none)) {
		refuse("None as an attribute of a variable")
	}
	if a[0] != nil {
		lower = l.bound(a[0], -1)
	}
	if a[3] != nil {
		kind = vtype(a[3])
	}
	x := l.newVariable(kind, lower, l.bound(a[1], 1), key)
	if a[2] != nil {
		l.addCost(a[2], x)
	}
	return x
}

func vtype(v value) model.Type {
	word, _ := wordOf(v)
	switch strings.ToUpper(word) {
	case "C":
		return model.Real
	case "I":
		return model.Integer
	case "B":
		return model.Binary
	}
	refuse("this type of variable")
	return 0
}

func (l *lifter) addVars(a []value) value {
	dimensions, _ := a[0].(sequence).listed()
	l.nameVariable(a[5])
	return l.family(dimensions, func(key []*model.Index) scalar {
		attributes := make([]value, 4)
		for i := range attributes {
			attributes[i] = l.attributeFor(a[1+i], key)
		}
		return l.addVar(attributes, key)
	})
}

// attributeFor picks one variable's attribute from a value for all, a dict by
// key, or lists by position.
func (l *lifter) attributeFor(v value, key []*model.Index) value {
	switch given := l.settled(v).(type) {
	case table:
		mayStop := l.mayStop
		l.mayStop = true // a missing key is no error, and gives the default
		v = l.entry(given, itemOf(key))
		l.mayStop = mayStop
	case sequence:
		for i, index := range key {
			clause := l.scope[len(l.scope)-len(key)+i]
			low, high, isRange := rangeOf(clause.In)
			if !isRange || clause.Indices[0] != index || l.shuffled > len(l.scope)-len(key) {
				refuse("a list of attributes for such keys")
			}
			list := l.positions(v)
			l.presume(l.apply(model.Eq, list.size, l.minus(high, low)), "a list of attributes must have one for each key")
			v = list.at(l.minus(index, low))
		}
	case scalar:
		if given.loose {
			refuse("an unknown as one attribute or as a list")
		}
	}
	return v
}

func (l *lifter) addConstr(args arguments) {
	if len(args.positional) < 3 && args.named["sense"] == nil {
		l.addConstraint(args.bind("constr name?")[0])
		return
	}
	a := args.bind("lhs sense rhs name?")
	l.addRelation(l.stated(a[0], a[1], a[2]))
}

// stated returns the relation that is given as two sides and a sense.
func (l *lifter) stated(left, sense, right value) relation {
	word, _ := wordOf(sense)
	at := slices.Index([]string{"<", ">", "=", "<=", ">=", "=="}, word)
	if at < 0 || right == nil {
		refuse("this sense of a constraint")
	}
	inOrder := []milp.Sense{milp.LessEqual, milp.GreaterEqual, milp.Equal}
	return relation{left: l.linear(left), right: l.linear(right), sense: inOrder[at%3]}
}

func (l *lifter) addIndicator(a []value) {
	then := a[2]
	if a[3] != nil {
		then = l.stated(a[2], a[3], a[4])
	}
	l.addRelation(l.indicator(a[0], a[1], then))
}

// implication reads (b == 1) >> (constraint).
func (l *lifter) implication(x, then value) value {
	premise, ok := x.(relation)
	if !ok || premise.sense != milp.Equal || premise.upper != nil || premise.trigger != nil || l.library != gurobipy {
		refuse("the operator >>")
	}
	return l.indicator(premise.left, premise.right, then)
}

func (l *lifter) indicator(trigger, on, then value) relation {
	r, isRelation := then.(relation)
	x, isVariable := variableOf(trigger)
	state := l.number(on).expr
	if !isRelation || r.upper != nil || r.trigger != nil || !isVariable || x.Symbol.Type != model.Binary || !isConstant(state, 0) && !isConstant(state, 1) {
		refuse("this indicator constraint")
	}
	r.trigger, r.on = x, isConstant(state, 1)
	return r
}

func (l *lifter) setModelField(name string, v value) {
	switch strings.ToLower(name) {
	case "modelname":
	case "modelsense":
		l.setSense(v)
	case "objcon":
		l.setObjectiveConstant(v)
	default:
		refuse("setting the model's %s", name)
	}
}

func (l *lifter) setVarField(x *model.Ref, name string, v value) {
	switch strings.ToLower(name) {
	case "lb":
		l.setBound(x, milp.GreaterEqual, v)
	case "ub":
		l.setBound(x, milp.LessEqual, v)
	case "vtype":
		l.setType(x, vtype(v))
	case "varname", "start", "branchpriority", "varhintval", "varhintpri": // these only steer a solver
	default:
		refuse("setting a variable's %s", name)
	}
}

// addToExpression reads e.add(…), e.addTerms(…) and e.addConstant(…) as e += ….
func (l *lifter) addToExpression(call *syntax.Call) bool {
	callee, ok := call.Func.(*syntax.Attribute)
	if !ok || !slices.Contains([]string{"add", "addTerms", "addConstant"}, callee.Name) || len(call.Keywords) > 0 || l.library != gurobipy {
		return false
	}
	name, ok := callee.X.(*syntax.Name)
	if !ok {
		return false
	}
	b := l.lookup(l.frame, name.Name)
	if s, ok := valueOf(b).(scalar); !ok || s.role != expression || !b.owned {
		return false
	}
	var args arguments
	for _, arg := range call.Args {
		args.positional = append(args.positional, l.operand(arg))
	}
	a := args.bind("first second?")
	switch {
	case callee.Name == "addTerms" && a[1] != nil:
		a[0] = l.terms(a[0], a[1])
	case callee.Name == "add" && a[1] != nil:
		a[0] = l.arithmetic(model.Mul, l.number(a[1]), a[0])
	case callee.Name == "addTerms" || a[1] != nil:
		refuse("this call of %s", callee.Name)
	}
	l.accumulate(name.Name, "+", a[0])
	return true
}

func valueOf(b *binding) value {
	if b == nil {
		return nil
	}
	return b.value
}

func (l *lifter) callTupledict(t table, name string, args arguments) value {
	if t.item == nil {
		return nil
	}
	entries := l.entries(t, func(key, v value) value { return display(aTuple, key, v) }).pieces
	values := func(pattern value, of func(key, v value, emit func(value))) sequence {
		return sequence{kind: aList, pieces: l.gather(func(emit func(value)) {
			l.loop(l.selected(entries, pattern, true), func(entry value) {
				pair := l.unpack(entry, 2)
				of(pair[0], pair[1], emit)
			})
		})}
	}
	itself := func(_, v value, emit func(value)) { emit(v) }
	switch name {
	case "select":
		return values(args.bind("*pattern")[0], itself)
	case "sum":
		return linearSum(l.sum(values(args.bind("*pattern")[0], itself)))
	case "prod":
		if len(args.positional) == 0 {
			return nil
		}
		coefficients, ok := l.settled(args.positional[0]).(table)
		if !ok {
			return nil
		}
		args.positional = args.positional[1:]
		return linearSum(l.sum(values(args.bind("*pattern")[0], func(key, v value, emit func(value)) {
			term := func() { emit(l.arithmetic(model.Mul, l.entry(coefficients, key), v)) }
			parts, _ := keyParts(key)
			l.checkKey(coefficients.key, parts)
			l.unlessEvident(model.Member(coefficients.key, coefficients.over, parts), term)
		})))
	}
	return nil
}

// unlessEvident runs work under those of the tests that the scope does not state already.
func (l *lifter) unlessEvident(tests []model.Expr, work func()) {
	var guards model.Scope
	for _, test := range slices.DeleteFunc(tests, l.isEvident) {
		guards = append(guards, model.Guard(test))
	}
	l.within(guards, work)
}

// selected returns the pieces of those items whose key fits a pattern, in which
// "*" stands for anything and a list for any of its items. If ofEntries, an item
// is a dict's key and its value, and else it is the key.
func (l *lifter) selected(pieces []piece, pattern value, ofEntries bool) []piece {
	wanted, _ := pattern.(sequence).listed()
	var result []piece
	for _, p := range pieces {
		scope, s := model.Substitution{}.Enter(p.over)
		p = piece{scope, l.substitute(p.item, s), true}
		key := p.item
		if ofEntries {
			key = l.unpack(p.item, 2)[0]
		}
		parts, ok := keyParts(key)
		if !ok || len(wanted) > len(parts) || len(wanted) > 0 && len(parts) == 1 && model.TypeOf(parts[0]) == model.Any {
			refuse("this pattern")
		}
		for i, w := range wanted {
			if word, _ := wordOf(w); word != "*" {
				p = l.matching(p, parts[i], l.settled(w), ofEntries)
			}
		}
		result = append(result, p)
	}
	return result
}

// matching narrows a piece to where one part of its key is as wanted.
func (l *lifter) matching(p piece, part model.Expr, wanted value, isDistinct bool) piece {
	if list, ok := wanted.(sequence); ok && list.kind == aList {
		collection, types, ok := l.collection(list)
		if !ok || len(types) > 1 || types[0] == model.Any {
			refuse("this list in a pattern")
		}
		l.presume(l.apply(model.Distinct, collection), "a list in a pattern matches once for each of its items")
		p.over = p.over.With(model.Guard(l.contains(list, plain(part))))
		return p
	}
	s, ok := wanted.(scalar)
	if !ok || s.role != data || s.is(model.Bool) {
		refuse("%s in a pattern", wanted.describe())
	}
	if s.loose {
		l.presume(l.apply(model.Whole, s.expr), `a list or "*" in a pattern matches more than itself`)
	}
	index, _ := part.(*model.Index)
	at := slices.IndexFunc(p.over, func(c model.Clause) bool { return len(c.Indices) == 1 && c.Indices[0] == index })
	if at < 0 || !isDistinct {
		p.over = p.over.With(model.Guard(l.equalScalars(plain(part), s)))
		return p
	}
	// A loop of its own gives the part, so the wanted value can take the index's place.
	l.checkKey([]*model.Index{index}, []model.Expr{s.expr})
	fixed := model.Substitution{index: s.expr}
	scope := slices.Clone(p.over[:at])
	if member := l.apply(model.In, s.expr, p.over[at].In); !l.isEvident(member) {
		scope = append(scope, model.Guard(member))
	}
	for _, clause := range p.over[at+1:] {
		scope = append(scope, model.Clause{Indices: clause.Indices, In: fixed.Apply(clause.In), Test: fixed.Apply(clause.Test)})
	}
	return piece{scope, l.substitute(p.item, fixed), true}
}
