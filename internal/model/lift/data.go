package lift

import (
	"cmp"
	"slices"

	"flare/dataset/snippet"
	"flare/internal/model"
	"flare/internal/script"
)

// dataReader turns the shapes of a script's parameters into symbols. Each size
// and each set becomes one symbol, however many tables share it, and so does each
// place that holds numbers. A list of records thus becomes a set of names and a
// table for each field.
//
// It assumes only what a Shape exports, which holds on every instance of the
// script.Space. So what is proved of the model covers all that a search may draw.
type dataReader struct {
	*lifter
	paths []path // the shallowest first
	sizes map[*script.Extent]model.Expr
	sets  map[*script.Set]listing
}

// listing is the symbol for a set's members, and the table whose order it has.
type listing struct {
	symbol *model.Symbol
	table  *script.Shape
}

// declareData gives each parameter its value. One that no instance changes gets
// none, so that its literal is read as it stands.
func declareData(l *lifter, code *script.Script, space *script.Space) {
	r := &dataReader{lifter: l, sizes: map[*script.Extent]model.Expr{}, sets: map[*script.Set]listing{}}
	for _, p := range space.Parameters() {
		rootPath(p).walk(func(p path) { r.paths = append(r.paths, p) })
	}
	slices.SortStableFunc(r.paths, func(a, b path) int { return cmp.Compare(len(a.tables), len(b.tables)) })
	for _, p := range space.Parameters() {
		site, _ := code.Site(p.Name)
		l.at = site.Node
		l.wholes[p.Name] = &model.Symbol{Pos: l.pos(), Kind: model.Parameter, Name: p.Name, Type: model.Any, Result: p.Name}
		switch {
		case p.Shape.Kind == script.Choice:
		case isReadable(rootPath(p)):
			l.given[p.Name] = r.value(rootPath(p), nil, nil)
		default:
			l.given[p.Name] = unreadable
		}
	}
	l.at = nil
}

func isFinite(d snippet.Data) bool { return d.IsNumber() && d.Number.Abs().Less(hugeNumber) }

func isString(d snippet.Data) bool { return d.Kind() == snippet.StringData }

func isInt(d snippet.Data) bool { return d.Kind() == snippet.NumberData && d.Number.IsInt() }

// isReadable reports whether each place holds only names or only finite numbers.
// None and infinity change what a bound or a row means, which no number can say.
func isReadable(root path) bool {
	readable := true
	root.walk(func(p path) {
		if p.shape.Kind != script.Table && p.shape.Kind != script.Record {
			readable = readable && (p.areAll(isString) || p.areAll(isFinite))
		}
	})
	return readable
}

func (r *dataReader) parameter(name string, kind model.Type, scope model.Scope, result string) *model.Ref {
	symbol := &model.Symbol{Pos: r.pos(), Kind: model.Parameter, Name: name, Type: kind, Over: scope, Indices: scope.Bound(), Result: result}
	r.Symbols = append(r.Symbols, symbol)
	return &model.Ref{Pos: symbol.Pos, Symbol: symbol, Subscripts: model.Exprs(symbol.Indices)}
}

func (r *dataReader) assume(scope model.Scope, op model.Op, args ...model.Expr) {
	fact := model.Fact{Over: scope, Test: r.apply(op, args...)}
	r.Assumptions = append(r.Assumptions, model.Assumption{Pos: r.pos(), Fact: fact, Source: -1})
}

// value returns what is at a path, within the loops of its tables. label is the
// member that the innermost of those is at.
func (r *dataReader) value(p path, scope model.Scope, label value) value {
	switch s := p.shape; s.Kind {
	case script.Table:
		return r.table(p, scope)
	case script.Record:
		return r.record(p, scope, nil, nil)
	case script.Label:
		return label
	case script.Count:
		return plain(r.size(s.Extent, s.Offset))
	case script.Choice:
		if len(scope) == 0 {
			return scalar{expr: constantOf(p.samples[0]), float: p.areAll(isFinite) && !p.areAll(isInt)}
		}
	default:
	}
	return r.cell(p, scope)
}

