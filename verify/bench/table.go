package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"flare/session"
)

// Table scores every row on each group of pairs.
type Table struct {
	Title string `json:"title"`
	By    string `json:"by,omitempty"` // what the groups are; empty for one group of all pairs
	Lines []Line `json:"lines"`
}

// Line is a row's score on a group.
type Line struct {
	Group string `json:"group,omitempty"`
	Score
}

// Tables returns three tables: overall, by source dataset and by problem.
func (b *Batch) Tables() []Table {
	return []Table{
		b.table("Overall", "", func(*Pair) string { return "" }),
		b.table("By source dataset", "Source", b.SourceOf),
		b.table("By problem", "Problem", func(p *Pair) string { return p.Problem }),
	}
}

// SourceOf names the dataset that a pair first came from.
func (m *Manifest) SourceOf(pair *Pair) string { return cmp.Or(pair.Source, m.Dataset) }

func (b *Batch) table(title, by string, groupOf func(*Pair) string) Table {
	var groups []string
	cells := map[string]map[*Row][]*Cell{}
	for _, cell := range b.Cells {
		group := groupOf(cell.Pair)
		if cells[group] == nil {
			groups, cells[group] = append(groups, group), map[*Row][]*Cell{}
		}
		cells[group][cell.Row] = append(cells[group][cell.Row], cell)
	}
	t := Table{Title: title, By: by}
	for _, group := range groups {
		for i := range b.Rows {
			if row := &b.Rows[i]; cells[group][row] != nil {
				t.Lines = append(t.Lines, Line{group, score(row, cells[group][row])})
			}
		}
	}
	return t
}

// undefined stands for a figure that has no value, such as the precision of a
// method that never says yes.
const undefined = "-"

// Cells lays the table out for reading: a header, and then its lines. The first
// labels columns hold names, and the others figures.
func (t Table) Cells() (cells [][]string, labels int) {
	cells = [][]string{{t.By, "Method", "TP", "FP", "TN", "FN", "Precision", "Recall", "Accuracy", "Inconclusive", "Errors", "Certified", "Time", "Cost"}}
	for i, line := range t.Lines {
		if i > 0 && t.Lines[i-1].Group == line.Group {
			line.Group = ""
		}
		cells = append(cells, slices.Concat(
			[]string{line.Group, line.Row}, decimals(line.TP, line.FP, line.TN, line.FN),
			[]string{line.Precision.String(), line.Recall.String(), line.Accuracy.String()},
			decimals(line.Undecided, line.Errors), []string{line.certifiedShare().String(), line.time(), line.cost()},
		))
	}
	if t.By != "" {
		return cells, 2
	}
	for i := range cells {
		cells[i] = cells[i][1:]
	}
	return cells, 1
}

func decimals(numbers ...int) []string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = strconv.Itoa(number)
	}
	return texts
}

// String gives a rate as 85.1% or 85.1±1.4%.
func (r *Rate) String() string {
	switch {
	case r == nil:
		return undefined
	case r.Deviation == nil:
		return fmt.Sprintf("%.1f%%", 100*r.Mean)
	}
	return fmt.Sprintf("%.1f±%.1f%%", 100*r.Mean, 100**r.Deviation)
}

func (s Score) certifiedShare() *Rate {
	if s.Answers == 0 {
		return nil
	}
	return &Rate{Mean: float64(s.Certified) / float64(s.Answers)}
}

func (s Score) time() string {
	switch {
	case s.Seconds == nil:
		return undefined
	case *s.Seconds < 1:
		return fmt.Sprintf("%.0fms", *s.Seconds*1000)
	}
	return fmt.Sprintf("%.1fs", *s.Seconds)
}

func (s Score) cost() string {
	switch {
	case s.Answers == 0:
		return undefined
	case s.CostUSD == nil:
		return "unknown"
	case *s.CostUSD == 0:
		return "$0"
	case *s.CostUSD < 0.001:
		return fmt.Sprintf("$%.4f", max(*s.CostUSD, 0.0001))
	}
	return fmt.Sprintf("$%.3f", *s.CostUSD)
}

// Caveats are what a reader must know before quoting the batch's figures.
func (b *Batch) Caveats() []string {
	var caveats []string
	if b.Scripted() {
		caveats = append(caveats, "Scripted: a script stood in for the model or for Lean, so these figures say nothing of any method's accuracy.")
	}
	if p := b.Progress(); p.Finished < p.Total {
		caveats = append(caveats, fmt.Sprintf("Unfinished: the figures cover %d of %d runs.", p.Finished, p.Total))
	}
	if slices.ContainsFunc(b.Rows, func(row Row) bool {
		return row.Settings.Method == "refute" && row.Settings.Claim != session.ClaimOptimum
	}) {
		caveats = append(caveats, "The method refute never says yes, so each true pair is an FN for it: go by its Certified column.")
	}
	if slices.ContainsFunc(b.Cells, func(cell *Cell) bool { return cell.Pair.Label != nil && cell.label() == nil }) {
		caveats = append(caveats, "The labels are about the strict claim. A pair labelled false may keep the optimum, so it is not scored under that claim.")
	}
	unlabelled := 0
	for _, pair := range b.Pairs {
		unlabelled += count(pair.Label == nil)
	}
	if unlabelled > 0 {
		caveats = append(caveats, fmt.Sprintf("Pairs with no label are not scored: %d of %d.", unlabelled, len(b.Pairs)))
	}
	return caveats
}

// Legend says how the figures are counted.
const Legend = "Only proved and likely count as yes; inconclusive counts as no; errors are counted apart. " +
	"Rates are the mean ± deviation over the repeats, and time and cost the mean of a run."
