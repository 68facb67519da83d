package lift

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// maxCalls bounds how deeply functions are written out within each other.
const maxCalls = 16

func (l *lifter) eval(node syntax.Expr) value {
	l.spend()
	at, nested := l.at, l.nested
	l.at, l.nested = node, true
	v := l.evalNode(node)
	l.at, l.nested = at, nested
	return v
}

func (l *lifter) evalNode(node syntax.Expr) value {
	if v, ok := l.literals[node]; ok {
		if v == unreadable {
			refuse("data that hold None, an infinity or values of several kinds")
		}
		return v
	}
	switch n := node.(type) {
	case *syntax.Name:
		return l.placed(l.load(n.Name, true))
	case *syntax.Number:
		return l.literal(n.Text)
	case *syntax.String:
		return plain(&model.Text{Pos: l.pos(), Value: n.Text})
	case *syntax.Format:
		return l.format(n)
	case *syntax.Unary:
		return l.unary(n)
	case *syntax.Binary:
		return l.binary(n)
	case *syntax.Compare:
		return l.chain(n)
	case *syntax.Conditional:
		return l.conditional(n)
	case *syntax.Display:
		return l.display(n)
	case *syntax.Comprehension:
		return l.comprehension(n)
	case *syntax.Index:
		v := l.eval(n.X)
		if slice, ok := n.Index.(*syntax.Slice); ok {
			return l.slice(v, slice)
		}
		return l.subscript(v, l.eval(n.Index))
	case *syntax.Attribute:
		v := l.attribute(l.eval(n.X), n.Name)
		if _, isMethod := v.(method); isMethod {
			refuse("%s", v.describe())
		}
		return v
	case *syntax.Call:
		return l.callNode(n, false)
	case *syntax.Function:
		return l.closure(n)
	}
	refuse("this kind of expression")
	return nil
}

// operand evaluates what arithmetic reads and does not keep.
func (l *lifter) operand(node syntax.Expr) value {
	name, ok := node.(*syntax.Name)
	if !ok {
		return l.eval(node)
	}
	at := l.at
	l.at = node
	v := l.placed(l.load(name.Name, false))
	l.at = at
	return v
}

func (l *lifter) format(n *syntax.Format) value {
	for _, part := range n.Parts {
		if field, ok := part.(*syntax.Field); ok {
			printable(l.eval(field.Value))
		}
	}
	return someText
}

// printable refuses a value that turning into text would use up.
func printable(v value) {
	if s, ok := v.(sequence); ok && s.kind == anIterator {
		refuse("printing an iterator")
	}
}

func isText(v value) bool {
	s, ok := v.(scalar)
	return v == someText || ok && s.is(model.Label)
}

func (l *lifter) unary(n *syntax.Unary) value {
	switch n.Op {
	case "not":
		return plain(l.not(l.test(n.X)))
	case "-":
		return l.negate(l.operand(n.X))
	case "+":
		v := l.eval(n.X)
		if _, ok := v.(infinity); ok {
			return v
		}
		return l.linear(v)
	}
	refuse("the operator %s", n.Op)
	return nil
}

// test evaluates an expression for its truth alone.
func (l *lifter) test(node syntax.Expr) model.Expr {
	if n, ok := node.(*syntax.Binary); ok && (n.Op == "and" || n.Op == "or") {
		return l.junction(n, l.test)
	}
	return l.truth(l.eval(node))
}

// junction evaluates "and" or "or", whose second part Python may not reach.
func (l *lifter) junction(n *syntax.Binary, part func(syntax.Expr) model.Expr) model.Expr {
	op, first := model.Op(n.Op), part(n.X)
	if holds, known := decided(first); known && holds == (op == model.Or) {
		return first
	} else if known {
		return part(n.Y)
	}
	reached := first
	if op == model.Or {
		reached = l.not(first)
	}
	var second model.Expr
	l.when(reached, func() { second = part(n.Y) })
	if earlier, ok := model.Is(first, op); ok {
		return l.apply(op, append(slices.Clip(earlier), second)...)
	}
	return l.apply(op, first, second)
}

// truthValue evaluates an expression that must itself be True or False.
func (l *lifter) truthValue(node syntax.Expr) model.Expr {
	s, ok := l.eval(node).(scalar)
	if !ok || !s.is(model.Bool) {
		refuse(`"and" or "or" that gives one of its operands`)
	}
	return s.expr
}