func constantOf(d snippet.Data) model.Expr {
	switch {
	case isString(d):
		return &model.Text{Value: d.Text()}
	case d.IsList():
		parts := make([]model.Expr, len(d.Items))
		for i, part := range d.Items {
			parts[i] = constantOf(part)
		}
		return model.Call(model.Tuple, parts...)
	}
	return &model.Number{Value: d.Number}
}

// cell declares the numbers or the names in one place.
func (r *dataReader) cell(p path, scope model.Scope) value {
	kind, numbers := model.Real, p.shape.Numbers
	isWhole := p.areAll(func(d snippet.Data) bool { return d.Number.IsInt() })
	switch {
	case p.areAll(isString):
		kind = model.Label
	case isWhole && (numbers == nil || numbers.Whole):
		kind = model.Integer
	}
	ref := r.parameter(p.name, kind, scope, p.nested(p.value))
	if p.name != p.parameter {
		ref.Symbol.FieldOf, ref.Symbol.Description = p.parameter, "field "+p.name[len(p.parameter+"."):]+" of "+p.parameter
		r.unnamed[ref.Symbol] = true
	}
	switch p.shape.Kind {
	case script.Number:
		r.assumeLimit(scope, ref, numbers.Min, numbers.Others, model.Ge, model.Gt)
		r.assumeLimit(scope, ref, numbers.Max, numbers.Others, model.Le, model.Lt)
	case script.Member:
		// In place of a member, -1 says that there is none.
		if members, ok := r.members(p.shape.Set); ok && p.areAll(func(d snippet.Data) bool { return !isConstant(constantOf(d), -1) }) {
			r.assume(scope, model.In, ref, members)
		}
	default:
		r.assumeAmong(scope, ref, p.samples)
	}
	isFloat := slices.ContainsFunc(p.samples, func(d snippet.Data) bool { return d.Kind() == snippet.FloatData })
	return scalar{expr: ref, float: kind == model.Real || isFloat}
}

// assumeLimit assumes one end of a range, made wide enough for the other values.
func (r *dataReader) assumeLimit(scope model.Scope, cell model.Expr, limit script.Limit, others []snippet.Data, closed, open model.Op) {
	op := closed
	if limit.Open {
		op = open
	}
	for _, other := range others {
		if !op.Holds(other.Number.Cmp(limit.Value)) {
			op, limit.Value = closed, other.Number
		}
	}
	if limit.Set {
		r.assume(scope, op, cell, &model.Number{Value: limit.Value})
	}
}

// maxChoices bounds the values of which a cell is assumed to have one.
const maxChoices = 8

func (r *dataReader) assumeAmong(scope model.Scope, cell model.Expr, values []snippet.Data) {
	var choices []model.Expr
	for _, d := range values {
		choice := constantOf(d)
		if !slices.ContainsFunc(choices, func(e model.Expr) bool { return model.Equal(e, choice) }) {
			choices = append(choices, choice)
		}
		if len(choices) > maxChoices {
			return
		}
	}
	r.assume(scope, model.In, cell, r.apply(model.List, choices...))
}

// record returns a Record, some of whose fields may be the parts of a key.
func (r *dataReader) record(p path, scope model.Scope, identity []int, key []*model.Index) value {
	fields := make([]value, len(p.shape.Fields))
	for i := range fields {
		if part := slices.Index(identity, i); part >= 0 {
			fields[i] = plain(key[part])
		} else {
			fields[i] = r.value(p.field(i), scope, nil)
		}
	}
	if p.kind() != snippet.DictData {
		return display(containerOf(p.kind()), fields...)
	}
	named := record{fields: fields}
	for _, key := range p.samples[0].Keys() {
		named.keys = append(named.keys, constantOf(key))
	}
	return named
}

func containerOf(kind snippet.DataKind) container {
	switch kind {
	case snippet.TupleData:
		return aTuple
	case snippet.SetData:
		return aSet
	default:
		return aList
	}
}

