package infoview

import (
	"context"
	"errors"
	"time"

	"flare/lean/local"
	"flare/lean/project"
	"flare/session"
	"flare/session/sandbox"
	"flare/verify"
)

// lifetime bounds a sandbox that a killed workbench leaves. In a live one, its
// end counts as a crash, and a new sandbox takes over.
const lifetime = 2 * time.Hour

// place is a Lake project for the server alone.
type place = sandbox.Sandbox

type opener func(context.Context) (place, error)

func openPlace(ctx context.Context, settings session.Settings, host verify.Host) (place, error) {
	if settings.LeanProject != "" {
		folder, err := local.Open(ctx, settings.LeanProject, host.Getenv)
		if err != nil {
			return nil, err
		}
		return unconfined{folder}, nil
	}
	provider, err := host.OpenSandboxes(ctx, settings.Sandbox)
	if err != nil {
		return nil, err
	}
	box, err := provider.Start(ctx, sandbox.Spec{Role: "goals", Lifetime: lifetime})
	if err != nil {
		return nil, errors.Join(err, provider.Close())
	}
	opened := confined{box, provider}
	if err := project.Prepare(ctx, box); err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return opened, nil
}

type unconfined struct{ *local.Workspace }

func (unconfined) OutOfMemory(context.Context) bool { return false }

// confined is a sandbox that takes its provider with it.
type confined struct {
	sandbox.Sandbox
	provider sandbox.Provider
}

func (c confined) Close() error { return errors.Join(c.Sandbox.Close(), c.provider.Close()) }
