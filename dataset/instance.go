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
	fit := fitter{parameters: parameters, values: map[string]textfile.Value{}, sets: map[string]nameSet{}}
	fit.sizes, fit.ragged = map[string]knownSize{}, map[string][]knownSize{}
	for member := range file.Entries() {
		fit.values[member.Key] = member.Value
	}
	if missing, spare := mismatch(file, parameters); len(missing) > 0 {
		if near := textfile.Suggest(missing[0], spare); near != "" {
			return nil, fit.values[near].Errorf("there is no parameter %q; did you mean %q?", near, missing[0])
		}
		return nil, file.Errorf("the parameter %q has no value; add it", missing[0])
	}
	// Scalars go first, so that a wrong size is reported before the lists it misfits.
	written := map[string][]byte{}
	for _, scalars := range []bool{true, false} {
		for _, parameter := range parameters {
			if value := fit.values[parameter.Name]; scalars == (len(parameter.Shape) == 0) {
				written[parameter.Name] = fit.write(make([]byte, 0, len(value.Raw)), parameter, value, nil)
			}
		}
	}
	out := append(make([]byte, 0, len(file.Raw)), '{')
	for member := range file.Entries() {
		out = appendKey(out, member.Key)
		if value, ok := written[member.Key]; ok {
			out = append(out, value...)
		} else {
			out = append(out, member.Raw...)
		}
	}
	return append(out, '}'), fit.err
}

// appendKey starts a member of the object that out ends in.
func appendKey(out []byte, key string) []byte {
	if out[len(out)-1] != '{' {
		out = append(out, ',')
	}
	quoted, _ := json.Marshal(key) // a string always can be
	return append(append(out, quoted...), ':')
}

// mismatch returns the parameters that have no key, and the first keys that are no
// parameter, among which to look for a misspelling.
func mismatch(file textfile.Value, parameters []Symbol) (missing, spare []string) {
	const mostSpare = 1000
	found := map[string]bool{}
	for _, parameter := range parameters {
		found[parameter.Name] = false
	}
	for member := range file.Entries() {
		if _, declared := found[member.Key]; declared {
			found[member.Key] = true
		} else if len(spare) < mostSpare {
			spare = append(spare, member.Key)
		}
	}
	return slices.DeleteFunc(symbolNames(parameters), func(name string) bool { return found[name] }), spare
}

type fitter struct {
	decoder
	parameters []Symbol
	values     map[string]textfile.Value

	// These keep what each dimension is found to be, which is asked once for each row.
	sizes  map[string]knownSize
	ragged map[string][]knownSize // by the array that a ragged dimension names
	sets   map[string]nameSet     // empty for a dimension that is no set of names
}

// knownSize is a length, if it can be told without the evaluator.
type knownSize struct {
	n     int
	known bool
}

type nameSet struct {
	declared bool
	members  []string
	has      map[string]bool
}

// step is an index into a list, or else a key of an object.
type step struct {
	index int
	key   string
}

// write appends the part of a parameter's value that stands at a position.
func (f *fitter) write(out []byte, parameter Symbol, value textfile.Value, position []step) []byte {
	depth := len(position)
	switch {
	case f.err != nil:
		return out
	case parameter.Domain == Names:
		f.nameSet(parameter.Name)
		return append(out, value.Raw...)
	case depth == len(parameter.Shape):
		return append(out, f.number(parameter, value, position)...)
	case f.nameSet(parameter.Shape[depth]).declared:
		return f.writeKeyed(out, parameter, value, position)
	case value.Kind() == textfile.Object:
		return append(out, value.Raw...) // keyed by name, so it has no order to check
	case value.Kind() != textfile.List:
		f.fail(value, "%s is %s, but the shape [%s] wants a list here; mend the data or the shape",
			cell(parameter, position), value.Kind(), strings.Join(parameter.Shape, ", "))
		return out
	}
	if size := f.size(parameter.Shape, position); size.known && size.n != value.Len() {
		f.fail(value, "%s has length %d, but its shape [%s] wants %s = %d; mend the data or the shape",
			cell(parameter, position), value.Len(), strings.Join(parameter.Shape, ", "), parameter.Shape[depth], size.n)
	}
	out = append(out, '[')
	position = append(position, step{})
	for element := range value.All() {
		if position[depth].index > 0 {
			out = append(out, ',')
		}
		out = f.write(out, parameter, element, position)
		position[depth].index++
	}
	return append(out, ']')
}

