package sample

import (
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
)

// pattern picks a structure for a list.
func (d *draft) pattern(p *parameter) source {
	number := d.numbers(0)
	choice := d.random.IntN(6)
	if p.role == label || p.Domain == dataset.Integer && choice >= 3 {
		choice = pick(d.random, 3, 4)
	}
	switch choice {
	case 0:
		tied := number()
		return func([]int) rat.Rat { return tied }
	case 1:
		return d.monotone(number)
	case 2:
		return d.distances(number)
	case 3:
		return d.permutations(p)
	case 4:
		return d.unusedLabels()
	}
	return d.shares(p)
}

// last returns the position within the innermost list.
func last(index []int) int { return index[len(index)-1] }

// monotone makes each innermost list rise, or fall.
func (d *draft) monotone(number func() rat.Rat) source {
	falling := percent(d.random, 30)
	var current rat.Rat
	return func(index []int) rat.Rat {
		switch {
		case last(index) == 0 && falling:
			current = number().Add(rat.Int(int64(2 * d.profile.maxSize)))
		case last(index) == 0:
			current = pick(d.random, rat.Rat{}, number())
		case falling:
			current = current.Sub(one)
		default:
			current = current.Add(number().Abs())
		}
		return current
	}
}

// distances puts the indices on a line, so that the last two are symmetric and
// obey the triangle inequality.
func (d *draft) distances(number func() rat.Rat) source {
	var places []rat.Rat
	place := func(i int) rat.Rat {
		for len(places) <= i {
			places = append(places, number())
		}
		return places[i]
	}
	toll := d.upTo(1)
	diagonal := pick(d.random, rat.Rat{}, toll)
	return func(index []int) rat.Rat {
		from, to := index[max(0, len(index)-2)], last(index)
		if from == to {
			return diagonal
		}
		return place(from).Sub(place(to)).Abs().Add(toll)
	}
}

// width guesses the length of p's innermost lists.
func (d *draft) width(p *parameter) int {
	value, _ := d.instance.Get(p.Shape[len(p.Shape)-1])
	return max(1, min(intLengthOf(value), maxMembers))
}

// permutations makes each innermost list a shuffle of its own positions.
func (d *draft) permutations(p *parameter) source {
	first, width := pick(d.random, 0, 0, 0, 1), d.width(p)
	var order []int
	return func(index []int) rat.Rat {
		if last(index) == 0 || order == nil {
			order = d.random.Perm(width)
		}
		return rat.Int(int64(first + order[last(index)%width]))
	}
}

// unusedLabels counts upwards past the labels that earlier parameters took,
// which makes disjoint sets.
func (d *draft) unusedLabels() source {
	var taken []*rat.Rat
	for i := range len(d.instance) - 1 {
		if p := d.parameters[i]; p.role == label || p.role == quantity && p.Domain == dataset.Integer && len(p.Shape) == 1 {
			taken = appendLeaves(taken, &d.instance[i].Value)
		}
	}
	next := rat.Int(-1)
	return func([]int) rat.Rat {
		next = next.Add(one)
		for slices.ContainsFunc(taken, func(used *rat.Rat) bool { return used.Equal(next) }) {
			next = next.Add(one)
		}
		return next
	}
}

// shares makes each innermost list sum to 1.
func (d *draft) shares(p *parameter) source {
	width, left := d.width(p), one
	return func(index []int) rat.Rat {
		if last(index) == 0 {
			left = one
		}
		share := left
		if last(index) < width-1 {
			share = left.Mul(pick(d.random, rat.New(1, 2), rat.New(1, 4), rat.New(1, 5)))
		}
		left = left.Sub(share)
		return share
	}
}

// echo repeats an earlier list of labels, most often the last but one, or is nil.
// Labels come in pairs, and trips that follow arcs are likelier to be feasible.
func (d *draft) echo() source {
	var lists [][]build.Value
	for i, earlier := range d.instance[:len(d.instance)-1] {
		if p := d.parameters[i]; p.role == label && len(p.Shape) == 1 && len(earlier.Value.Items) > 0 {
			lists = append(lists, earlier.Value.Items)
		}
	}
	if len(lists) < 2 {
		return nil
	}
	list, at := pick(d.random, lists[len(lists)-2], pick(d.random, lists...)), -1
	return func([]int) rat.Rat {
		at++
		return list[at%len(list)].Number
	}
}

