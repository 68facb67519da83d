package dataset_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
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

// enlarged writes a dataset that holds FormulationBench several times over.
func enlarged(b *testing.B, times int) string {
	source, dir := datasettest.Bench(b), b.TempDir()
	var entries []string
	for i := range times {
		for _, problem := range source.Problems {
			for _, part := range []string{"problems", "reformulations"} {
				from := os.DirFS(filepath.Join(source.Root, part, problem.ID))
				if err := os.CopyFS(filepath.Join(dir, part, fmt.Sprintf("%s-%d", problem.ID, i)), from); err != nil {
					b.Fatal(err)
				}
			}
		}
		for _, pair := range source.Pairs {
			first, second, _ := strings.Cut(filepath.Base(pair.ID), "_")
			entries = append(entries, fmt.Sprintf(`{"a": {"problem": "%[1]s-%[2]d", "formulation": %[3]q}, "b": {"problem": "%[1]s-%[2]d", "formulation": %[4]q}}`,
				pair.Problem.ID, i, first, second))
		}
	}
	testenv.WriteFile(b, filepath.Join(dir, "dataset.json"), `{"reformulations": [`+strings.Join(entries, ",\n")+"]}")
	return dir
}

// BenchmarkLoad measures what start-up pays ("open"), and reading every file of
// every pair ("read"), on FormulationBench and on ten times as much.
func BenchmarkLoad(b *testing.B) {
	for _, times := range []int{1, 10} {
		dir := enlarged(b, times)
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
