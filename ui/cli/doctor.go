package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"flare/lean"
	"flare/lean/check"
	"flare/lean/local"
	"flare/milp/solver"
	"flare/session"
	"flare/session/agent"
	"flare/session/sandbox"
	"flare/ui/config"
	"flare/ui/text"
	"flare/verify/certify"
	"flare/verify/llm"
)

func (a *app) doctorCommand() *cobra.Command {
	var quick, report bool
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "List what is set up, and the fix for what is not",
		Long: `List what is set up, and the fix for what is not. It exits with 1 if anything
is missing. Browsing and the search for counterexamples need none of it.

If the image is built, the self-test runs on it, and the Lean MCP server is started
and asked one question. That takes some minutes.
Keys are only looked for: none is sent anywhere or shown.`,
		Example: "  flare doctor\n  flare doctor --quick --harness codex\n  flare doctor --lean-project ~/mathlib-project",
		Args:    wantArgs(0, 0),
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.doctor(cmd.Context(), quick, report) },
	}
	cmd.Flags().BoolVar(&quick, "quick", false, "leave out the self-test and the trial of the Lean MCP server")
	cmd.Flags().BoolVar(&report, "report", false, "also print versions and each check's full output, with keys hidden, to send with a question")
	config.Declare(cmd.Flags(), config.Sandbox, someFlags(config.Method, "harness", "solver"), someFlags(config.Building, "python"), someFlags(config.Model, "model"))
	return cmd
}

// diagnosis is one line of the doctor's list.
type diagnosis struct {
	lean.Check
	Fix string `json:"fix,omitempty"`

	// Output is all that the programs behind the check printed. Only --report has it.
	Output string `json:"output,omitempty"`
}

func inPlace(name, format string, args ...any) diagnosis {
	return diagnosis{Check: lean.Check{Name: name, OK: true, Detail: fmt.Sprintf(format, args...)}}
}

func lacking(name, problem, fix string) diagnosis {
	return diagnosis{Check: lean.Check{Name: name, Detail: problem}, Fix: fix}
}

func (a *app) doctor(ctx context.Context, quick, full bool) error {
	report := struct {
		OK     bool        `json:"ok"`
		Checks []diagnosis `json:"checks"`
	}{OK: true}
	hide := a.keyHider()
	add := func(found ...diagnosis) {
		for _, d := range found {
			if !full {
				d.Output = ""
			}
			d.Detail, d.Fix, d.Output = hide(d.Detail), hide(d.Fix), hide(d.Output)
			report.OK, report.Checks = report.OK && d.OK, append(report.Checks, d)
			a.printDiagnosis(d)
		}
	}
	lastOK := func() bool { return report.Checks[len(report.Checks)-1].OK }
	if full {
		add(a.describeSetup())
	}
	add(a.examineSandbox(ctx)...)
	hasImage := lastOK()
	if a.config.LeanProject != "" {
		add(a.examineLeanProject())
	}
	hasLean := lastOK()
	add(a.examineAgent(), a.examineModel(), a.examineSolver(ctx), a.examineDataset())
	add(a.examineLeftovers()...)
	if hasImage && (full || !quick) {
		add(a.examineImage(ctx, full, !quick)...)
	}
	if hasLean && !quick {
		add(a.examineToolchain(ctx))
	}
	if a.json {
		if err := a.printJSON(report); err != nil {
			return err
		}
	}
	if !report.OK {
		return exitNo
	}
	return nil
}

func (a *app) printDiagnosis(d diagnosis) {
	if a.json {
		return
	}
	if d.Fix != "" {
		d.Detail += "\nFix: " + d.Fix
	}
	a.println(a.checkLines(d.Check, len("lean project"))...)
	for line := range strings.Lines(d.Output) {
		a.println("    | " + strings.TrimRight(line, "\n"))
	}
}

// examineSandbox gives the provider, and then the image.
func (a *app) examineSandbox(ctx context.Context) []diagnosis {
	settings := a.config.Sandbox.WithDefaults()
	provider, err := a.host().OpenSandboxes(ctx, settings)
	if err != nil {
		fix := "install and start Docker, or set DOCKER_HOST"
		if settings.Kind == "modal" {
			fix = "sign in with `modal token new`, or set MODAL_TOKEN_ID and MODAL_TOKEN_SECRET"
		}
		return []diagnosis{
			lacking(settings.Kind, err.Error(), fix),
			lacking("image", "cannot look for "+settings.Image+" without "+settings.Kind, "mend "+settings.Kind+", then "+certify.BuildAdvice(settings)),
		}
	}
	defer func() { _ = provider.Close() }()
	id, err := provider.ImageID(ctx)
	reached := inPlace(settings.Kind, "answers; a sandbox gets %v cores and %d MiB", settings.CPUs, settings.MemoryMiB)
	switch {
	case errors.Is(err, sandbox.ErrNoImage):
		return []diagnosis{reached, lacking("image", settings.Image+" is not built", certify.BuildAdvice(settings))}
	case err != nil:
		return []diagnosis{
			lacking(settings.Kind, err.Error(), "check the connection and the sign-in"),
			lacking("image", "cannot look for "+settings.Image, "mend "+settings.Kind+" first"),
		}
	}
	return []diagnosis{reached, inPlace("image", "%s (%.19s)", settings.Image, id)}
}

