package exact_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
)

// addGeneral gives a model a few indicators, sets and semi-continuous columns.
func addGeneral(random *rand.Rand, model *milp.Model) {
	for range 1 + random.IntN(3) {
		columns := random.Perm(len(model.Columns))
		switch c := &model.Columns[columns[0]]; random.IntN(3) {
		case 0:
			coefs := make([]int64, len(columns))
			for i := range coefs {
				coefs[i] = random.Int64N(5) - 2
			}
			implied := row(milp.Sense(random.IntN(3)), random.Int64N(7)-3, coefs...)
			model.Indicators = append(model.Indicators, milp.Indicator{Column: columns[0], When: random.IntN(2) == 0, Row: implied})
		case 1:
			model.SOS = append(model.SOS, milp.SOS{Type: 1 + random.IntN(2), Columns: columns[random.IntN(2):]})
		case 2:
			c.Semi = true
			if size := rat.New(1+random.Int64N(5), 2); random.IntN(2) == 0 {
				c.Lower = milp.At(size)
			} else {
				c.Upper = milp.At(size.Neg())
			}
		}
	}
}

// cases lists plain models whose points, together, are those of a general one.
func cases(model *milp.Model) []milp.Model {
	plain := milp.Model{Columns: slices.Clone(model.Columns), Rows: model.Rows, Objective: model.Objective}
	compare := func(column int, sense milp.Sense, value rat.Rat) milp.Row {
		return milp.Row{Terms: []milp.Term{{Column: column, Coef: rat.Int(1)}}, Sense: sense, RHS: value}
	}
	var choices [][][]milp.Row
	for i, c := range model.Columns {
		if !c.Semi {
			continue
		}
		var within []milp.Row
		if c.Lower.Finite {
			within = append(within, compare(i, milp.GreaterEqual, c.Lower.Value))
		}
		if c.Upper.Finite {
			within = append(within, compare(i, milp.LessEqual, c.Upper.Value))
		}
		plain.Columns[i] = milp.Column{Integer: c.Integer}
		choices = append(choices, [][]milp.Row{within, {compare(i, milp.Equal, rat.Rat{})}})
	}
	for _, c := range model.Indicators {
		on, off := rat.Int(0), rat.Int(1)
		if c.When {
			on, off = off, on
		}
		choices = append(choices, [][]milp.Row{{compare(c.Column, milp.Equal, on), c.Row}, {compare(c.Column, milp.Equal, off)}})
	}
	for _, set := range model.SOS {
		var windows [][]milp.Row
		for first := range len(set.Columns) + 1 {
			var zeros []milp.Row
			for i, column := range set.Columns {
				if i < first || i >= first+set.Type {
					zeros = append(zeros, compare(column, milp.Equal, rat.Rat{}))
				}
			}
			windows = append(windows, zeros)
		}
		choices = append(choices, windows)
	}
	all := []milp.Model{plain}
	for _, choice := range choices {
		var next []milp.Model
		for _, rows := range choice {
			for _, each := range all {
				each.Rows = slices.Concat(each.Rows, rows)
				next = append(next, each)
			}
		}
		all = next
	}
	return all
}

// bestCase solves a general model by solving each of its cases.
func bestCase(t *testing.T, model *milp.Model) exact.Result {
	best := exact.Result{Status: milp.Infeasible}
	for _, each := range cases(model) {
		switch got := exact.Solve(t.Context(), &each, testWork); {
		case got.Status == milp.Unbounded || got.Status == milp.Unknown:
			return got
		case got.Status == milp.Optimal && (best.Point == nil || got.Value.Less(best.Value) != model.Objective.Maximize):
			best = got
		}
	}
	return best
}

func TestGeneralConstraintsAgreeWithTheirCases(t *testing.T) {
	random := rand.New(rand.NewPCG(21, 22))
	counts := map[milp.Status]int{}
	for range 3000 {
		model := randomModel(random, false)
		addGeneral(random, model)
		got, want := exact.Solve(t.Context(), model, testWork), bestCase(t, model)
		counts[got.Status]++
		if got.Status == milp.Unknown || want.Status == milp.Unknown {
			continue
		}
		if got.Status != want.Status || got.Status == milp.Optimal && !got.Value.Equal(want.Value) {
			t.Fatalf("%+v gives %+v, want %+v", model, got, want)
		}
		for _, steps := range []int64{1, 1_000_003} {
			far := slices.Clone(got.Point)
			for i := range got.Ray {
				far[i] = far[i].Add(got.Ray[i].Mul(rat.Int(steps)))
			}
			if got.Point != nil && !model.Feasible(far) {
				t.Fatalf("%+v gives the bad point or ray %+v", model, got)
			}
		}
	}
	if min(counts[milp.Optimal], counts[milp.Infeasible], counts[milp.Unbounded]) < 200 || counts[milp.Unknown] > 20 {
		t.Errorf("statuses: %v", counts)
	}
}

func TestTheValuesOfAGeneralModelAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(23, 24))
	for range 1500 {
		model := randomModel(random, true)
		for i := range model.Columns {
			unit := make([]int64, len(model.Columns))
			unit[i] = 1
			model.Rows = append(model.Rows, row(milp.LessEqual, 3, unit...), row(milp.GreaterEqual, -3, unit...))
		}
		addGeneral(random, model)
		got := exact.New(model, exact.DefaultWork).Values(t.Context(), model.Objective, 1000)
		if want := bruteForce(model); !got.Complete || !slices.EqualFunc(attained(t, model, got), want, rat.Rat.Equal) {
			t.Fatalf("%+v attains %+v, want %v", model, got, want)
		}
	}
}

func TestValuesThatOnlyASetKeepsFinite(t *testing.T) {
	model := &milp.Model{Columns: make([]milp.Column, 2), Rows: []milp.Row{row(milp.Equal, 6, 2, 3)}, SOS: []milp.SOS{{Type: 1, Columns: []int{0, 1}}}}
	model.Objective.Terms = terms(1)
	solver := exact.New(model, testWork)
	got := solver.Values(t.Context(), model.Objective, 10)
	if !got.Complete || !slices.EqualFunc(attained(t, model, got), []rat.Rat{rat.Int(0), rat.Int(3)}, rat.Rat.Equal) {
		t.Errorf("got %+v", got)
	}
	first := solver.Spent()
	solver.Optimize(t.Context(), model.Objective)
	if first <= 0 || solver.Spent() <= first {
		t.Errorf("spent %d, then %d", first, solver.Spent())
	}
}
