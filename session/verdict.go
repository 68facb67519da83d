package session

import "maps"

// Verdict is an answer that claims no more than its evidence.
type Verdict string

// The five verdicts. Only Proved and Refuted come with a certificate.
const (
	Proved       Verdict = "proved"
	Likely       Verdict = "likely"
	Refuted      Verdict = "refuted"
	Unlikely     Verdict = "unlikely"
	Inconclusive Verdict = "inconclusive"
)

// Yes reports whether the verdict says that B is a reformulation of A.
func (v Verdict) Yes() bool { return v == Proved || v == Likely }

// No reports whether the verdict says that B is not a reformulation of A.
func (v Verdict) No() bool { return v == Refuted || v == Unlikely }

// Certified reports whether the verdict rests on a checked certificate.
func (v Verdict) Certified() bool { return v == Proved || v == Refuted }

// State is where a run stands, whatever its verdict.
type State string

// The states of a run.
const (
	Running     State = "running"
	Done        State = "done"
	Failed      State = "error" // something kept the method from running
	Canceled    State = "canceled"
	Interrupted State = "interrupted" // its writer, daemon or disk gave out
	Edited      State = "edited"      // a person changed a file after the verdict
)

// Outcome is how a run, or a later check of its files, ended.
type Outcome struct {
	State   State   `json:"state"`
	Verdict Verdict `json:"verdict,omitempty"` // only when State is Done
	Reason  string  `json:"reason"`            // of the verdict, or the error with its next step

	// DecidedBy is the method that gave the verdict.
	DecidedBy string `json:"decided_by,omitempty"`

	// Answers is nil unless State is Done, and in runs of format 1.
	Answers *Answers `json:"answers,omitempty"`

	// Certificate is a path within the run's folder.
	Certificate string `json:"certificate,omitempty"`

	// Claimed is another tool's verdict, in words. flare has not checked it, so
	// it never stands in Verdict.
	Claimed string `json:"claimed,omitempty"`

	// RateLimited marks an error that waiting may cure.
	RateLimited bool `json:"rate_limited,omitempty"`

	// The writer fills in the rest, so that a list of runs needs no other event.
	Seconds float64   `json:"seconds"`
	CostUSD *float64  `json:"cost_usd"` // nil when a model's price is unknown
	Hashes  Hashes    `json:"hashes,omitempty"`
	Used    *ModelUse `json:"used,omitempty"` // of the last model that was asked
}

// Hashes maps the name of each file that a verdict or a review is about to
// its SHA-256.
type Hashes map[string]string

// Equal reports whether both name the same files with the same content.
func (h Hashes) Equal(other Hashes) bool { return maps.Equal(h, other) }
