package providers_test

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"flare/lean"
	"flare/session/sandbox"
	"flare/session/sandbox/providers"
	"flare/session/sandbox/sandboxtest"
)

// TestContract holds every provider to the same behaviour.
func TestContract(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(backends)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := backends[name](t)
			provider := b.open(t)
			c := contract{backend: b, provider: provider, box: sandboxtest.Start(t, provider)}
			t.Run("files come back as written", c.filesComeBack)
			t.Run("reading refuses all but regular files", c.readingRefuses)
			t.Run("reading outlives its helper", c.readingOutlivesItsHelper)
			t.Run("a command gets its arguments, input and environment", c.commandGetsItsInput)
			t.Run("output arrives while a command runs", c.outputIsLive)
			t.Run("commands are confined", c.commandsAreConfined)
			t.Run("a cancel kills the whole tree and nothing else", c.cancelKillsTheTree)
			t.Run("only an online sandbox has a network", c.onlyOnlineHasNetwork)
			t.Run("labels find a sandbox, and removal loses it", c.labelsFindASandbox)
			t.Run("the deadline holds", c.deadlineHolds)
			t.Run("a missing image is named", c.missingImageIsNamed)
		})
	}
}

type contract struct {
	backend
	provider sandbox.Provider
	box      sandbox.Sandbox
}

// sh returns the output of a script that must succeed.
func sh(t *testing.T, box sandbox.Sandbox, script string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	code, err := box.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", script}, Stdout: &stdout, Stderr: &stderr})
	if err != nil || code != 0 {
		t.Fatalf("%s: exit code %d, %v: %s", script, code, err, &stderr)
	}
	return strings.TrimSpace(stdout.String())
}

// background starts a script, and returns once it has printed a line.
func background(ctx context.Context, t *testing.T, box sandbox.Sandbox, script string) <-chan error {
	t.Helper()
	lines, stdout := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		_, err := box.Run(ctx, lean.Command{Args: []string{"sh", "-c", script}, Stdout: stdout})
		stdout.CloseWithError(err)
		ended <- err
	}()
	_, err := bufio.NewReader(lines).ReadString('\n')
	must(t, err)
	go func() { _, _ = io.Copy(io.Discard, lines) }()
	return ended
}

