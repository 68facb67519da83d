package compare

import (
	"maps"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/latex"
	"flare/internal/model"
	"flare/internal/model/outline"
)

// renaming maps a name in B to the name in A that it stands for.
type renaming map[string]string

func (r renaming) inA(name string) string {
	if renamed, ok := r[name]; ok {
		return renamed
	}
	return name
}

// matcher lines up two outlines. It learns the renaming as it goes: from the map,
// then from the definitions and the variables that pair up.
type matcher struct {
	a, b    *outline.Outline
	names   renaming
	changes map[*dataset.Row]change
	inA     map[string]bool // the keys of A's constraints and objective
}

func outlines(pair *outline.Pair, parameterMap *dataset.Map) Comparison {
	a, b := pair.A, pair.B
	m := &matcher{a: a, b: b, names: renaming{}, changes: map[*dataset.Row]change{}}
	c := Comparison{outlines: []*outline.Outline{a, b}, changes: m.changes}
	maps.Copy(m.names, pair.Given)
	c.Parameters = m.parameters(parameterMap)
	for _, line := range m.rows(a.Definitions, b.Definitions) {
		if line.A != nil && line.B != nil && line.A.Name != "" && line.B.Name != "" {
			m.names[line.B.Name] = line.A.Name
		}
	}
	c.Variables = m.variables()
	c.Definitions = m.rows(a.Definitions, b.Definitions)
	c.Assumptions = m.rows(a.Assumptions, b.Assumptions)
	c.Constraints = m.rows(a.Constraints, b.Constraints)
	c.Objective = []Line[dataset.Row]{{A: &a.Objective, B: &b.Objective, Status: m.rowStatus(&a.Objective, &b.Objective)}}
	return c
}

func score(match bool) float64 {
	if match {
		return 1
	}
	return 0
}

func (m *matcher) parameters(parameterMap *dataset.Map) []Line[dataset.Symbol] {
	computed := map[string]bool{}
	for _, entry := range parameterMap.Parameters {
		if source, ok := copiedName(entry); ok {
			m.names[entry.Name] = source
		} else {
			computed[entry.Name] = true
		}
	}
	a, b := m.a.Parameters, m.b.Parameters
	lines := align(a, b, func(i, j int) float64 { return score(m.names.inA(b[j].Name) == a[i].Name) }, m.symbolStatus)
	for i, line := range lines {
		if line.A != nil && line.B != nil && computed[line.B.Name] {
			lines[i].Status = Changed
		}
	}
	return lines
}

// variables pairs variables by name or by description, and then those that are left
// by their use.
func (m *matcher) variables() []Line[dataset.Symbol] {
	a, b := m.a.Variables, m.b.Variables
	similarity := func(i, j int) float64 {
		// A description counts for most, but is not enough alone unless the types agree
		// or nearly all of its words do.
		described := wordsOf(a[i].Description).overlap(wordsOf(b[j].Description))
		return score(a[i].Name == b[j].Name) + described*(0.7+0.4*score(a[i].Domain == b[j].Domain))
	}
	lines := align(a, b, similarity, m.symbolStatus)
	m.learn(lines)
	leftInA, leftInB := count(lines, OnlyA), count(lines, OnlyB)
	if leftInA*leftInB == 0 || leftInA*leftInB > mostGuesses {
		return lines
	}
	isLeft := func(s *dataset.Symbol) bool {
		return slices.ContainsFunc(lines, func(line Line[dataset.Symbol]) bool { return line.Status >= OnlyA && (line.A == s || line.B == s) })
	}
	agreed := m.agreement()
	lines = align(a, b, func(i, j int) float64 {
		if !isLeft(&a[i]) || !isLeft(&b[j]) {
			return 2 * score(m.names[b[j].Name] == a[i].Name)
		}
		m.names[b[j].Name] = a[i].Name
		gain := float64(m.agreement() - agreed)
		delete(m.names, b[j].Name)
		// One row is no evidence, as each half of a split variable has the same sign.
		isLikely := m.symbolStatus(&a[i], &b[j]) == Renamed && (leftInA == leftInB || gain > 1)
		return score(isLikely) * (1 + gain/(1+gain))
	}, m.symbolStatus)
	m.learn(lines)
	return lines
}

// mostGuesses bounds the pairs of variables that are tried on the rows.
const mostGuesses = 36

