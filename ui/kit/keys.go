package kit

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// Binding is a key, what it does and how it is described.
type Binding struct {
	Keys string // as Bubble Tea names them, with spaces between; "space" is the space bar
	Help string // for the help overlay; empty to leave it out
	Do   func() tea.Cmd

	// Footer is the word beside it in the footer, which drops the last ones when
	// it runs out of room. Empty leaves it out.
	Footer string

	// Label stands for the keys in the footer and the help, such as "←/→" for
	// two bindings that share a line. Empty means Keys.
	Label string

	// Unavailable says why it does nothing now, and is shown if it is pressed.
	Unavailable string
}

// Act adapts a function that needs no command to Binding.Do.
func Act(action func()) func() tea.Cmd {
	return func() tea.Cmd { action(); return nil }
}

// Emit makes a Binding.Do that delivers a message.
func Emit(msg tea.Msg) func() tea.Cmd {
	return func() tea.Cmd { return Do(msg) }
}

// Unless returns the reason if the condition does not hold, for Unavailable.
func Unless(condition bool, reason string) string {
	if condition {
		return ""
	}
	return reason
}

// Press runs the first binding that has the key, and reports whether one had.
func Press(bindings []Binding, key tea.KeyMsg) (tea.Cmd, bool) {
	name := key.String()
	if name == " " {
		name = "space"
	}
	for _, binding := range bindings {
		switch {
		case !slices.Contains(strings.Fields(binding.Keys), name):
		case binding.Unavailable != "":
			return Say(binding.Unavailable), true
		default:
			return binding.Do(), true
		}
	}
	return nil, false
}

// Name returns how the binding's keys are written: all of them, or the first.
func (b Binding) Name(all bool) string {
	if b.Label != "" {
		return b.Label
	}
	keys := strings.Fields(b.Keys)
	if !all {
		keys = keys[:1]
	}
	for i, key := range keys {
		if arrow := slices.Index([]string{"up", "down", "left", "right"}, key); arrow >= 0 {
			keys[i] = string([]rune("↑↓←→")[arrow])
		}
	}
	return strings.Join(keys, " ")
}
