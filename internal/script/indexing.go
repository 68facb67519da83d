package script

import (
	"fmt"
	"slices"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

// count is range(start, stop), of which start may be nil.
func (r *reader) count(start, stop flow, node syntax.Node) flow {
	first, placed := 0, start == nil
	if len(start) == 1 && start[0].constant != "" {
		first, placed = start[0].value()
	}
	for _, c := range union(start.sources(), stop.sources()) {
		c.sizes = true
	}
	var counters flow
	for _, c := range stop[:min(len(stop), mostSpans)] {
		base, _ := c.integer()
		end, known := c.value()
		s := span{source: base}
		if placed && known && end > first {
			s.first, s.size = first, end-first
		}
		switch {
		case base.lengthOf != nil:
			s.source = base.lengthOf
		case base.counter != nil:
			s = span{source: base.counter.source}
		case !known:
			continue
		case base.constant != "":
			why := fmt.Sprintf("%s counts to %s", r.place(node), base.data.Python())
			n, _ := base.value()
			r.fix(n, why)
			r.fix(s.size, why)
		default:
			base.counts = true
		}
		counters = append(counters, &cell{counter: &s})
	}
	return listOf(counters, counters)
}

func (r *reader) subscript(containers flow, index syntax.Expr) flow {
	if slice, ok := index.(*syntax.Slice); ok {
		for _, c := range union(r.exprs([]syntax.Expr{slice.Low, slice.High, slice.Step})...).sources() {
			c.sizes = true
		}
		return listOf(containers.elements(), containers.quietPositions().unplaced())
	}
	isList := func(c *cell) bool { return c.data.Kind() == snippet.ListData }
	if parts, ok := index.(*syntax.Display); ok && parts.Kind == syntax.Tuple && slices.ContainsFunc(containers, isList) {
		for _, part := range parts.Items { // as NumPy reads a[i, j]
			containers = r.subscript(containers, part)
			if isNode[*syntax.Slice](part) {
				containers = containers.values()
			}
		}
		return containers
	}
	key := r.expr(index)
	written, isWritten := literal(index)
	if !isWritten {
		return r.pick(containers, key, index)
	}
	return containers.gather(func(c *cell) flow {
		at, isPosition := wholeOf(written)
		if c.keys != nil {
			at = slices.IndexFunc(c.keys, func(key *cell) bool { return key.data.Equal(written) })
		} else if at < 0 {
			at += max(len(c.items), len(c.parts))
		}
		switch {
		case isPosition && 0 <= at && at < len(c.parts):
			return c.parts[at]
		case (isPosition || c.keys != nil) && 0 <= at && at < len(c.items):
			if c.named == nil {
				c.named = map[int]bool{}
			}
			c.named[at] = true
			r.meet(flow{c}.indices(), key, index)
			return flow{c.items[at]}
		}
		r.meet(c.keyed, key, index)
		return c.holds
	})
}

func isNode[N syntax.Node](node syntax.Node) bool {
	_, ok := node.(N)
	return ok
}

// pick is a subscript that is computed.
func (r *reader) pick(containers, key flow, node syntax.Node) flow {
	for _, c := range containers {
		c.picked = true
	}
	r.meet(containers.indices(), key, node)
	return containers.values()
}

// meet notes that the values of index are among keys.
func (r *reader) meet(keys, index flow, node syntax.Node) {
	if width := max(keys.width(), index.width()); width > 0 {
		for i := range width {
			r.meet(keys.part(i, width), index.part(i, width), node)
		}
		// Nested variables have tuples as keys, and also take one index at a time.
		keys, index = keys.singles(), index.singles()
		if len(keys) == 0 || len(index) == 0 {
			return
		}
	}
	// An array of indices, as in x[rows], stands for its items.
	if slices.ContainsFunc(index, (*cell).isContainer) {
		index = index.values()
	}
	r.tellsApart(union(keys, index))
	for _, c := range union(keys, index) {
		base, _ := c.integer()
		base.indexes = base.indexes || base.literal
		if base.from != nil {
			r.computedIndex(keys, base, node)
		}
	}
	r.relate(keys, index, node)
}

// singles leaves out a flow's tuples and tables.
func (f flow) singles() flow {
	return slices.DeleteFunc(slices.Clone(f), func(c *cell) bool { return c.parts != nil || c.isContainer() })
}

// computedIndex is an index such as t - lead, or i*n + j into a flattened table.
func (r *reader) computedIndex(keys flow, index *cell, node syntax.Node) {
	for _, c := range index.from {
		c.sizes = true
	}
	counters := index.from.unplaced()
	if !index.scaled {
		r.relate(keys.unplaced(), counters, node)
		return
	}
	for _, s := range union(keys, counters).spans() {
		r.pins = append(r.pins, pin{s.source, r.place(node) + " computes positions from it"})
	}
}

// relate notes that the numbers of two flows are of one range.
func (r *reader) relate(x, y flow, node syntax.Node) {
	xs, ys := x.spans(), y.spans()
	for _, a := range xs {
		for _, b := range ys {
			r.link(a.source, b.source)
		}
	}
	r.locate(x, ys, node)
	r.locate(y, xs, node)
}

func (u *usage) link(a, b *cell) {
	if a != b {
		u.links = append(u.links, [2]*cell{a, b})
	}
}

// locate notes that the literal ints of a flow lie in the spans.
func (r *reader) locate(f flow, spans []span, node syntax.Node) {
	for _, c := range f {
		base, shift := c.integer()
		n, isInt := wholeOf(base.data)
		for i := 0; i < len(spans) && isInt && base.literal; i++ {
			s := span{spans[i].source, spans[i].first - shift, spans[i].size}
			switch {
			case base.constant == "" && len(base.within) < mostSpans && !slices.Contains(base.within, s):
				base.indexes, base.within = true, append(base.within, s)
			case base.constant != "" && n > s.first && (n >= s.last() && s.size > 0 || base.parent != nil || base.name != ""):
				r.pins = append(r.pins, pin{s.source, fmt.Sprintf("%s uses the index %d", r.place(node), n)})
			}
		}
	}
}

func (r *reader) compare(node *syntax.Compare) {
	operands := r.exprs(node.Operands)
	for i, op := range node.Ops {
		x, y := operands[i], operands[i+1]
		switch op {
		case "in", "not in":
			r.equate(x, y.elements(), node)
		case "==", "!=":
			r.equate(x, y, node)
			r.equateLengths(x, y, node)
			r.equateLengths(y, x, node)
		}
	}
}

func (r *reader) equate(x, y flow, node syntax.Node) {
	isConstant := func(c *cell) bool { return c.constant != "" }
	isCounter := func(c *cell) bool { return c.counter != nil }
	if width := min(x.width(), y.width()); width > 0 {
		for i := range width {
			r.equate(x.part(i, width), y.part(i, width), node)
		}
		return
	}
	if slices.ContainsFunc(x, isConstant) {
		x, y = y, x
	}
	if !slices.ContainsFunc(y, isConstant) || slices.ContainsFunc(x.sources(), isCounter) {
		r.tellsApart(union(x, y))
		r.relate(x, y, node)
		return
	}
	for _, c := range x {
		c.isCode = c.isCode || slices.ContainsFunc(y, func(code *cell) bool { return code.data.Equal(c.data) && !c.data.Number.IsZero() })
	}
}

// equateLengths reads a test such as len(demand) == T.
func (r *reader) equateLengths(lengths, others flow, node syntax.Node) {
	for _, c := range lengths[:min(len(lengths), mostSpans)] {
		if length, _ := c.integer(); length.lengthOf != nil {
			for _, s := range r.count(nil, others, node).elements().spans() {
				r.link(length.lengthOf, s.source)
			}
		}
	}
}
