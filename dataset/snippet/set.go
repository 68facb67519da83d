package snippet

// set is a set or a frozenset. It probes and grows as CPython's does, so that
// it yields its members in the same order, and a snippet that depends on that
// order builds the same model.
type set struct {
	table   []int32 // 0 for empty, removed, or 1 + an index into members
	members []member
	used    int
	fill    int // used, and removed
	finger  int // where pop goes on
	frozen  bool

	// Many sets only ever gain a few indices, and are then counted or looked in.
	// While table is nil, these are the members: as bits, and in order of arrival.
	small   uint64
	arrived [maxSmall]uint8
}

type member struct {
	key  value
	hash uint64
}

const (
	maxSmall     = 48
	removed      = -1
	minTable     = 8
	linearProbes = 9
	memberBytes  = 24
)

func (s *set) typeName() string {
	if s.frozen {
		return "frozenset"
	}
	return "set"
}

func (m *Machine) newSet(frozen bool) *set {
	m.reserve(144)
	m.spend(6)
	return &set{frozen: frozen}
}

// smallBit is the bit of a key that a set can hold without a table, or 0.
func smallBit(key value) uint64 {
	if n, ok := key.(integer); ok && uint64(n) < 64 {
		return 1 << n
	}
	return 0
}

// lay gives a set its table, as if it had had one all along.
func (m *Machine) lay(s *set) *set {
	if s.table == nil {
		m.layArrived(s)
	}
	return s
}

func (m *Machine) layArrived(s *set) {
	arrived := s.arrived[:s.used]
	m.spend(10)
	s.table, s.used = make([]int32, minTable), 0
	s.members = roomFor(&m.budget, s.members, memberBytes, len(arrived))
	for _, n := range arrived {
		m.addMember(s, member{integer(n), uint64(n)})
	}
}

// probe returns the slot that holds the member, or else the one to put it in.
// With a nil key it only looks for room.
func (m *Machine) probe(s *set, wanted member) (slot int, found bool) {
	mask, free := uint64(len(m.lay(s).table)-1), -1
	for i, perturb := wanted.hash&mask, wanted.hash; ; i = (i*5 + 1 + perturb) & mask {
		last := i
		if i+linearProbes <= mask {
			last += linearProbes
		}
		for j := i; j <= last; j++ {
			switch at := s.table[j]; {
			case at == 0 && free >= 0:
				return free, false
			case at == 0:
				return int(j), false
			case at == removed:
				free = int(j)
			case wanted.key != nil && s.members[at-1].hash == wanted.hash && m.equal(s.members[at-1].key, wanted.key):
				return int(j), true
			}
		}
		m.spend(4)
		perturb >>= 5
	}
}

func (m *Machine) emptySlot(s *set, hash uint64) int {
	slot := int(hash & uint64(len(s.table)-1))
	if s.table[slot] != 0 {
		slot, _ = m.probe(s, member{hash: hash})
	}
	return slot
}

func (m *Machine) hasMember(s *set, wanted member) bool {
	m.spend(3)
	if bit := smallBit(wanted.key); bit != 0 && s.table == nil {
		return s.small&bit != 0
	}
	_, found := m.probe(s, wanted)
	return found
}

func (m *Machine) setHas(s *set, key value) bool { return m.hasMember(s, member{key, m.hash(key)}) }

func (m *Machine) setAdd(s *set, key value) { m.addMember(s, member{key, m.hash(key)}) }

func (m *Machine) addMember(s *set, added member) {
	m.spend(2)
	if bit := smallBit(added.key); bit != 0 && s.table == nil && s.used < maxSmall {
		if s.small&bit == 0 {
			s.small, s.arrived[s.used] = s.small|bit, uint8(added.hash)
			s.used++
		}
		return
	}
	slot := int(added.hash & uint64(len(m.lay(s).table)-1))
	if s.table[slot] != 0 {
		var found bool
		slot, found = m.probe(s, added)
		if found {
			return
		}
	}
	reused := s.table[slot] == removed
	s.members = append(roomFor(&m.budget, s.members, memberBytes, 1), added)
	s.table[slot] = int32(len(s.members))
	s.used++
	if reused {
		return
	}
	s.fill++
	if s.fill*5 >= (len(s.table)-1)*3 {
		m.enlarge(s)
	}
}

func (m *Machine) enlarge(s *set) {
	if s.used > 50000 {
		m.resize(s, s.used*2)
	} else {
		m.resize(s, s.used*4)
	}
}

func (m *Machine) resize(s *set, above int) {
	size := minTable
	for size <= above {
		size *= 2
	}
	m.reserve(size * 4)
	m.spend(len(s.table) / 2)
	old := s.table
	s.table, s.fill = make([]int32, size), s.used
	for _, at := range old {
		if at > 0 {
			s.table[m.emptySlot(s, s.members[at-1].hash)] = at
		}
	}
}

func (m *Machine) discardMember(s *set, unwanted member) bool {
	m.spend(3)
	slot, found := m.probe(s, unwanted)
	if found {
		s.table[slot] = removed
		s.used--
	}
	return found
}

// eachMember visits a set's members, or hashes those of another iterable.
func (m *Machine) eachMember(source value, visit func(member) bool) bool {
	s, ok := source.(*set)
	if !ok {
		return m.each(source, func(key value) bool { return visit(member{key, m.hash(key)}) })
	}
	m.spend(10 + len(m.lay(s).table))
	for _, at := range s.table {
		if at > 0 && !visit(s.members[at-1]) {
			return false
		}
	}
	return true
}

func (m *Machine) setOf(source value, frozen bool) *set {
	s := m.newSet(frozen)
	if source != nil {
		m.updateSet(s, source)
	}
	return s
}

func (m *Machine) updateSet(s *set, source value) {
	other, isSet := source.(*set)
	if d, isDict := source.(*dict); isSet || isDict && d.isPlain() {
		n, _ := length(source)
		if other == s || isSet && n == 0 {
			return
		}
		if (m.lay(s).fill+int(n))*5 >= (len(s.table)-1)*3 {
			m.resize(s, (s.used+int(n))*2)
		}
	}
	switch {
	case !isSet || s.fill > 0:
		m.eachMember(source, func(added member) bool { m.addMember(s, added); return true })
	case len(s.table) == len(m.lay(other).table) && other.fill == other.used:
		m.spend(len(s.table))
		copy(s.table, other.table)
		s.members = grow(&m.budget, nil, memberBytes, other.members...)
		s.used, s.fill = other.used, other.used
	default:
		m.eachMember(other, func(added member) bool {
			s.members = grow(&m.budget, s.members, memberBytes, added)
			s.table[m.emptySlot(s, added.hash)] = int32(len(s.members))
			return true
		})
		s.used, s.fill = other.used, other.used
	}
}

// frozenIfSet lets a set be looked for among frozensets, as Python does.
func (m *Machine) frozenIfSet(v value) value {
	if s, ok := v.(*set); ok && !s.frozen {
		return m.setOf(s, true)
	}
	return v
}

func (m *Machine) popMember(s *set) value {
	if s.used == 0 {
		raise("KeyError", "pop from an empty set")
	}
	slot := s.finger & (len(m.lay(s).table) - 1)
	for s.table[slot] <= 0 {
		m.spend(1)
		slot = (slot + 1) & (len(s.table) - 1)
	}
	key := s.members[s.table[slot]-1].key
	s.table[slot], s.finger = removed, slot+1
	s.used--
	return key
}
