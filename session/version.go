package session

import (
	"flare/lean"
	"flare/lean/syntax"
)

// Version is a revision in its place among those of its file.
type Version struct {
	*Revision
	Number   int // from 1
	Step     int
	Previous *Version
}

func newVersion(revision *Revision, previous *Version, step int) *Version {
	version := &Version{Revision: revision, Number: 1, Step: step, Previous: previous}
	if previous != nil {
		version.Number = previous.Number + 1
	}
	if revision.Hash == "" {
		// The event may be shared, so the blanks are filled in on a copy.
		filled := *revision
		if revision.Unknown == "" {
			filled.Hash, filled.Sorries = lean.Hash(revision.Text), syntax.Sorries(revision.Text)
		} else if previous != nil {
			filled.Hash, filled.Sorries = previous.Hash, previous.Sorries
		}
		version.Revision = &filled
	}
	return version
}

func (v *Version) hash() string {
	if v == nil {
		return ""
	}
	return v.Hash
}

// Text returns the file's text, which is empty for a nil version. If that may
// not be the true text, doubt says why.
func (v *Version) Text() (text, doubt string) {
	built, doubt := v.build()
	return string(built), doubt
}

// build applies a chain of splices within one buffer.
func (v *Version) build() (text []byte, doubt string) {
	switch {
	case v == nil:
		return nil, ""
	case v.Unknown != "":
		text, _ = v.Previous.build()
		return text, v.Unknown
	case v.Splice == nil:
		return []byte(v.Revision.Text), ""
	}
	text, doubt = v.Previous.build()
	if doubt == "" && v.Splice.fits(len(text), v.Previous.hash()) {
		return v.Splice.apply(text), ""
	}
	return text, "an earlier revision was lost with a damaged line of " + eventsFile
}