func (l *lifter) binary(n *syntax.Binary) value {
	if n.Op == "and" || n.Op == "or" {
		return plain(l.junction(n, l.truthValue))
	}
	x := l.operand(n.X)
	return l.operate(n.Op, x, l.operand(n.Y))
}

func (l *lifter) operate(op string, x, y value) value {
	if op == ">>" {
		return l.implication(x, y)
	}
	if op == "-" && x == clockTime && y == clockTime {
		return clockTime
	}
	if isText(x) && (op == "%" || op == "+" && isText(y)) {
		printable(y)
		return someText
	}
	if left, ok := l.settled(x).(sequence); ok {
		return l.operateOnSequence(op, left, l.settled(y))
	}
	if known, ok := arithmeticOps[op]; ok {
		return l.arithmetic(known, x, y)
	}
	refuse("the operator %s", op)
	return nil
}

func (l *lifter) operateOnSequence(op string, left sequence, y value) value {
	right, isSequence := y.(sequence)
	switch {
	case op == "+" && isSequence && left.kind == right.kind && (left.kind == aList || left.kind == aTuple):
		return sequence{kind: left.kind, pieces: slices.Concat(left.pieces, right.pieces)}
	case op == "*" && left.kind == aList && len(left.pieces) == 1 && len(left.pieces[0].over) == 0:
		if item, ok := left.pieces[0].item.(scalar); ok {
			repeated := over(aList, l.span(model.Int(0), l.whole(y)), model.Integer)
			repeated.pieces[0].item = item
			return repeated
		}
	case (op == "-" || op == "&") && isSequence && left.kind == aSet && right.kind == aSet:
		return sequence{kind: aSet, pieces: l.filtered(left, func(item value) model.Expr {
			if op == "-" {
				return l.not(l.contains(right, item))
			}
			return l.contains(right, item)
		})}
	}
	refuse("the operator %s on a collection", op)
	return nil
}

// filtered returns the pieces of the items of v that pass a test.
func (l *lifter) filtered(v value, test func(item value) model.Expr) []piece {
	return l.gather(func(emit func(value)) {
		l.loop(l.items(v).pieces, func(item value) {
			l.guarded(test(item), func() { emit(item) })
		})
	})
}

// guarded runs work under a test, unless the test is decided.
func (l *lifter) guarded(test model.Expr, work func()) {
	switch holds, known := decided(test); {
	case !known:
		l.when(test, work)
	case holds:
		work()
	}
}

// chain evaluates comparisons such as a <= b < c, each only if those before it hold.
func (l *lifter) chain(n *syntax.Compare) value {
	left := l.eval(n.Operands[0])
	if len(n.Ops) == 1 {
		return l.compare(n.Ops[0], left, l.eval(n.Operands[1]))
	}
	var tests []model.Expr
	for i, op := range n.Ops {
		var reached model.Scope
		for _, test := range tests {
			reached = append(reached, model.Guard(test))
		}
		l.within(reached, func() {
			right := l.eval(n.Operands[i+1])
			result, ok := l.compare(op, left, right).(scalar)
			if !ok {
				refuse("a chain of comparisons with a variable")
			}
			left, tests = right, append(tests, result.expr)
		})
	}
	return plain(l.all(tests))
}

func (l *lifter) conditional(n *syntax.Conditional) value {
	test := l.test(n.Test)
	if holds, known := decided(test); known && holds {
		return l.eval(n.Then)
	} else if known {
		return l.eval(n.Else)
	}
	var then, otherwise value
	l.when(test, func() { then = l.settled(l.eval(n.Then)) })
	l.when(l.not(test), func() { otherwise = l.settled(l.eval(n.Else)) })
	result, ok := l.choose(test, then, otherwise)
	if !ok {
		refuse("a choice between values of these kinds")
	}
	return result
}

func (l *lifter) display(n *syntax.Display) value {
	if n.Kind == syntax.Dict {
		return l.dictDisplay(n)
	}
	if n.Kind == syntax.List && len(n.Items) == 0 {
		return &growing{lifetime: l.newLifetime(), content: sequence{kind: aList}}
	}
	items := make([]value, len(n.Items))
	for i, item := range n.Items {
		items[i] = l.eval(item)
		if _, isRelation := items[i].(relation); !isRelation && !isModel(items[i]) || n.Kind != syntax.Tuple {
			storable(items[i])
		}
	}
	switch n.Kind {
	case syntax.Tuple:
		return display(aTuple, items...)
	case syntax.Set:
		return l.setOf(display(aList, items...))
	default:
		return display(aList, items...)
	}
}

