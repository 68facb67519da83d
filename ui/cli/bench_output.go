package cli

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/charmbracelet/x/term"

	benchui "flare/ui/bench"
	"flare/ui/text"
	"flare/verify"
	"flare/verify/bench"
)

// benchMeter tells of a batch on standard error: a line for each run that ends
// and, on a terminal, a progress bar below them.
type benchMeter struct {
	app    *app
	status bench.Status
	barred bool
}

func (m *benchMeter) changed(batch *bench.Batch, finished *bench.Cell) {
	progress := batch.Progress()
	if m.status.State == "" && batch.State == bench.Running {
		m.say("Batch %s: %s on %s, %d done already.", batch.ID, text.Count(progress.Total, "run"), batch.Scope(), progress.Finished)
	}
	if batch.State == bench.Paused && batch.Status != m.status {
		m.say("Paused until %s: %s", batch.Until.Local().Format(time.TimeOnly), batch.Reason)
	}
	if m.status.State != "" || batch.State == bench.Running {
		m.status = batch.Status
	}
	if finished != nil {
		ending := string(finished.Verdict()) + " in " + text.Seconds(finished.Result.Seconds)
		if finished.Failed() {
			ending = "error: " + text.Line(finished.Result.Reason)
		}
		m.say("[%d/%d] %s  %s  %s", progress.Finished, progress.Total, finished.Pair.ID, finished.Row.Name, ending)
	}
	if file, ok := fileBehind(m.app.stderr); ok && term.IsTerminal(file.Fd()) {
		width, _, _ := term.GetSize(file.Fd()) // 0 if it is unknown
		m.clear()
		fmt.Fprint(file, benchui.Meter(batch, max(cmp.Or(width, 80)-1, 1)))
		m.barred = true
	}
}

func (m *benchMeter) warn(err error) { m.say("Warning: %v", err) }

func (m *benchMeter) say(format string, args ...any) {
	m.clear()
	m.app.progress(format, args...)
}

func (m *benchMeter) clear() {
	if m.barred {
		fmt.Fprint(m.app.stderr, "\r\x1b[K")
		m.barred = false
	}
}

func (a *app) printBatch(batch *bench.Batch) error {
	if a.json {
		return a.printJSON(batch.Report())
	}
	a.println(fmt.Sprintf("Batch %s: %s. It has cost %s.", batch.ID, batch.Scope(), benchui.Spent(batch)))
	a.println(batch.Caveats()...)
	scripted := ""
	if batch.Scripted() {
		scripted = " (scripted)"
	}
	for _, table := range batch.Tables() {
		a.println("", table.Title+scripted)
		a.println(benchui.Columns(table.Cells())...)
	}
	if cells := batch.DisagreementCells(); len(cells) > 1 {
		a.println("", "Disagreements"+scripted)
		a.println(benchui.Columns(cells, len(cells[0]))...)
	}
	a.printBatchErrors(batch)
	a.println("")
	a.println(text.Wrap(bench.Legend, 100)...)
	a.println(fmt.Sprintf("`flare report %s` writes the tables as Markdown, CSV, LaTeX or JSON.", batch.ID))
	return nil
}

// printBatchErrors gives each distinct error once, with the pairs that met it.
func (a *app) printBatchErrors(batch *bench.Batch) {
	var reasons []string
	pairs := map[string][]string{}
	for _, cell := range batch.Cells {
		if cell.Failed() {
			reason := cell.Row.Name + ": " + text.Line(cell.Result.Reason)
			if pairs[reason] = append(pairs[reason], cell.Pair.ID); len(pairs[reason]) == 1 {
				reasons = append(reasons, reason)
			}
		}
	}
	if len(reasons) > 0 {
		a.println("", "Errors (--retry-errors does these runs again)")
	}
	for _, reason := range reasons {
		where := pairs[reason][0]
		if more := len(pairs[reason]) - 1; more > 0 {
			where += fmt.Sprintf(" and %d more", more)
		}
		a.println(where + "  " + reason)
	}
}

// printBenchPlan is --dry-run.
func (a *app) printBenchPlan(ctx context.Context, runner bench.Runner, plan *bench.Plan) error {
	type rowPlan struct {
		Row     string   `json:"row"`
		Runs    int      `json:"runs"`
		Cost    string   `json:"cost"`
		Missing []string `json:"missing"`
	}
	batch, err := runner.Open(plan)
	if err != nil {
		return err
	}
	var rows []rowPlan
	for _, row := range plan.Rows {
		var assessed verify.Plan
		if method, err := runner.Method(row.Settings.Method); err != nil {
			assessed.Missing = []verify.Need{{Problem: err.Error()}}
		} else {
			assessed = plan.Assess(ctx, row, method, runner.Host)
		}
		missing := []string{}
		for _, need := range assessed.Missing {
			missing = append(missing, need.String())
		}
		rows = append(rows, rowPlan{row.Name, row.Repeats * len(plan.Pairs), assessed.Cost, missing})
	}
	progress := batch.Progress()
	if a.json {
		return a.printJSON(struct {
			Batch    string         `json:"batch"`
			Progress bench.Progress `json:"progress"`
			Rows     []rowPlan      `json:"rows"`
		}{plan.ID, progress, rows})
	}
	a.println(fmt.Sprintf("Batch %s: %s on %s, %d done already.", plan.ID, text.Count(progress.Total, "run"), plan.Scope(), progress.Finished))
	for _, row := range rows {
		a.println("", row.Row+": "+text.Count(row.Runs, "run"), "  each: "+row.Cost)
		for _, need := range row.Missing {
			a.println("  missing: " + need)
		}
	}
	return nil
}

func (a *app) listBatches() error {
	type listed struct {
		ID string `json:"id"`
		bench.Status
		bench.Progress
		CostUSD  *float64 `json:"cost_usd"`
		Scripted bool     `json:"scripted"`
		Command  string   `json:"command"`
	}
	batches, problems := bench.List(a.config.Runs)
	for _, problem := range problems {
		a.progress("Warning: %v", problem)
	}
	records, lines := []listed{}, [][]string{{"Batch", "State", "Runs", "Cost", "Command"}}
	for _, b := range batches {
		p := b.Progress()
		records = append(records, listed{b.ID, b.Status, p, b.Spent.Cost(), b.Scripted(), b.Command})
		state := string(b.State)
		if b.Scripted() {
			state += ", scripted"
		}
		lines = append(lines, []string{b.ID, state, fmt.Sprintf("%d/%d", p.Finished, p.Total), benchui.Spent(b), b.Command})
	}
	if a.json {
		return a.printJSON(records)
	}
	if len(batches) == 0 {
		a.println("There are no batches yet. `flare bench --method refute` runs one for free.")
	} else {
		a.println(benchui.Columns(lines, len(lines[0]))...)
	}
	a.println("", "Grids that come with flare")
	var grids [][]string
	for _, name := range bench.GridNames() {
		grid, err := bench.ReadGrid(name)
		if err != nil {
			return err
		}
		grids = append(grids, []string{name, strings.TrimSpace(grid.About)})
	}
	a.println(text.Table(grids)...)
	return nil
}
