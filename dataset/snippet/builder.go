package snippet

import (
	"slices"
	"strconv"

	"flare/milp"
	"flare/milp/rat"
)

// Type is the kind of a variable, as gurobipy's vtype gives it.
type Type string

// The types of variable.
const (
	Continuous Type = "C"
	Integer    Type = "I"
	Binary     Type = "B"
)

// Variable is a declared variable, or an array of them.
type Variable struct {
	Name string

	// Keys holds the indices of each column. A scalar has one key, which is nil.
	// A key that is not made of integers is given as its position alone.
	Keys    [][]int
	Columns []int

	// Labels holds each key of a Script's variable as text, such as "mill,2". A
	// scalar's is empty. A declared variable has them in its columns' names.
	Labels []string
}

// builder is the model so far.
type builder struct {
	columns   []column
	rows      []milp.Row
	objective linear
	maximize  bool
	hasSense  bool
	recalled  bool        // getObjective has been called since the objective was set
	pending   []*relation // has every constraint that was stated and not added
	opened    bool        // a script has made its model
	source    int         // what rows are tagged with
	scratch   linear      // for the row being added
	position  []int32     // for merge: by column, 1 + its place in the result, or 0
}

type column struct {
	milp.Column
	kind Type
}

// Tag sets the Source of the rows that are added from now on. It starts as -1.
func (m *Machine) Tag(source int) { m.model.source = source }

// source is what a row that is added now is tagged with.
func (m *Machine) source() int {
	if m.plain != nil {
		return m.program.lines[m.at]
	}
	return m.model.source
}

// HasSense reports whether a chunk has said to minimize or to maximize.
func (m *Machine) HasSense() bool { return m.model.hasSense }

// Declare adds free variables, and gives them to one of the names that
// NewProgram was given. Each dimension is an expression that gives a count or a
// list of keys; with none, the variable is a scalar. where is for errors.
func (m *Machine) Declare(name string, kind Type, where *Chunk, dimensions []*Chunk) (declared Variable, err error) {
	defer catch(&err, m.where)
	m.at = where.start
	declared.Name = name
	slot := m.program.given[name]
	if len(dimensions) == 0 {
		v := m.addColumn(name, kind, milp.Bound{}, milp.Bound{})
		m.globals[slot] = v
		return Variable{name, [][]int{nil}, []int{int(v)}, nil}, nil
	}
	sizes := make([]value, len(dimensions))
	for i, dimension := range dimensions {
		sizes[i] = m.run(dimension)
	}
	variables := m.addColumns(sizes, func(key value, position int) variable {
		v := m.addColumn(m.columnName(name, key), kind, milp.Bound{}, milp.Bound{})
		declared.Keys, declared.Columns = append(declared.Keys, intKey(key, position)), append(declared.Columns, int(v))
		return v
	})
	m.globals[slot] = variables
	return declared, nil
}

// Bound gives a declared variable its bounds. Each is nil, or an expression whose
// value is a number, None, or lists or dicts of those that its keys index.
func (m *Machine) Bound(declared Variable, lower, upper *Chunk) (err error) {
	defer catch(&err, m.where)
	for i, chunk := range []*Chunk{lower, upper} {
		if chunk == nil {
			continue
		}
		bounds := m.run(chunk)
		m.at = chunk.start
		set := func(key []value, v value) {
			c := &m.model.columns[v.(variable)]
			switch bound := m.boundFor(bounds, key); {
			case bound == none:
			case i == 0:
				c.Lower = m.limit(bound, -1)
			default:
				c.Upper = m.limit(bound, 1)
			}
			c.clampBinary()
		}
		switch held := m.globals[m.program.given[declared.Name]].(type) {
		case *dict:
			for key, v := range held.pairs {
				set(keyParts(key), v)
			}
		default:
			set(nil, held)
		}
	}
	return nil
}

// boundFor indexes bounds by the parts of a key, until it is no collection.
func (m *Machine) boundFor(bounds value, key []value) value {
	for ; len(key) > 0; key = key[1:] {
		if _, many := length(bounds); !many {
			break
		}
		if d, ok := bounds.(*dict); ok && len(key) > 1 {
			if e := m.lookupTuple(d, key); e != nil {
				return e.value
			}
		}
		bounds = m.item(bounds, key[0], false)
	}
	return bounds
}

func keyParts(key value) []value {
	if t, ok := key.(*tuple); ok {
		return t.items
	}
	return []value{key}
}

func intKey(key value, position int) []int {
	parts := keyParts(key)
	ints := make([]int, len(parts))
	for i, part := range parts {
		n, ok := part.(integer)
		if !ok {
			return []int{position}
		}
		ints[i] = int(n)
	}
	return ints
}

func (m *Machine) columnName(name string, key value) string {
	return name + "[" + m.keyText(keyParts(key)) + "]"
}

