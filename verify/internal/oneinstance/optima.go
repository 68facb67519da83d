package oneinstance

import (
	"context"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"flare/internal/align"
	"flare/lean"
	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
	"flare/milp/solver"
	"flare/session"
)

// solverTolerance is the least relative gap between optima that an outside solver's own
// tolerances cannot explain.
const solverTolerance = 1e-6

// builtIn is the name of the exact solver.
const builtIn = "exact"

// optimum is how the solve of one side ended.
type optimum struct {
	status milp.Status
	cost   rat.Rat // the optimum, negated if it is a maximum
	text   string  // the optimum in the model's own sense
	exact  bool
	solver string
	advice string // if the status is unknown
}

// solve gives both sides a short turn on the exact solver, and what is left to an outside
// one. Unless the optima then agree, the exact solver gets a long turn, since only its
// answers can refute. Its turns are counted in work, and so end alike on every machine.
func (c *comparison) solve(ctx context.Context) error {
	const shortTurnsPerLong = 25
	if c.task.Settings.Solver != "" { // a wrong name is an error even if no solver is needed
		if _, err := c.findSolver(ctx); err != nil {
			return err
		}
	}
	work, limit := c.limits()
	timed, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := c.sides.each(func(i int, s *side) (err error) {
		c.optima[i] = solveExactly(timed, s.model, work/shortTurnsPerLong)
		if !c.optima[i].exact {
			c.announce.Do(func() { c.log.Append(session.Notice(lean.Information, c.summary())) })
			c.optima[i], err = c.solveOutside(ctx, s, limit)
		}
		return err
	})
	if err != nil || c.optimaAgree() || c.diff.Within(c.tolerance) {
		return err
	}
	return c.sides.each(func(i int, s *side) error {
		if c.optima[i].exact {
			return nil
		}
		turn := work
		if c.optima[i].status != milp.Unknown { // it would only confirm an answer
			turn /= 5
		}
		if found := solveExactly(timed, s.model, turn); found.exact {
			c.optima[i] = found
		}
		return context.Cause(ctx)
	})
}

// limits returns the work of the exact solver's long turn, and the time for all solves.
// Models within the tolerance have their verdict already, and are not worth a long wait.
func (c *comparison) limits() (exact.Work, time.Duration) {
	const mostBudgets = 1e6
	usual := time.Duration(session.DefaultSettings().Refute.Budget)
	budget, limit := c.task.Settings.Refute.Budget.Or(usual), c.task.Settings.Timeout.Or(solver.DefaultLimit)
	if c.diff.Within(c.tolerance) {
		limit = min(limit, budget)
	}
	return exact.Work(float64(exact.DefaultWork) * min(budget.Seconds()/usual.Seconds(), mostBudgets)), limit
}

func (c *comparison) findSolver(ctx context.Context) (solver.Solver, error) {
	return solver.FindWith(ctx, c.task.Settings.Solver, c.task.Host.Getenv, c.task.Host.Python)
}

func solved(model *milp.Model, status milp.Status, value rat.Rat) optimum {
	o := optimum{status: status}
	if status == milp.Optimal {
		o.cost, o.text = value, align.Number(value)
	}
	if model.Objective.Maximize {
		o.cost = o.cost.Neg()
	}
	return o
}

func solveExactly(ctx context.Context, model *milp.Model, work exact.Work) optimum {
	result := exact.Solve(ctx, model, work)
	o := solved(model, result.Status, result.Value)
	o.exact, o.solver = result.Status != milp.Unknown, builtIn
	return o
}

func (c *comparison) solveOutside(ctx context.Context, s *side, limit time.Duration) (optimum, error) {
	engine, err := c.findSolver(ctx)
	if err != nil {
		return optimum{}, err
	}
	unsolved := optimum{status: milp.Unknown, solver: engine.Name, advice: engine.Advice()}
	if engine.Path == "" { // there is only the exact solver
		unsolved.advice += ", or raise --budget"
		return unsolved, context.Cause(ctx)
	}
	c.log.Append(session.Notice(lean.Information, fmt.Sprintf("%s is not a small model, so %s has it for at most %s.", s.name, engine.Name, limit.Round(time.Second/10))))
	result, err := engine.Solve(ctx, s.model, limit)
	value := new(big.Rat).SetFloat64(result.Objective)
	switch {
	case err != nil: // the differences still stand
		unsolved.advice = err.Error()
		return unsolved, context.Cause(ctx)
	case result.Status == milp.Unknown || value == nil:
		return unsolved, nil
	}
	o := solved(s.model, result.Status, rat.FromBig(value))
	o.solver = result.Solver
	if o.status == milp.Optimal {
		o.text = strconv.FormatFloat(result.Objective, 'g', 12, 64)
	}
	return o, nil
}

// optimaAgree reports whether both have one status, and optima within the tolerance.
func (c *comparison) optimaAgree() bool {
	a, b := c.optima[0], c.optima[1]
	scale, tolerance := max(a.cost.Abs().Float64(), b.cost.Abs().Float64()), c.tolerance
	if !a.exact || !b.exact {
		scale, tolerance = max(scale, 1), max(tolerance, solverTolerance)
	} else if a.cost.IsZero() || b.cost.IsZero() {
		scale = max(scale, 1) // nothing is a small share of 0
	}
	return a.status != milp.Unknown && a.status == b.status && a.cost.Sub(b.cost).Abs().Float64() <= tolerance*scale
}

// outcomes tells how both solves ended, as a clause that may start a sentence.
func (c *comparison) outcomes() string {
	var clauses [2]string
	for i, s := range c.sides {
		switch o := c.optima[i]; {
		case o.status == milp.Unknown:
			clauses[i] = s.name + " was not solved"
		case o.status != milp.Optimal:
			clauses[i] = s.name + " is " + string(o.status)
		case s.model.Objective.Maximize:
			clauses[i] = s.name + "'s maximum is " + o.text
		default:
			clauses[i] = s.name + "'s minimum is " + o.text
		}
	}
	return clauses[0] + " and " + clauses[1]
}

func (c *comparison) searched() *session.Searched {
	searched := &session.Searched{Instances: 1, Largest: map[string]int{}}
	for _, o := range c.optima {
		if o.status == milp.Optimal || o.status == milp.Unbounded {
			searched.Feasible = 1
		}
	}
	return searched
}
