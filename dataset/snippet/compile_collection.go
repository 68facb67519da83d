package snippet

import (
	"slices"

	"flare/dataset/snippet/syntax"
)

func (c *compiler) display(node *syntax.Display) expression {
	switch node.Kind {
	case syntax.Set:
		return c.setDisplay(node)
	case syntax.Dict:
		return c.dictDisplay(node)
	case syntax.List:
		items := c.items(node.Items)
		return func(f *frame) value { return f.m.newList(items(f)) }
	default:
		items := c.items(node.Items)
		return func(f *frame) value {
			f.m.spend(16)
			return &tuple{items(f)}
		}
	}
}

func (c *compiler) setDisplay(node *syntax.Display) expression {
	items := make([]expression, len(node.Items))
	for i, item := range node.Items {
		items[i] = c.expr(unstarred(item))
	}
	folded := len(items) > 2 && areLiterals(node.Items)
	return func(f *frame) value {
		s := f.m.newSet(false)
		for i, item := range items {
			if isStar(node.Items[i]) {
				f.m.updateSet(s, item(f))
			} else {
				f.m.setAdd(s, item(f))
			}
		}
		if folded {
			return f.m.setOf(f.m.refill(s), false)
		}
		return s
	}
}

// refill gives a set of literals the order that CPython's compiler leaves it in.
func (m *Machine) refill(s *set) *set { return m.setOf(&tuple{m.collect(s)}, true) }

func areLiterals(nodes []syntax.Expr) bool {
	return !slices.ContainsFunc(nodes, func(node syntax.Expr) bool {
		switch node := node.(type) {
		case *syntax.Number, *syntax.String:
			return false
		case *syntax.Name:
			return syntax.IsName(node.Name)
		case *syntax.Unary:
			return !areLiterals([]syntax.Expr{node.X})
		case *syntax.Binary:
			return isLogical(node) || !areLiterals([]syntax.Expr{node.X, node.Y})
		case *syntax.Display:
			return node.Kind != syntax.Tuple || !areLiterals(node.Items)
		}
		return true
	})
}

// source compiles what a loop runs over.
func (c *compiler) source(node syntax.Expr) expression {
	if d, ok := node.(*syntax.Display); ok && d.Kind == syntax.Set && areLiterals(d.Items) && !c.isParameter(node) {
		items := c.items(d.Items)
		return func(f *frame) value { return f.m.refill(f.m.setOf(&tuple{items(f)}, true)) }
	}
	return c.expr(node)
}

func (c *compiler) dictDisplay(node *syntax.Display) expression {
	keys, values := make([]expression, len(node.Items)), make([]expression, len(node.Items))
	for i, item := range node.Items {
		pair := item.(*syntax.Pair)
		keys[i], values[i] = c.optional(pair.Key), c.expr(pair.Value)
	}
	return func(f *frame) value {
		d := f.m.newDict()
		for i := range keys {
			if key, v := keys[i](f), values[i](f); key != nil {
				f.m.store(d, key, v)
			} else {
				f.m.updateDict(d, v)
			}
		}
		return d
	}
}

// loops are the clauses of a comprehension, which send items to frame.yield.
type loops struct {
	first expression // the first clause's source, which belongs to the outer scope
	run   func(f *frame, source value) bool
	size  int
}

func (c *compiler) loops(node *syntax.Comprehension) *loops {
	for _, clause := range node.Clauses {
		syntax.Walk(clause.Source, func(part syntax.Node) bool {
			if isNode[*syntax.Walrus](part) {
				panic(fault{errSyntax, ":= cannot stand in what a comprehension runs over"})
			}
			return true
		})
	}
	l := &loops{first: c.source(node.Clauses[0].Source)}
	c.scope = &scope{parent: c.scope}
	for _, clause := range node.Clauses {
		c.scope.declare(syntax.TargetNames(clause.Target)...)
	}
	l.run = c.clause(node.Clauses, node.Item)
	l.size, c.scope = len(c.scope.names), c.scope.parent
	return l
}

// over reports whether the loops ran to their end.
func (l *loops) over(outer *frame, source value, yield func(value) bool) bool {
	m := outer.m
	f := m.newFrame(outer, l.size)
	f.yield = yield
	finished := l.run(f, source)
	m.release(f)
	return finished
}

