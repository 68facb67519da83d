package snippet

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"flare/milp/rat"
)

func allBuiltins() library {
	return conversions().with(aggregates()).with(iterations()).with(fileBuiltins()).with(library{
		"__name__": str("__main__"), "Ellipsis": opaque("Ellipsis"),
	})
}

// predeclared adds what a formulation's script imports without being asked.
var predeclared = sync.OnceValue(func() library {
	gurobipy := importModule("gurobipy")
	return library{
		"model": modelHandle{}, "gp": gurobipy, "GRB": gurobipy.member("GRB"), "quicksum": gurobipy.member("quicksum"),
		"math": importModule("math"), "itertools": importModule("itertools"), "json": importModule("json"),
	}.with(pythonBuiltins())
})

func conversions() library {
	return define(map[string]native{
		"bool(x?)": func(m *Machine, a []value) value { return boolean(m.isTrue(orNone(a[0]))) },
		"int(x?)":  func(m *Machine, a []value) value { return m.toInt(a[0]) },
		"bin(x)": func(m *Machine, a []value) value {
			m.reserve(maxBits)
			return str(fmt.Sprintf("%#b", m.needBigInt(a[0])))
		},
		"float(x?)": func(m *Machine, a []value) value { return m.toFloat(a[0]) },
		"str(x?)": func(m *Machine, a []value) value {
			if a[0] == nil {
				return str("")
			}
			return m.formatField(a[0], false, "")
		},
		"repr(x)":          func(m *Machine, a []value) value { return m.formatField(a[0], true, "") },
		"list(iterable?)":  func(m *Machine, a []value) value { return m.newList(m.collect(orEmpty(a[0]))) },
		"tuple(iterable?)": func(m *Machine, a []value) value { return &tuple{m.collect(orEmpty(a[0]))} },
		"set(iterable?)":   func(m *Machine, a []value) value { return m.setOf(a[0], false) },
		"frozenset(iterable?)": func(m *Machine, a []value) value {
			if s, ok := a[0].(*set); ok && s.frozen {
				return s
			}
			return m.setOf(a[0], true)
		},
		"dict(iterable?, **named)": func(m *Machine, a []value) value {
			d := m.dictOf(a[0])
			m.updateDict(d, a[1])
			return d
		},
		"isinstance(x, type)":                  func(m *Machine, a []value) value { return boolean(m.isInstance(a[0], a[1])) },
		"abs(x)":                               func(m *Machine, a []value) value { return m.abs(a[0]) },
		"round(x, ndigits?)":                   func(m *Machine, a []value) value { return m.round(a[0], a[1]) },
		"pow(base, exp)":                       func(m *Machine, a []value) value { return m.binary(opPower, a[0], a[1]) },
		"print(*x, sep?, end?, file?, flush?)": ignore,
		"format(x, spec?)": func(m *Machine, a []value) value {
			return m.formatField(a[0], false, m.needString(cmp.Or[value](a[1], str(""))))
		},
		"chr(code)": func(m *Machine, a []value) value {
			code := m.needInt(a[0])
			if code != int64(rune(code)) || !utf8.ValidRune(rune(code)) {
				fail("%d is not the code of a character", code)
			}
			return str(rune(code))
		},
		"ord(character)": func(m *Machine, a []value) value {
			letter, _ := utf8.DecodeRuneInString(m.needString(m.unpack(a[0], 1)[0]))
			return integer(letter)
		},
		"divmod(x, y)": func(m *Machine, a []value) value {
			return m.newTuple(m.binary(opFloorDivide, a[0], a[1]), m.binary(opModulo, a[0], a[1]))
		},
	})
}

func orEmpty(v value) value {
	if v == nil {
		return &tuple{}
	}
	return v
}

func (m *Machine) toInt(v value) value {
	switch v := v.(type) {
	case nil:
		return integer(0)
	case unknown:
		return v
	case str:
		if len(v) > maxBits {
			tooLarge()
		}
		m.spend(100 + 10*len(v))
		n, ok := new(big.Int).SetString(strings.TrimSpace(string(v)), 10)
		if !ok {
			m.notANumber(v, "an integer")
		}
		return m.newNumber(rat.FromBigInt(n), false)
	}
	return m.newNumber(m.discrete(v, truncate), false)
}

// notANumber allows for what only Python reads, such as "nan" and "1_000".
func (m *Machine) notANumber(text str, wanted string) {
	if m.script != nil {
		refuse("reading %s as %s", m.brief(text), wanted)
	}
	fail("%s is not %s", m.brief(text), wanted)
}

