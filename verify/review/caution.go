package review

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"flare/lean"
	"flare/session"
)

// Cautions returns what a person should know before relying on a run's Lean,
// a sentence or two each. What cannot be read gives none.
func Cautions(run *session.Run) []string {
	e, err := examine(run)
	if err != nil {
		return nil
	}
	return e.cautions()
}

func (e *examined) cautions() (cautions []string) {
	if caution := e.auditCaution(); caution != "" {
		cautions = append(cautions, caution)
	}
	for _, file := range lean.Files() {
		onDisk, err := os.ReadFile(filepath.Join(e.summary.Run.Dir, session.WorkDir, filepath.FromSlash(string(file))))
		if text, recorded := e.sources[file]; err == nil && recorded && string(onDisk) != text {
			cautions = append(cautions, fmt.Sprintf("%s/%s was changed by hand, and is not what the verdict is about: `flare check` takes it in.", session.WorkDir, file))
		}
	}
	return cautions
}

// auditCaution gives the audit's gravest warning, or "" if it has none.
func (e *examined) auditCaution() string {
	warnings := e.audit.Warnings()
	if len(warnings) == 0 {
		return ""
	}
	gravest := 0
	if row := e.audit.Row(e.audit.Finding().Row); row != nil {
		gravest = slices.Index(warnings, row.Warnings[0])
	}
	w := warnings[gravest]
	return fmt.Sprintf("The audit warns that the Lean may not state your models (warning %d of %d: %s:%d: %s).", gravest+1, len(warnings), w.File, w.Line, strings.TrimSuffix(w.Message, "."))
}
