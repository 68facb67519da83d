package snippet

// matches reports whether a key fits a pattern, in which "*" stands for
// anything and a collection for any of its members.
func (m *Machine) matches(key value, pattern []value) bool {
	m.spend(2)
	if len(pattern) == 0 {
		return true
	}
	parts := keyParts(key)
	if len(parts) != len(pattern) {
		fail("the pattern has %d parts, but the key %s has %d", len(pattern), m.brief(key), len(parts))
	}
	for i, wanted := range pattern {
		switch wanted.(type) {
		case *list, *set, *span:
			if !m.contains(wanted, parts[i]) {
				return false
			}
		case *tuple, *iterator, *dict, *view:
			refuse("%s as a part of a pattern (give a list)", m.describe(wanted))
		default:
			if wanted != str("*") && !m.equal(wanted, parts[i]) {
				return false
			}
		}
	}
	return true
}

// eachMatch visits the entries of a tupledict that fit a pattern.
func (m *Machine) eachMatch(d, pattern value, visit func(key, v value)) {
	m.spend(len(d.(*dict).entries))
	for key, v := range d.(*dict).pairs {
		if m.matches(key, rest(pattern)) {
			visit(key, v)
		}
	}
}

func (m *Machine) selected(d, pattern value) *list {
	result := m.newList(nil)
	m.eachMatch(d, pattern, func(_, v value) { result.items = m.push(result.items, v) })
	return result
}

func tupledictMethods() library {
	return define(map[string]native{
		"select(self, *pattern)": func(m *Machine, a []value) value { return m.selected(a[0], a[1]) },
		"sum(self, *pattern)":    func(m *Machine, a []value) value { return m.sumOf(m.selected(a[0], a[1])) },
		"prod(self, coeff, *pattern)": func(m *Machine, a []value) value {
			coefficients, ok := a[1].(*dict)
			if !ok {
				fail("prod needs a dict of coefficients, not %s", m.describe(a[1]))
			}
			sum := m.newLinear()
			m.eachMatch(a[0], a[2], func(key, v value) {
				if e := m.lookup(coefficients, key); e != nil {
					m.addTo(sum, v, m.needNumber(e.value))
				}
			})
			return sum
		},
	})
}

func tuplelistMethods() library {
	return define(map[string]native{
		"select(self, *pattern)": func(m *Machine, a []value) value {
			result := &list{selectable: true}
			for _, key := range a[0].(*list).items {
				if m.matches(key, rest(a[1])) {
					result.items = m.push(result.items, key)
				}
			}
			return result
		},
	})
}

// multidict splits a dict of rows into its keys and a tupledict for each column.
func multidict(m *Machine, a []value) value {
	data, ok := a[0].(*dict)
	if !ok || data.used == 0 {
		fail("multidict needs a dict with an entry or more")
	}
	result := []value{&list{items: m.collect(data), selectable: true}}
	for key, v := range data.pairs {
		row, isRow := sequence(v)
		if !isRow {
			row = []value{v}
		}
		if len(result) == 1 {
			for range row {
				column := m.newDict()
				column.selectable = true
				result = append(result, column)
			}
		}
		for i, cell := range m.unpack(&tuple{row}, len(result)-1) {
			m.store(result[i+1].(*dict), key, cell)
		}
	}
	return m.newList(result)
}
