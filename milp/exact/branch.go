package exact

import (
	"cmp"
	"container/heap"

	"flare/milp"
	"flare/milp/rat"
)

// frontier holds the open branches, best bound first, then shallowest. So an
// endless chain of branches cannot starve the rest.
type frontier []*branch

func (f frontier) Len() int      { return len(f) }
func (f frontier) Swap(i, j int) { f[i], f[j] = f[j], f[i] }
func (f frontier) Less(i, j int) bool {
	return cmp.Or(compareLower(f[i].bound, f[j].bound), cmp.Compare(f[i].depth, f[j].depth)) < 0
}
func (f *frontier) Push(b any) { *f = append(*f, b.(*branch)) }
func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

// compareLower orders lower bounds, of which none at all is the least.
func compareLower(a, b milp.Bound) int {
	switch {
	case a.Finite && b.Finite:
		return a.Value.Cmp(b.Value)
	case a.Finite:
		return 1
	case b.Finite:
		return -1
	}
	return 0
}

// maxOpen keeps the frontier under about 100 MB.
const maxOpen = 400_000

// search is one run of branch and bound.
type search struct {
	*Solver
	objective milp.Objective
	goal      goal
	open      frontier
	best      milp.Point
	bestValue rat.Rat
	ray       milp.Point // from best, once the model is shown to be unbounded
}

// minimize solves a branch for an objective. known is a point of it, or nil.
func (s *Solver) minimize(objective milp.Objective, root *branch, known milp.Point) Result {
	run := search{Solver: s, objective: objective, goal: s.problem.goal(objective), best: known}
	if run.best != nil {
		run.bestValue = s.problem.valueAt(run.goal, run.best)
	}
	s.tableau.aim(run.goal.terms)
	status := run.dive(root)
	for status == milp.Optimal && len(run.open) > 0 {
		if next := heap.Pop(&run.open).(*branch); run.promising(next.bound) {
			status = run.dive(next)
		}
	}
	if status == milp.Optimal && run.best == nil {
		status = milp.Infeasible
	}
	return Result{Status: status, Point: run.best, Ray: run.ray}
}

func (r *search) promising(bound milp.Bound) bool {
	return r.best == nil || !bound.Finite || bound.Value.Less(r.bestValue)
}

// dive follows one line of branches down, leaving the others on the frontier.
// Optimal means that the search may go on.
func (r *search) dive(b *branch) milp.Status {
	for steps := 0; len(r.open) < maxOpen; steps++ {
		by, bound, status := r.visit(b)
		if by == nil {
			return status
		}
		heap.Push(&r.open, b.child(by.far, bound))
		b = b.child(by.near, bound)
		if steps > 2*len(r.problem.columns) {
			heap.Push(&r.open, b)
			return milp.Optimal
		}
	}
	return milp.Unknown
}

// visit returns how to split a branch and a bound on its goal, or else how it ended.
func (r *search) visit(b *branch) (*split, milp.Bound, milp.Status) {
	relaxed := r.relax(r.goal, b)
	switch relaxed.status {
	case milp.Infeasible:
		return nil, milp.Bound{}, milp.Optimal
	case milp.Unknown:
		return nil, milp.Bound{}, milp.Unknown
	case milp.Unbounded:
		if by := r.obstacle(r.tableau.ray); by != nil {
			return by, milp.Bound{}, milp.Optimal
		}
		return nil, milp.Bound{}, r.confirmUnbounded(b)
	}
	bound := milp.At(r.goal.roundUp(relaxed.bound))
	if !r.promising(bound) {
		return nil, bound, milp.Optimal
	}
	if by := r.violated(); by != nil {
		return by, bound, milp.Optimal
	}
	point := r.attained(r.goal, bound.Value)
	if point == nil {
		return nil, bound, milp.Unknown
	}
	r.best, r.bestValue = point, bound.Value
	return nil, bound, milp.Optimal
}

// confirmUnbounded settles a branch with a ray that no general constraint can stop.
// As its data are rational, it is either unbounded too or has no point at all.
func (r *search) confirmUnbounded(b *branch) milp.Status {
	ray, start := r.problem.expand(nil, r.tableau.ray), r.best
	if !r.model.ImprovesFrom(r.objective, start, ray) {
		found := r.minimize(milp.Objective{}, b, nil)
		r.tableau.aim(r.goal.terms)
		if found.Status == milp.Infeasible {
			return milp.Optimal
		}
		start = found.Point
	}
	if start == nil || !r.model.ImprovesFrom(r.objective, start, ray) {
		return milp.Unknown
	}
	r.best, r.ray = start, ray
	return milp.Unbounded
}
