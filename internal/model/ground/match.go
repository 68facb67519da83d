package ground

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/dataset/build"
	"flare/milp"
	"flare/milp/rat"
)

// Columns returns, for each of the Members, its column in the model that the
// evaluator built on the same instance. That is -1 for a variable that no row uses,
// which PuLP leaves out. It fails unless the two models are then equal, but for the
// order of rows, the side on which a row is written, and rows that say nothing.
func (b *Built) Columns(evaluated *build.Built) ([]int, error) {
	byKey := b.columnsByKey(evaluated)
	err := b.equals(evaluated.Model, byKey)
	if err == nil {
		return byKey, nil
	}
	// A variable that is kept in a list, or under a name for one pass of a loop, has
	// only its position to go by.
	if byOrder := b.columnsByOrder(evaluated); b.equals(evaluated.Model, byOrder) == nil {
		return byOrder, nil
	}
	return nil, fmt.Errorf("flare's reading of the code is not what the code builds: %w", err)
}

func (b *Built) columnsByKey(evaluated *build.Built) []int {
	byName := map[string]int{}
	for column, c := range evaluated.Model.Columns {
		byName[c.Name] = column
	}
	for _, v := range evaluated.Variables {
		for i, label := range v.Labels {
			byName[strings.TrimSuffix(v.Name+"["+label+"]", "[]")] = v.Columns[i]
		}
	}
	columns := make([]int, len(b.Members))
	for i, member := range slices.Backward(b.Members) { // of two under one name, the later has kept it
		name := columnName(member.Symbol.WrittenName(), member.Key)
		column, ok := byName[name]
		delete(byName, name)
		if !ok {
			column = -1
		}
		columns[i] = column
	}
	return columns
}

func (b *Built) columnsByOrder(evaluated *build.Built) []int {
	columns, taken := slices.Repeat([]int{-1}, len(b.Members)), map[int]bool{}
	assign := func(free []int, wants func(Member) bool) {
		for i, member := range b.Members {
			if len(free) > 0 && columns[i] < 0 && wants(member) {
				columns[i], taken[free[0]], free = free[0], true, free[1:]
			}
		}
	}
	for _, v := range evaluated.Variables {
		assign(v.Columns, func(member Member) bool { return member.Symbol.WrittenName() == v.Name })
	}
	var free []int
	for column, c := range evaluated.Model.Columns {
		if !taken[column] && !c.Auxiliary {
			free = append(free, column)
		}
	}
	assign(free, func(Member) bool { return true })
	return columns
}

func (b *Built) equals(other *milp.Model, columns []int) error {
	if len(other.SOS) > 0 {
		return errors.New("it lacks a special ordered set")
	}
	ownNames, otherNames := make([]string, len(columns)), make([]string, len(other.Columns))
	for i, column := range columns {
		own := b.Model.Columns[i]
		ownNames[i] = own.Name
		switch {
		case column < 0:
		case otherNames[column] != "":
			return fmt.Errorf("%s and %s are one column", otherNames[column], own.Name)
		case domainText(own) != domainText(other.Columns[column]):
			return fmt.Errorf("%s is %s, and not %s", own.Name, domainText(other.Columns[column]), domainText(own))
		default:
			otherNames[column] = own.Name
		}
	}
	if at := slices.Index(otherNames, ""); at >= 0 {
		return fmt.Errorf("it lacks the column %s", other.Columns[at].Name)
	}
	counts := map[string]int{}
	own, others := statements(b.Model, ownNames), statements(other, otherNames)
	for _, text := range own {
		counts[text]++
	}
	for _, text := range others {
		if counts[text] == 0 {
			return fmt.Errorf("it lacks %s", text)
		}
		counts[text]--
	}
	if at := slices.IndexFunc(own, func(text string) bool { return counts[text] > 0 }); at >= 0 {
		return fmt.Errorf("it adds %s", own[at])
	}
	return nil
}

func domainText(c milp.Column) string {
	end := func(bound milp.Bound) string {
		if !bound.Finite {
			return "none"
		}
		return bound.Value.String()
	}
	return fmt.Sprintf("(from %s to %s, integer %t, semi %t)", end(c.Lower), end(c.Upper), c.Integer, c.Semi)
}

// statements writes the objective and each row in one fixed form.
func statements(m *milp.Model, names []string) []string {
	objective := m.Objective
	texts := []string{fmt.Sprintf("the objective %s+ %s (maximized: %t)",
		termsText(byName(objective.Terms, names), names, rat.Int(1)), objective.Constant, objective.Maximize)}
	for _, row := range m.Rows {
		if text := rowText(row, names); text != "" {
			texts = append(texts, "the row "+text)
		}
	}
	for _, indicator := range m.Indicators {
		if text := rowText(indicator.Row, names); text != "" {
			texts = append(texts, fmt.Sprintf("the row %s if %s is %t", text, names[indicator.Column], indicator.When))
		}
	}
	return texts
}

func byName(terms []milp.Term, names []string) []milp.Term {
	terms = slices.DeleteFunc(slices.Clone(terms), func(term milp.Term) bool { return term.Coef.IsZero() })
	slices.SortFunc(terms, func(a, b milp.Term) int { return cmp.Compare(names[a.Column], names[b.Column]) })
	return terms
}

func termsText(terms []milp.Term, names []string, sign rat.Rat) string {
	var text strings.Builder
	for _, term := range terms {
		fmt.Fprintf(&text, "%s %s ", term.Coef.Mul(sign), names[term.Column])
	}
	return text.String()
}

// rowText is empty for a row that has no variable and holds.
func rowText(row milp.Row, names []string) string {
	terms := byName(row.Terms, names)
	switch {
	case len(terms) == 0 && row.Sense.Holds(rat.Rat{}, row.RHS):
		return ""
	case len(terms) == 0:
		return "that nothing satisfies"
	}
	sign, sense := rat.Int(1), milp.LessEqual
	if row.Sense == milp.Equal {
		sense = milp.Equal
	}
	if row.Sense == milp.GreaterEqual || row.Sense == milp.Equal && terms[0].Coef.Sign() < 0 {
		sign = rat.Int(-1)
	}
	return fmt.Sprintf("%s%s %s", termsText(terms, names, sign), sense, row.RHS.Mul(sign))
}
