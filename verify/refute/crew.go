package refute

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"time"
)

// window is how far the workers may run ahead of the fold. Turn n is planned
// just after turn n-window is folded, so what it knows of earlier turns does not
// depend on the number of workers or on their speed.
const window = 64

// crew plays turns on several goroutines and hands back the results in order.
type crew struct {
	turns   chan turn
	results [window]chan result
	panics  chan string
	cancel  context.CancelFunc
	workers sync.WaitGroup
}

func startCrew(ctx context.Context, workers int, play func(context.Context, turn) result) *crew {
	c := &crew{turns: make(chan turn, window), panics: make(chan string, workers)}
	ctx, c.cancel = context.WithCancel(ctx)
	for i := range c.results {
		c.results[i] = make(chan result, 1)
	}
	for range min(workers, window) {
		c.workers.Go(func() { c.work(ctx, play) })
	}
	return c
}

func (c *crew) work(ctx context.Context, play func(context.Context, turn) result) {
	defer func() {
		if cause := recover(); cause != nil {
			c.panics <- fmt.Sprintf("%v\n%s", cause, debug.Stack())
		}
	}()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case t := <-c.turns:
			c.results[t.number%window] <- play(ctx, t)
		}
	}
}

func (c *crew) assign(t turn) { c.turns <- t }

// collect waits for the result of a turn. It raises a worker's panic on the
// caller's goroutine, where the run can record it.
func (c *crew) collect(ctx context.Context, number int, deadline <-chan time.Time) (result, bool) {
	select {
	case r := <-c.results[number%window]:
		return r, ctx.Err() == nil
	case cause := <-c.panics:
		panic(cause)
	case <-deadline:
	case <-ctx.Done():
	}
	return result{}, false
}

func (c *crew) stop() {
	c.cancel()
	c.workers.Wait()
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
