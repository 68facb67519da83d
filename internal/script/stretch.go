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
