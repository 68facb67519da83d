// Package reading states a pair of models as a checker.Problem: the facts that
// a proof may use, and those that it must derive. A proof is only as good as this
// reading, so whatever it cannot state exactly is a gap, which rules a proof out.
package reading

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/internal/model"
	"flare/milp"
	"flare/verify/internal/algebra/checker"
)

// Reading is a pair of models as the checker sees it.
type Reading struct {
	*checker.Problem
	Pair *model.Pair

	// Meanings tells what the symbols of the data are. The checker does not look at it.
	Meanings map[*checker.Symbol]Meaning
}

// The bounds on a reading. Loops over written-out lists multiply the facts, and
// definitions that build on each other may double a formula at each step.
const (
	maxFacts = 2_000
	maxSteps = 400_000 // each is about one expression or one term
)

// errTooLarge means that a reading went past its bounds.
var errTooLarge = errors.New("it is too large, once its definitions and its loops over fixed lists are written out")

// Read translates a pair of models. It fails if they are too large, or the context ends.
func Read(ctx context.Context, pair *model.Pair) (*Reading, error) {
	t := &translator{
		ctx: ctx, pair: pair, flags: flagsOf(pair.A), symbols: map[string]*checker.Symbol{}, made: map[use]*checker.Symbol{}, meanings: map[*checker.Symbol]Meaning{},
		alike: map[*model.Symbol]*model.Symbol{}, compared: map[[2]*model.Symbol]bool{},
	}
	b := builder{translator: t, Problem: &checker.Problem{Symbols: t.symbols}, titles: map[string]int{}, stated: map[string]*checker.Fact{}}
	b.matchUnknowns()
	b.A, b.B = b.side("A", pair.A), b.side("B", pair.B)
	b.matchOpaqueRows(&b.A, pair.A, pair.B)
	b.matchOpaqueRows(&b.B, pair.B, pair.A)
	b.assumptionsOfA()
	b.conditions()
	b.Known = append(b.Known, t.facts...)
	return &Reading{Problem: b.Problem, Pair: pair, Meanings: t.meanings}, t.stopped
}

// flagsOf finds the integer parameters of which every member is assumed to lie between 0 and 1.
func flagsOf(m *model.Model) map[*model.Symbol]bool {
	flags := map[*model.Symbol]bool{}
	for _, s := range m.Of(model.Parameter) {
		cell := &model.Ref{Symbol: s, Subscripts: model.Exprs(s.Indices)}
		assumed := func(test model.Expr) bool {
			return slices.ContainsFunc(m.Assumptions, func(a model.Assumption) bool {
				alike := model.Matcher{Symbols: func(x, y *model.Symbol) bool { return x == y }}
				return a.Code == nil && len(a.Conditions) == 0 && alike.Scopes(s.Over, a.Over) && alike.Exprs(test, a.Test)
			})
		}
		flags[s] = s.Type == model.Integer && assumed(model.Call(model.Ge, cell, model.Int(0))) && assumed(model.Call(model.Le, cell, model.Int(1)))
	}
	return flags
}

type builder struct {
	*translator
	*checker.Problem
	titles map[string]int           // how many facts have each title
	stated map[string]*checker.Fact // the conditions, by their keys
}

func (b builder) gap(format string, args ...any) {
	b.Gaps = append(b.Gaps, fmt.Sprintf(format, args...))
}

// must makes a translation, without which there is no proof.
func (b builder) must(title string, translate func()) {
	if err := checker.Attempt(translate); err != nil {
		b.gap("%s: %v", title, err)
	}
}

func (b builder) named(title string, facts ...*checker.Fact) []*checker.Fact {
	for _, f := range facts {
		b.titles[title]++
		b.factCount++
		f.Name, f.Title = title, title
		if n := b.titles[title]; n > 1 {
			f.Name = fmt.Sprintf("%s, part %d", title, n)
		}
	}
	return facts
}

func (b builder) passes(scope model.Scope) []pass {
	return b.enter(pass{weight: checker.Int(1)}, scope)
}

func (b builder) statement(f model.Fact) (facts []*checker.Fact) {
	for _, p := range b.passes(f.Over) {
		facts = append(facts, b.state(p, f.Test)...)
	}
	return slices.DeleteFunc(facts, func(f *checker.Fact) bool { return checker.Evident(f.Claim, f.If) })
}

func (b builder) side(name string, m *model.Model) checker.Side {
	side := checker.Side{Name: name, Maximize: m.Objective.Maximize, Copied: checker.Map{}}
	for _, s := range m.Of(model.Variable) {
		title := fmt.Sprintf("%s's bounds on %s", name, s.Name)
		b.must(title, func() {
			v, bounds := b.declare(s)
			side.Variables = append(side.Variables, v)
			side.Rows = append(side.Rows, b.named(title, bounds...)...)
		})
	}
	for _, row := range m.Rows {
		title := rowTitle(name, row)
		if row.Kind != model.Opaque {
			b.must(title, func() { side.Rows = append(side.Rows, b.named(title, b.row(row)...)...) })
		}
	}
	b.must(name+"'s objective", func() {
		if m.Objective.Value == nil {
			checker.Refuse("its code is not understood")
		}
		side.Objective = b.number(m.Objective.Value, nil)
		if side.Maximize {
			side.Objective = side.Objective.Neg()
		}
	})
	return side
}

