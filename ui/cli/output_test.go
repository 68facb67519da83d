package cli

import (
	"bytes"
	"os"
	"strings"
	"syscall"
	"testing"
)

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) {
	return 0, &os.PathError{Op: "write", Path: "/dev/stdout", Err: syscall.ENOSPC}
}

func TestEveryCommandFailsWhenItsOutputIsLost(t *testing.T) {
	u := newUser(t)
	for _, command := range []string{"pairs", "pairs --json", "show p1/a_b", "model p1.a --format lp", "report demo", "replay demo", "--help", "verify p1/a_c"} {
		var stderr bytes.Buffer
		a := &app{stdout: fullDisk{}, stderr: &stderr, getenv: func(name string) string { return u.env[name] }}
		if code := a.run(t.Context(), strings.Fields(command)); code != 2 || !strings.Contains(stderr.String(), "standard output (no space left") {
			t.Errorf("flare %s exited with %d: %s", command, code, &stderr)
		}
	}
}

func TestWithNoHomeNothingLandsInTheCurrentFolder(t *testing.T) {
	u, runs := newUser(t), t.TempDir()
	delete(u.env, "HOME")
	t.Chdir(t.TempDir())
	for _, command := range []string{"verify p1/a_c", "bench --method refute", "review demo reject"} {
		if got := u.flare(strings.Fields(command)...); got.code != 2 || !strings.Contains(got.stderr, "HOME is not set") {
			t.Errorf("flare %s: %+v", command, got)
		}
	}
	if got := u.flare("verify", "p1/a_c", "--runs", runs); got.code != 1 || u.flare("pairs").code != 0 {
		t.Errorf("got %+v", got)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("left: %v", left)
	}
}
