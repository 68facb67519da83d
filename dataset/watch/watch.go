// Package watch tells when any of a set of files changes.
package watch

import (
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// settle lets an editor finish a save that takes several steps.
	settle = 60 * time.Millisecond

	// pollEvery applies only where the system gives no notifications.
	pollEvery = time.Second
)

// Watcher follows files, which need not exist yet. It does no work while their
// folders are quiet.
type Watcher struct {
	changed chan struct{}
	recheck chan struct{}
	closed  chan struct{}
	notify  *fsnotify.Watcher // nil if the system has none to spare

	mu      sync.Mutex // guards the fields below
	stamps  map[string]stamp
	polling bool
}

// stamp is what is known of a file. An absent one has the zero stamp.
type stamp struct {
	size, modified int64
}

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.Size(), info.ModTime().UnixNano()}
}

// New returns a watcher of no files. The caller closes it.
func New() *Watcher {
	notify, _ := fsnotify.NewWatcher() // without it, the watcher polls
	return start(notify)
}

func start(notify *fsnotify.Watcher) *Watcher {
	w := &Watcher{
		changed: make(chan struct{}, 1), recheck: make(chan struct{}, 1), closed: make(chan struct{}),
		notify: notify, stamps: map[string]stamp{}, polling: notify == nil,
	}
	go w.run()
	return w
}

// Add follows more files. Call it before reading them, so that no change is missed.
func (w *Watcher) Add(paths ...string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	folders := map[string]bool{}
	for _, path := range paths {
		if _, known := w.stamps[path]; !known {
			w.watchFolder(path, folders)
			w.stamps[path] = stampOf(path)
		}
	}
	if w.polling {
		signal(w.recheck)
	}
}

// watchFolder watches the nearest folder above a file that exists, because a save
// often replaces the file. done holds the folders that need no second call.
func (w *Watcher) watchFolder(path string, done map[string]bool) {
	if w.polling {
		return
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	for dir := filepath.Dir(path); !done[dir]; dir = filepath.Dir(dir) {
		done[dir] = true
		if _, err := os.Stat(dir); err == nil {
			w.polling = w.notify.Add(dir) != nil
			return
		}
	}
}

// Wait blocks until a file has changed since the last call. It returns false
// once the watcher is closed.
func (w *Watcher) Wait() bool {
	select {
	case <-w.changed:
		return true
	case <-w.closed:
		return false
	}
}

// Close ends the watching.
func (w *Watcher) Close() {
	close(w.closed)
	if w.notify != nil {
		_ = w.notify.Close() // nothing depends on it any more
	}
}

func (w *Watcher) run() {
	var events <-chan fsnotify.Event
	var failures <-chan error
	if w.notify != nil {
		events, failures = w.notify.Events, w.notify.Errors
	}
	var due <-chan time.Time
	for {
		select {
		case <-w.closed:
			return
		case <-events:
		case <-failures: //nolint:errcheck // events were lost, which the check makes up for
		case <-w.recheck:
		case <-due:
			due = nil
			if w.check() {
				due = time.After(pollEvery)
			}
			continue
		}
		if due == nil {
			due = time.After(settle)
		}
	}
}

// check compares every file with its stamp, and reports whether polling must go on.
func (w *Watcher) check() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	folders := map[string]bool{}
	changed := false
	for path, before := range w.stamps {
		w.watchFolder(path, folders) // its folder may be new, or replaced
		now := stampOf(path)
		w.stamps[path], changed = now, changed || now != before
	}
	if changed {
		signal(w.changed)
	}
	return w.polling
}

func signal(channel chan struct{}) {
	select {
	case channel <- struct{}{}:
	default:
	}
}
