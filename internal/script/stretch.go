package script

import (
	"math/rand/v2"
	"slices"

	"flare/dataset/snippet"
	"flare/milp/rat"
)

// Stretch brings one set of an instance as near to a size as it can, and leaves the
// others as they are. New members have copies of the old ones' numbers.
func (sp *Space) Stretch(random *rand.Rand, in []snippet.Named, size int) []snippet.Named {
	free := slices.DeleteFunc(slices.Clone(sp.extents), func(e *Extent) bool { return e.Pinned != "" })
	v, err := sp.survey(clone(in))
	if err != nil || len(free) == 0 {
		return clone(in)
	}
	e := pick(random, free)
	return sp.sized(random, v, e, max(e.Least, size-e.shown)).instance
}

// Redraw returns an instance with the sizes of in, and fresh values.
func (sp *Space) Redraw(random *rand.Rand, in []snippet.Named) []snippet.Named {
	v, err := sp.survey(clone(in))
	if err != nil {
		return clone(in)
	}
	return sp.redrawn(random, v).instance
}

// Landmarks returns the numbers in the scripts' code, which the caller must not change.
func (sp *Space) Landmarks() []rat.Rat { return sp.constants }

// Level returns an instance with the sizes of in, in which the numbers of each table
// are all the same but perhaps for the last. Each is tiny, usual, just past a constant
// of the code, or too large to bind. Such instances are quick to solve at any size,
// and reach what fresh values seldom do, such as that all of fifty items fit.
func (sp *Space) Level(random *rand.Rand, in []snippet.Named) []snippet.Named {
	for range tries / 4 {
		v, err := sp.survey(clone(in))
		if err != nil {
			break
		}
		for _, s := range sp.shapes {
			if s.Kind == Number && len(v.slots[s]) > 0 {
				sp.level(random, v, s)
			}
		}
		if v = sp.settled(random, v.instance); v != nil {
			return v.instance
		}
	}
	return clone(in)
}

func (sp *Space) level(random *rand.Rand, v *survey, s *Shape) {
	n, slots := s.Numbers, v.slots[s]
	usual := pick(random, n.values).Float64()
	levels := []float64{usual, usual, 1, 1, 1, 0}
	if len(slots) == 1 {
		levels = []float64{usual, usual, 1, 1000 * usual, 1000 * usual}
	}
	if len(sp.constants) > 0 {
		levels = append(levels, pick(random, sp.constants).Add(n.unit).Float64())
	}
	level := n.fit(pick(random, levels))
	v.fill(s, func() rat.Rat { return level }, nil)
	if last := slots[len(slots)-1]; len(slots) > 1 && n.isFree(last) && random.IntN(3) == 0 {
		v.set(s, last, n.fit(n.values[len(n.values)-1].Float64()*pick(random, []float64{1, 2, 3, 10})))
	}
}

// Pinned names the sizes that are the sample's in every instance.
func (sp *Space) Pinned() []string {
	var names []string
	for _, e := range sp.extents {
		if e.Pinned != "" {
			names = append(names, e.length(e.shown))
		}
	}
	return names
}
