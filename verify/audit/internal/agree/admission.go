package agree

import (
	"errors"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
	"flare/verify/audit/internal/leaneval"
	"flare/verify/audit/internal/linear"
)

// verdict is what one side makes of an instance.
type verdict struct {
	against []objection
	byType  bool // it is a type that rules the instance out
	unsure  bool // some part could not be tested

	outcomes map[Part]leaneval.Outcomes // of the Lean's hypotheses
}

// objection is a part that rules an instance out.
type objection struct {
	part  Part
	words string   // such as "assumption 2" or "the type of n"
	reads []string // the parameters that it is about
}

// compareAdmission compares the instances that the two sides admit on one, and
// reports whether neither rules it out.
func (c *comparison) compareAdmission(t *trial) bool {
	python, hasMeaning := c.pool.admission(t, c.result)
	if !hasMeaning {
		return false
	}
	lean := c.leanAdmission(t, len(python.against) == 0)
	c.tried++
	c.cover(python, lean)
	if len(lean.against) == 0 {
		c.admitted++
	}
	switch {
	case len(python.against) > 0 && len(lean.against) == 0:
		c.blameAssumption(t, python.against[0], lean.unsure)
	case len(python.against) == 0 && len(lean.against) > 0:
		c.blameHypotheses(t, lean.against, python.unsure)
	default:
		for _, o := range slices.Concat(python.against, lean.against) {
			c.result.finding(o.part).Exercised = true
		}
		// One that the Lean states by a type cannot be broken alone.
		if len(python.against) == 1 || len(python.against) > 1 && lean.byType {
			c.result.finding(python.against[0].part).Isolated = true
		}
	}
	for _, symbol := range c.pool.written.Parameters {
		c.result.finding(Part{Parameter, symbol.Name}).Instances++
	}
	for i := range c.pool.written.Assumptions {
		c.result.finding(numbered(Assumption, i)).Instances++
	}
	return len(python.against)+len(lean.against) == 0 && !t.noPoints
}

// cover counts a hypothesis's outcomes where they bear on the verdict: no other rules
// the instance out, or it does so together with its own assumption. That m ≤ n³ fails
// at n = 0 shows nothing if 2 ≤ n is assumed.
func (c *comparison) cover(python, lean verdict) {
	objects := func(v verdict, parts ...Part) bool {
		return slices.ContainsFunc(v.against, func(o objection) bool { return slices.Contains(parts, o.part) })
	}
	for part, outcomes := range lean.outcomes {
		if len(lean.against) == 0 || objects(lean, part) && (len(lean.against) == 1 || objects(python, c.partnersOf(part)...)) {
			c.result.finding(part).coverage.Add(outcomes)
		}
	}
}

func (c *comparison) blameAssumption(t *trial, broken objection, leanIsUnsure bool) {
	switch i := slices.IndexFunc(broken.reads, func(name string) bool { return c.tableFor(name) == nil }); {
	case i >= 0:
		c.result.gap(broken.part, "it is about %s, which no field declares", broken.reads[i])
	case leanIsUnsure:
		c.result.gap(broken.part, Unstated)
	default:
		c.result.differ(broken.part, func() *Witness {
			return c.pool.witness(t.instance, broken.reads, nil, "the Lean admits the instance, which breaks "+broken.words)
		})
	}
}

func (c *comparison) blameHypotheses(t *trial, against []objection, pythonIsUnsure bool) {
	against = slices.DeleteFunc(against, func(o objection) bool { return c.result.finding(o.part).Witness != nil })
	if len(against) == 0 || !c.pool.space.InRange(t.instance) {
		return
	}
	// The Lean may rule out what the code cannot run on. A model that is only too
	// large to build is no such case.
	if c.pool.build(t) == nil && !t.cutShort {
		return
	}
	for _, o := range against {
		if pythonIsUnsure {
			c.result.gap(o.part, "it may state an assumption that has no code")
			continue
		}
		c.result.differ(o.part, func() *Witness {
			return c.pool.witness(t.instance, o.reads, nil, fmt.Sprintf("the formulation admits the instance, which %s rules out", o.words))
		})
	}
}

// admission tests the types and the assumptions of the formulation. An instance
// has no meaning if one of them fails to run, or it has a negative size or subscript
// that none rules out.
func (p *pool) admission(t *trial, result *Result) (v verdict, hasMeaning bool) {
	if i := slices.IndexFunc(p.written.Parameters, func(s dataset.Symbol) bool { return s.Name == t.changed }); i >= 0 {
		symbol, number := &p.written.Parameters[i], numberAt(&t.instance[i].Value, t.index)
		isBinary := number.IsZero() || number.Equal(rat.Int(1))
		if symbol.Domain == dataset.Integer && !number.IsInt() || symbol.Domain == dataset.Binary && !isBinary {
			words := fmt.Sprintf("the declaration of %s as %s", symbol.Name, symbol.Domain)
			return verdict{against: []objection{{Part{Parameter, symbol.Name}, words, []string{symbol.Name}}}}, true
		}
	}
	i := 0
	for holds, err := range p.compiled.Assumptions(p.ctx, t.instance, limits) {
		switch part := numbered(Assumption, i); {
		case errors.Is(err, build.ErrNoCode):
			result.gap(part, "it has no code")
			v.unsure = true
		case err != nil:
			t.noteLimit(err)
			return v, len(v.against) > 0
		case !holds:
			v.against = append(v.against, objection{part, "assumption " + part.Name, p.compiled.AssumptionNames(i)})
		}
		i++
	}
	return v, len(v.against) > 0 || !slices.ContainsFunc(t.instance, func(parameter build.Param) bool {
		return p.positions[parameter.Name] && slices.ContainsFunc(entriesOf(parameter.Value), func(e entry) bool { return e.number.Sign() < 0 })
	})
}

