package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/snippet"
	"flare/dataset/textfile"
	"flare/internal/modelfile"
	"flare/internal/safefile"
	"flare/milp"
	"flare/milp/export"
	"flare/milp/solver"
	"flare/ui/config"
	"flare/verify"
)

type modelOptions struct {
	params, format, output string
	solve, unchecked       bool
	limitFactor            uint16
}

// modelReport is the output of `flare model --json`.
type modelReport struct {
	Variables        int `json:"variables"`
	IntegerVariables int `json:"integer_variables"`
	Constraints      int `json:"constraints"`
	*solveReport

	// Notes say how flare read what solvers read in different ways.
	Notes []string `json:"notes,omitempty"`

	Text string `json:"text,omitempty"` // the LP or MPS file, if it has no other place
}

type solveReport struct {
	Status    milp.Status        `json:"status"`
	Objective *float64           `json:"objective"`
	Solver    string             `json:"solver"`
	Solution  map[string]float64 `json:"solution,omitempty"` // without the zeros
}

var modelFormats = map[string]func(io.Writer, *milp.Model) error{"lp": export.LP, "mps": export.MPS}

func (a *app) modelCommands() []*cobra.Command {
	var o modelOptions
	cmd := &cobra.Command{
		Use:   "model (FORMULATION | FILE)",
		Short: "Build a formulation's model, write it out or solve it",
		Long: `Build a script or a formulation on an instance, or read an LP or MPS file, and
print the model's size. With --format, write the model as an LP or MPS file. With
--solve, solve it with the best solver that is installed; a small model needs
none. The exit code is 3 if the solver reaches its time limit.`,
		Example: `  flare model plan.py --solve
  flare model plan.py --python --output plan.lp
  flare model plan.mps.gz
  flare model p1.a --format lp
  flare model formulation.json --data small.json --output small.mps`,
		Args:              wantArgs(1, 1),
		ValidArgsFunction: a.completeFormulation,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.model(cmd.Context(), args[0], o) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.params, "data", "", "JSON `FILE` of the parameters' values (default: the formulation's own instance)")
	flags.StringVar(&o.params, "params", "", "the same as --data `FILE`")
	flags.StringVar(&o.format, "format", "", "write the model as lp or mps")
	flags.StringVarP(&o.output, "output", "o", "", "write it to `FILE`, in the format of its extension")
	flags.BoolVar(&o.solve, "solve", false, "solve the model")
	flags.BoolVar(&o.unchecked, "skip-assumptions", false, "build even on an instance that breaks the assumptions")
	flags.Uint16Var(&o.limitFactor, "limit-factor", 1, "allow the snippets `N` times the steps and memory, for a large model")
	config.Declare(flags, solverFlags, config.Building)
	formats := cobra.FixedCompletions(slices.Sorted(maps.Keys(modelFormats)), cobra.ShellCompDirectiveNoFileComp)
	_ = cmd.RegisterFlagCompletionFunc("format", formats) // the flag exists
	return []*cobra.Command{cmd}
}

// solverFlags are the two settings of a method that a solve has too.
func solverFlags(c *config.Config, flags *pflag.FlagSet) {
	all := pflag.NewFlagSet("", pflag.ContinueOnError)
	config.Method(c, all)
	all.Lookup("timeout").Usage = "time limit of the solver (default: 2m)"
	flags.AddFlag(all.Lookup("solver"))
	flags.AddFlag(all.Lookup("timeout"))
}

func (a *app) completeFormulation(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	if len(args) == 0 && a.settle(cmd) == nil {
		if loaded, err := a.dataset(); err == nil {
			names = slices.DeleteFunc(loaded.FormulationIDs(), func(id string) bool { return !strings.HasPrefix(id, typed) })
		}
	}
	return names, cobra.ShellCompDirectiveKeepOrder
}

