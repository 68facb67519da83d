package exact_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
)

const testWork exact.Work = 300_000

func terms(coefs ...int64) []milp.Term {
	var list []milp.Term
	for column, coef := range coefs {
		list = append(list, milp.Term{Column: column, Coef: rat.Int(coef)})
	}
	return list
}

func row(sense milp.Sense, rhs int64, coefs ...int64) milp.Row {
	return milp.Row{Terms: terms(coefs...), Sense: sense, RHS: rat.Int(rhs)}
}

// randomModel has free, half-bounded and boxed columns. If boxed is set, all
// are integers that rows or bounds keep within ±3.
func randomModel(random *rand.Rand, boxed bool) *milp.Model {
	number := func(size int64) rat.Rat {
		return rat.New(random.Int64N(2*size+1)-size, []int64{1, 1, 1, 2}[random.IntN(4)])
	}
	model := &milp.Model{Columns: make([]milp.Column, 1+random.IntN(4))}
	sum := func() (list []milp.Term) {
		for column := range model.Columns {
			if random.IntN(4) > 0 {
				list = append(list, milp.Term{Column: column, Coef: number(5)})
			}
		}
		return list
	}
	for i := range model.Columns {
		column := milp.Column{Name: fmt.Sprint("x", i), Integer: boxed || random.IntN(3) > 0}
		lower, upper := number(3).Abs().Neg(), number(3).Abs()
		if random.IntN(2) == 0 {
			column.Lower = milp.At(lower)
		} else if boxed {
			model.Rows = append(model.Rows, milp.Row{Terms: []milp.Term{{Column: i, Coef: rat.Int(-1)}}, RHS: lower.Neg()})
		}
		if boxed || random.IntN(2) == 0 {
			column.Upper = milp.At(upper)
		}
		model.Columns[i] = column
	}
	for range random.IntN(5) {
		sense := []milp.Sense{milp.LessEqual, milp.LessEqual, milp.GreaterEqual, milp.GreaterEqual, milp.Equal}[random.IntN(5)]
		model.Rows = append(model.Rows, milp.Row{Terms: sum(), Sense: sense, RHS: number(7)})
	}
	model.Objective = milp.Objective{Terms: sum(), Constant: number(3), Maximize: random.IntN(2) == 0}
	return model
}

// bruteForce lists, in ascending order, the values at integer points within ±3.
func bruteForce(model *milp.Model) []rat.Rat {
	var values []rat.Rat
	point := make(milp.Point, len(model.Columns))
	var walk func(column int)
	walk = func(column int) {
		if column == len(point) {
			if model.Feasible(point) {
				values = append(values, model.Objective.Value(point))
			}
			return
		}
		for value := int64(-3); value <= 3; value++ {
			if point[column] = rat.Int(value); model.Columns[column].Admits(point[column]) {
				walk(column + 1)
			}
		}
	}
	walk(0)
	slices.SortFunc(values, rat.Rat.Cmp)
	return slices.CompactFunc(values, rat.Rat.Equal)
}

func attained(t *testing.T, model *milp.Model, values exact.Values) []rat.Rat {
	t.Helper()
	var list []rat.Rat
	for _, point := range values.Points {
		if !model.Feasible(point) {
			t.Fatalf("%v is not a point of %+v", point, model)
		}
		list = append(list, model.Objective.Value(point))
	}
	return list
}

func TestBoxedModelsAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	feasible := 0
	for range 4000 {
		model := randomModel(random, true)
		want := bruteForce(model)
		solver := exact.New(model, exact.DefaultWork)
		for _, maximize := range []bool{false, true} {
			objective := model.Objective
			objective.Maximize = maximize
			got := solver.Optimize(t.Context(), objective)
			if len(want) == 0 {
				if got.Status != milp.Infeasible {
					t.Fatalf("%+v is %s, want infeasible", model, got.Status)
				}
				continue
			}
			best := want[0]
			if maximize {
				best = want[len(want)-1]
				feasible++
			}
			if got.Status != milp.Optimal || !got.Value.Equal(best) || !model.Feasible(got.Point) {
				t.Fatalf("%+v gives %+v, want %v", model, got, best)
			}
		}
		got := exact.New(model, exact.DefaultWork).Values(t.Context(), model.Objective, 1000)
		if !got.Complete || !slices.EqualFunc(attained(t, model, got), want, rat.Rat.Equal) {
			t.Fatalf("%+v attains %+v, want %v", model, got, want)
		}
	}
	if feasible < 1000 || feasible > 3000 {
		t.Errorf("%d of 4000 models are feasible: the test is lopsided", feasible)
	}
}

func TestNoSmallPointContradictsAnAnswerOnAnOpenModel(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	counts := map[milp.Status]int{}
	for range 3000 {
		model := randomModel(random, false)
		got := exact.Solve(t.Context(), model, testWork)
		counts[got.Status]++
		better := func(a, b rat.Rat) bool { return !a.Equal(b) && a.Less(b) != model.Objective.Maximize }
		for _, value := range bruteForce(model) {
			if got.Status == milp.Infeasible || got.Status == milp.Optimal && better(value, got.Value) {
				t.Fatalf("%+v gives %+v, but attains %v", model, got, value)
			}
		}
		if got.Status == milp.Unbounded {
			far := slices.Clone(got.Point)
			for i := range far {
				far[i] = far[i].Add(got.Ray[i].Mul(rat.Int(1_000_003)))
			}
			if !model.Feasible(far) || !better(model.Objective.Value(far), got.Value) {
				t.Fatalf("%+v gives the bad ray %+v", model, got)
			}
		}
	}
	t.Log(counts)
	if min(counts[milp.Optimal], counts[milp.Infeasible], counts[milp.Unbounded]) < 300 || counts[milp.Unknown] > 30 {
		t.Errorf("statuses: %v", counts)
	}
}

