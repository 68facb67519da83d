package dataset_test

import (
	"fmt"
	"testing"

	"flare/dataset"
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

func TestTheFullReleaseHasItsScriptsAndLean(t *testing.T) {
	d := datasettest.Release(t)
	for _, pair := range d.Pairs {
		claim := datasettest.ClaimOf(t, d, pair.ID)
		lean, err := pair.Reference()
		if err != nil || lean.A == "" || lean.B == "" || (lean.Proof != "") != *pair.Label || claim.B.GenParams == "" {
			t.Errorf("%s lacks a file: %v", pair.ID, err)
		}
	}
}

// BenchmarkLoad measures what start-up pays ("open"), and reading every file of
// every pair ("read"), on FormulationBench and on ten times as much.
func BenchmarkLoad(b *testing.B) {
	for _, times := range []int{1, 10} {
		dir := datasettest.Enlarged(b, times)
		b.Run(fmt.Sprintf("open/x%d", times), func(b *testing.B) {
			for b.Loop() {
				if _, err := dataset.Load(dir); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(fmt.Sprintf("read/x%d", times), func(b *testing.B) {
			pairs := datasettest.Load(b, dir).Pairs
			for b.Loop() {
				for _, pair := range pairs {
					if _, err := pair.Claim(); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
