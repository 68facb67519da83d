package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flare/lean"
	"flare/ui/config"
	"flare/ui/text"
	"flare/verify"
)

func (a *app) leanCommands() []*cobra.Command {
	return []*cobra.Command{a.checkCommand(), a.imageCommand(), a.doctorCommand()}
}

// someFlags is a group with only the named flags of another.
func someFlags(group config.Group, names ...string) config.Group {
	return func(c *config.Config, flags *pflag.FlagSet) {
		all := pflag.NewFlagSet("", pflag.ContinueOnError)
		group(c, all)
		for _, name := range names {
			flags.AddFlag(all.Lookup(name))
		}
	}
}

// leanTask is a task with no claim, for work that only needs the settings.
func (a *app) leanTask() verify.Task { return verify.Task{Settings: a.config.Settings, Host: a.host()} }

// checkLines lays out a step with its evidence hanging beside a name of a given width.
func (a *app) checkLines(step lean.Check, nameWidth int) []string {
	mark := "✓ "
	if !step.OK {
		mark = "✗ "
	}
	name := text.Line(step.Name)
	prefix := mark + name + text.Spaces(max(0, nameWidth-text.Width(name))+2)
	return text.Hang(prefix, text.Clean(step.Detail), a.printWidth())
}

// showTrial reports a trial of the self-test as progress.
func (a *app) showTrial(trial lean.Check) { a.progress("self-test: %s %s", trial.Name, trial.Detail) }
