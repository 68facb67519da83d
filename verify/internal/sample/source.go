package sample

import (
	"context"
	"fmt"
	"math/rand/v2"

	"flare/dataset"
	"flare/dataset/build"
)

// Source makes and orders the instances of a pair, whatever kind of file it was
// read from. It is safe for concurrent use.
type Source interface {
	// Next makes an instance, and says how many steps of the evaluator that
	// took. The error, which may be Unmet, is about this draw alone.
	Next(ctx context.Context, request Request) (instance build.Instance, steps int64, err error)

	// InRange reports whether the instance is one that the code seems to be meant for.
	InRange(instance build.Instance) bool

	// Shrink offers accept, at most so many times, instances that are simpler
	// than the last that it accepted. They may break the assumptions.
	Shrink(ctx context.Context, instance build.Instance, calls int, accept func(build.Instance) bool)

	// Compare is negative if x is the simpler, and positive if y is.
	Compare(x, y build.Instance) int

	// Distance is 0 for the instances that a modeler has in mind, and grows as
	// they get easier to dismiss.
	Distance(instance build.Instance) int

	// Oddities names the parameters whose values a modeler may have forgotten to rule out.
	Oddities(instance build.Instance) []string

	// Sizes lists the sizes of an instance, always in the same order.
	Sizes(instance build.Instance) []Size

	// Constants lists the whole numbers in the code that a size could pass, ascending.
	Constants() []int
}

// Request says what kind of instance to make.
type Request struct {
	Random *rand.Rand

	// Turn counts the draws so far. Early ones give plain instances, and later
	// ones add empty sets and negative numbers.
	Turn int

	// Parent, if it is not nil, is an instance to vary.
	Parent build.Instance

	// Size, if it is not 0, is about how large the largest size should be.
	Size int
}

// Size is how large an instance is in one respect.
type Size struct {
	Name string
	N    int
	Set  bool // Name is a collection of N members, and not a number
}

func (s Size) String() string {
	if s.Set {
		return fmt.Sprintf("len(%s) = %d", s.Name, s.N)
	}
	return fmt.Sprintf("%s = %d", s.Name, s.N)
}

// ForPair returns the source of a compiled claim's instances.
func ForPair(claim *dataset.Claim, pair *build.Pair) Source {
	if space := pair.Space(); space != nil {
		return scripts{space}
	}
	return New(claim, pair.A)
}
