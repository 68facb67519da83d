// Package agent knows the three agent CLIs: how to sign in to each, how to
// start it, and how to read its stream as session events.
package agent

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/session"
)

// The names of the harnesses.
const (
	ClaudeCode = "claude-code"
	Codex      = "codex"
	OpenCode   = "opencode"
)

// Harness is an agent CLI.
type Harness struct {
	Name    string
	Title   string
	Program string

	// Models are the paper's, with the default first. Any other name works too.
	Models []string

	Efforts       []string
	DefaultEffort string

	// SkillsDir is where it looks for skills, within the working directory.
	SkillsDir string
}

// Harnesses lists the CLIs, with the default first.
func Harnesses() []Harness {
	return []Harness{
		{
			Name: ClaudeCode, Title: "Claude Code", Program: "claude", SkillsDir: ".claude/skills",
			Models:  []string{"claude-opus-5", "claude-sonnet-5"},
			Efforts: []string{"low", "medium", "high", "xhigh", "max"}, DefaultEffort: "medium",
		},
		{
			Name: Codex, Title: "Codex", Program: "codex", SkillsDir: ".agents/skills",
			Models:  []string{"gpt-5.6-sol", "gpt-5.6-terra"},
			Efforts: []string{"low", "medium", "high", "xhigh", "max"}, DefaultEffort: "medium",
		},
		{
			Name: OpenCode, Title: "OpenCode", Program: "opencode", SkillsDir: ".agents/skills",
			Models:  []string{"deepseek-v4-pro", "deepseek-v4-flash", "claude-opus-5", "claude-sonnet-5", "gpt-5.6-sol", "gpt-5.6-terra"},
			Efforts: []string{"low", "medium", "high", "xhigh", "max"}, DefaultEffort: "high",
		},
	}
}

// Lookup finds a harness by its name, as flare or the paper spells it, or by
// its program. An empty name gives the default.
func Lookup(name string) (Harness, error) {
	plain := strings.NewReplacer("-", "", "_", "", " ", "").Replace
	wanted := plain(strings.ToLower(cmp.Or(name, ClaudeCode)))
	var names []string
	for _, harness := range Harnesses() {
		if wanted == plain(harness.Name) || wanted == harness.Program {
			return harness, nil
		}
		names = append(names, harness.Name)
	}
	return Harness{}, fmt.Errorf("there is no harness %q%s", name, textfile.Hint(name, names))
}

func titleOf(name string) string {
	if harness, err := Lookup(name); err == nil && name != "" {
		return harness.Title
	}
	return "The agent"
}

// Choice is a harness with the model and the effort to run it with.
type Choice struct {
	Harness
	Model  string
	Effort string
}

// Choose fills in the defaults for whatever is empty, and checks the rest.
func Choose(harness, model, effort string) (Choice, error) {
	found, err := Lookup(harness)
	if err != nil {
		return Choice{}, err
	}
	choice := Choice{
		Harness: found,
		Model:   cmp.Or(session.ModelName(model), found.Models[0]),
		Effort:  cmp.Or(strings.ToLower(strings.TrimSpace(effort)), found.DefaultEffort),
	}
	if !slices.Contains(found.Efforts, choice.Effort) {
		return Choice{}, fmt.Errorf("%s has no effort %q: choose one of %s", found.Title, effort, strings.Join(found.Efforts, ", "))
	}
	return choice, nil
}

// String gives the choice as a person would say it.
func (c Choice) String() string {
	return fmt.Sprintf("%s with %s at %s effort", c.Title, c.Model, c.Effort)
}
