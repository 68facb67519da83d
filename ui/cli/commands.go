package cli

import (
	"os"

	"github.com/spf13/cobra"
)

// Commands returns flare's commands, for writing man pages and completions from
// them. Main runs them.
func Commands() *cobra.Command {
	a := &app{stdout: os.Stdout, stderr: os.Stderr, getenv: os.Getenv}
	return a.rootCommand()
}
