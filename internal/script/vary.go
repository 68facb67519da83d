package script

import (
	"math/rand/v2"
	"slices"

	"flare/dataset/snippet"
)

// The steps below may break what the sample shows. Each result is mended where that
// is easy, and then checked, so only the check defines the space.

// tries is how often a step is drawn before it is given up.
const tries = 24

// Vary returns an instance one small step from in: it changes a cell, a parameter or
// the size of a set. It returns a copy of in if it finds no step.
func (sp *Space) Vary(random *rand.Rand, in []snippet.Named) []snippet.Named {
	free := slices.DeleteFunc(slices.Clone(sp.extents), func(e *Extent) bool { return e.Pinned != "" })
	for i := 0; i < tries && len(free)+len(sp.variable) > 0; i++ {
		v, err := sp.survey(clone(in))
		if err != nil {
			break
		}
		if len(free) > 0 && (len(sp.variable) == 0 || random.IntN(4) == 0) {
			v = sp.resized(random, v, pick(random, free), random.IntN(2) == 0)
		} else {
			v = sp.settled(random, sp.step(random, v, pick(random, pick(random, sp.variable))))
		}
		v = sp.mostlyLevelled(random, v)
		if v != nil && !slices.EqualFunc(v.instance, in, func(a, b snippet.Named) bool { return a.Value.Equal(b.Value) }) {
			return v.instance
		}
	}
	return clone(in)
}

// Draw returns an instance with fresh values, in which each set that may vary has
// about size members.
func (sp *Space) Draw(random *rand.Rand, size int) []snippet.Named {
	v, _ := sp.survey(sp.Sample()) // NewSpace has checked it
	for _, e := range sp.extents {
		if e.Pinned == "" && (e.sets == nil || e.sets[0].Parts == nil) {
			v = sp.sized(random, v, e, max(e.Least, size-e.shown-random.IntN(1+size/2)*random.IntN(2)))
		}
	}
	for _, set := range sp.sets {
		if set.Parts != nil && !set.rigid && set.Extent.Pinned == "" {
			v = sp.rewired(random, v, set)
		}
	}
	return sp.redrawn(random, v).instance
}

// settled returns the mended instance, or nil if that is not in the space.
func (sp *Space) settled(random *rand.Rand, in []snippet.Named) *survey {
	if in == nil {
		return nil
	}
	v, err := sp.survey(in)
	if err != nil {
		return nil
	}
	for _, s := range sp.shapes {
		switch {
		case s.Kind == Number:
			v.mendNumbers(random, s)
		case s.distinct:
			v.mendRepeats(s)
		}
	}
	for _, s := range sp.shapes {
		if s.Kind == Number {
			v.mendOrder(s)
		}
	}
	if sp.check(v) != nil {
		return nil
	}
	return v
}

// resized adds or removes one member. The numbers of a new one are fresh.
func (sp *Space) resized(random *rand.Rand, v *survey, e *Extent, grow bool) *survey {
	if !grow {
		return sp.settled(random, sp.without(v, e, e.toRemove(random, v, 1)...))
	}
	grown := sp.settled(random, sp.with(random, v, e))
	if grown == nil {
		return nil
	}
	fresh, _ := sp.survey(clone(grown.instance)) // it is a copy of one that fits
	for _, s := range sp.shapes {
		if s.Kind != Number {
			continue
		}
		isNew := func(here slot) bool {
			for i, a := range s.axes {
				if a.extent == e && here.at[i] >= v.sizes[e]+a.offset {
					return true
				}
			}
			return s.outer != nil && s.outer.Extent == e && here.value == &here.table.Items[len(here.table.Items)-1]
		}
		fresh.fill(s, s.Numbers.nearSample(random), isNew)
	}
	fresh = sp.settled(random, fresh.instance)
	if fresh != nil {
		return fresh
	}
	return grown
}

// toRemove draws the positions of some members that may go, counted from the end.
func (e *Extent) toRemove(random *rand.Rand, v *survey, count int) []int {
	order := e.removable(v)
	if !e.lastly {
		random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	}
	return order[:min(count, len(order))]
}

func (e *Extent) removable(v *survey) []int {
	var order []int
	for distance := range v.sizes[e] {
		kept := slices.ContainsFunc(e.sets, func(set *Set) bool {
			return set.kept[v.members[set][len(v.members[set])-1-distance].KeyText()]
		})
		if isFirst := distance == v.sizes[e]-1; !kept && (!isFirst || !e.keeps) {
			order = append(order, distance)
		}
	}
	return order
}

