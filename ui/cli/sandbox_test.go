package cli

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean/leantest"
	"flare/session"
	"flare/session/agent/agenttest"
	"flare/session/sandbox"
	"flare/session/sandbox/leftover"
	"flare/session/sandbox/modal/modaltest"
	"flare/session/sandbox/providers"
	"flare/session/sandbox/sandboxtest"
	"flare/ui/config"
	"flare/verify/prove"
	"flare/verify/verifytest"
)

func startOnModal(t *testing.T, image string, getenv func(string) string, spec sandbox.Spec) {
	provider, err := providers.Open(t.Context(), sandbox.Settings{Kind: "modal", Image: image}, getenv)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = provider.Close() }()
	spec.Lifetime = 5 * time.Minute
	if _, err := provider.Start(t.Context(), spec); err != nil {
		t.Fatal(err)
	}
}

// The stand-in for Modal lists only this test's sandboxes. On the shared Docker
// daemon, clean would take those that other tests leave on purpose.
func TestCleanRemovesWhatADeadFlareLeft(t *testing.T) {
	const leaveOne = "FLARE_TEST_LEAVE_SANDBOX"
	if image := os.Getenv(leaveOne); image != "" {
		startOnModal(t, image, os.Getenv, sandbox.Spec{Role: "agent", Run: "/runs/\x1b[2Jold"})
		return
	}
	server, u := modaltest.Start(t), newUser(t)
	image := server.Settings(t, sandboxtest.Image(t, sandboxtest.Contents{})).Image
	for _, pair := range server.Env() {
		name, value, _ := strings.Cut(pair, "=")
		u.env[name] = value
	}
	startOnModal(t, image, sandboxtest.Lookup(server.Env()...), sandbox.Spec{Role: "goals"})
	other := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	other.Env = append(server.Env(), leaveOne+"="+image)
	if said, err := other.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}

	got := u.flare("clean", "--sandbox", "modal", "--dry-run")
	if got.code != 0 || !strings.Contains(got.stdout, "1 to remove") || strings.Contains(got.stdout, "\x1b") {
		t.Errorf("a dry run: %+v", got)
	}
	all := flareJSON[[]cleaned](u, 0, "clean", "--sandbox", "modal")
	if len(all) != 2 || all[0].Role != "agent" || !all[0].Removed || all[1].State != leftover.InUse || all[1].Removed {
		t.Errorf("got %+v", all)
	}
	got = u.flare("clean", "--sandbox", "modal")
	if strings.Contains(got.stdout, "agent") || !strings.Contains(got.stdout, "goals  in use") || !strings.Contains(got.stdout, "No sandbox was left behind.") {
		t.Errorf("afterwards: %+v", got)
	}
}

func TestCleanWithoutDockerSaysWhatToDo(t *testing.T) {
	if got := newUser(t).flare("clean"); got.code != 2 || !strings.Contains(got.stderr, "none.sock") || !strings.Contains(got.stderr, "start Docker") {
		t.Errorf("got %+v", got)
	}
}

func TestAScriptedAgentRunAndItsCheckBothGoToModal(t *testing.T) {
	server, model := modaltest.Start(t), agenttest.Serve(t, agenttest.Proof(leantest.Sample())...)
	settings := session.DefaultSettings()
	settings.Method, settings.Scripted, settings.Sandbox = "agent", true, server.Settings(t, agenttest.Light(t).Image)
	a := &app{getenv: sandboxtest.Lookup(append(server.Env(), model.Env()...)...), dirs: config.Dirs{Cache: t.TempDir()}}
	spec, store := session.Spec{Pair: "p1/a_b", Claim: datasettest.ClaimOf(t, dataset.Examples(), "p1/a_b"), Settings: settings}, verifytest.Store(t)

	run := verifytest.Execute(t, store, prove.Method{}, spec, a.host())
	if run.Outcome.Verdict != session.Proved || !slices.ContainsFunc(run.Events, func(e session.Event) bool { return e.Goals != nil }) {
		t.Errorf("got %+v after %d events", run.Outcome, len(run.Events))
	}
	provider, err := a.host().OpenSandboxes(t.Context(), settings.Sandbox)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = provider.Close() }()
	if left, err := provider.List(t.Context()); err != nil || len(left) > 0 {
		t.Errorf("left %+v, %v", left, err)
	}
}
