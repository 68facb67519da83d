package snippet

import "slices"

// dict is a dict, which keeps the order of insertion, or one of its kin.
type dict struct {
	table   []int32 // 0 for empty, or 1 + an index into entries
	entries []entry
	used    int
	stored  int // how many keys it has ever gained

	factory    value // of a defaultdict
	counter    bool  // a Counter, in which a missing key counts 0
	ordered    bool  // an OrderedDict
	selectable bool  // a gurobipy tupledict
	indexed    bool  // a tupledict that has been selected from
}

// entry has a nil key once it is deleted.
type entry struct {
	key, value value
	hash       uint64
}

const entryBytes = 40

func (*dict) typeName() string { return "dict" }

func (d *dict) isPlain() bool { return d.factory == nil && !d.counter && !d.ordered && !d.selectable }

// view is what keys(), values() or items() returns.
type view struct {
	dict *dict
	kind viewKind
}

type viewKind uint8

const (
	viewKeys viewKind = iota
	viewValues
	viewItems
)

func (*view) typeName() string { return "dict view" }

// asSetSource is what CPython makes a set of, which decides the set's order.
func (v *view) asSetSource() value {
	if v.kind == viewKeys && v.dict.isPlain() {
		return v.dict
	}
	return v
}

// item is for a tupledict, whose views were lists in older versions of gurobipy.
func (v *view) item(m *Machine, index value) value {
	if !v.dict.selectable {
		fail("a view of a dict cannot be indexed; put list(…) around it")
	}
	return m.item(&tuple{m.collect(v)}, index, false)
}

func (m *Machine) newDict() *dict {
	m.reserve(128)
	m.spend(10)
	return &dict{table: make([]int32, minTable)}
}

// firstSlot scatters a hash, since those of integers come in runs.
func (d *dict) firstSlot(hash uint64) int {
	return int(hash*0x9e3779b97f4a7c15>>33) & (len(d.table) - 1)
}

func (m *Machine) findBy(d *dict, hash uint64, matches func(key value) bool) *entry {
	for slot := d.firstSlot(hash); d.table[slot] != 0; slot = (slot + 1) & (len(d.table) - 1) {
		m.spend(2)
		if e := &d.entries[d.table[slot]-1]; e.hash == hash && e.key != nil && matches(e.key) {
			return e
		}
	}
	return nil
}

func (m *Machine) lookup(d *dict, key value) *entry {
	return m.findBy(d, m.hash(key), func(other value) bool { return m.equal(other, key) })
}

// lookupTuple looks for a tuple without making one.
func (m *Machine) lookupTuple(d *dict, items []value) *entry {
	return m.findBy(d, m.hashItems(items), func(other value) bool {
		t, ok := other.(*tuple)
		return ok && m.equalItems(t.items, items)
	})
}

func (m *Machine) store(d *dict, key, v value) {
	hash := m.hash(key)
	if e := m.findBy(d, hash, func(other value) bool { return m.equal(other, key) }); e != nil {
		e.value = v
		return
	}
	m.spend(16)
	d.entries = grow(&m.budget, d.entries, entryBytes, entry{key, v, hash})
	d.used++
	d.stored++
	if 2*len(d.entries) < len(d.table) {
		m.link(d, len(d.entries)-1)
		return
	}
	d.entries = slices.DeleteFunc(d.entries, func(e entry) bool { return e.key == nil })
	size := minTable
	for size < 4*d.used {
		size *= 2
	}
	m.reserve(4 * size)
	d.table = make([]int32, size)
	for i := range d.entries {
		m.link(d, i)
	}
}

func (m *Machine) link(d *dict, i int) {
	slot := d.firstSlot(d.entries[i].hash)
	for m.spend(2); d.table[slot] != 0; m.spend(1) {
		slot = (slot + 1) & (len(d.table) - 1)
	}
	d.table[slot] = int32(i + 1)
}

// take deletes a key, and returns its value or nil.
func (m *Machine) take(d *dict, key value) value {
	e := m.lookup(d, key)
	if e == nil {
		return nil
	}
	taken := e.value
	*e = entry{}
	d.used--
	return taken
}

