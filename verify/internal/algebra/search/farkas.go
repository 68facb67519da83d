package search

import (
	"slices"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// farkasWork bounds one linear program.
const farkasWork = 3_000_000

// farkas looks for multiples of the theorems that add up to a false claim about
// a constant. Each term counts as an unknown of its own, so this is a linear
// program. The first theorem gets the multiple 1, if it takes part.
func (p *prover) farkas(pool []*theorem) *theorem {
	for _, t := range pool {
		if truth, decided := t.Decided(); decided && !truth {
			return t
		}
	}
	useful := cancellable(pool)
	if !slices.ContainsFunc(useful, mayContradict) {
		return nil
	}
	lp, parts := multiplesProgram(useful)
	p.spend(len(lp.Rows) * len(lp.Columns) / 50)
	result := exact.Solve(p.ctx, lp, farkasWork)
	if result.Status != milp.Optimal {
		return nil
	}
	unit := rat.Int(1)
	var used []part
	for i, multiple := range result.Point {
		if multiple.IsZero() {
			continue
		}
		if len(used) == 0 {
			unit = multiple
		}
		used = append(used, part{parts[i].factor.Scale(multiple.Div(unit)), parts[i].theorem})
	}
	return add(used...)
}

func mayContradict(t *theorem) bool {
	constant, _ := t.Poly.Split()
	return t.Rel == checker.Above || constant.Sign() < 0 || t.Rel == checker.Equal && !constant.IsZero()
}

// cancellable drops each theorem with a term that no other can cancel. That
// settles most questions about ranges without a linear program.
func cancellable(pool []*theorem) []*theorem {
	type tally struct{ positive, negative, free int }
	tallies := map[string]*tally{}
	count := func(t *theorem, change int) {
		for _, term := range t.Poly {
			n := tallies[term.Key]
			if n == nil {
				n = &tally{}
				tallies[term.Key] = n
			}
			switch {
			case t.Rel == checker.Equal:
				n.free += change
			case term.Coef.Sign() > 0:
				n.positive += change
			default:
				n.negative += change
			}
		}
	}
	stuck := func(term checker.Term) bool {
		n := tallies[term.Key]
		return term.Key != "" && min(n.positive, 1)+min(n.negative, 1)+n.free < 2
	}
	pool = slices.Clone(pool)
	for _, t := range pool {
		count(t, 1)
	}
	for before := -1; before != len(pool); {
		before = len(pool)
		pool = slices.DeleteFunc(pool, func(t *theorem) bool {
			drop := slices.ContainsFunc(t.Poly, stuck)
			if drop {
				count(t, -1)
			}
			return drop
		})
	}
	return pool
}

// multiplesProgram has a column for each theorem, and another for the negation
// of an equation. It prefers few theorems, and those that need no rounding.
func multiplesProgram(pool []*theorem) (*milp.Model, []part) {
	const constantRow, falseRow, roundingCost = 0, 1, 20
	lp := &milp.Model{Rows: []milp.Row{{Sense: milp.LessEqual}, {Sense: milp.GreaterEqual, RHS: rat.Int(1)}}}
	rows := map[string]int{"": constantRow}
	var parts []part
	column := func(t *theorem, sign rat.Rat) {
		at := len(parts)
		parts = append(parts, scaled(sign, t))
		lp.Columns = append(lp.Columns, milp.Column{Lower: milp.At(rat.Int(0))})
		cost := int64(1 + len(t.how.Uses))
		if t.how.Rounded {
			cost += roundingCost
		}
		lp.Objective.Terms = append(lp.Objective.Terms, milp.Term{Column: at, Coef: rat.Int(cost)})
		for _, term := range t.Poly {
			if _, ok := rows[term.Key]; !ok {
				rows[term.Key] = len(lp.Rows)
				lp.Rows = append(lp.Rows, milp.Row{Sense: milp.Equal})
			}
			row := &lp.Rows[rows[term.Key]]
			row.Terms = append(row.Terms, milp.Term{Column: at, Coef: term.Coef.Mul(sign)})
		}
		// The sum is false if its constant is negative, or is zero and the sum is strict.
		constant, _ := t.Poly.Split()
		falseness := constant.Mul(sign).Neg()
		if t.Rel == checker.Above {
			falseness = falseness.Add(rat.Int(1))
		}
		if !falseness.IsZero() {
			lp.Rows[falseRow].Terms = append(lp.Rows[falseRow].Terms, milp.Term{Column: at, Coef: falseness})
		}
	}
	for _, t := range pool {
		column(t, rat.Int(1))
		if t.Rel == checker.Equal {
			column(t, rat.Int(-1))
		}
	}
	return lp, parts
}
