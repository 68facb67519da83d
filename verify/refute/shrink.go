package refute

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"flare/dataset/build"
	"flare/milp/exact"
)

// How many instances, and how much work, a shrink may take. A count, unlike a
// time, keeps the result the same on every machine.
const (
	shrinkCalls            = 400
	asideCalls             = 100
	shrinkWork  exact.Work = 120_000_000
)

// shrinkInstance offers accept ever simpler trials, starting from an instance.
func (p *pair) shrinkInstance(ctx context.Context, start build.Instance, limit allowance, calls int, accept func(*trial) bool) {
	drawing, stop := context.WithCancel(ctx)
	defer stop()
	left := shrinkWork * exact.Work(calls) / shrinkCalls
	p.space.Shrink(drawing, start, calls, func(instance build.Instance) bool {
		if left < 0 {
			stop()
			return false
		}
		t, err := p.try(ctx, instance, limit)
		if err != nil {
			left -= p.workOfRefusal(err, limit)
			return false
		}
		accepted := accept(t) && ctx.Err() == nil
		left -= t.spent()
		return accepted
	})
}

// hardest is the least simple of a finding's instances.
func (p *pair) hardest(f *finding) build.Instance {
	return slices.MaxFunc(f.comparisons, func(c, d comparison) int { return p.space.Compare(c.instance, d.instance) }).instance
}

// distance is how far a finding's instances lie from those that a modeler expects.
func (p *pair) distance(f *finding) int { return p.space.Distance(p.hardest(f)) }

// plainer returns the finding that is easier to read, the first among equals.
// Either may be nil.
func (p *pair) plainer(f, g *finding) *finding {
	if f == nil || g == nil {
		return cmp.Or(f, g)
	}
	if cmp.Or(cmp.Compare(p.distance(g), p.distance(f)), cmp.Compare(g.obscurity(), f.obscurity()), p.space.Compare(p.hardest(g), p.hardest(f))) < 0 {
		return g
	}
	return f
}

// shrinking simplifies a strict finding's instances for as long as they still
// refute, by a rule that is no more obscure.
type shrinking struct {
	*pair
	best *finding

	// spare holds the extremes of instances that were tried and did not do. One
	// may yet be the partner that a simpler instance needs.
	spare []comparison
}

func (p *pair) shrink(ctx context.Context, f *finding) *finding {
	r := shrinking{pair: p, best: f}
	// Two instances hold each other back, so they take turns.
	for turn := 0; turn < 4 && len(r.best.trials()) == 2; turn++ {
		r.simplify(ctx, turn%2, shrinkCalls/4)
	}
	if len(r.best.trials()) == 1 {
		r.simplify(ctx, 0, shrinkCalls)
	}
	return r.best
}

// simplify shrinks the instance of the first or the second comparison.
func (r *shrinking) simplify(ctx context.Context, which, calls int) {
	start := r.best.comparisons[which].trial
	r.shrinkInstance(ctx, start.instance, start.limit, calls, func(t *trial) bool {
		own := t.compare(ctx, r.best.depth())
		found := contradiction(own)
		if found == nil && len(r.best.trials()) == 2 {
			found = r.partner(own, which)
		}
		if found == nil || found.obscurity() > r.best.obscurity() || r.best.changesOptimum() && !found.changesOptimum() {
			return false
		}
		r.best = found
		return true
	})
}

// depth is how much of an instance must be compared to make a finding again.
func (f *finding) depth() depth {
	switch {
	case f.changesOptimum():
		return optimaOnly
	case f.rule == count:
		return everyValue
	}
	return extremes
}

// partner pairs one of an instance's extremes, in the place which, with the
// finding's other instance or with a simpler one.
func (r *shrinking) partner(own []comparison, which int) *finding {
	current := r.best.comparisons[1-which]
	candidates := append([]comparison{current}, r.spare...)
	r.spare = append(r.spare, own...)
	for _, other := range candidates {
		for _, c := range own {
			if ruleOf(c, other) == order && r.space.Compare(other.instance, current.instance) <= 0 {
				both := make([]comparison, 2)
				both[which], both[1-which] = c, other
				return &finding{order, both}
			}
		}
	}
	return nil
}

// shrinkAsides simplifies the findings that are not refutations.
func (s *searcher) shrinkAsides(ctx context.Context) {
	s.shrinkMisfit(ctx)
	s.shrinkCrash(ctx)
	if s.removal != nil && s.strict == nil && s.changed == nil {
		s.shrinkInstance(ctx, s.removal.instance, quick, asideCalls, func(t *trial) bool {
			smaller := t.removedPoint(ctx)
			s.removal = cmp.Or(smaller, s.removal)
			return smaller != nil
		})
	}
}

func (s *searcher) shrinkMisfit(ctx context.Context) {
	if s.misfit == nil || s.misfit.shrunk {
		return
	}
	s.space.Shrink(ctx, s.misfit.instance, asideCalls, func(instance build.Instance) bool {
		_, err := s.try(ctx, instance, quick)
		smaller, ok := errors.AsType[*misfit](err)
		if ok {
			s.misfit = smaller
		}
		return ok
	})
	s.misfit.shrunk = true
}
