package sample

import (
	"cmp"
	"context"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
)

// complexity orders instances by how hard they are to read.
type complexity struct {
	oddities int // negative numbers and empty sets
	numbers  int
	weight   rat.Rat
}

// Compare implements Source.
func (s *Space) Compare(x, y build.Instance) int { return s.measure(x).compare(s.measure(y)) }

// Distance implements Source. It is 1 with a negative number or an empty set.
func (s *Space) Distance(instance build.Instance) int { return min(1, s.measure(instance).oddities) }

func (c complexity) compare(other complexity) int {
	return cmp.Or(cmp.Compare(c.oddities, other.oddities), cmp.Compare(c.numbers, other.numbers), c.weight.Cmp(other.weight))
}

// measure gives an instance's complexity. 1 is the simplest number. A quantity of 0
// counts as more than any digit, since a reader may dismiss it as an edge case.
func (s *Space) measure(instance build.Instance) complexity {
	var c complexity
	var leaves []*rat.Rat
	for _, p := range s.parameters {
		leaves = appendLeaves(leaves[:0], &instance[p.position].Value)
		c.numbers += len(leaves)
		if p.Domain == dataset.Names {
			c.numbers += len(instance[p.position].Value.Items)
		}
		if p.isEmpty(instance) {
			c.oddities++
		}
		for _, number := range leaves {
			weight := number.Num().Abs()
			switch {
			case p.isOdd(*number):
				c.oddities++
			case number.IsZero() && p.role == quantity:
				weight = rat.Int(10)
			case !number.IsInt():
				weight = weight.Add(number.Den()).Add(rat.Int(10))
			}
			c.weight = c.weight.Add(weight)
		}
	}
	return c
}

func (p *parameter) isOdd(number rat.Rat) bool {
	return number.Sign() < 0 || number.IsZero() && p.role == size
}

func (p *parameter) isEmpty(instance build.Instance) bool {
	return p.Domain == dataset.Names && len(instance[p.position].Value.Items) == 0
}

// Oddities names the parameters that are negative, or are a size of 0: values
// that a modeler may have forgotten to rule out.
func (s *Space) Oddities(instance build.Instance) []string {
	var names []string
	for _, p := range s.parameters {
		if p.isEmpty(instance) || slices.ContainsFunc(appendLeaves(nil, &instance[p.position].Value), func(number *rat.Rat) bool { return p.isOdd(*number) }) {
			names = append(names, p.Name)
		}
	}
	return names
}

// Shrink implements Source.
func (s *Space) Shrink(ctx context.Context, instance build.Instance, calls int, accept func(build.Instance) bool) {
	r := shrinker{Space: s, best: instance, complexity: s.measure(instance), calls: calls, accept: accept, refused: map[uint64]bool{}, done: ctx.Done()}
	for before := -1; before != r.accepted && !r.over(); {
		before = r.accepted
		r.shrinkSizes(ctx)
		r.shrinkTogether()
		r.shrinkEach()
	}
}

type shrinker struct {
	*Space
	best       build.Instance
	complexity complexity
	accept     func(build.Instance) bool
	refused    map[uint64]bool
	calls      int // left
	accepted   int
	done       <-chan struct{}
}

// over reports whether the shrink must end.
func (r *shrinker) over() bool {
	select {
	case <-r.done:
		return true
	default:
		return r.calls <= 0
	}
}

func (r *shrinker) try(candidate build.Instance) bool {
	if candidate == nil || r.over() {
		return false
	}
	complexity, key := r.measure(candidate), candidate.Key()
	if complexity.compare(r.complexity) >= 0 || r.refused[key] {
		return false
	}
	r.calls--
	if !r.accept(candidate) {
		r.refused[key] = true
		return false
	}
	r.best, r.complexity = candidate, complexity
	r.accepted++
	return true
}

