package snippet

import (
	"slices"
	"strings"

	"flare/milp"
)

// lpVariable is an LpVariable. Its column in the builder only gives it a number and
// a name in the script; a problem takes the rest from here as it is solved.
type lpVariable struct {
	index        variable
	name         value // a str, or unknown
	lower, upper value // as they were given, or none
	integer      bool
	start        value // from setInitialValue, or nil

	// loose is set if LpVariable itself made it, which PuLP 4 does not allow.
	loose bool
}

func (*lpVariable) typeName() string   { return "LpVariable" }
func (v *lpVariable) column() variable { return v.index }
func (v *lpVariable) hash() uint64     { return uint64(v.index) }

func (*lpVariable) truth() bool {
	panic(fault{ErrUnsupported, "a variable has no value yet, so it cannot decide an if, an and or an or"})
}

func (v *lpVariable) expression(m *Machine) *lpExpression {
	return m.newLpExpression().add(m, v, plusOne)
}

func (v *lpVariable) operate(m *Machine, op operator, other value, reflected bool) value {
	return v.expression(m).operate(m, op, other, reflected)
}

func (v *lpVariable) relate(m *Machine, c comparison, other value) value {
	return v.expression(m).relate(m, c, other)
}

func (v *lpVariable) sign(m *Machine, op string) value {
	if op == "+" {
		return v
	}
	return v.expression(m).sign(m, op)
}

// lpName replaces the characters that PuLP 2 and 3 replace in a name.
func lpName(name, illegal string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(illegal, r) {
			return '_'
		}
		return r
	}, name)
}

const (
	illegalInVariable   = "-+[] >/"
	illegalInConstraint = "-+[] "
)

// lpKind is what the variables of one call share.
type lpKind struct {
	lower, upper, category value // each may be nil
	loose                  bool
}

func (k lpKind) newVariable(m *Machine, name value) *lpVariable {
	m.reserve(96)
	v := &lpVariable{name: m.lpText(name), lower: none, upper: none, loose: k.loose}
	if v.name == str("") {
		refuse("a PuLP variable with no name")
	}
	v.index = m.addColumn(v.label(), Continuous, milp.Bound{}, milp.Bound{})
	if k.category != nil {
		checkKnown(k.category)
	}
	// As in PuLP, any other category, even "binary", is continuous.
	v.integer = k.category == lpInteger || k.category == lpBinary
	if k.category == lpBinary {
		v.setBounds(m, integer(0), integer(1))
	} else {
		v.setBounds(m, orNone(k.lower), orNone(k.upper))
	}
	return v
}

// lpText is str(name), or "" for no name.
func (m *Machine) lpText(name value) value {
	switch {
	case is[unknown](name):
		return name
	case name == nil || !truth(name):
		return str("")
	}
	return m.formatField(name, false, "")
}

// label is the name as PuLP 3 gives it, or "" if that is unknown.
func (v *lpVariable) label() string {
	name, _ := v.name.(str)
	return lpName(string(name), illegalInVariable)
}

func (v *lpVariable) setBounds(m *Machine, lower, upper value) {
	for _, bound := range []value{lower, upper} {
		if _, isNumber := signOf(bound); !isNumber && bound != none {
			checkKnown(bound)
			raise("TypeError", "a bound is a number or None, not %s", m.describe(bound))
		}
	}
	v.lower, v.upper = lower, upper
}

func (v *lpVariable) modelColumn(m *Machine, relaxed bool) milp.Column {
	column := milp.Column{Name: v.label(), Integer: v.integer && !relaxed}
	if v.lower != none {
		column.Lower = m.limit(v.lower, -1)
	}
	if v.upper != none {
		column.Upper = m.limit(v.upper, 1)
	}
	return column
}

func (v *lpVariable) field(_ *Machine, name string) value {
	switch name {
	case "name":
		if given, ok := v.name.(str); ok && (v.loose || lpName(string(given), " ") == v.label()) {
			return str(v.label())
		}
		return unknown("the name of this variable")
	case "lowBound":
		return v.readBound(v.lower)
	case "upBound":
		return v.readBound(v.upper)
	case "cat":
		if v.integer {
			return lpInteger
		}
		return unknown("the category of this variable") // PuLP 3 keeps whatever it was given
	case "varValue":
		return unknown("a value from before the solve")
	}
	return nil
}

func (v *lpVariable) readBound(bound value) value {
	if !v.loose && bound == none {
		versionsDiffer("how an absent bound reads")
	}
	return bound
}

func (v *lpVariable) setField(m *Machine, name string, to value) {
	switch name {
	case "lowBound":
		v.setBounds(m, to, v.upper)
	case "upBound":
		v.setBounds(m, v.lower, to)
	case "cat":
		checkKnown(to)
		if to == lpBinary {
			versionsDiffer(`setting cat to "Binary" later; give it where the variable is made`)
		}
		v.integer = to == lpInteger
	case "varValue":
		v.start = to
	default:
		refuse("setting LpVariable.%s", name)
	}
}

