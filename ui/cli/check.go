package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"flare/dataset"
	"flare/dataset/textfile"
	"flare/lean"
	"flare/lean/check"
	"flare/lean/local"
	"flare/session"
	"flare/ui/config"
	"flare/ui/text"
	"flare/ui/transcript"
	"flare/verify"
	"flare/verify/certify"
	"flare/verify/methods"
	"flare/verify/review"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check RUN | FOLDER | FILE | PAIR",
		Short: "Check a certificate again from nothing",
		Long: `Check a certificate again from nothing. It exits with 0 if the certificate
holds, 1 if it does not, and 2 if it could not be checked.

  RUN     the run's certificate, of any kind; the result is added to the run
  FOLDER  A/Formulation.lean, B/Formulation.lean and Reformulation.lean in it
  FILE    a counterexample, a proof by algebra, or a matching of two LP or MPS files
  PAIR    the dataset's reference proof; the result is stored as a new run

Lean files are built in fresh containers with no network, against flare's own
Common.lean and Lake files. A FILE needs nothing installed.`,
		Example: "  flare check latest\n  flare check counterexample.json\n  flare check p12/a_b\n  flare check wd --lean-project ~/mathlib-project",
		Args:    wantArgs(1, 1),
		ValidArgsFunction: func(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			runs, _ := a.completeRun(cmd, args, typed)
			pairs, directive := a.completePair(cmd, args, typed)
			return append(runs, pairs...), directive
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			c := &checking{app: a, result: checked{Checks: []lean.Check{}}}
			if err := c.check(cmd.Context(), args[0]); err != nil {
				return err
			}
			return c.finish()
		},
	}
	config.Declare(cmd.Flags(), config.Sandbox, someFlags(config.Method, "timeout", "scripted"))
	cmd.Flags().Lookup("timeout").Usage = "time limit of the work in Lean (default: 15m)"
	return cmd
}

// checked is the output of `flare check --json`.
type checked struct {
	OK     bool         `json:"ok"`
	Checks []lean.Check `json:"checks"`
	Reason string       `json:"reason"`

	// Cautions are what keeps a proof that holds from being taken at face value.
	Cautions []string `json:"cautions,omitempty"`

	// Audit says whether the Lean of a run agrees with its models.
	Audit *review.Agreement `json:"audit,omitempty"`

	Run string `json:"run,omitempty"` // the id of the run in which the result was recorded
}

// checking is one use of the command.
type checking struct {
	*app
	result checked
	basis  string // what a proof in Lean rests on
}

func (c *checking) check(ctx context.Context, name string) error {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return c.checkNamed(ctx, name)
	case info.IsDir() && !session.IsRunDir(name) && holdsLean(name):
		return c.checkFolder(ctx, name)
	case filepath.Base(name) == string(lean.FileProof):
		return c.checkFolder(ctx, filepath.Dir(name))
	case filepath.Ext(name) == ".lean":
		return fmt.Errorf("%s is one file of a certificate: name the folder that holds %s, %s and %s", name, lean.FileA, lean.FileB, lean.FileProof)
	}
	run, err := c.store().Open(name)
	switch {
	case err == nil:
		return c.checkRun(ctx, run)
	case info.IsDir() && !session.IsRunDir(name):
		return fmt.Errorf("%s is not a run, and holds no %s: see `flare check --help`", name, lean.FileProof)
	case info.IsDir() || filepath.Ext(name) == ".jsonl":
		return err
	}
	return c.conclude(methods.FileCheck{Path: name}.Run(ctx, verify.Task{}, c.log(nil)))
}

// checkNamed checks what is not a path: a pair or a run.
func (c *checking) checkNamed(ctx context.Context, name string) error {
	pair, noPair := c.findPair(name)
	if noPair == nil {
		return c.checkReference(ctx, pair)
	}
	run, err := c.store().Open(name)
	if errors.Is(err, session.ErrNoRun) {
		return fmt.Errorf("there is no file, folder or run %q (`flare runs` lists the runs), and %w", name, noPair)
	}
	if err != nil {
		return err
	}
	return c.checkRun(ctx, run)
}

func holdsLean(dir string) bool {
	return slices.ContainsFunc(lean.Files(), func(file lean.File) bool {
		_, err := os.Lstat(filepath.Join(dir, filepath.FromSlash(string(file))))
		return err == nil
	})
}

