package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"flare/dataset"
	"flare/dataset/textfile"
	"flare/lean"
	"flare/session"
	"flare/ui/config"
	"flare/ui/text"
	"flare/verify/audit"
	"flare/verify/certify"
	"flare/verify/judge"
)

func (a *app) auditCommands() []*cobra.Command {
	return []*cobra.Command{a.auditCommand(), a.reportCommand()}
}

type auditOptions struct {
	leanFile    string
	judge, rows bool
}

func (a *app) auditCommand() *cobra.Command {
	var o auditOptions
	cmd := &cobra.Command{
		Use:   "audit RUN|PAIR|FORMULATION",
		Short: "Run Lean beside the formulation that it should state",
		Long: "Audit pairs each row of the written formulations and of the map with the Lean that should state it, and " +
			"runs both on small instances. Each row agrees, differs (with a witness) or is not compared (with the reason). For a pair or a formulation it reads the dataset's reference Lean.\n\n" +
			audit.Evidence + " The exit code is 0 in all three states. Mark the rows on the workbench's Audit screen.",
		Example: "  flare audit latest\n  flare audit p1.a --lean Formulation.lean\n  flare audit p1/a_b --rows\n  flare audit latest --judge",
		Args:    wantArgs(1, 1),
		RunE:    func(cmd *cobra.Command, args []string) error { return a.audit(cmd.Context(), args[0], o) },

		ValidArgsFunction: func(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			runs, directive := a.completeRun(cmd, args, typed)
			formulations, _ := a.completeFormulation(cmd, args, typed)
			return append(runs, formulations...), directive
		},
	}
	cmd.Flags().StringVar(&o.leanFile, "lean", "", "audit this Lean file against the formulation")
	cmd.Flags().BoolVar(&o.rows, "rows", false, "list every row with its Lean, its state and its mark")
	cmd.Flags().BoolVar(&o.judge, "judge", false, "ask a language model for its opinion of each row, and store it")
	config.Declare(cmd.Flags(), config.Model)
	return cmd
}

// audited is an audit with the place where its marks are kept.
type audited struct {
	*audit.Audit
	journal  audit.Journal
	scripted bool
	leanFile string // of a formulation that is audited alone
}

func (a *app) audit(ctx context.Context, name string, o auditOptions) error {
	found, err := a.findAudit(name, o.leanFile)
	if err != nil {
		return err
	}
	if len(found.Rows) == 0 {
		return fmt.Errorf("%s has no Lean to audit: audit a run of the agent method, or give a formulation and --lean FILE", name)
	}
	if o.judge {
		if err := a.askJudge(ctx, found); err != nil {
			return err
		}
	}
	if a.json {
		return a.printJSON(found.record())
	}
	a.printAudit(found, o.rows)
	return nil
}

// findAudit reads name as a formulation, a pair or a run, in that order.
func (a *app) findAudit(name, leanFile string) (*audited, error) {
	loaded, notInDataset := a.dataset()
	var entry *dataset.Entry
	if notInDataset == nil {
		if pair, err := loaded.Pair(name); err == nil && leanFile == "" {
			return a.auditPair(loaded, pair)
		}
		if leanFile != "" || !looksLikeFile(name) {
			entry, notInDataset = a.findFormulation(name)
		}
	}
	if entry != nil {
		return a.auditFormulation(loaded, entry, leanFile)
	}
	if leanFile != "" {
		return nil, fmt.Errorf("--lean goes with a formulation: %w", notInDataset)
	}
	run, err := a.store().Open(name)
	if errors.Is(err, session.ErrNoRun) && notInDataset != nil {
		return nil, fmt.Errorf("%w\nNor is it a formulation: %w", err, notInDataset)
	} else if err != nil {
		return nil, err
	}
	result, err := audit.OfRun(run)
	if errors.Is(err, session.ErrNoClaim) {
		err = fmt.Errorf("%s: %w; audit a formulation with --lean FILE instead", name, err)
	}
	return &audited{Audit: result, journal: run, scripted: run.Scripted}, err
}

func (a *app) auditPair(loaded *dataset.Dataset, pair *dataset.Pair) (*audited, error) {
	claim, err := pair.Claim()
	if err != nil {
		return nil, err
	}
	sources, err := certify.Reference(pair)
	if err != nil {
		return nil, err
	}
	journal := audit.PairJournal(a.dirs.Data, loaded, pair, claim)
	reviews, err := journal.Reviews()
	return &audited{Audit: audit.New(claim, sources, reviews), journal: journal}, err
}

func (a *app) auditFormulation(loaded *dataset.Dataset, entry *dataset.Entry, leanFile string) (*audited, error) {
	source := entry.Lean
	if leanFile != "" {
		var err error
		if source, err = textfile.Read(leanFile); err != nil {
			return nil, err
		}
	}
	journal := audit.FormulationJournal(a.dirs.Data, loaded, &entry.Formulation)
	reviews, err := journal.Reviews()
	return &audited{
		Audit:    audit.OfFormulation(&entry.Formulation, source, reviews),
		journal:  journal,
		leanFile: cmp.Or(leanFile, filepath.Join(filepath.Dir(entry.File), "Formulation.lean")),
	}, err
}

