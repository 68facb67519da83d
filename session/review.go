package session

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"time"

	"flare/internal/safefile"
	"flare/session/journal"
)

// ReviewKind says which fields of a Review are set.
type ReviewKind string

// The kinds of review entry.
const (
	Accepted     ReviewKind = "accepted" // Note, Hashes, Unaudited, Flagged, ComputedRows
	Rejected     ReviewKind = "rejected" // Note, Hashes
	MarkFaithful ReviewKind = "faithful" // Row
	MarkComputed ReviewKind = "computed" // Row, which agrees with its Lean and which nobody read
	MarkFlagged  ReviewKind = "flagged"  // Row, Note
	MarkCleared  ReviewKind = "cleared"  // Row
	Repaired     ReviewKind = "paired"   // Row, whose Partner a person chose
	Opinion      ReviewKind = "opinion"  // Row, Note, Doubt; By names the model
)

// ReviewFormat is the version of the entries that this release writes. Those of
// version 1 name none. Version 2 adds MarkComputed, as a kind of its own so that a
// reader of version 1 passes over it and does not take it for a person's mark.
const ReviewFormat = 2

// Review is one line of reviews.jsonl: a decision on a run, or a mark on a row
// of its audit.
type Review struct {
	Format int `json:"format,omitempty"`

	Kind ReviewKind `json:"kind"`
	At   time.Time  `json:"at"`
	By   string     `json:"by,omitempty"`
	Note string     `json:"note,omitempty"`

	Hashes    Hashes `json:"hashes,omitempty"`
	Unaudited int    `json:"unaudited,omitempty"`
	Flagged   int    `json:"flagged,omitempty"`

	// ComputedRows counts the faithful rows that were computed and not read.
	ComputedRows int `json:"computed_rows,omitempty"`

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

// Reviews returns the run's decisions and audit marks, oldest first.
func (r *Run) Reviews() ([]Review, error) { return ReadReviews(r.path(reviewsFile)) }

// ReadReviews returns the entries of a journal, oldest first.
func ReadReviews(path string) ([]Review, error) {
	entries, err := journal.ReadAll[Review](path)
	for _, entry := range entries {
		if entry.Format > ReviewFormat {
			return nil, fmt.Errorf("%s has a review of format version %d, and this flare reads up to %d: upgrade flare to open it", path, entry.Format, ReviewFormat)
		}
	}
	return entries, err
}

// AddReviews records entries in the run. See AppendReviews.
func (r *Run) AddReviews(entries ...Review) error {
	defer r.touchStore()
	return AppendReviews(r.path(reviewsFile), entries...)
}

// AppendReviews records entries in a journal, filling in when they were made,
// and by whom where they do not say.
func AppendReviews(path string, entries ...Review) error {
	stamped := make([]Review, len(entries))
	for i, entry := range entries {
		entry.Format, entry.At = ReviewFormat, time.Now().UTC()
		if entry.By == "" {
			entry.By = reviewer()
		}
		stamped[i] = entry
	}
	if err := journal.Append(path, stamped...); err != nil {
		return fmt.Errorf("the review was not saved (%w): %s, then try again", err, safefile.Remedy(err))
	}
	return nil
}

func reviewer() string {
	if name := os.Getenv("FLARE_REVIEWER"); name != "" {
		return name
	}
	if current, err := user.Current(); err == nil {
		return current.Username
	}
	return ""
}

// Decide records an accept or a reject of the files whose hashes the person
// saw, and refuses if the run has moved on since.
func (r *Run) Decide(decision Review, seen Hashes) error {
	now, err := r.Summary()
	if err != nil {
		return err
	}
	if err := now.CanDecide(decision.Kind); err != nil {
		return err
	}
	if !now.Hashes.Equal(seen) {
		return errors.New("the run's files have changed since you looked: look again, then review")
	}
	decision.Hashes = seen
	return r.AddReviews(decision)
}
