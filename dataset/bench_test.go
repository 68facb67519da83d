package dataset_test

import (
	"testing"

	"flare/dataset/datasettest"
)

func TestEveryPairOfFormulationBenchOpens(t *testing.T) {
	d := datasettest.Bench(t)
	var positive, hard int
	for _, pair := range d.Pairs {
		claim, err := pair.Claim()
		if err != nil {
			t.Errorf("%s: %v", pair.ID, err)
			continue
		}
		if len(claim.Map.Parameters) != len(claim.B.Parameters) || claim.A.Instance == nil || claim.Data == nil {
			t.Errorf("%s lacks its map, instance or data", pair.ID)
		}
		if *pair.Label {
			positive++
		}
		if pair.Problem.NPHard {
			hard++
		}
	}
	got := [5]int{len(d.Problems), len(d.FormulationIDs()), len(d.Pairs), positive, hard}
	if want := [5]int{20, 109, 89, 63, 54}; got != want {
		t.Errorf("problems, formulations, pairs, true pairs, NP-hard pairs = %v, want %v", got, want)
	}
}
