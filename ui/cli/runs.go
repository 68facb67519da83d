package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"flare/dataset/textfile"
	"flare/session"
	"flare/themes"
	"flare/ui/config"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/prove"
	"flare/verify/review"
)

// listedRun is an entry of `flare runs --json`.
type listedRun struct {
	ID       string              `json:"id"`
	Pair     string              `json:"pair"`
	Method   string              `json:"method"`
	State    session.State       `json:"state"`
	Verdict  *session.Verdict    `json:"verdict"`
	Review   *session.ReviewKind `json:"review"`
	Note     string              `json:"review_note,omitempty"`
	Reason   string              `json:"reason,omitempty"`
	Claimed  string              `json:"claimed,omitempty"`
	Created  time.Time           `json:"created,omitzero"`
	Parent   string              `json:"parent,omitempty"`
	Scripted bool                `json:"scripted"`
	Outdated bool                `json:"outdated,omitempty"` // the pair's files have changed since

	SandboxLeft bool             `json:"sandbox_left,omitempty"` // until `flare clean`
	Answers     *session.Answers `json:"answers,omitempty"`
}

func listRun(summary session.Summary) listedRun {
	run := summary.Run
	listed := listedRun{
		ID: run.ID, Pair: run.Pair, Method: run.Method, State: summary.State, Reason: summary.Reason,
		Claimed: summary.Claimed, Created: run.Created, Parent: run.Parent, Scripted: run.Scripted,
		SandboxLeft: run.LeftSandbox(), Answers: summary.Answers,
	}
	if summary.Verdict != "" {
		listed.Verdict = &summary.Verdict
	}
	if summary.Review != nil {
		listed.Review, listed.Note = &summary.Review.Kind, summary.Review.Note
	}
	return listed
}

func (a *app) runsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "runs",
		Short: "List the stored runs",
		Long: `List the runs, newest first. Wherever a command takes a RUN, give its id, a part
of the id that only it has, "latest", or its folder.`,
		Example: "  flare runs\n  flare runs --runs experiments/baseline --json",
		Args:    wantArgs(0, 0),
		RunE: func(*cobra.Command, []string) error {
			summaries, problems := a.store().Summaries()
			for _, problem := range problems {
				a.progress("flare: %v", problem)
			}
			current, err := a.dataset()
			edition, listed := review.Edition{Dataset: current}, make([]listedRun, len(summaries))
			for i, summary := range summaries {
				listed[i] = listRun(summary)
				listed[i].Outdated = err == nil && edition.Outdated(summary.Run) // the runs list without their dataset
			}
			if !a.json {
				a.printRuns(summaries, listed)
				return nil
			}
			return a.printJSON(listed)
		},
	}
}

func (a *app) printRuns(summaries []session.Summary, listed []listedRun) {
	if len(summaries) == 0 {
		a.progress("There are no runs in %s yet: `flare verify PAIR` makes one.", a.config.Runs)
		return
	}
	theme := themes.NoColour()
	rows := [][]string{{"RUN", "PAIR", "METHOD", "RESULT", "REVIEW"}}
	for i, summary := range summaries {
		run, claimed := summary.Run, ""
		if summary.Verdict == "" && summary.Claimed != "" {
			claimed = ": " + text.Line(summary.Claimed)
		}
		if listed[i].SandboxLeft {
			claimed += ", sandbox left: `flare clean`"
		}
		rows = append(rows, []string{
			text.Line(run.ID), text.Line(run.Pair), text.Line(run.Method),
			kit.Dotted(theme, kit.Badge(theme, summary.Outcome)+claimed, kit.ScriptedBadge(theme, run), kit.OutdatedBadge(theme, listed[i].Outdated)), kit.ReviewBadge(theme, summary),
		})
	}
	a.println(text.Table(rows)...)
}

// completeRun offers the stored runs, and files where none matches.
func (a *app) completeRun(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 || a.settle(cmd) != nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	runs, _ := a.store().List() // a completion has nowhere to report to
	var ids []cobra.Completion
	for _, run := range runs {
		if strings.HasPrefix(run.ID, typed) {
			ids = append(ids, cobra.CompletionWithDesc(text.Line(run.ID), text.Line(run.Pair+" "+run.Method)))
		}
	}
	return ids, cobra.ShellCompDirectiveKeepOrder
}

