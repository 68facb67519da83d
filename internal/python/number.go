package python

import (
	"math"
	"strconv"

	"flare/milp/rat"
)

// A script computes in floats, so 0.1*3 and 0.3 differ, and an exact solver would
// take that for a difference between models. A float therefore stands for the short
// decimal or the simple fraction that lies within a few roundings of it. Such
// numbers are so sparse that an arbitrary float is seldom that near to one. Any
// other float is reported as inexact.
const (
	noise      = 4e-15 // relative: about twenty roundings
	maxDigits  = 10    // of a short decimal
	maxProduct = 1e9   // of the numerator and the denominator of a simple fraction
	maxWhole   = 1 << 53
)

// rational returns the number that a finite float stands for, and whether that is
// more than the float's own digits.
func rational(x float64) (r rat.Rat, exact bool) {
	if x == math.Trunc(x) && math.Abs(x) < maxWhole {
		return rat.Int(int64(x)), true
	}
	short := strconv.FormatFloat(x, 'e', maxDigits-1, 64)
	if rounded, _ := strconv.ParseFloat(short, 64); isNear(rounded, x) {
		r, _ = rat.Parse(short) // it is a decimal of a float's range
		// What is left of a cancellation is tiny, and a sum swallows what is far smaller than it.
		return r, math.Abs(x) > 1e-9 && math.Abs(x) < maxWhole
	}
	if r, ok := simpleFraction(x); ok {
		return r, true
	}
	r, _ = rat.Parse(strconv.FormatFloat(x, 'e', -1, 64))
	return r, false
}

func isNear(a, x float64) bool { return math.Abs(a-x) <= noise*math.Abs(x) }

// simpleFraction tries the convergents of the continued fraction of x.
func simpleFraction(x float64) (rat.Rat, bool) {
	size := math.Abs(x)
	num, den, lastNum, lastDen := 1.0, 0.0, 0.0, 1.0
	for rest := size; ; {
		whole := math.Floor(rest)
		num, den, lastNum, lastDen = whole*num+lastNum, whole*den+lastDen, num, den
		if !(max(num, 1)*den <= maxProduct) { // and so also if it is NaN
			return rat.Rat{}, false
		}
		if isNear(num/den, size) {
			return rat.New(int64(math.Copysign(num, x)), int64(den)), true
		}
		rest = 1 / (rest - whole)
	}
}
