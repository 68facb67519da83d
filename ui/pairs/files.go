package pairs

import (
	"context"
	"maps"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/watch"
	"flare/ui/kit"
	"flare/verify/review"
)

// files reads pairs in the background and watches them. The selected pair is read
// in full. The others are surveyed, a few at a time, for what the list shows.
type files struct {
	watcher *watch.Watcher // nil for the built-in examples

	// version counts changes on disk, and request the readings asked for. An answer
	// to an earlier one is dropped.
	version, request int

	facts     map[string]pairFacts // by pair
	asked     map[string]bool      // the pairs surveyed since the last change
	surveying bool
}

// pairFacts is what the list needs of a pair's files.
type pairFacts struct {
	version review.Version
	change  string // a few words on what B changes
}

type (
	filesChanged struct{}

	reloaded struct {
		version int
		dataset *dataset.Dataset
		err     error
	}

	surveyed struct {
		version int
		facts   map[string]pairFacts
	}

	// reading is all that is shown of one pair.
	reading struct {
		version, request int

		pair       *dataset.Pair
		claim      *dataset.Claim // nil if err is set
		err        error
		files      review.Version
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
	clear(f.asked)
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
	f.request++
	if pair == nil {
		return nil
	}
	r, watcher := &reading{version: f.version, request: f.request, pair: pair}, f.watcher
	return func() tea.Msg {
		r.claim, r.err = watchedClaim(watcher, pair)
		if r.err == nil {
			r.comparison = compare.Formulations(r.claim)
		}
		r.files = review.VersionFrom(pair, r.claim)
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

// survey reads the first few of the pairs that it has not read since the last
// change, unless it is still reading others.
func (f *files) survey(pairs []*dataset.Pair) tea.Cmd {
	const atOnce = 16
	var next []*dataset.Pair
	for _, pair := range pairs {
		if !f.surveying && !f.asked[pair.ID] && len(next) < atOnce {
			f.asked[pair.ID] = true
			next = append(next, pair)
		}
	}
	if len(next) == 0 {
		return nil
	}
	f.surveying = true
	result, watcher := surveyed{f.version, map[string]pairFacts{}}, f.watcher
	return func() tea.Msg {
		for _, pair := range next {
			claim, _ := watchedClaim(watcher, pair) // the mistake shows when the pair is selected
			result.facts[pair.ID] = pairFacts{version: review.VersionFrom(pair, claim)}
		}
		return result
	}
}

// record keeps what a survey found, if the files have not changed since.
func (f *files) record(result surveyed) {
	f.surveying = false
	if result.version == f.version {
		maps.Copy(f.facts, result.facts)
	}
}

// recordReading keeps a reading's version of its pair, and reports whether that is news.
func (f *files) recordReading(r *reading) bool {
	facts, read := f.facts[r.pair.ID]
	if r.version != f.version || read && facts.version.Fingerprint() == r.files.Fingerprint() {
		return false
	}
	f.facts[r.pair.ID] = pairFacts{version: r.files, change: facts.change}
	return true
}
