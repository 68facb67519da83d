package pairs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"github.com/sahilm/fuzzy"

	"flare/dataset"
	"flare/session"
	"flare/themes"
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
	l.rows, l.cursor.Index = nil, 1
	for _, problem := range d.Problems {
		if len(byProblem[problem]) > 0 {
			l.rows = append(l.rows, listRow{problem: problem})
		}
		for _, pair := range byProblem[problem] {
			if keep != nil && pair.ID == keep.ID {
				l.cursor.Index = len(l.rows)
			}
			l.rows = append(l.rows, listRow{problem, pair})
		}
	}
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
	if l.cursor.Move(by, len(l.rows)); len(l.rows) == 0 || l.selected() != nil {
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
	idWidth, place, count := 0, 0, 0
	for i, row := range l.rows {
		if row.pair != nil {
			idWidth, count = max(idWidth, min(len(row.pair.ID), width/2)), count+1
			if i == l.cursor.Index {
				place = count
			}
		}
	}
	from, to := l.cursor.Window(len(l.rows), height)
	for i, row := range l.rows[from:to] {
		line := problemHeading(theme, row.problem)
		if row.pair != nil {
			line = " " + text.Fit(text.Line(row.pair.ID), idWidth) + "  " + labelCell(theme, row.pair) + " " + s.evidenceBadge(row.pair)
		}
		box.Lines = append(box.Lines, kit.Row(theme, line, width, from+i == l.cursor.Index))
	}
	box.Top, box.Note = from, fmt.Sprintf("%d of %d", place, count)
	if spare := height - len(l.rows); s.env.Dataset.BuiltIn() && spare >= 8 {
		hint := kit.Hint(theme, "These are the built-in examples.\n\nflare dataset download\n  gets the 89 pairs of FormulationBench\nflare new DIR\n  starts a dataset of your own", width)
		box.Lines = slices.Concat(box.Lines, make([]string, max(spare-len(hint), 1)), hint)
	}
	return box
}

func problemHeading(theme *themes.Theme, problem *dataset.Problem) string {
	return theme.Heading.Render(problemTitle(problem))
}

func labelCell(theme *themes.Theme, pair *dataset.Pair) string {
	if pair.Label == nil {
		return theme.Muted.Render("–")
	}
	return theme.Muted.Render(text.Fit(Label(pair), len("false ")))
}

// evidenceBadge words a pair's best evidence and its review.
func (s *Screen) evidenceBadge(pair *dataset.Pair) string {
	theme, e := s.env.Theme, s.histories[pair.ID].evidence()
	if fingerprint, read := s.files.fingerprints[pair.ID]; read && fingerprint == "" {
		return theme.Bad.Render("! unreadable")
	}
	var words []string
	switch {
	case e.running && e.best == nil:
		words = append(words, theme.Info.Render("● running"))
	case e.running:
		words = append(words, theme.Info.Render("●"))
	}
	switch {
	case e.conflict:
		words = append(words, theme.Bad.Render("! proved and refuted"))
	case e.best != nil:
		words = append(words, kit.Badge(theme, e.best.Outcome), kit.ScriptedBadge(theme, e.best.Run), kit.ReviewBadge(theme, *e.best), theme.Muted.Render(briefAnswers(e.best.Outcome)))
	case e.outdated && !e.running:
		words = append(words, theme.Muted.Render("changed since its runs"))
	}
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

// briefAnswers says in a few words what an outcome's badge leaves open.
func briefAnswers(outcome session.Outcome) string {
	answers := outcome.BothAnswers()
	switch {
	case answers.Optimum == session.OptimumChanged:
		return "optimum changes"
	case answers.Optimum == session.OptimumKept && outcome.DecidedBy != "":
		return "by " + text.Line(outcome.DecidedBy)
	case answers.Optimum != session.OptimumAgreed:
		return ""
	case answers.Claim == session.ClaimOptimum && answers.Reformulation == session.Refuted:
		return "optima agree, not strict"
	}
	return "optima agree"
}

func (s *Screen) evidenceWords(pair *dataset.Pair) string { return ansi.Strip(s.evidenceBadge(pair)) }
