package align

import (
	"context"
	"hash/fnv"
	"math"
	"slices"

	"flare/milp"
)

// This file pairs the parts of two models that differ.

// nearColumns pairs columns by whatever the two graphs still share, and first by name
// if names is set. An index past a model's columns stands for none.
func nearColumns(ctx context.Context, models [2]*milp.Model, graphs [2]*graph, names bool) []int {
	p := newPartition(graphs, true)
	if names {
		p.splitByKeys(func(side int) []uint64 {
			keys := make([]uint64, len(models[side].Columns))
			for i := range keys {
				keys[i] = hashName(models[side].Columns[i].Name)
			}
			return keys
		})
	}
	// The widest view of a vertex goes first, as it is the least likely to agree by chance.
	var views [2][3][]uint64
	both(func(side int) {
		g := graphs[side]
		near := g.spread(g.colors)
		views[side] = [3][]uint64{g.spread(near), near, g.colors}
	})
	for view := range views[0] {
		p.splitByKeys(func(side int) []uint64 { return views[side][view] })
	}
	p.decide(ctx, math.MaxInt64) // which cannot fail, being lenient
	return p.columns()
}

func hashName(name string) uint64 {
	if name == "" {
		return 0
	}
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return hash.Sum64()
}

// rowPairer pairs constraints, given the columns.
type rowPairer struct {
	models   [2]*milp.Model
	partners [2][]int // None until there is one
}

// nearConstraints returns the partner in B of each constraint of A, or None. It pairs
// those that are alike, then those over the same columns, then those that overlap.
func nearConstraints(models [2]*milp.Model, graphs [2]*graph, columns []int) []int {
	r := rowPairer{models: models}
	labels := [2][]int{columns, identity(len(columns))}
	var whole, support [2][]uint64
	both(func(side int) {
		count := constraintCount(models[side])
		r.partners[side] = slices.Repeat([]int{None}, count)
		whole[side], support[side] = graphs[side].signatures(count, labels[side], true), graphs[side].signatures(count, labels[side], false)
	})
	r.pairBy(func(side, i int, c constraint) (uint64, bool) { return mix(whole[side][i], hashName(c.name())), true })
	r.pairBy(func(side, i int, _ constraint) (uint64, bool) { return whole[side][i], true })
	for _, hint := range []func(c constraint) uint64{
		func(c constraint) uint64 { return mix(hashName(c.name()), uint64(c.row.Sense)) },
		func(c constraint) uint64 { return hashName(c.name()) },
		func(c constraint) uint64 { return uint64(c.row.Sense) },
		func(constraint) uint64 { return 0 },
	} {
		r.pairBy(func(side, i int, c constraint) (uint64, bool) {
			if c.set != nil {
				return 0, false
			}
			return mix(support[side][i]+bit(c.indicator != nil), hint(c)), true
		})
	}
	r.pairByOverlap(columns)
	return r.partners[0]
}

// pairBy pairs, in order, the constraints without a partner that share a key.
func (r *rowPairer) pairBy(key func(side, i int, c constraint) (uint64, bool)) {
	waiting := map[uint64][]int{}
	for _, side := range []int{1, 0} {
		for i, partner := range r.partners[side] {
			if partner != None {
				continue
			}
			switch k, ok := key(side, i, constraintAt(r.models[side], i)); {
			case !ok:
			case side == 1:
				waiting[k] = append(waiting[k], i)
			case len(waiting[k]) > 0:
				r.pair(i, waiting[k][0])
				waiting[k] = waiting[k][1:]
			}
		}
	}
}

func (r *rowPairer) pair(inA, inB int) { r.partners[0][inA], r.partners[1][inB] = inB, inA }

// pairByOverlap pairs two rows that share over half of their columns, or some of them
// and their name.
func (r *rowPairer) pairByOverlap(columns []int) {
	const mostPerColumn = 32 // keeps a column that is in every row from costing quadratic time
	users := map[int][]int{}
	for i, partner := range r.partners[1] {
		if c := constraintAt(r.models[1], i); partner == None && c.row != nil {
			for _, term := range c.row.Terms {
				if len(users[term.Column]) < mostPerColumn {
					users[term.Column] = append(users[term.Column], i)
				}
			}
		}
	}
	for i, partner := range r.partners[0] {
		c := constraintAt(r.models[0], i)
		if partner != None || c.row == nil {
			continue
		}
		shared := map[int]int{}
		for _, term := range c.row.Terms {
			for _, user := range users[columns[term.Column]] {
				shared[user]++
			}
		}
		if best := r.closest(c, shared); best != None {
			r.pair(i, best)
		}
	}
}

// closest picks among B's rows, given how many columns each shares with one of A's.
func (r *rowPairer) closest(c constraint, shared map[int]int) int {
	best, bestScore := None, 0.5
	for i, count := range shared {
		other := constraintAt(r.models[1], i)
		if r.partners[1][i] != None || (c.indicator == nil) != (other.indicator == nil) {
			continue
		}
		score := 2 * float64(count) / float64(len(c.row.Terms)+len(other.row.Terms))
		if c.name() != "" && c.name() == other.name() {
			score += 0.5
		}
		if score > bestScore || score == bestScore && i < best {
			best, bestScore = i, score
		}
	}
	return best
}
