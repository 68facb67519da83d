package build_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"flare/dataset/build"
	"flare/dataset/build/buildtest"
	"flare/dataset/datasettest"
	"flare/milp"
	"flare/milp/export"
	"flare/milp/testenv"
)

func TestCBCFindsTheOptimaInBothFormats(t *testing.T) {
	cbc, bench := testenv.Program(t, "cbc"), datasettest.Bench(t)
	for id, want := range buildtest.ExpectedModels(t) {
		if want.IsSlow() || !buildtest.InSweep(id) {
			continue
		}
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			f, in := buildtest.Sample(t, bench, id)
			built, err := f.Build(t.Context(), in, build.Limits{})
			must(t, err)
			for format, write := range map[string]func(io.Writer, *milp.Model) error{"lp": export.LP, "mps": export.MPS} {
				var file bytes.Buffer
				must(t, write(&file, built.Model))
				status, objective := runCBC(t, cbc, format, file.String())
				if format == "mps" && built.Model.Objective.Maximize {
					objective = -objective
				}
				if status != want.Status || status == milp.Optimal && math.Abs(objective-want.Objective) > 1e-6*max(1, math.Abs(want.Objective)) {
					t.Errorf("%s: got %s at %v, want %s at %v", format, status, objective, want.Status, want.Objective)
				}
			}
		})
	}
}

// runCBC runs CBC as a person would, and not through package solver.
func runCBC(t *testing.T, cbc, format, model string) (milp.Status, float64) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), cbc, "model."+format, "solve", "solution", "out.txt")
	cmd.Dir = t.TempDir()
	testenv.WriteFile(t, filepath.Join(cmd.Dir, "model."+format), model)
	if log, err := cmd.CombinedOutput(); err != nil || bytes.Contains(log, []byte("###")) {
		t.Fatalf("CBC complains of the %s file: %v\n%s", format, err, log)
	}
	solution, err := os.ReadFile(filepath.Join(cmd.Dir, "out.txt"))
	must(t, err)
	first, _, _ := strings.Cut(string(solution), "\n")
	status, value, _ := strings.Cut(first, " - objective value ")
	objective, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	must(t, err)
	return milp.Status(strings.ToLower(status)), objective
}
