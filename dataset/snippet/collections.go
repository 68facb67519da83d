package snippet

func collectionsModule() library {
	return define(map[string]native{
		"OrderedDict(iterable?)": func(m *Machine, a []value) value {
			d := m.dictOf(a[0])
			d.ordered = true
			return d
		},
		"namedtuple(typename, field_names, *, defaults?)": namedtuple,
		"defaultdict(factory?, iterable?)": func(m *Machine, a []value) value {
			d := m.dictOf(a[1])
			if given(a[0]) {
				d.factory = a[0]
			}
			return d
		},
		"Counter(iterable?)": func(m *Machine, a []value) value {
			d := m.newDict()
			d.counter = true
			m.countInto(d, a[0])
			return d
		},
	})
}

// countInto adds to a Counter the items of an iterable, or the counts in a dict.
func (m *Machine) countInto(counter *dict, source value) {
	counts, isDict := source.(*dict)
	if isDict && counter.used == 0 {
		m.updateDict(counter, counts)
		return
	}
	m.each(orEmpty(source), func(key value) bool {
		var more value = integer(1)
		if isDict {
			more = m.dictItem(counts, key)
		}
		m.store(counter, key, m.binary(opAdd, more, m.dictItem(counter, key)))
		return true
	})
}

func counterMethods() library {
	return define(map[string]native{
		"update(self, iterable)": func(m *Machine, a []value) value { m.countInto(a[0].(*dict), a[1]); return none },
		"most_common(self, n?)": func(m *Machine, a []value) value {
			pairs := m.collect(&view{a[0].(*dict), viewItems})
			m.sort(pairs, &closure{func(_ *Machine, args []value, _ keywords) value { return rest(args[0])[1] }}, boolean(true))
			return m.newList(pairs[:min(len(pairs), m.count(a[1], len(pairs)))])
		},
	})
}
