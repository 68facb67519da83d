package refute

import (
	"math/bits"
	"math/rand/v2"

	"flare/dataset/build"
	"flare/milp"
)

// pool holds feasible instances to vary, one for each behaviour seen. Rare
// behaviours thus get as many variations as common ones, and a walk from parent
// to child can reach what fresh draws seldom do.
type pool struct {
	parents []parent
	places  map[uint64]int // by behaviour
	added   int
}

type parent struct {
	instance  build.Instance
	columns   int
	behaviour uint64
}

const maxParents = 192

func (p *pool) add(next parent) {
	if p.places == nil {
		p.places = map[uint64]int{}
	}
	at, known := p.places[next.behaviour]
	switch {
	case known:
	case len(p.parents) < maxParents:
		at = len(p.parents)
		p.parents = append(p.parents, next)
	default:
		p.added++
		at = p.added % maxParents
		delete(p.places, p.parents[at].behaviour)
	}
	p.parents[at], p.places[next.behaviour] = next, at
}

// pick returns the smaller of two at random, as it is quicker to solve. It
// returns nil if the pool is empty.
func (p *pool) pick(random *rand.Rand) build.Instance {
	if len(p.parents) == 0 {
		return nil
	}
	one, other := p.parents[random.IntN(len(p.parents))], p.parents[random.IntN(len(p.parents))]
	if other.columns < one.columns {
		return other.instance
	}
	return one.instance
}

// behaviour is a coarse hash of how an instance's optimum looks: the size of the
// model, how many integer variables are in use, and which of B's constraints bind.
func behaviour(list []comparison) uint64 {
	first := list[0]
	if !first.bothOptimal() {
		return uint64(len(first.a.Model.Columns))
	}
	used := 0
	for i, column := range first.a.Model.Columns {
		if column.Integer && !first.a.points[0][i].IsZero() {
			used++
		}
	}
	var binding uint64
	for _, row := range first.b.Model.Rows {
		if row.Sense != milp.Equal && first.b.points[0].Sum(row.Terms).Equal(row.RHS) {
			binding |= 1 << (uint(row.Source) % 64)
		}
	}
	const odd = 0x9e3779b97f4a7c15
	hash := binding
	for _, part := range []int{len(first.a.Model.Columns), used} {
		hash = (bits.RotateLeft64(hash, 29) + uint64(part) + 1) * odd
	}
	return hash
}
