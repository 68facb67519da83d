package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"flare/session"
	"flare/verify"
)

const (
	stopPoll     = 200 * time.Millisecond
	longestPause = 15 * time.Minute

	// An error that is the same on this many problems in a row is not about the pairs.
	sameErrorLimit = 3
)

// scheduler decides when each cell runs. All its state belongs to one goroutine.
type scheduler struct {
	*writer
	queue   []*Cell
	running []*Cell
	ended   chan ending

	pause     time.Duration // the last one; 0 once a run has got through
	waited    time.Duration // since a run last got through
	pauses    int           // so far; tells the runs that started before the last one
	lost      map[*Cell]bool
	sameError map[*Row]streak

	// Once stopped is set no run starts, and those under way finish.
	stopped string
	failure error
}

type ending struct {
	cell    *Cell
	run     *session.Run
	outcome session.Outcome
	err     error
	pauses  int
}

type streak struct {
	reason   string
	problems []string
}

func newScheduler(w *writer) *scheduler {
	queue := slices.DeleteFunc(slices.Clone(w.batch.Cells), func(cell *Cell) bool { return cell.Result != nil })
	return &scheduler{writer: w, queue: queue, ended: make(chan ending), lost: map[*Cell]bool{}, sameError: map[*Row]streak{}}
}

func (s *scheduler) run(ctx context.Context) (Status, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ticker := time.NewTicker(stopPoll)
	defer ticker.Stop()
	for {
		if ctx.Err() != nil || s.stopRequested() {
			s.stop("It was asked to stop.")
			cancel()
		}
		if s.batch.State == Paused && !time.Now().Before(s.batch.Until) {
			s.note(entry{Status: &Status{State: Running}}, nil)
		}
		for s.mayStart() {
			s.start(ctx)
		}
		if len(s.running) == 0 && len(s.queue) == 0 {
			return Status{State: Done}, s.failure
		}
		if len(s.running) == 0 && s.stopped != "" {
			return Status{State: Stopped, Reason: s.stopped}, s.failure
		}
		select {
		case e := <-s.ended:
			s.finish(e, ctx.Err() != nil)
		case <-ticker.C:
		}
	}
}

func (s *scheduler) stop(reason string) { s.stopped = cmp.Or(s.stopped, reason) }

func (s *scheduler) fail(err error) {
	s.stop(err.Error())
	s.failure = cmp.Or(s.failure, err)
}

func (s *scheduler) mayStart() bool {
	if s.err != nil {
		s.stop(s.err.Error())
	}
	if s.MaxCostUSD > 0 && s.batch.Spent.CostUSD >= s.MaxCostUSD {
		s.stop(fmt.Sprintf("The cost cap of $%.4g is spent. Raise --max-cost to go on.", s.MaxCostUSD))
	}
	jobs := max(s.Jobs, 1)
	if s.pause > 0 {
		jobs = 1 // one run finds out whether the limit has passed
	}
	if len(s.queue) == 0 || s.stopped != "" || s.batch.State == Paused || len(s.running) >= jobs {
		return false
	}
	return s.MaxCostUSD <= 0 || s.batch.Spent.CostUSD+s.committed() < s.MaxCostUSD
}

// committed is what the runs under way are expected to cost. The cap cuts no
// run short, which would skew the tables, so it has to hold them back instead.
func (s *scheduler) committed() (total float64) {
	for _, running := range s.running {
		sum, known := 0.0, 0
		for _, cell := range s.batch.Cells {
			if cell.Row == running.Row && cell.Verdict() != "" && cell.Result.CostUSD != nil {
				sum, known = sum+*cell.Result.CostUSD, known+1
			}
		}
		if known > 0 {
			total += sum / float64(known)
		} else {
			total += cmp.Or(running.Row.Settings.MaxCostUSD, math.Inf(1))
		}
	}
	return total
}

func (s *scheduler) start(ctx context.Context) {
	cell := s.queue[0]
	method, err := s.Method(cell.Row.Settings.Method)
	var run *session.Run
	if err == nil {
		// Labels are about the strict claim, so it is the default even for a dataset's scripts.
		settings := cell.Row.Settings
		settings.Claim = cmp.Or(settings.Claim, session.ClaimReformulation)
		run, err = s.Store.Create(session.Spec{Pair: cell.Pair.ID, Claim: s.plan.claims[cell.Pair.ID], Settings: settings, Batch: s.batch.ID})
	}
	if err != nil {
		s.fail(err)
		return
	}
	// A run that is not in the log could be done twice.
	if s.note(entry{Cell: &cell.key, Run: run.ID}, nil); s.err != nil {
		return
	}
	s.queue, s.running = s.queue[1:], append(s.running, cell)
	e := ending{cell: cell, run: run, pauses: s.pauses}
	go func() {
		e.outcome, e.err = verify.Execute(ctx, run, method, s.Host)
		s.ended <- e
	}()
}

func (s *scheduler) finish(e ending, canceled bool) {
	s.running = slices.DeleteFunc(s.running, func(cell *Cell) bool { return cell == e.cell })
	again := true
	switch {
	case e.err != nil:
		s.fail(e.err)
	case e.outcome.RateLimited, e.outcome.State == session.Canceled && canceled:
	case e.outcome.State == session.Interrupted && !s.lost[e.cell]:
		s.lost[e.cell] = true
	default:
		again = false
		s.watchForRepeats(e)
		if e.pauses == s.pauses {
			s.pause, s.waited = 0, 0
		}
	}
	if again {
		s.queue = slices.Insert(s.queue, 0, e.cell)
	}
	usage := s.end(e.cell.key, e.run, e.outcome, again)
	if e.outcome.RateLimited {
		s.wait(e)
	}
	if s.MaxCostUSD > 0 && usage.CostUnknown && usage.Total() > 0 && usage.CostUSD == 0 {
		s.fail(fmt.Errorf("the cost cap cannot be kept, because the model of %q has no price: add one under [prices] in config.toml, or leave out --max-cost", e.cell.Row.Name))
	}
}

// wait pauses the batch for a rate limit, unless it is known already.
func (s *scheduler) wait(e ending) {
	if e.pauses != s.pauses {
		return
	}
	if s.waited >= s.Patience {
		s.stop("A limit did not pass within --wait: " + e.outcome.Reason)
		return
	}
	s.pauses++
	s.pause = max(min(2*s.pause, longestPause), s.FirstPause, time.Millisecond)
	length := min(s.pause, s.Patience-s.waited)
	s.waited += length
	s.note(entry{Status: &Status{State: Paused, Reason: e.outcome.Reason, Until: time.Now().Add(length).UTC()}}, nil)
}

// watchForRepeats stops the batch at an error such as a bad key, which would
// otherwise fail every remaining pair.
func (s *scheduler) watchForRepeats(e ending) {
	row, problem := e.cell.Row, e.cell.Pair.Problem
	if e.outcome.State == session.Done || e.outcome.State == session.Canceled {
		delete(s.sameError, row)
		return
	}
	same := s.sameError[row]
	if same.reason != e.outcome.Reason {
		same = streak{reason: e.outcome.Reason}
	}
	if !slices.Contains(same.problems, problem) {
		same.problems = append(same.problems, problem)
	}
	if s.sameError[row] = same; len(same.problems) >= sameErrorLimit && len(s.queue) > 0 {
		s.fail(errors.New(row.Name + " keeps failing in the same way; mend it, and go on with --retry-errors: " + same.reason))
	}
}
