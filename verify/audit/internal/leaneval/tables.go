package leaneval

import (
	"slices"

	"flare/milp/rat"
	"flare/verify/audit/internal/linear"
)

// A parameter or a variable is a table of numbers, each at an index: the list of
// whole numbers that its arguments spell. A pair of numbers adds 0 or 1 to the
// index, and a set is the table of its elements' 0 or 1.

// farIndex stands in an index for all the values of a Far column.
const farIndex = 1 << 20

// table returns the value of a type whose entries come from read.
func (m *machine) table(t *typ, env *bindings, index []int, read func(index []int) linear.Form) value {
	switch t = t.resolved(); t.kind {
	case funKind:
		return function(func(x value) value {
			return m.table(t.right, env.with(t.binder, x), m.encode(slices.Clip(index), x), read)
		})
	case prodKind:
		return pair{m.table(t.left, env, append(slices.Clip(index), 0), read), m.table(t.right, env, append(slices.Clip(index), 1), read)}
	case finsetKind, setKind:
		return m.filter(m.finite(t.left, env), func(x value) value { return m.table(boolType, env, m.encode(slices.Clip(index), x), read) })
	}
	return m.entry(t, env, read(index))
}

func (m *machine) entry(t *typ, env *bindings, form linear.Form) value {
	t = t.resolved()
	if !form.IsConstant() && (t.is(boolKind, propKind) || t.kind == finKind && m.size(t, env) == 2) {
		m.space.SetTwoValued(form.Terms[0].Column)
	}
	switch {
	case t.kind == subtypeKind:
		return m.entry(t.left, env, form)
	case t.is(boolKind, propKind):
		return truth{m.space.AtMost(oneForm, form)}
	case !t.isNumber():
		m.fail("flare cannot fill %s with numbers", t)
	}
	return number{form}
}

func (m *machine) encode(index []int, x value) []int {
	switch x := x.(type) {
	case erased:
		return index
	case pair:
		return m.encode(m.encode(index, x.first), x.second)
	case truth:
		return append(index, m.count(number{m.indicator(x.Formula)}))
	case number:
		if least, far := m.space.Least(x.Form); far && !x.IsConstant() && !least.Less(rat.Int(int64(m.reach))) {
			return append(index, farIndex+m.count(constant(x.Constant)))
		}
	}
	return append(index, m.count(x))
}

// decode takes a value of a type from the start of an index, if one is there.
func (m *machine) decode(t *typ, env *bindings, index []int) (x value, rest []int, ok bool) {
	switch t = t.resolved(); {
	case t.kind == proofKind:
		return erased{}, index, m.decide(m.truth(t.term, env))
	case t.kind == subtypeKind:
		x, rest, ok = m.decode(t.left, env, index)
		return x, rest, ok && m.decide(m.truth(t.term, env.with(t.binder, x)))
	case t.kind == prodKind:
		var both pair
		both.first, rest, ok = m.decode(t.left, env, index)
		if ok {
			both.second, rest, ok = m.decode(t.right, env, rest)
		}
		return both, rest, ok
	case !t.is(natKind, intKind, finKind, boolKind):
		m.fail("flare cannot index by %s", t)
	case len(index) == 0:
		return nil, nil, false
	}
	form := linear.Constant(rat.Int(int64(index[0])))
	return m.entry(t, env, form), index[1:], m.inType(t, env, form) == linear.True
}

