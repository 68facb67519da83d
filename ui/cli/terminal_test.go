//go:build unix

package cli

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/creack/pty"

	"flare/lean"
	"flare/lean/leantest"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/agent/agenttest"
	"flare/session/sandbox/leftover"
	"flare/session/sandbox/sandboxtest"
	"flare/verify"
)

// terminal is flare on a pseudo-terminal that answers no query.
type terminal struct {
	t     testing.TB
	cmd   *exec.Cmd
	file  *os.File
	done  chan struct{}
	grown chan struct{} // signals that more has been written

	mu      sync.Mutex // guards written
	written strings.Builder
}

func onTerminal(t testing.TB, cmd *exec.Cmd) *terminal {
	t.Helper()
	cmd.Env = append(cmd.Env, "TERM=xterm-256color")
	file, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 50, Cols: 200})
	if err != nil {
		t.Fatal(err)
	}
	term := &terminal{t: t, cmd: cmd, file: file, done: make(chan struct{}), grown: make(chan struct{}, 1)}
	go func() {
		defer close(term.done)
		_, _ = io.Copy(term, file) // ends in an error when the program does
	}()
	return term
}

func (term *terminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	select {
	case term.grown <- struct{}{}:
	default:
	}
	return term.written.Write(p)
}

func (term *terminal) raw() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.written.String()
}

// press types keys, and waits until some text has been drawn since. It fails if
// the text never comes.
func (term *terminal) press(keys, await string) *terminal {
	term.t.Helper()
	from := len(term.raw())
	if keys == "" {
		from = 0
	}
	if _, err := term.file.WriteString(keys); err != nil {
		term.t.Fatal(err)
	}
	giveUp := time.After(5 * time.Minute)
	for unread := from; ; {
		written := term.raw()
		if strings.Contains(ansi.Strip(written[unread:]), await) {
			return term
		}
		// No text spans two lines, so only the last one need be read again.
		unread = max(unread, strings.LastIndexByte(written, '\n'))
		select {
		case <-term.grown:
		case <-giveUp:
			term.t.Fatalf("after %q the screen never showed %q:\n%s", keys, await, ansi.Strip(term.raw()[from:]))
		}
	}
}

func (term *terminal) wait() {
	term.t.Helper()
	err := term.cmd.Wait()
	<-term.done
	if err = errors.Join(err, term.file.Close()); err != nil {
		term.t.Errorf("%v\n%s", err, ansi.Strip(term.raw()))
	}
}

func (term *terminal) quit() { term.t.Helper(); term.press("q", "").wait() }

func TestVersionAsksTheTerminalNothing(t *testing.T) {
	term := onTerminal(t, newUser(t).process("--version"))
	term.wait()
	if got := term.raw(); strings.Contains(got, "\x1b") || !strings.Contains(got, release) {
		t.Errorf("it wrote %q", got)
	}
}

func TestNoColorWritesNoColour(t *testing.T) {
	u := newUser(t)
	u.env["NO_COLOR"] = "1"
	term := onTerminal(t, u.process("demo")).press("", "Transcript").press("G", "? inconclusive")
	term.quit()
	if colour := regexp.MustCompile(`\x1b\[[0-9;]*[1-9][0-9;]*m|\x1b]11`).FindString(term.raw()); colour != "" {
		t.Errorf("it wrote %q", colour)
	}
}

func TestALightTerminalGetsTheLightTheme(t *testing.T) {
	u := newUser(t)
	u.env["COLORTERM"] = "truecolor"
	term := onTerminal(t, u.process()).press("", "Pairs").press("\x1b]11;rgb:ffff/ffff/ffff\x1b\\", "Pairs")
	testenv.Eventually(t, "the light theme's accent", func() bool { return strings.Contains(term.raw(), "38;2;184;71;10") })
	term.quit()
}

// withAgent gives the user a daemon, and a scripted model that takes the steps.
func withAgent(u *user, steps ...agenttest.Step) {
	settings := agenttest.Light(u.t)
	for _, variable := range agenttest.Serve(u.t, steps...).Env() {
		name, value, _ := strings.Cut(variable, "=")
		u.env[name] = value
	}
	u.env["DOCKER_HOST"], u.env["FLARE_IMAGE"], u.env["FLARE_NETWORK"] = sandboxtest.Host(u.t), settings.Image, settings.Network
	u.env["FLARE_METHOD"], u.env["FLARE_SCRIPTED"] = "agent", "true"
}

func containersOf(u *user) int {
	return len(sandboxtest.Under(u.t, sandboxtest.Open(u.t, agenttest.Light(u.t)), u.env["HOME"]))
}

func TestARunOutlivesTheWorkbench(t *testing.T) {
	u := newUser(t)
	withAgent(u, agenttest.Write(lean.FileProof, "-- half a proof\n"), agenttest.Silence())
	onTerminal(t, u.process()).press("", "p1/a_b").press("v", "Ready to start").press("\r", "half a proof").quit()
	if runs := flareJSON[[]listedRun](u, 0, "runs"); len(runs) != 1 || runs[0].State != session.Running {
		t.Fatalf("after quitting, the runs are %+v", runs)
	}
	onTerminal(t, u.process("latest")).press("", "● running").press("X", "Cancel the run?").press("y", "■ canceled").
		press("R", "Reject p1/a_b").press("too slow\r", "rejected by").quit()

	withAgent(u, agenttest.Proof(leantest.Sample())...)
	onTerminal(t, u.process("latest")).press("", "rejected").press("r", "Ready to start").press("\r", "✓ proved").press("a", "unaudited").press("\r", "accepted by").quit()
	runs := flareJSON[[]listedRun](u, 0, "runs")
	if len(runs) != 2 || *runs[0].Review != session.Accepted || runs[1].Note != "too slow" || containersOf(u) > 0 {
		t.Errorf("%d containers are left, and the runs are %+v", containersOf(u), runs)
	}
}

func TestAKilledWriterLeavesAnInterruptedRunAndAnOfferToCleanUp(t *testing.T) {
	u := newUser(t)
	withAgent(u, agenttest.Write(lean.FileProof, "-- half a proof\n"), agenttest.Silence())
	writer := u.process("verify", "p1/a_b")
	if err := writer.Start(); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "a revision", func() bool { return strings.Contains(u.flare("replay", "latest").stdout, "Reformulation rev") })
	if err := writer.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = writer.Wait() // it was killed
	if got := flareJSON[replayed](u, 0, "replay", "latest"); got.State != session.Interrupted || containersOf(u) != 1 {
		t.Errorf("the run is %s, with %d containers", got.State, containersOf(u))
	}

	withAgent(u, agenttest.No("B has no depot")...)
	rerun := flareJSON[verify.Record](u, 1, "rerun", "latest", "--continue")
	if start, err := os.ReadFile(filepath.Join(u.env["HOME"], ".local/share/flare/runs", rerun.Run, "start/Reformulation.lean")); string(start) != "-- half a proof\n" {
		t.Errorf("the rerun went on from %q, %v", start, err)
	}
	// Other tests' leftovers share the daemon, so this one removes only its own.
	onTerminal(t, u.process()).press("", "leftover container").press("n", "decide").quit()
	provider := sandboxtest.Open(t, agenttest.Light(t))
	if err := leftover.Remove(t.Context(), provider, sandboxtest.Under(t, provider, u.env["HOME"])); err != nil || containersOf(u) > 0 {
		t.Errorf("its container was not removed: %v", err)
	}
}
