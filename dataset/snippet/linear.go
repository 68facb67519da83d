package snippet

import (
	"flare/milp"
	"flare/milp/rat"
)

// variable is a gurobipy Var: the index of its column.
type variable int

// linear is a LinExpr. A column may appear in it more than once.
type linear struct {
	terms    []milp.Term
	constant rat.Rat
	edits    int // how often it has been changed in place
}

// relation is a TempConstr: a constraint that is not yet in the model.
type relation struct {
	left, right value
	sense       milp.Sense
	edits       int // of both sides, when it was made
	at          site
	added       bool
}

func editsOf(sides ...value) (edits int) {
	for _, side := range sides {
		if e, ok := side.(*linear); ok {
			edits += e.edits
		}
	}
	return edits
}

const termBytes = 32

func (variable) typeName() string  { return "Var" }
func (*linear) typeName() string   { return "LinExpr" }
func (*relation) typeName() string { return "TempConstr" }

func isLinear(v value) bool { return is[variable](v) || is[*linear](v) }

func (v variable) column() variable { return v }

func nonlinear(what string) { notMILP("%s is not linear; state it with linear rows", what) }

func (m *Machine) newLinear() *linear {
	m.reserve(64)
	m.spend(10)
	return &linear{}
}

// addTo adds factor times v to sum.
func (m *Machine) addTo(sum *linear, v value, factor rat.Rat) {
	sum.edits++
	switch v := v.(type) {
	case variable:
		sum.terms = grow(&m.budget, sum.terms, termBytes, milp.Term{Column: int(v), Coef: factor})
	case *linear:
		first := len(sum.terms)
		sum.terms = grow(&m.budget, sum.terms, termBytes, v.terms...)
		m.scale(sum.terms[first:], factor)
		m.addConstant(sum, v.constant, factor)
	default:
		r, ok := toRat(v)
		if !ok {
			fail("%s cannot be part of a linear expression", m.describe(v))
		}
		m.addConstant(sum, r, factor)
	}
}

func (m *Machine) addConstant(sum *linear, r, factor rat.Rat) {
	if !r.IsZero() {
		sum.constant = m.fit(sum.constant.Add(m.fit(r.Mul(factor))))
	}
}

func (m *Machine) scale(terms []milp.Term, factor rat.Rat) {
	if !factor.Equal(rat.Int(1)) {
		for i := range terms {
			terms[i].Coef = m.fit(terms[i].Coef.Mul(factor))
		}
	}
}

// constantOf returns the value of a number, or of an expression with no variable.
func constantOf(v value) (rat.Rat, bool) {
	if e, ok := v.(*linear); ok {
		return e.constant, len(e.terms) == 0
	}
	return toRat(v)
}

func (m *Machine) linearBinary(op operator, x, y value) value {
	result := m.newLinear()
	if factor, ok := constantOf(x); ok && op == opMultiply {
		m.addTo(result, y, factor)
		return result
	}
	m.addTo(result, x, rat.Int(1))
	return m.updateLinear(op, result, y)
}

// updateLinear applies an operator to e in place.
func (m *Machine) updateLinear(op operator, e *linear, y value) value {
	factor, isConstant := constantOf(y)
	switch {
	case op == opAdd:
		m.addTo(e, y, rat.Int(1))
	case op == opSubtract:
		m.addTo(e, y, rat.Int(-1))
	case op == opPower:
		nonlinear("a power with a variable")
	case op != opMultiply && op != opDivide:
		nonlinear(op.String() + " with a variable")
	case !isConstant && !isLinear(y):
		fail("%s cannot be a coefficient", m.describe(y))
	case !isConstant && op == opDivide:
		nonlinear("division by a variable")
	case !isConstant && len(e.terms) > 0:
		nonlinear("a product of two variables")
	case !isConstant:
		return m.linearBinary(op, e, y)
	case op == opDivide && factor.IsZero():
		fail("division by zero")
	default:
		if op == opDivide {
			factor = factor.Inv()
		}
		e.edits++
		m.scale(e.terms, factor)
		e.constant = m.fit(e.constant.Mul(factor))
	}
	return e
}

func (m *Machine) newRelation(x value, sense milp.Sense, y value) *relation {
	m.reserve(64)
	r, pending := &relation{left: x, right: y, sense: sense, edits: editsOf(x, y), at: m.at}, m.model.pending
	if m.plain != nil {
		return r
	}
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
		panic(fault{ErrUnsupported, "<, > and != do not make a linear constraint; use <=, >= or =="})
	}
}

// sumOf is quicksum.
func (m *Machine) sumOf(items value) *linear {
	sum := m.newLinear()
	if d, ok := items.(*dict); ok && d.selectable {
		refuse("quicksum of a whole tupledict (write x.sum())")
	}
	m.each(items, func(item value) bool { m.addTo(sum, item, rat.Int(1)); return true })
	return sum
}

// addTerms takes a coefficient and a variable, or a list of each.
func (m *Machine) addTerms(sum *linear, coefs, vars value) {
	if is[variable](vars) {
		m.addTo(sum, vars, m.needNumber(coefs))
		return
	}
	m.addPairs(sum, m.zip([]value{coefs, vars}, true))
}

func (m *Machine) addPairs(sum *linear, pairs value) {
	m.each(pairs, func(item value) bool {
		pair := m.unpack(item, 2)
		m.addTo(sum, pair[1], m.needNumber(pair[0]))
		return true
	})
}

func newLinExpr(m *Machine, a []value) value {
	e := m.newLinear()
	switch {
	case a[1] != nil:
		m.addTerms(e, a[0], a[1])
	case is[*list](a[0]):
		m.addPairs(e, a[0])
	case a[0] != nil:
		m.addTo(e, a[0], rat.Int(1))
	}
	return e
}

func linearMethods() library {
	return define(map[string]native{
		"add(self, expr, mult?)": func(m *Machine, a []value) value {
			factor := rat.Int(1)
			if a[2] != nil {
				factor = m.needNumber(a[2])
			}
			m.addTo(a[0].(*linear), a[1], factor)
			return none
		},
		"addTerms(self, coeffs, vars)": func(m *Machine, a []value) value { m.addTerms(a[0].(*linear), a[1], a[2]); return none },
		"addConstant(self, c)": func(m *Machine, a []value) value {
			m.addTo(a[0].(*linear), box(m.needNumber(a[1]), true), rat.Int(1))
			return none
		},
		"getConstant(self)": func(m *Machine, a []value) value { return m.newNumber(a[0].(*linear).constant, true) },
		"size(self)":        func(_ *Machine, a []value) value { return integer(len(a[0].(*linear).terms)) },
		"copy(self)":        func(m *Machine, a []value) value { return m.unary("+", a[0]) },
		"clear(self)":       func(_ *Machine, a []value) value { *a[0].(*linear) = linear{edits: editsOf(a[0]) + 1}; return none },
	})
}
