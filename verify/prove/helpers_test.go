package prove

import (
	"bytes"
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/session"
	"flare/session/agent/agenttest"
	"flare/session/sandbox"
	"flare/session/sandbox/providers"
	"flare/session/sandbox/sandboxtest"
	"flare/verify"
	"flare/verify/verifytest"
)

// cacheDir is shared, so that each image is self-tested once.
var cacheDir string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "flare-prove-test")
	if err != nil {
		panic(err)
	}
	cacheDir = dir
	m.Run()
	_ = os.RemoveAll(dir)
}

// rig is a run of the agent method against a scripted model, in real containers.
type rig struct {
	t      *testing.T
	spec   session.Spec
	pace   pace
	env    []string
	server *agenttest.Server
	later  map[string][]agenttest.Step // see Server.When

	run     *session.Run
	created chan struct{}
}

func newRig(t *testing.T, image sandbox.Settings) *rig {
	settings := session.DefaultSettings()
	settings.Method, settings.Sandbox, settings.Scripted = "agent", image, true
	return &rig{
		t: t, created: make(chan struct{}),
		spec: session.Spec{Pair: "p1/a_b", Claim: datasettest.ClaimOf(t, dataset.Examples(), "p1/a_b"), Settings: settings},
		pace: pace{poll: 100 * time.Millisecond, meter: 500 * time.Millisecond, stall: time.Hour, grace: time.Hour, after: time.After},
	}
}

func light(t *testing.T) *rig {
	t.Parallel()
	return newRig(t, agenttest.Light(t))
}

func (r *rig) host() verify.Host {
	getenv := sandboxtest.Getenv(r.t, append(r.server.Env(), r.env...)...)
	return verify.Host{Getenv: getenv, CacheDir: cacheDir, OpenSandboxes: func(ctx context.Context, settings sandbox.Settings) (sandbox.Provider, error) {
		return providers.Open(ctx, settings, getenv)
	}}
}

func (r *rig) events() []session.Event {
	<-r.created
	events, _, _ := r.run.Feed().Next()
	return events
}

// until returns a wait for a step, which ends once the run on disk has an event.
func (r *rig) until(wanted func(session.Event) bool) func(context.Context) {
	return func(ctx context.Context) {
		for ctx.Err() == nil && !slices.ContainsFunc(r.events(), wanted) {
			time.Sleep(20 * time.Millisecond)
		}
	}
}

// inStep makes each step wait until the run on disk shows the one before, as the
// seconds that a real model takes would.
func (r *rig) inStep(steps []agenttest.Step) []agenttest.Step {
	steps = slices.Clone(steps)
	for i := 1; i < len(steps); i++ {
		switch before := steps[i-1]; {
		case before.Write != nil:
			steps[i].Wait = r.until(func(event session.Event) bool {
				return event.Revision != nil && event.Revision.Hash == lean.Hash(before.Write.Text)
			})
		case before.Lean != nil && before.Lean.Line > 0:
			steps[i].Wait = r.until(func(event session.Event) bool { return event.Goals != nil })
		}
	}
	return steps
}

// play runs the script to its end, and checks what must hold of every run.
func (r *rig) play(steps ...agenttest.Step) session.Outcome {
	r.t.Helper()
	r.server = agenttest.Serve(r.t, steps...)
	for phrase, steps := range r.later {
		r.server.When(phrase, steps...)
	}
	var err error
	if r.run, err = verifytest.Store(r.t).Create(r.spec); err != nil {
		r.t.Fatal(err)
	}
	close(r.created)
	method := verifytest.Func(func(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
		return run(ctx, task, log, r.pace)
	})
	outcome, err := verify.Execute(r.t.Context(), r.run, method, r.host())
	if err != nil {
		r.t.Fatal(err)
	}
	r.wantNowhere(agenttest.Key[:len(agenttest.Key)-8])
	if outcome.State != session.Interrupted {
		if left := sandboxtest.Under(r.t, sandboxtest.Open(r.t, r.spec.Settings.Sandbox), r.run.Dir); len(left) > 0 {
			r.t.Errorf("containers are left: %v", left)
		}
	}
	return outcome
}

func (r *rig) wantNowhere(secret string) {
	r.t.Helper()
	err := filepath.WalkDir(r.run.Dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		if bytes.Contains(content, []byte(secret)) {
			r.t.Errorf("%s holds %q", path, secret)
		}
		return err
	})
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) file(path string) string {
	r.t.Helper()
	content, err := os.ReadFile(filepath.Join(r.run.Dir, filepath.FromSlash(path)))
	if err != nil {
		r.t.Fatal(err)
	}
	return string(content)
}

// said returns the text of the run's events of a kind.
func (r *rig) said(kind session.Kind) string {
	var text strings.Builder
	for _, event := range r.events() {
		switch {
		case event.Kind != kind:
		case event.Result != nil:
			text.WriteString(event.Result.Output + "\n")
		case event.Check != nil:
			text.WriteString(event.Check.Name + ": " + event.Check.Detail + "\n")
		default:
			text.WriteString(event.Text + "\n")
		}
	}
	return text.String()
}

// want checks how a run ended: by a verdict, or else in a state.
func want[End session.Verdict | session.State](r *rig, outcome session.Outcome, end End, phrases ...string) {
	r.t.Helper()
	if string(end) != string(outcome.Verdict) && string(end) != string(outcome.State) {
		r.t.Fatalf("the run ended %s %s (%s), want %s; notices:\n%s", outcome.State, outcome.Verdict, outcome.Reason, end, r.said(session.KindNotice))
	}
	wantIn(r.t, outcome.Reason, phrases...)
}

func wantIn(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in:\n%.3000s", phrase, text)
		}
	}
}

func writeAll(sources lean.Sources) []agenttest.Step {
	var steps []agenttest.Step
	for _, file := range lean.Files() {
		steps = append(steps, agenttest.Write(file, sources[file]))
	}
	return steps
}
