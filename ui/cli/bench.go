package cli

import "github.com/spf13/cobra"

func (a *app) benchCommands() []*cobra.Command { return nil }
