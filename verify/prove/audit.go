package prove

import (
	"slices"

	"flare/lean"
	"flare/verify/audit"
)

// auditFeedback runs the agent's finished Lean beside the models, and returns what
// to tell it if they differ, or else "".
func (a *attempt) auditFeedback(sources lean.Sources) string {
	audited := audit.New(a.task.Claim, sources, nil)
	feedback := audited.Feedback(a.task.Locked...)
	if feedback == "" {
		return ""
	}
	open := slices.DeleteFunc(lean.Files(), func(file lean.File) bool { return slices.Contains(a.task.Locked, file) })
	found := audited.Finding(open...)
	a.notice(lean.Warning, "%s differs from what it should state. %s The agent gets this witness, and one more turn.", audited.Row(found.Row).File, found.Witness)
	return feedback
}
