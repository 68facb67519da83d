package lift

import (
	"slices"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// items returns what a loop over v goes through.
func (l *lifter) items(v value) sequence {
	switch v := l.settled(v).(type) {
	case sequence:
		return v
	case table:
		return l.entries(v, func(key, _ value) value { return key })
	case scalar:
		if l.mayBeCollection(v) {
			return over(aView, v.expr, model.Any)
		}
	}
	refuse("a loop over %s", v.describe())
	return sequence{}
}

// mayBeCollection reports whether nothing is known of a value's shape, and it is data.
func (l *lifter) mayBeCollection(s scalar) bool {
	ref, ok := s.expr.(*model.Ref)
	return s.is(model.Any) || ok && l.shapeless[ref.Symbol] && s.role == data
}

// entries returns a view of a dict, with an item for each key.
func (l *lifter) entries(t table, item func(key, v value) value) sequence {
	if t.item == nil {
		return sequence{kind: aView}
	}
	if t.hasDefault {
		refuse("the keys of a dict that gains one at each reading")
	}
	if !t.distinct {
		l.needDistinct(l.scope, t.over, "a dict holds a repeated key only once")
	}
	return sequence{kind: aView, pieces: []piece{{t.over, item(itemOf(t.key), t.item), true}}}
}

// each runs body for the items of v. A list of constants becomes one loop, and
// any other written list is unrolled.
func (l *lifter) each(v value, body func(item value)) {
	s := l.items(v)
	if items, ok := s.listed(); ok && len(items) > 1 {
		if collection, parts, ok := l.collection(s); ok && !slices.Contains(parts, model.Real) && !slices.Contains(parts, model.Any) && !hasFloat(s) {
			s = over(s.kind, collection, parts...)
		}
	}
	l.loop(s.pieces, body)
}

func hasFloat(v value) bool {
	if s, ok := v.(sequence); ok {
		return slices.ContainsFunc(s.pieces, func(p piece) bool { return hasFloat(p.item) })
	}
	s, ok := v.(scalar)
	return ok && s.float
}

// eachAs is each, with the item unpacked into a target.
func (l *lifter) eachAs(target syntax.Expr, v value, body func()) {
	if s, ok := v.(scalar); ok && l.mayBeCollection(s) {
		if pattern, ok := target.(*syntax.Display); ok {
			v = l.unpacked(s, pattern)
		}
	}
	l.each(v, func(item value) {
		l.assign(target, item)
		body()
	})
}

// mapped returns the pieces that have f's result in place of each item of v.
func (l *lifter) mapped(v value, f func(item value) value) []piece {
	return l.gather(func(emit func(value)) {
		l.loop(l.items(v).pieces, func(item value) { emit(f(item)) })
	})
}

// collection returns a sequence of numbers, names or flat tuples as an
// expression, with the types of an item's parts.
func (l *lifter) collection(s sequence) (collection model.Expr, types []model.Type, ok bool) {
	var items []model.Expr
	for _, p := range s.pieces {
		parts, ok := keyParts(p.item)
		if !ok || len(s.pieces) > 1 && len(p.over) > 0 {
			return nil, nil, false
		}
		if types, ok = widened(types, parts); !ok {
			return nil, nil, false
		}
		items = append(items, model.Item(parts...))
	}
	switch {
	case len(items) == 0:
		return l.apply(model.List), []model.Type{model.Integer}, true
	case len(s.pieces[0].over) == 0:
		return l.apply(model.List, items...), types, true
	}
	scope := s.pieces[0].over
	if len(scope) == 1 && scope[0].In != nil && model.Equal(items[0], model.Item(scope[0].Indices...)) {
		return scope[0].In, types, true
	}
	return model.Substitution{}.Apply(l.fold(model.List, scope, items[0])), types, true
}

// widened returns types that also fit the parts of one more item.
func widened(types []model.Type, parts []model.Expr) ([]model.Type, bool) {
	if types != nil && len(types) != len(parts) {
		return nil, false
	}
	wider := make([]model.Type, len(parts))
	for i, part := range parts {
		wider[i] = model.TypeOf(part)
		switch {
		case types == nil || types[i] == wider[i]:
		case types[i].IsWhole() && wider[i].IsWhole():
			wider[i] = model.Integer
		case types[i].IsNumber() && wider[i].IsNumber():
			wider[i] = model.Real
		default:
			return nil, false
		}
	}
	return wider, true
}

// setOf returns the items of v without repeats.
func (l *lifter) setOf(v value) sequence {
	s := l.items(v)
	collection, types, ok := l.collection(s)
	if !ok || hasFloat(s) {
		refuse("a set of such items")
	}
	if isDistinct(collection) {
		return sequence{kind: aSet, pieces: shuffled(s.pieces)}
	}
	switch e := collection.(type) {
	case *model.Fold:
		collection = l.fold(model.Set, e.Over, e.Body)
	default:
		each := over(aList, collection, types...).pieces[0].over
		collection = l.fold(model.Set, each, model.Item(each.Bound()...))
	}
	return over(aSet, collection, types...)
}

// contains returns the test "item in v".
func (l *lifter) contains(v, item value) model.Expr {
	parts, ok := keyParts(item)
	if !ok {
		refuse("looking for %s in a collection", item.describe())
	}
	var pieces []piece
	switch v := l.settled(v).(type) {
	case scalar:
		if v.is(model.Any) {
			return l.apply(model.In, model.Item(parts...), v.expr)
		}
		refuse("looking into %s", v.describe())
	case table:
		v.distinct = true // a repeat makes no difference here
		pieces = l.items(v).pieces
	default:
		pieces = l.items(v).pieces
	}
	var tests []model.Expr
	for _, p := range pieces {
		tests = append(tests, l.pieceContains(p, item, parts))
	}
	return l.any(tests)
}

func (l *lifter) pieceContains(p piece, item value, parts []model.Expr) model.Expr {
	own, _ := keyParts(p.item)
	if key, ok := asIndices(own, p.over); ok && len(key) == len(parts) {
		l.checkKey(key, parts)
		return l.all(model.Member(key, p.over, parts))
	}
	scope, s := model.Substitution{}.Enter(p.over)
	test := l.equal(item, l.substitute(p.item, s))
	if len(scope) == 0 {
		return test
	}
	return l.fold(model.Or, scope, test)
}

// checkKey refuses a key of another kind than the indices that it is put in for.
func (l *lifter) checkKey(key []*model.Index, parts []model.Expr) {
	if len(key) != len(parts) {
		refuse("a key of %d parts where there are %d", len(parts), len(key))
	}
	for i, part := range parts {
		has, wanted := model.TypeOf(part), key[i].Type
		if has != model.Any && wanted != model.Any && (has == model.Label) != (wanted == model.Label) {
			refuse("a name and a number as the same key")
		}
	}
}

func (l *lifter) length(v value) model.Expr {
	if s, ok := v.(scalar); ok && l.mayBeCollection(s) {
		return l.apply(model.Len, s.expr)
	}
	s := l.items(v)
	if s.kind == anIterator {
		refuse("the length of an iterator")
	}
	var total model.Expr = model.Int(0)
	for _, p := range s.pieces {
		if len(p.over) == 1 && p.over[0].In != nil {
			total = l.plus(total, l.sizeOf(p.over[0].In))
		} else {
			scope, _ := model.Substitution{}.Enter(p.over)
			total = l.plus(total, l.summed(scope, model.Int(1)))
		}
	}
	return total
}

// sizeOf returns how many items a collection has.
func (l *lifter) sizeOf(collection model.Expr) model.Expr {
	if low, high, ok := rangeOf(collection); ok && isConstant(low, 0) {
		if count, ok := high.(*model.Ref); ok && l.counts[count.Symbol] {
			return count
		}
	}
	return l.apply(model.Len, collection)
}

// span returns the integers from low up to high.
func (l *lifter) span(low, high model.Expr) model.Expr {
	if size, ok := model.Is(high, model.Len); ok && isConstant(low, 0) {
		if from, to, ok := rangeOf(size[0]); ok && isConstant(from, 0) {
			high = to // a negative size and the length 0 give the same range
		}
	}
	return l.apply(model.Range, low, high)
}

// positional is a sequence whose items can be told by their positions.
type positional struct {
	size model.Expr // the positions are those below it
	at   func(position model.Expr) value
}

func (l *lifter) positions(v value) positional {
	s, ok := l.settled(v).(sequence)
	if !ok {
		refuse("positions in %s", v.describe())
	}
	if items, ok := s.listed(); ok {
		return positional{model.Int(int64(len(items))), func(at model.Expr) value { return l.pick(items, at) }}
	}
	if p := s.pieces[0]; len(s.pieces) == 1 && !p.unordered && len(p.over) == 1 && len(p.over[0].Indices) == 1 {
		index, collection := p.over[0].Indices[0], p.over[0].In
		item := func(e model.Expr) value { return l.substitute(p.item, model.Substitution{index: e}) }
		if low, high, ok := rangeOf(collection); ok {
			return positional{l.minus(high, low), func(at model.Expr) value { return item(l.plus(at, low)) }}
		}
		if ref, ok := collection.(*model.Ref); ok && ref.Symbol.Kind == model.Parameter {
			return positional{l.apply(model.Len, ref), func(at model.Expr) value { return item(l.apply(model.At, ref, at)) }}
		}
	}
	if s.pieces[0].unordered {
		refuse("positions among the items of a dict or a set")
	}
	refuse("positions in a list that is filtered or nested")
	return positional{}
}

// pick returns the written item at a position that is in range.
func (l *lifter) pick(items []value, at model.Expr) value {
	if r, ok := constant(at); ok {
		if n, ok := r.Int64(); ok && n >= 0 && n < int64(len(items)) {
			return items[n]
		}
		refuse("a position that is out of range")
	}
	keys := make([]model.Expr, len(items))
	for i := range items {
		keys[i] = l.apply(model.Eq, at, model.Int(int64(i)))
	}
	return l.cases(keys, items)
}

// maxCases bounds the written list or dict that is read by a computed key.
const maxCases = 64

// cases returns the first item whose test holds. One of them must.
func (l *lifter) cases(tests []model.Expr, items []value) value {
	if len(items) == 0 || len(items) > maxCases {
		refuse("a computed subscript of so long a literal")
	}
	result := items[len(items)-1]
	for i, item := range slices.Backward(items[:len(items)-1]) {
		result = l.chooseItem(tests[i], item, result)
	}
	return result
}

// chooseItem chooses between two items of a literal. Rows of one length, and dicts
// with the same keys, give one row or one dict of choices.
func (l *lifter) chooseItem(test model.Expr, then, otherwise value) value {
	switch x := then.(type) {
	case scalar:
		if result, ok := l.choose(test, x, otherwise); ok {
			return result
		}
	case sequence:
		y, isSequence := otherwise.(sequence)
		xs, isX := x.listed()
		ys, isY := y.listed()
		if isSequence && isX && isY && x.kind == y.kind && len(xs) == len(ys) {
			for i := range xs {
				xs[i] = l.chooseItem(test, xs[i], ys[i])
			}
			return display(x.kind, xs...)
		}
	case table:
		y, ok := otherwise.(table)
		if ok && len(x.over) == 1 && len(y.over) == 1 && x.over[0].In != nil && model.Equal(x.over[0].In, y.over[0].In) &&
			x.selectable == y.selectable && x.hasDefault == y.hasDefault && x.distinct == y.distinct &&
			slices.Equal(x.key, x.over[0].Indices) && slices.Equal(y.key, y.over[0].Indices) {
			x.item, x.whole = l.chooseItem(test, x.item, l.substitute(y.item, model.Bind(y.key, model.Exprs(x.key)))), nil
			return x
		}
	}
	refuse("a computed subscript of a literal that holds %s", then.describe())
	return nil
}

// atPositionOf returns what an item's position in a list picks. The list must have
// the item just once, so that this is the one term of a sum over the positions.
func (l *lifter) atPositionOf(list sequence, item value, pick func(position model.Expr) model.Expr) model.Expr {
	places := l.positions(list)
	index := &model.Index{Pos: l.pos(), Name: letter(0), Type: model.Integer}
	scope := model.Scope{model.For(l.span(model.Int(0), places.size), index), model.Guard(l.equal(places.at(index), item))}
	return l.fold(model.Add, scope, pick(index))
}

// needNoRepeats notes that a list has each item just once.
func (l *lifter) needNoRepeats(list sequence, why string) {
	collection, _, ok := l.collection(list)
	if !ok {
		refuse("positions in a list of such items")
	}
	l.presume(l.apply(model.Distinct, collection), why)
}

// index reads list.index(item).
func (l *lifter) index(list sequence, item value) value {
	l.needNoRepeats(list, "index gives the first of several places")
	l.require(l.contains(list, item), "index needs its item to be in the list")
	return plain(l.atPositionOf(list, item, func(position model.Expr) model.Expr { return position }))
}

func (l *lifter) subscript(v, key value) value {
	if g, ok := v.(*growing); ok {
		if item, ok := l.justStored(g, key); ok {
			return item
		}
	}
	switch v := l.settled(v).(type) {
	case table:
		return l.entry(v, key)
	case record:
		if parts, ok := keyParts(key); ok {
			isKey := func(own model.Expr) bool { return model.Equal(own, model.Item(parts...)) }
			if at := slices.IndexFunc(v.keys, isKey); at >= 0 {
				return l.placed(v.fields[at])
			}
		}
	case sequence:
		if v.kind != aView && v.kind != anIterator && v.kind != aSet {
			return l.element(l.positions(v), l.whole(key))
		}
	case scalar:
		ref, isRef := v.expr.(*model.Ref)
		if parts, ok := keyParts(key); ok && isRef && (v.is(model.Any) || l.shapeless[ref.Symbol]) && len(ref.Symbol.Indices) == 0 {
			v.expr = &model.Ref{Pos: l.pos(), Symbol: ref.Symbol, Subscripts: append(slices.Clip(ref.Subscripts), model.Item(parts...))}
			return v
		}
	}
	refuse("a subscript of %s", v.describe())
	return nil
}

func (l *lifter) element(list positional, at model.Expr) value {
	if r, ok := constant(at); ok && r.Sign() < 0 {
		at = l.plus(list.size, &model.Number{Pos: l.pos(), Value: r})
		l.require(l.apply(model.Ge, at, model.Int(0)), "a position must be within its list")
	} else {
		l.presume(l.apply(model.Ge, at, model.Int(0)), "a negative position counts from the end of its list")
		l.require(l.apply(model.Lt, at, list.size), "a position must be within its list")
	}
	return l.placed(list.at(at))
}

func (l *lifter) entry(t table, key value) value {
	parts, ok := keyParts(key)
	if !ok || t.item == nil {
		refuse("%s as a key", key.describe())
	}
	l.checkKey(t.key, parts)
	for _, test := range model.Member(t.key, t.over, parts) {
		l.condition(test, "a key must be in its dict", !l.mayStop && !t.hasDefault)
	}
	return l.placed(l.substitute(t.item, model.Bind(t.key, parts)))
}

// placed gives a reference the position of the subscript that made it.
func (l *lifter) placed(v value) value {
	if s, ok := v.(scalar); ok {
		if ref, ok := s.expr.(*model.Ref); ok {
			s.expr = &model.Ref{Pos: l.pos(), Symbol: ref.Symbol, Subscripts: ref.Subscripts}
			return s
		}
	}
	return v
}

// justStored returns the entry that this very pass has stored under the key.
func (l *lifter) justStored(g *growing, key value) (value, bool) {
	t, isTable := g.content.(table)
	parts, isKey := keyParts(key)
	if !isTable || !isKey || t.item == nil || !isPrefix(g.filledIn, l.scope) || !slices.Equal(parts, model.Exprs(t.key)) {
		return nil, false
	}
	return t.item, true
}

func (l *lifter) storeEntry(v, key, item value) {
	g, isGrowing := v.(*growing)
	if !isGrowing {
		refuse("changing %s", v.describe())
	}
	t, isTable := g.content.(table)
	if !isTable || t.item != nil {
		refuse("changing an item, or filling a dict in two places,")
	}
	filled := l.keyed(l.grow(g, item).over, key, item)
	filled.selectable = t.selectable
	set(l, &g.content, value(filled))
	set(l, &g.filledIn, l.scope)
}

// keyed returns the dict that has the item under the key, for each pass through a scope.
func (l *lifter) keyed(scope model.Scope, key, item value) table {
	parts, isKey := keyParts(key)
	indices, isPlain := asIndices(parts, scope)
	if !isKey || !isPlain {
		refuse("a dict whose keys are not just the indices of its loops")
	}
	return table{piece: piece{over: scope, item: storable(item)}, key: indices}
}

func (l *lifter) slice(v value, node *syntax.Slice) value {
	s, ok := l.settled(v).(sequence)
	if !ok || s.kind == aView || s.kind == anIterator || node.Step != nil {
		refuse("this slice")
	}
	list := l.positions(s)
	var low model.Expr = model.Int(0)
	high := list.size
	if node.Low != nil {
		low = l.sliceEnd(node.Low, list.size)
	}
	if node.High != nil {
		high = l.sliceEnd(node.High, list.size)
		if below := l.apply(model.Lt, high, list.size); !l.isEvident(below) && !isBefore(high, list.size) {
			high = l.apply(model.Min, high, list.size)
		}
	}
	if items, ok := s.listed(); ok {
		if part, ok := between(items, low, high); ok {
			return display(s.kind, part...)
		}
	}
	index := &model.Index{Pos: l.pos(), Name: letter(0), Type: model.Integer}
	return sequence{kind: s.kind, pieces: []piece{{over: model.Scope{model.For(l.span(low, high), index)}, item: list.at(index)}}}
}

func between(items []value, low, high model.Expr) ([]value, bool) {
	from, isLow := constant(low)
	to, isHigh := constant(high)
	i, _ := from.Int64()
	j, _ := to.Int64()
	if !isLow || !isHigh || i < 0 || i > j || j > int64(len(items)) {
		return nil, false
	}
	return items[i:j], true
}

// isBefore reports whether e is written as size less a number.
func isBefore(e, size model.Expr) bool {
	args, ok := model.Is(e, model.Sub)
	if !ok || !model.Equal(args[0], size) {
		return false
	}
	r, ok := constant(args[1])
	return ok && r.Sign() >= 0
}

func (l *lifter) sliceEnd(node syntax.Expr, size model.Expr) model.Expr {
	end := l.whole(l.eval(node))
	if r, ok := constant(end); ok && r.Sign() < 0 {
		end = l.plus(size, &model.Number{Pos: l.pos(), Value: r})
	}
	l.presume(l.apply(model.Ge, end, model.Int(0)), "a negative end of a slice counts from the end of its list")
	return end
}

// unpackInto returns an item of v for each of an assignment's targets.
func (l *lifter) unpackInto(v value, targets []syntax.Expr) []value {
	s, ok := l.settled(v).(sequence)
	if _, isListed := s.listed(); !ok || isListed || slices.ContainsFunc(targets, isStarred) {
		return l.unpack(v, len(targets))
	}
	list, items := l.positions(s), make([]value, len(targets))
	l.require(l.apply(model.Eq, list.size, model.Int(int64(len(targets)))), "unpacking needs an item for each name")
	for i := range items {
		items[i] = list.at(model.Int(int64(i)))
	}
	return items
}

func isStarred(target syntax.Expr) bool {
	_, ok := target.(*syntax.Star)
	return ok
}

// unpack returns the n items of v.
func (l *lifter) unpack(v value, n int) []value {
	if s, ok := l.settled(v).(sequence); ok {
		if items, ok := s.listed(); ok && len(items) == n {
			return items
		}
	}
	refuse("unpacking %s", v.describe())
	return nil
}
