package refute

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"flare/dataset/build"
	"flare/milp/exact"
	"flare/verify/internal/sample"
)

// effort is how a search is run. The seed alone fixes the sequence of instances;
// the times and the turns only say where it is cut off.
type effort struct {
	seed    uint64
	time    time.Duration // of drawing; 0 for no limit
	timeout time.Duration // of drawing and shrinking together; 0 for no limit
	turns   int           // 0 for no limit
	workers int

	leastTurns int          // that are played whatever the time
	build      build.Limits // on the models of scripts' own data

	// found, if it is not nil, is told of each certificate as soon as it is checked,
	// and says whether to go on.
	found func(*outcome, *certificate) bool
}

// outcome is what a search found.
type outcome struct {
	*pair

	// A certificate that refutes both claims is in both places.
	changed *certificate // refutes the claim about the optimum
	strict  *certificate // refutes the claim of a reformulation

	misfit  *misfit
	crash   *crash
	removal *removal
	optima  optima

	tried    int // distinct instances on which both models were built
	feasible int // those of them on which a side has a point
	unsolved int // those on which the solver reached its limit
	compared int // those that are feasible, and were solved
	largest  []sample.Size

	sense   [2]bool // whether A and B maximize
	rounded bool    // some model held a rounded number
	own     ownData

	discarded int   // instances on which a model could not be built
	discard   error // the most telling reason for one
	obstacle  error // the most telling reason why a draw gave no instance
	unchecked error // why the check dropped a finding
}

const (
	// patience is how many turns in a row may bring no new instance.
	patience = 3000

	// Once there is a finding, so many more turns, or so much more work, go to
	// looking for a plainer one.
	furtherTurns            = 128
	furtherWork  exact.Work = 30_000_000
)

// searcher folds the results of turns, in order, into an outcome.
type searcher struct {
	outcome
	effort
	schedule *schedule

	seen    *keySet
	lastNew int
	graph   graph
	alike   likeness

	// What has been found and not yet certified.
	statusFinding *finding // the statuses differ
	strictFinding *finding
	waiting       bool
	dueTurn       int
	dueWork       exact.Work

	enough bool // the caller wants no more
}

func (p *pair) search(ctx context.Context, e effort) (*outcome, error) {
	// What is found within the timeout is still checked after it.
	timed := ctx
	if e.timeout > 0 {
		var stop context.CancelFunc
		timed, stop = context.WithTimeout(ctx, e.timeout)
		defer stop()
	}
	s := &searcher{effort: e, seen: &keySet{keys: map[uint64]struct{}{}}}
	s.pair, s.optima.compare = p, p.space.Compare
	s.schedule = newSchedule(p.space.Constants(), p.scripted())
	if err := s.prepareOwn(timed); err != nil {
		return nil, err
	}
	s.playTurns(ctx, timed)
	if s.waiting {
		s.settle(ctx, timed)
	}
	s.shrinkAsides(timed)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return &s.outcome, s.fault()
}

// playTurns folds turns until both claims are refuted, or there is no more to do.
func (s *searcher) playTurns(ctx, timed context.Context) {
	var expired <-chan time.Time
	if s.time > 0 {
		expired = time.After(s.time)
	}
	turns := cmp.Or(s.turns, math.MaxInt)
	if s.sole() {
		turns = 1
	}
	workers := startWorkers(timed, s.workers, s.play)
	defer workers.stop()
	planned := 0
	for number := 0; number < turns && !s.finished(number); number++ {
		for ; planned < min(turns, horizon(number)); planned++ {
			workers.assign(s.plan(planned))
		}
		deadline := expired
		if s.waiting || number < s.leastTurns || s.tried == 0 && number < firstWindow {
			deadline = nil // the clock neither chooses between findings, nor leaves nothing tried
		}
		result, ok := workers.collect(timed, number, deadline)
		if !ok {
			return
		}
		s.fold(timed, result)
		if number == 0 && s.scripted() && s.time > 0 {
			expired = time.After(s.time) // large data of the scripts' own must not crowd out the small instances
		}
		if s.due(number) {
			s.settle(ctx, timed)
		}
	}
}

func (s *searcher) finished(number int) bool {
	switch {
	case s.changed != nil && s.strict != nil, s.unchecked != nil, s.enough:
		return true
	case s.waiting:
		return false
	}
	return number > s.lastNew+patience || number > 4*firstWindow && s.tried == 0 && isFault(cmp.Or(s.discard, s.obstacle))
}

