// Package auto decides a claim with other methods, from cheap to dear: a search
// for a counterexample, a model's opinion as a screen, and then a proof.
package auto

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"flare/lean"
	"flare/session"
	"flare/verify"
)

// Method is the auto method, given its three stages.
type Method struct {
	Refute, NL, Agent verify.Method
}

const (
	search = "refute"
	screen = "nl"
	prover = "agent"
)

type stage struct {
	name   string
	method verify.Method
}

func (m Method) stages() []stage {
	return []stage{{search, m.Refute}, {screen, m.NL}, {prover, m.Agent}}
}

func (s stage) plan(ctx context.Context, task verify.Task) verify.Plan {
	if s.name == screen && (task.Note != "" || len(task.Start) > 0) {
		// A person has asked for the agent, so a model's no may not stop it.
		return verify.Plan{Missing: []verify.Need{{Problem: "this run gives the agent a note or files to go on from"}}}
	}
	return s.method.Plan(ctx, task)
}

// Plan implements verify.Method. Something is missing only if no stage can run.
func (m Method) Plan(ctx context.Context, task verify.Task) verify.Plan {
	var costs []string
	var missing []verify.Need
	ready := false
	for _, s := range m.stages() {
		plan := s.plan(ctx, task)
		if len(plan.Missing) > 0 {
			missing = append(missing, plan.Missing...)
			plan.Cost = "skipped (" + strings.TrimSuffix(plan.Missing[0].Problem, ".") + ")"
		} else {
			ready = true
		}
		costs = append(costs, s.name+": "+plan.Cost)
	}
	if ready {
		missing = nil
	}
	return verify.Plan{Missing: missing, Cost: strings.Join(costs, "; ")}
}

// Run implements verify.Method. It stops at a certificate or a no. Otherwise
// the last stage that ran has the last word, be it an error: a failed proof is
// not hidden behind the screen's yes.
func (m Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	meter := newMeter(log, task.Settings)
	var past history
	for _, s := range m.stages() {
		limited, why := meter.limit(task)
		if why == nil {
			why = s.plan(ctx, limited).Err()
		}
		if ctx.Err() != nil {
			return verify.Result{}, context.Cause(ctx)
		}
		if why != nil {
			log.Append(session.Notice(lean.Information, fmt.Sprintf("Skipped %s: %v", s.name, why)))
			past = append(past, attempt{stage: s.name, skipped: why})
			continue
		}
		result, err := meter.run(ctx, s, limited)
		past = append(past, attempt{stage: s.name, result: result, err: err})
		if err == nil && (result.Verdict.Certified() || result.Verdict.No()) || errors.Is(err, verify.ErrRateLimited) {
			break
		}
	}
	return past.conclude()
}
