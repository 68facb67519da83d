package refute

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/latex"
	"flare/milp"
	"flare/session"
)

// instanceSections lays out parameters: the single numbers in one table, lists
// of one shape side by side, and a table for each deeper list. What they mean is
// prose above each table, which keeps the tables narrow.
func instanceSections(heading string, symbols []dataset.Symbol, instance build.Instance) []session.Section {
	sections := []session.Section{{Heading: heading, Header: []string{"parameter", "value"}}}
	byShape := map[string]int{}
	for _, symbol := range symbols {
		value, _ := instance.Get(symbol.Name)
		meaning := abridge(latex.Prose(symbol.Description), 70)
		at := 0
		if value.IsList() && symbol.Domain != dataset.Names {
			shape := strings.Join(symbol.Shape, " × ")
			if at = byShape[shape]; at == 0 || len(symbol.Shape) > 1 {
				at, byShape[shape] = len(sections), len(sections)
				sections = append(sections, session.Section{Header: []string{"list"}})
			}
			addLists(&sections[at], symbol.Name, value)
		} else {
			sections[0].Rows = append(sections[0].Rows, []string{symbol.Name, value.Python()})
		}
		if meaning != "" {
			sections[at].Text = strings.TrimSpace(fmt.Sprintf("%s %s: %s.", sections[at].Text, symbol.Name, meaning))
		}
	}
	if len(sections[0].Rows) == 0 {
		sections[0].Header = nil
	}
	for _, section := range sections {
		for i, row := range section.Rows { // a short row gets empty cells
			section.Rows[i] = append(row, make([]string, len(section.Header)-len(row))...)
		}
	}
	return sections
}

// addLists adds a row for each innermost list or dict, widening the header to fit.
func addLists(table *session.Section, label string, list build.Value) {
	key := func(i int) string {
		if keys := list.Keys(); i < len(keys) {
			return keys[i].Text()
		}
		return strconv.Itoa(i)
	}
	if len(list.Items) > 0 && list.Items[0].IsList() {
		for i, item := range list.Items {
			addLists(table, fmt.Sprintf("%s[%s]", label, key(i)), item)
		}
		return
	}
	row := []string{label}
	for i, item := range list.Items {
		row = append(row, item.Number.String())
		if len(table.Header) < len(row) {
			table.Header = append(table.Header, "["+key(i)+"]")
		}
	}
	table.Rows = append(table.Rows, row)
}

// A table of more than fewVariables leaves out those that are 0, and it lists at
// most manyVariables.
const (
	fewVariables  = 8
	manyVariables = 60
)

// pointTable lays out points side by side, a variable a row.
func (s *side) pointTable(section session.Section, titles []string, points ...milp.Point) session.Section {
	declared := 0
	for column, name := range s.columnNames() {
		if s.Model.Columns[column].Auxiliary {
			continue
		}
		declared++
		row, shown := []string{name}, len(s.Model.Columns) <= fewVariables
		for _, point := range points {
			row, shown = append(row, s.number(point[column])), shown || !point[column].IsZero()
		}
		if shown {
			section.Rows = append(section.Rows, row)
		}
	}
	if len(section.Rows) == 0 {
		section.Text += " Every variable is 0."
		return section
	}
	if len(section.Rows) > manyVariables {
		section.Text += fmt.Sprintf(" These are the first %d of the %d variables that are not 0; the counterexample's file has all.", manyVariables, len(section.Rows))
		section.Rows = section.Rows[:manyVariables]
	} else if len(section.Rows) < declared {
		section.Text += " Variables not listed are 0."
	}
	section.Header = append([]string{"variable"}, titles...)
	return section
}

// formatRow writes a row as mathematics, such as "x[0] - 2 y ≤ 1".
func (s *side) formatRow(row milp.Row) string {
	var text strings.Builder
	terms := slices.SortedStableFunc(slices.Values(row.Terms), func(t, u milp.Term) int { return cmp.Compare(u.Coef.Sign(), t.Coef.Sign()) })
	for _, term := range terms {
		switch {
		case term.Coef.IsZero():
			continue
		case text.Len() == 0 && term.Coef.Sign() < 0:
			text.WriteString("-")
		case term.Coef.Sign() < 0:
			text.WriteString(" - ")
		case text.Len() > 0:
			text.WriteString(" + ")
		}
		if size := s.number(term.Coef.Abs()); size != "1" {
			text.WriteString(size + " ")
		}
		text.WriteString(s.Model.Columns[term.Column].Name)
	}
	return fmt.Sprintf("%s %s %s", cmp.Or(abridge(text.String(), 200), "0"), senseSigns[row.Sense], s.number(row.RHS))
}

var senseSigns = [...]string{milp.LessEqual: "≤", milp.GreaterEqual: "≥", milp.Equal: "="}
