package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"flare/dataset/textfile"
	"flare/internal/safefile"
	"flare/session/journal"
)

const (
	batchesDir   = ".batches" // a store passes over names that start with a dot
	manifestFile = "batch.json"
	logFile      = "log.jsonl"
	lockFile     = "writer.lock"
	stopFile     = "stop"
)

// ErrNotFound means that a name matches no batch.
var ErrNotFound = errors.New("no such batch")

// List returns the batches in a folder of runs, the last started first, and an
// error for each that cannot be read. It reuses the known ones that have not changed.
func List(runs string, known ...*Batch) (batches []*Batch, problems []error) {
	entries, err := os.ReadDir(filepath.Join(runs, batchesDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, []error{fmt.Errorf("cannot list batches (%w): give --runs a folder that you can read", err)}
	}
	for _, entry := range entries {
		dir := filepath.Join(runs, batchesDir, entry.Name())
		if !isBatch(dir) {
			continue
		}
		if i := slices.IndexFunc(known, func(b *Batch) bool { return b.Dir == dir && b.stamp == stamp(dir, live(dir)) }); i >= 0 {
			batches = append(batches, known[i])
		} else if batch, err := open(dir); err != nil {
			problems = append(problems, err)
		} else {
			batches = append(batches, batch)
		}
	}
	slices.SortStableFunc(batches, func(a, b *Batch) int { return b.Started.Compare(a.Started) })
	return batches, problems
}

// Find opens a batch by its id, by a start of the id that only it has, such as
// "ablation", or by the path of its folder.
func Find(runs, name string) (*Batch, error) {
	for _, dir := range []string{filepath.Join(runs, batchesDir, name), name, strings.TrimSuffix(name, manifestFile)} {
		if isBatch(dir) {
			return open(dir)
		}
	}
	batches, _ := List(runs) // one that cannot be read is reported when it is named in full
	batches = slices.DeleteFunc(batches, func(b *Batch) bool { return name == "" || !strings.HasPrefix(b.ID, strings.ToLower(name)) })
	switch len(batches) {
	case 0:
		return nil, fmt.Errorf("%w as %q in %s: `flare bench --list` lists the batches", ErrNotFound, name, runs)
	case 1:
		return batches[0], nil
	}
	return nil, fmt.Errorf("%q matches %d batches, such as %s and %s: give more of the id", name, len(batches), batches[0].ID, batches[1].ID)
}

func isBatch(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, manifestFile))
	return err == nil
}

func open(dir string) (*Batch, error) {
	// Asked before reading, or a writer that ends in between would seem to have died.
	isLive := live(dir)
	mark := stamp(dir, isLive)
	manifest, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	b, err := replay(dir, manifest)
	if err != nil {
		return nil, err
	}
	if b.stamp = mark; !isLive {
		b.settle()
	} else if b.State == "" {
		b.State = Running
	}
	return b, nil
}

func readManifest(dir string) (Manifest, error) {
	var manifest Manifest
	file, err := textfile.ReadJSON(filepath.Join(dir, manifestFile))
	if err != nil {
		return manifest, err
	}
	// The version is read alone, since a newer format may not fit Manifest.
	var version struct {
		Format float64 `json:"format"`
	}
	if file.Unmarshal(&version) == nil && version.Format > formatVersion {
		return manifest, fmt.Errorf("%s has format version %v, and this flare reads up to %d: upgrade flare to open it", file.File, version.Format, formatVersion)
	}
	if version.Format == 0 {
		return manifest, fmt.Errorf("%s has no format version, so flare did not write it: move its folder away", file.File)
	}
	err = file.Unmarshal(&manifest)
	if absolute, err := filepath.Abs(dir); err == nil {
		manifest.ID = filepath.Base(absolute) // a copied or renamed folder is a batch of its own
	}
	return manifest, err
}

func replay(dir string, manifest Manifest) (*Batch, error) {
	entries, err := journal.ReadAll[entry](filepath.Join(dir, logFile))
	if err != nil {
		return nil, fmt.Errorf("cannot read the batch in %s (%w): make its files readable", dir, err)
	}
	b := newBatch(dir, manifest)
	for _, e := range entries {
		b.apply(e)
	}
	return b, nil
}

// settle corrects what the log says for a batch that nobody is writing.
func (b *Batch) settle() {
	for _, cell := range b.Cells {
		cell.Running = false
	}
	if progress := b.Progress(); progress.Finished == progress.Total {
		b.Status = Status{State: Done}
	} else if b.State != Stopped {
		b.Status = Status{State: Interrupted, Reason: "The process that ran it is gone."}
	}
}

// stamp changes whenever the batch does.
func stamp(dir string, live bool) string {
	mark := fmt.Sprint(live)
	for _, name := range []string{manifestFile, logFile} {
		if info, err := os.Stat(filepath.Join(dir, name)); err == nil {
			mark += fmt.Sprint(" ", info.Size(), " ", info.ModTime().UnixNano())
		}
	}
	return mark
}

// Active reports whether a process was running the batch when it was read.
func (b *Batch) Active() bool { return b.State == Running || b.State == Paused }

// Stop asks the batch's writer to cancel its runs and end.
func (b *Batch) Stop() error {
	if !live(b.Dir) {
		return fmt.Errorf("flare is not running %s, so there is nothing to stop", b.ID)
	}
	return os.WriteFile(filepath.Join(b.Dir, stopFile), nil, 0o644)
}

func live(dir string) bool { return journal.Locked(filepath.Join(dir, lockFile)) }

// claim makes this process the batch's one writer, and stores the manifest.
func claim(dir string, manifest Manifest) (lock *flock.Flock, err error) {
	if lock, err = journal.Lock(filepath.Join(dir, lockFile)); errors.Is(err, journal.ErrLocked) {
		return nil, fmt.Errorf("another flare is running the batch %s: watch it on the workbench's Bench screen, or stop it there", manifest.ID)
	} else if err != nil {
		return nil, cannotWrite(dir, err)
	}
	_ = os.Remove(filepath.Join(dir, stopFile)) // it was meant for an earlier writer, if it is there
	if err := writeManifest(dir, manifest); err != nil {
		err = errors.Join(cannotWrite(dir, err), lock.Unlock())
		if !isBatch(dir) {
			_ = os.RemoveAll(dir) // it holds only the lock
		}
		return nil, err
	}
	return lock, nil
}

func writeManifest(dir string, manifest Manifest) error {
	content, err := json.MarshalIndent(manifest, "", "  ")
	if err != nil {
		return err
	}
	return safefile.Replace(filepath.Join(dir, manifestFile), append(content, '\n'), 0o644)
}

func cannotWrite(dir string, cause error) error {
	return fmt.Errorf("cannot write to the batch in %s (%w): %s, or give --runs another folder", dir, cause, safefile.Remedy(cause))
}
