package snippet

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
)

func constant(v value) expression { return func(*frame) value { return v } }

func (c *compiler) expr(node syntax.Expr) expression {
	c.enter(node)
	defer c.leave()
	if index, ok := c.program.parameters[node]; ok {
		return c.parameter(index, c.ownExpr(node))
	}
	return c.ownExpr(node)
}

func (c *compiler) ownExpr(node syntax.Expr) expression {
	switch node := node.(type) {
	case *syntax.Name:
		return c.load(node)
	case *syntax.Number:
		return constant(parseLiteral(node.Text))
	case *syntax.String:
		return constant(str(node.Text))
	case *syntax.Format:
		parts := make([]expression, len(node.Parts))
		for i, part := range node.Parts {
			parts[i] = c.formatPart(part)
		}
		return func(f *frame) value { return f.m.join("", &tuple{evaluate(f, parts)}) }
	case *syntax.Field:
		field := c.expr(node.Value)
		return func(f *frame) value { return f.m.formatField(field(f), node.Repr, node.Spec) }
	case *syntax.Unary:
		return c.unary(node)
	case *syntax.Binary:
		return c.binary(node)
	case *syntax.Compare:
		return c.comparisons(node)
	case *syntax.Conditional:
		return c.conditional(node)
	case *syntax.Walrus:
		result, store := c.expr(node.Value), perhaps(c, c.storeName, node.Name.Name)
		return func(f *frame) value {
			v := share(result(f))
			store(f, v)
			return v
		}
	case *syntax.Display:
		return c.display(node)
	case *syntax.Comprehension:
		return c.comprehension(node)
	case *syntax.Index:
		return c.index(node)
	case *syntax.Attribute:
		c.noteAttribute(node)
		object, at := c.expr(node.X), c.site(node)
		return func(f *frame) value {
			x := object(f)
			f.m.at = at
			return f.m.attribute(x, node.Name)
		}
	case *syntax.Call:
		return c.call(node)
	case *syntax.Function:
		return c.function(node)
	case *syntax.Class:
		return c.class(node)
	case *syntax.Other:
		refuse("%s", node.What)
	case *syntax.Star, *syntax.Pair:
		fail("* or ** cannot stand here")
	case *syntax.Slice:
		refuse("a slice in +=, as a target with a step, or as one of several indices,")
	}
	refuse("this expression")
	return nil
}

// formatPart compiles a part of an f-string. A field that has no node of its own
// is evaluated for its effects alone.
func (c *compiler) formatPart(node syntax.Expr) expression {
	other, ok := node.(*syntax.Other)
	if !ok {
		return c.expr(node)
	}
	var parts []expression
	for _, part := range other.Parts {
		parts = append(parts, c.expr(part))
	}
	return func(f *frame) value {
		evaluate(f, parts)
		return f.m.unformatted("%s", other.What)
	}
}

// optional compiles an expression that may be absent, and is then nil.
func (c *compiler) optional(node syntax.Expr) expression {
	if node == nil {
		return constant(nil)
	}
	return c.expr(node)
}

func (c *compiler) exprs(nodes []syntax.Expr) []expression {
	compiled := make([]expression, len(nodes))
	for i, node := range nodes {
		compiled[i] = c.expr(node)
	}
	return compiled
}

func evaluate(f *frame, items []expression) []value {
	if len(items) == 0 {
		return nil
	}
	values := f.m.makeValues(len(items))
	f.m.spend(6)
	for i, item := range items {
		values[i] = item(f)
	}
	return values
}

func isStar(node syntax.Expr) bool {
	_, ok := node.(*syntax.Star)
	return ok
}

// items compiles the items of a display or of a call, where *x spreads x out.
func (c *compiler) items(nodes []syntax.Expr) func(*frame) []value {
	if !slices.ContainsFunc(nodes, isStar) {
		items := c.exprs(nodes)
		return func(f *frame) []value { return evaluate(f, items) }
	}
	items := make([]expression, len(nodes))
	for i, node := range nodes {
		items[i] = c.expr(unstarred(node))
	}
	return func(f *frame) (values []value) {
		for i, item := range items {
			if isStar(nodes[i]) {
				values = f.m.push(values, f.m.collect(item(f))...)
			} else {
				values = f.m.push(values, item(f))
			}
		}
		return values
	}
}

func unstarred(node syntax.Expr) syntax.Expr {
	if star, ok := node.(*syntax.Star); ok {
		return star.X
	}
	return node
}

