package ui

import (
	"context"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/google/go-cmp/cmp"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/demo"
	"flare/session/sessiontest"
	"flare/ui/frame"
	"flare/ui/kit"
	"flare/ui/launch"
	"flare/ui/uitest"
	"flare/verify/certify"
	"flare/verify/infoview"
	"flare/verify/methods"
)

func workbench(t testing.TB, env *kit.Env) *uitest.Driver {
	t.Helper()
	return uitest.Start(t, env, assembleForTest(t, env))
}

// assembleForTest returns the whole workbench, with goroutines to write its runs.
func assembleForTest(t testing.TB, env *kit.Env) *frame.Frame {
	t.Helper()
	env.Store.Demo = demo.Run
	var writers sync.WaitGroup
	lean := infoview.New(env.Settings, env.Host)
	t.Cleanup(func() {
		writers.Wait()
		if err := lean.Close(); err != nil {
			t.Error(err)
		}
	})
	ctx, host := env.Context, env.Host
	return assemble(env, lean, func(job launch.Job) error {
		writers.Go(func() {
			if err := job.Do(ctx, host); err != nil {
				t.Error(err)
			}
		})
		return nil
	}, nil)
}

func TestOneKeyRefutesAFalseExampleAndTheReviewIsKept(t *testing.T) {
	env := uitest.NewEnv(t)
	env.Settings.Refute.Budget = session.Duration(time.Minute)
	d := workbench(t, env)
	d.Press("j", "x").WaitFor("✗ refuted · by refute").Want("Counterexample", "The instance")
	d.Press("R", "enter").Want("Say why").Type("too small").Press("enter").WaitFor("rejected by").Want("too")
	d.Press("a", "enter").WaitFor("accepted by").Press("esc").WaitFor("accepted").Want("[Pairs]", "✗ refuted")

	again := uitest.NewEnv(t)
	again.Store = env.Store
	workbench(t, again).WaitFor("accepted").Want("✗ refuted")
}

func TestTheDialogSaysWhatIsMissingAndWillNotStartWithoutIt(t *testing.T) {
	env := uitest.NewEnv(t)
	d := workbench(t, env)
	d.Press("v").WaitFor("Ready to start").Golden("start-auto")
	d.Press("right").Want("[free]", "search", "claim", "+ xᵢⱼ + xⱼᵢ ≤ 1").WantNot("harness", "model ")
	d.Press("right", "right", "right").WaitFor("this test has no Docker").Want("[agent]", "ANTHROPIC_API_KEY", "$1.18").Golden("start-agent")
	d.Press("enter").Want("Set up what is missing", "Verify p1/a_b")
	d.Press("down", "down", "right").Want("[codex]", "[gpt-").Press("down").Type("qwen").Want("[qwen]")
	if runs, _ := env.Store.List(); len(runs) > 0 {
		t.Error("a run was started")
	}
}

func TestEveryMethodsDialogSurvivesEveryKey(t *testing.T) {
	d := workbench(t, uitest.NewEnv(t))
	for method := range len(methods.All()) {
		d.Press("v").Press(strings.Fields(strings.Repeat("right ", method))...)
		for range 5 {
			d.Press("down", "left", "right", "right", "x", "backspace").Tick().Want("Verify p1/a_b")
		}
		d.Press("esc")
	}
}

func TestTheDialogFitsEverySize(t *testing.T) {
	d := workbench(t, uitest.NewEnv(t))
	d.Press("v", "right", "right", "right", "right").WaitFor("no Docker")
	for _, width := range []int{40, 80, 169, 170} {
		for height := 10; height <= 24; height++ {
			d.Resize(width, height).Want("Verify p1/a_b", "[agent]")
		}
	}
}

func TestARerunGoesOnFromTheFilesWithTheRejectNote(t *testing.T) {
	env := uitest.NewEnv(t)
	pair := env.Dataset.Pairs[0]
	claim, err := pair.Claim()
	reference, err2 := certify.Reference(pair)
	if err != nil || err2 != nil {
		t.Fatal(err, err2)
	}
	first, writer := sessiontest.Start(t, env.Store, session.Spec{Pair: pair.ID, Dataset: env.Dataset.Name, Claim: claim})
	files := lean.Sources{lean.FileA: "-- the agent's\n" + reference[lean.FileA], lean.FileB: reference[lean.FileB], lean.FileProof: "-- half done"}
	for _, file := range lean.Files() {
		writer.Append(session.Revise(file, session.ByAgent, files[file]))
	}
	sessiontest.End(t, writer, session.Inconclusive)

	d := workbench(t, env).Send(kit.OpenRun{Run: first})
	d.Press("a").Want("rows unaudited, and 0 flagged").Press("esc", "R").Type("use omega").Press("enter")
	d.Press("r").Want("Rerun p1/a_b", "[these files]", "[none]", "use omega")
	// auto can start with nothing set up.
	d.Press("left", "left", "left", "left", "up").Type(" twice").Press("up", "left").Want("[auto]", "[reference]").Press("enter")

	rerun := env.Run
	start, err := rerun.Start()
	want := lean.Sources{lean.FileA: reference[lean.FileA], lean.FileB: reference[lean.FileB], lean.FileProof: "-- half done"}
	if err != nil || rerun.Parent != first.ID || rerun.Note != "use omega twice" || len(rerun.Locked) != 2 || !cmp.Equal(start, want) {
		t.Errorf("the rerun is %+v, %v\n%s", rerun.Meta, err, cmp.Diff(want, start))
	}
}

