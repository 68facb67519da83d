package sample

import (
	"math/rand/v2"
	"slices"

	"flare/dataset"
	"flare/milp/rat"
)

// mood is what the parameters of one instance share, so that its numbers are
// large together or tie with each other more often than by chance.
type mood struct {
	maxSize int
	stretch int     // the position of one size that may be far larger, or -1
	scale   rat.Rat // of the numbers that are not small
	labels  int     // which size labels range over, counted round the sizes

	// Chances, in percent.
	scaled, zero, fraction, negative, empty int
}

// The turns from which bolder instances are drawn. A counterexample with
// positive numbers is the more telling, so it gets a head start.
const (
	largerFrom = 48
	oddFrom    = 384
)

func (s *Space) newMood(random *rand.Rand, turn int) mood {
	m := mood{
		maxSize:  pick(random, 2, 2, 3, 3),
		stretch:  -1,
		scale:    pick(random, rat.Int(10), rat.Int(100), rat.Int(100), rat.Int(1000), rat.Int(1e4), rat.Int(1e6), rat.New(1, 100)),
		labels:   pick(random, 0, random.IntN(16)),
		scaled:   pick(random, 0, 0, 0, 30, 60, 100),
		zero:     pick(random, 0, 0, 10, 30),
		fraction: pick(random, 0, 0, 30),
	}
	if len(s.landmarks) > 0 && percent(random, 50) {
		m.scale = pick(random, s.landmarks[len(s.landmarks)-1], pick(random, s.landmarks...))
	}
	if turn >= largerFrom {
		m.maxSize += pick(random, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2)
		if percent(random, 15) {
			m.stretch, m.maxSize = random.IntN(max(1, s.sizeCount())), 2
		}
	}
	if turn >= oddFrom {
		m.negative, m.empty = pick(random, 0, 0, 0, 0, 20, 50), pick(random, 0, 0, 0, 0, 0, 0, 0, 30)
	}
	return m
}

// sizeCount counts the sizes, which are the first parameters to be drawn.
func (s *Space) sizeCount() int {
	if at := slices.IndexFunc(s.parameters, func(p parameter) bool { return p.role != size }); at >= 0 {
		return at
	}
	return len(s.parameters)
}

// style picks a way to fill p. Later attempts turn to the patterns that
// assumptions tend to ask for.
func (d *draft) style(p *parameter, attempt int) source {
	if p.role == size {
		return func([]int) rat.Rat { return d.size(attempt) }
	}
	if p.Domain == dataset.Binary {
		density := pick(d.random, 0, 25, 50, 50, 75, 75, 100)
		return func([]int) rat.Rat { return truth(percent(d.random, density)) }
	}
	patterned := len(p.Shape) > 0 && percent(d.random, min(10+25*attempt, 70))
	switch {
	case patterned && p.role != count:
		return d.pattern(p)
	case p.role == count && attempt < attempts/2:
		return func([]int) rat.Rat { return d.upTo(d.mood.maxSize + 1) }
	case p.role == label && attempt < attempts/2, p.Domain == dataset.Integer && percent(d.random, 15):
		limit := d.labelLimit(attempt)
		return func([]int) rat.Rat { return d.upTo(limit - 1) }
	}
	number := d.numbers(attempt)
	return func([]int) rat.Rat { return number() }
}

// maxStretch is the largest size worth trying: the solver is for tiny models.
const maxStretch = 64

func (d *draft) size(attempt int) rat.Rat {
	stretched := len(d.instance)-1 == d.mood.stretch
	if (stretched || attempt >= attempts/2) && len(d.landmarks) > 0 && percent(d.random, 50) {
		if mark := pick(d.random, d.landmarks...).Ceil(); mark.Less(rat.Int(maxStretch)) {
			return mark.Add(d.upTo(2))
		}
	}
	switch {
	case stretched:
		return rat.Int(3).Add(d.upTo(4))
	case percent(d.random, d.mood.empty):
		return rat.Rat{}
	}
	return one.Add(d.upTo(d.mood.maxSize - 1 + attempt/3))
}

// labelLimit guesses how many things a label chooses between.
func (d *draft) labelLimit(attempt int) int {
	sizes := d.instance[:min(d.sizeCount(), len(d.instance)-1)]
	if len(sizes) == 0 {
		return d.mood.maxSize
	}
	limit, _ := sizes[(d.mood.labels+attempt)%len(sizes)].Value.Number.Int64()
	return int(max(1, limit))
}

// numbers picks a distribution for the numbers of one parameter.
func (d *draft) numbers(attempt int) func() rat.Rat {
	m, top := d.mood, pick(d.random, 1, 2, 3, 3, 5, 5, 9, 9, 20)
	scaled := percent(d.random, m.scaled)
	if attempt > 0 {
		// The assumptions want something else, so the mood gives way.
		m = d.newMood(d.random, 0)
		scaled, m.zero, m.fraction = percent(d.random, 35), pick(d.random, 0, 0, 50), pick(d.random, 0, 0, 100)
		if attempt > 2 {
			m.negative = pick(d.random, 0, 0, 0, 100)
		}
	}
	parts := rat.Int(pick[int64](d.random, 2, 2, 4, 10))
	return func() rat.Rat {
		number := one.Add(d.upTo(top - 1))
		switch {
		case percent(d.random, m.zero):
			return rat.Rat{}
		case scaled && percent(d.random, 85):
			number = d.near(m.scale, number)
		case percent(d.random, m.fraction):
			number = number.Div(parts)
		}
		if percent(d.random, m.negative) {
			return number.Neg()
		}
		return number
	}
}

// near returns a number at, just past, or a few times a scale.
func (d *draft) near(scale, small rat.Rat) rat.Rat {
	switch choice := d.random.IntN(8); {
	case choice == 0:
		return scale
	case choice == 1:
		return scale.Div(rat.Int(2))
	case choice < 4 && one.Less(scale):
		return scale.Add(small)
	}
	return scale.Mul(small)
}

func (d *draft) upTo(most int) rat.Rat { return rat.Int(int64(d.random.IntN(max(most, 0) + 1))) }

func truth(yes bool) rat.Rat {
	if yes {
		return one
	}
	return rat.Rat{}
}

// pattern picks a structure for a list.
func (d *draft) pattern(p *parameter) source {
	number := d.numbers(0)
	choice := d.random.IntN(6)
	if p.role == label || p.Domain == dataset.Integer && choice == 5 {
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
			current = number().Add(rat.Int(int64(2 * d.mood.maxSize)))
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
	length, _ := value.Number.Int64()
	return int(max(1, min(length, maxStretch)))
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
		if d.parameters[i].role == label {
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
