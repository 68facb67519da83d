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
	clean := make([][]string, len(cells))
	for i, line := range cells {
		for _, cell := range line {
			clean[i] = append(clean[i], text.Line(cell))
		}
	}
	return align(clean, labels)
}

// align is Columns for cells that are clean already. It pads them in place.
func align(cells [][]string, labels int) []string {
	widths := columnWidths(cells)
	for _, line := range cells {
		for i := labels; i < len(line); i++ {
			line[i] = text.Spaces(widths[i]-text.Width(line[i])) + line[i]
		}
	}
	return text.Table(cells)
}

func columnWidths(cells [][]string) []int {
	widths := make([]int, len(cells[0]))
	for _, line := range cells {
		for i, cell := range line {
			widths[i] = max(widths[i], text.Width(cell))
		}
	}
	return widths
}
