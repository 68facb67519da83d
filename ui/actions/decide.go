package actions

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/ui/kit"
	"flare/verify/review"
)

// reviewed says that a decision has been recorded.
type reviewed struct{}

func (a *Actions) decide(msg kit.Decide) tea.Cmd {
	return func() tea.Msg {
		draft, err := review.Prepare(msg.Run, msg.Kind)
		if err != nil {
			return kit.Flash{Text: "Not yet: " + err.Error()}
		}
		ask := &kit.Ask{Title: "Accept " + msg.Run.Pair, Label: "note", Verb: "accept", Body: strings.Join(draft.Describe(), "\n")}
		if msg.Kind == session.Rejected {
			ask.Title, ask.Verb, ask.Required = "Reject "+msg.Run.Pair, "reject", "Say why in a few words: a rerun starts from this note"
		}
		ask.OnDone = func(note string) tea.Cmd {
			if err := draft.Record(note); err != nil {
				return kit.Fail(fmt.Errorf("%w\n\nYour note was: %s", err, note))
			}
			return tea.Batch(kit.Do(reviewed{}), kit.Do(kit.RunsChanged{}), kit.Say("The run is "+string(msg.Kind)))
		}
		return ask
	}
}