func (l *lifter) dictDisplay(n *syntax.Display) value {
	if len(n.Items) == 0 {
		return &growing{lifetime: l.newLifetime(), content: table{}}
	}
	var keys, items []value
	for _, item := range n.Items {
		pair, ok := item.(*syntax.Pair)
		if !ok || pair.Key == nil {
			refuse("** in a dict")
		}
		keys, items = append(keys, l.eval(pair.Key)), append(items, storable(l.eval(pair.Value)))
	}
	collection, types, ok := l.collection(display(aList, keys...))
	if !ok || !isDistinct(collection) {
		refuse("a dict whose keys are not distinct constants")
	}
	if slices.ContainsFunc(items, func(item value) bool { _, isScalar := item.(scalar); return !isScalar && holds(item, isOfModel) }) {
		return record{keys: collection.(*model.Apply).Args, fields: items}
	}
	each := over(aList, collection, types...).pieces[0]
	tests := make([]model.Expr, len(keys))
	for i, key := range keys {
		tests[i] = l.equal(each.item, key)
	}
	return table{piece: piece{over: each.over, item: l.cases(tests, items)}, key: each.over.Bound(), distinct: true}
}

func (l *lifter) comprehension(n *syntax.Comprehension) value {
	outer, first := l.frame, l.eval(n.Clauses[0].Source)
	l.frame = &frame{names: map[string]*binding{}, parent: outer}
	for _, clause := range n.Clauses {
		l.frame.locals = append(l.frame.locals, syntax.TargetNames(clause.Target)...)
	}
	pieces := l.gather(func(emit func(value)) {
		l.clauses(n.Clauses, first, func() {
			if pair, ok := n.Item.(*syntax.Pair); ok && pair.Key != nil {
				emit(display(aTuple, l.eval(pair.Key), l.eval(pair.Value)))
			} else if n.Kind == syntax.Tuple {
				emit(l.eval(n.Item))
			} else {
				emit(storable(l.eval(n.Item)))
			}
		})
	})
	l.frame = outer
	switch n.Kind {
	case syntax.Tuple:
		return sequence{kind: anIterator, pieces: pieces}
	case syntax.Set:
		return l.setOf(sequence{pieces: pieces})
	case syntax.Dict:
		return l.dictOf(pieces)
	default:
		return sequence{kind: aList, pieces: pieces}
	}
}

// dictOf returns the dict of pairs of a key and an item.
func (l *lifter) dictOf(pairs []piece) table {
	if len(pairs) != 1 {
		refuse("a dict that is made of several parts")
	}
	pair := l.unpack(pairs[0].item, 2)
	return l.keyed(pairs[0].over, pair[0], pair[1])
}

func (l *lifter) clauses(clauses []syntax.Clause, source value, body func()) {
	l.eachAs(clauses[0].Target, source, func() {
		l.passing(clauses[0].Tests, func() {
			if len(clauses) == 1 {
				body()
			} else {
				l.clauses(clauses[1:], l.eval(clauses[1].Source), body)
			}
		})
	})
}

func (l *lifter) passing(tests []syntax.Expr, body func()) {
	if len(tests) == 0 {
		body()
		return
	}
	l.guarded(l.test(tests[0]), func() { l.passing(tests[1:], body) })
}

func (l *lifter) closure(n *syntax.Function) value {
	c := closure{node: n, frame: l.frame, source: l.source}
	for _, param := range slices.Concat(n.Params, n.KeywordOnly) {
		var preset value
		if param.Value != nil {
			preset = l.eval(param.Value)
			if _, isParameter := l.literals[param.Value]; depthOf(preset) > 0 && !isParameter {
				refuse("a default that a call could change")
			}
		}
		c.defaults = append(c.defaults, preset)
	}
	return c
}

// arguments are those of one call.
type arguments struct {
	positional []value
	named      map[string]value
}

