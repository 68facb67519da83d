package session

import (
	"cmp"
	"slices"
	"time"
)

// Activity is what a run spends time on: a ToolClass, or one of these.
type Activity string

// The activities that are not tool calls.
const (
	ActivityModel Activity = "model"
	ActivityCheck Activity = "check"
	ActivityFlare Activity = "flare" // starting a sandbox, searching, solving
)

// TimeSpent is an activity's share of a run.
type TimeSpent struct {
	Activity Activity
	Time     time.Duration
}

// clock books the time since the last event, and returns it.
func (t *Timeline) clock(event *Event) time.Duration {
	if event.At.IsZero() || event.At.Before(t.lastAt) {
		return 0
	}
	since := t.lastAt
	t.lastAt = event.At
	if since.IsZero() || t.Now().Outcome != nil {
		return 0
	}
	passed := event.At.Sub(since)
	t.spent[t.activityBefore(event)] += passed
	return passed
}

// activityBefore says what the run was waiting for until the event came.
func (t *Timeline) activityBefore(event *Event) Activity {
	if event.Kind == KindCheck {
		return ActivityCheck
	}
	newest := -1
	for _, at := range t.calls {
		// A subagent's own events say where its time goes.
		if t.Steps[at].Event.Call.Class != ToolSubagent {
			newest = max(newest, at)
		}
	}
	switch {
	case event.Kind == KindThinking, event.Kind == KindMessage, event.Kind == KindPlan, event.Kind == KindToolCall:
		return ActivityModel
	case newest >= 0:
		return Activity(t.Steps[newest].Event.Call.Class)
	case event.Kind == KindUsage:
		return ActivityModel
	}
	return ActivityFlare
}

// TimeSpent returns where the time went, most first.
func (t *Timeline) TimeSpent() []TimeSpent {
	var shares []TimeSpent
	for activity, spent := range t.spent {
		if spent > 0 {
			shares = append(shares, TimeSpent{activity, spent})
		}
	}
	slices.SortFunc(shares, func(a, b TimeSpent) int {
		return cmp.Or(cmp.Compare(b.Time, a.Time), cmp.Compare(a.Activity, b.Activity))
	})
	return shares
}

// StageSpent is what one stage of a run took.
type StageSpent struct {
	Name  string
	Time  time.Duration
	Usage Usage
}

// Stages returns what each stage took, in order.
func (t *Timeline) Stages() []StageSpent {
	var stages []StageSpent
	var start Moment
	for i := range t.Steps {
		step := &t.Steps[i]
		if step.Event.Kind == KindStage {
			stages = append(stages, StageSpent{Name: step.Event.Text})
			if i > 0 {
				start = t.Steps[i-1].Moment
			}
		}
		if len(stages) > 0 {
			stage := &stages[len(stages)-1]
			stage.Time, stage.Usage = step.Elapsed-start.Elapsed, step.Usage.minus(start.Usage)
		}
	}
	return stages
}
