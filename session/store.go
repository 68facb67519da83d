package session

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"flare/dataset"
	"flare/internal/safefile"
	"flare/lean"
	"flare/session/journal"
)

// DemoID is the name under which a Store opens its demo.
const DemoID = "demo"

// Store is a folder of runs.
type Store struct {
	Dir string

	// Overlays is the folder for what flare adds to runs that it did not make.
	Overlays string

	// Importer and Demo are optional.
	Importer Importer
	Demo     func() (Import, error)
}

// Spec describes a run to create.
type Spec struct {
	Pair     string
	Dataset  string
	Claim    *dataset.Claim
	Settings Settings

	// Parent is the run that this one does again. Its audit marks carry over.
	Parent *Run
	Note   string
	Start  lean.Sources
	Locked []lean.File
	Batch  string
}

// Create makes a run's folder, with all that its writer will need.
func (s *Store) Create(spec Spec) (*Run, error) {
	if s.Dir == "" {
		return nil, ErrNoFolder
	}
	if _, err := s.importPath(s.Dir); err == nil {
		return nil, fmt.Errorf("%s is another tool's run, which flare does not change: give --runs another folder", s.Dir)
	}
	now := time.Now()
	meta := Meta{
		Format: NewestFormat, ID: now.Format("20060102-150405-") + strings.ToLower(rand.Text()[:5]),
		Pair: spec.Pair, Dataset: spec.Dataset, Method: spec.Settings.Method, Created: now.UTC(), Settings: spec.Settings,
		Inputs: Hashes{ClaimKey: spec.Claim.Fingerprint()},
		Note:   spec.Note, Locked: spec.Locked, Batch: spec.Batch, Scripted: spec.Settings.Scripted,
	}
	for file, text := range spec.Start {
		meta.Inputs[string(file)] = lean.Hash(text)
	}
	if spec.Parent != nil {
		meta.Parent = spec.Parent.ID
	}
	dir, err := filepath.Abs(filepath.Join(s.Dir, meta.ID))
	if err != nil {
		return nil, err
	}
	// Readers pass over the draft, so they never see half a run.
	draft := filepath.Join(s.Dir, "."+meta.ID)
	if err = fill(draft, meta, spec); err == nil {
		err = os.Rename(draft, dir)
	}
	if err != nil {
		_ = os.RemoveAll(draft) // the first error is the one to report
		return nil, fmt.Errorf("cannot store a run in %s (%w): %s, or give --runs another folder", s.Dir, err, safefile.Remedy(err))
	}
	run := &Run{Meta: meta, Dir: dir}
	if spec.Claim.A.Kind.IsModelFile() || spec.Claim.B.Kind.IsModelFile() {
		run.claim = new(*spec.Claim)
	}
	return run, nil
}

func fill(dir string, meta Meta, spec Spec) error {
	metaJSON, err := json.MarshalIndent(meta, "", "  ")
	if err != nil {
		return err
	}
	claimJSON, err := journal.Encode(spec.Claim)
	if err != nil {
		return err
	}
	files := map[string][]byte{metaFile: append(metaJSON, '\n'), claimFile: claimJSON}
	for file, text := range spec.Start {
		files[startDir+"/"+string(file)] = []byte(text)
	}
	for path, content := range files {
		if err := writeWithin(dir, path, content); err != nil {
			return err
		}
	}
	if spec.Parent == nil {
		return nil
	}
	reviews, err := spec.Parent.Reviews()
	if marks := slices.DeleteFunc(reviews, Review.IsDecision); err == nil && len(marks) > 0 {
		return journal.Append(filepath.Join(dir, reviewsFile), marks...)
	}
	return err
}

// List returns the runs, newest first, and an error for each one that cannot
// be read.
func (s *Store) List() (runs []*Run, problems []error) {
	if s.Dir == "" {
		return nil, []error{ErrNoFolder}
	}
	if run, err := s.importPath(s.Dir); err == nil {
		return []*Run{run}, nil
	}
	entries, err := os.ReadDir(s.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, []error{fmt.Errorf("cannot list runs (%w): give --runs a folder that you can read", err)}
	}
	for _, entry := range entries {
		if entry.Type().IsRegular() || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		found, err := s.runsAt(filepath.Join(s.Dir, entry.Name()))
		runs = append(runs, found...)
		if err != nil {
			problems = append(problems, err)
		}
	}
	// Links may lead to one run from several entries.
	seen := map[string]bool{}
	runs = slices.DeleteFunc(runs, func(run *Run) bool {
		again := seen[run.Dir]
		seen[run.Dir] = true
		return again
	})
	slices.SortStableFunc(runs, func(a, b *Run) int { return b.Created.Compare(a.Created) })
	return runs, problems
}

