// Package ground evaluates a symbolic model on one instance.
//
// It shares nothing with package lift but the model, and uses the evaluator only
// for the unknowns. That the two roads to a milp.Model meet is what tests lifting.
package ground

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"flare/dataset/snippet"
	"flare/internal/model"
	"flare/milp/rat"
)

// maxSteps bounds the passes through loops of one Instance.
const maxSteps = 50_000_000

// ErrOpaque means that a model has a row or an assumption that is only code.
var ErrOpaque = errors.New("it was not understood")

// Indices gives values to indices.
type Indices map[*model.Index]snippet.Data

// Instance gives values to the parameters of a model, and remembers what it has
// worked out from them. It is for one goroutine.
type Instance struct {
	ctx     context.Context
	given   []snippet.Named
	values  map[*model.Symbol]snippet.Data // of whole parameters and unknowns
	members map[member]snippet.Data        // of definitions
	places  map[*snippet.Data]map[string]int
	steps   int
}

type member struct {
	symbol *model.Symbol
	key    string
}

// On returns the instance that has these parameters, by name.
func On(ctx context.Context, parameters []snippet.Named) *Instance {
	return &Instance{
		ctx: ctx, given: parameters, values: map[*model.Symbol]snippet.Data{},
		members: map[member]snippet.Data{}, places: map[*snippet.Data]map[string]int{},
	}
}

// failure unwinds to the exported function that was called.
type failure struct{ error }

func fail(at model.Pos, format string, args ...any) {
	panic(failure{fmt.Errorf("%s: %w", cmp.Or(at.Place(), "the model"), fmt.Errorf(format, args...))})
}

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

// Value evaluates an expression that has no variable. at may be nil.
func (in *Instance) Value(e model.Expr, at Indices) (value snippet.Data, err error) {
	defer catch(&err)
	return in.value(e, orEmpty(at)), nil
}

// Each visits the passes through a scope until visit returns false. It adds the
// scope's indices to at, which may be nil.
func (in *Instance) Each(over model.Scope, at Indices, visit func(Indices) bool) (err error) {
	defer catch(&err)
	at = orEmpty(at)
	in.each(over, at, func() bool { return visit(at) })
	return nil
}

// Holds tests a fact.
func (in *Instance) Holds(fact model.Fact) (holds bool, err error) {
	defer catch(&err)
	at := Indices{}
	return in.each(fact.Over, at, func() bool { return in.test(fact.Test, at) }), nil
}

// FirstBroken returns the first of the conditions that fails, or nil.
func (in *Instance) FirstBroken(conditions []model.Condition) (*model.Condition, error) {
	for i := range conditions {
		if holds, err := in.Holds(conditions[i].Fact); err != nil {
			return nil, err
		} else if !holds {
			return &conditions[i], nil
		}
	}
	return nil, nil
}

func orEmpty(at Indices) Indices {
	if at == nil {
		return Indices{}
	}
	return at
}

// each reports whether it ran to the end.
func (in *Instance) each(over model.Scope, at Indices, visit func() bool) bool {
	if len(over) == 0 {
		return visit()
	}
	clause := over[0]
	if clause.Test != nil {
		return !in.test(clause.Test, at) || in.each(over[1:], at, visit)
	}
	for _, item := range in.items(clause.In, at) {
		in.spend(clause.In.Position(), 1)
		if len(clause.Indices) == 1 {
			at[clause.Indices[0]] = item
		} else if len(item.Items) != len(clause.Indices) {
			fail(clause.In.Position(), "%s does not have %d parts", item.Python(), len(clause.Indices))
		}
		for i := 0; i < len(clause.Indices) && len(clause.Indices) > 1; i++ {
			at[clause.Indices[i]] = item.Items[i]
		}
		if !in.each(over[1:], at, visit) {
			return false
		}
	}
	return true
}

func (in *Instance) spend(at model.Pos, steps int) {
	in.steps += steps
	if in.steps > maxSteps {
		fail(at, "the instance is too large: %w", snippet.ErrLimit)
	}
	if in.steps%4096 == 0 && in.ctx.Err() != nil {
		fail(at, "%w", in.ctx.Err())
	}
}

func (in *Instance) items(collection model.Expr, at Indices) []snippet.Data {
	switch value := in.value(collection, at); {
	case value.Kind() == snippet.DictData:
		return value.Keys()
	case value.IsList():
		return value.Items
	}
	fail(collection.Position(), "%s is no collection", model.String(collection))
	return nil
}

