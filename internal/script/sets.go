package script

import (
	"cmp"
	"slices"

	"flare/dataset/snippet"
)

// column is the members that stand in one place: the keys of some dicts, one part
// of their tuples, or the cells that refer to members.
type column struct {
	cells flow
	owner *Shape
	whole bool // its table lists a whole set, and is not ragged
	base  *Set
}

// listing is the tables that list the same members.
type listing struct {
	tables  []*Shape
	members []snippet.Data
	columns []*column
}

// findSets gives each table of members and each Member its Set.
//
// Names that stand in one column are of one base set, and so are two columns that
// share a name. Ints cannot be told apart so, since 0 is in every range. They are
// placed by what the code indexes with them.
func (in *inference) findSets() {
	listings, single := in.findColumns()
	columns := slices.Clone(single)
	for _, l := range listings {
		columns = append(columns, l.columns...)
	}
	in.placeInts(listings, columns)
	in.placeNames(slices.DeleteFunc(columns, func(c *column) bool { return c.base != nil }))
	for _, l := range listings {
		in.declare(l)
	}
	for _, c := range single {
		in.refer(c)
	}
	for _, set := range in.sets {
		set.kept = map[string]bool{}
		for _, member := range set.sample {
			if in.mentioned[member.KeyText()] {
				set.kept[member.KeyText()] = true
			}
		}
	}
}

// findColumns returns the listings, and the columns of Members and of ragged tables.
func (in *inference) findColumns() (listings []*listing, single []*column) {
	homes := map[string][]*Shape{}
	for _, s := range in.shapes {
		for _, c := range s.cells {
			for _, d := range append([]snippet.Data{c.data}, c.data.Keys()...) {
				if text := d.KeyText; d.Kind() == snippet.StringData && !slices.Contains(homes[text()], s) {
					homes[text()] = append(homes[text()], s)
				}
			}
		}
	}
	byMembers := map[string]*listing{}
	for _, s := range in.shapes {
		switch {
		case s.Kind == Member:
			cells := slices.DeleteFunc(slices.Clone(s.cells), func(c *cell) bool { return isNoMember(c.data) })
			single = append(single, &column{cells: cells, owner: s})
		case s.Kind != Table || !in.identify(s, homes):
		case s.isKeyedOnlyByB(homes):
			s.allowRepeats()
		case s.isRagged():
			single = append(single, &column{cells: s.takeLabels()[0], owner: s})
		default:
			members := s.labels(s.like)
			l := byMembers[signature(members)]
			if l == nil {
				l = &listing{members: members}
				byMembers[signature(members)], listings = l, append(listings, l)
			}
			l.add(s)
		}
	}
	return listings, single
}

// isNoMember reports whether a cell says that it refers to none.
func isNoMember(d snippet.Data) bool { return isSpecial(d) || d.Equal(whole(-1)) }

func (l *listing) add(table *Shape) {
	l.tables = append(l.tables, table)
	parts := table.takeLabels()
	for i, cells := range parts {
		if i == len(l.columns) {
			l.columns = append(l.columns, &column{owner: table, whole: len(parts) == 1})
		}
		l.columns[i].cells = append(l.columns[i].cells, cells...)
	}
}

// takeLabels marks the Labels within a table, and returns the cells of each part of them.
func (s *Shape) takeLabels() []flow {
	if s.like.Kind() == snippet.DictData {
		return flow(s.cells).gather(func(c *cell) flow { return c.keys }).flattened()
	}
	if s.Identity == nil {
		s.Item.Kind = Label
		return []flow{s.Item.cells}
	}
	var parts []flow
	for _, field := range s.Identity {
		s.Item.Fields[field].Kind = Label
		parts = append(parts, s.Item.Fields[field].cells)
	}
	return parts
}

// bounds returns the least and the greatest of a column of ints.
func (c *column) bounds() (low, high int, ok bool) {
	for i, cell := range c.cells {
		n, isInt := wholeOf(cell.data)
		if !isInt {
			return 0, 0, false
		}
		if i == 0 {
			low, high = n, n
		}
		low, high = min(low, n), max(high, n)
	}
	return low, high, len(c.cells) > 0
}

