package align

import (
	"cmp"
	"math"
	"slices"
)

// traits lists hashes of what can be said of each of some parts of two models. An edit
// changes few of a part's traits, where it changes the whole of its signature.
type traits [2][][]uint64

// candidate is a possible pair, by its places in the traits.
type candidate struct {
	Pair
	distance int  // how much differs
	hinted   bool // which breaks a tie
}

// numberTrait most often agrees for numbers that differ only by rounding.
func numberTrait(of uint64, x float64) uint64 {
	if x == 0 { // of either sign
		return mix(of, 0)
	}
	return mix(of, uint64(math.Float32bits(float32(x))))
}

// nearest lists for each of A's parts the few of B's that share the most traits with it.
// In a large model it ignores common traits, which would cost quadratic time.
func (t traits) nearest() []candidate {
	const mostEach, leastHolders, work = 8, 16, 20_000_000
	holders, total := map[uint64][]int32{}, 1
	for b, list := range t[1] {
		total += len(list)
		for _, trait := range list {
			holders[trait] = append(holders[trait], int32(b))
		}
	}
	mostHolders := max(leastHolders, work/total)
	var all, found []candidate
	shared := make([]int, len(t[1]))
	for a, list := range t[0] {
		found = found[:0]
		for _, trait := range list {
			if others := holders[trait]; len(others) <= mostHolders {
				for _, b := range others {
					shared[b]++
					if shared[b] == 1 {
						found = append(found, candidate{Pair: Pair{a, int(b)}})
					}
				}
			}
		}
		for i, c := range found {
			found[i].distance, shared[c.B] = len(list)+len(t[1][c.B])-2*shared[c.B], 0
		}
		// Parts that are all as near as each other must not all ask for the same few.
		turn := func(c candidate) int { return (c.B - a%len(t[1]) + len(t[1])) % len(t[1]) }
		slices.SortFunc(found, func(x, y candidate) int { return cmp.Or(x.distance-y.distance, turn(x)-turn(y)) })
		all = append(all, found[:min(len(found), mostEach)]...)
	}
	return all
}

// choose takes the nearest candidates first, and returns those that found both parts free.
func (t traits) choose(candidates []candidate) (chosen []Pair) {
	slices.SortStableFunc(candidates, func(x, y candidate) int {
		return cmp.Or(x.distance-y.distance, cmp.Compare(bit(y.hinted), bit(x.hinted)))
	})
	takenA, takenB := make([]bool, len(t[0])), make([]bool, len(t[1]))
	for _, c := range candidates {
		if !takenA[c.A] && !takenB[c.B] {
			takenA[c.A], takenB[c.B], chosen = true, true, append(chosen, c.Pair)
		}
	}
	return chosen
}
