// Package exact solves small MILPs in rational arithmetic, and answers
// milp.Unknown at its limits, never a guess.
//
// It is branch and bound over a dense simplex, but no answer rests on the
// pivoting. Points and rays are tested against the caller's model, and a branch
// is closed only when multipliers of the rows prove that it may be (proof.go).
// What must be trusted is that file, the presolve, and that each split keeps
// every feasible point (split.go). Indicators, special ordered sets and
// semi-continuous columns are left out of the relaxation and split on, so they
// need no big-M and no bounds.
package exact

import (
	"context"

	"flare/milp"
	"flare/milp/rat"
)

// Work limits one solve. Its unit is about one arithmetic operation, so a model
// gets the same answer on every machine.
type Work int64

// DefaultWork is several seconds' worth.
const DefaultWork Work = 500_000_000

// maxCells keeps the tableau under about 100 MB.
const maxCells = 4_000_000

// Result is the answer to a solve.
type Result struct {
	Status milp.Status

	// Point is an optimal point, or a feasible one if Status is Unbounded. With
	// Unknown it is the best that was found, or nil. Value is its objective.
	Point milp.Point
	Value rat.Rat

	// Ray is set if Status is Unbounded: Point plus any whole multiple of it is
	// feasible, and each step improves the objective.
	Ray milp.Point
}

// Solve optimizes the model's own objective. It also gives up when ctx ends.
func Solve(ctx context.Context, model *milp.Model, limit Work) Result {
	return New(model, limit).Optimize(ctx, model.Objective)
}

// Solver answers several questions about the feasible points of one model, each
// starting from where the last one ended. It is not safe for concurrent use.
type Solver struct {
	model   *milp.Model
	problem *problem // nil once the model is known to be infeasible
	tableau *tableau // nil until it is needed
	limit   Work
	known   milp.Point // a feasible point, once one is found
	spent   Work       // by the questions before the last
}

// New prepares to solve the model, which must not change afterwards. The limit
// applies to each question.
func New(model *milp.Model, limit Work) *Solver {
	return &Solver{model: model, problem: presolve(model), limit: limit}
}

// Optimize finds the best value of an objective over the model's columns.
func (s *Solver) Optimize(ctx context.Context, objective milp.Objective) Result {
	if s.problem == nil {
		return Result{Status: milp.Infeasible}
	}
	if !s.prepare(ctx) {
		return Result{Status: milp.Unknown}
	}
	result := s.minimize(objective, nil, s.known)
	if result.Point != nil {
		s.known = result.Point
		result.Value = objective.Value(result.Point)
	}
	if result.Status == milp.Infeasible {
		s.problem = nil
	}
	return result
}

// prepare starts a question's budget, and reports whether the model fits in it.
func (s *Solver) prepare(ctx context.Context) bool {
	if s.tableau == nil {
		cells := int64(len(s.problem.rows)) * int64(len(s.problem.columns))
		if cells > min(maxCells, int64(s.limit)) {
			return false
		}
		s.tableau = newTableau(s.problem)
	}
	s.spent = s.Spent()
	s.tableau.budget = &budget{left: s.limit, done: ctx.Done()}
	return true
}

// Spent returns the work that all questions so far have taken.
func (s *Solver) Spent() Work {
	if s.tableau == nil || s.tableau.budget == nil {
		return 0
	}
	return s.spent + s.limit - s.tableau.left
}

// budget is the work that a question has left.
type budget struct {
	left Work
	done <-chan struct{}
}

func (b *budget) spend(work int) { b.left -= Work(work) }

func (b *budget) exhausted() bool {
	select {
	case <-b.done:
		return true
	default:
		return b.left < 0
	}
}
