// Package uitest drives screens in tests as a person would: it presses keys and
// reads the screen. Commands run to their end before a call returns.
package uitest

import (
	"fmt"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"

	"flare/dataset"
	"flare/milp/testenv"
	"flare/session"
	"flare/themes"
	"flare/ui/frame"
	"flare/ui/kit"
	"flare/verify/verifytest"
)

// NewEnv returns an environment with the examples, no runs, no Docker, no keys,
// the dark theme and a clock that stands still.
func NewEnv(t testing.TB) *kit.Env {
	t.Helper()
	palette, _ := themes.Builtin(themes.Dark)
	return &kit.Env{
		Theme: themes.New(palette, termenv.TrueColor), Dataset: dataset.Examples(), Store: verifytest.Store(t),
		Settings: session.DefaultSettings(), Host: verifytest.Host(t, nil), DataDir: t.TempDir(), Context: t.Context(),
		Now: func() time.Time { return time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC) },
	}
}

// Driver is a terminal of 80×24 with a workbench in it.
type Driver struct {
	// Seen holds every message delivered so far.
	Seen []tea.Msg

	// Timers holds the messages that the next Tick delivers.
	Timers []tea.Msg

	t             testing.TB
	model         tea.Model
	width, height int

	mu   sync.Mutex // guards sent
	sent []tea.Msg
}

// Screen starts a frame around one screen.
func Screen(t testing.TB, env *kit.Env, tab kit.Tab, screen kit.Screen) *Driver {
	t.Helper()
	return Start(t, env, frame.New(env, []frame.Page{{Tab: tab, Screen: screen}}))
}

// Start starts a model, and sets env.Send.
func Start(t testing.TB, env *kit.Env, model tea.Model) *Driver {
	t.Helper()
	d := &Driver{t: t, model: model}
	env.Send = func(msg tea.Msg) {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.sent = append(d.sent, msg)
	}
	d.run(model.Init())
	return d.Resize(80, 24)
}

func (d *Driver) run(cmd tea.Cmd) {
	if cmd == nil {
		return
	}
	msg := cmd()
	// Batches and sequences are both lists of commands, and one type is private.
	if list := reflect.ValueOf(msg); list.Kind() == reflect.Slice && list.Type().Elem() == reflect.TypeFor[tea.Cmd]() {
		for _, cmd := range list.Convert(reflect.TypeFor[[]tea.Cmd]()).Interface().([]tea.Cmd) {
			d.run(cmd)
		}
	} else if timer, ok := msg.(kit.Timer); ok {
		d.Timers = append(d.Timers, timer.Msg)
	} else if program, ok := msg.(kit.Exec); ok {
		d.Send(program.Done(program.Cmd.Run()))
	} else if msg != nil {
		d.Send(msg)
	}
}

// Send delivers a message.
func (d *Driver) Send(msg tea.Msg) *Driver {
	d.Seen = append(d.Seen, msg)
	_, cmd := d.model.Update(msg)
	d.model.View() // screens learn their size by being drawn
	d.run(cmd)
	return d
}

// Resize changes the terminal's size.
func (d *Driver) Resize(width, height int) *Driver {
	d.width, d.height = width, height
	return d.Send(tea.WindowSizeMsg{Width: width, Height: height})
}

