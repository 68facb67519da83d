package audit

import (
	"errors"
	"fmt"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify/audit"
	"flare/verify/certify"
)

// subject is a run's Lean or, with no run, a pair's reference Lean.
type subject struct {
	run  *session.Run
	pair *dataset.Pair
}

func (s subject) name() string {
	if s.run != nil {
		return "run " + s.run.Ref()
	}
	return "pair " + s.pair.ID
}

// state is what was read of a subject.
type state struct {
	audit     *audit.Audit
	reference *audit.Audit // of the dataset's Lean for a run's claim, if it has any
	journal   audit.Journal
	reviews   []session.Review
	summary   session.Summary
	live      bool

	// stamp changes with all that the pairing depends on.
	stamp string
}

// onlyPaired is the stamp of a state whose Lean has not been run.
const onlyPaired = "paired"

type loaded struct {
	number int
	state  state
	err    error
}

// read leaves the audits nil if the stamp is still the one known. The first read
// only pairs the rows, so that they show at once, and the next runs their Lean.
func (s subject) read(d *dataset.Dataset, dataDir, knownStamp string) (state, error) {
	var st state
	var claim *dataset.Claim
	var sources lean.Sources
	var err error
	if s.run != nil {
		claim, sources, err = st.readRun(s.run)
	} else {
		claim, sources, err = st.readPair(d, s.pair, dataDir)
	}
	if err != nil {
		return st, err
	}
	st.stamp = claim.Fingerprint()
	for _, file := range lean.Files() {
		st.stamp += lean.Hash(sources[file])
	}
	for _, review := range st.reviews {
		if review.Kind == session.Repaired {
			st.stamp += "+"
		}
	}
	switch knownStamp {
	case st.stamp:
		return st, nil
	case "":
		st.audit, st.stamp = audit.Paired(claim, sources, st.reviews), onlyPaired
	default:
		st.audit = audit.New(claim, sources, st.reviews)
	}
	if s.run != nil {
		st.reference = referenceFor(d, s.run.Pair, claim)
	}
	return st, nil
}

func (st *state) readRun(run *session.Run) (*dataset.Claim, lean.Sources, error) {
	claim, err := run.Claim()
	if errors.Is(err, session.ErrNoClaim) {
		return nil, nil, fmt.Errorf("%w, so there is nothing to set its Lean beside: open the run's folder, and not only its stream", err)
	} else if err != nil {
		return nil, nil, err
	}
	read, err := run.Read()
	if err != nil {
		return nil, nil, err
	}
	st.journal, st.live, st.reviews, st.summary = run, read.Timeline.Live, read.Reviews, read.Summary
	return claim, read.Timeline.Now().Sources(), nil
}

func (st *state) readPair(d *dataset.Dataset, pair *dataset.Pair, dataDir string) (*dataset.Claim, lean.Sources, error) {
	claim, err := pair.Claim()
	if err != nil {
		return nil, nil, err
	}
	sources, err := certify.Reference(pair)
	if err != nil {
		return nil, nil, err
	}
	st.journal = audit.PairJournal(dataDir, d, pair, claim)
	st.reviews, err = st.journal.Reviews()
	return claim, sources, err
}

// referenceFor pairs the rows with the dataset's Lean for a pair, if that is the same claim.
func referenceFor(d *dataset.Dataset, id string, claim *dataset.Claim) *audit.Audit {
	pair, err := d.Pair(id)
	if err != nil {
		return nil
	}
	now, err := pair.Claim()
	if err != nil || now.Fingerprint() != claim.Fingerprint() {
		return nil
	}
	sources, err := certify.Reference(pair)
	if err != nil || len(sources) == 0 {
		return nil
	}
	return audit.Paired(claim, sources, nil)
}
