package snippet

import (
	"cmp"
	"math"

	"flare/milp/rat"
)

// irrational is a constant such as math.pi, which becomes a rounded number when
// it is read.
type irrational float64

func (irrational) typeName() string { return "float" }

func (m *Machine) settle(v value) value {
	if constant, ok := v.(irrational); ok {
		return m.rounded("a constant of math", float64(constant))
	}
	return v
}

// needFloat is what CPython holds for a finite number.
func (m *Machine) needFloat(v value) float64 {
	m.peekNumber(v)
	return pythonFloat(v)
}

func mathModule() library {
	whole := func(round func(rat.Rat) rat.Rat) native {
		return func(m *Machine, a []value) value { return m.newNumber(m.discrete(a[0], round), false) }
	}
	isFinite := func(m *Machine, v value) boolean {
		if !is[infinity](v) {
			m.peekNumber(v)
		}
		return boolean(!is[infinity](v))
	}
	return define(map[string]native{
		"floor(x)": whole(rat.Rat.Floor), "ceil(x)": whole(rat.Rat.Ceil), "trunc(x)": whole(truncate),

		"fabs(x)":        func(m *Machine, a []value) value { return m.toFloat(m.abs(a[0])) },
		"fsum(iterable)": func(m *Machine, a []value) value { return m.toFloat(m.total(box(rat.Rat{}, true), a[0])) },
		"pow(x, y)":      func(m *Machine, a []value) value { return m.floatPower(a[0], a[1]) },
		"sqrt(x)":        func(m *Machine, a []value) value { return m.sqrt(a[0], math.Sqrt(m.needFloat(a[0]))) },
		"hypot(*x)":      func(m *Machine, a []value) value { return m.norm(a[0]) },
		"log(x, base?)":  func(m *Machine, a []value) value { return m.log(a[0], a[1]) },
		"log2(x)":        func(m *Machine, a []value) value { return m.logTo(2, a[0]) },
		"log10(x)":       func(m *Machine, a []value) value { return m.logTo(10, a[0]) },
		"isfinite(x)":    func(m *Machine, a []value) value { return isFinite(m, a[0]) },
		"isinf(x)":       func(m *Machine, a []value) value { return !isFinite(m, a[0]) },
		"isnan(x)":       func(m *Machine, a []value) value { isFinite(m, a[0]); return boolean(false) },
		"dist(p, q)": func(m *Machine, a []value) value {
			return m.norm(m.mapped(m.zip(a, true), func(v value) value { return m.binary(opSubtract, rest(v)[0], rest(v)[1]) }))
		},
		"isclose(a, b, *, rel_tol?, abs_tol?)": isClose,
	}).with(wholeNumberFunctions()).with(transcendentals()).with(library{
		"inf": infinity(1), "pi": irrational(math.Pi), "tau": irrational(2 * math.Pi), "e": irrational(math.E),
	})
}

func transcendentals() library {
	// Each of these is rational at just one rational number, and its float is exact there.
	function := func(what string, rationalAt int64, fn func(float64) float64) native {
		return func(m *Machine, a []value) value {
			m.spend(preciseCost)
			python := fn(m.needFloat(a[0]))
			if roundingOf(a[0]) == nil && m.peekNumber(a[0]).Equal(rat.Int(rationalAt)) {
				return m.newFloat(rat.Int(int64(fn(float64(rationalAt)))), python, nil)
			}
			return m.rounded(what, python, a[0])
		}
	}
	return define(map[string]native{
		"exp(x)": function("an exponential", 0, preciseExp),
		"sin(x)": function("a sine", 0, math.Sin), "cos(x)": function("a cosine", 0, math.Cos), "tan(x)": function("a tangent", 0, math.Tan),
		"asin(x)": function("an angle", 0, math.Asin), "acos(x)": function("an angle", 1, math.Acos), "atan(x)": function("an angle", 0, math.Atan),
		"radians(x)": function("an angle", 0, func(x float64) float64 { return x * (math.Pi / 180) }),
		"degrees(x)": function("an angle", 0, func(x float64) float64 { return x * (180 / math.Pi) }),
		"atan2(y, x)": func(m *Machine, a []value) value {
			return m.rounded("an angle", math.Atan2(m.needFloat(a[0]), m.needFloat(a[1])), a...)
		},
	})
}

