package refute

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"time"
)

// Turn n is planned just after a fixed earlier turn is folded, so what it knows
// of other turns does not depend on the number of workers or on their speed. The
// workers may at first run only a little ahead, so that draws soon have parents,
// and later further, so that one slow instance does not keep the rest waiting.
const (
	firstWindow = 64
	window      = 256
)

// horizon is how many turns may have been planned once so many are folded.
func horizon(folded int) int { return folded + min(window, firstWindow+folded/4) }

// workerPool plays turns on several goroutines and hands back the results in order.
type workerPool struct {
	turns   chan turn
	results [window]chan result
	panics  chan string
	cancel  context.CancelFunc
	workers sync.WaitGroup
}

func startWorkers(ctx context.Context, workers int, play func(context.Context, turn) result) *workerPool {
	p := &workerPool{turns: make(chan turn, window), panics: make(chan string, workers)}
	ctx, p.cancel = context.WithCancel(ctx)
	for i := range p.results {
		p.results[i] = make(chan result, 1)
	}
	for range min(workers, window) {
		p.workers.Go(func() { p.work(ctx, play) })
	}
	return p
}

func (p *workerPool) work(ctx context.Context, play func(context.Context, turn) result) {
	defer passPanic(p.panics)
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case t := <-p.turns:
			p.results[t.number%window] <- play(ctx, t)
		}
	}
}

// passPanic, deferred, hands a goroutine's panic to the one that started it.
func passPanic(to chan<- string) {
	if cause := recover(); cause != nil {
		to <- fmt.Sprintf("%v\n%s", cause, debug.Stack())
	}
}

func (p *workerPool) assign(t turn) { p.turns <- t }

// collect waits for the result of a turn. It raises a worker's panic on the
// caller's goroutine, where the run can record it.
func (p *workerPool) collect(ctx context.Context, number int, deadline <-chan time.Time) (result, bool) {
	select {
	case r := <-p.results[number%window]:
		return r, ctx.Err() == nil
	case cause := <-p.panics:
		panic(cause)
	case <-deadline:
	case <-ctx.Done():
	}
	return result{}, false
}

func (p *workerPool) stop() {
	p.cancel()
	p.workers.Wait()
}

// keySet holds the keys of the instances that have been folded.
type keySet struct {
	lock sync.Mutex
	keys map[uint64]struct{}
}

// maxKeys bounds a long search's memory. Later instances may be tried twice.
const maxKeys = 1 << 20

func (s *keySet) has(key uint64) bool {
	s.lock.Lock()
	defer s.lock.Unlock()
	_, found := s.keys[key]
	return found
}

// add reports whether the key is new.
func (s *keySet) add(key uint64) bool {
	s.lock.Lock()
	defer s.lock.Unlock()
	_, found := s.keys[key]
	if len(s.keys) < maxKeys {
		s.keys[key] = struct{}{}
	}
	return !found
}