func (m *Machine) dictItem(d *dict, key value) value {
	switch e := m.lookup(d, key); {
	case e != nil:
		return e.value
	case d.counter:
		return integer(0)
	case d.factory == nil:
		m.missingKey(key)
	}
	made := m.call(d.factory)
	m.store(d, key, made)
	return made
}

func (m *Machine) missingKey(key value) { raise("KeyError", "there is no key %s", m.brief(key)) }

// pairs yields the entries that are not deleted.
func (d *dict) pairs(yield func(key, v value) bool) {
	for _, e := range d.entries {
		if e.key != nil && !yield(e.key, e.value) {
			return
		}
	}
}

func (m *Machine) copyDict(d *dict) *dict {
	clone := m.newDict()
	clone.factory, clone.counter, clone.ordered = d.factory, d.counter, d.ordered
	m.updateDict(clone, d)
	return clone
}

// updateDict takes a dict, an iterable of pairs, or nil.
func (m *Machine) updateDict(d *dict, source value) {
	switch source := source.(type) {
	case nil:
	case *dict:
		m.spend(len(source.entries))
		for key, v := range source.pairs {
			m.store(d, key, v)
		}
	default:
		m.each(source, func(item value) bool {
			pair := m.unpack(item, 2)
			m.store(d, pair[0], pair[1])
			return true
		})
	}
}

func (m *Machine) dictOf(source value) *dict {
	d := m.newDict()
	m.updateDict(d, source)
	return d
}

func (m *Machine) equalDicts(x, y *dict) bool {
	if x.counter && y.counter || x.ordered && y.ordered {
		refuse("== on two Counters or two OrderedDicts")
	}
	m.spend(len(x.entries))
	for key, v := range x.pairs {
		if e := m.lookup(y, key); e == nil || !m.equal(v, e.value) {
			return false
		}
	}
	return x.used == y.used
}

func orNone(v value) value {
	if v == nil {
		return none
	}
	return v
}

func dictMethods() library {
	return define(map[string]native{
		"keys(self)":   func(_ *Machine, a []value) value { return &view{a[0].(*dict), viewKeys} },
		"values(self)": func(_ *Machine, a []value) value { return &view{a[0].(*dict), viewValues} },
		"items(self)":  func(_ *Machine, a []value) value { return &view{a[0].(*dict), viewItems} },
		"copy(self)":   func(m *Machine, a []value) value { return m.copyDict(a[0].(*dict)) },
		"get(self, key, default?)": func(m *Machine, a []value) value {
			if e := m.lookup(a[0].(*dict), a[1]); e != nil {
				return e.value
			}
			return orNone(a[2])
		},
		"setdefault(self, key, default?)": func(m *Machine, a []value) value {
			if e := m.lookup(a[0].(*dict), a[1]); e != nil {
				return e.value
			}
			m.store(a[0].(*dict).changingUnseen(), a[1], orNone(a[2]))
			return orNone(a[2])
		},
		"pop(self, key, default?)": func(m *Machine, a []value) value {
			if taken := m.take(a[0].(*dict), a[1]); taken != nil {
				return taken
			}
			if a[2] == nil {
				m.missingKey(a[1])
			}
			return a[2]
		},
		"update(self, other?, **named)": func(m *Machine, a []value) value {
			d := a[0].(*dict)
			if d.selectable && is[*iterator](a[1]) {
				refuse("updating a tupledict by a generator (give a dict)")
			}
			m.updateDict(d, a[1])
			m.updateDict(d, a[2])
			return none
		},
		"clear(self)": func(m *Machine, a []value) value {
			d := a[0].(*dict)
			d.table, d.entries, d.used = m.newDict().table, nil, 0
			return none
		},
		"popitem(self)": func(m *Machine, a []value) value {
			d := a[0].(*dict).changingUnseen()
			for _, e := range slices.Backward(d.entries) {
				m.spend(1)
				if e.key != nil {
					return m.newTuple(e.key, m.take(d, e.key))
				}
			}
			raise("KeyError", "popitem from an empty dict")
			return nil
		},
	})
}
