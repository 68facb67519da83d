package solver_test

import (
	"strings"
	"testing"
	"time"

	"flare/milp"
	"flare/milp/rat"
)

// restricted is a knapsack whose optimum is 8.5 if any general constraint is dropped.
func restricted() map[string]*milp.Model {
	indicator, sos, semi := knapsack(), knapsack(), knapsack()
	indicator.Columns = append(indicator.Columns, milp.Column{Lower: milp.At(rat.Int(1))})
	indicator.AddIndicator(3, true, milp.Row{Terms: []milp.Term{{Column: 2, Coef: rat.Int(1)}}})
	sos.SOS = []milp.SOS{{Type: 1, Columns: []int{0, 2}}}
	semi.Columns[2] = milp.Column{Semi: true, Lower: milp.At(rat.Int(1)), Upper: milp.At(rat.Int(2))}
	return map[string]*milp.Model{"indicator": indicator, "SOS": sos, "semi": semi}
}

func TestGeneralConstraintsAreSolvedOrRefused(t *testing.T) {
	for _, name := range []string{"gurobipy", "pyscipopt", "cbc"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := realSolver(t, name)
			for kind, model := range restricted() {
				got, err := s.Solve(t.Context(), model, time.Minute)
				if name == "cbc" {
					if err == nil || !strings.Contains(err.Error(), "use Gurobi or SCIP") {
						t.Errorf("%s: got %+v, %v", kind, got, err)
					}
				} else if err != nil || got.Solver != s.Name || got.Objective != 8 {
					t.Errorf("%s: got %+v, %v", kind, got, err)
				}
			}
		})
	}
}

func TestASolverThatCannotTakeTheModelIsPassedOver(t *testing.T) {
	t.Parallel()
	// It is too large for pip's Gurobi, and HiGHS reads no SOS.
	model := tooLarge()
	for i := range model.Columns {
		model.Columns[i].Lower = milp.At(rat.Int(-1))
	}
	model.SOS = []milp.SOS{{Type: 1, Columns: []int{0, 1}}}
	got, err := throughPython(t, "").Solve(t.Context(), model, time.Minute)
	if err != nil || got.Solver != "scip" || got.Objective != -2 {
		t.Errorf("got %s, %v from %s, %v", got.Status, got.Objective, got.Solver, err)
	}
}

func TestAPointIsTestedAgainstGeneralConstraints(t *testing.T) {
	one := rat.Int(1)
	for name, add := range map[string]func(*milp.Model){
		"indicator": func(m *milp.Model) {
			m.AddIndicator(tooLargeSize, true, milp.Row{Terms: []milp.Term{{Column: tooLargeSize + 1, Coef: one}}})
		},
		"SOS": func(m *milp.Model) { m.SOS = []milp.SOS{{Type: 1, Columns: []int{tooLargeSize, tooLargeSize + 1}}} },
		"semi": func(m *milp.Model) {
			m.Columns[tooLargeSize] = milp.Column{Semi: true, Lower: milp.At(rat.Int(2)), Upper: milp.At(rat.Int(3))}
		},
	} {
		model := tooLarge()
		model.Columns = append(model.Columns, milp.Column{}, milp.Column{})
		add(model)
		path := standIn(t, "scip", `printf 'solution status: optimal solution found\nx2100 1\nx2101 1\n' > solution.txt`)
		if _, err := find(t, "", path).Solve(t.Context(), model, time.Minute); err == nil || !strings.Contains(err.Error(), "breaks the model's") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
