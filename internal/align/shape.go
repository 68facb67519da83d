package align

import (
	"cmp"
	"context"
	"slices"

	"flare/milp"
)

// shaper pairs the columns of two models that have one shape: the same columns in the
// same rows, whatever their numbers and types. That is what most edits leave.
//
// It searches for an isomorphism of the shapes, and takes the numbers as hints. Vertices
// whose numbers agree are set apart in a cell, and put back if the shapes then contradict
// each other, as they do when an edit gives one row another's number.
type shaper struct {
	*partition           // of the shapes
	full       [2]*graph // with the numbers
	salt       uint64    // orders the hints
	limit      int64     // of work
}

// shapeAttempts is how many orders of the hints are worth trying. A wrong hint that
// comes first may fit a symmetric shape, and shut out the right ones.
func shapeAttempts(g *graph) int { return min(1+20_000/(len(g.terms)+1), 4) }

// shapeColumns returns nil if it finds no isomorphism of the shapes.
func shapeColumns(ctx context.Context, models [2]*milp.Model, graphs [2]*graph, salt uint64) []int {
	const leastEdges, mostGuesses = 50_000, 12
	count := constraintCount(models[0])
	if count != constraintCount(models[1]) || len(models[0].Columns) != len(models[1].Columns) {
		return nil
	}
	var shapes [2]*graph
	both(func(side int) { shapes[side] = graphs[side].shape(count) })
	s := shaper{partition: newPartition(shapes, false), full: graphs, salt: salt, limit: listWork * int64(max(leastEdges, len(shapes[0].terms)))}
	if !s.splitByKeys(func(side int) []uint64 { return shapes[side].componentSizes() }) || !s.refine() {
		return nil
	}
	s.takeHints(ctx)
	// A guess may give the numbers more to say. A wrong one is left for decide to mend.
	unguessed := len(s.cells)
	for guesses := 0; guesses < mostGuesses && s.work < s.limit/2 && s.guess(); guesses++ {
		s.takeHints(ctx)
	}
	guessed := len(s.cells) > unguessed
	if s.decide(ctx, s.work+s.limit/2) {
		return s.columns()
	}
	s.undo(unguessed)
	if guessed && s.decide(ctx, s.work+s.limit) {
		return s.columns()
	}
	return nil
}

// shape returns the graph without its colors, and with one vertex for each constraint.
func (g *graph) shape(constraints int) *graph {
	shape := &graph{columns: g.columns, colors: make([]uint64, g.columns, g.columns+constraints), terms: make([]edge, 0, len(g.terms)), starts: []int32{0}}
	for i, owner := range g.owners {
		if int(owner) == len(shape.owners) {
			for _, e := range g.edges(int32(g.columns + i)) {
				shape.terms = append(shape.terms, edge{to: e.to})
			}
			shape.finishVertex(0, int(owner))
		}
	}
	shape.link()
	return shape
}

// view is which numbers make up a vertex's key.
type view struct {
	own   bool // a column's cost, bounds and type, and a row's right side
	reach int  // how often the keys are spread along the coefficients
	sound bool // only rows whose coefficients seem unedited count
}

// views has the widest first, as the least likely to agree by chance.
var views = []view{{own: true, reach: 2}, {own: true, reach: 1}, {reach: 1}, {own: true, reach: 1, sound: true}, {reach: 1, sound: true}, {own: true}}

// takeHints goes through the views until they tell no more.
func (s *shaper) takeHints(ctx context.Context) {
	for before := 0; before < len(s.cells); {
		before = len(s.cells)
		for _, v := range views {
			if s.work >= s.limit/2 || ctx.Err() != nil || s.firstUndecided() == None {
				return
			}
			s.trySplits(s.keys(v))
		}
	}
}

func (s *shaper) firstUndecided() int32 {
	for id := range int32(len(s.cells)) {
		if s.undecided(id) {
			return id
		}
	}
	return None
}

