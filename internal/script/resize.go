package script

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/snippet"
)

// A set grows by a copy of one of its members, with every row, key and arc that
// the member has, and shrinks by losing one with all of those. Either keeps most of
// what a sample shows by itself: layers, partitions, and which tables share keys.
// Positions count from the end, since a longer table has its extra rows first.

// removal is the members that go.
type removal struct {
	*survey
	fromEnd map[*Extent]map[int]bool
	gone    map[*Set]map[string]bool
}

// without returns the instance with some positions of an extent taken out.
func (sp *Space) without(v *survey, e *Extent, fromEnd ...int) []snippet.Named {
	r := removal{v, map[*Extent]map[int]bool{e: {}}, map[*Set]map[string]bool{}}
	for _, distance := range fromEnd {
		r.fromEnd[e][distance] = true
	}
	for _, set := range e.sets {
		r.mark(set)
	}
	for _, set := range sp.sets {
		members := v.members[set]
		for i := 0; i < len(members) && set.Parts != nil; i++ {
			if r.takes(set, members[i]) {
				if r.fromEnd[set.Extent] == nil {
					r.fromEnd[set.Extent] = map[int]bool{}
				}
				r.fromEnd[set.Extent][len(members)-1-i] = true
			}
		}
		r.mark(set)
	}
	return sp.rewritten(v.instance, r.rewrite)
}

func (sp *Space) rewritten(in []snippet.Named, rewrite func(*Shape, snippet.Data) snippet.Data) []snippet.Named {
	out := make([]snippet.Named, len(sp.parameters))
	for i, p := range sp.parameters {
		out[i] = snippet.Named{Name: p.Name, Value: rewrite(p.Shape, valueOf(in, p))}
	}
	return out
}

func (r removal) mark(set *Set) {
	r.gone[set] = map[string]bool{}
	members := r.members[set]
	for distance := range r.fromEnd[set.Extent] {
		if distance < len(members) {
			r.gone[set][members[len(members)-1-distance].KeyText()] = true
		}
	}
}

// takes reports whether a tuple goes with one of its parts, or with its reverse.
func (r removal) takes(set *Set, member snippet.Data) bool {
	for i, part := range set.Parts {
		if r.gone[part][set.part(member, i).KeyText()] {
			return true
		}
	}
	return set.graph != nil && set.graph.symmetric && r.gone[set][set.reversed(member).KeyText()]
}

func (set *Set) reversed(member snippet.Data) snippet.Data {
	parts := set.split(member)
	parts[set.ends[0]], parts[set.ends[1]] = parts[set.ends[1]], parts[set.ends[0]]
	return set.joined(parts)
}

// renumbered closes the gaps in numbered sets.
func (r removal) renumbered(set *Set, member snippet.Data) snippet.Data {
	if set.Parts != nil {
		parts := set.split(member)
		for i := range parts {
			parts[i] = r.renumbered(set.Parts[i], parts[i])
		}
		return set.joined(parts)
	}
	if !set.Numbered {
		return member
	}
	n, _ := wholeOf(member)
	result := n
	for distance := range r.fromEnd[set.Extent] {
		if set.First+len(r.members[set])-1-distance < n {
			result--
		}
	}
	return whole(result)
}

func (r removal) rewrite(s *Shape, d snippet.Data) snippet.Data {
	switch {
	case s.Kind == Count:
		n, _ := wholeOf(d)
		return whole(n - len(r.fromEnd[s.Extent]))
	case s.Kind == Member && !isNoMember(d):
		// A cell that refers to a member that goes takes the next that stays.
		members, at := r.members[s.Set], r.places[s.Set][d.KeyText()]
		for i := 1; i < len(members) && r.gone[s.Set][d.KeyText()] && !s.still; i++ {
			d = members[(at+i)%len(members)]
		}
		if r.gone[s.Set][d.KeyText()] {
			return snippet.ListOf() // which no check passes
		}
		return r.renumbered(s.Set, d)
	case s.Kind == Record:
		return rewriteFields(s, d, r.rewrite)
	case s.Kind != Table:
		return d.Clone()
	}
	var out entries
	for i, item := range d.Items {
		switch {
		case s.Set == nil && !r.fromEnd[s.Extent][len(d.Items)-1-i]:
			out.items = append(out.items, r.rewrite(s.Item, item))
		case s.Set != nil && !r.gone[s.Set][s.label(d, i).KeyText()]:
			out.add(s, r.renumbered(s.Set, s.label(d, i)), r.rewrite(s.Item, item))
		}
	}
	return out.table(s)
}

