// Package sample makes small instances that meet a formulation's assumptions,
// and simpler versions of an instance. It knows a formulation only by its
// shapes, its domains and its code.
package sample

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
)

// limits stop an assumption that is costly even on a small instance.
var limits = build.Limits{Steps: 500_000, Memory: 16 << 20}

// Space is the set of instances of a claim's formulation A. It is safe for
// concurrent use.
type Space struct {
	formulation *build.Formulation
	parameters  []parameter // in the order of drawing: each after those in its shape
	landmarks   []rat.Rat   // numbers written in the claim's code, such as a big-M
	names       []string    // and strings
	sizeCount   int         // how many of the first parameters are sizes
	growing     []int       // the places of the single numbers that set the length of a list or a loop
	reads       [][]int     // by assumption, the places of the parameters that it reads

	// listsFirst is the same space with single numbers drawn after the lists, so
	// that a capacity can be made to suit its items. In that space it is nil.
	listsFirst *Space
}

type parameter struct {
	dataset.Symbol
	position int // among the formulation's parameters
	role     role
	price    bool   // only the objective reads it
	within   string // the size that a label must stay below, if that is known

	// assumptions are those that can first be tested once it is drawn.
	assumptions []int
}

// New studies a claim, whose formulation A is given compiled.
func New(claim *dataset.Claim, a *build.Formulation) *Space {
	u := study(claim)
	space := &Space{formulation: a, landmarks: u.landmarks, names: u.names}
	waiting := make([]parameter, len(claim.A.Parameters))
	for i, symbol := range claim.A.Parameters {
		waiting[i] = parameter{Symbol: symbol, position: i, role: u.roles[symbol.Name], price: u.prices[symbol.Name], within: u.within[symbol.Name]}
		if waiting[i].within != "" && waiting[i].role == quantity {
			waiting[i].role = label
		}
	}
	other := *space
	space.arrange(claim, waiting, false)
	other.arrange(claim, waiting, true)
	space.listsFirst = &other
	return space
}

// arrange fixes the order of drawing. Sizes go first. Binaries go last, since they
// often follow from the rest.
func (s *Space) arrange(claim *dataset.Claim, parameters []parameter, listsFirst bool) {
	stage := func(p parameter) int {
		switch {
		case p.role == size:
			return 0
		case p.Domain == dataset.Binary:
			return 3
		case listsFirst && p.role == quantity && len(p.Shape) == 0:
			return 2
		}
		return 1
	}
	s.order(slices.SortedStableFunc(slices.Values(parameters), func(p, q parameter) int { return cmp.Compare(stage(p), stage(q)) }))
	s.sizeCount = slices.IndexFunc(s.parameters, func(p parameter) bool { return p.role != size })
	if s.sizeCount < 0 {
		s.sizeCount = len(s.parameters)
	}
	places := map[string]int{}
	for at, p := range s.parameters {
		places[p.Name] = at
		if p.role >= count && len(p.Shape) == 0 {
			s.growing = append(s.growing, at)
		}
	}
	s.reads = make([][]int, len(claim.A.Assumptions))
	for i := range s.reads {
		for _, name := range s.formulation.AssumptionNames(i) {
			s.reads[i] = append(s.reads[i], places[name])
		}
		if len(s.reads[i]) > 0 {
			last := slices.Max(s.reads[i])
			s.parameters[last].assumptions = append(s.parameters[last].assumptions, i)
		}
	}
}

// order lists the parameters as they come, but each after those in its shape.
func (s *Space) order(waiting []parameter) {
	placed := map[string]bool{}
	needs := make([][]string, len(waiting))
	for _, p := range waiting {
		needs[p.position] = s.formulation.ShapeNames(p.position)
	}
	ready := func(p parameter) bool {
		return !slices.ContainsFunc(needs[p.position], func(name string) bool { return !placed[name] })
	}
	for len(waiting) > 0 {
		next := max(0, slices.IndexFunc(waiting, ready))
		s.parameters = append(s.parameters, waiting[next])
		placed[waiting[next].Name] = true
		copy(waiting[1:], waiting[:next])
		waiting = waiting[1:]
	}
}

// Unmet is the index of an assumption that a draw could not meet.
type Unmet int

func (u Unmet) Error() string { return fmt.Sprintf("assumption %d was not met", u+1) }

// Draw makes a small instance, as Next does.
func (s *Space) Draw(ctx context.Context, random *rand.Rand, turn int, parent build.Instance) (build.Instance, error) {
	instance, _, err := s.Next(ctx, Request{Random: random, Turn: turn, Parent: parent})
	return instance, err
}

