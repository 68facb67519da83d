package sample

import (
	"math/rand/v2"
	"slices"

	"flare/dataset"
	"flare/milp/rat"
)

// profile is what the parameters of one instance share, so that its numbers are
// large together or tie with each other more often than by chance.
type profile struct {
	maxSize int
	stretch int     // the position of one size that may be far larger, or -1
	target  int     // how large that size is to be, or 0 to leave it open
	scale   rat.Rat // of the numbers that are not small
	parts   int     // how many sizes after the first add up to it, or 0
	flat    bool    // each quantity is 1 or 0 throughout, which few models find infeasible
	polar   bool    // each price is either small or overriding
	labels  int     // which size labels range over, counted round the sizes

	// Chances, in percent.
	scaled, zero, fraction, negative, empty int
	narrow, wide                            int // that a list's numbers lie close together, or far apart
	correlated                              int // that a list rises with an earlier one
	plain                                   int // that a list has one simple pattern throughout
}

// The turns from which bolder instances are drawn. A counterexample with
// positive numbers is the more telling, so it gets a head start.
const (
	largerFrom = 48
	oddFrom    = 256
	polarFrom  = 1024
)

func (s *Space) newProfile(random *rand.Rand, turn int) profile {
	m := profile{
		maxSize:  pick(random, 2, 2, 3, 3),
		stretch:  -1,
		scale:    pick(random, rat.Int(10), rat.Int(100), rat.Int(100), rat.Int(1000), rat.Int(1e4), rat.Int(1e6), rat.New(1, 100)),
		labels:   pick(random, 0, random.IntN(16)),
		scaled:   pick(random, 0, 0, 0, 30, 60, 100),
		zero:     pick(random, 0, 0, 10, 30),
		fraction: pick(random, 0, 0, 30),
	}
	if sizes := s.sizeCount; sizes > 2 && percent(random, 25) {
		m.parts = 2 + random.IntN(min(sizes-2, 2))
	}
	if percent(random, 12) {
		m.flat, m.scaled, m.fraction = true, 0, 0
	}
	if len(s.landmarks) > 0 && percent(random, 50) {
		m.scale = pick(random, s.landmarks[len(s.landmarks)-1], pick(random, s.landmarks...))
	}
	if turn >= largerFrom {
		m.plain, m.correlated = pick(random, 0, 0, 0, 40), pick(random, 0, 0, 10, 70)
		m.narrow, m.wide = pick(random, 0, 10, 30, 80), pick(random, 0, 0, 30)
		m.maxSize += pick(random, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2)
		if percent(random, 15) {
			m.stretch, m.maxSize = random.IntN(max(1, s.sizeCount)), 2
		}
	}
	if turn >= oddFrom {
		m.negative, m.empty = pick(random, 0, 0, 0, 0, 20, 50), pick(random, 0, 0, 0, 0, 0, 0, 0, 30)
	}
	if turn >= polarFrom && percent(random, 40) {
		m.polar, m.flat, m.scaled, m.wide, m.plain, m.negative = true, false, 0, 0, 0, 0
	}
	return m
}

// enlarge makes one size large. The others mostly stay as small as they can, so
// that the model can still be solved.
func (d *draft) enlarge(target int) {
	p := &d.profile
	p.target, p.parts, p.empty = target, 0, 0
	p.stretch = pick(d.random, d.growing...)
	if d.parameters[p.stretch].role != size {
		p.stretch = pick(d.random, d.growing...) // a loop's length is the less likely to matter
	}
	p.maxSize = pick(d.random, 1, 2, 2, 3, 3, max(3, target/2), target)
	if target > 12 {
		p.maxSize = pick(d.random, 1, 1, 2, 3)
	}
	if !p.polar {
		p.plain = pick(d.random, 0, 30, 60, 90)
		p.scaled = pick(d.random, 0, 0, 0, p.scaled)
	}
}

// style picks a way to fill p. Later attempts turn to the patterns that
// assumptions tend to ask for.
func (d *draft) style(p *parameter, attempt int) source {
	if d.profile.target > 0 && len(d.instance)-1 == d.profile.stretch && attempt < attempts/2 {
		return func([]int) rat.Rat { return rat.Int(int64(d.profile.target + attempt/2)) }
	}
	if p.role == size {
		return func([]int) rat.Rat { return d.size(attempt) }
	}
	if p.Domain == dataset.Binary && len(p.Shape) > 1 && percent(d.random, d.profile.plain) {
		return d.graph()
	}
	if p.Domain == dataset.Binary {
		density := pick(d.random, 0, 25, 50, 50, 75, 75, 100)
		return func([]int) rat.Rat { return truth(percent(d.random, density)) }
	}
	if d.profile.polar && p.price && p.role == quantity && len(p.Shape) > 0 && attempt < attempts/4 {
		// A few prices then fix the frame of a plan, and the rest tie within it, which
		// is where a rule of dominance tends to fail.
		return func([]int) rat.Rat { return rat.Int(pick[int64](d.random, 1, 100)) }
	}
	if d.profile.flat && p.role != label && attempt == 0 {
		level := truth(percent(d.random, 75))
		return func([]int) rat.Rat { return level }
	}
	if p.role == label && attempt == 0 && percent(d.random, 50) {
		if echo := d.echo(); echo != nil {
			return echo
		}
	}
	if p.role == quantity && len(p.Shape) == 0 && d.listsFirst == nil && percent(d.random, 70) {
		if room := d.capacity(); room != nil {
			return room
		}
	}
	if p.role == quantity && len(p.Shape) > 0 && attempt < attempts/4 && percent(d.random, d.profile.correlated) {
		if follower := d.following(p); follower != nil {
			return follower
		}
	}
	if p.role == quantity && attempt < attempts/4 && percent(d.random, d.profile.plain) {
		return d.plainList(p)
	}
	patterned := len(p.Shape) > 0 && percent(d.random, min(10+25*attempt, 70))
	switch {
	case patterned && p.role != count:
		return d.pattern(p)
	case p.role == count && attempt < attempts/2:
		most := max(d.profile.maxSize+1, pick(d.random, 0, 0, d.profile.target))
		return func([]int) rat.Rat { return d.upTo(most) }
	case p.role == label && attempt < attempts/2, p.Domain == dataset.Integer && percent(d.random, 15):
		limit := d.labelLimit(p, attempt)
		return func([]int) rat.Rat { return d.upTo(limit - 1) }
	}
	number := d.numbers(attempt)
	return func([]int) rat.Rat { return number() }
}

