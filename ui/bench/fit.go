package bench

import (
	"slices"

	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
)

// fitted is a listing laid out for a width.
type fitted struct {
	width   int
	header  string
	lines   []string
	dropped []int // the columns that had no room, which show for the selected line
}

// shortestName is how far names are cut before a column is dropped for them.
const shortestName = 30

// fit lays the listing out, and keeps the layout for the next frame.
func (l *listing) fit(theme *themes.Theme, width int) fitted {
	if l.fitted.width == width {
		return l.fitted
	}
	cells := [][]string{slices.Clone(l.header)}
	for _, item := range l.items {
		line := make([]string, len(item.columns))
		for i, column := range item.columns {
			line[i] = text.Line(column)
			if l.header[i] == verdictHeader {
				line[i] = kit.Verdict(theme, outcomeOf(item.cell))
			}
		}
		cells = append(cells, line)
	}
	name := slices.Index(l.header, "Method")
	dropped, nameWidth := makeRoom(l.header, columnWidths(cells), name, width)
	labels := l.labels
	for i, line := range cells {
		line[name] = text.Cut(line[name], nameWidth)
		for _, column := range slices.Backward(dropped) {
			cells[i] = slices.Delete(cells[i], column, column+1)
		}
	}
	for _, column := range dropped {
		if column < l.labels {
			labels--
		}
	}
	lines := align(cells, labels)
	l.fitted = fitted{width, lines[0], lines[1:], dropped}
	return l.fitted
}

// makeRoom drops the columns that matter least until the rest fit, and returns
// them in order with the width that is left for the name.
func makeRoom(header []string, widths []int, name, width int) (dropped []int, nameWidth int) {
	const gap = 2
	nameWidth = width
	for i, columnWidth := range widths {
		if i != name {
			nameWidth -= columnWidth + gap
		}
	}
	for _, title := range []string{"Conflict", "Inconclusive", "Precision", "Recall", "Time", "Certified", "Cost", "Errors", "Label"} {
		if i := slices.Index(header, title); i >= 0 && nameWidth < min(widths[name], shortestName, width/3) {
			dropped, nameWidth = append(dropped, i), nameWidth+widths[i]+gap
		}
	}
	slices.Sort(dropped)
	return dropped, max(nameWidth, len(header[name]))
}
