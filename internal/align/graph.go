package align

import (
	"slices"
	"sync"

	"flare/milp"
	"flare/milp/rat"
)

// graph is a model without its names, its order and the scale of its rows. Its first
// vertices are the columns, and the others stand for constraints. A constraint that
// reads the same from either end, such as x - y = 0 or an SOS2, has a vertex for each.
type graph struct {
	columns int
	colors  []uint64 // by vertex
	owners  []int32  // by vertex past the columns: its constraint

	// A constraint's edges are terms[starts[v]:starts[v+1]], for v counted past the
	// columns. Those of a column are likewise in uses, once link has run.
	terms, uses       []edge
	starts, useStarts []int32
}

type edge struct {
	to    int32
	color uint32
}

// The colors that tell kinds of vertex and edge apart.
const (
	inequalityColor = iota + 2
	equalityColor
	setColor
	switchColor
	absentColor // of a vertex that only makes two graphs the same size
)

func (g *graph) edges(vertex int32) []edge {
	if v := int(vertex) - g.columns; v >= 0 {
		return g.terms[g.starts[v]:g.starts[v+1]]
	}
	return g.uses[g.useStarts[vertex]:g.useStarts[vertex+1]]
}

// both runs work for side 0 and for side 1 at once.
func both(work func(side int)) {
	var group sync.WaitGroup
	group.Go(func() { work(1) })
	work(0)
	group.Wait()
}

// newGraphs returns two graphs with as many columns, and as many vertices.
func newGraphs(models [2]*milp.Model, grid float64) (graphs [2]*graph) {
	both(func(side int) {
		graphs[side] = newGraph(models[side], max(len(models[0].Columns), len(models[1].Columns)), newPalette(grid))
	})
	for side, g := range graphs {
		for len(g.colors) < len(graphs[1-side].colors) {
			g.finishVertex(absentColor, -1)
		}
	}
	return graphs
}

