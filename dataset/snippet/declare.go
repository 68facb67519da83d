package snippet

import "flare/milp"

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
	variables := m.addColumns(m.indexSets(sizes), func(key value, position int) variable {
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
