package snippet

import (
	"context"
	"math"
	"slices"

	"flare/dataset/textfile"
	"flare/milp/rat"
)

// Data is what goes into a snippet and comes out of it. Written as a literal it
// is a number, or a list if Items is not nil, and Python sees a whole number as
// an int. The functions below make the other kinds.
type Data struct {
	Number rat.Rat
	Items  []Data // of a list, a tuple or a set; the values of a dict

	other *otherData // nil for a number or a list, which large data consist of
}

// otherData never changes, so copies of a Data share it.
type otherData struct {
	kind DataKind
	text string
	keys []Data
}

// DataKind is the type that Python sees.
type DataKind uint8

// The kinds of Data.
const (
	NumberData   DataKind = iota // an int if it is whole, and else a float
	FloatData                    // a float that is whole, such as 3.0
	BoolData                     // its Number is 0 or 1
	InfinityData                 // its Number is its sign
	StringData
	NoneData
	ListData
	TupleData
	SetData
	DictData
)

var bareKinds = [...]otherData{
	FloatData: {kind: FloatData}, BoolData: {kind: BoolData}, InfinityData: {kind: InfinityData},
	NoneData: {kind: NoneData}, TupleData: {kind: TupleData}, SetData: {kind: SetData},
}

// FloatOf returns the float r.
func FloatOf(r rat.Rat) Data {
	if !r.IsInt() {
		return Data{Number: r}
	}
	return Data{Number: r, other: &bareKinds[FloatData]}
}

// BoolOf returns True or False.
func BoolOf(b bool) Data {
	d := Data{other: &bareKinds[BoolData]}
	if b {
		d.Number = rat.Int(1)
	}
	return d
}

// InfinityOf returns float("inf") if sign is 1, and its negative if sign is -1.
func InfinityOf(sign int) Data {
	return Data{Number: rat.Int(int64(sign)), other: &bareKinds[InfinityData]}
}

// StringOf returns a string.
func StringOf(text string) Data { return Data{other: &otherData{kind: StringData, text: text}} }

// None returns None.
func None() Data { return Data{other: &bareKinds[NoneData]} }

// ListOf returns a list, which keeps items.
func ListOf(items ...Data) Data {
	if items == nil {
		items = []Data{}
	}
	return Data{Items: items}
}

// TupleOf returns a tuple, which keeps items.
func TupleOf(items ...Data) Data {
	return Data{Items: ListOf(items...).Items, other: &bareKinds[TupleData]}
}

// SetOf returns a set, which keeps items. They must be distinct, and each IsKey.
func SetOf(items ...Data) Data {
	return Data{Items: ListOf(items...).Items, other: &bareKinds[SetData]}
}

// DictOf returns a dict with a value for each key. The keys must be distinct,
// each IsKey, and they must not change afterwards.
func DictOf(keys, values []Data) Data {
	return Data{Items: ListOf(values...).Items, other: &otherData{kind: DictData, keys: keys}}
}

// Kind returns the type that Python sees.
func (d Data) Kind() DataKind {
	switch {
	case d.other != nil:
		return d.other.kind
	case d.Items != nil:
		return ListData
	}
	return NumberData
}

// IsList reports whether d has Items: it is a list, a tuple, a set or a dict.
func (d Data) IsList() bool { return d.Items != nil }

// IsNumber reports whether d is a finite number: an int, a float or a bool.
func (d Data) IsNumber() bool { return d.Kind() <= BoolData }

// IsKey reports whether d can be a key of a dict or a member of a set.
func (d Data) IsKey() bool {
	if d.Kind() == TupleData {
		return !slices.ContainsFunc(d.Items, func(item Data) bool { return !item.IsKey() })
	}
	return !d.IsList()
}

// Text returns the content of a string, and "" for any other kind.
func (d Data) Text() string {
	if d.other == nil {
		return ""
	}
	return d.other.text
}

