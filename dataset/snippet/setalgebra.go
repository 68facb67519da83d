package snippet

// Each operation visits members in the order in which CPython's does.

func (m *Machine) isSubset(s, of *set) bool {
	return s.used <= of.used && m.eachMember(s, func(e member) bool { return m.hasMember(of, e) })
}

// combineSets applies an operator to a set or a view of a dict, or returns nil.
func (m *Machine) combineSets(op operator, x, y value) value {
	left, isView := x.(*view)
	switch {
	case !isView && is[*set](y):
		return m.setBinary(op, x.(*set), y.(*set))
	case isView && op == opAnd && isSetLike(x) && isSetLike(y):
		return m.intersectKeys(left, y)
	case op != opSubtract && op != opOr, isView && left.kind == viewValues, !isView && !isSetLike(y):
		return nil
	case isView:
		x = left.asSetSource()
	}
	result := m.setOf(x, false)
	m.updateSetBy(op, result, y)
	return result
}

func (m *Machine) setBinary(op operator, x, y *set) value {
	switch op {
	case opOr:
		return m.union(x, y)
	case opAnd:
		return m.intersection(x, y)
	case opSubtract:
		return m.difference(x, y)
	case opXor:
		return m.symmetricDifference(x, y)
	default:
		return nil
	}
}

func (m *Machine) updateSetBy(op operator, s *set, other value) bool {
	switch op {
	case opOr:
		m.updateSet(s, other)
	case opAnd:
		kept := m.intersection(s, other)
		kept.finger = s.finger
		*s = *kept
	case opSubtract:
		m.removeAll(s, other)
	case opXor:
		m.toggleAll(s, other)
	default:
		return false
	}
	return true
}

func (m *Machine) union(s *set, other value) *set {
	result := m.setOf(s, s.frozen)
	if other != value(s) {
		m.updateSet(result, other)
	}
	return result
}

func (m *Machine) intersection(s *set, other value) *set {
	if other == value(s) {
		return m.setOf(s, s.frozen)
	}
	result := m.newSet(s.frozen)
	if larger, ok := other.(*set); ok && larger.used > s.used {
		s, other = larger, s
	}
	m.eachMember(other, func(e member) bool {
		if m.hasMember(s, e) {
			m.addMember(result, e)
		}
		return true
	})
	return result
}

// isSetLike reports whether v is a set, or the keys of a dict that is no tupledict.
func isSetLike(v value) bool {
	keys, ok := v.(*view)
	return is[*set](v) || ok && keys.kind == viewKeys && !keys.dict.selectable
}

func (m *Machine) asSet(v value) value {
	if is[*set](v) {
		return v
	}
	return m.setOf(v, true)
}

// intersectKeys is keys & other, which runs over the smaller of two views.
func (m *Machine) intersectKeys(keys *view, other value) *set {
	if s, ok := other.(*set); ok && !s.frozen && keys.dict.used <= s.used {
		return m.intersection(s, keys)
	}
	if larger, ok := other.(*view); ok && larger.dict.used > keys.dict.used {
		keys, other = larger, keys
	}
	return m.setOf(m.filtered(other, func(key value) bool { return m.contains(keys, key) }), false)
}

func (m *Machine) difference(s *set, other value) *set {
	size, _ := length(other)
	if d, isDict := other.(*dict); !is[*set](other) && (!isDict || !d.isPlain()) || int64(s.used>>2) > size {
		result := m.setOf(s, s.frozen)
		m.removeAll(result, other)
		return result
	}
	result := m.newSet(s.frozen)
	m.eachMember(s, func(e member) bool {
		if !m.contains(other, e.key) {
			m.addMember(result, e)
		}
		return true
	})
	return result
}

func (m *Machine) clearSet(s *set) {
	finger := s.finger
	*s = *m.newSet(s.frozen)
	s.finger = finger
}

