package exact_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/solver"
	"flare/milp/testenv"
)

func TestRandomModelsAgreeWithCBC(t *testing.T) {
	folder := filepath.Dir(testenv.Program(t, "cbc"))
	env := map[string]string{"PATH": folder}
	cbc, err := solver.Find("cbc", func(name string) string { return env[name] })
	if err != nil {
		t.Fatal(err)
	}
	models := 100
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		models = 2000
	}
	random := rand.New(rand.NewPCG(9, 10))
	agreed := map[milp.Status]int{}
	for i := range models {
		model := randomModel(random, i%4 == 0)
		got := exact.Solve(t.Context(), model, testWork)
		if got.Status == milp.Unknown {
			continue
		}
		want, err := cbc.Solve(t.Context(), model, 2*time.Second)
		switch {
		case err != nil:
			t.Errorf("model %d: %v", i, err)
		case want.Status == milp.Unknown:
		case got.Status != want.Status || got.Status == milp.Optimal && math.Abs(got.Value.Float64()-want.Objective) > 1e-5:
			t.Errorf("model %d, %+v: %+v, but CBC gives %+v", i, model, got, want)
		default:
			agreed[got.Status]++
		}
	}
	t.Logf("of %d models, agreed on %v", models, agreed)
	if min(agreed[milp.Optimal], agreed[milp.Infeasible], agreed[milp.Unbounded]) < models/10 {
		t.Errorf("too few answers of some kind: %v", agreed)
	}
}