func (in *Instance) number(e model.Expr, at Indices) rat.Rat {
	value := in.value(e, at)
	if !value.IsNumber() {
		fail(e.Position(), "%s is no number", model.String(e))
	}
	return value.Number
}

func (in *Instance) integer(e model.Expr, at Indices) int64 {
	n, ok := in.number(e, at).Int64()
	if !ok {
		fail(e.Position(), "%s is not a whole number", model.String(e))
	}
	return n
}

func (in *Instance) test(e model.Expr, at Indices) bool { return !in.number(e, at).IsZero() }

func (in *Instance) value(e model.Expr, at Indices) snippet.Data {
	switch e := e.(type) {
	case *model.Number:
		return snippet.Data{Number: e.Value}
	case *model.Text:
		return snippet.StringOf(e.Value)
	case *model.Index:
		value, ok := at[e]
		if !ok {
			fail(e.Pos, "the index %s has no value", e.Name)
		}
		return value
	case *model.Ref:
		return in.reference(e, in.all(e.Subscripts, at))
	case *model.Fold:
		return in.fold(e, at)
	case *model.Apply:
		return in.apply(e, at)
	}
	panic(fmt.Sprintf("ground: an expression of type %T", e))
}

func (in *Instance) all(exprs []model.Expr, at Indices) []snippet.Data {
	values := make([]snippet.Data, len(exprs))
	for i, e := range exprs {
		values[i] = in.value(e, at)
	}
	return values
}

func keyText(parts []snippet.Data) string { return snippet.TupleOf(parts...).KeyText() }

func (in *Instance) reference(e *model.Ref, key []snippet.Data) snippet.Data {
	switch symbol := e.Symbol; symbol.Kind {
	case model.Variable:
		fail(e.Pos, "the variable %s has no value", symbol.Name)
	case model.Definition:
		which := member{symbol, keyText(key)}
		if _, known := in.members[which]; !known {
			at := Indices{}
			for i, index := range symbol.Indices {
				at[index] = key[i]
			}
			in.members[which] = in.value(symbol.Value, at)
		}
		return in.members[which]
	}
	value := in.whole(e.Symbol)
	for len(key) > 0 {
		parts := 1
		if keys := value.Keys(); len(keys) > 0 && keys[0].Kind() == snippet.TupleData && len(e.Symbol.Indices) > 0 {
			parts = min(len(keys[0].Items), len(key))
		}
		subscript := key[0]
		if parts > 1 {
			subscript = snippet.TupleOf(key[:parts]...)
		}
		value, key = in.item(e, value, subscript), key[parts:]
	}
	return value
}

// item is Python's subscript, for which a negative position counts from the end.
func (in *Instance) item(e model.Expr, of, subscript snippet.Data) snippet.Data {
	if keys := of.Keys(); len(keys) > 0 && subscript.IsKey() {
		if at, ok := in.placesOf(keys)[subscript.KeyText()]; ok {
			return of.Items[at]
		}
	}
	at, isWhole := subscript.Number.Int64()
	if at < 0 {
		at += int64(len(of.Items))
	}
	if of.Kind() == snippet.DictData || !subscript.IsNumber() || !isWhole || at < 0 || at >= int64(len(of.Items)) {
		fail(e.Position(), "%s has no item %s", model.String(e), subscript.Python())
	}
	return of.Items[at]
}

func (in *Instance) placesOf(keys []snippet.Data) map[string]int {
	if in.places[&keys[0]] == nil {
		places := make(map[string]int, len(keys))
		for i, key := range keys {
			places[key.KeyText()] = i
		}
		in.places[&keys[0]] = places
	}
	return in.places[&keys[0]]
}

func (in *Instance) fold(e *model.Fold, at Indices) snippet.Data {
	if e.Op == model.And || e.Op == model.Or {
		wanted := e.Op == model.And
		return snippet.BoolOf(in.each(e.Over, at, func() bool { return in.test(e.Body, at) == wanted }) == wanted)
	}
	var items []snippet.Data
	in.each(e.Over, at, func() bool {
		items = append(items, in.value(e.Body, at))
		return true
	})
	if e.Op != model.Add {
		return combine(e, e.Op, items)
	}
	var sum rat.Rat
	for _, item := range items {
		if !item.IsNumber() {
			fail(e.Pos, "%s is no number", item.Python())
		}
		sum = sum.Add(item.Number)
	}
	return snippet.Data{Number: sum}
}