func (in *inference) numbered(first, size int) *Set {
	for _, set := range in.sets {
		if set.Numbered && set.First == first && len(set.sample) == size {
			return set
		}
	}
	set := &Set{Numbered: true, First: first, sample: numbersFrom(first, size), declared: true}
	in.sets = append(in.sets, set)
	return set
}

func numbersFrom(first, size int) []snippet.Data {
	members := make([]snippet.Data, size)
	for i := range members {
		members[i] = whole(first + i)
	}
	return members
}

// mostMembers bounds a numbered set, whose size a script may state in one literal.
const mostMembers = 100_000

func (in *inference) placeInts(listings []*listing, columns []*column) {
	for _, l := range listings {
		low, high, isInts := l.columns[0].bounds()
		if l.columns[0].whole && isInts && high-low+1 == len(l.members) {
			l.columns[0].base = in.numbered(low, len(l.members))
		}
		// The two ends of an edge are in one set, though neither has all of it.
		if len(l.columns) == 2 && isInts && graphName.MatchString(l.tables[0].name) && l.columns[0].evidence() == nil {
			ends := &column{cells: slices.Concat(l.columns[0].cells, l.columns[1].cells), owner: l.tables[0]}
			in.placeByUse(ends)
			l.columns[0].base, l.columns[1].base = ends.base, ends.base
		}
	}
	for _, c := range columns {
		if c.base == nil {
			in.placeByUse(c)
		}
	}
}

// evidence lists the ranges that the code uses the column's ints in, and that hold them.
func (c *column) evidence() []span {
	low, high, _ := c.bounds()
	var spans []span
	for _, cell := range c.cells {
		for _, s := range cell.within {
			own := s.source == cell.parent
			if !own && s.first <= low && high <= s.last() && s.size <= mostMembers && !slices.Contains(spans, s) {
				spans = append(spans, s)
			}
		}
	}
	return spans
}

// placeByUse finds the range of a column of ints: one that the code uses it in, or
// else one that ends just where it does.
func (in *inference) placeByUse(c *column) {
	low, high, isInts := c.bounds()
	if !isInts {
		return
	}
	spans := c.evidence()
	for i := 0; i < len(in.shapes) && spans == nil && high < mostMembers; i++ {
		s := in.shapes[i]
		size, sized := s.sampleSize()
		around := s == c.owner || s == c.owner.outer
		switch {
		case !sized || around || s.Kind == Table && s.Identity != nil || s.like.Kind() == snippet.DictData && s.cells[0].run == nil:
		case s.cells[0].run != nil && s.cells[0].run.last() == high && s.cells[0].run.first <= low && s.isListing():
			spans = []span{*s.cells[0].run}
		case low >= 0 && high == size-1 && !s.isListing():
			spans = []span{{s.cells[0], 0, size}}
		case low >= 1 && high == size && s.Kind == Count:
			spans = []span{{s.cells[0], 1, size}}
		}
	}
	if spans == nil {
		return
	}
	least := slices.MinFunc(spans, func(a, b span) int { return cmp.Compare(a.size, b.size) })
	c.base = in.numbered(least.first, least.size)
	for _, s := range spans {
		in.sizes.setLinks = append(in.sizes.setLinks, setLink{c.base, s.source})
	}
}

func (s *Shape) isListing() bool {
	return s.Kind == Table && (s.like.Kind() == snippet.DictData || s.Item.Kind == Label)
}

// sampleSize is the length of a table that is not ragged, or the value of a count.
func (s *Shape) sampleSize() (int, bool) {
	if s.Kind == Count {
		return wholeOf(s.like)
	}
	return len(s.like.Items), s.Kind == Table && !s.isRagged()
}

