package snippet

import "slices"

// gurobipy answers select from an index, which some changes to a tuplelist or a
// tupledict leave out of date, and it hands out the index's own lists. Each such
// change is refused here once there is an index.

// selection is how a list takes part in that.
type selection uint8

const (
	plainList    selection = iota
	tuplelist              // not yet selected from
	indexedList            // a tuplelist with an index
	selectedList           // a tuplelist that is a part of another's index
)

// changing is called before a list changes. keepsIndex says that gurobipy's
// tuplelist has that change in hand.
func (l *list) changing(keepsIndex bool) *list {
	if l.selection == selectedList || l.selection == indexedList && !keepsIndex {
		refuse("this change to a tuplelist after select, which gurobipy may not see (copy it with list),")
	}
	return l
}

func (d *dict) changingUnseen() *dict {
	if d.indexed {
		refuse("this change to a tupledict after sum, prod or select, which gurobipy does not see,")
	}
	return d
}

func (m *Machine) newTuplelist(keys []value) *list {
	m.reserve(64)
	m.checkKeys(keys)
	return &list{items: keys, selection: tuplelist}
}

// checkKeys returns how many parts each key has.
func (m *Machine) checkKeys(keys []value) int {
	m.spend(len(keys))
	for _, key := range keys {
		if is[*tuple](key) != is[*tuple](keys[0]) || len(keyParts(key)) != len(keyParts(keys[0])) {
			fail("the keys %s and %s differ in length", m.brief(keys[0]), m.brief(key))
		}
	}
	if len(keys) == 0 {
		return 0
	}
	return len(keyParts(keys[0]))
}

// eachMatch visits the positions of the keys that fit a pattern. In it, "*" or a
// missing part stands for anything, and a collection for each of its items in turn.
func (m *Machine) eachMatch(keys []value, pattern []value, visit func(position int)) {
	if len(pattern) == 0 || len(keys) == 0 {
		m.spend(len(keys))
		for i := range keys {
			visit(i)
		}
		return
	}
	if width := m.checkKeys(keys); len(pattern) > width {
		fail("the pattern has %d parts, but the key %s has %d", len(pattern), m.brief(keys[0]), width)
	}
	scan := func(wanted value) bool {
		for i, key := range keys {
			if m.fits(keyParts(key), rest(wanted)) {
				visit(i)
			}
		}
		return true
	}
	if !slices.ContainsFunc(pattern, isCollection) {
		scan(&tuple{pattern})
		return
	}
	choices := make([]value, len(pattern))
	for i, part := range pattern {
		if !isCollection(part) {
			part = m.newTuple(part)
		}
		choices[i] = &tuple{m.collect(part)}
	}
	m.each(m.product(choices), scan)
}

func isCollection(v value) bool {
	_, many := length(v)
	return many || is[*iterator](v)
}

func (m *Machine) fits(parts, wanted []value) bool {
	m.spend(2)
	for i, part := range wanted {
		if isCollection(part) || isCollection(parts[i]) && part != str("*") {
			refuse("selecting by a part of a key that is itself a collection")
		}
		if part != str("*") && !m.equal(part, parts[i]) {
			return false
		}
	}
	return true
}

// eachEntry visits the entries of a tupledict that fit a pattern.
func (m *Machine) eachEntry(d *dict, pattern []value, visit func(key, v value)) {
	m.reserve(2 * valueBytes * len(d.entries))
	keys, values := make([]value, 0, d.used), make([]value, 0, d.used)
	for key, v := range d.pairs {
		keys, values = append(keys, key), append(values, v)
	}
	d.indexed = true
	m.eachMatch(keys, pattern, func(i int) { visit(keys[i], values[i]) })
}

func tupledictMethods() library {
	return define(map[string]native{
		"select(self, *pattern)": func(m *Machine, a []value) value {
			result := m.newList(nil)
			m.eachEntry(a[0].(*dict), rest(a[1]), func(_, v value) { result.items = m.push(result.items, v) })
			return result
		},
		"sum(self, *pattern)": func(m *Machine, a []value) value {
			sum := m.newLinear()
			m.eachEntry(a[0].(*dict), rest(a[1]), func(_, v value) { m.updateLinear(opAdd, sum, v) })
			return sum
		},
		"prod(self, coeff, *pattern)": prod,
	})
}

// prod takes a dict of coefficients, or a list of them for keys that count from 0.
func prod(m *Machine, a []value) value {
	coefficients, isDict := a[1].(*dict)
	items, isList := sequence(a[1])
	if !isDict && !isList {
		refuse("prod with %s for its coefficients", m.describe(a[1]))
	}
	sum := m.newLinear()
	m.eachEntry(a[0].(*dict), rest(a[2]), func(key, v value) {
		var coefficient value
		if isList {
			coefficient = listItem(&list{items: items}, key)
			if coefficient == nil {
				refuse("prod with a list that has no item for the key %s (give a dict)", m.brief(key))
			}
		} else if e := m.lookup(coefficients, key); e != nil {
			coefficient = e.value
		}
		if coefficient != nil {
			m.updateLinear(opAdd, sum, m.binary(opMultiply, coefficient, v))
		}
	})
	return sum
}

func (m *Machine) selectKeys(keys, pattern []value) *list {
	m.reserve(64)
	result := &list{selection: selectedList}
	m.eachMatch(keys, pattern, func(i int) { result.items = m.push(result.items, keys[i]) })
	return result
}

func tuplelistMethods() library {
	return define(map[string]native{
		"select(self, *pattern)": func(m *Machine, a []value) value {
			l := a[0].(*list)
			l.selection = max(l.selection, indexedList)
			if !slices.ContainsFunc(rest(a[1]), func(part value) bool { return part != str("*") }) {
				l.selection = selectedList // the result may be the list itself
			}
			return m.selectKeys(l.items, rest(a[1]))
		},
	})
}

// viewMethods has what older versions of gurobipy give the keys of a tupledict.
func viewMethods() library {
	return define(map[string]native{
		"select(self, *pattern)": func(m *Machine, a []value) value {
			if v := a[0].(*view); v.kind != viewKeys || !v.dict.selectable {
				fail("only a tuplelist or a tupledict has select")
			}
			return m.selectKeys(m.collect(a[0]), rest(a[1]))
		},
	})
}

// multidict splits a dict of rows into its keys and a tupledict for each column.
func multidict(m *Machine, a []value) value {
	data, ok := a[0].(*dict)
	if !ok {
		fail("multidict needs a dict, not %s", m.describe(a[0]))
	}
	result := []value{m.newTuplelist(m.collect(data))}
	first := true
	for key, v := range data.pairs {
		row := []value{v}
		if isCollection(v) || is[str](v) {
			row = m.collect(v)
		}
		for i := 0; first && i < len(row); i++ {
			column := m.newDict()
			column.selectable = true
			result = append(result, column)
		}
		first = false
		for i, cell := range m.unpack(&tuple{row}, len(result)-1) {
			m.store(result[i+1].(*dict), key, cell)
		}
	}
	return m.newList(result)
}
