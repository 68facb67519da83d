package review

import (
	"flare/dataset"
	"flare/session"
)

// Relation is how a run that names a pair stands to the pair's files.
type Relation int

// The relations.
const (
	Unknown   Relation = iota // another tool made the run, or it does not hold its claim
	Current                   // it is about the same claim, wherever it was made
	Outdated                  // it is about these files as they were
	Elsewhere                 // it is about other files that go by the pair's name
)

// Version is a pair as its files were when they were read.
type Version struct {
	place       string
	claim       *dataset.Claim // nil while the files have a mistake
	fingerprint string
}

// VersionOf reads a pair's files.
func VersionOf(pair *dataset.Pair) Version {
	claim, err := pair.Claim()
	if err != nil { // a pair that cannot be read reports that itself
		claim = nil
	}
	return VersionFrom(pair, claim)
}

// VersionFrom is VersionOf for a caller that has read the pair. The claim is nil
// if its files have a mistake.
func VersionFrom(pair *dataset.Pair, claim *dataset.Claim) Version {
	v := Version{place: pair.Place(), claim: claim}
	if claim != nil {
		v.fingerprint = claim.Fingerprint()
	}
	return v
}

// Fingerprint is that of the pair's claim, or "" while its files have a mistake.
func (v Version) Fingerprint() string { return v.fingerprint }

// Of places a run. Unless it is Current, this reads the run's claim from the disk.
func (v Version) Of(run *session.Run) Relation {
	if v.claim != nil && run.Inputs[session.ClaimKey] == v.fingerprint {
		return Current
	}
	if run.Imported() || run.Dir == "" {
		return Unknown
	}
	switch then, err := run.Claim(); {
	case err != nil:
		return Unknown
	case v.claim == nil && (then.Place == "" || then.Place == v.place), v.claim != nil && sameFiles(then, v.claim):
		return Outdated
	default:
		return Elsewhere
	}
}

// Edition tells which runs are about an earlier version of a dataset's pairs.
// It reads each pair once.
type Edition struct {
	Dataset  *dataset.Dataset
	versions map[string]Version
}

// Outdated reports whether the files of a run's pair have changed since the run.
func (e *Edition) Outdated(run *session.Run) bool {
	if run.Dataset != e.Dataset.Name {
		return false
	}
	version, read := e.versions[run.Pair]
	if !read {
		pair, err := e.Dataset.Pair(run.Pair)
		if err != nil {
			return false
		}
		if e.versions == nil {
			e.versions = map[string]Version{}
		}
		version = VersionOf(pair)
		e.versions[run.Pair] = version
	}
	return version.Of(run) == Outdated
}

// sameFiles reports whether two claims were read from the same place. Two
// datasets may have one name.
func sameFiles(then, now *dataset.Claim) bool {
	return then.A.File == now.A.File && then.Place == "" || then.Place != "" && then.Place == now.Place
}
