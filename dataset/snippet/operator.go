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

func operatorNamed(name string) operator {
	at := slices.Index(operatorNames[:], name)
	if at < 0 {
		refuse("the operator %s", name)
	}
	return operator(at)
}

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
	if format, ok := x.(str); ok && op == opModulo {
		return m.percentFormat(string(format), y)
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
	if is[*view](x) || is[*view](y) || is[*dict](x) && is[*dict](y) {
		refuse("%s on %s and %s", op, m.describe(x), m.describe(y))
	}
	fail("%s cannot combine %s and %s", op, m.describe(x), m.describe(y))
	return nil
}

// numeric returns nil unless both operands are numbers.
func (m *Machine) numeric(op operator, x, y value) value {
	_, finiteX := peek(x)
	_, finiteY := peek(y)
	if finiteX && finiteY {
		result := m.arithmetic(op, x, y)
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
		if _, isNumber := peek(x); isNumber {
			x, y = y, x
		}
		return m.repeat(x, y)
	}
	switch x := x.(type) {
	case *list:
		if y, ok := y.(*list); ok && op == opAdd {
			if x.selection != plainList {
				return m.newTuplelist(m.concat(x.items, y.items))
			}
			return m.newList(m.concat(x.items, y.items))
		}
	case *tuple:
		if y, ok := y.(*tuple); ok && op == opAdd {
			return &tuple{m.concat(x.items, y.items)}
		}
	case *set, *view:
		return m.combineSets(op, x, y)
	case *dict:
		if y, ok := y.(*dict); ok && op == opOr && !x.counter {
			merged := m.copyDict(x)
			if x.factory == nil && !x.selectable && !x.ordered {
				merged.factory, merged.ordered = y.factory, y.ordered // Python asks the subclass first
			}
			m.updateDict(merged, y)
			return merged
		}
	case str:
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
		if x.changesInPlace(op, y) && !is[unknown](y) {
			return m.updateLinear(op, x, y)
		}
	case *list:
		if op == opAdd {
			m.extend(x, y)
			return x
		}
		if op == opMultiply {
			x.changing(false).items = m.repeat(x, y).(*list).items
			return x
		}
	case *set:
		if y, ok := y.(*set); ok && !x.frozen && m.updateSetBy(op, x, y) {
			return x
		}
	case *dict:
		if op == opOr && !x.counter {
			m.updateDict(x.changingUnseen(), y)
			return x
		}
	case updatable:
		if result := x.update(m, op, y); result != nil {
			return result
		}
	}
	return m.binary(op, x, y)
}

// extend appends each item before it asks for the next, so a generator that reads
// the list sees it grow.
func (m *Machine) extend(l *list, source value) {
	l.changing(true)
	if items, ok := sequence(source); ok {
		l.items = m.push(l.items, items...)
		return
	}
	if l.selection != plainList && is[*iterator](source) {
		refuse("extending a tuplelist by a generator (give a list)")
	}
	m.each(source, func(item value) bool { l.items = m.push(l.items, item); return true })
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
		m.peekNumber(x)
	}
	if op == "+" {
		return m.binary(opMultiply, integer(1), x)
	}
	return m.binary(opMultiply, integer(-1), x)
}

// total adds values up as sum does, but in linear time.
func (m *Machine) total(start, items value) value {
	var numbers floatSum
	numeric, owned := numbers.add(m, start), false
	m.each(items, func(item value) bool {
		m.spend(4)
		if numeric {
			if numbers.add(m, item) {
				return true
			}
			start, numeric = numbers.value(m), false
		}
		if sum, ok := start.(*linear); ok && owned {
			m.addTo(sum, item, rat.Int(1))
		} else if sum, ok := start.(*lpExpression); ok && owned {
			sum.add(m, item, plusOne)
		} else {
			start, owned = m.binary(opAdd, start, item), true
		}
		return true
	})
	if numeric {
		return numbers.value(m)
	}
	return start
}