func (s *Store) runsAt(dir string) ([]*Run, error) {
	if IsRunDir(dir) {
		run, err := OpenDir(dir)
		if err != nil {
			return nil, err
		}
		return []*Run{run}, nil
	}
	if s.Importer == nil {
		return nil, nil
	}
	imports, err := s.Importer.Find(dir)
	runs := make([]*Run, len(imports))
	for i, found := range imports {
		runs[i] = s.wrap(found)
	}
	return runs, err
}

// ErrNoFolder means that a store has not been given a folder.
var ErrNoFolder = errors.New("HOME is not set, so flare has no folder for its runs: set HOME or XDG_DATA_HOME, or give --runs a folder")

// ErrNoRun means that a name matches no run.
var ErrNoRun = errors.New("no such run")

// Open finds a run by its id, a part of the id that only it has, "latest",
// "demo", or the path of its folder or raw stream.
func (s *Store) Open(name string) (*Run, error) {
	if dir := filepath.Join(s.Dir, name); IsRunDir(dir) {
		return OpenDir(dir)
	}
	if name == DemoID && s.Demo != nil {
		demo, err := s.Demo()
		if err != nil {
			return nil, err
		}
		return s.wrap(demo), nil
	}
	if base := filepath.Base(name); (base == metaFile || base == eventsFile) && IsRunDir(filepath.Dir(name)) {
		return OpenDir(filepath.Dir(name))
	}
	if IsRunDir(name) {
		return OpenDir(name)
	}
	if _, err := os.Stat(name); err == nil {
		return s.importPath(name)
	}
	return s.search(name)
}

func (s *Store) search(name string) (*Run, error) {
	runs, _ := s.List() // a run that cannot be read is reported when it is named in full
	if name == "latest" && len(runs) > 0 {
		return runs[0], nil
	}
	var matches []*Run
	for _, run := range runs {
		if run.ID == name {
			return run, nil
		}
		if len(name) >= 4 && strings.Contains(strings.ToLower(run.ID), strings.ToLower(name)) {
			matches = append(matches, run)
		}
	}
	switch len(matches) {
	case 0:
		return nil, fmt.Errorf("%w as %q in %s, and no such file: `flare runs` lists the runs", ErrNoRun, name, s.Dir)
	case 1:
		return matches[0], nil
	}
	return nil, fmt.Errorf("%q matches %d runs, such as %s and %s: give more of the id", name, len(matches), matches[0].ID, matches[1].ID)
}

func (s *Store) importPath(path string) (*Run, error) {
	if s.Importer == nil {
		return nil, fmt.Errorf("%s: %w", path, ErrNotImportable)
	}
	found, err := s.Importer.Open(path)
	if err != nil {
		return nil, err
	}
	return s.wrap(found), nil
}

func (s *Store) wrap(found Import) *Run {
	return &Run{Meta: found.Meta, Dir: filepath.Join(s.Overlays, found.Meta.ID), imported: &found}
}

// Stamp changes whenever a run is created, started, ended or reviewed, so that a
// watcher need not look into every run.
func (s *Store) Stamp() string {
	var stamp strings.Builder
	for _, dir := range []string{s.Dir, s.Overlays} {
		if info, err := os.Stat(dir); err == nil {
			fmt.Fprint(&stamp, info.ModTime().UnixNano(), " ")
		}
	}
	return stamp.String()
}

// writeWithin replaces a file below dir in one step.
func writeWithin(dir, path string, content []byte) error {
	full, err := within(dir, path)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(full), 0o755); err != nil {
		return err
	}
	return safefile.Replace(full, content, 0o644)
}

func within(dir, path string) (string, error) {
	if !filepath.IsLocal(filepath.FromSlash(path)) {
		return "", fmt.Errorf("%q is outside the run's folder", path)
	}
	return filepath.Join(dir, filepath.FromSlash(path)), nil
}
