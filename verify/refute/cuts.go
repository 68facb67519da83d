package refute

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
	"flare/session"
)

// removal is a feasible point of A that a cut of B removes. It is no refutation:
// another point may take its place.
type removal struct {
	*trial
	point  milp.Point // in A's columns
	broken []breach
}

// maxCuts limits the solves that one instance spends on its cuts.
const maxCuts = 24

// removedPoint looks for a removal, if B is A plus cuts on this instance.
func (t *trial) removedPoint(ctx context.Context) *removal {
	toB, same := sameColumns(t.a, t.b)
	if !same || t.rounded() || t.a.Model.HasGeneral() || t.b.Model.HasGeneral() {
		return nil
	}
	cuts := cutsOf(t.a.Model, t.b.Model, toB)
	for _, cut := range cuts[:min(len(cuts), maxCuts)] {
		for _, maximize := range []bool{true, false} {
			if cut.Sense == milp.LessEqual && !maximize || cut.Sense == milp.GreaterEqual && maximize {
				continue
			}
			result := t.a.exact().Optimize(ctx, milp.Objective{Terms: cut.Terms, Maximize: maximize})
			if point := furthest(result, cut); point != nil && !cut.Holds(point) && t.a.Model.Feasible(point) {
				return &removal{trial: t, point: point, broken: t.b.breaches(translate(point, toB))}
			}
			if result.Status == milp.Unknown {
				return nil // the other cuts will be as hard
			}
		}
	}
	return nil
}

// furthest returns the result's point, moved along its ray, if it has one, until
// it is past the cut.
func furthest(result exact.Result, cut milp.Row) milp.Point {
	if result.Status != milp.Unbounded || !cut.Holds(result.Point) {
		return result.Point
	}
	steps := cut.RHS.Sub(result.Value).Div(result.Ray.Sum(cut.Terms)).Floor().Add(rat.Int(1))
	point := make(milp.Point, len(result.Point))
	for i := range point {
		point[i] = result.Point[i].Add(steps.Mul(result.Ray[i]))
	}
	return point
}

// cutsOf returns the rows and bounds that b adds to a, over a's columns. It
// returns none if b drops or changes anything of a's.
func cutsOf(a, b *milp.Model, toB []int) []milp.Row {
	toA := make([]int, len(toB))
	var cuts []milp.Row
	for inA, inB := range toB {
		toA[inB] = inA
		before, after := a.Columns[inA], b.Columns[inB]
		if before.Integer != after.Integer || loosens(before.Lower, after.Lower, -1) || loosens(before.Upper, after.Upper, 1) {
			return nil
		}
		if loosens(after.Lower, before.Lower, -1) || loosens(after.Upper, before.Upper, 1) {
			cuts = append(cuts, boundRows(b, inB)...)
		}
	}
	if len(b.Rows)+len(cuts) <= len(a.Rows) {
		return nil
	}
	inA, inB := sortedRows(a.Rows, nil), sortedRows(b.Rows, toA)
	if slices.ContainsFunc(inA, func(row milp.Row) bool { return !hasRow(inB, row) }) {
		return nil
	}
	added := slices.DeleteFunc(inB, func(row milp.Row) bool { return hasRow(inA, row) })
	return append(added, sortedRows(cuts, toA)...)
}

// loosens reports whether a bound moves outwards, in a direction of 1 or -1.
func loosens(before, after milp.Bound, direction int) bool {
	return before.Finite && (!after.Finite || after.Value.Cmp(before.Value) == direction)
}

// sortedRows copies rows into one order, moving their columns unless that is nil.
func sortedRows(rows []milp.Row, columns []int) []milp.Row {
	rows = slices.Clone(rows)
	for i := range rows {
		terms := slices.Clone(rows[i].Terms)
		for j := 0; columns != nil && j < len(terms); j++ {
			terms[j].Column = columns[terms[j].Column]
		}
		slices.SortFunc(terms, compareTerms)
		rows[i].Terms = terms
	}
	slices.SortFunc(rows, compareRows)
	return rows
}

func hasRow(sorted []milp.Row, row milp.Row) bool {
	_, found := slices.BinarySearchFunc(sorted, row, compareRows)
	return found
}

func compareTerms(t, u milp.Term) int {
	return cmp.Or(cmp.Compare(t.Column, u.Column), t.Coef.Cmp(u.Coef))
}

func sameRow(r, s milp.Row) bool { return compareRows(r, s) == 0 }

// onlyAddsRows reports whether b is a with more rows, the others in their order.
func onlyAddsRows(a, b *milp.Model) bool {
	sameBound := func(x, y milp.Bound) bool { return x.Finite == y.Finite && x.Value.Equal(y.Value) }
	sameColumn := func(c, d milp.Column) bool {
		return c.Integer == d.Integer && sameBound(c.Lower, d.Lower) && sameBound(c.Upper, d.Upper)
	}
	f, g := a.Objective, b.Objective
	if a.HasGeneral() || b.HasGeneral() || !slices.EqualFunc(a.Columns, b.Columns, sameColumn) ||
		f.Maximize != g.Maximize || slices.CompareFunc(f.Terms, g.Terms, compareTerms) != 0 {
		return false
	}
	left := a.Rows
	for _, row := range b.Rows {
		if len(left) > 0 && sameRow(row, left[0]) {
			left = left[1:]
		}
	}
	return len(left) == 0
}

func compareRows(r, s milp.Row) int {
	return cmp.Or(slices.CompareFunc(r.Terms, s.Terms, compareTerms), cmp.Compare(r.Sense, s.Sense), r.RHS.Cmp(s.RHS))
}

func (r *removal) summary(p *pair) string {
	return fmt.Sprintf("%s, B's %s removes a point of A. No value was seen to be lost with it, as when a cut breaks symmetry.",
		capitalized(p.where(r.instance)), strings.TrimPrefix(r.broken[0].name, "the "))
}

func (r *removal) exhibit(p *pair) session.Exhibit {
	point := session.Section{Heading: "A point that is feasible in A", Text: fmt.Sprintf("Its value is %s.", r.a.number(r.a.Model.Objective.Value(r.point)))}
	return session.Exhibit{
		Title: "Not a refutation: a cut of B removes a feasible point of A",
		Sections: append(p.parameterSections("The instance", r.instance, r.mapped),
			r.a.pointTable(point, []string{"value"}, r.point),
			breachSection("The cut that removes it", "B is A with cuts added, and rejects this point.", r.broken),
			session.Section{Heading: "What it means", Text: "On no instance tried did B lose a value of A's, so other points seem to take the place of those removed, as when a cut breaks symmetry. " +
				"A proof would have to map each removed point to such a one. If the cut is meant to keep every point, mend it."},
		),
	}
}