// Keys returns the keys of a dict, in the order of its Items. The caller must
// not change them.
func (d Data) Keys() []Data {
	if d.other == nil {
		return nil
	}
	return d.other.keys
}

// Clone returns a copy that shares no Items with d.
func (d Data) Clone() Data {
	d.Items = slices.Clone(d.Items)
	for i, item := range d.Items {
		d.Items[i] = item.Clone()
	}
	return d
}

// Equal reports whether d and other have the same kinds and contents, in the
// same order.
func (d Data) Equal(other Data) bool {
	switch {
	case d.Kind() != other.Kind():
		return false
	case d.IsList():
		return slices.EqualFunc(d.Items, other.Items, Data.Equal) && slices.EqualFunc(d.Keys(), other.Keys(), Data.Equal)
	}
	return d.Number.Equal(other.Number) && d.Text() == other.Text()
}

// value returns a new Python value, which shares nothing with an earlier one.
func (d Data) value() value {
	var scratch dataMachine
	return scratch.value(d)
}

// dataMachine fills the dicts and sets of data, which are given and so are not
// charged to the code that reads them.
type dataMachine struct{ machine *Machine }

func (s *dataMachine) started() *Machine {
	if s.machine == nil {
		s.machine = &Machine{budget: newBudget(context.Background(), Limits{Steps: math.MaxInt64, Memory: math.MaxInt64})}
	}
	return s.machine
}

func (s *dataMachine) value(d Data) value {
	switch d.Kind() {
	case NumberData:
		return box(d.Number, !d.Number.IsInt())
	case FloatData:
		return box(d.Number, true)
	case BoolData:
		return boolean(!d.Number.IsZero())
	case InfinityData:
		return infinity(d.Number.Sign())
	case StringData:
		return str(d.Text())
	case NoneData:
		return none
	case ListData:
		return &list{items: s.values(d.Items)}
	case TupleData:
		return &tuple{items: s.values(d.Items)}
	case SetData:
		return s.set(d)
	default:
		filled := s.started().newDict()
		for i, key := range d.Keys() {
			s.machine.store(filled, s.value(key), s.value(d.Items[i]))
		}
		return filled
	}
}

func (s *dataMachine) values(items []Data) []value {
	values := make([]value, len(items))
	for i, item := range items {
		values[i] = s.value(item)
	}
	return values
}

// set lays the members out as CPython does for a literal, which decides their order.
func (s *dataMachine) set(d Data) value {
	m := s.started()
	filled := m.setOf(&tuple{items: s.values(d.Items)}, false)
	if len(d.Items) > 2 {
		return m.setOf(m.refill(filled), false)
	}
	return filled
}

// data takes a result out of the machine, as JSON would hold it: a tuple or a
// range becomes a list, and a whole float or a bool becomes an int.
func (m *Machine) data(v value) Data {
	const dataBytes = 56
	switch v := v.(type) {
	case str:
		return StringOf(string(v))
	case *list, *tuple, *span, *dict:
		m.descend(maxDepth / textfile.MaxDepth)
		defer m.ascend(maxDepth / textfile.MaxDepth)
		items := m.collect(v)
		m.reserve(len(items) * dataBytes)
		result := make([]Data, len(items))
		for i, item := range items {
			result[i] = m.data(item)
		}
		if d, ok := v.(*dict); ok {
			return m.dictData(d, result)
		}
		return ListOf(result...)
	}
	number, ok := toRat(v)
	if !ok {
		fail("the value should be a finite number or a list, but it holds %s", m.describe(v))
	}
	return Data{Number: number}
}

func (m *Machine) dictData(d *dict, keys []Data) Data {
	values := make([]Data, 0, len(keys))
	for key, v := range d.pairs {
		if !is[str](key) {
			fail("a dict of data is keyed by names, but this one has the key %s; use a list", m.brief(key))
		}
		values = append(values, m.data(v))
	}
	return DictOf(keys, values)
}
