package script

import (
	"errors"
	"slices"
)

// arc joins two members of one set, by their positions.
type arc [2]int

// network is the nodes of a graph: how many there are, and where those are that
// the code may treat apart, such as a source.
type network struct {
	size    int
	special map[string]int
}

// graph is what a sample's arcs show.
type graph struct {
	noLoops, symmetric, oneWay, acyclic bool
	ascending, descending               bool
	complete                            bool     // each node has an arc to each other
	noneIn, noneOut                     []string // of the special nodes
}

func inferGraph(arcs []arc, nodes network) *graph {
	has := map[arc]bool{}
	into, outOf := make([]int, nodes.size), make([][]int, nodes.size)
	for _, a := range arcs {
		if !has[a] {
			has[a], outOf[a[0]] = true, append(outOf[a[0]], a[1])
			into[a[1]]++
		}
	}
	g := &graph{
		noLoops:    all(arcs, func(a arc) bool { return a[0] != a[1] }),
		symmetric:  all(arcs, func(a arc) bool { return has[arc{a[1], a[0]}] }),
		oneWay:     all(arcs, func(a arc) bool { return !has[arc{a[1], a[0]}] }),
		ascending:  all(arcs, func(a arc) bool { return a[0] < a[1] }),
		descending: all(arcs, func(a arc) bool { return a[0] > a[1] }),
	}
	g.complete = g.noLoops && len(has) == nodes.size*(nodes.size-1)
	for name, node := range nodes.special {
		if into[node] == 0 {
			g.noneIn = append(g.noneIn, name)
		}
		if outOf[node] == nil {
			g.noneOut = append(g.noneOut, name)
		}
	}
	g.acyclic = isAcyclic(into, outOf)
	return g
}

// isAcyclic takes away nodes that no arc enters, and uses up into.
func isAcyclic(into []int, outOf [][]int) bool {
	var free []int
	for node, count := range into {
		if count == 0 {
			free = append(free, node)
		}
	}
	for i := 0; i < len(free); i++ {
		for _, next := range outOf[free[i]] {
			into[next]--
			if into[next] == 0 {
				free = append(free, next)
			}
		}
	}
	return len(free) == len(into)
}

// check reports whether the arcs show all that the sample's do.
func (g *graph) check(arcs []arc, nodes network) error {
	now := inferGraph(arcs, nodes)
	keeps := func(before, after []string) bool {
		return all(before, func(name string) bool { return slices.Contains(after, name) })
	}
	for _, fact := range [][2]bool{
		{g.noLoops, now.noLoops}, {g.symmetric, now.symmetric}, {g.oneWay, now.oneWay}, {g.acyclic, now.acyclic},
		{g.ascending, now.ascending}, {g.descending, now.descending}, {g.complete, now.complete},
		{true, keeps(g.noneIn, now.noneIn) && keeps(g.noneOut, now.noneOut)},
	} {
		if fact[0] && !fact[1] {
			return errors.New("its arcs are not of the sample's kind")
		}
	}
	return nil
}

func (g *graph) words() []string {
	var words []string
	switch {
	case g.ascending:
		words = append(words, "each from an earlier member to a later one")
	case g.descending:
		words = append(words, "each from a later member to an earlier one")
	case g.acyclic:
		words = append(words, "with no cycle")
	case g.oneWay:
		words = append(words, "with no loop", "never in both directions")
	case g.complete:
		words = append(words, "from each member to each other")
	case g.noLoops:
		words = append(words, "with no loop")
	}
	if g.symmetric && !g.complete {
		words = append(words, "always in both directions")
	}
	for _, name := range slices.Sorted(slices.Values(g.noneIn)) {
		if !g.ascending && !g.descending {
			words = append(words, "none into "+name)
		}
	}
	for _, name := range slices.Sorted(slices.Values(g.noneOut)) {
		if !g.ascending && !g.descending {
			words = append(words, "none out of "+name)
		}
	}
	return words
}
