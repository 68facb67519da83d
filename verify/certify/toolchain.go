package certify

import (
	"context"
	"errors"
	"fmt"
	"time"

	"flare/lean/check"
	"flare/lean/local"
	"flare/lean/project"
	"flare/session/sandbox"
	"flare/verify"
)

// toolchain is where Lean runs: an image, or the user's own installation.
type toolchain struct {
	task  verify.Task
	id    string // changes with its content
	name  string // for a person
	start func(ctx context.Context, lifetime time.Duration) (check.Workspace, error)
	close func()
}

// Needs lists what keeps a check from running. It starts no sandbox.
func Needs(ctx context.Context, task verify.Task) []verify.Need {
	chain, err := openToolchain(ctx, task, "")
	switch {
	case err == nil:
		chain.close()
		return nil
	case errors.Is(err, sandbox.ErrNoImage):
		return []verify.Need{{Problem: "the image " + task.Settings.Sandbox.Image + " is not built", Fix: BuildAdvice(task.Settings.Sandbox)}}
	}
	return []verify.Need{{Problem: err.Error()}} // it names its own next step
}

// BuildAdvice tells a person how to build the image that the settings name.
func BuildAdvice(settings sandbox.Settings) string {
	command, usual := "flare image build", sandbox.DefaultSettings()
	if settings = settings.WithDefaults(); settings.Kind != usual.Kind {
		command += " --sandbox " + settings.Kind
	}
	if settings.Image != usual.Image {
		command += " --image " + settings.Image
	}
	return "run `" + command + "`"
}

// openToolchain labels its sandboxes with the run's folder.
func openToolchain(ctx context.Context, task verify.Task, run string) (*toolchain, error) {
	if task.Settings.LeanProject != "" {
		return openLocal(task)
	}
	provider, err := task.Host.OpenSandboxes(ctx, task.Settings.Sandbox)
	if err != nil {
		return nil, err
	}
	chain := &toolchain{task: task, name: "the image " + task.Settings.Sandbox.Image, close: func() { _ = provider.Close() }}
	if chain.id, err = provider.ImageID(ctx); err != nil {
		chain.close()
		return nil, err
	}
	chain.start = func(ctx context.Context, lifetime time.Duration) (check.Workspace, error) {
		// The self-test speaks for one image, and a tag can move.
		switch id, err := provider.ImageID(ctx); {
		case err != nil:
			return nil, err
		case id != chain.id:
			return nil, fmt.Errorf("%s changed during the check: check again", chain.name)
		}
		box, err := provider.Start(ctx, sandbox.Spec{Run: run, Role: "check", Lifetime: lifetime})
		if err != nil {
			return nil, err
		}
		if err := project.Prepare(ctx, box); err != nil {
			return nil, errors.Join(err, box.Close())
		}
		return box, nil
	}
	return chain, nil
}

func openLocal(task verify.Task) (*toolchain, error) {
	found, err := local.Find(task.Settings.LeanProject, task.Host.Getenv)
	if err != nil {
		return nil, err
	}
	return &toolchain{
		task: task, id: found.ID(), name: "the toolchain of " + task.Settings.LeanProject, close: func() {},
		start: func(ctx context.Context, _ time.Duration) (check.Workspace, error) { return found.Open(ctx) },
	}, nil
}

// opener starts workspaces that outlive a check with this limit, but not by much.
func (t *toolchain) opener(limit time.Duration) func(context.Context) (check.Workspace, error) {
	return func(ctx context.Context) (check.Workspace, error) { return t.start(ctx, limit+time.Minute) }
}
