package snippet

import (
	"slices"
	"strings"

	"flare/milp/rat"
)

type operator uint8

const (
	opAdd operator = iota
	opSubtract
	opMultiply
	opDivide
	opFloorDivide
	opModulo
	opPower
	opAnd
	opOr
	opXor
	opShiftLeft
	opShiftRight
)

var operatorNames = [...]string{"+", "-", "*", "/", "//", "%", "**", "&", "|", "^", "<<", ">>"}

func (op operator) String() string { return operatorNames[op] }

func operatorNamed(name string) operator { return operator(slices.Index(operatorNames[:], name)) }

// smallArithmetic is the short way for integers that cannot overflow.
func smallArithmetic(op operator, x, y integer) (result integer, ok bool) {
	if integer(int32(x)) != x || integer(int32(y)) != y {
		return 0, false
	}
	switch op {
	case opAdd:
		return x + y, true
	case opSubtract:
		return x - y, true
	case opMultiply:
		return x * y, true
	case opFloorDivide:
		if x >= 0 && y > 0 {
			return x / y, true
		}
	case opModulo:
		if x >= 0 && y > 0 {
			return x % y, true
		}
	case opAnd:
		return x & y, true
	case opOr:
		return x | y, true
	default:
	}
	return 0, false
}

// binary applies an operator. Its result is never one of its operands, unless
// that is immutable.
func (m *Machine) binary(op operator, x, y value) value {
	if a, ok := x.(integer); ok {
		if b, ok := y.(integer); ok {
			if result, ok := smallArithmetic(op, a, b); ok {
				m.spend(3)
				return result
			}
		}
	}
	if result := m.numeric(op, x, y); result != nil {
		return result
	}
	if result := m.overloaded(op, x, y); result != nil {
		return result
	}
	if isLinear(x) || isLinear(y) {
		return m.linearBinary(op, x, y)
	}
	if result := m.combine(op, x, y); result != nil {
		return result
	}
	if _, ok := x.(*relation); ok {
		refuse("%s on a constraint, as in an indicator constraint,", op)
	}
	fail("%s cannot combine %s and %s", op, m.describe(x), m.describe(y))
	return nil
}

// numeric returns nil unless both operands are numbers.
func (m *Machine) numeric(op operator, x, y value) value {
	a, finiteX := toRat(x)
	b, finiteY := toRat(y)
	if finiteX && finiteY {
		result := m.arithmetic(op, a, b, isFloat(x) || isFloat(y))
		if is[boolean](x) && is[boolean](y) && (op == opAnd || op == opOr || op == opXor) {
			return boolean(truth(result))
		}
		return result
	}
	signX, okX := signOf(x)
	signY, okY := signOf(y)
	if okX && okY {
		return infinite(op, signX, signY)
	}
	return nil
}

func is[T value](v value) bool {
	_, ok := v.(T)
	return ok
}

// combine applies an operator to collections or text, or returns nil.
func (m *Machine) combine(op operator, x, y value) value {
	if op == opMultiply {
		if _, isNumber := toRat(x); isNumber {
			x, y = y, x
		}
		return m.repeat(x, y)
	}
	switch x := x.(type) {
	case *list:
		if y, ok := y.(*list); ok && op == opAdd {
			return m.newList(m.concat(x.items, y.items))
		}
	case *tuple:
		if y, ok := y.(*tuple); ok && op == opAdd {
			return &tuple{m.concat(x.items, y.items)}
		}
	case *set:
		if y, ok := y.(*set); ok {
			return m.setBinary(op, x, y)
		}
	case *dict:
		if y, ok := y.(*dict); ok && op == opOr && !x.counter {
			merged := m.copyDict(x)
			m.updateDict(merged, y)
			return merged
		}
	case str:
		if op == opModulo {
			return m.percentFormat(string(x), y)
		}
		if y, ok := y.(str); ok && op == opAdd {
			m.reserve(len(x) + len(y) + 128)
			return x + y
		}
	}
	return nil
}

func (m *Machine) concat(x, y []value) []value {
	items := m.makeValues(len(x) + len(y))
	copy(items[copy(items, x):], y)
	m.spend(12 + len(items))
	return items
}

func (m *Machine) repeat(x, times value) value {
	if text, ok := x.(str); ok {
		n := max(0, m.needInt(times))
		m.reserveEach(n, len(text))
		m.spend(12)
		return str(strings.Repeat(string(text), int(n)))
	}
	items, ok := sequence(x)
	if !ok {
		return nil
	}
	if n := max(0, m.needInt(times)); len(items) > 0 {
		m.reserveEach(n, len(items)*valueBytes)
		items = slices.Repeat(items, int(n))
	}
	if is[*tuple](x) {
		return &tuple{items}
	}
	return m.newList(slices.Clip(items))
}

// update is an augmented assignment, which changes a mutable x in place.
func (m *Machine) update(op operator, x, y value) value {
	switch x := x.(type) {
	case *linear:
		return m.updateLinear(op, x, y)
	case *list:
		if op == opAdd {
			x.items = m.push(x.items, m.collect(y)...)
		} else {
			x.items, _ = sequence(m.binary(op, x, y))
		}
		return x
	case *set:
		if y, ok := y.(*set); ok && !x.frozen && m.updateSetBy(op, x, y) {
			return x
		}
	case *dict:
		if op == opOr && !x.counter {
			m.updateDict(x, y)
			return x
		}
	case updatable:
		if result := x.update(m, op, y); result != nil {
			return result
		}
	}
	return m.binary(op, x, y)
}

func (m *Machine) unary(op string, x value) value {
	if s, ok := x.(signed); ok {
		return s.sign(m, op)
	}
	switch {
	case op == "~":
		m.needBigInt(x)
		return m.binary(opSubtract, integer(-1), x)
	case isLinear(x) || is[infinity](x):
	default:
		m.needNumber(x)
	}
	if op == "+" {
		return m.binary(opMultiply, integer(1), x)
	}
	return m.binary(opMultiply, integer(-1), x)
}

// total adds values up as sum does, but in linear time.
func (m *Machine) total(start, items value) value {
	var partial rat.Rat // of the numbers that are yet to be added to start
	float, owned := false, false
	_, numeric := toRat(start)
	m.each(items, func(item value) bool {
		if m.spend(4); numeric {
			if r, ok := toRat(item); ok {
				partial, float = m.fit(partial.Add(r)), float || isFloat(item)
				return true
			}
			start, numeric = m.binary(opAdd, start, box(partial, float)), false
		}
		if sum, ok := start.(*linear); ok && owned {
			m.addTo(sum, item, rat.Int(1))
		} else {
			start, owned = m.binary(opAdd, start, item), true
		}
		return true
	})
	if numeric {
		return m.binary(opAdd, start, box(partial, float))
	}
	return start
}
