package snippet

import (
	"slices"
	"strconv"
	"sync"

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

	semiContinuous Type = "S"
	semiInteger    Type = "N"
)

// builder is the model so far.
type builder struct {
	opened  bool // a script has made its model
	columns []column
	rows    []milp.Row
	removed map[int]bool // by row
	source  int          // what a formulation's rows are tagged with
	pending []*relation  // has every constraint of a formulation that was stated and not added

	objective       linear
	objectiveSource int
	maximize        bool
	hasSense        bool
	recalled        bool // getObjective has been called since the objective was set

	// What is not a plain row; see general.go.
	generals  []general
	piecewise []piecewiseCost
	quadratic []rowProducts

	// What reading an attribute needs; see gurobi_attributes.go.
	updated     int // the columns at the last update
	changed     map[attributeKey]bool
	own         map[ownKey]value
	hasRange    bool
	namesDiffer bool // from those that Gurobi would give

	scratch  linear  // for the row being added
	position []int32 // for merge: by column, 1 + its place in the result, or 0
}

type rowProducts struct {
	row      int
	products []product
}

type column struct {
	milp.Column
	kind Type
}

func (c *column) isInteger() bool {
	return c.kind == Integer || c.kind == Binary || c.kind == semiInteger
}

// Tag sets the Source of the rows that are added from now on. It starts as -1.
func (m *Machine) Tag(source int) { m.model.source = source }

// source is what a row that is added now is tagged with.
func (m *Machine) source() int {
	if m.script != nil {
		return m.program.lines[m.at]
	}
	return m.model.source
}

// HasSense reports whether a chunk has said to minimize or to maximize.
func (m *Machine) HasSense() bool { return m.model.hasSense }

func keyParts(key value) []value {
	if t, ok := key.(*tuple); ok {
		return t.items
	}
	return []value{key}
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
			m.model.namesDiffer = true
			text = append(text, m.brief(part)...)
		}
	}
	return string(text)
}

func (m *Machine) addColumn(name string, kind Type, lower, upper milp.Bound) variable {
	const columnBytes = 128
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

// indexSets makes a tuple of keys of each count or collection.
func (m *Machine) indexSets(dimensions []value) []value {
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
	return pools
}

// addColumns makes a tupledict over the product of index sets, as addVars does.
func (m *Machine) addColumns(pools []value, add func(key value, position int) variable) *dict {
	variables := m.newDict()
	variables.selectable = true
	m.each(m.product(pools), func(combination value) bool {
		key, position := m.flatten(combination.(*tuple)), variables.used
		m.store(variables, key, add(key, position))
		if variables.used == position {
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

// Gurobi takes a bound or a right-hand side from 1e20 on as infinite, and drops
// a coefficient of a row that is below 1e-13.
var (
	gurobiInfinity   = sync.OnceValue(func() value { return parseLiteral("1e100") })
	infiniteFrom     = sync.OnceValue(func() rat.Rat { return rat.Int(1e10).Mul(rat.Int(1e10)) })
	leastCoefficient = rat.New(1, 1e13)
)

// isInfinite reports whether Gurobi takes a number as infinite.
func isInfinite(r rat.Rat) bool { return r.BitLen() > 63 && !r.Abs().Less(infiniteFrom()) }

// finite puts GRB.INFINITY in the place of Python's infinity.
func finite(v value) value {
	if sign, ok := v.(infinity); ok {
		r, _ := toRat(gurobiInfinity())
		return box(r.Mul(rat.Int(int64(sign))), true)
	}
	return v
}

// limit reads a bound that is open towards the sign.
func (m *Machine) limit(v value, sign infinity) milp.Bound {
	if v == sign {
		return milp.Bound{}
	}
	r := m.needNumber(finite(v))
	switch {
	case !isInfinite(r):
		return milp.At(r)
	case r.Sign() != int(sign):
		notMILP("this bound is infinite to Gurobi, as all from 1e20 on are, and no value can meet it")
	}
	return milp.Bound{}
}

// isOpen reports whether a row has an infinite right-hand side, which all points meet.
func isOpen(row *milp.Row) bool {
	return isInfinite(row.RHS) && row.Sense != milp.Equal && row.Sense.Holds(rat.Rat{}, row.RHS)
}

func dropIfOpen(row *milp.Row) {
	if isOpen(row) {
		row.Terms, row.RHS = []milp.Term{}, rat.Rat{}
	}
}

func checkRightSide(row *milp.Row) {
	if isInfinite(row.RHS) && !isOpen(row) {
		notMILP("this right-hand side is infinite to Gurobi, as all from 1e20 on are, and no point can meet it")
	}
}

// rowTerms is merge, with Gurobi's limits on a coefficient.
func (m *Machine) rowTerms(terms []milp.Term) []milp.Term {
	return slices.DeleteFunc(m.merge(terms), func(term milp.Term) bool {
		if term.Coef.BitLen() < 40 {
			return false
		}
		if isInfinite(term.Coef) && term.Coef.Abs().Float64() >= 1e30 {
			notMILP("a coefficient is infinite; give a finite big-M, or write an indicator constraint such as (b == 0) >> (x <= 0)")
		}
		return term.Coef.Abs().Less(leastCoefficient)
	})
}

// makeRow moves the variables to the left, and the numbers to the right.
func (m *Machine) makeRow(left value, sense milp.Sense, right value) (milp.Row, []product) {
	b := &m.model
	b.scratch = linear{terms: b.scratch.terms[:0]}
	m.addTo(&b.scratch, finite(left), rat.Int(1))
	m.addTo(&b.scratch, finite(right), rat.Int(-1))
	row := milp.Row{Terms: m.rowTerms(b.scratch.terms), Sense: sense, RHS: b.scratch.constant.Neg(), Source: m.source()}
	checkRightSide(&row)
	m.spend(20)
	return row, b.scratch.products
}

func (m *Machine) addRow(left value, sense milp.Sense, right value) {
	const rowBytes = 80
	b := &m.model
	row, products := m.makeRow(left, sense, right)
	if len(products) > 0 {
		b.quadratic = grow(&m.budget, b.quadratic, 32, rowProducts{len(b.rows), products})
	}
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
	model := &milp.Model{Columns: make([]milp.Column, len(b.columns)), Rows: slices.Clip(b.rows)}
	for i, c := range b.columns {
		c.clampBinary()
		c.Integer, c.Semi = c.isInteger(), c.kind == semiContinuous || c.kind == semiInteger
		model.Columns[i] = c.Column
	}
	model.Objective = milp.Objective{Terms: m.merge(b.objective.terms), Constant: b.objective.constant, Maximize: b.maximize}
	if len(b.quadratic)+len(b.removed) > 0 {
		model.Rows = slices.Clone(b.rows)
	}
	m.addGenerals(model)
	kept := model.Rows[:0]
	for i, row := range model.Rows {
		dropIfOpen(&row)
		if !b.removed[i] {
			kept = append(kept, row)
		}
	}
	model.Rows = kept
	return model
}
