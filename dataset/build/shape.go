package build

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/milp/rat"
)

// maxExtent bounds a dimension of a parameter.
const maxExtent = 1 << 24

// dimension is one dimension of a parameter's shape.
type dimension struct {
	text  string
	chunk *snippet.Chunk

	// For "n_S[n_G]": the name n_S, and the position of n_G in the shape.
	array string
	outer int

	keyed bool // text is a set of names, which are the keys of a dict
}

// ragged returns the array that gives the sizes of dimension i, if there is one,
// and the earlier dimension that indexes it.
func ragged(shape []string, i int) (array string, outer int) {
	array, name, ok := dataset.RaggedDimension(shape[i])
	for outer = i - 1; ok && outer >= 0; outer-- {
		if shape[outer] == name {
			return array, outer
		}
	}
	return "", 0
}

// cardinality returns X for the dimension "|X|".
func cardinality(text string) (string, bool) {
	inner, opens := strings.CutPrefix(text, "|")
	inner, closes := strings.CutSuffix(inner, "|")
	return inner, opens && closes
}

func (c *compiler) shape(parameter dataset.Symbol, source *dataset.Formulation) []dimension {
	shape := make([]dimension, len(parameter.Shape))
	for i, text := range parameter.Shape {
		d := dimension{text: text, keyed: source.IsNameSet(text)}
		if d.array, d.outer = ragged(parameter.Shape, i); d.array != "" {
			text = d.array
		} else if set, ok := cardinality(text); ok {
			text = "len(" + set + ")"
		}
		d.chunk = c.expression("the shape of "+parameter.Name, parameter.Line, text)
		shape[i] = d
	}
	return shape
}

func (c *compiler) declaration(variable dataset.Symbol) declaration {
	row := "the variable " + variable.Name
	d := declaration{Symbol: variable, where: c.compile(c.program.Statements, row, variable.Line, "")}
	codes := variable.Shape
	if variable.Indices != "" {
		codes = []string{"[" + variable.Indices + "]"}
	} else if keys, ok := raggedKeys(variable.Shape); ok {
		codes = []string{keys}
	}
	for _, code := range codes {
		if _, ok := cardinality(code); ok && c.err == nil {
			c.err = fmt.Errorf(`%s has the dimension %s, so it needs "indices" that list its keys`, d.where, code)
		}
		d.dimensions = append(d.dimensions, c.expression(row, variable.Line, code))
	}
	d.lower, d.upper = c.bound("lb", variable, variable.Lower), c.bound("ub", variable, variable.Upper)
	return d
}

func (c *compiler) bound(key string, variable dataset.Symbol, code string) *snippet.Chunk {
	if code == "" {
		return nil
	}
	return c.expression("the "+key+" of "+variable.Name, variable.Line, code)
}

// raggedKeys writes the comprehension that lists the keys of a ragged shape.
func raggedKeys(shape []string) (code string, isRagged bool) {
	var indices, loops []string
	for i, size := range shape {
		if array, outer := ragged(shape, i); array != "" {
			size, isRagged = array+"["+indices[outer]+"]", true
		}
		indices = append(indices, fmt.Sprintf("_index%d", i+1))
		loops = append(loops, fmt.Sprintf("for %s in range(%s)", indices[i], size))
	}
	return fmt.Sprintf("[(%s) %s]", strings.Join(indices, ", "), strings.Join(loops, " ")), isRagged
}

// ShapeNames lists the parameters that the shape of a parameter reads.
func (f *Formulation) ShapeNames(param int) []string {
	var chunks []*snippet.Chunk
	for _, d := range f.shapes[param] {
		chunks = append(chunks, d.chunk)
	}
	return f.routine(chunks).params
}

// Extent returns the length of dimension len(outer) of a parameter, at the
// indices outer. The instance needs only the parameter's ShapeNames.
func (f *Formulation) Extent(ctx context.Context, in Instance, param int, outer []int, limits Limits) (int, error) {
	d := f.shapes[param][len(outer)]
	size, err := f.size(ctx, in, d, limits)
	if err != nil {
		return 0, err
	}
	if d.keyed {
		return len(size.Items), nil
	}
	if d.array != "" {
		if outer[d.outer] >= len(size.Items) {
			return 0, fmt.Errorf("%s: %s has no item %d", d.chunk, d.array, outer[d.outer])
		}
		size = size.Items[outer[d.outer]]
	}
	n, whole := size.Number.Int64()
	if size.IsList() || !whole || n > maxExtent {
		return 0, fmt.Errorf("%s: %s should be a whole number of at most %d", d.chunk, d.text, maxExtent)
	}
	return int(max(n, 0)), nil // as with range()
}

func (f *Formulation) size(ctx context.Context, in Instance, d dimension, limits Limits) (Value, error) {
	for _, name := range []string{d.array, d.text} {
		if value, ok := in.Get(name); ok && syntax.IsName(name) {
			return value, nil
		}
	}
	r := f.routine([]*snippet.Chunk{d.chunk})
	m := f.program.Start(ctx, limits)
	defer m.Close()
	if err := (routine{params: r.params}).run(m, in); err != nil {
		return Value{}, err
	}
	return m.Eval(d.chunk)
}

// walker visits the cells of one parameter, and works out a dimension's length
// only once unless it is ragged.
type walker struct {
	in         Instance
	dimensions []dimension
	extent     func(outer []int) (int, error)
	known      []int // -1 until then
}

func (f *Formulation) walker(ctx context.Context, in Instance, param int, limits Limits) *walker {
	return &walker{
		in:         in,
		dimensions: f.shapes[param],
		extent:     func(outer []int) (int, error) { return f.Extent(ctx, in, param, outer, limits) },
		known:      slices.Repeat([]int{-1}, len(f.shapes[param])),
	}
}

