// Package trial tests a proof's maps on sampled instances. The evaluator builds
// both models from the code, and the exact solver finds their points, so a fault
// in the lifting, the reading or the checker does not hide itself here.
package trial

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/snippet"
	"flare/internal/model"
	"flare/internal/model/ground"
	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
	"flare/verify/internal/algebra/reading"
	"flare/verify/internal/sample"
)

// How much is tried. Drawing stops at enough feasible instances or at mostDraws,
// but goes on to mostVainDraws for as long as no point has been tested.
const (
	enoughFeasible = 8
	mostDraws      = 24
	mostVainDraws  = 120
	turnsPerDraw   = 5 // the sampler's later turns bring empty sets and negative numbers

	randomObjectives = 2
	solveWork        = 150_000
)

var limits = build.Limits{Steps: 500_000}

// Tested is how far the test got.
type Tested struct {
	Instances int // on which both models were built
	Feasible  int // of those, on which a point was tested
	Points    int

	// Obstacle is the last reason why an instance or a point was passed over.
	Obstacle error
}

// Failure means that the maps fail on an instance, so the proof is wrong.
type Failure struct {
	Instance build.Instance
	Fault    string
}

func (f *Failure) Error() string {
	instance, _ := f.Instance.MarshalJSON() // the sampler makes only what JSON can hold
	return fmt.Sprintf("on the instance %s, %s", instance, f.Fault)
}

// Run tests the maps of a proof. The error is a *Failure, or says why no test could run.
func Run(ctx context.Context, claim *dataset.Claim, read *reading.Reading, proof *checker.Proof) (Tested, error) {
	t := &trial{read: read, proof: proof, random: rand.New(rand.NewPCG(1, 1))} //nolint:gosec // every run tests the same instances
	var err error
	if t.maps[1], t.maps[0], err = read.ReadMaps(proof); err != nil {
		return Tested{}, err
	}
	if t.pair, err = build.CompilePair(claim); err != nil {
		return Tested{}, err
	}
	source, seen := sample.ForPair(claim, t.pair), map[uint64]bool{}
	for draw := 0; t.Feasible < enoughFeasible && (draw < mostDraws || t.Points == 0 && draw < mostVainDraws); draw++ {
		instance, _, err := source.Next(ctx, sample.Request{Random: t.random, Turn: draw * turnsPerDraw})
		if err == nil && !seen[instance.Key()] {
			seen[instance.Key()] = true
			err = t.test(ctx, instance)
		}
		if failure, ok := errors.AsType[*Failure](err); ok && ctx.Err() == nil {
			failure.Instance = instance
			return t.Tested, failure
		}
		if ctx.Err() != nil {
			return t.Tested, context.Cause(ctx)
		}
		if err != nil {
			t.Obstacle = err
		}
	}
	return t.Tested, nil
}

// trial is the state of one test. Each array has A's part first.
type trial struct {
	Tested
	read   *reading.Reading
	proof  *checker.Proof
	maps   [2]checker.Map // onto each side
	pair   *build.Pair
	random *rand.Rand
}

// side is one model on one instance.
type side struct {
	*checker.Side
	symbolic *model.Model
	model    *milp.Model   // as the evaluator builds it
	members  *ground.Built // the variables alone
	columns  []int         // of model, for each member; -1 if the model does not use it
}

func failed(format string, args ...any) error { return &Failure{Fault: fmt.Sprintf(format, args...)} }

func (t *trial) test(ctx context.Context, instance build.Instance) error {
	if err := t.pair.A.Admit(ctx, instance, limits); err != nil {
		return err
	}
	a, err := t.pair.A.Build(ctx, instance, limits)
	if err != nil {
		return err
	}
	if a.Any() {
		return errors.New(a.First())
	}
	mapped, b, err := t.buildB(ctx, instance)
	if err != nil {
		return err
	}
	data := ground.On(ctx, instance)
	sides := [2]*side{{Side: &t.read.A, symbolic: t.read.Pair.A}, {Side: &t.read.B, symbolic: t.read.Pair.B}}
	if err := errors.Join(sides[0].take(a, data), sides[1].take(b, ground.On(ctx, mapped))); err != nil {
		return err
	}
	t.Instances++
	before := t.Points
	e := &evaluator{instance: data, meanings: t.read.Meanings}
	for from := range sides {
		for _, point := range t.points(ctx, sides[from].model) {
			if err := t.follow(ctx, e, sides, from, point); err != nil {
				return err
			}
		}
	}
	if t.Points > before {
		t.Feasible++
	}
	return nil
}

// buildB builds B on an instance of A, which the proof says that it can.
func (t *trial) buildB(ctx context.Context, instance build.Instance) (mapped build.Instance, built *build.Built, err error) {
	mapped, doubts, err := t.pair.Map(ctx, instance, limits)
	if err == nil && !doubts.Any() {
		err = t.pair.B.Admit(ctx, mapped, limits)
	}
	if err == nil && !doubts.Any() {
		if built, err = t.pair.B.Build(ctx, mapped, limits); err == nil {
			doubts = built.Doubts
		}
	}
	switch {
	case errors.Is(err, build.ErrLimit) || errors.Is(err, build.ErrUnsupported) || errors.Is(err, build.ErrDoubt):
		return nil, nil, err
	case err != nil:
		return nil, nil, failed("A can be built and B cannot: %v", err)
	case doubts.Any():
		return nil, nil, errors.New(doubts.First())
	}
	return mapped, built, nil
}

