package pairs

import (
	"cmp"
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
)

// view is a tab of the sheet.
type view int

const (
	mathView view = iota
	latexView
	codeView
	leanView
	aboutView
	viewCount
)

var viewNames = [...]string{"Math", "LaTeX", "Code", "Lean", "About"}

func (v view) String() string { return viewNames[v] }

// notation is how a view writes rows. ok is false if it shows none.
func (v view) notation() (n Notation, ok bool) {
	switch v {
	case latexView:
		return LaTeX, true
	case codeView:
		return Code, true
	default:
		return Math, v == mathView
	}
}

// sheet is the pane that shows one pair.
type sheet struct {
	look
	manifestErr error // why the dataset could not be reloaded

	pager     kit.Pager
	page      page
	laidOut   look // what page was made from
	isNewPair bool
	openedAt  int // the line that the sheet scrolled to by itself; -1 once the reader has
	height    int
}

// look is all that decides a sheet's lines.
type look struct {
	reading     *reading
	view        view
	onlyChanges bool
	flipNotes   bool // descriptions show where they would not, or the reverse
	width       int
	theme       *themes.Theme
}

// page is a sheet's lines, and places among them.
type page struct {
	header   []string // stays above the lines
	lines    []string
	headings []int // where each section starts
	rows     []int // where each row starts, to keep the place between notations
	changes  []int // where each row that differs starts
	mapAt    int

	modelChange int // the first of changes that is in a variable, a constraint or the objective; else 0
}

func (s *sheet) show(r *reading) {
	s.isNewPair = s.isNewPair || s.reading == nil || s.reading.pair.ID != r.pair.ID
	s.reading = r
}

// toggle goes to a view, or from it back to the mathematics.
func (s *sheet) toggle(v view) {
	if s.view == v {
		v = mathView
	}
	s.view = v
}

func (s *sheet) draw(theme *themes.Theme, width, height int) kit.Pane {
	var box kit.Pane
	switch {
	case s.manifestErr != nil:
		box.Lines = mistake(theme, "The dataset cannot be read again.", s.manifestErr, width)
	case s.reading != nil:
		s.width, s.theme = width, theme
		s.layOut(height)
		box = s.pager.Pane(theme, s.page.lines, s.height)
		box.Lines, box.Total = slices.Concat(s.page.header, box.Lines), box.Total+len(s.page.header)
		box.Note = s.summary()
	}
	var tabs []string
	for v := range viewCount {
		if v == s.view {
			tabs = append(tabs, theme.Heading.Render("["+v.String()+"]"))
		} else {
			tabs = append(tabs, theme.Muted.Render(" "+v.String()+" "))
		}
	}
	box.Title = strings.Join(tabs, "")
	return box
}

// viewAt returns the tab at a column of the pane's top border.
func viewAt(column int) (view, bool) {
	column -= len("+ ")
	for v := range viewCount {
		width := len(v.String()) + len("[]")
		if 0 <= column && column < width {
			return v, true
		}
		column -= width
	}
	return 0, false
}

// layOut makes the page again if its look has changed. Until the reader scrolls, the
// first difference stays in sight; after that, their place does.
func (s *sheet) layOut(height int) {
	before, shown := s.page, s.height
	if s.look != s.laidOut {
		s.page = s.write()
	}
	s.height = height - len(s.page.header)
	_, hasRows := s.view.notation()
	_, hadRows := s.laidOut.view.notation()
	otherLines := s.onlyChanges != s.laidOut.onlyChanges || s.view != s.laidOut.view && (!hasRows || !hadRows)
	switch {
	case s.isNewPair || otherLines || s.pager.Top == s.openedAt:
		s.openedAt = max(0, min(s.page.opening(s.height), len(s.page.lines)-s.height))
		s.pager.Top = s.openedAt
	case s.look != s.laidOut:
		if row := before.anchor(s.pager.Top, shown); s.pager.Top > 0 && row < min(len(before.rows), len(s.page.rows)) {
			s.pager.Top += s.page.rows[row] - before.rows[row]
		}
		fallthrough
	default:
		s.openedAt = -1
	}
	s.laidOut, s.isNewPair = s.look, false
}

// anchor is the row that a reader is likely at: the first in sight that differs,
// or else the first in sight.
func (p page) anchor(top, height int) int {
	if at, _ := slices.BinarySearch(p.changes, top); at < len(p.changes) && p.changes[at] < top+height {
		top = p.changes[at]
	}
	row, _ := slices.BinarySearch(p.rows, top)
	return row
}

// opening is the line to start at. That is the top if it shows all that differs, and
// else the section of the first difference in the model itself, since a parameter
// that only one side has says little.
func (p page) opening(height int) int {
	const roomForTheRow = 3
	if len(p.changes) == 0 || p.changes[len(p.changes)-1]+roomForTheRow <= height {
		return 0
	}
	first := cmp.Or(p.modelChange, p.changes[0])
	section, _ := slices.BinarySearch(p.headings, first)
	if heading := p.headings[section-1]; first+roomForTheRow <= heading+height {
		return heading
	}
	row, _ := slices.BinarySearch(p.rows, first-height/2)
	return p.rows[row]
}

// jump scrolls to the next row that differs, in a direction.
func (s *sheet) jump(direction int) tea.Cmd {
	changes := slices.Clone(s.page.changes)
	if direction < 0 {
		slices.Reverse(changes)
	}
	from := s.pager.Top
	for _, line := range changes {
		if s.pager.Move(line - 1 - s.pager.Top); (s.pager.Top-from)*direction > 0 {
			return nil
		}
	}
	s.pager.Top = from
	return kit.Say("No more rows differ that way")
}

func (s *sheet) summary() string {
	if _, hasRows := s.view.notation(); !hasRows || s.reading.err != nil || isUnmatched(s.reading.comparison) {
		return ""
	}
	var words []string
	for _, difference := range differences(s.reading.comparison) {
		words = append(words, statusInk(s.theme, difference.status).Render(difference.words))
	}
	if words == nil {
		return "no row differs"
	}
	return strings.Join(words, "  ")
}

// plain is what a copy of the sheet holds.
func (s *sheet) plain() string {
	r := s.reading
	notation, hasRows := s.view.notation()
	switch {
	case s.view == leanView:
		return strings.Join([]string{r.lean.A, r.lean.B, r.lean.Proof}, "\n")
	case !hasRows:
		return s.pager.Text()
	case r.err != nil:
		return r.err.Error()
	}
	return strings.Join(Print(r.pair, r.claim, notation, math.MaxInt16), "\n") // a copy is not wrapped
}

func mistake(theme *themes.Theme, what string, err error, width int) []string {
	return slices.Concat(
		[]string{"", theme.Bad.Render(" ! " + what), ""},
		text.Hang("   ", text.Clean(err.Error()), width-1),
		[]string{""},
		kit.Hint(theme, "  e opens the file in your editor. It is read again as soon as you save it.", width),
	)
}
