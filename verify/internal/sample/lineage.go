package sample

import (
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
)

// lineage is how a draft descends from another instance.
type lineage struct {
	parent build.Instance
	kept   map[string][]int // for a size that shrank, the parent's positions that remain
	repeat bool             // a list that grew repeats its numbers, which tends to stay feasible

	// Chances, in percent, for each parameter.
	resize, nudge, redraw, rescale, tweak int
}

// A parent with more numbers than this is always cut down.
const smallInstance = 150

func (d *draft) newLineage(parent build.Instance) *lineage {
	l := &lineage{parent: parent, kept: map[string][]int{}, repeat: percent(d.random, 60)}
	few := max(10, 150/max(1, len(parent)))
	switch d.random.IntN(8) {
	case 0, 1:
		l.resize, l.tweak = 50, few
	case 2:
		l.rescale = pick(d.random, few, 50, 70)
	case 3, 4:
		l.redraw = pick(d.random, few, few, 50)
	default:
		l.tweak = pick(d.random, few, 2*few, 100)
	}
	switch {
	case d.profile.target > 0:
		// A parent that is large enough keeps its sizes, and another gets the one.
		l.resize = 0
		if reaches(d.Sizes(parent), d.profile.target) {
			d.profile.stretch = -1
			l.nudge = 10
		}
	case countLeaves(parent) > smallInstance:
		l.resize = 100
	}
	return l
}

func countLeaves(instance build.Instance) int {
	var leaves []*rat.Rat
	for i := range instance {
		leaves = appendLeaves(leaves, &instance[i].Value)
	}
	return len(leaves)
}

// inherit returns the parent's numbers for p, perhaps changed. fresh gives those
// that the parent lacks.
func (d *draft) inherit(p *parameter, fresh source) source {
	l := d.lineage
	old, found := l.parent.Get(p.Name)
	if d.profile.target > 0 && len(d.instance)-1 == d.profile.stretch {
		return fresh
	}
	if p.role == size && found && len(p.Shape) == 0 {
		return d.inheritSize(p.Name, lengthOf(old), fresh)
	}
	if !found || percent(d.random, l.redraw) {
		return fresh
	}
	factor, tweak := one, 0
	if p.role == quantity && percent(d.random, l.rescale) {
		factor = d.profile.scale
	}
	if percent(d.random, l.tweak) {
		tweak = max(5, 150/max(1, len(appendLeaves(nil, &old))))
	}
	return func(index []int) rat.Rat {
		number, ok := l.numberAt(p, old, index)
		if !ok || percent(d.random, tweak/2) {
			return fresh(index)
		}
		if percent(d.random, tweak/2) {
			number = d.alternative(p, number)
		}
		if p.role == label && len(l.kept) > 0 {
			return d.relabel(p, number)
		}
		if scaled := number.Mul(factor); scaled.BitLen() <= largest.BitLen() {
			return scaled
		}
		return fresh(index)
	}
}

func (d *draft) inheritSize(name string, old rat.Rat, fresh source) source {
	now := old
	if percent(d.random, d.lineage.resize) {
		now = fresh(nil)
	} else if one.Less(old) && percent(d.random, d.lineage.nudge) {
		now = old.Add(pick(d.random, one, one.Neg()))
	}
	before, _ := old.Int64()
	if after, _ := now.Int64(); after < before && before <= 1<<16 {
		kept := d.random.Perm(int(before))[:after]
		slices.Sort(kept)
		d.lineage.kept[name] = kept
	}
	return func([]int) rat.Rat { return now }
}

// relabel keeps a label if it is likely to be in range still.
func (d *draft) relabel(p *parameter, number rat.Rat) rat.Rat {
	limit := d.labelLimit(p, 0)
	if number.Less(rat.Int(int64(limit))) {
		return number
	}
	return d.upTo(limit - 1)
}

// numberAt finds what the parent has at a position of the resized parameter.
func (l *lineage) numberAt(p *parameter, old build.Value, index []int) (rat.Rat, bool) {
	for axis, at := range index {
		if kept := l.kept[p.Shape[axis]]; at < len(kept) {
			at = kept[at]
		}
		if l.repeat && len(old.Items) > 0 {
			at %= len(old.Items)
		}
		if at >= len(old.Items) {
			return rat.Rat{}, false
		}
		old = old.Items[at]
	}
	return old.Number, !old.IsList() && (p.Domain != dataset.Integer || old.Number.IsInt())
}
