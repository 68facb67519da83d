package oneinstance_test

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"flare/internal/modelfile"
	"flare/milp/exact"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify/internal/oneinstance"
)

func TestOneModelIsProvedTheSameFromEveryWriter(t *testing.T) {
	folder := t.TempDir()
	write := func(program string, args ...string) string {
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir = folder
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v: %s", program, err, output)
		}
		return string(output)
	}
	output := write(testenv.Venv(t, "modeling", "python"), filepath.Join(testenv.Root(t), "testdata/export/writers.py"), folder)
	write(testenv.Program(t, "glpsol"), "--check", "--lp", "pulp.lp", "--wmps", "glpk-fixed.mps", "--wfreemps", "glpk.mps")
	write(testenv.Program(t, "glpsol"), "--check", "--lp", "pyomo.lp", "--wlp", "glpk.lp")
	write(testenv.Program(t, "cbc"), "pulp.mps", "-presolve", "off", "-export", "cbc.lp", "-export", "cbc.mps")

	files, _ := filepath.Glob(filepath.Join(folder, "*"))
	if len(files) != 17 {
		t.Errorf("wrote %v", files)
	}
	for _, path := range files {
		like := "highs.mps"
		if strings.HasPrefix(filepath.Base(path), "general") {
			like = "general.mps"
		}
		a, b := load(t, filepath.Join(folder, like)), load(t, path)
		if o := run(t, oneinstance.Prove{}, a, b, session.Settings{}).Outcome; o.Verdict != session.Proved {
			t.Errorf("%s: %+v\n%s", path, o, b.Text)
		}
	}

	var want float64
	_, printed, _ := strings.Cut(output, "optimum ")
	if _, err := fmt.Sscan(printed, &want); err != nil {
		t.Fatal(output)
	}
	file, err := modelfile.Parse("general.lp", modelfile.LP, load(t, filepath.Join(folder, "general.lp")).Text)
	if err != nil {
		t.Fatal(err)
	}
	if got := exact.Solve(t.Context(), file.Model, exact.DefaultWork); math.Abs(got.Value.Float64()-want) > 1e-6 {
		t.Errorf("got %s at %v, and Gurobi %v", got.Status, got.Value, want)
	}
}
