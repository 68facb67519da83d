package code

import "github.com/aymanbagabas/go-udiff/lcs"

// Hunk says that lines OldFrom:OldTo of one document became NewFrom:NewTo of
// another. Lines count from 0.
type Hunk struct{ OldFrom, OldTo, NewFrom, NewTo int }

// Diff returns the hunks that turn one document into another, in order.
func Diff(before, after *Document) []Hunk {
	var hunks []Hunk
	for _, diff := range lcs.DiffLines(before.sourceLines(), after.sourceLines()) {
		hunks = append(hunks, Hunk{diff.Start, diff.End, diff.ReplStart, diff.ReplEnd})
	}
	return hunks
}

func (d *Document) sourceLines() []string {
	if d.source == "" {
		return nil
	}
	lines := make([]string, d.Len())
	for i := range lines {
		lines[i] = d.Source(i)
	}
	return lines
}
