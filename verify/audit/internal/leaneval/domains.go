package leaneval

import (
	"slices"

	"flare/verify/audit/internal/linear"
)

// elements lists the values of a finite type. It reports false for any other.
func (m *machine) elements(t *typ, env *bindings) (*collection, bool) {
	switch t = t.resolved(); t.kind {
	case finKind:
		return m.interval(0, m.size(t, env)), true
	case boolKind, propKind:
		return &collection{items: []value{truth{linear.False}, truth{linear.True}}}, true
	case proofKind:
		return &collection{items: []value{erased{}}}, true
	case subtypeKind:
		return m.satisfying(t.binder, t.left, t.term, env)
	case prodKind:
		left, finite := m.elements(t.left, env)
		right, alsoFinite := m.elements(t.right, env)
		if !finite || !alsoFinite {
			return nil, false
		}
		return m.product(left, right), true
	case finsetKind, setKind:
		base, finite := m.elements(t.left, env)
		if !finite {
			return nil, false
		}
		return m.powerset(m.certain(base)), true
	case funKind:
		return m.functions(t, env)
	case unknownKind:
		m.fail("flare cannot work out the type of what it binds")
	default:
	}
	return nil, false
}

func (m *machine) finite(t *typ, env *bindings) *collection {
	all, ok := m.elements(t, env)
	if !ok {
		m.fail("it ranges over %s, which flare cannot list", t)
	}
	return all
}

func (m *machine) makeRoom(items int) {
	if items > maxItems {
		failAtLimit(m.at, "it ranges over too many values")
	}
	m.spend(max(0, items))
}

// interval returns the whole numbers from low up to, but without, high.
func (m *machine) interval(low, high int) *collection {
	if low >= 0 && high <= len(smallNumbers) {
		return &collection{items: slices.Clip(smallNumbers[min(low, max(0, high)):max(0, high)])}
	}
	m.makeRoom(high - low)
	c := &collection{}
	for i := low; i < high; i++ {
		c.items = append(c.items, integer(i))
	}
	return c
}

func (m *machine) product(left, right *collection) *collection {
	m.makeRoom(len(left.items) * len(right.items))
	c := &collection{}
	for i, x := range left.items {
		for j, y := range right.items {
			c.add(pair{x, y}, linear.And(left.guard(i), right.guard(j)))
		}
	}
	return c
}

func (m *machine) powerset(items []value) *collection {
	all := &collection{items: []value{&collection{}}}
	for _, item := range items {
		m.makeRoom(2 * len(all.items))
		for _, subset := range all.items {
			all.items = append(all.items, &collection{items: append(slices.Clip(as[*collection](m, subset).items), item)})
		}
	}
	return all
}

// functions lists the functions, or the bijections, between two finite types.
func (m *machine) functions(t *typ, env *bindings) (*collection, bool) {
	domain, finite := m.elements(t.left, env)
	if !finite {
		return nil, false
	}
	tables := [][]value{nil}
	for _, x := range m.certain(domain) {
		results, finite := m.elements(t.right, env.with(t.binder, x))
		if !finite {
			return nil, false
		}
		var longer [][]value
		for _, table := range tables {
			for _, y := range m.certain(results) {
				if !t.bijective || m.position(table, y) < 0 {
					longer = append(longer, append(slices.Clip(table), y))
				}
			}
			m.spend(len(results.items))
			if len(longer) > maxItems {
				m.makeRoom(len(longer))
			}
		}
		tables = longer
	}
	all := &collection{}
	if t.bijective && len(m.finite(t.right, env).items) != len(domain.items) {
		return all, true
	}
	for _, table := range tables {
		all.items = append(all.items, function(func(x value) value { return table[m.find(domain.items, x)] }))
	}
	return all, true
}

// position returns where a value stands among some, or -1.
func (m *machine) position(items []value, x value) int {
	return slices.IndexFunc(items, func(item value) bool { return m.decide(m.same(item, x)) })
}

func (m *machine) find(items []value, x value) int {
	i := m.position(items, x)
	if i < 0 {
		m.fail("its argument is out of range")
	}
	return i
}

func (m *machine) decide(test *linear.Formula) bool {
	if test != linear.True && test != linear.False {
		m.fail("it depends on a variable in a way that is not linear")
	}
	return test == linear.True
}

