// Package sandboxtest gives tests images and sandboxes on the Docker daemon that
// FLARE_TEST_DOCKER_HOST names, and never on another. Without that variable its
// functions skip the test.
package sandboxtest

import (
	"os"
	"strings"
	"testing"
	"time"

	"flare/milp/testenv"
	"flare/session/sandbox"
	"flare/session/sandbox/docker"
)

// Host is the address of the test daemon.
func Host(t testing.TB) string {
	t.Helper()
	host := os.Getenv("FLARE_TEST_DOCKER_HOST")
	if host == "" {
		testenv.Missing(t, "FLARE_TEST_DOCKER_HOST names no Docker daemon for tests")
	}
	return host
}

// Env is the environment, as NAME=value, that leads a process to the test daemon.
func Env(t testing.TB) []string {
	t.Helper()
	return []string{"DOCKER_HOST=" + Host(t), "DOCKER_CONFIG=" + t.TempDir()}
}

// Getenv looks in Env and in extra, which holds NAME=value and wins. It knows
// nothing of the machine's own environment.
func Getenv(t testing.TB, extra ...string) func(string) string {
	t.Helper()
	return Lookup(append(Env(t), extra...)...)
}

// Lookup is a getenv for just these NAME=value pairs. It needs no daemon.
func Lookup(pairs ...string) func(string) string {
	values := map[string]string{}
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		values[name] = value
	}
	return func(name string) string { return values[name] }
}

// Settings are the default ones with a test image. The test daemon has no bridge,
// so a sandbox that is online uses the host's network, and reaches its loopback.
func Settings(t testing.TB, contents Contents) sandbox.Settings {
	t.Helper()
	settings := sandbox.DefaultSettings()
	settings.Image = Image(t, contents)
	settings.Network = "host"
	return settings
}

// Open returns a provider on the test daemon, closed when the test ends.
func Open(t testing.TB, settings sandbox.Settings) sandbox.Provider {
	t.Helper()
	provider, err := docker.Open(t.Context(), settings, Getenv(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = provider.Close() })
	return provider
}

// Start returns a sandbox with no network, removed when the test ends.
func Start(t testing.TB, provider sandbox.Provider) sandbox.Sandbox {
	t.Helper()
	box, err := provider.Start(t.Context(), sandbox.Spec{Role: "test", Lifetime: 10 * time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := box.Close(); err != nil {
			t.Error(err)
		}
	})
	return box
}

// Under lists the sandboxes whose run is dir or lies within it. Tests share the
// daemon, so this is how one tells that it has left none behind.
func Under(t testing.TB, provider sandbox.Provider, dir string) []sandbox.Labelled {
	t.Helper()
	all, err := provider.List(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var found []sandbox.Labelled
	for _, box := range all {
		if box.Serves(dir) || strings.HasPrefix(box.Run, dir+string(os.PathSeparator)) {
			found = append(found, box)
		}
	}
	return found
}
