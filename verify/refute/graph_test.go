package refute

import (
	"math/rand/v2"
	"slices"
	"testing"

	"flare/milp/rat"
)

func TestTheGraphFindsExactlyTheLinksThatClash(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var l graph
		for range 20 {
			a := random.Int64N(30)
			next := link{a: rat.Int(a), b: rat.Int(a + random.Int64N(5))}
			want := slices.DeleteFunc(slices.Clone(l.links), func(old link) bool { return old.a.Cmp(next.a) == old.b.Cmp(next.b) })
			if got := l.add(next); !slices.EqualFunc(got, want, func(k, l link) bool { return k.a.Equal(l.a) }) {
				t.Fatalf("adding %v to %v clashes with %v, want %v", next, l.links, got, want)
			}
		}
	}
}