// satisfying lists the values of type t for which a guard on v, which may be nil,
// holds. It reports false if it finds no finite range for them.
func (m *machine) satisfying(v *variable, t *typ, guard *expr, env *bindings) (*collection, bool) {
	// The guard of a subtype stands within the arguments that its type was given.
	for guard != nil && guard.op == letOp && !guard.args[0].mayMention(v) {
		env, guard = env.with(guard.variable, m.eval(guard.args[0], env)), guard.args[1]
	}
	if set := m.drawnFrom(v, guard, env); set != nil {
		return set, true
	}
	candidates, finite := m.candidates(v, t, guard, env)
	if !finite || guard == nil {
		return candidates, finite
	}
	kept := &collection{}
	for i, x := range candidates.items {
		kept.add(x, linear.And(candidates.guard(i), m.truth(guard, env.with(v, x))))
	}
	return kept, true
}

// drawnFrom returns the Finset s of a guard v ∈ s, or nil.
func (m *machine) drawnFrom(v *variable, guard *expr, env *bindings) *collection {
	if guard == nil {
		return nil
	}
	guard = guard.uncast()
	if guard.op != builtinOp || guard.text != "∈" || guard.args[0].op != variableOp || guard.args[0].variable != v ||
		!guard.args[1].typ.is(finsetKind) || guard.args[1].mayMention(v) {
		return nil
	}
	return as[*collection](m, m.eval(guard.args[1], env))
}

// candidates lists all values of a variable for which a guard may hold.
func (m *machine) candidates(v *variable, t *typ, guard *expr, env *bindings) (*collection, bool) {
	if all, finite := m.elements(t, env); finite || guard == nil {
		return all, finite
	}
	if set := m.drawnFrom(v, guard, env); set != nil {
		return set, true
	}
	guard = guard.uncast()
	if guard.op != builtinOp {
		return nil, false
	}
	if guard.text == "And" {
		if found, finite := m.candidates(v, t, guard.args[0], env); finite {
			return found, true
		}
		return m.candidates(v, t, guard.args[1], env)
	}
	if (guard.text == "<" || guard.text == "<=") && t.is(natKind) && guard.args[0].isUseOf(v) && !guard.args[1].mayMention(v) {
		if limit := as[number](m, m.eval(guard.args[1], env)); limit.IsConstant() {
			return m.interval(0, m.count(constant(limit.Constant.Floor()))+1), true
		}
	}
	return nil, false
}

func (m *machine) binder(e *expr, env *bindings) value {
	v, guard, body := e.variable, e.args[0], e.args[1]
	if e.text == "∀" || e.text == "∃" {
		return truth{m.quantified(e, env)}
	}
	if e.text == "∃!" && guard == nil {
		guard, body = body, nil
	}
	over, finite := m.satisfying(v, v.typ, guard, env)
	if !finite {
		m.fail("it ranges over %s, which flare cannot list", v.typ)
	}
	term := func(x value) value { return m.eval(body, env.with(v, x)) }
	switch e.text {
	case "∑":
		return m.fold(add, zeroForm, e.typ, env, over, term)
	case "∏":
		return m.fold(multiply, oneForm, e.typ, env, over, term)
	case "⨆", "⨅":
		return m.indexedBound(e, env, over, term)
	case "∃!":
		var count linear.Form
		for i, x := range over.items {
			count = count.Add(m.indicator(linear.And(over.guard(i), m.truth(body, env.with(v, x)))))
		}
		return truth{m.space.Equal(count, oneForm)}
	}
	return over
}

// fold is a sum or a product.
func (m *machine) fold(operate operation, neutral linear.Form, t *typ, env *bindings, over *collection, term func(value) value) value {
	if !t.isNumber() {
		m.fail("flare does no arithmetic in %s", t)
	}
	total := neutral
	for i, x := range over.items {
		total = operate(m, t, env, total, m.space.Choose(over.guard(i), as[number](m, term(x)).Form, neutral))
		m.spend(1 + len(total.Terms)/4 + total.Constant.BitLen()/8)
	}
	return m.reduce(t, env, total)
}

// extreme is the largest or the smallest of some terms, and 0 if there are none.
func (m *machine) extreme(largest bool, over []value, term func(value) value) linear.Form {
	pick := m.smaller
	if largest {
		pick = m.larger
	}
	var best linear.Form
	for i, x := range over {
		if form := as[number](m, term(x)).Form; i == 0 {
			best = form
		} else {
			best = pick(best, form)
		}
	}
	return best
}