// placeNames gives one base set to the columns that share a member. The columns are
// those of names, and those of ints that are in no known range.
func (in *inference) placeNames(columns []*column) {
	var groups classes[string]
	for _, c := range columns {
		for _, cell := range c.cells {
			groups.join(c.cells[0].data.KeyText(), cell.data.KeyText())
		}
	}
	bases, seen := map[string]*Set{}, map[string]bool{}
	// A table that lists members gives them their order, the longest first.
	slices.SortStableFunc(columns, func(a, b *column) int { return cmp.Compare(b.listed(), a.listed()) })
	for _, c := range columns {
		for _, cell := range c.cells {
			text := cell.data.KeyText()
			if bases[groups.find(text)] == nil {
				bases[groups.find(text)] = &Set{}
				in.sets = append(in.sets, bases[groups.find(text)])
			}
			c.base = bases[groups.find(text)]
			if !seen[text] {
				c.base.sample, seen[text] = append(c.base.sample, cell.data), true
			}
		}
	}
}

func (c *column) listed() int {
	if c.whole {
		return len(c.owner.like.Items)
	}
	return 0
}

func (in *inference) declare(l *listing) {
	set := l.columns[0].base
	if !l.columns[0].whole || len(l.members) < len(set.sample) {
		set = &Set{sample: l.members}
		for _, c := range l.columns {
			set.Parts = append(set.Parts, c.base)
		}
		if len(set.Parts) == 1 {
			set.Parts[0].subsets++
		}
		in.sets = append(in.sets, set)
	}
	// A plain list names the set better than a dict that it keys.
	plain := slices.IndexFunc(l.tables, func(s *Shape) bool { return s.like.Kind() != snippet.DictData })
	set.declared, set.Name = true, l.tables[max(plain, 0)].name
	for _, table := range l.tables {
		table.Set = set
	}
}

// refer settles a Member or a ragged table, once the listings are declared.
func (in *inference) refer(c *column) {
	s := c.owner
	s.Set = c.base
	if s.Kind == Table {
		s.loose, s.still = true, s.twin != nil
		return
	}
	used := c.base != nil && (c.base.declared || slices.ContainsFunc(in.sets, func(set *Set) bool { return slices.Contains(set.Parts, c.base) }))
	n, isInt := wholeOf(s.like)
	scalars := 0
	for _, other := range in.shapes {
		if other.outer == nil && flow(other.cells).some(func(c *cell) bool { return c.indexes }) && other.Kind != Count {
			scalars++
		}
	}
	switch {
	case !used && (c.base == nil || isInt):
		s.Kind, s.Set, s.still = Choice, nil, true
	case !used: // a kind, such as "gas" or "coal", unless each row has its own
		s.Kind, s.Set, s.still = Choice, nil, !s.repeats && snippet.AreKeys(dataOf(s.cells))
	case s.outer != nil:
		s.still = s.isEndOfArc()
	case c.base.Numbered && n == c.base.First:
		s.Kind, s.Set = Choice, nil
		in.sizes.keepFirst = append(in.sizes.keepFirst, c.base)
	case c.base.Numbered && n == c.base.First+len(c.base.sample)-1:
		s.Kind, s.Set = Count, nil
		in.sizes.setLinks = append(in.sizes.setLinks, setLink{c.base, s.cells[0]})
		in.sizes.keepLast = append(in.sizes.keepLast, c.base)
	case scalars > 1 || !c.base.Numbered: // a source and a sink must not meet
		s.Kind, s.Set = Choice, nil
		in.sizes.setPins = append(in.sizes.setPins, setPin{c.base, s.name + " is one of its members"})
	}
}

// isEndOfArc reports whether a Member is one of several in a record that repeats, as
// in a list with parallel arcs. Changing one end alone might make a loop.
func (s *Shape) isEndOfArc() bool {
	record := s.cells[0].parent.shape
	return record.Kind == Record && slices.ContainsFunc(record.Fields, func(other *Shape) bool {
		return other != s && other.Kind == Member && other.like.Kind() == s.like.Kind()
	})
}

// classes is a partition, in which each value starts alone.
type classes[T comparable] struct{ parent map[T]T }

func (c *classes[T]) find(x T) T {
	root := x
	for up, ok := c.parent[root]; ok; up, ok = c.parent[root] {
		root = up
	}
	for x != root {
		x, c.parent[x] = c.parent[x], root
	}
	return root
}

