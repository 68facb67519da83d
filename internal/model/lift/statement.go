package lift

import (
	"slices"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// outcome is how a block ended.
type outcome struct {
	jumped bool  // by continue or by return
	result value // what it returned
}

func (l *lifter) block(body []syntax.Stmt) outcome {
	for i, statement := range body {
		l.spend()
		l.at = statement
		if inner, ok := l.opened(statement); ok {
			return l.block(slices.Concat(inner, body[i+1:]))
		}
		switch s := statement.(type) {
		case *syntax.Jump:
			return l.jump(s)
		case *syntax.If:
			if jumps(s) {
				// What follows runs in just those passes that did not jump.
				rest := body[i+1:]
				return l.branch(l.test(s.Test), slices.Concat(s.Then, rest), slices.Concat(s.Else, rest))
			}
		}
		if l.isStraight() && !jumps(statement) {
			l.topStatement(statement)
		} else {
			l.statement(statement)
		}
	}
	return outcome{}
}

// isStraight reports whether the current statement runs just once, and whatever
// the instance is.
func (l *lifter) isStraight() bool { return len(l.scope) == 0 && len(l.loops) == 0 && !l.nested }

// opened returns the statements that a compound one comes to, if those are the
// same on every instance.
func (l *lifter) opened(statement syntax.Stmt) (inner []syntax.Stmt, ok bool) {
	switch s := statement.(type) {
	case *syntax.If:
		why := l.attempt(func() {
			changes, rows := l.changes, len(l.Rows)
			holds, known := decided(l.test(s.Test))
			if !known || l.changes != changes || len(l.Rows) != rows || hasCall(s.Test) {
				refuse("a test")
			}
			inner = s.Else
			if holds {
				inner = s.Then
			}
		})
		return inner, why == ""
	case *syntax.With:
		why := l.attempt(func() {
			v := l.eval(s.Value)
			if !isModel(v) && v != settings {
				refuse("this with statement")
			}
			if s.Target != nil {
				l.assign(s.Target, v)
			}
		})
		return s.Body, why == ""
	case *syntax.Try:
		// Under the conditions no error is raised, so no handler runs. It must be one
		// that cannot carry on with the model after an error, though.
		return slices.Concat(s.Body, s.Else, s.Finally), l.isStraight() && l.endsOnError(s)
	}
	return nil, false
}

func hasCall(node syntax.Node) (found bool) {
	syntax.Walk(node, func(part syntax.Node) bool {
		_, isCall := part.(*syntax.Call)
		found = found || isCall
		return !found
	})
	return found
}

// endsOnError reports whether a try statement's handlers do nothing but report, and
// no model is solved after them.
func (l *lifter) endsOnError(s *syntax.Try) bool {
	stops := func(statement syntax.Stmt) bool {
		_, isRaise := statement.(*syntax.Raise)
		return isRaise || isCallOf(statement, "exit")
	}
	allStop := true
	for _, handler := range s.Handlers {
		for _, statement := range handler.Body {
			if !stops(statement) && !isCallOf(statement, "print") {
				return false
			}
		}
		allStop = allStop && slices.ContainsFunc(handler.Body, stops)
	}
	isLast := l.frame == l.globals && s == l.source.file.Body[len(l.source.file.Body)-1]
	return l.script && !jumps(s) && (allStop || isLast || slices.ContainsFunc(s.Body, solves))
}

// solves reports whether a statement is sure to solve a model.
func solves(statement syntax.Stmt) bool {
	if with, ok := statement.(*syntax.With); ok {
		return slices.ContainsFunc(with.Body, solves)
	}
	return isCallOf(statement, "optimize", "solve")
}

// isCallOf reports whether the statement is a call of a function or a method with one of the names.
func isCallOf(statement syntax.Stmt, names ...string) bool {
	assign, ok := statement.(*syntax.Assign)
	if !ok {
		return false
	}
	call, ok := assign.Value.(*syntax.Call)
	if !ok {
		return false
	}
	switch callee := call.Func.(type) {
	case *syntax.Name:
		return slices.Contains(names, callee.Name)
	case *syntax.Attribute:
		return slices.Contains(names, callee.Name)
	}
	return false
}

// jumps reports whether a statement may jump out of itself.
func jumps(statement syntax.Stmt) bool { return hasJump(statement, false) }

func hasJump(node syntax.Node, inLoop bool) (found bool) {
	syntax.Walk(node, func(part syntax.Node) bool {
		var body, orElse []syntax.Stmt
		switch s := part.(type) {
		case *syntax.Function:
			return false
		case *syntax.Jump:
			found = found || !inLoop || s.Word == "return"
			return false
		case *syntax.For:
			body, orElse = s.Body, s.Else
		case *syntax.While:
			body, orElse = s.Body, s.Else
		default:
			return !found
		}
		found = found || slices.ContainsFunc(body, func(s syntax.Stmt) bool { return hasJump(s, true) }) ||
			slices.ContainsFunc(orElse, func(s syntax.Stmt) bool { return hasJump(s, inLoop) })
		return false
	})
	return found
}

func (l *lifter) jump(s *syntax.Jump) outcome {
	switch s.Word {
	case "continue":
		return outcome{jumped: true}
	case "return":
		result := l.evalAlone(s.Value)
		if sequence, ok := result.(sequence); ok && sequence.kind == anIterator {
			refuse("returning an iterator")
		}
		return outcome{jumped: true, result: result}
	}
	refuse("%s", s.Word)
	return outcome{}
}

// evalAlone evaluates the whole value of a statement.
func (l *lifter) evalAlone(node syntax.Expr) value {
	call, ok := node.(*syntax.Call)
	if _, isParameter := l.literals[node]; !ok || isParameter || !l.isStraight() {
		return l.eval(node)
	}
	at := l.at
	l.at = call
	v := l.callNode(call, true)
	l.at = at
	return v
}

func (l *lifter) statement(statement syntax.Stmt) {
	l.at, l.running, l.hint = statement, statement, ""
	switch s := statement.(type) {
	case *syntax.Assign:
		l.assignment(s)
	case *syntax.Update:
		l.update(s)
	case *syntax.If:
		l.branch(l.test(s.Test), s.Then, s.Else)
	case *syntax.For:
		if len(s.Else) > 0 || jumps(s) {
			refuse("a loop with an else or a return")
		}
		l.eachAs(s.Target, l.eval(s.Source), func() { l.block(s.Body) })
	case *syntax.Assert:
		l.assert(s.Test)
	case *syntax.Raise:
		l.assert(nil)
	case *syntax.Import:
		l.importing(s)
	case *syntax.While:
		refuse("a while loop")
	default:
		refuse("this kind of statement")
	}
}

// branch runs the two sides of an if, and joins what they assign.
func (l *lifter) branch(test model.Expr, then, otherwise []syntax.Stmt) outcome {
	var places []slot
	var sides [2]map[slot]*binding
	var outcomes [2]outcome
	outer := l.scope
	for i, body := range [][]syntax.Stmt{then, otherwise} {
		mark, guard := len(l.assigned), test
		if i == 1 {
			guard = l.not(test)
		}
		l.scope = outer.With(model.Guard(guard))
		outcomes[i], sides[i] = l.block(body), map[slot]*binding{}
		outcomes[i].result = l.settled(outcomes[i].result)
		for _, a := range slices.Backward(l.assigned[mark:]) {
			at := a.slot
			if sides[i][at] == nil {
				sides[i][at] = a.frame.names[a.name]
			}
			if !slices.Contains(places, at) {
				places = append(places, at)
			}
			put(l, a.frame.names, a.name, a.old)
		}
		l.scope, l.assigned = outer, l.assigned[:mark:mark]
	}
	for _, at := range places {
		old := at.frame.names[at.name]
		l.rebind(at.frame, at.name, l.joined(test, old, sides[0][at], sides[1][at]))
	}
	if outcomes[0].result == nil && outcomes[1].result == nil {
		return outcome{}
	}
	result, ok := l.choose(test, orNone(outcomes[0].result), orNone(outcomes[1].result))
	if !ok {
		refuse("a function that returns values of different kinds")
	}
	return outcome{jumped: true, result: result}
}

func orNone(v value) value {
	if v == nil {
		return none
	}
	return v
}

// joined returns what a name holds after an if. A side that did not assign it is nil.
func (l *lifter) joined(test model.Expr, old, then, otherwise *binding) value {
	if then == nil || otherwise == nil {
		if old == nil {
			return leftOver
		}
		if _, isCarried := l.loopSince(&old.lifetime); isCarried {
			return leftOver
		}
	}
	if then == nil {
		then = old
	}
	if otherwise == nil {
		otherwise = old
	}
	if result, ok := l.choose(test, then.value, otherwise.value); ok {
		return result
	}
	return leftOver
}

func (l *lifter) assignment(s *syntax.Assign) {
	if len(s.Targets) == 0 {
		l.evaluation(s.Value)
		return
	}
	l.hint = rootName(s.Targets[0])
	name, isName := s.Targets[0].(*syntax.Name)
	isName = isName && len(s.Targets) == 1
	if sum, ok := s.Value.(*syntax.Binary); ok && isName && isNamed(sum.X, name.Name) && l.accumulates(name.Name, sum.Op) {
		l.accumulate(name.Name, sum.Op, l.operand(sum.Y))
		return
	}
	v := l.evalAlone(s.Value)
	if isName {
		b := l.store(name.Name, l.define(name.Name, v))
		b.owned = b.owned || l.isFresh(s.Value)
		return
	}
	for _, target := range s.Targets {
		l.assign(target, v)
	}
}

// evaluation runs an expression for its effect.
func (l *lifter) evaluation(node syntax.Expr) {
	if call, ok := node.(*syntax.Call); ok && l.addToExpression(call) {
		return
	}
	switch v := l.evalAlone(node).(type) {
	case relation:
		refuse("a constraint that is never added")
	case sequence:
		if v.kind == anIterator {
			refuse("a generator that never runs")
		}
	}
}

func isNamed(node syntax.Expr, name string) bool {
	n, ok := node.(*syntax.Name)
	return ok && n.Name == name
}

// rootName returns x for the targets x and x[i][j].
func rootName(target syntax.Expr) string {
	switch t := target.(type) {
	case *syntax.Name:
		return t.Name
	case *syntax.Index:
		return rootName(t.X)
	}
	return ""
}

// isFresh reports whether an expression makes a linear expression that nothing else holds.
func (l *lifter) isFresh(node syntax.Expr) bool {
	switch n := node.(type) {
	case *syntax.Binary:
		return arithmeticOps[n.Op] != ""
	case *syntax.Call:
		if attribute, ok := n.Func.(*syntax.Attribute); ok {
			return slices.Contains(sumMakers, attribute.Name)
		}
		name, ok := n.Func.(*syntax.Name)
		if !ok {
			return false
		}
		callee, ok := l.lookup(l.frame, name.Name).value.(builtin)
		return ok && slices.Contains(sumMakers, callee.short()) && (callee != "sum" || len(n.Args)+len(n.Keywords) == 1)
	}
	return false
}

var sumMakers = []string{"sum", "prod", "copy", "quicksum", "LinExpr", "lpSum", "lpDot", "LpAffineExpression"}

func (l *lifter) assign(target syntax.Expr, v value) {
	switch t := target.(type) {
	case *syntax.Name:
		if s, ok := v.(scalar); ok {
			if index, ok := s.expr.(*model.Index); ok && slices.Contains(l.scope.Bound(), index) && !l.named[index] {
				index.Name, l.named[index] = t.Name, true
			}
			if field, ok := s.expr.(*model.Ref); ok && l.unnamed[field.Symbol] && t.Name != "_" {
				field.Symbol.Name, l.unnamed[field.Symbol] = t.Name, false
			}
		}
		l.store(t.Name, v)
	case *syntax.Display:
		for i, item := range l.unpackInto(v, t.Items) {
			if name, ok := t.Items[i].(*syntax.Name); ok && len(l.loops) == 0 {
				item = l.define(name.Name, item)
			}
			l.assign(t.Items[i], item)
		}
	case *syntax.Index:
		l.storeEntry(l.eval(t.X), l.eval(t.Index), v)
	case *syntax.Attribute:
		l.setAttribute(l.eval(t.X), t.Name, v)
	default:
		refuse("this target")
	}
}

func (l *lifter) update(s *syntax.Update) {
	name, ok := s.Target.(*syntax.Name)
	if !ok {
		refuse("%s= on an item or an attribute", s.Op)
	}
	b := l.lookup(l.frame, name.Name)
	if b == nil {
		refuse("reading %s before it is assigned", name.Name)
	}
	switch old := b.value.(type) {
	case handle:
		if old.library == pulp && s.Op == "+" {
			l.addToProblem(l.eval(s.Value))
			return
		}
	case *growing:
		if s.Op == "+" {
			l.extend(old, l.eval(s.Value))
			return
		}
	case scalar:
		if !b.owned || old.loose {
			refuse("changing in place what another name may hold")
		}
		if l.accumulates(name.Name, s.Op) {
			l.accumulate(name.Name, s.Op, l.operand(s.Value))
			return
		}
		x := l.operand(name)
		l.store(name.Name, l.operate(s.Op, x, l.operand(s.Value))).owned = true
		return
	}
	refuse("%s= on %s", s.Op, b.value.describe())
}

// accumulates reports whether "name op= …" adds up terms over loops or guards
// that the name is older than.
func (l *lifter) accumulates(name, op string) bool {
	b := l.lookup(l.frame, name)
	if b == nil || op != "+" && op != "-" {
		return false
	}
	s, isScalar := b.value.(scalar)
	_, inLoop := l.loopSince(&b.lifetime)
	return isScalar && !s.is(model.Label) && !s.loose && (inLoop || b.depth < len(l.scope))
}

// accumulate adds the term of each pass to what a name holds.
func (l *lifter) accumulate(name, op string, v value) {
	b := l.lookup(l.frame, name)
	if b.depth > len(l.scope) {
		refuse(carried)
	}
	l.noteWrite(&b.lifetime)
	total, term := l.linear(b.value), l.linear(v)
	scope, s := model.Substitution{}.Enter(l.scope[b.depth:])
	if sum := l.summed(scope, s.Apply(term.expr)); op == "+" {
		total.expr = l.plus(total.expr, sum)
	} else {
		total.expr = l.minus(total.expr, sum)
	}
	total.float = total.float || term.float || !model.TypeOf(total.expr).IsWhole()
	if total.role != data || term.role != data {
		total.role = expression
	}
	needSmall(total)
	set(l, &b.value, value(total))
}

func (l *lifter) extend(g *growing, items value) {
	l.loop(l.items(items).pieces, func(item value) { l.appendItem(g, item) })
}

func (l *lifter) appendItem(g *growing, item value) {
	s, ok := g.content.(sequence)
	if !ok {
		refuse("appending to a dict")
	}
	s.pieces = append(slices.Clip(s.pieces), l.grow(g, item))
	set(l, &g.content, value(s))
}

// assert states what an assert asks. With no test it is a raise.
func (l *lifter) assert(node syntax.Expr) {
	mark, test := len(l.Conditions), boolean(false).expr
	if node != nil {
		test = l.test(node)
	}
	if !l.assuming {
		l.require(test, "an assert must hold")
		return
	}
	if l.mayStop {
		refuse("an assert that may not be reached")
	}
	conditions := slices.Clone(l.Conditions[mark:])
	l.Conditions = l.Conditions[:mark:mark]
	if l.script {
		// The assert may read what earlier lines computed, and means what it seems to
		// only if those do.
		earlier := slices.DeleteFunc(slices.Clone(l.Conditions), func(c model.Condition) bool { return c.Raises })
		conditions = append(earlier, conditions...)
	}
	var state func(scope model.Scope, test model.Expr)
	state = func(scope model.Scope, test model.Expr) {
		if all, ok := test.(*model.Fold); ok && all.Op == model.And {
			state(scope.With(all.Over...), all.Body)
		} else if parts, ok := model.Is(test, model.And); ok {
			for _, part := range parts {
				state(scope, part)
			}
		} else {
			fact := model.Fact{Over: scope, Test: test}
			l.Assumptions = append(l.Assumptions, model.Assumption{Pos: l.pos(), Fact: fact, Source: l.numberOf(l.assumptionOf), Conditions: conditions})
		}
	}
	state(l.scope, test)
}

// define gives a name to a number, a table of numbers or a collection, so that
// the rows read as they were written. It returns any other value as it is.
func (l *lifter) define(name string, v value) value {
	if l.nested || l.script && l.given[name] != nil {
		return v
	}
	symbol := &model.Symbol{Pos: l.pos(), Kind: model.Definition, Name: name}
	named, ok := l.defineAs(symbol, l.scope, l.scope.Bound(), v)
	if !ok {
		return v
	}
	l.Symbols = append(l.Symbols, symbol)
	return named
}

func (l *lifter) defineAs(symbol *model.Symbol, scope model.Scope, indices []*model.Index, v value) (value, bool) {
	ref := &model.Ref{Pos: l.pos(), Symbol: symbol, Subscripts: model.Exprs(indices)}
	isWhole := len(scope) == len(l.scope)
	switch v := v.(type) {
	case scalar:
		if v.role != data || v.loose || isWhole && isAtom(v.expr, len(scope) > 0) {
			return nil, false
		}
		symbol.Type = model.TypeOf(v.expr)
		symbol.Value, v.expr = v.expr, ref
		symbol.Over, symbol.Indices = scope, indices
		return v, true
	case table:
		if v.whole != nil || v.item == nil {
			return nil, false
		}
		item, ok := l.defineAs(symbol, scope.With(v.over...), slices.Concat(indices, v.key), v.item)
		v.item = item
		return v, ok
	case sequence:
		return l.defineSequence(symbol, ref, scope, indices, v)
	}
	return nil, false
}

func isAtom(e model.Expr, inScope bool) bool {
	switch e := e.(type) {
	case *model.Number:
		return inScope
	case *model.Ref:
		return len(e.Subscripts) == 0 && e.Symbol.Kind != model.Parameter
	case *model.Index, *model.Text:
		return true
	}
	_, known := decided(e)
	return known
}

func (l *lifter) defineSequence(symbol *model.Symbol, ref *model.Ref, scope model.Scope, indices []*model.Index, s sequence) (value, bool) {
	if s.whole != nil || len(s.pieces) != 1 || s.kind == anIterator || len(s.pieces[0].over) == 0 {
		return nil, false
	}
	p := s.pieces[0]
	collection, types, isCollection := l.collection(s)
	if isCollection && len(p.over) == 1 && collection == p.over[0].In {
		if _, isRef := collection.(*model.Ref); isRef || len(scope) > 0 {
			return nil, false
		}
	} else if len(p.over) == 1 && p.over[0].In != nil && s.kind != aSet {
		item, ok := l.defineAs(symbol, scope.With(p.over...), slices.Concat(indices, p.over.Bound()), p.item)
		return sequence{kind: s.kind, pieces: []piece{{p.over, item, p.unordered}}}, ok
	}
	if !isCollection || hasFloat(s) {
		return nil, false
	}
	symbol.Type, symbol.Value, symbol.Parts, symbol.Distinct = model.Collection, collection, types, isDistinct(collection)
	symbol.Over, symbol.Indices = scope, indices
	named := over(s.kind, ref, types...)
	named.pieces[0].unordered = p.unordered
	if parts, ok := keyParts(p.item); ok {
		for i, part := range parts {
			if index, ok := part.(*model.Index); ok {
				named.pieces[0].over[0].Indices[i].Name = index.Name
			}
		}
	}
	return named, true
}
