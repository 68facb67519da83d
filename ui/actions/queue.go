package actions

import (
	"fmt"
	"runtime"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/session"
	"flare/ui/kit"
	"flare/ui/launch"
	"flare/ui/text"
	"flare/verify"
	"flare/verify/methods"
)

// The queue runs the free methods on many pairs, in two rounds. Most proofs by
// algebra and most counterexamples take milliseconds, while a search on a pair
// that is right uses all its budget. So every pair first gets a brief search, and
// only those left open get the user's full budget, once no pair is waiting for
// its first answer. Algebra has no budget, and so is not tried twice. Each attempt
// is an ordinary run in a process of its own.

const (
	briefSearch = session.Duration(200 * time.Millisecond)
	spinEvery   = 100 * time.Millisecond
)

type queue struct {
	kit.Progress
	waiting []attempt // those of the first round come first
	running int

	pairs, repeats, skipped int
	certified               map[string]session.Verdict // by pair
}

// attempt is one run on a pair.
type attempt struct {
	queue  *queue
	pair   *dataset.Pair
	method string
	brief  bool
}

type (
	spin struct{ queue *queue }

	attemptEnded struct {
		attempt
		summary session.Summary // with no Run if the free methods cannot take the pair
		err     error           // no run can be stored or started
	}
)

// atOnce is how many attempts run together. A search uses every core by itself,
// but reading, algebra and shrinking use one.
func atOnce() int { return max(2, runtime.GOMAXPROCS(0)/2) }

func (a *Actions) enqueue(pairs []*dataset.Pair) tea.Cmd {
	q := &queue{pairs: len(pairs), certified: map[string]session.Verdict{}, Progress: kit.Progress{Pending: map[string]bool{}}}
	brief := len(pairs) > atOnce() && a.env.Settings.Refute.Budget > briefSearch
	for _, pair := range pairs {
		q.waiting = append(q.waiting, attempt{queue: q, pair: pair, method: methods.Free, brief: brief})
		q.Pending[pair.ID] = true
	}
	a.queue, a.env.Deciding = q, &q.Progress
	return tea.Batch(a.advance(), a.spin(q))
}

// spin has the screen drawn again, for as long as the queue lasts.
func (a *Actions) spin(q *queue) tea.Cmd {
	if q != a.queue {
		return nil
	}
	return kit.After(spinEvery, spin{q})
}

// stopQueue drops what waits. The runs under way end by themselves.
func (a *Actions) stopQueue() { a.queue, a.env.Deciding = nil, nil }

func (a *Actions) advance() tea.Cmd {
	q := a.queue
	var starts []tea.Cmd
	for ; q.running < atOnce() && len(q.waiting) > 0; q.running++ {
		starts = append(starts, a.startAttempt(q.waiting[0]))
		q.waiting = q.waiting[1:]
	}
	if q.running == 0 {
		a.stopQueue()
		return kit.Say(q.result())
	}
	q.Doing, q.Done, q.Total = "deciding", q.pairs-len(q.Pending), q.pairs
	if len(q.Pending) == 0 {
		q.Doing, q.Done, q.Total = "searching longer", q.repeats-q.running-len(q.waiting), q.repeats
	}
	return tea.Batch(starts...)
}

func (a *Actions) startAttempt(at attempt) tea.Cmd {
	ctx, store, host, send := a.env.Context, a.env.Store, a.env.Host, a.env.Send
	spec := session.Spec{Pair: at.pair.ID, Dataset: a.env.Dataset.Name, Settings: a.env.Settings}
	spec.Settings.Method = at.method
	if at.brief {
		spec.Settings.Refute.Budget = briefSearch
	}
	return func() tea.Msg {
		claim, err := at.pair.Claim()
		if err != nil {
			return attemptEnded{attempt: at} // the list shows that it is unreadable
		}
		spec.Claim = claim
		if methods.Find(at.method).Method.Plan(ctx, verify.Task{Claim: claim, Settings: spec.Settings, Host: host}).Err() != nil {
			return attemptEnded{attempt: at}
		}
		ended := make(chan struct{})
		run, err := store.Create(spec)
		if err == nil {
			err = a.launch(launch.Job{Run: run, Python: host.Python, Ended: ended})
		}
		if err != nil {
			return attemptEnded{attempt: at, err: err}
		}
		go func() {
			<-ended
			summary, _ := run.Summary() // the list of runs reports one that cannot be read
			send(attemptEnded{attempt: at, summary: summary})
		}()
		return nil
	}
}

func (a *Actions) takeAttempt(ended attemptEnded) tea.Cmd {
	q, summary := ended.queue, ended.summary
	if q != a.queue {
		return a.showRun(summary)
	}
	if ended.err != nil {
		a.stopQueue()
		return kit.Fail(ended.err)
	}
	q.running--
	delete(q.Pending, ended.pair.ID)
	switch {
	case summary.Run == nil || summary.State != session.Done:
		q.skipped++
	case ended.brief && !kit.Settles(summary.Outcome):
		q.waiting = append(q.waiting, attempt{queue: q, pair: ended.pair, method: "refute"})
		q.repeats++
	}
	if summary.Verdict.Certified() {
		q.certified[ended.pair.ID] = summary.Verdict
	}
	return tea.Batch(a.showRun(summary), a.advance())
}

func (q *queue) result() string {
	count := map[session.Verdict]int{}
	for _, verdict := range q.certified {
		count[verdict]++
	}
	line := fmt.Sprintf("Of %s, %d proved and %d refuted", text.Count(q.pairs, "pair"), count[session.Proved], count[session.Refuted])
	if q.skipped > 0 {
		line += fmt.Sprintf("; %d could not be run", q.skipped)
	}
	if len(q.certified) < q.pairs {
		line += ". v has other methods for the rest"
	}
	return line
}
