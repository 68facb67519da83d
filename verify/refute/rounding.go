package refute

import (
	"context"
	"math"
	"math/big"
	"slices"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
)

// A model that holds math.pi or a square root has the floats that Python gives,
// each off by about one part in 10^15. That can move its optimum by far more:
// x ≤ sqrt(3)**2 keeps an integer x from 3. So such a model is solved twice, as
// it is and with every row loosened by a million times the rounding. The
// loosened model holds all the points of the true one, and a point of the
// rounded one meets the true rows far within any solver's tolerance. A status
// counts only if both have it, and an optimum is known only to within their gap.

const (
	looseness = 1e-9 // of a row, relative to the largest value that its terms reach

	// A coefficient that should be 0 and is 1e-16 gives points and rays with
	// enormous entries, and gains that are tiny beside them.
	largestEntry = 1e9
	leastGain    = 1e-6

	// widestMargin is the relative error beyond which an optimum says nothing.
	widestMargin = 1e-3
)

// despiteRounding returns what is left of an extreme once rounding is allowed for.
func (a attainment) despiteRounding(ctx context.Context, of measure) attainment {
	unsure := attainment{side: a.side, status: unknown}
	if a.status == unknown || a.status == feasible || len(a.points) > 0 && magnitude(a.points[0]) > largestEntry {
		return unsure
	}
	objective := a.objective(of)
	if a.status == unbounded {
		gain := math.Abs(a.ray.Sum(objective.Terms).Float64())
		if gain <= leastGain*weight(objective.Terms)*magnitude(a.ray) {
			return unsure
		}
		return a
	}

	reach := largestLimit(a.Model)
	if a.status == optimal {
		reach = max(1, magnitude(a.points[0]))
	}
	solver := exact.New(loosened(a.Model, reach), a.work)
	loose := solver.Optimize(ctx, objective)
	a.otherWork += solver.Spent()
	if status(loose.Status) != a.status {
		return unsure
	}
	if a.status == optimal {
		gap := loose.Value.Sub(a.value(0)).Abs()
		a.margin = gap.Add(gap).Add(tolerance(objective.Terms, objective.Constant, reach))
		if a.margin.Float64() > widestMargin*(1+math.Abs(a.value(0).Float64())) {
			return unsure
		}
	}
	return a
}

// loosened returns a model with room in each row and each bound that is not a
// whole number, for points with entries up to reach.
func loosened(model *milp.Model, reach float64) *milp.Model {
	loose := *model
	loose.Columns, loose.Rows, loose.Indicators = slices.Clone(model.Columns), nil, nil
	for i := range loose.Columns {
		lower, upper := &loose.Columns[i].Lower.Value, &loose.Columns[i].Upper.Value
		if !lower.IsInt() {
			*lower = lower.Sub(tolerance(nil, *lower, reach))
		}
		if !upper.IsInt() {
			*upper = upper.Add(tolerance(nil, *upper, reach))
		}
	}
	for _, row := range model.Rows {
		loose.Rows = append(loose.Rows, loosenedRows(row, reach)...)
	}
	for _, indicator := range model.Indicators {
		for _, row := range loosenedRows(indicator.Row, reach) {
			loose.Indicators = append(loose.Indicators, milp.Indicator{Column: indicator.Column, When: indicator.When, Row: row})
		}
	}
	return &loose
}

func loosenedRows(row milp.Row, reach float64) []milp.Row {
	room := tolerance(row.Terms, row.RHS, reach)
	var rows []milp.Row
	if row.Sense != milp.GreaterEqual {
		rows = append(rows, milp.Row{Terms: row.Terms, Sense: milp.LessEqual, RHS: row.RHS.Add(room)})
	}
	if row.Sense != milp.LessEqual {
		rows = append(rows, milp.Row{Terms: row.Terms, Sense: milp.GreaterEqual, RHS: row.RHS.Sub(room)})
	}
	return rows
}

// tolerance is the looseness of a sum, raised to a power of two, which is the
// same on every machine and cheap to compute with.
func tolerance(terms []milp.Term, constant rat.Rat, reach float64) rat.Rat {
	room := looseness * (math.Abs(constant.Float64()) + float64(weight(terms)*reach))
	_, exponent := math.Frexp(min(room, math.MaxFloat64))
	if exponent < 0 {
		return rat.New(1, 1<<-exponent)
	}
	return rat.FromBigInt(new(big.Int).Lsh(big.NewInt(1), uint(exponent)))
}

// weight is 1 plus the sizes of the coefficients.
func weight(terms []milp.Term) float64 {
	sum := 1.0
	for _, term := range terms {
		sum += math.Abs(term.Coef.Float64())
	}
	return sum
}

func magnitude(point milp.Point) float64 {
	var largest float64
	for _, entry := range point {
		largest = max(largest, math.Abs(entry.Float64()))
	}
	return largest
}

// largestLimit guesses how large a point of an infeasible model would have been.
func largestLimit(model *milp.Model) float64 {
	limits := milp.Point{rat.Int(1)}
	for _, column := range model.Columns {
		limits = append(limits, column.Lower.Value, column.Upper.Value)
	}
	for _, row := range model.Rows {
		limits = append(limits, row.RHS)
	}
	for _, indicator := range model.Indicators {
		limits = append(limits, indicator.Row.RHS)
	}
	return magnitude(limits)
}
