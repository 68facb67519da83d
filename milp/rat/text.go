package rat

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// Limits on parsed text, so that "1e999999999" cannot exhaust memory.
const (
	maxDigits   = 10_000
	maxExponent = 10_000
)

// Parse reads a decimal such as "-12", "0.1" or "1.5e-3", or a fraction such as
// "1/3", exactly.
func Parse(text string) (Rat, error) {
	if x, ok := parseSmall(text); ok {
		return x, nil
	}
	if len(text) > maxDigits {
		return Rat{}, fmt.Errorf("the number %.20s… has more than %d digits", text, maxDigits)
	}
	top, bottom, isFraction := strings.Cut(text, "/")
	num, ok := parseDecimal(top)
	den := Int(1)
	if ok && isFraction {
		den, ok = parseDecimal(bottom)
	}
	if !ok || den.IsZero() {
		return Rat{}, fmt.Errorf("%q is not a decimal or a fraction with an exponent within ±%d", text, maxExponent)
	}
	return num.Div(den), nil
}

// parseSmall reads a decimal whose digits and power of ten each fit in an int64,
// without allocating: a model file holds millions of them.
func parseSmall(text string) (Rat, bool) {
	const mostDigits = 18
	var num int64
	at, digits, point := 0, 0, -1
	if text != "" && (text[0] == '-' || text[0] == '+') {
		at++
	}
	for ; at < len(text) && text[at]|0x20 != 'e'; at++ {
		switch c := text[at]; {
		case c == '.' && point < 0:
			point = digits
		case c < '0' || c > '9' || num >= 1e17:
			return Rat{}, false
		default:
			num, digits = 10*num+int64(c-'0'), digits+1
		}
	}
	exponent := 0
	if at < len(text) {
		written, err := strconv.ParseInt(text[at+1:], 10, 8)
		if err != nil {
			return Rat{}, false
		}
		exponent = int(written)
	}
	if point >= 0 {
		exponent -= digits - point
	}
	if digits == 0 || exponent < -mostDigits || exponent > mostDigits {
		return Rat{}, false
	}
	if text[0] == '-' {
		num = -num
	}
	if exponent >= 0 {
		return Rat{num: num}.Mul(powerOfTen(exponent)), true
	}
	den := powerOfTen(-exponent).num
	num, den = cancel(num, den, gcd(num, den))
	return Rat{num: num, denLessOne: den - 1}, true
}

func parseDecimal(text string) (Rat, bool) {
	exponent := 0
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		var err error
		exponent, err = strconv.Atoi(text[at+1:])
		if err != nil || exponent < -maxExponent || exponent > maxExponent {
			return Rat{}, false
		}
		text = text[:at]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if strings.ContainsAny(fraction, "+-") {
		return Rat{}, false
	}
	digits, ok := parseInteger(whole + fraction)
	if !ok {
		return Rat{}, false
	}
	exponent -= len(fraction)
	if exponent < 0 {
		return digits.Div(powerOfTen(-exponent)), true
	}
	return digits.Mul(powerOfTen(exponent)), true
}

func parseInteger(text string) (Rat, bool) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return Int(n), true
	}
	n, ok := new(big.Int).SetString(text, 10)
	if !ok {
		return Rat{}, false
	}
	return FromBigInt(n), true
}

func powerOfTen(exponent int) Rat {
	if exponent > 18 {
		return FromBigInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(exponent)), nil))
	}
	power := int64(1)
	for range exponent {
		power *= 10
	}
	return Rat{num: power}
}

// Decimal returns x in plain decimal notation, if that is finite.
func (x Rat) Decimal() (text string, ok bool) {
	if n, small := x.Int64(); small {
		return strconv.FormatInt(n, 10), true
	}
	view := x.view()
	digits, finite := view.FloatPrec()
	if !finite {
		return "", false
	}
	return view.FloatString(digits), true
}

// String returns x exactly: as a decimal if that is finite, else as "1/3".
func (x Rat) String() string {
	if text, ok := x.Decimal(); ok {
		return text
	}
	return x.view().String()
}

// MarshalJSON writes a number if x is a finite decimal, else a string such as
// "1/3".
func (x Rat) MarshalJSON() ([]byte, error) {
	if text, ok := x.Decimal(); ok {
		return []byte(text), nil
	}
	return strconv.AppendQuote(nil, x.String()), nil
}

// UnmarshalJSON reads what MarshalJSON writes, with no rounding.
func (x *Rat) UnmarshalJSON(data []byte) error {
	value, err := Parse(strings.Trim(string(data), `"`))
	if err != nil {
		return err
	}
	*x = value
	return nil
}