// leanAdmission tests the types of Params, and then its propositions.
func (c *comparison) leanAdmission(t *trial, pythonAdmits bool) (v verdict) {
	var strayed bool
	var reads []string
	data, size := c.data(t.instance, &strayed), c.pool.largestSize(t.instance)
	in := c.lean.On(&linear.Space{}, size+2, c.noting(data, &reads), nil)
	defer func() { c.work += in.Steps() }()
	for _, field := range c.lean.Parameters {
		if table := c.parameters[field.Name]; table.symbol != nil && table.gap == "" && (t.changed == "" || t.changed == table.symbol.Name) {
			c.testType(in, table, t, &v)
		}
		if len(v.against) > 0 { // the later fields may have no meaning
			v.byType = true
			return v
		}
	}
	v.outcomes = map[Part]leaneval.Outcomes{}
	for _, field := range c.lean.Hypotheses {
		strayed, reads = false, nil
		statement := c.statement(in, field, t)
		if statement != nil {
			v.outcomes[fieldPart(field)] = in.Outcomes()
		}
		switch part := fieldPart(field); {
		case statement == linear.True:
		case statement == linear.False && !strayed:
			v.against = append(v.against, objection{part, "the Lean's " + field.Name, reads})
		case statement == linear.False && pythonAdmits:
			c.result.gap(part, "it is about values that the formulation does not have")
			v.unsure, t.noPoints = true, true
		default:
			v.unsure = true
		}
	}
	return v
}

// noting records the names of the formulation's parameters that the Lean reads.
func (l *layout) noting(data leaneval.Data, reads *[]string) leaneval.Data {
	return func(field string, index []int) (rat.Rat, error) {
		if symbol := l.parameters[field].symbol; symbol != nil && !slices.Contains(*reads, symbol.Name) {
			*reads = append(*reads, symbol.Name)
		}
		return data(field, index)
	}
}

func (c *comparison) testType(in *leaneval.Instance, table *table, t *trial, v *verdict) {
	name := table.symbol.Name
	entries := entriesOf(t.instance[table.position].Value)
	c.result.finding(table.part()).Instances++
	if t.changed == "" {
		c.compareCount(in, table, t, len(entries))
	}
	for _, e := range entries {
		if t.changed != "" && !slices.Equal(e.index, t.index) {
			continue
		}
		switch typed, err := in.Typed(table.field, table.leanIndex(e.index), linear.Constant(e.number)); {
		case err != nil:
			c.result.gap(table.part(), "%v", err)
			v.unsure = true
		case typed == nil:
			c.result.gap(table.part(), "the Lean's %s has no entry for %s", table.field.Name, entryName(name, e.index))
		case typed == linear.False:
			v.against = append(v.against, objection{table.part(), "the type of the Lean's " + table.field.Name, []string{name}})
			return
		}
	}
}

// compareCount leaves open a table that has entries to spare, unless it is the
// usual way to state the formulation's: all of ℕ, or a box around ragged keys.
func (c *comparison) compareCount(in *leaneval.Instance, table *table, t *trial, wanted int) {
	isRagged := table.symbol.Indices != "" || slices.ContainsFunc(table.symbol.Shape, func(dimension string) bool {
		_, _, ragged := dataset.RaggedDimension(dimension)
		return ragged
	})
	if count, err := in.Entries(table.field); err == nil && count > wanted && !isRagged {
		c.result.gap(table.part(), "with %s, %s has %d entries and the Lean's %s has %d", c.pool.describe(t.instance, nil), table.symbol.Name, wanted, table.field.Name, count)
	}
}

// statement evaluates a proposition, or returns nil and notes why it could not.
func (c *comparison) statement(in *leaneval.Instance, field *leaneval.Field, t *trial) *linear.Formula {
	if c.exhausted[field] || c.work+in.Steps() > maxWork {
		t.cutShort = true
		c.result.gap(fieldPart(field), "%v", errTooManySteps)
		return nil
	}
	statement, err := in.Statement(field)
	if err != nil {
		c.noteFailure(field, t, err)
		return nil
	}
	c.result.finding(fieldPart(field)).Instances++
	return statement
}

func (c *comparison) noteFailure(field *leaneval.Field, t *trial, err error) {
	var failure *leaneval.Failure
	if errors.As(err, &failure) && failure.Limit {
		t.cutShort = true
		if c.pool.largestSize(t.instance) > smallSize && c.result.finding(fieldPart(field)).Instances > 0 {
			return
		}
		c.exhausted[field] = true
	}
	c.result.gap(fieldPart(field), "%v", err)
}
