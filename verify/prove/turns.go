package prove

import (
	"context"
	"fmt"
	"slices"
	"time"

	"flare/lean"
	"flare/session"
	"flare/session/agent"
	"flare/verify"
)

// leastTurn is the shortest time in which an agent could do anything.
const leastTurn = 30 * time.Second

// takeTurns gives the agent its turn, one more if its Lean does not state the
// models, and one more if its files fail the check. Each is a new session in a new
// sandbox, which goes on from the files.
func (a *attempt) takeTurns(ctx context.Context) (verify.Result, error) {
	audited, checked := false, false
	for turn := 2; ; turn++ {
		started := time.Now()
		left, err := a.work(ctx)
		if err != nil {
			return verify.Result{}, err
		}
		a.used += time.Since(started)
		a.spentUSD += left.costUSD
		a.feedback = ""
		if !audited && a.mayGoOn(left) {
			a.feedback = a.auditFeedback(left.submission.Sources)
			audited = a.feedback != ""
		}
		if a.feedback == "" {
			checks := &checkLog{Log: a.log}
			result, err := a.judge(ctx, checks, left)
			if err != nil || checks.failed == nil || checked || !a.mayGoOn(left) {
				return result, err
			}
			a.notice(lean.Information, "The check failed at %s. The agent gets the reason, and one more turn.", checks.failed.Name)
			a.feedback = fmt.Sprintf("The final check refused them at its step `%s`:\n\n%s", checks.failed.Name, checks.failed.Detail)
			checked = true
		}
		a.task.Start = left.submission.Sources
		a.log.Append(session.Event{Kind: session.KindStage, Text: fmt.Sprintf("agent, turn %d", turn)})
	}
}

func (a *attempt) timeLeft() time.Duration { return a.limit - a.used }

// mayGoOn reports whether the agent took its files for finished, and the run's
// limits leave room for another turn.
func (a *attempt) mayGoOn(left turnResult) bool {
	settings := a.task.Settings
	marker, _ := agent.MarkerOf(left.submission.Sources[lean.FileProof])
	finished := left.ending.Cause == agent.Finished && slices.Contains([]halt{notHalted, afterGrace}, left.halt) && marker == ""
	affordable := settings.MaxCostUSD == 0 || a.spentUSD < settings.MaxCostUSD
	return finished && affordable && !settings.Unaided && a.timeLeft() >= leastTurn
}

// checkLog keeps the step at which a check failed.
type checkLog struct {
	verify.Log
	failed *lean.Check
}

func (l *checkLog) Append(events ...session.Event) {
	for _, event := range events {
		if event.Check != nil && !event.Check.OK {
			l.failed = event.Check
		}
	}
	l.Log.Append(events...)
}
