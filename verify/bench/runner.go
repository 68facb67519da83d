package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"flare/session"
	"flare/session/journal"
	"flare/verify"
)

// Runner runs batches. Each cell is an ordinary run in its Store.
type Runner struct {
	Store  *session.Store
	Host   verify.Host
	Method func(name string) (verify.Method, error)

	Jobs        int     // runs at a time
	MaxCostUSD  float64 // of the whole batch, earlier starts included; 0 for no cap
	RetryErrors bool

	// A rate limit pauses the batch for FirstPause, and then for twice as long
	// each time. After Patience with no run getting through, the batch stops.
	FirstPause, Patience time.Duration

	// Changed is called after each change, with the cell that has just finished
	// if any. Warn gets what does not stop the batch. Both are called on Run's
	// goroutine.
	Changed func(batch *Batch, finished *Cell)
	Warn    func(error)
}

// Open returns a plan's batch with the runs that it has had, and changes nothing.
func (r Runner) Open(plan *Plan) (*Batch, error) {
	dir := filepath.Join(r.Store.Dir, batchesDir, plan.ID)
	if isBatch(dir) {
		if _, err := readManifest(dir); err != nil {
			return nil, err
		}
	}
	return replay(dir, plan.Manifest)
}

// Run starts a plan's batch, or goes on with it. It returns when every cell has
// finished or the batch has stopped: its Status says which. An error means that
// it could not start or go on, and comes with the batch if there is one.
func (r Runner) Run(ctx context.Context, plan *Plan) (*Batch, error) {
	earlier, err := r.Open(plan)
	if err != nil {
		return nil, err
	}
	if err := r.preflight(ctx, plan, earlier); err != nil {
		return nil, err
	}
	plan.Started = time.Now().UTC()
	lock, err := claim(earlier.Dir, plan.Manifest)
	if err != nil {
		return nil, err
	}
	defer lock.Unlock() //nolint:errcheck // closing the file releases it in any case

	// Only now can nobody else add to the log.
	batch, err := replay(earlier.Dir, plan.Manifest)
	if err != nil {
		return nil, err
	}
	w := &writer{Runner: r, plan: plan, batch: batch}
	w.recover()
	w.note(entry{Status: &Status{State: Running}}, nil)
	w.sweep(ctx)
	status, err := newScheduler(w).run(ctx)
	// A sandbox that was being made when the last writer died may have come up since.
	w.sweep(context.WithoutCancel(ctx))
	w.note(entry{Status: &status}, nil)
	return batch, errors.Join(err, w.err)
}

// preflight refuses a batch in which a row with work left could run on no pair.
func (r Runner) preflight(ctx context.Context, plan *Plan, batch *Batch) error {
	if run, err := r.Store.Open(r.Store.Dir); err == nil && run.Imported() {
		return fmt.Errorf("%s is another tool's run, which flare does not change: give --runs another folder", r.Store.Dir)
	}
	hasWork := map[*Row]bool{}
	for _, cell := range batch.Cells {
		hasWork[cell.Row] = hasWork[cell.Row] || cell.Result == nil || r.RetryErrors && cell.Failed()
	}
	var problems []error
	said := map[string]bool{}
	for i := range batch.Rows {
		row := &batch.Rows[i]
		if !hasWork[row] {
			continue
		}
		method, err := r.Method(row.Settings.Method)
		if err == nil {
			err = plan.Assess(ctx, *row, method, r.Host).Err()
		}
		if err != nil && !said[err.Error()] {
			said[err.Error()] = true
			problems = append(problems, fmt.Errorf("%s cannot run: %w", row.Name, err))
		}
	}
	return errors.Join(problems...)
}

// writer is a process's hold on a batch.
type writer struct {
	Runner
	plan  *Plan
	batch *Batch
	err   error // of the first write that failed
}

// note adds an entry to the log and to the batch.
func (w *writer) note(e entry, finished *Cell) {
	e.At = time.Now().UTC().Truncate(time.Millisecond)
	if err := journal.Append(filepath.Join(w.batch.Dir, logFile), e); err != nil && w.err == nil {
		w.err = cannotWrite(w.batch.Dir, err)
	}
	w.batch.apply(e)
	if w.Changed != nil {
		w.Changed(w.batch, finished)
	}
}

func (w *writer) stopRequested() bool {
	_, err := os.Stat(filepath.Join(w.batch.Dir, stopFile))
	return err == nil
}

// end notes how a run ended. With again, its cell is still to be done.
func (w *writer) end(key cellKey, run *session.Run, outcome session.Outcome, again bool) session.Usage {
	usage := usageOf(run, outcome)
	e := entry{Cell: &key, Run: run.ID, Again: again, SpentUSD: usage.CostUSD, Unknown: usage.CostUnknown}
	if again {
		w.note(e, nil)
	} else {
		e.Result = new(verify.NewRecord(run, outcome))
		w.note(e, w.batch.cells[key])
	}
	return usage
}

// usageOf returns what a run is known to have cost, even if it never ended.
func usageOf(run *session.Run, outcome session.Outcome) session.Usage {
	if outcome.CostUSD != nil {
		return session.Usage{CostUSD: *outcome.CostUSD}
	}
	timeline, _ := run.Timeline() // it holds what could be read
	return timeline.Now().Usage
}
