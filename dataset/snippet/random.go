package snippet

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"flare/milp/rat"
)

// Scripts often draw their data from the module random, after a seed. Each function
// here takes the same words from the generator as CPython's does, so the data are
// the same. A drawn float is a rounded number, as it would be under --python.

// The size of the Mersenne Twister MT19937, and the distance of the words that it mixes.
const (
	twisterWords = 624
	twisterShift = 397
)

// twister is a random.Random.
type twister struct {
	words     []uint32 // nil until it has a seed
	next      int
	nextGauss *float64
}

func (*twister) typeName() string { return "Random" }

func (t *twister) seed(m *Machine, seed value) {
	t.words, t.nextGauss = nil, nil
	if !given(seed) {
		return
	}
	if _, isNumber := peek(seed); !isNumber || isFloat(seed) {
		refuse("%s as a seed", m.describe(seed))
	}
	n := m.needBigInt(seed)
	n.Abs(n)
	var key []uint32
	for ; n.Sign() > 0 || key == nil; n.Rsh(n, 32) {
		key = append(key, uint32(new(big.Int).And(n, big.NewInt(math.MaxUint32)).Uint64()))
	}
	m.reserve(4 * twisterWords)
	m.spend(3 * twisterWords)
	t.words, t.next = seededWords(key), twisterWords
}

// seededWords is init_by_array of the twister's reference code.
func seededWords(key []uint32) []uint32 {
	w := make([]uint32, twisterWords)
	w[0] = 19650218
	for i := 1; i < twisterWords; i++ {
		w[i] = 1812433253*(w[i-1]^w[i-1]>>30) + uint32(i)
	}
	i := 1
	stir := func(factor, offset uint32) {
		w[i] = (w[i] ^ (w[i-1]^w[i-1]>>30)*factor) + offset
		i++
		if i == twisterWords {
			w[0], i = w[i-1], 1
		}
	}
	for k := range max(twisterWords, len(key)) {
		j := k % len(key)
		stir(1664525, key[j]+uint32(j))
	}
	for range twisterWords - 1 {
		stir(1566083941, -uint32(i))
	}
	w[0] = 1 << 31
	return w
}

func (t *twister) word(m *Machine) uint32 {
	w := t.words
	if w == nil {
		notMILP("random numbers with no seed make another model on each run; call random.seed(1) before this")
	}
	m.spend(4)
	if t.next == twisterWords {
		for i := range w {
			y := w[i]&(1<<31) | w[(i+1)%twisterWords]&(1<<31-1)
			w[i] = w[(i+twisterShift)%twisterWords] ^ y>>1 ^ (y&1)*0x9908b0df
		}
		t.next = 0
	}
	y := w[t.next]
	t.next++
	y ^= y >> 11
	y ^= y << 7 & 0x9d2c5680
	y ^= y << 15 & 0xefc60000
	return y ^ y>>18
}

// float has 53 random bits, from 0 up to 1.
func (t *twister) float(m *Machine) float64 {
	high := uint64(t.word(m) >> 5)
	low := uint64(t.word(m) >> 6)
	return float64(high<<26|low) / exactFloats
}

func (t *twister) bits(m *Machine, count int) *big.Int {
	m.spend(20 + count)
	n := new(big.Int)
	for done := 0; done < count; done += 32 {
		word := big.NewInt(int64(t.word(m) >> max(0, 32-(count-done))))
		n.Or(n, word.Lsh(word, uint(done)))
	}
	return n
}

// below draws from 0 up to a positive limit.
func (t *twister) below(m *Machine, limit *big.Int) *big.Int {
	for {
		if n := t.bits(m, limit.BitLen()); n.Cmp(limit) < 0 {
			return n
		}
	}
}

func (t *twister) position(m *Machine, size int64) int64 { return t.below(m, big.NewInt(size)).Int64() }

func (m *Machine) drawn(x float64) value { return m.rounded("a random real number", x) }

func (t *twister) inRange(m *Machine, start, stop, step value) value {
	from, to, by := rat.FromBigInt(m.needBigInt(start)), rat.FromBigInt(m.needBigInt(stop)), rat.FromBigInt(m.needBigInt(step))
	if by.IsZero() || to.Sub(from).Sign() != by.Sign() {
		raise("ValueError", "there is no number in this range to draw")
	}
	count := to.Sub(from).Div(by).Ceil().Big().Num()
	return m.newNumber(from.Add(by.Mul(rat.FromBigInt(t.below(m, count)))), false)
}

// populationSize is the length of what can be drawn from by position.
func (m *Machine) populationSize(population value) int64 {
	if _, ok := sequence(population); !ok && !is[*span](population) && !is[str](population) {
		refuse("drawing from %s", m.describe(population))
	}
	return m.needInt(m.lengthOf(population))
}

// sample draws from a copy of a small population, and else draws again on a repeat.
func (t *twister) sample(m *Machine, a []value) value {
	size, count := m.populationSize(a[0]), m.needInt(a[1])
	if count < 0 || count > size {
		raise("ValueError", "a sample of %d cannot be drawn from %d items", count, size)
	}
	m.reserveEach(count, 4*valueBytes)
	small := int64(21)
	if count > 5 {
		table := int64(1)
		for table < 3*count {
			table *= 4
		}
		small += table
	}
	chosen := make([]value, 0, count)
	if size <= small {
		for pool := m.collect(a[0]); int64(len(chosen)) < count; pool = pool[:len(pool)-1] {
			at := t.position(m, int64(len(pool)))
			chosen, pool[at] = append(chosen, pool[at]), pool[len(pool)-1]
		}
		return m.newList(chosen)
	}
	for taken := map[int64]bool{}; int64(len(chosen)) < count; {
		if at := t.position(m, size); !taken[at] {
			chosen, taken[at] = append(chosen, m.item(a[0], integer(at), true)), true
		}
	}
	return m.newList(chosen)
}

