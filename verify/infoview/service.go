package infoview

import (
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"flare/session"
	"flare/verify"
)

// timing is how long the service waits for what.
type timing struct {
	settle  time.Duration // for the cursor to rest before a new text goes to Lean
	quiet   time.Duration // for a quick answer, before it says that Lean is at work
	silence time.Duration // for a word from Lean, before it says timed out
	restart time.Duration // after a crash
	retry   time.Duration // before it tries again to start a Lean that would not
	idle    time.Duration // before it gives up a sandbox that nobody asks
}

func defaultTiming() timing {
	return timing{
		settle: 150 * time.Millisecond, quiet: 100 * time.Millisecond, silence: 3 * time.Minute,
		restart: time.Second, retry: time.Minute, idle: 15 * time.Minute,
	}
}

// Service answers the latest query. Its methods are safe for any goroutine.
type Service struct {
	open    context.Context // ends at Close
	shut    context.CancelFunc
	updates chan Update
	jobs    chan *job
	closed  func() error

	mu     sync.Mutex
	latest *job
}

// job is the answering of one query. Its context ends when another takes over.
type job struct {
	ctx    context.Context
	cancel context.CancelFunc
	query  Query
	afresh bool
}

// New returns a service that starts Lean when a query first needs it: in a
// sandbox with no network, or in the settings' local project.
func New(settings session.Settings, host verify.Host) *Service {
	return newService(func(ctx context.Context) (place, error) { return openPlace(ctx, settings, host) }, defaultTiming())
}

func newService(open opener, waits timing) *Service {
	s := &Service{updates: make(chan Update, 1), jobs: make(chan *job, 1)}
	s.open, s.shut = context.WithCancel(context.Background())
	w := &worker{open: open, waits: waits, lifetime: s.open, send: s.send}
	ended := make(chan error, 1)
	s.closed = sync.OnceValue(func() error { return <-ended })
	go func() {
		defer close(s.updates)
		for {
			select {
			case j := <-s.jobs:
				w.answer(j)
			case <-s.open.Done():
				w.retire()
				w.retiring.Wait()
				ended <- errors.Join(w.leaks...)
				return
			}
		}
	}()
	return s
}

// Show asks about a cursor, in place of any earlier query. It returns at once,
// and asking the same again costs nothing.
func (s *Service) Show(query Query) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest != nil && s.latest.query.Run == query.Run && (Update{Query: s.latest.query}).Answers(query) {
		return
	}
	query.Sources = maps.Clone(query.Sources)
	s.replace(query, false)
}

// Retry asks the latest query of a new Lean, whatever was kept or went wrong.
func (s *Service) Retry() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest != nil {
		s.replace(s.latest.query, true)
	}
}

func (s *Service) replace(query Query, afresh bool) {
	if s.latest != nil {
		s.latest.cancel()
	}
	if skipped, had := drain(s.jobs); had {
		afresh = afresh || skipped.afresh
	}
	drain(s.updates)
	s.latest = &job{query: query, afresh: afresh}
	s.latest.ctx, s.latest.cancel = context.WithCancel(s.open)
	s.jobs <- s.latest
}

func (s *Service) send(j *job, update Update) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if j.ctx.Err() == nil {
		drain(s.updates)
		s.updates <- update
	}
}

// drain makes room in a channel that holds one value and is filled under mu.
func drain[T any](channel chan T) (value T, had bool) {
	select {
	case value, had = <-channel:
	default:
	}
	return value, had
}

// Updates holds the newest update of the latest query. Close closes it.
func (s *Service) Updates() <-chan Update { return s.updates }

// Close stops Lean, and returns once its sandbox is removed.
func (s *Service) Close() error {
	s.shut()
	return s.closed()
}
