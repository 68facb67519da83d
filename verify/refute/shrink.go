package refute

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"flare/dataset/build"
	"flare/verify/refute/internal/sample"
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

// shrink simplifies a finding's instances for as long as they still refute, by
// a rule that is no more obscure.
func (s *searcher) shrink(ctx context.Context, f *finding) *finding {
	trials := f.trials()
	if len(trials) == 2 {
		// Each holds the other back, so they take turns.
		for turn := 0; turn < 4 && len(f.trials()) == 2; turn++ {
			f = s.shrinkOne(ctx, f, 1-turn%2, shrinkCalls/4)
		}
		if len(f.trials()) == 2 {
			return f
		}
	}
	return s.shrinkOne(ctx, f, 0, shrinkCalls)
}

// shrinkOne simplifies the instance of one of a finding's comparisons.
func (s *searcher) shrinkOne(ctx context.Context, f *finding, which, calls int) *finding {
	start := f.comparisons[which].trial
	patientLeft := 0
	if start.a.work > quick.solve {
		patientLeft = calls / 10 // by then it should be small
	}
	other := slices.DeleteFunc(slices.Clone(f.comparisons), func(c comparison) bool { return c.trial == start })
	s.space.Shrink(ctx, start.instance, calls, func(instance build.Instance) bool {
		limit := quick
		if patientLeft--; patientLeft >= 0 {
			limit = patient
		}
		t, err := s.try(ctx, instance, limit)
		if err != nil {
			return false
		}
		own := t.compare(ctx, f.rule == count)
		list := slices.Concat(own, other)
		if which == 1 {
			list = slices.Concat(other, own)
		}
		found := contradiction(list)
		if found == nil || found.obscurity() > f.obscurity() {
			return false
		}
		f = found
		return true
	})
	return f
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
	c.exhibit = c.finding.exhibit(ctx, s.claim, slices.Compact(oddities))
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
