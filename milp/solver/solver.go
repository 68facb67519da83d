// Package solver solves a model: a small one with package exact, and any other
// with an installed solver's program or Python library. Its answers are in
// floating point, and prove nothing.
package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"flare/milp"
	"flare/milp/exact"
)

// DefaultLimit is the time that a solve gets unless the user gives another.
const DefaultLimit = 2 * time.Minute

// builtIn is the name of package exact as a solver.
const builtIn = "exact"

// A model is small if the exact solver settles it within quickWork, which is a
// fraction of a second. One with more columns and rows than quickSize is not tried.
const (
	quickWork exact.Work = 4_000_000
	quickSize int        = 20_000
)

// Solver is a solver that is ready to run.
type Solver struct {
	Name string // such as "cbc"
	Path string // empty for the built-in one

	// Library is set, such as to "highspy", if Path is a Python interpreter.
	Library string

	driver *driver
	env    []string
	named  bool     // the user asked for this one
	others []Solver // to try in turn if this one cannot take a model
}

// Result is how a solve ended. The status milp.Unknown means the time limit.
type Result struct {
	Status milp.Status
	Solver string // the one whose answer this is

	// Objective is in the model's own sense, and Point is by column. They are set
	// if the status is milp.Optimal.
	Objective float64
	Point     []float64
}

// Advice says what may help when the solver has given milp.Unknown.
func (s Solver) Advice() string {
	if s.driver == nil {
		return "the built-in solver is for small models; install HiGHS, CBC, GLPK, SCIP or Gurobi, or give --python to use their Python libraries"
	}
	return "allow more time with --timeout"
}

// Solve solves the model within the time limit. It is an error if ctx ends.
//
// Outside solvers are at times wrong even on a few rows, so the exact solver goes
// first. A solver that the user named is run all the same, and gets the credit
// unless the exact one contradicts it.
func (s Solver) Solve(ctx context.Context, model *milp.Model, limit time.Duration) (Result, error) {
	result, err := s.solve(ctx, model, time.Now().Add(limit))
	if ctx.Err() != nil {
		return Result{}, context.Cause(ctx)
	}
	return result, err
}

func (s Solver) solve(ctx context.Context, model *milp.Model, deadline time.Time) (Result, error) {
	if s.driver == nil {
		return solveExactly(ctx, model, deadline, math.MaxInt64/2), nil
	}
	settled := Result{Status: milp.Unknown}
	if len(model.Columns)+len(model.Rows) <= quickSize {
		settled = solveExactly(ctx, model, deadline, quickWork)
	}
	switch {
	case settled.Status == milp.Unknown:
		return s.solveWithAny(ctx, model, deadline)
	case !s.named:
		return settled, nil
	}
	said, err := s.solveOutside(ctx, model, deadline)
	switch {
	case err == nil && said.agreesWith(settled):
		settled.Solver = s.Name
	case err != nil && !errors.Is(err, errGaveUp) && !errors.Is(err, errWrong):
		return Result{}, err
	}
	return settled, nil
}

func (r Result) agreesWith(settled Result) bool {
	const tolerance = 1e-6
	return r.Status == settled.Status && math.Abs(r.Objective-settled.Objective) <= tolerance*max(1, math.Abs(settled.Objective))
}

func solveExactly(ctx context.Context, model *milp.Model, deadline time.Time, work exact.Work) Result {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	answer := exact.Solve(ctx, model, work)
	result := Result{Status: answer.Status, Solver: builtIn}
	if answer.Status == milp.Optimal {
		result.Objective, result.Point = answer.Value.Float64(), make([]float64, len(answer.Point))
		for i, value := range answer.Point {
			result.Point[i] = value.Float64()
		}
	}
	return result
}

var (
	errCannotTake = errors.New("cannot take the model")
	errWrong      = errors.New("gave a wrong answer")
)

// solveWithAny passes over the solvers that cannot take the model.
func (s Solver) solveWithAny(ctx context.Context, model *milp.Model, deadline time.Time) (Result, error) {
	var refusal error
	for _, candidate := range slices.Concat([]Solver{s}, s.others) {
		result, err := candidate.solveOutside(ctx, model, deadline)
		if !errors.Is(err, errCannotTake) {
			result.Solver = candidate.Name
			return result, err
		}
		if refusal == nil {
			refusal = err
		}
	}
	if !s.named {
		if result := solveExactly(ctx, model, deadline, math.MaxInt64/2); result.Status != milp.Unknown {
			return result, nil
		}
	}
	return Result{}, refusal
}

func (s Solver) solveOutside(ctx context.Context, model *milp.Model, deadline time.Time) (Result, error) {
	if model.HasGeneral() && !s.driver.general {
		return Result{}, fmt.Errorf("%s %w, which has indicators, SOS or semi-continuous variables; use Gurobi or SCIP", s.Name, errCannotTake)
	}
	first, err := s.run(ctx, model, deadline)
	switch {
	case err != nil:
		return Result{}, err
	case first.status == milp.Unknown:
		return Result{Status: milp.Unknown}, nil
	case first.status == milp.Optimal && admits(model, first.point):
		return optimum(model, first.point), nil
	case first.status == milp.Optimal:
		return Result{}, fmt.Errorf("%s %w: its point breaks the model's constraints; choose another solver with --solver", s.Name, errWrong)
	}
	// Solvers say "unbounded" of a relaxation, and at times "infeasible" of what is
	// unbounded. Asking for any point tells which it is.
	aimless := *model
	aimless.Objective = milp.Objective{}
	second, err := s.run(ctx, &aimless, deadline)
	switch {
	case err != nil:
		return Result{}, err
	case second.status == milp.Unknown:
		return Result{Status: milp.Unknown}, nil
	case second.status != milp.Optimal:
		return Result{Status: milp.Infeasible}, nil
	case first.status == milp.Infeasible:
		return Result{}, fmt.Errorf("%s %w: it called the model infeasible, and then found a point of it; choose another solver with --solver", s.Name, errWrong)
	}
	return Result{Status: milp.Unbounded}, nil
}
