package snippet

// A library's own type takes part in the language by implementing any of these,
// as a Python class would by its special methods.
type (
	// fielded has attributes. A nil result leaves the name to its type's methods.
	fielded interface {
		field(m *Machine, name string) value
	}
	settable interface {
		setField(m *Machine, name string, v value)
	}

	// operand is on the left of an operator, or on its right if reflected. A nil
	// result leaves the operator to the other side.
	operand interface {
		operate(m *Machine, op operator, other value, reflected bool) value
	}
	// updatable is the target of an augmented assignment. A nil result leaves it
	// to the plain operator.
	updatable interface {
		update(m *Machine, op operator, y value) value
	}
	// relatable is compared, always as the left side: 1 <= x comes as x >= 1.
	relatable interface {
		relate(m *Machine, c comparison, other value) value
	}
	// signed is the operand of a unary "-", "+" or "~".
	signed interface {
		sign(m *Machine, op string) value
	}

	truthful interface{ truth() bool }
	hashable interface{ hash() uint64 }
	sized    interface{ length() int64 }

	callable interface {
		call(m *Machine, args []value, named keywords) value
	}
	indexable interface {
		item(m *Machine, key value) value
	}
	itemSettable interface {
		setItem(m *Machine, key, v value)
	}
	// iterable gives a built-in collection or an iterator of its items.
	iterable interface{ iterate(m *Machine) value }
	// printable gives what str does.
	printable interface{ text(m *Machine) string }
	// class is the second argument of isinstance.
	class interface{ isInstance(v value) bool }

	// columnHolder stands for a column that addColumn made.
	columnHolder interface{ column() variable }
)

// overloaded applies an operator that an operand defines, or returns nil.
func (m *Machine) overloaded(op operator, x, y value) value {
	if left, ok := x.(operand); ok {
		if result := left.operate(m, op, y, false); result != nil {
			return result
		}
	}
	if right, ok := y.(operand); ok {
		return right.operate(m, op, x, true)
	}
	return nil
}

// related applies a comparison that an operand defines, or returns nil.
func (m *Machine) related(c comparison, x, y value) value {
	if left, ok := x.(relatable); ok {
		if result := left.relate(m, c, y); result != nil {
			return result
		}
	}
	if right, ok := y.(relatable); ok {
		return right.relate(m, c.mirrored(), x)
	}
	return nil
}

// What addModule and addMethods have been given. Each library is made on first
// use, which keeps it out of flare's start-up.
var (
	moduleMakers = map[string]func() library{}
	methodMakers = map[string]func() library{}
)

// addModule is called from an init function.
func addModule(name string, members func() library) { moduleMakers[name] = members }

// addMethods is called from an init function.
func addMethods(typeName string, methods func() library) { methodMakers[typeName] = methods }
