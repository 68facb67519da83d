package build

import (
	"encoding/json"
	"slices"

	"flare/dataset/snippet"
	"flare/dataset/textfile"
	"flare/milp/rat"
)

// Value is the value of a parameter: a number, or a list if Items is not nil.
type Value = snippet.Data

// Number returns the value that is the number r.
func Number(r rat.Rat) Value { return Value{Number: r} }

// List returns the value that is a list of the items, of which there may be none.
func List(items ...Value) Value {
	if items == nil {
		items = []Value{}
	}
	return Value{Items: items}
}

// Param is a parameter's name and value.
type Param = snippet.Named

// Instance gives values to a formulation's parameters. As JSON it is an object
// in the shape of parameters.json, whose numbers are exact.
type Instance []Param

func (in Instance) index(name string) int {
	for i := range in {
		if in[i].Name == name {
			return i
		}
	}
	return -1
}

// Get returns the value of a parameter.
func (in Instance) Get(name string) (Value, bool) {
	if i := in.index(name); i >= 0 {
		return in[i].Value, true
	}
	return Value{}, false
}

// Set replaces the value of a parameter, or adds it at the end.
func (in *Instance) Set(name string, value Value) {
	if i := in.index(name); i >= 0 {
		(*in)[i].Value = value
		return
	}
	*in = append(*in, Param{Name: name, Value: value})
}

// Clone returns a copy that shares nothing with the instance.
func (in Instance) Clone() Instance {
	clone := slices.Clone(in)
	for i := range clone {
		clone[i].Value = clone[i].Value.Clone()
	}
	return clone
}

// MarshalJSON writes an object that keeps the parameters' order.
func (in Instance) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, param := range in {
		if i > 0 {
			out = append(out, ',')
		}
		name, _ := json.Marshal(param.Name) // a string always can be
		value, err := param.Value.MarshalJSON()
		if err != nil {
			return nil, err
		}
		out = append(append(append(out, name...), ':'), value...)
	}
	return append(out, '}'), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (in *Instance) UnmarshalJSON(text []byte) (err error) {
	*in, err = ParseInstance("the instance", text)
	return err
}

// ParseInstance reads a JSON object of numbers and lists. file is for errors.
func ParseInstance(file string, text []byte) (Instance, error) {
	return parseInstance(file, text, func(string) bool { return true })
}

func parseInstance(file string, text []byte, wanted func(name string) bool) (Instance, error) {
	object, err := textfile.ParseJSON(file, string(text))
	if err != nil {
		return nil, err
	}
	if object.Kind() != textfile.Object {
		return nil, object.Errorf(`an instance is an object with a key for each parameter, such as {"n": 3}`)
	}
	in := Instance{}
	for _, member := range object.Members() {
		if !wanted(member.Key) {
			continue
		}
		value, err := snippet.ParseData(member.Key, member.Value)
		if err != nil {
			return nil, err
		}
		in = append(in, Param{Name: member.Key, Value: value})
	}
	return in, nil
}
