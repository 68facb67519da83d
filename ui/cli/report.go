package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"flare/internal/safefile"
	"flare/session"
	"flare/verify/bench"
	"flare/verify/report"
)

type reportOptions struct{ format, output, project string }

func (a *app) reportCommand() *cobra.Command {
	var o reportOptions
	cmd := &cobra.Command{
		Use:   "report RUN|BENCH",
		Short: "Write a report to hand to someone",
		Long: "For a run, report writes Markdown or one self-contained HTML page: the claim, the verdict and its checks, " +
			"the audit, the proof or counterexample, and who accepted which hashes and when. With --project it exports " +
			"a Lake project that builds the certificate without flare.\n\n" +
			"For a batch of `flare bench`, it writes the tables as Markdown, CSV, LaTeX or JSON.",
		Example: "  flare report latest -o report.html\n  flare report latest --project certificate\n  flare report nl-3f2a --format latex",
		Args:    wantArgs(1, 1),
		RunE:    func(_ *cobra.Command, args []string) error { return a.report(args[0], o) },

		ValidArgsFunction: a.completeRun,
	}
	cmd.Flags().StringVar(&o.format, "format", "", "markdown or html; for a batch, markdown, csv, latex or json (default: by the output's name, or markdown)")
	cmd.Flags().StringVarP(&o.output, "output", "o", "", "write to this file, and not to standard output")
	cmd.Flags().StringVar(&o.project, "project", "", "export the run's Lean as a Lake project in this new folder")
	return cmd
}

var formatOfExtension = map[string]string{"": "markdown", "md": "markdown", "htm": "html", "tex": "latex"}

// settle chooses one of the formats, by the flag or else by the output's name.
func (o *reportOptions) settle(what string, formats []string) error {
	if o.output == "-" {
		o.output = ""
	}
	asked := o.format
	if asked == "" {
		asked = strings.TrimPrefix(filepath.Ext(o.output), ".")
	}
	o.format = strings.ToLower(asked)
	if full, short := formatOfExtension[o.format]; short {
		o.format = full
	}
	if !slices.Contains(formats, o.format) {
		return fmt.Errorf("the report of a %s has no format %q: give --format with one of %s", what, asked, strings.Join(formats, ", "))
	}
	return nil
}

// reportRecord is what --json prints in place of the report.
type reportRecord struct {
	Format  string `json:"format,omitempty"`
	Output  string `json:"output,omitempty"`
	Project string `json:"project,omitempty"`
	Report  string `json:"report,omitempty"` // when it went to no file
}

func (a *app) report(name string, o reportOptions) error {
	batch, notBatch := bench.Find(a.config.Runs, name)
	if notBatch == nil {
		return a.reportBatch(batch, o)
	}
	run, err := a.store().Open(name)
	if errors.Is(err, session.ErrNoRun) {
		return fmt.Errorf("%w\nNor is it a batch: %w", err, notBatch)
	} else if err != nil {
		return err
	}
	if err := o.settle("run", []string{"markdown", "html"}); err != nil {
		return err
	}
	if o.project != "" {
		if err := report.ExportProject(run, o.project); err != nil {
			return err
		}
		a.progress("Wrote the Lake project %s. Its README.md says how to build it.", o.project)
		if o.output == "" {
			return a.deliver("", reportOptions{project: o.project})
		}
	}
	document, err := report.New(run)
	if err != nil {
		return err
	}
	if o.format == "html" {
		return a.deliver(document.HTML(), o)
	}
	return a.deliver(document.Markdown(), o)
}

func (a *app) reportBatch(batch *bench.Batch, o reportOptions) error {
	if o.project != "" {
		return fmt.Errorf("%s is a batch, and --project exports one run: `flare runs` lists the runs", batch.ID)
	}
	if err := o.settle("batch", bench.Formats()); err != nil {
		return err
	}
	if o.output == "" && (a.json || o.format == "json") {
		return a.printJSON(batch.Report())
	}
	var tables strings.Builder
	if err := batch.Write(&tables, o.format); err != nil {
		return err
	}
	return a.deliver(tables.String(), o)
}

// deliver writes a report to its file or to standard output.
func (a *app) deliver(content string, o reportOptions) error {
	record := reportRecord{Format: o.format, Output: o.output, Project: o.project, Report: content}
	if o.output != "" {
		if err := safefile.Write(o.output, []byte(content), 0o666); err != nil {
			return fmt.Errorf("the report was not written (%w): %s, or choose another --output", err, safefile.Remedy(err))
		}
		a.progress("Wrote %s.", o.output)
		record.Report = ""
	}
	if a.json {
		return a.printJSON(record)
	}
	if record.Report != "" {
		a.println(strings.TrimSuffix(record.Report, "\n"))
	}
	return nil
}
