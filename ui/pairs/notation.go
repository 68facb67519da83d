package pairs

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/latex"
	"flare/ui/text"
)

// Notation is a way to write a row.
type Notation string

// The notations. A row that has no LaTeX gets that of its model, and shows its code
// in all three if it was not understood.
const (
	Math  Notation = "math"
	LaTeX Notation = "latex"
	Code  Notation = "code"
)

const identityMap = "Each parameter of B is A's parameter of the same name."

// hasMap reports whether the pair can have a parameter map. Scripts share their data,
// and model files have none.
func hasMap(claim *dataset.Claim) bool {
	return claim.A.Kind == dataset.Rows && claim.B.Kind == dataset.Rows
}

const constantsTitle = "What no instance changes"

func constants(claim *dataset.Claim) []string {
	lines := make([]string, len(claim.Constants))
	for i, constant := range claim.Constants {
		lines[i] = text.Line(constant.Name + ": " + constant.Reason)
	}
	for _, limit := range claim.Limits {
		lines = append(lines, text.Line(limit))
	}
	return lines
}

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

// mostFileLines is how much is shown of a model file that is not lined up with another.
const mostFileLines = 1000

// isText reports whether a formulation that stands alone is shown as one text.
func isText(f *dataset.Formulation) bool { return f.Prose != "" || f.Kind.IsModelFile() }

// description writes a formulation that isText.
func (n Notation) description(f *dataset.Formulation) string {
	if f.Kind.IsModelFile() {
		lines := strings.SplitN(strings.TrimSpace(f.Text), "\n", mostFileLines+1)
		if len(lines) > mostFileLines {
			lines[mostFileLines] = "… and so on, in the file itself."
		}
		return text.Clean(strings.Join(lines, "\n"))
	}
	if n == Code && f.Script != "" {
		return text.Clean(strings.TrimSpace(f.Script))
	}
	return n.prose(strings.TrimSpace(f.Prose))
}

// row writes a row whose LaTeX is math.
func (n Notation) row(row *dataset.Row, math string) *item {
	it := &item{note: n.prose(row.Description)}
	if row.Implicit {
		it.tags = []string{"implicit"}
	}
	if n == Code || math == "" {
		it.statement, it.isCode = text.Clean(row.Code), true
	} else {
		it.statement = n.formula(math)
	}
	return it
}

func (n Notation) formula(math string) string {
	if n == Math {
		math = latex.Unicode(math)
	}
	return text.Clean(math)
}

var domainSigns = map[dataset.Domain]string{
	dataset.Continuous: " ∈ ℝ", dataset.Integer: " ∈ ℤ", dataset.Binary: " ∈ {0, 1}", dataset.Names: ", a set of names",
}

// symbol writes a symbol from its declaration in LaTeX, or from its fields if it has none.
func (n Notation) symbol(symbol *dataset.Symbol, declaration string) *item {
	if declaration != "" {
		return &item{statement: n.formula(declaration), note: text.Clean(symbol.Description)}
	}
	statement := symbol.Name
	if len(symbol.Shape) > 0 {
		statement += "[" + strings.Join(symbol.Shape, ", ") + "]"
	}
	if n == Math {
		statement += domainSigns[symbol.Domain]
	} else if symbol.Domain != "" {
		statement += ": " + string(symbol.Domain)
	}
	for _, clause := range [][2]string{{"at least ", symbol.Lower}, {"at most ", symbol.Upper}, {"at ", symbol.Indices}} {
		if clause[1] != "" {
			statement += latex.Gap + clause[0] + clause[1]
		}
	}
	return &item{statement: text.Clean(statement), note: n.prose(symbol.Description)}
}

// section is a heading with A's items beside B's.
type section struct {
	title string
	lines []compare.Line[item]

	isModel bool // it is of the model itself, and not of its data
}

func (n Notation) sections(c compare.Comparison) []section {
	row := func(row *dataset.Row) *item { return n.row(row, c.Math(row)) }
	if len(c.Text) > 0 && (n == Code || len(c.Objective) == 0) {
		return []section{{"Script", written(c.Text, row, unseenInRow), true}}
	}
	symbol := func(symbol *dataset.Symbol) *item { return n.symbol(symbol, c.Declaration(symbol)) }
	return slices.DeleteFunc([]section{
		{"Parameters", written(c.Parameters, symbol, unseenInSymbol), false},
		{"Assumptions", written(c.Assumptions, row, unseenInRow), false},
		{"Definitions", written(c.Definitions, row, unseenInRow), false},
		{"Variables", written(c.Variables, symbol, unseenInSymbol), true},
		{"Constraints", written(c.Constraints, row, unseenInRow), true},
		{"Objective", written(c.Objective, row, unseenInRow), true},
	}, func(s section) bool { return len(s.lines) == 0 })
}

// isUnmatched reports whether the two sides have no rows to line up.
func isUnmatched(c compare.Comparison) bool { return len(c.Objective)+len(c.Text) == 0 }

// alone lists a formulation that has nothing to be compared with, on both sides.
func (n Notation) alone(f *dataset.Formulation) []section {
	claim := dataset.Claim{A: *f, B: *f}
	return n.sections(compare.Formulations(&claim))
}

func written[T any](lines []compare.Line[T], write func(*T) *item, unseen func(compare.Line[T]) string) []compare.Line[item] {
	items := make([]compare.Line[item], len(lines))
	for i, line := range lines {
		items[i].Status = line.Status
		if line.A != nil {
			items[i].A = write(line.A)
		}
		if line.B != nil {
			items[i].B = write(line.B)
		}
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
	return marks[status]
}

var marks = [...]string{compare.Same: " ", compare.Renamed: "≈", compare.Changed: "~", compare.OnlyA: "−", compare.OnlyB: "+"}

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
