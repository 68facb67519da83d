package snippet

import (
	"slices"
	"strings"
)

// Dataclasses and named tuples are classes whose fields are known, in order.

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
				if c.base != nil {
					refuse("a dataclass with a base")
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