// sized brings an extent as near to a size as it can.
func (sp *Space) sized(random *rand.Rand, v *survey, e *Extent, size int) *survey {
	for failed := 0; failed < tries/4 && v.sizes[e] != size; {
		var next *survey
		if v.sizes[e] < size {
			next = sp.settled(random, sp.with(random, v, e))
		} else {
			count := max(1, (v.sizes[e]-size)>>failed)
			next = sp.settled(random, sp.without(v, e, e.toRemove(random, v, count)...))
		}
		if next == nil || next.sizes[e] == v.sizes[e] {
			failed++
		} else {
			v = next
		}
	}
	return v
}

// rewired trades some tuples for others, since copies of nodes are all too alike.
func (sp *Space) rewired(random *rand.Rand, v *survey, set *Set) *survey {
	const mostSteps = 12
	density := random.Float64()
	for range min(mostSteps, 1+v.possible(set)) {
		var next []snippet.Named
		if random.Float64() < density {
			next = sp.with(random, v, set.Extent)
		} else {
			next = sp.without(v, set.Extent, set.Extent.toRemove(random, v, 1+v.sizes[set.Extent]/mostSteps)...)
		}
		if changed := sp.settled(random, next); changed != nil {
			v = changed
		}
	}
	return v
}

// redrawn gives every cell a fresh value. Most numbers keep the scale of the sample,
// where capacities and demands fit each other; small ones make ties and tight rows.
func (sp *Space) redrawn(random *rand.Rand, v *survey) *survey {
	style := random.IntN(4)
	for range tries / 4 {
		fresh, _ := sp.survey(clone(v.instance)) // it is a copy of one that fits
		for _, s := range sp.shapes {
			switch {
			case s.Kind != Number:
			case style == 0:
				fresh.fill(s, s.Numbers.smallOnes(random), nil)
			case style == 1 && random.IntN(2) == 0:
				fresh.fill(s, s.Numbers.atOtherScale(random), nil)
			default:
				fresh.fill(s, s.Numbers.nearSample(random), nil)
			}
			if s.Kind == Number && s.Numbers.balanced && random.IntN(8) > 0 {
				fresh.balance(s)
			}
		}
		fresh = sp.settled(random, fresh.instance)
		if fresh != nil {
			v = sp.mostlyLevelled(random, fresh)
			break
		}
	}
	const mostSteps = 6
	for _, s := range slices.Concat(sp.variable...) {
		for i := 0; s.Kind != Number && i < min(mostSteps, len(v.slots[s])); i++ {
			other, _ := sp.survey(clone(v.instance))
			if changed := sp.settled(random, sp.step(random, other, s)); changed != nil {
				v = changed
			}
		}
	}
	return v
}

// step changes the values of one shape in place, and returns the instance.
func (sp *Space) step(random *rand.Rand, v *survey, s *Shape) []snippet.Named {
	slots := v.slots[s]
	if len(slots) == 0 {
		return nil
	}
	here, other := pick(random, slots), pick(random, slots)
	switch {
	case s.Kind == Number:
		sp.stepNumbers(random, v, s)
	case s.Kind == Choice:
		*here.value = pick(random, s.seen).Clone()
	case s.loose:
		v.toggle(s, here, other, pick(random, v.members[s.Set]))
	case s.distinct && here.table == other.table:
		*here.value, *other.value = *other.value, *here.value
	case s.Set.declared:
		*here.value = pick(random, v.members[s.Set])
	default:
		*here.value = *other.value
	}
	return v.instance
}

// toggle puts a member into a loose table or takes it out, with what must go with that.
func (v *survey) toggle(s *Shape, here, other slot, member snippet.Data) {
	flip := func(table *snippet.Data, member snippet.Data) {
		at := slices.IndexFunc(s.labels(*table), member.Equal)
		if at < 0 {
			s.extend(table, member)
			return
		}
		out := entriesOf(*table)
		out.drop(at)
		*table = out.table(s)
	}
	flip(here.value, member)
	if s.apart {
		flip(other.value, member)
	}
	if s.graph == nil || !s.graph.symmetric {
		return
	}
	for _, row := range v.slots[s] {
		if row.at[s.row] == v.places[s.Set][member.KeyText()] {
			flip(row.value, v.members[s.Set][here.at[s.row]])
		}
	}
}

// mendRepeats gives a cell that repeats a member one that its table lacks.
func (v *survey) mendRepeats(s *Shape) {
	for _, group := range byTable(v.slots[s]) {
		used, seen := placesOf(s.referredIn(group)), map[string]bool{}
		unused := slices.DeleteFunc(slices.Clone(v.members[s.Set]), func(d snippet.Data) bool { _, ok := used[d.KeyText()]; return ok })
		for _, here := range group {
			if seen[here.value.KeyText()] && !isNoMember(*here.value) && len(unused) > 0 {
				*here.value, unused = unused[0], unused[1:]
			}
			seen[here.value.KeyText()] = true
		}
	}
}