func (m *Machine) keyText(parts []value) string {
	var room [48]byte
	text := room[:0]
	for i, part := range parts {
		if i > 0 {
			text = append(text, ',')
		}
		switch part := part.(type) {
		case integer:
			text = strconv.AppendInt(text, int64(part), 10)
		case str:
			m.reserve(len(part))
			text = append(text, part...)
		default:
			text = append(text, m.brief(part)...)
		}
	}
	return string(text)
}

func (m *Machine) addColumn(name string, kind Type, lower, upper milp.Bound) variable {
	const columnBytes = 112
	m.reserve(len(name) + 128)
	added := column{Column: milp.Column{Name: name, Lower: lower, Upper: upper}, kind: kind}
	added.clampBinary()
	m.model.columns = grow(&m.budget, m.model.columns, columnBytes, added)
	return variable(len(m.model.columns) - 1)
}

func (c *column) clampBinary() {
	if c.kind != Binary {
		return
	}
	if !c.Lower.Finite || c.Lower.Value.Sign() < 0 {
		c.Lower = milp.At(rat.Int(0))
	}
	if one := rat.Int(1); !c.Upper.Finite || one.Less(c.Upper.Value) {
		c.Upper = milp.At(one)
	}
}

// addColumns makes a tupledict over the product of dimensions, as addVars does.
func (m *Machine) addColumns(dimensions []value, add func(key value, position int) variable) *dict {
	pools := make([]value, len(dimensions))
	for i, dimension := range dimensions {
		if _, isNumber := toRat(dimension); isNumber {
			dimension = m.newSpan(0, m.needInt(dimension), 1)
		}
		pools[i] = &tuple{m.collect(dimension)}
	}
	if len(pools) == 0 {
		fail("addVars needs a count or a list of keys")
	}
	variables := m.newDict()
	variables.selectable = true
	m.each(m.product(pools), func(combination value) bool {
		key, position := m.flatten(combination.(*tuple)), variables.used
		if m.store(variables, key, add(key, position)); variables.used == position {
			fail("the key %s is repeated among the variable's indices", m.brief(key))
		}
		return true
	})
	return variables
}

// flatten makes one key of a key from each dimension.
func (m *Machine) flatten(combination *tuple) value {
	if len(combination.items) == 1 {
		return combination.items[0]
	}
	if !slices.ContainsFunc(combination.items, is[*tuple]) {
		return combination
	}
	var parts []value
	for _, item := range combination.items {
		parts = m.push(parts, keyParts(item)...)
	}
	return &tuple{parts}
}

// merge sums the terms of each column, and drops those that come to zero.
func (m *Machine) merge(terms []milp.Term) []milp.Term {
	b := &m.model
	b.position = append(b.position, make([]int32, len(b.columns)-len(b.position))...)
	m.reserve(len(terms) * termBytes)
	m.spend(2 * len(terms))
	merged := make([]milp.Term, 0, len(terms))
	for _, term := range terms {
		if at := b.position[term.Column]; at > 0 {
			merged[at-1].Coef = m.fit(merged[at-1].Coef.Add(term.Coef))
		} else {
			merged = append(merged, term)
			b.position[term.Column] = int32(len(merged))
		}
	}
	for _, term := range merged {
		b.position[term.Column] = 0
	}
	return slices.DeleteFunc(merged, func(term milp.Term) bool { return term.Coef.IsZero() })
}

func (m *Machine) addRow(left value, sense milp.Sense, right value) {
	const rowBytes = 64
	if sense == milp.LessEqual && (left == infinity(-1) || right == infinity(1)) ||
		sense == milp.GreaterEqual && (left == infinity(1) || right == infinity(-1)) {
		left, right = integer(0), integer(0)
	}
	b := &m.model
	b.scratch = linear{terms: b.scratch.terms[:0]}
	m.addTo(&b.scratch, left, rat.Int(1))
	m.addTo(&b.scratch, right, rat.Int(-1))
	row := milp.Row{Terms: m.merge(b.scratch.terms), Sense: sense, RHS: b.scratch.constant.Neg(), Source: m.source()}
	m.spend(20)
	b.rows = grow(&m.budget, b.rows, rowBytes, row)
}

// Model returns the model that the chunks have stated. where is for errors.
func (m *Machine) Model(where *Chunk) (model *milp.Model, err error) {
	defer catch(&err, m.where)
	m.at = where.start
	return m.finishModel(), nil
}

func (m *Machine) finishModel() *milp.Model {
	b := &m.model
	for _, r := range b.pending {
		if !r.added {
			m.at = r.at
			panic(fault{ErrUnsupported, "this constraint is never added: give it to model.addConstr"})
		}
	}
	model := &milp.Model{Columns: make([]milp.Column, len(b.columns)), Rows: b.rows}
	for i, c := range b.columns {
		c.clampBinary()
		c.Integer = c.kind != Continuous
		model.Columns[i] = c.Column
	}
	model.Objective = milp.Objective{Terms: m.merge(b.objective.terms), Constant: b.objective.constant, Maximize: b.maximize}
	return model
}
