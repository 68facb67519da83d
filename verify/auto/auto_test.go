package auto_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/session"
	"flare/verify"
	"flare/verify/auto"
	"flare/verify/verifytest"
)

// script is a stage that does as it is told, and keeps the task that it got.
type script struct {
	missing string
	verdict session.Verdict
	err     error
	costs   []float64 // one step for each
	answers *session.Answers
	lead    string
	got     *verify.Task
}

func (s *script) Plan(context.Context, verify.Task) verify.Plan {
	if s.missing != "" {
		return verify.Plan{Missing: []verify.Need{{Problem: s.missing, Fix: "set it up"}}}
	}
	return verify.Plan{Cost: "a little"}
}

func (s *script) Run(_ context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	s.got = &task
	for i, cost := range s.costs {
		if i > 0 {
			log.Append(session.Event{Kind: session.KindStage, Text: "step"})
		}
		for _, total := range []float64{cost / 2, cost} {
			log.Append(session.Event{Kind: session.KindUsage, Usage: &session.Usage{CostUSD: total}})
		}
	}
	result := verify.Result{Verdict: s.verdict, Reason: "It is " + string(s.verdict) + " after 120 instances.", Answers: s.answers, Lead: s.lead}
	if s.verdict.Certified() {
		result.Certificate = "certificate"
	}
	return result, s.err
}

func execute(t *testing.T, stages *[3]script, change func(*session.Spec)) verifytest.Run {
	t.Helper()
	spec := session.Spec{Settings: session.DefaultSettings()}
	if change != nil {
		change(&spec)
	}
	method := auto.Method{Refute: &stages[0], NL: &stages[1], Agent: &stages[2]}
	return verifytest.Execute(t, verifytest.Store(t), method, spec, verifytest.Host(t, nil))
}

func stageEnds(run verifytest.Run) (ends []session.Outcome) {
	for _, event := range run.Events {
		if event.Kind == session.KindStageEnd {
			ends = append(ends, *event.Outcome)
		}
	}
	return ends
}

var (
	nothing = script{verdict: session.Inconclusive}
	yes     = script{verdict: session.Likely}
	no      = script{verdict: session.Unlikely}
	proof   = script{verdict: session.Proved}
	noKey   = script{missing: "no key"}
	noImage = script{missing: "no image"}
	prose   = script{missing: "A is prose"}
	broken  = script{err: errors.New("it broke")}
	limited = script{err: fmt.Errorf("%w: wait", verify.ErrRateLimited)}
)

func TestWhichStageDecides(t *testing.T) {
	for name, c := range map[string]struct {
		stages  [3]script
		ran     string
		verdict session.Verdict // none for an error
		reason  string
	}{
		"a counterexample ends it":       {[3]script{{verdict: session.Refuted}, yes, proof}, "refute", session.Refuted, "It is refuted"},
		"the screen's no saves an agent": {[3]script{nothing, no, proof}, "refute nl", session.Unlikely, "The agent was not started"},
		"a proof":                        {[3]script{nothing, yes, proof}, "refute nl agent", session.Proved, "It is proved"},
		"a failed proof is not likely":   {[3]script{nothing, yes, nothing}, "refute nl agent", session.Inconclusive, "nl had said likely"},
		"the agent overrules the screen": {[3]script{nothing, yes, no}, "refute nl agent", session.Unlikely, "nl had said likely"},
		"a cut answer is no no":          {[3]script{nothing, nothing, proof}, "refute nl agent", session.Proved, ""},
		"no agent":                       {[3]script{nothing, yes, noImage}, "refute nl", session.Likely, "Skipped agent (no image)."},
		"no key":                         {[3]script{nothing, noKey, proof}, "refute agent", session.Proved, ""},
		"only the search":                {[3]script{nothing, noKey, noImage}, "refute", session.Inconclusive, "120 instances. Skipped nl (no key). Skipped agent"},
		"prose":                          {[3]script{prose, yes, noImage}, "nl", session.Likely, "Skipped refute (A is prose"},
		"nothing can run":                {[3]script{prose, noKey, noImage}, "", "", "agent: no image: set it up"},
		"a search that fails":            {[3]script{broken, yes, noImage}, "refute nl", session.Likely, "refute failed (it broke)"},
		"and nothing else":               {[3]script{broken, noKey, noImage}, "refute", "", "refute: it broke"},
		"a bad key is not inconclusive":  {[3]script{nothing, broken, noImage}, "refute nl", "", "nl: it broke"},
		"an agent that fails":            {[3]script{nothing, yes, broken}, "refute nl agent", "", "agent: it broke"},
		"a rate limit":                   {[3]script{nothing, limited, proof}, "refute nl", "", "limit was reached"},
	} {
		t.Run(name, func(t *testing.T) {
			run := execute(t, &c.stages, nil)
			var ran []string
			for _, end := range stageEnds(run) {
				ran = append(ran, end.DecidedBy)
			}
			got := run.Outcome
			if strings.Join(ran, " ") != c.ran || got.Verdict != c.verdict || !strings.Contains(got.Reason, c.reason) {
				t.Errorf("ran %v and gave %+v", ran, got)
			}
			if c.verdict == "" && got.State != session.Failed || c.verdict != "" && got.DecidedBy != ran[len(ran)-1] {
				t.Errorf("state %s, decided by %q", got.State, got.DecidedBy)
			}
			if got.RateLimited != (name == "a rate limit") {
				t.Errorf("rate limited: %v", got.RateLimited)
			}
		})
	}
}