// shrinkSizes removes runs of positions from each size: halves first, then
// shorter runs down to single positions.
func (r *shrinker) shrinkSizes(ctx context.Context) {
	for _, p := range r.parameters[:r.sizeCount] {
		if r.over() {
			return
		}
		if len(p.Shape) > 0 {
			r.shrinkRagged(ctx, p)
			continue
		}
		length := func() int { return intLengthOf(r.best[p.position].Value) }
		if length() == 0 {
			r.try(r.resized(ctx, r.withLength(p, 1, nil), nil))
		}
		for run := length() / 2; run > 0; run /= 2 {
			for end := length(); end >= run && length() > run && !r.over(); end -= run {
				r.remove(ctx, p, end-run, end, length())
			}
		}
	}
}

// remove tries the instance without the positions from start up to end of a
// size: as it is, with their amounts added to the first that is kept, and with
// the labels past them moved down.
func (r *shrinker) remove(ctx context.Context, p parameter, start, end, length int) {
	var kept []int
	for i := range length {
		if i < start || i >= end {
			kept = append(kept, i)
		}
	}
	smaller := r.resized(ctx, r.withLength(p, len(kept), kept), map[string][]int{p.Name: kept})
	if smaller == nil || r.try(smaller) || r.try(r.withTotals(smaller, p.Name)) {
		return
	}
	first, gap := rat.Int(int64(max(start, 1))), rat.Int(int64(end-start))
	r.try(r.rewrite(smaller, func(q parameter) bool { return q.role == label || q.role == count }, func(_ int, number rat.Rat) rat.Rat {
		if number.Less(first) || number.Less(gap) {
			return number
		}
		return number.Sub(gap)
	}))
}

// withLength sets a size, and leaves the lists over it to be resized.
func (r *shrinker) withLength(p parameter, n int, kept []int) build.Instance {
	instance := slices.Clone(r.best)
	value := build.Number(rat.Int(int64(n)))
	if p.Domain == dataset.Names {
		value = nameSet(&p, n, keptOf(instance[p.position].Value.Items, kept))
	}
	instance[p.position].Value = value
	return instance
}

// withTotals gives each plain list over a size the sum that it had before the
// size shrank, as when two customers become one.
func (r *shrinker) withTotals(smaller build.Instance, sizeName string) build.Instance {
	smaller = smaller.Clone()
	for _, p := range r.parameters {
		if list := smaller[p.position].Value; p.role == quantity && p.Domain != dataset.Binary && slices.Equal(p.Shape, []string{sizeName}) {
			list.Items[0].Number = list.Items[0].Number.Add(total(r.best[p.position].Value)).Sub(total(list))
		}
	}
	return smaller
}

func (r *shrinker) shrinkRagged(ctx context.Context, p parameter) {
	for at := range appendLeaves(nil, &r.best[p.position].Value) {
		for _, length := range []rat.Rat{one, rat.Int(2)} {
			r.try(r.resized(ctx, r.withNumber(p, at, length), nil))
		}
	}
}

// resized fits every list to the instance's sizes, or returns nil.
func (r *shrinker) resized(ctx context.Context, instance build.Instance, kept map[string][]int) build.Instance {
	l := lineage{kept: kept}
	for _, p := range r.parameters {
		if p.Domain == dataset.Names {
			continue
		}
		old := instance[p.position].Value
		value, err := r.formulation.Fill(ctx, instance, p.position, build.Limits{}, func(index []int) rat.Rat {
			if number, ok := l.numberAt(&p, old, index); ok {
				return number
			}
			return one
		})
		if err != nil {
			return nil
		}
		instance[p.position].Value = value
	}
	return instance
}

// shrinkTogether changes many numbers at once, which keeps the ties and the
// proportions that a change to one would break.
func (r *shrinker) shrinkTogether() {
	all := func(change func(rat.Rat) rat.Rat) bool {
		return r.try(r.rewrite(r.best, func(p parameter) bool { return p.role == quantity }, func(_ int, number rat.Rat) rat.Rat { return change(number) }))
	}
	all(rat.Rat.Abs)
	all(rat.Rat.Ceil)
	r.clearFractions()
	for _, p := range r.parameters[r.sizeCount:] {
		if r.over() {
			return
		}
		r.try(r.with(p, func(int, rat.Rat) rat.Rat { return one }))
	}
	for _, divisor := range []rat.Rat{rat.Int(10), rat.Int(2)} {
		for shrank := true; shrank; {
			shrank = all(func(number rat.Rat) rat.Rat { return number.Div(divisor).Ceil() })
		}
	}
	var top rat.Rat
	for i := range r.best {
		for _, number := range appendLeaves(nil, &r.best[i].Value) {
			if top.Less(*number) {
				top = *number
			}
		}
	}
	r.bisect(top, func(ceiling rat.Rat) bool {
		return all(func(number rat.Rat) rat.Rat { return slices.MinFunc([]rat.Rat{number, ceiling}, rat.Rat.Cmp) })
	})
}

