package refute

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"flare/dataset"
	"flare/dataset/build"
	"flare/internal/script"
	"flare/milp"
	"flare/milp/exact"
	"flare/verify/internal/sample"
)

// pair is a claim whose code is ready to run.
type pair struct {
	*build.Pair // nil in the check of captured models, which runs no code
	claim       *dataset.Claim
	space       sample.Source // nil in a check
	scripts     *script.Space // nil unless both sides are scripts
	captured    bool          // the user's Python builds the models
}

func compile(claim *dataset.Claim, options build.Options) (*pair, error) {
	compiled, err := build.CompilePairWith(claim, options)
	if err != nil {
		return nil, err
	}
	p := &pair{Pair: compiled, claim: claim, scripts: compiled.Space()}
	p.captured = options.Python != "" && p.hasScript()
	return p, nil
}

// prepare compiles a claim and studies it for the sampler. That is slow on thousands
// of lines and cannot be stopped, so it is left to finish alone if ctx ends first.
func prepare(ctx context.Context, claim *dataset.Claim, options build.Options) (*pair, error) {
	type prepared struct {
		pair *pair
		err  error
	}
	done, panics := make(chan prepared, 1), make(chan string, 1)
	go func() {
		defer passPanic(panics)
		p, err := compile(claim, options)
		if err == nil {
			p.space = sample.ForPair(claim, p.Pair)
		}
		done <- prepared{p, err}
	}()
	select {
	case result := <-done:
		return result.pair, result.err
	case cause := <-panics:
		panic(cause)
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// withoutCode returns a pair that knows its instances, and cannot build models.
func withoutCode(claim *dataset.Claim) (*pair, error) {
	p := &pair{claim: claim, captured: true}
	if !p.hasScript() {
		return nil, errors.New("only a counterexample to scripts may hold captured models")
	}
	if p.sole() {
		return p, nil
	}
	a, errA := script.Parse(claim.A.File, claim.A.Text)
	b, errB := script.Parse(claim.B.File, claim.B.Text)
	err := cmp.Or(errA, errB)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, parameter := range claim.A.Parameters {
		names = append(names, parameter.Name)
	}
	p.scripts, err = script.NewSpace(a, b, names, claim.Fixed)
	return p, err
}

// sole reports whether the pair has just one instance.
func (p *pair) sole() bool { return len(p.claim.A.Parameters) == 0 }

func (p *pair) hasScript() bool {
	return p.claim.A.Kind == dataset.PythonScript || p.claim.B.Kind == dataset.PythonScript
}

// scripted reports whether the pair is one of scripts, with data to vary.
func (p *pair) scripted() bool { return p.scripts != nil && !p.sole() }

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
	limit            allowance
	sole             bool // the pair has no parameters, and so no other instance
}

// Building a model costs about as much as this work of the solver's.
const (
	workPerBuild   = 2_000
	workPerNumber  = 60
	workPerStep    = 4 // of the evaluator
	workPerCapture = 1_000_000
)

// workOfRefusal is about how much work an instance took that was not admitted.
func (p *pair) workOfRefusal(err error, limit allowance) exact.Work {
	switch {
	case p.captured && !errors.Is(err, errOutsideSpace):
		return workPerCapture
	case errors.Is(err, build.ErrLimit):
		return workPerBuild + workPerStep*exact.Work(limit.build.Steps)
	}
	return 2 * workPerBuild
}

// setLimit makes later solves start afresh under another limit.
func (t *trial) setLimit(limit allowance) {
	for _, s := range []*side{t.a, t.b} {
		s.work, s.solver = limit.solve, nil
	}
}

// spent is about how much work the trial has taken so far.
func (t *trial) spent() exact.Work { return t.a.spent() + t.b.spent() }

func (s *side) spent() exact.Work {
	numbers := len(s.Model.Columns) + len(s.Model.Indicators)
	for _, row := range s.Model.Rows {
		numbers += 1 + len(row.Terms)
	}
	work := workPerBuild + workPerNumber*exact.Work(numbers) + s.otherWork
	if s.solver != nil {
		work += s.solver.Spent()
	}
	return work
}

// rounded reports whether either model holds a rounded irrational number.
func (t *trial) rounded() bool { return t.a.rounded || t.b.rounded }

// side is a formulation on one instance.
type side struct {
	*build.Built
	name   string // "A" or "B"
	source *dataset.Formulation
	work   exact.Work
	solver *exact.Solver // nil until it is needed

	rounded   bool       // the model holds a rounded irrational number
	otherWork exact.Work // of running a script, and of allowing for rounding
}

// errNotAnInstance marks parameters that lie outside A's parameter space.
var errNotAnInstance = errors.New("not an instance of A")

// errOutsideSpace is the errNotAnInstance that shows before any script is run.
var errOutsideSpace = fmt.Errorf("%w", errNotAnInstance)

// rejection is the errNotAnInstance of data that fail an assert of either script.
type rejection struct{ cause error }

func (r rejection) Error() string        { return fmt.Sprintf("%v: %v", errNotAnInstance, r.cause) }
func (r rejection) Unwrap() error        { return r.cause }
func (r rejection) Is(target error) bool { return target == errNotAnInstance }

// inSpace returns an error for data that do not keep what the scripts' own show.
func (p *pair) inSpace(instance build.Instance) error {
	if !p.scripted() {
		return nil
	}
	if err := p.scripts.Check(instance); err != nil {
		return fmt.Errorf("%w: %w", errOutsideSpace, err)
	}
	return nil
}

// admit builds both models, if the instance is one that may refute the claim.
// The search and the check share this one gate.
func (p *pair) admit(ctx context.Context, instance build.Instance, limit allowance) (*trial, error) {
	if err := p.A.Check(ctx, instance, limit.build); err != nil {
		return nil, fmt.Errorf("%w: %w", errNotAnInstance, err)
	}
	if err := p.inSpace(instance); err != nil {
		return nil, err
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
	t := &trial{instance: instance, limit: limit, sole: p.sole()}
	if t.a, err = p.newSide(ctx, "A", p.A, instance, limit); err != nil {
		return nil, err
	}
	var doubts build.Doubts
	if t.mapped, doubts, err = p.Map(ctx, instance, limit.build); err != nil {
		return nil, err
	}
	if err := cmp.Or(blocking("the map", doubts), p.fitsB(ctx, t, doubts)); err != nil {
		return nil, err
	}
	if t.b, err = p.newSide(ctx, "B", p.B, t.mapped, limit); err != nil {
		return nil, p.failureOfB(ctx, instance, err)
	}
	t.b.rounded = t.b.rounded || doubts.Inexact != ""
	return t, nil
}

// fitsB returns a *misfit if the mapped parameters are no instance of B. The
// definition says nothing of B's model there, so it must not refute.
func (p *pair) fitsB(ctx context.Context, t *trial, doubts build.Doubts) error {
	unfit := &misfit{claim: p.claim, instance: t.instance, mapped: t.mapped}
	err := p.B.Check(ctx, t.mapped, t.limit.build)
	switch {
	case err == nil:
		if unfit.broken, err = p.B.Broken(ctx, t.mapped, t.limit.build); err != nil || len(unfit.broken) == 0 {
			return err
		}
	case ctx.Err() != nil || errors.Is(err, build.ErrLimit) || errors.Is(err, build.ErrDoubt):
		return err
	}
	if doubts.Inexact != "" {
		return doubtError(fmt.Sprintf("rounding in the map may be what breaks B's assumptions (%s)", doubts.Inexact))
	}
	unfit.cause = err
	return unfit
}

func (p *pair) newSide(ctx context.Context, name string, f *build.Formulation, instance build.Instance, limit allowance) (*side, error) {
	built, err := f.Build(ctx, instance, limit.build)
	isScript := f.Source().Kind == dataset.PythonScript
	switch {
	case isScript && errors.Is(err, build.ErrAssertion):
		return nil, rejection{err}
	case err != nil:
		return nil, err
	}
	if err := blocking(name, built.Doubts); err != nil {
		return nil, err
	}
	s := &side{Built: built, name: name, source: f.Source(), work: limit.solve, rounded: built.Inexact != ""}
	s.otherWork = workPerStep * exact.Work(built.Steps)
	if isScript && p.captured {
		s.otherWork = workPerCapture
	}
	return s, nil
}

// doubtError says why a model may not be the one that its code stands for.
type doubtError string

func (e doubtError) Error() string        { return string(e) }
func (e doubtError) Is(target error) bool { return target == build.ErrDoubt }

// blocking returns the doubt, if any, that keeps an instance from refuting.
func blocking(who string, doubts build.Doubts) error {
	switch {
	case doubts.Wrapped != "":
		return doubtError(fmt.Sprintf("%s uses an index that is out of range (%s)", who, doubts.Wrapped))
	case doubts.Blocking() != "":
		return doubtError(fmt.Sprintf("%s depends on how a number is rounded (%s)", who, doubts.Blocking()))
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
	if s.rounded {
		return found.despiteRounding(ctx, of)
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

// depth is how much of what the sides attain is compared.
type depth int

const (
	optimaOnly depth = iota
	extremes         // the worst values too
	everyValue       // and how many lie between
)

// compare solves both sides for as long as the answers could still refute. The
// first comparison is of the best values.
func (t *trial) compare(ctx context.Context, how depth) []comparison {
	var list []comparison
	for _, of := range []measure{best, worst} {
		c := comparison{trial: t, of: of, a: t.a.extreme(ctx, of), b: attainment{side: t.b, status: unknown}}
		switch {
		case t.settlesB(c.a):
			c.b = attainment{side: t.b, status: c.a.status, points: c.a.points}
		case c.a.status != unknown && (of == best || c.a.status != feasible):
			c.b = t.b.extreme(ctx, of)
		}
		list = append(list, c)
		// Rounding can split one value into two, so only the optima are compared.
		if how == optimaOnly || t.rounded() || len(c.a.points) == 0 || len(c.b.points) == 0 {
			return list
		}
	}
	if how == everyValue && list[0].bothOptimal() && list[1].bothOptimal() && !list[0].a.value(0).Equal(list[1].a.value(0)) {
		list = append(list, t.compareCounts(ctx))
	}
	return list
}

// settlesB reports whether an extreme of A is B's too, because B only adds cuts
// and they do not remove it. That saves half the solves of the commonest rewrite.
func (t *trial) settlesB(a attainment) bool {
	if t.rounded() || a.status != optimal && a.status != infeasible || !onlyAddsRows(t.a.Model, t.b.Model) {
		return false
	}
	return a.status == infeasible || t.b.Model.Feasible(a.points[0])
}

func (t *trial) compareCounts(ctx context.Context) comparison {
	c := comparison{trial: t, of: allValues, a: t.a.values(ctx, mostValues)}
	c.b = t.b.values(ctx, min(len(c.a.points), mostValues))
	if c.b.status == complete && len(c.a.points) > len(c.b.points)+2 {
		c.a = t.a.values(ctx, len(c.b.points)) // one more than B's is all that it takes
	}
	return c
}
