package infoview

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"flare/lean"
	"flare/lean/leantest"
	"flare/session"
	"flare/session/sandbox"
	"flare/session/sandbox/sandboxtest"
	"flare/verify"
)

// watched is a provider that hands the test each sandbox that it starts.
type watched struct {
	sandbox.Provider
	run     string
	started chan<- sandbox.Sandbox
}

func (w watched) Start(ctx context.Context, spec sandbox.Spec) (sandbox.Sandbox, error) {
	spec.Run = w.run
	box, err := w.Provider.Start(ctx, spec)
	w.started <- box
	return box, err
}

// inContainers returns a service whose sandboxes must all be gone once it is closed.
func inContainers(t *testing.T, settings sandbox.Settings) (*Service, <-chan sandbox.Sandbox) {
	provider, run, started := sandboxtest.Open(t, settings), t.TempDir(), make(chan sandbox.Sandbox, 10)
	s := New(session.Settings{Sandbox: settings}, verify.Host{
		OpenSandboxes: func(context.Context, sandbox.Settings) (sandbox.Provider, error) {
			return watched{provider, run, started}, nil
		},
	})
	t.Cleanup(func() {
		err := s.Close()
		all, _ := provider.List(context.WithoutCancel(t.Context()))
		if left := slices.ContainsFunc(all, func(box sandbox.Labelled) bool { return box.Run == run }); err != nil || left {
			t.Errorf("after Close: %v; a sandbox is left: %v", err, left)
		}
	})
	return s, started
}

// followsEdits holds for the stand-in and for Lean alike.
func followsEdits(t *testing.T, s *Service) {
	query := Query{
		Sources: lean.Sources{
			lean.FileA:     "def a := 1\n",
			lean.FileB:     "def b := 2\n",
			lean.FileProof: "import A.Formulation\nimport B.Formulation\nexample : ∀ 𝓧 : Nat, 𝓧 = 𝓧 := by\n  intro 𝓧\n  rfl\n",
		},
		File: lean.FileProof, Position: lean.Position{Line: 4, Column: 9},
	}
	got := ready(t, s, query)
	if len(got.Diagnostics) > 0 || len(got.Goals.Open) != 1 || !strings.HasPrefix(got.Goals.Open[0], "𝓧 : ") || len(got.Goals.Before) != 1 {
		t.Errorf("after intro: %+v, %+v", got, got.Goals)
	}
	query.Position = lean.Position{Line: 5, Column: 5}
	if goals := ready(t, s, query).Goals; !goals.InProof || len(goals.Open) > 0 {
		t.Errorf("after rfl: %+v", goals)
	}
	found := ready(t, s, query.with(lean.FileA, strings.Repeat("\n", 6)+"def a : Nat := x -- error: unknown\n")).Diagnostics
	if len(found) != 2 || found[1].File != lean.FileA || found[1].Start.Line != 7 {
		t.Errorf("with A broken: %+v", found)
	}
	if found := ready(t, s, query.with(lean.FileA, "def a := 3\n")).Diagnostics; len(found) > 0 {
		t.Errorf("with A repaired: %+v", found)
	}
}

func TestInAContainerAKilledServerRecovers(t *testing.T) {
	s, started := inContainers(t, sandboxtest.Settings(t, sandboxtest.Contents{Programs: map[string]string{leantest.ImagePath: leantest.Lake(t)}}))
	followsEdits(t, s)

	slow := at(4, 0).with(lean.FileProof, proof+"  -- lsp: slow 1s\n  ring -- error: ring failed\n")
	if got := until(t, s, slow, func(u Update) bool { return u.Checked }); len(got.Diagnostics) != 1 {
		t.Errorf("the first word on a broken edit is %+v", got)
	}

	hanging := at(4, 0).with(lean.FileProof, proof+"  -- lsp: hang\n")
	until(t, s, hanging, func(u Update) bool { return u.Goals != nil })
	go func() {
		_, _ = (<-started).Run(t.Context(), lean.Command{Args: []string{"sh", "-c", "kill -9 $(pidof lake)"}})
	}()
	if got := until(t, s, hanging, is(Restarting)); !strings.Contains(got.Detail, "the Lean server stopped with exit code 137") {
		t.Errorf("got %+v", got)
	}
	until(t, s, hanging, func(u Update) bool { return u.Status == Processing && u.Line == 7 })
	ready(t, s, at(5, 0))
}

func TestAnImageWithoutLeanSaysSo(t *testing.T) {
	s, _ := inContainers(t, sandboxtest.Settings(t, sandboxtest.Contents{}))
	if got := until(t, s, at(4, 0), is(Ready, Unavailable)); !strings.Contains(got.Detail, "run lake in the sandbox") || !strings.Contains(got.Detail, "flare doctor") {
		t.Errorf("got %+v", got)
	}
}

func TestALocalProjectNeedsNoSandbox(t *testing.T) {
	dir, getenv := leantest.Project(t)
	s := New(session.Settings{LeanProject: dir}, verify.Host{Getenv: getenv})
	followsEdits(t, s)
	if err := s.Close(); err != nil {
		t.Error(err)
	}
}

func TestRealLeanFollowsEdits(t *testing.T) {
	image := os.Getenv("FLARE_TEST_IMAGE")
	if image == "" {
		t.Skip("set FLARE_TEST_IMAGE to an image with real Lean")
	}
	s, _ := inContainers(t, sandbox.Settings{Image: image})
	followsEdits(t, s)
}
