package transcript

import (
	"cmp"
	"slices"

	"flare/session"
	"flare/ui/text"
	"flare/verify/methods"
)

// Describe returns the method of a run, and those of its settings that it used.
func Describe(run *session.Run) []string {
	settings, parts := run.Settings, []string{run.Method}
	if entry := methods.Find(run.Method); entry.Agent && !entry.Asks || run.Imported() {
		parts = append(parts, settings.Harness, settings.Model, settings.Effort)
	} else if entry.Asks {
		parts = append(parts, cmp.Or(settings.NL.Model, settings.Model), settings.Effort)
	}
	for i := range parts {
		parts[i] = text.Line(parts[i])
	}
	return slices.DeleteFunc(parts, func(part string) bool { return part == "" || part == "scripted" }) // that has a badge
}
