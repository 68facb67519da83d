package leaneval

import (
	"slices"

	"flare/verify/audit/internal/linear"
)

func finsetLibrary() []declared {
	extreme := func(largest bool) func(call) value {
		return func(c call) value {
			term := function(func(x value) value { return x })
			if len(c.e.args) == 3 {
				term = c.function(2)
			}
			return number{c.extreme(largest, c.items(0), term)}
		}
	}
	return []declared{
		{"Finset.univ", "Finset α", func(c call) value { return c.finite(c.result().left, c.env) }},
		{"∅", "α", literalCollection},
		{"Finset.range", "ℕ → Finset ℕ", func(c call) value { return c.interval(0, c.count(c.arg(0))) }},
		{"Finset.filter", "(α → Prop) → Finset α → Finset α", func(c call) value { return c.filter(c.set(1), c.function(0)) }},
		{"Finset.erase", "Finset α → α → Finset α", func(c call) value { return c.without(c.set(0), &collection{items: []value{c.arg(1)}}) }},
		{"Finset.image", "(α → β) → Finset α → Finset β", func(c call) value { return c.distinct(mapped(c.items(1), c.function(0))) }},
		{"Finset.biUnion", "Finset α → (α → Finset β) → Finset β", func(c call) value { return c.distinct(c.flatten(mapped(c.items(0), c.function(1)))) }},
		{"Finset.product", "Finset α → Finset β → Finset (α × β)", func(c call) value { return c.product(c.set(0), c.set(1)) }},
		{"Finset.offDiag", "Finset α → Finset (α × α)", func(c call) value {
			set := c.set(0)
			return c.filter(c.product(set, set), func(x value) value {
				both := as[pair](c.machine, x)
				return truth{c.space.Not(c.same(both.first, both.second))}
			})
		}},
		{"Finset.attach", "(s : Finset α) → Finset s", identity},
		{"Finset.powerset", "Finset α → Finset (Finset α)", func(c call) value { return c.powerset(c.items(0)) }},
		{"Finset.powersetCard", "ℕ → Finset α → Finset (Finset α)", func(c call) value {
			size := c.count(c.arg(0))
			return c.filter(c.powerset(c.items(1)), func(x value) value { return truth{linear.Truth(len(as[*collection](c.machine, x).items) == size)} })
		}},
		{"Finset.card", "Finset α → ℕ", count},
		{"Finset.Nonempty", "Finset α → Prop", func(c call) value { return truth{c.space.Not(c.subset(c.set(0), &collection{}))} }},
		{"Finset.sum", "Finset α → (α → β) → β", func(c call) value { return c.fold(add, zeroForm, c.result(), c.env, c.set(0), c.function(1)) }},
		{"Finset.prod", "Finset α → (α → β) → β", func(c call) value { return c.fold(multiply, oneForm, c.result(), c.env, c.set(0), c.function(1)) }},
		{"Finset.sup'", "Finset α → Proof → (α → β) → β", extreme(true)},
		{"Finset.inf'", "Finset α → Proof → (α → β) → β", extreme(false)},
		{"Finset.max'", "Finset α → Proof → α", extreme(true)},
		{"Finset.min'", "Finset α → Proof → α", extreme(false)},
		{"Finset.sup", "Finset α → (α → β) → β", func(c call) value {
			if !c.result().is(natKind, nnrealKind, finKind) {
				c.fail("flare knows no least element of %s", c.result())
			}
			return number{c.extreme(true, c.items(0), c.function(1))}
		}},
		{"Finset.sort", "Finset α → (α → α → Prop) → List α", func(c call) value { return c.sorted(c.items(0), c.function(1)) }},
		{"Finset.fold", "(β → β → β) → β → (α → β) → Finset α → β", func(c call) value {
			return c.foldRight(c.function(0), c.arg(1), mapped(c.items(3), c.function(2)))
		}},
		{"Fintype.card Nat.card", "Type → ℕ", func(c call) value { return c.cardinality(c.finite(c.denoted(0), c.env)) }},
		{"IsEmpty", "Type → Prop", func(c call) value { return truth{c.subset(c.finite(c.denoted(0), c.env), &collection{})} }},
		{"Nonempty", "Type → Prop", func(c call) value { return truth{linear.Truth(len(c.certain(c.finite(c.denoted(0), c.env))) > 0)} }},
	}
}

// denoted returns an argument that is a type.
func (c call) denoted(i int) *typ {
	t := c.e.args[i].uncast().denotes
	if t == nil {
		c.fail("flare cannot tell which type this is")
	}
	return t
}

// intervalLibrary spells the ends of an interval as Mathlib does: c is closed, o
// is open and i is infinite.
func intervalLibrary() []declared {
	var entries []declared
	for _, ends := range []string{"cc", "co", "oc", "oo", "ci", "oi", "ic", "io"} {
		signature := "α → α → "
		if ends[0] == 'i' || ends[1] == 'i' {
			signature = "α → "
		}
		entries = append(entries,
			declared{"Finset.I" + ends, signature + "Finset α", func(c call) value { return c.finiteInterval(ends) }},
			declared{"Set.I" + ends, signature + "Set α", func(c call) value { return c.intervalTest(ends) }},
		)
	}
	return entries
}

