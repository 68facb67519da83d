package session

import "time"

// ReviewKind says which fields of a Review are set.
type ReviewKind string

// The kinds of review entry.
const (
	Accepted     ReviewKind = "accepted" // Note, Hashes, Unaudited, Flagged
	Rejected     ReviewKind = "rejected" // Note, Hashes
	MarkFaithful ReviewKind = "faithful" // Row
	MarkFlagged  ReviewKind = "flagged"  // Row, Note
	MarkCleared  ReviewKind = "cleared"  // Row
	Repaired     ReviewKind = "paired"   // Row, whose Partner a person chose
	Opinion      ReviewKind = "opinion"  // Row, Note, Doubt; By names the model
)

// Review is one line of reviews.jsonl: a decision on a run, or a mark on a row
// of its audit.
type Review struct {
	Kind ReviewKind `json:"kind"`
	At   time.Time  `json:"at"`
	By   string     `json:"by,omitempty"`
	Note string     `json:"note,omitempty"`

	Hashes    Hashes `json:"hashes,omitempty"`
	Unaudited int    `json:"unaudited,omitempty"`
	Flagged   int    `json:"flagged,omitempty"`

	Row   *AuditRow `json:"row,omitempty"`
	Doubt bool      `json:"doubt,omitempty"`
}

// AuditRow names a row of an audit.
type AuditRow struct {
	Key string `json:"key"`

	// Fingerprint digests the row and the Lean that it depends on. The entry
	// holds only while they are unchanged.
	Fingerprint string `json:"fingerprint,omitempty"`

	Partner string `json:"partner,omitempty"`
}

// IsDecision reports whether the entry accepts or rejects the run.
func (r Review) IsDecision() bool { return r.Kind == Accepted || r.Kind == Rejected }
