package kit

import (
	"os/exec"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/session"
)

// Messages that tell screens what has happened.
type (
	// Started comes once, first of all.
	Started struct{}

	// Shown says that Tab has come to the front.
	Shown struct{ Tab Tab }

	// RunsChanged says that Env.Runs is new.
	RunsChanged struct{}
)

// Messages that ask for something. Those that open a thing bring its tab to the
// front.
type (
	// OpenPair selects a pair on the Pairs screen.
	OpenPair struct{ ID string }

	// OpenRun shows a run on the Run screen.
	OpenRun struct{ Run *session.Run }

	// OpenAudit audits a run's Lean, or with no Run the pair's reference Lean.
	OpenAudit struct {
		Run  *session.Run
		Pair *dataset.Pair
	}

	// StartRun opens the dialog that starts a verification. With a Method, it
	// starts that one at once instead.
	StartRun struct {
		Pair   *dataset.Pair
		Method string
	}

	// DecideAll runs the free methods on each of the pairs. Env.Deciding says how
	// far that has got.
	DecideAll struct{ Pairs []*dataset.Pair }

	// StopDeciding drops the pairs of a DecideAll that still wait.
	StopDeciding struct{}

	// OpenReference puts a pair's reference Lean in a new run and checks it.
	OpenReference struct{ Pair *dataset.Pair }

	// Decide opens the dialog that accepts or rejects a run.
	Decide struct {
		Run  *session.Run
		Kind session.ReviewKind
	}

	// Rerun opens the dialog that does a run again, with its flagged rows as
	// the note.
	Rerun struct{ Run *session.Run }

	// Recheck checks a run's Lean files again, as they now stand.
	Recheck struct{ Run *session.Run }

	// Back returns to the tab that was in front before this one.
	Back struct{}

	// Flash shows a line in the footer for a moment.
	Flash struct{ Text string }

	// Failure shows an error, whole, until it is dismissed.
	Failure struct{ Err error }

	// Copy puts plain text on the clipboard, and says that What was copied.
	Copy struct{ What, Text string }

	// Exec hands the terminal to a program, and delivers what Done returns.
	Exec struct {
		Cmd  *exec.Cmd
		Done func(exit error) tea.Msg
	}

	// Timer delivers Msg after a wait. See After.
	Timer struct {
		Wait time.Duration
		Msg  tea.Msg
	}
)

// Do returns a command that delivers a message. Dialogs are messages too.
func Do(msg tea.Msg) tea.Cmd { return func() tea.Msg { return msg } }

// After is tea.Tick in a form that tests can drive.
func After(wait time.Duration, msg tea.Msg) tea.Cmd { return Do(Timer{wait, msg}) }

// Fail returns a command that shows an error, or nil if there is none.
func Fail(err error) tea.Cmd {
	if err == nil {
		return nil
	}
	return Do(Failure{err})
}

// Say returns a command that shows a line in the footer.
func Say(line string) tea.Cmd { return Do(Flash{line}) }
