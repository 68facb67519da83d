package snippet

import (
	"cmp"
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
)

// maxHeight bounds a chain such as a + b + c + …, which nests to the left.
const maxHeight = 10_000

type (
	expression func(*frame) value
	condition  func(*frame) bool
	assignment func(*frame, value)
)

// compiler turns a syntax tree into closures.
type compiler struct {
	program *Program
	chunk   *Chunk
	scope   *scope
	pos     syntax.Pos

	assigned []string // the top-level names that are sure to have a value here

	nodes         int // compiled so far; a statement pays a step for each of its own
	depth, height int
	guarded       int // how many try statements are open
}

// scope holds the names of a function or a comprehension. The top-level scope
// has none, and no parent.
type scope struct {
	parent *scope
	names  []string
	global []string

	isClass bool // the functions within a class do not see its names
}

func (s *scope) declare(names ...string) {
	for _, name := range names {
		if !slices.Contains(s.names, name) {
			s.names = append(s.names, name)
		}
	}
	if len(s.names) > maxHeight {
		refuse("a function with more than %d names", maxHeight)
	}
}

// find returns how many frames up a name lives, and its slot there. The slot
// is -1 for a top-level name.
func (s *scope) find(name string) (up, slot int) {
	for ; s != nil && !slices.Contains(s.global, name); s, up = s.parent, up+1 {
		if slot := slices.Index(s.names, name); slot >= 0 && (up == 0 || !s.isClass) {
			return up, slot
		}
	}
	return 0, -1
}

func (f *frame) outer(up int) *frame {
	for range up {
		f = f.parent
	}
	return f
}

func (c *compiler) site(node syntax.Expr) site {
	c.pos = node.Position()
	c.program.places = append(c.program.places, place{&c.chunk.source, c.pos})
	return site(len(c.program.places) - 1)
}

func (c *compiler) enter(node syntax.Expr) {
	c.pos = node.Position()
	c.nodes++
	c.depth++
	c.height = max(c.height, c.depth)
	if c.height > maxHeight {
		refuse("an expression of more than %d terms (use quicksum)", maxHeight)
	}
}

func (c *compiler) leave() { c.depth-- }

// costing runs compile, and returns the steps that what it compiled takes.
func (c *compiler) costing(compile func()) int {
	outer := c.nodes
	c.nodes = 1
	compile()
	cost := c.nodes
	c.nodes = outer
	return cost
}

// perhaps compiles code that may not run, and so is not sure to assign anything.
func perhaps[Node, Code any](c *compiler, compile func(Node) Code, node Node) Code {
	before := slices.Clone(c.assigned)
	code := compile(node)
	c.assigned = before
	return code
}

func note(names *[]string, name string) {
	if at, found := slices.BinarySearch(*names, name); !found {
		*names = slices.Insert(*names, at, name)
	}
}

func (c *compiler) load(node *syntax.Name) expression {
	name := node.Name
	switch name {
	case "True", "False":
		return constant(boolean(name == "True"))
	case "None":
		return constant(none)
	}
	up, slot := c.scope.find(name)
	at, program, isTop := c.site(node), c.program, slot < 0
	unset := func(f *frame) value {
		f.m.at = at
		if isTop && !program.bound[name] {
			panic(program.undefined(name))
		}
		fail("%s has no value at this point", name)
		return nil
	}
	c.use(c.nameMark(name))
	c.program.read[c.nameMark(name)] = true
	if slot >= 0 && up == 0 && c.scope.isClass {
		// Until a class has assigned a name, as in n = n, it reads the top-level one.
		global := c.program.slot(name)
		return func(f *frame) value {
			if v := cmp.Or(f.vars[slot], f.m.globals[global]); v != nil {
				return v
			}
			return unset(f)
		}
	}
	if slot >= 0 {
		return func(f *frame) value {
			if v := f.outer(up).vars[slot]; v != nil {
				return v
			}
			return unset(f)
		}
	}
	slot = c.program.slot(name)
	if !slices.Contains(c.assigned, name) {
		note(&c.chunk.needs, name)
	}
	if _, seen := c.program.firstRead[name]; !seen {
		c.program.firstRead[name] = at
	}
	return func(f *frame) value {
		if v := f.m.globals[slot]; v != nil {
			return v
		}
		return unset(f)
	}
}

func (c *compiler) storeName(name string) assignment {
	up, slot := c.scope.find(name)
	if slot >= 0 && up == 0 {
		return func(f *frame, v value) { f.vars[slot] = v }
	}
	if slot >= 0 {
		return func(f *frame, v value) { f.outer(up).vars[slot] = v }
	}
	slot = c.program.slot(name)
	c.program.bound[name] = true
	note(&c.chunk.writes, name)
	note(&c.chunk.binds, name)
	delete(c.program.aliases, name)
	if c.scope.parent == nil {
		note(&c.assigned, name)
	}
	return func(f *frame, v value) { f.m.globals[slot] = v }
}

