package refute

import (
	"math/rand/v2"
	"slices"

	"flare/dataset/build"
)

// pool holds feasible instances to vary. It keeps only a few for each size of
// model, or the smallest, which are feasible most often, would crowd out the rest.
type pool struct {
	parents []parent
	added   int
}

type parent struct {
	instance build.Instance
	niche    niche
}

type niche struct{ columns, seat int }

const (
	maxParents      = 96
	seatsOfEachSize = 4
)

func (p *pool) add(t *trial) {
	p.added++
	next := parent{t.instance, niche{len(t.a.Model.Columns), p.added % seatsOfEachSize}}
	switch at := slices.IndexFunc(p.parents, func(old parent) bool { return old.niche == next.niche }); {
	case at >= 0:
		p.parents[at] = next
	case len(p.parents) < maxParents:
		p.parents = append(p.parents, next)
	default:
		p.parents[p.added%maxParents] = next
	}
}

// pick returns the smaller of two at random, as it is quicker to solve. It
// returns nil if the pool is empty.
func (p *pool) pick(random *rand.Rand) build.Instance {
	if len(p.parents) == 0 {
		return nil
	}
	one, other := p.parents[random.IntN(len(p.parents))], p.parents[random.IntN(len(p.parents))]
	if other.niche.columns < one.niche.columns {
		return other.instance
	}
	return one.instance
}
