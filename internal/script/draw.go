package script

import (
	"math"
	"math/rand/v2"
	"slices"

	"flare/dataset/snippet"
	"flare/milp/rat"
)

// source gives the numbers for the cells of one shape.
type source func() rat.Rat

// fit returns the allowed number nearest to x.
func (n *Numbers) fit(x float64) rat.Rat {
	const mostUnits = 1e12
	if n.small {
		most := 2*max(-n.values[0].Float64(), n.values[len(n.values)-1].Float64()) + 4
		x = max(-most, min(most, x))
	}
	r := rat.Int(int64(max(-mostUnits, min(mostUnits, math.Round(x/n.unit.Float64()))))).Mul(n.unit)
	if !n.Min.admits(r, 1) {
		r = n.Min.Value
		if n.Min.Open {
			r = r.Add(n.unit)
		}
	}
	if top := (Limit{n.Max.Set, n.Max.Open || n.belowOne, n.Max.Value}); !top.admits(r, -1) {
		r = top.Value
		if top.Open {
			r = r.Sub(n.unit)
		}
	}
	return r
}

func (n *Numbers) isBinary() bool { return n.Whole && n.Max.Set && n.Max.Value.Equal(one) }

// between draws from a range, with more zeros than their share if the sample has any.
func (n *Numbers) between(random *rand.Rand, low, high float64) source {
	if n.isBinary() {
		density := 0.15 + 0.7*random.Float64()
		return func() rat.Rat { return rat.Int(int64(math.Ceil(density - random.Float64()))) }
	}
	if n.Min.Set {
		low = max(low, n.Min.Value.Float64())
	}
	if n.Max.Set {
		high = min(high, n.Max.Value.Float64())
	}
	zeros := 0.0
	if slices.ContainsFunc(n.values, rat.Rat.IsZero) {
		zeros = 0.4 * random.Float64()
	}
	return func() rat.Rat {
		if random.Float64() < zeros {
			return zero
		}
		return n.fit(low + random.Float64()*(high-low))
	}
}

// reach is the range of the sample, made wider.
func (n *Numbers) reach() (low, high float64) {
	low, high = n.values[0].Float64(), n.values[len(n.values)-1].Float64()
	margin := max((high-low)/2, math.Abs(high)/2, math.Abs(low)/2, 2*n.unit.Float64())
	return low - margin, high + margin
}

func (n *Numbers) nearSample(random *rand.Rand) source {
	low, high := n.reach()
	return n.between(random, low, high)
}

var scales = []float64{0.1, 0.25, 0.5, 0.75, 1.5, 2, 3, 10}

func (n *Numbers) atOtherScale(random *rand.Rand) source {
	low, high := n.reach()
	scale := pick(random, scales)
	return n.between(random, low*scale, high*scale)
}

func (n *Numbers) smallOnes(random *rand.Rand) source {
	most := pick(random, []float64{2, 4, 9})
	return n.between(random, -most, most)
}

// fill gives new numbers to the free cells of a shape, or to those that are wanted.
func (v *survey) fill(s *Shape, next source, wanted func(slot) bool) {
	n := s.Numbers
	var mirrors map[coordinate]*snippet.Data
	if n.symmetric {
		mirrors = byCoordinate(v.slots[s])
	}
	for _, here := range v.slots[s] {
		if !n.isFree(here) || wanted != nil && !wanted(here) {
			continue
		}
		*here.value = n.data(next())
		if n.symmetric && mirrors[coordinateOf(n.mirror(here.at))] != nil {
			*mirrors[coordinateOf(n.mirror(here.at))] = *here.value
		}
	}
}

func (v *survey) set(s *Shape, cell slot, r rat.Rat) {
	v.fill(s, func() rat.Rat { return r }, func(here slot) bool { return here.value == cell.value })
}

func (sp *Space) stepNumbers(random *rand.Rand, v *survey, s *Shape) {
	n, slots := s.Numbers, v.slots[s]
	here, other := pick(random, slots), pick(random, slots)
	switch step := random.IntN(10); {
	case step < 5 || len(slots) == 1:
		before := here.value.Number
		v.set(s, here, sp.neighbour(random, v, n, before))
		if n.balanced && random.IntN(4) > 0 && here.value != other.value {
			v.set(s, other, other.value.Number.Add(before).Sub(here.value.Number))
		}
	case step < 7 && !n.isBinary():
		scale := pick(random, scales)
		for _, here := range slots {
			if n.isFree(here) {
				*here.value = n.data(n.fit(here.value.Number.Float64() * scale))
			}
		}
	default:
		v.fill(s, pick(random, []func(*rand.Rand) source{n.nearSample, n.nearSample, n.atOtherScale, n.smallOnes})(random), nil)
		if n.balanced {
			v.balance(s)
		}
	}
}

