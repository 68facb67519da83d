package solver

import (
	"math"
	"slices"

	"flare/milp"
)

// slack is far above any solver's own tolerance.
const slack = 1e-4

// floatPoint is an outside solver's value for each column.
type floatPoint []float64

// admits catches a solver's gross errors, and a solution file that was misread.
func admits(model *milp.Model, point floatPoint) bool {
	for i := range model.Columns {
		if !inDomain(&model.Columns[i], point[i]) {
			return false
		}
	}
	return !slices.ContainsFunc(model.Rows, point.breaksRow) &&
		!slices.ContainsFunc(model.Indicators, point.breaksIndicator) &&
		!slices.ContainsFunc(model.SOS, point.breaksSOS)
}

func inDomain(c *milp.Column, x float64) bool {
	room := slack * max(1, math.Abs(x))
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0) || c.Integer && math.Abs(x-math.Round(x)) > slack:
		return false
	case c.Semi && math.Abs(x) <= slack:
		return true
	}
	return (!c.Lower.Finite || x >= c.Lower.Value.Float64()-room) && (!c.Upper.Finite || x <= c.Upper.Value.Float64()+room)
}

func (p floatPoint) breaksRow(row milp.Row) bool {
	excess, scale := -row.RHS.Float64(), 1.0
	for _, term := range row.Terms {
		coef := term.Coef.Float64()
		excess += coef * p[term.Column]
		scale = max(scale, math.Abs(coef), math.Abs(coef*p[term.Column]))
	}
	return row.Sense != milp.GreaterEqual && excess > slack*scale || row.Sense != milp.LessEqual && excess < -slack*scale
}

func (p floatPoint) breaksIndicator(indicator milp.Indicator) bool {
	on := p[indicator.Column] > 0.5
	return on == indicator.When && p.breaksRow(indicator.Row)
}

func (p floatPoint) breaksSOS(set milp.SOS) bool {
	nonzero := func(column int) bool { return math.Abs(p[column]) > slack }
	first := slices.IndexFunc(set.Columns, nonzero)
	return first >= 0 && slices.ContainsFunc(set.Columns[min(first+set.Type, len(set.Columns)):], nonzero)
}

// optimum takes the objective from the point, which spares each driver its sign.
func optimum(model *milp.Model, point floatPoint) Result {
	for i, c := range model.Columns {
		if c.Integer {
			point[i] = math.Round(point[i])
		}
	}
	objective := model.Objective.Constant.Float64()
	for _, term := range model.Objective.Terms {
		objective += term.Coef.Float64() * point[term.Column]
	}
	return Result{Status: milp.Optimal, Objective: objective, Point: point}
}
