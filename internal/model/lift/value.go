package lift

import (
	"slices"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
	"flare/milp"
)

// value is what a Python expression is in every pass through the current scope.
// Only a *growing ever changes.
type value interface{ describe() string }

// role tells numbers from the library's objects, which compare into constraints.
type role int

const (
	data       role = iota
	variable        // one variable, which nothing changes in place
	expression      // perhaps a linear expression, which += changes in place
)

// scalar is a number, a truth value, a name, a linear expression, or anything
// that comes from an unknown.
type scalar struct {
	expr  model.Expr
	role  role
	float bool // it may be a float though it is whole, and then it is no subscript
	loose bool // it is made of unknowns, so that its + and < may be those of lists or sets
}

// container is the Python type of a sequence.
type container int

const (
	aList container = iota
	aTuplelist
	aTuple
	aRange
	aSet
	aView
	anIterator // it can be read only once, so it must be used where it is made
)

// piece is one item for each pass through over.
type piece struct {
	over model.Scope
	item value

	unordered bool // Python may have the items in another order than over gives
}

// sequence is the items of its pieces, one piece after another.
type sequence struct {
	kind   container
	pieces []piece
	whole  *model.Symbol // the parameter that it is all of
}

// table is a dict with an entry for each pass through over, which binds just the
// indices of key.
type table struct {
	piece
	key        []*model.Index
	selectable bool          // it is a tupledict
	hasDefault bool          // a missing key is no error
	distinct   bool          // it is known that over gives no key twice
	whole      *model.Symbol // the parameter or the variable that it is all of
	form       string        // how it holds a whole variable, unless as addVars does
}

// record is a dict that is read only by constant keys, so its fields may differ in kind.
type record struct {
	keys   []model.Expr
	fields []value
}

func (r record) asTuple() sequence { return display(aTuple, r.fields...) }

// growing is a list or a dict that began empty, and that statements are filling.
type growing struct {
	lifetime
	content value // a sequence or a table; an empty table has no item
	frozen  bool  // something may share it that would not see a change

	filledIn model.Scope // where a dict's entry was stored
}

// relation is a constraint that is not in the model yet.
type relation struct {
	left, right scalar
	sense       milp.Sense
	upper       *scalar // it is left == [right, upper]
	trigger     *model.Ref
	on          bool
}

// closure is a def or a lambda.
type closure struct {
	node     *syntax.Function
	frame    *frame
	source   *source
	defaults []value // by parameter; nil where there is none
}

// builtin is a function, a class or a module, by its full name.
type builtin string

// method is an attribute that is about to be called.
type method struct {
	receiver value
	name     string
}

// handle is the model or the problem that is being built.
type handle struct{ library string }

// infinity has its sign as its value. Only a bound can be one.
type infinity int

// inert is a value that nothing can be done with, but to hand it to a name= or
// to print it. Its text describes it.
type inert string

const (
	none       = inert("None")
	someText   = inert("a formatted string")
	addedRow   = inert("a constraint of the model")
	clockTime  = inert("a reading of the clock")
	settings   = inert("the solver's settings")
	leftOver   = inert("a value that is left over from a loop or a branch")
	unreadable = inert("a value from code that was not understood")
)

func (scalar) describe() string    { return "this value" }
func (sequence) describe() string  { return "this collection" }
func (table) describe() string     { return "this dict" }
func (record) describe() string    { return "this dict" }
func (*growing) describe() string  { return "this collection" }
func (relation) describe() string  { return "a constraint" }
func (closure) describe() string   { return "a function" }
func (b builtin) describe() string { return string(b) }
func (m method) describe() string  { return "the attribute " + m.name }
func (handle) describe() string    { return "the model" }
func (infinity) describe() string  { return "an infinite number" }
func (i inert) describe() string   { return string(i) }

func plain(e model.Expr) scalar { return scalar{expr: e, loose: model.TypeOf(e) == model.Any} }

func integer(n int64) scalar { return plain(model.Int(n)) }

func text(s string) scalar { return plain(&model.Text{Value: s}) }

func boolean(b bool) scalar {
	if b {
		return plain(model.Call(model.And))
	}
	return plain(model.Call(model.Or))
}

func (s scalar) is(t model.Type) bool { return model.TypeOf(s.expr) == t }

// display returns the sequence of just these items.
func display(kind container, items ...value) sequence {
	s := sequence{kind: kind}
	for _, item := range items {
		s.pieces = append(s.pieces, piece{item: item})
	}
	return s
}

// listed returns the items of a sequence that has no loop or guard.
func (s sequence) listed() ([]value, bool) {
	items := make([]value, len(s.pieces))
	for i, p := range s.pieces {
		if len(p.over) > 0 || p.unordered {
			return nil, false
		}
		items[i] = p.item
	}
	return items, true
}

