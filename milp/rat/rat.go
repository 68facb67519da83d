// Package rat is exact rational arithmetic on immutable values. Numbers whose
// numerator and denominator fit in an int64 never allocate; the rest fall back
// to math/big.
package rat

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
)

// Rat is a rational number. The zero value is 0. Compare with Equal or Cmp.
type Rat struct {
	_ [0]func() // == would compare the pointers of large values

	// A value has one form: in lowest terms, and large only if it must be.
	// num is never math.MinInt64, so negation cannot overflow.
	num        int64
	denLessOne int64
	large      *big.Rat
}

// Int returns n.
func Int(n int64) Rat {
	if n == math.MinInt64 {
		return Rat{large: new(big.Rat).SetInt64(n)}
	}
	return Rat{num: n}
}

// New returns num/den. It panics if den is 0.
func New(num, den int64) Rat { return Int(num).Div(Int(den)) }

// FromBig returns the value of x, which the caller may go on changing.
func FromBig(x *big.Rat) Rat { return adopt(new(big.Rat).Set(x)) }

// FromBigInt returns the value of x, which the caller may go on changing.
func FromBigInt(x *big.Int) Rat { return adopt(new(big.Rat).SetInt(x)) }

// adopt takes ownership of x.
func adopt(x *big.Rat) Rat {
	num := x.Num()
	if !num.IsInt64() || num.Int64() == math.MinInt64 {
		return Rat{large: x}
	}
	if x.IsInt() {
		return Rat{num: num.Int64()}
	}
	if den := x.Denom(); den.IsInt64() {
		return Rat{num: num.Int64(), denLessOne: den.Int64() - 1}
	}
	return Rat{large: x}
}

// Big returns x as a big.Rat that the caller owns.
func (x Rat) Big() *big.Rat {
	if x.large != nil {
		return new(big.Rat).Set(x.large)
	}
	return x.view()
}

// view returns x as a big.Rat that must not be changed.
func (x Rat) view() *big.Rat {
	if x.large != nil {
		return x.large
	}
	r := new(big.Rat).SetInt64(x.num)
	if x.denLessOne != 0 {
		r.Denom().SetInt64(x.den()) // already in lowest terms
	}
	return r
}

func (x Rat) den() int64 { return x.denLessOne + 1 }

// Num returns the numerator of x in lowest terms, with the sign of x.
func (x Rat) Num() Rat {
	if x.large != nil {
		return FromBigInt(x.large.Num())
	}
	return Rat{num: x.num}
}

// Den returns the positive denominator of x in lowest terms.
func (x Rat) Den() Rat {
	if x.large != nil {
		return FromBigInt(x.large.Denom())
	}
	return Rat{num: x.den()}
}

// Int64 returns x if it is an integer of magnitude at most math.MaxInt64.
func (x Rat) Int64() (n int64, ok bool) {
	if x.large != nil || x.denLessOne != 0 {
		return 0, false
	}
	return x.num, true
}

// Float64 returns the float64 nearest to x.
func (x Rat) Float64() float64 {
	const exact = 1 << 53
	if x.large == nil && abs(x.num) <= exact && x.den() <= exact {
		return float64(x.num) / float64(x.den())
	}
	f, _ := x.view().Float64()
	return f
}

// BitLen returns the size in bits of the larger of x's numerator and
// denominator, for callers that limit how far numbers may grow.
func (x Rat) BitLen() int {
	if x.large != nil {
		return max(x.large.Num().BitLen(), x.large.Denom().BitLen())
	}
	return bits.Len64(abs(x.num) | abs(x.den()))
}

// Sign returns -1, 0 or 1.
func (x Rat) Sign() int {
	if x.large != nil {
		return x.large.Sign()
	}
	return cmp.Compare(x.num, 0)
}

// IsZero reports whether x is 0.
func (x Rat) IsZero() bool { return x.num == 0 && x.large == nil }

// IsInt reports whether x is an integer.
func (x Rat) IsInt() bool {
	if x.large != nil {
		return x.large.IsInt()
	}
	return x.denLessOne == 0
}

// Equal reports whether x and y are the same number.
func (x Rat) Equal(y Rat) bool {
	if x.large != nil && y.large != nil {
		return x.large.Cmp(y.large) == 0
	}
	return x.num == y.num && x.denLessOne == y.denLessOne && x.large == y.large
}

// Cmp returns -1, 0 or 1 as x is less than, equal to or greater than y.
func (x Rat) Cmp(y Rat) int {
	if x.large != nil || y.large != nil {
		return x.view().Cmp(y.view())
	}
	if x.denLessOne == y.denLessOne {
		return cmp.Compare(x.num, y.num)
	}
	sign := x.Sign()
	if other := y.Sign(); sign != other {
		return cmp.Compare(sign, other)
	}
	xHi, xLo := bits.Mul64(abs(x.num), abs(y.den()))
	yHi, yLo := bits.Mul64(abs(y.num), abs(x.den()))
	return sign * cmp.Or(cmp.Compare(xHi, yHi), cmp.Compare(xLo, yLo))
}

// Less reports whether x < y.
func (x Rat) Less(y Rat) bool { return x.Cmp(y) < 0 }
