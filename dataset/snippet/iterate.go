package snippet

import (
	"iter"
	"unicode/utf8"
)

// iterator is a generator, or what zip, map and their like return.
//
// Most are used up in one go, by calling run. One that may be read bit by bit,
// because it has a name or is zipped with another, runs as a coroutine.
type iterator struct {
	run    iter.Seq[value]
	next   func() (value, bool) // set once it is read bit by bit
	state  iteratorState
	shared bool
	loop   *frame // of a generator expression that has started
}

// loopKey is the values of a generator expression's own variables, or nil.
func (it *iterator) loopKey(m *Machine) value {
	switch {
	case it == nil || it.loop == nil || m.script == nil:
		return nil
	case len(it.loop.vars) == 1:
		return it.loop.vars[0]
	}
	return m.newTuple(it.loop.vars...)
}

type iteratorState uint8

const (
	idle iteratorState = iota
	running
	abandoned // run was stopped half way, and cannot go on
	finished
)

func (*iterator) typeName() string { return "generator" }

func (m *Machine) newIterator(run iter.Seq[value]) *iterator {
	m.reserve(128)
	m.spend(16)
	return &iterator{run: run}
}

// share notes that v may be read again after a reader has stopped.
func share(v value) value {
	if it, ok := v.(*iterator); ok {
		it.shared = true
	}
	return v
}

// begin reports whether the iterator has more to give.
func (it *iterator) begin() bool {
	if it.state == running || it.state == abandoned {
		refuse("reading a generator again after it was left half way (make it a list first)")
	}
	if it.state == finished {
		return false
	}
	it.state = running
	return true
}

// each visits the items of an iterable until visit returns false, and reports
// whether it got to the end.
func (m *Machine) each(source value, visit func(value) bool) bool {
	m.spend(8)
	if it, ok := source.(*iterator); ok && !it.shared && it.next == nil {
		return m.drain(it, visit)
	}
	c := m.cursor(source)
	for item := c.next(m); item != nil; item = c.next(m) {
		m.spend(2)
		if !visit(item) {
			return false
		}
	}
	return true
}

func (m *Machine) drain(it *iterator, visit func(value) bool) bool {
	if !it.begin() {
		return true
	}
	m.descend(nestedDepth)
	more := true
	it.run(func(item value) bool {
		m.spend(3)
		more = visit(item)
		return more
	})
	m.ascend(nestedDepth)
	it.state = finished
	if !more {
		it.state = abandoned
	}
	return more
}

// advance returns the iterator's next item, or nil.
func (m *Machine) advance(it *iterator) value {
	if !it.begin() {
		return nil
	}
	if it.next == nil {
		m.startCoroutine(it)
	}
	m.descend(nestedDepth)
	item, ok := it.next()
	m.ascend(nestedDepth)
	it.state = idle
	if !ok {
		it.state = finished
		delete(m.coroutines, it)
	}
	return item
}

func (m *Machine) startCoroutine(it *iterator) {
	if len(m.coroutines) >= maxCoroutines {
		exceed("more than %d generators are left half way", maxCoroutines)
	}
	if m.coroutines == nil {
		m.coroutines = map[*iterator]func(){}
	}
	m.spend(600)
	next, stop := iter.Pull(it.run)
	m.coroutines[it] = stop
	// The depth at which it waits stays counted, since its stack stays too.
	it.next = func() (value, bool) {
		m.spend(40)
		return next()
	}
}

// dismiss ends the coroutine of an iterator that nothing else will read.
func (m *Machine) dismiss(source value) {
	if it, ok := source.(*iterator); ok && !it.shared && m.coroutines[it] != nil {
		m.coroutines[it]()
		delete(m.coroutines, it)
		it.state = abandoned
	}
}

// cursor reads any iterable one item at a time.
type cursor struct {
	source value
	at     int
	size   int // of a set or a dict, which may not change meanwhile
	stored int // of a dict
}

func (m *Machine) cursor(source value) cursor {
	switch s := source.(type) {
	case *list, *span, *tuple, *iterator, str:
		return cursor{source: source}
	case *set:
		return cursor{source: source, size: s.used}
	case *dict:
		return cursor{source: source, size: s.used, stored: s.stored}
	case *view:
		return cursor{source: source, size: s.dict.used, stored: s.dict.stored}
	case *graph:
		return m.cursor(s.neighbors)
	case *cursor:
		return *s
	case iterable:
		return m.cursor(s.iterate(m))
	}
	fail("%s cannot be iterated over", m.describe(source))
	return cursor{}
}

// opened is iter(source), for a generator that reads source only later. Python
// fails at once on what is not iterable, and later if a set or a dict has changed.
func (m *Machine) opened(source value) value {
	c := m.cursor(source)
	switch c.source.(type) {
	case *set, *dict, *view:
		return &c
	}
	return c.source
}

func (*cursor) typeName() string { return "generator" }

// next returns nil at the end.
func (c *cursor) next(m *Machine) value {
	i := c.at
	c.at++
	switch s := c.source.(type) {
	case *span:
		if int64(i) < s.length {
			return s.at(int64(i))
		}
	case *list:
		if i < len(s.items) {
			return s.items[i]
		}
	case *tuple:
		if i < len(s.items) {
			return s.items[i]
		}
	case *set:
		return c.nextMember(m, s, i)
	case *dict:
		return c.nextEntry(m, view{s, viewKeys}, i)
	case *view:
		return c.nextEntry(m, *s, i)
	case *iterator:
		return m.advance(s)
	case str:
		if i < len(s) {
			_, size := utf8.DecodeRuneInString(string(s[i:]))
			c.at = i + size
			m.reserve(64)
			return s[i:c.at]
		}
	}
	c.source = nil
	return nil
}

func (c *cursor) nextMember(m *Machine, s *set, from int) value {
	if m.lay(s).used != c.size {
		fail("a set changed size while it was iterated over")
	}
	i := from
	for i < len(s.table) && s.table[i] <= 0 {
		i++
	}
	m.spend((i - from) / 4)
	c.at = i + 1
	if i >= len(s.table) {
		c.source = nil
		return nil
	}
	return s.members[s.table[i]-1].key
}

func (c *cursor) nextEntry(m *Machine, v view, i int) value {
	if v.dict.used != c.size {
		fail("a dict changed size while it was iterated over")
	}
	if v.dict.stored != c.stored {
		refuse("replacing keys of a dict while it is iterated over")
	}
	entries := v.dict.entries
	for ; i < len(entries) && entries[i].key == nil; i++ {
		m.spend(1)
	}
	c.at = i + 1
	switch {
	case i >= len(entries):
		c.source = nil
		return nil
	case v.kind == viewKeys:
		return entries[i].key
	case v.kind == viewValues:
		return entries[i].value
	}
	return m.newTuple(entries[i].key, entries[i].value)
}

// collect returns the items of an iterable in a new slice.
func (m *Machine) collect(source value) []value {
	if items, ok := sequence(source); ok {
		return m.concat(items, nil)
	}
	var items []value
	if n, ok := length(source); ok {
		m.reserveEach(n, valueBytes+8)
		items = make([]value, 0, n)
	}
	m.each(source, func(item value) bool { items = m.push(items, item); return true })
	return items
}

// unpack returns exactly n items, which the caller must not change.
func (m *Machine) unpack(source value, n int) []value {
	if t, ok := source.(*tuple); ok && len(t.items) == n {
		return t.items
	}
	items := m.collect(source)
	if len(items) != n {
		fail("%d values cannot be unpacked into %d", len(items), n)
	}
	return items
}
