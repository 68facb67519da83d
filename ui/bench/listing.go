package bench

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/session"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/bench"
)

// view is what the detail pane lists. The first three are the batch's tables.
type view int

const (
	overall view = iota
	bySource
	byProblem
	disagreements
	runs
	viewCount
)

// filter narrows the runs. The zero value keeps them all.
type filter struct {
	row, group string
	table      view // that group is one of
	errors     bool
	words      string
}

func (f filter) keeps(batch *bench.Batch, cell *bench.Cell) bool {
	group := ""
	switch f.table {
	case bySource:
		group = batch.SourceOf(cell.Pair)
	case byProblem:
		group = cell.Pair.Problem
	}
	if f.row != "" && (cell.Row.Name != f.row || group != f.group) || f.errors && !cell.Failed() {
		return false
	}
	outcome := outcomeOf(cell)
	said := strings.Join([]string{cell.Pair.ID, cell.Row.Name, string(outcome.State), string(outcome.Verdict)}, " ")
	return !slices.ContainsFunc(strings.Fields(f.words), func(word string) bool { return !kit.Matches(said, word) })
}

func (f filter) String() string {
	words := []string{f.row, f.group, f.words}
	if f.errors {
		words = append(words, "errors")
	}
	return text.Line(strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), ", "))
}

// subject is all that a listing depends on.
type subject struct {
	batch  *bench.Batch
	view   view
	filter filter
}

// listing is a view's content: a header, and an item for each line below it.
type listing struct {
	subject
	header    []string
	labels    int // columns that hold text and not figures
	items     []item
	empty     string // what to say if there are no items
	conflicts int

	fitted fitted // as last drawn
}

type item struct {
	key     string // the same in the next reading of the batch
	columns []string
	note    string

	cell   *bench.Cell // of a run
	behind filter      // of a table's line
}

// verdictHeader marks the column that is drawn as a badge.
const verdictHeader = "Verdict"

func newListing(s subject) listing {
	l := listing{subject: s}
	found := s.batch.Disagreements()
	l.conflicts = len(found)
	switch s.view {
	case disagreements:
		l.listDisagreements(found)
	case runs:
		l.listRuns()
	default:
		l.listTable(s.batch.Tables()[s.view])
	}
	return l
}

func (l *listing) listTable(table bench.Table) {
	cells, labels := table.Cells()
	l.header, l.labels = cells[0], labels
	for i, line := range table.Lines {
		l.items = append(l.items, item{
			key: line.Group + "\n" + line.Row, columns: cells[i+1], behind: filter{row: line.Row, group: line.Group, table: l.view},
		})
	}
}

func (l *listing) listDisagreements(found []bench.Disagreement) {
	l.header, l.labels = []string{"Pair", "Label", "Method", verdictHeader, "Conflict"}, 5
	l.empty = "No verdict disagrees with a label or with another verdict."
	for _, d := range found {
		pair, label, conflict := d.Pair.ID, d.Pair.LabelText(), string(d.Conflict)
		for _, cell := range d.Cells {
			l.items = append(l.items, cellItem(cell, pair, label, methodOf(cell), "", conflict))
			pair, label, conflict = "", "", ""
		}
	}
}

func (l *listing) listRuns() {
	l.header, l.labels = []string{"Pair", "Label", "Method", verdictHeader, "Time", "Cost"}, 4
	l.empty = "No run has started yet."
	if l.filter != (filter{}) {
		l.empty = "No run matches. Press esc to see them all."
	}
	for _, cell := range l.batch.Cells {
		if !l.filter.keeps(l.batch, cell) {
			continue
		}
		pair, label, method := cell.Pair.ID, cell.Pair.LabelText(), methodOf(cell)
		if cell.Running {
			l.items = append(l.items, cellItem(cell, pair, label, method, "", "", ""))
		} else if r := cell.Result; r != nil {
			l.items = append(l.items, cellItem(cell, pair, label, method, "", text.Seconds(r.Seconds), text.Dollars(r.CostUSD)))
		}
	}
}

func cellItem(cell *bench.Cell, columns ...string) item {
	return item{key: fmt.Sprintln(cell.Pair.ID, cell.Row.Name, cell.Repeat), columns: columns, note: outcomeOf(cell).Reason, cell: cell}
}

func methodOf(cell *bench.Cell) string {
	if cell.Row.Repeats == 1 {
		return cell.Row.Name
	}
	return cell.Row.Name + " (" + strconv.Itoa(cell.Repeat) + ")"
}

func outcomeOf(cell *bench.Cell) session.Outcome {
	if cell.Result == nil {
		return session.Outcome{State: session.Running}
	}
	return session.Outcome{State: cell.Result.State, Verdict: cell.Verdict(), Reason: cell.Result.Reason, DecidedBy: cell.Result.DecidedBy}
}
