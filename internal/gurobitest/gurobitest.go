// Package gurobitest runs programs on CPython with real gurobipy, so that tests
// can hold flare's evaluator to the models that they build.
package gurobitest

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"flare/milp"
	"flare/milp/testenv"
)

//go:embed describe.py
var describer string

// Answer is what one program came to.
type Answer struct {
	Error string // the exception, if it built no model

	Columns  []Column
	Rows     []Row
	Maximize bool
	Constant float64

	// Status is set if the model has more than linear rows. Gurobi has then solved it.
	Status  milp.Status
	Optimum float64
}

// Column is a variable, with Gurobi's letter for its type.
type Column struct {
	Lower, Upper, Cost float64
	Type               string
}

// Row is a linear constraint, whose Sense is "<", ">" or "=".
type Row struct {
	Terms map[int]float64
	Sense string
	RHS   float64
}

// Run runs the programs in one process, and in a folder of its own.
func Run(t testing.TB, programs []string) []Answer {
	t.Helper()
	python, dir := testenv.Venv(t, "modeling", "python"), t.TempDir()
	list, err := json.Marshal(programs)
	if err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, filepath.Join(dir, "programs.json"), string(list))
	cmd := exec.CommandContext(t.Context(), python, "-I", "-c", describer, "programs.json", "answers.json")
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	if err := cmd.Run(); err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	lines, err := os.ReadFile(filepath.Join(dir, "answers.json"))
	if err != nil {
		t.Fatal(err)
	}
	answers, decoder := make([]Answer, len(programs)), json.NewDecoder(bytes.NewReader(lines))
	for i := range answers {
		if err := decoder.Decode(&answers[i]); err != nil {
			t.Fatalf("the answer to program %d: %v", i+1, err)
		}
	}
	return answers
}