func wantError(t *testing.T, what string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (c contract) filesComeBack(t *testing.T) {
	large := make([]byte, 3<<20)
	_, _ = rand.Read(large)
	files := map[string][]byte{
		"A/Formulation.lean":              []byte("theorem 𝓧 : ℕ\r\nno newline"),
		"empty":                           {},
		".hidden/deep/er/large":           large,
		"-odd name $(x) '*' \\ é":         []byte("\x00"),
		strings.Repeat("long/", 40) + "x": []byte("x"),
	}
	sh(t, c.box, "echo kept > target; ln -s target empty")
	must(t, c.box.Write(t.Context(), files))
	var reads errgroup.Group
	for name, want := range files {
		reads.Go(func() error {
			got, err := c.box.Read(t.Context(), name, int64(len(want)))
			if err == nil && !bytes.Equal(got, want) {
				err = fmt.Errorf("%s came back changed", name)
			}
			return err
		})
	}
	must(t, reads.Wait())
	if got := sh(t, c.box, "echo edited > A/Formulation.lean && touch A/new && cat target"); got != "kept" {
		t.Errorf("a write went through a link: its target holds %q", got)
	}
	if got, err := c.box.Read(t.Context(), "A/Formulation.lean", 100); string(got) != "edited\n" {
		t.Errorf("after an edit: %q, %v", got, err)
	}
	wantError(t, "write outside", c.box.Write(t.Context(), map[string][]byte{"../x": nil}), fs.ErrInvalid)
	if err := c.box.Write(t.Context(), map[string][]byte{"target/x": nil}); err == nil {
		t.Error("a write under a file succeeded")
	}
}

func (c contract) readingRefuses(t *testing.T) {
	sh(t, c.box, `mkdir r && cd r && mkdir dir && echo 12345 > dir/file && echo 1 > locked && chmod 0 locked &&
		ln -s dir/file link && ln -s dir folder && ln -s nowhere dangling && mkfifo fifo`)
	for path, want := range map[string]error{
		"r/missing": fs.ErrNotExist, "r/missing/x": fs.ErrNotExist, "r/dir/file": lean.ErrTooLarge, "r/locked": fs.ErrPermission,
		"r/link": lean.ErrNotRegular, "r/folder/file": lean.ErrNotRegular, "r/dangling": lean.ErrNotRegular,
		"r/fifo": lean.ErrNotRegular, "r/dir": lean.ErrNotRegular,
		"/etc/passwd": fs.ErrInvalid, "r/../../x": fs.ErrInvalid, "a\nb": fs.ErrInvalid,
	} {
		_, err := c.box.Read(t.Context(), path, 5)
		wantError(t, path, err, want)
	}
}

func (c contract) readingOutlivesItsHelper(t *testing.T) {
	must(t, c.box.Write(t.Context(), map[string][]byte{"steady": []byte("text")}))
	for range 2 {
		if got, err := c.box.Read(t.Context(), "steady", 10); string(got) != "text" {
			t.Fatalf("got %q, %v", got, err)
		}
		// An agent tidies up its sandbox's shells.
		sh(t, c.box, `found=; for f in $(grep -l 'MARK [C]OUNT' /proc/[0-9]*/cmdline); do p=${f%/*}; kill -9 ${p#/proc/} && found=1; done; [ $found ]`)
	}
}

func (c contract) commandGetsItsInput(t *testing.T) {
	var stdout, stderr strings.Builder
	code, err := c.box.Run(t.Context(), lean.Command{
		Args:  []string{"sh", "-c", `printf '%s|' "$PWD" "$HOME" "$KEY" "$@"; cat; echo oops >&2; exit 127`, "sh", "a  b", "", "$(id)"},
		Env:   []string{"KEY=dummy=key\n2"},
		Stdin: strings.NewReader("input"), Stdout: &stdout, Stderr: &stderr,
	})
	want := c.box.Dir() + "|" + sandbox.Home + "|dummy=key\n2|a  b||$(id)|input"
	if code != 127 || err != nil || stdout.String() != want || stderr.String() != "oops\n" {
		t.Errorf("got %d, %v, %q, %q; want 127 and %q", code, err, &stdout, &stderr, want)
	}
	if got := sh(t, c.box, `cat; echo "[$KEY]"`); got != "[]" {
		t.Errorf("the next command sees %s", got)
	}
	_, err = c.box.Run(t.Context(), lean.Command{Args: []string{"no-such-program"}})
	wantError(t, "a missing program", err, exec.ErrNotFound)
	if code, err := c.box.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", "kill -9 $$"}}); code != 137 || err != nil {
		t.Errorf("a killed command: %d, %v", code, err)
	}
	unread := bytes.NewReader(make([]byte, 4<<20))
	if code, err := c.box.Run(t.Context(), lean.Command{Args: []string{"false"}, Stdin: unread}); code != 1 || err != nil {
		t.Errorf("a command that reads no input: %d, %v", code, err)
	}
}

func (c contract) outputIsLive(t *testing.T) {
	ended := background(t.Context(), t, c.box, "echo waiting; until [ -e go ]; do sleep 0.1; done")
	must(t, c.box.Write(t.Context(), map[string][]byte{"go": nil}))
	must(t, <-ended)
}

func (c contract) commandsAreConfined(t *testing.T) {
	got := strings.Fields(sh(t, c.box, `id -u; id -g; grep -E '^(CapEff|NoNewPrivs)' /proc/self/status; [ -w /etc ] || echo read-only`))
	want := []string{"1000", "1000", "CapEff:", "0000000000000000", "NoNewPrivs:", "1", "read-only"}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func (c contract) cancelKillsTheTree(t *testing.T) {
	sleepers := func(pattern string) string {
		return sh(t, c.box, `for f in /proc/[0-9]*/cmdline; do tr '\0' ' ' < $f; echo; done 2>/dev/null | grep -c '^sleep `+pattern+`' || :`)
	}
	other, stopOther := context.WithCancel(t.Context())
	defer stopOther()
	otherEnded := background(other, t, c.box, "(sleep 8001 &); echo started; sleep 8002")

	ctx, cancel := context.WithCancel(t.Context())
	ended := background(ctx, t, c.box, `trap '' TERM HUP INT
		sleep 9001 &
		env -i /bin/sleep 9002 &
		(setsid sleep 9003 &)
		(env -i PATH=$PATH setsid sh -c 'sleep 9004; :' &)
		echo started; exec env -i PATH=$PATH sleep 9005`)
	if sleepers("900") == "0" {
		t.Error("the test does not see the processes")
	}
	cancel()
	wantError(t, "cancel", <-ended, context.Canceled)
	if own, others := sleepers(".*900"), sleepers("800"); own != "0" || others != "2" {
		t.Errorf("%s of its processes are left, and %s of another command's 2", own, others)
	}
	stopOther()
	wantError(t, "cancel", <-otherEnded, context.Canceled)

	early, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	_, err := c.box.Run(early, lean.Command{Args: []string{"sleep", "7001"}})
	wantError(t, "a cancel before the start", err, context.DeadlineExceeded)
	if left := sleepers("[789]00"); left != "0" {
		t.Errorf("%s processes are left", left)
	}
}

func (c contract) onlyOnlineHasNetwork(t *testing.T) {
	if !c.loopback {
		t.Skip("these sandboxes cannot reach a server of the test's")
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "reached") }))
	defer server.Close()
	online, err := c.provider.Start(t.Context(), sandbox.Spec{Online: true, Lifetime: 5 * time.Minute})
	must(t, err)
	defer func() { must(t, online.Close()) }()
	fetch := "wget -q -O - " + server.URL + " || echo refused"
	if on, off := sh(t, online, fetch), sh(t, c.box, fetch); on != "reached" || off != "refused" {
		t.Errorf("online: %s; offline: %s", on, off)
	}
}

