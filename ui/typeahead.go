package ui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/ui/kit"
)

// typeahead holds keys back until a dialog that an earlier key asked for has
// opened. Otherwise text typed quickly after "/" or "R" would fire shortcuts.
type typeahead struct {
	keys     []tea.KeyMsg
	pausing  bool // the last key's command has had no time to deliver its message
	awaiting bool // a dialog is being prepared
}

const keyPause = 10 * time.Millisecond

type pauseOver struct{}

// update hands a message to the model, and then the keys that need not wait.
func (t *typeahead) update(model tea.Model, msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tea.KeyMsg:
		if msg.Type == tea.KeyCtrlC {
			*t = typeahead{}
		}
		t.keys = append(t.keys, separate(msg)...)
		return t.release(model)
	case pauseOver:
		t.pausing = false
		return t.release(model)
	case kit.Decide, kit.Rerun, kit.StartRun:
		t.awaiting = true
	case kit.Dialog, kit.Failure, kit.Flash, kit.OpenRun: // the ways in which those end
		t.awaiting = false
	}
	_, cmd := model.Update(msg)
	return tea.Batch(cmd, t.release(model))
}

func (t *typeahead) release(model tea.Model) tea.Cmd {
	for !t.pausing && !t.awaiting && len(t.keys) > 0 {
		key := t.keys[0]
		t.keys = t.keys[1:]
		if _, cmd := model.Update(key); cmd != nil {
			t.pausing = true
			return tea.Batch(cmd, tea.Tick(keyPause, func(time.Time) tea.Msg { return pauseOver{} }))
		}
	}
	return nil
}

// separate undoes Bubble Tea's joining of letters that arrive together.
func separate(key tea.KeyMsg) []tea.KeyMsg {
	if key.Type != tea.KeyRunes || key.Paste {
		return []tea.KeyMsg{key}
	}
	var keys []tea.KeyMsg
	if key.Alt {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyEsc}) // no binding uses alt
	}
	for _, r := range key.Runes {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
	}
	return keys
}