func (o *modelOptions) settle() error {
	if o.output == "-" {
		o.output, o.format = "", cmp.Or(o.format, "lp")
	}
	if o.format == "" && o.output != "" {
		o.format = strings.TrimPrefix(filepath.Ext(o.output), ".")
		if modelFormats[strings.ToLower(o.format)] == nil {
			return fmt.Errorf("the name %s does not tell the format; end it in .lp or .mps, or give --format", o.output)
		}
	}
	o.format = strings.ToLower(o.format)
	if o.format != "" && modelFormats[o.format] == nil {
		return fmt.Errorf("--format has no format %q%s", o.format, textfile.Hint(o.format, slices.Sorted(maps.Keys(modelFormats))))
	}
	if o.limitFactor == 0 {
		return errors.New("--limit-factor must be 1 or more")
	}
	return nil
}

func (a *app) model(ctx context.Context, name string, o modelOptions) error {
	if err := o.settle(); err != nil {
		return err
	}
	engine, err := solver.FindWith(ctx, a.config.Solver, a.getenv, a.config.Python)
	if err != nil && o.solve {
		return err
	}
	file, err := a.loadModel(ctx, name, o)
	if errors.Is(err, build.ErrLimit) {
		return fmt.Errorf("%w; for a model that is merely large, raise --limit-factor", err)
	} else if err != nil {
		return err
	}
	model := file.Model
	report := modelReport{Variables: len(model.Columns), IntegerVariables: model.IntegerColumns(), Constraints: file.Constraints, Notes: file.Notes}
	for _, note := range file.Notes {
		a.progress("note: %s", note)
	}
	if report.Text, err = a.writeModel(model, o); err != nil {
		return err
	}
	say := func(line string) { a.println(line) }
	if a.json {
		say = func(string) {}
	} else if report.Text != "" {
		fmt.Fprint(a.stdout, report.Text) // its names are plain ASCII
		say = func(line string) { a.progress("%s", line) }
	}
	say(fmt.Sprintf("%s: variables %d (integer %d), constraints %d", model.Name, report.Variables, report.IntegerVariables, report.Constraints))
	if o.solve {
		if report.solveReport, err = a.solveModel(ctx, engine, model, say); err != nil {
			return err
		}
	}
	if a.json {
		err = a.printJSON(report)
	}
	if err == nil && o.solve && report.Status == milp.Unknown {
		return exitInconclusive
	}
	return err
}

// findFormulation reads a formulation of the dataset, or one in a file.
func (a *app) findFormulation(name string) (*dataset.Entry, error) {
	if !looksLikeFile(name) {
		loaded, err := a.dataset()
		if err != nil {
			return nil, err
		}
		return loaded.Formulation(name)
	}
	loose, err := dataset.Loose(dataset.Files{A: name, B: name})
	if err != nil {
		return nil, err
	}
	return loose.Formulation(loose.FormulationIDs()[0])
}

// loadModel returns a model that was built as it returns one that was read.
func (a *app) loadModel(ctx context.Context, name string, o modelOptions) (*modelfile.File, error) {
	entry, err := a.findFormulation(name)
	if err != nil {
		return nil, err
	}
	if entry.Kind.IsModelFile() {
		return readModel(entry, o)
	}
	model, err := a.buildModel(ctx, entry, o)
	if err != nil {
		return nil, err
	}
	return &modelfile.File{Model: model, Constraints: len(model.Rows)}, nil
}

func readModel(entry *dataset.Entry, o modelOptions) (*modelfile.File, error) {
	if o.params != "" {
		return nil, fmt.Errorf("%s holds its own numbers, and has no parameters; leave --data out", entry.File)
	}
	file, err := modelfile.Parse(entry.File, modelfile.Format(entry.Kind), entry.Text)
	if err != nil {
		return nil, err
	}
	file.Model.Name = entry.ID
	return file, nil
}