func (c contract) labelsFindASandbox(t *testing.T) {
	run := t.TempDir()
	box, err := c.provider.Start(t.Context(), sandbox.Spec{Run: run, Role: "agent", Lifetime: 5 * time.Minute})
	must(t, err)
	defer func() { must(t, box.Close()) }()
	found := sandboxtest.Under(t, c.provider, run)
	if len(found) != 1 || found[0].Role != "agent" || found[0].PID != os.Getpid() || found[0].Machine == "" {
		t.Fatalf("found %+v", found)
	}
	ended := background(t.Context(), t, box, "echo started; sleep 1000")
	must(t, c.provider.Remove(t.Context(), found[0].ID))
	wantError(t, "a running command", <-ended, sandbox.ErrLost)
	_, err = box.Read(t.Context(), "x", 1)
	wantError(t, "read", err, sandbox.ErrLost)
	wantError(t, "write", box.Write(t.Context(), map[string][]byte{"x": nil}), sandbox.ErrLost)
	must(t, c.provider.Remove(t.Context(), found[0].ID))
	if left := sandboxtest.Under(t, c.provider, run); len(left) > 0 {
		t.Errorf("left: %+v", left)
	}
}

func (c contract) deadlineHolds(t *testing.T) {
	run := t.TempDir()
	// A busy machine may need longer to get as far as the attempt.
	for lifetime, tried := 2*time.Second, false; !tried; lifetime *= 2 {
		box, err := c.provider.Start(t.Context(), sandbox.Spec{Run: run, Lifetime: lifetime})
		if err == nil {
			var said strings.Builder
			_, err = box.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", `
				for f in $(grep -l sleep /proc/[0-9]*/comm); do p=${f%/*}; kill -STOP ${p#/proc/}; done
				kill -STOP 1; echo tried; sleep 1000`}, Stdout: &said})
			tried = said.Len() > 0
		}
		if !errors.Is(err, sandbox.ErrLost) {
			t.Fatalf("got %v, want ErrLost", err)
		}
	}
	for deadline := time.Now().Add(time.Minute); len(sandboxtest.Under(t, c.provider, run)) > 0; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the sandbox did not remove itself")
		}
	}
}

func (c contract) missingImageIsNamed(t *testing.T) {
	if id, err := c.provider.ImageID(t.Context()); id == "" || err != nil {
		t.Errorf("the image's id: %q, %v", id, err)
	}
	c.settings.Image = "flare-test:missing"
	provider := c.open(t)
	_, err := provider.ImageID(t.Context())
	wantError(t, "ImageID", err, sandbox.ErrNoImage)
	_, err = provider.Start(t.Context(), sandbox.Spec{})
	if !errors.Is(err, sandbox.ErrNoImage) || !strings.Contains(err.Error(), "flare image build") {
		t.Errorf("Start: %v", err)
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for want, settings := range map[string]sandbox.Settings{
		"choose docker or modal": {Kind: "podman"},
		"sandbox.cpus":           {CPUs: -1},
		"sandbox.memory_mib":     {MemoryMiB: 4},
		"modal token new":        {Kind: "modal"},
	} {
		getenv := sandboxtest.Lookup("DOCKER_HOST=unix://" + t.TempDir() + "/none")
		if _, err := providers.Open(t.Context(), settings, getenv); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", settings, err, want)
		}
	}
}
