// Package kit is what the workbench's screens are made of: the contract with
// the frame around them, key bindings, panes and scrolling.
package kit

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/session"
	"flare/themes"
	"flare/verify"
)

// Screen is one tab. All its methods run on Bubble Tea's one goroutine.
type Screen interface {
	// Update gets every message but keys, also while another tab shows. Mouse
	// messages come only while it shows, relative to its top left corner.
	Update(msg tea.Msg) tea.Cmd

	// Keys returns the bindings as they stand now. They handle the keys, and
	// make the footer and the help. The first to name a key gets it.
	Keys() []Binding

	// View draws the screen. The frame cuts and pads it to the size.
	View(width, height int) []string

	// Status is a short styled line for the right of the header.
	Status() string
}

// Env is what screens share. Only Bubble Tea's goroutine may touch its fields:
// a command takes copies of those that it needs.
type Env struct {
	Theme    *themes.Theme
	Dataset  *dataset.Dataset // the Pairs screen replaces it when its files change
	Store    *session.Store
	Settings session.Settings
	Host     verify.Host
	DataDir  string // flare's own, for what belongs to no run

	// Runs is where each stored run stands, newest first. It is empty until the
	// first RunsChanged.
	Runs []session.Summary

	// Deciding is nil unless a DecideAll is under way.
	Deciding *Progress

	// Pair is the one selected on the Pairs screen, and Run the one open on the
	// Run screen. Either may be nil.
	Pair *dataset.Pair
	Run  *session.Run

	// Context ends when the workbench quits.
	Context context.Context
	Now     func() time.Time

	// Send delivers a message from a goroutine of the screen's own, never from
	// Update. A tea.Cmd must always come to an end: whatever waits without end
	// uses Send, or After.
	Send func(tea.Msg)
}

// Progress is how far work on many pairs has got.
type Progress struct {
	Doing       string
	Done, Total int
	Pending     map[string]bool // the pairs that have no answer yet, by id
}

// Settles reports whether an outcome leaves a longer search nothing to find. One
// that refutes the strict claim may still leave open whether the optimum changes.
func Settles(outcome session.Outcome) bool {
	optimum := outcome.BothAnswers().Optimum
	return outcome.Verdict.Certified() && (optimum == session.OptimumKept || optimum == session.OptimumChanged)
}

// Dock is a Screen that makes room for a Docked dialog, which then hides nothing
// that it is about.
type Dock interface {
	// ViewDocked is View, with the lines that dialog returns for a place of that
	// width and at most that height.
	ViewDocked(width, height int, dialog func(width, height int) []string) []string
}

// Docked is a Dialog that stands within a Dock. Other screens have it drawn over them.
type Docked interface {
	Dialog
	Docked()
}

// Tab names a screen.
type Tab string

// The tabs, in order.
const (
	PairsTab Tab = "Pairs"
	RunTab   Tab = "Run"
	AuditTab Tab = "Audit"
	BenchTab Tab = "Bench"
)

// OpenDemo returns the command that plays the scripted demo.
func (e *Env) OpenDemo() tea.Cmd {
	store := e.Store
	return func() tea.Msg {
		run, err := store.Open(session.DemoID)
		if err != nil {
			return Failure{Err: err}
		}
		return OpenRun{Run: run}
	}
}
