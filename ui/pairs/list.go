package pairs

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sahilm/fuzzy"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/latex"
	"flare/ui/kit"
	"flare/ui/text"
)

// listing is the pairs that match the filter, under their problems.
type listing struct {
	filter string
	rows   []listRow
	cursor kit.Cursor // on a pair's row
}

// listRow is a pair, or with no pair the heading of a problem.
type listRow struct {
	problem *dataset.Problem
	pair    *dataset.Pair
}

// fill lists a dataset, with the cursor on the pair that has keep's id, or else on
// the first. evidence gives more words that the filter may match.
func (l *listing) fill(d *dataset.Dataset, keep *dataset.Pair, evidence func(*dataset.Pair) string) {
	byProblem := map[*dataset.Problem][]*dataset.Pair{}
	for _, pair := range matching(d.Pairs, l.filter, evidence) {
		byProblem[pair.Problem] = append(byProblem[pair.Problem], pair)
	}
	l.rows, l.cursor.Index = nil, 0
	for _, problem := range d.Problems {
		if len(byProblem[problem]) > 0 && hasHeadings(d) {
			l.rows = append(l.rows, listRow{problem: problem})
		}
		for _, pair := range byProblem[problem] {
			if keep != nil && pair.ID == keep.ID {
				l.cursor.Index = len(l.rows)
			}
			l.rows = append(l.rows, listRow{problem, pair})
		}
	}
	l.move(0)
}

func hasHeadings(d *dataset.Dataset) bool { return len(d.Pairs) != 1 }

// unfilteredRows is how many rows the list has with no filter.
func unfilteredRows(d *dataset.Dataset) int {
	if hasHeadings(d) {
		return len(d.Problems) + len(d.Pairs)
	}
	return len(d.Pairs)
}

// matching keeps the pairs that match every word. A word that starts a word of some
// pair is matched so, since as a subsequence "true" would match nearly all.
func matching(pairs []*dataset.Pair, filter string, evidence func(*dataset.Pair) string) []*dataset.Pair {
	for word := range strings.FieldsSeq(strings.ToLower(filter)) {
		var exact, loose []*dataset.Pair
		for _, pair := range pairs {
			name := strings.ToLower(pair.ID + " " + pair.Problem.Name)
			words := " " + name + " " + strings.NewReplacer("/", " ", "(", " ").Replace(name) + " " + Label(pair) + " " + evidence(pair)
			if pair.Problem.NPHard {
				words += " np-hard"
			}
			if strings.Contains(words, " "+word) {
				exact = append(exact, pair)
			} else if len(fuzzy.Find(word, []string{name})) > 0 {
				loose = append(loose, pair)
			}
		}
		pairs = exact
		if len(exact) == 0 {
			pairs = loose
		}
	}
	return pairs
}

func (l *listing) selected() *dataset.Pair {
	if l.cursor.Index >= len(l.rows) {
		return nil
	}
	return l.rows[l.cursor.Index].pair
}

// move goes by rows, and on past a heading.
func (l *listing) move(by int) {
	l.cursor.Move(by, len(l.rows))
	if len(l.rows) == 0 || l.selected() != nil {
		return
	}
	if by < 0 && l.cursor.Index > 0 {
		l.cursor.Index--
	} else {
		l.cursor.Index++
	}
}

// moveProblem goes to the first pair of the next or the previous problem.
func (l *listing) moveProblem(direction int) {
	if pair := l.selected(); pair != nil {
		heading, found := kit.Next(l.cursor.Index, direction, len(l.rows), func(i int) bool {
			return l.rows[i].pair == nil && l.rows[i].problem != pair.Problem
		})
		if found {
			l.cursor.Index = heading + 1
		}
	}
}

// pairs returns those that are listed, in order.
func (l *listing) pairs() []*dataset.Pair {
	var pairs []*dataset.Pair
	for _, row := range l.rows {
		if row.pair != nil {
			pairs = append(pairs, row.pair)
		}
	}
	return pairs
}

