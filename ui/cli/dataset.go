package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"flare/dataset"
)

func (a *app) datasetCommands() []*cobra.Command { return nil }

// dataset loads the dataset that the user chose, or the default one.
func (a *app) dataset() (*dataset.Dataset, error) {
	if a.config.Dataset == "" {
		return dataset.Examples(), nil
	}
	return dataset.Load(a.config.Dataset)
}

// pairArguments lets a command take a pair in any of its forms. The function
// that it returns finds the pair that the arguments name.
func (a *app) pairArguments(cmd *cobra.Command) func(args []string) (*dataset.Pair, error) {
	cmd.Args = wantArgs(1, 2)
	return func(args []string) (*dataset.Pair, error) {
		loaded, err := a.dataset()
		if err != nil {
			return nil, err
		}
		return loaded.Pair(strings.Join(args, " "))
	}
}
