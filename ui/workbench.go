// Package ui is the workbench: it puts the screens in their frame and runs them
// on a terminal.
package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"flare/ui/actions"
	"flare/ui/audit"
	"flare/ui/bench"
	"flare/ui/frame"
	"flare/ui/kit"
	"flare/ui/launch"
	"flare/ui/pairs"
	"flare/ui/run"
)

// assemble returns the workbench. It opens on what first names, if that is not nil.
func assemble(env *kit.Env, lean run.Lean, start func(launch.Job) error, first tea.Msg) *frame.Frame {
	pages := []frame.Page{
		{Tab: kit.PairsTab, Screen: pairs.New(env)},
		{Tab: kit.RunTab, Screen: run.New(env, lean)},
		{Tab: kit.AuditTab, Screen: audit.New(env)},
		{Tab: kit.BenchTab, Screen: bench.New(env)},
	}
	open := func(msg tea.Msg) tea.Cmd {
		if _, started := msg.(kit.Started); started && first != nil {
			return kit.Do(first)
		}
		return nil
	}
	return frame.New(env, pages, actions.New(env, start).Update, open)
}
