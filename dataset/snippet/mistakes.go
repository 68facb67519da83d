package snippet

import (
	"slices"

	"flare/dataset/snippet/syntax"
)

// mistake is code that Python runs, though it cannot be what its author meant.
type mistake struct {
	at      site
	message string
	unless  string // the mark of a name; there is no mistake if anything reads it
}

// Slip is the former name of Mistake.
func (c *Chunk) Slip() error { return c.Mistake() }

// Mistake returns the first mistake in the chunk, if it has one. All chunks must be compiled.
func (c *Chunk) Mistake() error {
	for _, found := range c.mistakes {
		if !c.program.read[found.unless] {
			return fault{ErrUnsupported, found.message}.at(c.program.places[found.at])
		}
	}
	return nil
}

func (c *compiler) noteMistake(node syntax.Expr, message, unless string) {
	c.chunk.mistakes = append(c.chunk.mistakes, mistake{c.site(node), message, unless})
}

// checkKept looks for a value that is worked out and then lost.
func (c *compiler) checkKept(node *syntax.Assign) {
	if name, ok := soleTarget(node); ok && name != c.chunk.source.Name && (statesSomething(node.Value) || isGenerator(node.Value)) {
		c.noteMistake(node, "nothing reads "+name+", so what it states has no effect; give it to model.addConstr, model.addConstrs or assert", c.nameMark(name))
	}
	if len(node.Targets) == 0 && isArithmetic(node.Value) {
		c.noteMistake(node, "this value is dropped; assign it, or if it continues the line above, put brackets around both lines", "")
	}
}

func isArithmetic(node syntax.Expr) bool {
	switch node := node.(type) {
	case *syntax.Unary:
		return node.Op != "not"
	case *syntax.Binary:
		return !isLogical(node)
	}
	return false
}

func statesSomething(node syntax.Expr) bool {
	switch node := node.(type) {
	case *syntax.Comprehension:
		return statesSomething(node.Item)
	case *syntax.Pair:
		return statesSomething(node.Value)
	case *syntax.Display:
		return slices.ContainsFunc(node.Items, statesSomething)
	}
	return isTest(node) && !isArithmetic(node)
}

func (c *compiler) checkAssert(node *syntax.Assert) {
	c.checkTest(node.Test)
	if statesSomething(node.Message) {
		c.noteMistake(node.Message, "what follows the comma is the message of the assert, and is not tested; join the tests with and", "")
	}
}

// checkTest looks for a part of an assert that is true whatever it says.
func (c *compiler) checkTest(node syntax.Expr) {
	switch node := node.(type) {
	case *syntax.Comprehension:
		c.noteMistake(node, "a generator or a list counts as true even if its items are false; put all(…) around it", "")
	case *syntax.Display:
		c.noteMistake(node, "a tuple or a list counts as true even if its items are false; drop its brackets, and join tests with and", "")
	case *syntax.String, *syntax.Format:
		c.noteMistake(node, "a string counts as true whatever it says; write the test in Python, with no quotes", "")
	case *syntax.Unary:
		if node.Op == "not" && isGenerator(node.X) {
			c.checkTest(node.X)
		}
	case *syntax.Binary:
		if isLogical(node) {
			c.checkTest(node.X)
			c.checkTest(node.Y)
		}
		if node.Op == "or" && isNode[*syntax.Number](node.Y) {
			c.noteMistake(node.Y, "a number after or is not compared with anything; write a test such as k in (1, 2)", "")
		}
	case *syntax.Compare:
		if isNode[*syntax.Call](node.Operands[0]) && isTest(node.Operands[0]) && isNode[*syntax.Number](node.Operands[1]) {
			c.noteMistake(node, "this compares the answer of all or any, not the items; write a test such as all(a > 0 for a in w)", "")
		}
	case *syntax.Call:
		if isTest(node) && len(node.Args) == 1 {
			if items, ok := node.Args[0].(*syntax.Comprehension); ok && (statesSomething(items.Item) || isGenerator(items.Item)) {
				c.checkTest(items.Item)
			}
		}
	}
}

// checkFresh refuses a generator that an earlier row has used up, over which
// this row would loop no times.
func (m *Machine) checkFresh(chunk *Chunk) {
	for i, slot := range chunk.needSlots {
		if it, ok := m.globals[slot].(*iterator); ok && it.state == finished && !slices.Contains(chunk.binds, chunk.needs[i]) {
			panic(fault{ErrUnsupported, chunk.needs[i] + " is a generator that an earlier row has used up; put list(…) around it where it is defined"})
		}
	}
}
