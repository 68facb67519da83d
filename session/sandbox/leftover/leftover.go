// Package leftover finds the sandboxes that a flare left behind when it was killed.
package leftover

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"flare/session"
	"flare/session/sandbox"
	"flare/session/sandbox/internal/label"
)

// State says whether a sandbox may be removed.
type State string

// The states.
const (
	Abandoned State = "abandoned"
	InUse     State = "in use"
	Elsewhere State = "elsewhere" // another machine or user started it, so there is no telling
)

// StateOf calls a sandbox abandoned only if it was started here, its process is
// gone, and nobody is writing its run. The run alone would not do: a check, or
// a workbench's goals, serves a run that has ended.
func StateOf(box sandbox.Labelled) State {
	switch {
	case box.Machine != label.Machine() || box.PID <= 0:
		return Elsewhere
	case alive(box.PID), box.Run != "" && (&session.Run{Dir: box.Run}).Live():
		return InUse
	}
	return Abandoned
}

// Find returns the abandoned sandboxes.
func Find(ctx context.Context, provider sandbox.Provider) ([]sandbox.Labelled, error) {
	all, err := provider.List(ctx)
	return slices.DeleteFunc(all, func(box sandbox.Labelled) bool { return StateOf(box) != Abandoned }), err
}

// Remove removes sandboxes that Find returned, going on after a failure.
func Remove(ctx context.Context, provider sandbox.Provider, boxes []sandbox.Labelled) error {
	var failures []error
	for _, box := range boxes {
		if err := provider.Remove(ctx, box.ID); err != nil {
			failures = append(failures, fmt.Errorf("sandbox %.12s: %w", box.ID, err))
		}
	}
	return errors.Join(failures...)
}