func (c *compiler) condition(node syntax.Expr) condition {
	test, at := c.expr(node), c.site(node)
	return func(f *frame) bool {
		v := test(f)
		f.m.at = at
		return f.m.isTrue(v)
	}
}

func (c *compiler) conditional(node *syntax.Conditional) expression {
	test, then, otherwise := c.condition(node.Test), c.expr(node.Then), c.expr(node.Else)
	return func(f *frame) value {
		if test(f) {
			return then(f)
		}
		return otherwise(f)
	}
}

func (c *compiler) unary(node *syntax.Unary) expression {
	if node.Op == "not" {
		test := c.condition(node.X)
		return func(f *frame) value { return boolean(!test(f)) }
	}
	operand, at := c.expr(node.X), c.site(node)
	return func(f *frame) value {
		x := operand(f)
		f.m.at = at
		return f.m.unary(node.Op, x)
	}
}

func isLogical(node *syntax.Binary) bool { return node.Op == "and" || node.Op == "or" }

func (c *compiler) binary(node *syntax.Binary) expression {
	left, right, at := c.expr(node.X), c.expr(node.Y), c.site(node)
	if isLogical(node) {
		decides := node.Op == "or"
		return func(f *frame) value {
			x := left(f)
			f.m.at = at
			if f.m.isTrue(x) == decides {
				return x
			}
			return right(f)
		}
	}
	// In a + b + c nothing else holds a + b, so c can be added to it in place.
	inner, temporary := node.X.(*syntax.Binary)
	temporary = temporary && !isLogical(inner)
	op := operatorNamed(node.Op)
	return func(f *frame) value {
		x, y := left(f), right(f)
		if n, ok := x.(integer); ok && n == 0 && op == opAdd && is[*number](y) {
			return y
		}
		f.m.at = at
		if sum, ok := x.(*linear); ok && temporary && !is[unknown](y) {
			return f.m.updateLinear(op, sum, y)
		}
		return f.m.binary(op, x, y)
	}
}

func comparator(op string) func(m *Machine, x, y value) value {
	switch wanted := !strings.Contains(op, "not"); op {
	case "in", "not in":
		return func(m *Machine, x, y value) value { return boolean(m.contains(y, x) == wanted) }
	case "is", "is not":
		return func(_ *Machine, x, y value) value { return boolean(identical(x, y) == wanted) }
	}
	test := comparisonNamed(op)
	return func(m *Machine, x, y value) value { return m.compare(test, x, y) }
}

func (c *compiler) comparisons(node *syntax.Compare) expression {
	operands, at := c.exprs(node.Operands), c.site(node)
	tests := make([]func(*Machine, value, value) value, len(node.Ops))
	for i, op := range node.Ops {
		tests[i] = comparator(op)
	}
	if left, right, test := operands[0], operands[1], comparisonNamed(node.Ops[0]); len(tests) == 1 && test != 0 {
		return func(f *frame) value {
			x, y := left(f), right(f)
			if order, ok := quickOrder(x, y); ok {
				return boolean(test.holds(order))
			}
			f.m.at = at
			return f.m.compare(test, x, y)
		}
	}
	return func(f *frame) (result value) {
		x := operands[0](f)
		for i, test := range tests {
			y := operands[i+1](f)
			f.m.at = at
			result = test(f.m, x, y)
			if i < len(tests)-1 && !truth(result) {
				break
			}
			x = y
		}
		return result
	}
}

func (c *compiler) call(node *syntax.Call) expression {
	if quantifier := c.quantifier(node); quantifier != nil {
		return quantifier
	}
	if super := c.super(node); super != nil {
		return super
	}
	if attribute, ok := node.Func.(*syntax.Attribute); ok && slices.Contains(strings.Fields(changingMethods), attribute.Name) {
		c.noteChange(attribute.X)
	}
	callee, args := c.expr(node.Func), c.items(node.Args)
	names, values := make([]string, len(node.Keywords)), make([]expression, len(node.Keywords))
	for i, keyword := range node.Keywords {
		names[i], values[i] = keyword.Name, c.expr(keyword.Value)
		c.use("=" + keyword.Name) // as in addVar(obj=1)
	}
	at, spreads := c.site(node), slices.Contains(names, "**")
	return func(f *frame) value {
		fn, positional, named := callee(f), args(f), keywords{names, evaluate(f, values)}
		f.m.at = at
		if spreads {
			named = f.m.spread(named)
		}
		return f.m.callWith(fn, positional, named)
	}
}

const changingMethods = "append extend insert remove pop clear sort reverse add discard update setdefault"
