package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flare/session"
	"flare/ui/config"
	"flare/verify/bench"
	"flare/verify/methods"
)

// benchFlags are the flags that only bench has.
type benchFlags struct {
	methods, pairs      []string
	npHard              bool
	name                string
	repeats, jobs       int
	maxCost, maxRunCost float64
	wait                time.Duration
	retryErrors         bool
	paperPrices         bool
	dryRun, list        bool
}

func (f *benchFlags) declare(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringSliceVarP(&f.methods, "method", "m", nil, "one or more of "+strings.Join(methods.Names(), ", ")+", with commas between")
	flags.StringSliceVar(&f.pairs, "pairs", nil, "only these problems or pairs, such as p12,p3/a_b")
	flags.BoolVar(&f.npHard, "np-hard", false, "only the pairs of NP-hard problems, as in the paper")
	flags.IntVar(&f.repeats, "repeats", 1, "runs of each method on each pair")
	flags.IntVarP(&f.jobs, "jobs", "j", 1, "runs at a time")
	flags.Float64Var(&f.maxCost, "max-cost", 0, "start no further run once the whole batch has cost this many `dollars`")
	flags.Float64Var(&f.maxRunCost, "max-run-cost", 0, "stop each run at this many `dollars`")
	flags.BoolVar(&f.paperPrices, "paper-prices", false, "count costs, and hold to cost limits, at the paper's prices and not today's")
	flags.DurationVar(&f.wait, "wait", 6*time.Hour, "how long to wait for a rate or quota limit to pass")
	flags.BoolVar(&f.retryErrors, "retry-errors", false, "do the runs that ended in an error again")
	flags.StringVar(&f.name, "name", "", "name the batch; another name starts afresh")
	flags.BoolVar(&f.dryRun, "dry-run", false, "say what would run, what is missing and what it may cost")
	flags.BoolVar(&f.list, "list", false, "list the batches and the grids that come with flare")
}

func (a *app) benchCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench [GRID]",
		Short: "Run methods over a dataset, and score them against its labels",
		Long: `Run methods over a dataset, and score them against its labels.

GRID is a TOML file of methods, models and variants, or one of the paper's
experiments: ` + strings.Join(bench.GridNames(), ", ") + `.

The same command goes on with a batch that was stopped, and redoes nothing that
had finished. It exits with 0 when the batch is complete, 3 if it stopped early,
and 2 on an error.`,
		Example: `  flare bench --method refute
  flare bench --method execution,nl --np-hard --repeats 3 --jobs 4 --max-cost 10
  flare bench ablation --dry-run`,
		Args:              wantArgs(0, 1),
		ValidArgsFunction: cobra.FixedCompletions(bench.GridNames(), cobra.ShellCompDirectiveDefault),
	}
	var flags benchFlags
	flags.declare(cmd.Flags()) // first, so that its --method and --max-cost stand
	config.Declare(cmd.Flags(), config.Method, config.Building, config.Model, config.Sandbox)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.list {
			return a.listBatches()
		}
		plan, err := a.benchPlan(cmd.Flags(), &flags, args)
		if err != nil {
			return err
		}
		runner := bench.Runner{
			Store: a.store(), Host: a.host(), Method: methods.Named, Jobs: flags.jobs, MaxCostUSD: flags.maxCost,
			RetryErrors: flags.retryErrors, FirstPause: time.Minute, Patience: flags.wait,
		}
		if flags.dryRun {
			return a.printBenchPlan(cmd.Context(), runner, plan)
		}
		return a.runBatch(cmd.Context(), runner, plan)
	}
	return []*cobra.Command{cmd}
}

func (f *benchFlags) check() error {
	switch {
	case f.jobs < 1:
		return errors.New("--jobs must be at least 1")
	case f.repeats < 1:
		return errors.New("--repeats must be at least 1")
	case !(f.maxCost >= 0 && f.maxRunCost >= 0):
		return errors.New("a cost limit must be a number of dollars, or 0 for none")
	}
	return nil
}

