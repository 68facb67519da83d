package docker_test

import (
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session/sandbox"
	"flare/session/sandbox/docker"
	"flare/session/sandbox/sandboxtest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func open(t *testing.T, settings sandbox.Settings, env ...string) (sandbox.Provider, error) {
	provider, err := docker.Open(t.Context(), settings, sandboxtest.Lookup(env...))
	if err == nil {
		t.Cleanup(func() { _ = provider.Close() })
	}
	return provider, err
}

// olderEngine offers API 1.43, and refuses any other.
func olderEngine(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Api-Version", "1.43")
	switch {
	case r.URL.Path == "/_ping":
	case strings.HasPrefix(r.URL.Path, "/v1.43/images/"):
		fmt.Fprint(w, `{"Id":"sha256:mock"}`)
	default:
		http.Error(w, "client version is too new. Maximum supported API version is 1.43", http.StatusBadRequest)
	}
}

func TestAContextsOlderDaemonIsUsedAndNamedWhenItStops(t *testing.T) {
	config := t.TempDir()
	mock := httptest.NewServer(http.HandlerFunc(olderEngine))
	defer mock.Close()
	host := "tcp://" + mock.Listener.Addr().String()
	docker.WriteContext(t, config, "colima", host)
	testenv.WriteFile(t, filepath.Join(config, "config.json"), `{"currentContext":"colima"}`)

	provider, err := open(t, sandbox.Settings{}, "DOCKER_CONFIG="+config)
	must(t, err)
	if id, err := provider.ImageID(t.Context()); id != "sha256:mock" {
		t.Errorf("got %q, %v", id, err)
	}
	mock.Close()
	_, err = open(t, sandbox.Settings{}, "DOCKER_CONFIG="+config)
	wantText(t, err, `context "colima"`, host, "nothing listens there", "start Docker")
}

func TestAContextThatTheCLIMadeBringsItsCertificates(t *testing.T) {
	config := t.TempDir()
	mock := httptest.NewUnstartedServer(http.HandlerFunc(olderEngine))
	mock.Config.ErrorLog = log.New(io.Discard, "", 0)
	mock.StartTLS()
	defer mock.Close()
	host, authority := "tcp://"+mock.Listener.Addr().String(), filepath.Join(t.TempDir(), "authority")
	testenv.WriteFile(t, authority, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: mock.Certificate().Raw})))
	for _, args := range [][]string{{"create", "farm", "--docker", "host=" + host + ",ca=" + authority}, {"use", "farm"}} {
		cli := exec.CommandContext(t.Context(), testenv.Program(t, "docker"), append([]string{"context"}, args...)...)
		cli.Env = []string{"HOME=" + config, "DOCKER_CONFIG=" + config}
		if said, err := cli.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
	}
	_, err := open(t, sandbox.Settings{}, "DOCKER_CONFIG="+config)
	must(t, err)
	_, err = open(t, sandbox.Settings{}, "DOCKER_HOST="+host, "DOCKER_TLS_VERIFY=1", "DOCKER_CERT_PATH="+t.TempDir())
	wantText(t, err, "certificate", "check ca.pem")
}

func TestSSHSaysWhyItFailed(t *testing.T) {
	testenv.Program(t, "sh")
	bin := t.TempDir()
	_, err := open(t, sandbox.Settings{}, "DOCKER_HOST=ssh://farm.invalid", "PATH="+bin)
	wantText(t, err, "no ssh program")
	must(t, os.WriteFile(filepath.Join(bin, "ssh"), []byte("#!/bin/sh\necho 'Permission denied (publickey).' >&2; exit 255\n"), 0o755))
	_, err = open(t, sandbox.Settings{}, "DOCKER_HOST=ssh://farm.invalid", "PATH="+bin)
	wantText(t, err, "ssh://farm.invalid", "Permission denied (publickey)", "no prompt")
}

// front stands before the test daemon, so that a test can see requests and end them.
type front struct {
	*httptest.Server
	mu    sync.Mutex
	conns []net.Conn
}

