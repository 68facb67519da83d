package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"flare/dataset"
	"flare/dataset/textfile"
	"flare/session"
	"flare/themes"
	"flare/ui"
	"flare/ui/config"
	"flare/ui/kit"
)

func (a *app) workbenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "flare [A B | PAIR | RUN | FOLDER]",
		Short: "Check that a rewritten MILP is still right on every instance",
		Long: `flare checks that MILP B, a rewrite of A, is still right on every instance.
A and B may be Python scripts, LP or MPS files, or JSON formulations. With nothing
else installed, flare proves the rewrite by algebra or finds an exact
counterexample. For what is left, an agent can write a Lean proof that flare checks.
With no command it opens the workbench, where f decides a pair and ? lists the keys.

Exit codes: 0 proved or likely, 1 refuted or unlikely, 2 error, 3 inconclusive.`,
		Example: `  flare verify old.py new.py   # get the answer
  flare old.py new.py          # read both side by side in the workbench
  flare                        # browse the examples, or the dataset
  flare latest                 # open the last run
  flare demo                   # play a scripted run of the agent`,
	}
	config.Declare(cmd.Flags(), config.Looks, config.Method, config.Building, config.Model, config.Sandbox)
	findPair := a.pairArguments(cmd)
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 && !a.onTerminal() {
			return cmd.Help()
		}
		env := &kit.Env{Store: a.store(), Settings: a.config.Settings, Host: a.host(), DataDir: a.dirs.Data}
		options := ui.Options{Mouse: a.config.Mouse}
		run, err := a.openTarget(cmd, env, args, findPair)
		if err != nil {
			return err
		}
		if options.Palette, err = a.palette(); err != nil {
			return err
		}
		switch {
		case !a.onTerminal() && run != nil:
			return a.replay(run, false)
		case !a.onTerminal():
			return fmt.Errorf("the workbench needs a terminal: `flare show %s` prints the pair", strings.Join(args, " "))
		case run != nil:
			options.First = kit.OpenRun{Run: run}
		}
		return ui.Run(cmd.Context(), env, options)
	}
	return cmd
}

// openTarget sets the dataset and the pair that the workbench opens on, and
// returns the run if the arguments name one.
func (a *app) openTarget(cmd *cobra.Command, env *kit.Env, args []string, findPair func([]string) (*dataset.Pair, error)) (run *session.Run, err error) {
	if env.Dataset, err = a.dataset(); err != nil || len(args) == 0 {
		return nil, err
	}
	pair, notAPair := findPair(args)
	switch {
	case notAPair == nil && len(args) <= 2 && pair.Loose() != nil:
		env.Dataset, err = a.datasetOf(pair)
		return nil, err
	case notAPair == nil && len(args) <= 2:
		env.Pair, err = env.Dataset.Pair(pair.ID)
		return nil, err
	}
	if _, err := os.Stat(filepath.Join(args[0], "dataset.json")); err == nil && len(args) == 1 {
		env.Dataset, err = dataset.Load(args[0])
		return nil, err
	}
	if run, err = env.Store.Open(args[0]); err == nil && len(args) == 1 {
		if run.Dataset == env.Dataset.Name {
			env.Pair, _ = env.Dataset.Pair(run.Pair) // it may have gone since
		}
		return run, nil
	}
	if err != nil && !errors.Is(err, session.ErrNoRun) && len(args) == 1 {
		return nil, err
	}
	var commands []string
	for _, command := range cmd.Commands() {
		if command.IsAvailableCommand() {
			commands = append(commands, command.Name())
		}
	}
	if near := textfile.Suggest(args[0], commands); near != "" {
		return nil, fmt.Errorf("unknown command %q; did you mean `flare %s`?", args[0], near)
	}
	if len(args) > 1 && notAPair != nil {
		return nil, notAPair
	}
	return nil, fmt.Errorf("%q is not a command, a pair, a run or a file: `flare --help`, `flare pairs` and `flare runs` list them", strings.Join(args, " "))
}

func (a *app) palette() (*themes.Palette, error) {
	if name := strings.TrimSpace(a.config.Theme); name != "" && !strings.EqualFold(name, themes.Auto) {
		palette, err := themes.Find(name, a.dirs.Themes())
		return &palette, err
	}
	return nil, nil
}

func (a *app) onTerminal() bool {
	out, isFile := a.stdoutFile()
	return isFile && term.IsTerminal(out.Fd()) && term.IsTerminal(os.Stdin.Fd()) && !a.json
}

// printWidth is the width to which commands wrap what they print.
func (a *app) printWidth() int {
	if out, isFile := a.stdoutFile(); isFile {
		if width, _, err := term.GetSize(out.Fd()); err == nil && width > 0 {
			return max(40, min(width, 110))
		}
	}
	return 100
}
