// Package align pairs the columns and the constraints of two models that may differ in
// order, in names and in the scale of their rows. Same looks for a pairing under which
// they are one model, and Compare for one that leaves few differences.
//
// Both turn each model into a colored graph (graph.go), sort the vertices into cells by
// what surrounds them (partition.go), and guess among those that stay alike (search.go).
// The work is done on hashes, so a pairing proves nothing until it is checked.
package align

import (
	"cmp"
	"context"
	"slices"

	"flare/milp"
)

// Pairing gives the index in B of each column and each constraint of A. Constraints
// are counted through the rows, then the indicators, then the sets.
type Pairing struct {
	Columns, Constraints []int
}

// Same returns a pairing under which two models seem to be the same. It may miss one
// if they are very regular and yet not symmetric, as it limits its work.
func Same(ctx context.Context, a, b *milp.Model) (Pairing, bool) {
	pairing, _, ok := same(ctx, a, b)
	return pairing, ok
}

// same also returns the work of its search.
func same(ctx context.Context, a, b *milp.Model) (pairing Pairing, work int64, ok bool) {
	if len(a.Columns) != len(b.Columns) || constraintCount(a) != constraintCount(b) ||
		!minimized(&a.Objective, a.Objective.Constant).Equal(minimized(&b.Objective, b.Objective.Constant)) {
		return Pairing{}, 0, false
	}
	graphs := newGraphs([2]*milp.Model{a, b}, 0)
	for _, hint := range [][]int{byName(a, b), identity(len(a.Columns))} {
		if pairing, ok := complete(graphs, constraintCount(a), hint); ok {
			return pairing, 0, true
		}
	}
	columns, work := isomorphism(ctx, graphs, proofWork)
	pairing, ok = complete(graphs, constraintCount(a), columns)
	return pairing, work, ok
}

// byName pairs each column with one of its name, or returns nil if some has none.
func byName(a, b *milp.Model) []int {
	if len(a.Columns) > 0 && !slices.ContainsFunc(b.Columns, func(c milp.Column) bool { return c.Name == a.Columns[0].Name }) {
		return nil
	}
	inB := make(map[string]int, len(b.Columns))
	for i := range b.Columns {
		inB[b.Columns[i].Name] = i
	}
	toB := make([]int, len(a.Columns))
	for i := range a.Columns {
		partner, ok := inB[a.Columns[i].Name]
		if !ok {
			return nil
		}
		toB[i] = partner
		delete(inB, a.Columns[i].Name)
	}
	return toB
}

// The work that a search may do for each edge. A symmetric model takes up to about forty
// units. The rest is for wrong guesses among columns that only look alike, which a proof
// is worth, and a list of differences is not.
const (
	proofWork = 1500
	listWork  = 100
)

// isomorphism pairs the columns of two graphs that are the same, or returns nil.
func isomorphism(ctx context.Context, graphs [2]*graph, workPerEdge int64) (columns []int, work int64) {
	const leastEdges = 50_000 // a small model gets the work of one this large
	p := newPartition(graphs, false)
	alike := p.splitByKeys(func(side int) []uint64 {
		g := graphs[side]
		keys := g.spread(g.spread(g.colors))
		for v, size := range g.componentSizes() {
			keys[v] = mix(keys[v], size)
		}
		return keys
	})
	if !alike || !p.decide(ctx, workPerEdge*int64(max(leastEdges, len(graphs[0].terms)))) {
		return nil, p.work
	}
	return p.columns(), p.work
}

// complete pairs the constraints, given the columns, if each has its like.
func complete(graphs [2]*graph, constraints int, columns []int) (Pairing, bool) {
	if columns == nil {
		return Pairing{}, false
	}
	for i, partner := range columns {
		if graphs[0].colors[i] != graphs[1].colors[partner] {
			return Pairing{}, false
		}
	}
	labels := [2][]int{columns, identity(len(columns))}
	var sorted [2][]keyed
	var sums [2]uint64 // which turn down a wrong hint without the sorting
	both(func(side int) {
		sorted[side] = make([]keyed, constraints)
		for i, signature := range graphs[side].signatures(constraints, labels[side], true) {
			sorted[side][i] = keyed{key: signature, vertex: int32(i)}
			sums[side] += mix(0, signature)
		}
	})
	if sums[0] != sums[1] {
		return Pairing{}, false
	}
	both(func(side int) {
		slices.SortFunc(sorted[side], func(x, y keyed) int {
			if x.key != y.key {
				return cmp.Compare(x.key, y.key)
			}
			return int(x.vertex - y.vertex)
		})
	})
	pairing := Pairing{Columns: columns, Constraints: make([]int, constraints)}
	for i, inA := range sorted[0] {
		if inA.key != sorted[1][i].key {
			return Pairing{}, false
		}
		pairing.Constraints[inA.vertex] = int(sorted[1][i].vertex)
	}
	return pairing, true
}

func identity(count int) []int {
	list := make([]int, count)
	for i := range list {
		list[i] = i
	}
	return list
}