func rewriteFields(s *Shape, d snippet.Data, rewrite func(*Shape, snippet.Data) snippet.Data) snippet.Data {
	d.Items = slices.Clone(d.Items)
	for i, field := range s.Fields {
		d.Items[i] = rewrite(field, d.Items[i])
	}
	return d
}

// entries is a table in the making.
type entries struct{ keys, items []snippet.Data }

func entriesOf(table snippet.Data) entries {
	return entries{slices.Clone(table.Keys()), slices.Clone(table.Items)}
}

// add appends an item, which it keeps, as the entry of a member.
func (e *entries) add(s *Shape, label, item snippet.Data) {
	switch {
	case s.like.Kind() == snippet.DictData:
		e.keys = append(e.keys, label)
	case s.Identity == nil:
		item = label
	case len(s.Identity) == 1:
		item.Items[s.Identity[0]] = label
	default:
		for i, field := range s.Identity {
			item.Items[field] = label.Items[i]
		}
	}
	e.items = append(e.items, item)
}

func (e *entries) drop(i int) {
	e.items = slices.Delete(e.items, i, i+1)
	if e.keys != nil {
		e.keys = slices.Delete(e.keys, i, i+1)
	}
}

func (e *entries) table(s *Shape) snippet.Data {
	if s.like.Kind() == snippet.DictData {
		return snippet.DictOf(e.keys, e.items)
	}
	table := s.like
	table.Items = snippet.ListOf(e.items...).Items
	return table
}

// addition is a new member, and the one that it is a copy of.
type addition struct{ from, to snippet.Data }

// growth is the members that come.
type growth struct {
	*survey
	fromEnd map[*Extent][]int // the rows to copy
	added   map[*Set][]addition
	shared  bool // a ragged table that holds a member also gets its copy
}

// with returns the instance with one more member of an extent, or nil if it finds
// none to add. The numbers are copies, so it may need mending.
func (sp *Space) with(random *rand.Rand, v *survey, e *Extent) []snippet.Named {
	g := growth{v, map[*Extent][]int{}, map[*Set][]addition{}, random.IntN(4) > 0}
	choices := v.sizes[e]
	if e.keeps && choices > 1 {
		choices--
	}
	distance := random.IntN(choices)
	g.fromEnd[e] = []int{distance}
	for _, set := range e.sets {
		members := v.members[set]
		from := members[len(members)-1-distance]
		switch {
		case set.Parts == nil && set.kept[from.KeyText()]:
			return nil // a copy of the depot would be no customer
		case set.Parts == nil:
			g.added[set] = []addition{{from, sp.newMember(v, set)}}
		case !g.addTuple(random, set, from):
			return nil
		}
	}
	for _, set := range sp.sets {
		if set.Parts != nil && set.Extent != e {
			g.followParts(set)
		}
	}
	return sp.rewritten(v.instance, g.rewrite)
}

// newMember continues the sample's numbering or lettering, if it has one.
func (sp *Space) newMember(v *survey, set *Set) snippet.Data {
	if set.Numbered {
		return whole(set.First + len(v.members[set]))
	}
	inUse := func(member snippet.Data) bool {
		return slices.ContainsFunc(sp.sets, func(other *Set) bool { _, ok := v.places[other][member.KeyText()]; return ok })
	}
	if at := slices.IndexFunc(set.sample, func(member snippet.Data) bool { return !inUse(member) }); at >= 0 {
		return set.sample[at]
	}
	last := set.sample[len(set.sample)-1].Text()
	stem := strings.TrimRight(last, "0123456789")
	if stem == last {
		stem, _, _ = strings.Cut(strings.TrimSuffix(set.Name, "s"), "[")
	}
	if strings.Contains(stem, " ") && !strings.HasPrefix(last, stem) {
		stem = "new"
	}
	for i := len(v.members[set]) + 1; ; i++ {
		member := snippet.StringOf(stem + strconv.Itoa(i))
		if step := i - len(set.sample); len(last) == 1 && last[0] >= 'A' && 0 < step && int(last[0]|0x20)+step <= 'z' {
			member = snippet.StringOf(fmt.Sprintf("%c", int(last[0])+step))
		}
		known := slices.ContainsFunc(sp.sets, func(other *Set) bool { return slices.ContainsFunc(other.sample, member.Equal) })
		if !inUse(member) && !known && !sp.taken[member.KeyText()] {
			return member
		}
	}
}

