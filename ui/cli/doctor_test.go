package cli

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"flare/lean/leantest"
	"flare/lean/project"
	"flare/session/agent/agenttest"
	"flare/session/sandbox/sandboxtest"
)

func doctorFindings(u *user, args ...string) map[string]diagnosis {
	u.t.Helper()
	found := map[string]diagnosis{}
	for _, d := range flareJSON[struct{ Checks []diagnosis }](u, 1, append([]string{"doctor"}, args...)...).Checks {
		found[d.Name] = d
	}
	return found
}

func TestDoctorGivesAFixForEachThingThatABareMachineLacks(t *testing.T) {
	u := newUser(t)
	u.env["PATH"] = t.TempDir()
	found := doctorFindings(u)
	for _, name := range []string{"docker", "image", "credentials", "model key", "solver", "dataset"} {
		if d := found[name]; d.OK || d.Detail == "" || d.Fix == "" {
			t.Errorf("%s: %+v", name, d)
		}
	}
	if got := u.flare("doctor"); got.code != 1 || strings.Count(got.stdout, "Fix: ") != len(found) {
		t.Errorf("got %+v", got)
	}
}

func TestDoctorNamesAKeyWithoutShowingItAndRunsTheSelfTest(t *testing.T) {
	u := newLeanUser(t)
	u.env["OPENAI_API_KEY"] = "dummy-key-for-doctor"
	if d := doctorFindings(u, "--quick")["credentials"]; d.OK || !strings.Contains(d.Fix, "--harness codex") {
		t.Errorf("got %+v", d)
	}
	found := doctorFindings(u, "--harness", "codex")
	if !strings.Contains(found["credentials"].Detail, "OPENAI_API_KEY") || !found["model key"].OK || !found["self-test"].OK ||
		strings.Contains(fmt.Sprint(found), "dummy-key") {
		t.Errorf("got %+v", found)
	}
}

func TestDoctorTellsAMissingImageFromABrokenOne(t *testing.T) {
	u := newUser(t)
	u.env["DOCKER_HOST"] = sandboxtest.Host(t)
	found := doctorFindings(u, "--image", "flare-test-absent:none")
	if !found["docker"].OK || found["image"].Fix != "run `flare image build --image flare-test-absent:none`" || found["self-test"].Name != "" {
		t.Errorf("got %+v", found)
	}
	found = doctorFindings(u, "--image", sandboxtest.Image(t, sandboxtest.Contents{}))
	if !found["image"].OK || found["lean tools"].OK || found["lean tools"].Fix == "" || found["self-test"].OK || !strings.Contains(found["self-test"].Detail, "no lake") {
		t.Errorf("got %+v", found)
	}
}

// No registry is in reach, so a mock daemon on loopback takes the build.
func TestImageBuildSendsTheDockerfileAndShowsWhyABuildFailed(t *testing.T) {
	sent := make(chan []byte, 1)
	daemon := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.43")
		if strings.HasSuffix(r.URL.Path, "/build") {
			archive, _ := io.ReadAll(r.Body)
			sent <- archive
			fmt.Fprintln(w, `{"stream": "Step 1/9 : FROM\n"}`, `{"error": "no space left on device", "errorDetail": {"message": "no space left on device"}}`)
		}
	}))
	defer daemon.Close()
	u := newUser(t)
	u.env["DOCKER_HOST"] = strings.Replace(daemon.URL, "http:", "tcp:", 1)
	got := u.flare("image", "build")
	if got.code != 2 || !strings.Contains(got.stderr, "Step 1/9") || !strings.Contains(got.stderr, "no space left") {
		t.Fatalf("got %+v", got)
	}
	if printed := u.flare("image", "build", "--print").stdout; printed != project.Dockerfile() || !bytes.Contains(<-sent, []byte(printed)) {
		t.Error("the Dockerfile that is printed is not the one that is built")
	}
}

func TestImageBuildEndsWithTheSelfTest(t *testing.T) {
	base := sandboxtest.Image(t, sandboxtest.Contents{Programs: map[string]string{leantest.ImagePath: leantest.Lake(t)}})
	var stdout, stderr bytes.Buffer
	a := &app{stdout: &stdout, stderr: &stderr, getenv: sandboxtest.Getenv(t)}
	a.config.Sandbox = sandboxtest.Settings(t, sandboxtest.Contents{})
	a.config.Sandbox.Image = base + "-built"
	if err := a.buildImage(t.Context(), "FROM "+base+"\n"); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(stderr.String(), "skipped the kernel was refused at replay") || !strings.Contains(stdout.String(), "passed the self-test") {
		t.Errorf("got\n%s%s", &stderr, &stdout)
	}
}

func TestBuildProgressShowsWholeLinesAsText(t *testing.T) {
	var shown bytes.Buffer
	progress := &buildProgress{app: &app{stderr: &shown}, started: time.Now()}
	fmt.Fprint(progress, "Ste")
	fmt.Fprint(progress, "p 1\n\n10%\r99%\r\n\x1b[2Jend")
	progress.flush()
	lines := strings.Split(strings.TrimSpace(shown.String()), "\n")
	if len(lines) != 3 || !strings.HasSuffix(lines[0], "  Step 1") || !strings.HasSuffix(lines[1], "  99%") || strings.Contains(lines[2], "\x1b") {
		t.Errorf("got %q", lines)
	}
}

func TestDoctorTriesTheRealLeanServerAndReportsWithNoKey(t *testing.T) {
	image := agenttest.Real(t)
	u := newUser(t)
	u.setenv(append(sandboxtest.Env(t), "ANTHROPIC_API_KEY=dummy-key-1234", "OPENAI_BASE_URL=http://me:dummy-password@127.0.0.1:1/dummy-path"))
	got := u.flare("doctor", "--report", "--image", image.Image, "--model", "claude-dummy-key-1234").stdout
	for _, want := range []string{"✓ lean tools", "2.1.197", "ANTHROPIC_API_KEY is set", "OPENAI_BASE_URL is at http://127.0.0.1:1", "$ lake env leanchecker Reformulation\n", "found a problem in"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	if strings.Contains(got, "dummy-") {
		t.Errorf("a key shows in\n%s", got)
	}
}

func TestImageBuildTakesTheAgentsVersions(t *testing.T) {
	u := newUser(t)
	if got := u.flare("image", "build", "--print", "--claude-code-version", "2.1.280").stdout; !strings.Contains(got, "claude-code@2.1.280 @openai/codex@0.147.0") {
		t.Errorf("got %s", got)
	}
	if got := u.flare("image", "build", "--print", "--codex-version", "1; true"); got.code != 2 || !strings.Contains(got.stderr, "is not a version") {
		t.Errorf("got %+v", got)
	}
}
