package bench

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"flare/session"
	"flare/verify/methods"
	"flare/verify/prove"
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
	ctx, cancel := context.WithTimeout(ctx, sweepTimeout)
	defer cancel()
	for id := range w.batch.abandoned {
		// The run's own settings count: the batch may since have moved to Modal.
		run, err := session.OpenDir(filepath.Join(w.Store.Dir, id))
		if err != nil || !methods.Find(run.Method).Agent {
			continue
		}
		if err := prove.RemoveLeftoversOf(ctx, w.Host, w.Store, run); err != nil && w.Warn != nil {
			w.Warn(fmt.Errorf("a container of an interrupted run may be left, which `flare clean` removes: %w", err))
			return
		}
	}
}
