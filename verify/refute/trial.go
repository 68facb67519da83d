package refute

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp"
	"flare/milp/exact"
)

// pair is a claim whose code is ready to run.
type pair struct {
	*build.Pair
	claim *dataset.Claim
}

func compile(claim *dataset.Claim) (*pair, error) {
	if err := claim.NeedCode(); err != nil {
		return nil, err
	}
	compiled, err := build.CompilePair(claim)
	if err != nil {
		return nil, err
	}
	return &pair{Pair: compiled, claim: claim}, nil
}

// allowance limits the work on one instance. It holds no clock, so that what is
// found does not depend on the machine.
type allowance struct {
	build build.Limits
	solve exact.Work
}

var (
	quick    = allowance{build.Limits{Steps: 500_000}, 300_000}
	patient  = allowance{build.Limits{Steps: 5_000_000}, 3_000_000}
	thorough = allowance{build.Limits{}, exact.DefaultWork}
)

// trial is an instance of A on which the claim applies, with both models.
type trial struct {
	instance, mapped build.Instance
	a, b             *side
}

// side is a formulation on one instance.
type side struct {
	*build.Built
	name   string // "A" or "B"
	source *dataset.Formulation
	work   exact.Work
	solver *exact.Solver // nil until it is needed
}

// errNotAnInstance marks parameters that lie outside A's parameter space.
var errNotAnInstance = errors.New("not an instance of A")

// admit builds both models, if the instance is one that may refute the claim.
// The search and the check share this one gate.
func (p *pair) admit(ctx context.Context, instance build.Instance, limit allowance) (*trial, error) {
	if err := p.A.Check(ctx, instance, limit.build); err != nil {
		return nil, fmt.Errorf("%w: %w", errNotAnInstance, err)
	}
	broken, err := p.A.Broken(ctx, instance, limit.build)
	if err != nil {
		return nil, err
	}
	if len(broken) > 0 {
		return nil, fmt.Errorf("%w: it breaks %s", errNotAnInstance, nameRow("assumption", p.claim.A.Assumptions, broken[0]))
	}
	// A is built before the map is judged: data that index out of A's range are
	// no instance, and so no fault of the map's.
	t := &trial{instance: instance}
	if t.a, err = newSide(ctx, "A", p.A, instance, limit); err != nil {
		return nil, err
	}
	if t.mapped, err = p.mapToB(ctx, instance, limit); err != nil {
		return nil, err
	}
	if t.b, err = newSide(ctx, "B", p.B, t.mapped, limit); err != nil {
		return nil, err
	}
	return t, nil
}

// mapToB returns B's parameters, or a *misfit if they are no instance of B. The
// definition says nothing of B's model there, so it must not refute.
func (p *pair) mapToB(ctx context.Context, instance build.Instance, limit allowance) (build.Instance, error) {
	mapped, doubts, err := p.Map(ctx, instance, limit.build)
	if err = cmp.Or(err, doubt("the map", doubts)); err != nil {
		return nil, err
	}
	if err := p.B.Check(ctx, mapped, limit.build); err != nil {
		if ctx.Err() != nil || errors.Is(err, build.ErrLimit) || errors.Is(err, build.ErrDoubt) {
			return nil, err
		}
		return nil, &misfit{claim: p.claim, instance: instance, mapped: mapped, cause: err}
	}
	broken, err := p.B.Broken(ctx, mapped, limit.build)
	if err != nil {
		return nil, err
	}
	if len(broken) > 0 {
		return nil, &misfit{claim: p.claim, instance: instance, mapped: mapped, broken: broken}
	}
	return mapped, nil
}

func newSide(ctx context.Context, name string, f *build.Formulation, instance build.Instance, limit allowance) (*side, error) {
	built, err := f.Build(ctx, instance, limit.build)
	if err != nil {
		return nil, err
	}
	if err := doubt(name, built.Doubts); err != nil {
		return nil, err
	}
	return &side{Built: built, name: name, source: f.Source(), work: limit.solve}, nil
}

// doubtError says why a model may not be the one that its code stands for.
type doubtError string

func (e doubtError) Error() string        { return string(e) }
func (e doubtError) Is(target error) bool { return target == build.ErrDoubt }

func doubt(who string, doubts build.Doubts) error {
	switch {
	case doubts.Inexact != "":
		return doubtError(fmt.Sprintf("%s is not exact (%s)", who, doubts.Inexact))
	case doubts.Any():
		return doubtError(fmt.Sprintf("%s uses an index that is out of range (%s)", who, doubts.Wrapped))
	}
	return nil
}

// objective is the model's own for the best value, and reversed for the worst.
func (s *side) objective(of measure) milp.Objective {
	objective := s.Model.Objective
	objective.Maximize = objective.Maximize != (of == worst)
	return objective
}

func (s *side) exact() *exact.Solver {
	if s.solver == nil {
		s.solver = exact.New(s.Model, s.work)
	}
	return s.solver
}

// extreme finds the best or the worst value.
func (s *side) extreme(ctx context.Context, of measure) attainment {
	result := s.exact().Optimize(ctx, s.objective(of))
	found := attainment{side: s, status: status(result.Status), ray: result.Ray}
	if result.Point != nil {
		found.points = []milp.Point{result.Point}
		if result.Status == milp.Unknown {
			found.status = feasible
		}
	}
	return found
}

// values lists the attained values, until there are more than most.
func (s *side) values(ctx context.Context, most int) attainment {
	list := s.exact().Values(ctx, s.Model.Objective, most)
	found := attainment{side: s, status: unknown, points: list.Points}
	switch {
	case len(list.Points) > 0 && list.Complete:
		found.status = complete
	case len(list.Points) > 0:
		found.status = feasible
	}
	return found
}

// mostValues is the longest list of attained values that is worth making.
const mostValues = 16

// compare solves both sides for as long as the answers could still refute.
func (t *trial) compare(ctx context.Context, count bool) []comparison {
	var list []comparison
	for _, of := range []measure{best, worst} {
		c := comparison{trial: t, of: of, a: t.a.extreme(ctx, of), b: attainment{side: t.b, status: unknown}}
		if c.a.status != unknown && (of == best || c.a.status != feasible) {
			c.b = t.b.extreme(ctx, of)
		}
		if list = append(list, c); len(c.a.points) == 0 || len(c.b.points) == 0 {
			return list
		}
	}
	if count && list[0].bothOptimal() && list[1].bothOptimal() && !list[0].a.value(0).Equal(list[1].a.value(0)) {
		list = append(list, t.compareCounts(ctx))
	}
	return list
}

func (t *trial) compareCounts(ctx context.Context) comparison {
	c := comparison{trial: t, of: allValues, a: t.a.values(ctx, mostValues)}
	c.b = t.b.values(ctx, min(len(c.a.points), mostValues))
	if c.b.status == complete && len(c.a.points) > len(c.b.points)+2 {
		c.a = t.a.values(ctx, len(c.b.points)) // one more than B's is all that it takes
	}
	return c
}
