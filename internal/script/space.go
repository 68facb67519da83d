package script

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/milp/rat"
)

// Space is the instances that keep what a pair's sample shows. It does not change,
// so it is safe for concurrent use, and it never changes an instance that it is
// given. It is for the scripts' asserts to say whether an instance counts.
type Space struct {
	a, b       *Script
	fixed      []string
	parameters []Parameter
	shapes     []*Shape
	sets       []*Set
	extents    []*Extent

	constants []rat.Rat       // in the code
	taken     map[string]bool // the names that no new member may have, by KeyText
	totals    [][2]*Shape     // tables with the same sum in the sample
	variable  [][]*Shape      // for each parameter that has any, the shapes that a step can change
}

// NewSpace infers the space of two scripts. Each of names must be a literal of a.
// fixed is only for Constants to explain.
func NewSpace(a, b *Script, names, fixed []string) (*Space, error) {
	sp := &Space{a: a, b: b, fixed: fixed}
	cells := map[string]*cell{}
	for _, name := range names {
		value, inA := a.Literal(name)
		other, inB := b.Literal(name)
		if !inA || !inB || !value.Equal(other) {
			return nil, fmt.Errorf("%s and %s do not share a literal %s; run flare on the scripts again", a.File, b.File, name)
		}
		sp.parameters, cells[name] = append(sp.parameters, Parameter{Name: name, Sample: value}), newLiteral(value, "")
	}
	u := newUsage()
	u.read(a, b, cells)
	u.readRewrite(b, a, cells)
	if sp.infer(u, cells, (*inference).shapeOf) == nil {
		return sp, nil
	}
	// Data that fit no reading stay as they are.
	return sp, sp.infer(newUsage(), cells, func(in *inference, cells flow, name string, _ *Shape) *Shape {
		s := &Shape{name: name, like: cells[0].data, cells: cells, still: true}
		in.shapes = append(in.shapes, s)
		return s
	})
}

// infer fails if the sample itself does not fit what was inferred.
func (sp *Space) infer(u *usage, cells map[string]*cell, shapeOf func(*inference, flow, string, *Shape) *Shape) error {
	in := &inference{usage: u}
	for i, p := range sp.parameters {
		sp.parameters[i].Shape = shapeOf(in, flow{cells[p.Name]}, p.Name, nil)
	}
	in.pairRagged()
	in.findCounts()
	in.findSets()
	in.findExtents()
	sp.shapes, sp.sets, sp.extents, sp.constants, sp.taken = in.shapes, in.sets, in.extents, u.numbers, u.taken
	for _, s := range in.shapes {
		s.noteSample()
	}
	sample, err := sp.survey(sp.Sample())
	if err != nil {
		return err
	}
	in.relate(sample)
	asserted := assertedNames(sp.a)
	for _, s := range in.shapes {
		s.inferFacts(sample, asserted)
	}
	in.findOrderings(sample)
	sp.totals = equalTotals(in.shapes, sample)
	sp.findSteps()
	return sp.check(sample)
}

func (s *Shape) noteSample() {
	if s.outer != nil {
		s.axes = slices.Concat(s.outer.axes, s.outer.ownAxes())
	}
	seen := map[string]bool{}
	for i := 0; i < len(s.cells) && (s.Kind == Choice || s.Kind == Member); i++ {
		if d := s.cells[i].data; !seen[d.Python()] {
			s.seen, seen[d.Python()] = append(s.seen, d), true
		}
	}
}

func (s *Shape) inferFacts(sample *survey, asserted map[string]bool) {
	slots := sample.slots[s]
	if s.Kind == Table && s.Extent == nil {
		s.nonEmpty = all(slots, func(here slot) bool { return len(here.value.Items) > 0 })
		s.apart = s.loose && sample.isPartition(s)
	}
	switch {
	case s.Kind == Number:
		s.inferNumbers(slots, asserted)
		if n := s.Numbers; n.square >= 0 {
			s.axes[n.square].atLeast(2)
		} else if n.firstZero {
			s.axes[0].atLeast(2)
			s.axes[0].extent.keeps = true
		}
	case s.Kind == Member || s.loose:
		s.distinct = s.Kind == Member && !s.repeats && s.outer != nil && sample.isDistinct(s) && (len(slots) > 2 || len(s.outer.cells) > 1)
		s.row = slices.Index(s.axes, s.Set.axis())
		if s.row >= 0 {
			s.graph = inferGraph(sample.arcsFrom(s), sample.network(s.Set))
			s.graph.ascending, s.graph.descending = s.graph.ascending && s.Set.Numbered, s.graph.descending && s.Set.Numbered
			s.Set.axis().atLeast(2)
		}
	case s.Kind == Table && s.Set != nil && s.Set.graph != nil:
		s.Set.Parts[s.Set.ends[0]].axis().atLeast(2)
	}
}

