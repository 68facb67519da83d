package session

import (
	"slices"
	"strings"
	"time"

	"flare/lean"
)

// Timeline is a run's events folded into steps, each with the state after it.
// The zero value is empty. Watching live is appending and looking at the end.
type Timeline struct {
	Steps []Step

	// Live is whether something may still be writing, as the Feed last said.
	Live bool

	calls        map[string]int // the step of each call that has no result yet
	answered     bool           // the last event was the result of the last step's call
	earlierUsage Usage          // of the stages before this one
	lastAt       time.Time
	activeAt     time.Time
	spent        map[Activity]time.Duration
}

// Step is one line of a transcript.
type Step struct {
	Event *Event

	// Result is the end of a tool call, and Effect the revision, goals or
	// diagnostics that the call yielded. Either may be nil.
	Result *Event
	Effect *Event

	Moment
}

// Shown returns the step's effect if it has one, or else its own event.
func (s *Step) Shown() *Event {
	if s.Effect != nil {
		return s.Effect
	}
	return s.Event
}

// Moment is the state of a run after a step.
type Moment struct {
	files [3]FileState

	Focus    lean.File // the file that was last edited or asked about
	Goals    *Goals
	GoalsOf  *Version // the version that Goals is about, if known
	Exhibits []*Exhibit
	Checks   []lean.Check // of the latest stage
	Outcome  *Outcome     // at a KindEnd step
	Usage    Usage
	Elapsed  time.Duration // without the pauses between an end and what follows it
}

// FileState is one Lean file at a moment.
type FileState struct {
	Version     *Version // nil before the first revision
	Diagnostics *Diagnostics
	DiagnosedAt *Version
}

// Stale reports whether the diagnostics are about another text.
func (f FileState) Stale() bool {
	return f.Diagnostics != nil && f.DiagnosedAt != f.Version && (f.Version.Unknown != "" || f.DiagnosedAt.hash() != f.Version.hash())
}

// File returns the state of one of the three files.
func (m *Moment) File(file lean.File) FileState {
	if state := m.file(file); state != nil {
		return *state
	}
	return FileState{}
}

func (m *Moment) file(file lean.File) *FileState {
	if i := slices.Index(lean.Files(), file); i >= 0 {
		return &m.files[i]
	}
	return nil
}

// Errors counts the errors that Lean last reported in the three files.
func (m *Moment) Errors() (count int) {
	for _, state := range m.files {
		if state.Diagnostics != nil {
			count += state.Diagnostics.Count(lean.Error)
		}
	}
	return count
}

// Sorries counts the unfinished proofs in the three files.
func (m *Moment) Sorries() (count int) {
	for _, state := range m.files {
		if state.Version != nil {
			count += state.Version.Sorries
		}
	}
	return count
}

// Sources returns the text of the files.
func (m *Moment) Sources() lean.Sources {
	sources := lean.Sources{}
	for _, state := range m.files {
		if state.Version.hash() != "" {
			sources[state.Version.File], _ = state.Version.Text()
		}
	}
	return sources
}

func (m *Moment) hashes() Hashes {
	hashes := Hashes{}
	for _, state := range m.files {
		if hash := state.Version.hash(); hash != "" {
			hashes[string(state.Version.File)] = hash
		}
	}
	return hashes
}

// Now returns the state after the last step.
func (t *Timeline) Now() *Moment {
	if len(t.Steps) == 0 {
		return &Moment{}
	}
	return &t.Steps[len(t.Steps)-1].Moment
}

// LastHeard returns the time of the last event that had one.
func (t *Timeline) LastHeard() time.Time { return t.lastAt }

// LastActive is LastHeard without notices, which are no sign of progress.
func (t *Timeline) LastActive() time.Time { return t.activeAt }

