package cli

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"flare/dataset"
	"flare/session"
	"flare/themes"
	"flare/ui/config"
	"flare/ui/launch"
	"flare/ui/text"
	"flare/ui/transcript"
	"flare/verify"
	"flare/verify/auto"
	"flare/verify/methods"
	"flare/verify/review"
)

func (a *app) runCommands() []*cobra.Command {
	return []*cobra.Command{a.verifyCommand(), a.runsCommand(), a.replayCommand(), a.reviewCommand(), a.rerunCommand(), a.cancelCommand(), a.workCommand()}
}

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify (A B | FILE --against REV | PAIR)",
		Short: "Decide whether B is still right, and store the run",
		Long: `Decide whether B is still right on every instance, and store the run. A and B may be
gurobipy or PuLP scripts, LP or MPS files, JSON formulations, or descriptions.
The default method, auto, tries a proof by algebra and then a search for a
counterexample, which need nothing installed. It goes on to an agent if one is set up.

Exit codes: 0 proved or likely, 1 refuted or unlikely, 2 error, 3 inconclusive.`,
		Example: `  flare verify old.py new.py
  flare verify model.py --against HEAD --python
  flare verify old.lp new.mps.gz
  flare verify p1/a_c
  flare verify p1/a_b --method agent --timeout 20m --max-cost 3
  flare verify A.json B.json --map map.json --json`,
	}
	config.Declare(cmd.Flags(), config.Method, config.Building, config.Model, config.Sandbox)
	findPair := a.pairArguments(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		pair, err := findPair(args)
		if err != nil {
			return err
		}
		home, err := a.datasetOf(pair)
		if err != nil {
			return err
		}
		spec := session.Spec{Pair: pair.ID, Dataset: home.Name, Settings: a.config.Settings}
		if spec.Claim, err = pair.Claim(); err != nil {
			return err
		}
		return a.verify(cmd.Context(), spec)
	}
	return cmd
}

// datasetOf returns the dataset that a pair from pairArguments belongs to.
func (a *app) datasetOf(pair *dataset.Pair) (*dataset.Dataset, error) {
	if files := pair.Loose(); files != nil {
		return dataset.Loose(*files)
	}
	return a.dataset()
}

// verified is the output of `flare verify --json`.
type verified struct {
	verify.Record
	Audit  *review.Agreement `json:"audit,omitempty"`  // if the run has Lean
	Limits []string          `json:"limits,omitempty"` // what a yes about two scripts does not cover
}

// verify makes a run in this process, and prints its steps and its result.
func (a *app) verify(ctx context.Context, spec session.Spec) error {
	method, err := methods.Named(spec.Settings.Method)
	if err != nil {
		return err
	}
	run, err := a.store().Create(spec)
	if err != nil {
		return err
	}
	stopNarrating := a.narrate(run)
	outcome, _ := verify.Execute(ctx, run, method, a.host()) // the outcome holds its error
	timeline := stopNarrating()
	var limits []string
	if outcome.Verdict.Yes() && spec.Claim != nil {
		limits = spec.Claim.Limits
	}
	if a.json {
		if err := a.printJSON(verified{verify.NewRecord(run, outcome), review.Lean(run), limits}); err != nil {
			return err
		}
	} else if outcome.State == session.Done {
		a.printResult(run, timeline, outcome, limits)
		a.println(text.Hang("Next: ", nextStep(run, spec.Claim, outcome), a.printWidth())...)
	}
	return exitFor(outcome)
}

// narrate prints a run's steps to standard error as they come. A run that ends
// at once prints none.
func (a *app) narrate(run *session.Run) (stop func() *session.Timeline) {
	const every = 500 * time.Millisecond
	feed, timeline, printed := run.Feed(), &session.Timeline{}, 0
	read := func() {
		events, _, _ := feed.Next() // the run goes on without its narration
		timeline.Append(events...)
	}
	printUpTo := func(end int, leaveOut func(*session.Event) bool) {
		for ; printed < end; printed++ {
			if step := &timeline.Steps[printed]; !leaveOut(step.Event) {
				a.printStep(step)
			}
		}
	}
	done, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-done:
				return
			case <-time.After(every):
			}
			read()
			// A call's line is not final until its result has come.
			end := len(timeline.Steps)
			if end > 0 && timeline.Steps[end-1].Event.Call != nil {
				end--
			}
			printUpTo(end, inResult)
		}
	}()
	return func() *session.Timeline {
		close(done)
		<-stopped
		if read(); printed > 0 {
			printUpTo(len(timeline.Steps), lateForProgress)
			a.progress("")
		}
		return timeline
	}
}

// inResult reports whether an event only says what the result says again.
func inResult(event *session.Event) bool {
	decided := event.Kind == session.KindStageEnd && event.Outcome.Verdict.Certified()
	return event.Kind == session.KindEnd || decided || auto.IsSkip(event)
}

// lateForProgress is inResult once the run has ended, when its last findings are about
// to be printed in full.
func lateForProgress(event *session.Event) bool {
	return inResult(event) || slices.Contains([]session.Kind{session.KindCheck, session.KindExhibit, session.KindStageEnd}, event.Kind)
}

// printStep prints a step on one line, but a warning whole.
func (a *app) printStep(step *session.Step) {
	lines := []string{text.Cut(transcript.Line(themes.NoColour(), step), a.printWidth())}
	if step.Event.Kind == session.KindNotice {
		lines = text.Hang(transcript.SeverityMark(themes.NoColour(), step.Event.Severity)+" ", text.Clean(step.Event.Text), a.printWidth())
	}
	a.progress("%s", strings.Join(lines, "\n"))
}

// workCommand is the process that the workbench starts for each run.
func (a *app) workCommand() *cobra.Command {
	var again, python string
	cmd := &cobra.Command{
		Use: launch.Command + " RUN", Hidden: true, Args: wantArgs(1, 1),
		// All its settings come with the run, so a config.toml that is being edited cannot stop it.
		PersistentPreRun: func(*cobra.Command, []string) {
			a.dirs = config.FindDirs(a.getenv)
			a.config = config.Default(a.dirs)
			a.config.Python = python
		},
		RunE: func(cmd *cobra.Command, args []string) error { return a.work(cmd.Context(), args[0], again) },
	}
	cmd.Flags().StringVar(&again, launch.AgainFlag, "", "settings, as JSON, of a new check of the run's files")
	cmd.Flags().StringVar(&python, launch.PythonFlag, "", "the interpreter that runs scripts")
	return cmd
}

func (a *app) work(ctx context.Context, name, again string) (err error) {
	var job launch.Job
	if job.Run, err = a.store().Open(name); err != nil {
		return err
	}
	if again != "" {
		if err := json.Unmarshal([]byte(again), &job.Again); err != nil {
			return err
		}
	}
	return job.Do(ctx, a.host())
}
