package cli

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"flare/milp/testenv"
)

type scriptAnswer struct {
	NeedsPython  bool `json:"needs_python"`
	KeepsOptimum bool `json:"keeps_optimum"`
}

func scriptAnswers(t *testing.T) (answers map[string]scriptAnswer) {
	t.Helper()
	text, err := os.ReadFile(testenv.Fixture(t, "cases", "scripts", "expect.json"))
	if err == nil {
		err = json.Unmarshal(text, &answers)
	}
	if err != nil || len(answers) == 0 {
		t.Fatalf("got %v: %v", answers, err)
	}
	return answers
}

type scriptVerdict struct {
	Verdict, Certificate, Run string
	Searched                  struct{ Feasible int }
}

// verifyScripts runs flare as a process with nothing on its PATH. A search for a
// mistake ends at its finding, however slow the machine is; any other is kept short.
func verifyScripts(t *testing.T, dir, b string, right bool, flags ...string) {
	t.Helper()
	u, budget := newUser(t), "1h"
	u.env["PATH"] = ""
	if right {
		budget = "100ms"
	}
	cmd := u.process(append([]string{"verify", filepath.Join(dir, "a.py"), filepath.Join(dir, b), "--json", "--budget", budget}, flags...)...)
	output, _ := cmd.Output() // the verdict is what counts
	var got scriptVerdict
	if err := json.Unmarshal(output, &got); err != nil {
		t.Fatalf("%v in %s", err, output)
	}
	switch {
	case !right && got.Verdict == "refuted":
		u.flare("check", got.Certificate).expect(t, 0)
	case right && (got.Verdict == "proved" || got.Verdict == "likely"):
	case right && got.Verdict == "inconclusive" && got.Searched.Feasible == 0:
	default:
		t.Errorf("got %s", output)
	}
}

func TestEachPairOfScriptsGetsItsAnswerWithNoPython(t *testing.T) {
	for name, want := range scriptAnswers(t) {
		t.Run(name, func(t *testing.T) {
			dir := testenv.Fixture(t, "cases", "scripts", name)
			if want.NeedsPython {
				newUser(t).flare("verify", filepath.Join(dir, "a.py"), filepath.Join(dir, "b.py")).expect(t, 2, ".py:", "--python")
				return
			}
			verifyScripts(t, dir, "b.py", want.KeepsOptimum)
		})
	}
}

func TestEachPairOfScriptsGetsItsAnswerWithPython(t *testing.T) {
	interpreter := testenv.Venv(t, "modeling", "python")
	for name, want := range scriptAnswers(t) {
		// The default ones use gurobipy, PuLP, Pyomo, NumPy and pandas between them.
		if want.NeedsPython || os.Getenv("FLARE_TEST_SWEEP") != "" {
			t.Run(name, func(t *testing.T) {
				verifyScripts(t, testenv.Fixture(t, "cases", "scripts", name), "b.py", want.KeepsOptimum, "--python="+interpreter)
			})
		}
	}
}

func TestEachStyleOfScriptGetsItsAnswer(t *testing.T) {
	if os.Getenv("FLARE_TEST_SWEEP") == "" {
		t.Skip("a long sweep; set FLARE_TEST_SWEEP=1")
	}
	dirs, _ := filepath.Glob(testenv.Fixture(t, "script-styles", "*"))
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			verifyScripts(t, dir, "right.py", true)
			verifyScripts(t, dir, "wrong.py", false)
		})
	}
}

// lighterBag is bagScript with a cut that holds only on its own data.
var lighterBag = strings.Replace(bagScript, "bag.solve()", "bag += pulp.lpSum(x) <= 2\nbag.solve()", 1)

func TestARunOfScriptsOutlivesTheirFiles(t *testing.T) {
	u, dir := newUser(t), t.TempDir()
	a, b := filepath.Join(dir, "old.py"), filepath.Join(dir, "new.py")
	testenv.WriteFile(t, a, bagScript)
	testenv.WriteFile(t, b, lighterBag)
	got := flareJSON[scriptVerdict](u, 1, "verify", a, b, "--budget", "1h", "--fixed", "weights")
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	u.flare("check", got.Run).expect(t, 0)
	u.flare("report", got.Run).expect(t, 0, "pulp.lpSum(x) &lt;= 2", "room = 12")
}

func TestADatasetNeverRunsPython(t *testing.T) {
	u, dir := newUser(t), filepath.Join(t.TempDir(), "theirs")
	created := flareJSON[struct{ B string }](u, 0, "new", dir, "--from", "p4/a_c")
	mark := filepath.Join(t.TempDir(), "ran")
	testenv.WriteFile(t, created.B, "open('"+filepath.ToSlash(mark)+"', 'w')\n"+bagScript)
	testenv.WriteFile(t, filepath.Join(dir, "config.toml"), `python = "python3"`)
	t.Chdir(dir)
	u.flare("verify", "p4/a_c", "--dataset", dir).expect(t, 2, "formulation.py:1: ", "--python")
	if _, err := os.Stat(mark); err == nil {
		t.Error("the script ran")
	}
}

// TestTheHookOfTheManualStopsAWrongCommit runs the hook as docs/scripts.md has it.
func TestTheHookOfTheManualStopsAWrongCommit(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "scripts.md"))
	_, hook, found := strings.Cut(string(page), "#!/bin/sh\n")
	if err != nil || !found {
		t.Fatalf("the page has no hook: %v", err)
	}
	hook, _, _ = strings.Cut(hook, "```")
	flare, repo, bin := newUser(t).process(), t.TempDir(), t.TempDir()
	git := func(args ...string) (string, error) {
		cmd := exec.CommandContext(t.Context(), testenv.Program(t, "git"), append([]string{"-c", "user.name=a", "-c", "user.email=a@example.com"}, args...)...)
		cmd.Dir, cmd.Env = repo, append(flare.Environ(), "PATH="+bin+":"+os.Getenv("PATH"), "FLARE_BUDGET=1h", "GIT_CONFIG_NOSYSTEM=1")
		output, err := cmd.CombinedOutput()
		return string(output), err
	}
	must := func(output string, err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	must(git("init"))
	must("", os.Symlink(flare.Path, filepath.Join(bin, "flare")))
	testenv.WriteFile(t, filepath.Join(repo, ".git", "hooks", "pre-commit"), "#!/bin/sh\n"+hook)
	must("", os.Chmod(filepath.Join(repo, ".git", "hooks", "pre-commit"), 0o700)) //nolint:gosec // a hook must be executable
	testenv.WriteFile(t, filepath.Join(repo, "models", "my bag.py"), bagScript)
	must(git("add", "."))
	must(git("commit", "-m", "a new file has nothing to be compared with"))
	testenv.WriteFile(t, filepath.Join(repo, "models", "my bag.py"), lighterBag)
	if output, err := git("commit", "-am", "add a cut"); err == nil || !strings.Contains(output, "✗ refuted") {
		t.Errorf("got %v\n%s", err, output)
	}
}