// Outcome returns how the run ended, or else that it is running or was
// interrupted. Its hashes are those of the files as they now stand.
func (t *Timeline) Outcome() Outcome {
	now := t.Now()
	outcome := Outcome{State: Running}
	if now.Outcome != nil {
		outcome = *now.Outcome
	} else if !t.Live {
		outcome = Outcome{State: Interrupted, Reason: "The run stopped before its end. All that it wrote is here, and a rerun can go on from its files."}
	}
	if outcome.Seconds == 0 {
		outcome.Seconds = now.Elapsed.Seconds()
	}
	if now.Outcome == nil {
		outcome.CostUSD = now.Usage.Cost()
	}
	hashes := now.hashes()
	for _, file := range lean.Files() {
		if outcome.Verdict == Proved && outcome.Hashes[string(file)] != hashes[string(file)] {
			outcome.State, outcome.Verdict, outcome.Certificate = Edited, "", ""
			outcome.Reason = string(file) + " is not the text that was checked. Check it again for a verdict."
		}
	}
	for name, hash := range outcome.Hashes {
		if !slices.Contains(lean.Files(), lean.File(name)) {
			hashes[name] = hash
		}
	}
	outcome.Hashes = hashes
	return outcome
}

// Append folds more events in. It keeps the slice.
func (t *Timeline) Append(events ...Event) {
	if len(t.Steps) == 0 {
		t.Steps = make([]Step, 0, len(events))
		t.calls, t.spent = map[string]int{}, map[Activity]time.Duration{}
	}
	for i := range events {
		if events[i].complete() {
			t.fold(&events[i])
		}
	}
}

func (t *Timeline) fold(event *Event) {
	passed := t.clock(event)
	if event.Kind != KindNotice || t.activeAt.IsZero() {
		t.activeAt = t.lastAt
	}
	if !t.joinsAStep(event) {
		step := Step{Event: event, Moment: *t.Now()}
		step.Outcome = nil
		t.Steps = append(t.Steps, step)
		t.answered = false
	}
	now := t.Now()
	now.Elapsed += passed
	switch event.Kind {
	case KindStage:
		t.earlierUsage, now.Checks = now.Usage, nil
	case KindUsage:
		now.Usage = t.earlierUsage.Plus(*event.Usage)
	case KindToolCall:
		t.calls[event.Call.ID] = len(t.Steps) - 1
	case KindRevision:
		state := now.file(event.Revision.File)
		state.Version = newVersion(event.Revision, state.Version, len(t.Steps)-1)
		now.Focus, now.Checks = event.Revision.File, nil
	case KindGoals:
		now.Goals, now.GoalsOf = event.Goals, nil
		if state := now.file(event.Goals.File); state != nil {
			now.Focus, now.GoalsOf = event.Goals.File, state.Version
		}
	case KindDiagnostics:
		if state := now.file(event.Diagnostics.File); state != nil {
			state.Diagnostics, state.DiagnosedAt = event.Diagnostics, state.Version
			now.Focus = event.Diagnostics.File
		}
	case KindCheck:
		now.Checks = append(slices.Clip(now.Checks), *event.Check)
	case KindExhibit:
		now.Exhibits = append(slices.Clip(now.Exhibits), event.Exhibit)
	case KindEnd:
		now.Outcome = event.Outcome
		clear(t.calls)
	}
}

// joinsAStep attaches an event to the step that it belongs to, if there is one.
func (t *Timeline) joinsAStep(event *Event) bool {
	if len(t.Steps) == 0 {
		return false
	}
	last := &t.Steps[len(t.Steps)-1]
	call, joins := last.Event.Call, false
	switch event.Kind {
	case KindUsage:
		return true
	case KindToolResult:
		at, ok := t.calls[event.Result.ID]
		if ok {
			delete(t.calls, event.Result.ID)
			t.Steps[at].Result, t.answered = event, at == len(t.Steps)-1
		}
		return ok
	case KindRevision:
		joins = call != nil && call.Class == ToolEdit && strings.Contains(call.Summary, string(event.Revision.File))
	case KindGoals, KindDiagnostics:
		joins = call != nil && call.Class == ToolLean && t.answered
	}
	if joins && last.Effect == nil {
		last.Effect = event
		return true
	}
	return false
}
