package refute

import (
	"cmp"
	"slices"
	"strconv"

	"flare/dataset/build"
	"flare/milp/rat"
)

// affine is a map B = scale·A + shift between costs.
type affine struct{ scale, shift rat.Rat }

var identity = affine{scale: rat.Int(1)}

// through returns the map that joins two links, if it is increasing.
func through(k, l link) (affine, bool) {
	a, sure := compareWithin(k.a, l.a, k.da.Add(l.da))
	if !sure || a == 0 || k.b.Cmp(l.b) != a {
		return affine{}, false
	}
	scale := l.b.Sub(k.b).Div(l.a.Sub(k.a))
	return affine{scale, k.b.Sub(scale.Mul(k.a))}, true
}

// excess is how much more B costs than the map says.
func (m affine) excess(l link) rat.Rat { return l.b.Sub(m.scale.Mul(l.a)).Sub(m.shift) }

func (m affine) fits(l link) bool { return !l.db.Add(m.scale.Mul(l.da)).Less(m.excess(l).Abs()) }

// maxOptima bounds a long search's memory. Later pairs of optima are tested, and
// not kept unless some fit no map.
const maxOptima = 4096

// optima holds the distinct pairs of optima seen so far, each with the simplest
// instance that has it.
type optima struct {
	compare func(x, y build.Instance) int
	links   []link // by A's cost, then by B's
	clash   []link // the first two or three that no a > 0 and b fit
}

// broken reports whether the optima seen refute the claim about them.
func (o *optima) broken() bool { return o.clash != nil }

func compareLinks(k, l link) int { return cmp.Or(k.a.Cmp(l.a), k.b.Cmp(l.b)) }

func (o *optima) add(next link) {
	at, known := slices.BinarySearchFunc(o.links, next, compareLinks)
	if known {
		if o.compare(next.instance, o.links[at].instance) < 0 {
			o.links[at] = next
		}
		return
	}
	if o.clash == nil {
		o.clash = o.clashes(next, at)
	}
	if len(o.links) < maxOptima || o.broken() && len(o.links) < 2*maxOptima {
		o.links = slices.Insert(o.links, at, next)
	}
}

// clashes tests a link against the outermost two, which fix the line. With
// rounded optima its neighbours may tell more.
func (o *optima) clashes(next link, at int) []link {
	if len(o.links) == 0 {
		return nil
	}
	last := len(o.links) - 1
	for _, other := range []int{0, last, max(0, at-1), min(at, last)} {
		if disordered(next, o.links[other]) {
			return []link{next, o.links[other]}
		}
	}
	if bent(next, o.links[0], o.links[last]) {
		return []link{next, o.links[0], o.links[last]}
	}
	return nil
}

// simplest returns the link of the simplest instance among those chosen.
func (o *optima) simplest(chosen func(link) bool) (link, bool) {
	var first link
	found := false
	for _, l := range o.links {
		if chosen(l) && (!found || o.compare(l.instance, first.instance) < 0) {
			first, found = l, true
		}
	}
	return first, found
}

// fitting counts the links that a map fits.
func (o *optima) fitting(m affine) int {
	n := 0
	for _, l := range o.links {
		if m.fits(l) {
			n++
		}
	}
	return n
}

// usual returns the map that the optima follow where nothing is wrong. That is
// the identity if two pairs fit it, as no other map can pass through both. Any
// two pairs fit some map, so another needs a third, and a fair share of all.
func (o *optima) usual() (m affine, known bool) {
	if n := o.fitting(identity); n >= 2 || n == len(o.links) {
		return identity, n > 0
	}
	const candidates = 8
	stride := max(1, len(o.links)/candidates)
	chosen, most := identity, max(2, len(o.links)/4)
	for i := 0; i < len(o.links) && most < len(o.links); i += stride {
		for j := len(o.links) - 1; j > i; j -= stride {
			m, ok := through(o.links[i], o.links[j])
			if !ok {
				continue
			}
			if !o.links[i].exact() || !o.links[j].exact() {
				m = m.tidied(o.links[i])
			}
			if n := o.fitting(m); n > most {
				chosen, most, known = m, n, true
			}
		}
	}
	return chosen, known
}

// tidied drops the noise from a map that was fitted to rounded optima.
func (m affine) tidied(near link) affine {
	m.scale, _ = rat.Parse(strconv.FormatFloat(m.scale.Float64(), 'g', 12, 64))
	if proportional := (affine{scale: m.scale}); proportional.fits(near) {
		return proportional
	}
	return m
}

// partners returns the fewest other links with which one refutes the claim about
// the optimum, or nil. Those that the usual map fits come first, so that a reader
// sees one instance that differs beside others that agree.
func (o *optima) partners(odd link, usual affine) []link {
	choices := []func(link) bool{usual.fits, func(link) bool { return true }}
	for _, chosen := range choices {
		if other, ok := o.simplest(func(l link) bool { return chosen(l) && disordered(odd, l) }); ok {
			return []link{other}
		}
	}
	for _, chosen := range choices {
		first, ok := o.simplest(func(l link) bool { return chosen(l) && compareLinks(l, odd) != 0 })
		if !ok {
			continue
		}
		if second, ok := o.simplest(func(l link) bool { return chosen(l) && bent(odd, first, l) }); ok {
			return []link{first, second}
		}
	}
	return nil
}
