package snippet

import (
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// relation is a TempConstr: a constraint that is not yet in the model.
type relation struct {
	left, right value
	sense       milp.Sense
	edits       int32 // of both sides, when it was made
	at          site
	added       bool
	stated      bool     // by its parts, so that Python has not mirrored it
	condition   *trigger // of an indicator constraint
}

func (*relation) typeName() string { return "TempConstr" }

func editsOf(sides ...value) (edits int32) {
	for _, side := range sides {
		if e, ok := side.(*linear); ok {
			edits += e.edits
		}
	}
	return edits
}

func (m *Machine) newRelation(x value, sense milp.Sense, y value) *relation {
	m.reserve(64)
	r := &relation{left: x, right: y, sense: sense, edits: editsOf(x, y), at: m.at}
	if m.script != nil {
		return r
	}
	pending := m.model.pending
	for len(pending) > 0 && pending[len(pending)-1].added {
		pending = pending[:len(pending)-1]
	}
	m.model.pending = grow(&m.budget, pending, 8, r)
	return r
}

func (m *Machine) relate(c comparison, x, y value) value {
	switch c {
	case ifLess | ifEqual:
		return m.newRelation(x, milp.LessEqual, y)
	case ifGreater | ifEqual:
		return m.newRelation(x, milp.GreaterEqual, y)
	case ifEqual:
		return m.newRelation(x, milp.Equal, y)
	default:
		notMILP("<, > and != do not make a linear constraint; use <=, >= or ==")
		return nil
	}
}

// takeRelation returns a constraint that is about to be used.
func (m *Machine) takeRelation(v value) *relation {
	switch v := v.(type) {
	case *relation:
		v.added = true
		if v.edits != editsOf(v.left, v.right) {
			refuse("changing an expression after it is compared and before the constraint is added")
		}
		return v
	case boolean: // a comparison in which no variable was left
		return &relation{left: integer(0), sense: milp.GreaterEqual, right: !v}
	}
	fail("%s is not a constraint; write one with <=, >= or ==", m.describe(v))
	return nil
}

// constraintOf reads a constraint, or its left side, its sense and its right side.
func (m *Machine) constraintOf(first, sense, right value) *relation {
	if right == nil {
		return m.takeRelation(first)
	}
	return &relation{left: first, sense: m.needSense(orNone(sense)), right: right, stated: true}
}

func (m *Machine) needSense(v value) milp.Sense {
	sense := slices.Index([]string{"<", ">", "=", "<=", ">=", "=="}, m.needString(v))
	if sense < 0 {
		fail("%s is not the sense of a constraint", m.brief(v))
	}
	senses := [...]milp.Sense{milp.LessEqual, milp.GreaterEqual, milp.Equal}
	return senses[sense%len(senses)]
}

func addConstr(m *Machine, a []value) value {
	name := a[4]
	if a[3] == nil && a[2] != nil {
		name = a[2]
	}
	return m.addConstraint(m.constraintOf(a[1], a[2], a[3]), m.rowName(name))
}

// rowName is empty in a formulation, whose rows go by their numbers.
func (m *Machine) rowName(name value) string {
	if !given(name) || is[unknown](name) {
		return ""
	}
	if text := m.needString(name); m.script != nil {
		return text
	}
	return ""
}

func (m *Machine) addConstraint(r *relation, name string) value {
	if r.condition != nil {
		return m.addIndicator(*r.condition, r, name)
	}
	if general, ok := r.right.(*generalExpression); ok {
		return m.addGeneral(general, r.left, name)
	}
	if ends, ok := r.right.(*list); ok && r.sense == milp.Equal && len(ends.items) == 2 {
		return m.addRange(r.left, ends.items[0], ends.items[1], name)
	}
	m.addRow(r.left, r.sense, r.right)
	last := len(m.model.rows) - 1
	m.model.rows[last].Name = name
	if isQuadratic(r.left) || isQuadratic(r.right) {
		return addedRow
	}
	return rowHandle{int32(last), !r.stated && !isLinear(r.left)}
}

// addConstrs keys its result by the variables of the generator's loops.
func addConstrs(m *Machine, a []value) value {
	at, name := m.at, m.rowName(a[2])
	generator, _ := a[1].(*iterator)
	var added *dict
	if m.script != nil && generator != nil {
		added = m.newDict()
		added.selectable = true
	}
	m.each(a[1], func(item value) bool {
		m.at = at
		key := generator.loopKey(m)
		if added == nil || key == nil || slices.ContainsFunc(keyParts(key), is[*relation]) {
			added = nil
			m.addConstraint(m.takeRelation(item), name)
			return true
		}
		full := name
		if name != "" {
			full = m.columnName(name, key)
		}
		m.store(added, key, m.addConstraint(m.takeRelation(item), full))
		return true
	})
	if added == nil {
		return addedRow
	}
	return added
}

// addRange adds two rows, where Gurobi adds one and a column.
func (m *Machine) addRange(expr, lower, upper value, name string) value {
	if isLinear(lower) || isLinear(upper) || isQuadratic(expr) {
		fail("a range holds a linear expression between two numbers; add two constraints instead")
	}
	m.addRow(expr, milp.GreaterEqual, lower)
	m.addRow(expr, milp.LessEqual, upper)
	for i := range 2 {
		m.model.rows[len(m.model.rows)-1-i].Name = name
	}
	m.model.hasRange = true
	return addedRow
}

// rowHandle is a Constr.
type rowHandle struct {
	row int32

	// mirrored says that Gurobi has the row times -1, as Python turns 1 <= x into x >= 1.
	mirrored bool
}

func (rowHandle) typeName() string { return "Constr" }
func (h rowHandle) hash() uint64   { return uint64(h.row) }

// oriented turns a number of Gurobi's row into one of the builder's.
func (h rowHandle) oriented(r rat.Rat) rat.Rat {
	if h.mirrored {
		return r.Neg()
	}
	return r
}

func (m *Machine) needRow(v value) (rowHandle, *milp.Row) {
	h, ok := v.(rowHandle)
	if !ok {
		refuse("changing or removing %s", m.describe(v))
	}
	if m.model.removed[int(h.row)] {
		fail("this constraint has been removed from the model")
	}
	return h, &m.model.rows[h.row]
}

func (h rowHandle) field(m *Machine, name string) value {
	if strings.EqualFold(name, "Pi") || strings.EqualFold(name, "Slack") {
		unsolved("the " + name + " of a constraint")
	}
	if strings.EqualFold(name, "ConstrName") {
		return someText
	}
	return m.ownField(h, name)
}

func (h rowHandle) setField(m *Machine, name string, v value) {
	_, row := m.needRow(h)
	switch strings.ToLower(name) {
	case "rhs":
		row.RHS = h.oriented(m.needNumber(finite(v)))
	case "sense":
		if h.mirrored {
			refuse("setting the sense of a constraint that starts with a number")
		}
		row.Sense = m.needSense(v)
	case "lazy": // a lazy constraint holds as any other, but a user cut need not
		if m.needInt(v) < 0 {
			notMILP("a user cut is not supported, as a solver may ignore it")
		}
	case "constrname":
		row.Name = m.rowName(v)
	default:
		m.setOwnField(h, name, v)
	}
	checkRightSide(row)
}

// setCoefficient is chgCoeff if replace, and else adds to the coefficient.
func (m *Machine) setCoefficient(constraint value, v variable, coef rat.Rat, replace bool) {
	h, row := m.needRow(constraint)
	terms := grow(&m.budget, nil, termBytes, row.Terms...)
	if replace {
		terms = slices.DeleteFunc(terms, func(term milp.Term) bool { return term.Column == int(v) })
	}
	row.Terms = m.rowTerms(append(terms, milp.Term{Column: int(v), Coef: h.oriented(coef)}))
}

func (m *Machine) remove(items value) {
	if _, many := length(items); many {
		m.descend(nestedDepth)
		defer m.ascend(nestedDepth)
		if d, ok := items.(*dict); ok {
			items = &view{d, viewValues}
		}
		m.each(items, func(item value) bool { m.remove(item); return true })
		return
	}
	h, _ := m.needRow(items)
	if m.model.removed == nil {
		m.model.removed = map[int]bool{}
	}
	m.model.removed[int(h.row)] = true
}

// rowEntries is a Column: the coefficients of a new variable in rows that exist.
type rowEntries struct{ pairs []value }

func (*rowEntries) typeName() string { return "Column" }

func (c *rowEntries) add(m *Machine, coefs, constraints value) {
	if is[rowHandle](constraints) {
		c.pairs = m.push(c.pairs, m.newTuple(coefs, constraints))
		return
	}
	c.pairs = m.push(c.pairs, m.collect(m.zip([]value{coefs, constraints}, true))...)
}

func newColumn(m *Machine, a []value) value {
	m.reserve(32)
	c := &rowEntries{}
	if given(a[0]) {
		c.add(m, a[0], orNone(a[1]))
	}
	return c
}

func columnMethods() library {
	return define(map[string]native{
		"addTerms(self, coeffs, constrs)": func(m *Machine, a []value) value { a[0].(*rowEntries).add(m, a[1], a[2]); return none },
	})
}
