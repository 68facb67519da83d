package snippet

import (
	"cmp"
	"slices"
)

func itertoolsModule() library {
	return define(map[string]native{
		"product(*iterables, repeat?)": func(m *Machine, a []value) value {
			var pools []value
			for _, source := range rest(a[0]) {
				pools = append(pools, &tuple{m.collect(source)})
			}
			return m.product(rest(m.repeat(&tuple{pools}, integer(m.count(a[1], 1)))))
		},
		"combinations(iterable, r)": func(m *Machine, a []value) value {
			pool, size := m.collect(a[0]), m.count(a[1], 0)
			return m.choices(pool, size, func(chosen []int) (from, to int) {
				return after(chosen), len(pool) - (size - len(chosen) - 1)
			}, nil)
		},
		"combinations_with_replacement(iterable, r)": func(m *Machine, a []value) value {
			pool := m.collect(a[0])
			return m.choices(pool, m.count(a[1], 0), func(chosen []int) (from, to int) {
				return max(0, after(chosen)-1), len(pool)
			}, nil)
		},
		"permutations(iterable, r?)": func(m *Machine, a []value) value {
			pool := m.collect(a[0])
			size := m.count(a[1], len(pool))
			if size > len(pool) {
				pool = nil
			}
			return m.choices(pool, size, func([]int) (from, to int) { return 0, len(pool) }, slices.Contains)
		},
		"chain(*iterables)":                   func(m *Machine, a []value) value { return m.chain(a[0]) },
		"zip_longest(*iterables, fillvalue?)": zipLongest,
		"starmap(function, iterable)":         func(m *Machine, a []value) value { return m.starmap(a[0], a[1]) },
		"pairwise(iterable)": func(m *Machine, a []value) value {
			var last value
			return m.mapped(a[0], func(item value) value {
				before := last
				last = item
				if before == nil {
					return nil
				}
				return m.newTuple(before, item)
			})
		},
		"accumulate(iterable, func?, *, initial?)": accumulate,
		"islice(iterable, *bounds)":                islice,
		"cycle(iterable)": func(m *Machine, a []value) value {
			source := m.opened(a[0])
			return m.newIterator(func(yield func(value) bool) {
				var seen []value
				more := m.each(source, func(item value) bool { seen = m.push(seen, share(item)); return yield(item) })
				for more && seen != nil {
					more = m.each(&tuple{seen}, yield)
				}
			})
		},
		"compress(data, selectors)": func(m *Machine, a []value) value {
			chosen := m.filtered(m.zip(a, false), func(pair value) bool { return truth(rest(pair)[1]) })
			return m.mapped(chosen, func(pair value) value { return rest(pair)[0] })
		},
		"count(start?, step?)": func(m *Machine, a []value) value {
			next, step := value(integer(m.intOr(a[0], 0))), integer(m.intOr(a[1], 1))
			return m.newIterator(func(yield func(value) bool) {
				for yield(next) {
					next = m.binary(opAdd, next, step)
				}
			})
		},
		"repeat(object, times?)": func(m *Machine, a []value) value {
			return m.mapped(m.newSpan(0, m.intOr(a[1], 1<<61), 1), func(value) value { return a[0] })
		},
	})
}

// count reads an optional argument that says how many, and is not negative.
func (m *Machine) count(v value, otherwise int) int {
	n := m.intOr(v, int64(otherwise))
	if n < 0 {
		fail("a count must not be negative")
	}
	m.reserveEach(n, 1)
	return int(n)
}

func after(chosen []int) int {
	if len(chosen) == 0 {
		return 0
	}
	return chosen[len(chosen)-1] + 1
}

// choices yields tuples of items of a pool, in the order of their positions.
func (m *Machine) choices(pool []value, size int, within func(chosen []int) (from, to int), skip func([]int, int) bool) *iterator {
	return m.tuples(size, within, skip, func(_, position int) value { return pool[position] })
}

func (m *Machine) product(pools []value) *iterator {
	return m.tuples(len(pools),
		func(chosen []int) (from, to int) { return 0, len(rest(pools[len(chosen)])) }, nil,
		func(place, position int) value { return rest(pools[place])[position] })
}

func (m *Machine) tuples(size int, within func([]int) (from, to int), skip func([]int, int) bool, item func(place, position int) value) *iterator {
	return m.newIterator(func(yield func(value) bool) {
		var extend func(chosen []int) bool
		extend = func(chosen []int) bool {
			if len(chosen) == size {
				items := m.makeValues(size)
				for place, position := range chosen {
					items[place] = item(place, position)
				}
				m.spend(12 + size)
				return yield(&tuple{items})
			}
			m.descend(1)
			defer m.ascend(1)
			for i, to := within(chosen); i < to; i++ {
				m.spend(4 + len(chosen)/4)
				if (skip == nil || !skip(chosen, i)) && !extend(append(chosen, i)) {
					return false
				}
			}
			return true
		}
		extend(make([]int, 0, min(size, 16)))
	})
}

func (m *Machine) chain(sources value) *iterator {
	return m.newIterator(func(yield func(value) bool) {
		m.each(sources, func(source value) bool { return m.each(source, yield) })
	})
}

func accumulate(m *Machine, a []value) value {
	source := a[0]
	if given(a[2]) {
		source = m.chain(m.newTuple(m.newTuple(a[2]), source))
	}
	var sum value
	return m.mapped(source, func(item value) value {
		switch {
		case sum == nil:
			sum = item
		case given(a[1]):
			sum = m.call(a[1], sum, item)
		default:
			sum = m.binary(opAdd, sum, item)
		}
		return sum
	})
}

func zipLongest(m *Machine, a []value) value {
	cursors := m.cursors(rest(a[0]))
	return m.newIterator(func(yield func(value) bool) {
		for {
			items, more := m.makeValues(len(cursors)), false
			for i := range cursors {
				m.spend(4)
				item := cursors[i].next(m)
				items[i], more = cmp.Or(item, orNone(a[1])), more || item != nil
			}
			if !more || !yield(&tuple{items}) {
				return
			}
		}
	})
}

func islice(m *Machine, a []value) value {
	bounds := rest(a[1])
	if len(bounds) == 1 {
		bounds = []value{none, bounds[0]}
	}
	if len(bounds) != 2 && len(bounds) != 3 {
		fail("islice takes a stop, or a start, a stop and a step")
	}
	bounds = append(slices.Clone(bounds), none)
	start, stop, step := m.intOr(bounds[0], 0), m.intOr(bounds[1], 1<<61), m.intOr(bounds[2], 1)
	if start < 0 || stop < 0 || step < 1 {
		fail("the bounds of islice must not be negative, nor its step zero")
	}
	source := m.opened(a[0])
	return m.newIterator(func(yield func(value) bool) {
		read, end := int64(0), max(start, stop)
		if end == 0 {
			return
		}
		m.each(source, func(item value) bool {
			i := read
			read++
			return (i < start || (i-start)%step != 0 || yield(item)) && read < end
		})
	})
}
