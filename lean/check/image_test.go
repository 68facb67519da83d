package check

import (
	"context"
	"errors"
	"os"
	"testing"

	"flare/lean/leantest"
	"flare/lean/project"
	"flare/session/sandbox"
	"flare/session/sandbox/providers"
)

// TestRealLean needs FLARE_TEST_IMAGE to name an image from `flare image build`,
// on the user's own Docker. It takes about half an hour.
func TestRealLean(t *testing.T) {
	settings := sandbox.DefaultSettings()
	if settings.Image = os.Getenv("FLARE_TEST_IMAGE"); settings.Image == "" {
		t.Skip("FLARE_TEST_IMAGE names no image with real Lean")
	}
	provider, err := providers.Open(t.Context(), settings, os.Getenv)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = provider.Close() }()
	checker := Checker{Open: func(ctx context.Context) (Workspace, error) {
		box, err := provider.Start(ctx, sandbox.Spec{Role: "check", Lifetime: DefaultTimeout})
		if err != nil {
			return nil, err
		}
		if err := project.Prepare(ctx, box); err != nil {
			return nil, errors.Join(err, box.Close())
		}
		return box, nil
	}}
	if report := mustRun(t, checker, Submission{Sources: leantest.Sample()}); !report.Holds {
		t.Errorf("the skills' example fails: %+v", report.Last())
	}
	refusesEachCheat(t, checker)
}