func (c call) finiteInterval(ends string) value {
	t := c.argType(0)
	if !t.is(natKind, intKind, finKind) || ends[0] == 'i' && t.is(intKind) || ends[1] == 'i' && !t.is(finKind) {
		c.fail("flare cannot list this interval of %s", t)
	}
	var low, high int
	if ends[0] != 'i' {
		low = c.count(c.arg(0))
	}
	if ends[1] == 'i' {
		high = c.size(t, c.env)
	} else {
		high = c.count(last(c))
	}
	if ends[0] == 'o' {
		low++
	}
	if ends[1] == 'c' {
		high++
	}
	return c.interval(low, high)
}

func (c call) intervalTest(ends string) function {
	low, high := c.form(0), c.form(len(c.e.args)-1)
	before := func(end byte, a, b linear.Form) *linear.Formula {
		switch end {
		case 'c':
			return c.space.AtMost(a, b)
		case 'o':
			return c.space.Below(a, b)
		}
		return linear.True
	}
	return func(x value) value {
		form := as[number](c.machine, x).Form
		return truth{linear.And(before(ends[0], low, form), before(ends[1], form, high))}
	}
}

// setLibrary holds what Finset and Set have in common, and what only Set has.
func setLibrary() []declared {
	combine := func(join func(m *machine, a, b *linear.Formula) *linear.Formula) func(call) value {
		return func(c call) value {
			a, b := c.arg(0), c.arg(1)
			test := function(func(x value) value { return truth{join(c.machine, c.member(x, a), c.member(x, b))} })
			if !c.result().is(finsetKind) {
				return test
			}
			return c.filter(c.distinct(slices.Concat(as[*collection](c.machine, a).items, as[*collection](c.machine, b).items)), test)
		}
	}
	return []declared{
		{"Union.union", "α → α → α", combine(func(_ *machine, a, b *linear.Formula) *linear.Formula { return linear.Or(a, b) })},
		{"Inter.inter", "α → α → α", combine(func(_ *machine, a, b *linear.Formula) *linear.Formula { return linear.And(a, b) })},
		{"SDiff.sdiff", "α → α → α", combine(func(m *machine, a, b *linear.Formula) *linear.Formula { return linear.And(a, m.space.Not(b)) })},
		{"HasSubset.Subset", "α → α → Prop", func(c call) value { return truth{c.atMost(c.argType(0), c.env, c.arg(0), c.arg(1))} }},
		{"HasSSubset.SSubset", "α → α → Prop", compare},
		{"HasCompl.compl", "Finset α → Finset α", func(c call) value { return c.without(c.finite(c.result().left, c.env), c.set(0)) }},
		{"insert", "α → Finset α → Finset α", func(c call) value { return c.distinct(append(slices.Clip(c.items(1)), c.arg(0))) }},
		{"Disjoint", "Finset α → Finset α → Prop", func(c call) value {
			set := c.set(0)
			return truth{c.subset(set, c.without(set, c.set(1)))}
		}},
		{"Set.univ", "Set α", func(call) value { return function(func(value) value { return truth{linear.True} }) }},
		{"Set.range", "(α → β) → Set β", func(c call) value {
			return c.distinct(mapped(c.certain(c.finite(c.argType(0).left, c.env)), c.function(0)))
		}},
		{"Set.image", "(α → β) → Set α → Set β", func(c call) value { return c.distinct(mapped(c.certain(c.listed(1)), c.function(0))) }},
		{"Set.toFinset", "Set α → Finset α", func(c call) value { return c.listed(0) }},
		{"Set.ncard", "Set α → ℕ", func(c call) value { return c.cardinality(c.listed(0)) }},
		{"sSup", "Set α → α", func(c call) value { return c.boundOfSet(true) }},
		{"sInf", "Set α → α", func(c call) value { return c.boundOfSet(false) }},
	}
}

// listed returns the elements of an argument that is a finite Set.
func (c call) listed(i int) *collection {
	set := c.arg(i)
	if listed, ok := set.(*collection); ok && listed.guards == nil {
		return c.distinct(listed.items)
	}
	return c.filter(c.finite(c.argType(i).left, c.env), func(x value) value { return truth{c.member(x, set)} })
}

// boundOfSet is sSup or sInf, which Mathlib makes 0 for an empty set of numbers.
func (c call) boundOfSet(largest bool) value {
	if !c.result().is(natKind, intKind, realKind, nnrealKind) {
		c.fail("flare takes no supremum in %s", c.result())
	}
	return number{c.extreme(largest, c.certain(c.listed(0)), func(x value) value { return x })}
}