func TestAHollowProofIsWarnedOfWhereAPersonDecides(t *testing.T) {
	env := uitest.NewEnv(t)
	pair := env.Dataset.Pairs[0]
	claim, err := pair.Claim()
	files, err2 := certify.Reference(pair)
	if err != nil || err2 != nil {
		t.Fatal(err, err2)
	}
	earlier := *claim
	earlier.ProblemDescription, earlier.B.Constraints = "as it was", claim.B.Constraints[1:]
	run, writer := sessiontest.Start(t, env.Store, session.Spec{Pair: pair.ID, Dataset: env.Dataset.Name, Claim: &earlier})
	files[lean.FileA] = strings.Replace(files[lean.FileA], "structure Params where\n", "structure Params where\n  hf : False\n", 1)
	for _, file := range lean.Files() {
		writer.Append(session.Revise(file, session.ByAgent, files[file]))
	}
	sessiontest.End(t, writer, session.Proved)
	testenv.WriteFile(t, filepath.Join(run.Dir, "wd", "Reformulation.lean"), "-- by hand")

	d := workbench(t, env).Resize(200, 50).Send(kit.OpenRun{Run: run})
	d.Want("outdated · ✓ proved", "have changed since this run", "The audit warns", "hf", "changed by hand")
	d.Press("1").Send(kit.Decide{Run: run, Kind: session.Accepted}).Want("Accept p1/a_b", "The audit warns", "changed by hand")
}

func TestARerunIsNeverConfinedAsItsRunSays(t *testing.T) {
	env := uitest.NewEnv(t)
	settings := session.DefaultSettings()
	settings.LeanProject, settings.Sandbox.Capabilities = "/somewhere", []string{"SYS_ADMIN"}
	sent, writer := sessiontest.Start(t, env.Store, session.Spec{Settings: settings})
	sessiontest.End(t, writer, session.Inconclusive)
	workbench(t, env).Send(kit.OpenRun{Run: sent}).Press("r", "enter")
	if got := env.Run.Settings; env.Run == sent || got.LeanProject != "" || got.Sandbox.Capabilities != nil {
		t.Errorf("the rerun has %+v", got)
	}
}

func TestACheckThatCannotRunLeavesTheVerdict(t *testing.T) {
	env := uitest.NewEnv(t)
	run, writer := sessiontest.Start(t, env.Store, session.Spec{})
	writer.Append(session.Revise(lean.FileProof, session.ByAgent, "x"))
	sessiontest.End(t, writer, session.Unlikely)
	workbench(t, env).Send(kit.OpenRun{Run: run}).Press("v").Want("cannot be checked yet", "no Docker").Press("esc").Tick().Want("~ unlikely")
}

func TestTabsAndHelp(t *testing.T) {
	d := workbench(t, uitest.NewEnv(t))
	d.Press("]").Want("[Run]", "No run is open").Press("4").Want("[Bench]").Press("esc").Want("[Run]").Press("esc").Want("[Pairs]")
	d.Click("Audit").Want("[Audit]", "p1/a_b").Press("?").Want("Keys: Audit").Press("q").WantNot("Keys: Audit")
	uitest.Last[tea.QuitMsg](d.Press("q"))
}

// echo is a workbench that only lists the keys that it gets.
type echo struct{ keys []string }

func (e *echo) Init() tea.Cmd { return nil }
func (e *echo) View() string  { return "" }
func (e *echo) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if key, ok := msg.(tea.KeyMsg); ok {
		e.keys = append(e.keys, key.String())
		if key.String() == "q" {
			return e, tea.Quit
		}
		return e, kit.Do(struct{}{})
	}
	return e, nil
}

func TestKeysThatArriveTogetherAreHandledOneByOne(t *testing.T) {
	got := &echo{}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	program := tea.NewProgram(&terminal{workbench: got}, tea.WithInput(strings.NewReader("jj/需\x1bkq")), tea.WithOutput(io.Discard), tea.WithContext(ctx))
	if _, err := program.Run(); err != nil || strings.Join(got.keys, " ") != "j j / 需 esc k q" {
		t.Errorf("keys: %v, %v", got.keys, err)
	}
}

func TestKeysWaitForADialogThatIsBeingPrepared(t *testing.T) {
	got, typed := &echo{}, &typeahead{}
	typed.update(got, kit.Decide{})
	typed.update(got, uitest.Key("a"))
	if len(got.keys) > 0 {
		t.Errorf("%v reached the screen before the dialog", got.keys)
	}
	typed.update(got, &kit.Ask{})
	if len(got.keys) != 1 {
		t.Errorf("the dialog got %v", got.keys)
	}
}

func TestTheTerminalsAnswerIsNeverReadAsKeys(t *testing.T) {
	for name, test := range map[string]struct {
		reads []string
		want  background
	}{
		"white":         {[]string{"j\x1b]11;rgb:ffff/ffff/ffff\x1b\\k"}, background{known: true, light: true}},
		"dark, in bits": {[]string{"j\x1b]11;rgb:1e1e/", "1e1e/2e2e\a", "k"}, background{known: true}},
		"nonsense":      {[]string{"j", "\x1b]11;?\ak"}, background{}},
	} {
		filter, keys, got := &replyFilter{}, "", background{}
		for _, read := range test.reads {
			passed, answer := filter.filter([]byte(read))
			keys += string(passed)
			if answer.known {
				got = answer
			}
		}
		if keys != "jk" || got != test.want {
			t.Errorf("%s: keys %q, answer %+v", name, keys, got)
		}
	}
}
