package ui

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/atotto/clipboard"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"

	"flare/themes"
	"flare/ui/kit"
	"flare/ui/launch"
	"flare/ui/text"
	"flare/verify/infoview"
)

// Options are how the workbench meets its terminal.
type Options struct {
	// Palette is nil to choose between dark and light by the terminal's background.
	Palette *themes.Palette
	Mouse   bool

	// First opens a pair or a run. It may be nil.
	First tea.Msg
}

// framesPerSecond bounds how long a finished frame waits to be drawn. The
// renderer wakes this often even when idle, which is nearly all of the idle cost.
const framesPerSecond = 100

// Run shows the workbench until it quits. It sets the theme, the context, the
// clock and Send of env.
func Run(ctx context.Context, env *kit.Env, options Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	lean := infoview.New(env.Settings, env.Host)
	env.Context, env.Now = ctx, time.Now

	model := &terminal{env: env, profile: colourProfile(env.Host.Getenv), mouse: options.Mouse}
	model.setPalette(options.Palette)
	model.workbench = assemble(env, lean, launch.Detached, options.First)

	settings := []tea.ProgramOption{tea.WithAltScreen(), tea.WithContext(ctx), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond)}
	if options.Mouse {
		settings = append(settings, tea.WithMouseCellMotion())
	}
	if model.asking {
		settings = append(settings, tea.WithInput(&replyFilter{File: os.Stdin, env: env}))
	}
	program := tea.NewProgram(model, settings...)
	env.Send = program.Send
	_, err := program.Run()
	if ctx.Err() != nil {
		err = nil // a signal or a closed terminal is a way to quit
	}
	stop()
	return errors.Join(err, lean.Close())
}

func colourProfile(getenv func(string) string) termenv.Profile {
	if getenv("NO_COLOR") != "" {
		return termenv.Ascii
	}
	// There is a terminal, whatever $CI says.
	return termenv.NewOutput(os.Stdout, termenv.WithTTY(true)).ColorProfile()
}

// terminal is the part of the model that needs a real terminal.
type terminal struct {
	workbench tea.Model
	env       *kit.Env
	profile   termenv.Profile
	mouse     bool
	asking    bool // nothing is drawn until the background is known, or the wait is over

	typed typeahead
}

func (t *terminal) Init() tea.Cmd { return tea.Batch(t.workbench.Init(), t.askBackground()) }

func (t *terminal) View() string {
	if t.asking {
		return ""
	}
	return t.workbench.View()
}

func (t *terminal) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case background:
		t.setBackground(msg)
		return t, nil
	case kit.Copy:
		return t, t.copy(msg)
	case kit.Exec:
		msg.Cmd.Stdin = os.Stdin
		return t, tea.ExecProcess(msg.Cmd, func(exit error) tea.Msg { return resumed{msg.Done(exit)} })
	case tea.ResumeMsg:
		return t.Update(resumed{})
	case resumed:
		// Bubble Tea does not turn the mouse on again.
		if t.mouse {
			return t, tea.Batch(tea.EnableMouseCellMotion, kit.Do(msg.then))
		}
		return t, kit.Do(msg.then)
	}
	return t, t.typed.update(t.workbench, msg)
}

type resumed struct{ then tea.Msg }

// copy uses the terminal's clipboard, which works over SSH, and the local one.
func (t *terminal) copy(msg kit.Copy) tea.Cmd {
	return func() tea.Msg {
		fmt.Fprint(os.Stdout, ansi.SetSystemClipboard(msg.Text))
		_ = clipboard.WriteAll(msg.Text) // there may be none
		return kit.Flash{Text: fmt.Sprintf("Copied %s (%s)", msg.What, text.Count(strings.Count(strings.TrimRight(msg.Text, "\n"), "\n")+1, "line"))}
	}
}
