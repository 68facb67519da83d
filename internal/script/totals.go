package script

import "math/rand/v2"

// Supplies that add up to the demands are no assumption, since a rewrite that needs
// them to is a common mistake. But a model may be infeasible without that, or assert
// it, and chance would seldom give it. So most instances are made to keep it.

// equalTotals finds the pairs of tables that have the same sum.
func equalTotals(shapes []*Shape, sample *survey) [][2]*Shape {
	var pairs [][2]*Shape
	first := map[string]*Shape{}
	for _, s := range shapes {
		if s.Kind != Number || s.outer == nil || s.Numbers.Max.Set || s.Numbers.specials != nil {
			continue
		}
		switch sum := sumOf(sample.slots[s]); {
		case sum.Sign() <= 0:
		case first[sum.String()] == nil:
			first[sum.String()] = s
		default:
			pairs = append(pairs, [2]*Shape{first[sum.String()], s})
		}
	}
	return pairs
}

// levelled returns a copy of v in which a cell of each smaller table makes up the
// difference. It returns nil if v is nil, needs no change, or allows none.
func (sp *Space) levelled(random *rand.Rand, v *survey) *survey {
	if v == nil || sp.totals == nil {
		return nil
	}
	level, _ := sp.survey(clone(v.instance)) // it is a copy of one that fits
	changed := false
	for _, pair := range sp.totals {
		short, gap := pair[0], sumOf(level.slots[pair[1]]).Sub(sumOf(level.slots[pair[0]]))
		if gap.Sign() < 0 {
			short, gap = pair[1], gap.Neg()
		}
		if !gap.IsZero() && len(level.slots[short]) > 0 {
			cell := pick(random, level.slots[short])
			level.set(short, cell, cell.value.Number.Add(gap))
			changed = true
		}
	}
	if !changed || sp.check(level) != nil {
		return nil
	}
	return level
}

// mostlyLevelled levels three instances in four.
func (sp *Space) mostlyLevelled(random *rand.Rand, v *survey) *survey {
	if level := sp.levelled(random, v); level != nil && random.IntN(4) > 0 {
		return level
	}
	return v
}
