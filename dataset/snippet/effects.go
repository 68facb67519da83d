package snippet

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
)

// Effect is something that a row exists to do, as the marks of the code that may
// do it: ".name" is an attribute that it reads, and "=name" one that it sets.
type Effect string

// The effects.
const (
	Constrains    Effect = ".addconstr .addconstrs .addlconstr .addrange .setattr =lb =ub =vtype"
	SetsObjective Effect = ".setobjective .setattr =obj =objcon"
	Asserts       Effect = assertMark
)

const (
	assertMark    = "!assert"
	ownerMark     = "@"      // before a name of which an attribute is read
	localMark     = "~"      // before a name that is not a top-level one
	attributeMark = "."      // before the name of an attribute
	otherMark     = "!model" // a method of the model that is not one of plainMethods
)

// moreMarks completes the marks of each effect. A method that is not supported
// counts too, so that its row is told that, and not that it does nothing.
var moreMarks = map[Effect]string{
	Constrains: otherMark + ` .addqconstr .addsos .addgenconstrindicator .addgenconstrabs .addgenconstrmax .addgenconstrmin
		.addgenconstrand .addgenconstror .addgenconstrnorm .addgenconstrpwl .chgcoeff =rhs =sense =column`,
	SetsObjective: ".setpwlobj .setobjectiven .setmobjective .setnlobj =modelsense",
}

// plainMethods are the model's methods that state no constraint.
const plainMethods = "addvar addvars setobjective getobjective getvars getvarbyname getattr update write setparam params"

// May reports whether the chunk, or a function that it names, has code for the effect.
func (c *Chunk) May(effect Effect) bool {
	marks := strings.Fields(string(effect) + " " + moreMarks[effect])
	return slices.ContainsFunc(c.reach(), func(use string) bool { return slices.Contains(marks, use) })
}

// Reads is Needs, with what the functions that the chunk names read when called.
func (c *Chunk) Reads() []string {
	reads := slices.Clone(c.needs)
	for _, use := range c.reach() {
		if _, isName := c.program.slots[use]; isName && !slices.Contains(c.uses, use) && !slices.Contains(c.binds, use) {
			note(&reads, use)
		}
	}
	return reads
}

// Binds lists those of Writes that the chunk may assign.
func (c *Chunk) Binds() []string { return c.binds }

// Counters lists those of Binds that are the variables of its for loops.
func (c *Chunk) Counters() []string { return c.counters }

func (c *Chunk) reach() []string {
	all := slices.Clone(c.uses)
	for i := 0; i < len(all); i++ {
		for _, use := range c.program.deferred[all[i]] {
			if !slices.Contains(all, use) {
				all = append(all, use)
			}
		}
	}
	return all
}

func (c *compiler) use(mark string) { note(&c.chunk.uses, mark) }

func (c *compiler) noteAttribute(node *syntax.Attribute) {
	lower := strings.ToLower(node.Name)
	c.use(attributeMark + lower)
	c.program.read[attributeMark+node.Name] = true
	if owner, ok := node.X.(*syntax.Name); ok {
		c.program.read[ownerMark+owner.Name] = true
		if owner.Name == "model" && !slices.Contains(strings.Fields(plainMethods), lower) {
			c.use(otherMark)
		}
	}
}

func (c *compiler) nameMark(name string) string {
	if _, slot := c.scope.find(name); slot >= 0 {
		return localMark + name
	}
	return name
}

// assignedValue compiles the right of an assignment. What a function, a method
// or a generator does counts where its name is read, not here.
func (c *compiler) assignedValue(node *syntax.Assign) expression {
	name, ok := soleTarget(node)
	if !ok || !isNode[*syntax.Function](node.Value) && !isNode[*syntax.Attribute](node.Value) && !isGenerator(node.Value) {
		return c.expr(node.Value)
	}
	outer, mark := c.chunk.uses, c.nameMark(name)
	c.chunk.uses = nil
	result := c.expr(node.Value)
	c.program.deferred[mark] = append(c.program.deferred[mark], c.chunk.uses...)
	c.chunk.uses = outer
	return result
}

func soleTarget(node *syntax.Assign) (string, bool) {
	if len(node.Targets) == 1 {
		if name, ok := node.Targets[0].(*syntax.Name); ok {
			return name.Name, true
		}
	}
	return "", false
}

// noteAlias records that target now names source, or a part of it, and not a copy.
func (c *compiler) noteAlias(target, source syntax.Expr) {
	switch source := source.(type) {
	case *syntax.Index:
		if !isNode[*syntax.Slice](source.Index) {
			c.noteAlias(target, source.X)
		}
	case *syntax.Name:
		if name, ok := target.(*syntax.Name); ok && c.nameMark(name.Name) == name.Name && c.nameMark(source.Name) == source.Name {
			c.program.aliases[name.Name] = append(slices.Clone(c.program.aliases[source.Name]), source.Name)
		}
	}
}

// noteShared records that a change in place reaches each name that shares the value.
func (c *compiler) noteShared(changed string) {
	for _, source := range c.program.aliases[changed] {
		note(&c.chunk.writes, source)
	}
	for alias, sources := range c.program.aliases {
		if slices.Contains(sources, changed) {
			note(&c.chunk.writes, alias)
			note(&c.chunk.binds, alias) // to its readers, it has another value
		}
	}
}

func isNode[T syntax.Expr](node syntax.Expr) bool {
	_, ok := node.(T)
	return ok
}

func isGenerator(node syntax.Expr) bool {
	items, ok := node.(*syntax.Comprehension)
	return ok && items.Kind == syntax.Tuple
}
