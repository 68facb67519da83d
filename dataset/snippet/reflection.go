package snippet

import (
	"slices"
	"strings"
)

// reflectionBuiltins look into the objects of a script's own classes. Of other
// objects flare knows only some attributes, so it cannot say that one is absent.
func reflectionBuiltins() library {
	has := func(m *Machine, object, attribute value) bool {
		o, ok := object.(*instance)
		name := m.needString(attribute)
		if !ok || strings.HasPrefix(name, "_") || is[decorated](o.class.find(m, name)) {
			refuse("asking whether %s has the attribute %s", m.describe(object), name)
		}
		return o.fields[name] != nil || o.class.find(m, name) != nil
	}
	return define(map[string]native{
		"hasattr(object, name)": func(m *Machine, a []value) value { return boolean(has(m, a[0], a[1])) },
		"getattr(object, name, default?)": func(m *Machine, a []value) value {
			if a[2] != nil && !has(m, a[0], a[1]) {
				return a[2]
			}
			return m.attribute(a[0], m.needString(a[1]))
		},
		"setattr(object, name, value)": func(m *Machine, a []value) value {
			m.setAttribute(a[0], m.needString(a[1]), a[2])
			return none
		},
		"type(object)": func(m *Machine, a []value) value { return m.typeOf(a[0]) },
		"super(type?, object?)": func(_ *Machine, a []value) value {
			class, isClass := a[0].(*userClass)
			object, isInstance := a[1].(*instance)
			if !isClass || !isInstance || !object.class.derivesFrom(class) {
				refuse("super anywhere but in the body of a plain method")
			}
			return inherited{class.base, object}
		},
	})
}

func (m *Machine) typeOf(v value) value {
	plain := slices.Contains([]string{"bool", "int", "float", "str", "list", "tuple", "set", "frozenset", "dict", "range"}, v.typeName())
	switch v := v.(type) {
	case *list:
		plain = v.selection == plainList
	case *dict:
		plain = v.isPlain()
	}
	switch class := m.classOf(v); {
	case class != nil && class.kind != namespaceClass:
		return class
	case plain:
		return pythonBuiltins()[v.typeName()]
	}
	return unknown("the type of this object")
}
