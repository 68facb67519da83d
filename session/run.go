package session

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"flare/dataset"
	"flare/lean"
	"flare/session/journal"
)

// ErrNoClaim means that a run, such as a raw stream, does not say which
// formulations it was about.
var ErrNoClaim = errors.New("this run does not hold its formulations")

// Run is a handle on a run. It holds no state but what never changes.
type Run struct {
	Meta

	// Dir is the folder that flare writes to. For an imported run it is not the
	// origin, and may not exist yet.
	Dir string

	imported *Import

	// claim is kept by a new run with a model file, which may be too large to read twice.
	claim *dataset.Claim
}

// IsRunDir reports whether a folder is one of flare's own runs.
func IsRunDir(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, metaFile))
	return err == nil
}

// OpenDir opens one of flare's own runs.
func OpenDir(dir string) (*Run, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	meta, err := readMeta(dir)
	if err != nil {
		return nil, err
	}
	return &Run{Meta: meta, Dir: dir}, nil
}

// Imported reports whether something other than flare made the run.
func (r *Run) Imported() bool { return r.imported != nil }

// Ref returns a name by which Store.Open finds the run from any process.
func (r *Run) Ref() string {
	switch {
	case !r.Imported():
		return r.Dir
	case r.ID == DemoID:
		return DemoID
	}
	return r.Origin
}

func (r *Run) path(name string) string { return filepath.Join(r.Dir, filepath.FromSlash(name)) }

// Claim returns the formulations and the map as they were when the run was made.
func (r *Run) Claim() (*dataset.Claim, error) {
	if r.Imported() {
		if r.imported.Claim == nil {
			return nil, ErrNoClaim
		}
		return r.imported.Claim()
	}
	if r.claim != nil {
		return new(*r.claim), nil
	}
	var claim dataset.Claim
	content, err := os.ReadFile(r.path(claimFile))
	if err == nil {
		err = json.Unmarshal(content, &claim)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s (%w): restore it, or verify the pair again", r.path(claimFile), err)
	}
	return &claim, nil
}

// Start returns the files that the run was given to go on from.
func (r *Run) Start() (lean.Sources, error) {
	start := lean.Sources{}
	for _, file := range lean.Files() {
		text, err := os.ReadFile(r.path(startDir + "/" + string(file)))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		start[file] = string(text)
	}
	return start, nil
}

// CertificatePath returns where an outcome's certificate is, or "" for none.
func (r *Run) CertificatePath(outcome Outcome) string {
	path, err := within(r.Dir, outcome.Certificate)
	if err != nil {
		return ""
	}
	return path
}

// Live reports whether a process is writing the run now.
func (r *Run) Live() bool { return journal.Locked(r.path(lockFile)) }

// startGrace is how long a new run may wait for its writer to start.
const startGrace = 15 * time.Second

// expectsEvents reports whether the run has a writer, or is about to get one.
func (r *Run) expectsEvents() bool {
	if _, err := os.Stat(r.path(lockFile)); err != nil {
		return !r.Imported() && time.Since(r.Created).Abs() < startGrace
	}
	return r.Live()
}

// Cancel asks the run's writer to stop. A file carries the request, so it works
// on every system and never signals a process that reused an id.
func (r *Run) Cancel() error {
	if !r.expectsEvents() {
		return fmt.Errorf("flare is not running %s, so there is nothing to cancel", r.ID)
	}
	return os.WriteFile(r.path(cancelFile), nil, 0o644)
}

// touchStore changes the Stamp of the store that holds the run.
func (r *Run) touchStore() {
	now := time.Now()
	_ = os.Chtimes(filepath.Dir(r.Dir), now, now) // at worst, another workbench learns of it later
}

// Feed starts reading the run's events from the beginning.
func (r *Run) Feed() Feed {
	feed := &runFeed{run: r, tail: journal.NewTail(r.path(eventsFile))}
	if r.Imported() {
		feed.imported = r.imported.Feed()
	}
	return feed
}

// Timeline reads all that the run holds now.
func (r *Run) Timeline() (*Timeline, error) {
	events, live, err := r.Feed().Next()
	timeline := &Timeline{}
	timeline.Append(events...)
	timeline.Live = live
	return timeline, err
}

// runFeed gives a run's imported events, if any, and then flare's own.
type runFeed struct {
	run      *Run
	imported Feed
	tail     *journal.Tail
}

func (f *runFeed) Next() (events []Event, live bool, err error) {
	if f.imported != nil {
		if events, live, err = f.imported.Next(); err != nil {
			return events, live, err
		}
	}
	// Asked before reading, or a writer that ends in between would seem to have died.
	live = f.run.expectsEvents() || live
	// Growing one slice would copy a long run's events several times over.
	const chunkSize = 512
	chunks := [][]Event{events, nil}
	err = f.tail.Read(func(line []byte) {
		if len(chunks[len(chunks)-1]) == chunkSize {
			chunks = append(chunks, make([]Event, 0, chunkSize))
		}
		last := &chunks[len(chunks)-1]
		*last = append(*last, decodeEvent(line))
	})
	return slices.Concat(chunks...), live, err
}

func decodeEvent(line []byte) Event {
	var event Event
	if json.Unmarshal(line, &event) != nil || !event.complete() {
		return Notice(lean.Warning, fmt.Sprintf("A damaged line of %s was passed over (%d bytes).", eventsFile, len(line)))
	}
	return event
}
