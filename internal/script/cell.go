package script

import (
	"slices"

	"flare/dataset/snippet"
)

// cell is a value that the reading of a script follows: a literal, a part of one,
// or something that the code computes.
type cell struct {
	// Of a literal.
	literal     bool
	data        snippet.Data
	constant    string // where it is written; "" for a part of a parameter
	parent      *cell
	keys, items []*cell
	run         *span // if its keys, or else its items, are the ints of a range
	isKey       bool

	// Of a computed collection.
	holds, keyed flow
	isDict       bool
	parts        []flow // of a tuple

	// Of a computed number, which is one of these.
	counter  *span
	lengthOf *cell
	base     *cell // it is base + shift
	shift    int
	from     flow // it is arithmetic on these
	scaled   bool // that includes a product

	function *closure

	// What the code does with a literal.
	name     string       // the first that it is bound to
	iterated bool         // a loop or a function such as sum goes through it
	picked   bool         // it has a computed subscript
	measured bool         // its length or its positions are used
	named    map[int]bool // the positions that constant subscripts name
	unpacked bool
	counts   bool   // it ends a range
	sizes    bool   // the end of a range, or an index, is computed from it
	indexes  bool   // it is an index or a key
	within   []span // of which indices it is one
	isCode   bool   // it is tested for being one constant or another

	isIdentity bool // A or an assert tells things apart by it, as by a key
	keyInB     bool // B does
	sizesB     bool // it decides how large B's model is

	shape *Shape
}

// flow is the values that an expression may have. Nothing is known of an empty one.
type flow []*cell

// span is the whole numbers that index something: the positions of a list, or the
// range that a count ends. size is 0 if only the source is known.
type span struct {
	source      *cell
	first, size int
}

func (s span) last() int { return s.first + s.size - 1 }

func newLiteral(data snippet.Data, constant string) *cell {
	c := &cell{literal: true, data: data, constant: constant}
	for _, key := range data.Keys() {
		child := newLiteral(key, constant)
		child.parent, child.isKey = c, true
		c.keys = append(c.keys, child)
	}
	for _, item := range data.Items {
		child := newLiteral(item, constant)
		child.parent = c
		c.items = append(c.items, child)
	}
	members := data.Items
	if c.keys != nil {
		members = data.Keys()
	}
	if first, ok := runOf(members); ok && data.Kind() != snippet.TupleData || ok && len(members) > 2 {
		c.run = &span{c, first, len(members)}
	}
	return c
}

// runOf reports whether the values are the ints from first up, in order.
func runOf(values []snippet.Data) (first int, ok bool) {
	for i, value := range values {
		n, isInt := wholeOf(value)
		if i == 0 {
			first = n
		}
		if !isInt || n != first+i {
			return 0, false
		}
	}
	return first, len(values) > 0
}

func (c *cell) isContainer() bool { return c.literal && c.data.IsList() }

// integer follows a number such as n + 1 back to n.
func (c *cell) integer() (base *cell, shift int) {
	if c.base != nil {
		return c.base, c.shift
	}
	return c, 0
}

// value is what a literal int or a length comes to in the sample.
func (c *cell) value() (int, bool) {
	base, shift := c.integer()
	if base.lengthOf != nil {
		return len(base.lengthOf.items) + shift, true
	}
	n, ok := wholeOf(base.data)
	return n + shift, ok && base.literal
}

// size is the length of a collection, or the value of a count, in the sample.
func (c *cell) size() int {
	if n, ok := wholeOf(c.data); ok {
		return n
	}
	return len(c.items)
}

func union(flows ...flow) flow {
	var all flow
	seen := map[*cell]bool{}
	for _, f := range flows {
		for _, c := range f {
			if !seen[c] {
				all, seen[c] = append(all, c), true
			}
		}
	}
	return all
}

// gather joins what each cell of a flow gives.
func (f flow) gather(of func(c *cell) flow) flow {
	flows := make([]flow, len(f))
	for i, c := range f {
		flows[i] = of(c)
	}
	return union(flows...)
}

func listOf(holds, keyed flow) flow { return flow{{holds: holds, keyed: keyed}} }
func dictOf(keyed, holds flow) flow { return flow{{holds: holds, keyed: keyed, isDict: true}} }
func tupleOf(parts ...flow) flow    { return flow{{parts: parts}} }

// elements is what a loop over the flow takes.
func (f flow) elements() flow {
	return f.gather(func(c *cell) flow {
		c.iterated = true
		switch {
		case c.keys != nil:
			return c.keys
		case c.isDict:
			return c.keyed
		}
		return c.contents()
	})
}

func (c *cell) contents() flow { return union(append([]flow{c.items, c.holds}, c.parts...)...) }

// values is the items of lists and the values of dicts.
func (f flow) values() flow { return f.gather((*cell).contents) }

// positions is the indices that enumerate would give.
func (f flow) positions() flow {
	return f.gather(func(c *cell) flow {
		switch {
		case c.isContainer():
			c.measured = true
			return flow{{counter: &span{c, 0, len(c.items)}}}
		case c.isDict:
			return nil
		}
		return c.keyed
	})
}

// indices is what a subscript of the flow may be.
func (f flow) indices() flow {
	return f.gather(func(c *cell) flow {
		switch {
		case c.keys != nil:
			return c.keys
		case c.isDict:
			return c.keyed
		}
		return flow{c}.positions()
	})
}

// width is the length of the tuples in a flow, or 0 if it has none.
func (f flow) width() int {
	for _, c := range f {
		if c.parts != nil || c.data.Kind() == snippet.TupleData {
			return max(len(c.parts), len(c.items))
		}
	}
	return 0
}

// part is item i of each value, which is unpacked into width names.
func (f flow) part(i, width int) flow {
	return f.gather(func(c *cell) flow {
		switch {
		case len(c.parts) == width:
			return c.parts[i]
		case len(c.items) == width && c.keys == nil:
			c.unpacked = true
			return flow{c.items[i]}
		}
		return c.holds
	})
}

// flattened lists the parts of the flow's tuples, or else the flow itself.
func (f flow) flattened() []flow {
	width := f.width()
	if width == 0 {
		return []flow{f}
	}
	parts := make([]flow, width)
	for i := range parts {
		parts[i] = f.part(i, width)
	}
	return parts
}

// spans lists the ranges of indices that the flow's numbers run through.
func (f flow) spans() []span {
	var spans []span
	for _, c := range f {
		base, shift := c.integer()
		s := base.counter
		if parent := base.parent; parent != nil && base.isKey == (parent.keys != nil) {
			s = parent.run
		}
		if s != nil && !slices.Contains(spans, span{s.source, s.first + shift, s.size}) {
			spans = append(spans, span{s.source, s.first + shift, s.size})
		}
	}
	return spans[:min(len(spans), mostSpans)]
}

// mostSpans keeps the work linear in the rows of a table, which are all alike.
const mostSpans = 16

// sources is the literals and the counters that the flow's numbers are computed from.
func (f flow) sources() flow {
	return f.gather(func(c *cell) flow {
		base, _ := c.integer()
		if base.from == nil {
			return flow{base}
		}
		return base.from
	})
}
