package snippet

import (
	"flare/milp"
	"flare/milp/rat"
)

var plusOne, minusOne = rat.Int(1), rat.Int(-1)

// lpExpression is an LpAffineExpression. A variable may be in it more than once.
type lpExpression struct {
	terms    []lpTerm
	constant rat.Rat

	// An objective or a constraint holds the script's own expression in PuLP 3, and
	// a copy in PuLP 4. Here it holds a twin. Twins share a count of edits, and one
	// that has missed an edit has no value that the versions agree on.
	edits *int
	seen  int
}

type lpTerm struct {
	variable *lpVariable
	coef     rat.Rat
}

func (*lpExpression) typeName() string { return "LpAffineExpression" }

func (*lpExpression) truth() bool {
	panic(fault{ErrUnsupported, "an expression has no value yet, so it cannot decide an if, an and or an or"})
}

func (m *Machine) newLpExpression() *lpExpression {
	m.reserve(80)
	m.spend(10)
	return &lpExpression{}
}

func (e *lpExpression) copy(m *Machine) *lpExpression { return m.newLpExpression().add(m, e, plusOne) }

func (e *lpExpression) twin(m *Machine) *lpExpression {
	if e.edits == nil {
		e.edits = new(int)
	}
	twin := e.copy(m)
	twin.edits, twin.seen = e.edits, e.seen
	return twin
}

func (e *lpExpression) checkCurrent() {
	if e.edits != nil && *e.edits != e.seen {
		versionsDiffer("an expression that is changed in place once it is in an objective or a constraint; write e = e + … for e += …")
	}
}

func (e *lpExpression) edit() *lpExpression {
	e.checkCurrent()
	if e.edits != nil {
		*e.edits++
		e.seen++
	}
	return e
}

// add adds factor times v to e. Like addInPlace, it takes collections at any depth.
func (e *lpExpression) add(m *Machine, v value, factor rat.Rat) *lpExpression {
	switch v := v.(type) {
	case noneType:
	case *lpVariable:
		e.terms = grow(&m.budget, e.terms, termBytes, lpTerm{v, factor})
	case *lpExpression:
		v.checkCurrent()
		first := len(e.terms)
		e.terms = grow(&m.budget, e.terms, termBytes, v.terms...)
		if !factor.Equal(plusOne) {
			for i := first; i < len(e.terms); i++ {
				e.terms[i].coef = m.fit(e.terms[i].coef.Mul(factor))
			}
		}
		e.addConstant(m, v.constant, factor)
	case *lpConstraint:
		versionsDiffer("arithmetic with a constraint; look for a missing pair of brackets")
	case *dict:
		for _, item := range v.pairs {
			e.addNested(m, item, factor)
		}
	default:
		if !isLpVector(v) {
			e.addConstant(m, m.lpNumber(v), factor)
			break
		}
		m.each(v, func(item value) bool { e.addNested(m, item, factor); return true })
	}
	return e
}

func (e *lpExpression) addNested(m *Machine, v value, factor rat.Rat) {
	m.descend(nestedDepth)
	e.add(m, v, factor)
	m.ascend(nestedDepth)
}

func (e *lpExpression) addConstant(m *Machine, r, factor rat.Rat) {
	if !r.IsZero() {
		e.constant = m.fit(e.constant.Add(m.fit(r.Mul(factor))))
	}
}

func (m *Machine) lpNumber(v value) rat.Rat {
	r, ok := toRat(v)
	if !ok {
		if is[infinity](v) {
			raise("PulpError", "PuLP takes no infinite number in an expression")
		}
		refuse("%s in an expression of PuLP", m.describe(v))
	}
	return r
}

// lpFactor returns the value of a number, or of an expression with no variable.
func (m *Machine) lpFactor(v value) (r rat.Rat, isConstant bool) {
	switch v := v.(type) {
	case *lpVariable:
		return rat.Rat{}, false
	case *lpExpression:
		v.checkCurrent()
		return v.constant, len(v.terms) == 0
	}
	return m.lpNumber(v), true
}

func (m *Machine) lpScaled(v value, factor rat.Rat) *lpExpression {
	if factor.IsZero() {
		return m.newLpExpression()
	}
	return m.newLpExpression().add(m, v, factor)
}

func (e *lpExpression) operate(m *Machine, op operator, other value, reflected bool) value {
	switch {
	case op == opModulo && is[str](other):
		return unknown("the text of a variable")
	case op == opAdd:
		return e.copy(m).add(m, other, plusOne)
	case op == opSubtract && reflected:
		return m.lpScaled(e, minusOne).add(m, other, plusOne)
	case op == opSubtract:
		return e.copy(m).add(m, other, minusOne)
	case op != opMultiply && op != opDivide:
		nonlinear(op.String() + " with a variable")
	}
	factor, isConstant := m.lpFactor(other)
	switch {
	case op == opDivide && (reflected || !isConstant):
		nonlinear("division by a variable")
	case op == opDivide && factor.IsZero():
		raise("ZeroDivisionError", "division by zero")
	case op == opDivide:
		return m.lpScaled(e, factor.Inv())
	case isConstant:
		return m.lpScaled(e, factor)
	}
	factor, isConstant = m.lpFactor(e)
	if !isConstant {
		nonlinear("a product of two variables")
	}
	return m.lpScaled(other, factor)
}

// update leaves *= and /= to the plain operators, which make a new expression.
func (e *lpExpression) update(m *Machine, op operator, y value) value {
	switch op {
	case opAdd:
		return e.edit().add(m, y, plusOne)
	case opSubtract:
		return e.edit().add(m, y, minusOne)
	}
	return nil
}