// writeKeyed appends an object, which must have just the keys of a set of names.
func (f *fitter) writeKeyed(out []byte, parameter Symbol, value textfile.Value, position []step) []byte {
	name := parameter.Shape[len(position)]
	set := f.nameSet(name)
	if value.Kind() != textfile.Object {
		f.fail(value, "%s is %s, but it should be an object with a key for each name in %s; mend the data or the shape", cell(parameter, position), value.Kind(), name)
	}
	out = append(out, '{')
	found := map[string]bool{}
	for entry := range value.Entries() {
		if !set.has[entry.Key] && f.err == nil {
			f.fail(entry.Value, "%s has the key %q, which is not in %s%s", cell(parameter, position), entry.Key, name, textfile.Hint(entry.Key, set.members))
		}
		found[entry.Key] = true
		out = f.write(appendKey(out, entry.Key), parameter, entry.Value, append(position, step{index: -1, key: entry.Key}))
	}
	if at := slices.IndexFunc(set.members, func(member string) bool { return !found[member] }); at >= 0 {
		f.fail(value, "%s has no value for %q, which is in %s; add it", cell(parameter, position), set.members[at], name)
	}
	return append(out, '}')
}

func (f *fitter) nameSet(name string) nameSet {
	set, known := f.sets[name]
	if known {
		return set
	}
	if isNameSet(f.parameters, name) {
		set = nameSet{declared: true, has: map[string]bool{}}
		value := f.values[name]
		if value.Kind() != textfile.List {
			f.fail(value, `%s is %s, but a set of names is a list such as ["north", "south"]; mend the data or the type`, name, value.Kind())
		}
		for member := range value.All() {
			switch {
			case member.Kind() != textfile.String:
				f.fail(member, "%s holds %s, but it is a set of names; put the name in quotes", name, member.Kind())
			case set.has[member.Text()]:
				f.fail(member, "%s has the name %q twice; remove one", name, member.Text())
			}
			set.members, set.has[member.Text()] = append(set.members, member.Text()), true
		}
	}
	f.sets[name] = set
	return set
}

func (f *fitter) number(parameter Symbol, value textfile.Value, position []step) string {
	switch kind := value.Kind(); {
	case value.Raw == "false" && parameter.Domain == Binary:
		return "0"
	case value.Raw == "true" && parameter.Domain == Binary:
		return "1"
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

func cell(parameter Symbol, position []step) string {
	name := parameter.Name
	for _, s := range position {
		if s.index < 0 {
			name += fmt.Sprintf("[%q]", s.key)
		} else {
			name += fmt.Sprintf("[%d]", s.index)
		}
	}
	return name
}

// size is the length of the dimension after a position. It is known for a ragged
// dimension and for sums of scalars; any other needs the evaluator.
func (f *fitter) size(shape []string, position []step) knownSize {
	dimension := shape[len(position)]
	array, outer, isRagged := RaggedDimension(dimension)
	if !isRagged {
		if _, done := f.sizes[dimension]; !done {
			f.sizes[dimension] = f.sum(dimension)
		}
		return f.sizes[dimension]
	}
	if f.ragged[array] == nil {
		f.ragged[array] = []knownSize{}
		for element := range f.values[array].All() {
			f.ragged[array] = append(f.ragged[array], smallInteger(element.Text()))
		}
	}
	at, sizes := slices.Index(shape[:len(position)], outer), f.ragged[array]
	if at < 0 || position[at].index < 0 || position[at].index >= len(sizes) {
		return knownSize{}
	}
	return sizes[position[at].index]
}

func (f *fitter) sum(dimension string) knownSize {
	total := 0
	for term := range strings.SplitSeq(strings.NewReplacer(" ", "", "-", "+-").Replace(dimension), "+") {
		term, negative := strings.CutPrefix(term, "-")
		if value, ok := f.values[term]; ok {
			term = value.Text()
		}
		size := smallInteger(term)
		if !size.known {
			return knownSize{}
		}
		if negative {
			size.n = -size.n
		}
		total += size.n
	}
	return knownSize{max(total, 0), true}
}

func smallInteger(text string) knownSize {
	whole, _ := wholeNumber(text)
	n, err := strconv.ParseInt(whole, 10, 32)
	return knownSize{int(n), err == nil}
}
