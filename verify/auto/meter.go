package auto

import (
	"context"
	"fmt"
	"sync"
	"time"

	"flare/session"
	"flare/verify"
)

// meter is a log that adds up what passes through it, so that the limits on
// cost and time hold for all stages together.
type meter struct {
	verify.Log
	maxCost float64
	timeout time.Duration

	// What the stages that have ended took.
	spent float64
	used  time.Duration

	mu sync.Mutex // guards the rest
	// A stage may have steps of its own, each with a running total.
	earlierSteps, step session.Usage
}

func newMeter(log verify.Log, settings session.Settings) *meter {
	return &meter{Log: log, maxCost: settings.MaxCostUSD, timeout: time.Duration(settings.Timeout)}
}

// Append implements verify.Log.
func (m *meter) Append(events ...session.Event) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, event := range events {
		switch {
		case event.Kind == session.KindStage:
			m.earlierSteps, m.step = m.earlierSteps.Plus(m.step), session.Usage{}
		case event.Kind == session.KindUsage && event.Usage != nil:
			m.step = *event.Usage
		}
	}
	m.Log.Append(events...)
}

// take returns the usage since it was last called.
func (m *meter) take() session.Usage {
	m.mu.Lock()
	defer m.mu.Unlock()
	usage := m.earlierSteps.Plus(m.step)
	m.earlierSteps, m.step = session.Usage{}, session.Usage{}
	return usage
}

// limit gives a task what is left of the limits, or says which is used up.
func (m *meter) limit(task verify.Task) (verify.Task, error) {
	if m.maxCost > 0 {
		if task.Settings.MaxCostUSD = m.maxCost - m.spent; task.Settings.MaxCostUSD <= 0 {
			return task, fmt.Errorf("the cost limit of $%.4g is spent: raise --max-cost", m.maxCost)
		}
	}
	if m.timeout > 0 {
		left := m.timeout - m.used
		if left <= 0 {
			return task, fmt.Errorf("the time limit of %s is spent: raise --timeout", m.timeout)
		}
		task.Settings.Timeout = session.Duration(left)
	}
	return task, nil
}

// run runs a stage between the events that show its verdict, time and cost.
func (m *meter) run(ctx context.Context, s stage, task verify.Task) (verify.Result, error) {
	m.Append(session.Event{Kind: session.KindStage, Text: s.name})
	started := time.Now()
	result, err := s.method.Run(ctx, task, m)
	result = result.Answering(task.Asked())
	result.DecidedBy = s.name

	usage, took := m.take(), time.Since(started)
	m.spent += usage.CostUSD
	m.used += took.Truncate(time.Millisecond)
	outcome := verify.OutcomeOf(ctx, result, err)
	outcome.DecidedBy, outcome.Seconds, outcome.CostUSD = s.name, took.Seconds(), usage.Cost()
	m.Append(session.Event{Kind: session.KindStageEnd, Outcome: &outcome})
	return result, err
}
