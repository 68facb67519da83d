package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"

	"flare/dataset"
	numeric "flare/internal/align"
	"flare/internal/modelfile"
	"flare/milp"
)

// textLines lines up two texts as a diff does.
func textLines(textA, textB string) []Line[dataset.Row] {
	a, b := strings.Split(strings.TrimRight(textA, "\n"), "\n"), strings.Split(strings.TrimRight(textB, "\n"), "\n")
	rowsA, rowsB := numbered(a), numbered(b)
	var lines []Line[dataset.Row]
	i, j := 0, 0
	sameUpTo := func(end int) {
		for ; i < end; i, j = i+1, j+1 {
			lines = append(lines, Line[dataset.Row]{A: &rowsA[i], B: &rowsB[j]})
		}
	}
	for _, hunk := range lcs.DiffLines(a, b) {
		sameUpTo(hunk.Start)
		// Within a hunk the lines face each other in order, as both texts must keep theirs.
		for i < hunk.End || j < hunk.ReplEnd {
			line := Line[dataset.Row]{Status: Changed}
			if i < hunk.End {
				line.A, i = &rowsA[i], i+1
			} else {
				line.Status = OnlyB
			}
			if j < hunk.ReplEnd {
				line.B, j = &rowsB[j], j+1
			} else {
				line.Status = OnlyA
			}
			lines = append(lines, line)
		}
	}
	sameUpTo(len(a))
	return lines
}

func numbered(lines []string) []dataset.Row {
	rows := make([]dataset.Row, len(lines))
	for i, line := range lines {
		rows[i] = dataset.Row{Code: line, Line: i + 1}
	}
	return rows
}

// A model file may have a million rows, and a row as many terms. Those that differ
// are kept first.
const (
	mostLines = 300
	mostTerms = 30
)

func modelFiles(a, b *dataset.Formulation) Comparison {
	modelA, errA := parse(a)
	modelB, errB := parse(b)
	if err := errors.Join(errA, errB); err != nil {
		return Comparison{Remark: err.Error()}
	}
	var c Comparison
	lines, omitted := numeric.Compare(context.Background(), modelA, modelB, 0).Lines(mostLines, mostTerms)
	for _, line := range lines {
		row := func(text string) *dataset.Row { return &dataset.Row{Code: text, Description: line.Name} }
		switch line.Part {
		case numeric.Objective:
			c.Objective = append(c.Objective, lineOf(line, row))
		case numeric.Constraints:
			c.Constraints = append(c.Constraints, lineOf(line, row))
		case numeric.Variables:
			c.Variables = append(c.Variables, lineOf(line, func(text string) *dataset.Symbol { return &dataset.Symbol{Name: text} }))
		}
	}
	if omitted > 0 {
		c.Remark = fmt.Sprintf("%d more rows and variables are not shown. Those that differ are shown first.", omitted)
	}
	return c
}

func parse(f *dataset.Formulation) (*milp.Model, error) {
	file, err := modelfile.Parse(cmp.Or(f.File, f.ID), modelfile.Format(f.Kind), f.Text)
	if err != nil {
		return nil, err
	}
	return modelfile.WithoutIdioms(file.Model), nil
}

func lineOf[T any](line numeric.Line, item func(text string) *T) Line[T] {
	switch {
	case line.B == "":
		return Line[T]{A: item(line.A), Status: OnlyA}
	case line.A == "":
		return Line[T]{B: item(line.B), Status: OnlyB}
	case len(line.Differences) > 0:
		return Line[T]{item(line.A), item(line.B), Changed}
	case line.A != line.B:
		return Line[T]{item(line.A), item(line.B), Renamed}
	}
	return Line[T]{item(line.A), item(line.B), Same}
}