// clearFractions scales up the quantities that have fractions, together with each
// other one in turn, or with all: a load is measured in the units of its capacity.
func (r *shrinker) clearFractions() {
	for _, p := range r.parameters {
		factor := one
		for _, number := range appendLeaves(nil, &r.best[p.position].Value) {
			factor = factor.Mul(number.Mul(factor).Den())
		}
		scaled := func(chosen func(parameter) bool) bool {
			together := func(q parameter) bool { return q.role == quantity && (q.position == p.position || chosen(q)) }
			return r.try(r.rewrite(r.best, together, func(_ int, number rat.Rat) rat.Rat { return number.Mul(factor) }))
		}
		if factor.Equal(one) || r.over() || scaled(func(parameter) bool { return true }) {
			continue
		}
		for _, other := range r.parameters {
			if r.over() || scaled(func(q parameter) bool { return q.position == other.position }) {
				break
			}
		}
	}
}

// shrinkEach changes one number at a time.
func (r *shrinker) shrinkEach() {
	for _, p := range r.parameters[r.sizeCount:] {
		for at, number := range appendLeaves(nil, &r.best[p.position].Value) {
			if r.over() {
				return
			}
			set := func(to rat.Rat) bool { return r.try(r.withNumber(p, at, to)) }
			plain := []rat.Rat{one, rat.Int(2), rat.Int(3), {}, number.Abs(), number.Floor(), number.Ceil(), rat.New(1, 2), rat.Int(-1)}
			if !number.IsInt() {
				plain = append(plain, rat.New(1, 4), rat.New(1, 10))
			}
			if !slices.ContainsFunc(plain, set) {
				r.bisect(*number, set)
			}
		}
	}
}

// bisect looks for the least whole number from 1 to high that set accepts. Most
// often high is already the least, which two tries are enough to suggest.
func (r *shrinker) bisect(high rat.Rat, set func(rat.Rat) bool) {
	low, two := rat.Rat{}, rat.Int(2)
	high = high.Ceil()
	switch half := high.Div(two).Floor(); {
	case !one.Less(high):
		return
	case set(half):
		high = half
	case set(high.Sub(one)):
		low, high = half, high.Sub(one)
	default:
		return
	}
	for one.Less(high.Sub(low)) && !r.over() {
		if middle := low.Add(high).Div(two).Floor(); set(middle) {
			high = middle
		} else {
			low = middle
		}
	}
}

func (r *shrinker) withNumber(p parameter, at int, to rat.Rat) build.Instance {
	return r.with(p, func(i int, number rat.Rat) rat.Rat {
		if i == at {
			return to
		}
		return number
	})
}

func (r *shrinker) with(p parameter, change func(at int, number rat.Rat) rat.Rat) build.Instance {
	return r.rewrite(r.best, func(q parameter) bool { return q.position == p.position }, change)
}

// rewrite returns a copy of an instance with the chosen parameters changed.
func (r *shrinker) rewrite(instance build.Instance, chosen func(parameter) bool, change func(at int, number rat.Rat) rat.Rat) build.Instance {
	instance = slices.Clone(instance)
	for _, p := range r.parameters {
		if !chosen(p) {
			continue
		}
		value := &instance[p.position].Value
		*value = value.Clone()
		for at, number := range appendLeaves(nil, value) {
			if changed := change(at, *number); p.Domain != dataset.Binary || changed.IsZero() || changed.Equal(one) {
				*number = round(p.Domain, changed)
			}
		}
	}
	return instance
}
