package bench

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"flare/session"
	"flare/session/sandbox"
	"flare/session/sandbox/leftover"
	"flare/verify/methods"
)

const sweepTimeout = 2 * time.Minute

// recover closes the runs that an earlier writer left open. One that ended
// before its end was noted counts; the others are to be done again.
func (w *writer) recover() {
	for _, id := range slices.Sorted(maps.Keys(w.batch.open)) {
		key := w.batch.open[id]
		run, err := session.OpenDir(filepath.Join(w.Store.Dir, id))
		if err != nil {
			w.note(entry{Cell: &key, Run: id, Again: true}, nil)
			continue
		}
		outcome := firstOutcome(run)
		counts := outcome.State == session.Done || outcome.State == session.Failed && !outcome.RateLimited
		w.end(key, run, outcome, !counts)
	}
	for _, cell := range w.batch.Cells {
		if w.RetryErrors && cell.Failed() && cell.Pair.Error == "" {
			w.note(entry{Cell: &cell.key, Again: true}, nil)
		}
	}
}

// firstOutcome is how the method itself ended. A later one is a person's work.
func firstOutcome(run *session.Run) session.Outcome {
	events, _, _ := run.Feed().Next() // a run that cannot be read is done again
	for _, event := range events {
		if event.Kind == session.KindEnd {
			return *event.Outcome
		}
	}
	return session.Outcome{State: session.Interrupted}
}

// sweep removes the sandboxes of the batch's abandoned runs.
func (w *writer) sweep(ctx context.Context) {
	type place struct{ kind, image string }
	swept := map[place]bool{}
	for id, row := range w.batch.abandoned {
		if row < 0 || row >= len(w.batch.Rows) || !methods.Find(w.batch.Rows[row].Settings.Method).Agent {
			continue
		}
		// The run's own settings count: the batch may since have moved to Modal.
		settings := w.batch.Rows[row].Settings
		if run, err := session.OpenDir(filepath.Join(w.Store.Dir, id)); err == nil {
			settings = run.Settings
		}
		at := place{settings.Sandbox.Kind, settings.Sandbox.Image}
		if swept[at] {
			continue
		}
		swept[at] = true
		if err := w.removeLeftovers(ctx, settings.Sandbox); err != nil && w.Warn != nil {
			w.Warn(fmt.Errorf("a container of an interrupted run may be left, which `flare clean` removes: %w", err))
		}
	}
}

func (w *writer) removeLeftovers(ctx context.Context, settings sandbox.Settings) error {
	ctx, cancel := context.WithTimeout(ctx, sweepTimeout)
	defer cancel()
	provider, err := w.Host.OpenSandboxes(ctx, settings)
	if err != nil {
		return err
	}
	defer provider.Close() //nolint:errcheck // nothing is left to lose
	boxes, err := leftover.Find(ctx, provider)
	if err != nil {
		return err
	}
	return leftover.Remove(ctx, provider, slices.DeleteFunc(boxes, func(box sandbox.Labelled) bool {
		_, ours := w.batch.abandoned[filepath.Base(box.Run)]
		return !ours
	}))
}