// take finds the evaluator's column for each variable.
func (s *side) take(built *build.Built, data *ground.Instance) (err error) {
	s.model = built.Model
	if s.symbolic.Transparent() {
		if s.members, err = data.Build(s.symbolic); err != nil {
			return err
		}
		if s.columns, err = s.members.Columns(built); err != nil {
			return failed("in %s, %v", s.Name, err)
		}
		return nil
	}
	if s.members, err = data.Build(&model.Model{Symbols: s.symbolic.Symbols, Objective: model.Objective{Value: model.Int(0)}}); err != nil {
		return err
	}
	s.columns = s.members.ColumnsByName(built)
	for column, c := range s.model.Columns {
		if !c.Auxiliary && !slices.Contains(s.columns, column) && slices.Contains(s.columns, -1) {
			return fmt.Errorf("flare cannot tell which of %s's variables %s is", s.Name, c.Name)
		}
	}
	return nil
}

// points returns feasible points that lie far apart: the best under the model's
// own objective and under random ones, and one along each ray that turns up.
func (t *trial) points(ctx context.Context, m *milp.Model) (points []milp.Point) {
	solver, objective := exact.New(m, solveWork), m.Objective
	for range 1 + randomObjectives {
		result := solver.Optimize(ctx, objective)
		if result.Point == nil {
			break
		}
		point, steps := slices.Clone(result.Point), rat.Int(int64(1+t.random.IntN(20)))
		for i, step := range result.Ray {
			point[i] = point[i].Add(step.Mul(steps))
		}
		if !slices.ContainsFunc(points, func(old milp.Point) bool { return slices.EqualFunc(old, point, rat.Rat.Equal) }) {
			points = append(points, point)
		}
		objective = milp.Objective{}
		for column := range m.Columns {
			if coef := int64(t.random.IntN(7) - 3); coef != 0 {
				objective.Terms = append(objective.Terms, milp.Term{Column: column, Coef: rat.Int(coef)})
			}
		}
	}
	return points
}

// follow maps a feasible point of one side to the other, and tests what it becomes.
func (t *trial) follow(ctx context.Context, e *evaluator, sides [2]*side, from int, point milp.Point) error {
	source, target := sides[from], sides[1-from]
	e.variable = func(name string, key []snippet.Data) rat.Rat { return source.value(point, name, key) }
	values := map[int]rat.Rat{}
	err := checker.Attempt(func() {
		for _, v := range target.Variables {
			for i, member := range target.members.Members {
				if member.Symbol.Name == v.Label && target.columns[i] >= 0 {
					values[target.columns[i]] = e.at(t.maps[1-from][v.Symbol], member.Key)
				}
			}
		}
	})
	if err != nil {
		return err
	}
	image, status := target.completed(ctx, values)
	switch {
	case status == milp.Unknown:
		return errors.New("the solver gave up")
	case image == nil:
		return failed("the map takes a feasible point of %s to one that %s does not allow", source.Name, target.Name)
	}
	var objectives [2]rat.Rat
	objectives[from], objectives[1-from] = minimized(source.model, point), minimized(target.model, image)
	if !objectives[0].Mul(t.proof.Scale).Add(t.proof.Offset).Equal(objectives[1]) {
		return failed("the map takes a feasible point of %s to one of %s with the wrong objective", source.Name, target.Name)
	}
	t.Points++
	return nil
}

func minimized(m *milp.Model, point milp.Point) rat.Rat {
	if m.Objective.Maximize {
		return m.Objective.Value(point).Neg()
	}
	return m.Objective.Value(point)
}

// value returns a variable's value at a point, which is 0 if there is no such variable.
func (s *side) value(point milp.Point, name string, key []snippet.Data) rat.Rat {
	member, ok := s.members.Column(s.symbolic.Symbol(name), key)
	if !ok {
		return rat.Int(0)
	}
	if column := s.columns[member]; column >= 0 {
		return point[column]
	}
	// The model does not use it, so any value within its bounds will do.
	column := s.members.Model.Columns[member]
	for _, bound := range []milp.Bound{column.Lower, column.Upper} {
		for _, value := range []rat.Rat{rat.Int(0), bound.Value, bound.Value.Ceil(), bound.Value.Floor()} {
			if column.Admits(value) {
				return value
			}
		}
	}
	return rat.Int(0)
}

// completed returns a feasible point that has these values, or nil. Only the
// columns that an opaque row has added have none, and those are solved for.
func (s *side) completed(ctx context.Context, values map[int]rat.Rat) (milp.Point, milp.Status) {
	point, fixed := make(milp.Point, len(s.model.Columns)), *s.model
	fixed.Rows, fixed.Objective = slices.Clip(fixed.Rows), milp.Objective{}
	for column := range point {
		if value, ok := values[column]; ok {
			point[column] = value
			fixed.Rows = append(fixed.Rows, milp.Row{Terms: []milp.Term{{Column: column, Coef: rat.Int(1)}}, Sense: milp.Equal, RHS: value})
		}
	}
	switch {
	case s.model.Feasible(point):
		return point, milp.Optimal
	case len(values) == len(point):
		return nil, milp.Infeasible
	}
	result := exact.Solve(ctx, &fixed, solveWork)
	return result.Point, result.Status
}
