package cli

import (
	"context"

	"github.com/spf13/cobra"

	"flare/session"
	"flare/ui/config"
	"flare/verify"
	"flare/verify/methods"
)

func (a *app) runCommands() []*cobra.Command {
	return []*cobra.Command{a.verifyCommand()}
}

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "verify PAIR"}
	config.Declare(cmd.Flags(), config.Method, config.Model, config.Sandbox)
	findPair := a.pairArguments(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		pair, err := findPair(args)
		if err != nil {
			return err
		}
		claim, err := pair.Claim()
		if err != nil {
			return err
		}
		return a.verify(cmd.Context(), session.Spec{Pair: pair.ID, Claim: claim, Settings: a.config.Settings})
	}
	return cmd
}

func (a *app) verify(ctx context.Context, spec session.Spec) error {
	method, err := methods.Named(spec.Settings.Method)
	if err != nil {
		return err
	}
	run, err := a.store().Create(spec)
	if err != nil {
		return err
	}
	outcome, err := verify.Execute(ctx, run, method, a.host())
	if err != nil {
		return err
	}
	if err := a.printJSON(verify.NewRecord(run, outcome)); err != nil {
		return err
	}
	return exitFor(outcome)
}
