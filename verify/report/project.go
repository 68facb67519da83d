package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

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

const buildSteps = "lake exe cache get\nlake build\nlake env lean Claim.lean\nlake env leanchecker Common A.Formulation B.Formulation Reformulation"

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
	d.say(plain, "Each command must succeed. The third pins the claim's type and prints its axioms: none may be other than propext, Classical.choice and Quot.sound. The fourth replays the proof through Lean's kernel.")
	d.say(plain, "No command can tell whether the Lean says what the formulations say. The audit in report.html sets them side by side.")
	hashes := table{header: []string{"File", "SHA-256"}}
	for _, file := range lean.Files() {
		hashes.rows = append(hashes.rows, []cell{styled(mono, string(file)), styled(mono, lean.Hash(r.sources[file]))})
	}
	d.add(hashes)
	return d
}

func writeFolder(dir string, files map[string][]byte) error {
	if existing, err := os.ReadDir(dir); len(existing) > 0 || (err != nil && !errors.Is(err, fs.ErrNotExist)) {
		return fmt.Errorf("%s is not a new or empty folder, and flare will not write over anything: name another", dir)
	}
	for name, content := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		err := os.MkdirAll(filepath.Dir(path), 0o777)
		if err == nil {
			err = os.WriteFile(path, content, 0o666)
		}
		if err != nil {
			return fmt.Errorf("the project is incomplete (%w): remove %s, and export it to a folder that you can write to", err, dir)
		}
	}
	return nil
}
