package docker_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/client"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session/sandbox"
	"flare/session/sandbox/sandboxtest"
)

func rawClient(t *testing.T) *client.Client {
	api, err := client.NewClientWithOpts(client.WithHost(sandboxtest.Host(t)), client.WithAPIVersionNegotiation())
	must(t, err)
	t.Cleanup(func() { _ = api.Close() })
	return api
}

func run(t *testing.T, box sandbox.Sandbox, script string, env ...string) (output string, code int) {
	t.Helper()
	var stdout strings.Builder
	code, err := box.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", script}, Env: env, Stdout: &stdout})
	must(t, err)
	return strings.TrimSpace(stdout.String()), code
}

func TestTheDaemonHoldsTheLimitsAndNoSecret(t *testing.T) {
	settings, dir := sandboxtest.Settings(t, sandboxtest.Contents{}), t.TempDir()
	settings.CPUs, settings.MemoryMiB, settings.Capabilities = 0.5, 300, []string{"CHOWN"}
	provider := sandboxtest.Open(t, settings)
	box, err := provider.Start(t.Context(), sandbox.Spec{Run: dir, Lifetime: 5 * time.Minute})
	must(t, err)
	defer func() { must(t, box.Close()) }()
	if got, _ := run(t, box, "echo $KEY", "KEY=dummy-secret"); got != "dummy-secret" {
		t.Errorf("the command got %q", got)
	}
	found, raw, err := rawClient(t).ContainerInspectWithRaw(t.Context(), sandboxtest.Under(t, provider, dir)[0].ID, false)
	must(t, err)
	if strings.Contains(string(raw), "dummy-secret") {
		t.Error("the container's configuration holds the key")
	}
	host := found.HostConfig
	got := fmt.Sprintln(host.NanoCPUs, host.Memory>>20, host.MemorySwap>>20, *host.PidsLimit, host.CapDrop, host.CapAdd, host.SecurityOpt,
		host.NetworkMode, host.AutoRemove, len(found.Mounts), found.Config.User)
	if want := "500000000 300 300 2048 [ALL] [CHOWN] [no-new-privileges] none true 0 65533:65533\n"; strings.ReplaceAll(got, "CAP_", "") != want {
		t.Errorf("got %swant %s", got, want)
	}
}

func TestRunningOutOfMemoryIsToldFromAKill(t *testing.T) {
	settings := sandboxtest.Settings(t, sandboxtest.Contents{})
	settings.MemoryMiB = 48
	box := sandboxtest.Start(t, sandboxtest.Open(t, settings))
	if _, code := run(t, box, "kill -9 $$"); code != 137 || box.OutOfMemory(t.Context()) {
		t.Errorf("a plain kill, with exit code %d, counts as out of memory", code)
	}
	if _, code := run(t, box, "dd if=/dev/zero of=/dev/null bs=200M count=1"); code != 137 || !box.OutOfMemory(t.Context()) {
		t.Errorf("exit code %d does not count as out of memory", code)
	}
}

func TestAnyUserGetsItsFoldersOnAMachineWithFewCores(t *testing.T) {
	settings := sandboxtest.Settings(t, sandboxtest.Contents{})
	settings.CPUs = 4000
	for _, settings.User = range []string{"1234:99", "0:0"} {
		box := sandboxtest.Start(t, sandboxtest.Open(t, settings))
		must(t, box.Write(t.Context(), map[string][]byte{"A/x": nil}))
		if got, _ := run(t, box, "touch ~/y && stat -c %u:%g A/x"); got != settings.User {
			t.Errorf("as %s: got %q", settings.User, got)
		}
	}

	settings.User = "nobody-here"
	provider, dir := sandboxtest.Open(t, settings), t.TempDir()
	_, err := provider.Start(t.Context(), sandbox.Spec{Run: dir, Lifetime: time.Minute})
	wantText(t, err, "nobody-here")
	if left := sandboxtest.Under(t, provider, dir); len(left) > 0 {
		t.Errorf("left %+v", left)
	}
}

