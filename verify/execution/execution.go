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
	if _, err := solver.Find(task.Settings.Solver, task.Host.Getenv); err != nil {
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
	pair, err := build.CompilePair(task.Claim)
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
	engine, err := solver.Find(task.Settings.Solver, task.Host.Getenv)
	if err != nil {
		return verify.Result{}, err
	}
	sides, err := prepare(ctx, task)
	if err != nil {
		return verify.Result{}, err
	}
	if err := sides[0].formulation.Admit(ctx, sides[0].instance, build.Limits{}); err != nil && !errors.Is(err, build.ErrLimit) {
		return verify.Result{}, err
	}
	limit := task.Settings.Timeout.Or(solver.DefaultLimit)
	log.Append(session.Notice(lean.Information, fmt.Sprintf("Solving A and B with %s, for at most %s.", engine.Name, limit)))
	group, groupCtx := errgroup.WithContext(ctx)
	for _, s := range sides {
		group.Go(func() error { return s.solve(groupCtx, engine, limit, log) })
	}
	if err := group.Wait(); errors.Is(err, build.ErrLimit) {
		return verify.Result{Verdict: session.Inconclusive, Reason: "A model could not be built within the limits: " + err.Error()}, nil
	} else if err != nil {
		return verify.Result{}, err
	}
	log.Append(session.Event{Kind: session.KindExhibit, Exhibit: exhibit(sides)})
	return compare(sides[0], sides[1], engine, limit), nil
}

func (s *side) solve(ctx context.Context, engine solver.Solver, limit time.Duration, log verify.Log) error {
	if broken, err := s.formulation.Broken(ctx, s.instance, build.Limits{}); err == nil {
		for _, i := range broken {
			log.Append(session.Notice(lean.Warning, fmt.Sprintf("The instance breaks %s's %s.", s.name, s.formulation.AssumptionName(i))))
		}
	}
	built, err := s.formulation.Build(ctx, s.instance, build.Limits{})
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

func compare(a, b *side, engine solver.Solver, limit time.Duration) verify.Result {
	if a.Status == milp.Unknown || b.Status == milp.Unknown {
		unsolved := "A or B"
		if a.Status != milp.Unknown {
			unsolved = "B"
		} else if b.Status != milp.Unknown {
			unsolved = "A"
		}
		return verify.Result{
			Verdict: session.Inconclusive,
			Reason:  fmt.Sprintf("The solver %s did not solve %s within %s: %s.", engine.Name, unsolved, limit, engine.Advice()),
		}
	}
	tolerance := max(noise, relativeTolerance*max(math.Abs(a.Objective), math.Abs(b.Objective)))
	if a.Status != b.Status || math.Abs(a.Objective-b.Objective) > tolerance {
		return verify.Result{Verdict: session.Unlikely, Reason: fmt.Sprintf("On the dataset's instance %s and %s.", a.outcome(), b.outcome())}
	}
	same := "are " + string(a.Status)
	if a.Status == milp.Optimal {
		same = "have the optimum " + a.optimum()
	}
	return verify.Result{Verdict: session.Likely, Reason: "On the dataset's instance both " + same + ". Other instances were not tried."}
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
