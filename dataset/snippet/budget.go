package snippet

import (
	"cmp"
	"context"
	"runtime"
	"runtime/metrics"
)

// Limits bound the work of a Machine. A zero field means its default.
type Limits struct {
	Steps  int64 // a step is a few nanoseconds of work
	Memory int64 // in bytes
}

// The default limits.
const (
	DefaultSteps  = 300_000_000
	DefaultMemory = 200 << 20
)

const (
	maxBits       = 8192    // of a numerator or a denominator
	maxDepth      = 40_000  // of nested expressions, summed over the calls in progress
	nestedDepth   = 40      // what a call, a generator or a level of data adds to that
	maxCoroutines = 1000    // generators left half way
	stepsPerTick  = 1 << 16 // between two looks at the context
	bytesPerStep  = 16
	valueBytes    = 16
	numberBytes   = 64
)

type budget struct {
	ctx    context.Context
	limits Limits
	fuel   int64 // steps until the next tick
	steps  int64 // steps left after those
	depth  int

	allocated int64 // in all, garbage included
	weighAt   int64
	baseline  int64 // the heap when it was first weighed
}

func newBudget(ctx context.Context, limits Limits) budget {
	limits = Limits{cmp.Or(limits.Steps, DefaultSteps), cmp.Or(limits.Memory, DefaultMemory)}
	return budget{ctx: ctx, limits: limits, steps: limits.Steps, weighAt: limits.Memory / 8}
}

func (b *budget) spend(steps int) {
	b.fuel -= int64(steps)
	if b.fuel < 0 {
		b.tick()
	}
}

func (b *budget) tick() {
	left := b.steps + b.fuel
	if left < 0 {
		exceed("the code takes more than the limit of %d steps; look for an endless loop, or use a smaller instance", b.limits.Steps)
	}
	b.fuel = min(left, stepsPerTick)
	b.steps = left - b.fuel
	b.checkContext()
}

func (b *budget) checkContext() {
	if err := b.ctx.Err(); err != nil {
		panic(fault{err, "stopped: " + context.Cause(b.ctx).Error()})
	}
}

func (b *budget) descend(levels int) {
	b.depth += levels
	if b.depth > maxDepth {
		exceed("calls or data nest too deeply; look for an endless recursion")
	}
}

func (b *budget) ascend(levels int) { b.depth -= levels }

// reserve is called before memory is allocated.
func (b *budget) reserve(bytes int) {
	b.allocated += int64(bytes)
	if b.allocated > b.weighAt {
		b.weigh(int64(bytes))
	}
	b.spend(bytes / bytesPerStep)
}

// reserveEach is reserve for a count that may be absurd.
func (b *budget) reserveEach(count int64, bytes int) {
	if bytes > 0 && count > b.limits.Memory/int64(bytes) {
		b.outOfMemory()
	}
	b.reserve(int(count) * bytes)
}

// weigh tells garbage from what is kept, by asking the Go runtime. That sees
// the whole process, so a machine is blamed only once it has itself allocated
// more than its limit.
func (b *budget) weigh(pending int64) {
	limit := b.limits.Memory
	b.weighAt = b.allocated + limit/8
	if b.baseline == 0 {
		b.baseline = heapBytes()
	}
	if b.allocated <= limit || heapBytes()+pending-b.baseline <= limit {
		return
	}
	runtime.GC()
	if heapBytes()+pending-b.baseline > limit*3/4 {
		b.outOfMemory()
	}
}

func (b *budget) outOfMemory() {
	exceed("the code needs more than the limit of %d MB of memory; use a smaller instance", b.limits.Memory>>20)
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

func (b *budget) makeValues(n int) []value {
	b.reserve(n*valueBytes + 32)
	return make([]value, n)
}

// roomFor makes room for more items of the given bytes each, and accounts for the
// memory first.
func roomFor[T any](b *budget, slice []T, bytes, more int) []T {
	if need := len(slice) + more; need > cap(slice) {
		size := max(need, 2*cap(slice), 4)
		b.reserve(size * bytes)
		return append(make([]T, 0, size), slice...)
	}
	return slice
}

// grow is append, within the budget.
func grow[T any](b *budget, slice []T, bytes int, items ...T) []T {
	b.spend(len(items))
	return append(roomFor(b, slice, bytes, len(items)), items...)
}

func (b *budget) push(slice []value, items ...value) []value {
	return grow(b, slice, valueBytes, items...)
}

// Steps returns how many steps the machine has taken.
func (m *Machine) Steps() int64 { return m.limits.Steps - m.steps - m.fuel }
