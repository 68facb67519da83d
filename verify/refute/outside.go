package refute

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"flare/dataset/build"
	"flare/internal/align"
	"flare/lean"
	"flare/milp"
	"flare/milp/rat"
	"flare/milp/solver"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/sample"
)

// Scripts' own models are often far beyond the exact solver. An installed solver
// then has them after the search. If the search solved too few other instances to
// fix the map between the optima, as when the sizes come from a data file, that
// solver also has a few variations of the data. Its answers are in floating point,
// so they never make a certificate.

const (
	outsideBudgets    = 5 // how many times the search's budget it gets
	outsideVariations = 12
	solverTolerance   = 1e-6 // relative
)

// outsideSearch is what an installed solver made of the scripts' own data.
type outsideSearch struct {
	solved  []outsideSolve // the own data first
	failure string         // why those were not solved, or ""

	optima optima        // the search's, with these added
	odd    *outsideSolve // on which the optimum changes, or nil
}

// outsideSolve is both sides' results on one instance.
type outsideSolve struct {
	instance build.Instance
	results  [2]solver.Result
	link     *link // nil unless both are optimal
}

// settleOwn deals with scripts' own data that the exact solver could not.
func (o *outcome) settleOwn(ctx context.Context, task verify.Task, r *reporter) {
	diff := align.Compare(ctx, o.own.built.a.Model, o.own.built.b.Model, 0)
	if ctx.Err() != nil {
		return
	}
	o.own.same = len(diff.Differences) == 0
	if !o.own.same || len(o.optima.links) < maxComparisons {
		o.own.outside = o.searchOutside(ctx, task, r)
	}
	if o.own.same && o.own.outside != nil && o.own.outside.failure != "" {
		o.own.outside = nil
	}
}

func (o *outcome) searchOutside(ctx context.Context, task verify.Task, r *reporter) *outsideSearch {
	engine, err := solver.FindWith(ctx, task.Settings.Solver, task.Host.Getenv, task.Host.Python)
	switch {
	case err != nil:
		return &outsideSearch{failure: err.Error()}
	case engine.Path == "":
		return &outsideSearch{failure: "no other solver is installed; install HiGHS or CBC, or raise --budget"}
	}
	limit := outsideBudgets * budget(task.Settings)
	limit = min(limit, task.Settings.Timeout.Or(limit))
	r.notice(lean.Information, "The scripts' own models are beyond the exact solver's limit, so %s has them for at most %s.", engine.Name, limit)
	deadline := time.Now().Add(limit)
	own, err := solveOutside(ctx, engine, o.own.built, limit)
	if err != nil {
		return &outsideSearch{failure: err.Error()}
	}
	s := &outsideSearch{optima: optima{compare: o.optima.compare, links: slices.Clone(o.optima.links)}}
	s.add(own)
	random := rand.New(rand.NewPCG(task.Settings.Refute.Seed, 2))
	seen := map[uint64]bool{own.instance.Key(): true}
	for turn := 0; turn < outsideVariations && len(o.optima.links) < maxComparisons && s.odd == nil && time.Until(deadline) > 0; turn++ {
		instance, _, err := o.space.Next(ctx, sample.Request{Random: random, Parent: o.own.instance})
		if err != nil || seen[instance.Key()] {
			continue
		}
		seen[instance.Key()] = true
		if t, err := o.try(ctx, instance, o.own.built.limit); err == nil {
			if varied, err := solveOutside(ctx, engine, t, time.Until(deadline)); err == nil {
				s.add(varied)
			}
		}
	}
	return s
}

