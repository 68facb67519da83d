// Package agree runs a formulation's Lean and its Python side by side on small
// instances, and says of each part whether the two agree.
//
// It asks three things. Do both admit the same instances? To find out, it draws
// instances that the formulation admits, and changes one size or one number at a
// time to the values at which a bound would show (instances.go, admission.go). Do
// both accept the same points, and give them the same objective? On each instance,
// both sides become linear statements about the same columns. Most are the same
// once normalized, and for the others the exact solver looks for a point that one
// side accepts and the other rejects (points.go).
//
// A difference always comes with such an instance or point. A part agrees only if
// it was compared on every small instance and nothing about it was left open.
// All limits count work and not time, so a file gets the same answer everywhere.
package agree

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"flare/dataset"
	"flare/dataset/build"
	"flare/verify/audit/internal/leaneval"
)

// Kind is the kind of a Part.
type Kind uint8

// The kinds. A Field is one of the Lean's, and the others are the formulation's.
const (
	Parameter Kind = iota
	Assumption
	Variable
	Constraint
	Objective
	Field
	Whole // the formulation, for what is no one part's
)

// Part is a row of the formulation or a field of the Lean.
type Part struct {
	Kind Kind
	Name string // a symbol's name, a row's number counted from 1, or a field's id
}

func numbered(kind Kind, index int) Part { return Part{kind, strconv.Itoa(index + 1)} }

// fieldPart counts obj as one with the objective, since they are compared whole.
func fieldPart(field *leaneval.Field) Part {
	if field.ID == leaneval.ObjectiveID {
		return Part{Kind: Objective}
	}
	return Part{Field, field.ID}
}

// Finding is what came of comparing one part. It agrees if it has neither a
// witness nor a gap.
type Finding struct {
	Instances int
	Witness   *Witness
	Gap       string // why it was not compared in full

	// Exercised means that the part ruled out some instance or some point.
	// Isolated means that an assumption was the only reason to rule one out.
	Exercised, Isolated bool

	coverage leaneval.Coverage

	// masked is a difference of the part taken alone, where no point that the other
	// rows allow has shown it. If the Lean restates the row as a disjunction, that is
	// expected, and confirmed counts the feasible instances on which it was harmless.
	masked      *Witness
	restated    bool
	confirmed   int
	confirmedOn *trial
}

// Idle names a conjunct or a guard of a field that always came out the same way, so
// that the comparison says nothing of it. It is "" if there is none.
func (f *Finding) Idle() string {
	switch term, held, found := f.coverage.Idle(); {
	case !found:
		return ""
	case held:
		return fmt.Sprintf("`%s` ruled out nothing on any instance that flare tried", term)
	default:
		return fmt.Sprintf("`%s` held on no instance that flare tried", term)
	}
}

// Unstated is the gap of a row that may be stated by a field which has a gap of its own.
const Unstated = "no field that flare could evaluate states it"

// Pairing says which fields of the Lean stand for the formulation's symbols.
type Pairing struct {
	Fields map[string]string // a field's name, by the name of a parameter or a variable

	// Positions are the parameters that the code uses as sizes or subscripts. An
	// instance in which one is negative has no meaning.
	Positions map[string]bool

	// Rows lists the parts of each row of the audit, which should say the same.
	Rows [][]Part
}

// Result is a comparison of one formulation. It does not change once made.
type Result struct {
	Findings  map[Part]*Finding
	Instances int

	// Gap says why a part with no finding was not compared.
	Gap string

	// Vacuous, if it is not 0, is the number of instances tried, of which the Lean
	// admits none.
	Vacuous int

	layout *layout
}

// These set how hard a comparison looks. Work is counted in steps of the Lean
// machine, of which about 15 million take a second.
const (
	usualWork  = 2_500_000 // after which only the sampler's own instances are compared
	searchWork = 7_000_000 // while a masked difference has no witness
	maxWork    = 12_000_000
	solveCost  = 400 // and as much again for each ten statements that it is given

	// smallSize is the size up to which every instance must be compared. On larger
	// ones, a part may run out of steps.
	smallSize   = 3
	largestDraw = 9

	// enoughConfirmed is how many feasible instances must show that a disjunction
	// means what the big-M row does.
	enoughConfirmed = 6
)

