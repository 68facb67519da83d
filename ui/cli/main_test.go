package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"testing"

	"flare/ui/cli/quiet"
)

// asFlare makes the test binary act as flare, for tests that need a process.
const asFlare = "FLARE_TEST_AS_FLARE"

func TestMain(m *testing.M) {
	quiet.Restore()
	if os.Getenv(asFlare) != "" {
		os.Exit(Main(os.Args[1:]))
	}
	os.Exit(m.Run())
}

// user is someone with an empty home folder and only the variables in env.
type user struct {
	t   *testing.T
	env map[string]string
}

func newUser(t *testing.T) *user {
	t.Helper()
	home := t.TempDir()
	// Docker's default socket is never tried: a test that wants a daemon names its own.
	return &user{t: t, env: map[string]string{"HOME": home, "PATH": os.Getenv("PATH"), "DOCKER_HOST": "unix://" + home + "/none.sock"}}
}

type result struct {
	stdout, stderr string
	code           int
}

// flare runs a command within the test's process.
func (u *user) flare(args ...string) result {
	var stdout, stderr bytes.Buffer
	a := &app{stdout: &stdout, stderr: &stderr, getenv: func(name string) string { return u.env[name] }}
	code := a.run(u.t.Context(), args)
	return result{stdout.String(), stderr.String(), code}
}

// process returns a command that runs flare as a process of its own.
func (u *user) process(args ...string) *exec.Cmd {
	u.t.Helper()
	self, err := os.Executable()
	if err != nil {
		u.t.Fatal(err)
	}
	cmd := exec.CommandContext(u.t.Context(), self, args...)
	cmd.Env = []string{asFlare + "=1"}
	for name, value := range u.env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// flareJSON runs a command with --json, checks its exit code and decodes all
// of its standard output.
func flareJSON[T any](u *user, wantCode int, args ...string) T {
	u.t.Helper()
	got := u.flare(append(args, "--json")...)
	if got.code != wantCode {
		u.t.Fatalf("flare %v exited with %d, want %d\n%s%s", args, got.code, wantCode, got.stdout, got.stderr)
	}
	var value T
	if err := json.Unmarshal([]byte(got.stdout), &value); err != nil {
		u.t.Fatalf("flare %v did not print JSON: %v\n%s", args, err, got.stdout)
	}
	return value
}

func mustRead(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