func (c *compiler) clause(clauses []syntax.Clause, item syntax.Expr) func(*frame, value) bool {
	c.enter(clauses[0].Source)
	defer c.leave()
	at := c.site(clauses[0].Source)
	var target assignment
	var body condition
	cost := 2 + c.costing(func() { target, body = c.target(clauses[0].Target), c.clauseBody(clauses, item) })
	drain := func(f *frame, source value) bool {
		return f.m.each(source, func(v value) bool {
			f.m.spend(cost)
			target(f, v)
			return body(f)
		})
	}
	return func(f *frame, source value) bool {
		m := f.m
		m.at = at
		if is[*iterator](source) {
			return drain(f, source)
		}
		cur := m.cursor(source) // unlike each, this allocates nothing
		for v := cur.next(m); v != nil; v = cur.next(m) {
			m.spend(cost)
			target(f, v)
			if !body(f) {
				return false
			}
		}
		return true
	}
}

// clauseBody compiles what follows the first "for". It reports whether to go on.
func (c *compiler) clauseBody(clauses []syntax.Clause, item syntax.Expr) condition {
	tests := make([]condition, len(clauses[0].Tests))
	for i, test := range clauses[0].Tests {
		tests[i] = c.condition(test)
	}
	var body condition
	if len(clauses) > 1 {
		source, inner := c.source(clauses[1].Source), c.clause(clauses[1:], item)
		body = func(f *frame) bool { return inner(f, source(f)) }
	} else {
		if pair, ok := item.(*syntax.Pair); ok && pair.Key != nil {
			item = &syntax.Display{Pos: pair.Pos, Items: []syntax.Expr{pair.Key, pair.Value}}
		}
		result := c.expr(item)
		body = func(f *frame) bool { return f.yield(result(f)) }
	}
	if len(tests) == 0 {
		return body
	}
	return func(f *frame) bool {
		for _, test := range tests {
			if !test(f) {
				return true
			}
		}
		return body(f)
	}
}

func (c *compiler) comprehension(node *syntax.Comprehension) expression {
	l := c.loops(node)
	switch node.Kind {
	case syntax.List:
		return func(f *frame) value {
			result := f.m.newList(nil)
			l.over(f, l.first(f), func(v value) bool { result.items = f.m.push(result.items, v); return true })
			return result
		}
	case syntax.Set:
		return func(f *frame) value {
			result := f.m.newSet(false)
			l.over(f, l.first(f), func(v value) bool { f.m.setAdd(result, v); return true })
			return result
		}
	case syntax.Dict:
		return func(f *frame) value {
			result := f.m.newDict()
			l.over(f, l.first(f), func(v value) bool { f.m.store(result, rest(v)[0], rest(v)[1]); return true })
			return result
		}
	default:
		return c.generator(l)
	}
}

func (c *compiler) generator(l *loops) expression {
	height, at := c.height, c.site(c.pos)
	return func(f *frame) value {
		source := l.first(f.capture())
		f.m.at = at
		source, it := f.m.opened(source), f.m.newIterator(nil)
		it.run = func(yield func(value) bool) {
			f.m.descend(height)
			it.loop = f.m.newFrame(f, l.size)
			it.loop.yield = yield
			l.run(it.loop, source)
			f.m.release(it.loop)
			it.loop = nil
			f.m.ascend(height)
		}
		return it
	}
}

// quantifier compiles any(… for …) or all(… for …) so that it needs no
// generator, since these sit in the innermost loops. For another call it is nil.
func (c *compiler) quantifier(node *syntax.Call) expression {
	name, ok := node.Func.(*syntax.Name)
	if !ok || name.Name != "any" && name.Name != "all" || len(node.Args) != 1 || node.Keywords != nil {
		return nil
	}
	items, ok := node.Args[0].(*syntax.Comprehension)
	if !ok || items.Kind != syntax.Tuple {
		return nil
	}
	callee, l := c.expr(name), c.loops(items)
	generator, expected := c.generator(l), predeclared()[name.Name].(*builtin)
	isAll, goOn := name.Name == "all", truth
	if !isAll {
		goOn = isFalse
	}
	return func(f *frame) value {
		fn := callee(f)
		if b, _ := fn.(*builtin); b != expected {
			return f.m.call(fn, generator(f))
		}
		return boolean(l.over(f, l.first(f), goOn) == isAll)
	}
}

func isFalse(v value) bool { return !truth(v) }