func rowTitle(side string, row model.Row) string {
	switch {
	case row.In != nil && row.In.Row == "":
		return fmt.Sprintf("%s's constraint on line %d", side, row.Line())
	case row.Source < 0 && row.In != nil:
		return side + "'s " + strings.TrimPrefix(row.In.Row, "the ")
	case row.Source < 0:
		return side + "'s unnumbered constraint"
	}
	return fmt.Sprintf("%s's constraint %d", side, row.Source+1)
}

// members returns the pass that names a family's indices, and its keys' indicator.
func (b builder) members(s *model.Symbol) (pass, checker.Poly) {
	p, _ := pass{weight: checker.Int(1)}.withIndices(s.Indices)
	tests := model.Member(s.Indices, s.Over, model.Exprs(s.Indices))
	return p, b.truth(model.Call(model.And, tests...), p.env, true)
}

func (b builder) declare(s *model.Symbol) (v *checker.Variable, bounds []*checker.Fact) {
	all, domain := b.members(s)
	v = &checker.Variable{Symbol: b.variable(s), Domain: domain, Letters: all.letters}
	value := v.At(checker.Indices(all.over)...)
	for _, p := range all.where(domain) {
		if s.Type == model.Binary {
			bounds = append(bounds, p.fact("", value.AtLeastZero()), p.fact("", checker.Int(1).Minus(value).AtLeastZero()))
		}
		if s.Lower != nil {
			bounds = append(bounds, p.fact("", value.Minus(b.number(s.Lower, p.env)).AtLeastZero()))
		}
		if s.Upper != nil {
			bounds = append(bounds, p.fact("", b.number(s.Upper, p.env).Minus(value).AtLeastZero()))
		}
	}
	// A binary variable may have its bounds stated too.
	seen := map[string]bool{}
	return v, slices.DeleteFunc(bounds, func(f *checker.Fact) bool {
		repeated := seen[f.Key()]
		seen[f.Key()] = true
		return repeated
	})
}

func (b builder) row(row model.Row) (facts []*checker.Fact) {
	if row.Kind == model.Unread {
		checker.Refuse("its code is not understood (%s), and might change the rest of the model", row.Code.Why)
	}
	if row.Kind != model.Linear && row.Kind != model.Indicator && row.Kind != model.Integral {
		checker.Refuse("algebra does not know this kind of row")
	}
	for _, p := range b.passes(row.Over) {
		if row.Kind == model.Integral {
			facts = append(facts, b.state(p, model.Call(model.Whole, row.Left))...)
			continue
		}
		c := b.number(row.Left, p.env).Minus(b.number(row.Right, p.env)).AtLeastZero()
		switch row.Sense {
		case milp.LessEqual:
			c.Poly = c.Poly.Neg()
		case milp.Equal:
			c.Rel = checker.Equal
		}
		if row.Kind == model.Indicator {
			on := b.number(row.Switch, p.env)
			if row.On {
				on = on.Minus(checker.Int(1))
			}
			p.guards = append(slices.Clip(p.guards), on.IsZero())
		}
		facts = append(facts, p.fact("", c))
	}
	return facts
}

// require adds facts to the conditions, and returns the names of those that state them.
func (b builder) require(title string, optional bool, facts []*checker.Fact) (names []string) {
	for _, f := range facts {
		key := f.Key()
		if b.stated[key] == nil {
			f.Optional = true
			b.stated[key] = f
			b.Conditions = append(b.Conditions, b.named(title, f)...)
		}
		b.stated[key].Optional = b.stated[key].Optional && optional
		names = append(names, b.stated[key].Name)
	}
	return names
}

func (b builder) know(title string, needs []string, facts []*checker.Fact) {
	for _, f := range b.named(title, facts...) {
		f.Needs = needs
		b.Known = append(b.Known, f)
	}
}

func assumptionTitle(side string, a model.Assumption) string {
	if a.Source < 0 {
		return fmt.Sprintf("the form of %s's data", side)
	}
	return fmt.Sprintf("%s's assumption %d", side, a.Source+1)
}

// assumptionsOfA leaves out what it cannot read, which only makes less known. An
// assumption that is met has raised no error, but it says what it seems to say
// only if its other conditions hold.
func (b builder) assumptionsOfA() {
	for _, a := range b.pair.A.Assumptions {
		title := assumptionTitle("A", a)
		_ = checker.Attempt(func() {
			if a.Code != nil {
				return
			}
			var needs []string
			facts := b.statement(a.Fact)
			for _, c := range a.Conditions {
				if c.Raises {
					facts = append(facts, b.statement(c.Fact)...)
				} else {
					needs = append(needs, b.require("a condition of "+title, true, b.statement(c.Fact))...)
				}
			}
			b.know(title, needs, facts)
		})
	}
}