func (r *dataReader) table(p path, scope model.Scope) value {
	loops, isOrdered := r.loops(p, scope)
	key, inner := loops.Bound(), scope.With(loops...)
	for i, index := range key {
		index.Name = letter(len(scope.Bound()) + i)
	}
	entries := piece{over: loops}
	if p.shape.Identity != nil {
		entries.item = r.record(p.item(), inner, p.shape.Identity, key)
	} else {
		entries.item = r.value(p.item(), inner, itemOf(key))
	}
	if p.kind() == snippet.DictData {
		return table{piece: entries, key: key, distinct: true}
	}
	entries.unordered = !isOrdered || p.kind() == snippet.SetData
	return sequence{kind: containerOf(p.kind()), pieces: []piece{entries}}
}

// loops goes through a table's positions or members, and reports whether that is
// in the table's own order.
func (r *dataReader) loops(p path, scope model.Scope) (loops model.Scope, isOrdered bool) {
	s := p.shape
	switch {
	case s.Set == nil && s.Extent != nil:
		return loopOver(r.span(model.Int(0), r.size(s.Extent, s.Offset))), true
	case s.Set == nil:
		length := r.parameter("len("+p.name+")", model.Integer, scope, p.nested("len("+p.value+")"))
		r.assume(scope, model.Ge, length, model.Int(0))
		return loopOver(r.span(model.Int(0), length)), true
	case s.Extent == nil:
		own := r.collection(p, scope, p.nested(p.members()))
		loops = loopOver(own)
		if members, ok := r.members(s.Set); ok {
			r.assume(scope.With(loops...), model.In, model.Item(loops.Bound()...), members)
		}
		return loopOver(own), true
	}
	if product, ok := r.product(s.Set); ok && !s.Set.NoLoops && !s.Set.Ascending {
		return product, false
	}
	members, _ := r.members(s.Set)
	if s.Set.Numbered {
		return loopOver(members), p.areAll(func(table snippet.Data) bool {
			return slices.IsSortedFunc(p.labels(table), func(a, b snippet.Data) int { return a.Number.Cmp(b.Number) })
		})
	}
	return loopOver(members), r.sets[s.Set].table == s && len(scope) == 0
}

// loopOver returns the loop over a range or over a symbol that is a collection.
func loopOver(collection model.Expr) model.Scope {
	parts := []model.Type{model.Integer}
	if ref, ok := collection.(*model.Ref); ok {
		parts = ref.Symbol.Parts
	}
	return over(aList, collection, parts...).pieces[0].over
}

// find returns the first of the paths that pass the earliest test that any does.
func (r *dataReader) find(tests ...func(path) bool) (path, bool) {
	for _, test := range tests {
		if at := slices.IndexFunc(r.paths, test); at >= 0 {
			return r.paths[at], true
		}
	}
	return path{}, false
}

// size returns the size of an extent, plus an offset.
func (r *dataReader) size(e *script.Extent, offset int) model.Expr {
	p, ok := r.find(
		func(p path) bool { return p.shape.Extent == e && p.shape.Kind == script.Count },
		func(p path) bool { return p.shape.Extent == e },
	)
	if !ok { // only constants state it
		return model.Int(int64(e.Sample + offset))
	}
	if r.sizes[e] == nil {
		name, result := p.name, p.value
		if p.shape.Kind != script.Count {
			name, result = "len("+p.name+")", "len("+p.value+")"
		}
		ref := r.parameter(name, model.Integer, nil, p.first(result))
		r.sizes[e], r.counts[ref.Symbol] = ref, true
		r.assumeSize(ref, e, p.shape.Offset)
	}
	return r.plus(r.sizes[e], model.Int(int64(offset-p.shape.Offset)))
}

func (r *dataReader) assumeSize(size model.Expr, e *script.Extent, offset int) {
	if e.Pinned != "" {
		r.assume(nil, model.Eq, size, model.Int(int64(e.Sample+offset)))
	} else {
		r.assume(nil, model.Ge, size, model.Int(int64(e.Least+offset)))
	}
}