func newFront(t *testing.T, see func(*http.Request)) *front {
	network, address, _ := strings.Cut(sandboxtest.Host(t), "://")
	f := &front{}
	f.Server = httptest.NewUnstartedServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.Out.URL.Scheme, r.Out.URL.Host = "http", "daemon"
			see(r.In)
		},
		Transport: &http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) { return net.Dial(network, address) }},
		ErrorLog:  log.New(io.Discard, "", 0),
	})
	f.Config.ConnState = func(conn net.Conn, _ http.ConnState) {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.conns = append(f.conns, conn)
	}
	f.Start()
	t.Cleanup(f.die)
	return f
}

func (f *front) env() string { return "DOCKER_HOST=tcp://" + f.Listener.Addr().String() }

func (f *front) die() {
	_ = f.Listener.Close()
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, conn := range f.conns {
		_ = conn.Close()
	}
}

type writerFunc func()

func (f writerFunc) Write(data []byte) (int, error) {
	f()
	return len(data), nil
}

func TestADaemonThatDiesLosesTheSandbox(t *testing.T) {
	settings, run := sandboxtest.Settings(t, sandboxtest.Contents{}), t.TempDir()
	daemon := newFront(t, func(*http.Request) {})
	provider, err := open(t, settings, daemon.env())
	must(t, err)
	box, err := provider.Start(t.Context(), sandbox.Spec{Run: run, Lifetime: 5 * time.Minute})
	must(t, err)
	direct := sandboxtest.Open(t, settings)
	defer func() { must(t, direct.Remove(t.Context(), sandboxtest.Under(t, direct, run)[0].ID)) }()

	_, running := box.Run(t.Context(), lean.Command{Args: []string{"sh", "-c", "echo started; sleep 1000"}, Stdout: writerFunc(daemon.die)})
	_, reading := box.Read(t.Context(), "x", 1)
	for _, err := range []error{running, reading, box.Close()} {
		if !errors.Is(err, sandbox.ErrLost) {
			t.Errorf("got %v, want ErrLost", err)
		}
		wantText(t, err, "cannot reach Docker at tcp://127.0.0.1")
	}
}

func TestACancelDuringTheStartLeavesNoContainer(t *testing.T) {
	settings, run := sandboxtest.Settings(t, sandboxtest.Contents{}), t.TempDir()
	for _, step := range []string{`/containers/create$`, `/containers/\w+/start$`, `/exec/\w+/start$`} {
		ctx, cancel := context.WithCancel(t.Context())
		daemon := newFront(t, func(r *http.Request) {
			if regexp.MustCompile(step).MatchString(r.URL.Path) {
				cancel()
			}
		})
		provider, err := open(t, settings, daemon.env())
		must(t, err)
		if _, err := provider.Start(ctx, sandbox.Spec{Run: run, Lifetime: time.Minute}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", step, err)
		}
		if left := sandboxtest.Under(t, provider, run); len(left) > 0 {
			t.Errorf("%s: left %+v", step, left)
		}
		cancel()
	}
}

func TestADaemonThatCannotLimitCPUsStartsASandboxWithAWarning(t *testing.T) {
	network, address, _ := strings.Cut(sandboxtest.Host(t), "://")
	relay := &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", "docker" },
		Transport: &http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) { return net.Dial(network, address) }},
		ErrorLog:  log.New(io.Discard, "", 0),
	}
	rootless := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if strings.Contains(string(body), `"NanoCpus":2`) {
			http.Error(w, "NanoCPUs can not be set, as your kernel does not support CPU CFS scheduler or the cgroup is not mounted", http.StatusBadRequest)
			return
		}
		r.Body = io.NopCloser(strings.NewReader(string(body)))
		relay.ServeHTTP(w, r)
	}))
	t.Cleanup(rootless.Close)
	provider, err := open(t, sandboxtest.Settings(t, sandboxtest.Contents{}), "DOCKER_HOST=tcp://"+rootless.Listener.Addr().String())
	must(t, err)
	if warning := sandboxtest.Start(t, provider).(sandbox.Warner).Warning(); !strings.Contains(warning, "cannot limit CPU") {
		t.Errorf("the warning is %q", warning)
	}
}
