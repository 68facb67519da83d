// Package frame is the Bubble Tea model around the screens: tabs, the footer,
// help and dialogs.
package frame

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
)

// Page is a screen under its tab.
type Page struct {
	Tab    kit.Tab
	Screen kit.Screen
}

// Service handles messages that belong to no one screen.
type Service func(msg tea.Msg) tea.Cmd

// Frame shows one page at a time.
type Frame struct {
	env      *kit.Env
	pages    []Page
	services []Service

	front, previous int
	dialogs         []kit.Dialog // the last one has the keyboard
	flash           *kit.Flash
	width, height   int
}

// New returns a frame that shows the first page.
func New(env *kit.Env, pages []Page, services ...Service) *Frame {
	return &Frame{env: env, pages: pages, services: services}
}

const flashTime = 4 * time.Second

type flashOver struct{ flash *kit.Flash }

// Init implements tea.Model.
func (f *Frame) Init() tea.Cmd {
	return tea.Batch(f.broadcast(kit.Started{}), f.broadcast(kit.Shown{Tab: f.pages[0].Tab}))
}

// Update implements tea.Model.
func (f *Frame) Update(msg tea.Msg) (tea.Model, tea.Cmd) { return f, f.handle(msg) }

func (f *Frame) handle(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tea.KeyMsg:
		return f.press(msg)
	case tea.MouseMsg:
		return f.point(msg)
	case tea.WindowSizeMsg:
		f.width, f.height = msg.Width, msg.Height
	case kit.Dialog:
		f.dialogs = append(f.dialogs, msg)
		return nil
	case kit.Timer:
		return tea.Tick(msg.Wait, func(time.Time) tea.Msg { return msg.Msg })
	case kit.Flash:
		f.flash = &msg
		return kit.After(flashTime, flashOver{f.flash})
	case flashOver:
		if f.flash == msg.flash {
			f.flash = nil
		}
		return nil
	case kit.Failure:
		return f.handle(&kit.Sheet{Title: "Error", Lines: func(_ *themes.Theme, width int) []string {
			return text.Wrap(text.Clean(msg.Err.Error()), width)
		}})
	case kit.Back:
		return f.back()
	case kit.OpenPair:
		return tea.Batch(f.broadcast(msg), f.show(kit.PairsTab))
	case kit.OpenRun:
		return tea.Batch(f.broadcast(msg), f.show(kit.RunTab))
	case kit.OpenAudit:
		return tea.Batch(f.broadcast(msg), f.show(kit.AuditTab))
	}
	return f.broadcast(msg)
}

func (f *Frame) broadcast(msg tea.Msg) tea.Cmd {
	var cmds []tea.Cmd
	for _, service := range f.services {
		cmds = append(cmds, service(msg))
	}
	for _, page := range f.pages {
		cmds = append(cmds, page.Screen.Update(msg))
	}
	for _, dialog := range f.dialogs {
		cmds = append(cmds, dialog.Update(msg))
	}
	return tea.Batch(cmds...)
}

func (f *Frame) dialog() kit.Dialog {
	if len(f.dialogs) == 0 {
		return nil
	}
	return f.dialogs[len(f.dialogs)-1]
}

func (f *Frame) press(key tea.KeyMsg) tea.Cmd {
	f.flash = nil
	if key.Type == tea.KeyCtrlC {
		return tea.Quit
	}
	dialog := f.dialog()
	if dialog == nil {
		cmd, _ := kit.Press(f.Keys(), key)
		return cmd
	}
	cmd, bound := kit.Press(dialog.Keys(), key)
	if !bound {
		cmd = dialog.Update(key)
	}
	f.dialogs = slices.DeleteFunc(f.dialogs, kit.Dialog.Closed)
	return cmd
}

func (f *Frame) point(mouse tea.MouseMsg) tea.Cmd {
	if dialog := f.dialog(); dialog != nil {
		return dialog.Update(mouse)
	}
	if mouse.Y > 0 {
		mouse.Y--
		return f.pages[f.front].Screen.Update(mouse)
	}
	edge := 0
	for i := range f.pages {
		edge += ansi.StringWidth(f.tab(i))
		if kit.Clicked(mouse) && mouse.X < edge {
			return f.switchTo(i)
		}
	}
	return nil
}

// switchTo goes to a tab by hand. The audit is then of what was in view.
func (f *Frame) switchTo(page int) tea.Cmd {
	from, to := f.pages[f.front].Tab, f.pages[page].Tab
	switch {
	case to == kit.AuditTab && from == kit.RunTab && f.env.Run != nil:
		return f.handle(kit.OpenAudit{Run: f.env.Run})
	case to == kit.AuditTab && from != to && from != kit.BenchTab && f.env.Pair != nil:
		return f.handle(kit.OpenAudit{Pair: f.env.Pair})
	}
	return f.show(to)
}

func (f *Frame) show(tab kit.Tab) tea.Cmd {
	page := slices.IndexFunc(f.pages, func(page Page) bool { return page.Tab == tab })
	if page < 0 || page == f.front {
		return nil
	}
	f.previous, f.front = f.front, page
	return f.broadcast(kit.Shown{Tab: tab})
}

// back goes one step out, and from there to the first page.
func (f *Frame) back() tea.Cmd {
	cmd := f.show(f.pages[f.previous].Tab)
	f.previous = 0
	return cmd
}

// Keys returns the bindings of the page in front, and then the frame's own.
func (f *Frame) Keys() []kit.Binding {
	return append(slices.Clip(f.pages[f.front].Screen.Keys()), f.GlobalKeys()...)
}

// GlobalKeys returns the bindings that work on every page.
func (f *Frame) GlobalKeys() []kit.Binding {
	n := len(f.pages)
	to := func(page int) func() tea.Cmd { return func() tea.Cmd { return f.switchTo(page) } }
	keys := []kit.Binding{
		{Keys: "]", Label: "] [", Help: "next screen, previous screen", Do: to((f.front + 1) % n)},
		{Keys: "[", Do: to((f.front + n - 1) % n)},
	}
	for i := range f.pages {
		keys = append(keys, kit.Binding{Keys: string(rune('1' + i)), Do: to(i)})
	}
	keys[2].Label, keys[2].Help = "1-"+string(rune('0'+n)), "go to that screen"
	return append(keys,
		kit.Binding{Keys: "esc", Help: "go back", Do: f.back},
		kit.Binding{Keys: "?", Help: "this help", Footer: "help", Do: func() tea.Cmd { return f.handle(f.help()) }},
		kit.Binding{Keys: "ctrl+z", Help: "suspend", Do: func() tea.Cmd { return tea.Suspend }},
		kit.Binding{Keys: "q ctrl+c", Help: "quit; runs go on", Footer: "quit", Do: func() tea.Cmd { return tea.Quit }},
	)
}