func newGraph(m *milp.Model, columns int, colors *palette) *graph {
	nonzeros := 0
	for i := range m.Rows {
		nonzeros += len(m.Rows[i].Terms)
	}
	g := &graph{columns: columns, colors: make([]uint64, columns, columns+len(m.Rows)), terms: make([]edge, 0, nonzeros), starts: []int32{0}}
	for _, term := range m.Objective.Terms {
		g.colors[term.Column] = colors.color(minimized(&m.Objective, term.Coef))
	}
	for i := range columns {
		if i >= len(m.Columns) {
			g.colors[i] = absentColor
			continue
		}
		c := &m.Columns[i]
		g.colors[i] = mix(mix(g.colors[i], 2*bit(c.Integer)+bit(c.Semi)), mix(colors.bound(c.Lower), colors.bound(c.Upper)))
	}
	for i := range constraintCount(m) {
		if c := constraintAt(m, i); c.set != nil {
			g.addSet(c.set, i)
		} else {
			g.addRow(c, i, colors)
		}
	}
	return g
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// minimized returns a number of an objective as it would be if that were minimized.
func minimized(objective *milp.Objective, x rat.Rat) rat.Rat {
	if objective.Maximize {
		return x.Neg()
	}
	return x
}

func (g *graph) finishVertex(color uint64, owner int) {
	g.colors, g.owners, g.starts = append(g.colors, color), append(g.owners, int32(owner)), append(g.starts, int32(len(g.terms)))
}

func (g *graph) addSet(set *milp.SOS, owner int) {
	for end := range set.Type {
		for at, column := range set.Columns {
			if end == 1 {
				at = len(set.Columns) - 1 - at
			}
			g.terms = append(g.terms, edge{int32(column), uint32(mix(setColor, uint64(at*(set.Type-1))))})
		}
		g.finishVertex(mix(setColor, uint64(set.Type)), owner)
	}
}

// addRow divides a row by its largest coefficient, and turns it to read <=. An
// equality is turned whichever way has the lower hash.
func (g *graph) addRow(c constraint, owner int, colors *palette) {
	colors.divideBy(scaleOf(c.row))
	first, rhs := len(g.terms), colors.color(c.row.RHS)
	asIs, turned := mix(0, rhs), mix(0, negated(rhs))
	for _, term := range c.row.Terms {
		if term.Coef.IsZero() {
			continue
		}
		color := uint32(colors.color(term.Coef))
		g.terms = append(g.terms, edge{int32(term.Column), color})
		if c.row.Sense == milp.Equal {
			asIs, turned = asIs+mix(1, uint64(color)), turned+mix(1, uint64(color^1))
		}
	}
	last, kind := len(g.terms), uint64(inequalityColor)
	finish := func(turn bool) {
		color := rhs
		if turn {
			color = negated(rhs)
			for i := len(g.terms) - (last - first); i < len(g.terms); i++ {
				g.terms[i].color ^= 1
			}
		}
		if c.indicator != nil {
			g.terms = append(g.terms, edge{int32(c.indicator.Column), uint32(mix(switchColor, bit(c.indicator.When)))})
		}
		g.finishVertex(mix(kind, color), owner)
	}
	if c.row.Sense != milp.Equal {
		finish(c.row.Sense == milp.GreaterEqual)
		return
	}
	kind = equalityColor
	finish(turned < asIs)
	if turned == asIs {
		g.terms = append(g.terms, g.terms[first:last]...)
		finish(true)
	}
}

// scaleOf returns the size of a row's largest coefficient, or of its right side if
// it has none, or else 1.
func scaleOf(row *milp.Row) rat.Rat {
	var largest rat.Rat
	for _, term := range row.Terms {
		if size := term.Coef.Abs(); largest.Less(size) {
			largest = size
		}
	}
	switch {
	case !largest.IsZero():
		return largest
	case !row.RHS.IsZero():
		return row.RHS.Abs()
	}
	return rat.Int(1)
}

// link gives the columns their edges.
func (g *graph) link() {
	if g.useStarts != nil {
		return
	}
	g.uses, g.useStarts = make([]edge, len(g.terms)), make([]int32, g.columns+1)
	for _, e := range g.terms {
		g.useStarts[e.to+1]++
	}
	for column := range g.columns {
		g.useStarts[column+1] += g.useStarts[column]
	}
	next := slices.Clone(g.useStarts)
	for v := int32(g.columns); int(v) < len(g.colors); v++ {
		for _, e := range g.edges(v) {
			g.uses[next[e.to]] = edge{v, e.color}
			next[e.to]++
		}
	}
}

// spread returns colors that also tell of each vertex's neighbours: first the
// constraints take in their columns', and then the columns those.
func (g *graph) spread(colors []uint64) []uint64 {
	next := slices.Clone(colors)
	for v := int32(g.columns); int(v) < len(colors); v++ {
		edges := g.edges(v)
		for _, e := range edges {
			next[v] += mix(colors[e.to], uint64(e.color))
		}
		for _, e := range edges {
			next[e.to] += mix(next[v], uint64(e.color))
		}
	}
	return next
}

// componentSizes returns the size of each vertex's connected part. Refinement alone
// cannot tell a ring of six from two rings of three.
func (g *graph) componentSizes() []uint64 {
	parent, sizes := make([]int32, len(g.colors)), make([]uint64, len(g.colors))
	for v := range parent {
		parent[v] = int32(v)
	}
	root := func(v int32) int32 {
		for parent[v] != v {
			parent[v] = parent[parent[v]]
			v = parent[v]
		}
		return v
	}
	for v := int32(g.columns); int(v) < len(parent); v++ {
		for _, e := range g.edges(v) {
			a, b := root(v), root(e.to)
			parent[max(a, b)] = min(a, b)
		}
	}
	for v := range parent {
		sizes[root(int32(v))]++
	}
	for v := range parent {
		sizes[v] = sizes[root(int32(v))]
	}
	return sizes
}

// signatures hashes each constraint, with its columns known by the given labels.
// Unless colored is set, it goes by which columns a constraint has, and nothing else.
func (g *graph) signatures(count int, labels []int, colored bool) []uint64 {
	signatures := make([]uint64, count)
	for i, owner := range g.owners {
		if owner < 0 {
			continue
		}
		v := int32(g.columns + i)
		sum := g.colors[v] * bit(colored)
		for _, e := range g.edges(v) {
			sum += mix(uint64(labels[e.to]), uint64(e.color)*bit(colored))
		}
		signatures[owner] = max(signatures[owner], sum)
	}
	return signatures
}
