package session

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"flare/internal/safefile"
	"flare/lean"
	"flare/lean/syntax"
	"flare/session/journal"
)

// ErrBusy means that another process is writing the run.
var ErrBusy = errors.New("the run is still going: wait for it to end, or cancel it")

// Writer is the one process's hold on a run. It is safe for concurrent use.
// Its methods return no error: the first failure stops all further writes, and
// is reported by Failed and End.
type Writer struct {
	run    *Run
	lock   *flock.Flock
	failed chan struct{}

	mu       sync.Mutex // guards the rest
	events   io.WriteCloser
	timeline *Timeline
	written  map[lean.File]writtenFile
	secrets  secrets
	used     *ModelUse
	err      error
	ended    bool
}

// writtenFile is the last revision of a file that this writer stored.
type writtenFile struct {
	text, hash string
	splices    int
}

// Write takes the run's lock. The caller must call End.
func (r *Run) Write() (*Writer, error) {
	lock, err := journal.Lock(r.path(lockFile))
	if errors.Is(err, journal.ErrLocked) {
		return nil, ErrBusy
	} else if err != nil {
		return nil, r.cannotWrite(err)
	}
	timeline, err := r.Timeline()
	var events *os.File
	if err == nil {
		events, err = journal.OpenAppend(r.path(eventsFile))
	}
	if err != nil {
		return nil, errors.Join(r.cannotWrite(err), lock.Unlock())
	}
	writer := &Writer{run: r, lock: lock, failed: make(chan struct{}), events: events, timeline: timeline, written: map[lean.File]writtenFile{}}
	if len(timeline.Steps) > 0 {
		// A request to cancel an earlier writer is not meant for this one.
		_ = os.Remove(r.path(cancelFile))
		if timeline.Now().Outcome == nil {
			timeline.Live = false
			interrupted := timeline.Outcome()
			writer.Append(Event{Kind: KindEnd, At: timeline.LastHeard(), Outcome: &interrupted})
		}
	}
	r.touchStore()
	return writer, nil
}

func (r *Run) cannotWrite(cause error) error {
	return fmt.Errorf("cannot write to the run in %s (%w): %s, then rerun from its files", r.Dir, cause, safefile.Remedy(cause))
}

// Dir returns the run's folder.
func (w *Writer) Dir() string { return w.run.Dir }

// Failed is closed when a write has failed.
func (w *Writer) Failed() <-chan struct{} { return w.failed }

// CancelRequested reports whether Run.Cancel has been called.
func (w *Writer) CancelRequested() bool {
	_, err := os.Stat(w.run.path(cancelFile))
	return err == nil
}

// Sources returns the Lean files as they now stand.
func (w *Writer) Sources() lean.Sources {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.timeline.Now().Sources()
}

// Conceal keeps secrets out of all that is written from now on.
func (w *Writer) Conceal(secrets ...string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, secret := range secrets {
		w.secrets.add(secret)
	}
}

// do runs one write under the mutex, unless the writer has failed or ended.
func (w *Writer) do(write func() error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil || w.ended {
		return
	}
	if err := write(); err != nil {
		w.err = w.run.cannotWrite(err)
		close(w.failed)
	}
}

// Append stores events, giving the time to those that have none. A revision
// that changes nothing is dropped, and the others are mirrored in WorkDir.
func (w *Writer) Append(events ...Event) {
	w.do(func() error {
		for _, event := range events {
			if err := w.append(event); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *Writer) append(event Event) error {
	if !event.complete() {
		return nil
	}
	if event.At.IsZero() {
		event.At = time.Now().UTC().Truncate(time.Millisecond)
	}
	revised := event.Kind == KindRevision && event.Revision.Unknown == ""
	if revised {
		if event.Revision = w.compact(*event.Revision); event.Revision == nil {
			return nil
		}
	}
	line, err := w.secrets.encode(event)
	if err != nil {
		return err
	}
	if _, err := w.events.Write(line); err != nil {
		return err
	}
	w.timeline.Append(event)
	w.used = cmp.Or(event.Used, w.used)
	if !revised {
		return nil
	}
	file := event.Revision.File
	return writeWithin(w.run.Dir, WorkDir+"/"+string(file), []byte(w.written[file].text))
}

// compact returns a revision as it is stored, or nil if it changes nothing.
func (w *Writer) compact(revision Revision) *Revision {
	text := w.secrets.hide(strings.ToValidUTF8(revision.Text, "\uFFFD"))
	hash := lean.Hash(text)
	current := w.timeline.Now().File(revision.File).Version
	if current.hash() == hash && current.Unknown == "" {
		return nil
	}
	revision.Text, revision.Hash, revision.Sorries = text, hash, syntax.Sorries(text)
	next := writtenFile{text: text, hash: hash}
	if last, ok := w.written[revision.File]; ok && last.splices+1 < wholeEvery && current.Unknown == "" {
		if splice := spliceBetween(last.text, text, last.hash); len(splice.With) < len(text)/2 {
			revision.Text, revision.Splice, next.splices = "", splice, last.splices+1
		}
	}
	w.written[revision.File] = next
	return &revision
}

// Save replaces a file at a slash-separated path in the run's folder.
func (w *Writer) Save(path string, content []byte) {
	w.do(func() error {
		// A certificate may be large, so it is copied only if it must be changed.
		if slices.ContainsFunc(w.secrets, func(secret string) bool { return bytes.Contains(content, []byte(secret)) }) {
			content = []byte(w.secrets.hide(string(content)))
		}
		return writeWithin(w.run.Dir, path, content)
	})
}

// SaveLine appends a line to a file in the run's folder.
func (w *Writer) SaveLine(path string, line []byte) {
	w.do(func() error {
		full, err := within(w.run.Dir, path)
		if err != nil {
			return err
		}
		file, err := journal.OpenAppend(full)
		if err != nil {
			return err
		}
		_, err = file.WriteString(w.secrets.hide(strings.TrimSuffix(string(line), "\n")) + "\n")
		return errors.Join(err, file.Close())
	})
}

// End records the outcome, with the run's time, cost and hashes, and releases
// the run. After a failed write it records nothing, so the run shows as
// interrupted, and returns that failure.
func (w *Writer) End(outcome Outcome) (Outcome, error) {
	w.do(func() error {
		end := Event{Kind: KindEnd, At: time.Now().UTC().Truncate(time.Millisecond), Outcome: &outcome}
		now := w.timeline.Now()
		outcome.Reason = w.secrets.hide(outcome.Reason)
		outcome.Seconds = (now.Elapsed + w.timeline.clock(&end)).Seconds()
		outcome.CostUSD, outcome.Hashes, outcome.Used = now.Usage.Cost(), now.hashes(), w.used
		outcome.Hashes = w.run.withOwnHashes(outcome)
		return w.append(end)
	})
	w.mu.Lock()
	defer w.mu.Unlock()
	w.ended = true
	_ = os.Remove(w.run.path(cancelFile)) // there is usually none
	err := errors.Join(w.err, w.events.Close(), w.lock.Unlock())
	w.run.touchStore()
	if w.err != nil {
		outcome = Outcome{State: Interrupted, Reason: w.err.Error()}
	}
	return outcome, err
}

// Edit records a person's new text of a file, after which the run has no
// verdict until it is checked again.
func (r *Run) Edit(file lean.File, text string) error {
	writer, err := r.Write()
	if err != nil {
		return err
	}
	writer.Append(Revise(file, ByPerson, text))
	_, err = writer.End(Outcome{State: Edited, Reason: fmt.Sprintf("%s was edited after the run. Check it again for a verdict.", file)})
	return err
}
