package snippet

import (
	"math"
	"math/big"
)

// Go's Log, Exp and Pow may be off in the last place, where the C library under
// CPython gives the nearest float. That place decides ceil(log(125, 5)), so these
// work with more bits, and round once.

const (
	preciseBits = 128
	preciseCost = 2000 // in steps
)

func wide(x float64) *big.Float { return new(big.Float).SetPrec(preciseBits).SetFloat64(x) }

func nearest(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// wideExp sums the series for x / 2^16, and squares the result 16 times. x is
// within ±1000.
func wideExp(x *big.Float) *big.Float {
	const halvings, terms = 16, 14
	small := new(big.Float).SetMantExp(x, -halvings)
	sum, one := wide(1), wide(1)
	for k := terms; k > 0; k-- {
		sum.Mul(sum, small).Quo(sum, wide(float64(k))).Add(sum, one)
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// wideLog improves Go's logarithm of a positive float by a step of Newton's method.
func wideLog(x float64) *big.Float {
	if x == 1 {
		return wide(0)
	}
	guess := math.Log(x)
	step := wideExp(wide(-guess))
	step.Mul(step, wide(x)).Sub(step, wide(1))
	return step.Add(step, wide(guess))
}

func isOrdinary(x float64) bool { return x > 1e-300 && x < 1e300 }

func preciseExp(x float64) float64 {
	if rough := math.Exp(x); !isOrdinary(rough) {
		return rough
	}
	return nearest(wideExp(wide(x)))
}

// preciseLog is the natural logarithm if base is 0.
func preciseLog(x, base float64) float64 {
	if !(x > 0) || math.IsInf(x, 0) {
		return math.NaN()
	}
	result := wideLog(x)
	if base != 0 {
		result.Quo(result, wideLog(base))
	}
	return nearest(result)
}

func precisePower(x, y float64) float64 {
	rough := math.Pow(x, y)
	switch {
	case y == 2:
		return x * x
	case y == 0.5 || y == 0 || y == 1 || math.Abs(x) == 1 || !isOrdinary(math.Abs(rough)):
		return rough
	}
	exponent := wideLog(math.Abs(x))
	return math.Copysign(nearest(wideExp(exponent.Mul(exponent, wide(y)))), rough)
}

func preciseNorm(coordinates []float64) float64 {
	sum := wide(0)
	for _, x := range coordinates {
		if math.IsNaN(x) {
			return x
		}
		square := wide(x)
		sum.Add(sum, square.Mul(square, square))
	}
	if square, accuracy := sum.Float64(); accuracy == big.Exact {
		return math.Sqrt(square)
	}
	return nearest(sum.Sqrt(sum))
}