func TestHardCases(t *testing.T) {
	integer, natural := milp.Column{Integer: true}, milp.Column{Integer: true, Lower: milp.At(rat.Int(0))}
	nonnegative := milp.Column{Lower: milp.At(rat.Int(0))}
	for name, test := range map[string]struct {
		model  milp.Model
		status milp.Status
		value  string
	}{
		"no columns":           {milp.Model{Objective: milp.Objective{Constant: rat.Int(7)}}, milp.Optimal, "7"},
		"a false constant row": {milp.Model{Rows: []milp.Row{row(milp.GreaterEqual, 1)}}, milp.Infeasible, "0"},
		"parity, with an unbounded relaxation": {milp.Model{
			Columns: []milp.Column{integer, integer}, Rows: []milp.Row{row(milp.Equal, 1, 2, -2)},
			Objective: milp.Objective{Terms: terms(1)},
		}, milp.Infeasible, "0"},
		"parity across rows is beyond it": {milp.Model{
			Columns: []milp.Column{integer, integer, integer},
			Rows:    []milp.Row{row(milp.Equal, 0, 1, -2), row(milp.Equal, 1, 1, 0, -2)},
		}, milp.Unknown, "0"},
		"a gap that a float would miss": {milp.Model{
			Columns: []milp.Column{natural, natural}, Rows: []milp.Row{row(milp.GreaterEqual, 1e18+1, 1e18, 1e18-1)},
			Objective: milp.Objective{Terms: terms(1, 1)},
		}, milp.Optimal, "2"},
		"Beale's cycling example": {milp.Model{
			Columns:   []milp.Column{nonnegative, nonnegative, nonnegative, nonnegative},
			Rows:      []milp.Row{row(milp.LessEqual, 0, 1, -32, -4, 36), row(milp.LessEqual, 0, 1, -24, -1, 6), row(milp.LessEqual, 1, 0, 0, 1)},
			Objective: milp.Objective{Terms: terms(-3, 80, -2, 24)},
		}, milp.Optimal, "-5"},
	} {
		if got := exact.Solve(t.Context(), &test.model, testWork); got.Status != test.status || got.Value.String() != test.value {
			t.Errorf("%s: %s at %v, want %s at %s", name, got.Status, got.Value, test.status, test.value)
		}
	}
}

func TestValuesThroughAContinuousColumn(t *testing.T) {
	digit := milp.Column{Integer: true, Lower: milp.At(rat.Int(0)), Upper: milp.At(rat.Int(2))}
	model := &milp.Model{
		Columns:   []milp.Column{{Lower: milp.At(rat.Int(0))}, digit, digit},
		Rows:      []milp.Row{row(milp.Equal, 0, 2, -1, -5)},
		Objective: milp.Objective{Terms: terms(1), Constant: rat.Int(1)},
	}
	values := func(most int) exact.Values {
		return exact.New(model, testWork).Values(t.Context(), model.Objective, most)
	}
	if got := values(20); !got.Complete || fmt.Sprint(attained(t, model, got)) != "[1 1.5 2 3.5 4 4.5 6 6.5 7]" {
		t.Errorf("tied to integers: %+v", got)
	}
	if got := values(3); got.Complete || len(got.Points) <= 3 {
		t.Errorf("stopped early: %+v", got)
	}
	model.Rows[0].Sense = milp.LessEqual
	if got := values(20); got.Complete || len(attained(t, model, got)) != 21 {
		t.Errorf("free to slide: %+v", got)
	}
}

func TestALimitGivesUnknownAndNeverAnotherAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	unknown := 0
	for range 2000 {
		model := randomModel(random, true)
		want := exact.Solve(t.Context(), model, exact.DefaultWork)
		limit := exact.Work(random.IntN(600))
		switch got := exact.Solve(t.Context(), model, limit); {
		case got.Status == milp.Unknown:
			unknown++
		case got.Status != want.Status || !got.Value.Equal(want.Value):
			t.Fatalf("%+v gives %+v within %d, want %+v", model, got, limit, want)
		}
		if got := exact.New(model, limit).Values(t.Context(), model.Objective, 1000); got.Complete && len(got.Points) != len(bruteForce(model)) {
			t.Fatalf("%+v attains only %v within %d", model, got.Points, limit)
		}
	}
	if unknown == 0 {
		t.Error("no limit was reached")
	}
}

func TestAnEndedContextGivesUnknown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := exact.Solve(ctx, knapsack(), exact.DefaultWork); got.Status != milp.Unknown {
		t.Errorf("status %s", got.Status)
	}
}

func knapsack() *milp.Model {
	random := rand.New(rand.NewPCG(7, 8))
	coefs := func() []int64 {
		list := make([]int64, 20)
		for i := range list {
			list[i] = 1 + random.Int64N(50)
		}
		return list
	}
	binary := milp.Column{Integer: true, Lower: milp.At(rat.Int(0)), Upper: milp.At(rat.Int(1))}
	return &milp.Model{
		Columns:   slices.Repeat([]milp.Column{binary}, 20),
		Rows:      []milp.Row{row(milp.LessEqual, 200, coefs()...), row(milp.LessEqual, 220, coefs()...)},
		Objective: milp.Objective{Terms: terms(coefs()...), Maximize: true},
	}
}

func BenchmarkKnapsack(b *testing.B) {
	model := knapsack()
	for b.Loop() {
		if got := exact.Solve(b.Context(), model, exact.DefaultWork); got.Status != milp.Optimal {
			b.Fatal(got.Status)
		}
	}
}
