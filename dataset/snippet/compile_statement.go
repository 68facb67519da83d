package snippet

import (
	"strings"

	"flare/dataset/snippet/syntax"
)

type statement func(*frame) flow

// flow is how a statement ended.
type flow uint8

const (
	flowNext flow = iota
	flowContinue
	flowBreak
	flowReturn
)

func (c *compiler) block(nodes []syntax.Stmt) statement {
	type paid struct {
		run  statement
		at   site
		cost int
	}
	steps, compile := make([]paid, len(nodes)), c.statement
	if c.program.isScript {
		compile = c.deferring
	}
	for i, node := range nodes {
		steps[i].at = c.site(node)
		steps[i].cost = c.costing(func() { steps[i].run = compile(node) })
	}
	return func(f *frame) flow {
		for _, step := range steps {
			f.m.at = step.at
			f.m.spend(step.cost)
			if ended := step.run(f); ended != flowNext {
				return ended
			}
		}
		return flowNext
	}
}

func (c *compiler) statement(node syntax.Stmt) statement {
	c.enter(node)
	defer c.leave()
	switch node := node.(type) {
	case *syntax.Assign:
		if c.program.isScript {
			return c.naming(node, c.assign(node))
		}
		return c.assign(node)
	case *syntax.Update:
		return c.augmented(node)
	case *syntax.If:
		test, then, otherwise := c.condition(node.Test), perhaps(c, c.block, node.Then), perhaps(c, c.block, node.Else)
		return func(f *frame) flow {
			if test(f) {
				return then(f)
			}
			return otherwise(f)
		}
	case *syntax.For:
		return c.forLoop(node)
	case *syntax.While:
		return c.whileLoop(node)
	case *syntax.With:
		return c.with(node)
	case *syntax.Jump:
		return c.jump(node)
	case *syntax.Yield:
		return c.yield(node)
	case *syntax.Assert:
		return c.assert(node)
	case *syntax.Delete:
		return c.delete(node.Target)
	case *syntax.Try:
		return c.try(node)
	case *syntax.Raise:
		return c.raise(node)
	case *syntax.Other:
		refuse("%s", node.What)
	case *syntax.Import:
		return c.importing(node)
	}
	refuse("this statement")
	return nil
}

func (c *compiler) assign(node *syntax.Assign) statement {
	c.checkKept(node)
	result := c.assignedValue(node)
	if len(node.Targets) == 0 && c.program.isScript {
		return func(f *frame) flow { result(f); return flowNext }
	}
	if len(node.Targets) == 0 {
		test := isTest(node.Value)
		return func(f *frame) flow { discard(result(f), test); return flowNext }
	}
	targets := make([]assignment, len(node.Targets))
	for i, target := range node.Targets {
		targets[i] = c.target(target)
		c.noteAlias(target, node.Value)
	}
	return func(f *frame) flow {
		v := share(result(f))
		for _, target := range targets {
			target(f, v)
		}
		return flowNext
	}
}

// discard refuses to drop what its author surely meant to count. Python would
// drop it, and leave a constraint or an assumption out without a word.
func discard(v value, isTest bool) {
	if items, _ := sequence(v); len(items) > 0 && is[*relation](items[0]) {
		v = items[0]
	}
	switch {
	case is[*relation](v):
		panic(fault{ErrUnsupported, "this constraint is never added: give it to model.addConstr"})
	case is[*iterator](v):
		panic(fault{ErrUnsupported, "this generator is never run: give it to model.addConstrs, or write a for loop"})
	case is[*method](v):
		panic(fault{ErrUnsupported, "this method is never called: put its arguments in brackets, on the same line"})
	case is[boolean](v) && isTest:
		panic(fault{ErrUnsupported, "this test has no effect: put assert before it"})
	}
}

func isTest(node syntax.Expr) bool {
	switch node := node.(type) {
	case *syntax.Compare, *syntax.Unary:
		return true
	case *syntax.Binary:
		return isTest(node.Y)
	case *syntax.Call:
		name, ok := node.Func.(*syntax.Name)
		return ok && (name.Name == "all" || name.Name == "any")
	}
	return false
}

func (c *compiler) augmented(node *syntax.Update) statement {
	op, at, operand := operatorNamed(node.Op), c.site(node), c.expr(node.Value)
	updated := func(f *frame, old value) value {
		y := operand(f)
		f.m.at = at
		return f.m.update(op, old, y)
	}
	switch target := node.Target.(type) {
	case *syntax.Name:
		load, store := c.expr(target), c.target(target)
		return func(f *frame) flow { store(f, updated(f, load(f))); return flowNext }
	case *syntax.Index:
		c.noteChange(target.X)
		container, index, written := c.expr(target.X), c.expr(target.Index), isWritten(target.Index)
		return func(f *frame) flow {
			x, i := container(f), index(f)
			f.m.setItem(x, i, updated(f, f.m.item(x, i, written)), written)
			return flowNext
		}
	case *syntax.Attribute:
		c.use("=" + strings.ToLower(target.Name))
		object := c.expr(target.X)
		return func(f *frame) flow {
			x := object(f)
			f.m.setAttribute(x, target.Name, updated(f, f.m.attribute(x, target.Name)))
			return flowNext
		}
	}
	fail("this cannot be assigned to")
	return nil
}

