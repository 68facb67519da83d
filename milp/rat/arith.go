package rat

import (
	"math"
	"math/big"
	"math/bits"
)

// Neg returns -x.
func (x Rat) Neg() Rat {
	if x.large != nil {
		return Rat{large: new(big.Rat).Neg(x.large)}
	}
	return Rat{num: -x.num, denLessOne: x.denLessOne}
}

// Abs returns |x|.
func (x Rat) Abs() Rat {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// Add returns x + y.
func (x Rat) Add(y Rat) Rat {
	if x.large == nil && y.large == nil {
		if x.denLessOne|y.denLessOne == 0 {
			if sum, ok := add(x.num, y.num); ok {
				return Rat{num: sum}
			}
		} else if sum, ok := addFractions(x, y); ok {
			return sum
		}
	}
	return adopt(new(big.Rat).Add(x.view(), y.view()))
}

// addFractions follows Knuth, TAOCP 4.5.1, which keeps intermediates small.
func addFractions(x, y Rat) (Rat, bool) {
	common := gcd(x.den(), y.den())
	xScale, yScale := y.den(), x.den()
	if common != 1 {
		xScale, yScale = xScale/common, yScale/common
	}
	left, ok1 := mul(x.num, xScale)
	right, ok2 := mul(y.num, yScale)
	num, ok3 := add(left, right)
	if !ok1 || !ok2 || !ok3 {
		return Rat{}, false
	}
	if num == 0 {
		return Rat{}, true
	}
	num, yDen := cancel(num, y.den(), gcd(num, common))
	den, ok := mul(yScale, yDen)
	return Rat{num: num, denLessOne: den - 1}, ok
}

// Sub returns x - y.
func (x Rat) Sub(y Rat) Rat { return x.Add(y.Neg()) }

// Mul returns x * y.
func (x Rat) Mul(y Rat) Rat {
	if x.large == nil && y.large == nil {
		if x.denLessOne|y.denLessOne == 0 {
			if product, ok := mul(x.num, y.num); ok {
				return Rat{num: product}
			}
		} else if product, ok := mulFractions(x, y); ok {
			return product
		}
	}
	return adopt(new(big.Rat).Mul(x.view(), y.view()))
}

func mulFractions(x, y Rat) (Rat, bool) {
	xNum, yDen := cancel(x.num, y.den(), gcd(x.num, y.den()))
	yNum, xDen := cancel(y.num, x.den(), gcd(y.num, x.den()))
	num, ok1 := mul(xNum, yNum)
	den, ok2 := mul(xDen, yDen)
	return Rat{num: num, denLessOne: den - 1}, ok1 && ok2
}

// Inv returns 1/x. It panics if x is 0.
func (x Rat) Inv() Rat {
	switch {
	case x.large != nil:
		return adopt(new(big.Rat).Inv(x.large))
	case x.num > 0:
		return Rat{num: x.den(), denLessOne: x.num - 1}
	case x.num < 0:
		return Rat{num: -x.den(), denLessOne: -x.num - 1}
	}
	panic("rat: division by zero")
}

// Div returns x / y. It panics if y is 0.
func (x Rat) Div(y Rat) Rat { return x.Mul(y.Inv()) }

// Floor returns the greatest integer that is at most x.
func (x Rat) Floor() Rat {
	switch {
	case x.IsInt():
		return x
	case x.large != nil:
		return FromBigInt(new(big.Int).Div(x.large.Num(), x.large.Denom()))
	case x.num < 0:
		return Rat{num: x.num/x.den() - 1}
	}
	return Rat{num: x.num / x.den()}
}

// Ceil returns the least integer that is at least x.
func (x Rat) Ceil() Rat { return x.Neg().Floor().Neg() }

// GCD returns the greatest number of which x and y are both whole multiples.
// GCD(x, 0) is |x|.
func GCD(x, y Rat) Rat {
	if x.large == nil && y.large == nil {
		if den, ok := mul(x.den()/gcd(x.den(), y.den()), y.den()); ok {
			return Rat{num: gcd(x.num, y.num), denLessOne: den - 1}
		}
	}
	a, b := x.view(), y.view()
	num := new(big.Int).GCD(nil, nil, a.Num(), b.Num())
	den := new(big.Int).GCD(nil, nil, a.Denom(), b.Denom())
	den.Quo(a.Denom(), den).Mul(den, b.Denom())
	return adopt(new(big.Rat).SetFrac(num, den))
}

func abs(n int64) uint64 {
	if n < 0 {
		return uint64(-n)
	}
	return uint64(n)
}

func add(a, b int64) (int64, bool) {
	sum := a + b
	return sum, (sum^a)&(sum^b) >= 0 && sum != math.MinInt64
}

func mul(a, b int64) (int64, bool) {
	hi, lo := bits.Mul64(abs(a), abs(b))
	return a * b, hi == 0 && lo <= math.MaxInt64
}

// cancel divides a and b by a common factor, which is most often 1.
func cancel(a, b, factor int64) (int64, int64) {
	if factor == 1 {
		return a, b
	}
	return a / factor, b / factor
}

// gcd is the binary algorithm: shifts are far cheaper than division.
func gcd(x, y int64) int64 {
	a, b := abs(x), abs(y)
	if a == 1 || b == 1 {
		return 1
	}
	if a == 0 || b == 0 {
		return int64(a | b)
	}
	twos := bits.TrailingZeros64(a | b)
	a >>= bits.TrailingZeros64(a)
	for b != 0 {
		b >>= bits.TrailingZeros64(b)
		a, b = min(a, b), max(a, b)-min(a, b)
	}
	return int64(a << twos)
}