func (a *app) buildModel(ctx context.Context, entry *dataset.Entry, o modelOptions) (*milp.Model, error) {
	if entry.Kind == dataset.PythonScript && o.params != "" {
		if err := entry.TakeParameters(o.params); err != nil {
			return nil, err
		}
	}
	f, err := build.CompileWith(&entry.Formulation, build.Options{Python: a.config.Python})
	if err != nil {
		return nil, err
	}
	in, err := instanceOf(ctx, f, entry, o.params)
	if err != nil {
		return nil, err
	}
	factor := int64(o.limitFactor)
	limits := build.Limits{Steps: factor * snippet.DefaultSteps, Memory: factor * cmp.Or(verify.BuildLimits(a.config.Settings).Memory, snippet.DefaultMemory)}
	label := cmp.Or(o.params, "the instance of "+entry.ID)
	if err := f.Check(ctx, in, limits); err != nil {
		return nil, fmt.Errorf("%s: %w; mend the data or the formulation", label, err)
	}
	if !o.unchecked {
		if err := a.testAssumptions(ctx, f, in, limits, label); err != nil {
			return nil, err
		}
	}
	built, err := f.Build(ctx, in, limits)
	if err != nil {
		return nil, err
	}
	for _, doubt := range []string{built.Inexact, built.Wrapped, built.Decided} {
		if doubt != "" {
			a.progress("warning: %s", doubt)
		}
	}
	return built.Model, nil
}

func instanceOf(ctx context.Context, f *build.Formulation, entry *dataset.Entry, path string) (build.Instance, error) {
	if path != "" && entry.Kind == dataset.Rows {
		fitted, err := entry.ReadInstance(path)
		if err != nil {
			return nil, err
		}
		return f.ParseInstance(path, fitted)
	}
	in, err := f.Sample(ctx, entry.Data)
	if errors.Is(err, build.ErrNoInstance) {
		return nil, fmt.Errorf("%w, or give --data FILE", err)
	}
	return in, err
}

func (a *app) testAssumptions(ctx context.Context, f *build.Formulation, in build.Instance, limits build.Limits, label string) error {
	i := -1
	for holds, err := range f.Assumptions(ctx, in, limits) {
		i++
		switch {
		case errors.Is(err, build.ErrDoubt), errors.Is(err, build.ErrNoCode):
			a.progress("warning: %v", err)
		case err != nil:
			return err
		case !holds:
			return fmt.Errorf("%s breaks %s; mend the data, or give --skip-assumptions", label, f.AssumptionName(i))
		}
	}
	return nil
}

// writeModel returns the file's text if it is meant for standard output.
func (a *app) writeModel(model *milp.Model, o modelOptions) (string, error) {
	if o.format == "" {
		return "", nil
	}
	var file bytes.Buffer
	if err := modelFormats[o.format](&file, model); err != nil {
		return "", err
	}
	if o.format == "mps" && model.Objective.Maximize {
		a.progress("note: the model maximizes, and the MPS file minimizes its negated objective")
	}
	if o.output == "" {
		return file.String(), nil
	}
	if err := safefile.Write(o.output, file.Bytes(), 0o666); err != nil {
		return "", fmt.Errorf("%w; %s, or choose another --output", err, safefile.Remedy(err))
	}
	return "", nil
}

func (a *app) solveModel(ctx context.Context, engine solver.Solver, model *milp.Model, say func(string)) (*solveReport, error) {
	const maxShown = 20
	limit := a.config.Timeout.Or(solver.DefaultLimit)
	result, err := engine.Solve(ctx, model, limit)
	if err != nil {
		return nil, err
	}
	report := &solveReport{Status: result.Status, Solver: result.Solver, Solution: map[string]float64{}}
	if result.Status == milp.Unknown {
		a.progress("%s did not solve it within %s: %s", result.Solver, limit, engine.Advice())
		return report, nil
	}
	if result.Status != milp.Optimal {
		say(fmt.Sprintf("%s (%s)", result.Status, result.Solver))
		return report, nil
	}
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }
	report.Objective = &result.Objective
	say(fmt.Sprintf("optimal: %s (%s)", number(result.Objective), result.Solver))
	for i, x := range result.Point {
		if x == 0 {
			continue
		}
		report.Solution[model.Columns[i].Name] = x
		if len(report.Solution) <= maxShown {
			say(fmt.Sprintf("  %s = %s", model.Columns[i].Name, number(x)))
		}
	}
	if more := len(report.Solution) - maxShown; more > 0 {
		say(fmt.Sprintf("  and %d more that are not 0; --json lists them all", more))
	}
	return report, nil
}
