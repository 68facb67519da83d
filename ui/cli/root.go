package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"flare/internal/python"
	"flare/session"
	"flare/ui/config"
)

// Main runs flare with a command line, and returns its exit code.
func Main(args []string) int {
	// Bubble Tea does not handle SIGHUP, which a closed terminal sends.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the program at once
	// A closed pipe then fails a write, which flare can act on, and does not kill it.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	a := &app{stdout: os.Stdout, stderr: os.Stderr, getenv: os.Getenv}
	defer python.Shutdown()
	return a.run(ctx, args)
}

func (a *app) run(ctx context.Context, args []string) int {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	stdout := &output{Writer: a.stdout, name: "standard output", stop: stop}
	a.stdout, a.stderr = stdout, &output{Writer: a.stderr, name: "standard error", stop: stop}
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...))
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	err := root.ExecuteContext(ctx)
	err = cmp.Or(stdout.failure(), err)
	if err == nil {
		return 0
	}
	if code, ok := errors.AsType[exitCode](err); ok {
		return int(code)
	}
	a.progress("flare: %v", err)
	if a.json && !a.wroteJSON {
		_ = a.printJSON(struct { // the error has been reported already
			Error string `json:"error"`
		}{err.Error()})
	}
	return int(exitError)
}

func (a *app) rootCommand() *cobra.Command {
	root := a.workbenchCommand()
	root.Version = version()
	root.SetUsageFunc(a.usage)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error { return a.settle(cmd) }
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	config.Declare(root.PersistentFlags(), config.Folders)
	root.PersistentFlags().BoolVar(&a.json, "json", false, "write only JSON to standard output")
	root.AddCommand(slices.Concat(
		a.datasetCommands(), a.runCommands(), a.modelCommands(), a.auditCommands(),
		a.benchCommands(), a.leanCommands(), a.sandboxCommands(),
	)...)
	return root
}

// settle reads the configuration, the environment and the flags.
func (a *app) settle(cmd *cobra.Command) (err error) {
	a.dirs = config.FindDirs(a.getenv)
	if a.config, err = config.Load(a.dirs); err != nil {
		return err
	}
	if err := a.config.Override(a.getenv, cmd.Flags()); err != nil || a.dirs.Data != "" {
		return err
	}
	// With no home, what flare keeps goes beside the runs, and never into the current folder.
	switch {
	case a.config.Runs != "":
		a.dirs.Data = filepath.Join(a.config.Runs, ".data")
	case slices.Contains([]string{"bench", "review", "audit"}, cmd.Name()), !cmd.HasParent() && a.onTerminal():
		return session.ErrNoFolder
	default:
		a.dirs.Data = os.DevNull // under which nothing can be written
	}
	return nil
}

// release is the version, which the release's build sets with the linker's -X.
var release = "0.2.0-dev"

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s (%.10s)", release, setting.Value)
			}
		}
	}
	return release
}

// wantArgs checks the number of arguments, and shows the usage if it is wrong.
func wantArgs(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if interpreter := slices.IndexFunc(args, looksLikePython); interpreter >= 0 && cmd.Flags().Changed("python") {
			return fmt.Errorf("--python takes its path after an equals sign: write --python=%s", args[interpreter])
		}
		if len(args) < least || len(args) > most {
			return fmt.Errorf("usage: %s; see `%s --help` for an example", cmd.UseLine(), cmd.CommandPath())
		}
		return nil
	}
}

func looksLikePython(arg string) bool {
	return regexp.MustCompile(`^python[\d.]*(\.exe)?$`).MatchString(filepath.Base(arg))
}