func (c *checking) checkFolder(ctx context.Context, dir string) error {
	submission, err := collectSaved(ctx, dir)
	if err != nil {
		return err
	}
	task := c.leanTask()
	task.Start = submission.Sources
	return c.conclude(certify.Method{From: submission}.Run(ctx, task, c.log(nil)))
}

// collectSaved reads a folder that a person may have edited. Lean itself reads
// no byte-order mark, UTF-16 or CR line ends; other text is kept byte for byte.
func collectSaved(ctx context.Context, dir string) (check.Submission, error) {
	submission, err := check.Collect(ctx, local.Folder(dir))
	if err != nil {
		return submission, fmt.Errorf("%s: %w", dir, err)
	}
	for file, saved := range submission.Sources {
		if !utf8.ValidString(saved) || strings.ContainsRune(saved, 0) || strings.HasPrefix(saved, "\ufeff") || !strings.Contains(saved, "\n") {
			if decoded, err := textfile.Decode(string(file), []byte(saved)); err == nil {
				submission.Sources[file] = decoded
			}
		}
	}
	return submission, nil
}

func (c *checking) checkReference(ctx context.Context, pair *dataset.Pair) error {
	sources, err := certify.Reference(pair)
	if err != nil {
		return err
	}
	if _, has := sources[lean.FileProof]; !has {
		return fmt.Errorf("the dataset has no reference proof of %s: `flare verify %[1]s` looks for a proof or a counterexample", pair.ID)
	}
	claim, err := pair.Claim()
	if err != nil {
		return err
	}
	if err := c.readyFor(ctx, check.Submission{Sources: sources}); err != nil {
		return err
	}
	home, err := c.datasetOf(pair)
	if err != nil {
		return err
	}
	run, err := c.store().Create(session.Spec{Pair: pair.ID, Dataset: home.Name, Claim: claim, Settings: c.settings(), Start: sources})
	if err != nil {
		return err
	}
	outcome, err := verify.Execute(ctx, run, shownMethod{certify.Method{}, c}, c.host())
	return c.recorded(run, outcome, err)
}

func (c *checking) settings() session.Settings {
	settings := c.config.Settings
	settings.Method = methods.Check
	return settings
}

// readyFor finds a missing or broken toolchain before a run is written to, so
// that such an error does not take the place of its verdict.
func (c *checking) readyFor(ctx context.Context, submission check.Submission) error {
	if !check.NeedsLean(submission) {
		return nil
	}
	return certify.SelfTest(ctx, c.leanTask(), c.log(nil))
}

func (c *checking) recorded(run *session.Run, outcome session.Outcome, err error) error {
	if err == nil && outcome.State != session.Done {
		err = errors.New(outcome.Reason)
	}
	c.result.Run, c.result.Audit, c.basis = run.ID, review.Lean(run), review.Basis(run)
	if outcome.Verdict == session.Proved {
		c.result.Cautions = review.Cautions(run)
	}
	return c.conclude(verify.Result{Verdict: outcome.Verdict, Reason: outcome.Reason}, err)
}

func (c *checking) conclude(result verify.Result, err error) error {
	c.result.OK, c.result.Reason = result.Verdict.Certified(), result.Reason
	if result.Verdict == session.Proved && c.config.Scripted {
		c.result.Cautions = append(c.result.Cautions, transcript.ScriptedCaution)
	}
	return err
}

func (c *checking) finish() error {
	switch {
	case c.json:
		if err := c.printJSON(c.result); err != nil {
			return err
		}
	case c.result.OK:
		c.println("")
		c.println(text.Wrap(text.Clean(strings.TrimSpace("The certificate holds. "+c.result.Reason+" "+c.basis)), c.printWidth())...)
	default:
		c.println("", "The certificate does not hold.")
	}
	if !c.json && len(c.result.Cautions) > 0 {
		c.println(text.Wrap(strings.Join(c.result.Cautions, "\n"), c.printWidth())...)
	}
	if c.result.Run != "" && !c.json {
		c.println("Recorded in the run " + c.result.Run)
	}
	if !c.result.OK {
		return exitNo
	}
	return nil
}
