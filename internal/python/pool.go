package python

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"time"
)

// maxIdle is how long an interpreter, with its few hundred MB of libraries, is
// kept for the next call.
const maxIdle = 30 * time.Second

// interpreters is shared by the whole process, since planning a run and each of
// its methods compile the same scripts anew.
var interpreters = pool{turns: make(chan struct{}, min(runtime.GOMAXPROCS(0), 4))}

type pool struct {
	turns chan struct{} // holds one item for each script that is running

	mu   sync.Mutex
	idle []idleWorker
}

type idleWorker struct {
	*worker
	purpose
	expiry *time.Timer
}

// purpose is what a worker is kept for. The modules in a script's folder decide
// which libraries it may import ahead.
type purpose struct{ interpreter, folder string }

// Shutdown ends the idle interpreters, and waits until they and their files are
// gone. A later Capture starts new ones.
func Shutdown() {
	p := &interpreters
	p.mu.Lock()
	idle := p.idle
	p.idle = nil
	p.mu.Unlock()
	var group sync.WaitGroup
	for _, w := range idle {
		w.expiry.Stop()
		group.Go(w.stop)
	}
	group.Wait()
}

func (p *pool) ask(ctx context.Context, interpreter string, asked request, limit time.Duration) (*reply, error) {
	select {
	case p.turns <- struct{}{}:
		defer func() { <-p.turns }()
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	wanted := purpose{interpreter, filepath.Dir(asked.File)}
	w := p.take(func(w idleWorker) bool { return w.purpose == wanted })
	if w == nil {
		var err error
		if w, err = startWorker(interpreter); err != nil {
			return nil, err
		}
	}
	answer, err := w.ask(ctx, asked, limit)
	if err != nil {
		w.stop()
		return nil, err
	}
	p.keep(w, wanted)
	return answer, nil
}

func (p *pool) take(suits func(idleWorker) bool) *worker {
	p.mu.Lock()
	defer p.mu.Unlock()
	at := slices.IndexFunc(p.idle, suits)
	if at < 0 {
		return nil
	}
	found := p.idle[at]
	found.expiry.Stop()
	p.idle = slices.Delete(p.idle, at, at+1)
	return found.worker
}

func (p *pool) keep(w *worker, kept purpose) {
	expire := func() {
		if p.take(func(idle idleWorker) bool { return idle.worker == w }) != nil {
			w.stop()
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, idleWorker{w, kept, time.AfterFunc(maxIdle, expire)})
	// A batch goes through many folders, and would keep interpreters for them all.
	if surplus := len(p.idle) - 2*cap(p.turns); surplus > 0 {
		p.idle[surplus-1].expiry.Reset(0)
	}
}
