package dataset

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/textfile"
)

// RaggedDimension splits a dimension such as "n_S[n_G]", whose size is n_S[g] at
// position g of the earlier dimension n_G.
func RaggedDimension(dimension string) (array, outer string, ok bool) {
	array, rest, opens := strings.Cut(dimension, "[")
	outer, closes := strings.CutSuffix(rest, "]")
	return array, outer, opens && closes && isName(array) && !strings.Contains(outer, "]")
}

// ReadInstance reads a file in the shape of parameters.json, and checks it
// against the formulation's parameters.
func (f *Formulation) ReadInstance(path string) (json.RawMessage, error) {
	file, err := textfile.ReadJSON(path)
	if err != nil {
		return nil, err
	}
	return fitInstance(file, f.Parameters)
}

// fitInstance checks that each parameter has a value of its shape and domain. It
// returns compact JSON in which an integer has no decimal point, as range() needs.
func fitInstance(file textfile.Value, parameters []Symbol) (json.RawMessage, error) {
	if file.Kind() != textfile.Object {
		return nil, file.Errorf(`the file should hold an object with a key for each parameter, such as {"n": 3}`)
	}
	fit := fitter{values: map[string]textfile.Value{}, sizes: map[string][]textfile.Value{}}
	members := file.Members()
	for _, member := range members {
		fit.values[member.Key] = member.Value
	}
	if missing, spare := mismatch(members, parameters); len(missing) > 0 {
		if near := textfile.Suggest(missing[0], spare); near != "" {
			return nil, fit.values[near].Errorf("there is no parameter %q; did you mean %q?", near, missing[0])
		}
		return nil, file.Errorf("the parameter %q has no value; add it", missing[0])
	}
	// Scalars go first, so that a wrong size is reported before the lists it misfits.
	written := map[string][]byte{}
	for _, scalars := range []bool{true, false} {
		for _, parameter := range parameters {
			if scalars == (len(parameter.Shape) == 0) {
				written[parameter.Name] = fit.write(nil, parameter, fit.values[parameter.Name], nil)
			}
		}
	}
	out := []byte{'{'}
	for i, member := range members {
		if i > 0 {
			out = append(out, ',')
		}
		key, _ := json.Marshal(member.Key) // a string always can be
		out = append(append(out, key...), ':')
		if value, ok := written[member.Key]; ok {
			out = append(out, value...)
		} else {
			out = append(out, member.Raw...)
		}
	}
	return append(out, '}'), fit.err
}

// mismatch returns the parameters that have no key, and the keys that are no parameter.
func mismatch(members []textfile.Member, parameters []Symbol) (missing, spare []string) {
	missing = symbolNames(parameters)
	for _, member := range members {
		if at := slices.Index(missing, member.Key); at >= 0 {
			missing = slices.Delete(missing, at, at+1)
		} else {
			spare = append(spare, member.Key)
		}
	}
	return missing, spare
}

type fitter struct {
	decoder
	values map[string]textfile.Value
	sizes  map[string][]textfile.Value // the elements of each array that a ragged dimension names
}

// write appends the part of a parameter's value that stands at a position.
func (f *fitter) write(out []byte, parameter Symbol, value textfile.Value, position []int) []byte {
	depth := len(position)
	switch {
	case f.err != nil:
		return out
	case depth == len(parameter.Shape):
		return append(out, f.number(parameter, value, position)...)
	case value.Kind() == textfile.Object:
		return append(out, value.Raw...) // keyed by name, so it has no order to check
	case value.Kind() != textfile.List:
		f.fail(value, "%s is %s, but the shape [%s] wants a list here; mend the data or the shape",
			cell(parameter, position), value.Kind(), strings.Join(parameter.Shape, ", "))
		return out
	}
	elements := value.Elements()
	if size, known := f.size(parameter.Shape, position); known && size != len(elements) {
		f.fail(value, "%s has length %d, but its shape [%s] wants %s = %d; mend the data or the shape",
			cell(parameter, position), len(elements), strings.Join(parameter.Shape, ", "), parameter.Shape[depth], size)
	}
	out = append(out, '[')
	position = append(position, 0)
	for i, element := range elements {
		if position[depth] = i; i > 0 {
			out = append(out, ',')
		}
		out = f.write(out, parameter, element, position)
	}
	return append(out, ']')
}

func (f *fitter) number(parameter Symbol, value textfile.Value, position []int) string {
	switch kind := value.Kind(); {
	case kind == textfile.Bool && parameter.Domain == Binary:
		return map[string]string{"false": "0", "true": "1"}[value.Raw]
	case kind == textfile.String && isNumber(strings.TrimSpace(value.Text())):
		value.Raw = strings.TrimSpace(value.Text())
	case kind != textfile.Number:
		f.fail(value, "%s is %s, but its shape [%s] calls for a plain number, such as 1234.5; mend the data or the shape",
			cell(parameter, position), kind, strings.Join(parameter.Shape, ", "))
		return ""
	}
	if parameter.Domain == Continuous {
		return value.Raw
	}
	whole, ok := wholeNumber(value.Raw)
	if !ok || parameter.Domain == Binary && whole != "0" && whole != "1" {
		f.fail(value, "%s is %s, but its type is %s; mend the data or the type", cell(parameter, position), value.Raw, parameter.Domain)
	}
	return whole
}

func isNumber(text string) bool {
	return textfile.Value{Raw: text}.Kind() == textfile.Number && json.Valid([]byte(text))
}

func cell(parameter Symbol, position []int) string {
	name := parameter.Name
	for _, index := range position {
		name += fmt.Sprintf("[%d]", index)
	}
	return name
}

// size is the length of the dimension after a position. It is known for a ragged
// dimension and for sums of scalars; any other needs the evaluator.
func (f *fitter) size(shape []string, position []int) (size int, known bool) {
	dimension := shape[len(position)]
	if array, outer, ok := RaggedDimension(dimension); ok {
		if f.sizes[array] == nil {
			f.sizes[array] = f.values[array].Elements()
		}
		at, sizes := slices.Index(shape[:len(position)], outer), f.sizes[array]
		if at < 0 || position[at] >= len(sizes) {
			return 0, false
		}
		return smallInteger(sizes[position[at]].Text())
	}
	for term := range strings.SplitSeq(strings.NewReplacer(" ", "", "-", "+-").Replace(dimension), "+") {
		term, negative := strings.CutPrefix(term, "-")
		if value, ok := f.values[term]; ok {
			term = value.Text()
		}
		n, ok := smallInteger(term)
		if !ok {
			return 0, false
		}
		if negative {
			n = -n
		}
		size += n
	}
	return max(size, 0), true
}

func smallInteger(text string) (int, bool) {
	whole, _ := wholeNumber(text)
	n, err := strconv.ParseInt(whole, 10, 32)
	return int(n), err == nil
}
