package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// section is a heading of the help, and the names of the flags or commands under it.
type section struct {
	heading string
	names   []string
}

var commandSections = []section{
	{"Decide", []string{"verify", "check", "bench"}},
	{"Look at pairs", []string{"show", "model", "pairs", "new", "dataset"}},
	{"Work with runs", []string{"runs", "replay", "audit", "review", "rerun", "report", "cancel"}},
	{"Set up", []string{"doctor", "image", "clean", "completion"}},
}

// flagSections holds the flags that several commands share. A command's own come first.
var flagSections = []section{
	{"What to ask", []string{"method", "claim", "timeout"}},
	{"Your files", []string{"against", "fixed", "python", "map", "data", "script-a", "script-b", "build-memory"}},
	{"The search", []string{"budget", "seed", "solver", "tolerance"}},
	{"The agent", []string{"harness", "model", "effort", "max-cost", "blind", "unaided", "scripted"}},
	{"Asking a language model", []string{"nl-model", "provider", "reasoning", "max-tokens", "variant"}},
	{"Where Lean runs", []string{"sandbox", "image", "cpus", "memory", "user", "network", "cap-add", "lean-project"}},
	{"The workbench", []string{"theme", "mouse"}},
	{"General", []string{"dataset", "runs", "json", "version", "help"}},
}

// Every command accepts --dataset and --runs, so that an alias may carry them, but these read neither.
var (
	readNoDataset = []string{"cancel", "clean", "replay", "image", "build", "completion"}
	readNoRuns    = []string{"show", "model", "pairs", "new", "dataset", "download", "image", "build", "completion"}
)

// usage is the part of a command's help that follows its description.
func (a *app) usage(cmd *cobra.Command) error {
	out := cmd.OutOrStderr()
	fmt.Fprintln(out, "Usage:")
	if cmd.Runnable() {
		fmt.Fprintln(out, "  "+cmd.UseLine())
	}
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintln(out, "  "+cmd.CommandPath()+" COMMAND")
	}
	if cmd.HasExample() {
		fmt.Fprintf(out, "\nExamples:\n%s\n", cmd.Example)
	}
	listCommands(out, cmd)
	listFlags(out, cmd, a.printWidth())
	if !cmd.HasParent() {
		fmt.Fprintln(out, "\nThe workbench also takes the flags of `flare verify`, and starts its dialog from them.")
	}
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(out, "\n`%s COMMAND --help` describes a command.\n", cmd.CommandPath())
	}
	return nil
}

func listCommands(out io.Writer, parent *cobra.Command) {
	sections := commandSections
	if parent.HasParent() {
		sections = []section{{heading: "Commands"}}
		for _, cmd := range parent.Commands() {
			sections[0].names = append(sections[0].names, cmd.Name())
		}
	}
	for _, section := range sections {
		var lines []string
		for _, name := range section.names {
			if cmd, _, err := parent.Find([]string{name}); err == nil && cmd != parent && cmd.IsAvailableCommand() {
				lines = append(lines, fmt.Sprintf("  %-11s %s\n", name, cmd.Short))
			}
		}
		if len(lines) > 0 {
			fmt.Fprintf(out, "\n%s:\n%s", section.heading, strings.Join(lines, ""))
		}
	}
}

func listFlags(out io.Writer, cmd *cobra.Command, width int) {
	own := section{heading: "Flags"}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if !slices.ContainsFunc(flagSections, func(s section) bool { return slices.Contains(s.names, flag.Name) }) {
			own.names = append(own.names, flag.Name)
		}
	})
	for _, section := range append([]section{own}, flagSections...) {
		listed := pflag.NewFlagSet("", pflag.ContinueOnError)
		listed.SortFlags = false
		for _, name := range section.names {
			if flag := cmd.Flag(name); flag != nil && shownWith(cmd, section, name) {
				listed.AddFlag(flag)
			}
		}
		if listed.HasAvailableFlags() {
			fmt.Fprintf(out, "\n%s:\n%s", section.heading, listed.FlagUsagesWrapped(width))
		}
	}
}

func shownWith(cmd *cobra.Command, section section, flag string) bool {
	switch {
	case !cmd.HasParent():
		return slices.Contains([]string{"Flags", "Your files", "The workbench", "General"}, section.heading)
	case flag == "dataset":
		return !slices.Contains(readNoDataset, cmd.Name())
	case flag == "runs":
		return !slices.Contains(readNoRuns, cmd.Name())
	}
	return true
}
