package modelfile

import "hash/maphash"

// nameIndex numbers names in the order in which they come.
//
// Looking names up is most of the work of reading a large file, and it waits on memory.
// A map's keys would lie all over the file's text, and be read again whenever it grows.
// This table keeps them side by side, and grows by their stored hashes.
type nameIndex struct {
	slots []nameSlot // a power of two, at most half of them in use
	text  []byte
	count int
	sum   byte // of what preload read, so that the compiler keeps the reads
}

// nameSlot is free if its end is 0. The text starts with a byte that is of no name.
type nameSlot struct {
	hash, number uint32
	start, end   uint32 // in text, which MaxSize keeps short enough
}

var nameSeed = maphash.MakeSeed()

func newNameIndex() *nameIndex { return &nameIndex{slots: make([]nameSlot, 64), text: []byte{0}} }

// slot returns the slot of a name, or else the free one that it would take.
func (x *nameIndex) slot(name string) (slot *nameSlot, hash uint32) {
	hash = uint32(maphash.String(nameSeed, name))
	mask := uint32(len(x.slots) - 1)
	for at := hash; ; at++ {
		slot = &x.slots[at&mask]
		if slot.end == 0 || slot.hash == hash && string(x.text[slot.start:slot.end]) == name {
			return slot, hash
		}
	}
}

// preload brings into the processor's cache the entries of the names that a text starts
// with, and returns how much text that covers. Lookups one by one each wait on memory
// twice, where these loops wait for many at once. It changes no answer, and so may take
// the wrong words for names.
func (x *nameIndex) preload(text string) (covered int) {
	const batch, cachedSlots = 64, 1 << 12
	if len(x.slots) <= cachedSlots {
		return 1 << 12
	}
	var room [batch]uint32
	hashes := room[:0]
	for covered < len(text) && len(hashes) < batch {
		start := covered
		for covered < len(text) && text[covered] > ' ' {
			covered++
		}
		if text[start] >= 'A' && text[covered-1] != ':' {
			hashes = append(hashes, uint32(maphash.String(nameSeed, text[start:covered])))
		}
		covered++
	}
	mask, sum := uint32(len(x.slots)-1), x.sum
	for _, hash := range hashes {
		sum += byte(x.slots[hash&mask].end)
	}
	var starts [batch]uint32
	for i, hash := range hashes {
		at := hash
		for x.slots[at&mask].end != 0 && x.slots[at&mask].hash != hash {
			at++
		}
		starts[i] = x.slots[at&mask].start
	}
	for _, start := range starts {
		sum += x.text[start]
	}
	x.sum = sum
	return covered
}

func (x *nameIndex) find(name string) (number int, found bool) {
	slot, _ := x.slot(name)
	return int(slot.number), slot.end != 0
}

func (x *nameIndex) has(name string) bool {
	_, found := x.find(name)
	return found
}

// add returns the number of a name, which is the next one if the name is new.
func (x *nameIndex) add(name string) (number int, isNew bool) {
	slot, hash := x.slot(name)
	if slot.end != 0 {
		return int(slot.number), false
	}
	start := len(x.text)
	x.text = append(reserve(x.text, len(name)), name...)
	*slot = nameSlot{hash: hash, number: uint32(x.count), start: uint32(start), end: uint32(len(x.text))}
	x.count++
	if 2*x.count > len(x.slots) {
		x.grow()
	}
	return x.count - 1, true
}

func (x *nameIndex) grow() {
	slots := make([]nameSlot, 2*len(x.slots))
	mask := uint32(len(slots) - 1)
	for _, slot := range x.slots {
		if slot.end == 0 {
			continue
		}
		at := slot.hash
		for slots[at&mask].end != 0 {
			at++
		}
		slots[at&mask] = slot
	}
	x.slots = slots
}