// keys returns a key for each vertex of the shapes, which also tells of the cells.
func (s *shaper) keys(v view) (keys [2][]uint64) {
	var edited []bool
	if v.sound {
		edited = s.editedCells()
	}
	both(func(side int) {
		g, places := s.full[side], s.sides[side].places
		inShape := func(vertex int) int { // or None
			if vertex < g.columns {
				return vertex
			} else if owner := int(g.owners[vertex-g.columns]); owner >= 0 {
				return g.columns + owner
			}
			return None
		}
		colors := make([]uint64, len(g.colors))
		for vertex := range colors {
			if at := inShape(vertex); at != None {
				colors[vertex] = mix(uint64(places[at].cell), g.colors[vertex]*bit(v.own))
			}
		}
		if v.sound {
			for vertex := g.columns; vertex < len(colors); vertex++ {
				if at := inShape(vertex); at != None && !edited[places[at].cell] {
					for _, e := range g.edges(int32(vertex)) {
						colors[e.to] += mix(uint64(places[at].cell), uint64(e.color))
					}
				}
			}
			colors = colors[:g.columns]
		} else {
			for range v.reach {
				colors = g.spread(colors)
			}
		}
		keys[side] = make([]uint64, len(places))
		for vertex, color := range colors {
			if at := inShape(vertex); at != None {
				keys[side][at] += mix(s.salt, color)
			}
		}
	})
	s.work += int64(len(s.full[0].terms) + len(s.full[0].colors))
	return keys
}

// editedCells marks the cells of rows whose coefficients are not the same in both graphs.
func (s *shaper) editedCells() []bool {
	var sums [2][]uint64
	both(func(side int) {
		g := s.full[side]
		sums[side] = make([]uint64, len(s.cells))
		for i, owner := range g.owners {
			for _, e := range g.edges(int32(g.columns + i)) {
				sums[side][s.sides[side].places[g.columns+int(owner)].cell] += mix(1, uint64(e.color))
			}
		}
	})
	edited := make([]bool, len(s.cells))
	for id := range edited {
		edited[id] = sums[0][id] != sums[1][id]
	}
	return edited
}

// trySplits sets apart each group of vertices with one key, if the shapes allow it.
func (s *shaper) trySplits(keys [2][]uint64) {
	var lists [2][]keyed
	both(func(side int) {
		for v, key := range keys[side] {
			if key != 0 && s.cells[s.sides[side].places[v].cell].size() > 1 {
				lists[side] = append(lists[side], keyed{key: key, vertex: int32(v)})
			}
		}
		slices.SortFunc(lists[side], func(x, y keyed) int { return cmp.Or(cmp.Compare(x.key, y.key), int(x.vertex-y.vertex)) })
	})
	for len(lists[0]) > 0 && len(lists[1]) > 0 && s.work < s.limit/2 {
		least := keyed{key: min(lists[0][0].key, lists[1][0].key)}
		for i := range s.sides {
			side, count := &s.sides[i], runOf(lists[i], least)
			side.touched, lists[i] = append(side.touched[:0], lists[i][:count]...), lists[i][count:]
			for at, t := range side.touched { // earlier groups have split cells meanwhile
				side.touched[at].cell = side.places[t.vertex].cell
			}
			slices.SortFunc(side.touched, compareKeyed)
		}
		before := len(s.cells)
		s.splitTouched(true)
		if !s.refine() {
			s.undo(before)
		}
	}
}

// guess pairs one undecided column, if it can with one that has its numbers.
func (s *shaper) guess() bool {
	const mostTries = 16
	id := s.firstUndecided()
	if id == None {
		return false
	}
	start, end, before := s.cells[id].start, s.cells[id].end, len(s.cells)
	column, partners := s.sides[0].order[start+int32(s.salt)%(end-start)], slices.Clone(s.sides[1].order[start:end])
	unlike := make([]int, s.full[1].columns)
	for _, v := range views {
		keys := s.keys(v)
		for _, partner := range partners {
			unlike[partner] += int(bit(keys[0][column] != keys[1][partner]))
		}
	}
	slices.SortStableFunc(partners, func(x, y int32) int { return unlike[x] - unlike[y] })
	for _, partner := range partners[:min(len(partners), mostTries)] {
		s.carve(id, []keyed{{vertex: column}}, []keyed{{vertex: partner}})
		if s.refine() {
			return true
		}
		s.undo(before)
	}
	return false
}
