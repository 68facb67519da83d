package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/kballard/go-shellquote"

	"flare/milp/testenv"
	"flare/verify"
	"flare/verify/llm/llmtest"
)

// benchJSON is the part of `flare bench --json` that is a contract.
type benchJSON struct {
	TP, FP, TN, FN, Errors int
	Pairs                  []verify.Record
}

func (u *user) setenv(variables []string) {
	for _, variable := range variables {
		name, value, _ := strings.Cut(variable, "=")
		u.env[name] = value
	}
}

// agreeable is a scripted model that says yes to every pair, for $0.01.
var agreeable = llmtest.Reply{Text: `{"reasoning": "Scripted.", "is_reformulation": true}`, Tokens: llmtest.Answer(nil).Tokens}

func wantBench(t *testing.T, got result, code int, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if got.code != code || !strings.Contains(got.stdout+got.stderr, phrase) {
			t.Fatalf("want exit code %d and %q, got %d:\n%s%s", code, phrase, got.code, got.stdout, got.stderr)
		}
	}
}

func TestBenchStopsAtItsCapAndGoesOn(t *testing.T) {
	u, server := newUser(t), llmtest.New(t, "anthropic", agreeable)
	u.setenv(server.Environ())
	got := u.flare("bench", "--method", "nl", "--scripted", "--jobs", "4", "--max-cost", "0.035", "--reasoning=false")
	wantBench(t, got, 3, "Overall (scripted)", "By source dataset", "By problem", "Disagreements", "4 of 8 runs", "[4/8]", "cost cap")

	_, command, _ := strings.Cut(got.stderr, "To go on: flare ")
	args, err := shellquote.Split(command)
	if err != nil {
		t.Fatal(err)
	}
	report := flareJSON[benchJSON](u, 0, append(args, "--max-cost", "1")...)
	if report.TP != 4 || report.FP != 4 || report.TN+report.FN+report.Errors != 0 || len(report.Pairs) != 8 || len(server.Requests()) != 8 {
		t.Errorf("%+v after %d requests", report, len(server.Requests()))
	}
	if limit := server.Requests()[0].MaxTokens; limit != 8192 {
		t.Errorf("the batch's cap cut a run's budget to %d", limit)
	}
	wantBench(t, u.flare("bench", "--list"), 0, "done, scripted", "8/8", "$0.08", "ablation")
}

func TestBenchRunsAGridFile(t *testing.T) {
	u, server := newUser(t), llmtest.New(t, "openai", agreeable)
	u.setenv(server.Environ())
	grid := filepath.Join(t.TempDir(), "grid.toml")
	testenv.WriteFile(t, grid, "repeats = 5\n[[row]]\nmethod = \"nl\"\nmodel = [\"gpt-4.1\", \"gpt-5.6-sol\"]\n")
	args := []string{"bench", grid, "--pairs", "p1/a_b", "--repeats", "2"}
	wantBench(t, u.flare(append(args, "--dry-run")...), 0, "4 runs on 1 pair of examples, 0 done", "nl gpt-4.1: 2 runs", "up to $")
	if len(server.Requests()) > 0 {
		t.Fatal("a dry run asked the model")
	}
	wantBench(t, u.flare(args...), 0, "nl gpt-5.6-sol", "100.0±0.0%")
	if len(server.Requests()) != 4 {
		t.Errorf("%d requests", len(server.Requests()))
	}
}

func TestBenchWithABadKeyAndThenAGoodOne(t *testing.T) {
	u, server := newUser(t), llmtest.New(t, "deepseek", agreeable)
	u.setenv(append(server.Environ(), "DEEPSEEK_API_KEY=mistyped"))
	wantBench(t, u.flare("bench", "-m", "nl"), 2, "check DEEPSEEK_API_KEY", "p1/a_b and 4 more", "--retry-errors")
	u.setenv(server.Environ())
	if report := flareJSON[benchJSON](u, 0, "bench", "-m", "nl", "--retry-errors"); report.Errors != 0 || len(report.Pairs) != 8 {
		t.Errorf("got %+v", report)
	}
}

func TestBenchRefusesWhatItCannotRun(t *testing.T) {
	for args, want := range map[string]string{
		"-m nl":                   "set ANTHROPIC_API_KEY",
		"-m refut":                `did you mean "refute"?`,
		"refute":                  "write --method refute",
		"ablation --model mine":   "sets what --model does",
		"-m refute --jobs 0":      "--jobs must be",
		"-m refute --repeats 0":   "--repeats must be",
		"-m refute --max-cost -1": "number of dollars",
		"-m refute --pairs p99":   "p99",
	} {
		wantBench(t, newUser(t).flare(strings.Fields("bench "+args)...), 2, want)
	}
}
