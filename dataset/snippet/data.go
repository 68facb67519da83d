package snippet

import (
	"encoding/json"
	"slices"

	"flare/dataset/textfile"
	"flare/milp/rat"
)

// Data is what goes into a snippet and comes out of it: a number, or a list if
// Items is not nil. Python sees a whole number as an int, however it was written.
type Data struct {
	Number rat.Rat
	Items  []Data
}

// IsList reports whether d is a list.
func (d Data) IsList() bool { return d.Items != nil }

// Clone returns a copy that shares no list with d.
func (d Data) Clone() Data {
	d.Items = slices.Clone(d.Items)
	for i, item := range d.Items {
		d.Items[i] = item.Clone()
	}
	return d
}

// Equal reports whether d and other have the same shape and numbers.
func (d Data) Equal(other Data) bool {
	if d.IsList() || other.IsList() {
		return d.IsList() == other.IsList() && slices.EqualFunc(d.Items, other.Items, Data.Equal)
	}
	return d.Number.Equal(other.Number)
}

// MarshalJSON writes each number as rat.Rat does: exactly.
func (d Data) MarshalJSON() ([]byte, error) {
	if d.IsList() {
		return json.Marshal(d.Items)
	}
	return d.Number.MarshalJSON()
}

// UnmarshalJSON reads what ParseData reads.
func (d *Data) UnmarshalJSON(text []byte) error {
	parsed, err := textfile.ParseJSON("the value", string(text))
	if err == nil {
		*d, err = ParseData("it", parsed)
	}
	return err
}

// ParseData reads numbers and lists of them. It takes true and false for 1 and
// 0, and a string such as "1/3" for that number. name stands for v in errors.
func ParseData(name string, v textfile.Value) (Data, error) {
	switch v.Kind() {
	case textfile.List:
		elements := v.Elements()
		list := Data{Items: make([]Data, len(elements))}
		for i, element := range elements {
			var err error
			if list.Items[i], err = ParseData(name, element); err != nil {
				return Data{}, err
			}
		}
		return list, nil
	case textfile.Bool:
		number, _ := toRat(boolean(v.Raw == "true"))
		return Data{Number: number}, nil
	case textfile.Number, textfile.String:
		number, err := rat.Parse(v.Text())
		if err != nil {
			return Data{}, v.Errorf("in %s, %v", name, err)
		}
		return Data{Number: number}, nil
	default:
		return Data{}, v.Errorf("%s holds %s; give numbers and lists of numbers only", name, v.Kind())
	}
}

func (d Data) value() value {
	if !d.IsList() {
		return box(d.Number, !d.Number.IsInt())
	}
	items := make([]value, len(d.Items))
	for i, item := range d.Items {
		items[i] = item.value()
	}
	return &list{items: items}
}

func (m *Machine) data(v value) Data {
	const dataBytes = 48
	switch v.(type) {
	case *list, *tuple, *span:
		m.descend(maxDepth / textfile.MaxDepth)
		defer m.ascend(maxDepth / textfile.MaxDepth)
		items := m.collect(v)
		m.reserve(len(items) * dataBytes)
		result := Data{Items: make([]Data, len(items))}
		for i, item := range items {
			result.Items[i] = m.data(item)
		}
		return result
	}
	number, ok := toRat(v)
	if !ok {
		fail("the value should be a finite number or a list, but it holds %s", m.describe(v))
	}
	return Data{Number: number}
}