// atLeast keeps an axis from having fewer than n positions, if the sample's has as many.
func (a axis) atLeast(n int) { a.extent.Least = max(a.extent.Least, min(n-a.offset, a.extent.Sample)) }

func assertedNames(s *Script) map[string]bool {
	names := map[string]bool{}
	syntax.WalkAll(s.Tree.Body, func(node syntax.Node) bool {
		if assert, ok := node.(*syntax.Assert); ok {
			syntax.Walk(assert.Test, func(node syntax.Node) bool {
				names[lastName(node)] = true
				return true
			})
		}
		return true
	})
	return names
}

func (sp *Space) findSteps() {
	byParameter := map[string][]*Shape{}
	for _, s := range sp.shapes {
		if s.Kind == Number || !s.still && (s.Kind == Member || s.loose || s.Kind == Choice && len(s.seen) > 1) {
			byParameter[s.parameter()] = append(byParameter[s.parameter()], s)
		}
	}
	sp.variable = nil
	for _, p := range sp.parameters {
		if shapes := byParameter[p.Name]; shapes != nil {
			sp.variable = append(sp.variable, shapes)
		}
	}
}

// parameter names the parameter that the shape is of, or is of a part of.
func (s *Shape) parameter() string {
	name, _, _ := strings.Cut(s.name, "[")
	return name
}

// IsSole reports whether the sample is the only instance.
func (sp *Space) IsSole() bool {
	return sp.variable == nil && all(sp.extents, func(e *Extent) bool { return e.Pinned != "" })
}

// Parameters returns the parameters, which the caller must not change.
func (sp *Space) Parameters() []Parameter { return sp.parameters }

// Sample returns the scripts' own data.
func (sp *Space) Sample() []snippet.Named {
	in := make([]snippet.Named, len(sp.parameters))
	for i, p := range sp.parameters {
		in[i] = snippet.Named{Name: p.Name, Value: p.Sample.Clone()}
	}
	return in
}

// Check returns an error if an instance is not in the space.
func (sp *Space) Check(in []snippet.Named) error {
	v, err := sp.survey(in)
	if err != nil {
		return err
	}
	return sp.check(v)
}

// Size is the size of a set in an instance.
type Size struct {
	Name string // such as "T" or "len(price)"
	N    int
}

// Sizes returns the sizes that vary, or nil if the instance is not in the space.
func (sp *Space) Sizes(in []snippet.Named) []Size {
	v, err := sp.survey(in)
	if err != nil {
		return nil
	}
	var sizes []Size
	for _, e := range sp.extents {
		if e.Pinned == "" {
			sizes = append(sizes, Size{e.length(e.shown), v.sizes[e] + e.shown})
		}
	}
	return sizes
}

// Changed lists the parameters whose values are not the sample's.
func (sp *Space) Changed(in []snippet.Named) []string {
	var names []string
	for _, p := range sp.parameters {
		if !valueOf(in, p).Equal(p.Sample) {
			names = append(names, p.Name)
		}
	}
	return names
}

func valueOf(in []snippet.Named, p Parameter) snippet.Data {
	for _, given := range in {
		if given.Name == p.Name {
			return given.Value
		}
	}
	return p.Sample
}

// Assignments writes the changed parameters as A's script has them, a line for each.
func (sp *Space) Assignments(in []snippet.Named) []string {
	var lines []string
	for _, site := range sp.a.Bind(sp.Changed(in)) {
		if value, ok := site.Value(in); ok {
			lines = append(lines, sp.a.assignment(site, value))
		}
	}
	return lines
}

// Python joins the Assignments. It is "" for the sample.
func (sp *Space) Python(in []snippet.Named) string { return strings.Join(sp.Assignments(in), "\n") }

func clone(in []snippet.Named) []snippet.Named {
	in = slices.Clone(in)
	for i := range in {
		in[i].Value = in[i].Value.Clone()
	}
	return in
}