// onRun makes a command whose first argument names a run.
func (a *app) onRun(cmd *cobra.Command, arguments int, do func(run *session.Run, rest []string) error) *cobra.Command {
	cmd.Args, cmd.ValidArgsFunction = wantArgs(arguments, arguments), a.completeRun
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		run, err := a.store().Open(args[0])
		if err != nil {
			return err
		}
		return do(run, args[1:])
	}
	return cmd
}

// printStanding says where a run now stands, after a command has acted on it.
func (a *app) printStanding(run *session.Run, done string) error {
	if !a.json {
		a.println(run.ID + " " + done)
		return nil
	}
	summary, err := run.Summary()
	if err != nil {
		return err
	}
	return a.printJSON(listRun(summary))
}

func (a *app) reviewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "review RUN accept|reject",
		Short: "Accept or reject a run",
		Long: `Record a person's review of a run. It is separate from the verdict, and is bound
to the hashes of the run's files: an edit voids it.`,
		Example: "  flare review latest accept\n  flare review latest reject --note \"B leaves out the depot row\"",
	}
	note := cmd.Flags().String("note", "", "why")
	return a.onRun(cmd, 2, func(run *session.Run, rest []string) error {
		kind := session.ReviewKind(strings.TrimSuffix(strings.ToLower(rest[0]), "ed") + "ed")
		if kind != session.Accepted && kind != session.Rejected {
			return fmt.Errorf("unknown review %q%s", rest[0], textfile.Hint(rest[0], []string{"accept", "reject"}))
		}
		draft, err := review.Prepare(run, kind)
		if err == nil {
			err = draft.Record(*note)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", run.ID, err)
		}
		a.progress("%s", strings.Join(draft.Describe(), "\n"))
		return a.printStanding(run, "is "+string(kind))
	})
}

func (a *app) cancelCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "cancel RUN", Short: "Stop a run, and keep what it wrote", Example: "  flare cancel latest"}
	return a.onRun(cmd, 1, func(run *session.Run, _ []string) error {
		if run.LeftSandbox() {
			if err := prove.RemoveLeftoversOf(cmd.Context(), a.host(), a.store(), run); err != nil {
				return err
			}
			return a.printStanding(run, "had lost its flare. Its files are recovered, and its sandbox is gone.")
		}
		if err := run.Cancel(); err != nil {
			return err
		}
		for run.Live() && cmd.Context().Err() == nil {
			time.Sleep(50 * time.Millisecond)
		}
		return a.printStanding(run, "has stopped")
	})
}

func (a *app) rerunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rerun RUN",
		Short: "Do a run again, from scratch or from its files",
		Long: `Make a new run of the same pair, with the same method and model unless flags say
otherwise. The note to the agent is by default the reject note and the flagged rows.`,
		Example: "  flare rerun latest --continue --note \"try omega for the bound\"\n  flare rerun latest --lock reference",
	}
	goOn := cmd.Flags().Bool("continue", false, "go on from the run's Lean files")
	note := cmd.Flags().String("note", "", "a word to the agent")
	lockName := cmd.Flags().String("lock", "none", "formalizations that the agent may not change: A, B, both, or the dataset's reference")
	config.Declare(cmd.Flags(), config.Method, config.Building, config.Model, config.Sandbox)
	return a.onRun(cmd, 1, func(run *session.Run, _ []string) error {
		current, err := a.dataset()
		if err != nil {
			return err
		}
		rerun, err := review.PrepareRerun(run, current, a.config.Settings)
		if err != nil {
			return err
		}
		// Flags beat what the run had.
		chosen := config.Config{Settings: rerun.Spec.Settings}
		if err := chosen.Override(func(string) string { return "" }, cmd.Flags()); err != nil {
			return err
		}
		locks := rerun.Locks()
		at := slices.IndexFunc(locks, func(lock review.Lock) bool { return strings.EqualFold(lock.Name, *lockName) })
		if at < 0 {
			return fmt.Errorf("--lock: %s has no %q to lock; it takes A, B or both where the run has those files, and reference where --dataset has its Lean", run.ID, *lockName)
		}
		spec := rerun.Spec
		spec.Note = rerun.Note(locks[at])
		spec.Settings, spec.Start, spec.Locked = chosen.Settings, rerun.Start(*goOn, locks[at]), locks[at].Files
		if cmd.Flags().Changed("note") {
			spec.Note = *note
		}
		return a.verify(cmd.Context(), spec)
	})
}