// due reports whether it is time to certify what has been found.
func (s *searcher) due(number int) bool {
	if !s.waiting {
		return false
	}
	// The first few turns are always played, to give the map a chance to fail.
	if f := s.statusFinding; f != nil && f.obscurity() == plainest && s.distance(f) == 0 && number >= s.dataTurn() {
		return true
	}
	return number >= s.dueTurn || s.schedule.spent >= s.dueWork
}

func (s *searcher) fold(ctx context.Context, r result) {
	fresh := r.instance != nil && s.seen.add(r.key)
	if !fresh {
		// Whether a worker knew that it was not new is a matter of timing.
		r.comparisons, r.work, r.aimWork = nil, 0, 0
	}
	s.schedule.record(r)
	switch {
	case r.instance == nil:
		s.obstacle = telling(s.obstacle, r.err)
	case fresh && r.err != nil:
		s.reject(r.err)
	case fresh:
		s.tally(r)
		s.alike.note(r.comparisons)
		s.removal = cmp.Or(s.removal, r.removal)
		s.weigh(ctx, r)
	}
}

// weigh looks in an instance's comparisons for what refutes a claim still standing.
func (s *searcher) weigh(ctx context.Context, r result) {
	first := r.comparisons[0]
	if f := findingOf(first); f != nil && (s.changed == nil || f.strict()) {
		s.statusFinding = s.plainer(s.statusFinding, f)
	}
	if first.bothOptimal() {
		s.optima.add(first.link())
	}
	if s.strict == nil {
		found := contradiction(r.comparisons)
		if found == nil && !first.rounded() {
			found = s.link(ctx, r)
		}
		s.strictFinding = s.plainer(s.strictFinding, found)
	}
	if !s.waiting && (s.statusFinding != nil || s.strictFinding != nil || s.optima.broken() && s.changed == nil) {
		s.waiting, s.dueTurn, s.dueWork = true, r.number+furtherTurns, s.schedule.spent+furtherWork
	}
}

func (s *searcher) reject(err error) {
	if unfit, ok := errors.AsType[*misfit](err); ok {
		s.misfit = cmp.Or(s.misfit, unfit)
		return
	}
	if errors.Is(err, errNotAnInstance) {
		s.obstacle = telling(s.obstacle, err)
		return
	}
	s.noteCrash(err)
	s.discarded++
	s.discard = telling(s.discard, err)
}

// tally counts an instance on which both models were built.
func (s *searcher) tally(r result) {
	first := r.comparisons[0]
	s.tried, s.lastNew = s.tried+1, r.number
	s.rounded = s.rounded || first.rounded()
	s.sense = [2]bool{first.a.Model.Objective.Maximize, first.b.Model.Objective.Maximize}
	feasible := len(first.a.points)+len(first.b.points) > 0
	if feasible {
		s.feasible++
	}
	if !first.settled() {
		s.unsolved++
		s.own.unsolved = s.own.unsolved || r.own
		return
	}
	if feasible {
		s.compared++
	}
	for i, size := range s.space.Sizes(r.instance) {
		if i == len(s.largest) {
			s.largest = append(s.largest, size)
		}
		s.largest[i].N = max(s.largest[i].N, size.N)
	}
}

// link enters an instance's extremes in the graph, and returns the finding if
// they contradict an earlier instance's.
func (s *searcher) link(ctx context.Context, r result) *finding {
	for _, c := range r.comparisons {
		if !c.bothOptimal() {
			continue
		}
		clashes := s.graph.add(c.link())
		if len(clashes) == 0 {
			continue
		}
		if f := s.strictFinding; f != nil && f.obscurity() < twoInstances && s.distance(f) == 0 {
			return nil
		}
		other := slices.MinFunc(clashes, func(k, l link) int { return s.space.Compare(k.instance, l.instance) })
		if earlier, err := s.try(ctx, other.instance, other.limit); err == nil {
			return contradiction(append(earlier.compare(ctx, extremes), r.comparisons...))
		}
	}
	return nil
}

// try is admit, but also passes over labels that seem to be out of range.
func (p *pair) try(ctx context.Context, instance build.Instance, limit allowance) (*trial, error) {
	if !p.space.InRange(instance) {
		return nil, fmt.Errorf("%w: an index is out of range", errNotAnInstance)
	}
	return p.admit(ctx, instance, limit)
}