// addTuple draws a member for a subset or a set of tuples.
func (g growth) addTuple(random *rand.Rand, set *Set, from snippet.Data) bool {
	members := g.members[set]
	parts := make([]snippet.Data, len(set.Parts))
	for i, part := range set.Parts {
		parts[i] = pick(random, g.members[part])
		if isEnd := set.graph != nil && slices.Contains(set.ends[:], i); !part.declared && !isEnd {
			parts[i] = set.part(pick(random, members), i)
		}
	}
	member := g.oriented(set, set.joined(parts))
	if _, has := g.places[set][member.KeyText()]; has || set.rigid {
		return false
	}
	g.added[set] = []addition{{from, member}}
	if set.graph != nil && set.graph.symmetric && !set.reversed(member).Equal(member) {
		g.added[set] = append(g.added[set], addition{from, set.reversed(member)})
		g.fromEnd[set.Extent] = slices.Repeat(g.fromEnd[set.Extent], 2)
	}
	return true
}

// position counts a member that is being added as the last.
func (g growth) position(set *Set, member snippet.Data) int {
	if at, ok := g.places[set][member.KeyText()]; ok {
		return at
	}
	return len(g.members[set])
}

// oriented turns an arc the way that all the sample's go, if they do.
func (g growth) oriented(set *Set, member snippet.Data) snippet.Data {
	if set.graph == nil {
		return member
	}
	nodes := set.Parts[set.ends[0]]
	from, to := g.position(nodes, member.Items[set.ends[0]]), g.position(nodes, member.Items[set.ends[1]])
	if set.graph.ascending && from > to || set.graph.descending && from < to {
		return set.reversed(member)
	}
	return member
}

// followParts copies the tuples that hold a copied member.
func (g growth) followParts(set *Set) {
	type copied struct {
		origin int
		member snippet.Data
	}
	members := g.members[set]
	tuples := make([]copied, len(members))
	for i, member := range members {
		tuples[i] = copied{i, member}
	}
	for i, part := range set.Parts {
		for _, a := range g.added[part] {
			for _, t := range slices.Clone(tuples) {
				parts := set.split(t.member)
				if set.Complete && set.NoLoops && slices.Contains(set.ends[:], i) && parts[i].Equal(a.from) {
					// The member and its copy need an arc between them as well.
					between := slices.Clone(parts)
					between[set.ends[0]+set.ends[1]-i] = a.to
					tuples = append(tuples, copied{t.origin, set.joined(between)})
				}
				if parts[i].Equal(a.from) {
					parts[i] = a.to
					tuples = append(tuples, copied{t.origin, set.joined(parts)})
				}
			}
		}
	}
	has := map[string]bool{}
	for _, t := range tuples[len(members):] {
		member := g.oriented(set, t.member)
		if isLoop := set.NoLoops && set.reversed(member).Equal(member); !isLoop && !has[member.KeyText()] {
			has[member.KeyText()] = true
			g.added[set] = append(g.added[set], addition{members[t.origin], member})
			g.fromEnd[set.Extent] = append(g.fromEnd[set.Extent], len(members)-1-t.origin)
		}
	}
}

func (g growth) rewrite(s *Shape, d snippet.Data) snippet.Data {
	switch s.Kind {
	case Count:
		n, _ := wholeOf(d)
		return whole(n + len(g.fromEnd[s.Extent]))
	case Record:
		return rewriteFields(s, d, g.rewrite)
	case Table:
		return g.rewriteTable(s, d)
	default:
		return d.Clone()
	}
}

func (g growth) rewriteTable(s *Shape, d snippet.Data) snippet.Data {
	out := entriesOf(d)
	for i, item := range d.Items {
		out.items[i] = g.rewrite(s.Item, item)
	}
	if s.Set == nil {
		for _, distance := range g.fromEnd[s.Extent] {
			out.items = append(out.items, out.items[max(0, len(d.Items)-1-distance)].Clone())
		}
		return out.table(s)
	}
	places := placesOf(s.labels(d))
	for _, a := range g.added[s.Set] {
		at, has := places[a.from.KeyText()]
		if !has || s.loose && !g.shared {
			continue
		}
		out.add(s, a.to, out.items[at].Clone())
		if rows := s.Item; rows.graph != nil && rows.graph.complete && rows.loose {
			rows.extend(&out.items[at], a.to)
			rows.extend(&out.items[len(out.items)-1], a.from)
		}
	}
	return out.table(s)
}

// extend adds a member to a loose table.
func (s *Shape) extend(table *snippet.Data, member snippet.Data) {
	out, item := entriesOf(*table), s.Item.like
	if len(table.Items) > 0 {
		item = table.Items[0]
	}
	out.add(s, member, item.Clone())
	*table = out.table(s)
}

func pick[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }
