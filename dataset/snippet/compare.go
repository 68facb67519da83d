package snippet

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// comparison is the set of outcomes for which an operator holds.
type comparison uint8

const (
	ifLess comparison = 1 << iota
	ifEqual
	ifGreater
)

// comparisonNamed is 0 for "in" and "is".
func comparisonNamed(op string) comparison {
	return comparison(1 + slices.Index([]string{"<", "==", "<=", ">", "!=", ">="}, op))
}

// holds takes an order of -1, 0 or 1.
func (c comparison) holds(order int) bool { return c>>(order+1)&1 == 1 }

// mirrored is the comparison with its sides swapped.
func (c comparison) mirrored() comparison { return c&ifEqual | c&ifLess<<2 | c&ifGreater>>2 }

// quickOrder compares two small numbers of the same type, if that raises no doubt.
func quickOrder(x, y value) (order int, ok bool) {
	switch a := x.(type) {
	case integer:
		b, ok := y.(integer)
		return cmp.Compare(a, b), ok
	case *number:
		if b, ok := y.(*number); ok && a.cost|b.cost == 0 {
			// Floats decide only a gap that is a million times their own error.
			switch gap, margin := a.near-b.near, 1e-9*math.Abs(a.near)+roundingMargin; {
			case gap > margin:
				return 1, a.python > b.python
			case gap < -margin:
				return -1, a.python < b.python
			}
			return 0, a.origin == b.origin && a.python == b.python && a.Equal(b.Rat)
		}
	}
	return 0, false
}

func (m *Machine) compareNumbers(x, y value) (order int, ok bool) {
	if order, ok := quickOrder(x, y); ok {
		return order, true
	}
	a, finiteX := peek(x)
	b, finiteY := peek(y)
	if finiteX && finiteY {
		m.spend(2 + costOf(a) + costOf(b))
		if isFloat(x) || isFloat(y) {
			return m.orderFloats(x, y), true
		}
		return a.Cmp(b), true
	}
	signX, okX := signOf(x)
	signY, okY := signOf(y)
	return cmp.Compare(signX, signY), okX && okY
}

// compare gives a bool, or a constraint if a variable takes part.
func (m *Machine) compare(c comparison, x, y value) value {
	if order, ok := m.compareNumbers(x, y); ok {
		return boolean(c.holds(order))
	}
	if result := m.related(c, x, y); result != nil {
		return result
	}
	if isLinear(x) || isLinear(y) {
		return m.relate(c, x, y)
	}
	if isSetLike(x) && isSetLike(y) {
		x, y = m.asSet(x), m.asSet(y)
	}
	if c == ifEqual || c == ifLess|ifGreater {
		return boolean(m.equal(x, y) == (c == ifEqual))
	}
	if a, ok := x.(*set); ok {
		if b, ok := y.(*set); ok {
			if c&ifGreater != 0 {
				a, b = b, a
			}
			return boolean(m.isSubset(a, b) && (c&ifEqual != 0 || a.used < b.used))
		}
	}
	return boolean(c.holds(m.order(x, y)))
}

// order compares values that have a total order.
func (m *Machine) order(x, y value) int {
	m.spend(4)
	if order, ok := m.compareNumbers(x, y); ok {
		return order
	}
	if isLinear(x) || isLinear(y) {
		notMILP("min, max or a sort of variables is not linear; add a variable y, and write model.addConstr(y == gp.max_(…)) or gp.min_")
	}
	a, okX := sequence(x)
	b, _ := sequence(y)
	switch {
	case x.typeName() != y.typeName():
	case is[str](x):
		m.spend(len(x.(str)) / bytesPerStep)
		return strings.Compare(string(x.(str)), string(y.(str)))
	case okX:
		m.descend(nestedDepth)
		defer m.ascend(nestedDepth)
		for i := range min(len(a), len(b)) {
			if !m.equal(a[i], b[i]) {
				return m.order(a[i], b[i])
			}
		}
		return cmp.Compare(len(a), len(b))
	}
	fail("%s and %s have no order", m.describe(x), m.describe(y))
	return 0
}

// equal is equality as containers test it: an object equals itself.
func (m *Machine) equal(x, y value) bool {
	if a, ok := x.(integer); ok {
		if b, ok := y.(integer); ok {
			m.spend(1)
			return a == b
		}
	}
	m.spend(6)
	if text, ok := x.(str); ok {
		m.spend(len(text) / bytesPerStep)
	}
	checkKnown(x)
	if is[opaque](x) || is[opaque](y) || is[*view](x) || is[*view](y) {
		refuse("== on %s and %s", x.typeName(), y.typeName())
	}
	if x == y {
		return true
	}
	if order, ok := m.compareNumbers(x, y); ok {
		return order == 0
	}
	if isLinear(x) || isLinear(y) || is[*relation](x) || is[*relation](y) {
		truth(&relation{})
	}
	if result := m.related(ifEqual, x, y); result != nil {
		return truth(result)
	}
	m.descend(nestedDepth)
	same := m.equalCollections(x, y)
	m.ascend(nestedDepth)
	return same
}

func (m *Machine) equalCollections(x, y value) bool {
	switch x := x.(type) {
	case *tuple:
		y, ok := y.(*tuple)
		return ok && m.equalItems(x.items, y.items)
	case *list:
		y, ok := y.(*list)
		return ok && m.equalItems(x.items, y.items)
	case *set:
		y, ok := y.(*set)
		return ok && x.used == y.used && m.isSubset(x, y)
	case *span:
		y, ok := y.(*span)
		return ok && x.length == y.length && (x.length == 0 || x.start == y.start && (x.length == 1 || x.step == y.step))
	case *dict:
		y, ok := y.(*dict)
		return ok && m.equalDicts(x, y)
	}
	return false
}

func (m *Machine) equalItems(x, y []value) bool {
	if len(x) != len(y) {
		return false
	}
	for i := range x {
		if !m.equal(x[i], y[i]) {
			return false
		}
	}
	return true
}

// identical is "is". Python leaves it open for numbers, strings and tuples.
func identical(x, y value) bool {
	if x == none && y == someText || x == someText && y == none {
		return false
	}
	checkKnown(x)
	checkKnown(y)
	switch x.(type) {
	case integer, *number, infinity, str, *tuple, *span, opaque:
		if x.typeName() == y.typeName() {
			refuse(`"is" between two values of type %s (write ==)`, x.typeName())
		}
	}
	return x == y
}

func (m *Machine) contains(container, item value) bool {
	switch c := container.(type) {
	case *set:
		return m.setHas(c, m.frozenIfSet(item))
	case *dict:
		return m.lookup(c, item) != nil
	case *graph:
		return m.lookup(c.neighbors, item) != nil
	case *view:
		if c.kind == viewKeys {
			return m.lookup(c.dict, item) != nil
		}
	case *span:
		if n, ok := item.(integer); ok {
			offset := int64(n) - c.start
			return offset%c.step == 0 && offset/c.step >= 0 && offset/c.step < c.length
		}
	case str:
		part := m.needString(item)
		m.spend(len(c) + len(part))
		return strings.Contains(string(c), part)
	}
	if l, ok := container.(*list); ok && l.selection != plainList {
		l.selection = max(l.selection, indexedList)
	}
	if items, ok := sequence(container); ok {
		return m.position(items, item) >= 0
	}
	return !m.each(container, func(other value) bool { return !m.equal(other, item) })
}

func (m *Machine) position(items []value, item value) int {
	for i, other := range items {
		if m.equal(other, item) {
			return i
		}
	}
	return -1
}