// Key returns the message of a key named as in a Binding.
func Key(name string) tea.KeyMsg {
	if name == "space" || name == " " {
		return tea.KeyMsg{Type: tea.KeySpace, Runes: []rune{' '}}
	}
	for keyType := tea.KeyF20; keyType <= tea.KeyBackspace; keyType++ {
		if keyType != tea.KeyRunes && keyType.String() == name {
			return tea.KeyMsg{Type: keyType}
		}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}

// Press presses keys, named as in a Binding.
func (d *Driver) Press(keys ...string) *Driver {
	for _, key := range keys {
		d.Send(Key(key))
	}
	return d
}

// Type types text.
func (d *Driver) Type(s string) *Driver { return d.Press(strings.Split(s, "")...) }

// Click presses the left button on the first cell that shows some text.
func (d *Driver) Click(s string) *Driver { return d.point(s, tea.MouseButtonLeft) }

// WheelDown turns the wheel over the first cell that shows some text.
func (d *Driver) WheelDown(s string) *Driver { return d.point(s, tea.MouseButtonWheelDown) }

func (d *Driver) point(s string, button tea.MouseButton) *Driver {
	d.t.Helper()
	d.Want(s)
	for y, line := range strings.Split(d.Text(), "\n") {
		if before, _, found := strings.Cut(line, s); found {
			return d.Send(tea.MouseMsg{X: ansi.StringWidth(before), Y: y, Button: button, Action: tea.MouseActionPress})
		}
	}
	return d
}

// Tick fires the timers that are set, and delivers what Env.Send was given.
func (d *Driver) Tick() *Driver {
	d.mu.Lock()
	due := append(d.sent, d.Timers...) //nolint:gocritic // both are emptied here
	d.sent, d.Timers = nil, nil
	d.mu.Unlock()
	for _, msg := range due {
		d.Send(msg)
	}
	return d
}

// WaitFor ticks until the screen shows some text.
func (d *Driver) WaitFor(s string) *Driver {
	d.t.Helper()
	shown := false
	defer func() {
		if !shown {
			d.t.Log("\n" + d.Text())
		}
	}()
	testenv.Eventually(d.t, fmt.Sprintf("%q", s), func() bool { return strings.Contains(d.Text(), s) || strings.Contains(d.Tick().Text(), s) })
	shown = true
	return d
}

// Styled returns the screen with its escape codes.
func (d *Driver) Styled() string { return d.model.View() }

// Text returns the screen as plain text, and fails the test if it is not of
// exactly the terminal's size.
func (d *Driver) Text() string {
	d.t.Helper()
	screen := ansi.Strip(d.Styled())
	lines := strings.Split(screen, "\n")
	for i, line := range lines {
		if ansi.StringWidth(line) != d.width || len(lines) != d.height {
			d.t.Fatalf("line %d of %d has %d cells on a terminal of %d×%d:\n%s", i+1, len(lines), ansi.StringWidth(line), d.width, d.height, screen)
		}
		lines[i] = strings.TrimRight(line, " ")
	}
	return strings.Join(lines, "\n") + "\n"
}

// Want fails the test unless the screen shows each text.
func (d *Driver) Want(texts ...string) *Driver { d.t.Helper(); return d.expect(true, texts) }

// WantNot fails the test if the screen shows any of the texts.
func (d *Driver) WantNot(texts ...string) *Driver { d.t.Helper(); return d.expect(false, texts) }

func (d *Driver) expect(shown bool, texts []string) *Driver {
	d.t.Helper()
	screen := d.Text()
	for _, s := range texts {
		if strings.Contains(screen, s) != shown {
			d.t.Fatalf("shows %q: want %v\n%s", s, shown, screen)
		}
	}
	return d
}

// Golden compares the screen, at 200×50 and then at 80×24, with the files
// testdata/screens/<name>.<size>.txt.
func (d *Driver) Golden(name string) *Driver {
	d.t.Helper()
	for _, size := range [][2]int{{200, 50}, {80, 24}} {
		testenv.Golden(d.t, fmt.Sprintf("screens/%s.%dx%d.txt", name, size[0], size[1]), d.Resize(size[0], size[1]).Text())
	}
	return d
}

// Last returns the last message of a type that was delivered, and fails the
// test if there was none.
func Last[T tea.Msg](d *Driver) T {
	d.t.Helper()
	for i := len(d.Seen) - 1; i >= 0; i-- {
		if msg, ok := d.Seen[i].(T); ok {
			return msg
		}
	}
	var none T
	d.t.Fatalf("no %T was delivered", none)
	return none
}
