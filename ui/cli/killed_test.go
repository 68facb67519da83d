package cli

import (
	"bufio"
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/agent"
	"flare/session/agent/agenttest"
	"flare/session/sandbox"
	"flare/session/sandbox/sandboxtest"
)

// endlessRun is `flare verify` with a real agent CLI in a real container, whose
// scripted model writes a file and then never stops asking for commands.
type endlessRun struct {
	*user
	provider sandbox.Provider
	midway   chan struct{}

	mu          sync.Mutex
	lastRequest time.Time
}

func newEndlessRun(t *testing.T, image sandbox.Settings, whileHeld string) *endlessRun {
	r := &endlessRun{user: newUser(t), provider: sandboxtest.Open(t, image), midway: make(chan struct{})}
	steps := []agenttest.Step{agenttest.Write(lean.FileA, "-- begun\n"), {Shell: whileHeld, OutputTokens: 20000}}
	for range 600 {
		steps = append(steps, agenttest.Step{Shell: "sleep 0.5"})
	}
	reached := sync.OnceFunc(func() { close(r.midway) })
	for i := range steps {
		steps[i].Wait = func(context.Context) {
			r.mu.Lock()
			defer r.mu.Unlock()
			if r.lastRequest = time.Now(); i == 3 {
				reached()
			}
		}
	}
	r.setenv(append(agenttest.Serve(t, steps...).Env(), sandboxtest.Env(t)...))
	r.env["FLARE_IMAGE"], r.env["FLARE_NETWORK"], r.env["FLARE_SCRIPTED"] = image.Image, image.Network, "true"
	t.Cleanup(func() { // for a test that fails midway
		boxes, _ := r.provider.List(context.WithoutCancel(t.Context()))
		for _, box := range boxes {
			if strings.HasPrefix(box.Run, r.env["HOME"]) {
				_ = r.provider.Remove(context.WithoutCancel(t.Context()), box.ID)
			}
		}
	})
	return r
}

// shell runs a script in the one sandbox that the run has left.
func (r *endlessRun) shell(script string) (succeeded bool) {
	r.t.Helper()
	left := sandboxtest.Under(r.t, r.provider, r.env["HOME"])
	if len(left) != 1 {
		r.t.Fatalf("the run left %v", left)
	}
	box, err := r.provider.(sandbox.Reopener).Reopen(r.t.Context(), left[0].ID)
	if err != nil {
		r.t.Fatal(err)
	}
	code, err := box.Run(r.t.Context(), lean.Command{Args: []string{"sh", "-c", script}})
	return err == nil && code == 0
}

// wantStopped checks what must hold once flare has gone and all is cleaned up.
func (r *endlessRun) wantStopped(lost time.Time, state session.State) (runDir string) {
	t := r.t
	t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if late := r.lastRequest.Sub(lost); late > 10*time.Second {
		t.Errorf("the model got a request %s after flare was lost", late)
	} else {
		t.Logf("the last request came %s after flare was lost", late.Round(time.Millisecond))
	}
	if left := sandboxtest.Under(t, r.provider, r.env["HOME"]); len(left) > 0 {
		t.Errorf("containers are left: %v", left)
	}
	run := flareJSON[replayed](r.user, 0, "replay", "latest")
	if run.State != state || run.SandboxLeft || run.Usage.Output < 20000 {
		t.Errorf("the run is %+v, after %+v", run.listedRun, run.Usage)
	}
	return filepath.Join(r.env["HOME"], ".local/share/flare/runs", run.ID)
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestEachRealAgentStopsWhenFlareDoes(t *testing.T) {
	image, cache := agenttest.Real(t), t.TempDir()
	for i, harness := range agent.Harnesses() {
		args := []string{"verify", "p1/a_b", "--method", "agent", "--harness", harness.Name}
		t.Run(harness.Name+" after SIGKILL", func(t *testing.T) {
			t.Parallel()
			r := newEndlessRun(t, image, "true")
			r.env["XDG_CACHE_HOME"] = cache
			flare := r.process(args...)
			if err := flare.Start(); err != nil {
				t.Fatal(err)
			}
			<-r.midway
			_ = flare.Process.Kill() // the state of the run shows whether it worked
			_, lost := flare.Wait(), time.Now()
			testenv.Eventually(t, "the agent to stop", func() bool {
				return r.shell(`! ps -o comm | grep -E '^(claude|codex|node|opencode|tee|python)'`)
			})
			// As if the agent had written this in its last second.
			r.shell("echo '-- finished with " + agenttest.Key + "' > Reformulation.lean")
			r.wantsCleaning()
			delete(r.env, "ANTHROPIC_API_KEY") // another shell may have no key to conceal
			if i == 0 {
				r.wantSuccess("cancel", "latest")
			} else {
				r.wantSuccess("clean")
			}
			wantFile(t, filepath.Join(r.wantStopped(lost, session.Interrupted), "wd/Reformulation.lean"), "-- finished with [concealed]\n")
		})
		t.Run(harness.Name+" after a closed pipe", func(t *testing.T) {
			t.Parallel()
			r := newEndlessRun(t, image, "echo '-- finished' > Reformulation.lean")
			r.env["XDG_CACHE_HOME"] = cache
			flare := r.process(args...)
			pipe, err := flare.StderrPipe()
			if err == nil {
				err = flare.Start()
			}
			if err != nil {
				t.Fatal(err)
			}
			_, _ = bufio.NewReader(pipe).ReadString('\n')
			<-r.midway
			_ = pipe.Close()
			lost := time.Now()
			if err := flare.Wait(); flare.ProcessState.ExitCode() != 2 {
				t.Errorf("flare ended with %v", err)
			}
			wantFile(t, filepath.Join(r.wantStopped(lost, session.Canceled), "wd/Reformulation.lean"), "-- finished\n")
		})
	}
}

func (r *endlessRun) wantsCleaning() {
	r.t.Helper()
	for _, args := range [][]string{{"runs"}, {"replay", "latest"}, {"doctor", "--quick"}} {
		if got := r.flare(args...); !strings.Contains(strings.Join(strings.Fields(got.stdout), " "), "`flare clean`") {
			r.t.Errorf("flare %v does not know of the sandbox: %+v", args, got)
		}
	}
}

func (r *endlessRun) wantSuccess(args ...string) {
	r.t.Helper()
	if got := r.flare(args...); got.code != 0 {
		r.t.Errorf("flare %v: %+v", args, got)
	}
}
