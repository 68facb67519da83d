package code

import "github.com/aymanbagabas/go-udiff/lcs"

// Hunk says that lines OldFrom:OldTo of one document became NewFrom:NewTo of
// another. Lines count from 0.
type Hunk struct{ OldFrom, OldTo, NewFrom, NewTo int }

// Diff returns the hunks that turn one document into another, in order.
func Diff(before, after *Document) []Hunk {
	// Most edits are small, and leaving out what is plainly the same saves most of the work.
	from, oldTo, newTo := 0, before.lineCount(), after.lineCount()
	for from < min(oldTo, newTo) && before.Source(from) == after.Source(from) {
		from++
	}
	for from < min(oldTo, newTo) && before.Source(oldTo-1) == after.Source(newTo-1) {
		oldTo, newTo = oldTo-1, newTo-1
	}
	var hunks []Hunk
	for _, diff := range lcs.DiffLines(before.sourceLines(from, oldTo), after.sourceLines(from, newTo)) {
		hunks = append(hunks, Hunk{from + diff.Start, from + diff.End, from + diff.ReplStart, from + diff.ReplEnd})
	}
	return hunks
}

// lineCount is Len, but 0 for an empty text.
func (d *Document) lineCount() int { return min(d.Len(), len(d.source)) }

func (d *Document) sourceLines(from, to int) []string {
	lines := make([]string, to-from)
	for i := range lines {
		lines[i] = d.Source(from + i)
	}
	return lines
}
