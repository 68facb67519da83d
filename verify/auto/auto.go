// Package auto decides a claim with other methods, from cheap to dear: a proof by
// algebra, a search for a counterexample, a model's opinion as a screen, and then
// a proof by an agent.
package auto

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/lean"
	"flare/session"
	"flare/verify"
	byAlgebra "flare/verify/internal/algebra"
)

// Method is the auto method, given its stages. One that is nil is left out.
type Method struct {
	Refute, NL, Agent verify.Method
	Algebra           verify.Method // runs first
}

const (
	algebra = "algebra"
	search  = "refute"
	screen  = "nl"
	prover  = "agent"
)

type stage struct {
	name   string
	method verify.Method
}

func (m Method) stages(task verify.Task) []stage {
	stages := []stage{{algebra, m.Algebra}, {search, m.Refute}}
	if verify.NeedSymbols(task.Claim, screen) == nil {
		stages = append(stages, stage{screen, m.NL}, stage{prover, m.Agent})
	}
	return slices.DeleteFunc(stages, func(s stage) bool { return s.method == nil })
}

func (s stage) plan(ctx context.Context, task verify.Task, past history) verify.Plan {
	switch {
	case s.name == screen && (task.Note != "" || len(task.Start) > 0):
		// A person has asked for the agent, so a model's no may not stop it.
		return verify.Plan{Missing: []verify.Need{{Problem: "this run gives the agent a note or files to go on from"}}}
	case s.name == prover && past.refutedStrictClaim():
		return verify.Plan{Missing: []verify.Need{{Problem: "it proves only reformulations in the strict sense, and that claim is refuted"}}}
	}
	return s.method.Plan(ctx, task)
}

// Plan implements verify.Method. Something is missing only if no stage can run.
func (m Method) Plan(ctx context.Context, task verify.Task) verify.Plan {
	var costs []string
	var missing []verify.Need
	ready := false
	for _, s := range m.stages(task) {
		plan := s.plan(ctx, task, nil)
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
	for _, s := range m.stages(task) {
		limited, why := meter.limit(task)
		var plan verify.Plan
		if why == nil {
			plan = s.plan(ctx, limited, past)
			why = plan.Err()
		}
		if ctx.Err() != nil {
			return verify.Result{}, context.Cause(ctx)
		}
		if why != nil {
			log.Append(session.Notice(lean.Information, fmt.Sprintf("%s%s: %v", skipPrefix, s.name, why)))
			past = append(past, attempt{stage: s.name, skipped: why, missing: plan.Missing})
			continue
		}
		result, err := meter.run(ctx, s, limited)
		past = append(past, attempt{stage: s.name, result: result, err: err})
		if result.Lead != "" && !task.Settings.Unaided {
			task.Lead = result.Lead
		}
		if err == nil && (result.Verdict.Certified() || result.Verdict.No()) || endsAll(err, task) {
			break
		}
	}
	return past.conclude()
}

// endsAll reports whether a stage's error leaves no point in trying the next. A later
// verdict would hide a bug in flare, and both stages read a model file alike.
func endsAll(err error, task verify.Task) bool {
	_, unreadable := errors.AsType[*textfile.Error](err)
	return errors.Is(err, verify.ErrRateLimited) || errors.Is(err, byAlgebra.ErrBug) || unreadable && verify.NeedSymbols(task.Claim, screen) != nil
}

const skipPrefix = "Skipped "

// IsSkip reports whether an event is the notice of a stage that could not run.
func IsSkip(event *session.Event) bool {
	rest, skipped := strings.CutPrefix(event.Text, skipPrefix)
	name, _, _ := strings.Cut(rest, ":")
	return event.Kind == session.KindNotice && skipped && slices.Contains([]string{algebra, search, screen, prover}, name)
}
