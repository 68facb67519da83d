// Package refute searches for an instance that shows, in exact arithmetic, that B
// changes A's optimum or is not a reformulation of it, and checks such a
// counterexample again.
//
// If B keeps the optimum, one map a·A + b takes A's optimum to B's on every
// instance. If B is a reformulation, one strictly increasing function takes all
// the values that A attains onto those that B attains. rules.go lists what
// contradicts each, and check.go alone decides that a counterexample holds: the
// search may be wrong without making a refutation wrong.
package refute

import (
	"context"
	"runtime"
	"strings"
	"time"

	"flare/dataset/build"
	"flare/session"
	"flare/verify"
)

// FileName is the name, in a run's folder, of the counterexample to the claim
// that was asked.
const FileName = "counterexample.json"

// Method is the counterexample search. It needs no model, sandbox or solver.
type Method struct{}

// Plan implements verify.Method.
func (Method) Plan(_ context.Context, task verify.Task) verify.Plan {
	plan := verify.Plan{Cost: "free"}
	if err := task.Claim.NeedCode(); err != nil {
		problem, fix, _ := strings.Cut(err.Error(), "; ")
		plan.Missing = []verify.Need{{Problem: problem, Fix: fix}}
	}
	return plan
}

// Run implements verify.Method.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	deadline := time.Now().Add(timeout(task.Settings))
	timed, stop := context.WithDeadlineCause(ctx, deadline, errNoTime)
	defer stop()
	p, err := prepare(timed, task.Claim, build.Options{Python: task.Host.Python})
	if err != nil {
		return verify.Result{}, err
	}
	r := &reporter{log: log, asked: task.Asked()}
	if data := verify.ScriptData(task.Claim); data != nil {
		r.exhibit(*data)
	}
	e := effort{
		seed: task.Settings.Refute.Seed, time: budget(task.Settings), timeout: max(time.Until(deadline), 1),
		workers: runtime.GOMAXPROCS(0), build: verify.BuildLimits(task.Settings), found: r.show,
	}
	if p.scripted() && e.time >= defaultBudget() {
		e.leastTurns = leastScriptTurns
	}
	found, err := p.search(ctx, e)
	if err != nil {
		if found != nil {
			r.showMisfit(found)
		}
		return verify.Result{}, err
	}
	return r.conclude(ctx, task, found), context.Cause(ctx)
}

// leastScriptTurns is how many instances are drawn for scripts, unless the user has
// shortened the budget. Python may build too few in that time to find even a plain mistake.
const leastScriptTurns = 200

func defaultBudget() time.Duration { return time.Duration(session.DefaultSettings().Refute.Budget) }

// budget is how long to search. A timeout only shortens it, since one that is
// set with the agent in mind would be far too long.
func budget(settings session.Settings) time.Duration {
	limit := settings.Refute.Budget.Or(defaultBudget())
	return min(limit, settings.Timeout.Or(limit))
}

// timeout is when even the first instance and the shrinking must stop.
func timeout(settings session.Settings) time.Duration {
	const grace = time.Minute
	limit := budget(settings) + grace
	return min(limit, settings.Timeout.Or(limit))
}
