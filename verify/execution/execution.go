// Package execution is the paper's baseline: it solves both formulations on the
// dataset's instance, and compares the optima.
package execution

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"flare/dataset"
	"flare/dataset/build"
	"flare/lean"
	"flare/milp"
	"flare/milp/solver"
	"flare/session"
	"flare/verify"
)

const (
	relativeTolerance = 1e-6

	// noise keeps an optimum of 0 equal to a solver's 1e-12.
	noise = 1e-9
)

// Method is the method "execution".
type Method struct{}

// Plan implements verify.Method.
func (Method) Plan(ctx context.Context, task verify.Task) verify.Plan {
	plan := verify.Plan{Cost: "free"}
	if _, err := solver.FindWith(ctx, task.Settings.Solver, task.Host.Getenv, task.Host.Python); err != nil {
		plan.Missing = append(plan.Missing, verify.Need{Problem: err.Error()})
	}
	if _, err := prepare(ctx, task); err != nil {
		plan.Missing = append(plan.Missing, verify.Need{Problem: err.Error()})
	}
	return plan
}

// side is one formulation on its way to an answer.
type side struct {
	name        string
	formulation *build.Formulation
	instance    build.Instance
	model       *milp.Model
	solver.Result
}

func prepare(ctx context.Context, task verify.Task) ([2]*side, error) {
	pair, err := build.CompilePairWith(task.Claim, build.Options{Python: task.Host.Python})
	if err != nil {
		return [2]*side{}, err
	}
	a, b := &side{name: "A", formulation: pair.A}, &side{name: "B", formulation: pair.B}
	if a.instance, err = pair.SampleA(ctx); err == nil {
		b.instance, err = pair.SampleB(ctx)
	}
	return [2]*side{a, b}, err
}

// Run implements verify.Method. The two sides are solved at once, so the time
// limit is each one's too.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	engine, err := solver.FindWith(ctx, task.Settings.Solver, task.Host.Getenv, task.Host.Python)
	if err != nil {
		return verify.Result{}, err
	}
	sides, err := prepare(ctx, task)
	if err != nil {
		return verify.Result{}, err
	}
	if err := sides[0].formulation.Admit(ctx, sides[0].instance, verify.BuildLimits(task.Settings)); err != nil && !errors.Is(err, build.ErrLimit) {
		return verify.Result{}, err
	}
	limit := task.Settings.Timeout.Or(solver.DefaultLimit)
	log.Append(session.Notice(lean.Information, fmt.Sprintf("Solving A and B, for at most %s.", limit)))
	group, groupCtx := errgroup.WithContext(ctx)
	for _, s := range sides {
		group.Go(func() error { return s.solve(groupCtx, task, engine, limit, log) })
	}
	if err := group.Wait(); errors.Is(err, build.ErrLimit) {
		return verify.Result{Verdict: session.Inconclusive, Reason: "A model could not be built within the limits: " + err.Error() + "; " + verify.RaiseLimits + "."}, nil
	} else if err != nil {
		return verify.Result{}, err
	}
	log.Append(session.Event{Kind: session.KindExhibit, Exhibit: exhibit(sides)})
	return compare(task, sides[0], sides[1], engine, limit), nil
}

func (s *side) solve(ctx context.Context, task verify.Task, engine solver.Solver, limit time.Duration, log verify.Log) error {
	if broken, err := s.formulation.Broken(ctx, s.instance, verify.BuildLimits(task.Settings)); err == nil {
		for _, i := range broken {
			log.Append(session.Notice(lean.Warning, fmt.Sprintf("The instance breaks %s's %s.", s.name, s.formulation.AssumptionName(i))))
		}
	}
	built, err := s.formulation.Build(ctx, s.instance, verify.BuildLimits(task.Settings))
	if err != nil {
		return err
	}
	s.model = built.Model
	s.Result, err = engine.Solve(ctx, s.model, limit)
	return err
}

func (s *side) optimum() string {
	if s.Status != milp.Optimal {
		return ""
	}
	return strconv.FormatFloat(s.Objective, 'g', 12, 64)
}

func (s *side) outcome() string {
	if s.Status == milp.Optimal {
		return s.name + "'s optimum is " + s.optimum()
	}
	return s.name + " is " + string(s.Status)
}

func compare(task verify.Task, a, b *side, engine solver.Solver, limit time.Duration) verify.Result {
	if a.Status == milp.Unknown || b.Status == milp.Unknown {
		unsolved, tried := "A or B", a.Solver
		if a.Status != milp.Unknown {
			unsolved, tried = "B", b.Solver
		} else if b.Status != milp.Unknown {
			unsolved = "A"
		}
		return verify.Result{
			Verdict: session.Inconclusive,
			Reason:  fmt.Sprintf("The solver %s did not solve %s within %s: %s.", tried, unsolved, limit, engine.Advice()),
		}
	}
	where := "On the dataset's instance"
	if task.Claim.A.Kind != dataset.Rows {
		where = "On the files' own data"
	}
	answers := &session.Answers{}
	tolerance := max(noise, relativeTolerance*max(math.Abs(a.Objective), math.Abs(b.Objective)))
	if a.Status != b.Status || math.Abs(a.Objective-b.Objective) > tolerance {
		outcomes := a.outcome() + " and " + b.outcome()
		if a.Status != b.Status || len(a.instance) == 0 {
			answers.Optimum, answers.OptimumText = session.OptimumChanged, "The optimum changes: "+outcomes+"."
		} else {
			answers.OptimumText = "The optima differ on one instance, which does not tell a change from a rescaled objective."
		}
		return verify.Result{Verdict: session.Unlikely, Reason: where + " " + outcomes + ".", Answers: answers}
	}
	same := "are " + string(a.Status)
	if a.Status == milp.Optimal {
		same = "have the optimum " + a.optimum()
	}
	if a.Status != milp.Infeasible {
		answers.Optimum, answers.OptimumText = session.OptimumAgreed, "The optima agreed on the one instance that was tried."
	}
	return verify.Result{Verdict: session.Likely, Reason: where + " both " + same + ". Other instances were not tried.", Answers: answers}
}

func exhibit(sides [2]*side) *session.Exhibit {
	table := session.Section{
		Text:   "Optima count as equal within a relative 1e-6.",
		Header: []string{"", "variables", "integer", "constraints", "status", "optimum", "solver"},
	}
	for _, s := range sides {
		table.Rows = append(table.Rows, []string{
			s.name, strconv.Itoa(len(s.model.Columns)), strconv.Itoa(s.model.IntegerColumns()), strconv.Itoa(len(s.model.Rows)),
			string(s.Status), s.optimum(), s.Solver,
		})
	}
	return &session.Exhibit{Title: "Both formulations on the dataset's instance", Sections: []session.Section{table}}
}
