package snippet

import (
	"cmp"
	"math"
	"math/big"
	"strconv"

	"flare/milp/rat"
)

// A float has two values here: the exact one, which goes into the model, and the
// one that CPython's binary arithmetic comes to. The last digit of a coefficient
// does not matter, but a comparison, a floor or a key can turn it into another
// model. So each of those is worked out on both values, and if the answers
// differ, that is the doubt Decided.
//
// An irrational number has no exact value. It is CPython's float, marked as
// rounded, and so is all that is computed from it. It decides without a doubt
// where a margin around it gives one answer. Once toRat reads it, which is the
// only way into a model, that is the doubt Inexact.

// origin says how a computed float came about.
type origin struct {
	m *Machine

	// Of a rounded number.
	what   string // such as "a square root"
	at     site
	result *number // the function's own result, which has been rounded only once
	logOf  value   // the argument, if it is a natural logarithm

	// rational says that the exact value is known, and only CPython's is not.
	rational bool
}

const (
	// roundingMargin is far above the relative error of a long computation.
	roundingMargin = 1e-12
	// resultMargin is a few units in the last place of a float.
	resultMargin = 1e-15
	// maxDrift is how far CPython's value may be from the exact one, relatively.
	maxDrift = 1e-9
	// exactFloats is the size up to which every integer is a float.
	exactFloats = 1 << 53
)

// roundingOf returns the origin of a rounded number, and nil for any other value.
func roundingOf(v value) *origin {
	if n, ok := v.(*number); ok && n.origin != nil && n.origin.what != "" {
		return n.origin
	}
	return nil
}

func (o *origin) report() {
	if o.what != "" && !o.rational && o.m.doubts.Inexact == "" {
		o.m.doubts.Inexact = o.m.program.places[o.at].String() + ": " + o.what + " is not a rational number, so it was rounded"
	}
}

// pythonFloat is float(v) in CPython, for a finite number.
func pythonFloat(v value) float64 {
	switch v := v.(type) {
	case *number:
		return v.python
	case integer:
		return float64(v)
	}
	r, _ := peek(v)
	return r.Float64()
}

// binaryValue is the exact value of a finite float.
func binaryValue(x float64) rat.Rat {
	if x == math.Trunc(x) && math.Abs(x) < exactFloats {
		return rat.Int(int64(x))
	}
	fraction, exponent := math.Frexp(x)
	if shift := 53 - exponent; 0 < shift && shift < 63 {
		return rat.New(int64(fraction*exactFloats), 1<<shift)
	}
	return rat.FromBig(new(big.Rat).SetFloat64(max(-math.MaxFloat64, min(x, math.MaxFloat64))))
}

// pythonValue is the exact value of what CPython holds for a finite number.
func pythonValue(v value) rat.Rat {
	if isFloat(v) {
		return binaryValue(pythonFloat(v))
	}
	r, _ := peek(v)
	return r
}

// either returns the origin of what is computed from two numbers.
func either(a, b *origin) *origin {
	if a == nil || a.rational && b != nil {
		return b
	}
	return a
}

// newFloat is a computed float. If it is irrational, exact is not used.
func (m *Machine) newFloat(exact rat.Rat, python float64, rounding *origin) *number {
	if rounding != nil && !rounding.rational {
		if math.IsNaN(python) || math.IsInf(python, 0) {
			fail("%s has no finite real value here", rounding.what)
		}
		m.spend(200)
		exact, _ = rat.Parse(strconv.FormatFloat(python, 'g', -1, 64))
	}
	m.reserve(numberBytes)
	m.spend(6)
	n := approximate(m.fit(exact), true)
	if !(math.Abs(python-n.near) <= maxDrift*max(1, math.Abs(n.near))) {
		m.noteDecided("a number")
	}
	n.python, n.origin = python, cmp.Or(rounding, &m.computed)
	return n
}

// rounded is the result of a function that has no rational value here.
func (m *Machine) rounded(what string, python float64, arguments ...value) *number {
	m.reserve(96)
	o := &origin{m: m, what: what, at: m.at}
	n := m.newFloat(rat.Rat{}, python, o)
	o.result = n
	for _, argument := range arguments {
		if roundingOf(argument) != nil {
			o.result = nil
		}
	}
	return n
}

func (m *Machine) noteDecided(what string) {
	if m.doubts.Decided != "" {
		return
	}
	what += " here depends on how Python rounds its floats"
	if m.script != nil {
		what += "; give --python to count what they come to"
	}
	m.doubt(&m.doubts.Decided, what)
}

// decide picks between the exact answer and CPython's. A formulation is
// mathematics, and a script is what Python makes of it.
func (m *Machine) decide(what string, exact, python rat.Rat) rat.Rat {
	if !exact.Equal(python) {
		m.noteDecided(what)
	}
	if m.script != nil {
		return python
	}
	return exact
}

// discrete applies a function with jumps, such as floor, to a finite number.
func (m *Machine) discrete(v value, step func(rat.Rat) rat.Rat) rat.Rat {
	const what = "the rounding of a number"
	exact := m.peekNumber(v)
	if !isFloat(v) {
		return step(exact)
	}
	m.spend(60)
	python := step(pythonValue(v))
	o := roundingOf(v)
	if o == nil {
		return m.decide(what, step(exact), python)
	}
	x := pythonFloat(v)
	margin := roundingMargin * max(1, math.Abs(x))
	if o.result == v {
		margin = resultMargin * math.Abs(x)
	}
	if !step(binaryValue(x-margin)).Equal(python) || !step(binaryValue(x+margin)).Equal(python) {
		m.noteDecided(what)
	}
	return python
}

