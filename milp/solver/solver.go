// Package solver solves a model with an installed solver's command line, or with
// package exact if there is none. Its answers are in floating point, and prove
// nothing.
package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"flare/milp"
	"flare/milp/exact"
)

// DefaultLimit is the time that a solve gets unless the user gives another.
const DefaultLimit = 2 * time.Minute

// builtIn is the name of package exact as a solver.
const builtIn = "exact"

// Solver is a solver that is ready to run.
type Solver struct {
	Name string // such as "cbc"
	Path string // empty for the built-in one

	driver *driver
	env    []string
}

// Result is how a solve ended. The status milp.Unknown means the time limit.
type Result struct {
	Status milp.Status
	Solver string // the built-in one, if it had to settle what another could not

	// Objective is in the model's own sense, and Point is by column. They are set
	// if the status is milp.Optimal.
	Objective float64
	Point     []float64
}

// passedOn are the variables that a solver needs to start and to find its licence.
const passedOn = `PATH HOME USERPROFILE SYSTEMROOT TMPDIR TEMP LD_LIBRARY_PATH DYLD_LIBRARY_PATH USER LOGNAME
	GUROBI_HOME GRB_LICENSE_FILE`

// Installed lists the outside solvers on the PATH, the best first.
func Installed(getenv func(name string) string) []Solver {
	var found []Solver
	for i := range drivers {
		d := &drivers[i]
		if path := lookPath(d.program, getenv("PATH")); path != "" {
			found = append(found, Solver{Name: d.name, Path: path, driver: d, env: environment(getenv)})
		}
	}
	return found
}

func lookPath(program, path string) string {
	for _, dir := range filepath.SplitList(path) {
		// A relative entry would run whatever the current folder holds.
		if found, err := exec.LookPath(filepath.Join(dir, program)); filepath.IsAbs(dir) && err == nil {
			return found
		}
	}
	return ""
}

func environment(getenv func(string) string) []string {
	env := []string{"LC_ALL=C"}
	for name := range strings.FieldsSeq(passedOn) {
		if value := getenv(name); value != "" {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// Find returns the named solver. For "" it is the best that is installed, or else
// the built-in exact solver, which suits small models.
func Find(name string, getenv func(name string) string) (Solver, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	for _, s := range append(Installed(getenv), Solver{Name: builtIn}) {
		if name == "" || name == s.Name || s.driver != nil && name == s.driver.program {
			return s, nil
		}
	}
	var names []string
	for _, d := range drivers {
		if name == d.name || name == d.program {
			return Solver{}, fmt.Errorf("the solver %s is not installed: there is no %s on the PATH; install it, or leave --solver out", d.name, d.program)
		}
		names = append(names, d.name)
	}
	return Solver{}, fmt.Errorf("there is no solver %q; choose %s or %s", name, strings.Join(names, ", "), builtIn)
}

// Advice says what may help when the solver has given milp.Unknown.
func (s Solver) Advice() string {
	if s.driver == nil {
		return "the built-in solver is for small models; install HiGHS, CBC, GLPK, SCIP or Gurobi"
	}
	return "allow more time with --timeout"
}

// Solve solves the model within the time limit. It is an error if ctx ends.
func (s Solver) Solve(ctx context.Context, model *milp.Model, limit time.Duration) (Result, error) {
	deadline := time.Now().Add(limit)
	var result Result
	var err error
	if s.driver == nil {
		result = solveExactly(ctx, model, deadline, math.MaxInt64/2)
	} else {
		result, err = s.solveOutside(ctx, model, deadline)
	}
	if ctx.Err() != nil {
		return Result{}, context.Cause(ctx)
	}
	result.Solver = cmp.Or(result.Solver, s.Name)
	return result, err
}

func solveExactly(ctx context.Context, model *milp.Model, deadline time.Time, work exact.Work) Result {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	answer := exact.Solve(ctx, model, work)
	result := Result{Status: answer.Status}
	if answer.Status == milp.Optimal {
		result.Objective, result.Point = answer.Value.Float64(), make([]float64, len(answer.Point))
		for i, value := range answer.Point {
			result.Point[i] = value.Float64()
		}
	}
	return result
}

func (s Solver) solveOutside(ctx context.Context, model *milp.Model, deadline time.Time) (Result, error) {
	first, err := s.run(ctx, model, deadline)
	switch {
	case err != nil && !errors.Is(err, errGaveUp):
		return Result{}, err
	case first.status == milp.Unknown:
		return Result{Status: milp.Unknown}, nil
	case first.status == milp.Optimal && admits(model, first.point):
		return optimum(model, first.point), nil
	}
	// Solvers say "unbounded" of a relaxation, and at times "infeasible" of what is
	// unbounded. Settle it exactly if that is quick, and else ask for any point.
	const quick exact.Work = 20_000_000
	if settled := solveExactly(ctx, model, deadline, quick); settled.Status != milp.Unknown {
		if settled.Status == milp.Optimal || settled.Status != first.status {
			settled.Solver = builtIn
		}
		return settled, nil
	}
	if err != nil {
		return Result{}, err
	}
	if first.status == milp.Optimal {
		return Result{}, fmt.Errorf("%s gave a point that breaks the model's constraints; choose another solver with --solver", s.Name)
	}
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
		return Result{}, fmt.Errorf("%s called the model infeasible, and then found a point of it; choose another solver with --solver", s.Name)
	}
	return Result{Status: milp.Unbounded}, nil
}

// slack is far above any solver's own tolerance.
const slack = 1e-4

// admits catches a solver's gross errors, and a solution file that was misread.
func admits(model *milp.Model, point []float64) bool {
	for i, c := range model.Columns {
		x := point[i]
		room := slack * max(1, math.Abs(x))
		if math.IsNaN(x) || c.Integer && math.Abs(x-math.Round(x)) > slack ||
			c.Lower.Finite && x < c.Lower.Value.Float64()-room || c.Upper.Finite && x > c.Upper.Value.Float64()+room {
			return false
		}
	}
	return !slices.ContainsFunc(model.Rows, func(row milp.Row) bool {
		excess, scale := -row.RHS.Float64(), 1.0
		for _, term := range row.Terms {
			coef := term.Coef.Float64()
			excess += coef * point[term.Column]
			scale = max(scale, math.Abs(coef), math.Abs(coef*point[term.Column]))
		}
		return row.Sense != milp.GreaterEqual && excess > slack*scale || row.Sense != milp.LessEqual && excess < -slack*scale
	})
}

// optimum takes the objective from the point, which spares each driver its sign.
func optimum(model *milp.Model, point []float64) Result {
	for i, c := range model.Columns {
		if c.Integer {
			point[i] = math.Round(point[i])
		}
	}
	objective := model.Objective.Constant.Float64()
	for _, term := range model.Objective.Terms {
		objective += term.Coef.Float64() * point[term.Column]
	}
	return Result{Status: milp.Optimal, Objective: objective, Point: point}
}
