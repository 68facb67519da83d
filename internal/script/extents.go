package script

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"flare/dataset/snippet"
)

// sized is a table, a count or a set: one of the two fields is nil.
type sized struct {
	shape *Shape
	set   *Set
}

// sizeClasses gathers which sizes go together.
type sizeClasses struct {
	classes[sized]
	all []sized

	setLinks            []setLink
	setPins             []setPin
	keepFirst, keepLast []*Set
}

type setLink struct {
	set    *Set
	source *cell
}

type setPin struct {
	set *Set
	why string
}

func (s sized) size() int {
	if s.set != nil {
		return len(s.set.sample)
	}
	size, _ := s.shape.sampleSize()
	return size
}

// isPositional reports whether only its size ties it to others.
func (s sized) isPositional() bool {
	if s.set != nil {
		return s.set.Numbered
	}
	return s.shape.Set == nil
}

// findCounts takes a whole number for a count if it equals a length, and is named or
// used like one.
func (in *inference) findCounts() {
	for _, s := range in.shapes {
		n, isInt := wholeOf(s.like)
		if s.Kind != Number || s.outer != nil || !isInt || !s.cells[0].sizes && !countName.MatchString(s.shortName()) {
			continue
		}
		if slices.ContainsFunc(in.shapes, func(table *Shape) bool { return table.Kind == Table && !table.isRagged() && len(table.like.Items) == n }) {
			s.Kind = Count
		}
	}
}

func (in *inference) findExtents() {
	sizes := &in.sizes
	for _, s := range in.shapes {
		if _, ok := s.sampleSize(); ok {
			sizes.all = append(sizes.all, sized{shape: s})
			if s.Set != nil {
				sizes.join(sized{shape: s}, sized{set: s.Set})
			}
		}
	}
	in.sets = slices.DeleteFunc(in.sets, func(set *Set) bool {
		// Such a set held only the kinds that a Choice now has.
		return !set.declared && !in.hasTuplesOf(set) && set.subsets == 0 && !slices.ContainsFunc(in.shapes, func(s *Shape) bool { return s.Set == set })
	})
	for _, set := range in.sets {
		sizes.all = append(sizes.all, sized{set: set})
	}
	in.joinByUse()
	in.joinByLength()
	in.joinNamesByLength()
	byClass := map[sized]*Extent{}
	for _, s := range sizes.all {
		e := byClass[sizes.find(s)]
		if e == nil {
			e = &Extent{Sample: s.size(), Least: 1}
			byClass[sizes.find(s)], in.extents = e, append(in.extents, e)
		}
		e.lastly = e.lastly || e.Sample != s.size()
		e.Sample = min(e.Sample, s.size())
	}
	for _, s := range sizes.all {
		byClass[sizes.find(s)].add(s)
	}
	for _, set := range in.sets {
		if set.Name == "" {
			set.Name = in.nameOf(set)
		}
		if set.Extent.Name == "" {
			set.Extent.Name, set.Extent.shown = set.Name, set.Offset
		}
	}
	in.pinExtents()
}

func (e *Extent) add(s sized) {
	offset := s.size() - e.Sample
	if s.set != nil {
		s.set.Extent, s.set.Offset, e.sets = e, offset, append(e.sets, s.set)
		return
	}
	s.shape.Extent, s.shape.Offset = e, offset
	name := s.shape.name
	if s.shape.Set != nil {
		name = s.shape.Set.Name
	}
	if isCount := s.shape.Kind == Count; e.Name == "" || isCount && !e.counted && s.shape.cells[0].counts {
		e.Name, e.counted, e.shown = name, isCount, offset
	}
}

// nameOf names a set that no table lists.
func (in *inference) nameOf(set *Set) string {
	if set.Numbered {
		end := strconv.Itoa(set.First + len(set.sample)) // only constants state it
		if set.Extent.Name != "" {
			end = set.Extent.length(set.Offset + set.First)
		}
		if set.First == 0 {
			return "range(" + end + ")"
		}
		return fmt.Sprintf("range(%d, %s)", set.First, end)
	}
	for _, s := range in.shapes {
		if s.Set == set || s.Set != nil && slices.Contains(s.Set.Parts, set) {
			if s.Set != set && len(s.Set.Parts) > 1 && s.Set.Parts[0] != s.Set.Parts[1] {
				return fmt.Sprintf("part %d of %s", 1+slices.Index(s.Set.Parts, set), s.name)
			}
			return "members of " + s.name
		}
	}
	return "its members"
}

// sizedOf returns what a cell's size is the size of. Else it says why the size is
// fixed, unless it is free, as that of a ragged table is.
func sizedOf(c *cell) (s sized, fixed string, ok bool) {
	switch {
	case c.constant != "":
		return sized{}, c.constant + " has a constant of that size", false
	case c.shape == nil:
		return sized{}, "", false
	case c.shape.Kind == Record || c.shape.Kind == Choice && c.shape.outer == nil:
		return sized{}, "it goes with " + c.shape.name, false
	}
	_, ok = c.shape.sampleSize()
	return sized{shape: c.shape}, "", ok
}

