package leaneval

import (
	"strings"

	"flare/milp/rat"
	"flare/verify/audit/internal/linear"
)

var (
	zeroForm = linear.Form{}
	oneForm  = linear.Constant(rat.Int(1))
)

// arithmetic holds the operators of a tree.
var arithmetic = map[string]func(call) value{
	"+": pointwise(add), "-": pointwise(subtract), "*": pointwise(multiply), "/": pointwise(divide), "%": pointwise(modulo),
	"^": power, "•": scale,
}

// operation computes in one type of number.
type operation func(m *machine, t *typ, env *bindings, a, b linear.Form) linear.Form

// pointwise lifts an operation to vectors, as Mathlib's instances for functions do.
func pointwise(operate operation) func(call) value {
	return func(c call) value { return c.lifted(operate, c.result(), c.env, c.arg(0), c.arg(1)) }
}

func (m *machine) lifted(operate operation, t *typ, env *bindings, a, b value) value {
	t = t.resolved()
	if t.kind == funKind && t.alias == "" {
		return function(func(x value) value {
			return m.lifted(operate, t.right, env.with(t.binder, x), as[function](m, a)(x), as[function](m, b)(x))
		})
	}
	if !t.isNumber() {
		m.fail("flare does no arithmetic in %s", t)
	}
	x, y := as[number](m, a).Form, as[number](m, b).Form
	m.steps += (len(x.Terms) + len(y.Terms)) / 4
	return m.reduce(t, env, operate(m, t, env, x, y))
}

// reduce brings a result into its type: Fin n wraps round.
func (m *machine) reduce(t *typ, env *bindings, form linear.Form) value {
	if form.Constant.BitLen() > maxBits || len(form.Terms) > 0 && form.Terms[0].Coef.BitLen() > maxBits {
		failAtLimit(m.at, "its numbers grow too large")
	}
	if t.is(finKind) {
		form = modulo(m, intType, env, form, linear.Constant(rat.Int(int64(m.size(t, env)))))
	}
	return number{form}
}

func (m *machine) numeral(e *expr, t *typ, env *bindings) value {
	switch t = t.resolved(); {
	case t.kind == funKind && t.alias == "":
		return function(func(x value) value { return m.numeral(e, t.right, env.with(t.binder, x)) })
	case !t.isNumber(), t.is(natKind, intKind, finKind) && strings.ContainsAny(e.text, ".eE"):
		m.fail("flare cannot read this number in %s", t)
	}
	return m.reduce(t, env, linear.Constant(e.number))
}

func add(_ *machine, _ *typ, _ *bindings, a, b linear.Form) linear.Form { return a.Add(b) }

// subtract stops at 0 in ℕ and in ℝ≥0.
func subtract(m *machine, t *typ, _ *bindings, a, b linear.Form) linear.Form {
	if t.is(natKind, nnrealKind) {
		return m.larger(a.Sub(b), zeroForm)
	}
	return a.Sub(b)
}

func multiply(m *machine, _ *typ, _ *bindings, a, b linear.Form) linear.Form {
	if a.IsConstant() {
		a, b = b, a
	}
	return a.Scale(m.constant(number{b}))
}

// divide gives 0 for a divisor of 0. Among whole numbers it is Euclidean: the
// remainder is never negative.
func divide(m *machine, t *typ, _ *bindings, a, b linear.Form) linear.Form {
	divisor := m.constant(number{b})
	switch {
	case divisor.IsZero():
		return zeroForm
	case !t.is(natKind, intKind, finKind):
		return a.Scale(divisor.Inv())
	}
	return m.space.Floor(a.Scale(divisor.Abs().Inv())).Scale(rat.Int(int64(divisor.Sign())))
}

func modulo(m *machine, t *typ, env *bindings, a, b linear.Form) linear.Form {
	if !t.is(natKind, intKind, finKind) {
		m.fail("flare takes no remainder in %s", t)
	}
	return a.Sub(divide(m, t, env, a, b).Scale(b.Constant))
}

func negate(c call) value {
	if c.result().is(natKind, nnrealKind) {
		c.fail("Lean cannot negate in %s", c.result())
	}
	x := c.arg(0)
	return c.lifted(func(_ *machine, _ *typ, _ *bindings, a, _ linear.Form) linear.Form { return a.Neg() }, c.result(), c.env, x, x)
}

func invert(c call) value {
	if !c.result().is(ratKind, realKind, nnrealKind) {
		c.fail("flare takes no inverse in %s", c.result())
	}
	return number{divide(c.machine, c.result(), c.env, oneForm, c.form(0))}
}

func scale(c call) value {
	factor, x := c.form(0), c.arg(1)
	return c.lifted(func(m *machine, t *typ, env *bindings, a, _ linear.Form) linear.Form {
		return multiply(m, t, env, factor, a)
	}, c.result(), c.env, x, x)
}

func power(c call) value {
	base, exponent := c.form(0), c.constant(c.arg(1))
	if !exponent.IsInt() || exponent.Sign() < 0 && !c.result().is(ratKind, realKind) {
		c.fail("flare takes only whole powers")
	}
	if exponent.Sign() < 0 {
		base = divide(c.machine, c.result(), c.env, oneForm, base)
	}
	result := c.reduced(oneForm)
	for range c.count(constant(exponent.Abs())) {
		c.spend(4)
		result = c.lifted(multiply, c.result(), c.env, result, number{base})
	}
	return result
}

func (m *machine) larger(a, b linear.Form) linear.Form {
	return m.space.Choose(m.space.AtMost(a, b), b, a)
}