// bind returns the arguments in the order of a signature, with nil for those
// that are absent. A "?" marks one that may be, and a first name with "*" takes
// all positional arguments, as a tuple.
func (a arguments) bind(signature string) []value {
	params, positional := strings.Fields(signature), a.positional
	if len(params) > 0 && params[0][0] == '*' {
		positional = []value{display(aTuple, positional...)}
	}
	if len(positional) > len(params) {
		refuse("a call with so many arguments")
	}
	bound := make([]value, len(params))
	copy(bound, positional)
	used := 0
	for i, param := range params {
		name, isOptional := strings.CutSuffix(param, "?")
		if v, ok := a.named[name]; ok && bound[i] == nil {
			bound[i] = v
			used++
		}
		if bound[i] == nil && !isOptional {
			refuse("a call without its argument %s", name)
		}
	}
	if used < len(a.named) {
		refuse("a call with these named arguments")
	}
	return bound
}

// callNode evaluates a call. If it is all that its statement evaluates, the
// statements of a function that it calls may be set aside one by one.
func (l *lifter) callNode(n *syntax.Call, alone bool) value {
	var callee value
	first := l.eval // for the part that is evaluated before anything that it could change
	if alone {
		first = l.evalAlone
	}
	if attribute, ok := n.Func.(*syntax.Attribute); ok {
		callee = l.attribute(first(attribute.X), attribute.Name)
	} else {
		callee = l.eval(n.Func)
	}
	if m, ok := callee.(method); ok && isSolve(m) {
		l.solve(n)
	}
	mayStop := l.mayStop
	l.mayStop = mayStop || callee == builtin("any") || callee == builtin("all")
	effects := len(l.Rows) + len(l.Symbols) + len(l.Assumptions) + l.changes
	args := arguments{named: map[string]value{}}
	for i, arg := range n.Args {
		if i == 0 && (callee == builtin("print") || callee == builtin("sys.exit")) {
			args.positional = append(args.positional, first(arg))
		} else {
			args.positional = append(args.positional, l.eval(arg))
		}
	}
	for _, keyword := range n.Keywords {
		args.named[keyword.Name] = l.eval(keyword.Value)
	}
	isLazy := slices.ContainsFunc(args.positional, func(v value) bool { s, ok := v.(sequence); return ok && s.kind == anIterator })
	if isLazy && !readsToTheEnd(callee) && effects != len(l.Rows)+len(l.Symbols)+len(l.Assumptions)+l.changes {
		refuse("a generator that changes something, and may not run to its end")
	}
	l.mayStop = mayStop
	switch callee := callee.(type) {
	case closure:
		return l.inline(callee, args, n, alone)
	case builtin:
		return l.callBuiltin(callee, args)
	case method:
		return l.callMethod(callee, args)
	}
	refuse("calling %s", callee.describe())
	return nil
}

// inline runs the body of a function in place of its call.
func (l *lifter) inline(c closure, args arguments, call *syntax.Call, alone bool) value {
	f := c.node
	if f.Generator || f.Rest != "" || f.Extra != "" || len(args.positional) > len(f.Params) || len(l.calls) >= maxCalls || slices.Contains(l.calls, f) {
		refuse("the call of %s", f.Name)
	}
	var signature []string
	params := slices.Concat(f.Params, f.KeywordOnly)
	for _, param := range params {
		signature = append(signature, param.Name+"?")
	}
	values, outer := args.bind(strings.Join(signature, " ")), l.state
	callee := &frame{names: map[string]*binding{}, parent: c.frame, locals: localsOf(f), global: f.Global}
	for i, param := range params {
		v := values[i]
		if v == nil {
			v = c.defaults[i]
		}
		if v == nil {
			refuse("a call without its argument %s", param.Name)
		}
		l.frame = callee
		b := l.store(param.Name, v)
		l.frame = outer.frame
		if alone {
			b.provenance = l.argumentProvenance(call, i, param.Name, v)
		}
	}
	if alone {
		set(l, &l.frames, append(slices.Clip(l.frames), callee))
	}
	l.frame, l.source, l.at, l.nested, l.calls = callee, c.source, f, !alone, append(slices.Clip(l.calls), f)
	result := l.block(f.Body).result
	l.frame, l.source, l.at, l.running, l.nested, l.calls, l.hint = outer.frame, outer.source, outer.at, outer.running, outer.nested, outer.calls, outer.hint
	if result == nil {
		return none
	}
	return result
}
