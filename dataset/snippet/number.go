package snippet

import (
	"math"
	"math/big"
	"strings"

	"flare/milp/rat"
)

func box(r rat.Rat, isFloat bool) value {
	if n, small := r.Int64(); small && !isFloat {
		return integer(n)
	}
	n := approximate(r, isFloat)
	n.python = n.near
	if n.cost == 0 && r.BitLen() > 53 {
		n.python = r.Float64()
	}
	return n
}

// approximate makes a number that lacks only CPython's value.
func approximate(r rat.Rat, isFloat bool) *number {
	n := &number{Rat: r, isFloat: isFloat, cost: int32(costOf(r))}
	if n.cost == 0 {
		top, _ := r.Num().Int64()
		bottom, _ := r.Den().Int64()
		n.near = float64(top) / float64(bottom)
	} else {
		n.near = r.Float64()
	}
	return n
}

// costOf is the steps that math/big takes for an operation on r.
func costOf(r rat.Rat) int {
	if bits := r.BitLen(); bits > 63 {
		return 100 + 3*bits
	}
	return 0
}

// fit accounts for the result of one exact operation.
func (m *Machine) fit(r rat.Rat) rat.Rat {
	switch bits := r.BitLen(); {
	case bits > maxBits:
		tooLarge()
	case bits > 63:
		m.reserve(128 + bits/4)
		m.spend(costOf(r))
	case r.IsInt():
		m.spend(2)
	default:
		m.spend(6 + bits/2) // the greatest common divisor
	}
	return r
}

func tooLarge() { exceed("a number needs more than the limit of %d bits", maxBits) }

func (m *Machine) newNumber(r rat.Rat, isFloat bool) value {
	m.reserve(numberBytes)
	m.spend(6)
	return box(m.fit(r), isFloat)
}

// toRat returns the value of a finite number, and notes the doubt if it is rounded.
func toRat(v value) (rat.Rat, bool) {
	if n, ok := v.(*number); ok && n.origin != nil {
		n.origin.report()
	}
	return peek(v)
}

// peek is toRat for a caller that keeps track of rounding itself.
func peek(v value) (rat.Rat, bool) {
	switch v := v.(type) {
	case integer:
		return rat.Int(int64(v)), true
	case *number:
		return v.Rat, true
	case boolean:
		if v {
			return rat.Int(1), true
		}
		return rat.Rat{}, true
	}
	return rat.Rat{}, false
}

func isFloat(v value) bool {
	n, ok := v.(*number)
	return ok && n.isFloat
}

func (m *Machine) needNumber(v value) rat.Rat {
	m.peekNumber(v)
	r, _ := toRat(v)
	return r
}

func (m *Machine) peekNumber(v value) rat.Rat {
	r, ok := peek(v)
	if !ok {
		if isLinear(v) {
			nonlinear("a function of a variable")
		}
		fail("a finite number is needed here, not %s", m.describe(v))
	}
	m.spend(costOf(r))
	return r
}

// needInt is for a count or an index: as in Python, 2.0 will not do.
func (m *Machine) needInt(v value) int64 {
	if n, ok := v.(integer); ok {
		return int64(n)
	}
	r, ok := toRat(v)
	if !ok || isFloat(v) {
		fail("an integer is needed here, not %s", m.describe(v))
	}
	n, small := r.Int64()
	if !small {
		exceed("a count or an index needs more than 63 bits")
	}
	return n
}

func (m *Machine) needBigInt(v value) *big.Int {
	if isFloat(v) {
		m.needInt(v)
	}
	return m.needNumber(v).Big().Num()
}

func parseLiteral(text string) value {
	if n, ok := new(big.Int).SetString(text[:min(len(text), maxBits)], 0); ok && len(text) <= maxBits {
		if n.Sign() != 0 && text[0] == '0' && !strings.ContainsAny(text, "xXoObB") {
			fail("an integer may not start with 0")
		}
		return box(rat.FromBigInt(n), false)
	}
	r, err := rat.Parse(strings.ReplaceAll(text, "_", ""))
	if err != nil || !strings.ContainsAny(text, ".eE") {
		fail("%.40s is not a number that flare can read", text)
	}
	return box(r, true)
}