func (m *machine) foldRight(step function, result value, items []value) value {
	for _, item := range slices.Backward(items) {
		result = as[function](m, step(item))(result)
	}
	return result
}

func listLibrary() []declared {
	list := func(items []value) value { return &collection{items: items} }
	return []declared{
		{"List.range", "ℕ → List ℕ", func(c call) value { return c.interval(0, c.count(c.arg(0))) }},
		{"List.finRange", "(k : ℕ) → List (Fin k)", func(c call) value { return c.interval(0, c.count(c.arg(0))) }},
		{"List.ofFn", "(Fin n → α) → List α", func(c call) value { return list(mapped(c.finite(c.argType(0).left, c.env).items, c.function(0))) }},
		{"List.cons", "α → List α → List α", func(c call) value { return list(append([]value{c.arg(0)}, c.items(1)...)) }},
		{"List.append", "List α → List α → List α", func(c call) value { return list(c.flatten([]value{c.arg(0), c.arg(1)})) }},
		{"List.map", "(α → β) → List α → List β", func(c call) value { return list(mapped(c.items(1), c.function(0))) }},
		{"List.flatMap", "(α → List β) → List α → List β", func(c call) value { return list(c.flatten(mapped(c.items(1), c.function(0)))) }},
		{"List.filter", "(α → Bool) → List α → List α", func(c call) value { return c.filter(c.set(1), c.function(0)) }},
		{"List.take", "ℕ → List α → List α", func(c call) value {
			items := c.items(1)
			return list(items[:min(len(items), c.count(c.arg(0)))])
		}},
		{"List.drop", "ℕ → List α → List α", func(c call) value {
			items := c.items(1)
			return list(items[min(len(items), c.count(c.arg(0))):])
		}},
		{"List.reverse", "List α → List α", func(c call) value {
			items := slices.Clone(c.items(0))
			slices.Reverse(items)
			return list(items)
		}},
		{"List.length", "List α → ℕ", count},
		{"List.sum", "List α → α", func(c call) value {
			return c.fold(add, zeroForm, c.result(), c.env, c.set(0), func(x value) value { return x })
		}},
		{"List.toFinset", "List α → Finset α", func(c call) value { return c.distinct(c.items(0)) }},
		{"List.mergeSort", "List α → (α → α → Bool) → List α", func(c call) value { return c.sorted(c.items(0), c.function(1)) }},
		{"List.foldr", "(α → β → β) → β → List α → β", func(c call) value { return c.foldRight(c.function(0), c.arg(1), c.items(2)) }},
		{"List.foldl", "(β → α → β) → β → List α → β", func(c call) value {
			step, result := c.function(0), c.arg(1)
			for _, item := range c.items(2) {
				result = as[function](c.machine, step(result))(item)
			}
			return result
		}},
	}
}

// literalCollection is {a, b} or [a, b]. A Set is only ever tested, so it may hold
// values that depend on variables.
func literalCollection(c call) value {
	items := make([]value, len(c.e.args))
	for i := range items {
		items[i] = c.arg(i)
	}
	switch c.result().kind {
	case finsetKind:
		return c.distinct(items)
	case setKind, listKind:
		return &collection{items: items}
	default:
		c.fail("flare cannot read this as %s", c.result())
		return nil
	}
}

func count(c call) value { return c.cardinality(c.set(0)) }

func (c call) cardinality(set *collection) value {
	return c.fold(add, zeroForm, natType, c.env, set, func(value) value { return integer(1) })
}

func (m *machine) filter(set *collection, test function) *collection {
	kept := &collection{}
	for i, item := range set.items {
		kept.add(item, linear.And(set.guard(i), as[truth](m, test(item)).Formula))
	}
	return kept
}

func (m *machine) without(set, others *collection) *collection {
	return m.filter(set, func(x value) value { return truth{m.space.Not(m.member(x, others))} })
}

func (m *machine) distinct(items []value) *collection {
	set := &collection{}
	for _, item := range items {
		if m.position(set.items, item) < 0 {
			set.items = append(set.items, item)
		}
	}
	return set
}

func (m *machine) flatten(collections []value) []value {
	var items []value
	for _, each := range collections {
		items = append(items, m.certain(as[*collection](m, each))...)
		m.makeRoom(len(items))
	}
	return items
}

// sorted is stable, as List.mergeSort is. The two agree for a total preorder, and
// the result of any other relation depends on the algorithm, so it is refused.
func (m *machine) sorted(items []value, relation function) *collection {
	atMost := func(a, b value) bool { return m.decide(as[truth](m, as[function](m, relation(a))(b)).Formula) }
	items = slices.Clone(items)
	slices.SortStableFunc(items, func(a, b value) int {
		switch forward, backward := atMost(a, b), atMost(b, a); {
		case !forward && !backward:
			m.fail("it sorts by a relation that is not total")
		case !backward:
			return -1
		case !forward:
			return 1
		}
		return 0
	})
	return &collection{items: items}
}