// plainList fills a parameter from very few numbers, which are nothing, little or
// much. Long lists of random numbers average out, so a mistake that needs all of
// a list to lean one way shows only on such as these.
func (d *draft) plainList(p *parameter) source {
	level := func() rat.Rat {
		number := rat.Int(pick[int64](d.random, 0, 1, 1, 1, 2, 3, 10, 100))
		if percent(d.random, d.profile.negative) {
			return number.Neg()
		}
		return number
	}
	usual, other := level(), level()
	if len(p.Shape) == 0 {
		return func([]int) rat.Rat { return usual }
	}
	period, odd := pick(d.random, 2, 2, 3, 4), d.random.IntN(d.width(p))
	var isOther func(index []int) bool
	switch d.random.IntN(8) {
	case 0:
		isOther = func(index []int) bool { return last(index)%period == odd%period }
	case 1:
		other = usual.Neg()
		isOther = func(index []int) bool { return last(index)%period == odd%period }
	case 2:
		isOther = func(index []int) bool { return last(index) == odd }
	case 3:
		isOther = func(index []int) bool { return last(index) <= odd }
	case 4:
		isOther = func([]int) bool { return percent(d.random, 50) }
	default:
		return func([]int) rat.Rat { return usual }
	}
	return func(index []int) rat.Rat {
		if isOther(index) {
			return other
		}
		return usual
	}
}

// graph fills a table of 0s and 1s as a star, a path, two blocks or a sparse graph.
func (d *draft) graph() source {
	cut := 1 + d.random.IntN(max(1, d.profile.target/2))
	joined := pick(d.random,
		func(i, _ int) bool { return i == 0 },
		func(i, j int) bool { return i == 0 || j == 0 },
		func(_, j int) bool { return j == 0 },
		func(i, j int) bool { return i-j == 1 || j-i == 1 || i == j },
		func(i, j int) bool { return (i < cut) != (j < cut) },
		func(int, int) bool { return percent(d.random, 200/max(4, d.profile.target)) },
	)
	return func(index []int) rat.Rat { return truth(joined(index[len(index)-2], last(index))) }
}

// masked gives a table a form that assumptions often ask for: nothing on the
// diagonal, nothing on one side of it, or symmetry.
func (d *draft) masked(numbers source) source {
	form, mirror := d.random.IntN(5), map[[2]int]rat.Rat{}
	return func(index []int) rat.Rat {
		i, j := index[len(index)-2], last(index)
		number := numbers(index)
		switch {
		case i == j && form != 4, form == 0 && i > j, form == 1 && i < j:
			return rat.Rat{}
		case form >= 3 && i > j:
			return mirror[[2]int{j, i}]
		case form >= 3:
			mirror[[2]int{i, j}] = number
		}
		return number
	}
}

// capacity is a number that some of an earlier list's items add up to, or an even
// share of them all, or nil. Rounding and packing go wrong where things just fit.
func (d *draft) capacity() source {
	var lists [][]*rat.Rat
	for i := range len(d.instance) - 1 {
		if p := d.parameters[i]; p.role == quantity && len(p.Shape) > 0 && p.Domain != dataset.Binary {
			lists = append(lists, appendLeaves(nil, &d.instance[i].Value))
		}
	}
	if len(lists) == 0 {
		return nil
	}
	var sum rat.Rat
	chance, shares := pick(d.random, 50, 100), pick[int64](d.random, 1, 2, 2, 2, 3, 3, 4)
	for _, item := range pick(d.random, lists...) {
		if percent(d.random, chance) {
			sum = sum.Add(*item)
		}
	}
	if chance == 100 {
		sum = sum.Div(rat.Int(shares))
		if _, finite := sum.Decimal(); !finite || percent(d.random, 50) {
			sum = sum.Ceil()
		}
	}
	return func([]int) rat.Rat { return sum }
}

// following makes a list nearly a multiple of an earlier one of its shape, or is
// nil. Greedy rules go wrong where worth is almost in proportion to weight.
func (d *draft) following(p *parameter) source {
	var leaders [][]*rat.Rat
	for i := range len(d.instance) - 1 {
		if q := d.parameters[i]; q.role == quantity && q.Domain != dataset.Binary && slices.Equal(q.Shape, p.Shape) {
			leaders = append(leaders, appendLeaves(nil, &d.instance[i].Value))
		}
	}
	if len(leaders) == 0 {
		return nil
	}
	leader, factor, at := pick(d.random, leaders...), rat.Int(pick[int64](d.random, 1, 1, 2, 3, 5)), -1
	noise := pick(d.random, 1, 1, 2)
	return func([]int) rat.Rat {
		at++
		return leader[at%len(leader)].Mul(factor).Add(d.upTo(noise))
	}
}
