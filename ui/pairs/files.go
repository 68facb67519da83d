package pairs

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/watch"
	"flare/ui/kit"
	"flare/verify/review"
)

// files reads pairs in the background and watches them. The selected pair is read
// at once, and the others a few at a time, for the list and so that a step to one
// of them need not wait.
type files struct {
	watcher *watch.Watcher // nil for the built-in examples

	// version counts changes on disk. What was read before the last one is dropped.
	version int

	readings  map[string]*reading // the latest of each pair, by id
	asked     map[*dataset.Pair]bool
	surveying bool
}

type (
	filesChanged struct{}

	reloaded struct {
		version int
		dataset *dataset.Dataset
		err     error
	}

	pairsRead struct {
		version  int
		readings []*reading
		surveyed bool
	}

	// reading is all that is shown of one pair.
	reading struct {
		pair       *dataset.Pair
		claim      *dataset.Claim // nil if err is set
		err        error
		version    review.Version
		change     string // a few words on what B changes
		comparison compare.Comparison
		lean       dataset.Reference
		leanErr    error
	}
)

func (f *files) start(env *kit.Env) tea.Cmd {
	if env.Dataset.BuiltIn() {
		return nil
	}
	watcher, send, loaded := watch.New(), env.Send, env.Dataset
	f.watcher = watcher
	context.AfterFunc(env.Context, watcher.Close)
	go func() {
		for watcher.Wait() {
			send(filesChanged{})
		}
	}()
	return func() tea.Msg {
		watcher.Add(loaded.Paths()...)
		return nil
	}
}

func (f *files) reload(old *dataset.Dataset) tea.Cmd {
	f.version++
	version, watcher := f.version, f.watcher
	return func() tea.Msg {
		fresh, err := old.Reload()
		if err == nil {
			watcher.Add(fresh.Paths()...)
		}
		return reloaded{version, fresh, err}
	}
}

// forget has every pair read again. The old readings show until then.
func (f *files) forget() {
	f.version++
	clear(f.asked)
}

// unasked returns at most limit of the pairs that have not been asked for since the
// last change, and notes that they now have.
func (f *files) unasked(pairs []*dataset.Pair, limit int) []*dataset.Pair {
	var next []*dataset.Pair
	for _, pair := range pairs {
		if pair != nil && !f.asked[pair] && len(next) < limit {
			f.asked[pair] = true
			next = append(next, pair)
		}
	}
	return next
}

// readNow reads a pair ahead of its turn.
func (f *files) readNow(pair *dataset.Pair) tea.Cmd {
	return f.read(f.unasked([]*dataset.Pair{pair}, 1), false)
}

// survey reads the next few of the pairs, unless it is still reading others.
func (f *files) survey(pairs []*dataset.Pair) tea.Cmd {
	const atOnce = 8
	if f.surveying {
		return nil
	}
	next := f.unasked(pairs, atOnce)
	f.surveying = len(next) > 0
	return f.read(next, true)
}

func (f *files) read(pairs []*dataset.Pair, surveyed bool) tea.Cmd {
	if len(pairs) == 0 {
		return nil
	}
	result, watcher := pairsRead{version: f.version, surveyed: surveyed}, f.watcher
	return func() tea.Msg {
		for _, pair := range pairs {
			if watcher != nil {
				watcher.Add(pair.Paths()...)
			}
			result.readings = append(result.readings, readPair(pair))
		}
		return result
	}
}

func readPair(pair *dataset.Pair) *reading {
	r := &reading{pair: pair}
	r.claim, r.err = pair.Claim()
	if r.err == nil {
		r.comparison = compare.Formulations(r.claim)
		r.change = describeChange(r.comparison)
	}
	r.version = review.VersionFrom(pair, r.claim)
	r.lean, r.leanErr = pair.Reference()
	return r
}

// record keeps what was read, if the files have not changed since.
func (f *files) record(result pairsRead) {
	if result.surveyed {
		f.surveying = false
	}
	if result.version != f.version {
		return
	}
	for _, r := range result.readings {
		f.readings[r.pair.ID] = r
	}
}

// change returns the words on what a pair's B changes, once it has been read.
func (f *files) change(pair *dataset.Pair) string {
	if r := f.readings[pair.ID]; r != nil {
		return r.change
	}
	return ""
}