func (a *app) examineLeanProject() diagnosis {
	const name = "lean project"
	if _, err := local.Find(a.config.LeanProject, a.getenv); err != nil {
		return lacking(name, err.Error(), "name a Lake project with a built Mathlib, or leave out --lean-project")
	}
	return inPlace(name, "%s; checks and goals run on this machine, unconfined", a.config.LeanProject)
}

func (a *app) examineToolchain(ctx context.Context) diagnosis {
	const name = "self-test"
	a.progress("Running the self-test; --quick leaves it out.")
	var output strings.Builder
	trials, err := certify.RetestInFull(ctx, a.leanTask(), a.showTrial, &output)
	found := inPlace(name, "Lean %s", check.Summarize(trials))
	if err != nil {
		found = lacking(name, err.Error(), "mend that, and run `flare doctor` again; until then nothing is proved")
	}
	found.Output = output.String()
	return found
}

// examineAgent judges the chosen harness, and mentions the others that could sign in.
func (a *app) examineAgent() diagnosis {
	const name = "credentials"
	chosen, err := agent.Choose(a.config.Harness, a.config.Model, a.config.Effort)
	if err != nil {
		return lacking(name, err.Error(), "correct the harness, the model or the effort")
	}
	var others []string
	for _, harness := range agent.Harnesses() {
		if choice, err := agent.Choose(harness.Name, "", ""); err == nil && harness.Name != chosen.Name {
			if _, err := choice.Credential(a.getenv); err == nil {
				others = append(others, "--harness "+harness.Name)
			}
		}
	}
	credential, err := chosen.Credential(a.getenv)
	if err == nil {
		return inPlace(name, "%s signs in with %s", chosen.Title, credential)
	}
	problem := &agent.SignInError{Problem: err.Error()}
	errors.As(err, &problem)
	if len(others) > 0 {
		return lacking(name, problem.Problem, strings.TrimSuffix(problem.Fix, ".")+"; or use "+strings.Join(others, " or "))
	}
	return lacking(name, problem.Problem, problem.Fix)
}

func (a *app) examineModel() diagnosis {
	const name = "model key"
	if missing := llm.Plan(a.leanTask()).Missing; len(missing) > 0 {
		return lacking(name, missing[0].Problem, missing[0].Fix)
	}
	return inPlace(name, "set, for nl, equivamap and the judge")
}

// examineLeftovers finds nothing to say unless a run has left a sandbox.
func (a *app) examineLeftovers() []diagnosis {
	runs, _ := a.store().List() // `flare runs` reports those that cannot be read
	runs = slices.DeleteFunc(runs, func(run *session.Run) bool { return !run.LeftSandbox() })
	if len(runs) == 0 {
		return nil
	}
	problem := fmt.Sprintf("%s lost flare and left a sandbox, the latest %s", text.Count(len(runs), "run"), runs[0].ID)
	return []diagnosis{lacking("sandboxes", problem, "run `flare clean`, which brings the last files and spending into each run first")}
}

func (a *app) examineSolver(ctx context.Context) diagnosis {
	const name, fix = "solver", "put HiGHS, CBC, GLPK, SCIP or Gurobi on the PATH, or run `pip install highspy` and give --python"
	switch found, err := solver.FindWith(ctx, a.config.Solver, a.getenv, a.config.Python); {
	case err != nil:
		return lacking(name, err.Error(), fix)
	case found.Path == "":
		return lacking(name, "only the built-in exact solver, which suits small models", fix)
	case found.Library != "":
		return inPlace(name, "%s, through %s in %s", found.Name, found.Library, found.Path)
	default:
		return inPlace(name, "%s at %s", found.Name, found.Path)
	}
}

func (a *app) examineDataset() diagnosis {
	const name = "dataset"
	switch loaded, err := a.dataset(); {
	case err != nil:
		return lacking(name, err.Error(), "mend it, name another with --dataset, or run `flare dataset download`")
	case loaded.BuiltIn():
		return lacking(name, "only the built-in examples, "+text.Count(len(loaded.Pairs), "pair"), "run `flare dataset download`, or name your own with --dataset")
	default:
		return inPlace(name, "%s in %s", text.Count(len(loaded.Pairs), "pair"), loaded.Root)
	}
}