// neighbour draws another number for a cell: a near one, a multiple, or one at the
// edge of a constant in the code or of another number in the instance.
func (sp *Space) neighbour(random *rand.Rand, v *survey, n *Numbers, old rat.Rat) rat.Rat {
	x, nudge := old.Float64(), float64(random.IntN(3)-1)*n.unit.Float64()
	switch way := random.IntN(10); {
	case n.isBinary():
		return one.Sub(old)
	case way < 2:
		return n.fit(x + float64((1+random.IntN(3))*(2*random.IntN(2)-1))*n.unit.Float64())
	case way < 5:
		return n.fit(x*pick(random, scales) + nudge)
	case way == 5 && len(sp.constants) > 0:
		return n.fit(pick(random, sp.constants).Float64()*pick(random, []float64{1, 1, 1, 2}) + nudge)
	case way == 6:
		if s := pick(random, sp.shapes); s.Kind == Number && len(v.slots[s]) > 0 {
			return n.fit(pick(random, []rat.Rat{pick(random, v.slots[s]).value.Number, sumOf(v.slots[s])}).Float64() + nudge)
		}
	case way == 7:
		return n.fit(pick(random, []float64{0, 1, -x}))
	}
	return n.nearSample(random)()
}

// balance makes supplies and demands add up to 0, for each member of the first axis
// if there are two, as a flow needs to be feasible.
func (v *survey) balance(s *Shape) {
	groups := map[int][]slot{}
	for _, here := range v.slots[s] {
		group := 0
		if len(here.at) > 1 {
			group = here.at[0]
		}
		groups[group] = append(groups[group], here)
	}
	for _, group := range groups {
		last := group[len(group)-1]
		v.set(s, last, last.value.Number.Sub(sumOf(group)))
	}
}

// mendNumbers restores what a copied or a changed cell may have broken.
func (v *survey) mendNumbers(random *rand.Rand, s *Shape) {
	n, slots := s.Numbers, v.slots[s]
	for _, here := range slots {
		if want, fixed := n.fixedAt(here.at); fixed && want.KeyText() != here.value.KeyText() {
			*here.value = want
		}
	}
	misfit := func(here slot) bool { return n.isFree(here) && !n.allows(*here.value) }
	if slices.ContainsFunc(slots, misfit) {
		v.fill(s, n.nearSample(random), misfit)
	}
	if n.symmetric && !n.isSymmetric(slots) {
		mirrors := byCoordinate(slots)
		for _, here := range slots {
			if other := mirrors[coordinateOf(n.mirror(here.at))]; other != nil {
				*other = *here.value
			}
		}
	}
	for _, group := range byTable(slots) {
		if n.rising && !isRising(group) {
			n.sort(group)
		}
		if n.sumsToOne && !sumOf(group).Equal(one) {
			n.normalize(group)
		}
	}
}

func (n *Numbers) sort(group []slot) {
	group = slices.DeleteFunc(slices.Clone(group), func(here slot) bool { return !n.isFree(here) })
	var values []rat.Rat
	for _, here := range group {
		values = append(values, here.value.Number)
	}
	slices.SortFunc(values, rat.Rat.Cmp)
	for i, here := range group {
		if i > 0 && !values[i-1].Less(values[i]) {
			values[i] = values[i-1].Add(n.unit)
		}
		*here.value = n.data(values[i])
	}
}

// normalize scales numbers to hundredths that add up to 1.
func (n *Numbers) normalize(group []slot) {
	sum, largest := sumOf(group), group[0]
	for _, here := range group {
		if largest.value.Number.Less(here.value.Number) {
			largest = here
		}
	}
	for i := 0; i < len(group) && !sum.IsZero(); i++ {
		step := rat.New(1, 100)
		if n.Whole {
			step = one
		}
		share := group[i].value.Number.Div(sum).Div(step).Floor()
		if share.IsZero() && n.Min.Open {
			share = one
		}
		*group[i].value = n.data(share.Mul(step))
	}
	*largest.value = n.data(largest.value.Number.Add(one).Sub(sumOf(group)))
}

// mendOrder swaps a minimum and its maximum that are the wrong way round.
func (v *survey) mendOrder(s *Shape) {
	for _, o := range s.Numbers.below {
		for _, pair := range v.disorder(s, o) {
			low, high := pair[1].Number, pair[0].Number
			if low.Equal(high) {
				high = high.Add(o.above.Numbers.unit)
			}
			*pair[0], *pair[1] = s.Numbers.data(low), o.above.Numbers.data(high)
		}
	}
}
