package pairs

import (
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/ui/text"
)

// Print writes a pair as plain lines of at most a width: A, then B, then the map.
func Print(pair *dataset.Pair, claim *dataset.Claim, notation Notation, width int) []string {
	lines := []string{text.Line(pair.ID + " " + pair.Problem.Name)}
	if claim.ProblemDescription != "" {
		lines = append(append(lines, ""), text.Wrap(notation.prose(claim.ProblemDescription), width)...)
	}
	comparison := compare.Formulations(claim)
	if summary := differences(comparison); len(summary) > 0 {
		var words []string
		for _, difference := range summary {
			words = append(words, difference.words)
		}
		lines = append(lines, "", "Rows: "+strings.Join(words, "   "))
	}
	if comparison.Remark != "" {
		lines = append(append(lines, ""), text.Wrap(text.Clean(comparison.Remark), width)...)
	}
	sections := notation.sections(comparison)
	lines = append(lines, printSide("A", sideName(pair, &claim.A), &claim.A, sections, notation, width)...)
	lines = append(lines, printSide("B", sideName(pair, &claim.B), &claim.B, sections, notation, width)...)
	if hasMap(claim) {
		return append(lines, printMap(&claim.Map, notation, width)...)
	}
	if len(constants(claim)) > 0 {
		lines = append(lines, "", constantsTitle, "")
	}
	for _, line := range constants(claim) {
		lines = append(lines, text.Hang("    ", line, width)...)
	}
	return lines
}

func printSide(side, name string, f *dataset.Formulation, sections []section, notation Notation, width int) []string {
	lines := []string{"", side + "  " + name}
	if len(sections) == 0 && isText(f) {
		return append(append(lines, ""), text.Wrap(notation.description(f), width)...)
	}
	if len(sections) == 0 {
		sections = notation.alone(f)
	}
	for _, s := range sections {
		var body []string
		for _, line := range s.lines {
			it := line.A
			if side == "B" {
				it = line.B
			}
			if it != nil {
				body = append(body, printItem(mark(line.Status), it, width)...)
			}
		}
		if body != nil {
			lines = slices.Concat(lines, []string{"", "  " + s.title}, body)
		}
	}
	return lines
}

func printItem(mark string, it *item, width int) []string {
	statement := it.statement
	if it.tags != nil {
		statement += "   (" + strings.Join(it.tags, "; ") + ")"
	}
	gutter := "  " + mark + " "
	lines := wrapFormula(statement, width-text.Width(gutter))
	for i, line := range lines {
		lines[i], gutter = gutter+line, "    "
	}
	if it.note != "" {
		lines = append(lines, text.Hang("        ", text.Line(it.note), width)...)
	}
	return lines
}

func printMap(m *dataset.Map, notation Notation, width int) []string {
	lines := []string{"", "Parameter map", ""}
	if m.Prose != "" {
		return append(lines, text.Wrap(notation.prose(m.Prose), width)...)
	}
	if len(m.Parameters) == 0 {
		return append(lines, "    "+identityMap)
	}
	for _, row := range slices.Concat(m.Definitions, m.Parameters) {
		lines = append(lines, printItem(" ", notation.row(&row, row.LaTeX), width)...)
	}
	return lines
}
