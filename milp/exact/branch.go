package exact

import (
	"cmp"
	"container/heap"

	"flare/milp"
	"flare/milp/rat"
)

// branch is a part of the problem: its parent's, with one more bound. The nil
// branch is the whole.
type branch struct {
	parent *branch
	column int
	limit  rat.Rat
	below  bool // the column is at most limit, rather than at least
	depth  int
	bound  rat.Rat // proven of the parent's goal
}

// split divides a branch between floor and floor+1 of an integer column.
func (b *branch) split(column int, floor, bound rat.Rat) (down, up *branch) {
	depth := 1
	if b != nil {
		depth += b.depth
	}
	return &branch{b, column, floor, true, depth, bound},
		&branch{b, column, floor.Add(rat.Int(1)), false, depth, bound}
}

// branchWork is the fixed work of visiting a branch. It also caps their memory.
const branchWork = 100

// enter narrows the tableau's spans to a branch.
func (s *Solver) enter(b *branch) {
	t := s.tableau
	copy(t.spans, s.problem.spans[:len(s.problem.columns)])
	t.spend(branchWork + 4*len(t.spans))
	for ; b != nil; b = b.parent {
		if b.below {
			t.spans[b.column].cap(b.limit)
		} else {
			t.spans[b.column].raise(b.limit)
		}
		t.spend(1)
	}
}

// fractional picks an integer column that the tableau's point leaves between
// two integers, or -1. Those with both bounds go first, as they run out.
func (s *Solver) fractional() int {
	column, best := -1, -1.0
	for i, integer := range s.problem.integer {
		value := s.tableau.values[i]
		if !integer || value.IsInt() {
			continue
		}
		part := value.Sub(value.Floor()).Float64()
		score := min(part, 1-part)
		if within := &s.problem.spans[i]; within.lower.Finite && within.upper.Finite {
			score++
		}
		if score > best {
			column, best = i, score
		}
	}
	return column
}

// frontier holds the open branches, best bound first, then shallowest. So an
// endless chain of branches cannot starve the rest.
type frontier []*branch

func (f frontier) Len() int      { return len(f) }
func (f frontier) Swap(i, j int) { f[i], f[j] = f[j], f[i] }
func (f frontier) Less(i, j int) bool {
	return cmp.Or(f[i].bound.Cmp(f[j].bound), cmp.Compare(f[i].depth, f[j].depth)) < 0
}
func (f *frontier) Push(b any) { *f = append(*f, b.(*branch)) }
func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

// maxOpen keeps the frontier under about 100 MB.
const maxOpen = 400_000

// search is one run of branch and bound.
type search struct {
	*Solver
	goal      goal
	open      frontier
	best      milp.Point
	bestValue rat.Rat
}

// minimize solves the problem for a goal. Unbounded means only that the
// relaxation is, along a ray that has yet to be checked.
func (s *Solver) minimize(g goal) Result {
	run := search{Solver: s, goal: g, best: s.known}
	if run.best != nil {
		run.bestValue = s.problem.valueAt(g, run.best)
	}
	s.tableau.aim(g.terms)
	status := run.dive(nil)
	for status == milp.Optimal && len(run.open) > 0 {
		if next := heap.Pop(&run.open).(*branch); run.promising(next.bound) {
			status = run.dive(next)
		}
	}
	switch {
	case status == milp.Unbounded:
		return Result{Status: status, Ray: s.problem.expand(nil, s.tableau.ray)}
	case status == milp.Optimal && run.best == nil:
		return Result{Status: milp.Infeasible}
	}
	return Result{Status: status, Point: run.best}
}

func (r *search) promising(bound rat.Rat) bool { return r.best == nil || bound.Less(r.bestValue) }

// dive follows one line of branches down, leaving the others on the frontier.
// Optimal means that the search may go on.
func (r *search) dive(b *branch) milp.Status {
	for steps := 0; len(r.open) < maxOpen; steps++ {
		r.enter(b)
		relaxed := r.relax(r.goal)
		if relaxed.status == milp.Infeasible {
			return milp.Optimal
		}
		if relaxed.status != milp.Optimal {
			return relaxed.status
		}
		bound := r.goal.roundUp(relaxed.bound)
		if !r.promising(bound) {
			return milp.Optimal
		}
		column := r.fractional()
		if column < 0 {
			point := r.attained(r.goal, bound)
			if point == nil {
				break
			}
			r.best, r.bestValue = point, bound
			return milp.Optimal
		}
		value := r.tableau.values[column]
		near, far := b.split(column, value.Floor(), bound)
		if rat.New(1, 2).Less(value.Sub(near.limit)) {
			near, far = far, near
		}
		heap.Push(&r.open, far)
		if steps > 2*len(r.problem.columns) {
			heap.Push(&r.open, near)
			return milp.Optimal
		}
		b = near
	}
	return milp.Unknown
}