func lpVariableMethods() library {
	on := func(do func(m *Machine, v *lpVariable, a []value) value) native {
		return func(m *Machine, a []value) value { return orNone(do(m, a[0].(*lpVariable), a[1:])) }
	}
	return define(map[string]native{
		"bounds(self, low, up)": on(func(m *Machine, v *lpVariable, a []value) value { v.setBounds(m, a[0], a[1]); return nil }),
		"positive(self)":        on(func(m *Machine, v *lpVariable, _ []value) value { v.setBounds(m, integer(0), none); return nil }),
		"getLb(self)":           on(func(_ *Machine, v *lpVariable, _ []value) value { return v.readBound(v.lower) }),
		"getUb(self)":           on(func(_ *Machine, v *lpVariable, _ []value) value { return v.readBound(v.upper) }),
		"isInteger(self)":       on(func(_ *Machine, v *lpVariable, _ []value) value { return boolean(v.integer) }),
		"value(self)":           on(func(m *Machine, v *lpVariable, _ []value) value { return v.field(m, "varValue") }),

		"setInitialValue(self, val, check?)": on(func(m *Machine, v *lpVariable, a []value) value {
			if v.lower != none && m.order(a[0], v.lower) < 0 || v.upper != none && m.order(a[0], v.upper) > 0 {
				if a[1] == nil || truth(a[1]) {
					raise("ValueError", "the initial value %s of %s is outside its bounds", m.brief(a[0]), v.label())
				}
				return boolean(false)
			}
			v.start = a[0]
			return boolean(true)
		}),
		"fixValue(self)": on(func(m *Machine, v *lpVariable, _ []value) value {
			if given(v.start) {
				v.setBounds(m, v.start, v.start)
			}
			return nil
		}),
	})
}

func newLooseVariable(m *Machine, a []value) value {
	return lpKind{a[1], a[2], a[3], true}.newVariable(m, a[0])
}

// addVariable is LpProblem.add_variable.
func addVariable(m *Machine, a []value) value {
	kind := lpKind{lower: a[2], upper: a[3], category: a[4]}
	if kind.category == lpBinary && (given(kind.lower) && !m.equal(kind.lower, integer(0)) || given(kind.upper) && !m.equal(kind.upper, integer(1))) {
		versionsDiffer("a binary variable with bounds of its own")
	}
	return kind.newVariable(m, a[1])
}

// lpFamily makes a variable for each combination of keys.
type lpFamily struct {
	lpKind
	format     string // of their names
	dimensions []value
}

// familyNatives are the three ways to make many variables, under their signatures'
// prefixes. skip counts the arguments before the name.
func familyNatives(dicts, dict, matrix string, skip int) map[string]native {
	family := func(m *Machine, a []value) lpFamily {
		if m.script == nil {
			refuse("PuLP anywhere but in a script")
		}
		a = a[skip:]
		keys := a[1]
		if !given(keys) {
			keys = orNone(a[5]) // the name that PuLP 2 first had for it
		}
		f := lpFamily{lpKind{a[2], a[3], a[4], skip == 0}, m.needString(a[0]), keyParts(keys)}
		if len(f.dimensions) == 0 {
			refuse("an empty tuple of indices")
		}
		if !strings.Contains(f.format, "%") {
			f.format += strings.Repeat("_%s", len(f.dimensions))
		}
		return f
	}
	const params = "name, indices?, lowBound?, upBound?, cat?, *, indexs?)"
	return map[string]native{
		dicts + params:  func(m *Machine, a []value) value { return family(m, a).nested(m, nil, true) },
		matrix + params: func(m *Machine, a []value) value { return family(m, a).nested(m, nil, false) },
		dict + params:   func(m *Machine, a []value) value { return family(m, a).flat(m) },
	}
}

func looseFamilies() library { return define(familyNatives("dicts(", "dict(", "matrix(", 0)) }

// nested makes dicts of dicts, or lists of lists, below the keys chosen so far.
func (f lpFamily) nested(m *Machine, chosen []value, keyed bool) value {
	m.descend(nestedDepth)
	defer m.ascend(nestedDepth)
	table, items := m.newDict(), []value{}
	m.each(f.dimensions[len(chosen)], func(key value) bool {
		var made value
		switch keys := append(slices.Clip(chosen), key); {
		case len(keys) < len(f.dimensions):
			made = f.nested(m, keys, keyed)
		case keyed:
			keys[len(chosen)] = m.formatField(key, false, "")
			fallthrough
		default:
			made = f.newVariable(m, m.percentFormat(f.format, &tuple{keys}))
		}
		if keyed {
			m.store(table, key, made)
		} else {
			items = m.push(items, made)
		}
		return true
	})
	if keyed {
		return table
	}
	return m.newList(items)
}

// flat makes one dict, whose keys are tuples if there are several dimensions.
func (f lpFamily) flat(m *Machine) value {
	keys := f.dimensions[0]
	if len(f.dimensions) > 1 {
		pools, empty := make([]value, len(f.dimensions)), 0
		for i, dimension := range slices.Backward(f.dimensions) {
			pools[i] = &tuple{m.collect(dimension)}
			if len(rest(pools[i])) == 0 {
				empty++
			}
		}
		if empty > 0 && empty < len(pools) {
			fail("PuLP cannot make a dict of variables if just some of its indices are empty")
		}
		keys = m.product(pools)
	}
	table := m.newDict()
	m.each(keys, func(key value) bool {
		m.store(table, key, f.newVariable(m, m.percentFormat(f.format, key)))
		return true
	})
	return table
}
