package kit

import (
	"cmp"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"flare/themes"
	"flare/ui/text"
)

// Dialog takes the keyboard until it closes. Deliver one as a message to open it.
type Dialog interface {
	// Keys are as a Screen's. A binding closes the dialog by going through Closing.
	Keys() []Binding

	// Update gets the keys that no binding has, and every other message.
	Update(msg tea.Msg) tea.Cmd

	// View returns the dialog's content, for at most that many cells within its border.
	View(theme *themes.Theme, width, height int) Pane

	Closed() bool
}

// Modal is the part of a Dialog that knows whether it is open.
type Modal struct{ closed bool }

// Closed implements Dialog.
func (m *Modal) Closed() bool { return m.closed }

// Closing returns a Binding.Do that closes the dialog and then does then, if
// that is not nil.
func (m *Modal) Closing(then func() tea.Cmd) func() tea.Cmd {
	return func() tea.Cmd {
		m.closed = true
		if then == nil {
			return nil
		}
		return then()
	}
}

// Input is a one-line text field.
type Input struct{ model textinput.Model }

// NewInput returns a field that holds a value, with the cursor at its end.
func NewInput(value string) *Input {
	model := textinput.New()
	model.Cursor.SetMode(cursor.CursorStatic)
	model.KeyMap.Paste.SetEnabled(false) // the terminal's own paste works everywhere
	model.Focus()
	model.SetValue(value)
	return &Input{model}
}

// Value returns what has been typed.
func (in *Input) Value() string { return in.model.Value() }

// Update edits the field if the message is a key.
func (in *Input) Update(msg tea.Msg) {
	if key, ok := msg.(tea.KeyMsg); ok {
		in.model, _ = in.model.Update(key) // a static cursor gives no command
	}
}

// Lines draws the field with its cursor, wrapped, and returns the cursor's line.
func (in *Input) Lines(theme *themes.Theme, width int) (lines []string, cursorLine int) {
	runes, at := []rune(in.Value()), in.model.Position()
	line, cells := "", 0
	for i, r := range append(runes, ' ') {
		cell := text.Visible(r)
		if i == at && theme.Plain {
			cell = "▏" + cell
		}
		cells += text.Width(cell)
		if cells > width {
			lines, line, cells = append(lines, line), "", text.Width(cell)
		}
		if i == at {
			cell, cursorLine = theme.Reverse.Render(cell), len(lines)
		}
		line += cell
	}
	return append(lines, line), cursorLine
}

// Ask is a Dialog that asks for a line of text. Make it with new or &.
type Ask struct {
	Modal

	// With a Title it is a box with Body above the field. With none it stands in
	// the footer after Label, and hides nothing.
	Title string
	Body  string
	Label string

	Value    string // to start from
	Verb     string // what enter does, for the footer
	Required string // why an empty answer is refused; empty to allow one

	OnChange func(value string) tea.Cmd // optional
	OnDone   func(value string) tea.Cmd
	OnCancel func() tea.Cmd // optional

	input *Input
}

// Search returns the footer prompt of a search.
func Search(onDone func(query string) tea.Cmd) *Ask {
	return &Ask{Label: "search", Verb: "find", OnDone: onDone}
}

func (a *Ask) field() *Input {
	if a.input == nil {
		a.input = NewInput(a.Value)
	}
	return a.input
}

// Keys implements Dialog.
func (a *Ask) Keys() []Binding {
	value := strings.TrimSpace(a.field().Value())
	return []Binding{
		{Keys: "enter", Footer: cmp.Or(a.Verb, "ok"), Unavailable: Unless(value != "", a.Required), Do: a.Closing(func() tea.Cmd { return a.OnDone(value) })},
		{Keys: "esc", Footer: "cancel", Do: a.Closing(a.OnCancel)},
	}
}

// Update implements Dialog.
func (a *Ask) Update(msg tea.Msg) tea.Cmd {
	before := a.field().Value()
	a.input.Update(msg)
	if a.OnChange == nil || a.input.Value() == before {
		return nil
	}
	return a.OnChange(a.input.Value())
}

