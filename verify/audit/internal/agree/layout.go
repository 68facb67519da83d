package agree

import (
	"errors"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
	"flare/verify/audit/internal/leaneval"
	"flare/verify/audit/internal/linear"
)

// layout says how the Lean's parameters and variables are indexed.
type layout struct {
	pool   *pool
	lean   *leaneval.Formulation
	tables []*table

	parameters, variables map[string]*table // by the field's name

	// guessable means that a parameter which only the Lean has is surely its own, and
	// not one of the formulation's under another name.
	guessable bool
}

// table is a parameter or a variable of the Lean.
type table struct {
	field    *leaneval.Field
	symbol   *dataset.Symbol // nil if the formulation has none for it
	position int             // among the formulation's parameters or variables

	// The Lean's index at place i is the formulation's at axes[i], plus offsets[i].
	axes, offsets []int

	gap string // why its entries cannot be matched up
}

func (t *table) part() Part { return fieldPart(t.field) }

func (t *table) isMatched() bool { return t.symbol != nil && t.gap == "" }

func (t *table) leanIndex(key []int) []int {
	if len(key) != len(t.axes) {
		return nil
	}
	index := make([]int, len(key))
	for i, axis := range t.axes {
		index[i] = key[axis] + t.offsets[i]
	}
	return index
}

func (t *table) key(index []int) []int {
	key := make([]int, len(index))
	for i, axis := range t.axes[:min(len(index), len(t.axes))] {
		key[axis] = index[i] - t.offsets[i]
	}
	return key
}

func (l *layout) tableFor(symbol string) *table {
	if i := slices.IndexFunc(l.tables, func(t *table) bool { return t.symbol != nil && t.symbol.Name == symbol }); i >= 0 {
		return l.tables[i]
	}
	return nil
}

// newLayout matches the tables up. Those on all of ℕ are counted from base.
func newLayout(p *pool, lean *leaneval.Formulation, pairing Pairing, base int) *layout {
	l := &layout{pool: p, lean: lean}
	l.parameters = l.addTables(lean.Parameters, p.written.Parameters, pairing, base)
	l.variables = l.addTables(lean.Variables, p.written.Variables, pairing, base)
	l.guessable = !slices.ContainsFunc(p.written.Parameters, func(s dataset.Symbol) bool { return l.tableFor(s.Name) == nil })
	const samples = 8
	var trials []*trial
	for _, instance := range p.drawn[max(0, len(p.drawn)/2-samples/2):min(len(p.drawn), len(p.drawn)/2+samples)] {
		trials = append(trials, &trial{instance: instance})
	}
	for _, t := range l.tables {
		if t.symbol != nil && len(t.axes)+len(t.symbol.Shape) > 0 {
			l.orient(t, trials)
		}
	}
	return l
}

func (l *layout) addTables(fields []*leaneval.Field, symbols []dataset.Symbol, pairing Pairing, base int) map[string]*table {
	byName := map[string]*table{}
	for _, field := range fields {
		t := &table{field: field, position: slices.IndexFunc(symbols, func(s dataset.Symbol) bool { return pairing.Fields[s.Name] == field.Name })}
		if t.position >= 0 {
			t.symbol = &symbols[t.position]
		}
		for axis, isNatural := range field.NaturalAxes {
			t.axes, t.offsets = append(t.axes, axis), append(t.offsets, 0)
			if isNatural {
				t.offsets[axis] = base
			}
		}
		byName[field.Name], l.tables = t, append(l.tables, t)
	}
	return byName
}

// keys lists the formulation's entries of a table on an instance.
func (l *layout) keys(t *table, on *trial) [][]int {
	if l.parameters[t.field.Name] == t {
		var keys [][]int
		for _, e := range entriesOf(on.instance[t.position].Value) {
			keys = append(keys, e.index)
		}
		return keys
	}
	if built := l.pool.build(on); built != nil {
		variable, _ := built.Variable(t.symbol.Name)
		return variable.Keys
	}
	return nil
}

// orient finds the order of a table's indices in which it has all the formulation's
// entries: as written if that fits, else transposed, or with its keys counted from 0.
func (l *layout) orient(t *table, trials []*trial) {
	const mostAxes = 4
	var all [][]int
	for _, on := range trials {
		all = append(all, l.keys(t, on)...)
	}
	if len(all) > 0 && len(all[0]) != len(t.axes) {
		t.gap = fmt.Sprintf("%s takes %d indices and the Lean's %s takes %d, so flare cannot match their entries", t.symbol.Name, len(all[0]), t.field.Name, len(t.axes))
		return
	}
	fits := func() bool { return !slices.ContainsFunc(trials, func(on *trial) bool { return !l.hasAll(t, on) }) }
	if fits() {
		return
	}
	if written := t.axes; len(written) <= mostAxes {
		for _, t.axes = range permutations(len(written)) {
			if fits() {
				return
			}
		}
		t.axes = written
	}
	if t.symbol.Indices == "" {
		return
	}
	for axis := range t.offsets {
		t.offsets[axis] = -slices.MinFunc(all, func(a, b []int) int { return a[axis] - b[axis] })[axis]
	}
	if !fits() {
		t.gap = fmt.Sprintf("flare cannot match the keys of %s with the indices of the Lean's %s", t.symbol.Name, t.field.Name)
	}
}

func (l *layout) hasAll(t *table, on *trial) bool {
	in := l.lean.On(&linear.Space{}, l.pool.largestSize(on.instance)+2, l.data(on.instance, new(bool)), func(string, []int) (int, error) { return 0, errors.ErrUnsupported })
	return !slices.ContainsFunc(l.keys(t, on), func(key []int) bool {
		typed, err := in.Typed(t.field, t.leanIndex(key), linear.Form{})
		return typed == nil && err == nil
	})
}

func permutations(n int) [][]int {
	if n == 0 {
		return [][]int{nil}
	}
	var all [][]int
	for _, shorter := range permutations(n - 1) {
		for at := n - 1; at >= 0; at-- {
			all = append(all, slices.Insert(slices.Clone(shorter), at, n-1))
		}
	}
	return all
}

// data gives the Lean an instance. Params may hold anything where the formulation
// has no entry, so there it gets the nearest one, and strayed is set.
func (l *layout) data(instance build.Instance, strayed *bool) leaneval.Data {
	return func(field string, index []int) (rat.Rat, error) {
		t := l.parameters[field]
		switch {
		case t.gap != "":
			return rat.Rat{}, errors.New(t.gap)
		case t.symbol == nil && !l.guessable:
			return rat.Rat{}, fmt.Errorf("flare cannot tell which parameter %s is", field)
		case t.symbol == nil:
			*strayed = true
			return rat.Int(1), nil
		}
		value, key := &instance[t.position].Value, t.key(index)
		if number := numberAt(value, key); number != nil {
			return *number, nil
		}
		*strayed = true
		return nearest(*value, key), nil
	}
}

// build returns the model of a trial, or nil if it has none that is exact and small.
func (p *pool) build(t *trial) *build.Built {
	if t.built != nil {
		return t.built
	}
	built, err := p.compiled.Build(p.ctx, t.instance, limits)
	switch {
	case t.noteLimit(err), err == nil && len(built.Model.Columns) > maxColumns:
		t.cutShort = true
	case err == nil && built.Inexact != "":
		t.failure = errors.New(built.Inexact)
	case err != nil:
		t.failure = err
	default:
		t.built = built
	}
	if t.failure != nil {
		p.trouble = t.failure
	}
	return t.built
}
