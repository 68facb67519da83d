package pairs

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/latex"
	"flare/ui/text"
)

// Notation is a way to write a row.
type Notation string

// The notations. A row that has no LaTeX shows its code in all three.
const (
	Math  Notation = "math"
	LaTeX Notation = "latex"
	Code  Notation = "code"
)

const identityMap = "Each parameter of B is A's parameter of the same name."

// item is a symbol or a row, written out as clean text.
type item struct {
	statement string
	isCode    bool
	note      string   // its description
	tags      []string // such as "implicit"
}

func (n Notation) prose(source string) string {
	if n == Math {
		source = latex.Prose(source)
	}
	return text.Clean(source)
}

// description writes a formulation that is prose.
func (n Notation) description(f *dataset.Formulation) string {
	if n == Code && f.Script != "" {
		return text.Clean(strings.TrimSpace(f.Script))
	}
	return n.prose(strings.TrimSpace(f.Prose))
}

func (n Notation) row(row *dataset.Row) *item {
	if row == nil {
		return nil
	}
	it := &item{note: n.prose(row.Description)}
	if row.Implicit {
		it.tags = []string{"implicit"}
	}
	switch {
	case n == Code || row.LaTeX == "":
		it.statement, it.isCode = text.Clean(row.Code), true
	case n == LaTeX:
		it.statement = text.Clean(row.LaTeX)
	default:
		it.statement = text.Clean(latex.Unicode(row.LaTeX))
	}
	return it
}

func (n Notation) symbol(symbol *dataset.Symbol) *item {
	if symbol == nil {
		return nil
	}
	statement := symbol.Name
	if len(symbol.Shape) > 0 {
		statement += "[" + strings.Join(symbol.Shape, ", ") + "]"
	}
	if n == Math {
		statement += " ∈ " + map[dataset.Domain]string{dataset.Continuous: "ℝ", dataset.Integer: "ℤ", dataset.Binary: "{0, 1}"}[symbol.Domain]
	} else {
		statement += ": " + string(symbol.Domain)
	}
	if symbol.Indices != "" {
		statement += latex.Gap + "at " + symbol.Indices
	}
	return &item{statement: text.Clean(statement), note: n.prose(symbol.Description)}
}

// section is a heading with A's items beside B's.
type section struct {
	title string
	lines []compare.Line[item]
}

func (n Notation) sections(c compare.Comparison) []section {
	var sections []section
	for _, s := range []section{
		{"Parameters", written(c.Parameters, n.symbol, unseenInSymbol)},
		{"Assumptions", written(c.Assumptions, n.row, unseenInRow)},
		{"Definitions", written(c.Definitions, n.row, unseenInRow)},
		{"Variables", written(c.Variables, n.symbol, unseenInSymbol)},
		{"Constraints", written(c.Constraints, n.row, unseenInRow)},
		{"Objective", written(c.Objective, n.row, unseenInRow)},
	} {
		if len(s.lines) > 0 {
			sections = append(sections, s)
		}
	}
	return sections
}

// alone lists a formulation that has nothing to be compared with, on both sides.
func (n Notation) alone(f *dataset.Formulation) []section {
	claim := dataset.Claim{A: *f, B: *f}
	return n.sections(compare.Formulations(&claim))
}

func written[T any](lines []compare.Line[T], write func(*T) *item, unseen func(compare.Line[T]) string) []compare.Line[item] {
	items := make([]compare.Line[item], len(lines))
	for i, line := range lines {
		items[i] = compare.Line[item]{A: write(line.A), B: write(line.B), Status: line.Status}
		if b := items[i].B; line.Status == compare.Changed && b.statement == items[i].A.statement {
			b.tags = append(b.tags, unseen(line))
		}
	}
	return items
}

// unseenInRow says how two rows differ that read the same.
func unseenInRow(line compare.Line[dataset.Row]) string {
	switch {
	case line.A.Code != line.B.Code:
		return "its code differs"
	case line.A.LaTeX != line.B.LaTeX:
		return "its LaTeX differs"
	}
	return byTheMap
}

func unseenInSymbol(compare.Line[dataset.Symbol]) string { return byTheMap }

const byTheMap = "the map changes it"

// mark is the sign of a status in the gutter.
func mark(status compare.Status) string {
	return [...]string{compare.Same: " ", compare.Renamed: "≈", compare.Changed: "~", compare.OnlyA: "−", compare.OnlyB: "+"}[status]
}

// difference counts the lines of one status, and so explains its mark.
type difference struct {
	status compare.Status
	words  string
}

func differences(c compare.Comparison) []difference {
	var found []difference
	for _, kind := range []difference{
		{compare.Changed, "changed"}, {compare.OnlyA, "only in A"}, {compare.OnlyB, "only in B"}, {compare.Renamed, "renamed"},
	} {
		if count := c.Count(kind.status); count > 0 {
			found = append(found, difference{kind.status, fmt.Sprintf("%s %d %s", mark(kind.status), count, kind.words)})
		}
	}
	return found
}

func sideName(pair *dataset.Pair, f *dataset.Formulation) string {
	if pair.Loose() != nil {
		return text.Line(f.File)
	}
	return text.Line(f.ID)
}

func problemTitle(problem *dataset.Problem) string {
	return text.Line(cmp.Or(problem.Name, problem.ID))
}

// Label words what a dataset says of a pair.
func Label(pair *dataset.Pair) string {
	if pair.Label == nil {
		return "unlabelled"
	}
	return strconv.FormatBool(*pair.Label)
}
