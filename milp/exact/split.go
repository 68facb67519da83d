package exact

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// narrowing moves one bound of a column or, if zeros is set, fixes those at 0.
type narrowing struct {
	column int
	limit  rat.Rat
	below  bool // the column is at most limit, rather than at least
	zeros  []int
}

// split is two narrowings, of which every feasible point meets at least one. The
// search tries the near one first. Only the three functions below make a split.
type split struct{ near, far narrowing }

// splitInteger divides an integer column between floor and floor+1.
func splitInteger(column int, floor rat.Rat) *split {
	return gap{column, floor, floor.Add(rat.Int(1))}.split()
}

func (g gap) split() *split {
	return &split{narrowing{column: g.column, limit: g.from, below: true}, narrowing{column: g.column, limit: g.to}}
}

// splitSet divides a set by whether its first nonzero comes before position at. If
// it does, nothing can be nonzero from at+Type-1 on.
func splitSet(set *milp.SOS, at int) *split {
	return &split{narrowing{zeros: set.Columns[at+set.Type-1:]}, narrowing{zeros: set.Columns[:at]}}
}

// swappedIf puts the far side first.
func (s *split) swappedIf(swap bool) *split {
	if swap {
		s.near, s.far = s.far, s.near
	}
	return s
}

// branch is a part of the problem: its parent's, narrowed. The nil branch is the
// whole.
type branch struct {
	narrowing
	parent *branch
	depth  int
	bound  milp.Bound // proven of the parent's goal
}

func (b *branch) child(by narrowing, bound milp.Bound) *branch {
	depth := 1
	if b != nil {
		depth += b.depth
	}
	return &branch{by, b, depth, bound}
}

// branchWork is the fixed work of visiting a branch. It also caps their memory.
const branchWork = 100

// enter narrows the tableau's spans to a branch, and reports whether each still
// holds a value. An indicator's row counts once its column is fixed.
func (s *Solver) enter(b *branch) bool {
	t, p := s.tableau, s.problem
	copy(t.spans, p.spans)
	t.spend(branchWork + 4*len(t.spans))
	zero := span{milp.At(rat.Rat{}), milp.At(rat.Rat{})}
	for ; b != nil; b = b.parent {
		switch {
		case b.zeros != nil:
			for _, column := range b.zeros {
				t.spans[column].intersect(zero)
			}
		case b.below:
			t.spans[b.column].cap(b.limit)
		default:
			t.spans[b.column].raise(b.limit)
		}
		t.spend(1 + len(b.zeros))
	}
	for i := range p.indicators {
		c := &p.indicators[i]
		if at := &t.spans[c.column]; at.single() && at.lower.Value.Equal(c.value) {
			t.spans[c.sum] = c.within
		}
	}
	return !slices.ContainsFunc(t.spans, func(at span) bool { return at.empty() })
}
