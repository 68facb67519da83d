package align

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// Describe says what differs, and what each model has there.
func (d *Diff) Describe(x Difference) (what, a, b string) {
	const absent = "(absent)"
	row, column := d.constraintName(x.Constraint), d.columnName(x.Column)
	a, b = Number(x.A.Value), Number(x.B.Value)
	if x.A.Finite && x.B.Finite {
		a, b = x.numberTexts()
	}
	switch x.Kind {
	case LoneConstraint, Condition, Sense:
		line := d.constraintLine(x.Constraint, 8)
		what = "constraint " + row
		switch x.Kind {
		case Condition:
			what = "condition of " + row
		case Sense:
			what = "sense of " + row
		}
		return what, cmp.Or(line.A, absent), cmp.Or(line.B, absent)
	case LoneColumn:
		return "variable " + column, cmp.Or(columnText(d.A, x.Column.A), absent), cmp.Or(columnText(d.B, x.Column.B), absent)
	case Direction:
		return "direction of the objective", direction(d.A), direction(d.B)
	case Type:
		return "type of " + column, typeName(&d.A.Columns[x.Column.A]), typeName(&d.B.Columns[x.Column.B])
	case Coefficient:
		return "coefficient of " + column + " in " + row, a, b
	case RightSide:
		return "right-hand side of " + row, a, b
	case Cost:
		return "objective coefficient of " + column, a, b
	case Constant:
		return "objective constant", a, b
	}
	what, unlimited := "lower bound of ", "-inf"
	if x.Kind == UpperBound {
		what, unlimited = "upper bound of ", "inf"
	}
	if !x.A.Finite {
		a, b = unlimited, Number(x.B.Value)
	} else if !x.B.Finite {
		a, b = Number(x.A.Value), unlimited
	}
	return what + column, a, b
}

// numberTexts writes both numbers as the models have them. If B's row has another scale,
// it adds the number that would have agreed with A's.
func (x Difference) numberTexts() (a, b string) {
	write, agreeing := Number, x.A.Value.Div(x.Scale)
	if Number(agreeing) == Number(x.B.Value) {
		write = rat.Rat.String
	}
	a, b = write(x.A.Value), write(x.B.Value)
	if !agreeing.Equal(x.A.Value) {
		b += fmt.Sprintf(" (%s × A's is %s)", Number(x.Scale.Inv()), write(agreeing))
	}
	return a, b
}

// Number writes a number exactly if that is short, and else as the nearest float.
func Number(x rat.Rat) string {
	const longest = 20
	if text, ok := x.Decimal(); ok && len(text) <= longest {
		return text
	}
	return strconv.FormatFloat(x.Float64(), 'g', -1, 64)
}

// SizeText writes a difference's size, or "" if it has none.
func (x Difference) SizeText() string {
	if math.IsInf(x.Size, 0) {
		return ""
	}
	return strconv.FormatFloat(x.Size, 'g', 2, 64)
}

func bothNames(a, b string) string {
	if a == "" || b == "" || a == b {
		return cmp.Or(a, b)
	}
	return a + " (B's " + b + ")"
}

func (d *Diff) columnName(pair Pair) string {
	name := func(m *milp.Model, i int) string {
		if i == None {
			return ""
		}
		return m.Columns[i].Name
	}
	return bothNames(name(d.A, pair.A), name(d.B, pair.B))
}

func (d *Diff) constraintName(pair Pair) string {
	name := func(m *milp.Model, i int) string {
		if i == None {
			return ""
		}
		return cmp.Or(constraintAt(m, i).name(), "#"+strconv.Itoa(i+1))
	}
	return bothNames(name(d.A, pair.A), name(d.B, pair.B))
}

func direction(m *milp.Model) string {
	if m.Objective.Maximize {
		return "maximize"
	}
	return "minimize"
}

func typeName(c *milp.Column) string {
	switch {
	case c.Semi && c.Integer:
		return "semi-integer"
	case c.Semi:
		return "semi-continuous"
	case c.Integer && c.Lower.Equal(milp.At(rat.Int(0))) && c.Upper.Equal(milp.At(rat.Int(1))):
		return "binary"
	case c.Integer:
		return "integer"
	}
	return "continuous"
}

func columnText(m *milp.Model, i int) string {
	if i == None {
		return ""
	}
	c := &m.Columns[i]
	text := c.Name
	switch {
	case typeName(c) == "binary":
	case c.Lower.Finite && c.Upper.Finite:
		text = Number(c.Lower.Value) + " <= " + text + " <= " + Number(c.Upper.Value)
	case c.Lower.Finite:
		text += " >= " + Number(c.Lower.Value)
	case c.Upper.Finite:
		text += " <= " + Number(c.Upper.Value)
	default:
		text += " free"
	}
	return text + ", " + typeName(c)
}

