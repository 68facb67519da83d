// Package bench is the Bench screen: the batches, and one batch's progress,
// tables, disagreements and runs.
package bench

import (
	"fmt"
	"strings"
	"time"

	"flare/ui/text"
	"flare/verify/bench"
)

// Meter is a batch's progress on one plain line of at most width cells.
func Meter(batch *bench.Batch, width int) string {
	p := batch.Progress()
	facts := []string{fmt.Sprintf("%d/%d", p.Finished, p.Total)}
	if p.Running > 0 {
		facts = append(facts, fmt.Sprintf("%d running", p.Running))
	}
	if p.Errors > 0 {
		facts = append(facts, text.Count(p.Errors, "error"))
	}
	facts = append(facts, Spent(batch))
	if left := batch.Remaining(); left >= time.Second {
		facts = append(facts, "about "+text.Clock(left.Round(time.Second))+" left")
	}
	line := strings.Join(facts, " · ")
	cells := max(min(width/4, 30), 0)
	full := cells * p.Finished / max(p.Total, 1)
	return text.Cut(strings.Repeat("█", full)+strings.Repeat("░", cells-full)+" "+line, width)
}

// Spent gives what a batch has cost, as far as that is known.
func Spent(batch *bench.Batch) string {
	if batch.Spent.CostUnknown && batch.Spent.CostUSD > 0 {
		return "at least " + text.Dollars(&batch.Spent.CostUSD)
	}
	return text.Dollars(batch.Spent.Cost())
}

// Columns lays out plain cells, the first labels columns to the left and the
// others, which hold figures, to the right.
func Columns(cells [][]string, labels int) []string {
	padded := make([][]string, len(cells))
	widths := make([]int, len(cells[0]))
	for i, line := range cells {
		padded[i] = make([]string, len(line))
		for j, cell := range line {
			padded[i][j] = text.Line(cell)
			widths[j] = max(widths[j], text.Width(padded[i][j]))
		}
	}
	for _, line := range padded {
		for j := labels; j < len(line); j++ {
			line[j] = text.Spaces(widths[j]-text.Width(line[j])) + line[j]
		}
	}
	return text.Table(padded)
}