func TestAContainerWithoutTheLabelIsLeftAlone(t *testing.T) {
	settings, api := sandboxtest.Settings(t, sandboxtest.Contents{}), rawClient(t)
	dir := t.TempDir()
	config := &container.Config{Image: settings.Image, Cmd: []string{"true"}, Labels: map[string]string{"flare.run": dir}}
	other, err := api.ContainerCreate(t.Context(), config, &container.HostConfig{NetworkMode: "none"}, nil, nil, "")
	must(t, err)
	provider := sandboxtest.Open(t, settings)
	if found := sandboxtest.Under(t, provider, dir); len(found) > 0 {
		t.Errorf("listed %+v", found)
	}
	wantText(t, provider.Remove(t.Context(), other.ID), "not flare's")
	must(t, api.ContainerRemove(t.Context(), other.ID, container.RemoveOptions{}))
}

func TestAFileThatKeepsTurningIntoALinkIsNeverFollowed(t *testing.T) {
	box := sandboxtest.Start(t, sandboxtest.Open(t, sandboxtest.Settings(t, sandboxtest.Contents{})))
	run(t, box, "mkdir real ~/private && echo public > real/f && echo secret > ~/private/f && ln -s ~/private link")
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_, _ = box.Run(ctx, lean.Command{Args: []string{"sh", "-c", "while :; do mv real A; mv A real; mv link A; mv A link; done"}})
	}()
	for read, refused := 0, 0; read < 30 || refused < 30; {
		switch text, err := box.Read(t.Context(), "A/f", 100); {
		case errors.Is(err, lean.ErrNotRegular):
			refused++
		case errors.Is(err, sandbox.ErrLost), err == nil && string(text) != "public\n":
			t.Fatalf("got %q, %v", text, err)
		case err == nil:
			read++
		}
	}
	cancel()
	<-ended
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, errors.ErrUnsupported }

func TestACommandWhoseOutputCannotBeKeptIsKilled(t *testing.T) {
	box := sandboxtest.Start(t, sandboxtest.Open(t, sandboxtest.Settings(t, sandboxtest.Contents{})))
	_, err := box.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", "echo x; tail -f /dev/null"}, Stdout: brokenWriter{}})
	if left, _ := run(t, box, "ps -o stat,args | grep '^[^Z].*[t]ail'"); !errors.Is(err, errors.ErrUnsupported) || left != "" {
		t.Errorf("got %v, and %q is left", err, left)
	}
}

// BenchmarkRead is one read of a proof of 2,000 lines, as the live view makes on a timer.
func BenchmarkRead(b *testing.B) {
	box := sandboxtest.Start(b, sandboxtest.Open(b, sandboxtest.Settings(b, sandboxtest.Contents{})))
	must(b, box.Write(b.Context(), map[string][]byte{"A/x": []byte(strings.Repeat("  nlinarith [h.hmtz i j, sq_nonneg x]\n", 2000))}))
	read := func() {
		_, err := box.Read(b.Context(), "A/x", 1<<20)
		must(b, err)
	}
	read() // starts the shell that serves the rest
	for b.Loop() {
		read()
	}
}

func TestABuildGoesThroughDockersProxies(t *testing.T) {
	settings, config := sandboxtest.Settings(t, sandboxtest.Contents{}), t.TempDir()
	testenv.WriteFile(t, filepath.Join(config, "config.json"), `{"proxies":{"default":{"httpsProxy":"http://proxy.invalid"}}}`)
	provider, err := open(t, settings, "DOCKER_HOST="+sandboxtest.Host(t), "DOCKER_CONFIG="+config)
	must(t, err)
	var progress strings.Builder
	// The step fails, so that the shared image keeps its tag.
	wantText(t, provider.Build(t.Context(), "FROM "+settings.Image+"\nRUN echo $https_proxy $HTTPS_PROXY; false\n", &progress), "step 2/2")
	if !strings.Contains(progress.String(), "http://proxy.invalid http://proxy.invalid") {
		t.Errorf("the build says:\n%s", &progress)
	}
}
