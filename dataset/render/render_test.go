package render_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/dataset/render"
	"flare/milp/testenv"
)

func everything(claim *dataset.Claim, options render.Options) string {
	return strings.Join([]string{
		render.Formulation(claim, &claim.A, options), render.Formulation(claim, &claim.B, options), render.Map(&claim.Map, options),
		render.SolveScript(&claim.A), render.SolveScript(&claim.B), render.MapScript(claim),
	}, "\n=====\n")
}

func TestGolden(t *testing.T) {
	testenv.Golden(t, "dataset/rendered.txt", everything(datasettest.ClaimOf(t, dataset.Examples(), "p3/a_c"), render.Options{}))
}

func TestNoNameOrNoteIsRendered(t *testing.T) {
	d := datasettest.Bench(t)
	for _, pair := range d.Pairs {
		claim := datasettest.ClaimOf(t, d, pair.ID)
		text := everything(claim, render.Options{})
		for _, secret := range append([]string{pair.ID, claim.A.ID, claim.B.ID, "formulation.json", `"valid"`, "Formulation `"}, pair.Problem.Notes...) {
			if strings.Contains(text, secret) {
				t.Errorf("%s holds %q", pair.ID, secret)
			}
		}
	}
}

func TestOptions(t *testing.T) {
	claim := datasettest.Claim(t, "p12/a_d")
	for _, c := range []struct {
		options render.Options
		gone    string
	}{{render.Options{Blind: true}, "This cut is invalid"}, {render.Options{OmitImplicit: true}, `n \geq 2`}} {
		text := everything(claim, c.options)
		if !strings.Contains(everything(claim, render.Options{}), c.gone) || strings.Contains(text, c.gone) || !strings.Contains(text, "x_{j0} + x_{ji}") {
			t.Errorf("%+v should remove %q and keep the cut", c.options, c.gone)
		}
	}
}

func TestRowsWithoutLaTeXAndProse(t *testing.T) {
	claim := &dataset.Claim{A: dataset.Formulation{Objective: dataset.Row{Code: "model.setObjective(x)"}}, B: dataset.Formulation{Prose: "words", Script: "pass"}}
	if got := render.Formulation(claim, &claim.A, render.Options{}); !strings.Contains(got, "- ```python\n  model.setObjective(x)\n  ```") {
		t.Errorf("a row without LaTeX gives:\n%s", got)
	}
	if render.Formulation(claim, &claim.B, render.Options{Blind: true}) != "words" || render.SolveScript(&claim.B) != "pass" || render.MapScript(claim) != "" {
		t.Error("prose did not pass through")
	}
}

func TestARowWithoutLaTeXShowsItsMathematicsAndItsCode(t *testing.T) {
	dir := testenv.Fixture(t, "cases", "misread", "dedented-row")
	claim := datasettest.Loose(t, filepath.Join(dir, "A.json"), filepath.Join(dir, "B.json"))
	a, b := render.Formulation(claim, &claim.A, render.Options{}), render.Formulation(claim, &claim.B, render.Options{})
	row := `$$x_{i} \leq 0 \quad \forall i \in \{0, \dots, n - 1\}$$`
	if !strings.Contains(a, row+"\n  ```python\n  for i in range(n):") || strings.Contains(b, `\leq`) {
		t.Errorf("only A's row is understood, but they read:\n%s\n%s", a, b)
	}
}

func TestScripts(t *testing.T) {
	var texts []string
	for _, name := range []string{"flour-lanes", "matrix-api"} {
		dir := testenv.Fixture(t, "cases", "scripts", name)
		claim := datasettest.Loose(t, filepath.Join(dir, "a.py"), filepath.Join(dir, "b.py"))
		texts = append(texts, render.Formulation(claim, &claim.B, render.Options{Blind: true}))
		if render.SolveScript(&claim.B) != claim.B.Text || render.MapScript(claim) != "" {
			t.Errorf("%s: a script is its own solve.py, and needs no map", name)
		}
	}
	testenv.Golden(t, "dataset/rendered-scripts.txt", strings.Join(texts, "\n=====\n"))
}

func TestSolveScriptSetsTheBoundsInRealGurobipy(t *testing.T) {
	formulation := `{"parameters": {"S": {"type": "names"}, "cap": {"type": "continuous", "shape": ["S"]}},
		"variables": {"x": {"type": "continuous", "shape": ["S"], "ub": "cap"}, "y": {"type": "integer", "lb": 2}},
		"objective": "model.setObjective(x.sum() - y, GRB.MAXIMIZE)"}`
	claim, dir := datasettest.Written(t, "json", formulation, formulation), t.TempDir()
	testenv.WriteFile(t, filepath.Join(dir, "solve.py"), render.SolveScript(&claim.A))
	testenv.WriteFile(t, filepath.Join(dir, "in.json"), `{"S": ["a", "b"], "cap": {"a": 3, "b": 4.5}}`)
	cmd := exec.CommandContext(t.Context(), testenv.Venv(t, "modeling", "python"), "-B", "solve.py", "in.json", "out.json")
	cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir}
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
	content, _ := os.ReadFile(filepath.Join(dir, "out.json"))
	if got := decode[struct{ Objective float64 }](t, content).Objective; got != 5.5 {
		t.Errorf("the optimum is %v, want 3 + 4.5 - 2", got)
	}
}

// TestScriptsRun runs map.py in Python, and solve.py against a stand-in for
// gurobipy that only counts, which shows that the columns are the right ones.
func TestScriptsRun(t *testing.T) {
	python, d, dir := testenv.Program(t, "python3"), datasettest.Bench(t), t.TempDir()
	run := func(script string, input []byte) (output any) {
		testenv.WriteFile(t, filepath.Join(dir, "script.py"), script)
		testenv.WriteFile(t, filepath.Join(dir, "in.json"), string(input))
		cmd := exec.CommandContext(t.Context(), python, "-B", "script.py", "in.json", "out.json")
		cmd.Dir, cmd.Env = dir, []string{"PYTHONPATH=" + filepath.Join(testenv.Root(t), "testdata", "dataset", "standin")}
		if said, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s\n%s", err, said, script)
		}
		content, err := os.ReadFile(filepath.Join(dir, "out.json"))
		if err != nil {
			t.Fatal(err)
		}
		return decode[any](t, content)
	}
	// Scalars, renamed arrays, keys from a comprehension, ragged shapes and a computed map.
	for pair, columns := range map[string]int{"p1/a_b": 2, "p2/a_b": 2, "p8/a_b": 551, "p13/a_b": 1200, "p14/a_b": 126} {
		claim := datasettest.ClaimOf(t, d, pair)
		if got := run(render.MapScript(claim), claim.A.Instance); !reflect.DeepEqual(got, decode[any](t, claim.B.Instance)) {
			t.Errorf("%s: map.py gives %v", pair, got)
		}
		if got := run(render.SolveScript(&claim.B), claim.B.Instance).(map[string]any)["variables"].(map[string]any); len(got) != columns {
			t.Errorf("%s: solve.py makes %d columns, want %d", pair, len(got), columns)
		}
	}
}

func decode[T any](t *testing.T, content []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(content, &value); err != nil {
		t.Fatal(err)
	}
	return value
}
