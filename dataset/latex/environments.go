package latex

import (
	"slices"
	"strings"
)

// row is the cells of one line of an environment.
type row [][]atom

// table reads lines up to the end of an environment or a group.
func (p *parser) table() []row {
	var rows []row
	var line row
	for {
		line = append(line, p.list())
		if p.accept("&") {
			continue
		}
		if slices.ContainsFunc(line, func(cell []atom) bool { return len(cell) > 0 }) {
			rows = append(rows, line)
		}
		if line = nil; !p.accept(`\\`) {
			return rows
		}
		p.option()
	}
}

func (p *parser) environment(name string) atom {
	name = strings.TrimSuffix(name, "*")
	switch name {
	case "array", "alignat", "alignedat", "subarray":
		p.rawArgument() // the columns
	}
	rows := p.table()
	if p.accept(`\end`) {
		p.rawArgument()
	}
	switch name {
	case "cases", "dcases":
		return atom{text: p.cases(rows)}
	case "pmatrix":
		return atom{text: "(" + matrix(rows) + ")"}
	case "vmatrix":
		return atom{text: "|" + matrix(rows) + "|"}
	case "matrix", "bmatrix", "smallmatrix":
		return atom{text: "[" + matrix(rows) + "]"}
	}
	return atom{text: p.stack(alignedLines(rows))}
}

// alignedLines runs each line's cells together. A mark before a relation only
// aligns it; any other stands between two statements, such as a row and its ∀.
func alignedLines(rows []row) []string {
	lines := make([]string, len(rows))
	for i, cells := range rows {
		var atoms []atom
		for _, cell := range cells {
			if len(cell) > 0 && len(atoms) > 0 && cell[0].startsOperand() && !isRelation(atoms[len(atoms)-1]) {
				atoms = append(atoms, atom{class: space, text: Gap})
			}
			atoms = append(atoms, cell...)
		}
		lines[i] = join(atoms, false)
	}
	return lines
}

func matrix(rows []row) string {
	lines := make([]string, len(rows))
	for i, cells := range rows {
		texts := make([]string, len(cells))
		for j, cell := range cells {
			texts[j] = join(cell, false)
		}
		lines[i] = strings.Join(texts, ", ")
	}
	return strings.Join(lines, "; ")
}

func (p *parser) cases(rows []row) string {
	width := 0
	for _, cells := range rows {
		width = max(width, column(join(cells[0], false)))
	}
	flat := p.oneLine || len(rows) < 2
	lines := make([]string, len(rows))
	for i, cells := range rows {
		value := join(cells[0], false)
		padding := " "
		if !flat {
			padding = strings.Repeat(" ", width-column(value)+2)
			value = bracePiece(i, len(rows)) + " " + value
		}
		lines[i] = strings.TrimSpace(value + padding + join(slices.Concat(cells[1:]...), false))
	}
	if flat {
		return "{" + strings.Join(lines, "; ") + "}"
	}
	return strings.Join(lines, "\n")
}

func bracePiece(line, lines int) string {
	switch line {
	case 0:
		return "⎧"
	case lines - 1:
		return "⎩"
	case lines / 2:
		return "⎨"
	}
	return "⎪"
}
