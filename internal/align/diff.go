package align

import (
	"cmp"
	"context"
	"math"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// None is the index of a part that one model lacks.
const None = -1

// Pair is a column or a constraint, by its index in each model.
type Pair struct{ A, B int }

var noPair = Pair{None, None}

// Kind is what a difference is in.
type Kind uint8

// The kinds.
const (
	LoneConstraint Kind = iota // only one model has it
	LoneColumn
	Direction // of the objective
	Type
	Condition // of an indicator
	Sense
	Coefficient
	RightSide
	Cost
	Constant
	LowerBound
	UpperBound
)

// Difference is one way in which two models differ.
type Difference struct {
	Kind               Kind
	Constraint, Column Pair // that it is in; both indices are None if it is in none

	// A and B are the two numbers as the models have them, if it is of numbers. B's times
	// Scale is at the scale of A's row or objective.
	A, B  milp.Bound
	Scale rat.Rat

	// Size is their gap at A's scale, as a share of the larger, or of 1 if both are below that. In a
	// row whose coefficients are all below 1, the largest of those stands for 1. Size is
	// infinite unless the difference is of two finite numbers.
	Size float64
}

// Diff is two models side by side.
type Diff struct {
	A, B *milp.Model

	// Columns and Constraints are in A's order, and then come those that only B has.
	// Constraints are counted as in a Pairing.
	Columns, Constraints []Pair

	Differences []Difference // the largest first

	toB, toA []int     // columns
	scales   []float64 // by constraint: what brings B's to the scale of A's
}

// Within reports whether no difference is larger than tolerance.
func (d *Diff) Within(tolerance float64) bool {
	return len(d.Differences) == 0 || d.Differences[0].Size <= tolerance
}

// Compare lists the differences under the best pairing that it finds, which need not be
// the best there is. It pairs the columns in several ways, improves each pairing while it
// can, and keeps the one under which least exceeds tolerance. Names win a tie.
func Compare(ctx context.Context, a, b *milp.Model, tolerance float64) *Diff {
	const mostRepairs = 6
	models := [2]*milp.Model{a, b}
	// Numbers within tolerance then fall in different steps once in a thousand times.
	graphs := newGraphs(models, min(max(1000*tolerance, 1e-6), 0.1))
	var best *Diff
	try := func(columns []int) {
		last := math.MaxInt
		for repairs := 0; columns != nil && repairs <= mostRepairs; repairs++ {
			d := newDiff(a, b, graphs, columns)
			extent := d.extent(tolerance)
			if best == nil || extent < best.extent(tolerance) {
				best = d
			}
			if extent >= last || ctx.Err() != nil {
				return
			}
			last, columns = extent, d.repaired(columns, tolerance)
		}
	}
	try(nearColumns(ctx, models, graphs, true))
	if !best.Within(tolerance) {
		columns, _ := isomorphism(ctx, graphs, listWork)
		try(columns)
	}
	// The models are now known to differ, so no list is shorter than one.
	open := func() bool { return best.extent(tolerance) > 1 && ctx.Err() == nil }
	for attempt := 0; attempt < shapeAttempts(graphs[0]) && open(); attempt++ {
		columns := shapeColumns(ctx, models, graphs, uint64(attempt))
		if columns == nil {
			break
		}
		try(columns)
	}
	if open() {
		try(nearColumns(ctx, models, graphs, false))
	}
	return best
}

// extent counts the differences beyond tolerance. A constraint without a partner counts
// for each of its terms, or else a pairing would gain by leaving rows unpaired.
func (d *Diff) extent(tolerance float64) (count int) {
	for _, x := range d.Differences {
		switch {
		case x.Size <= tolerance:
			return count
		case x.Kind == LoneConstraint && x.Constraint.A != None:
			count += len(constraintAt(d.A, x.Constraint.A).terms())
		case x.Kind == LoneConstraint:
			count += len(constraintAt(d.B, x.Constraint.B).terms())
		}
		count++
	}
	return count
}

// pairs lists A's parts with their partners, and then B's that have none. An index
// past a model's parts stands for none.
func pairs(toB []int, inA, inB int) (list []Pair, there, back []int) {
	there, back = slices.Repeat([]int{None}, inA), slices.Repeat([]int{None}, inB)
	for i, partner := range toB[:inA] {
		if partner != None && partner < inB {
			there[i], back[partner] = partner, i
		}
		list = append(list, Pair{i, there[i]})
	}
	for i, partner := range back {
		if partner == None {
			list = append(list, Pair{None, i})
		}
	}
	return list, there, back
}

func newDiff(a, b *milp.Model, graphs [2]*graph, columns []int) *Diff {
	d := &Diff{A: a, B: b}
	d.Columns, d.toB, d.toA = pairs(columns, len(a.Columns), len(b.Columns))
	c := comparer{Diff: d, coefs: make([]rat.Rat, len(b.Columns))}
	d.Constraints, _, _ = pairs(c.nearConstraints(graphs, columns), constraintCount(a), constraintCount(b))
	d.scales = make([]float64, len(d.Constraints))
	for i, pair := range d.Constraints {
		d.scales[i] = c.constraint(pair).Float64()
	}
	for _, pair := range d.Columns {
		c.column(pair)
	}
	c.objective()
	slices.SortStableFunc(d.Differences, func(x, y Difference) int { return cmp.Compare(y.Size, x.Size) })
	return d
}

// comparer fills a Diff's differences.
type comparer struct {
	*Diff
	coefs []rat.Rat // scratch, by column of B
	terms []termPair
}

// termPair is the coefficients of one column in two rows.
type termPair struct {
	column Pair
	a, b   rat.Rat
}

func (c *comparer) differ(kind Kind, constraint, column Pair) {
	c.Differences = append(c.Differences, Difference{Kind: kind, Constraint: constraint, Column: column, Size: math.Inf(1)})
}

// numbers adds d if its numbers differ. unit is the size below which a gap is absolute.
func (c *comparer) numbers(d Difference, unit float64) {
	b := d.B
	if !d.Scale.Equal(rat.Int(1)) {
		b.Value = b.Value.Mul(d.Scale)
	}
	if d.A.Equal(b) {
		return
	}
	d.Size = math.Inf(1)
	if d.A.Finite && d.B.Finite {
		larger := max(unit, d.A.Value.Abs().Float64(), b.Value.Abs().Float64())
		if size := d.A.Value.Sub(b.Value).Abs().Float64() / larger; !math.IsNaN(size) {
			d.Size = max(size, math.SmallestNonzeroFloat64)
		}
	}
	c.Differences = append(c.Differences, d)
}

func (c *comparer) column(pair Pair) {
	if pair.A == None || pair.B == None {
		c.differ(LoneColumn, noPair, pair)
		return
	}
	a, b := &c.A.Columns[pair.A], &c.B.Columns[pair.B]
	if a.Integer != b.Integer || a.Semi != b.Semi {
		c.differ(Type, noPair, pair)
	}
	c.numbers(Difference{Kind: LowerBound, Constraint: noPair, Column: pair, A: a.Lower, B: b.Lower, Scale: rat.Int(1)}, 1)
	c.numbers(Difference{Kind: UpperBound, Constraint: noPair, Column: pair, A: a.Upper, B: b.Upper, Scale: rat.Int(1)}, 1)
}

// pairTerms lines up two sums. The result holds until the next call.
func (c *comparer) pairTerms(a, b []milp.Term) []termPair {
	c.terms = c.terms[:0]
	for _, term := range b {
		c.coefs[term.Column] = term.Coef
	}
	for _, term := range a {
		pair := termPair{column: Pair{term.Column, c.toB[term.Column]}, a: term.Coef}
		if pair.column.B != None {
			pair.b, c.coefs[pair.column.B] = c.coefs[pair.column.B], rat.Rat{}
		}
		c.terms = append(c.terms, pair)
	}
	for _, term := range b {
		if !c.coefs[term.Column].IsZero() {
			c.terms = append(c.terms, termPair{column: Pair{c.toA[term.Column], term.Column}, b: term.Coef})
			c.coefs[term.Column] = rat.Rat{}
		}
	}
	return c.terms
}

// sums compares the coefficients of two sums, with B's times scale, and returns the unit.
func (c *comparer) sums(kind Kind, constraint Pair, terms []termPair, scale rat.Rat) (unit float64) {
	factor := scale.Float64()
	for _, term := range terms {
		unit = max(unit, math.Abs(term.a.Float64()), math.Abs(factor*term.b.Float64()))
	}
	unit = min(cmp.Or(unit, 1), 1)
	for _, term := range terms {
		c.numbers(Difference{Kind: kind, Constraint: constraint, Column: term.column, A: milp.At(term.a), B: milp.At(term.b), Scale: scale}, unit)
	}
	return unit
}

// objective takes B's as negated if it has the other direction, unless its costs show
// that only the direction was changed.
func (c *comparer) objective() {
	a, b := &c.A.Objective, &c.B.Objective
	terms, scale := c.pairTerms(a.Terms, b.Terms), rat.Int(1)
	if a.Maximize != b.Maximize {
		if agreements(terms, 1) > agreements(terms, -1) {
			c.differ(Direction, noPair, noPair)
		} else {
			scale = rat.Int(-1)
		}
	}
	unit := c.sums(Cost, noPair, terms, scale)
	c.numbers(Difference{Kind: Constant, Constraint: noPair, Column: noPair, A: milp.At(a.Constant), B: milp.At(b.Constant), Scale: scale}, unit)
}

// constraint compares two constraints, and returns the factor that it took for B's.
func (c *comparer) constraint(pair Pair) rat.Rat {
	if pair.A == None || pair.B == None {
		c.differ(LoneConstraint, pair, noPair)
		return rat.Int(1)
	}
	a, b := constraintAt(c.A, pair.A), constraintAt(c.B, pair.B)
	if a.set != nil { // sets are paired only if they are alike
		return rat.Int(1)
	}
	if !c.conditionsAgree(a, b) {
		c.differ(Condition, pair, noPair)
	}
	terms := c.pairTerms(a.row.Terms, b.row.Terms)
	scale, _ := bestScale(terms, a.row, b.row)
	if !sensesAgree(a.row.Sense, b.row.Sense, scale.Sign()) {
		c.differ(Sense, pair, noPair)
	}
	unit := c.sums(Coefficient, pair, terms, scale)
	c.numbers(Difference{Kind: RightSide, Constraint: pair, Column: noPair, A: milp.At(a.row.RHS), B: milp.At(b.row.RHS), Scale: scale}, unit)
	return scale
}

func (d *Diff) conditionsAgree(a, b constraint) bool {
	return a.indicator == nil || a.indicator.When == b.indicator.When && d.toB[a.indicator.Column] == b.indicator.Column
}

func sensesAgree(a, b milp.Sense, scaleSign int) bool {
	if a == milp.Equal || b == milp.Equal {
		return a == b
	}
	return (a == b) == (scaleSign > 0)
}

// bestScale returns the factor for B's row under which least of it differs from A's, and
// how much then does. It tries 1, -1, and the ratios of some coefficients and of the right
// sides. Of two that are as good it takes the simpler, as the likelier to be meant.
func bestScale(terms []termPair, a, b *milp.Row) (best rat.Rat, differing int) {
	const mostRatios = 8
	rhs := []termPair{{a: a.RHS, b: b.RHS}}
	differing = math.MaxInt
	try := func(ratio termPair) {
		if ratio.a.IsZero() || ratio.b.IsZero() || differing == 0 {
			return
		}
		factor := ratio.a.Float64() / ratio.b.Float64()
		count := len(terms) + 1 - agreements(terms, factor) - agreements(rhs, factor) + int(bit(!sensesAgree(a.Sense, b.Sense, ratio.a.Sign()*ratio.b.Sign())))
		if count > differing {
			return
		}
		if scale := ratio.a.Div(ratio.b); count < differing || height(scale) < height(best) {
			best, differing = scale, count
		}
	}
	try(termPair{a: rat.Int(1), b: rat.Int(1)})
	try(termPair{a: rat.Int(-1), b: rat.Int(1)})
	for i := 0; i < len(terms); i += 1 + len(terms)/mostRatios {
		try(terms[i])
	}
	try(rhs[0])
	return best, differing
}

// height is small for a simple fraction.
func height(x rat.Rat) float64 { return math.Abs(x.Num().Float64()) * x.Den().Float64() }

// agreements counts the terms that are equal, but for rounding, once B's are scaled.
func agreements(terms []termPair, scale float64) int {
	const rounding = 1e-11 // PuLP writes 12 digits
	count := 0
	for _, term := range terms {
		a := term.a.Float64()
		if math.Abs(a-scale*term.b.Float64()) <= rounding*math.Abs(a) {
			count++
		}
	}
	return count
}
