package align

import (
	"slices"

	"flare/milp"
)

// rowPairer pairs the constraints of two models that differ, given the columns.
type rowPairer struct {
	*comparer
	models   [2]*milp.Model
	labels   [2][]int // by column: its index in B
	partners [2][]int // None until there is one
}

// nearConstraints returns the partner in B of each constraint of A, or None. It pairs
// those that are alike, and then those that differ least. Names break ties, and do more
// only if the rows that are alike bear them out: writers number rows by their places, so
// that after a shuffle R3 is in both files and means nothing.
func (c *comparer) nearConstraints(graphs [2]*graph, columns []int) []int {
	r := rowPairer{comparer: c, models: [2]*milp.Model{c.A, c.B}, labels: [2][]int{columns, identity(len(columns))}}
	var whole, support [2][]uint64
	both(func(side int) {
		count := constraintCount(r.models[side])
		r.partners[side] = slices.Repeat([]int{None}, count)
		whole[side], support[side] = graphs[side].signatures(count, r.labels[side], true), graphs[side].signatures(count, r.labels[side], false)
	})
	named := r.pairBy(func(side, i int, c constraint) (uint64, bool) { return mix(whole[side][i], hashName(c.name())), true })
	renamed := r.pairBy(func(side, i int, _ constraint) (uint64, bool) { return whole[side][i], true })
	// Rows whose candidates were all taken get new ones in the next pass.
	const mostPasses = 4
	for range mostPasses {
		if r.pairNearest(support, named >= renamed) == 0 {
			break
		}
	}
	r.pairBy(func(side, i int, c constraint) (uint64, bool) {
		return support[side][i] + bit(c.indicator != nil), c.set == nil
	})
	return r.partners[0]
}

// pairBy pairs, in order, the constraints without a partner that share a key, and counts the pairs.
func (r *rowPairer) pairBy(key func(side, i int, c constraint) (uint64, bool)) (count int) {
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
				waiting[k], count = waiting[k][1:], count+1
			}
		}
	}
	return count
}

func (r *rowPairer) pair(inA, inB int) { r.partners[0][inA], r.partners[1][inB] = inB, inA }

// pairNearest pairs rows by their number of differences, and counts the pairs. Two rows
// must share over half of their columns, or else some of them and a name that is trusted.
func (r *rowPairer) pairNearest(support [2][]uint64, trustNames bool) int {
	var left [2][]int
	var t traits
	both(func(side int) {
		for i, partner := range r.partners[side] {
			if c := constraintAt(r.models[side], i); partner == None && c.row != nil {
				left[side], t[side] = append(left[side], i), append(t[side], rowTraits(c.row, r.labels[side], support[side][i]))
			}
		}
	})
	candidates, namesakes := t.nearest(), map[string]int{}
	for b, i := range left[1] {
		namesakes[constraintAt(r.B, i).name()] = b
	}
	delete(namesakes, "")
	for a, i := range left[0] {
		if b, ok := namesakes[constraintAt(r.A, i).name()]; ok {
			candidates = append(candidates, candidate{Pair: Pair{a, b}})
		}
	}
	fit := candidates[:0]
	for _, c := range candidates {
		a, b := constraintAt(r.A, left[0][c.A]), constraintAt(r.B, left[1][c.B])
		terms, lengths := r.pairTerms(a.row.Terms, b.row.Terms), len(a.row.Terms)+len(b.row.Terms)
		shared := lengths - len(terms)
		c.hinted = a.name() != "" && a.name() == b.name()
		if (a.indicator == nil) == (b.indicator == nil) && (4*shared > lengths || shared > 0 && c.hinted && trustNames) {
			_, c.distance = bestScale(terms, a.row, b.row)
			c.distance += int(bit(!r.conditionsAgree(a, b)))
			fit = append(fit, c)
		}
	}
	chosen := t.choose(fit)
	for _, pair := range chosen {
		r.pair(left[0][pair.A], left[1][pair.B])
	}
	return len(chosen)
}

// rowTraits are a row's columns, and the ratio of each number to the one before it, which
// no scaling changes. The traits of the whole row find it among many that overlap.
func rowTraits(row *milp.Row, labels []int, support uint64) []uint64 {
	terms := slices.Clone(row.Terms)
	slices.SortFunc(terms, func(x, y milp.Term) int { return labels[x.Column] - labels[y.Column] })
	list, all, last := make([]uint64, 0, 2*len(terms)+3), support, 0.0
	for _, term := range terms {
		label, coef := uint64(labels[term.Column]), term.Coef.Float64()
		ratio := numberTrait(label, last/coef)
		list, all, last = append(list, mix(label, 1), ratio), all+ratio, coef
	}
	return append(list, support, mix(all, 1), numberTrait(support, row.RHS.Float64()/last))
}