// apply evaluates the operators that need not evaluate all their arguments.
func (in *Instance) apply(e *model.Apply, at Indices) snippet.Data {
	switch e.Op {
	case model.If:
		if in.test(e.Args[0], at) {
			return in.value(e.Args[1], at)
		}
		return in.value(e.Args[2], at)
	case model.And, model.Or:
		for _, arg := range e.Args {
			if in.test(arg, at) == (e.Op == model.Or) {
				return snippet.BoolOf(e.Op == model.Or)
			}
		}
		return snippet.BoolOf(e.Op == model.And)
	case model.Range:
		low, high := in.integer(e.Args[0], at), in.integer(e.Args[1], at)
		in.spend(e.Pos, int(min(max(high-low, 0), maxSteps)))
		items := make([]snippet.Data, max(high-low, 0))
		for i := range items {
			items[i].Number = rat.Int(low + int64(i))
		}
		return snippet.ListOf(items...)
	case model.In:
		return snippet.BoolOf(in.contains(e.Args[1], in.value(e.Args[0], at), at))
	case model.Len:
		return snippet.Data{Number: rat.Int(int64(len(in.items(e.Args[0], at))))}
	case model.Distinct:
		items := in.items(e.Args[0], at)
		return snippet.BoolOf(len(distinct(items)) == len(items))
	case model.At:
		return in.item(e, in.value(e.Args[0], at), in.value(e.Args[1], at))
	}
	return combine(e, e.Op, in.all(e.Args, at))
}

func (in *Instance) contains(collection model.Expr, item snippet.Data, at Indices) bool {
	if ends, ok := model.Is(collection, model.Range); ok {
		n, isWhole := item.Number.Int64()
		return item.IsNumber() && isWhole && in.integer(ends[0], at) <= n && n < in.integer(ends[1], at)
	}
	items := in.items(collection, at)
	if _, isKept := collection.(*model.Ref); isKept && len(items) > 0 && item.IsKey() {
		_, found := in.placesOf(items)[item.KeyText()]
		return found
	}
	for _, other := range items {
		if equal(item, other) {
			return true
		}
	}
	return false
}

func equal(x, y snippet.Data) bool {
	switch {
	case x.IsNumber() && y.IsNumber():
		return x.Number.Equal(y.Number)
	case x.IsKey() && y.IsKey():
		return x.KeyText() == y.KeyText()
	}
	return x.Equal(y)
}

func distinct(items []snippet.Data) []snippet.Data {
	var kept []snippet.Data
	seen := map[string]bool{}
	for _, item := range items {
		if key := item.KeyText(); !seen[key] {
			kept, seen[key] = append(kept, item), true
		}
	}
	return kept
}

// combine applies an operator to values.
func combine(e model.Expr, op model.Op, args []snippet.Data) snippet.Data {
	switch op {
	case model.Tuple:
		return snippet.TupleOf(args...)
	case model.List:
		return snippet.ListOf(args...)
	case model.Set:
		return snippet.ListOf(distinct(args)...)
	case model.Eq, model.Ne, model.Iff:
		return snippet.BoolOf(equal(args[0], args[1]) == (op != model.Ne))
	case model.Whole:
		return snippet.BoolOf(args[0].IsNumber() && args[0].Number.IsInt())
	case model.Truthy, model.Not:
		isTrue := !args[0].Number.IsZero() || len(args[0].Items) > 0 || args[0].Text() != ""
		return snippet.BoolOf(isTrue == (op == model.Truthy))
	}
	numbers := make([]rat.Rat, len(args))
	for i, arg := range args {
		if !arg.IsNumber() {
			fail(e.Position(), "%s is no number", arg.Python())
		}
		numbers[i] = arg.Number
	}
	switch op {
	case model.Lt, model.Le, model.Gt, model.Ge:
		return snippet.BoolOf(op.Holds(numbers[0].Cmp(numbers[1])))
	}
	result, ok := op.Compute(numbers...)
	if !ok {
		fail(e.Position(), "%s has no value", model.String(e))
	}
	return snippet.Data{Number: result}
}