// itemOf returns the Python value of an item of a collection.
func itemOf(indices []*model.Index) value {
	if len(indices) == 1 {
		return plain(indices[0])
	}
	parts := make([]value, len(indices))
	for i, index := range indices {
		parts[i] = plain(index)
	}
	return display(aTuple, parts...)
}

// over returns the sequence of the items of a collection, whose parts have these types.
func over(kind container, collection model.Expr, parts ...model.Type) sequence {
	indices := make([]*model.Index, len(parts))
	for i, part := range parts {
		indices[i] = &model.Index{Pos: collection.Position(), Name: letter(i), Type: part}
	}
	return sequence{kind: kind, pieces: []piece{{model.Scope{model.For(collection, indices...)}, itemOf(indices), kind == aSet}}}
}

// letter names the index at a position, for which the code has no name.
func letter(position int) string { return string("ijklmnpqrs"[position%10]) }

// shuffled returns the pieces, with nothing known of their order.
func shuffled(pieces []piece) []piece {
	pieces = slices.Clone(pieces)
	for i := range pieces {
		pieces[i].unordered = true
	}
	return pieces
}

// keyParts returns the parts of a number, a name, or a flat tuple of those.
func keyParts(v value) ([]model.Expr, bool) {
	items := []value{v}
	if s, ok := v.(sequence); ok {
		items, ok = s.listed()
		if !ok || s.kind != aTuple || len(items) < 2 {
			return nil, false
		}
	}
	parts := make([]model.Expr, len(items))
	for i, item := range items {
		part, ok := item.(scalar)
		if !ok || part.role != data || part.is(model.Bool) {
			return nil, false
		}
		parts[i] = part.expr
	}
	return parts, true
}

// asIndices returns the parts as indices, if they are those that a scope binds.
func asIndices(parts []model.Expr, scope model.Scope) ([]*model.Index, bool) {
	bound := scope.Bound()
	var key []*model.Index
	for _, part := range parts {
		index, ok := part.(*model.Index)
		if !ok || !slices.Contains(bound, index) || slices.Contains(key, index) {
			return nil, false
		}
		key = append(key, index)
	}
	return key, len(key) == len(bound)
}

// substitute returns v with values in place of indices.
func (l *lifter) substitute(v value, s model.Substitution) value {
	l.spend()
	switch v := v.(type) {
	case scalar:
		v.expr = s.Apply(v.expr)
		return v
	case sequence:
		result := sequence{kind: v.kind}
		for _, p := range v.pieces {
			scope, inner := s.Enter(p.over)
			result.pieces = append(result.pieces, piece{scope, l.substitute(p.item, inner), p.unordered})
		}
		return result
	case table:
		scope, inner := s.Enter(v.over)
		result := table{piece: piece{over: scope, item: l.substitute(v.item, inner)}, selectable: v.selectable, hasDefault: v.hasDefault, distinct: v.distinct}
		for _, index := range v.key {
			result.key = append(result.key, inner[index].(*model.Index))
		}
		return result
	case record:
		v.fields, _ = l.substitute(v.asTuple(), s).(sequence).listed()
		return v
	case *growing:
		return l.substitute(l.settled(v), s)
	case relation:
		v.left.expr, v.right.expr = s.Apply(v.left.expr), s.Apply(v.right.expr)
		if v.upper != nil {
			v.upper = new(l.substitute(*v.upper, s).(scalar))
		}
		if v.trigger != nil {
			v.trigger = s.Apply(v.trigger).(*model.Ref)
		}
		return v
	case nil, builtin, handle, infinity, inert: // these hold no index
		return v
	}
	refuse("%s as an item", v.describe())
	return nil
}

// storable refuses a value that cannot be kept in a container.
func storable(v value) value {
	switch v := v.(type) {
	case closure, method, handle, relation:
		refuse("keeping %s in a collection", v.describe())
	case sequence:
		if v.kind == anIterator {
			refuse("keeping an iterator for later")
		}
	}
	return v
}

// depthOf is how many levels of containers a value may have.
func depthOf(v value) int {
	deepest := 0
	switch v := v.(type) {
	case scalar:
		if v.loose {
			return bottomless
		}
		if v.role == expression {
			return 1
		}
		return 0
	case sequence:
		for _, p := range v.pieces {
			deepest = max(deepest, depthOf(p.item))
		}
		if v.kind == aRange || v.kind == aTuple && deepest == 0 {
			return 0
		}
	case table:
		deepest = depthOf(v.item)
	case record:
		deepest = depthOf(v.asTuple())
	case *growing, relation, columns:
		return bottomless
	case inert:
		if v == leftOver || v == unreadable {
			return bottomless
		}
		return 0
	default:
		return 0
	}
	return min(deepest+1, bottomless)
}
