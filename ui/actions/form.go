package actions

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify"
	"flare/verify/methods"
	"flare/verify/review"
)

// form is the dialog that starts a run, or a rerun.
type form struct {
	kit.Modal
	actions *Actions
	spec    session.Spec
	at      int // the field that has the keyboard

	rerun *review.Rerun // nil for a first run
	goOn  bool
	lock  review.Lock
	note  *kit.Input

	// While a new plan is being made the last one stays, so that the box keeps its height.
	plan     verify.Plan
	planning bool
	round    int // tells the latest plan from those asked for earlier
}

type (
	planDue struct {
		form  *form
		round int
	}
	planned struct {
		planDue
		plan verify.Plan
	}
)

const (
	planPause   = 150 * time.Millisecond // so that typing asks nothing of Docker
	planTimeout = 10 * time.Second
)

func newForm(actions *Actions, spec session.Spec, rerun *review.Rerun) *form {
	return &form{actions: actions, spec: spec, rerun: rerun, note: kit.NewInput(""), planning: true}
}

// setLock chooses a lock, and with it the note, unless a person has written their own.
func (f *form) setLock(lock review.Lock) {
	f.lock = lock
	if f.note.Value() == text.Line(f.spec.Note) {
		// The field has one line, and the note's own lines come back if it is left alone.
		f.spec.Note = f.rerun.Note(lock)
		f.note = kit.NewInput(text.Line(f.spec.Note))
	}
}

func (a *Actions) rerun(run *session.Run) tea.Cmd {
	current, settings := a.env.Dataset, a.env.Settings
	return func() tea.Msg {
		rerun, err := review.PrepareRerun(run, current, settings)
		if err != nil {
			return kit.Failure{Err: err}
		}
		form := newForm(a, rerun.Spec, rerun)
		form.goOn = len(rerun.Files) > 0 && !rerun.PairChanged
		for _, lock := range rerun.Locks() {
			if len(lock.Files) == 0 || !lock.Reference && slices.Equal(lock.Files, rerun.Audited) {
				form.setLock(lock)
			}
		}
		return a.open(form)()
	}
}

func (f *form) entry() methods.Entry { return methods.Find(f.spec.Settings.Method) }

// chosen returns the run that the form now describes.
func (f *form) chosen() session.Spec {
	spec := f.spec
	if f.note.Value() != text.Line(spec.Note) {
		spec.Note = f.note.Value()
	}
	if f.rerun != nil && f.entry().Agent {
		spec.Start, spec.Locked = f.rerun.Start(f.goOn, f.lock), f.lock.Files
	} else {
		spec.Note = ""
	}
	return spec
}

func (f *form) replan() tea.Cmd {
	f.planning = true
	f.round++
	return kit.After(planPause, planDue{f, f.round})
}

func (f *form) makePlan(due planDue) tea.Cmd {
	env, spec, method := f.actions.env, f.chosen(), f.entry().Method
	ctx, task := env.Context, verify.Task{Claim: spec.Claim, Settings: spec.Settings, Host: env.Host, Note: spec.Note, Start: spec.Start, Locked: spec.Locked}
	return func() tea.Msg {
		ctx, cancel := context.WithTimeout(ctx, planTimeout)
		defer cancel()
		return planned{due, method.Plan(ctx, task)}
	}
}

// Keys implements kit.Dialog.
func (f *form) Keys() []kit.Binding {
	fields := f.fields()
	move := func(by int) func() tea.Cmd { return kit.Act(func() { f.at = (f.at + by + len(fields)) % len(fields) }) }
	keys := []kit.Binding{
		{Keys: "enter", Footer: "start", Do: f.Closing(f.start), Unavailable: kit.Unless(f.planning || len(f.plan.Missing) == 0, "Set up what is missing first, or choose another method")},
		{Keys: "down tab", Label: "↓/↑", Footer: "field", Do: move(1)},
		{Keys: "up shift+tab", Do: move(-1)},
	}
	field := fields[f.at]
	if len(field.choices) > 0 {
		turn := func(by int) func() tea.Cmd {
			return func() tea.Cmd {
				n := len(field.choices)
				field.set(field.choices[(max(0, slices.Index(field.choices, field.value))+by+n)%n])
				return f.replan()
			}
		}
		keys = append(keys, kit.Binding{Keys: "right", Label: "←/→", Footer: "change", Do: turn(1)}, kit.Binding{Keys: "left", Do: turn(-1)})
		if field.typing == nil {
			keys = append(keys, kit.Binding{Keys: "l space", Do: turn(1)}, kit.Binding{Keys: "h", Do: turn(-1)},
				kit.Binding{Keys: "j", Do: move(1)}, kit.Binding{Keys: "k", Do: move(-1)}, kit.Binding{Keys: "q", Do: f.Closing(nil)})
		}
	}
	return append(keys, kit.Binding{Keys: "esc", Footer: "cancel", Do: f.Closing(nil)})
}

