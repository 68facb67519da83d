package align

import (
	"context"
	"slices"
)

// search decides the cells that refinement leaves open, which hold columns that look
// alike. It guesses that two of a cell correspond, and refines. Among symmetric columns
// any guess is right, so the whole takes near-linear time. A wrong guess is undone.
type search struct {
	*partition
	guesses []guess

	// open is a stack of cells to decide, as linked entries so that a guess can keep its
	// top. The latest cells come first: they lie by the last guess, and test it soonest.
	open []openCell
	top  int32 // an index into open, or -1
}

type openCell struct{ cell, below int32 }

// guess is the choice of a partner for one column of the first graph.
type guess struct {
	column, cell int32
	cells, open  int32 // how many there were before it
	top          int32
	tries, first int32   // how many partners were tried, and which first
	untried      []int32 // listed only once a few tries have failed
}

// decide reports whether it has paired all columns within the limit of work.
func (p *partition) decide(ctx context.Context, limit int64) bool {
	s := &search{partition: p, top: -1}
	s.push(0)
	if s.top < 0 {
		return true
	}
	both(func(i int) { p.sides[i].link() })
	if !p.refine() {
		return false
	}
	s.push(0)
	for {
		for s.top >= 0 && !p.undecided(s.open[s.top].cell) {
			s.top = s.open[s.top].below
		}
		if s.top < 0 {
			return true
		}
		id := s.open[s.top].cell
		s.guesses = append(s.guesses, guess{column: p.sides[0].order[p.cells[id].start], cell: id, cells: int32(len(p.cells)), open: int32(len(s.open)), top: s.top})
		if !s.advance(ctx, limit) {
			return false
		}
	}
}

// push opens the undecided cells from one on.
func (s *search) push(from int32) {
	for id := from; int(id) < len(s.cells); id++ {
		if s.undecided(id) {
			s.open = append(s.open, openCell{id, s.top})
			s.top = int32(len(s.open) - 1)
		}
	}
}

// advance finds a partner for the latest guess that survives refinement, or else goes
// back to the guess before.
func (s *search) advance(ctx context.Context, limit int64) bool {
	for len(s.guesses) > 0 && s.work < limit && ctx.Err() == nil {
		g := &s.guesses[len(s.guesses)-1]
		s.undo(int(g.cells))
		s.open, s.top = s.open[:g.open], g.top
		partner, ok := s.nextPartner(g)
		if !ok {
			s.guesses = s.guesses[:len(s.guesses)-1]
			continue
		}
		s.carve(g.cell, []keyed{{vertex: g.column}}, []keyed{{vertex: partner}})
		if s.refine() {
			s.push(g.cells)
			return true
		}
	}
	return false
}

// nextPartner draws from a large cell a few times before it lists it, since listing
// it for each guess would take quadratic time.
func (s *search) nextPartner(g *guess) (partner int32, ok bool) {
	const draws = 16
	members := s.sides[1].order[s.cells[g.cell].start:s.cells[g.cell].end]
	g.tries++
	switch {
	case g.untried != nil:
	case g.tries == 1:
		g.first = members[0]
		return g.first, true
	case g.tries <= draws && len(members) > 4*draws:
		return members[mix(uint64(g.column), uint64(g.tries))%uint64(len(members))], true
	default:
		g.untried = slices.DeleteFunc(slices.Clone(members), func(v int32) bool { return v == g.first })
		s.work += int64(len(members))
	}
	if len(g.untried) == 0 {
		return 0, false
	}
	partner, g.untried = g.untried[0], g.untried[1:]
	return partner, true
}
