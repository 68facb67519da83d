package script

import (
	"maps"
	"slices"

	"flare/dataset/snippet"
)

// readRewrite reads B, after A. It is A that says which instances there are: a size
// that only B spells out, or a weight that only B takes for an index, is the very
// mistake to look for. So what B does with a parameter is forgotten, unless A never
// reads that parameter, as with a list of names that only B goes by.
func (u *usage) readRewrite(b, a *Script, parameters map[string]*cell) {
	readByA, asInA := readNames(a.Tree), map[*cell]cell{}
	for name, parameter := range parameters {
		parameter.walk(func(c *cell) {
			if readByA[name] {
				asInA[c] = *c
				c.named = maps.Clone(c.named)
			} else {
				c.isIdentity = true
			}
		})
	}
	own := &usage{mentioned: map[string]bool{}, taken: u.taken, numbers: u.numbers, inRewrite: true}
	own.read(b, a, parameters)
	u.numbers = own.numbers
	for _, link := range own.links {
		_, firstInA := asInA[link[0]]
		_, secondInA := asInA[link[1]]
		if (!firstInA || !secondInA) && link[0].constant == "" && link[1].constant == "" && link[0].size() == link[1].size() {
			u.links = append(u.links, link)
		}
	}
	for c, kept := range asInA {
		kept.isIdentity, kept.keyInB, kept.sizesB = c.isIdentity, c.keyInB, c.sizes
		*c = kept
	}
}

// walk visits a literal and all its parts.
func (c *cell) walk(visit func(*cell)) {
	visit(c)
	for _, part := range slices.Concat(c.keys, c.items) {
		part.walk(visit)
	}
}

// tellsApart notes that the code takes equal values of a flow for one thing.
func (r *reader) tellsApart(f flow) {
	byB := r.inRewrite && !r.inAssert
	seen := map[*cell]bool{}
	var mark func(flow)
	mark = func(f flow) {
		for _, c := range f {
			if !seen[c] {
				seen[c] = true
				c.keyInB, c.isIdentity = c.keyInB || byB, c.isIdentity || !byB
				mark(c.contents())
			}
		}
	}
	mark(f)
}

// namesBy notes that A names variables or rows by the values of a flow.
func (r *reader) namesBy(f flow) {
	if !r.inRewrite && !r.solved {
		r.tellsApart(f.sources())
	}
}

// identities lists the shapes whose values tell a table's entries apart.
func (s *Shape) identities() []*Shape {
	if s.Identity == nil {
		return []*Shape{s.Item}
	}
	var fields []*Shape
	for _, i := range s.Identity {
		fields = append(fields, s.Item.Fields[i])
	}
	return fields
}

// isKeyedOnlyByB reports whether B needs the entries of a list to be distinct,
// while neither A nor another table of the sample goes by them.
func (s *Shape) isKeyedOnlyByB(homes map[string][]*Shape) bool {
	if kind := s.like.Kind(); kind == snippet.DictData || kind == snippet.SetData {
		return false
	}
	own := s.identities()
	cells := flow{}
	for _, field := range own {
		cells = append(cells, field.cells...)
	}
	return cells.some(func(c *cell) bool { return c.keyInB }) && !cells.some(func(c *cell) bool {
		return c.isIdentity || !all(homes[c.data.KeyText()], func(home *Shape) bool { return slices.Contains(own, home) })
	})
}

// allowRepeats makes a plain table of one whose entries are distinct in the sample.
func (s *Shape) allowRepeats() {
	for _, field := range s.identities() {
		field.repeats = true
	}
	s.Identity = nil
}
