package script

import (
	"cmp"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"flare/dataset/snippet"
	"flare/milp/rat"
)

// effort is what it takes a person to read an instance beside the sample, with the
// weightiest part first: the parameters that changed, their cells, those of the
// cells that changed, and the digits and the size of their numbers.
type effort [5]float64

func (sp *Space) effort(in []snippet.Named) (e effort) {
	for _, p := range sp.parameters {
		if value := valueOf(in, p); !value.Equal(p.Sample) {
			e[0]++
			e.add(value, &p.Sample)
		}
	}
	return e
}

// add counts a value, of which sample is the counterpart or nil.
func (e *effort) add(d snippet.Data, sample *snippet.Data) {
	if !d.IsList() {
		e[1]++
		if sample == nil || !d.Equal(*sample) {
			e[2]++
			e[3] += float64(len(d.Number.Abs().String()))
			e[4] += math.Abs(d.Number.Float64())
		}
	}
	for i, item := range d.Items {
		if sample != nil && len(sample.Items) == len(d.Items) {
			e.add(item, &sample.Items[i])
		} else {
			e.add(item, nil)
		}
	}
}

// Compare is negative if x is the simpler counterexample: it changes fewer
// parameters, or else is smaller.
func (sp *Space) Compare(x, y []snippet.Named) int {
	a, b := sp.effort(x), sp.effort(y)
	return slices.CompareFunc(a[:], b[:], cmp.Compare)
}

// Simpler yields instances of the space that are each simpler than in, the largest
// steps first.
func (sp *Space) Simpler(in []snippet.Named) iter.Seq[[]snippet.Named] {
	return func(yield func([]snippet.Named) bool) {
		v, err := sp.survey(in)
		if err != nil {
			return
		}
		random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // only mending draws from it
		offer := func(candidate []snippet.Named) bool {
			settled := sp.settled(random, candidate)
			return all([]*survey{settled, sp.levelled(random, settled)}, func(next *survey) bool {
				return next == nil || sp.Compare(next.instance, in) >= 0 || yield(next.instance)
			})
		}
		_ = sp.restoring(in, offer) && sp.shrinking(v, offer) && sp.rounding(v, offer)
	}
}

// restoring gives parameters their own values back: all that share a size, or one.
func (sp *Space) restoring(in []snippet.Named, offer func([]snippet.Named) bool) bool {
	changed := sp.Changed(in)
	var groups [][]string
	for _, e := range sp.extents {
		group := slices.DeleteFunc(slices.Clone(changed), func(name string) bool {
			return !slices.ContainsFunc(sp.shapes, func(s *Shape) bool { return s.parameter() == name && s.dependsOn(e) })
		})
		if len(group) > 1 {
			groups = append(groups, group)
		}
	}
	for _, name := range changed {
		groups = append(groups, []string{name})
	}
	return all(groups, func(group []string) bool {
		candidate := sp.Sample()
		for i, p := range sp.parameters {
			if !slices.Contains(group, p.Name) {
				candidate[i].Value = valueOf(in, p).Clone()
			}
		}
		return offer(candidate)
	})
}

func (s *Shape) dependsOn(e *Extent) bool {
	return s.Extent == e || s.Set != nil && (s.Set.Extent == e || slices.ContainsFunc(s.Set.Parts, func(part *Set) bool { return part.Extent == e }))
}

func (sp *Space) shrinking(v *survey, offer func([]snippet.Named) bool) bool {
	const mostTried = 32
	for _, e := range sp.extents {
		order := e.removable(v)
		if e.Pinned != "" || order == nil {
			continue
		}
		var choices [][]int
		if extra := v.sizes[e] - e.Sample; 1 < extra && extra <= len(order) {
			choices = append(choices, order[:extra])
		}
		if half := len(order) / 2; half > 1 {
			choices = append(choices, order[:half])
		}
		for i := 0; i < min(len(order), mostTried) && (i == 0 || !e.lastly); i++ {
			choices = append(choices, order[i:i+1])
		}
		if !all(choices, func(fromEnd []int) bool { return offer(sp.without(v, e, fromEnd...)) }) {
			return false
		}
	}
	return true
}

// rounding gives single cells their own values back, or smaller ones.
func (sp *Space) rounding(v *survey, offer func([]snippet.Named) bool) bool {
	sample, _ := sp.survey(sp.Sample()) // NewSpace has checked it
	changed := sp.Changed(v.instance)
	for _, s := range slices.Concat(sp.variable...) {
		if !slices.Contains(changed, s.parameter()) {
			continue
		}
		own := byCoordinate(sample.slots[s])
		for i, here := range v.slots[s] {
			for _, value := range s.simplerThan(here, own[coordinateOf(here.at)], len(v.slots[s]) == len(own)) {
				candidate, _ := sp.survey(clone(v.instance))
				if cell := candidate.slots[s][i]; s.Kind == Number {
					candidate.set(s, cell, value.Number)
				} else {
					*cell.value = value
				}
				if !offer(candidate.instance) {
					return false
				}
			}
		}
	}
	return true
}

// simplerThan lists values for a cell. own is the sample's at its place, or nil, and
// aligned says that the table has the sample's size.
func (s *Shape) simplerThan(here slot, own *snippet.Data, aligned bool) []snippet.Data {
	d, n := *here.value, s.Numbers
	var values []snippet.Data
	if aligned && own != nil {
		if own.Equal(d) {
			return nil
		}
		values = append(values, own.Clone())
	}
	for i := 0; i < len(d.Items) && s.loose && !s.still; i++ {
		out := entriesOf(d.Clone())
		out.drop(i)
		values = append(values, out.table(s))
	}
	if s.Kind != Number || !n.isFree(here) {
		return values
	}
	x := d.Number.Float64()
	sign := math.Copysign(1, x)
	for _, r := range []rat.Rat{n.fit(0), n.fit(sign), n.fit(0.5), n.fit(math.Trunc(x / 10)), n.fit(math.Trunc(x / 2)), n.fit(math.Trunc(x * 0.9)), n.fit(math.Round(x)), n.fit(x - sign)} {
		if value := n.data(r); !value.Equal(d) && !slices.ContainsFunc(values, value.Equal) {
			values = append(values, value)
		}
	}
	return values
}
