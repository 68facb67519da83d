package script

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"flare/dataset/snippet"
)

// inference works out the shapes of the parameters, in five steps: which
// collections are records and which are tables; which tables list the members of a
// set; the sets; the sizes that go together; and what the numbers show.
type inference struct {
	*usage
	shapes  []*Shape // each before those within it
	sets    []*Set
	extents []*Extent
	sizes   sizeClasses
}

var (
	countName     = regexp.MustCompile(`^([nmkNMTK]|(n|num|nb|nr|N|NUM)_?[A-Z_]\w*|num\w+|\w+_(count|num|size))$`)
	toleranceName = regexp.MustCompile(`(?i)^(eps|epsilon|tol|tolerance)$`)
	graphName     = regexp.MustCompile(`(?i)edges|arcs|links|conflicts|preced`)
)

// shapeOf finds the one shape of the values that stand in one place of the sample.
func (in *inference) shapeOf(cells flow, name string, outer *Shape) *Shape {
	s := &Shape{name: name, like: cells[0].data, outer: outer, cells: cells}
	in.shapes = append(in.shapes, s)
	for _, c := range cells {
		c.shape = s
	}
	switch {
	case !s.like.IsList():
		in.leaf(s)
	case !all(cells, func(c *cell) bool { return c.data.Kind() == s.like.Kind() }) || cells.values() == nil || !hasPlainKeys(cells):
		in.choice(s)
	case in.isRecord(s):
		s.Kind = Record
		for i := range s.like.Items {
			field := fmt.Sprint(i)
			if keys := s.like.Keys(); keys != nil {
				field = keys[i].Python()
			}
			s.Fields = append(s.Fields, in.shapeOf(cells.gather(func(c *cell) flow { return flow{c.items[i]} }), name+"["+field+"]", outer))
		}
		if outer == nil && s.like.Kind() != snippet.DictData {
			in.fix(len(s.Fields), "the code takes "+name+" apart")
		}
	default:
		s.Kind = Table
		s.Item = in.shapeOf(cells.values(), name+"[…]", s)
	}
	return s
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

func (f flow) some(holds func(*cell) bool) bool { return slices.ContainsFunc(f, holds) }

// choice keeps a shape to the values of the sample, and with it all that they name.
func (in *inference) choice(s *Shape) {
	s.Kind, s.still = Choice, true
	for _, c := range s.cells {
		in.spelledOut(c.data, s.name)
	}
}

// hasPlainKeys reports whether the keys of dicts are all names, all ints, or all
// tuples of one length with names or ints in each place.
func hasPlainKeys(cells flow) bool {
	keys := cells.gather(func(c *cell) flow { return c.keys })
	pattern := func(key snippet.Data) string {
		parts := key.Items
		if !key.IsList() {
			parts = []snippet.Data{key}
		}
		text := fmt.Sprint(key.Kind())
		for _, part := range parts {
			if _, isInt := wholeOf(part); !isInt && part.Kind() != snippet.StringData || key.IsList() && len(parts) < 2 {
				return ""
			}
			text += fmt.Sprint(part.Kind())
		}
		return text
	}
	if keys == nil {
		return true
	}
	first := pattern(keys[0].data)
	if keys[0].data.IsList() && !haveSameKeys(cells) || len(keys[0].data.Items) == 0 && keys[0].data.IsList() {
		return false
	}
	return first != "" && all(keys, func(key *cell) bool { return pattern(key.data) == first })
}

func haveSameKeys(cells flow) bool {
	first := signature(cells[0].data.Keys())
	return all(cells[1:], func(c *cell) bool { return signature(c.data.Keys()) == first })
}

// signature is the same for the same members, in any order.
func signature(members []snippet.Data) string {
	texts := make([]string, len(members))
	for i, member := range members {
		texts[i] = member.KeyText()
	}
	slices.Sort(texts)
	return strings.Join(texts, "\n")
}

func (in *inference) isRecord(s *Shape) bool {
	cells, kind := flow(s.cells), s.like.Kind()
	alike := all(cells, func(c *cell) bool {
		return len(c.items) == len(s.like.Items) && slices.EqualFunc(c.data.Keys(), s.like.Keys(), snippet.Data.Equal)
	})
	mixed := func(c *cell) bool {
		has := func(kinds ...snippet.DataKind) bool {
			return slices.ContainsFunc(c.data.Items, func(item snippet.Data) bool { return slices.Contains(kinds, item.Kind()) })
		}
		numbers, names := has(snippet.NumberData, snippet.FloatData), has(snippet.StringData)
		return numbers && names || (numbers || names) && slices.ContainsFunc(c.data.Items, snippet.Data.IsList)
	}
	picked := cells.some(func(c *cell) bool { return c.picked })
	switch {
	case !alike || kind == snippet.SetData:
		return false
	case cells.some(func(c *cell) bool { return c.unpacked }):
		return true
	case kind == snippet.DictData:
		named := all(s.like.Keys(), func(key snippet.Data) bool { return key.Kind() == snippet.StringData && in.mentioned[key.KeyText()] })
		used := picked || cells.some(func(c *cell) bool { return c.iterated })
		return !used && (named || cells.some(mixed) || cells.some(func(c *cell) bool { return c.named != nil }))
	case s.outer == nil:
		return !picked && cells.some(mixed) && !cells[0].iterated
	case len(s.like.Items) == 2 && graphName.MatchString(s.name):
		return true
	}
	return cells.some(mixed) || !picked && (kind == snippet.TupleData || cells.some(func(c *cell) bool { return c.named != nil }))
}

// isSpecial reports whether a value stands for "none" or "no limit".
func isSpecial(d snippet.Data) bool {
	return d.Kind() == snippet.NoneData || d.Kind() == snippet.InfinityData || isHuge(d)
}

func (in *inference) leaf(s *Shape) {
	plain := slices.DeleteFunc(slices.Clone(flow(s.cells)), func(c *cell) bool { return isSpecial(c.data) })
	are := func(holds func(snippet.Data) bool) bool {
		return len(plain) > 0 && all(plain, func(c *cell) bool { return holds(c.data) })
	}
	isInt := func(d snippet.Data) bool { _, ok := wholeOf(d); return ok }
	isTruth := func(d snippet.Data) bool { return d.Kind() == snippet.BoolData }
	isTolerance := func(d snippet.Data) bool {
		return !d.Number.IsZero() && d.Number.Abs().Float64() <= 1e-4 || toleranceName.MatchString(s.name)
	}
	endOfEdge := graphName.MatchString(s.name) && s.outer != nil && among(strings.TrimPrefix(s.name, s.outer.name), "[…][0] […][1]")
	switch {
	case s.outer != nil && are(func(d snippet.Data) bool { return d.Kind() == snippet.StringData }):
		s.Kind = Member
	case are(isInt) && s.outer == nil && plain[0].counts && plain[0].data.Number.Sign() > 0:
		s.Kind = Count
	case are(isInt) && plain.some(func(c *cell) bool { return c.indexes }), are(isInt) && endOfEdge:
		s.Kind = Member
	case are(isInt) && plain.some(func(c *cell) bool { return c.isCode }) && !are(isZeroOrOne):
		s.Kind = Choice
	case s.outer == nil && are(isTolerance):
		s.Kind = Choice
	case are(isQuantity), are(isTruth) && s.outer != nil:
		s.Kind = Number
	default:
		in.choice(s)
	}
}

func isZeroOrOne(d snippet.Data) bool { return d.Equal(whole(0)) || d.Equal(whole(1)) }

// identify decides whether the entries of a table are members of a set, and by
// which of their fields. It reports whether they are.
func (in *inference) identify(s *Shape, homes map[string][]*Shape) bool {
	switch {
	case s.like.Kind() == snippet.DictData:
		return true
	case len(s.cells) > 1 && (!s.isRagged() || s.twin != nil):
		return false
	case s.Item.Kind == Member:
		_, isRun := runOf(s.like.Items)
		isName := s.Item.cells[0].data.Kind() == snippet.StringData
		return s.hasDistinctLabels() && (isName || isRun || s.cells[0].indexes || !flow(s.cells).some(func(c *cell) bool { return c.picked }))
	case s.Item.Kind != Record:
		return false
	}
	var fields []int
	for i, field := range s.Item.Fields {
		if field.Kind == Member {
			fields = append(fields, i)
		}
	}
	if fields == nil {
		return false
	}
	s.Identity = fields[:1]
	if s.hasDistinctLabels() && (len(fields) == 1 && s.isRagged() || !s.isRagged() && namesRows(s.Item, fields, homes)) {
		return true
	}
	s.Identity = fields
	if len(fields) > 1 && !s.isRagged() && s.hasDistinctLabels() {
		return true
	}
	s.Identity = nil
	return false
}

// namesRows reports whether the first of a record's fields of members is its own
// name, as in (job, machine, hours), and not one end of an arc.
func namesRows(record *Shape, fields []int, homes map[string][]*Shape) bool {
	first := record.Fields[fields[0]]
	if first.like.Kind() != snippet.StringData {
		_, isRun := runOf(dataOf(first.cells))
		return isRun && len(fields) == 1
	}
	own := placesOf(dataOf(first.cells))
	elsewhere := func(field *Shape) bool {
		return flow(field.cells).some(func(c *cell) bool {
			return slices.ContainsFunc(homes[c.data.KeyText()], func(home *Shape) bool { return !slices.Contains(record.Fields, home) })
		})
	}
	for _, i := range fields[1:] {
		other := record.Fields[i]
		shared := flow(other.cells).some(func(c *cell) bool { _, ok := own[c.data.KeyText()]; return ok })
		within := all(other.cells, func(c *cell) bool { _, ok := own[c.data.KeyText()]; return ok || isSpecial(c.data) })
		if shared && !within || !shared && elsewhere(first) && elsewhere(other) {
			return false
		}
	}
	return true
}

func dataOf(cells []*cell) []snippet.Data {
	values := make([]snippet.Data, len(cells))
	for i, c := range cells {
		values[i] = c.data
	}
	return values
}

// isRagged reports whether the sample's tables in one place differ in length or keys.
func (s *Shape) isRagged() bool {
	return !all(s.cells, func(c *cell) bool { return len(c.items) == len(s.like.Items) }) || !haveSameKeys(s.cells)
}

func (s *Shape) hasDistinctLabels() bool {
	return all(s.cells, func(c *cell) bool {
		labels := s.labels(c.data)
		special := func(d snippet.Data) bool { return isSpecial(d) || slices.ContainsFunc(d.Items, isSpecial) }
		return snippet.AreKeys(labels) && !slices.ContainsFunc(labels, special)
	})
}

// label returns the member that entry i of a table stands for.
func (s *Shape) label(table snippet.Data, i int) snippet.Data {
	item := table.Items[i]
	switch {
	case table.Kind() == snippet.DictData:
		return table.Keys()[i]
	case s.Identity == nil:
		return item
	case len(s.Identity) == 1:
		return item.Items[s.Identity[0]]
	}
	parts := make([]snippet.Data, len(s.Identity))
	for j, field := range s.Identity {
		parts[j] = item.Items[field]
	}
	return snippet.TupleOf(parts...)
}

func (s *Shape) labels(table snippet.Data) []snippet.Data {
	labels := make([]snippet.Data, len(table.Items))
	for i := range labels {
		labels[i] = s.label(table, i)
	}
	return labels
}

// pairRagged finds the ragged tables that must keep the same lengths, and the
// numbers that state those lengths.
func (in *inference) pairRagged() {
	byLengths := map[string]*Shape{}
	lengths := func(cells []*cell, of func(*cell) string) string {
		var text strings.Builder
		for _, c := range cells {
			text.WriteString(of(c) + " ")
		}
		return text.String()
	}
	for _, s := range in.shapes {
		if s.Kind != Table || !s.isRagged() {
			continue
		}
		profile := lengths(s.cells, func(c *cell) string { return fmt.Sprint(len(c.items)) })
		if first := byLengths[profile]; first != nil {
			s.twin, first.twin = first, s
		} else {
			byLengths[profile] = s
		}
	}
	for _, s := range in.shapes {
		if s.Kind != Number || s.outer == nil {
			continue
		}
		if table := byLengths[lengths(s.cells, func(c *cell) string { return c.data.Python() })]; table != nil {
			s.Kind, s.still, table.twin = Choice, true, table
		}
	}
}
