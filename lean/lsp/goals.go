package lsp

import (
	"context"
	"iter"
	"slices"
	"strings"

	"flare/lean"
)

// Goals returns the open goals at a position, once Lean has come that far.
// Outside a tactic proof, inProof is false.
func (d *Document) Goals(ctx context.Context, at lean.Position) (goals []string, inProof bool, err error) {
	var answer *struct{ Goals []string }
	if err := d.call(ctx, "$/lean/plainGoal", positionParams{d.id, d.encode(at)}, &answer); err != nil || answer == nil {
		return nil, false, err
	}
	return answer.Goals, true, nil
}

// TermGoal returns the expected type of the term at a position, or "" for none.
func (d *Document) TermGoal(ctx context.Context, at lean.Position) (string, error) {
	var answer struct{ Goal string }
	err := d.call(ctx, "$/lean/plainTermGoal", positionParams{d.id, d.encode(at)}, &answer)
	return answer.Goal, err
}

// lookBack limits the requests that GoalsBefore makes.
const lookBack = 8

// GoalsBefore returns the goals before the last tactic that changed them to
// current, or none. The server gives the state before a tactic only at its first
// character, so this tries the places at which one could start.
func (d *Document) GoalsBefore(ctx context.Context, at lean.Position, current []string) ([]string, error) {
	tries := 0
	for start := range d.tacticStarts(at) {
		goals, inProof, err := d.Goals(ctx, start)
		if err != nil || !inProof || !slices.Equal(goals, current) {
			return goals, err
		}
		tries++
		if tries == lookBack {
			break
		}
	}
	return nil, nil
}

// tacticStarts yields, nearest first, each line's first word before a position,
// and the words that follow `;`, `·` and `by`.
func (d *Document) tacticStarts(before lean.Position) iter.Seq[lean.Position] {
	return func(yield func(lean.Position) bool) {
		last, _ := d.line(before.Line - 1)
		for index := last; index >= 0; index-- {
			_, text := d.line(index)
			for _, column := range slices.Backward(startColumns(text)) {
				if (index < last || column < before.Column) && !yield(lean.Position{Line: index + 1, Column: column}) {
					return
				}
			}
		}
	}
}

func startColumns(line string) []int {
	code, _, _ := strings.Cut(line, "--")
	var columns []int
	column, starts := 0, true
	for word := range strings.SplitSeq(code, " ") {
		if word != "" {
			if starts {
				columns = append(columns, column)
			}
			starts = word == "·" || word == "by" || word == "(by" || strings.HasSuffix(word, ";")
		}
		column += len([]rune(word)) + 1
	}
	return columns
}
