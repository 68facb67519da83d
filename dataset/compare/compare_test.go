package compare_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
)

func statuses[T any](lines []compare.Line[T]) string {
	marks := ""
	for _, line := range lines {
		marks += string("=r~-+"[line.Status])
	}
	return marks
}

func TestExamples(t *testing.T) {
	for pair, want := range map[string][5]string{ // parameters, definitions, variables, constraints, objective
		"p1/a_b": {"==", "", "==", "======+=", "="},
		"p2/a_b": {"rrrr", "", "r", "rr", "~"},
		"p3/a_c": {"====", "+", "==", "=~=", "="},
	} {
		c := compare.Formulations(datasettest.ClaimOf(t, dataset.Examples(), pair))
		got := [5]string{statuses(c.Parameters), statuses(c.Definitions), statuses(c.Variables), statuses(c.Constraints), statuses(c.Objective)}
		if got != want {
			t.Errorf("%s: got %q, want %q", pair, got, want)
		}
	}
}

func TestTheLastVariablesPairUp(t *testing.T) {
	if got := statuses(compare.Formulations(datasettest.Claim(t, "p1/a_b")).Variables); got != "rr" {
		t.Errorf("the variables are %q, want both renamed", got)
	}
}

func TestEqualTextUnderAnotherMapDiffers(t *testing.T) {
	claim := datasettest.ClaimOf(t, dataset.Examples(), "p3/a_b")
	claim.Map.Parameters[0].Code = "n = m"
	claim.Map.Parameters[2].Code = "f = [2 * v for v in f]"
	c := compare.Formulations(claim)
	if c.Constraints[0].Status != compare.Changed {
		t.Errorf("a row over n is %v, though B's n is A's m", c.Constraints[0].Status)
	}
	scaled := slices.IndexFunc(c.Parameters, func(line compare.Line[dataset.Symbol]) bool { return line.B != nil && line.B.Name == "f" })
	if c.Parameters[scaled].Status != compare.Changed {
		t.Errorf("the scaled parameter is %v", c.Parameters[scaled].Status)
	}
}

func TestADedentedRowDiffers(t *testing.T) {
	dir := testenv.Fixture(t, "cases", "misread", "dedented-row")
	if got := statuses(compare.Formulations(datasettest.Loose(t, filepath.Join(dir, "A.json"), filepath.Join(dir, "B.json"))).Constraints); got != "~" {
		t.Errorf("the constraints are %q", got)
	}
}

func withRows(constraint, objective string) string {
	return `{"parameters": {"n": {"type": "integer"}, "a": {"type": "continuous", "shape": ["n"]}},
		"variables": {"x": {"type": "continuous", "shape": ["n"]}},
		"constraints": ["` + constraint + `"], "objective": "` + objective + `"}`
}

func TestSummaryOfOneEdit(t *testing.T) {
	const (
		row       = "model.addConstrs(x[i] + 1 <= a[i] for i in range(n))"
		objective = "model.setObjective(x.sum(), GRB.MAXIMIZE)"
		loop      = `for i in range(n):\n    model.addConstr(x[i] <= a[i])\n    if a[i] < 0:\n        break`
	)
	for _, c := range []struct{ want, a, b, objective string }{
		{"the same", row, `for k in range(n):\n    model.addConstr(a[k] - x[k] >= 1)`, objective},
		{"scales 1 constraint", row, "model.addConstrs(2 * (x[i] + 1) <= 2 * a[i] for i in range(n))", objective},
		{"changes 1 constraint", row, "model.addConstrs(x[i] + 1 >= a[i] for i in range(n))", objective},
		{"changes 1 constraint", row, "model.addConstrs(x[i] + 1 <= a[i] for i in range(n - 1))", objective},
		{"changes 1 constraint", row, row + `\nx[0].ub = 3`, objective},
		{"adds 1 cut", row, row + `", "model.addConstr(x.sum() <= 9)`, objective},
		{"scales objective", row, row, "model.setObjective(gp.quicksum(3 * x[j] for j in range(n)), GRB.MAXIMIZE)"},
		{"shifts objective", row, row, objective + `\nmodel.ObjCon = n`},
		{"negates objective", row, row, "model.setObjective(-x.sum())"},
		{"changes objective", row, row + `\nmodel.ModelSense = 1`, "model.setObjective(x.sum())"},
		{"the same", loop, strings.ReplaceAll(loop, "    ", "  ") + "  # stop", objective},
		{"changes 1 constraint", loop, strings.Replace(loop, "< 0", "<= 0", 1), objective},
	} {
		claim := datasettest.Written(t, "json", withRows(c.a, objective), withRows(c.b, c.objective))
		if got := compare.Summary(claim); got != c.want {
			t.Errorf("%s\n%s\ngives %q, want %q", c.b, c.objective, got, c.want)
		}
	}
}

