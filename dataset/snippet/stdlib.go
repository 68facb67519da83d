package snippet

import (
	"maps"
	"slices"
	"strings"
)

func init() {
	addModule("copy", copyModule)
	addModule("operator", operatorModule)
}

func copyModule() library {
	return define(map[string]native{
		"copy(x)":     func(m *Machine, a []value) value { return m.copied(a[0], func(part value) value { return part }, nil) },
		"deepcopy(x)": func(m *Machine, a []value) value { return m.deepCopy(a[0], map[value]value{}) },
	})
}

// deepCopy copies what is shared once, so the copy shares in the same way.
func (m *Machine) deepCopy(v value, copies map[value]value) value {
	if known := copies[v]; known != nil {
		return known
	}
	m.reserve(96)
	m.descend(nestedDepth)
	defer m.ascend(nestedDepth)
	return m.copied(v, func(part value) value { return m.deepCopy(part, copies) }, copies)
}

// copied makes a new container of each part of v. It enters the container in
// copies, if that is not nil, before it asks for the parts.
func (m *Machine) copied(v value, part func(value) value, copies map[value]value) value {
	enter := func(made value) {
		if copies != nil {
			copies[v] = made
		}
	}
	switch v := v.(type) {
	case noneType, boolean, str, integer, *number, infinity, *span, *function:
		return v
	case *tuple:
		items := m.collect(m.mapped(v, part))
		if class := m.classOf(v); class != nil {
			return m.newNamedTuple(class, items)
		}
		return &tuple{items}
	case *list:
		if v.selection == plainList {
			made := m.newList(nil)
			enter(made)
			made.items = m.collect(m.mapped(v, part))
			return made
		}
	case *set:
		made := m.setOf(v, v.frozen)
		if copies != nil {
			made = m.setOf(m.mapped(v, part), v.frozen)
		}
		enter(made)
		return made
	case *dict:
		if !v.selectable {
			made := m.newDict()
			made.factory, made.counter, made.ordered = v.factory, v.counter, v.ordered
			enter(made)
			for key, item := range v.pairs {
				m.store(made, part(key), part(item))
			}
			return made
		}
	case *instance:
		made := v.clone(m)
		enter(made)
		for _, name := range slices.Sorted(maps.Keys(v.fields)) {
			made.fields[name] = part(v.fields[name])
		}
		return made
	}
	refuse("copying %s with the module copy", m.describe(v))
	return nil
}

func operatorModule() library {
	apply := func(op operator) native {
		return func(m *Machine, a []value) value { return m.binary(op, a[0], a[1]) }
	}
	getter := func(get func(m *Machine, object, key value) value) native {
		return func(_ *Machine, a []value) value {
			return &closure{func(m *Machine, args []value, _ keywords) value {
				object := m.unpack(&tuple{args}, 1)[0]
				got := m.collect(m.mapped(a[0], func(key value) value { return get(m, object, key) }))
				if len(got) == 1 {
					return got[0]
				}
				return &tuple{got}
			}}
		}
	}
	return define(map[string]native{
		"add(a, b)": apply(opAdd), "sub(a, b)": apply(opSubtract), "mul(a, b)": apply(opMultiply),

		"itemgetter(*items)": getter(func(m *Machine, object, key value) value { return m.item(object, key, true) }),
		"attrgetter(*names)": getter(func(m *Machine, object, name value) value { return m.attribute(object, m.needString(name)) }),
	})
}

// remembering is a function under functools.cache.
func (m *Machine) remembering(function value) value {
	results := m.newDict()
	return &closure{func(m *Machine, args []value, named keywords) value {
		key := m.newTuple(m.newTuple(args...), str(strings.Join(named.names, " ")), m.newTuple(named.values...))
		if e := m.lookup(results, key); e != nil {
			return e.value
		}
		result := share(m.callWith(function, args, named))
		m.store(results, key, result)
		return result
	}}
}

func functoolsModule() library {
	return define(map[string]native{
		"reduce(function, iterable, initial?)": func(m *Machine, a []value) value {
			result := a[2]
			m.each(a[1], func(item value) bool {
				if result != nil {
					item = m.call(a[0], result, item)
				}
				result = item
				return true
			})
			if result == nil {
				fail("reduce of nothing needs an initial value")
			}
			return result
		},
		"partial(function, *args)": func(m *Machine, a []value) value { return m.partial(a[0], rest(a[1])...) },
		"cache(function)":          func(m *Machine, a []value) value { return m.remembering(a[0]) },
		"lru_cache(maxsize)": func(_ *Machine, a []value) value {
			if a[0] != none {
				refuse("a cache that forgets (give maxsize=None)")
			}
			return importModule("functools").member("cache")
		},
	})
}
