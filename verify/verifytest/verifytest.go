// Package verifytest runs methods in tests, on a host that has nothing of the
// machine's own.
package verifytest

import (
	"context"
	"errors"
	"testing"

	"flare/dataset"
	"flare/session"
	"flare/session/sandbox"
	"flare/verify"
)

// Host returns a host with only these variables, and no sandboxes.
func Host(t testing.TB, env map[string]string) verify.Host {
	t.Helper()
	return verify.Host{
		Getenv:   func(name string) string { return env[name] },
		CacheDir: t.TempDir(),
		OpenSandboxes: func(context.Context, sandbox.Settings) (sandbox.Provider, error) {
			return nil, errors.New("this test has no Docker")
		},
	}
}

// Store returns an empty store.
func Store(t testing.TB) *session.Store {
	t.Helper()
	return &session.Store{Dir: t.TempDir(), Overlays: t.TempDir()}
}

// Run is a finished run.
type Run struct {
	*session.Run
	Outcome session.Outcome
	Events  []session.Event
}

// Execute runs a method to its end in a new run of the store.
func Execute(t testing.TB, store *session.Store, method verify.Method, spec session.Spec, host verify.Host) Run {
	t.Helper()
	if spec.Claim == nil {
		spec.Claim = &dataset.Claim{}
	}
	run, err := store.Create(spec)
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := verify.Execute(t.Context(), run, method, host)
	if err != nil {
		t.Fatal(err)
	}
	events, _, err := run.Feed().Next()
	if err != nil {
		t.Fatal(err)
	}
	return Run{Run: run, Outcome: outcome, Events: events}
}

// Func is a method that needs nothing and does what the function does.
type Func func(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error)

// Plan implements verify.Method.
func (Func) Plan(context.Context, verify.Task) verify.Plan { return verify.Plan{Cost: "free"} }

// Run implements verify.Method.
func (f Func) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	return f(ctx, task, log)
}

// Say returns a method that appends the events and gives the result.
func Say(result verify.Result, events ...session.Event) Func {
	return func(_ context.Context, _ verify.Task, log verify.Log) (verify.Result, error) {
		log.Append(events...)
		return result, nil
	}
}
