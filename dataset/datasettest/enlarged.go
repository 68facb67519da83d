package datasettest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/milp/testenv"
)

// Enlarged writes FormulationBench that many times over, and returns the folder.
func Enlarged(b testing.TB, times int) string {
	b.Helper()
	source, dir := Bench(b), b.TempDir()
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