func wholeNumberFunctions() library {
	fold := func(start int64, step func(x, y rat.Rat) rat.Rat) native {
		return func(m *Machine, a []value) value {
			result := rat.Int(start)
			for _, v := range rest(a[0]) {
				m.spend(60)
				result = m.fit(step(result, rat.FromBigInt(m.needBigInt(v))))
			}
			return box(result, false)
		}
	}
	return define(map[string]native{
		"gcd(*x)": fold(0, rat.GCD),
		"lcm(*x)": fold(1, func(x, y rat.Rat) rat.Rat {
			if x.IsZero() {
				return x
			}
			return x.Mul(y).Abs().Div(rat.GCD(x, y))
		}),
		"isqrt(n)": func(m *Machine, a []value) value {
			n := m.needBigInt(a[0])
			if n.Sign() < 0 {
				fail("isqrt of a negative number")
			}
			m.spend(200 + 30*n.BitLen())
			return m.newNumber(rat.FromBigInt(n.Sqrt(n)), false)
		},
		"factorial(n)": func(m *Machine, a []value) value { return m.arrangements(a[0], a[0], false) },
		"perm(n, k)":   func(m *Machine, a []value) value { return m.arrangements(a[0], a[1], false) },
		"comb(n, k)":   func(m *Machine, a []value) value { return m.arrangements(a[0], a[1], true) },
		"prod(iterable, *, start?)": func(m *Machine, a []value) value {
			product := a[1]
			if product == nil {
				product = integer(1)
			}
			m.each(a[0], func(item value) bool { product = m.binary(opMultiply, product, item); return true })
			return product
		},
	})
}

// arrangements counts the ways to take k of n things.
func (m *Machine) arrangements(of, take value, unordered bool) value {
	n, k := m.needInt(of), m.needInt(take)
	switch {
	case n < 0 || k < 0:
		fail("a count of things is negative")
	case k > n:
		return integer(0)
	case unordered:
		k = min(k, n-k)
	}
	ways := rat.Int(1)
	for i := range k {
		ways = m.fit(ways.Mul(rat.Int(n - i)))
		if unordered {
			ways = m.fit(ways.Div(rat.Int(i + 1)))
		}
	}
	return box(ways, false)
}

// sqrt takes CPython's result too.
func (m *Machine) sqrt(v value, python float64) value {
	if roundingOf(v) == nil {
		if root, exact := m.exactRoot(m.peekNumber(v), rat.Int(2)); exact {
			return m.newFloat(root, python, nil)
		}
	}
	return m.rounded("a square root", python, v)
}

func (m *Machine) norm(coordinates value) value {
	var squares floatSum
	var floats []float64
	m.each(coordinates, func(v value) bool {
		floats = grow(&m.budget, floats, 8, m.needFloat(v))
		return squares.add(m, m.binary(opMultiply, v, v))
	})
	m.spend(200 * len(floats))
	return m.sqrt(squares.value(m), preciseNorm(floats))
}

// log divides two natural logarithms, as CPython does.
func (m *Machine) log(v, base value) value {
	if base != nil {
		return m.divide(m.log(v, nil), m.log(base, nil))
	}
	m.spend(preciseCost)
	python := preciseLog(m.needFloat(v), 0)
	if roundingOf(v) == nil && m.peekNumber(v).Equal(rat.Int(1)) {
		return m.newFloat(rat.Rat{}, python, nil)
	}
	result := m.rounded("a logarithm", python, v)
	result.origin.logOf = v
	return result
}

func (m *Machine) logTo(base integer, v value) value {
	m.spend(2 * preciseCost)
	python := preciseLog(m.needFloat(v), float64(base))
	if exponent, whole := m.wholeLog(v, base, python); whole {
		return m.newFloat(exponent, python, nil)
	}
	return m.rounded("a logarithm", python, v)
}

// wholeLog returns the integer nearest to an estimate, if v is base to that power.
func (m *Machine) wholeLog(v, base value, estimate float64) (exponent rat.Rat, whole bool) {
	b, near := m.peekNumber(base), math.Round(estimate)
	if roundingOf(v) != nil || b.Sign() <= 0 || !(math.Abs(near)*float64(b.BitLen()) < maxBits) {
		return exponent, false
	}
	exponent = rat.Int(int64(near))
	return exponent, m.power(b, exponent).Equal(m.peekNumber(v))
}

func isClose(m *Machine, a []value) value {
	x, y := a[0], a[1]
	relative, absolute := cmp.Or(a[2], box(rat.New(1, 1e9), true)), cmp.Or[value](a[3], integer(0))
	if is[infinity](x) || is[infinity](y) {
		return boolean(x == y)
	}
	gap := m.abs(m.binary(opSubtract, x, y))
	within := func(tolerance value) bool { return m.order(gap, tolerance) <= 0 }
	return boolean(within(m.binary(opMultiply, relative, m.abs(x))) || within(m.binary(opMultiply, relative, m.abs(y))) || within(absolute))
}