// Next implements Source.
func (s *Space) Next(ctx context.Context, request Request) (instance build.Instance, steps int64, err error) {
	for range 3 {
		d := draft{Space: s, random: request.Random, instance: make(build.Instance, 0, len(s.parameters))}
		if request.Turn >= largerFrom && percent(d.random, 40) {
			d.Space = s.listsFirst
		}
		d.profile = s.newProfile(d.random, request.Turn)
		if request.Size > 0 && len(s.growing) > 0 {
			d.enlarge(request.Size)
		}
		if request.Parent != nil {
			d.lineage = d.newLineage(request.Parent)
		}
		err = d.complete(ctx)
		steps += d.steps
		if err == nil {
			return d.declaredOrder(d.instance), steps, nil
		}
	}
	return nil, steps, err
}

// Sizes implements Source.
func (s *Space) Sizes(instance build.Instance) []Size {
	var sizes []Size
	for _, at := range s.growing {
		p := &s.parameters[at]
		if p.role == size || s.sizeCount == 0 {
			sizes = append(sizes, Size{Name: p.Name, N: intLengthOf(instance[p.position].Value), Set: p.Domain == dataset.Names})
		}
	}
	return sizes
}

// Constants implements Source.
func (s *Space) Constants() []int {
	if len(s.growing) == 0 {
		return nil
	}
	return wholeParts(s.landmarks)
}

// wholeParts returns the distinct whole parts of numbers' sizes, ascending.
func wholeParts(numbers []rat.Rat) []int {
	var parts []int
	for _, number := range numbers {
		if n, ok := number.Abs().Floor().Int64(); ok && n < math.MaxInt32 {
			parts = append(parts, int(n))
		}
	}
	slices.Sort(parts)
	return slices.Compact(parts)
}

func (s *Space) declaredOrder(drawn build.Instance) build.Instance {
	ordered := make(build.Instance, len(drawn))
	for i, p := range s.parameters {
		ordered[p.position] = drawn[i]
	}
	return ordered
}

// draft is an instance under way, with the parameters drawn so far.
type draft struct {
	*Space
	random   *rand.Rand
	profile  profile
	lineage  *lineage // nil for a fresh instance
	instance build.Instance
	steps    int64 // spent on assumptions
}

func (d *draft) complete(ctx context.Context) error {
	for i := range d.parameters {
		if err := cmp.Or(context.Cause(ctx), d.fit(ctx, &d.parameters[i])); err != nil {
			return err
		}
	}
	return nil
}

// attempts is how many values a parameter is given to meet its assumptions.
const attempts = 16

// fit adds a value of p that meets the assumptions that are due.
func (d *draft) fit(ctx context.Context, p *parameter) error {
	earlier := d.instance
	d.instance = append(d.instance, build.Param{Name: p.Name})
	slot := &d.instance[len(earlier)].Value
	var at progress
	for attempt := range attempts {
		source := d.style(p, attempt)
		if len(p.Shape) > 1 && attempt > 0 && percent(d.random, 50) {
			source = d.masked(source)
		}
		if d.lineage != nil && attempt == 0 {
			source = d.inherit(p, source)
		}
		var err error
		if p.Domain == dataset.Names {
			*slot = d.drawNames(p, source(nil), attempt)
		} else if *slot, err = d.formulation.Fill(ctx, earlier, p.position, limits, inDomain(p.Domain, source)); err != nil {
			return err
		}
		at = d.progress(ctx, p)
		if at.met == len(p.assumptions) || slot.IsList() && attempt%5 == 0 && d.repair(ctx, p, slot, at) {
			return nil
		}
		if attempt%4 == 3 && at.err == nil && d.redrawEarlier(ctx, p, at) {
			return nil
		}
	}
	if at.err != nil {
		return at.err
	}
	return Unmet(p.assumptions[at.met])
}

var one = rat.Int(1)

// source gives the number at each position of a parameter.
type source func(index []int) rat.Rat

func inDomain(domain dataset.Domain, numbers source) source {
	return func(index []int) rat.Rat { return round(domain, numbers(index)) }
}

func round(domain dataset.Domain, number rat.Rat) rat.Rat {
	switch {
	case domain == dataset.Binary && !number.IsZero():
		return one
	case domain == dataset.Integer:
		return number.Ceil()
	}
	return number
}

// appendLeaves appends the address of each number in a value.
func appendLeaves(list []*rat.Rat, value *build.Value) []*rat.Rat {
	if value.IsNumber() {
		return append(list, &value.Number)
	}
	for i := range value.Items {
		list = appendLeaves(list, &value.Items[i])
	}
	return list
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func percent(random *rand.Rand, chance int) bool { return random.IntN(100) < chance }
