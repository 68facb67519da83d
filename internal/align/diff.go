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

	// A and B are the two numbers, if it is of numbers. B's is at the scale of A's row.
	A, B milp.Bound

	// Size is their gap as a share of the larger, or of 1 if both are below that. In a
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

	toB, toA []int // columns
}

// Within reports whether no difference is larger than tolerance.
func (d *Diff) Within(tolerance float64) bool {
	return len(d.Differences) == 0 || d.Differences[0].Size <= tolerance
}

// Compare lists the differences under the best pairing that it finds, which need not be
// the best there is. It goes by names unless doing without them leaves far fewer that
// exceed tolerance.
func Compare(ctx context.Context, a, b *milp.Model, tolerance float64) *Diff {
	models := [2]*milp.Model{a, b}
	// Numbers within tolerance then fall in different steps once in a thousand times.
	graphs := newGraphs(models, min(max(1000*tolerance, 1e-6), 0.1))
	diffBy := func(columns []int) *Diff { return newDiff(a, b, columns, nearConstraints(models, graphs, columns)) }
	beyond := func(d *Diff) int {
		count, _ := slices.BinarySearchFunc(d.Differences, tolerance, func(x Difference, size float64) int { return cmp.Compare(size, x.Size) })
		return count
	}
	named := diffBy(nearColumns(ctx, models, graphs, true))
	if named.Within(tolerance) {
		return named
	}
	columns, _ := isomorphism(ctx, graphs, listWork)
	if columns == nil && beyond(named) <= 2 {
		return named
	}
	if columns == nil {
		columns = nearColumns(ctx, models, graphs, false)
	}
	if unnamed := diffBy(columns); 2*beyond(unnamed) < beyond(named) {
		return unnamed
	}
	return named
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

func newDiff(a, b *milp.Model, columns, constraints []int) *Diff {
	d := &Diff{A: a, B: b}
	d.Columns, d.toB, d.toA = pairs(columns, len(a.Columns), len(b.Columns))
	d.Constraints, _, _ = pairs(constraints, constraintCount(a), constraintCount(b))
	c := comparer{Diff: d, coefs: make([]rat.Rat, len(b.Columns))}
	for _, pair := range d.Constraints {
		c.constraint(pair)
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
	if d.A.Equal(d.B) {
		return
	}
	d.Size = math.Inf(1)
	if d.A.Finite && d.B.Finite {
		larger := max(unit, d.A.Value.Abs().Float64(), d.B.Value.Abs().Float64())
		if size := d.A.Value.Sub(d.B.Value).Abs().Float64() / larger; !math.IsNaN(size) {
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
	c.numbers(Difference{Kind: LowerBound, Constraint: noPair, Column: pair, A: a.Lower, B: b.Lower}, 1)
	c.numbers(Difference{Kind: UpperBound, Constraint: noPair, Column: pair, A: a.Upper, B: b.Upper}, 1)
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
	scaled := !scale.Equal(rat.Int(1))
	for i := range terms {
		if scaled {
			terms[i].b = terms[i].b.Mul(scale)
		}
		unit = max(unit, math.Abs(terms[i].a.Float64()), math.Abs(terms[i].b.Float64()))
	}
	unit = min(cmp.Or(unit, 1), 1)
	for _, term := range terms {
		c.numbers(Difference{Kind: kind, Constraint: constraint, Column: term.column, A: milp.At(term.a), B: milp.At(term.b)}, unit)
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
	c.numbers(Difference{Kind: Constant, Constraint: noPair, Column: noPair, A: milp.At(a.Constant), B: milp.At(b.Constant.Mul(scale))}, unit)
}

func (c *comparer) constraint(pair Pair) {
	if pair.A == None || pair.B == None {
		c.differ(LoneConstraint, pair, noPair)
		return
	}
	a, b := constraintAt(c.A, pair.A), constraintAt(c.B, pair.B)
	if a.set != nil { // sets are paired only if they are alike
		return
	}
	if a.indicator != nil && (a.indicator.When != b.indicator.When || c.toB[a.indicator.Column] != b.indicator.Column) {
		c.differ(Condition, pair, noPair)
	}
	terms := c.pairTerms(a.row.Terms, b.row.Terms)
	scale := bestScale(terms, a.row, b.row)
	if !sensesAgree(a.row.Sense, b.row.Sense, scale.Sign()) {
		c.differ(Sense, pair, noPair)
	}
	unit := c.sums(Coefficient, pair, terms, scale)
	c.numbers(Difference{Kind: RightSide, Constraint: pair, Column: noPair, A: milp.At(a.row.RHS), B: milp.At(b.row.RHS.Mul(scale))}, unit)
}

func sensesAgree(a, b milp.Sense, scaleSign int) bool {
	if a == milp.Equal || b == milp.Equal {
		return a == b
	}
	return (a == b) == (scaleSign > 0)
}

// bestScale returns the factor for B's row under which most of it agrees with A's. It
// tries 1, -1, and the ratios of a few coefficients and of the right sides.
func bestScale(terms []termPair, a, b *milp.Row) rat.Rat {
	rhs := []termPair{{a: a.RHS, b: b.RHS}}
	candidates := []termPair{{a: rat.Int(1), b: rat.Int(1)}, {a: rat.Int(-1), b: rat.Int(1)}}
	if len(terms) > 0 {
		candidates = append(candidates, terms[0], terms[len(terms)/2], terms[len(terms)-1])
	}
	best, most := candidates[0], -1
	for _, candidate := range append(candidates, rhs...) {
		if candidate.a.IsZero() || candidate.b.IsZero() || most == len(terms)+2 {
			continue
		}
		scale := candidate.a.Float64() / candidate.b.Float64()
		count := agreements(terms, scale) + agreements(rhs, scale) + int(bit(sensesAgree(a.Sense, b.Sense, candidate.a.Sign()*candidate.b.Sign())))
		if count > most {
			best, most = candidate, count
		}
	}
	return best.a.Div(best.b)
}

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
