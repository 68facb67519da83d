package sample

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"flare/dataset/build"
	"flare/dataset/snippet"
	"flare/internal/script"
)

// scripts is the Source of a pair of scripts, whose instances descend from their own data.
type scripts struct{ space *script.Space }

// stepsPerCell is about what one change to an instance costs for each of its
// numbers, in steps of the evaluator.
const stepsPerCell = 60

// Next implements Source. The scripts test their own asserts as they run.
func (s scripts) Next(ctx context.Context, request Request) (build.Instance, int64, error) {
	if ctx.Err() != nil {
		return nil, 0, context.Cause(ctx)
	}
	random, instance := request.Random, request.Parent
	changes := 1
	switch {
	case request.Turn >= largerFrom && percent(random, levelChance(request.Size)):
		instance = s.level(random, request.Size)
		changes += request.Size
	case instance == nil:
		instance = s.fresh(random, request.Size)
		changes += max(request.Size, 4)
	case request.Size > 0 && !reaches(s.Sizes(instance), request.Size):
		instance = s.space.Stretch(random, instance, request.Size)
		changes += request.Size
		fallthrough
	default:
		for range pick(random, 1, 1, 1, 2, 2, 3) {
			instance = s.space.Vary(random, instance)
			changes++
		}
	}
	return instance, int64(stepsPerCell * changes * countLeaves(instance)), nil
}

// fresh draws an instance whose largest set has about so many members, or a small
// one for 0. The other sets mostly stay small, so that the model can be solved.
func (s scripts) fresh(random *rand.Rand, size int) build.Instance {
	const mostForAll = 8
	switch {
	case size == 0:
		return s.space.Draw(random, pick(random, 1, 2, 2, 3, 3, 4))
	case size <= mostForAll && percent(random, 30):
		return s.space.Draw(random, size)
	}
	instance := s.space.Stretch(random, s.space.Draw(random, pick(random, 1, 2, 3)), size)
	if percent(random, 70) {
		return s.space.Redraw(random, instance)
	}
	return instance
}

// levelChance is how many draws in a hundred have level numbers. They are the
// likeliest to be solved when they are large.
func levelChance(size int) int {
	if size > 12 {
		return 60
	}
	return 12
}

// level draws an instance of level numbers, with the scripts' own sizes for size 0.
func (s scripts) level(random *rand.Rand, size int) build.Instance {
	instance := s.space.Sample()
	if size > 0 && percent(random, 50) {
		instance = s.space.Draw(random, pick(random, 1, 2))
	}
	if size > 0 {
		instance = s.space.Stretch(random, instance, size)
	}
	return s.space.Level(random, instance)
}

// InRange implements Source. The space holds no instance that is out of range.
func (scripts) InRange(build.Instance) bool { return true }

// Shrink implements Source.
func (s scripts) Shrink(ctx context.Context, instance build.Instance, calls int, accept func(build.Instance) bool) {
	refused := map[uint64]bool{}
	for accepted := true; accepted; {
		accepted = false
		for simpler := range s.simpler(instance) {
			if calls == 0 || ctx.Err() != nil {
				return
			}
			key := simpler.Key()
			if refused[key] {
				continue
			}
			calls--
			if accept(simpler) {
				instance, accepted = simpler, true
				break
			}
			refused[key] = true
		}
	}
}

// simpler yields the space's simpler instances, after those that move the numbers of
// one changed parameter into the scripts' own data. That is how a finding on one
// month of 121 becomes one on the year as it stands, with 121 in January.
func (s scripts) simpler(instance build.Instance) iter.Seq[build.Instance] {
	return func(yield func(build.Instance) bool) {
		changed := s.space.Changed(instance)
		for i := 0; i < len(changed) && len(changed) > 1; i++ {
			for _, graft := range s.grafts(instance, changed[i]) {
				if s.space.Check(graft) == nil && !yield(graft) {
					return
				}
			}
		}
		for simpler := range s.space.Simpler(instance) {
			if !yield(simpler) {
				return
			}
		}
	}
}

// grafts returns the scripts' own data with a parameter's numbers taken from an
// instance in which it has fewer: once, and repeated to the end.
func (s scripts) grafts(instance build.Instance, name string) []build.Instance {
	found, _ := instance.Get(name)
	numbers := Numbers(&found)
	var grafts []build.Instance
	for _, repeated := range []bool{false, true} {
		graft := build.Instance(s.space.Sample())
		own, _ := graft.Get(name) // it shares its items with graft
		cells := Numbers(&own)
		if len(numbers) == 0 || len(numbers) >= len(cells) {
			return nil
		}
		for i := 0; i < len(cells) && (repeated || i < len(numbers)); i++ {
			*cells[i] = *numbers[i%len(numbers)]
		}
		grafts = append(grafts, graft)
	}
	return grafts
}

// Compare implements Source.
func (s scripts) Compare(x, y build.Instance) int { return s.space.Compare(x, y) }

// Distance implements Source. It counts the parameters that have changed.
func (s scripts) Distance(instance build.Instance) int { return len(s.space.Changed(instance)) }

// Oddities implements Source. Signs are those of the scripts' own data, so there are none.
func (scripts) Oddities(build.Instance) []string { return nil }

// Sizes implements Source.
func (s scripts) Sizes(instance build.Instance) []Size {
	var sizes []Size
	for _, size := range s.space.Sizes(instance) {
		sizes = append(sizes, Size{Name: size.Name, N: size.N})
	}
	return sizes
}

// Constants implements Source.
func (s scripts) Constants() []int {
	if len(s.space.Sizes(s.space.Sample())) == 0 {
		return nil
	}
	return wholeParts(s.space.Landmarks())
}

// Numbers returns the address of each number in a value, but for True and False and
// the members of a set.
func Numbers(value *build.Value) []*build.Value {
	switch kind := value.Kind(); {
	case kind == snippet.SetData || kind == snippet.BoolData:
		return nil
	case value.IsNumber():
		return []*build.Value{value}
	}
	var list []*build.Value
	for i := range value.Items {
		list = append(list, Numbers(&value.Items[i])...)
	}
	return list
}

// reaches reports whether some size is near enough to a target to stand for it.
func reaches(sizes []Size, target int) bool {
	return slices.ContainsFunc(sizes, func(s Size) bool { return 4*s.N >= 3*target })
}
