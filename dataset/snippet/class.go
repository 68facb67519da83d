package snippet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
)

// userClass is a class with no special method but those that make an instance: a
// plain class, a dataclass or a named tuple.
type userClass struct {
	name    string
	members library
	fields  []string // in order, for a dataclass or a named tuple
	kind    classKind
	base    *userClass // nil but for a plain class that is derived from another
}

type classKind uint8

const (
	plainClass classKind = iota
	dataClass
	frozenClass // a frozen dataclass
	tupleClass
	namespaceClass // a SimpleNamespace or the result of parse_args
)

// instance is an object of a class that is not a named tuple. One of those is a
// tuple, which the machine knows the class of.
type instance struct {
	class  *userClass
	fields library
	serial uint64
}

// decorated is a function under staticmethod, classmethod or property.
type decorated struct {
	by       string
	function value
}

// closure is a function that is written in Go and made while a script runs.
type closure struct {
	run func(m *Machine, args []value, named keywords) value
}

// fieldFactory is dataclasses.field(default_factory=…).
type fieldFactory struct{ function value }

func (*userClass) typeName() string   { return "type" }
func (*instance) typeName() string    { return "object" }
func (decorated) typeName() string    { return "function" }
func (*closure) typeName() string     { return "function" }
func (fieldFactory) typeName() string { return "Field" }

func (c *closure) call(m *Machine, args []value, named keywords) value {
	m.descend(nestedDepth)
	result := c.run(m, args, named)
	m.ascend(nestedDepth)
	return result
}

// partial is a function with its first arguments given.
func (m *Machine) partial(function value, first ...value) *closure {
	m.reserve(96)
	return &closure{func(m *Machine, args []value, named keywords) value {
		return m.callWith(function, m.concat(first, args), named)
	}}
}

const (
	objectBase     = namedType("object")
	namedTupleBase = namedType("NamedTuple")
	specialNames   = "__init__ __post_init__ __repr__ __str__ __slots__"
)

func (c *compiler) class(node *syntax.Class) expression {
	if len(node.Keywords) > 0 || len(node.Bases) > 1 || len(node.Global)+len(node.Nonlocal) > 0 {
		refuse("a class with several bases, a keyword or a global statement")
	}
	for _, name := range node.Bound {
		if strings.HasPrefix(name, "__") && strings.HasSuffix(name, "__") && !slices.Contains(strings.Fields(specialNames), name) {
			refuse("a class that defines %s", name)
		}
	}
	base, at := constant(objectBase), c.site(node)
	if len(node.Bases) == 1 {
		base = c.expr(node.Bases[0])
		refusePrivateNames(node)
	}
	inner := &compiler{program: c.program, chunk: c.chunk, pos: c.pos, scope: &scope{parent: c.scope, isClass: true}}
	inner.scope.declare(ownClass)
	inner.scope.declare(node.Bound...)
	body, names := inner.block(node.Body), inner.scope.names
	return func(f *frame) value {
		m, from := f.m, base(f)
		m.reserve(256 + 64*len(names))
		inside := m.newFrame(f, len(names)).capture()
		m.descend(nestedDepth + inner.height)
		body(inside)
		m.ascend(nestedDepth + inner.height)
		m.at = at
		class := &userClass{name: node.Name, members: library{}, fields: node.Fields}
		for i, name := range names {
			if inside.vars[i] != nil {
				class.members[name] = inside.vars[i]
			}
		}
		inside.vars[0] = m.derive(class, from)
		return inside.vars[0]
	}
}

// ownClass is the first name of a class's frame, where super finds the class.
const ownClass = "__class__"

// refusePrivateNames refuses what Python would rename, to keep it apart from the base's.
func refusePrivateNames(class *syntax.Class) {
	isPrivate := func(name string) bool { return strings.HasPrefix(name, "__") && !strings.HasSuffix(name, "__") }
	found := slices.ContainsFunc(class.Bound, isPrivate)
	syntax.Walk(class, func(node syntax.Node) bool {
		attribute, ok := node.(*syntax.Attribute)
		found = found || ok && isPrivate(attribute.Name)
		return !found
	})
	if found {
		refuse("a name that starts with __ in a derived class")
	}
}

// super compiles super() in the body of a method. For another call it is nil.
func (c *compiler) super(node *syntax.Call) expression {
	name, ok := node.Func.(*syntax.Name)
	if !ok || name.Name != "super" || len(node.Args)+len(node.Keywords) > 0 || c.scope.parent == nil || !c.scope.parent.isClass || len(c.scope.names) == 0 {
		return nil
	}
	callee := c.expr(name)
	return func(f *frame) value { return f.m.call(callee(f), orNone(f.parent.vars[0]), orNone(f.vars[0])) }
}

// inherited is what super gives: an instance, with the members of a base class.
type inherited struct {
	base   *userClass // nil for object
	object *instance
}

func (inherited) typeName() string { return "super" }

func (s inherited) field(m *Machine, name string) value {
	v := s.base.member(m, s.object, name)
	if v == nil && name == "__init__" {
		return &builtin{signature{name: name}, ignore}
	}
	return v
}

func (c *userClass) derivesFrom(base *userClass) bool {
	for c != nil && c != base {
		c = c.base
	}
	return c != nil
}