// sumText writes the first terms of a sum, and counts the rest.
func sumText(m *milp.Model, terms []milp.Term, most int) string {
	var text strings.Builder
	for i, term := range terms[:min(len(terms), most)] {
		switch negative := term.Coef.Sign() < 0; {
		case negative && i == 0:
			text.WriteString("-")
		case negative:
			text.WriteString(" - ")
		case i > 0:
			text.WriteString(" + ")
		}
		if size := term.Coef.Abs(); !size.Equal(rat.Int(1)) {
			text.WriteString(Number(size) + " ")
		}
		text.WriteString(m.Columns[term.Column].Name)
	}
	if len(terms) > most {
		fmt.Fprintf(&text, " + … (%d more)", len(terms)-most)
	}
	return cmp.Or(text.String(), "0")
}

// sumTexts writes two sums with their columns in one order, that of A's.
func (d *Diff) sumTexts(a, b []milp.Term, most int) (string, string) {
	place := make(map[int]int, len(a))
	for i, term := range a {
		place[d.toB[term.Column]] = i - len(a)
	}
	b = slices.Clone(b)
	slices.SortStableFunc(b, func(x, y milp.Term) int { return place[x.Column] - place[y.Column] })
	return sumText(d.A, a, most), sumText(d.B, b, most)
}

// Part is a part of a model.
type Part string

// The parts, in the order of Lines.
const (
	Objective   Part = "Objective"
	Constraints Part = "Constraints"
	Variables   Part = "Variables"
)

// Line is the objective, a constraint or a variable, as each model states it.
type Line struct {
	Part Part
	Name string // of a constraint
	A, B string // "" if that model lacks it

	Differences []Difference // the largest first
}

// Lines lists the objective, the constraints and the variables. Of a part with more than
// most lines it keeps those that differ, up to most, and fills up with the first of the
// rest. A long sum is cut after mostTerms terms.
func (d *Diff) Lines(most, mostTerms int) (lines []Line, omitted int) {
	objective := Line{Part: Objective}
	inConstraint, inColumn := map[Pair][]Difference{}, map[Pair][]Difference{}
	for _, x := range d.Differences {
		switch {
		case x.Constraint != noPair:
			inConstraint[x.Constraint] = append(inConstraint[x.Constraint], x)
		case x.Column != noPair && x.Kind != Cost:
			inColumn[x.Column] = append(inColumn[x.Column], x)
		default:
			objective.Differences = append(objective.Differences, x)
		}
	}
	a, b := d.sumTexts(d.A.Objective.Terms, d.B.Objective.Terms, mostTerms)
	objective.A, objective.B = objectiveText(d.A, a), objectiveText(d.B, b)
	lines = append(lines, objective)
	add := func(pairs []Pair, differences map[Pair][]Difference, write func(Pair) Line) {
		differing, alike := most, most-len(differences)
		for _, pair := range pairs {
			room := &alike
			if differences[pair] != nil {
				room = &differing
			}
			if *room <= 0 {
				omitted++
				continue
			}
			*room--
			line := write(pair)
			line.Differences = differences[pair]
			lines = append(lines, line)
		}
	}
	add(d.Constraints, inConstraint, func(pair Pair) Line { return d.constraintLine(pair, mostTerms) })
	add(d.Columns, inColumn, func(pair Pair) Line {
		return Line{Part: Variables, A: columnText(d.A, pair.A), B: columnText(d.B, pair.B)}
	})
	return lines, omitted
}

func objectiveText(m *milp.Model, sum string) string {
	switch constant := m.Objective.Constant; constant.Sign() {
	case 1:
		sum += " + " + Number(constant)
	case -1:
		sum += " - " + Number(constant.Neg())
	}
	return direction(m) + " " + sum
}

func (d *Diff) constraintLine(pair Pair, mostTerms int) Line {
	var a, b constraint
	if pair.A != None {
		a = constraintAt(d.A, pair.A)
	}
	if pair.B != None {
		b = constraintAt(d.B, pair.B)
	}
	sumA, sumB := d.sumTexts(a.terms(), b.terms(), mostTerms)
	return Line{Part: Constraints, Name: d.constraintName(pair), A: a.text(d.A, sumA, mostTerms), B: b.text(d.B, sumB, mostTerms)}
}

func (c constraint) terms() []milp.Term {
	if c.row == nil {
		return nil
	}
	return c.row.Terms
}

func (c constraint) text(m *milp.Model, sum string, mostTerms int) string {
	switch {
	case c.set != nil:
		var names []string
		for _, column := range c.set.Columns[:min(len(c.set.Columns), mostTerms)] {
			names = append(names, m.Columns[column].Name)
		}
		if more := len(c.set.Columns) - mostTerms; more > 0 {
			names = append(names, fmt.Sprintf("… (%d more)", more))
		}
		return fmt.Sprintf("SOS%d(%s)", c.set.Type, strings.Join(names, ", "))
	case c.row == nil:
		return ""
	case c.indicator != nil:
		sum = fmt.Sprintf("%s = %d -> %s", m.Columns[c.indicator.Column].Name, bit(c.indicator.When), sum)
	}
	return fmt.Sprintf("%s %s %s", sum, c.row.Sense, Number(c.row.RHS))
}
