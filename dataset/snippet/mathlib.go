package snippet

import (
	"math"

	"flare/milp/rat"
)

// irrational is a constant such as math.pi, which becomes a number, and a
// doubt, when it is read.
type irrational float64

func (irrational) typeName() string { return "float" }

func (m *Machine) settle(v value) value {
	if constant, ok := v.(irrational); ok {
		return m.rounded("a constant of math", float64(constant))
	}
	return v
}

func mathModule() library {
	whole := func(round func(rat.Rat) rat.Rat) native {
		return func(m *Machine, a []value) value { return m.newNumber(round(m.needNumber(a[0])), false) }
	}
	// At zero each of these is rational, and its float is exact.
	transcendental := func(name string, fn func(float64) float64) native {
		return func(m *Machine, a []value) value {
			x := m.needNumber(a[0])
			if x.IsZero() {
				return box(rat.Int(int64(fn(0))), true)
			}
			return m.rounded(name, fn(x.Float64()))
		}
	}
	isFinite := func(m *Machine, v value) boolean {
		if !is[infinity](v) {
			m.needNumber(v)
		}
		return boolean(!is[infinity](v))
	}
	return define(map[string]native{
		"floor(x)": whole(rat.Rat.Floor), "ceil(x)": whole(rat.Rat.Ceil), "trunc(x)": whole(truncate),
		"exp(x)": transcendental("an exponential", math.Exp),
		"sin(x)": transcendental("a sine", math.Sin), "cos(x)": transcendental("a cosine", math.Cos),

		"fabs(x)":        func(m *Machine, a []value) value { return m.toFloat(m.abs(a[0])) },
		"fsum(iterable)": func(m *Machine, a []value) value { return m.toFloat(m.total(integer(0), a[0])) },
		"pow(x, y)":      func(m *Machine, a []value) value { return m.power(m.needNumber(a[0]), m.needNumber(a[1]), true) },
		"sqrt(x)":        func(m *Machine, a []value) value { return m.sqrt(m.needNumber(a[0])) },
		"hypot(*x)":      func(m *Machine, a []value) value { return m.norm(a[0]) },
		"log(x, base?)":  func(m *Machine, a []value) value { return m.log(a[0], a[1]) },
		"log2(x)":        func(m *Machine, a []value) value { return m.log(a[0], integer(2)) },
		"log10(x)":       func(m *Machine, a []value) value { return m.log(a[0], integer(10)) },
		"isfinite(x)":    func(m *Machine, a []value) value { return isFinite(m, a[0]) },
		"isinf(x)":       func(m *Machine, a []value) value { return !isFinite(m, a[0]) },
		"isnan(x)":       func(m *Machine, a []value) value { isFinite(m, a[0]); return boolean(false) },
		"dist(p, q)": func(m *Machine, a []value) value {
			return m.norm(m.mapped(m.zip(a, true), func(v value) value { return m.binary(opSubtract, rest(v)[0], rest(v)[1]) }))
		},
		"isclose(a, b, *, rel_tol?, abs_tol?)": isClose,
	}).with(wholeNumberFunctions()).with(library{"inf": infinity(1), "pi": irrational(math.Pi), "e": irrational(math.E)})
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
		if ways = m.fit(ways.Mul(rat.Int(n - i))); unordered {
			ways = m.fit(ways.Div(rat.Int(i + 1)))
		}
	}
	return box(ways, false)
}

func (m *Machine) sqrt(x rat.Rat) value {
	if root, exact := m.squareRoot(x); exact {
		return m.newNumber(root, true)
	}
	return m.rounded("a square root", math.Sqrt(x.Float64()))
}

func (m *Machine) norm(coordinates value) value {
	squares := m.mapped(coordinates, func(v value) value { return m.binary(opMultiply, v, v) })
	return m.sqrt(m.needNumber(m.total(integer(0), squares)))
}

func (m *Machine) log(v, base value) value {
	x := m.needNumber(v)
	result := math.Log(x.Float64())
	if base != nil {
		b := m.needNumber(base)
		if b.Sign() <= 0 {
			fail("the base of a logarithm must be positive")
		}
		result /= math.Log(b.Float64())
		if near := math.Round(result); math.Abs(near)*float64(b.BitLen()) < maxBits {
			if exponent := rat.Int(int64(near)); m.equal(m.power(b, exponent, true), v) {
				return box(exponent, true)
			}
		}
	} else if x.Equal(rat.Int(1)) {
		return box(rat.Rat{}, true)
	}
	return m.rounded("a logarithm", result)
}

func isClose(m *Machine, a []value) value {
	x, y := m.needNumber(a[0]), m.needNumber(a[1])
	relative, absolute := rat.New(1, 1e9), rat.Rat{}
	if a[2] != nil {
		relative = m.needNumber(a[2])
	}
	if a[3] != nil {
		absolute = m.needNumber(a[3])
	}
	gap := m.fit(x.Sub(y)).Abs()
	within := func(tolerance rat.Rat) bool { return !m.fit(tolerance).Less(gap) }
	return boolean(within(absolute) || within(relative.Mul(x.Abs())) || within(relative.Mul(y.Abs())))
}