func (c *classes[T]) join(x, y T) {
	if c.parent == nil {
		c.parent = map[T]T{}
	}
	if x, y = c.find(x), c.find(y); x != y {
		c.parent[y] = x
	}
}

// relate works out what the sample shows of each set of tuples and each subset.
func (in *inference) relate(sample *survey) {
	for _, set := range in.sets {
		if set.Parts == nil {
			continue
		}
		set.findGraph(sample, in.isIterated(set))
		for i, part := range set.Parts {
			used := map[string]bool{}
			for _, member := range set.sample {
				used[set.part(member, i).KeyText()] = true
			}
			once := len(set.Parts) > 1 && len(used) == len(set.sample) && len(used) == len(part.sample) && len(used) > 2
			layered := part.subsets > 1 || part.subsets == 1 && (len(set.Parts) > 1 || !part.declared || in.hasTuplesOf(part))
			set.rigid = set.rigid || set.Complete || once || layered
		}
		for _, outer := range in.sets {
			if from := set.projection(outer); from >= 0 && !outer.Complete {
				set.within = append(set.within, projection{outer, from})
				set.rigid, outer.rigid = true, true
			}
		}
	}
}

func (in *inference) isIterated(set *Set) bool {
	return slices.ContainsFunc(in.shapes, func(s *Shape) bool { return s.Kind == Table && s.Set == set && s.cells[0].iterated })
}

func (in *inference) hasTuplesOf(base *Set) bool {
	return slices.ContainsFunc(in.sets, func(set *Set) bool { return len(set.Parts) > 1 && slices.Contains(set.Parts, base) })
}

// part returns part i of a member of a set with Parts.
func (set *Set) part(member snippet.Data, i int) snippet.Data {
	if len(set.Parts) == 1 {
		return member
	}
	return member.Items[i]
}

func (set *Set) joined(parts []snippet.Data) snippet.Data {
	if len(parts) == 1 {
		return parts[0]
	}
	return snippet.TupleOf(parts...)
}

func (set *Set) split(member snippet.Data) []snippet.Data {
	if len(set.Parts) == 1 {
		return []snippet.Data{member}
	}
	return slices.Clone(member.Items)
}

// projection says that the parts of each tuple, from some place on, are a member of a set.
type projection struct {
	outer *Set
	from  int
}

func (p projection) holds(members []snippet.Data, places map[string]int) bool {
	return all(members, func(member snippet.Data) bool {
		_, ok := places[snippet.TupleOf(member.Items[p.from:p.from+len(p.outer.Parts)]...).KeyText()]
		return ok
	})
}

// projection finds where the set's tuples hold those of another, as (good, from, to)
// holds an arc. It returns -1 if they do not.
func (set *Set) projection(outer *Set) int {
	width := len(outer.Parts)
	for from := 0; width > 1 && outer != set && from+width <= len(set.Parts); from++ {
		if slices.Equal(set.Parts[from:from+width], outer.Parts) && (projection{outer, from}).holds(set.sample, placesOf(outer.sample)) {
			return from
		}
	}
	return -1
}

func (set *Set) findGraph(sample *survey, iterated bool) {
	for i := 0; i < len(set.Parts) && set.graph == nil; i++ {
		if next := slices.Index(set.Parts[i+1:], set.Parts[i]); next >= 0 {
			set.ends = [2]int{i, i + 1 + next}
			set.graph = inferGraph(sample.arcsOf(set), sample.network(set.Parts[i]))
			set.NoLoops, set.Ascending = set.graph.noLoops, set.graph.ascending
		}
	}
	// Three arcs between three nodes are too few to show that every pair has one.
	few := set.Ascending && iterated && len(set.sample) <= 3
	set.Complete = len(set.Parts) > 1 && !few && len(set.sample) == sample.possible(set)
	if set.graph != nil && !set.Complete && !set.Parts[set.ends[0]].Numbered {
		set.Ascending, set.graph.ascending, set.graph.descending = false, false, false
	}
}