func TestASkipShowsInTheTranscript(t *testing.T) {
	run := execute(t, &[3]script{nothing, noKey, proof}, nil)
	if !slices.ContainsFunc(run.Events, func(e session.Event) bool { return e.Text == "Skipped nl: no key: set it up" }) {
		t.Errorf("no notice in %+v", run.Events)
	}
}

func TestTheLimitsCoverAllStages(t *testing.T) {
	stages := [3]script{nothing, yes, proof}
	stages[1].costs, stages[2].costs = []float64{0.25}, []float64{1, 0.5}
	run := execute(t, &stages, func(spec *session.Spec) {
		spec.Settings.MaxCostUSD, spec.Settings.Timeout = 2, session.Duration(time.Hour)
	})
	if left := stages[2].got.Settings; left.MaxCostUSD != 1.75 || left.Timeout <= 0 || left.Timeout > session.Duration(time.Hour) {
		t.Errorf("the agent got $%v and %v", left.MaxCostUSD, left.Timeout)
	}
	for i, want := range []float64{0, 0.25, 1.5} {
		if got := *stageEnds(run)[i].CostUSD; got != want {
			t.Errorf("stage %d cost %v, want %v", i, got, want)
		}
	}
	if got := *run.Outcome.CostUSD; math.Abs(got-1.75) > 1e-9 {
		t.Errorf("the run cost %v", got)
	}
}

func TestASpentLimitStartsNoAgent(t *testing.T) {
	stages := [3]script{nothing, yes, proof}
	stages[1].costs = []float64{0.25}
	run := execute(t, &stages, func(spec *session.Spec) { spec.Settings.MaxCostUSD = 0.25 })
	if stages[2].got != nil || run.Outcome.Verdict != session.Likely || !strings.Contains(run.Outcome.Reason, "cost limit of $0.25") {
		t.Errorf("got %+v", run.Outcome)
	}
}

func TestANoteToTheAgentPassesTheScreen(t *testing.T) {
	stages := [3]script{nothing, no, proof}
	run := execute(t, &stages, func(spec *session.Spec) { spec.Note = "Try induction." })
	if run.Outcome.Verdict != session.Proved || stages[2].got.Note != "Try induction." {
		t.Errorf("got %+v", run.Outcome)
	}
}

func TestACancelStartsNoFurtherStage(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	screen := yes
	method := auto.Method{NL: &screen, Agent: &screen, Refute: verifytest.Func(func(context.Context, verify.Task, verify.Log) (verify.Result, error) {
		cancel()
		return verify.Result{Verdict: session.Inconclusive}, nil
	})}
	run := execute(t, &[3]script{nothing, noKey, noImage}, nil)
	outcome, err := verify.Again(ctx, run.Run, method, run.Settings, verifytest.Host(t, nil))
	if err != nil || outcome.State != session.Canceled || screen.got != nil {
		t.Errorf("got %+v, %v", outcome, err)
	}
}

func TestPlan(t *testing.T) {
	plan := auto.Method{Refute: new(nothing), NL: new(noKey), Agent: new(proof)}.Plan(t.Context(), verify.Task{})
	if plan.Err() != nil || plan.Cost != "refute: a little; nl: skipped (no key); agent: a little" {
		t.Errorf("got %+v", plan)
	}
	plan = auto.Method{Refute: new(prose), NL: new(noKey), Agent: new(noImage)}.Plan(t.Context(), verify.Task{})
	if len(plan.Missing) != 3 {
		t.Errorf("got %+v", plan)
	}
}
