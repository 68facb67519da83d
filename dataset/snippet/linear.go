package snippet

import (
	"flare/milp"
	"flare/milp/rat"
)

// variable is a gurobipy Var: the index of its column.
type variable int

// linear is a LinExpr, or a QuadExpr. A column may appear in it more than once.
type linear struct {
	terms     []milp.Term
	products  []product
	constant  rat.Rat
	edits     int32 // how often it has been changed in place
	quadratic bool  // a QuadExpr, which need not have a product
}

// product is a coefficient times two columns.
type product struct {
	columns [2]int
	coef    rat.Rat
	at      site
}

const (
	termBytes    = 32
	productBytes = 48
)

func (variable) typeName() string   { return "Var" }
func (v variable) column() variable { return v }

func (e *linear) typeName() string {
	if e.quadratic {
		return "QuadExpr"
	}
	return "LinExpr"
}

func isLinear(v value) bool { return is[variable](v) || is[*linear](v) }

func isQuadratic(v value) bool {
	e, ok := v.(*linear)
	return ok && e.quadratic
}

func nonlinear(what string) { notMILP("%s is not linear; state it with linear rows", what) }

func (m *Machine) newLinear() *linear {
	m.reserve(80)
	m.spend(10)
	return &linear{}
}

// copyOf makes a new expression of a number, a variable or an expression.
func (m *Machine) copyOf(v value) *linear {
	e := m.newLinear()
	m.addTo(e, v, rat.Int(1))
	return e
}

