package leftover

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"flare/dataset"
	"flare/session"
	"flare/session/sandbox"
	"flare/session/sandbox/docker"
	"flare/session/sandbox/internal/label"
	"flare/session/sandbox/sandboxtest"
)

// TestMain lets the test binary act as a flare that holds a sandbox until killed.
func TestMain(m *testing.M) {
	run := os.Getenv("FLARE_TEST_HOLD_RUN")
	if run == "" {
		os.Exit(m.Run())
	}
	provider, err := docker.Open(context.Background(), sandbox.Settings{Image: os.Getenv("FLARE_IMAGE")}, os.Getenv)
	if err == nil {
		_, err = provider.Start(context.Background(), sandbox.Spec{Run: run, Role: "agent", Lifetime: 5 * time.Minute})
	}
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func otherFlare(t *testing.T, image, run string) *exec.Cmd {
	self, err := os.Executable()
	must(t, err)
	flare := exec.CommandContext(t.Context(), self)
	flare.Env = append(sandboxtest.Env(t), "FLARE_TEST_HOLD_RUN="+run, "FLARE_IMAGE="+image)
	_, err = flare.StdinPipe()
	must(t, err)
	stdout, err := flare.StdoutPipe()
	must(t, err)
	must(t, flare.Start())
	t.Cleanup(func() { _ = flare.Wait() })
	if said, _ := bufio.NewReader(stdout).ReadString('\n'); said != "<nil>\n" {
		t.Fatalf("the other flare says %q", said)
	}
	return flare
}

func TestOnlyAKilledFlaresSandboxIsRemoved(t *testing.T) {
	settings, run := sandboxtest.Settings(t, sandboxtest.Contents{}), t.TempDir()
	provider := sandboxtest.Open(t, settings)
	killed, living := otherFlare(t, settings.Image, run), otherFlare(t, settings.Image, run)
	defer func() { must(t, Remove(t.Context(), provider, sandboxtest.Under(t, provider, run))) }()

	must(t, killed.Process.Kill()) // and nobody waits for it, as when a workbench started it
	var found []sandbox.Labelled
	for deadline := time.Now().Add(time.Minute); len(found) == 0 && time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		all, err := Find(t.Context(), provider)
		must(t, err)
		found = slices.DeleteFunc(all, func(box sandbox.Labelled) bool { return box.Run != run })
	}
	if len(found) != 1 || found[0].PID != killed.Process.Pid {
		t.Fatalf("found %+v", found)
	}
	must(t, Remove(t.Context(), provider, found))
	if left := sandboxtest.Under(t, provider, run); len(left) != 1 || left[0].PID != living.Process.Pid {
		t.Errorf("left %+v", left)
	}
}

func TestASandboxIsAbandonedOnlyBeyondDoubt(t *testing.T) {
	run, err := (&session.Store{Dir: t.TempDir()}).Create(session.Spec{Claim: &dataset.Claim{}})
	must(t, err)
	writer, err := run.Write()
	must(t, err)
	const gone = 1<<31 - 4 // above any system's process ids
	here := label.Machine()
	for box, want := range map[sandbox.Labelled]State{
		{Machine: here, PID: gone}:                     Abandoned,
		{Machine: here, PID: gone, Run: run.Dir + "x"}: Abandoned,
		{Machine: here, PID: gone, Run: run.Dir}:       InUse,
		{Machine: here, PID: os.Getpid()}:              InUse,
		{Machine: here}:                                Elsewhere,
		{Machine: "another", PID: gone}:                Elsewhere,
	} {
		if got := StateOf(box); got != want {
			t.Errorf("%+v is %s, want %s", box, got, want)
		}
	}
	_, err = writer.End(session.Outcome{})
	must(t, err)
	if got := StateOf(sandbox.Labelled{Machine: here, PID: gone, Run: run.Dir}); got != Abandoned {
		t.Errorf("once the run has ended, its sandbox is %s", got)
	}
}