func (m *matcher) learn(variables []Line[dataset.Symbol]) {
	for _, line := range variables {
		if line.A != nil && line.B != nil {
			m.names[line.B.Name] = line.A.Name
		}
	}
}

// agreement counts the constraints and the objective of B that A has too.
func (m *matcher) agreement() (n int) {
	stated := func(o *outline.Outline, names renaming) []string {
		all := []string{newKeys(names).part(o.Parts[&o.Objective], "")}
		for i := range o.Constraints {
			all = append(all, newKeys(names).part(o.Parts[&o.Constraints[i]], ""))
		}
		return all
	}
	if m.inA == nil {
		m.inA = map[string]bool{}
		for _, key := range stated(m.a, nil) {
			m.inA[key] = key != ""
		}
	}
	for _, key := range stated(m.b, m.names) {
		if m.inA[key] {
			n++
		}
	}
	return n
}

func (m *matcher) symbolStatus(a, b *dataset.Symbol) Status {
	inA := symbolKey(m.a, a, nil)
	switch {
	case inA != symbolKey(m.b, b, m.names):
		return Changed
	case a.Name != b.Name || inA != symbolKey(m.b, b, nil):
		return Renamed
	}
	return Same
}

// symbolKey is equal for symbols of one type, shape and bounds.
func symbolKey(o *outline.Outline, symbol *dataset.Symbol, names renaming) string {
	if lifted := o.Symbols[symbol]; lifted != nil {
		return newKeys(names).symbol(lifted)
	}
	key := string(symbol.Domain)
	for _, code := range append([]string{"[" + symbol.Indices + "]", symbol.Lower, symbol.Upper}, symbol.Shape...) {
		key += ";" + readCode(code, names).key
	}
	return key
}

// reading is what is compared of a row.
type reading struct {
	key        string // equal for rows that state the same
	ofCode     features
	ofTheModel features
}

func read(o *outline.Outline, row *dataset.Row, names renaming) reading {
	return reading{rowKey(o, row, names), featuresOf(readCode(row.Code, names).words), featuresOf(wordsOfPart(o.Parts[row], names))}
}

func rowKey(o *outline.Outline, row *dataset.Row, names renaming) string {
	if key := newKeys(names).part(o.Parts[row], row.Name); key != "" {
		return key
	}
	return readCode(row.Code, names).key
}

func wordsOfPart(part model.Part, names renaming) (words []string) {
	part.Conditions = nil
	part.Walk(func(e model.Expr) bool {
		switch e := e.(type) {
		case *model.Ref:
			words = append(words, names.inA(e.Symbol.Name))
		case *model.Fold:
			words = append(words, "over "+string(e.Op))
		}
		return true
	})
	return words
}

func (m *matcher) rows(a, b []dataset.Row) []Line[dataset.Row] {
	inA, inB := make([]reading, len(a)), make([]reading, len(b))
	for i := range a {
		inA[i] = read(m.a, &a[i], nil)
	}
	for j := range b {
		inB[j] = read(m.b, &b[j], m.names)
	}
	return align(a, b, func(i, j int) float64 {
		const sure = 3 // more than words and a description can come to
		if isNamed, isEqual := a[i].Name != "" && a[i].Name == b[j].Name, inA[i].key == inB[j].key; isNamed || isEqual {
			return sure + 2*score(isNamed) + score(isEqual) + score(a[i].Code == b[j].Code)/2
		}
		if len(a)*len(b) > mostOverlaps {
			return 0
		}
		overlap := inA[i].ofCode.overlap(inB[j].ofCode)
		if a[i].Code == "" || b[j].Code == "" {
			overlap = inA[i].ofTheModel.overlap(inB[j].ofTheModel)
		}
		return overlap + score(a[i].Description != "" && a[i].Description == b[j].Description)
	}, m.rowStatus)
}

func (m *matcher) rowStatus(a, b *dataset.Row) Status {
	key := rowKey(m.a, a, nil)
	switch {
	case key != rowKey(m.b, b, m.names):
		m.changes[b] = changeOf(m.a.Parts[a], m.b.Parts[b], m.names)
		return Changed
	case a.Name != b.Name || key != rowKey(m.b, b, nil):
		return Renamed
	case a.LaTeX != "" && b.LaTeX != "" && !slices.Equal(strings.Fields(latex.Unicode(a.LaTeX)), strings.Fields(latex.Unicode(b.LaTeX))):
		m.changes[b] = reworded
		return Changed // language models read the LaTeX, so it counts too
	}
	return Same
}