// find returns a member as the class or its nearest base has it, or nil.
func (c *userClass) find(m *Machine, name string) value {
	for ; c != nil; c = c.base {
		m.spend(2)
		if v := c.members[name]; v != nil {
			return v
		}
	}
	return nil
}

func (m *Machine) derive(class *userClass, base value) value {
	parent, isException := base.(*exceptionClass)
	own, isOwn := base.(*userClass)
	switch {
	case isOwn && own.kind == plainClass:
		class.base = own
	case isException && len(class.members) == 0:
		return &exceptionClass{class.name, parent}
	case base == namedTupleBase:
		class.kind = tupleClass
	case base != objectBase:
		m.describe(base) // which refuses what a module that is missing would give
		refuse("a class with this base")
	}
	return class
}

func (c *userClass) call(m *Machine, args []value, named keywords) value {
	if c.kind == tupleClass {
		m.reserve(400)
		return m.newNamedTuple(c, c.fieldValues(m, args, named))
	}
	object := m.newInstance(c, library{})
	switch init := c.member(m, object, "__init__"); {
	case init != nil:
		m.callWith(init, args, named)
	case c.kind != plainClass:
		for i, v := range c.fieldValues(m, args, named) {
			object.fields[c.fields[i]] = share(v)
		}
		if after := c.member(m, object, "__post_init__"); after != nil {
			m.call(after)
		}
	case len(args)+len(named.names) > 0:
		fail("%s takes no arguments", c.name)
	}
	return object
}

// member returns what the class gives an object, or itself if that is nil.
func (c *userClass) member(m *Machine, object value, name string) value {
	found := c.find(m, name)
	switch v := found.(type) {
	case *function, *closure:
		if object != nil {
			return m.partial(v, object)
		}
	case decorated:
		switch {
		case v.by == "staticmethod":
			return v.function
		case v.by == "classmethod":
			return m.partial(v.function, cmp.Or(m.classOf(object), c))
		case object != nil:
			return m.call(v.function, object)
		}
	}
	return found
}

func (c *userClass) field(m *Machine, name string) value {
	if c.kind == tupleClass && slices.Contains(c.fields, name) {
		return nil
	}
	return c.member(m, nil, name)
}

func (c *userClass) setField(m *Machine, name string, v value) {
	if strings.HasPrefix(name, "__") || slices.Contains(c.fields, name) && c.kind != plainClass {
		refuse("setting %s.%s", c.name, name)
	}
	m.reserve(64)
	c.members[name] = share(v)
}

func (o *instance) field(m *Machine, name string) value {
	if v := o.fields[name]; v != nil {
		return v
	}
	v := o.class.member(m, o, name)
	if v == nil && !strings.HasPrefix(name, "__") {
		raise("AttributeError", "this %s has no attribute %s", o.class.name, name)
	}
	return v
}

func (o *instance) setField(m *Machine, name string, v value) {
	if d, _ := o.class.find(m, name).(decorated); o.class.kind == frozenClass || d.by == "property" {
		fail("%s.%s cannot be set", o.class.name, name)
	}
	m.reserve(64)
	o.fields[name] = share(v)
}

// asTuple is the fields by which a dataclass is compared.
func (o *instance) asTuple(m *Machine) *tuple {
	t := &tuple{m.makeValues(len(o.class.fields))}
	for i, name := range o.class.fields {
		t.items[i] = m.attribute(o, name)
	}
	return t
}

func (o *instance) relate(m *Machine, c comparison, other value) value {
	twin, ok := other.(*instance)
	if ok && o.class.kind == namespaceClass {
		refuse("comparing two namespaces")
	}
	if !ok || twin.class != o.class || o.class.kind == plainClass || c != ifEqual && c != ifLess|ifGreater {
		return nil
	}
	return m.compare(c, o.asTuple(m), twin.asTuple(m))
}

func (m *Machine) hashInstance(o *instance) uint64 {
	switch o.class.kind {
	case plainClass:
		return o.serial
	case frozenClass:
		return m.hash(o.asTuple(m))
	default:
		fail("a dataclass cannot be a key or a member of a set, unless it is frozen")
		return 0
	}
}

// classOf returns nil unless v was made by a class of the script.
func (m *Machine) classOf(v value) *userClass {
	switch v := v.(type) {
	case *instance:
		return v.class
	case *tuple:
		return m.tupleClasses[v]
	}
	return nil
}

func classBuiltins() library {
	decorators := map[string]native{}
	for _, by := range []string{"staticmethod", "classmethod", "property"} {
		decorators[by+"(function)"] = func(_ *Machine, a []value) value { return decorated{by, a[0]} }
	}
	return define(decorators).with(library{"object": objectBase})
}

func (o *instance) clone(m *Machine) *instance {
	return m.newInstance(o.class, maps.Clone(o.fields))
}

func (m *Machine) newInstance(c *userClass, fields library) *instance {
	m.reserve(400)
	m.instances++
	return &instance{c, fields, m.instances}
}

func (m *Machine) newNamespace() *instance {
	return m.newInstance(&userClass{name: "namespace", kind: namespaceClass}, library{})
}

func newSimpleNamespace(m *Machine, a []value) value {
	namespace := m.newNamespace()
	for name, v := range a[0].(*dict).pairs {
		namespace.setField(m, m.needString(name), v)
	}
	return namespace
}