// View implements Dialog.
func (a *Ask) View(theme *themes.Theme, width, height int) Pane {
	label := theme.Accent.Render(a.Label + " › ")
	field, at := a.field().Lines(theme, width-text.Width(label))
	if a.Title == "" {
		return Pane{Lines: []string{label + field[at]}}
	}
	var lines []string
	if a.Body != "" {
		lines = append(text.Wrap(text.Clean(a.Body), width), "")
	}
	at += len(lines)
	for _, line := range field {
		lines, label = append(lines, label+line), text.Spaces(text.Width(label))
	}
	return Pane{Title: text.Line(a.Title), Lines: lines[max(0, at+1-height):]}
}

// Confirm is a Dialog that asks a question whose default answer is no.
type Confirm struct {
	Modal
	Title, Body string
	Verb        string // what yes does, for the footer
	OnYes       func() tea.Cmd
}

// Keys implements Dialog.
func (c *Confirm) Keys() []Binding {
	return []Binding{
		{Keys: "y Y", Footer: c.Verb, Do: c.Closing(c.OnYes)},
		{Keys: "n N esc enter q", Footer: "no", Do: c.Closing(nil)},
	}
}

// Update implements Dialog.
func (c *Confirm) Update(tea.Msg) tea.Cmd { return nil }

// View implements Dialog.
func (c *Confirm) View(theme *themes.Theme, width, _ int) Pane {
	return Pane{Title: text.Line(c.Title), Lines: append(text.Wrap(text.Clean(c.Body), width), "", theme.Bold.Render("y")+" "+c.Verb+"   "+theme.Bold.Render("N")+" no")}
}

// Menu is a Dialog that asks for one of some lines.
type Menu struct {
	Modal
	Cursor
	Title    string
	Items    []string // clean, and perhaps styled; at least one
	OnChoose func(index int) tea.Cmd
}

// Keys implements Dialog.
func (m *Menu) Keys() []Binding {
	return append([]Binding{
		{Keys: "enter", Footer: "choose", Do: m.Closing(func() tea.Cmd { return m.OnChoose(m.Index) })},
		{Keys: "esc q", Footer: "cancel", Do: m.Closing(nil)},
	}, MoveKeys(10, func(by int) tea.Cmd { m.Move(by, len(m.Items)); return nil })...)
}

// Update implements Dialog.
func (m *Menu) Update(msg tea.Msg) tea.Cmd {
	if mouse, ok := msg.(tea.MouseMsg); ok {
		m.Move(Wheel(mouse)/3, len(m.Items))
	}
	return nil
}

// View implements Dialog.
func (m *Menu) View(theme *themes.Theme, width, height int) Pane {
	from, to := m.Window(len(m.Items), height)
	pane := Pane{Title: text.Line(m.Title), Top: from, Total: len(m.Items)}
	for i := from; i < to; i++ {
		pane.Lines = append(pane.Lines, Row(theme, m.Items[i], width, i == m.Index))
	}
	return pane
}

// Sheet is a Dialog that shows text to read.
type Sheet struct {
	Modal
	Title string
	Lines func(theme *themes.Theme, width int) []string

	pager Pager
}

// Keys implements Dialog.
func (s *Sheet) Keys() []Binding {
	return append([]Binding{
		{Keys: "esc enter q ?", Footer: "close", Do: s.Closing(nil)},
		{Keys: "y", Footer: "copy", Do: func() tea.Cmd { return Do(Copy{What: "the text", Text: s.pager.Text()}) }},
	}, s.pager.Keys()...)
}

// Update implements Dialog.
func (s *Sheet) Update(msg tea.Msg) tea.Cmd {
	if mouse, ok := msg.(tea.MouseMsg); ok {
		return s.pager.Move(Wheel(mouse))
	}
	return nil
}

// View implements Dialog.
func (s *Sheet) View(theme *themes.Theme, width, height int) Pane {
	pane := s.pager.Pane(theme, s.Lines(theme, width), height)
	pane.Title = text.Line(s.Title)
	if pane.Total > height {
		pane.Note = "↓/↑ for more"
	}
	return pane
}