// noteChange records that the value at the root of a[i][j] changes in place.
func (c *compiler) noteChange(node syntax.Expr) {
	switch node := node.(type) {
	case *syntax.Index:
		c.noteChange(node.X)
	case *syntax.Name:
		if _, slot := c.scope.find(node.Name); slot < 0 {
			note(&c.chunk.writes, node.Name)
			c.noteShared(node.Name)
		}
	}
}

func (c *compiler) target(node syntax.Expr) assignment {
	c.enter(node)
	defer c.leave()
	at := c.site(node)
	switch node := node.(type) {
	case *syntax.Name:
		return c.storeName(node.Name)
	case *syntax.Display:
		return c.unpacking(node)
	case *syntax.Index:
		c.noteChange(node.X)
		if bounds, ok := node.Index.(*syntax.Slice); ok && bounds.Step == nil {
			return c.sliceTarget(node.X, bounds, at)
		}
		container, index, written := c.expr(node.X), c.expr(node.Index), isWritten(node.Index)
		return func(f *frame, v value) {
			x, i := container(f), index(f)
			f.m.at = at
			f.m.setItem(x, i, v, written)
		}
	case *syntax.Attribute:
		c.use("=" + strings.ToLower(node.Name))
		object := c.expr(node.X)
		return func(f *frame, v value) {
			x := object(f)
			f.m.at = at
			f.m.setAttribute(x, node.Name, v)
		}
	}
	fail("this cannot be assigned to")
	return nil
}

func (c *compiler) sliceTarget(of syntax.Expr, bounds *syntax.Slice, at site) assignment {
	container, low, high := c.expr(of), c.optional(bounds.Low), c.optional(bounds.High)
	return func(f *frame, v value) {
		x, from, to := container(f), low(f), high(f)
		f.m.at = at
		f.m.setSlice(x, bound{from, isWritten(bounds.Low)}, bound{to, isWritten(bounds.High)}, v)
	}
}

func (c *compiler) unpacking(node *syntax.Display) assignment {
	at, star := c.site(node), -1
	parts := make([]assignment, len(node.Items))
	for i, item := range node.Items {
		if starred, ok := item.(*syntax.Star); ok && star < 0 {
			item, star = starred.X, i
		}
		parts[i] = c.target(item)
	}
	return func(f *frame, v value) {
		f.m.at = at
		if star >= 0 {
			v = f.m.gather(v, star, len(parts)-star-1)
		}
		for i, item := range f.m.unpack(v, len(parts)) {
			parts[i](f, item)
		}
	}
}

// gather puts all but the first and last few items into a list in their midst.
func (m *Machine) gather(source value, before, after int) value {
	items := m.collect(source)
	end := len(items) - after
	if end < before {
		fail("%d values cannot be unpacked into %d or more", len(items), before+after)
	}
	middle := m.newList(slices.Clone(items[before:end]))
	return &tuple{slices.Replace(items, before, end, value(middle))}
}

// isWritten reports whether an index is a negative one on its face, as in [-1]
// or [-k].
func isWritten(index syntax.Expr) bool {
	negation, ok := index.(*syntax.Unary)
	return ok && negation.Op == "-"
}

func (c *compiler) function(node *syntax.Function) expression {
	r := &routine{signature: signature{name: node.Name, positional: len(node.Params)}, isGenerator: node.Generator}
	r.variadic, r.open = node.Rest != "", node.Extra != ""
	if r.open && node.PositionalOnly > 0 {
		refuse("a function with both / and ** among its parameters")
	}
	var defaults []expression
	for _, param := range slices.Concat(node.Params, []syntax.Keyword{{Name: node.Rest}}, node.KeywordOnly, []syntax.Keyword{{Name: node.Extra}}) {
		if param.Name != "" {
			r.params, r.optional = append(r.params, param.Name), append(r.optional, param.Value != nil)
			defaults = append(defaults, c.optional(param.Value))
		}
	}
	inner := &compiler{program: c.program, chunk: c.chunk, pos: c.pos, assigned: c.assigned}
	defer func() { c.pos = inner.pos }()
	inner.scope = &scope{parent: c.scope, names: slices.Clone(r.params), global: node.Global}
	for _, name := range node.Bound {
		if !slices.Contains(node.Nonlocal, name) {
			inner.scope.declare(name)
		}
	}
	r.body = inner.block(node.Body)
	r.size, r.height = len(inner.scope.names), inner.height
	return func(f *frame) value {
		f.m.reserve(64)
		f.m.spend(10)
		return &function{r, evaluate(f, defaults), f.capture()}
	}
}