// maxStretch is the largest size that a small instance may have.
const maxStretch = 64

func (d *draft) size(attempt int) rat.Rat {
	stretched := len(d.instance)-1 == d.profile.stretch
	if d.profile.target > 0 && attempt > 1 && percent(d.random, 50) {
		return d.upTo(2 * d.profile.target) // an assumption ties it to the large one
	}
	if (stretched || attempt >= attempts/2) && len(d.landmarks) > 0 && percent(d.random, 50) {
		if mark := pick(d.random, d.landmarks...).Ceil(); mark.Less(rat.Int(maxStretch)) {
			return mark.Add(d.upTo(2))
		}
	}
	switch {
	case d.profile.parts > 0 && len(d.instance) <= 1+d.profile.parts && attempt == 0:
		return d.part()
	case stretched:
		return rat.Int(3).Add(d.upTo(4))
	case percent(d.random, d.profile.empty):
		return rat.Rat{}
	}
	return one.Add(d.upTo(d.profile.maxSize - 1 + attempt/3))
}

// part draws a whole, such as a number of nodes, and then the sizes of its parts.
func (d *draft) part() rat.Rat {
	drawn := d.instance[:len(d.instance)-1]
	if len(drawn) == 0 {
		return rat.Int(int64(d.profile.parts)).Add(d.upTo(2))
	}
	left, toCome := lengthOf(drawn[0].Value), d.profile.parts-len(drawn)
	for _, earlier := range drawn[1:] {
		left = left.Sub(lengthOf(earlier.Value))
	}
	most, _ := left.Int64()
	if toCome == 0 && most > 0 {
		return left
	}
	return one.Add(d.upTo(min(int(most), maxStretch) - toCome - 1))
}

// labelLimit guesses how many things a label chooses between.
func (d *draft) labelLimit(p *parameter, attempt int) int {
	if known, ok := d.instance.Get(p.within); ok {
		limit, _ := known.Number.Int64()
		return int(max(1, limit))
	}
	sizes := d.instance[:min(d.sizeCount, len(d.instance)-1)]
	if len(sizes) == 0 {
		return d.profile.maxSize
	}
	return max(1, intLengthOf(sizes[(d.profile.labels+attempt)%len(sizes)].Value))
}

// numbers picks a distribution for the numbers of one parameter.
func (d *draft) numbers(attempt int) func() rat.Rat {
	m, top := d.profile, pick(d.random, 1, 2, 3, 3, 5, 5, 9, 9, 20)
	scaled := percent(d.random, m.scaled)
	if attempt > 0 {
		// The assumptions want something else, so the profile gives way.
		m = d.newProfile(d.random, 0)
		m.narrow = d.profile.narrow
		scaled, m.zero, m.fraction = percent(d.random, 35), pick(d.random, 0, 0, 50), pick(d.random, 0, 0, 100)
		if attempt > 2 {
			m.negative = pick(d.random, 0, 0, 0, 100)
		}
	}
	if len(d.landmarks) > 0 && percent(d.random, min(3+10*attempt, 35)) {
		return d.betweenLandmarks()
	}
	if d.profile.target > 0 && percent(d.random, 20) {
		top = pick(d.random, 1, 2, 4) * d.profile.target // such as a capacity that many items share
	}
	if percent(d.random, m.narrow) {
		// Items of about one size are the hardest to pack.
		least := pick(d.random, 2, 2, 3, 3, 4, 5, 10)
		spread := max(1, least/pick(d.random, 1, 2))
		return func() rat.Rat { return rat.Int(int64(least)).Add(d.upTo(spread)) }
	}
	if percent(d.random, m.wide) {
		return func() rat.Rat { return rat.Int(pick[int64](d.random, 1, 1, 1, 2, 3, 5, 10, 30, 100)) }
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

// betweenLandmarks draws from one of the intervals that the code's constants, 0
// and 1 mark off. An assumption may allow no other.
func (d *draft) betweenLandmarks() func() rat.Rat {
	marks := slices.SortedFunc(slices.Values(append([]rat.Rat{{}, one}, d.landmarks...)), rat.Rat.Cmp)
	at := d.random.IntN(len(marks) - 1)
	tenth := marks[at+1].Sub(marks[at]).Div(rat.Int(10))
	return func() rat.Rat { return marks[at].Add(tenth.Mul(d.upTo(10))) }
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
