package review

import "flare/dataset"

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