func (s *Screen) listView(width, height int) kit.Pane {
	theme, l := s.env.Theme, &s.list
	box := kit.Pane{Title: text.Line(s.env.Dataset.Name), Total: len(l.rows)}
	if l.filter != "" {
		box.Title += " " + theme.Accent.Render("/"+text.Line(l.filter))
	}
	switch {
	case len(s.env.Dataset.Pairs) == 0:
		box.Lines = kit.Hint(theme, `This dataset has no pairs. Add one under "reformulations" in its dataset.json, and it shows here.`, width)
		return box
	case len(l.rows) == 0:
		box.Lines = kit.Hint(theme, "No pair matches. esc clears the filter.", width)
		return box
	}
	pairs := l.pairs()
	columns := columnsFor(pairs, width-len("> "))
	from, to := l.cursor.Window(len(l.rows), height)
	for i, row := range l.rows[from:to] {
		line := theme.Heading.Render(problemTitle(row.problem))
		if row.pair != nil {
			line = s.pairLine(row.pair, columns)
		}
		box.Lines = append(box.Lines, kit.Row(theme, line, width, from+i == l.cursor.Index))
	}
	place := fmt.Sprintf("%d of %d", slices.Index(pairs, l.selected())+1, len(pairs))
	box.Top, box.Note = from, kit.Dotted(theme, s.counts(pairs), place)
	if spare := height - len(l.rows); s.env.Dataset.BuiltIn() && spare >= 8 {
		hint := kit.Hint(theme, "These are the built-in examples.\n\nflare A.py B.py\n  opens two scripts of your own, or two LP or MPS files\nflare dataset download\n  gets the 89 pairs of FormulationBench", width)
		box.Lines = slices.Concat(box.Lines, make([]string, max(spare-len(hint), 1)), hint)
	}
	return box
}

// listColumns are the widths of a pair's line and of its cells.
type listColumns struct{ line, id, label, change int }

// columnsFor keeps room for a usual answer whether or not there is one yet, so that
// nothing shifts as the list fills in.
func columnsFor(pairs []*dataset.Pair, width int) listColumns {
	const usualAnswer, widestChange = len("* proved by algebra, optimum kept"), 64
	columns := listColumns{line: width}
	for _, pair := range pairs {
		columns.id = max(columns.id, min(text.Width(pair.ID), width/3)+len("  "))
		if pair.Label != nil {
			columns.label = len("false  ")
		}
	}
	columns.change = min(width-columns.id-columns.label-usualAnswer, widestChange)
	return columns
}

// pairLine gives the words on what B changes the room that the answer leaves.
func (s *Screen) pairLine(pair *dataset.Pair, columns listColumns) string {
	const narrowestChange = 10
	cell := func(content string, width int) string { return text.Fit(text.Cut(text.Line(content), width-1), width) }
	label := "–"
	if pair.Label != nil {
		label = Label(pair)
	}
	line, answer := cell(pair.ID, columns.id)+s.env.Theme.Muted.Render(cell(label, columns.label)), s.answer(pair)
	room := columns.line - text.Width(line+answer)
	if answer != "" {
		room = min(room, columns.change)
	}
	if room >= narrowestChange {
		words, formula, quotes := strings.Cut(cell(s.files.change(pair), room), ":")
		if quotes {
			words += s.env.Theme.Muted.Render(":" + formula)
		}
		line += words
	}
	return line + answer
}

// describeChange says what B changes. If it adds or drops one constraint, that is
// quoted, since many pairs may each add one cut.
func describeChange(c compare.Comparison) string {
	summary := c.Summary()
	var differing []compare.Line[dataset.Row]
	for _, line := range c.Constraints {
		if differs(line.Status) {
			differing = append(differing, line)
		}
	}
	if len(differing) != 1 || differing[0].Status == compare.Changed || summary == "" || strings.Contains(summary, ",") {
		return summary
	}
	row := cmp.Or(differing[0].B, differing[0].A)
	if c.Math(row) == "" {
		return summary
	}
	return summary + ": " + strings.ReplaceAll(Math.formula(c.Math(row)), latex.Gap, " ")
}
