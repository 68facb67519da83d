package snippet

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"flare/milp/rat"
)

func box(r rat.Rat, isFloat bool) value {
	if n, small := r.Int64(); small && !isFloat {
		return integer(n)
	}
	n := &number{Rat: r, isFloat: isFloat, cost: int32(costOf(r))}
	if n.cost == 0 {
		top, _ := r.Num().Int64()
		bottom, _ := r.Den().Int64()
		n.near = float64(top) / float64(bottom)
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

// toRat returns the value of a finite number.
func toRat(v value) (rat.Rat, bool) {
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
	r, ok := toRat(v)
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

// rounded takes the result of a floating-point function, and notes the doubt.
func (m *Machine) rounded(what string, x float64) value {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		fail("%s has no finite real value here", what)
	}
	m.doubt(&m.doubts.Inexact, what+" is not a rational number, so it was rounded")
	m.spend(200)
	r, _ := rat.Parse(strconv.FormatFloat(x, 'g', -1, 64))
	return m.newNumber(r, true)
}

// arithmetic applies an operator to two finite numbers.
func (m *Machine) arithmetic(op operator, x, y rat.Rat, float bool) value {
	m.spend(costOf(x) + costOf(y))
	if y.IsZero() && (op == opDivide || op == opFloorDivide || op == opModulo) {
		fail("division by zero")
	}
	switch op {
	case opAdd:
		return m.newNumber(x.Add(y), float)
	case opSubtract:
		return m.newNumber(x.Sub(y), float)
	case opMultiply:
		return m.newNumber(x.Mul(y), float)
	case opDivide:
		return m.newNumber(x.Div(y), true)
	case opFloorDivide:
		return m.newNumber(m.fit(x.Div(y)).Floor(), float)
	case opModulo:
		return m.newNumber(x.Sub(y.Mul(m.fit(x.Div(y)).Floor())), float)
	case opPower:
		return m.power(x, y, float)
	default:
		if float {
			fail("%s needs integers, not floats", op)
		}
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

func (m *Machine) power(base, exponent rat.Rat, float bool) value {
	if exponent.Den().Equal(rat.Int(2)) {
		if root, exact := m.squareRoot(base); exact {
			base, exponent = root, exponent.Num()
		}
	}
	if !exponent.IsInt() {
		return m.rounded("a fractional power", math.Pow(base.Float64(), exponent.Float64()))
	}
	if exponent.Sign() < 0 {
		if base.IsZero() {
			fail("division by zero")
		}
		base, exponent, float = base.Inv(), exponent.Neg(), true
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
	return m.newNumber(result, float)
}

func (m *Machine) squareRoot(x rat.Rat) (root rat.Rat, exact bool) {
	if x.Sign() < 0 {
		return root, false
	}
	m.spend(300 + 10*costOf(x))
	b := x.Big()
	root = rat.FromBigInt(new(big.Int).Sqrt(b.Num())).Div(rat.FromBigInt(new(big.Int).Sqrt(b.Denom())))
	return root, root.Mul(root).Equal(x)
}

// signOf orders a number against the infinities: it is 2 or -2 for one of those.
func signOf(v value) (sign int, ok bool) {
	if inf, isInf := v.(infinity); isInf {
		return 2 * int(inf), true
	}
	r, ok := toRat(v)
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