func (m *Machine) removeAll(s *set, other value) {
	if other == value(s) {
		m.clearSet(s)
		return
	}
	m.eachMember(other, func(e member) bool { m.discardMember(s, e); return true })
	if s.table != nil && s.fill-s.used > (len(s.table)-1)/4 {
		m.enlarge(s)
	}
}

func (m *Machine) symmetricDifference(s *set, other value) *set {
	result := m.setOf(other, s.frozen)
	m.toggleAll(result, s)
	return result
}

func (m *Machine) toggleAll(s *set, other value) {
	if other == value(s) {
		m.clearSet(s)
		return
	}
	if d, isDict := other.(*dict); !is[*set](other) && (!isDict || !d.isPlain()) {
		other = m.setOf(other, false)
	}
	m.eachMember(other, func(e member) bool {
		if !m.discardMember(s, e) {
			m.addMember(s, e)
		}
		return true
	})
}

func setMethods() library {
	derive := func(step func(*Machine, *set, value) *set) native {
		return func(m *Machine, a []value) value {
			result, others := a[0].(*set), rest(a[1])
			if len(others) == 0 {
				return m.setOf(result, result.frozen)
			}
			for _, other := range others {
				result = step(m, result, other)
			}
			return result
		}
	}
	change := func(op operator) native {
		return func(m *Machine, a []value) value {
			for _, other := range rest(a[1]) {
				m.updateSetBy(op, mutable(a[0]), other)
			}
			return none
		}
	}
	remove := func(m *Machine, a []value) bool {
		key := m.frozenIfSet(a[1])
		return m.discardMember(mutable(a[0]), member{key, m.hash(key)})
	}
	return define(map[string]native{
		"union(self, *others)": func(m *Machine, a []value) value {
			result := m.setOf(a[0], a[0].(*set).frozen)
			for _, other := range rest(a[1]) {
				if other != a[0] {
					m.updateSet(result, other)
				}
			}
			return result
		},
		"intersection(self, *others)":                derive((*Machine).intersection),
		"difference(self, *others)":                  derive((*Machine).difference),
		"update(self, *others)":                      change(opOr),
		"intersection_update(self, *others)":         change(opAnd),
		"difference_update(self, *others)":           change(opSubtract),
		"symmetric_difference_update(self, *others)": change(opXor),
		"symmetric_difference(self, other)": func(m *Machine, a []value) value {
			return m.symmetricDifference(a[0].(*set), a[1])
		},
		"issubset(self, other)": func(m *Machine, a []value) value {
			return boolean(m.isSubset(a[0].(*set), m.setOf(a[1], true)))
		},
		"issuperset(self, other)": func(m *Machine, a []value) value {
			return boolean(m.eachMember(a[1], func(e member) bool { return m.hasMember(a[0].(*set), e) }))
		},
		"isdisjoint(self, other)": func(m *Machine, a []value) value {
			return boolean(m.eachMember(a[1], func(e member) bool { return !m.hasMember(a[0].(*set), e) }))
		},
		"copy(self)": func(m *Machine, a []value) value {
			if a[0].(*set).frozen {
				return a[0]
			}
			return m.setOf(a[0], false)
		},
		"add(self, item)":     func(m *Machine, a []value) value { m.setAdd(mutable(a[0]), a[1]); return none },
		"discard(self, item)": func(m *Machine, a []value) value { remove(m, a); return none },
		"remove(self, item)": func(m *Machine, a []value) value {
			if !remove(m, a) {
				raise("KeyError", "the set has no member %s", m.brief(a[1]))
			}
			return none
		},
		"pop(self)":   func(m *Machine, a []value) value { return m.popMember(mutable(a[0])) },
		"clear(self)": func(m *Machine, a []value) value { m.clearSet(mutable(a[0])); return none },
	})
}

func mutable(v value) *set {
	s := v.(*set)
	if s.frozen {
		fail("a frozenset cannot change")
	}
	return s
}