func (a *app) benchPlan(given *pflag.FlagSet, flags *benchFlags, args []string) (*bench.Plan, error) {
	if err := flags.check(); err != nil {
		return nil, err
	}
	grid, err := benchGrid(given, flags, args)
	if err != nil {
		return nil, err
	}
	data, err := a.dataset()
	if err != nil {
		return nil, err
	}
	settings := a.config.Settings
	if given.Changed("max-run-cost") {
		settings.MaxCostUSD = flags.maxRunCost
	}
	if flags.paperPrices {
		settings.Prices = session.Prices{}
		maps.Copy(settings.Prices, a.config.Prices)
		maps.Copy(settings.Prices, session.PaperPrices())
	}
	plan, err := bench.NewPlan(grid, data, settings, a.getenv)
	if err != nil {
		return nil, err
	}
	plan.Command = benchCommandLine(given, args)
	return plan, nil
}

// benchGrid reads the named grid, or makes one, and lays the flags over it.
func benchGrid(given *pflag.FlagSet, flags *benchFlags, args []string) (grid bench.Grid, err error) {
	grid.Rows = []bench.GridRow{{}}
	if len(args) > 0 {
		if grid, err = bench.ReadGrid(args[0]); err != nil {
			if slices.Contains(methods.Names(), args[0]) {
				err = fmt.Errorf("%s is a method and not a grid: write --method %[1]s", args[0])
			}
			return grid, err
		}
	}
	given.Visit(func(flag *pflag.Flag) {
		if grid.Sets(flag.Name) {
			err = fmt.Errorf("the grid %s sets what --%s does: leave the flag out, or write a grid of your own", grid.Name, flag.Name)
		}
	})
	for i := range grid.Rows {
		if given.Changed("method") {
			grid.Rows[i].Method = flags.methods
		}
		if given.Changed("repeats") {
			grid.Rows[i].Repeats = flags.repeats
		}
	}
	if given.Changed("pairs") {
		grid.Pairs = flags.pairs
	}
	if given.Changed("np-hard") {
		grid.NPHard = flags.npHard
	}
	grid.Name = cmp.Or(flags.name, grid.Name)
	return grid, err
}

// benchCommandLine spells the command so that it goes on with the batch from any folder.
func benchCommandLine(given *pflag.FlagSet, args []string) string {
	absolute := func(path string) string {
		if _, err := os.Stat(path); err != nil {
			return path
		}
		full, err := filepath.Abs(path)
		if err != nil {
			return path
		}
		return full
	}
	words := []string{"flare", "bench"}
	for _, arg := range args {
		words = append(words, absolute(arg))
	}
	given.Visit(func(flag *pflag.Flag) {
		name, value := "--"+flag.Name, flag.Value.String()
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			value = strings.Join(list.GetSlice(), ",")
		}
		switch {
		case flag.Name == "json", flag.Name == "retry-errors", flag.Name == "dry-run":
		case flag.Name == "dataset", flag.Name == "runs", flag.Name == "lean-project":
			words = append(words, name, absolute(value))
		case flag.NoOptDefVal == "":
			words = append(words, name, value)
		case flag.NoOptDefVal == value:
			words = append(words, name)
		default:
			words = append(words, name+"="+value)
		}
	})
	return shellquote.Join(words...)
}

func (a *app) runBatch(ctx context.Context, runner bench.Runner, plan *bench.Plan) error {
	meter := &benchMeter{app: a}
	runner.Changed, runner.Warn = meter.changed, meter.warn
	batch, err := runner.Run(ctx, plan)
	meter.clear()
	if batch == nil {
		return err
	}
	if printErr := a.printBatch(batch); err != nil || printErr != nil {
		return errors.Join(err, printErr)
	}
	progress := batch.Progress()
	switch {
	case batch.State != bench.Done:
		a.progress("%s To go on: %s", batch.Reason, batch.Command)
		return exitInconclusive
	case progress.Errors == progress.Total:
		return errors.New("every run ended in an error")
	}
	return nil
}