// collection declares the members of a table.
func (r *dataReader) collection(p path, scope model.Scope, result string) *model.Ref {
	name := p.name
	if p.kind() == snippet.DictData {
		name = "keys(" + name + ")"
	}
	ref := r.parameter(name, model.Collection, scope, result)
	listing := p.samples[slices.IndexFunc(p.samples, func(table snippet.Data) bool { return len(table.Items) > 0 })]
	for _, part := range model.PartsOf(constantOf(p.labels(listing)[0])) {
		ref.Symbol.Parts = append(ref.Symbol.Parts, model.TypeOf(part))
	}
	ref.Symbol.Distinct = true
	return ref
}

// members returns a set as a collection, unless no table lists it.
func (r *dataReader) members(set *script.Set) (model.Expr, bool) {
	if set == nil {
		return nil, false
	}
	if set.Numbered {
		return r.span(model.Int(int64(set.First)), r.size(set.Extent, set.Offset+set.First)), true
	}
	if listed, ok := r.sets[set]; ok {
		return &model.Ref{Pos: r.pos(), Symbol: listed.symbol}, true
	}
	lists := func(p path) bool { return p.shape.Kind == script.Table && p.shape.Set == set && p.shape.Extent != nil }
	p, ok := r.find(func(p path) bool { return lists(p) && len(p.tables) == 0 && p.kind() != snippet.DictData }, lists)
	if !ok {
		return nil, false
	}
	ref := r.collection(p, nil, p.first(p.members()))
	r.sets[set] = listing{ref.Symbol, p.shape}
	r.assumeOfSet(set, ref, p.labels(p.samples[0]))
	return ref, true
}

func (r *dataReader) assumeOfSet(set *script.Set, members *model.Ref, sample []snippet.Data) {
	sharesSize := slices.ContainsFunc(r.paths, func(p path) bool { return p.shape.Extent == set.Extent && p.shape.Set != set })
	if length := r.apply(model.Len, members); sharesSize {
		r.assume(nil, model.Eq, length, r.size(set.Extent, set.Offset))
	} else {
		r.assumeSize(length, set.Extent, set.Offset)
	}
	each := loopOver(members)
	parts := each.Bound()
	if set.Extent.Pinned != "" && len(sample) <= maxChoices {
		r.assumeAmong(each, model.Item(parts...), sample)
		for _, member := range sample {
			r.assume(nil, model.In, constantOf(member), members)
		}
	}
	for i, part := range set.Parts {
		if whole, ok := r.members(part); ok {
			r.assume(each, model.In, parts[i], whole)
		}
	}
	apart, hasEnds := endsApart(set, parts)
	if hasEnds {
		r.assume(each, apart.Op, apart.Args...)
	}
	if product, ok := r.product(set); ok && hasEnds && (!set.Ascending || apart.Op == model.Lt) {
		apart, _ = endsApart(set, product.Bound())
		r.assume(product.With(model.Guard(apart)), model.In, model.Item(product.Bound()...), members)
	}
}

// endsApart returns what is known of the first two parts of a tuple that are in one set.
func endsApart(set *script.Set, parts []*model.Index) (*model.Apply, bool) {
	for i, part := range set.Parts {
		next := slices.Index(set.Parts[i+1:], part)
		switch {
		case next < 0:
			continue
		case set.Ascending && part.Numbered:
			return model.Call(model.Lt, parts[i], parts[i+1+next]), true
		}
		return model.Call(model.Ne, parts[i], parts[i+1+next]), set.NoLoops
	}
	return nil, false
}

// product returns a loop over each part of a Complete set of tuples.
func (r *dataReader) product(set *script.Set) (loops model.Scope, ok bool) {
	if !set.Complete {
		return nil, false
	}
	for _, part := range set.Parts {
		members, ok := r.members(part)
		if !ok {
			return nil, false
		}
		loops = append(loops, loopOver(members)...)
	}
	return loops, true
}
