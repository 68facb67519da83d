package refute

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"flare/dataset/build"
	"flare/lean"
	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
	"flare/milp/solver"
	"flare/verify"
)

// ownData is the instance that comes with a pair, and what became of it. A script's
// is the one that its author cares most about, so nothing of it goes unsaid.
type ownData struct {
	instance build.Instance // nil if there is none
	built    *trial         // if it was built before the search

	unused   error // why a script's could not be compared at all
	unsolved bool  // it was beyond the exact solver
	outside  *outsideAnswer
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

// outsideAnswer is what a solver in floating point makes of the scripts' own data.
type outsideAnswer struct {
	results [2]solver.Result
	failure string // why it did not solve both, or ""

	differs bool // the statuses differ, or the optima fit no map with those of other instances
	agrees  bool
}

// outsideBudgets is how many times the search's budget an outside solver gets.
const outsideBudgets = 5

// solveOutside gives scripts' own models that were beyond the exact solver to an
// installed one.
func (o *outcome) solveOutside(ctx context.Context, task verify.Task, r *reporter) *outsideAnswer {
	engine, err := solver.FindWith(ctx, task.Settings.Solver, task.Host.Getenv, task.Host.Python)
	switch {
	case err != nil:
		return &outsideAnswer{failure: err.Error()}
	case engine.Path == "":
		return &outsideAnswer{failure: "no other solver is installed; install HiGHS or CBC, or raise --budget"}
	}
	limit := outsideBudgets * budget(task.Settings)
	limit = min(limit, task.Settings.Timeout.Or(limit))
	r.notice(lean.Information, "The scripts' own models are beyond the exact solver's limit, so %s has them for at most %s.", engine.Name, limit.Round(time.Millisecond))
	var answer outsideAnswer
	group, ctx := errgroup.WithContext(ctx)
	for i, s := range []*side{o.own.built.a, o.own.built.b} {
		group.Go(func() (err error) {
			answer.results[i], err = engine.Solve(ctx, s.Model, limit)
			return err
		})
	}
	err = group.Wait()
	switch {
	case err != nil:
		answer.failure = err.Error()
	case answer.results[0].Status == milp.Unknown || answer.results[1].Status == milp.Unknown:
		answer.failure = fmt.Sprintf("%s did not solve them within %s; raise --budget, or use --method execution", engine.Name, limit)
	default:
		answer.differs, answer.agrees = o.judge(answer.results)
	}
	return &answer
}

// judge compares an outside solver's results with the exact optima of other instances.
func (o *outcome) judge(results [2]solver.Result) (differs, agrees bool) {
	const solverTolerance = 1e-6
	if results[0].Status != results[1].Status {
		return true, false
	}
	if results[0].Status != milp.Optimal {
		return false, results[0].Status == milp.Unbounded
	}
	var costs, margins [2]rat.Rat
	for i, s := range []*side{o.own.built.a, o.own.built.b} {
		costs[i] = rat.FromBig(new(big.Rat).SetFloat64(results[i].Objective))
		margins[i] = rat.FromBig(new(big.Rat).SetFloat64(solverTolerance * max(1, math.Abs(results[i].Objective))))
		if s.Model.Objective.Maximize {
			costs[i] = costs[i].Neg()
		}
	}
	own := link{a: costs[0], b: costs[1], da: margins[0], db: margins[1]}
	at, _ := slices.BinarySearchFunc(o.optima.links, own, compareLinks)
	usual, _ := o.optima.usual()
	return o.optima.clashes(own, at) != nil, usual.fits(own)
}

// found says what the solver found, as a clause.
func (a *outsideAnswer) found() string {
	var clauses [2]string
	for i, name := range []string{"A", "B"} {
		clauses[i] = name + " is " + string(a.results[i].Status)
		if a.results[i].Status == milp.Optimal {
			clauses[i] = name + "'s optimum is " + strconv.FormatFloat(a.results[i].Objective, 'g', 12, 64)
		}
	}
	return fmt.Sprintf("%s finds in floating point that %s and %s", a.results[0].Solver, clauses[0], clauses[1])
}

// ownRemark is a sentence on scripts' own data that the exact solver did not compare, or "".
func (o *outcome) ownRemark() string {
	const beyond = "The scripts' own data are beyond the exact solver's limit"
	switch own := o.own; {
	case own.unused != nil && !o.sole():
		return fmt.Sprintf("The scripts' own data were not compared: %v.", own.unused)
	case own.outside == nil:
		return ""
	case own.outside.failure != "":
		return fmt.Sprintf("%s, and were not compared: %s.", beyond, own.outside.failure)
	default:
		return fmt.Sprintf("%s; there %s.", beyond, own.outside.found())
	}
}