func (w *walker) length(outer []int) (n int, err error) {
	depth := len(outer)
	if w.known[depth] < 0 || w.dimensions[depth].array != "" {
		w.known[depth], err = w.extent(outer)
	}
	return w.known[depth], err
}

// keys returns the names that key a dimension.
func (w *walker) keys(depth int) []Value {
	set, _ := w.in.Get(w.dimensions[depth].text)
	return set.Items
}

// NameSet returns a value for a parameter that is a set of n names.
func NameSet(parameter string, n int) Value {
	members := make([]Value, n)
	for i := range members {
		members[i] = snippet.StringOf(fmt.Sprint(parameter, i+1))
	}
	return List(members...)
}

// Fill makes a value in the shape of a parameter, with a number from leaf in
// each cell. leaf must not keep its index.
func (f *Formulation) Fill(ctx context.Context, in Instance, param int, limits Limits, leaf func(index []int) rat.Rat) (Value, error) {
	const cellBytes = 56
	room := cmp.Or(limits.Memory, snippet.DefaultMemory)
	w := f.walker(ctx, in, param, limits)
	var fill func(index []int) (Value, error)
	fill = func(index []int) (Value, error) {
		if len(index) == len(w.dimensions) {
			return Number(leaf(index)), nil
		}
		n, err := w.length(index)
		if err != nil {
			return Value{}, err
		}
		room -= int64(n) * cellBytes
		if room < 0 {
			return Value{}, fmt.Errorf("%s is too large: %w", f.source.Parameters[param].Name, ErrLimit)
		}
		items := make([]Value, n)
		for i := 0; i < n && err == nil; i++ {
			items[i], err = fill(append(index, i))
		}
		if w.dimensions[len(index)].keyed {
			return snippet.DictOf(slices.Clone(w.keys(len(index))), items), err
		}
		return List(items...), err
	}
	return fill(make([]int, 0, len(w.dimensions)))
}

// Check reports a parameter that is missing, or that is not of its shape or its
// domain.
func (f *Formulation) Check(ctx context.Context, in Instance, limits Limits) error {
	if f.source.Kind != dataset.Rows { // it declares no shapes; a pair's Space infers them
		_, err := f.own("the instance", in)
		return err
	}
	for i, parameter := range f.source.Parameters {
		value, ok := in.Get(parameter.Name)
		if !ok {
			return noValue(parameter.Name)
		}
		var err error
		if parameter.Domain == dataset.Names {
			err = checkNameSet(parameter.Name, value)
		} else {
			err = f.walker(ctx, in, i, limits).check(parameter, value, make([]int, 0, len(parameter.Shape)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func checkNameSet(parameter string, value Value) error {
	other := slices.ContainsFunc(value.Items, func(item Value) bool { return item.Kind() != snippet.StringData })
	if value.Kind() != snippet.ListData || other || !snippet.AreKeys(value.Items) {
		return fmt.Errorf("%s should be a list of distinct names", parameter)
	}
	return nil
}

func (w *walker) check(parameter dataset.Symbol, value Value, index []int) error {
	misfit := func(format string, args ...any) error {
		return fmt.Errorf("%s %s", w.cell(parameter, index), fmt.Sprintf(format, args...))
	}
	depth := len(index)
	isCell := depth == len(w.dimensions)
	switch {
	case isCell && value.IsNumber() && inDomain(value.Number, parameter.Domain):
		return nil
	case isCell && value.IsNumber():
		return misfit("is %s, but its type is %s", value.Number, parameter.Domain)
	case !isCell && w.dimensions[depth].keyed:
		ordered, ok := inOrderOf(w.keys(depth), value)
		if !ok {
			return misfit("should have a key for each name in %s, and no other", parameter.Shape[depth])
		}
		value = List(ordered...)
	case isCell || value.Kind() != snippet.ListData:
		return misfit("does not fit the shape [%s]", strings.Join(parameter.Shape, ", "))
	}
	n, err := w.length(index)
	if err == nil && n != len(value.Items) {
		return misfit("has length %d, but %s is %d", len(value.Items), parameter.Shape[depth], n)
	}
	for i := 0; i < n && err == nil; i++ {
		err = w.check(parameter, value.Items[i], append(index, i))
	}
	return err
}

func (w *walker) cell(parameter dataset.Symbol, index []int) string {
	cell := parameter.Name
	for depth, i := range index {
		if w.dimensions[depth].keyed {
			cell += "[" + w.keys(depth)[i].Python() + "]"
		} else {
			cell += fmt.Sprintf("[%d]", i)
		}
	}
	return cell
}

// inOrderOf returns the values of a dict that has just these keys, in any order.
func inOrderOf(keys []Value, dict Value) ([]Value, bool) {
	if dict.Kind() != snippet.DictData || len(dict.Items) != len(keys) {
		return nil, false
	}
	byKey := make(map[string]Value, len(keys))
	for i, key := range dict.Keys() {
		byKey[key.KeyText()] = dict.Items[i]
	}
	values := make([]Value, len(keys))
	for i, key := range keys {
		var ok bool
		if values[i], ok = byKey[key.KeyText()]; !ok {
			return nil, false
		}
	}
	return values, true
}

func inDomain(r rat.Rat, domain dataset.Domain) bool {
	switch domain {
	case dataset.Binary:
		return r.IsZero() || r.Equal(rat.Int(1))
	case dataset.Integer:
		return r.IsInt()
	default:
		return true
	}
}
