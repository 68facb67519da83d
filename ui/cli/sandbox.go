package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flare/session/sandbox/leftover"
	"flare/ui/config"
	"flare/ui/text"
	"flare/verify/prove"
)

func (a *app) sandboxCommands() []*cobra.Command {
	var dryRun bool
	clean := &cobra.Command{
		Use:   "clean",
		Short: "Remove the sandboxes that a killed flare left behind",
		Long: `Remove the sandboxes that a killed flare left behind, and list its others.

A sandbox is removed only if flare labelled it, it was started on this machine,
its process is gone, and nobody is writing its run. An agent's files and spending
are brought into its run first. Runs and images stay.`,
		Example: "  flare clean --dry-run\n  flare clean --sandbox modal",
		Args:    wantArgs(0, 0),
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.clean(cmd.Context(), dryRun) },
	}
	clean.Flags().BoolVar(&dryRun, "dry-run", false, "list what would be removed, and remove nothing")
	config.Declare(clean.Flags(), func(c *config.Config, flags *pflag.FlagSet) {
		flags.StringVar(&c.Sandbox.Kind, "sandbox", c.Sandbox.Kind, "docker or modal")
	})
	return []*cobra.Command{clean}
}

// cleaned is what became of one sandbox.
type cleaned struct {
	ID      string         `json:"id"`
	Role    string         `json:"role"`
	Run     string         `json:"run"`
	State   leftover.State `json:"state"`
	Removed bool           `json:"removed"`
}

func (a *app) clean(ctx context.Context, dryRun bool) error {
	provider, err := a.host().OpenSandboxes(ctx, a.config.Sandbox)
	if err != nil {
		return err
	}
	defer func() { _ = provider.Close() }()
	boxes, err := provider.List(ctx)
	if err != nil {
		return err
	}
	all := make([]cleaned, len(boxes))
	var failures []error
	for i, box := range boxes {
		if run := prove.RunOf(a.store(), box); run != nil {
			box.Run = run.Dir
		}
		all[i] = cleaned{ID: box.ID, Role: box.Role, Run: box.Run, State: leftover.StateOf(box)}
		if all[i].State == leftover.Abandoned && !dryRun {
			err := prove.RemoveLeftover(ctx, a.host(), a.config.Sandbox, a.store(), box)
			all[i].Removed, failures = err == nil, append(failures, err)
		}
	}
	if !dryRun {
		failures = append(failures, a.forgetExpired(ctx))
	}
	if a.json {
		return errors.Join(append(failures, a.printJSON(all))...)
	}
	a.printCleaned(all, dryRun)
	return errors.Join(failures...)
}

// forgetExpired tells the runs whose sandboxes have ended by their own deadline.
func (a *app) forgetExpired(ctx context.Context) (err error) {
	runs, _ := a.store().List() // `flare runs` reports those that cannot be read
	for _, run := range runs {
		if run.LeftSandbox() && run.Settings.Sandbox.Kind == a.config.Sandbox.Kind {
			err = errors.Join(err, prove.RemoveLeftoversOf(ctx, a.host(), a.store(), run))
		}
	}
	return err
}

func (a *app) printCleaned(all []cleaned, dryRun bool) {
	rows := [][]string{{"SANDBOX", "ROLE", "STATE", "RUN"}}
	abandoned, removed := 0, 0
	for _, box := range all {
		state := string(box.State)
		if box.State == leftover.Abandoned {
			abandoned++
		}
		if box.Removed {
			state = "removed"
			removed++
		}
		rows = append(rows, []string{fmt.Sprintf("%.12s", box.ID), text.Line(box.Role), state, text.Line(cmp.Or(box.Run, "-"))})
	}
	if len(all) > 0 {
		a.println(text.Table(rows)...)
	}
	switch {
	case abandoned == 0:
		a.println("No sandbox was left behind.")
	case dryRun:
		a.println(fmt.Sprintf("%d to remove: run this again without --dry-run.", abandoned))
	default:
		a.println(fmt.Sprintf("Removed %d of %d left behind.", removed, abandoned))
	}
}
