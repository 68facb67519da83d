package align

import (
	"math"
	"math/big"
	"math/bits"

	"flare/milp"
	"flare/milp/rat"
)

// mix hashes two numbers, in order.
func mix(a, b uint64) uint64 {
	x := (a^0x9e3779b97f4a7c15)*0xbf58476d1ce4e5b9 + b
	x = (x ^ x>>31) * 0x94d049bb133111eb
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	return x ^ x>>32
}

// palette gives equal numbers equal colors, without the cost of dividing them exactly.
// If grid is 0, a color is the number modulo a prime. Otherwise it is the number's
// logarithm in steps of grid, so that close numbers most often share one.
type palette struct {
	grid float64

	inverses map[uint64]uint64 // of denominators, of which decimals have few
	divisor  rat.Rat
	inverse  uint64  // of the divisor, if grid is 0
	size     float64 // of the divisor, otherwise
}

func newPalette(grid float64) *palette {
	return &palette{grid: grid, inverses: map[uint64]uint64{}, divisor: rat.Int(1), inverse: 1, size: 1}
}

const prime = 1<<61 - 1

func multiply(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	sum := (hi<<3 | lo>>61) + lo&prime
	if sum >= prime {
		sum -= prime
	}
	return sum
}

// invert follows Fermat's little theorem.
func invert(a uint64) uint64 {
	result := uint64(1)
	for power := uint64(prime - 2); power > 0; power >>= 1 {
		if power&1 == 1 {
			result = multiply(result, a)
		}
		a = multiply(a, a)
	}
	return result
}

// modulo returns the size of an integer modulo the prime.
func modulo(n rat.Rat) uint64 {
	if small, ok := n.Int64(); ok {
		return uint64(max(small, -small)) % prime
	}
	large := n.Big().Num()
	return large.Mod(large.Abs(large), big.NewInt(prime)).Uint64()
}

// residue returns |x| modulo the prime.
func (p *palette) residue(x rat.Rat) uint64 {
	if x.IsInt() {
		return modulo(x)
	}
	return multiply(modulo(x.Num()), p.inverseOf(modulo(x.Den())))
}

func (p *palette) inverseOf(a uint64) uint64 {
	const mostKept = 1 << 12
	inverse, known := p.inverses[a]
	if !known {
		inverse = invert(a)
		if len(p.inverses) < mostKept {
			p.inverses[a] = inverse
		}
	}
	return inverse
}

// divideBy makes colors those of numbers divided by a positive one.
func (p *palette) divideBy(divisor rat.Rat) {
	switch {
	case divisor.Equal(p.divisor):
	case p.grid == 0:
		p.inverse = p.inverseOf(p.residue(divisor))
	default:
		p.size = divisor.Float64()
	}
	p.divisor = divisor
}

// color has the number's sign in its lowest bit. It is 0 for 0.
func (p *palette) color(x rat.Rat) uint64 {
	var size uint64
	switch {
	case x.IsZero():
		return 0
	case p.grid == 0:
		size = multiply(p.residue(x), p.inverse)
	default:
		// The offset keeps 1, the commonest ratio, clear of a step's edge.
		size = math.Float64bits(math.Floor(math.Log(math.Abs(x.Float64())/p.size)/p.grid + 0.5))
	}
	color := mix(1, size) &^ 1
	if x.Sign() < 0 {
		color++
	}
	return color
}

// negated returns the color of the number's negation.
func negated(color uint64) uint64 {
	if color == 0 {
		return 0
	}
	return color ^ 1
}

func (p *palette) bound(b milp.Bound) uint64 {
	if !b.Finite {
		return 1
	}
	return p.color(b.Value)
}
