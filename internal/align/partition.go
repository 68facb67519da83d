package align

import (
	"cmp"
	"slices"
)

// partition sorts the vertices of two graphs into cells of vertices that may still
// correspond. Each cell has as many from either graph.
//
// refine splits cells until all vertices of a cell have the same edges into each other
// cell. As in Hopcroft's algorithm, only the smaller half of a split needs to split
// others in turn, so an edge is looked at a logarithmic number of times in all, however
// the splits come about.
type partition struct {
	sides [2]side
	cells []cell
	queue []int32 // the cells that have yet to split others
	work  int64

	// lenient is for graphs that differ. A group of vertices that has no counterpart of
	// its size then stays in its cell, where otherwise it ends the refinement.
	lenient bool
}

type side struct {
	*graph
	order    []int32 // the vertices, cell by cell
	places   []place // by vertex
	touched  []keyed
	checksum uint64 // of the edges into cells that cannot be split
}

type place struct {
	cell, position int32
	touched        int32 // its index in touched plus 1, or 0
}

type cell struct {
	start, end int32 // in order
	parent     int32 // that it was split from
	queued     bool
}

func (c *cell) size() int32 { return c.end - c.start }

// keyed is a vertex with a key by which to split its cell.
type keyed struct {
	key          uint64
	cell, vertex int32
}

func compareKeyed(a, b keyed) int {
	if a.cell != b.cell {
		return int(a.cell - b.cell)
	}
	return cmp.Compare(a.key, b.key)
}

// newPartition starts with a cell of columns and a cell of constraints.
func newPartition(graphs [2]*graph, lenient bool) *partition {
	columns, vertices := int32(graphs[0].columns), int32(len(graphs[0].colors))
	p := &partition{cells: []cell{{end: columns, queued: true}, {start: columns, end: vertices, queued: true}}, queue: []int32{0, 1}, lenient: lenient}
	both(func(i int) {
		s := side{graph: graphs[i], order: make([]int32, vertices), places: make([]place, vertices)}
		for v := range vertices {
			s.order[v], s.places[v] = v, place{cell: int32(bit(v >= columns)), position: v}
		}
		p.sides[i] = s
	})
	return p
}

// splitByKeys splits every cell by a key for each vertex. A key of 0 is none.
func (p *partition) splitByKeys(keys func(side int) []uint64) bool {
	both(func(i int) {
		s, keys := &p.sides[i], keys(i)
		s.touched = slices.Grow(s.touched[:0], len(keys))
		for v, key := range keys {
			if key != 0 {
				s.touched = append(s.touched, keyed{key, s.places[v].cell, int32(v)})
			}
		}
		slices.SortFunc(s.touched, compareKeyed)
	})
	return p.splitTouched(p.lenient)
}

// refine reports whether the graphs may still be the same.
func (p *partition) refine() bool {
	a, b := &p.sides[0], &p.sides[1]
	same := true
	// Taking cells in order goes outward evenly, and so meets a contradiction soonest.
	for next := 0; next < len(p.queue); next++ { //nolint:intrange // the queue grows meanwhile
		splitter := p.queue[next]
		p.cells[splitter].queued = false
		if p.lenient { // a changed coefficient still leaves its edge
			p.touch(a, splitter, 0)
			p.touch(b, splitter, 0)
			p.splitTouched(p.lenient)
		}
		if same {
			p.touch(a, splitter, 1)
			p.touch(b, splitter, 1)
			same = p.splitTouched(p.lenient) && (p.lenient || a.checksum == b.checksum)
		}
	}
	p.queue = p.queue[:0]
	return same
}

// touch keys each neighbour of a cell by its edges into it. Their colors count if
// weight is 1, and not if it is 0.
func (p *partition) touch(s *side, splitter int32, weight uint64) {
	s.touched, s.checksum = s.touched[:0], 0
	for _, v := range s.order[p.cells[splitter].start:p.cells[splitter].end] {
		edges := s.edges(v)
		p.work += int64(len(edges)) + 1
		for _, e := range edges {
			at, key := &s.places[e.to], 1+weight*uint64(e.color)
			switch {
			case at.touched > 0:
				s.touched[at.touched-1].key += key
			case p.cells[at.cell].size() == 1:
				s.checksum += mix(uint64(at.cell), key)
			default:
				s.touched = append(s.touched, keyed{key, at.cell, e.to})
				at.touched = int32(len(s.touched))
			}
		}
	}
	for _, t := range s.touched {
		s.places[t.vertex].touched = 0
	}
	slices.SortFunc(s.touched, compareKeyed)
}

// splitTouched makes a cell of each group of touched vertices with one cell and key.
func (p *partition) splitTouched(lenient bool) bool {
	a, b := p.sides[0].touched, p.sides[1].touched
	for len(a)+len(b) > 0 {
		var least keyed
		if len(b) == 0 || len(a) > 0 && compareKeyed(a[0], b[0]) < 0 {
			least = a[0]
		} else {
			least = b[0]
		}
		inA, inB := runOf(a, least), runOf(b, least)
		if inA == inB {
			p.carve(least.cell, a[:inA], b[:inB])
		} else if !lenient {
			return false
		}
		a, b = a[inA:], b[inB:]
	}
	return true
}

// runOf counts the entries at the start of a list that have first's cell and key.
func runOf(list []keyed, first keyed) int {
	count := 0
	for count < len(list) && list[count].key == first.key && list[count].cell == first.cell {
		count++
	}
	return count
}

// carve moves some vertices of a cell, as many from each graph, to a new one.
func (p *partition) carve(from int32, a, b []keyed) {
	parent, id := &p.cells[from], int32(len(p.cells))
	if int32(len(a)) == parent.size() {
		return
	}
	carved := cell{start: parent.end - int32(len(a)), end: parent.end, parent: from}
	parent.end = carved.start
	for i, group := range [2][]keyed{a, b} {
		s := &p.sides[i]
		for offset, t := range group {
			here, there := s.places[t.vertex].position, carved.start+int32(offset)
			other := s.order[there]
			s.order[here], s.places[other].position = other, here
			s.order[there], s.places[t.vertex] = t.vertex, place{cell: id, position: there}
		}
	}
	if parent.queued || carved.size() <= parent.size() {
		carved.queued, p.queue = true, append(p.queue, id)
	} else {
		parent.queued, p.queue = true, append(p.queue, from)
	}
	p.cells = append(p.cells, carved)
}

// undo merges the latest cells back, until count are left.
func (p *partition) undo(count int) {
	for len(p.cells) > count {
		last := p.cells[len(p.cells)-1]
		for i := range p.sides {
			for _, v := range p.sides[i].order[last.start:last.end] {
				p.sides[i].places[v].cell = last.parent
			}
		}
		p.work += int64(last.size())
		p.cells[last.parent].end, p.cells = last.end, p.cells[:len(p.cells)-1]
	}
}

// undecided reports whether a cell holds several columns of each graph.
func (p *partition) undecided(id int32) bool {
	return p.cells[id].size() > 1 && int(p.cells[id].start) < p.sides[0].columns
}

// columns pairs the columns that stand in the same place.
func (p *partition) columns() []int {
	toB := make([]int, p.sides[0].columns)
	for position := range toB {
		toB[p.sides[0].order[position]] = int(p.sides[1].order[position])
	}
	return toB
}