func (e *lpExpression) sign(m *Machine, op string) value {
	switch op {
	case "+":
		return e
	case "-":
		return m.lpScaled(e, minusOne)
	}
	nonlinear(op + " with a variable")
	return nil
}

func (e *lpExpression) relate(m *Machine, c comparison, other value) value {
	var sense milp.Sense
	switch c {
	case ifLess | ifEqual:
		sense = milp.LessEqual
	case ifGreater | ifEqual:
		sense = milp.GreaterEqual
	case ifEqual:
		sense = milp.Equal
	default:
		notMILP("<, > and != do not make a linear constraint; use <=, >= or ==")
	}
	m.reserve(64)
	if is[*lpVariable](other) || is[*lpExpression](other) {
		return &lpConstraint{body: e.copy(m).add(m, other, minusOne), sense: sense}
	}
	return &lpConstraint{body: e.twin(m), sense: sense, rhs: m.lpNumber(other)}
}

func (e *lpExpression) field(m *Machine, name string) value {
	if name != "constant" {
		return nil
	}
	e.checkCurrent()
	return m.newNumber(e.constant, true)
}

func (*lpExpression) setField(_ *Machine, name string, _ value) {
	if name != "name" {
		refuse("setting LpAffineExpression.%s", name)
	}
}

func lpExpressionMethods() library {
	self := func(a []value) *lpExpression { return a[0].(*lpExpression) }
	return define(map[string]native{
		"copy(self)":              func(m *Machine, a []value) value { return self(a).copy(m) },
		"addInPlace(self, other)": func(m *Machine, a []value) value { return self(a).update(m, opAdd, a[1]) },
		"subInPlace(self, other)": func(m *Machine, a []value) value { return self(a).update(m, opSubtract, a[1]) },
		"addterm(self, key, value)": func(m *Machine, a []value) value {
			self(a).edit().add(m, need[*lpVariable](m, a[1], "a variable"), m.lpNumber(a[2]))
			return none
		},
	})
}

// lpFromPairs adds up pairs of a variable and its coefficient. constant may be nil.
func (m *Machine) lpFromPairs(pairs, constant value) *lpExpression {
	e := m.newLpExpression()
	if constant != nil {
		e.constant = m.lpNumber(constant)
	}
	add := func(v, coef value) { e.add(m, need[*lpVariable](m, v, "a variable"), m.lpNumber(coef)) }
	if table, ok := pairs.(*dict); ok {
		for v, coef := range table.pairs {
			add(v, coef)
		}
		return e
	}
	m.each(pairs, func(item value) bool {
		pair := m.unpack(item, 2)
		add(pair[0], pair[1])
		return true
	})
	return e
}

// newLpAffineExpression is the constructor of PuLP 2 and 3. It is a dict's, so of
// two pairs with one variable the last counts.
func newLpAffineExpression(m *Machine, a []value) value {
	switch {
	case !given(a[0]):
		return m.lpFromPairs(&tuple{}, a[1])
	case isLpVector(a[0]):
		return m.lpFromPairs(m.dictOf(a[0]), a[1])
	}
	return m.newLpExpression().add(m, a[0], plusOne)
}

// lpExpressionMakers are the constructors of PuLP 4.
func lpExpressionMakers() library {
	fromPairs := func(m *Machine, a []value) value { return m.lpFromPairs(a[0], a[1]) }
	return define(map[string]native{
		"empty(name?)":                       func(m *Machine, _ []value) value { return m.newLpExpression() },
		"from_variable(var, name?)":          func(m *Machine, a []value) value { return need[*lpVariable](m, a[0], "a variable").expression(m) },
		"from_constant(value, name?)":        func(m *Machine, a []value) value { return m.lpFromPairs(&tuple{}, a[0]) },
		"from_dict(d, constant?, name?)":     fromPairs,
		"from_list(pairs, constant?, name?)": fromPairs,
	})
}

// lpConstraint is "body sense rhs".
type lpConstraint struct {
	body  *lpExpression
	sense milp.Sense
	rhs   rat.Rat
	name  string
}

func (*lpConstraint) typeName() string { return "LpConstraint" }

func (*lpConstraint) truth() bool {
	panic(fault{ErrUnsupported, "a constraint is neither true nor false: add it to the problem alone, and split one such as 0 <= x <= 1 in two"})
}

func (c *lpConstraint) operate(m *Machine, _ operator, _ value, _ bool) value {
	return m.newLpExpression().add(m, c, plusOne)
}

func (c *lpConstraint) relate(m *Machine, _ comparison, other value) value {
	return c.operate(m, opSubtract, other, false)
}

func (c *lpConstraint) sign(m *Machine, _ string) value { return c.operate(m, opSubtract, nil, true) }

// rename keeps the name that a constraint has if the new one is none.
func (c *lpConstraint) rename(m *Machine, to value) {
	switch name := m.lpText(to).(type) {
	case unknown:
		c.name = ""
	case str:
		if name != "" {
			c.name = lpName(string(name), illegalInConstraint)
		}
	}
}

func newLpConstraint(m *Machine, a []value) value {
	body := newLpAffineExpression(m, []value{a[0], nil})
	if is[*lpExpression](a[0]) {
		body = a[0]
	}
	relation := ifEqual
	if a[1] != nil {
		switch m.needInt(a[1]) {
		case -1:
			relation |= ifLess
		case 1:
			relation |= ifGreater
		case 0:
		default:
			fail("the sense of an LpConstraint is -1, 0 or 1")
		}
	}
	var rhs value = integer(0)
	if given(a[3]) {
		m.lpNumber(a[3])
		rhs = a[3]
	}
	c := m.compare(relation, body, rhs).(*lpConstraint)
	c.rename(m, a[2])
	return c
}
