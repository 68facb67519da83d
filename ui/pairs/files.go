package pairs

import (
	"context"
	"maps"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/watch"
	"flare/ui/kit"
)

// files reads pairs in the background and watches them. Only the pairs that have
// been selected or that have runs are read at all.
type files struct {
	watcher *watch.Watcher // nil for the built-in examples

	// version counts changes on disk, and request the readings asked for. An answer
	// to an earlier one is dropped.
	version, request int

	fingerprints map[string]string // by pair; "" for one that has a mistake
	surveying    map[string]bool   // the pairs asked for since the last change
}

type (
	filesChanged struct{}

	reloaded struct {
		version int
		dataset *dataset.Dataset
		err     error
	}

	surveyed struct {
		version      int
		fingerprints map[string]string
	}

	// reading is all that is shown of one pair.
	reading struct {
		version, request int

		pair        *dataset.Pair
		claim       *dataset.Claim // nil if err is set
		err         error
		fingerprint string
		comparison  compare.Comparison
		lean        dataset.Reference
		leanErr     error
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
	f.surveying = nil
	version, watcher := f.version, f.watcher
	return func() tea.Msg {
		fresh, err := old.Reload()
		if err == nil {
			watcher.Add(fresh.Paths()...)
		}
		return reloaded{version, fresh, err}
	}
}

func (f *files) read(pair *dataset.Pair) tea.Cmd {
	if f.request++; pair == nil {
		return nil
	}
	r, watcher := &reading{version: f.version, request: f.request, pair: pair}, f.watcher
	return func() tea.Msg {
		r.claim, r.err = watchedClaim(watcher, pair)
		if r.err == nil {
			r.fingerprint, r.comparison = r.claim.Fingerprint(), compare.Formulations(r.claim)
		}
		r.lean, r.leanErr = pair.Reference()
		return r
	}
}

func watchedClaim(watcher *watch.Watcher, pair *dataset.Pair) (*dataset.Claim, error) {
	if watcher != nil {
		watcher.Add(pair.Paths()...)
	}
	return pair.Claim()
}

// survey takes the fingerprints of those pairs that have not been asked for.
func (f *files) survey(pairs []*dataset.Pair) tea.Cmd {
	pairs = slices.DeleteFunc(pairs, func(pair *dataset.Pair) bool { return f.surveying[pair.ID] })
	if len(pairs) == 0 {
		return nil
	}
	if f.surveying == nil {
		f.surveying = map[string]bool{}
	}
	for _, pair := range pairs {
		f.surveying[pair.ID] = true
	}
	result, watcher := surveyed{f.version, map[string]string{}}, f.watcher
	return func() tea.Msg {
		for _, pair := range pairs {
			result.fingerprints[pair.ID] = ""
			if claim, err := watchedClaim(watcher, pair); err == nil {
				result.fingerprints[pair.ID] = claim.Fingerprint()
			}
		}
		return result
	}
}

// record keeps fingerprints, and reports whether they are of the files as they are.
func (f *files) record(result surveyed) bool {
	if result.version != f.version {
		return false
	}
	if f.fingerprints == nil {
		f.fingerprints = map[string]string{}
	}
	maps.Copy(f.fingerprints, result.fingerprints)
	return true
}
