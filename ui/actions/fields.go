package actions

import (
	"cmp"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/session/agent"
	"flare/ui/kit"
	"flare/verify"
	"flare/verify/llm"
	"flare/verify/methods"
	"flare/verify/nl"
	"flare/verify/review"
)

// field is a line of the form. One with no choices is the note.
type field struct {
	label, about string
	value        string
	choices      []string
	set          func(choice string)
	typing       func(tea.KeyMsg) tea.Cmd // nil if it takes only its choices
}

// defaultChoice stands for a setting that is left to the harness or provider.
const defaultChoice = "default"

// fields returns the lines that matter for the method that is chosen.
func (f *form) fields() []field {
	settings, entry := &f.spec.Settings, f.entry()
	fields := []field{{label: "method", about: entry.About, value: entry.Name, choices: methods.Names(), set: func(name string) { settings.Method = name }}}
	fields = append(fields, f.claimField())
	switch {
	case entry.Agent && f.readsSymbols():
		fields = append(fields, f.agentFields()...)
	case entry.Asks && !entry.Agent:
		fields = append(fields, f.modelFields()...)
	case (entry.Name == methods.Free || entry.Name == "refute") && f.readsSymbols():
		fields = append(fields, f.searchField())
	}
	if entry.Name == "nl" {
		fields = append(fields, field{
			label: "prompt", about: "The paper's prompt, or one of its two ablations.",
			value: settings.NL.Variant, choices: nl.Variants(), set: func(name string) { settings.NL.Variant = name },
		})
	}
	if entry.Agent && f.rerun != nil {
		fields = append(fields, f.rerunFields()...)
	}
	return fields
}

// readsSymbols is false for LP and MPS files, which have one instance and which no agent reads.
func (f *form) readsSymbols() bool { return verify.NeedSymbols(f.spec.Claim, "") == nil }

func (f *form) searchField() field {
	budget := &f.spec.Settings.Refute.Budget
	own := time.Duration(f.actions.env.Settings.Refute.Budget)
	budgets := []time.Duration{own, 2 * time.Second, 10 * time.Second, time.Minute, 10 * time.Minute}
	slices.Sort(budgets)
	search := field{label: "search", about: "How long to look for a counterexample. A longer search tries larger instances.", value: shortDuration(time.Duration(*budget))}
	budgets = slices.Compact(budgets)
	for _, choice := range budgets {
		search.choices = append(search.choices, shortDuration(choice))
	}
	search.set = func(choice string) { *budget = session.Duration(budgets[slices.Index(search.choices, choice)]) }
	return search
}

// shortDuration writes 1m for 1m0s.
func shortDuration(d time.Duration) string {
	if d >= time.Minute && d%time.Minute == 0 {
		return strings.TrimSuffix(d.String(), "0s")
	}
	return d.String()
}

func (f *form) claimField() field {
	asked := verify.Task{Claim: f.spec.Claim, Settings: f.spec.Settings}.Asked()
	about := "B matches A in every feasible plan, and not only in the best."
	if asked == session.ClaimOptimum {
		about = "B has A's optimum on every instance. It may drop poorer plans."
	}
	return field{
		label: "claim", about: about, value: string(asked), choices: session.ClaimKinds(),
		set: func(claim string) { f.spec.Settings.Claim = session.ClaimKind(claim) },
	}
}

func (f *form) agentFields() []field {
	settings := &f.spec.Settings
	harness, err := agent.Lookup(settings.Harness)
	if err != nil {
		harness = agent.Harnesses()[0]
	}
	return []field{
		{label: "harness", about: "The agent CLI that writes the Lean.", value: harness.Name, choices: methods.Harnesses(), set: func(name string) {
			settings.Harness, settings.Model, settings.Effort = name, "", ""
		}},
		f.modelField(&settings.Model, harness.Models[0], harness.Models),
		f.effortField(harness.DefaultEffort, harness.Efforts),
	}
}

func (f *form) modelFields() []field {
	settings := &f.spec.Settings
	var models, efforts []string
	model := llm.Model(*settings, f.actions.env.Host.Getenv)
	for _, provider := range llm.Providers() {
		models = append(models, provider.Models...)
		if efforts == nil || slices.Contains(provider.Models, model) {
			efforts = provider.Efforts
		}
	}
	return []field{f.modelField(&settings.NL.Model, model, models), f.effortField("", efforts)}
}

func (f *form) modelField(setting *string, fallback string, models []string) field {
	return field{
		label: "model", about: "One of the paper's models, or type another's name.",
		value: cmp.Or(*setting, fallback), choices: models, set: func(name string) { *setting = name },
		typing: func(key tea.KeyMsg) tea.Cmd {
			typed := kit.NewInput(*setting)
			typed.Update(key)
			*setting = typed.Value()
			return f.replan()
		},
	}
}

func (f *form) effortField(fallback string, efforts []string) field {
	settings := &f.spec.Settings
	if fallback == "" {
		efforts = append([]string{defaultChoice}, efforts...)
	}
	return field{
		label: "effort", about: "How hard the model thinks.", value: cmp.Or(settings.Effort, fallback, defaultChoice), choices: efforts,
		set: func(effort string) {
			settings.Effort = effort
			if effort == defaultChoice {
				settings.Effort = ""
			}
		},
	}
}

func (f *form) rerunFields() (fields []field) {
	const scratch, files = "scratch", "these files"
	if len(f.rerun.Files) > 0 {
		from := field{
			label: "from", about: "Start with nothing, or go on from the run's Lean files as they now stand.",
			value: scratch, choices: []string{scratch, files}, set: func(choice string) { f.goOn = choice == files },
		}
		if f.goOn {
			from.value = files
		}
		fields = append(fields, from)
	}
	if locks := f.rerun.Locks(); len(locks) > 1 {
		lock := field{label: "lock", about: f.aboutLock(), value: f.lock.Name, set: func(name string) {
			f.setLock(locks[slices.IndexFunc(locks, func(lock review.Lock) bool { return lock.Name == name })])
		}}
		for _, choice := range locks {
			lock.choices = append(lock.choices, choice.Name)
		}
		fields = append(fields, lock)
	}
	return append(fields, field{label: "note", about: "A word to the agent. It starts as your reject note and your flagged rows.", typing: func(key tea.KeyMsg) tea.Cmd {
		f.note.Update(key)
		return nil
	}})
}

func (f *form) aboutLock() string {
	const about = "The agent cannot change a locked formalization, and the check uses it."
	for _, file := range f.lock.Files {
		if !f.lock.Reference && !slices.Contains(f.rerun.Audited, file) {
			return about + " " + string(file) + " is not fully audited."
		}
	}
	return about
}
