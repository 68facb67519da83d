package milp_test

import (
	"testing"

	"flare/milp"
	"flare/milp/rat"
)

// wedge has an integer x ≥ 0, a real y ≤ 5 and the row x + y ≥ 1.
var wedge = milp.Model{
	Columns: []milp.Column{{Integer: true, Lower: milp.At(rat.Int(0))}, {Upper: milp.At(rat.Int(5))}},
	Rows: []milp.Row{{
		Terms: []milp.Term{{Column: 0, Coef: rat.Int(1)}, {Column: 1, Coef: rat.Int(1)}},
		Sense: milp.GreaterEqual, RHS: rat.Int(1),
	}},
	Objective: milp.Objective{Terms: []milp.Term{{Column: 1, Coef: rat.Int(1)}}},
}

func halves(x, y int64) milp.Point { return milp.Point{rat.New(x, 2), rat.New(y, 2)} }

func TestFeasible(t *testing.T) {
	for name, test := range map[string]struct {
		point milp.Point
		want  bool
	}{
		"on the row":       {halves(4, -2), true},
		"on the bounds":    {halves(0, 10), true},
		"short of the row": {halves(0, 1), false},
		"below a bound":    {halves(-2, 10), false},
		"above a bound":    {halves(0, 11), false},
		"not an integer":   {halves(1, 2), false},
		"too few values":   {milp.Point{rat.Int(1)}, false},
	} {
		if got := wedge.Feasible(test.point); got != test.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestImprovesForever(t *testing.T) {
	for name, test := range map[string]struct {
		ray      milp.Point
		maximize bool
		want     bool
	}{
		"along the row":    {halves(2, -2), false, true},
		"the wrong way":    {halves(2, -2), true, false},
		"no gain":          {halves(2, 0), false, false},
		"through the row":  {halves(2, -3), false, false},
		"through a bound":  {halves(0, 2), true, false},
		"off the integers": {halves(1, -1), false, false},
	} {
		objective := wedge.Objective
		objective.Maximize = test.maximize
		if got := wedge.ImprovesForever(objective, test.ray); got != test.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}