// indexedBound is ⨆ or ⨅ of numbers. Mathlib makes it 0 over nothing, and reads
// ⨆ i ∈ s as ⨆ i, ⨆ (_ : i ∈ s), so that each i outside s contributes a 0.
func (m *machine) indexedBound(e *expr, env *bindings, over *collection, term func(value) value) value {
	if !e.typ.is(natKind, intKind, realKind, nnrealKind) {
		m.fail("flare takes no supremum in %s", e.typ)
	}
	var terms []value
	for _, x := range m.certain(over) {
		terms = append(terms, term(x))
	}
	if all, finite := m.elements(e.variable.typ, env); !finite || len(all.items) > len(terms) {
		terms = append(terms, integer(0))
	}
	return number{m.extreme(e.text == "⨆", terms, func(x value) value { return x })}
}

// quantified evaluates ∀, and ∃ as the opposite of a ∀.
func (m *machine) quantified(e *expr, env *bindings) *linear.Formula {
	v, guard, body := e.variable, e.args[0], e.args[1]
	opposite := func(f *linear.Formula) *linear.Formula { return f }
	if e.text == "∃" {
		opposite = m.space.Not
	}
	given := func(condition *linear.Formula, x value) *linear.Formula {
		if condition == linear.False {
			return linear.True
		}
		return m.implies(condition, opposite(m.truth(body, env.with(v, x))))
	}
	if v.typ.is(proofKind) {
		return opposite(given(m.truth(guard, env), erased{}))
	}
	if over, finite := m.satisfying(v, v.typ, guard, env); finite {
		return opposite(m.all(over, given))
	}
	guarded := func(x value) *linear.Formula { return given(m.truth(guard, env.with(v, x)), x) }
	if over, finite := m.candidates(v, v.typ, premise(e), env); finite {
		return opposite(m.all(over, func(in *linear.Formula, x value) *linear.Formula { return m.implies(in, guarded(x)) }))
	}
	return opposite(m.every(v.typ, env, guarded))
}

// premise returns the P of "∀ x, P → …" or the body of "∃ x, P ∧ …", or else nil.
func premise(e *expr) *expr {
	body := e.args[1].uncast()
	switch {
	case e.text == "∃":
		return body
	case body.op == binderOp && body.text == "∀" && body.variable.typ.is(proofKind):
		return body.args[0]
	}
	return nil
}

func (m *machine) all(over *collection, test func(guard *linear.Formula, x value) *linear.Formula) *linear.Formula {
	var parts []*linear.Formula
	for i, x := range over.items {
		switch part := test(over.guard(i), x); part {
		case linear.False:
			return part
		case linear.True:
		default:
			parts = append(parts, part)
		}
	}
	return linear.And(parts...)
}

// every tests all values of a type.
//
// For ℕ and ℤ it tests those up to an edge one by one, and all beyond it at once,
// with a Far column in place of the value. That settles a statement whose guard
// fails far out, or which itself does. Otherwise the edge is moved out, a few times.
func (m *machine) every(t *typ, env *bindings, test func(value) *linear.Formula) *linear.Formula {
	each := func(guard *linear.Formula, x value) *linear.Formula { return m.implies(guard, test(x)) }
	if !t.is(natKind, intKind) {
		return m.all(m.finite(t, env), each)
	}
	const moves = 5
	result, tested := linear.True, 0
	for edge := m.reach; edge < m.reach<<moves; edge *= 2 {
		result = linear.And(result, m.all(m.interval(tested, edge), each))
		far, settled := m.beyond(edge, linear.Of, test)
		if t.is(intKind) && settled {
			var below *linear.Formula
			below, settled = m.beyond(edge, func(column int) linear.Form { return linear.Of(column).Neg() }, test)
			far = linear.And(far, below)
		}
		if t.is(intKind) {
			result = linear.And(result, m.all(m.interval(1-edge, 1-tested), each))
		}
		if settled || result == linear.False {
			return linear.And(result, far)
		}
		tested = edge
	}
	m.fail("it ranges over all of %s, and flare cannot settle it for large values", t)
	return nil
}

// beyond tests all values from an edge on. It gives True where it is not settled.
func (m *machine) beyond(edge int, form func(column int) linear.Form, test func(value) *linear.Formula) (result *linear.Formula, settled bool) {
	far, at, depth, noted := m.space.Far(edge), m.at, m.depth, len(m.outcomes)
	defer func() { m.outcomes = m.outcomes[:noted] }() // no instance has such an index
	if failure := try(func() { result = test(number{form(far)}) }); failure != nil {
		if failure.Limit {
			panic(failure)
		}
		m.at, m.depth = at, depth
		return linear.True, false
	}
	switch {
	case !slices.Contains(m.space.Support(result), far):
		return result, true
	case m.space.FailsFarOut(result, far):
		return linear.False, true
	}
	return linear.True, false
}
