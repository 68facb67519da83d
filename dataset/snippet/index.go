package snippet

import (
	"slices"
	"unicode/utf8"
)

// offset turns an index into a position among size items. written says that a
// negative index stands in the code, and so was meant.
func (m *Machine) offset(index value, size int64, written bool) int {
	if is[*tuple](index) {
		fail("a list takes one index at a time: write [i][j] for [i, j]")
	}
	i := m.needInt(index)
	if i < -size || i >= size {
		raise("IndexError", "the index %d is out of range for %d items", i, size)
	}
	if i < 0 {
		m.noteWrap(written)
		i += size
	}
	return int(i)
}

func (m *Machine) noteWrap(written bool) {
	if !written && m.script == nil {
		m.doubt(&m.doubts.Wrapped, "a negative index counted from the end")
	}
}

func (m *Machine) item(container, index value, written bool) value {
	m.spend(2)
	switch c := container.(type) {
	case *dict:
		return m.dictItem(c, index)
	case *list:
		return c.items[m.offset(index, int64(len(c.items)), written)]
	case *tuple:
		return c.items[m.offset(index, int64(len(c.items)), written)]
	case *span:
		return c.at(int64(m.offset(index, c.length, written)))
	case str:
		letters := m.collect(c)
		return letters[m.offset(index, int64(len(letters)), written)]
	case *graph:
		return m.dictItem(c.neighbors, index)
	case indexable:
		return c.item(m, index)
	}
	fail("%s cannot be indexed", m.describe(container))
	return nil
}

func (m *Machine) setItem(container, index, v value, written bool) {
	switch c := container.(type) {
	case *dict:
		m.store(c, index, v)
	case *list:
		c.changing(false).items[m.offset(index, int64(len(c.items)), written)] = v
	case itemSettable:
		c.setItem(m, index, v)
	default:
		fail("an item of %s cannot be assigned", m.describe(container))
	}
}

func (m *Machine) setSlice(container value, low, high bound, source value) {
	l, ok := container.(*list)
	if !ok {
		fail("a slice of %s cannot be assigned", m.describe(container))
	}
	size := len(l.changing(false).items)
	taken, items := m.positions(low, high, nil, int64(size)), m.collect(source)
	if len(l.items) != size {
		refuse("assigning to a slice what changes the list as it is read")
	}
	l.items = m.concat(m.concat(l.items[:taken.start], items), l.items[taken.start+taken.length:])
}

func (m *Machine) deleteItem(container, index value, written bool) {
	switch c := container.(type) {
	case *dict:
		if m.take(c, index) == nil && !c.counter {
			m.missingKey(index)
		}
	case *list:
		m.removeAt(c.changing(false), m.offset(index, int64(len(c.items)), written))
	default:
		fail("an item of %s cannot be deleted", m.describe(container))
	}
}

func (m *Machine) removeAt(l *list, i int) value {
	item := l.changing(true).items[i]
	if i == 0 {
		l.items = l.items[1:] // a list is often a queue
		return item
	}
	m.spend(len(l.items) - i)
	l.items = slices.Delete(l.items, i, i+1)
	return item
}

// bound is one end of a slice, or its step.
type bound struct {
	value   value
	written bool
}

// positions returns the indices that a slice takes from size items.
func (m *Machine) positions(low, high bound, stepValue value, size int64) *span {
	step := int64(1)
	if given(stepValue) {
		step = m.needInt(stepValue)
	}
	first, last := int64(0), size
	if step < 0 {
		first, last = size-1, -1
	}
	clamp := func(b bound, otherwise int64) int64 {
		if !given(b.value) {
			return otherwise
		}
		i := m.needInt(b.value)
		if i < 0 {
			m.noteWrap(b.written)
			i += size
		}
		return max(min(first, last), min(i, max(first, last)))
	}
	return m.newSpan(clamp(low, first), clamp(high, last), step)
}

func (m *Machine) newSpan(start, stop, step int64) *span {
	const reach = 1 << 61 // so that no difference overflows
	if step == 0 {
		fail("a step must not be zero")
	}
	if max(start, stop, step) > reach || min(start, stop, step) < -reach {
		exceed("a range reaches beyond 2**61")
	}
	m.reserve(32)
	distance, stride := stop-start, step
	if step < 0 {
		distance, stride = -distance, -step
	}
	return &span{start, step, max(0, (distance+stride-1)/stride)}
}

