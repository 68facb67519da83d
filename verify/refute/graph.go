package refute

import (
	"slices"

	"flare/dataset/build"
	"flare/milp/rat"
)

// link is a point of the objective map's graph, as costs, with the instance
// whose extremes force it.
type link struct {
	a, b     rat.Rat
	da, db   rat.Rat // how far rounding may have moved each
	instance build.Instance
	limit    allowance
}

func (l link) exact() bool { return l.da.IsZero() && l.db.IsZero() }

// disordered reports whether no strictly increasing function joins two links.
func disordered(k, l link) bool {
	a, sureA := compareWithin(k.a, l.a, k.da.Add(l.da))
	b, sureB := compareWithin(k.b, l.b, k.db.Add(l.db))
	return sureA && sureB && a != b
}

// compareWithin compares two numbers whose difference may be off by a margin.
// Numbers that have been rounded are never sure to be equal.
func compareWithin(x, y, margin rat.Rat) (sign int, sure bool) {
	return x.Cmp(y), margin.IsZero() || margin.Less(x.Sub(y).Abs())
}

// bent reports whether no straight line passes through three links. Their
// determinant is then not 0, wherever each lies within its margins.
func bent(k, l, m link) bool {
	left, leftError := productWithin(l.a.Sub(k.a), l.da.Add(k.da), m.b.Sub(k.b), m.db.Add(k.db))
	right, rightError := productWithin(m.a.Sub(k.a), m.da.Add(k.da), l.b.Sub(k.b), l.db.Add(k.db))
	return leftError.Add(rightError).Less(left.Sub(right).Abs())
}

// productWithin multiplies x, give or take dx, by y, give or take dy.
func productWithin(x, dx, y, dy rat.Rat) (product, margin rat.Rat) {
	return x.Mul(y), x.Abs().Mul(dy).Add(y.Abs().Mul(dx)).Add(dx.Mul(dy))
}

// maxLinks bounds a long search's memory. Later links are tested, but not kept.
const maxLinks = 20_000

// graph is that of a reformulation's objective map so far, of exact links only.
// Both coordinates ascend.
type graph struct{ links []link }

// add records a link, or returns the earlier ones that it contradicts.
func (g *graph) add(next link) []link {
	at, known := slices.BinarySearchFunc(g.links, next.a, func(old link, a rat.Rat) int { return old.a.Cmp(a) })
	first, end := at, at
	if known {
		if g.links[at].b.Equal(next.b) {
			return nil
		}
		end++
	}
	for first > 0 && !g.links[first-1].b.Less(next.b) {
		first--
	}
	for end < len(g.links) && !next.b.Less(g.links[end].b) {
		end++
	}
	if first == end && len(g.links) < maxLinks {
		g.links = slices.Insert(g.links, at, next)
	}
	return g.links[first:end]
}