func (c *compiler) forLoop(node *syntax.For) statement {
	at, source := c.site(node.Source), c.source(node.Source)
	var target assignment
	var cost int
	body := perhaps(c, func(nodes []syntax.Stmt) statement {
		cost = c.costing(func() { target = c.target(node.Target) })
		c.noteAlias(node.Target, node.Source)
		for _, name := range syntax.TargetNames(node.Target) {
			note(&c.chunk.counters, c.nameMark(name))
		}
		return c.block(nodes)
	}, node.Body)
	otherwise := perhaps(c, c.block, node.Else)
	return func(f *frame) flow {
		items, ended := source(f), flowNext
		f.m.at = at
		f.m.each(items, func(item value) bool {
			f.m.spend(cost)
			target(f, item)
			ended = body(f)
			return ended < flowBreak
		})
		return afterLoop(f, ended, otherwise)
	}
}

func (c *compiler) whileLoop(node *syntax.While) statement {
	var test condition
	cost := c.costing(func() { test = c.condition(node.Test) })
	body, otherwise := perhaps(c, c.block, node.Body), perhaps(c, c.block, node.Else)
	return func(f *frame) flow {
		ended := flowNext
		for ended < flowBreak && test(f) {
			f.m.spend(cost + 1)
			ended = body(f)
		}
		return afterLoop(f, ended, otherwise)
	}
}

func afterLoop(f *frame, ended flow, otherwise statement) flow {
	switch ended {
	case flowBreak:
		return flowNext
	case flowReturn:
		return flowReturn
	default:
		return otherwise(f)
	}
}

func (c *compiler) with(node *syntax.With) statement {
	resource := c.expr(node.Value)
	target := func(*frame, value) {}
	if node.Target != nil {
		target = c.target(node.Target)
	}
	body := c.block(node.Body)
	return func(f *frame) flow {
		v := resource(f)
		if !is[file](v) && !is[modelHandle](v) && !is[environment](v) {
			refuse(`"with" on %s`, f.m.describe(v))
		}
		target(f, v)
		return body(f)
	}
}

func (c *compiler) jump(node *syntax.Jump) statement {
	switch node.Word {
	case "break":
		return func(*frame) flow { return flowBreak }
	case "continue":
		return func(*frame) flow { return flowContinue }
	}
	result := c.expr(node.Value)
	return func(f *frame) flow {
		f.result = result(f)
		return flowReturn
	}
}

func (c *compiler) yield(node *syntax.Yield) statement {
	if c.guarded > 0 { // its handlers would see the exceptions of the generator's reader
		refuse("yield within try")
	}
	item := c.expr(node.Value)
	return func(f *frame) flow {
		if node.From && f.m.each(item(f), f.yield) || !node.From && f.yield(item(f)) {
			return flowNext
		}
		return flowReturn
	}
}

func (c *compiler) assert(node *syntax.Assert) statement {
	at := c.site(node)
	c.use(assertMark)
	c.checkAssert(node)
	test := func(*frame) bool { return false }
	if node.Test != nil {
		test = c.condition(node.Test)
	}
	return func(f *frame) flow {
		if !test(f) {
			f.m.at = at
			panic(fault{&exception{class: exceptionNamed("AssertionError"), deliberate: true}, "the check fails"})
		}
		return flowNext
	}
}

func (c *compiler) delete(target syntax.Expr) statement {
	switch target := target.(type) {
	case *syntax.Name:
		load, store := c.expr(target), c.target(target)
		return func(f *frame) flow { load(f); store(f, nil); return flowNext }
	case *syntax.Display:
		parts := make([]syntax.Stmt, len(target.Items))
		for i, item := range target.Items {
			parts[i] = &syntax.Delete{Pos: item.Position(), Target: item}
		}
		return c.block(parts)
	case *syntax.Index:
		if bounds, ok := target.Index.(*syntax.Slice); ok && bounds.Step == nil {
			store := c.target(target)
			return func(f *frame) flow { store(f, &tuple{}); return flowNext }
		}
		c.noteChange(target.X)
		container, index, written := c.expr(target.X), c.expr(target.Index), isWritten(target.Index)
		return func(f *frame) flow { f.m.deleteItem(container(f), index(f), written); return flowNext }
	}
	refuse("del of an attribute")
	return nil
}
