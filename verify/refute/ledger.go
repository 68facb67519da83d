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
	instance build.Instance
	limit    allowance
}

// maxLinks bounds a long search's memory. Later links are tested, but not kept.
const maxLinks = 20_000

// ledger is the graph of the objective map so far. Both coordinates ascend.
type ledger struct{ links []link }

// add records a link, or returns the earlier ones that it contradicts.
func (l *ledger) add(next link) []link {
	at, known := slices.BinarySearchFunc(l.links, next.a, func(old link, a rat.Rat) int { return old.a.Cmp(a) })
	first, end := at, at
	if known {
		if l.links[at].b.Equal(next.b) {
			return nil
		}
		end++
	}
	for first > 0 && !l.links[first-1].b.Less(next.b) {
		first--
	}
	for end < len(l.links) && !next.b.Less(l.links[end].b) {
		end++
	}
	if first == end && len(l.links) < maxLinks {
		l.links = slices.Insert(l.links, at, next)
	}
	return l.links[first:end]
}