func TestSummaryOfScripts(t *testing.T) {
	for name, want := range map[string]string{
		"strong-linking": "adds 1 cut",
		"workshop-port":  "changes 1 variable", // the same rows in another library
		"press-sequence": "changes definitions",
		"flour-lanes":    "changes 1 variable, drops 1 constraint",
		"matrix-api":     "changes 2 lines",
	} {
		dir := testenv.Fixture(t, "cases", "scripts", name)
		if got := compare.Summary(datasettest.Loose(t, filepath.Join(dir, "a.py"), filepath.Join(dir, "b.py"))); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestModelFiles(t *testing.T) {
	a := "Maximize\n obj: x + 2 y\nSubject To\n room: x + y <= 4\n mix: x - y >= 1\nEnd\n"
	c := compare.Formulations(datasettest.Written(t, "lp", a, strings.Replace(a, "<= 4", "<= 5", 1)))
	if got := statuses(c.Constraints) + statuses(c.Variables) + statuses(c.Objective); got != "~====" || c.Constraints[0].B.Code != "x + y <= 5" {
		t.Errorf("got %q, and the row %q", got, c.Constraints[0].B.Code)
	}
	damaged := &dataset.Claim{A: dataset.Formulation{Kind: dataset.LPFile, Text: a}, B: dataset.Formulation{File: "b.lp", Kind: dataset.LPFile, Text: "Maximize\n obj: x +* y\nEnd\n"}}
	if c := compare.Formulations(damaged); !strings.Contains(c.Remark, "b.lp:2") || c.Summary() != "" {
		t.Errorf("a damaged file gives %q and %q", c.Remark, c.Summary())
	}
}

func TestEveryRowOfFormulationBenchStandsOnce(t *testing.T) {
	d := datasettest.Bench(t)
	want := map[string]string{"p1/a_b": "renames", "p2/a_g": "scales objective, renames", "p6/a_i": "adds 1 cut"}
	for _, pair := range d.Pairs {
		claim := datasettest.ClaimOf(t, d, pair.ID)
		c := compare.Formulations(claim)
		var a []dataset.Row
		b := map[*dataset.Row]int{}
		for _, line := range c.Constraints {
			if line.A != nil {
				a = append(a, *line.A)
			}
			b[line.B]++
		}
		if !slices.Equal(a, claim.A.Constraints) {
			t.Errorf("%s: A's constraints are not all there in order", pair.ID)
		}
		for i := range claim.B.Constraints {
			if times := b[&claim.B.Constraints[i]]; times != 1 {
				t.Errorf("%s: B's constraint %d stands %d times", pair.ID, i+1, times)
			}
		}
		if want[pair.ID] != "" && c.Summary() != want[pair.ID] {
			t.Errorf("%s %s, want %q", pair.ID, c.Summary(), want[pair.ID])
		}
		if pair.Problem.ID == "p12" && (c.Count(compare.OnlyB) != 1 || c.Count(compare.Same) != 13) {
			t.Errorf("%s should differ by its one cut", pair.ID)
		}
	}
}