// comparison is one pass over a formulation's instances.
type comparison struct {
	*layout
	ctx    context.Context
	rows   [][]Part
	result *Result
	work   int

	seen            map[uint64]bool // instances, so that none counts twice
	tried, admitted int
	feasible        []build.Instance
	exhausted       map[*leaneval.Field]bool // those that ran out of steps on a small instance
	strayed         bool                     // the Lean read a table outside the formulation's
}

// Compare compares a formulation with a Formulation.lean.
func Compare(ctx context.Context, written *dataset.Formulation, source string, pairing Pairing) *Result {
	lean, err := leaneval.Read(source)
	if err != nil {
		return &Result{Gap: err.Error()}
	}
	pool, err := newPool(ctx, written, pairing.Positions)
	if err != nil {
		return &Result{Gap: err.Error()}
	}
	fromZero := compare(ctx, newLayout(pool, lean, pairing, 0), pairing.Rows)
	mayCountFromOne := slices.ContainsFunc(slices.Concat(lean.Parameters, lean.Variables), isOnAllOfNat)
	if mayCountFromOne && fromZero.strayed && fromZero.result.differs() && fromZero.work < usualWork*2 {
		fromOne := compare(ctx, newLayout(pool, lean, pairing, 1), pairing.Rows)
		if fromOne.admitted > 0 && (!fromOne.strayed || !fromOne.result.differs()) {
			return fromOne.result
		}
	}
	return fromZero.result
}

func (r *Result) differs() bool {
	for _, finding := range r.Findings {
		if finding.Witness != nil {
			return true
		}
	}
	return false
}

func (r *Result) finding(part Part) *Finding {
	if r.Findings[part] == nil {
		r.Findings[part] = &Finding{}
	}
	return r.Findings[part]
}

// gap notes the first reason why a part was not compared in full.
func (r *Result) gap(part Part, format string, args ...any) {
	if finding := r.finding(part); finding.Gap == "" {
		finding.Gap = fmt.Sprintf(format, args...)
	}
}

// differ notes the first witness against a part. Small instances come first.
func (r *Result) differ(part Part, witness func() *Witness) {
	if finding := r.finding(part); finding.Witness == nil {
		finding.Witness = witness()
	}
}

func compare(ctx context.Context, l *layout, rows [][]Part) *comparison {
	c := &comparison{layout: l, ctx: ctx, rows: rows, result: &Result{Findings: map[Part]*Finding{}, layout: l}, seen: map[uint64]bool{}, exhausted: map[*leaneval.Field]bool{}}
	c.noteUnpaired()
	var drawn []*trial
	for _, instance := range c.pool.drawn {
		drawn = append(drawn, &trial{instance: instance})
		c.try(drawn[len(drawn)-1], true)
	}
	c.noteUnbuilt(drawn)
	numerals, oneSided := c.numerals(drawn[len(drawn)/2:])
	trials, untried := c.pool.variants(landmarks(numerals, slices.Concat(slices.Collect(maps.Values(oneSided))...)))
	for i, t := range trials {
		mustCompare := t.landmark != nil || t.isBoundary
		if !c.try(&t, mustCompare || c.work < usualWork && i%3 == 0) && t.landmark != nil {
			untried = append(untried, *t.landmark)
		}
	}
	for size := smallSize + 2; size <= largestDraw && c.work < usualWork; size += 2 {
		if instance := c.pool.ofSize(size); instance != nil {
			c.try(&trial{instance: instance}, true)
		}
	}
	for turn := 0; turn < moreDraws && c.work < searchWork && c.hasOpenQuestion(); turn++ {
		if instance := c.pool.another(turn, c.feasible); instance != nil {
			c.try(&trial{instance: instance}, true)
		}
	}
	c.noteUntried(untried, oneSided)
	c.conclude()
	return c
}

