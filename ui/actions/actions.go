// Package actions does what any screen may ask for: start a run or a queue of
// them, review one, do it again, and keep the list of runs current.
package actions

import (
	"errors"
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/session"
	"flare/ui/kit"
	"flare/ui/launch"
	"flare/verify"
	"flare/verify/certify"
	"flare/verify/methods"
)

// Actions is a service of the frame.
type Actions struct {
	env    *kit.Env
	launch func(launch.Job) error
	watch  watcher
	queue  *queue // nil unless pairs are being decided
}

// New returns the service. start begins a job, and returns without waiting for it.
func New(env *kit.Env, start func(launch.Job) error) *Actions {
	return &Actions{env: env, launch: start}
}

// Update implements frame.Service.
func (a *Actions) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case kit.Started, kit.OpenRun, reviewed:
		return a.readRuns()
	case runsRead:
		return a.takeRuns(msg)
	case lookAgain:
		return a.lookAgain()
	case kit.StartRun:
		return a.startRun(msg)
	case kit.DecideAll:
		return a.enqueue(msg.Pairs)
	case kit.StopDeciding:
		a.stopQueue()
		return kit.Say("Stopped. The runs under way will finish")
	case spin:
		return a.spin(msg.queue)
	case attemptEnded:
		return a.takeAttempt(msg)
	case kit.OpenReference:
		return a.openReference(msg.Pair)
	case kit.Rerun:
		return a.rerun(msg.Run)
	case kit.Recheck:
		return a.recheck(msg.Run)
	case kit.Decide:
		return a.decide(msg)
	}
	return nil
}

// specOf describes a run of a pair with the user's settings.
func (a *Actions) specOf(pair *dataset.Pair) (session.Spec, error) {
	claim, err := pair.Claim()
	return session.Spec{Pair: pair.ID, Dataset: a.env.Dataset.Name, Claim: claim, Settings: a.env.Settings}, err
}

func (a *Actions) startRun(msg kit.StartRun) tea.Cmd {
	spec, err := a.specOf(msg.Pair)
	if err != nil {
		return kit.Fail(err)
	}
	if msg.Method != "" {
		spec.Settings.Method = msg.Method
		return a.start(spec)
	}
	return a.open(newForm(a, spec, nil))
}

func (a *Actions) open(form *form) tea.Cmd { return tea.Sequence(kit.Do(form), form.replan()) }

// start stores a run, launches its writer and opens it.
func (a *Actions) start(spec session.Spec) tea.Cmd {
	store, python := a.env.Store, a.env.Host.Python
	return func() tea.Msg {
		run, err := store.Create(spec)
		if err == nil {
			err = a.launch(launch.Job{Run: run, Python: python})
		}
		if err != nil {
			return kit.Failure{Err: err}
		}
		return kit.OpenRun{Run: run}
	}
}

func (a *Actions) openReference(pair *dataset.Pair) tea.Cmd {
	spec, err := a.specOf(pair)
	if err == nil {
		spec.Start, err = certify.Reference(pair)
	}
	if err == nil && len(spec.Start) == 0 {
		err = errors.New("this dataset has no reference Lean for " + pair.ID + ": `flare dataset download` gets FormulationBench's")
	}
	if err != nil {
		return kit.Fail(err)
	}
	spec.Settings.Method = methods.Check
	return a.start(spec)
}

func (a *Actions) recheck(run *session.Run) tea.Cmd {
	settings := a.env.Settings
	settings.Method = methods.Check
	task := verify.Task{Settings: settings, Host: a.env.Host}
	ctx := a.env.Context
	return tea.Sequence(kit.Say("Looking for Lean…"), func() tea.Msg {
		// A check that cannot run would only replace the verdict with an error.
		if err := (verify.Plan{Missing: certify.Needs(ctx, task)}).Err(); err != nil {
			return kit.Failure{Err: fmt.Errorf("the files cannot be checked yet, and stay as they are.\n\n%w", err)}
		}
		if err := a.launch(launch.Job{Run: run, Again: &settings}); err != nil {
			return kit.Failure{Err: err}
		}
		return kit.Flash{Text: "Checking the files again"}
	})
}
