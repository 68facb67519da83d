// Package compare lines up the rows of two formulations and says which differ.
// It compares text, as a help to the eye: it is no evidence for a verdict.
package compare

import (
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/latex"
)

// Status is how the two sides of a line relate.
type Status int

// The statuses.
const (
	Same    Status = iota
	Renamed        // the same but for the names of parameters and variables
	Changed
	OnlyA
	OnlyB
)

// Line is a symbol or a row of A beside its counterpart in B. One may be nil.
type Line[T any] struct {
	A, B   *T
	Status Status
}

// Comparison holds every symbol and row of both formulations once, in A's order.
type Comparison struct {
	Parameters, Variables                            []Line[dataset.Symbol]
	Assumptions, Definitions, Constraints, Objective []Line[dataset.Row]
}

// Formulations compares a claim's A and B. It is empty if either is prose.
func Formulations(claim *dataset.Claim) Comparison {
	a, b := &claim.A, &claim.B
	if a.Prose != "" || b.Prose != "" {
		return Comparison{}
	}
	names := renaming{}
	computed := map[string]bool{}
	for _, entry := range claim.Map.Parameters {
		if words := tokens(entry.Code); len(words) == 3 && words[0] == entry.Name && words[1] == "=" {
			names[entry.Name] = words[2]
		} else {
			computed[entry.Name] = true
		}
	}
	var c Comparison
	c.Parameters = align(a.Parameters, b.Parameters, func(i, j int) float64 {
		return score(names.inA(b.Parameters[j].Name) == a.Parameters[i].Name)
	}, names.symbolStatus)
	for i, line := range c.Parameters {
		if line.A != nil && line.B != nil && computed[line.B.Name] {
			c.Parameters[i].Status = Changed
		}
	}
	c.Variables = names.variables(a.Variables, b.Variables)
	c.Definitions = names.rows(a.Definitions, b.Definitions)
	c.Assumptions = names.rows(a.Assumptions, b.Assumptions)
	c.Constraints = names.rows(a.Constraints, b.Constraints)
	c.Objective = []Line[dataset.Row]{{A: &a.Objective, B: &b.Objective, Status: names.rowStatus(&a.Objective, &b.Objective)}}
	return c
}

// Count returns how many lines have a status.
func (c Comparison) Count(status Status) int {
	return count(slices.Concat(c.Parameters, c.Variables), status) +
		count(slices.Concat(c.Assumptions, c.Definitions, c.Constraints, c.Objective), status)
}

func count[T any](lines []Line[T], status Status) int {
	return len(slices.DeleteFunc(slices.Clone(lines), func(line Line[T]) bool { return line.Status != status }))
}

func score(match bool) float64 {
	if match {
		return 1
	}
	return 0
}

// renaming maps a name in B to the name in A that it stands for.
type renaming map[string]string

func (r renaming) inA(name string) string {
	if renamed, ok := r[name]; ok {
		return renamed
	}
	return name
}

func (r renaming) tokens(code string) []string {
	words := tokens(code)
	for i, word := range words {
		words[i] = r.inA(word)
	}
	return words
}

// variables pairs variables by description or name, and learns their renaming.
func (r renaming) variables(a, b []dataset.Symbol) []Line[dataset.Symbol] {
	lines := align(a, b, func(i, j int) float64 {
		described := wordsOf(a[i].Description).overlap(wordsOf(b[j].Description))
		return score(a[i].Name == b[j].Name) + described*(0.7+0.4*score(a[i].Domain == b[j].Domain))
	}, r.symbolStatus)
	if count(lines, OnlyA) == 1 && count(lines, OnlyB) == 1 {
		// The last two of the same type and shape are taken for each other.
		inA := slices.IndexFunc(lines, func(line Line[dataset.Symbol]) bool { return line.B == nil })
		inB := slices.IndexFunc(lines, func(line Line[dataset.Symbol]) bool { return line.A == nil })
		if r.symbolStatus(lines[inA].A, lines[inB].B) == Renamed {
			lines[inA].B, lines[inA].Status = lines[inB].B, Renamed
			lines = slices.Delete(lines, inB, inB+1)
		}
	}
	for _, line := range lines {
		if line.A != nil && line.B != nil {
			r[line.B.Name] = line.A.Name
		}
	}
	return lines
}

func (r renaming) symbolStatus(a, b *dataset.Symbol) Status {
	extent := func(s *dataset.Symbol) string { return strings.Join(s.Shape, ",") + ";" + s.Indices }
	switch {
	case a.Domain != b.Domain || !slices.Equal(tokens(extent(a)), r.tokens(extent(b))):
		return Changed
	case a.Name != b.Name || !slices.Equal(a.Shape, b.Shape):
		return Renamed
	}
	return Same
}

func (r renaming) rows(a, b []dataset.Row) []Line[dataset.Row] {
	wordsA, wordsB := make([][]string, len(a)), make([][]string, len(b))
	traitsA, traitsB := make([]features, len(a)), make([]features, len(b))
	for i, row := range a {
		wordsA[i] = tokens(row.Code)
		traitsA[i] = featuresOf(wordsA[i])
	}
	for j, row := range b {
		wordsB[j] = r.tokens(row.Code)
		traitsB[j] = featuresOf(wordsB[j])
	}
	return align(a, b, func(i, j int) float64 {
		if a[i].Name != "" && a[i].Name == b[j].Name || slices.Equal(wordsA[i], wordsB[j]) {
			return 3
		}
		if len(a)*len(b) > mostOverlaps {
			return 0
		}
		described := a[i].Description != "" && a[i].Description == b[j].Description
		return traitsA[i].overlap(traitsB[j]) + score(described)
	}, r.rowStatus)
}

func (r renaming) rowStatus(a, b *dataset.Row) Status {
	words := tokens(a.Code)
	switch {
	case !slices.Equal(words, r.tokens(b.Code)):
		return Changed
	case !slices.Equal(words, tokens(b.Code)):
		return Renamed
	case a.LaTeX != "" && b.LaTeX != "" && latex.Unicode(a.LaTeX) != latex.Unicode(b.LaTeX):
		return Changed // models read the LaTeX, so it counts too
	}
	return Same
}