// try compares the two sides on one instance, and reports whether it went as far
// as was asked or as the instance allows.
func (c *comparison) try(t *trial, withPoints bool) (complete bool) {
	if c.work > maxWork || c.ctx.Err() != nil {
		c.result.Gap = "it takes too many steps to run the Lean beside the code"
		return false
	}
	key := t.instance.Key()
	if c.seen[key] && t.landmark == nil {
		return true
	}
	c.seen[key] = true
	if c.compareAdmission(t) && withPoints {
		if c.work < searchWork || c.pool.largestSize(t.instance) <= smallSize {
			c.comparePoints(t)
		} else {
			t.cutShort = true
		}
	}
	c.work += t.work
	return !t.cutShort
}

func (c *comparison) fields() []*leaneval.Field {
	return slices.Concat(c.lean.Parameters, c.lean.Hypotheses, c.lean.Variables, c.lean.Conditions, []*leaneval.Field{c.lean.Objective})
}

// hasOpenQuestion reports whether more instances might settle a part.
func (c *comparison) hasOpenQuestion() bool {
	isOpen := c.pool.branchesOnData && c.work < usualWork
	for part, f := range c.result.Findings {
		unconfirmed := f.masked != nil && (!f.restated || f.confirmed < enoughConfirmed)
		unexercised := part.Kind == Constraint && !f.Exercised
		isOpen = isOpen || f.Witness == nil && f.Gap == "" && (unconfirmed || unexercised)
	}
	return isOpen && !c.result.differs()
}

func (c *comparison) noteUnpaired() {
	for _, t := range c.tables {
		switch {
		case t.gap != "":
			c.result.gap(t.part(), "%s", t.gap)
		case t.symbol == nil:
			c.result.gap(t.part(), "the formulation has no symbol for %s", t.field.Name)
		case t.field.IsRational && t.symbol.Domain == dataset.Continuous:
			c.result.gap(t.part(), "%s is in ℚ and not ℝ, which no rational instance can show", t.field.Name)
		}
	}
	for _, symbol := range c.pool.written.Parameters {
		if c.tableFor(symbol.Name) == nil {
			c.result.gap(Part{Parameter, symbol.Name}, "no field declares it")
		}
	}
}

// noteUnbuilt leaves the formulation open if its code fails on many of the instances
// that it admits. A few such, as where a divisor is 0, are ones that it is not meant for.
func (c *comparison) noteUnbuilt(drawn []*trial) {
	failed := slices.DeleteFunc(slices.Clone(drawn), func(t *trial) bool { return t.failure == nil })
	if len(failed) > len(drawn)/3 {
		c.result.gap(Part{Kind: Whole}, "the code gives no exact model on %d of %d instances that it admits: %v", len(failed), len(drawn), failed[0].failure)
	}
}

// partnersOf lists the parts that share a row of the audit with a part, and itself.
func (c *comparison) partnersOf(part Part) []Part {
	partners := []Part{part}
	for _, row := range c.rows {
		if slices.Contains(row, part) {
			partners = append(partners, row...)
		}
	}
	return partners
}

func (c *comparison) conclude() {
	r := c.result
	if c.admitted == 0 && r.differs() {
		r.Vacuous = c.tried
	}
	for part, f := range r.Findings {
		switch {
		case r.Gap != "":
			r.gap(part, "%s", r.Gap)
		case f.masked != nil && (!f.restated || f.confirmed < enoughConfirmed):
			r.gap(part, "%s", f.masked.Text)
		}
	}
	switch {
	case r.Gap != "":
	case r.Vacuous > 0:
		r.Gap = "the Lean admits none of the instances tried"
	case c.pool.trouble != nil:
		r.Gap = "flare could not build the model: " + c.pool.trouble.Error()
	default:
		r.Gap = "no instance that flare tried reached it"
	}
}
