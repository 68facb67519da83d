package snippet

import (
	"hash/fnv"
	"math"
	"math/big"
	"math/bits"
)

// Hashes are those of 64-bit CPython, because they decide the order of a set.
// CPython's differ from run to run for strings and objects, so there any will do.

const hashModulus = 1<<61 - 1

func hashMagnitude(magnitude uint64, negative bool) uint64 {
	switch {
	case !negative:
		return magnitude
	case magnitude == 1:
		return math.MaxUint64 - 1 // CPython keeps -1 for errors
	}
	return -magnitude
}

func (m *Machine) hash(v value) uint64 {
	if n, ok := v.(integer); ok && uint64(n) < hashModulus {
		return uint64(n)
	}
	return m.hashOther(v)
}

func (m *Machine) hashOther(v value) uint64 {
	m.spend(4)
	switch v := v.(type) {
	case *tuple:
		return m.hashItems(v.items)
	case integer:
		return hashMagnitude(uint64(max(v, -v))%hashModulus, v < 0)
	case boolean:
		return uint64(m.needInt(v))
	case *number:
		return m.hashNumber(v)
	case infinity:
		return hashMagnitude(314159, v < 0)
	case noneType:
		return 0xfca86420
	case variable:
		return (uint64(v) + 1) * 0x9e3779b97f4a7c15
	case str:
		m.spend(len(v) / 2)
		h := fnv.New64a()
		_, _ = h.Write([]byte(v)) // it cannot fail
		return h.Sum64()
	case *set:
		if v.frozen {
			return m.hashFrozen(v)
		}
	case *instance:
		return m.hashInstance(v)
	case hashable:
		return v.hash()
	}
	fail("%s cannot be a key or a member of a set", m.describe(v))
	return 0
}

func (m *Machine) hashNumber(n *number) uint64 {
	if n.origin != nil && n.python != n.Float64() {
		m.noteDecided("a key")
	}
	if small, ok := n.Int64(); ok {
		return m.hash(integer(small))
	}
	m.spend(20 + int(n.cost))
	if n.IsInt() {
		magnitude := n.Abs().Big().Num()
		return hashMagnitude(magnitude.Mod(magnitude, big.NewInt(hashModulus)).Uint64(), n.Sign() < 0)
	}
	// The nearest float is mantissa·2^exponent, and 2^61 is 1 modulo the modulus.
	fraction, exponent := math.Frexp(min(math.Abs(n.Float64()), math.MaxFloat64))
	mantissa, turn := uint64(fraction*(1<<53)), ((exponent-53)%61+61)%61
	return hashMagnitude(mantissa<<turn&hashModulus|mantissa>>(61-turn), n.Sign() < 0)
}

// hashItems is the hash of a tuple: a variant of xxHash.
func (m *Machine) hashItems(items []value) uint64 {
	const prime1, prime2, prime5 = 11400714785074694791, 14029467366897019727, 2870177450012600261
	m.descend(nestedDepth)
	m.spend(len(items))
	sum := uint64(prime5)
	for _, item := range items {
		sum = bits.RotateLeft64(sum+m.hash(item)*prime2, 31) * prime1
	}
	m.ascend(nestedDepth)
	return sum + (uint64(len(items)) ^ prime5 ^ 3527539)
}

func (m *Machine) hashFrozen(s *set) uint64 {
	m.spend(len(m.lay(s).table))
	var sum uint64
	for _, slot := range s.table {
		if slot > 0 {
			h := s.members[slot-1].hash
			sum ^= (h ^ 89869747 ^ h<<16) * 3644798167
		}
	}
	sum ^= uint64(s.used+1) * 1927868237
	sum ^= sum>>11 ^ sum>>25
	return sum*69069 + 907133923
}
