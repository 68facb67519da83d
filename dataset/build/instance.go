package build

import (
	"encoding/json"
	"hash/fnv"
	"slices"

	"flare/dataset"
	"flare/dataset/snippet"
	"flare/dataset/textfile"
	"flare/milp/rat"
)

// Value is the value of a parameter. Most are a number, or a list if Items is not nil.
type Value = snippet.Data

// Number returns the value that is the number r.
func Number(r rat.Rat) Value { return Value{Number: r} }

// List returns the value that is a list of the items, of which there may be none.
func List(items ...Value) Value { return snippet.ListOf(items...) }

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

// Key digests the instance, so that a search can tell one that it has tried.
func (in Instance) Key() uint64 {
	text, _ := in.MarshalJSON() // no value fails to be written
	digest := fnv.New64a()
	_, _ = digest.Write(text) // it cannot fail
	return digest.Sum64()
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

// ParseInstance reads a JSON object with a value for each key. file is for errors.
func ParseInstance(file string, text []byte) (Instance, error) { return parseInstance(file, text, nil) }

// parseInstance reads only the parameters of source, unless that is nil.
func parseInstance(file string, text []byte, source *dataset.Formulation) (Instance, error) {
	object, err := textfile.ParseJSON(file, string(text))
	if err != nil {
		return nil, err
	}
	if object.Kind() != textfile.Object {
		return nil, object.Errorf(`an instance is an object with a key for each parameter, such as {"n": 3}`)
	}
	in := Instance{}
	for member := range object.Entries() {
		if source != nil && !slices.ContainsFunc(source.Parameters, func(p dataset.Symbol) bool { return p.Name == member.Key }) {
			continue
		}
		value, err := snippet.ParseData(member.Key, member.Value)
		if err != nil {
			return nil, err
		}
		if source != nil && source.IsNameSet(member.Key) {
			keepAsNames(member.Value, value.Items)
		}
		in = append(in, Param{Name: member.Key, Value: value})
	}
	return in, nil
}

// keepAsNames undoes the reading of a name such as "12" as a number.
func keepAsNames(list textfile.Value, items []Value) {
	for i, element := range list.Elements() {
		if element.Kind() == textfile.String {
			items[i] = snippet.StringOf(element.Text())
		}
	}
}
