package refute

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"flare/dataset/build"
	"flare/verify/internal/sample"
)

// effort is how a search is run. The seed alone fixes the sequence of instances;
// the time and the turns only say where it is cut off.
type effort struct {
	seed    uint64
	time    time.Duration // 0 for no limit
	turns   int           // 0 for no limit
	workers int
}

// outcome is what a search found.
type outcome struct {
	certificate *certificate
	misfit      *misfit
	removal     *removal

	tried    int // distinct instances on which both models were built
	feasible int // those of them on which a side has a point
	unsolved int // those on which the solver reached its limit

	discarded int   // instances on which a model could not be built
	discard   error // the most telling reason for one
	obstacle  error // the most telling reason why a draw gave no instance
	unchecked error // why the check dropped the finding
}

const (
	// patience is how many turns in a row may bring no new instance.
	patience = 3000

	// lookFurther is how many more turns are spent on finding a plainer finding.
	lookFurther = 128
)

// searcher folds the results of turns, in order, into an outcome.
type searcher struct {
	*pair
	outcome
	space *sample.Space
	data  build.Instance // the problem's own instance, or nil

	seen    *keySet
	lastNew int
	ledger  ledger
	alike   likeness
	rigid   pool // feasible instances on which A attains one value
	roomy   pool // and those on which it attains more
	finding *finding
	foundAt int
}

func (p *pair) search(ctx context.Context, e effort) (*outcome, error) {
	s := &searcher{pair: p, space: sample.New(p.claim, p.A), seen: &keySet{keys: map[uint64]struct{}{}}}
	s.data = s.ownInstance(ctx, e.time)
	s.playTurns(ctx, e)
	if s.finding != nil {
		s.certify(ctx)
	}
	s.shrinkAsides(ctx)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return &s.outcome, s.fault()
}

// playTurns folds turns until there is a finding to certify, or no more to do.
func (s *searcher) playTurns(ctx context.Context, e effort) {
	var expired <-chan time.Time
	if e.time > 0 {
		expired = time.After(e.time)
	}
	turns := cmp.Or(e.turns, math.MaxInt)
	crew := startCrew(ctx, e.workers, s.play)
	defer crew.stop()
	for number := range min(window, turns) {
		crew.assign(s.plan(e.seed, number))
	}
	for number := 0; number < turns && !s.finished(number); number++ {
		if s.finding != nil {
			expired = nil // so that the clock does not choose between findings
		}
		result, ok := crew.collect(ctx, number, expired)
		if !ok {
			return
		}
		s.fold(ctx, result)
		if number+window < turns {
			crew.assign(s.plan(e.seed, number+window))
		}
	}
}

func (s *searcher) finished(number int) bool {
	if s.finding != nil {
		// The first few turns are always played, to give the map a chance to fail.
		return s.finding.obscurity() == plainest && s.plain(s.finding) && number >= dataTurn || number > s.foundAt+lookFurther
	}
	return number > s.lastNew+patience || number > 4*window && s.tried == 0 && s.fault() != nil
}

// fault returns the error in the claim's code that kept every instance from
// being tried, or that a search which found nothing must not pass over.
func (o *outcome) fault() error {
	switch {
	case o.tried > 0 && o.certificate == nil && errors.Is(o.discard, build.ErrUnsupported):
		return fmt.Errorf("no model could be built on %s: %w", plural(o.discarded, "instance"), o.discard)
	case o.tried > 0:
	case isFault(o.discard):
		return fmt.Errorf("no model could be built on any instance: %w", o.discard)
	case o.discarded == 0 && o.misfit == nil && isFault(o.obstacle):
		return fmt.Errorf("the assumptions of A could not be tested on any instance: %w", o.obstacle)
	}
	return nil
}

// ownInstance returns the problem's data as an instance of A, or nil. The search
// does without it rather than spend its budget on a slow gen_params.py.
func (s *searcher) ownInstance(ctx context.Context, budget time.Duration) build.Instance {
	if budget > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, budget)
		defer stop()
	}
	data, err := s.SampleA(ctx)
	if err != nil {
		return nil
	}
	ordered := make(build.Instance, len(s.claim.A.Parameters))
	for i, parameter := range s.claim.A.Parameters {
		value, ok := data.Get(parameter.Name)
		if !ok {
			return nil
		}
		ordered[i] = build.Param{Name: parameter.Name, Value: value}
	}
	return ordered
}

// turn is one instance to draw and study.
type turn struct {
	number   int
	random   *rand.Rand
	parent   build.Instance
	seekCuts bool
}

// dataTurn is when the problem's own instance is tried: after a few small ones,
// as it is slow to solve and to shrink.
const dataTurn = 24

func (s *searcher) plan(seed uint64, number int) turn {
	t := turn{number: number, random: rand.New(rand.NewPCG(seed, uint64(number)*0x9e3779b97f4a7c15))}
	t.seekCuts = s.removal == nil
	switch choice := t.random.IntN(20); {
	case choice < 2:
		t.parent = s.data
	case choice < 5 || choice < 14 && len(s.roomy.parents) == 0:
		t.parent = s.rigid.pick(t.random)
	case choice < 14:
		t.parent = s.roomy.pick(t.random)
	}
	return t
}

