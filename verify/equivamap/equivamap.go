// Package equivamap is the EquivaMap baseline of Zhai et al.: a model writes A's
// variables in terms of B's, and B's optimum, so mapped, has to be optimal in A.
// It looks at one instance, so its answer has no certificate.
package equivamap

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"flare/dataset/build"
	"flare/lean"
	"flare/milp"
	"flare/milp/solver"
	"flare/session"
	"flare/verify"
	"flare/verify/llm"
)

const (
	defaultTimeout = 10 * time.Minute

	// tolerance is relative, for numbers above 1.
	tolerance = 1e-6
)

// Method is the equivamap method.
type Method struct{}

// Plan implements verify.Method.
func (Method) Plan(ctx context.Context, task verify.Task) verify.Plan {
	var prompts []string
	for _, variable := range task.Claim.A.Variables {
		prompts = append(prompts, prompt(task, variable.Name))
	}
	plan := llm.Plan(task, prompts...)
	_, noSolver := solver.FindWith(ctx, task.Settings.Solver, task.Host.Getenv, task.Host.Python)
	for _, err := range []error{task.Claim.NeedCode(), noSolver} {
		if err != nil {
			plan.Missing = append(plan.Missing, verify.Need{Problem: err.Error()})
		}
	}
	return plan
}

// Run implements verify.Method.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	if err := task.Claim.NeedCode(); err != nil {
		return verify.Result{}, err
	}
	timeout := task.Settings.Timeout.Or(defaultTimeout)
	t := &trial{task: task, log: log, deadline: time.Now().Add(timeout)}
	var err error
	if t.solver, err = solver.FindWith(ctx, task.Settings.Solver, task.Host.Getenv, task.Host.Python); err != nil {
		return verify.Result{}, err
	}
	if t.client, err = llm.Open(task, log); err != nil {
		return verify.Result{}, err
	}
	result, err := t.decide(ctx)
	if none, ok := errors.AsType[*llm.NoAnswer](err); ok {
		return conclude(session.Inconclusive, "%s", none.Reason)
	}
	switch {
	case errors.Is(err, errOutOfTime):
		return conclude(session.Inconclusive, "The solver %s had not finished at the time limit of %s: %s.", t.solver.Name, timeout, t.solver.Advice())
	case errors.Is(err, build.ErrLimit):
		return conclude(session.Inconclusive, "A model is too large to build: %v; %s.", err, verify.RaiseLimits)
	}
	return result, err
}

var errOutOfTime = errors.New("the solver reached its limit")

// trial is one run of the method.
type trial struct {
	task     verify.Task
	log      verify.Log
	solver   solver.Solver
	client   *llm.Client
	deadline time.Time

	optima, mappings [][]string // the rows of the exhibit's tables
}

// side is a formulation's model on its sample instance, and how a solve of it ended.
type side struct {
	*build.Built
	solver.Result
}

func (t *trial) decide(ctx context.Context) (verify.Result, error) {
	pair, err := build.CompilePairWith(t.task.Claim, build.Options{Python: t.task.Host.Python})
	if err != nil {
		return verify.Result{}, err
	}
	defer t.exhibit()
	a, err := t.solveSample(ctx, "A", pair.A, func(ctx context.Context) (build.Instance, error) {
		instance, err := pair.SampleA(ctx)
		if err != nil {
			return nil, err
		}
		return instance, pair.A.Admit(ctx, instance, verify.BuildLimits(t.task.Settings))
	})
	if err != nil {
		return verify.Result{}, err
	}
	b, err := t.solveSample(ctx, "B", pair.B, pair.SampleB)
	switch {
	case err != nil:
		return verify.Result{}, err
	case a.Status != b.Status:
		return conclude(session.Unlikely, "On the sample instance A is %s and B is %s.", a.Status, b.Status)
	case a.Status != milp.Optimal:
		return conclude(session.Inconclusive, "On the sample instance both are %s, so there is no optimum to map.", a.Status)
	}

	pinned := newPins(a.Model)
	for _, variable := range a.Variables {
		m, err := llm.Ask[mapping](ctx, t.client, prompt(t.task, variable.Name))
		if err != nil {
			return verify.Result{}, err
		}
		t.mappings = append(t.mappings, []string{variable.Name, m.String()})
		values, err := m.apply(variable, b)
		if err != nil {
			return conclude(session.Unlikely, "%s gave no usable map for A's %s: %v.", t.client.Model(), variable.Name, err)
		}
		if err := pinned.pin(variable.Columns, values); err != nil {
			return conclude(session.Unlikely, "Mapped into A, B's optimum is infeasible: %v.", err)
		}
	}

	again, err := t.solve(ctx, "A, pinned to B's optimum", pinned.Model)
	switch {
	case err != nil:
		return verify.Result{}, err
	case again.Status != milp.Optimal:
		return conclude(session.Unlikely, "Mapped into A, B's optimum is %s.", again.Status)
	case math.Abs(again.Objective-a.Objective) > slack(a.Objective):
		return conclude(session.Unlikely, "Mapped into A, B's optimum has the value %.10g, and A's own optimum is %.10g.", again.Objective, a.Objective)
	}
	return conclude(session.Likely, "On the sample instance, B's optimum maps to an optimum of A (%.10g).", a.Objective)
}

func conclude(verdict session.Verdict, format string, args ...any) (verify.Result, error) {
	return verify.Result{Verdict: verdict, Reason: fmt.Sprintf(format, args...)}, nil
}

func slack(value float64) float64 { return tolerance * max(1, math.Abs(value)) }

func (t *trial) solveSample(ctx context.Context, name string, f *build.Formulation, sample func(context.Context) (build.Instance, error)) (s side, err error) {
	instance, err := sample(ctx)
	if err != nil {
		return s, err
	}
	if s.Built, err = f.Build(ctx, instance, verify.BuildLimits(t.task.Settings)); err != nil {
		return s, err
	}
	s.Result, err = t.solve(ctx, name, s.Model)
	return s, err
}

func (t *trial) solve(ctx context.Context, name string, model *milp.Model) (solver.Result, error) {
	left := time.Until(t.deadline)
	if left <= 0 {
		return solver.Result{}, errOutOfTime
	}
	t.log.Append(session.Notice(lean.Information, fmt.Sprintf("Solving %s.", name)))
	result, err := t.solver.Solve(ctx, model, left)
	if err != nil {
		return result, err
	}
	row := []string{name, string(result.Status), ""}
	if result.Status == milp.Optimal {
		row[2] = fmt.Sprintf("%.10g", result.Objective)
	}
	if t.optima = append(t.optima, row); result.Status == milp.Unknown {
		return result, errOutOfTime
	}
	return result, nil
}

// exhibit shows as much as the trial has found.
func (t *trial) exhibit() {
	if t.optima == nil {
		return
	}
	sections := []session.Section{{Heading: "On the sample instance", Header: []string{"model", "status", "objective"}, Rows: t.optima}}
	if t.mappings != nil {
		sections = append(sections, session.Section{Heading: "The map that " + t.client.Model() + " gave", Header: []string{"variable of A", "in terms of B"}, Rows: t.mappings})
	}
	t.log.Append(session.Event{Kind: session.KindExhibit, Exhibit: &session.Exhibit{Title: "EquivaMap", Sections: sections}})
}
