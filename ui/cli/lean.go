package cli

import "github.com/spf13/cobra"

func (a *app) leanCommands() []*cobra.Command { return nil }