// result is how a turn went.
type result struct {
	number      int
	instance    build.Instance // nil if none fitted the assumptions
	key         uint64
	limit       allowance
	err         error // why it was not admitted
	comparisons []comparison
	removal     *removal
}

// play runs on a worker, so it reads only what the fold leaves unchanged.
func (s *searcher) play(ctx context.Context, t turn) result {
	r := result{number: t.number, limit: quick}
	if t.number == dataTurn && s.data != nil {
		r.instance, r.limit = s.data, patient
	} else if r.instance, r.err = s.space.Draw(ctx, t.random, t.number, t.parent); r.err != nil {
		return r
	}
	if r.key = sample.Key(r.instance); s.seen.has(r.key) {
		return r // the fold would ignore it
	}
	trial, err := s.try(ctx, r.instance, r.limit)
	if err != nil {
		r.err = err
		return r
	}
	// Counting values and testing cuts cost several solves each.
	extras := t.number < window || t.number%4 == 0
	r.comparisons = trial.compare(ctx, extras)
	if t.seekCuts && extras && len(r.comparisons[0].a.points) > 0 {
		r.removal = trial.removedPoint(ctx)
	}
	return r
}

// try is admit, but also passes over labels that seem to be out of range.
func (s *searcher) try(ctx context.Context, instance build.Instance, limit allowance) (*trial, error) {
	if !s.space.InRange(instance) {
		return nil, fmt.Errorf("%w: an index is out of range", errNotAnInstance)
	}
	return s.admit(ctx, instance, limit)
}

func (s *searcher) fold(ctx context.Context, r result) {
	if r.instance == nil {
		s.obstacle = telling(s.obstacle, r.err)
		return
	}
	if !s.seen.add(r.key) {
		return
	}
	if r.err != nil {
		s.reject(r.err)
		return
	}
	s.tried, s.lastNew = s.tried+1, r.number
	if s.removal == nil {
		s.removal = r.removal
	}
	s.tally(r)
	s.alike.note(r.comparisons)
	found := contradiction(r.comparisons)
	if found == nil {
		found = s.link(ctx, r)
	}
	if found != nil && s.finding == nil {
		s.finding, s.foundAt = found, r.number
	} else if found != nil && s.plainer(found, s.finding) {
		s.finding = found
	}
}

func (s *searcher) reject(err error) {
	if unfit, ok := errors.AsType[*misfit](err); ok {
		if s.misfit == nil {
			s.misfit = unfit
		}
		return
	}
	if errors.Is(err, errNotAnInstance) {
		s.obstacle = telling(s.obstacle, err)
		return
	}
	s.discarded++
	s.discard = telling(s.discard, err)
}

// telling picks the error that a modeler had better see, the first among equals.
func telling(first, second error) error {
	weight := func(err error) int {
		switch {
		case errors.Is(err, build.ErrUnsupported):
			return 3
		case isFault(err):
			return 2
		case err != nil:
			return 1
		}
		return 0
	}
	if weight(second) > weight(first) {
		return second
	}
	return first
}

// isFault tells an error in the code from an instance that is merely too large,
// not exact, or outside the assumptions.
func isFault(err error) bool {
	_, unmet := errors.AsType[sample.Unmet](err)
	return err != nil && !unmet && !errors.Is(err, errNotAnInstance) && !errors.Is(err, build.ErrLimit) && !errors.Is(err, build.ErrDoubt)
}

// tally counts an instance, and keeps it to vary if it was worth solving.
func (s *searcher) tally(r result) {
	first := r.comparisons[0]
	unsolved := func(a attainment) bool { return a.status == unknown || a.status == feasible }
	solved := !unsolved(first.a) && !unsolved(first.b)
	if !solved {
		s.unsolved++
	}
	if len(first.a.points)+len(first.b.points) == 0 {
		return
	}
	s.feasible++
	if !solved || len(r.comparisons) < 2 || unsolved(r.comparisons[1].b) {
		return
	}
	last := r.comparisons[1]
	if last.bothOptimal() && first.bothOptimal() && last.a.value(0).Equal(first.a.value(0)) {
		s.rigid.add(first.trial)
	} else {
		s.roomy.add(first.trial)
	}
}

// link enters an instance's extremes in the ledger, and returns the finding if
// they contradict an earlier instance's.
func (s *searcher) link(ctx context.Context, r result) *finding {
	for _, c := range r.comparisons {
		if !c.bothOptimal() {
			continue
		}
		clashes := s.ledger.add(link{c.a.cost(), c.b.cost(), r.instance, r.limit})
		if len(clashes) == 0 {
			continue
		}
		if s.finding != nil && s.finding.obscurity() < twoInstances && s.plain(s.finding) {
			return nil
		}
		other := slices.MinFunc(clashes, func(k, l link) int { return s.space.Complexity(k.instance).Compare(s.space.Complexity(l.instance)) })
		if earlier, err := s.try(ctx, other.instance, other.limit); err == nil {
			return contradiction(append(earlier.compare(ctx, false), r.comparisons...))
		}
	}
	return nil
}
