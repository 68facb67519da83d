package bench_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
	screen "flare/ui/bench"
	"flare/ui/kit"
	"flare/ui/uitest"
	"flare/verify"
	"flare/verify/bench"
	"flare/verify/verifytest"
)

func open(t *testing.T, env *kit.Env) *uitest.Driver {
	t.Helper()
	return uitest.Screen(t, env, kit.BenchTab, screen.New(env))
}

// withSample returns an environment that holds the stored batch, and its folder.
func withSample(t *testing.T) (*kit.Env, string) {
	t.Helper()
	env := uitest.NewEnv(t)
	if err := os.CopyFS(env.Store.Dir, os.DirFS(filepath.Join(testenv.Root(t), "testdata", "bench", "runs"))); err != nil {
		t.Fatal(err)
	}
	batch, err := bench.Find(env.Store.Dir, "sample")
	if err != nil {
		t.Fatal(err)
	}
	return env, batch.Dir
}

func TestTheEmptyStateSaysWhatToDo(t *testing.T) {
	d := open(t, uitest.NewEnv(t)).Golden("bench-empty").Press("y")
	if got := uitest.Last[kit.Copy](d).Text; got != "flare bench --method free" {
		t.Errorf("copied %q", got)
	}
}

func TestEachView(t *testing.T) {
	env, _ := withSample(t)
	d := open(t, env).Golden("bench-overall")
	for _, name := range []string{"sources", "problems", "disagreements", "runs"} {
		d.Press("right").Golden("bench-" + name)
	}
	d.Press("right").Want("[Overall]").Press("d").Want("[Disagreements 2]", "p2/a_c", "p3/a_b")
}

func TestAnInterruptedBatchSaysHowToGoOn(t *testing.T) {
	env, dir := withSample(t)
	log, err := os.ReadFile(filepath.Join(dir, "log.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, filepath.Join(dir, "log.jsonl"), string(log[:len(log)/2]))
	d := open(t, env).Golden("bench-interrupted").Press("c")
	if got := uitest.Last[kit.Copy](d).Text; got != "flare bench sample.toml --scripted" {
		t.Errorf("copied %q", got)
	}
}

func TestFromATablesLineToItsRuns(t *testing.T) {
	env, _ := withSample(t)
	d := open(t, env).Press("right", "right", "down", "down", "down", "enter")
	d.Want("[Runs]", "p2/a_b", "nl scripted-model, p2").WantNot("p1/a_b", "refute")
	d.Press("esc").Want("p1/a_b", "refute")
	d.Press("e").Want("! error", "scripted error").WantNot("likely")
	d.Press("esc", "/").Type("p3 refuted").Press("enter").Want("p3/a_c").WantNot("p3/a_b", "p1/")
	d.Press("p")
	if got := uitest.Last[kit.OpenPair](d).ID; got != "p3/a_c" {
		t.Errorf("opened %s", got)
	}
	// The stored batch comes without its runs.
	d.Press("enter").Want("no such run")
}

func TestTheMouse(t *testing.T) {
	env, _ := withSample(t)
	d := open(t, env).Click("Problems").Want("[Problems]").Click("p3 ").Want("▌p3").Click("p3 ").Want("[Runs]", "▌p3/a_b")
	d.WheelDown("p3/a_b").Want("▌p3/a_c")
}

func TestAnUnreadableBatchHidesNoOther(t *testing.T) {
	env, dir := withSample(t)
	testenv.WriteFile(t, filepath.Join(filepath.Dir(dir), "later", "batch.json"), `{"format": 9}`)
	open(t, env).Want("sample", "cannot be read").Press("!").Want("upgrade")
}

func TestEverySizeAndNamesThatAreNotText(t *testing.T) {
	env, dir := withSample(t)
	manifest, err := os.ReadFile(filepath.Join(dir, "batch.json"))
	if err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, filepath.Join(dir, "batch.json"), strings.NewReplacer(
		"nl scripted-model", `需要\u001b[2J\n`+strings.Repeat("x̄", 90), `"examples"`, `"\u001b]52;c;eA==\u0007"`).Replace(string(manifest)))
	d := open(t, env)
	for range 5 {
		for _, size := range [][2]int{{40, 10}, {41, 12}, {60, 14}, {80, 24}, {159, 30}, {160, 11}} {
			d.Resize(size[0], size[1]).Press("G").Want("▌")
			if styled := d.Styled(); strings.Contains(styled, "\x1b[2J") || strings.Contains(styled, "\x1b]") {
				t.Fatalf("an escape sequence got through:\n%q", styled)
			}
		}
		d.Press("right")
	}
}

func TestWatchingABatchOpeningItsRunAndStoppingIt(t *testing.T) {
	env := uitest.NewEnv(t)
	env.Dataset = datasettest.JSONExamples()
	d := open(t, env).Want("No batches yet")

	answers := make(chan error)
	method := verifytest.Func(func(ctx context.Context, _ verify.Task, _ verify.Log) (verify.Result, error) {
		select {
		case err := <-answers:
			return verify.Result{Verdict: session.Likely}, err
		case <-ctx.Done():
			return verify.Result{}, ctx.Err()
		}
	})
	plan, err := bench.NewPlan(bench.Grid{Rows: []bench.GridRow{{Method: []string{"nl"}}}}, env.Dataset, env.Settings, env.Host.Getenv)
	if err != nil {
		t.Fatal(err)
	}
	runner := bench.Runner{
		Store: env.Store, Host: env.Host, FirstPause: time.Hour, Patience: time.Hour,
		Method: func(string) (verify.Method, error) { return method, nil },
	}
	ended := make(chan error)
	go func() {
		_, err := runner.Run(t.Context(), plan)
		ended <- err
	}()

	d.WaitFor("0/6 · 1 running").Press("left").Want("▌p1/a_b", "● running").Press("enter")
	run := uitest.Last[kit.OpenRun](d).Run
	if run.Pair != "p1/a_b" {
		t.Errorf("opened %+v", run)
	}
	testenv.Eventually(t, "its writer", run.Live)
	answers <- nil
	answers <- nil
	d.WaitFor("2/6 · 1 running").Want("▌p1/a_b", "Disagreements 1")
	answers <- fmt.Errorf("%w: no credit", verify.ErrRateLimited)
	d.WaitFor("Paused until").Want("quota limit")

	d.Press("s").Want("Stop nl-").Press("enter").Tick().Want("paused")
	d.Press("s", "y").WaitFor("■ stopped").Want("To go on")
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
}