func (m *Machine) slice(container value, low, high bound, step value) value {
	switch c := container.(type) {
	case *span:
		taken := m.positions(low, high, step, c.length)
		if taken.length <= 1 {
			taken.step = 1
		}
		return &span{c.start + taken.start*c.step, taken.step * c.step, taken.length}
	case str:
		return m.join("", m.slice(m.newList(m.collect(c)), low, high, step))
	}
	items, ok := sequence(container)
	if !ok {
		fail("%s cannot be sliced", m.describe(container))
	}
	taken := m.positions(low, high, step, int64(len(items)))
	result := m.makeValues(int(taken.length))
	m.spend(12 + len(result))
	for i := range result {
		result[i] = items[taken.start+int64(i)*taken.step]
	}
	if is[*tuple](container) {
		return &tuple{result}
	}
	return m.newList(result)
}

func (m *Machine) lengthOf(v value) value {
	if text, ok := v.(str); ok {
		m.spend(len(text) / 4)
		return integer(utf8.RuneCountInString(string(text)))
	}
	n, ok := length(v)
	if !ok {
		fail("%s has no length", m.describe(v))
	}
	return integer(n)
}

func (m *Machine) sort(items []value, key, reverse value) {
	type keyed struct{ key, item value }
	m.reserve(2 * valueBytes * len(items))
	pairs := make([]keyed, len(items))
	for i, item := range items {
		pairs[i] = keyed{m.keyOf(key, item), item}
	}
	sign := 1
	if reverse != nil && truth(reverse) {
		sign = -1
	}
	slices.SortStableFunc(pairs, func(a, b keyed) int {
		m.spend(8)
		return sign * m.order(a.key, b.key)
	})
	for i, pair := range pairs {
		items[i] = pair.item
	}
}

func (m *Machine) keyOf(key, item value) value {
	if !given(key) {
		return item
	}
	return m.call(key, item)
}

func tupleMethods() library {
	return define(map[string]native{
		"index(self, item)": func(m *Machine, a []value) value { return integer(m.needPosition(a[0], a[1])) },
		"count(self, item)": func(m *Machine, a []value) value {
			var count integer
			m.each(a[0], func(item value) bool {
				if m.equal(item, a[1]) {
					count++
				}
				return true
			})
			return count
		},
	})
}

func (m *Machine) needPosition(container, item value) int {
	items, ok := sequence(container)
	if !ok {
		items = m.collect(container)
	}
	i := m.position(items, item)
	if i < 0 {
		raise("ValueError", "%s is not in the %s", m.brief(item), container.typeName())
	}
	return i
}

func listMethods() library {
	// change defines a method that gives the list new items, and returns None.
	change := func(keepsIndex bool, items func(m *Machine, l *list, a []value) []value) native {
		return func(m *Machine, a []value) value {
			l := a[0].(*list).changing(keepsIndex)
			l.items = items(m, l, a)
			return none
		}
	}
	return tupleMethods().with(define(map[string]native{
		"append(self, item)": change(true, func(m *Machine, l *list, a []value) []value { return m.push(l.items, a[1]) }),
		"extend(self, items)": func(m *Machine, a []value) value {
			m.extend(a[0].(*list), a[1])
			return none
		},
		"insert(self, index, item)": change(true, func(m *Machine, l *list, a []value) []value {
			at := m.positions(bound{a[1], true}, bound{}, nil, int64(len(l.items))).start
			m.reserve(len(l.items) * valueBytes)
			return slices.Insert(l.items, int(at), a[2])
		}),
		"remove(self, item)": func(m *Machine, a []value) value {
			m.removeAt(a[0].(*list), m.needPosition(a[0], a[1]))
			return none
		},
		"clear(self)": change(false, func(*Machine, *list, []value) []value { return nil }),
		"reverse(self)": change(false, func(m *Machine, l *list, _ []value) []value {
			m.spend(len(l.items))
			slices.Reverse(l.items)
			return l.items
		}),
		"sort(self, *, key?, reverse?)": change(false, func(m *Machine, l *list, a []value) []value {
			items := l.items
			l.items = nil                      // as in CPython, a key function sees an empty list
			defer func() { l.items = items }() // also if it raises an exception
			m.sort(items, a[1], a[2])
			if l.items != nil {
				fail("the list changed while it was sorted")
			}
			return items
		}),
		"pop(self, index?)": func(m *Machine, a []value) value {
			l := a[0].(*list)
			if a[1] == nil {
				a[1] = integer(-1)
			}
			return m.removeAt(l, m.offset(a[1], int64(len(l.items)), true))
		},
		"copy(self)": func(m *Machine, a []value) value { return m.newList(m.collect(a[0])) },
	}))
}
