package model

import "flare/milp/rat"

// maxPowerBits bounds the result of Pow.
const maxPowerBits = 1 << 16

// Compute applies an operator on numbers. It fails for any other operator, for a
// divisor of 0, and for a power that is not whole or is vast.
func (op Op) Compute(args ...rat.Rat) (result rat.Rat, ok bool) {
	switch op {
	case Add:
		return args[0].Add(args[1]), true
	case Sub:
		return args[0].Sub(args[1]), true
	case Neg:
		return args[0].Neg(), true
	case Mul:
		return args[0].Mul(args[1]), true
	case Div, FloorDiv, Mod:
		return divide(op, args[0], args[1])
	case Pow:
		return power(args[0], args[1])
	case Abs:
		return args[0].Abs(), true
	case Floor:
		return args[0].Floor(), true
	case Ceil:
		return args[0].Ceil(), true
	case Min, Max:
		for i, arg := range args {
			if i == 0 || arg.Less(result) == (op == Min) {
				result = arg
			}
		}
		return result, len(args) > 0
	}
	return rat.Rat{}, false
}

func divide(op Op, x, y rat.Rat) (rat.Rat, bool) {
	switch {
	case y.IsZero():
		return rat.Rat{}, false
	case op == Div:
		return x.Div(y), true
	case op == FloorDiv:
		return x.Div(y).Floor(), true
	}
	return x.Sub(y.Mul(x.Div(y).Floor())), true
}

func power(base, exponent rat.Rat) (rat.Rat, bool) {
	n, isWhole := exponent.Abs().Int64()
	if !isWhole || n > maxPowerBits || n*int64(base.BitLen()) > maxPowerBits || exponent.Sign() < 0 && base.IsZero() {
		return rat.Rat{}, false
	}
	if exponent.Sign() < 0 {
		base = base.Inv()
	}
	result := rat.Int(1)
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result = result.Mul(base)
		}
		base = base.Mul(base)
	}
	return result, true
}

// Holds reports whether a comparison is true of two values whose order is given
// as cmp.Compare gives it.
func (op Op) Holds(order int) bool {
	switch {
	case order < 0:
		return op == Lt || op == Le || op == Ne
	case order > 0:
		return op == Gt || op == Ge || op == Ne
	}
	return op == Eq || op == Le || op == Ge
}
