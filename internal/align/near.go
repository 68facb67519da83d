package align

import (
	"context"
	"hash/fnv"
	"math"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// This file pairs the columns of two models that differ.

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

// repaired pairs anew the columns that have a difference, now that the rows are paired,
// each with the column that agrees with it in the most places. It returns nil if that
// changes nothing.
func (d *Diff) repaired(columns []int, tolerance float64) []int {
	var suspects [2][]int
	places := [2]map[int]int{{}, {}}
	back := inverse(columns)
	for _, x := range d.Differences {
		if x.Column == noPair || x.Size <= tolerance {
			continue
		}
		inA := x.Column.A
		if inA == None {
			inA = back[x.Column.B]
		}
		if _, known := places[0][inA]; !known {
			for side, column := range [2]int{inA, columns[inA]} {
				places[side][column], suspects[side] = len(suspects[side]), append(suspects[side], column)
			}
		}
	}
	if len(suspects[0]) < 2 {
		return nil
	}
	t := d.columnTraits(places)
	candidates := t.nearest()
	for i, c := range candidates {
		candidates[i].hinted = c.A == c.B
	}
	// Each choice is an exchange, so that the columns which are not chosen keep a partner.
	next := slices.Clone(columns)
	for _, pair := range t.choose(candidates) {
		inA, inB := suspects[0][pair.A], suspects[1][pair.B]
		other, given := back[inB], next[inA]
		next[inA], next[other] = inB, given
		back[inB], back[given] = inA, other
	}
	if slices.Equal(next, columns) {
		return nil
	}
	return next
}

func inverse(permutation []int) []int {
	back := make([]int, len(permutation))
	for i, partner := range permutation {
		back[partner] = i
	}
	return back
}

// columnTraits has a trait for each number of the given columns, and for each row they are in.
func (d *Diff) columnTraits(places [2]map[int]int) (t traits) {
	const typeTrait, lowerTrait, upperTrait, costTrait, firstRowTrait = 0, 1, 2, 3, 4
	addTerms := func(side int, of uint64, terms []milp.Term, scale float64) {
		for _, term := range terms {
			if at, ok := places[side][term.Column]; ok {
				t[side][at] = append(t[side][at], mix(of, math.MaxUint64), numberTrait(of, scale*term.Coef.Float64()))
			}
		}
	}
	limit := func(b milp.Bound) float64 {
		if !b.Finite {
			return math.Inf(1)
		}
		return b.Value.Float64()
	}
	for side, m := range [2]*milp.Model{d.A, d.B} {
		t[side] = make([][]uint64, len(places[side]))
		for column, at := range places[side] {
			if column < len(m.Columns) {
				c := &m.Columns[column]
				t[side][at] = []uint64{mix(typeTrait, 2*bit(c.Integer)+bit(c.Semi)), numberTrait(lowerTrait, limit(c.Lower)), numberTrait(upperTrait, limit(c.Upper))}
			}
		}
		addTerms(side, costTrait, m.Objective.Terms, minimized(&m.Objective, rat.Int(1)).Float64())
	}
	for i, pair := range d.Constraints {
		if pair.A != None && pair.B != None {
			addTerms(0, firstRowTrait+uint64(i), constraintAt(d.A, pair.A).terms(), 1)
			addTerms(1, firstRowTrait+uint64(i), constraintAt(d.B, pair.B).terms(), d.scales[i])
		}
	}
	return t
}