func (m *machine) smaller(a, b linear.Form) linear.Form {
	return m.space.Choose(m.space.AtMost(a, b), a, b)
}

func (m *machine) ceiling(a linear.Form) linear.Form { return m.space.Floor(a.Neg()).Neg() }

func (m *machine) absolute(a linear.Form) linear.Form { return m.larger(a, a.Neg()) }

func (m *machine) indicator(test *linear.Formula) linear.Form {
	return m.space.Choose(test, oneForm, zeroForm)
}

func (m *machine) implies(a, b *linear.Formula) *linear.Formula { return linear.Or(m.space.Not(a), b) }

func (m *machine) iff(a, b *linear.Formula) *linear.Formula {
	return linear.And(m.implies(a, b), m.implies(b, a))
}

func compare(c call) value {
	t, a, b := c.argType(0), c.arg(0), c.arg(1)
	switch c.e.text {
	case "==":
		return truth{c.equal(t, c.env, a, b)}
	case "!=":
		return truth{c.space.Not(c.equal(t, c.env, a, b))}
	case "<=":
		return truth{c.atMost(t, c.env, a, b)}
	}
	if x, ok := a.(number); ok {
		return truth{c.space.Below(x.Form, as[number](c.machine, b).Form)}
	}
	return truth{linear.And(c.atMost(t, c.env, a, b), c.space.Not(c.atMost(t, c.env, b, a)))}
}

func (m *machine) equal(t *typ, env *bindings, a, b value) *linear.Formula {
	if t.is(funKind, setKind) {
		return linear.And(m.atMost(t, env, a, b), m.atMost(t, env, b, a))
	}
	return m.same(a, b)
}

// same compares two values that hold no function.
func (m *machine) same(a, b value) *linear.Formula {
	m.spend(1)
	switch a := a.(type) {
	case number:
		other := as[number](m, b)
		if a.IsConstant() && other.IsConstant() {
			return linear.Truth(a.Constant.Equal(other.Constant))
		}
		return m.space.Equal(a.Form, other.Form)
	case truth:
		return m.iff(a.Formula, as[truth](m, b).Formula)
	case pair:
		other := as[pair](m, b)
		firsts := m.same(a.first, other.first)
		if firsts == linear.False {
			return firsts
		}
		return linear.And(firsts, m.same(a.second, other.second))
	case *collection:
		return linear.And(m.subset(a, b), m.subset(as[*collection](m, b), a))
	}
	m.fail("flare cannot compare values of this type")
	return nil
}

// atMost is ≤. Pairs and functions are ordered part by part, and sets by inclusion.
func (m *machine) atMost(t *typ, env *bindings, a, b value) *linear.Formula {
	switch t = t.resolved(); t.kind {
	case subtypeKind:
		return m.atMost(t.left, env, a, b)
	case boolKind, propKind:
		return m.implies(as[truth](m, a).Formula, as[truth](m, b).Formula)
	case prodKind:
		x, y := as[pair](m, a), as[pair](m, b)
		return linear.And(m.atMost(t.left, env, x.first, y.first), m.atMost(t.right, env, x.second, y.second))
	case finsetKind, setKind:
		if set, ok := a.(*collection); ok {
			return m.subset(set, b)
		}
		return m.every(t.left, env, func(x value) *linear.Formula { return m.implies(m.member(x, a), m.member(x, b)) })
	case funKind:
		return m.every(t.left, env, func(x value) *linear.Formula {
			return m.atMost(t.right, env.with(t.binder, x), as[function](m, a)(x), as[function](m, b)(x))
		})
	default:
		return m.space.AtMost(as[number](m, a).Form, as[number](m, b).Form)
	}
}

func (m *machine) member(x, set value) *linear.Formula {
	if test, ok := set.(function); ok {
		return as[truth](m, test(x)).Formula
	}
	c := as[*collection](m, set)
	var ways []*linear.Formula
	for i, item := range c.items {
		way := m.same(x, item)
		if way == linear.True && c.guards == nil {
			return way
		}
		if way != linear.False {
			ways = append(ways, linear.And(way, c.guard(i)))
		}
	}
	return linear.Or(ways...)
}

func (m *machine) subset(a *collection, b value) *linear.Formula {
	parts := make([]*linear.Formula, len(a.items))
	for i, item := range a.items {
		parts[i] = m.implies(a.guard(i), m.member(item, b))
	}
	return linear.And(parts...)
}

// choose is if. It evaluates both branches only where the test is about a variable.
func choose(c call) value {
	switch test := c.test(0); test {
	case linear.True:
		return c.arg(1)
	case linear.False:
		return c.arg(2)
	default:
		yes, no := c.arg(1), c.arg(2)
		if holds, ok := yes.(truth); ok {
			return truth{linear.And(c.implies(test, holds.Formula), linear.Or(test, c.holds(no)))}
		}
		return number{c.space.Choose(test, as[number](c.machine, yes).Form, as[number](c.machine, no).Form)}
	}
}

func and(c call) value {
	from := len(c.outcomes)
	left := c.test(0)
	if left == linear.False {
		if c.inHypothesis {
			c.forgetIfMasked(from)
		}
		return truth{left}
	}
	return truth{linear.And(left, c.test(1))}
}

func or(c call) value {
	left := c.test(0)
	if left == linear.True {
		return truth{left}
	}
	return truth{linear.Or(left, c.test(1))}
}

func not(c call) value      { return truth{c.space.Not(c.test(0))} }
func isMember(c call) value { return truth{c.member(c.arg(0), c.arg(1))} }
func first(c call) value    { return as[pair](c.machine, c.arg(0)).first }
func second(c call) value   { return as[pair](c.machine, c.arg(0)).second }