// conditions asks for all on which the reading of the code rests. It excuses one
// only if both models have it, and A raises an error where it fails: such data
// are no instance.
func (b builder) conditions() {
	ofB := make([][]*checker.Fact, len(b.pair.B.Conditions))
	inB := map[string]bool{}
	for i, c := range b.pair.B.Conditions {
		b.must(conditionTitle("B", c), func() { ofB[i] = b.statement(c.Fact) })
		for _, f := range ofB[i] {
			inB[f.Key()] = true
		}
	}
	var needs []string
	for _, c := range b.pair.A.Conditions {
		b.must(conditionTitle("A", c), func() {
			var shared, others []*checker.Fact
			for _, f := range b.statement(c.Fact) {
				if c.Raises && inB[f.Key()] {
					shared = append(shared, f)
				} else {
					others = append(others, f)
				}
			}
			// The error is sure only if no earlier condition fails first.
			b.know("that A can be built", slices.Clone(needs), shared)
			needs = append(needs, b.require(conditionTitle("A", c), false, others)...)
		})
	}
	b.requireAll("the map", b.pair.Map.Conditions)
	for _, s := range b.pair.B.Of(model.Parameter) {
		title := "the shape and type of B's " + s.Name
		b.must(title, func() { b.require(title, false, b.fits(s, b.pair.Map.Values[s])) })
	}
	for _, a := range b.pair.B.Assumptions {
		b.assumptionOfB(a)
	}
	for i, c := range b.pair.B.Conditions {
		b.require(conditionTitle("B", c), false, ofB[i])
	}
}

func conditionTitle(side string, c model.Condition) string {
	if c.In != nil && c.In.Row != "" {
		return fmt.Sprintf("a condition of %s's %s", side, strings.TrimPrefix(c.In.Row, "the "))
	}
	return fmt.Sprintf("a condition of %s's line %d", side, c.Line())
}

func (b builder) requireAll(side string, conditions []model.Condition) {
	for _, c := range conditions {
		title := conditionTitle(side, c)
		b.must(title, func() { b.require(title, false, b.statement(c.Fact)) })
	}
}

func (b builder) assumptionOfB(a model.Assumption) {
	title := assumptionTitle("B", a)
	if a.Code == nil {
		b.requireAll("B", a.Conditions)
		b.must(title, func() { b.require(title, false, b.statement(a.Fact)) })
		return
	}
	same := func(other model.Assumption) bool {
		return other.Code != nil && model.SameCode(other.Code, a.Code, b.same)
	}
	if !slices.ContainsFunc(b.pair.A.Assumptions, same) {
		b.gap("%s: its code is not understood (%s), and A does not make the same one", title, a.Code.Why)
	}
}

// fits returns what it takes for a value to have the shape and the type of a parameter.
func (b builder) fits(parameter, value *model.Symbol) (facts []*checker.Fact) {
	if value == nil || value.Kind == model.Unknown || len(value.Indices) != len(parameter.Indices) {
		checker.Refuse("the map's code for it is not understood")
	}
	var cell model.Expr = &model.Ref{Symbol: parameter, Subscripts: model.Exprs(parameter.Indices)}
	var tests []model.Expr
	switch {
	case !parameter.Type.IsNumber() || !value.Type.IsNumber():
		if parameter.Type != value.Type || !slices.Equal(parameter.Parts, value.Parts) || parameter.Distinct && !value.Distinct {
			checker.Refuse("its value is of another type")
		}
	case parameter.Type == model.Binary:
		tests = append(tests, model.Call(model.Whole, cell), model.Call(model.Ge, cell, model.Int(0)), model.Call(model.Le, cell, model.Int(1)))
	case parameter.Type == model.Integer:
		tests = append(tests, model.Call(model.Whole, cell))
	}
	facts = b.statement(model.Fact{Over: parameter.Over, Test: model.Call(model.And, tests...)})

	// Axis by axis, since a table without rows still says nothing of its columns.
	if len(parameter.Over) != len(value.Over) {
		checker.Refuse("its value has another shape")
	}
	own := model.Bind(value.Indices, model.Exprs(parameter.Indices))
	for i, clause := range parameter.Over {
		other := value.Over[i]
		if clause.In == nil || other.In == nil || !model.Equal(own.Apply(model.Item(other.Indices...)), model.Item(clause.Indices...)) {
			checker.Refuse("its value has another shape")
		}
		item, keys := model.Item(clause.Indices...), own.Apply(other.In)
		for _, sets := range [][2]model.Expr{{clause.In, keys}, {keys, clause.In}} {
			over := parameter.Over[:i].With(model.For(sets[0], clause.Indices...))
			facts = append(facts, b.statement(model.Fact{Over: over, Test: model.Call(model.In, item, sets[1])})...)
		}
	}
	return facts
}
