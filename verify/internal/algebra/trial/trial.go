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
	sampleSteps      = 500_000 // of the evaluator, on a sampled instance
	mostCells        = 100_000 // rows times columns of a model whose points are looked for
)

// Tested is how far the test got.
type Tested struct {
	Instances int // on which both models were built
	Feasible  int // of those, on which a point was tested
	Points    int

	// Obstacle is the last reason why an instance or a point was passed over.
	Obstacle error

	// Objection is a reason why a proof about two scripts does not tell what they do.
	Objection string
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

// Samples are instances of a pair, with feasible points of both models. They are
// drawn as they are needed, and are the same on every run.
type Samples struct {
	ctx    context.Context //nolint:containedctx // they last for one run
	read   *reading.Reading
	pair   *build.Pair
	source sample.Source
	random *rand.Rand

	// A script means what Python does, so its own data come first, and what the
	// symbolic model leaves out counts against a proof: floats, and errors about names.
	scripts   bool
	objection string

	width        int // times as many instances and points as at first
	draws, built int
	seen         map[uint64]bool
	feasible     []*instance
	obstacle     error
	failure      *Failure // of building B, which no map can mend
}

// instance is both models on the same data. Each array has A's part first.
type instance struct {
	data   build.Instance
	sides  [2]*side
	values *evaluator
}

// New prepares to sample a claim, of which read is the reading.
func New(ctx context.Context, claim *dataset.Claim, read *reading.Reading) *Samples {
	s := &Samples{ctx: ctx, read: read, width: 1, scripts: claim.A.Kind == dataset.PythonScript, seen: map[uint64]bool{}, random: rand.New(rand.NewPCG(1, 1))} //nolint:gosec // nothing secret
	if s.pair, s.obstacle = build.CompilePair(claim); s.obstacle == nil {
		s.source = sample.ForPair(claim, s.pair)
	}
	return s
}

// all yields the instances on which either model has a feasible point.
func (s *Samples) all(yield func(*instance) bool) {
	for i := range enoughFeasible * s.width {
		for i == len(s.feasible) && s.mayDraw() {
			s.draw()
		}
		if i == len(s.feasible) || !yield(s.feasible[i]) {
			return
		}
	}
}

func (s *Samples) mayDraw() bool {
	return s.source != nil && s.failure == nil && s.objection == "" && s.ctx.Err() == nil && (s.draws < mostDraws*s.width || len(s.feasible) == 0 && s.draws < mostVainDraws)
}

func (s *Samples) draw() {
	var data build.Instance
	var err error
	own, limits := s.draws == 0 && s.scripts, build.Limits{}
	if own {
		data, err = s.pair.SampleA(s.ctx)
	} else {
		limits.Steps = sampleSteps
		data, _, err = s.source.Next(s.ctx, sample.Request{Random: s.random, Turn: s.draws * turnsPerDraw})
	}
	s.draws++
	if err == nil && !s.seen[data.Key()] {
		s.seen[data.Key()] = true
		err = s.add(data, limits)
	}
	if failure, ok := errors.AsType[*Failure](err); ok {
		failure.Instance, s.failure = data, failure
	} else if err != nil {
		s.obstacle = err
		if own && s.objection == "" && !errors.Is(err, errInexact) {
			s.objection = fmt.Sprintf("it could not be tested on the scripts' own data: %v", err)
		}
	}
}

// errInexact marks an instance whose model has a rounded number, such as a square root.
var errInexact = errors.New("a number is rounded")

// Test tests the maps of a proof. Any error but the context's is a *Failure.
func (s *Samples) Test(proof *checker.Proof) (Tested, error) {
	forward, backward, err := s.read.ReadMaps(proof)
	if err != nil {
		return Tested{}, &Failure{Fault: err.Error()}
	}
	var tested Tested
	for in := range s.all {
		before := tested.Points
		for to, m := range []checker.Map{backward, forward} {
			objectives, failure := s.follow(in, to, m)
			wrong := func(o [2]rat.Rat) bool { return !o[0].Mul(proof.Scale).Add(proof.Offset).Equal(o[1]) }
			if failure == nil && slices.ContainsFunc(objectives, wrong) {
				failure = &Failure{in.data, "the map onto " + in.sides[to].Name + " gives a point the wrong objective"}
			}
			if failure != nil && s.ctx.Err() == nil {
				return tested, failure
			}
			tested.Points += len(objectives)
		}
		if tested.Points > before {
			tested.Feasible++
		}
	}
	tested.Instances, tested.Obstacle, tested.Objection = s.built, s.obstacle, s.objection
	if s.failure != nil && s.ctx.Err() == nil {
		return tested, s.failure
	}
	return tested, context.Cause(s.ctx)
}

// Widen makes the later tests take more instances, and more points of each new one.
func (s *Samples) Widen() { s.width = 3 }

// Try tells a search whether a map onto A (0) or B (1) keeps the sampled points
// feasible. If so, it returns both objectives at each, as they are minimized.
func (s *Samples) Try(to int, m checker.Map) (objectives [][2]rat.Rat, feasible bool) {
	for in := range s.all {
		more, failure := s.follow(in, to, m)
		if failure != nil {
			return nil, false
		}
		objectives = append(objectives, more...)
	}
	return objectives, s.failure == nil
}

// side is one model on one instance.
type side struct {
	*checker.Side
	symbolic *model.Model
	model    *milp.Model   // as the evaluator builds it
	members  *ground.Built // the variables alone
	columns  []int         // of model, for each member; -1 if the model does not use it
	points   []milp.Point
}

func failed(format string, args ...any) error { return &Failure{Fault: fmt.Sprintf(format, args...)} }

func (s *Samples) add(data build.Instance, limits build.Limits) error {
	if err := s.pair.A.Admit(s.ctx, data, limits); err != nil {
		return err
	}
	a, err := s.pair.A.Build(s.ctx, data, limits)
	if err != nil {
		return err
	}
	if a.Any() {
		return s.doubted(a.Doubts)
	}
	mapped, b, err := s.buildB(data, limits)
	if err != nil {
		return err
	}
	grounded := ground.On(s.ctx, data)
	sides := [2]*side{{Side: &s.read.A, symbolic: s.read.Pair.A}, {Side: &s.read.B, symbolic: s.read.Pair.B}}
	if err := errors.Join(sides[0].take(a, grounded), sides[1].take(b, ground.On(s.ctx, mapped))); err != nil {
		return err
	}
	s.built++
	sides[0].points, sides[1].points = s.points(a.Model), s.points(b.Model)
	if len(sides[0].points)+len(sides[1].points) > 0 {
		s.feasible = append(s.feasible, &instance{data, sides, &evaluator{instance: grounded, meanings: s.read.Meanings}})
	}
	return nil
}

// buildB builds B on an instance of A, which the proof says that it can.
func (s *Samples) buildB(data build.Instance, limits build.Limits) (mapped build.Instance, built *build.Built, err error) {
	mapped, doubts, err := s.pair.Map(s.ctx, data, limits)
	if err == nil && !doubts.Any() {
		err = s.pair.B.Admit(s.ctx, mapped, limits)
	}
	if err == nil && !doubts.Any() {
		if built, err = s.pair.B.Build(s.ctx, mapped, limits); err == nil {
			doubts = built.Doubts
		}
	}
	switch {
	case errors.Is(err, build.ErrLimit) || errors.Is(err, build.ErrUnsupported) || errors.Is(err, build.ErrDoubt):
		return nil, nil, err
	case err != nil && s.scripts:
		s.objection = fmt.Sprintf("B fails on data on which A does not: %v", err)
		return nil, nil, err
	case err != nil:
		return nil, nil, failed("A can be built and B cannot: %v", err)
	case doubts.Any():
		return nil, nil, s.doubted(doubts)
	}
	return mapped, built, nil
}

func (s *Samples) doubted(doubts build.Doubts) error {
	if s.scripts && doubts.Decided != "" {
		s.objection = "it is about exact numbers, and Python's floats may give another model: " + doubts.Decided
	}
	if doubts.Blocking() == "" {
		return fmt.Errorf("%w: %s", errInexact, doubts.Inexact)
	}
	return errors.New(doubts.Blocking())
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
func (s *Samples) points(m *milp.Model) (points []milp.Point) {
	if len(m.Rows)*len(m.Columns) > mostCells {
		return nil
	}
	solver, objective := exact.New(m, solveWork), m.Objective
	for range 1 + randomObjectives*s.width {
		result := solver.Optimize(s.ctx, objective)
		if result.Point == nil {
			break
		}
		point, steps := slices.Clone(result.Point), rat.Int(int64(1+s.random.IntN(20)))
		for i, step := range result.Ray {
			point[i] = point[i].Add(step.Mul(steps))
		}
		if !slices.ContainsFunc(points, func(old milp.Point) bool { return slices.EqualFunc(old, point, rat.Rat.Equal) }) {
			points = append(points, point)
		}
		objective = milp.Objective{}
		for column := range m.Columns {
			if coef := int64(s.random.IntN(7) - 3); coef != 0 {
				objective.Terms = append(objective.Terms, milp.Term{Column: column, Coef: rat.Int(coef)})
			}
		}
	}
	return points
}

// follow maps the other side's points onto one side, and returns both objectives at
// each. It passes over a point at which the map cannot be worked out.
func (s *Samples) follow(in *instance, to int, m checker.Map) (objectives [][2]rat.Rat, failure *Failure) {
	source, target := in.sides[1-to], in.sides[to]
	for _, point := range source.points {
		in.values.steps = 0
		in.values.variable = func(name string, key []snippet.Data) rat.Rat { return source.value(point, name, key) }
		values, err := target.values(in.values, m)
		if err != nil {
			s.obstacle = err
			continue
		}
		image, status := target.completed(s.ctx, values)
		if status == milp.Infeasible {
			return nil, &Failure{in.data, "the map takes a feasible point of " + source.Name + " to one that " + target.Name + " does not allow"}
		}
		if image != nil {
			var both [2]rat.Rat
			both[1-to], both[to] = minimized(source.model, point), minimized(target.model, image)
			objectives = append(objectives, both)
		}
	}
	return objectives, nil
}

// values returns what a map gives the side's columns.
func (s *side) values(e *evaluator, m checker.Map) (map[int]rat.Rat, error) {
	values := map[int]rat.Rat{}
	return values, checker.Attempt(func() {
		for _, v := range s.Variables {
			for i, member := range s.members.Members {
				if member.Symbol.Name == v.Label && s.columns[i] >= 0 {
					values[s.columns[i]] = e.at(m[v.Symbol], member.Key)
				}
			}
		}
	})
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