// inType returns the statement that an entry is a value of a type.
func (m *machine) inType(t *typ, env *bindings, form linear.Form) *linear.Formula {
	whole := linear.Truth(form.Constant.IsInt())
	if !form.IsConstant() {
		whole = m.space.Whole(form.Terms[0].Column)
	}
	switch t = t.resolved(); t.kind {
	case subtypeKind:
		base := m.inType(t.left, env, form)
		if base == linear.False {
			return base
		}
		return linear.And(base, m.truth(t.term, env.with(t.binder, m.entry(t.left, env, form))))
	case boolKind, propKind:
		return linear.And(whole, m.space.AtMost(zeroForm, form), m.space.AtMost(form, oneForm))
	case finKind:
		return linear.And(whole, m.space.AtMost(zeroForm, form), m.space.AtMost(form, linear.Constant(rat.Int(int64(m.size(t, env)-1)))))
	case natKind:
		return linear.And(whole, m.space.AtMost(zeroForm, form))
	case intKind:
		return whole
	case nnrealKind:
		return m.space.AtMost(zeroForm, form)
	case ratKind, realKind:
		return linear.True
	default:
		m.fail("flare cannot fill %s with numbers", t)
		return nil
	}
}

// place is an entry of a table, with what its type is there.
type place struct {
	typ   *typ
	env   *bindings
	value func() value

	// around is what the types above the entry ask of the table.
	around *linear.Formula
}

// locate follows an index into a table. It reports false if no entry is there.
func (m *machine) locate(p place, index []int) (place, bool) {
	t, outer := p.typ.resolved(), p.value
	switch t.kind {
	case funKind, finsetKind, setKind:
		x, rest, ok := m.decode(t.left, p.env, index)
		if !ok {
			return p, false
		}
		if t.kind != funKind {
			return place{boolType, p.env, func() value { return truth{m.member(x, outer())} }, p.around}, len(rest) == 0
		}
		if t.bijective {
			p.around = linear.And(p.around, m.isBijective(t, p.env, as[function](m, outer())))
		}
		return m.locate(place{t.right, p.env.with(t.binder, x), func() value { return as[function](m, outer())(x) }, p.around}, rest)
	case prodKind:
		if len(index) == 0 || index[0] < 0 || index[0] > 1 {
			return p, false
		}
		p.typ, p.value = t.left, func() value { return as[pair](m, outer()).first }
		if index[0] == 1 {
			p.typ, p.value = t.right, func() value { return as[pair](m, outer()).second }
		}
		return m.locate(p, index[1:])
	default:
		return p, len(index) == 0
	}
}

// entries counts those of a table, and is -1 if there are infinitely many.
func (m *machine) entries(t *typ, env *bindings) int {
	switch t = t.resolved(); t.kind {
	case funKind, finsetKind, setKind:
		domain, finite := m.elements(t.left, env)
		if !finite {
			return -1
		}
		if t.kind != funKind {
			return len(domain.items)
		}
		total := 0
		for _, x := range domain.items {
			each := m.entries(t.right, env.with(t.binder, x))
			if each < 0 {
				return each
			}
			total += each
		}
		return total
	case prodKind:
		return 2
	default:
		if t.kind == proofKind && !m.decide(m.truth(t.term, env)) {
			return 0
		}
		return 1
	}
}

// entryType returns the type of a table's entries, without any subtype around it.
func entryType(t *typ) *typ {
	switch t = t.resolved(); t.kind {
	case funKind:
		return entryType(t.right)
	case subtypeKind, prodKind:
		return entryType(t.left)
	case finsetKind, setKind:
		return boolType
	default:
		return t
	}
}

// naturalAxes says, for each number of an index, whether it ranges over all of ℕ.
func naturalAxes(t *typ) []bool {
	var ofDomain func(t *typ) []bool
	ofDomain = func(t *typ) []bool {
		switch t = t.resolved(); t.kind {
		case proofKind:
			return nil
		case prodKind:
			return append(ofDomain(t.left), ofDomain(t.right)...)
		case subtypeKind:
			return ofDomain(t.left)
		default:
			return []bool{t.kind == natKind}
		}
	}
	switch t = t.resolved(); t.kind {
	case funKind:
		return append(ofDomain(t.left), naturalAxes(t.right)...)
	case finsetKind, setKind:
		return ofDomain(t.left)
	case prodKind:
		return []bool{false}
	default:
		return nil
	}
}