func (a *app) askJudge(ctx context.Context, found *audited) error {
	j := judge.New(found.Audit, a.config.Settings, a.host())
	plan := j.Plan()
	if err := plan.Err(); err != nil {
		return err
	}
	a.progress("Asking %s. Cost: %s", j.Model(), plan.Cost)
	result, err := j.Ask(ctx)
	if len(result.Opinions) > 0 {
		err = errors.Join(err, found.journal.AddReviews(result.Opinions...))
		found.Record(result.Opinions...)
	}
	if err == nil {
		a.progress("%s Cost: %s.", result, text.Dollars(result.Usage.Cost()))
	}
	return err
}

// named gives a file the name that the person knows it by.
func (found *audited) named(file lean.File) lean.File { return cmp.Or(lean.File(found.leanFile), file) }

func (found *audited) warnings() []audit.Warning {
	warnings := found.Warnings()
	for i := range warnings {
		warnings[i].File = found.named(warnings[i].File)
	}
	return warnings
}

type auditRecord struct {
	audit.Finding
	Files  map[lean.File]audit.Finding `json:"files"`
	States audit.States                `json:"states"`

	Warnings []audit.Warning `json:"warnings"`
	Caveat   string          `json:"caveat"`
	Scripted bool            `json:"scripted,omitempty"`
	Absent   []lean.File     `json:"not_audited,omitempty"`
	Tally    audit.Tally     `json:"tally"`
	Rows     []auditRow      `json:"rows"`
}

type auditRow struct {
	Key string `json:"key"`
	audit.Finding
	Lean     []string       `json:"lean"`
	Mark     audit.Mark     `json:"mark,omitempty"`
	Computed bool           `json:"computed,omitempty"`
	Note     string         `json:"note,omitempty"`
	Opinion  *audit.Opinion `json:"model_opinion,omitempty"`
}

func (found *audited) record() auditRecord {
	record := auditRecord{Warnings: found.warnings(), Caveat: audit.Evidence + " " + audit.Caveat, Scripted: found.scripted, Absent: found.Absent, Tally: found.Tally()}
	record.Finding, record.Files, record.States = found.Finding(), map[lean.File]audit.Finding{}, found.States()
	for file, finding := range found.Files() {
		record.Files[found.named(file)] = finding
	}
	for _, row := range found.Rows {
		entry := auditRow{Key: row.Key, Finding: row.Finding, Lean: []string{}, Mark: row.Mark, Computed: row.Computed, Note: row.Note, Opinion: row.Opinion}
		for _, piece := range row.Lean {
			entry.Lean = append(entry.Lean, piece.ID)
		}
		record.Rows = append(record.Rows, entry)
	}
	return record
}

func (a *app) printAudit(found *audited, allRows bool) {
	if found.scripted {
		a.println("This run is scripted.")
	}
	if allRows {
		table := [][]string{{"ROW", "LEAN", "STATE", "MARK"}}
		for _, row := range found.Rows {
			table = append(table, []string{text.Line(row.Key), text.Line(cmp.Or(row.LeanNames(), "none")), string(row.Finding.State), row.MarkWords()})
		}
		a.println(append(text.Table(table), "")...)
	}
	warnings := found.warnings()
	for _, w := range warnings {
		a.println(text.Line(fmt.Sprintf("%s:%d: %s: %s", w.File, w.Line, w.Kind, w.Message)))
	}
	a.printGaps(found)
	for _, row := range found.Rows {
		if row.Mark == audit.Flagged {
			a.println(text.Line(fmt.Sprintf("%s: flagged: %s", row.Key, row.Note)))
		}
		if row.Opinion != nil && (row.Opinion.Doubt || allRows) {
			a.println(text.Line(fmt.Sprintf("%s: %s", row.Key, row.Opinion)))
		}
	}
	for _, file := range found.Absent {
		reason := "it has not been written"
		if file == lean.FileProof && len(found.Absent) > 1 {
			reason = "it needs the Lean of both formulations"
		}
		a.println(fmt.Sprintf("%s: not audited, since %s", file, reason))
	}
	for _, file := range lean.Files() {
		if finding, has := found.Files()[file]; has {
			a.println(text.Line(fmt.Sprintf("%s: %s. Rows: %s.", found.named(file), finding.Brief(), found.States(file))))
		}
	}
	a.println(fmt.Sprintf("%s; %s.", text.Count(len(warnings), "warning"), found.Tally()), audit.Evidence+" "+audit.Caveat)
}

// printGaps lists the rows that were not compared, with each reason once.
func (a *app) printGaps(found *audited) {
	var reasons []string
	keys := map[string][]string{}
	for _, row := range found.Rows {
		if reason := row.Finding.Reason; row.Finding.State == audit.NotCompared {
			if keys[reason] == nil {
				reasons = append(reasons, reason)
			}
			keys[reason] = append(keys[reason], row.Key)
		}
	}
	const mostNamed = 3
	for _, reason := range reasons {
		rows := strings.Join(keys[reason], ", ")
		if more := len(keys[reason]) - mostNamed; more > 0 {
			rows = fmt.Sprintf("%s and %d more", strings.Join(keys[reason][:mostNamed], ", "), more)
		}
		a.println(text.Line(fmt.Sprintf("%s: not-compared: %s", rows, reason)))
	}
}
