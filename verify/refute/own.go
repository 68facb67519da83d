package refute

import (
	"context"
	"errors"
	"fmt"

	"flare/dataset/build"
	"flare/milp/exact"
	"flare/verify"
)

// ownData is the instance that comes with a pair, and what became of it. A script's
// is the one that its author cares most about, so nothing of it goes unsaid.
type ownData struct {
	instance build.Instance // nil if there is none
	built    *trial         // if it was built before the search

	unused   error          // why a script's could not be compared at all
	unsolved bool           // it was beyond the exact solver
	same     bool           // and both scripts build one model on it
	outside  *outsideSearch // or else what another solver found; nil if it was not needed
}

// dataTurn is when the pair's own instance is tried. That of a script comes
// first. A dataset's comes after a few small ones, as it is slow to shrink.
func (p *pair) dataTurn() int {
	if p.sole() || p.scripted() {
		return 0
	}
	return 24
}

// ownLimit is the work that the pair's own instance is worth.
func (s *searcher) ownLimit() allowance {
	const least, workPerMillisecond = 20_000_000, 10_000
	switch {
	case s.sole():
		return thorough
	case s.scripted():
		return allowance{s.build, min(max(least, workPerMillisecond*exact.Work(s.time.Milliseconds())), thorough.solve)}
	}
	return patient
}

// prepareOwn finds the pair's own instance. Scripts are run on theirs before the
// clock starts, as that is when Python imports their libraries. One that fails
// there has a fault, and no search may pass over it.
func (s *searcher) prepareOwn(ctx context.Context) error {
	s.own.instance = s.ownInstance(ctx)
	if !s.hasScript() {
		return nil
	}
	t, err := s.admit(ctx, s.own.instance, s.ownLimit())
	switch {
	case err == nil:
		s.own.built = t
	case ctx.Err() != nil:
	case errors.Is(err, build.ErrLimit):
		s.own.unused = fmt.Errorf("%w; %s", err, verify.RaiseLimits)
	case errors.Is(err, build.ErrDoubt):
		s.own.unused = err
	case errors.Is(err, build.ErrAssertion):
		return fmt.Errorf("a script rejects its own data: %w; mend the data or the test", errors.Unwrap(err))
	default:
		return err
	}
	return nil
}

// ownInstance returns the pair's data as an instance of A, or nil. The search
// does without it rather than spend its budget on a slow gen_params.py.
func (s *searcher) ownInstance(ctx context.Context) build.Instance {
	if s.sole() {
		return build.Instance{}
	}
	if s.time > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, s.time)
		defer stop()
	}
	data, err := s.SampleA(ctx)
	if err != nil {
		return nil
	}
	values := make(map[string]build.Value, len(data))
	for _, parameter := range data {
		values[parameter.Name] = parameter.Value
	}
	ordered := make(build.Instance, len(s.claim.A.Parameters))
	for i, parameter := range s.claim.A.Parameters {
		value, ok := values[parameter.Name]
		if !ok {
			return nil
		}
		ordered[i] = build.Param{Name: parameter.Name, Value: value}
	}
	return ordered
}