func (f *form) start() tea.Cmd {
	// The next dialog opens on the same choices.
	kept, chosen := &f.actions.env.Settings, f.spec.Settings
	kept.Method, kept.Harness, kept.Model, kept.Effort, kept.NL = chosen.Method, chosen.Harness, chosen.Model, chosen.Effort, chosen.NL
	kept.Claim = chosen.Claim
	return f.actions.start(f.chosen())
}

// Update implements kit.Dialog.
func (f *form) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tea.KeyMsg:
		if typing := f.fields()[f.at].typing; typing != nil {
			return typing(msg)
		}
	case planDue:
		if msg == (planDue{f, f.round}) {
			return f.makePlan(msg)
		}
	case planned:
		if msg.planDue == (planDue{f, f.round}) {
			f.plan, f.planning = msg.plan, false
		}
	}
	return nil
}

// Docked implements kit.Docked.
func (*form) Docked() {}

const labelWidth = 8

// View implements kit.Dialog.
func (f *form) View(theme *themes.Theme, width, height int) kit.Pane {
	pane := kit.Pane{Title: "Verify " + text.Line(f.spec.Pair)}
	if f.rerun != nil {
		pane.Title = "Rerun " + text.Line(f.spec.Pair)
	}
	fields := f.fields()
	for i, field := range fields {
		label := "  " + theme.Muted.Render(text.Fit(field.label, labelWidth))
		if i == f.at {
			label = theme.Heading.Render("› " + text.Fit(field.label, labelWidth))
		}
		for _, line := range f.fieldLines(theme, field, i == f.at, width-labelWidth-2) {
			pane.Lines, label = append(pane.Lines, label+line), text.Spaces(labelWidth+2)
		}
	}
	about := theme.Muted.Lines(text.Hang("  ", fields[f.at].about, width))
	pane.Lines = slices.Concat(pane.Lines, about, f.planLines(theme, width))
	if len(pane.Lines) > height {
		pane.Note = "`flare doctor` lists all that is missing"
	}
	return pane
}

func (f *form) fieldLines(theme *themes.Theme, field field, focused bool, width int) []string {
	if len(field.choices) == 0 {
		if !focused {
			return []string{text.Cut(text.Line(f.note.Value()), width)}
		}
		lines, at := f.note.Lines(theme, width)
		return lines[max(0, at-3):min(len(lines), max(at+1, 4))]
	}
	if !slices.Contains(field.choices, field.value) {
		return []string{theme.Bold.Render("["+text.Line(field.value)+"]") + theme.Muted.Render(" ←/→")}
	}
	lines := []string{""}
	for _, choice := range field.choices {
		cell := theme.Muted.Render(" " + choice + " ")
		if choice == field.value {
			cell = theme.Bold.Render("[" + choice + "]")
		}
		if text.Width(lines[len(lines)-1]+cell) > width {
			lines = append(lines, "")
		}
		lines[len(lines)-1] += cell
	}
	return lines
}

func (f *form) planLines(theme *themes.Theme, width int) (lines []string) {
	if f.rerun != nil && f.rerun.PairChanged {
		lines = theme.Warning.Lines(text.Hang("! ", "The pair's files have changed: the rerun takes them as they are now.", width))
	}
	var plan []string
	for _, need := range f.plan.Missing {
		plan = append(plan, text.Hang(theme.Bad.Render("✗ "), text.Clean(need.String()), width)...)
	}
	if cost := text.Clean(f.plan.Cost); plan == nil {
		plan = text.Hang(theme.Good.Render("✓ "), "Ready to start · "+cost, width)
	} else if cost != "" {
		plan = append(plan, text.Hang(theme.Accent.Render("$ "), cost, width)...)
	}
	if f.planning {
		plan = kit.Block([]string{theme.Muted.Render("  Looking at what it needs…")}, width, len(plan))
	}
	return append(lines, plan...)
}
