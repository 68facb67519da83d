package infoview

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"flare/lean/lsp"
)

const (
	// maxCrashes is how often in a row one text may crash Lean.
	maxCrashes = 3

	// steadyAfter is how long a recovery must hold for its crashes to be forgiven.
	steadyAfter = 10 * time.Second
)

// worker does one job at a time, and holds what lasts from one to the next.
type worker struct {
	open     opener
	waits    timing
	lifetime context.Context
	send     func(*job, Update)

	cache   *goalCache
	server  *server // nil while there is none
	crashes crashes

	retiring sync.WaitGroup
	mu       sync.Mutex
	leaks    []error // from sandboxes that could not be removed
}

// crashes counts the failures on one version of a file.
type crashes struct {
	version   string
	count     int
	last      error
	recovered time.Time // zero until Lean has answered again
}

// answer is the growing answer to a job.
type answer struct {
	*job
	version string
	update  Update
}

func (w *worker) tell(a *answer, status Status, detail string) {
	a.update.Status, a.update.Detail = status, detail
	w.send(a.job, a.update)
}

func (w *worker) answer(j *job) {
	if w.cache == nil || w.cache.run != j.query.Run {
		w.cache = openGoalCache(j.query.Run)
	}
	a := &answer{job: j, version: j.query.version(), update: Update{Query: j.query}}
	if j.afresh {
		w.retire()
		w.crashes = crashes{}
		w.cache.forget(a.version)
	}
	w.cache.fill(a.version, &a.update)

	var err error
	switch {
	case a.update.Kept:
		w.tell(a, Ready, "")
	case w.crashes.version == a.version && w.crashes.count >= maxCrashes:
		w.giveUp(a)
	default:
		err = w.ask(a)
	}
	for j.ctx.Err() == nil {
		if err != nil && w.recover(a, err) {
			err = w.ask(a)
		} else {
			err = w.rest(j.ctx)
		}
	}
}

// rest waits for the next job. It gives an error if the server dies first.
func (w *worker) rest(ctx context.Context) error {
	client := w.server.running()
	var died <-chan struct{}
	if client != nil {
		died = client.Done()
	}
	select {
	case <-died:
		return client.Err()
	case <-time.After(w.waits.idle):
		w.retire()
	case <-ctx.Done():
	}
	return nil
}

// recover deals with a failure, and reports whether to ask again.
func (w *worker) recover(a *answer, failure error) bool {
	a.update.Line = 0
	if _, refused := errors.AsType[startError](failure); refused {
		w.tell(a, Unavailable, failure.Error())
		return false
	}
	if w.server.outOfMemory(a.ctx) {
		failure = fmt.Errorf("%w; it ran out of memory, so raise sandbox.memory_mib", failure)
	}
	if !errors.Is(failure, lsp.ErrCrashed) || w.server.forget(a.query.File) != nil {
		w.retire()
	}
	if since := w.crashes.recovered; w.crashes.version != a.version || !since.IsZero() && time.Since(since) > steadyAfter {
		w.crashes.count = 0
	}
	w.crashes = crashes{version: a.version, count: w.crashes.count + 1, last: failure}
	if w.crashes.count >= maxCrashes {
		w.giveUp(a)
		return false
	}
	// Goals that stayed in view would hide that anything had happened.
	a.update.Goals, a.update.Kept = nil, false
	w.tell(a, Restarting, failure.Error())
	return sleep(a.ctx, w.waits.restart)
}

func (w *worker) giveUp(a *answer) {
	w.tell(a, Unavailable, fmt.Sprintf("gave up after %d tries on this text: %v", maxCrashes, w.crashes.last))
}

// connect returns the server, once it has started.
func (w *worker) connect(a *answer) (*server, error) {
	if w.server != nil && w.server.refusedFor() > w.waits.retry {
		w.retire()
	}
	if w.server == nil {
		w.server = startServer(w.lifetime, w.open)
	}
	if !w.server.hasStarted() {
		if w.crashes.last != nil && w.crashes.recovered.IsZero() {
			w.tell(a, Restarting, w.crashes.last.Error())
		} else {
			w.tell(a, Starting, "")
		}
	}
	select {
	case <-w.server.started:
		return w.server, w.server.err
	case <-a.ctx.Done():
		return nil, a.ctx.Err()
	}
}

// retire removes the server in the background.
func (w *worker) retire() {
	old := w.server
	if old == nil {
		return
	}
	w.server = nil
	w.retiring.Go(func() {
		if err := old.close(); err != nil {
			w.mu.Lock()
			defer w.mu.Unlock()
			w.leaks = append(w.leaks, err)
		}
	})
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-ctx.Done():
		return false
	}
}