func (m *Machine) toFloat(v value) value {
	switch v := v.(type) {
	case nil:
		return box(rat.Rat{}, true)
	case infinity:
		return v
	case str:
		m.spend(40 + 10*len(v))
		text := strings.ToLower(strings.TrimSpace(string(v)))
		switch strings.TrimSuffix(text, "inity") {
		case "inf", "+inf":
			return infinity(1)
		case "-inf":
			return infinity(-1)
		}
		r, err := rat.Parse(text)
		if err != nil || strings.Contains(text, "/") {
			m.notANumber(v, "a number")
		}
		return m.newNumber(r, true)
	}
	if isFloat(v) {
		return v
	}
	return m.newNumber(m.needNumber(v), true)
}

func (m *Machine) abs(v value) value {
	if is[infinity](v) {
		return infinity(1)
	}
	if isLinear(v) {
		notMILP("abs of a variable is not linear; add a variable y, and write model.addConstr(y == gp.abs_(x))")
	}
	size := m.peekNumber(v).Abs()
	if isFloat(v) {
		return m.newFloat(size, math.Abs(pythonFloat(v)), roundingOf(v))
	}
	return m.newNumber(size, false)
}

func (m *Machine) round(v, digits value) value {
	if is[unknown](v) {
		return v
	}
	m.spend(40 + 4*costOf(m.peekNumber(v)))
	if !given(digits) {
		return m.newNumber(m.discrete(v, roundHalfEven), false)
	}
	scale := m.power(rat.Int(10), rat.Int(m.needInt(digits)))
	toDigits := func(x rat.Rat) rat.Rat { return roundHalfEven(m.fit(x.Mul(scale))).Div(scale) }
	return m.newNumber(m.discrete(v, toDigits), isFloat(v))
}

// namedType is a type that a script can only name, in isinstance or an annotation.
type namedType string

func (namedType) typeName() string          { return "type" }
func (t namedType) isInstance(v value) bool { return t == objectBase || v.typeName() == string(t) }

func (m *Machine) isInstance(v, types value) bool {
	if t, ok := types.(*tuple); ok {
		m.descend(nestedDepth)
		defer m.ascend(nestedDepth)
		return slices.ContainsFunc(t.items, func(one value) bool { return m.isInstance(v, one) })
	}
	m.spend(10)
	checkKnown(v)
	if c, ok := types.(*userClass); ok {
		return m.classOf(v).derivesFrom(c)
	}
	if c, ok := types.(class); ok {
		return c.isInstance(v)
	}
	b, ok := types.(*builtin)
	if !ok || !slices.Contains([]string{"bool", "int", "float", "str", "list", "tuple", "set", "frozenset", "dict", "range", "LinExpr", "QuadExpr", "Model"}, b.name) {
		m.describe(types) // which refuses what a module that is missing would give
		refuse("isinstance with this type")
	}
	return b.name == v.typeName() || b.name == "int" && is[boolean](v)
}

func aggregates() library {
	return define(map[string]native{
		"len(x)":        func(m *Machine, a []value) value { return m.lengthOf(a[0]) },
		"all(iterable)": func(m *Machine, a []value) value { return boolean(m.each(a[0], truth)) },
		"any(iterable)": func(m *Machine, a []value) value { return boolean(!m.each(a[0], isFalse)) },
		"sum(iterable, start?)": func(m *Machine, a []value) value {
			if a[1] == nil {
				a[1] = integer(0)
			}
			return m.total(a[1], a[0])
		},
		"min(*items, key?, default?)": func(m *Machine, a []value) value { return m.extreme(-1, a) },
		"max(*items, key?, default?)": func(m *Machine, a []value) value { return m.extreme(1, a) },
		"sorted(iterable, *, key?, reverse?)": func(m *Machine, a []value) value {
			items := m.collect(a[0])
			m.sort(items, a[1], a[2])
			return m.newList(items)
		},
	})
}

// extreme is min for the sign -1, and max for 1. The first of equals wins.
func (m *Machine) extreme(sign int, a []value) value {
	source, key, best := a[0], a[1], a[2]
	if items := rest(source); len(items) == 1 {
		source = items[0]
	}
	var bestKey value
	m.each(source, func(item value) bool {
		if k := m.keyOf(key, item); bestKey == nil || m.order(k, bestKey) == sign {
			best, bestKey = item, k
		}
		return true
	})
	if best == nil {
		raise("ValueError", "there is no least or greatest of nothing: give min or max a default")
	}
	return best
}

