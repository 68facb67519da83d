package refute

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"flare/dataset/build"
	"flare/verify/internal/sample"
)

// How many instances a shrink may try. A count, unlike a time, keeps the result
// the same on every machine.
const (
	shrinkCalls = 400
	asideCalls  = 100
)

// plain reports whether a finding needs no negative number and no empty set.
func (s *searcher) plain(f *finding) bool { return s.complexity(f).Plain() }

// complexity is that of a finding's harder instance.
func (s *searcher) complexity(f *finding) sample.Complexity {
	first, last := f.comparisons[0], f.comparisons[len(f.comparisons)-1]
	return slices.MaxFunc([]sample.Complexity{s.space.Complexity(first.instance), s.space.Complexity(last.instance)}, sample.Complexity.Compare)
}

// plainer reports whether f would be easier to read than g.
func (s *searcher) plainer(f, g *finding) bool {
	if s.plain(f) != s.plain(g) {
		return s.plain(f)
	}
	return cmp.Or(cmp.Compare(f.obscurity(), g.obscurity()), s.complexity(f).Compare(s.complexity(g))) < 0
}

// shrinking simplifies a finding's instances for as long as they still refute,
// by a rule that is no more obscure.
type shrinking struct {
	*searcher
	best *finding

	// spare holds the extremes of instances that were tried and did not do. One
	// may yet be the partner that a simpler instance needs.
	spare []comparison
}

func (s *searcher) shrink(ctx context.Context, f *finding) *finding {
	r := shrinking{searcher: s, best: f}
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
	patientLeft := 0
	if start.a.work > quick.solve {
		patientLeft = calls / 10 // by then it should be small
	}
	r.space.Shrink(ctx, start.instance, calls, func(instance build.Instance) bool {
		limit := quick
		if patientLeft--; patientLeft >= 0 {
			limit = patient
		}
		t, err := r.try(ctx, instance, limit)
		if err != nil {
			return false
		}
		own := t.compare(ctx, r.best.rule == count)
		found := contradiction(own)
		if found == nil && len(r.best.trials()) == 2 {
			found = r.partner(own, which)
		}
		if found == nil || found.obscurity() > r.best.obscurity() {
			return false
		}
		r.best = found
		return true
	})
}

// partner pairs one of an instance's extremes, in the place which, with the
// finding's other instance or with a simpler one.
func (r *shrinking) partner(own []comparison, which int) *finding {
	current := r.best.comparisons[1-which]
	ceiling := r.space.Complexity(current.instance)
	candidates := append([]comparison{current}, r.spare...)
	r.spare = append(r.spare, own...)
	for _, other := range candidates {
		for _, c := range own {
			if ruleOf(c, other) == order && r.space.Complexity(other.instance).Compare(ceiling) <= 0 {
				both := make([]comparison, 2)
				both[which], both[1-which] = c, other
				return &finding{order, both}
			}
		}
	}
	return nil
}

// certify turns the finding into a certificate by the check that `flare check`
// runs, on the very bytes that will be saved. One that fails is dropped.
func (s *searcher) certify(ctx context.Context) {
	found := s.shrink(ctx, s.finding)
	c, err := newCertificate(ctx, s.claim, found)
	if err != nil {
		s.unchecked = err
		return
	}
	var oddities []string
	for _, t := range c.finding.trials() {
		oddities = append(oddities, s.space.Oddities(t.instance)...)
	}
	slices.Sort(oddities)
	c.exhibit = c.finding.exhibit(ctx, s.claim, &s.alike, slices.Compact(oddities))
	s.certificate = c
}

// shrinkAsides simplifies the findings that are not refutations.
func (s *searcher) shrinkAsides(ctx context.Context) {
	if s.misfit != nil {
		s.space.Shrink(ctx, s.misfit.instance, asideCalls, func(instance build.Instance) bool {
			_, err := s.try(ctx, instance, quick)
			smaller, ok := errors.AsType[*misfit](err)
			if ok {
				s.misfit = smaller
			}
			return ok
		})
	}
	if s.removal != nil && s.certificate == nil {
		s.space.Shrink(ctx, s.removal.instance, asideCalls, func(instance build.Instance) bool {
			t, err := s.try(ctx, instance, quick)
			if err != nil {
				return false
			}
			smaller := t.removedPoint(ctx)
			s.removal = cmp.Or(smaller, s.removal)
			return smaller != nil
		})
	}
}