func solveOutside(ctx context.Context, engine solver.Solver, t *trial, limit time.Duration) (outsideSolve, error) {
	solve := outsideSolve{instance: t.instance}
	var costs, margins [2]rat.Rat
	group, ctx := errgroup.WithContext(ctx)
	for i, s := range []*side{t.a, t.b} {
		group.Go(func() error {
			result, err := engine.Solve(ctx, s.Model, limit)
			if err == nil && result.Status == milp.Unknown {
				err = fmt.Errorf("%s did not solve %s within %s; raise --budget", engine.Name, s.name, limit)
			}
			solve.results[i] = result
			if result.Status == milp.Optimal {
				costs[i], margins[i] = ratOf(result.Objective), ratOf(solverTolerance*max(1, math.Abs(result.Objective)))
			}
			if s.Model.Objective.Maximize {
				costs[i] = costs[i].Neg()
			}
			return err
		})
	}
	err := group.Wait()
	if solve.results[0].Status == milp.Optimal && solve.results[1].Status == milp.Optimal {
		solve.link = &link{a: costs[0], b: costs[1], da: margins[0], db: margins[1], instance: t.instance}
	}
	return solve, err
}

func ratOf(finite float64) rat.Rat { return rat.FromBig(new(big.Rat).SetFloat64(finite)) }

func (s *outsideSearch) add(solve outsideSolve) {
	s.solved = append(s.solved, solve)
	if solve.link != nil {
		s.optima.add(*solve.link)
	}
	switch {
	case solve.results[0].Status != solve.results[1].Status:
		s.odd = &solve
	case s.optima.broken():
		usual, _ := s.optima.usual()
		at := slices.IndexFunc(s.solved, func(other outsideSolve) bool { return other.link != nil && !usual.fits(*other.link) })
		s.odd = &s.solved[max(at, 0)]
	}
}

// String says what the solver found, as a clause.
func (s outsideSolve) String() string {
	var clauses [2]string
	for i, name := range []string{"A", "B"} {
		clauses[i] = name + " is " + string(s.results[i].Status)
		if s.results[i].Status == milp.Optimal {
			clauses[i] = name + "'s optimum is " + strconv.FormatFloat(s.results[i].Objective, 'g', 12, 64)
		}
	}
	return fmt.Sprintf("%s finds in floating point that %s and %s", s.results[0].Solver, clauses[0], clauses[1])
}

// outsideAnswer takes the outside search into the exact one's answer about the optimum.
func (o *outcome) outsideAnswer(exactly session.Optimum, text string) (session.Optimum, string) {
	const beyond = "The scripts' own data are beyond the exact solver's limit"
	s := o.own.outside
	switch {
	case s.failure != "":
		return exactly, fmt.Sprintf("%s %s, and were not compared: %s.", text, beyond, s.failure)
	case s.odd != nil:
		return session.OptimumChanged, fmt.Sprintf("The optimum changes: %s, %v.", o.where(s.odd.instance), s.odd)
	}
	own := fmt.Sprintf("%s; there %v.", beyond, s.solved[0])
	usual, known := s.optima.usual()
	switch {
	case len(s.optima.links) > 0 && (!known || s.optima.fitting(usual) < len(s.optima.links)):
		return session.OptimumUnknown, unknownOptimum + "the optima took too few values to tell a difference from a change of scale. " + own
	case exactly == session.OptimumAgreed || !known:
		return exactly, text + " " + own
	}
	text = fmt.Sprintf("The optima agreed, in floating point, on %s", plural(len(s.solved), "instance"))
	if formula := o.formula(usual); formula != "B = A" {
		text += ", as " + formula
	}
	return session.OptimumAgreed, text + ". " + own
}

// exhibit shows the instance on which the optimum changes.
func (s *outsideSearch) exhibit(p *pair) session.Exhibit {
	text := fmt.Sprintf("Here %v.", s.odd)
	if !s.changesStatus() {
		text += " No one map B = a·A + b fits this and the other instances."
	}
	return session.Exhibit{
		Title:    "Not a certificate: a solver in floating point finds another optimum",
		Sections: []session.Section{p.pasteSection("The instance", s.odd.instance), {Text: text}},
	}
}

// changesStatus reports whether the statuses differ, which speaks against both claims.
func (s *outsideSearch) changesStatus() bool { return s != nil && s.odd != nil && s.odd.link == nil }