func iterations() library {
	return define(map[string]native{
		"range(start, stop?, step?)": func(m *Machine, a []value) value {
			if a[1] == nil {
				return m.newSpan(0, m.needInt(a[0]), 1)
			}
			return m.newSpan(m.needInt(a[0]), m.needInt(a[1]), m.intOr(a[2], 1))
		},
		"enumerate(iterable, start?)": func(m *Machine, a []value) value {
			count := m.newSpan(m.intOr(a[1], 0), 1<<61, 1)
			var i int64
			return m.mapped(a[0], func(item value) value { i++; return m.newTuple(count.at(i-1), item) })
		},
		"zip(*iterables, strict?)": func(m *Machine, a []value) value { return m.zip(rest(a[0]), truth(orNone(a[1]))) },
		"map(function, *iterables)": func(m *Machine, a []value) value {
			if sources := rest(a[1]); len(sources) == 1 {
				return m.mapped(sources[0], func(item value) value { return m.call(a[0], item) })
			}
			return m.starmap(a[0], m.zip(rest(a[1]), false))
		},
		"filter(function, iterable)": func(m *Machine, a []value) value {
			return m.filtered(a[1], func(item value) bool { return truth(m.keyOf(a[0], item)) })
		},
		"reversed(sequence)": func(m *Machine, a []value) value { return m.reversed(a[0]) },
		"iter(iterable)": func(m *Machine, a []value) value {
			if is[*iterator](a[0]) {
				return share(a[0])
			}
			c, it := m.cursor(a[0]), m.newIterator(nil)
			it.next = func() (value, bool) { item := c.next(m); return item, item != nil }
			return it
		},
		"next(iterator, default?)": func(m *Machine, a []value) value {
			if !is[*iterator](a[0]) {
				fail("next needs an iterator, not %s", m.describe(a[0]))
			}
			m.each(a[0], func(item value) bool { a[1] = item; return false })
			if a[1] == nil {
				raise("StopIteration", "next found no item")
			}
			return a[1]
		},
	})
}

func (m *Machine) intOr(v value, otherwise int64) int64 {
	if !given(v) {
		return otherwise
	}
	return m.needInt(v)
}

// mapped is a lazy view of source, without the items that change maps to nil.
func (m *Machine) mapped(source value, change func(value) value) *iterator {
	source = m.opened(source)
	return m.newIterator(func(yield func(value) bool) {
		m.each(source, func(item value) bool {
			changed := change(item)
			return changed == nil || yield(changed)
		})
	})
}

func (m *Machine) filtered(source value, keep func(value) bool) *iterator {
	return m.mapped(source, func(item value) value {
		if keep(item) {
			return item
		}
		return nil
	})
}

func (m *Machine) starmap(fn, source value) *iterator {
	return m.mapped(source, func(args value) value { return m.call(fn, m.collect(args)...) })
}

func (m *Machine) cursors(sources []value) []cursor {
	m.reserve(64 * len(sources))
	cursors := make([]cursor, len(sources))
	for i, source := range sources {
		cursors[i] = m.cursor(source)
	}
	return cursors
}

func (m *Machine) zip(sources []value, strict bool) *iterator {
	cursors := m.cursors(sources)
	return m.newIterator(func(yield func(value) bool) {
		for len(cursors) > 0 {
			if items := m.nextOfAll(cursors, strict); items == nil || !yield(&tuple{items}) {
				break
			}
		}
		for _, source := range sources {
			m.dismiss(source)
		}
	})
}

// nextOfAll returns nil once any cursor is at its end.
func (m *Machine) nextOfAll(cursors []cursor, strict bool) []value {
	items := m.makeValues(len(cursors))
	m.spend(10 + 2*len(items))
	for i := range cursors {
		items[i] = cursors[i].next(m)
		if items[i] != nil {
			continue
		}
		if strict && (i > 0 || slices.ContainsFunc(cursors[1:], func(c cursor) bool { return c.next(m) != nil })) {
			fail("the arguments of a strict zip differ in length")
		}
		return nil
	}
	return items
}

func (m *Machine) reversed(source value) value {
	switch source.(type) {
	case *set, *iterator:
		fail("%s cannot be reversed", m.describe(source))
	case *dict, *view:
		return m.reversedEntries(source)
	case *list, *tuple, *span:
	default:
		source = &tuple{m.collect(source)}
	}
	n, _ := length(source)
	return m.mapped(m.newSpan(n-1, -1, -1), func(i value) value { return m.item(source, i, true) })
}

// reversedEntries reads each value only when its turn comes.
func (m *Machine) reversedEntries(source value) value {
	v, ok := source.(*view)
	if !ok {
		v = &view{source.(*dict), viewKeys}
	}
	start := m.cursor(v)
	return m.mapped(m.newSpan(int64(len(v.dict.entries))-1, -2, -1), func(position value) value {
		c, i := start, int(position.(integer))
		// The last turn, at -1, only checks that the dict has not changed.
		if item := c.nextEntry(m, *v, max(0, i)); c.at == i+1 {
			return item
		}
		return nil
	})
}