// addTo adds factor times v to sum, which may be v itself.
func (m *Machine) addTo(sum *linear, v value, factor rat.Rat) {
	sum.edits++
	switch v := v.(type) {
	case variable:
		sum.terms = grow(&m.budget, sum.terms, termBytes, milp.Term{Column: int(v), Coef: factor})
	case *linear:
		firstTerm, firstProduct := len(sum.terms), len(sum.products)
		sum.terms = grow(&m.budget, sum.terms, termBytes, v.terms...)
		if v.quadratic {
			sum.products, sum.quadratic = grow(&m.budget, sum.products, productBytes, v.products...), true
		}
		m.scale(sum.terms[firstTerm:], sum.products[firstProduct:], factor)
		m.addConstant(sum, v.constant, factor)
	case *generalExpression:
		v.misplaced()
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

func (m *Machine) scale(terms []milp.Term, products []product, factor rat.Rat) {
	if factor.Equal(rat.Int(1)) {
		return
	}
	for i := range terms {
		terms[i].Coef = m.fit(terms[i].Coef.Mul(factor))
	}
	for i := range products {
		products[i].coef = m.fit(products[i].coef.Mul(factor))
	}
}

// constantOf returns the value of a number, or of an expression with no variable.
func constantOf(v value) (rat.Rat, bool) {
	if e, ok := v.(*linear); ok {
		return e.constant, len(e.terms) == 0 && len(e.products) == 0
	}
	return toRat(v)
}

func (m *Machine) linearBinary(op operator, x, y value) value {
	if factor, ok := toRat(x); ok && op == opMultiply {
		result := m.newLinear()
		m.addTo(result, y, factor)
		return result
	}
	if op == opPower {
		return m.linearPower(x, y)
	}
	return m.updateLinear(op, m.copyOf(x), y)
}

func (m *Machine) linearPower(x, y value) value {
	exponent, _ := toRat(y)
	switch {
	case exponent.Equal(rat.Int(2)):
		return m.multiply(m.copyOf(x), m.copyOf(x))
	case exponent.Equal(rat.Int(1)) && is[variable](x):
		return x
	case exponent.Equal(rat.Int(1)):
		return m.copyOf(x)
	}
	nonlinear("a power with a variable")
	return nil
}

// changesInPlace reports whether gurobipy's augmented assignment changes e
// itself, for all who hold it. Otherwise it makes a new expression.
func (e *linear) changesInPlace(op operator, y value) bool {
	switch op {
	case opAdd, opSubtract:
		return e.quadratic || !isQuadratic(y)
	case opMultiply:
		return e.quadratic || !isLinear(y)
	default:
		return false
	}
}

// updateLinear applies an operator to e, in place where it can.
func (m *Machine) updateLinear(op operator, e *linear, y value) value {
	factor, isConstant := constantOf(y)
	switch {
	case op == opAdd:
		m.addTo(e, y, rat.Int(1))
	case op == opSubtract:
		m.addTo(e, y, rat.Int(-1))
	case is[*generalExpression](y):
		y.(*generalExpression).misplaced()
	case op == opPower:
		return m.linearPower(e, y)
	case op != opMultiply && op != opDivide:
		nonlinear(op.String() + " with a variable")
	case !isConstant && !isLinear(y):
		fail("%s cannot be a coefficient", m.describe(y))
	case !isConstant && op == opDivide:
		nonlinear("division by a variable")
	case !isConstant:
		return m.multiply(e, m.copyOf(y))
	default:
		if op == opDivide {
			m.checkDivisor(m.constantValue(y))
			factor = factor.Inv()
		}
		e.edits++
		m.scale(e.terms, e.products, factor)
		e.constant, e.quadratic = m.fit(e.constant.Mul(factor)), e.quadratic || isQuadratic(y)
	}
	return e
}

func (m *Machine) constantValue(v value) value {
	if e, ok := v.(*linear); ok {
		return m.newNumber(e.constant, true)
	}
	return v
}

// multiply expands a product of two expressions.
func (m *Machine) multiply(x, y *linear) *linear {
	result := m.newLinear()
	if factor, isConstant := constantOf(x); isConstant && !x.quadratic {
		m.addTo(result, y, factor)
		return result
	}
	if x.quadratic || y.quadratic {
		nonlinear("a product of a quadratic expression and a variable")
	}
	result.quadratic = true
	m.addConstant(result, x.constant, y.constant)
	for _, side := range [][2]*linear{{x, y}, {y, x}} {
		if factor := side[1].constant; !factor.IsZero() {
			m.addTo(result, &linear{terms: side[0].terms}, factor)
		}
	}
	for _, a := range x.terms {
		for _, b := range y.terms {
			columns := [2]int{min(a.Column, b.Column), max(a.Column, b.Column)}
			result.products = grow(&m.budget, result.products, productBytes, product{columns, m.fit(a.Coef.Mul(b.Coef)), m.at})
		}
	}
	return result
}

// sumOf is quicksum, which takes a tupledict's values and not its keys.
func (m *Machine) sumOf(items value) *linear {
	sum := m.newLinear()
	m.each(valuesIfSelectable(items), func(item value) bool { m.addTo(sum, item, rat.Int(1)); return true })
	return sum
}

func valuesIfSelectable(items value) value {
	if d, ok := items.(*dict); ok && d.selectable {
		return &view{d, viewValues}
	}
	return items
}

func (m *Machine) needVariable(v value) variable {
	column, ok := v.(variable)
	if !ok {
		fail("a variable is needed here, not %s; add a variable that equals it", m.describe(v))
	}
	return column
}

// addTerms takes a coefficient and one variable or two, or a list of each.
func (m *Machine) addTerms(sum *linear, parts ...value) {
	if is[variable](parts[1]) {
		m.addTerm(sum, parts)
		return
	}
	m.each(m.zip(parts, true), func(term value) bool { m.addTerm(sum, rest(term)); return true })
}

func (m *Machine) addTerm(sum *linear, parts []value) {
	var term value = m.needVariable(parts[1])
	if len(parts) == 3 {
		term = m.multiply(m.copyOf(term), m.copyOf(m.needVariable(parts[2])))
	}
	m.addTo(sum, term, m.needNumber(parts[0]))
}

func newLinExpr(m *Machine, a []value) value {
	e := m.newLinear()
	pairs, isList := sequence(a[0])
	switch {
	case a[1] != nil:
		m.addTerms(e, a[0], a[1])
	case isList:
		for _, pair := range pairs {
			m.addTerm(e, m.unpack(pair, 2))
		}
	case a[0] != nil:
		m.addLinear(e, a[0], rat.Int(1))
	}
	return e
}

func newQuadExpr(m *Machine, a []value) value {
	e := m.newLinear()
	if a[0] != nil {
		m.addTo(e, a[0], rat.Int(1))
	}
	e.quadratic = true
	return e
}

// addLinear is addTo for a method, which cannot turn a LinExpr into a QuadExpr.
func (m *Machine) addLinear(sum *linear, v value, factor rat.Rat) {
	if !sum.quadratic && isQuadratic(v) {
		fail("a LinExpr cannot take a product of variables; add it with + or +=")
	}
	m.addTo(sum, v, factor)
}

func expressionMethods() library {
	return define(map[string]native{
		"add(self, expr, mult?)": func(m *Machine, a []value) value {
			factor := rat.Int(1)
			if a[2] != nil {
				factor = m.needNumber(a[2])
			}
			m.addLinear(a[0].(*linear), a[1], factor)
			return none
		},
		"addConstant(self, c)": func(m *Machine, a []value) value {
			m.addTo(a[0].(*linear), box(m.needNumber(a[1]), true), rat.Int(1))
			return none
		},
		"copy(self)": func(m *Machine, a []value) value { return m.copyOf(a[0]) },
		"clear(self)": func(_ *Machine, a []value) value {
			e := a[0].(*linear)
			*e = linear{edits: e.edits + 1, quadratic: e.quadratic}
			return none
		},
		"getValue(self)": func(*Machine, []value) value { unsolved("the value of an expression"); return nil },
	})
}

func linearMethods() library {
	term := func(m *Machine, a []value) milp.Term {
		terms := a[0].(*linear).terms
		return terms[m.offset(a[1], int64(len(terms)), true)]
	}
	return expressionMethods().with(define(map[string]native{
		"addTerms(self, coeffs, vars)": func(m *Machine, a []value) value { m.addTerms(a[0].(*linear), a[1], a[2]); return none },
		"getConstant(self)":            func(m *Machine, a []value) value { return m.readBack(a[0].(*linear).constant) },
		"getCoeff(self, i)":            func(m *Machine, a []value) value { return m.readBack(term(m, a).Coef) },
		"getVar(self, i)":              func(m *Machine, a []value) value { return variable(term(m, a).Column) },
		"size(self)":                   func(_ *Machine, a []value) value { return integer(len(a[0].(*linear).terms)) },
	}))
}

func quadraticMethods() library {
	return expressionMethods().with(define(map[string]native{
		"addTerms(self, coeffs, vars, vars2?)": func(m *Machine, a []value) value {
			if a[3] == nil {
				a = a[:3]
			}
			m.addTerms(a[0].(*linear), a[1:]...)
			return none
		},
	}))
}

// readBack is a number that gurobipy has held. What its float has come to there
// is not known, so unless it is exactly a float it decides only by a margin.
func (m *Machine) readBack(r rat.Rat) value {
	n := m.newNumber(r, true).(*number)
	if m.doubts.Inexact != "" || !binaryValue(n.python).Equal(r) {
		m.reserve(96)
		n.origin = &origin{m: m, what: "a number of the model", at: m.at, rational: true}
	}
	return n
}
