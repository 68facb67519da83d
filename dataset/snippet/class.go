package snippet

import (
	"maps"
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
)

// userClass is a class with no base and no special method but those that make an
// instance: a plain class, a dataclass or a named tuple.
type userClass struct {
	name    string
	members library
	fields  []string // in order, for a dataclass or a named tuple
	kind    classKind
}

type classKind uint8

const (
	plainClass classKind = iota
	dataClass
	frozenClass // a frozen dataclass
	tupleClass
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
	}
	inner := &compiler{program: c.program, chunk: c.chunk, pos: c.pos, scope: &scope{parent: c.scope, isClass: true}}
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
		return m.derive(class, from)
	}
}

func (m *Machine) derive(class *userClass, base value) value {
	parent, isException := base.(*exceptionClass)
	switch {
	case isException && len(class.members) == 0:
		return &exceptionClass{class.name, parent}
	case base == namedTupleBase:
		class.kind = tupleClass
	case base != objectBase:
		m.describe(base) // which refuses what a module that is missing would give
		refuse("a class that is derived from another")
	}
	return class
}

func (c *userClass) call(m *Machine, args []value, named keywords) value {
	m.reserve(400)
	if c.kind == tupleClass {
		return m.newNamedTuple(c, c.fieldValues(m, args, named))
	}
	m.instances++
	object := &instance{c, library{}, m.instances}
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

// fieldValues binds the arguments of a dataclass or a named tuple.
func (c *userClass) fieldValues(m *Machine, args []value, named keywords) []value {
	s := signature{name: c.name, params: c.fields, positional: len(c.fields)}
	for _, name := range c.fields {
		s.optional = append(s.optional, c.members[name] != nil)
	}
	values := m.makeValues(len(c.fields))
	s.bind(m, values, args, named)
	for i, name := range c.fields {
		if factory, ok := c.members[name].(fieldFactory); ok && values[i] == nil {
			values[i] = m.call(factory.function)
		} else if values[i] == nil {
			values[i] = c.members[name]
		}
	}
	return values
}

// member returns what the class gives an object, or itself if that is nil.
func (c *userClass) member(m *Machine, object value, name string) value {
	switch v := c.members[name].(type) {
	case *function, *closure:
		if object != nil {
			return m.partial(v, object)
		}
	case decorated:
		switch {
		case v.by == "staticmethod":
			return v.function
		case v.by == "classmethod":
			return m.partial(v.function, c)
		case object != nil:
			return m.call(v.function, object)
		}
	}
	return c.members[name]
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
	if d, _ := o.class.members[name].(decorated); o.class.kind == frozenClass || d.by == "property" {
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

func (m *Machine) newNamedTuple(c *userClass, items []value) *tuple {
	if m.tupleClasses == nil {
		m.tupleClasses = map[*tuple]*userClass{}
	}
	t := m.newTuple(items...)
	m.tupleClasses[t] = c
	return t
}

func (m *Machine) tupleField(t *tuple, name string) value {
	c := m.tupleClasses[t]
	if c == nil {
		return nil
	}
	if at := slices.Index(c.fields, name); at >= 0 {
		return t.items[at]
	}
	return c.member(m, t, name)
}

func namedtuple(m *Machine, a []value) value {
	m.reserve(256)
	c := &userClass{name: m.needString(a[0]), members: library{}, kind: tupleClass}
	if text, ok := a[1].(str); ok {
		c.fields = strings.Fields(strings.ReplaceAll(string(text), ",", " "))
	} else {
		for _, name := range m.collect(a[1]) {
			c.fields = append(c.fields, m.needString(name))
		}
	}
	if given(a[2]) {
		defaults := m.collect(a[2])
		if len(defaults) > len(c.fields) {
			fail("namedtuple has more defaults than fields")
		}
		for i, name := range c.fields[len(c.fields)-len(defaults):] {
			c.members[name] = defaults[i]
		}
	}
	return c
}

func dataclassesModule() library {
	return define(map[string]native{
		"dataclass(cls?, *, frozen?, slots?, repr?)": func(m *Machine, a []value) value {
			kind := dataClass
			if truth(orNone(a[1])) {
				kind = frozenClass
			}
			decorate := &closure{func(m *Machine, args []value, _ keywords) value {
				c, ok := m.unpack(&tuple{args}, 1)[0].(*userClass)
				if !ok || c.kind != plainClass {
					fail("dataclass needs a plain class")
				}
				c.kind = kind
				return c
			}}
			if a[0] == nil {
				return decorate
			}
			return m.call(decorate, a[0])
		},
		"field(*, default?, default_factory?, repr?)": func(_ *Machine, a []value) value {
			if a[1] != nil {
				return fieldFactory{a[1]}
			}
			if a[0] == nil {
				refuse("a field with no default")
			}
			return a[0]
		},
	})
}

func classBuiltins() library {
	decorators := map[string]native{}
	for _, by := range []string{"staticmethod", "classmethod", "property"} {
		decorators[by+"(function)"] = func(_ *Machine, a []value) value { return decorated{by, a[0]} }
	}
	return define(decorators).with(library{"object": objectBase})
}

func (o *instance) clone(m *Machine) *instance {
	m.reserve(400)
	m.instances++
	return &instance{o.class, maps.Clone(o.fields), m.instances}
}