func (in *inference) joinByUse() {
	for _, link := range in.links {
		a, fixedA, okA := sizedOf(link[0])
		b, fixedB, okB := sizedOf(link[1])
		switch {
		case okA && okB:
			in.sizes.join(a, b)
		case okA && fixedB != "":
			in.pins = append(in.pins, pin{link[0], fixedB})
		case okB && fixedA != "":
			in.pins = append(in.pins, pin{link[1], fixedA})
		}
	}
	for _, link := range in.sizes.setLinks {
		if s, fixed, ok := sizedOf(link.source); ok {
			in.sizes.join(sized{set: link.set}, s)
		} else {
			in.sizes.setPins = append(in.sizes.setPins, setPin{link.set, cmp.Or(fixed, "its indices are computed")})
		}
	}
}

// joinByLength keeps lists and counts of one length so. A set of names joins them
// if the code may go by its positions.
func (in *inference) joinByLength() {
	first := map[int]sized{}
	open := map[int]bool{} // sizes of a count, or of a list whose use is not known
	for _, s := range in.sizes.all {
		if !s.isPositional() {
			continue
		}
		if _, ok := first[s.size()]; !ok {
			first[s.size()] = s
		}
		in.sizes.join(first[s.size()], s)
		if s.shape != nil && (s.shape.Kind == Count || !flow(s.shape.cells).some(func(c *cell) bool { return c.picked || c.iterated })) {
			open[s.size()] = true
		}
	}
	for _, set := range in.sets {
		size := len(set.sample)
		other, ok := first[size]
		asLongAsPart := slices.ContainsFunc(in.sets, func(base *Set) bool { return base.Parts == nil && len(base.sample) == size })
		byPosition := slices.ContainsFunc(in.shapes, func(s *Shape) bool { return s.Kind == Table && s.Set == set && s.cells[0].measured })
		if ok && (open[size] || byPosition) && (set.Parts == nil || !asLongAsPart) {
			in.sizes.join(other, sized{set: set})
		}
	}
}

// joinNamesByLength keeps two lists of names of one length so, as an assignment
// needs of its workers and its tasks. One whose members are all named in the code
// cannot change, and does not hold the others back.
func (in *inference) joinNamesByLength() {
	first := map[int]*Set{}
	for _, set := range in.sets {
		size := len(set.sample)
		if set.Parts != nil || !set.declared || set.sample[0].Kind() != snippet.StringData || len(set.kept) == size {
			continue
		}
		if first[size] == nil {
			first[size] = set
		}
		in.sizes.join(sized{set: first[size]}, sized{set: set})
	}
}

func (e *Extent) pin(why string) { e.Pinned = cmp.Or(e.Pinned, why) }

func (in *inference) pinExtents() {
	for _, p := range in.pins {
		if s, _, ok := sizedOf(p.cell); ok {
			s.shape.Extent.pin(p.why)
		}
	}
	for _, p := range in.sizes.setPins {
		p.set.Extent.pin(p.why)
	}
	for _, set := range in.sizes.keepFirst {
		set.Extent.keeps = true
	}
	for _, set := range in.sizes.keepLast {
		set.Extent.lastly, set.Extent.Least = true, min(set.Extent.Sample, max(1, 2-set.Offset))
	}
	for _, s := range in.sizes.all {
		byPosition := s.isPositional() || s.shape != nil && s.shape.cells[0].measured
		for _, fixed := range in.fixed {
			if byPosition && fixed.size == s.size() {
				s.extent().pin(fixed.why)
			}
		}
	}
	for _, s := range in.shapes {
		if s.Kind == Table && s.Extent == nil && s.outer.Extent != nil && s.isTriangle() {
			s.outer.Extent.pin("the rows of " + s.outer.name + " form a triangle")
		}
	}
	for _, set := range in.sets {
		in.pinSet(set)
	}
	for _, set := range in.sets {
		for i := 0; i < len(set.Parts) && set.Extent.Pinned != ""; i++ {
			set.Parts[i].Extent.pin(set.Name + " stays as it is")
		}
	}
}

func (s sized) extent() *Extent {
	if s.set != nil {
		return s.set.Extent
	}
	return s.shape.Extent
}

// isTriangle reports whether each row of a ragged table is one longer than the one
// before, or each is one shorter.
func (s *Shape) isTriangle() bool {
	step := len(s.cells[1].items) - len(s.cells[0].items)
	for i, c := range s.cells {
		if len(c.items) != len(s.cells[0].items)+i*step {
			return false
		}
	}
	return !s.loose && len(s.cells) > 2 && step*step == 1
}

func (in *inference) pinSet(set *Set) {
	e := set.Extent
	_, isInts := wholeOf(set.sample[0])
	switch {
	case len(set.kept) == len(set.sample):
		e.pin("the code names each of its members")
	case set.Parts != nil && len(e.sets) > 1:
		e.pin("its length goes with that of another set")
	case isInts && !set.Numbered && set.Parts == nil:
		e.pin("its members are numbers that may mean more than a name")
		// They may also be positions in a list, in a way that the code does not show.
		for _, s := range in.sizes.all {
			inside := all(set.sample, func(d snippet.Data) bool { n, _ := wholeOf(d); return 0 <= n && n <= s.size() })
			if s.isPositional() && inside {
				s.extent().pin("the ints in " + set.Name + " may be its positions")
			}
		}
	case set.Numbered:
		e.lastly = e.lastly || set.First != e.sets[0].First
	}
}
