package refute

import (
	"context"
	"math/rand/v2"

	"flare/dataset/build"
	"flare/milp/exact"
	"flare/verify/internal/sample"
)

// turn is one instance to draw and study.
type turn struct {
	number  int
	request sample.Request
	tier    *tier
	own     bool // the instance is the pair's own, and not drawn
	limit   allowance
	depth   depth

	seekCuts bool
	aim      bool
}

func (s *searcher) plan(number int) turn {
	random := rand.New(rand.NewPCG(s.seed, uint64(number)*0x9e3779b97f4a7c15))
	t := turn{number: number, limit: quick, depth: extremes, request: sample.Request{Random: random, Turn: number}}
	// Counting values and testing cuts cost several solves each.
	extras := number < firstWindow || number%4 == 0
	if extras {
		t.depth = everyValue
	}
	if number == s.dataTurn() && s.own.instance != nil && s.own.unused == nil {
		t.own, t.limit = true, s.ownLimit()
		t.seekCuts = s.sole()
		return t
	}
	t.tier = s.schedule.pick(random, number < firstWindow || s.waiting)
	t.request.Size, t.request.Parent = t.tier.size(random), s.schedule.parent(random, t.tier, s.own.instance)
	switch {
	case s.strict != nil:
		t.depth = optimaOnly
	case t.request.Size == 0:
		t.seekCuts = extras && s.removal == nil
	case number%8 == 0:
		t.depth = extremes
	default:
		t.depth = optimaOnly
	}
	t.aim = number >= firstWindow && s.changed == nil && t.tier.aims(random)
	switch {
	case t.tier.nearOwn:
		t.limit = allowance{patient.build, max(patient.solve, s.schedule.limit().solve)}
	case t.request.Size > 0:
		t.limit = s.schedule.limit()
	}
	return t
}

// result is how a turn went.
type result struct {
	turn
	instance    build.Instance // nil if none fitted the assumptions
	key         uint64
	err         error // why it was not admitted
	comparisons []comparison
	removal     *removal

	drawWork, work, aimWork exact.Work
	behaviour               uint64
}

// play runs on a worker, so it reads only what the fold leaves unchanged.
func (s *searcher) play(ctx context.Context, t turn) result {
	r := result{turn: t, instance: s.own.instance}
	if !t.own {
		var steps int64
		r.instance, steps, r.err = s.space.Next(ctx, t.request)
		r.drawWork = workPerBuild + workPerStep*exact.Work(steps)
		if r.err != nil {
			return r
		}
	}
	r.key = r.instance.Key()
	if s.seen.has(r.key) {
		return r // the fold would ignore it
	}
	drawn := s.own.built
	if !t.own || drawn == nil {
		if drawn, r.err = s.try(ctx, r.instance, t.limit); r.err != nil {
			r.work = s.workOfRefusal(r.err, t.limit)
			return r
		}
	}
	if s.sole() && s.time > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, s.time)
		defer stop()
	}
	r.comparisons = s.study(ctx, drawn, t)
	if t.seekCuts && len(r.comparisons[0].a.points) > 0 {
		r.removal = drawn.removedPoint(ctx)
	}
	r.work = drawn.spent()
	if t.aim {
		var hit *trial
		hit, r.aimWork = s.aim(ctx, t.request.Random, r.comparisons[0])
		r.aimWork += drawn.spent() - r.work
		if hit != nil {
			r.instance, r.comparisons = hit.instance, hit.compare(ctx, optimaOnly)
		}
	}
	r.behaviour = behaviour(r.comparisons)
	return r
}

// retryFrom is the turn from which a suspicious instance is worth much more work.
const retryFrom = 640

// retry compares the optima under a far higher limit. It is for a B that shows no
// point where A is solved, since B may be infeasible, which is slow to prove.
func (t *trial) retry(ctx context.Context) []comparison {
	const factor = 16
	t.a.otherWork += t.spent()
	t.limit.solve = min(factor*t.limit.solve, thorough.solve/4)
	t.setLimit(t.limit)
	return t.compare(ctx, optimaOnly)
}

// study compares the sides. The pair's own instance may be large, and then its
// generous limit is for the optima alone.
func (s *searcher) study(ctx context.Context, t *trial, of turn) []comparison {
	if !of.own || t.limit.solve <= patient.solve {
		list := t.compare(ctx, of.depth)
		if first := list[0]; of.number >= retryFrom && first.a.status == optimal && first.b.status == unknown {
			return t.retry(ctx)
		}
		return list
	}
	optima := t.compare(ctx, optimaOnly)
	if t.spent() > patient.solve {
		return optima
	}
	t.setLimit(patient)
	if all := t.compare(ctx, of.depth); all[0].settled() {
		return all
	}
	return optima
}