// orderFloats compares finite numbers, of which one or both are floats.
func (m *Machine) orderFloats(x, y value) int {
	const what = "a comparison"
	p, q := pythonFloat(x), pythonFloat(y)
	python := cmp.Compare(p, q)
	if python == 0 && math.Abs(p) >= exactFloats {
		python = pythonValue(x).Cmp(pythonValue(y))
	}
	roundedX, roundedY := roundingOf(x) != nil, roundingOf(y) != nil
	if !roundedX && !roundedY {
		a, _ := peek(x)
		b, _ := peek(y)
		return m.decide(what, rat.Int(int64(a.Cmp(b))), rat.Int(int64(python))).Sign()
	}
	// The same distance, worked out twice, is a tie in any arithmetic.
	same := roundedX && roundedY && python == 0 && !either(roundingOf(x), roundingOf(y)).rational
	if !same && math.Abs(p-q) <= roundingMargin*max(1, math.Abs(p), math.Abs(q)) {
		m.noteDecided(what)
	}
	return python
}

func (n *number) truth() bool {
	if n.origin == nil {
		return !n.IsZero()
	}
	return n.origin.m.orderFloats(n, integer(0)) != 0
}

// floatArithmetic applies an operator whose result is a float.
func (m *Machine) floatArithmetic(op operator, x, y value) value {
	a, _ := peek(x)
	b, _ := peek(y)
	p, q := pythonFloat(x), pythonFloat(y)
	rounding := either(roundingOf(x), roundingOf(y))
	switch op {
	case opAdd:
		return m.newFloat(a.Add(b), p+q, rounding)
	case opSubtract:
		return m.newFloat(a.Sub(b), p-q, rounding)
	case opMultiply:
		if a.IsZero() && roundingOf(x) == nil || b.IsZero() && roundingOf(y) == nil {
			rounding = nil
		}
		return m.newFloat(a.Mul(b), p*q, rounding)
	case opDivide:
		return m.divide(x, y)
	case opFloorDivide, opModulo:
		whole := m.floorQuotient(x, y)
		if op == opFloorDivide {
			return m.newNumber(whole, true)
		}
		return m.newFloat(a.Sub(m.fit(b.Mul(whole))), pythonValue(x).Sub(pythonValue(y).Mul(whole)).Float64(), rounding)
	case opPower:
		return m.floatPower(x, y)
	default:
		fail("%s needs integers, not floats", op)
		return nil
	}
}

func (m *Machine) checkDivisor(y value) {
	if !truth(y) {
		raise("ZeroDivisionError", "division by zero")
	}
	if b, _ := peek(y); b.IsZero() || pythonFloat(y) == 0 {
		fail("division by what is zero but for rounding")
	}
}

func (m *Machine) divide(x, y value) *number {
	m.checkDivisor(y)
	a, _ := peek(x)
	b, _ := peek(y)
	python := pythonFloat(x) / pythonFloat(y)
	top, bottom := roundingOf(x), roundingOf(y)
	if top != nil && bottom != nil && top.result == x && bottom.result == y && top.logOf != nil && bottom.logOf != nil {
		if exponent, whole := m.wholeLog(top.logOf, bottom.logOf, python); whole {
			return m.newFloat(exponent, python, nil)
		}
	}
	if a.IsZero() && top == nil {
		bottom = nil
	}
	return m.newFloat(a.Div(b), python, either(top, bottom))
}

// floorQuotient is x // y. CPython does not round the quotient before its floor,
// so 1 // 0.1 is 9 there.
func (m *Machine) floorQuotient(x, y value) rat.Rat {
	quotient := m.divide(x, y)
	if roundingOf(quotient) != nil {
		return m.discrete(quotient, rat.Rat.Floor)
	}
	return m.decide("a floor division", quotient.Floor(), m.fit(pythonValue(x).Div(pythonValue(y))).Floor())
}

func (m *Machine) floatPower(x, y value) value {
	base, exponent := m.peekNumber(x), m.peekNumber(y)
	if exponent.Sign() < 0 {
		m.checkDivisor(x)
	}
	m.spend(preciseCost)
	python := precisePower(pythonFloat(x), pythonFloat(y))
	if math.IsNaN(python) || math.IsInf(python, 0) {
		fail("a power has no finite real value here")
	}
	if roundingOf(x) == nil && roundingOf(y) == nil {
		if root, exact := m.exactRoot(base, exponent.Den()); exact {
			return m.newFloat(m.power(root, exponent.Num()), python, nil)
		}
	}
	return m.rounded("a fractional power", python, x, y)
}

// floatSum adds numbers as sum does since Python 3.12: with a running correction
// for what each addition of a float has rounded away.
type floatSum struct {
	exact             rat.Rat
	total, correction float64
	isFloat           bool
	rounding          *origin
}

// add reports whether v is a finite number.
func (s *floatSum) add(m *Machine, v value) bool {
	r, ok := peek(v)
	if !ok {
		return false
	}
	if !s.isFloat && !isFloat(v) {
		s.exact = m.fit(s.exact.Add(r))
		return true
	}
	if !s.isFloat {
		s.total = s.exact.Float64()
	}
	x := pythonFloat(v)
	total := s.total + x
	switch {
	case !s.isFloat || !isFloat(v):
	case math.Abs(s.total) >= math.Abs(x):
		s.correction += s.total - total + x
	default:
		s.correction += x - total + s.total
	}
	s.total, s.isFloat, s.rounding = total, true, either(s.rounding, roundingOf(v))
	if s.rounding == nil || s.rounding.rational {
		s.exact = m.fit(s.exact.Add(r))
	}
	return true
}

func (s *floatSum) value(m *Machine) value {
	if !s.isFloat {
		return m.newNumber(s.exact, false)
	}
	return m.newFloat(s.exact, s.total+s.correction, s.rounding)
}