func (t *twister) choices(m *Machine, a []value) value {
	size, count := m.populationSize(a[0]), max(0, m.intOr(a[2], 1))
	var sums []float64
	total := float64(size)
	if given(a[1]) {
		total = 0
		for _, weight := range m.collect(a[1]) {
			if m.needFloat(weight) < 0 {
				refuse("a negative weight")
			}
			total += m.needFloat(weight)
			sums = append(sums, total)
		}
		if int64(len(sums)) != size || total <= 0 {
			raise("ValueError", "choices needs a weight for each item, and one that is positive")
		}
	}
	m.reserveEach(count, valueBytes)
	chosen := make([]value, count)
	for i := range chosen {
		point := t.float(m) * total
		at := int(point)
		if sums != nil {
			at, _ = slices.BinarySearch(sums[:size-1], math.Nextafter(point, math.Inf(1)))
		}
		chosen[i] = m.item(a[0], integer(at), true)
	}
	return m.newList(chosen)
}

// gauss makes two numbers at a time, by the Box-Muller transform.
func (t *twister) gauss(m *Machine) float64 {
	if kept := t.nextGauss; kept != nil {
		t.nextGauss = nil
		return *kept
	}
	angle := t.float(m) * 2 * math.Pi
	radius := math.Sqrt(-2 * math.Log(1-t.float(m)))
	t.nextGauss = new(math.Sin(angle) * radius)
	return math.Cos(angle) * radius
}

// normal is the ratio method of Kinderman and Monahan.
func (t *twister) normal(m *Machine) float64 {
	for {
		u := t.float(m)
		v := 1 - t.float(m)
		if z := 4 * math.Exp(-0.5) / math.Sqrt2 * (u - 0.5) / v; z*z/4 <= -math.Log(v) {
			return z
		}
	}
}

func twisterMethods() library {
	on := func(draw func(t *twister, m *Machine, a []value) value) native {
		return func(m *Machine, a []value) value { return draw(a[0].(*twister), m, a[1:]) }
	}
	scaled := func(m *Machine, offset, scale value, x float64) value {
		return m.binary(opAdd, cmp.Or[value](offset, integer(0)), m.binary(opMultiply, cmp.Or[value](scale, integer(1)), m.drawn(x)))
	}
	return define(map[string]native{
		"seed(self, a?)": on(func(t *twister, m *Machine, a []value) value { t.seed(m, a[0]); return none }),
		"random(self)":   on(func(t *twister, m *Machine, _ []value) value { return m.drawn(t.float(m)) }),
		"uniform(self, a, b)": on(func(t *twister, m *Machine, a []value) value {
			return scaled(m, a[0], m.binary(opSubtract, a[1], a[0]), t.float(m))
		}),
		"gauss(self, mu?, sigma?)":         on(func(t *twister, m *Machine, a []value) value { return scaled(m, a[0], a[1], t.gauss(m)) }),
		"normalvariate(self, mu?, sigma?)": on(func(t *twister, m *Machine, a []value) value { return scaled(m, a[0], a[1], t.normal(m)) }),
		"expovariate(self, lambd)": on(func(t *twister, m *Machine, a []value) value {
			return m.binary(opDivide, m.drawn(-math.Log(1-t.float(m))), a[0])
		}),
		"getrandbits(self, k)": on(func(t *twister, m *Machine, a []value) value {
			return m.newNumber(rat.FromBigInt(t.bits(m, min(m.count(a[0], 0), 2*maxBits))), false)
		}),
		"randint(self, a, b)": on(func(t *twister, m *Machine, a []value) value {
			return t.inRange(m, a[0], m.binary(opAdd, a[1], integer(1)), integer(1))
		}),
		"randrange(self, start, stop?, step?)": on(func(t *twister, m *Machine, a []value) value {
			if !given(a[1]) && a[2] == nil {
				return t.inRange(m, integer(0), a[0], integer(1))
			}
			return t.inRange(m, a[0], orNone(a[1]), cmp.Or[value](a[2], integer(1)))
		}),
		"choice(self, seq)": on(func(t *twister, m *Machine, a []value) value {
			size := m.populationSize(a[0])
			if size == 0 {
				raise("IndexError", "there is nothing to choose from")
			}
			return m.item(a[0], integer(t.position(m, size)), true)
		}),
		"shuffle(self, x)": on(func(t *twister, m *Machine, a []value) value {
			l, ok := a[0].(*list)
			if !ok {
				refuse("shuffling %s", m.describe(a[0]))
			}
			for i := len(l.changing(false).items) - 1; i > 0; i-- {
				j := t.position(m, int64(i+1))
				l.items[i], l.items[j] = l.items[j], l.items[i]
			}
			return none
		}),
		"sample(self, population, k)":                on((*twister).sample),
		"choices(self, population, weights?, *, k?)": on((*twister).choices),
	})
}

// randomModule has the methods of the one generator that a script starts with.
func randomModule() library {
	members := define(map[string]native{
		"Random(x?)": func(m *Machine, a []value) value {
			t := &twister{}
			t.seed(m, a[0])
			return t
		},
	})
	for name, function := range twisterMethods() {
		members[name] = &closure{func(m *Machine, args []value, named keywords) value {
			return m.callWith(&method{&m.script.random, function.(*builtin)}, args, named)
		}}
	}
	return members
}
