package review

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify/audit"
)

// Cautions returns what a person should know before relying on a run's Lean,
// a sentence or two each. What cannot be read gives none.
func Cautions(run *session.Run) (cautions []string) {
	timeline, err := run.Timeline()
	if err != nil {
		return nil
	}
	sources := timeline.Now().Sources()
	if claim, err := run.Claim(); err == nil {
		if warnings := audit.New(claim, sources, nil).Warnings(); len(warnings) > 0 {
			first := warnings[0]
			cautions = append(cautions, fmt.Sprintf("The audit warns that the Lean may not state your models (warning 1 of %d: %s:%d: %s).", len(warnings), first.File, first.Line, strings.TrimSuffix(first.Message, ".")))
		}
	}
	for _, file := range lean.Files() {
		onDisk, err := os.ReadFile(filepath.Join(run.Dir, session.WorkDir, filepath.FromSlash(string(file))))
		if text, recorded := sources[file]; err == nil && recorded && string(onDisk) != text {
			cautions = append(cautions, fmt.Sprintf("%s/%s was changed by hand, and is not what the verdict is about: `flare check` takes it in.", session.WorkDir, file))
		}
	}
	return cautions
}

// Edition tells which runs are about an earlier version of a dataset's pairs.
// It reads each pair once.
type Edition struct {
	Dataset *dataset.Dataset
	claims  map[string]*dataset.Claim
}

// Outdated reports whether the files of a run's pair have changed since the run.
func (e *Edition) Outdated(run *session.Run) bool {
	if run.Imported() || run.Dataset != e.Dataset.Name {
		return false
	}
	now, read := e.claims[run.Pair]
	if !read {
		if pair, err := e.Dataset.Pair(run.Pair); err == nil {
			now, _ = pair.Claim() // a pair that cannot be read reports that itself
		}
		if e.claims == nil {
			e.claims = map[string]*dataset.Claim{}
		}
		e.claims[run.Pair] = now
	}
	if now == nil || now.Fingerprint() == run.Inputs[session.ClaimKey] {
		return false
	}
	then, err := run.Claim()
	return err == nil && sameFiles(then, now)
}

// sameFiles reports whether two claims were read from the same place. Two
// datasets may have one name.
func sameFiles(then, now *dataset.Claim) bool {
	return then.A.File == now.A.File && then.Place == "" || then.Place != "" && then.Place == now.Place
}
