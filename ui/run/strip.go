package run

import (
	"fmt"
	"strings"

	"flare/session"
	"flare/themes"
	"flare/ui/text"
)

// stripLabel is the cells that the counts take, left of the strip.
const stripLabel = 22

// strip draws the errors and sorries that are open along a run, with a mark at
// the selected step. It samples one step a cell, so its cost is fixed.
func strip(theme *themes.Theme, timeline *session.Timeline, selected, width int) string {
	steps, cells := timeline.Steps, width-stripLabel-1
	if len(steps) == 0 || cells < 1 {
		return ""
	}
	at := func(cell int) *session.Step { return &steps[stepAtCell(cell, cells, len(steps))] }
	peak := 1
	for cell := range cells {
		peak = max(peak, at(cell).Errors()+at(cell).Sorries())
	}
	bars, mark := []rune("▂▃▄▅▆▇█"), (2*selected+1)*cells/(2*len(steps))
	var out strings.Builder
	for cell := range cells {
		errors, sorries := at(cell).Errors(), at(cell).Sorries()
		bar := string(bars[max(0, (errors+sorries)*len(bars)-1)/peak])
		switch {
		case cell == mark:
			out.WriteString(theme.Heading.Render("◆"))
		case errors > 0:
			out.WriteString(theme.Bad.Render(bar))
		case sorries > 0:
			out.WriteString(theme.Warning.Render(bar))
		default:
			out.WriteString(theme.Border.Render("▁"))
		}
	}
	count := func(n int, ink themes.Ink, words string) string {
		if n == 0 {
			ink = theme.Muted
		}
		return ink.Render(words)
	}
	errors, sorries := steps[selected].Errors(), steps[selected].Sorries()
	label := " " + count(errors, theme.Bad, text.Count(errors, "error")) + "  " + count(sorries, theme.Warning, fmt.Sprintf("%d sorry", sorries))
	return text.Fit(label, stripLabel) + out.String()
}

// stepAtCell returns the last of the steps that a cell of the strip stands for.
func stepAtCell(cell, cells, steps int) int { return ((cell+1)*steps - 1) / cells }