// arithmetic applies an operator to two finite numbers.
func (m *Machine) arithmetic(op operator, left, right value) value {
	x, _ := peek(left)
	y, _ := peek(right)
	m.spend(costOf(x) + costOf(y))
	if isFloat(left) || isFloat(right) || op == opDivide || op == opPower && y.Sign() < 0 {
		return m.floatArithmetic(op, left, right)
	}
	if op == opFloorDivide || op == opModulo {
		m.checkDivisor(right)
	}
	switch op {
	case opAdd:
		return m.newNumber(x.Add(y), false)
	case opSubtract:
		return m.newNumber(x.Sub(y), false)
	case opMultiply:
		return m.newNumber(x.Mul(y), false)
	case opFloorDivide:
		return m.newNumber(m.fit(x.Div(y)).Floor(), false)
	case opModulo:
		return m.newNumber(x.Sub(y.Mul(m.fit(x.Div(y)).Floor())), false)
	case opPower:
		return m.newNumber(m.power(x, y), false)
	default:
		m.spend(100)
		return m.newNumber(rat.FromBigInt(bitwise(op, x.Big().Num(), y.Big().Num())), false)
	}
}

func bitwise(op operator, x, y *big.Int) *big.Int {
	switch {
	case op == opAnd:
		return x.And(x, y)
	case op == opOr:
		return x.Or(x, y)
	case op == opXor:
		return x.Xor(x, y)
	case y.Sign() < 0:
		fail("a shift count is negative")
	case !y.IsInt64() || y.Int64() > maxBits:
		tooLarge()
	case op == opShiftLeft:
		return x.Lsh(x, uint(y.Int64()))
	}
	return x.Rsh(x, uint(y.Int64()))
}

// power takes a whole exponent, which is negative only if base is not 0.
func (m *Machine) power(base, exponent rat.Rat) rat.Rat {
	if exponent.Sign() < 0 {
		base, exponent = base.Inv(), exponent.Neg()
	}
	n, small := exponent.Int64()
	if !small {
		tooLarge()
	}
	result := rat.Int(1)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result = m.fit(result.Mul(base))
		}
		if n > 1 {
			base = m.fit(base.Mul(base))
		}
	}
	return result
}

// exactRoot returns the root of a positive whole degree, if that is rational.
func (m *Machine) exactRoot(x, degree rat.Rat) (root rat.Rat, exact bool) {
	n, small := degree.Int64()
	if n == 1 || x.IsZero() || x.Equal(rat.Int(1)) {
		return x, true
	}
	if x.Sign() < 0 || !small || n > int64(x.BitLen()) {
		return root, false
	}
	m.spend(300 + 10*costOf(x))
	// A guess that misses, for a root beyond 2^48, only makes the result rounded.
	guess := func(whole rat.Rat) rat.Rat {
		if n == 2 && whole.BitLen() > 52 {
			return rat.FromBigInt(new(big.Int).Sqrt(whole.Big().Num()))
		}
		return binaryValue(math.Round(math.Pow(min(whole.Float64(), math.MaxFloat64), 1/float64(n))))
	}
	root = guess(x.Num()).Div(guess(x.Den()))
	return root, m.power(root, degree).Equal(x)
}

// signOf orders a number against the infinities: it is 2 or -2 for one of those.
func signOf(v value) (sign int, ok bool) {
	if inf, isInf := v.(infinity); isInf {
		return 2 * int(inf), true
	}
	r, ok := peek(v)
	return r.Sign(), ok
}

// infinite applies an operator to two numbers of which one or both are infinite.
func infinite(op operator, x, y int) value {
	isInf := func(sign int) bool { return sign == 2 || sign == -2 }
	if op == opSubtract {
		op, y = opAdd, -y
	}
	result := 0
	switch {
	case op == opAdd:
		result = x + y
	case op == opMultiply, op == opDivide && !isInf(y):
		result = x * y
	case op == opDivide && !isInf(x):
		return box(rat.Rat{}, true)
	}
	if result == 0 {
		fail("%s of an infinite number has no value here", op)
	}
	return infinity(max(-1, min(1, result)))
}

func truncate(r rat.Rat) rat.Rat {
	if r.Sign() < 0 {
		return r.Ceil()
	}
	return r.Floor()
}

func roundHalfEven(r rat.Rat) rat.Rat {
	half := rat.New(1, 2)
	shifted := r.Add(half)
	nearest := shifted.Floor()
	if shifted.IsInt() && !nearest.Mul(half).IsInt() {
		return nearest.Sub(rat.Int(1))
	}
	return nearest
}
