package cli

import "github.com/spf13/cobra"

func (a *app) workbenchCommand() *cobra.Command {
	return &cobra.Command{Use: "flare [PAIR | RUN | FILE]"}
}
