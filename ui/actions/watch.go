package actions

import (
	"errors"
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/session/sandbox/leftover"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/prove"
)

// watchEvery is how often the store is looked at. When nothing has changed and
// nothing runs, that is two stat calls.
const watchEvery = time.Second

type watcher struct {
	stamp    string
	started  bool
	reading  bool
	reported bool // runs that cannot be read have been spoken of
	swept    bool // leftover containers have been looked for

	// shown are the runs that have ended since the last read began, which that
	// read may have seen running, or not at all.
	shown []session.Summary
}

type (
	lookAgain struct{}
	runsRead  struct {
		stamp    string
		runs     []session.Summary
		problems []error
	}
)

func (a *Actions) readRuns() tea.Cmd {
	if a.watch.reading {
		return nil // the stamp will tell if that read missed something
	}
	a.watch.reading, a.watch.shown = true, nil
	store := a.env.Store
	read := func() tea.Msg {
		stamp := store.Stamp()
		runs, problems := store.Summaries()
		return runsRead{stamp, runs, problems}
	}
	if a.watch.started {
		return read
	}
	a.watch.started = true
	return tea.Batch(read, kit.After(watchEvery, lookAgain{}))
}

func (a *Actions) lookAgain() tea.Cmd {
	// A writer that is killed changes no stamp.
	died := func(summary session.Summary) bool {
		return summary.State == session.Running && !summary.Run.Live()
	}
	next := kit.After(watchEvery, lookAgain{})
	if a.env.Store.Stamp() != a.watch.stamp || slices.ContainsFunc(a.env.Runs, died) {
		return tea.Batch(a.readRuns(), next)
	}
	return next
}

func (a *Actions) takeRuns(read runsRead) tea.Cmd {
	a.watch.reading, a.watch.stamp = false, read.stamp
	a.env.Runs = withShown(read.runs, a.watch.shown)
	cmds := []tea.Cmd{kit.Do(kit.RunsChanged{})}
	if len(read.problems) > 0 && !a.watch.reported {
		a.watch.reported = true
		cmds = append(cmds, kit.Fail(fmt.Errorf("some runs are left out of the list:\n\n%w", errors.Join(read.problems...))))
	}
	interrupted := func(summary session.Summary) bool {
		return summary.State == session.Interrupted && !summary.Run.Imported() && a.env.Now().Sub(summary.Run.Created) < leftoverAge
	}
	if !a.watch.swept && slices.ContainsFunc(read.runs, interrupted) {
		a.watch.swept = true
		cmds = append(cmds, a.offerRemoval())
	}
	return tea.Batch(cmds...)
}

// showRun puts a run that has ended in the list at once, as reading all runs
// again takes a while.
func (a *Actions) showRun(summary session.Summary) tea.Cmd {
	if summary.Run == nil {
		return nil
	}
	a.watch.shown = append(a.watch.shown, summary)
	a.env.Runs = withShown(a.env.Runs, []session.Summary{summary})
	return kit.Do(kit.RunsChanged{})
}

func withShown(runs, shown []session.Summary) []session.Summary {
	runs = slices.Clone(runs)
	for _, summary := range shown {
		at := slices.IndexFunc(runs, func(other session.Summary) bool { return other.Run.ID == summary.Run.ID })
		if at < 0 {
			runs = slices.Insert(runs, 0, summary)
		} else {
			runs[at] = summary
		}
	}
	return runs
}

// leftoverAge is how old a run must be for its container to have ended by itself.
const leftoverAge = 24 * time.Hour

// offerRemoval looks for the containers of runs whose writer has died.
func (a *Actions) offerRemoval() tea.Cmd {
	ctx, host, settings, store := a.env.Context, a.env.Host, a.env.Settings.Sandbox, a.env.Store
	return func() tea.Msg {
		provider, err := host.OpenSandboxes(ctx, settings)
		if err != nil {
			return nil // with no daemon there are none
		}
		defer provider.Close() //nolint:errcheck // only listed
		boxes, _ := leftover.Find(ctx, provider)
		if len(boxes) == 0 {
			return nil
		}
		remove := func() tea.Msg {
			var err error
			for _, box := range boxes {
				err = errors.Join(err, prove.RemoveLeftover(ctx, host, settings, store, box))
			}
			if err != nil {
				return kit.Failure{Err: err}
			}
			return kit.Flash{Text: "Removed " + text.Count(len(boxes), "container")}
		}
		return &kit.Confirm{
			Title: "Remove " + text.Count(len(boxes), "leftover container") + "?", Verb: "remove", OnYes: func() tea.Cmd { return remove },
			Body: "A run was interrupted, and its container is still there. The agent's last files and its spending are brought into the run first, and a rerun can go on from them.",
		}
	}
}
