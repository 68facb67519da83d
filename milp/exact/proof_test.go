package exact

import (
	"math/rand/v2"
	"testing"

	"flare/milp"
	"flare/milp/rat"
)

// A wrong cell stands for any fault in the pivoting.
func TestACorruptTableauNeverGivesAWrongAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	number := func() rat.Rat { return rat.Int(random.Int64N(9) - 4) }
	sum := func() []milp.Term {
		return []milp.Term{{Column: 0, Coef: number()}, {Column: 1, Coef: number()}, {Column: 2, Coef: number()}}
	}
	caught := 0
	for range 3000 {
		natural := milp.Column{Integer: true, Lower: milp.At(rat.Int(0))}
		model := &milp.Model{Columns: []milp.Column{natural, natural, {}}, Objective: milp.Objective{Terms: sum()}}
		for range 4 {
			model.Rows = append(model.Rows, milp.Row{Terms: sum(), RHS: number()})
		}
		want, s := Solve(t.Context(), model, 100_000), New(model, 100_000)
		if want.Status == milp.Unknown || s.problem == nil || len(s.problem.rows) == 0 || !s.prepare(t.Context()) {
			continue
		}
		cells := s.tableau.rows[random.IntN(len(s.problem.rows))]
		cells[random.IntN(len(cells))] = number()
		switch got := s.Optimize(t.Context(), model.Objective); {
		case got.Status == milp.Unknown:
			caught++
		case got.Status != want.Status || got.Status == milp.Optimal && !got.Value.Equal(want.Value):
			t.Fatalf("%+v gives %+v, want %+v or unknown", model, got, want)
		}
	}
	if caught < 300 {
		t.Errorf("only %d faults were noticed", caught)
	}
}
