package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"flare/internal/safefile"
	"flare/lean"
	"flare/lean/check"
	"flare/lean/project"
	"flare/session"
)

const claimSource = `import Common
import A.Formulation
import B.Formulation
import Reformulation
set_option autoImplicit false
noncomputable def flareClaim : _root_.MILPReformulation _root_.%s _root_.%s :=
  _root_.%s
#print axioms flareClaim
`

// buildSteps replays one module at a time, in one thread, as flare's own check does:
// each thread, and each further module, would hold its own copy of Mathlib.
const buildSteps = `lake exe cache get
lake build
lake env lean Claim.lean
LEAN_NUM_THREADS=1 lake env leanchecker Common
LEAN_NUM_THREADS=1 lake env leanchecker A.Formulation
LEAN_NUM_THREADS=1 lake env leanchecker B.Formulation
LEAN_NUM_THREADS=1 lake env leanchecker Reformulation`

// ExportProject writes a Lake project that builds a run's Lean without flare,
// with the report in it. The folder must be new or empty.
func ExportProject(run *session.Run, dir string) error {
	r, err := read(run)
	if err != nil {
		return err
	}
	for _, file := range lean.Files() {
		if _, ok := r.sources[file]; !ok {
			return fmt.Errorf("the run %s has no %s, so there is no project to build: export a run of the agent method that wrote a proof", run.ID, file)
		}
	}
	certificate, problem := check.Locate(r.sources)
	if problem != nil {
		return fmt.Errorf("%s of the run %s is no certificate (%s): mend it, or export a run that is proved", problem.File, run.ID, problem.Message)
	}
	files := project.Files()
	for file, text := range r.sources {
		files[string(file)] = []byte(text)
	}
	files["Claim.lean"] = fmt.Appendf(nil, claimSource, certificate.A.Name, certificate.B.Name, certificate.Proof.Name)
	files["README.md"] = []byte(r.readme().Markdown())
	files["report.html"] = []byte(r.document().HTML())
	return writeFolder(dir, files)
}

func (r *record) readme() *Document {
	d := r.titled()
	if r.Verdict != session.Proved {
		d.add(banner{"These files have not passed flare's check."})
	}
	d.say(plain, fmt.Sprintf("This Lake project holds the Lean of the flare run %s, for Lean and Mathlib %s. Building it needs elan, and the network to fetch Mathlib. Building runs the files, so read them first if you do not trust their source.", r.Run.ID, project.LeanVersion))
	d.add(listing{name: "In this folder", language: "sh", text: buildSteps})
	d.say(plain, "Each command must succeed. The third pins the claim's type and prints its axioms: none may be other than propext, Classical.choice and Quot.sound. The last four replay the proof through Lean's kernel, one module at a time so that it fits in memory.")
	d.say(plain, "No command can tell whether the Lean says what the formulations say. The audit in report.html sets them side by side.")
	hashes := table{header: []string{"File", "SHA-256"}}
	for _, file := range lean.Files() {
		hashes.rows = append(hashes.rows, []cell{styled(mono, string(file)), styled(mono, lean.Hash(r.sources[file]))})
	}
	d.add(hashes)
	return d
}

// writeFolder leaves nothing behind if it fails.
func writeFolder(dir string, files map[string][]byte) error {
	existing, err := os.ReadDir(dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if len(existing) > 0 || err != nil && !isNew {
		return fmt.Errorf("%s is not a new or empty folder, and flare will not write over anything: name another", dir)
	}
	for name, content := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		err := os.MkdirAll(filepath.Dir(path), 0o777)
		if err == nil {
			err = safefile.Write(path, content, 0o666)
		}
		if err != nil {
			removeWritten(dir, isNew, files)
			return fmt.Errorf("the project was not written to %s (%w): %s", dir, err, safefile.Remedy(err))
		}
	}
	return nil
}

// removeWritten does what it can, since the write's own error is the one to report.
func removeWritten(dir string, isNew bool, files map[string][]byte) {
	for name := range files {
		top, _, _ := strings.Cut(name, "/")
		_ = os.RemoveAll(filepath.Join(dir, top))
	}
	if isNew {
		_ = os.Remove(dir)
	}
}
