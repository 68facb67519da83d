package session

import (
	"errors"

	"flare/dataset"
)

// ErrNotImportable is an Importer's answer for a path that is no run of a kind
// that it knows.
var ErrNotImportable = errors.New("not a run or a transcript")

// Importer reads the runs of other tools, and never writes to them.
type Importer interface {
	// Open reads a raw stream or one run's folder.
	Open(path string) (Import, error)

	// Find returns the runs in or below a folder. It may return some together
	// with an error about others.
	Find(dir string) ([]Import, error)
}

// Import is a run that flare did not make. What flare adds to it (reviews,
// edits, a check) is kept in a folder of flare's own, named by Meta.ID.
type Import struct {
	// Meta needs an ID that is stable and fit for a file name, and an Origin.
	Meta Meta

	// Outcome is what a list shows without reading the events. It may be nil.
	Outcome *Outcome

	// Claim is nil when the run does not say what it was about.
	Claim func() (*dataset.Claim, error)

	// Feed starts a new reading of the events. They close with KindEnd if the
	// run is over.
	Feed func() Feed
}

// Feed reads a run's events as they come.
type Feed interface {
	// Next returns at once with the events since the last call, and whether
	// something may still be writing more.
	Next() (events []Event, live bool, err error)
}
