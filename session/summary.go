package session

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"flare/session/journal"
)

// Summary is where a run stands now. The Outcome's hashes are those of its
// files as they are now.
type Summary struct {
	Run *Run
	Outcome

	// Review is the last decision, if the files are still those it was about.
	// Otherwise it is in Voided.
	Review *Review
	Voided *Review
}

// Summary reads only the end of the run's events, where it can.
func (r *Run) Summary() (Summary, error) {
	reviews, err := r.Reviews()
	if err != nil {
		return Summary{Run: r, Outcome: Outcome{State: Failed, Reason: err.Error()}}, err
	}
	if outcome, ok := r.quickOutcome(len(reviews) > 0); ok {
		return r.summarize(outcome, reviews), nil
	}
	timeline, err := r.Timeline()
	return r.Summarize(timeline, reviews), err
}

func (r *Run) quickOutcome(reviewed bool) (Outcome, bool) {
	// Asked before reading, as in Feed.
	live := r.expectsEvents()
	line, err := journal.Last(r.path(eventsFile))
	switch {
	case err != nil:
		return Outcome{}, false
	case r.Imported() && (len(line) > 0 || reviewed || r.imported.Outcome == nil):
		// The origin may have changed under what flare added to it.
		return Outcome{}, false
	case r.Imported():
		return *r.imported.Outcome, true
	}
	if last := decodeEvent(line); last.Kind == KindEnd {
		return *last.Outcome, true
	}
	return Outcome{State: Running}, live
}

// Snapshot is all that a run held when it was read.
type Snapshot struct {
	Summary
	Timeline *Timeline
	Reviews  []Review
}

// Read reads the whole run.
func (r *Run) Read() (Snapshot, error) {
	timeline, err := r.Timeline()
	if err != nil {
		return Snapshot{}, err
	}
	reviews, err := r.Reviews()
	return Snapshot{r.Summarize(timeline, reviews), timeline, reviews}, err
}

// Summarize is Summary for a caller that has read the run already.
func (r *Run) Summarize(timeline *Timeline, reviews []Review) Summary {
	return r.summarize(timeline.Outcome(), reviews)
}

func (r *Run) summarize(outcome Outcome, reviews []Review) Summary {
	recorded := outcome.Hashes[outcome.Certificate]
	outcome.Hashes = r.withOwnHashes(outcome)
	if recorded != "" && recorded != outcome.Hashes[outcome.Certificate] {
		outcome.State, outcome.Verdict = Edited, ""
		outcome.Reason = fmt.Sprintf("%s is not as flare wrote it. `flare check` says whether it still holds.", outcome.Certificate)
	}
	if outcome.State == Interrupted && r.LeftSandbox() {
		outcome.Reason = "The run stopped before its end, and left its sandbox, which may hold newer files and spending. `flare clean` brings them here, and removes it."
	}
	summary := Summary{Run: r, Outcome: outcome}
	for _, review := range slices.Backward(reviews) {
		if !review.IsDecision() {
			continue
		}
		if outcome.State == Running || !review.Hashes.Equal(outcome.Hashes) {
			summary.Voided = &review
		} else {
			summary.Review = &review
		}
		break
	}
	return summary
}

// withOwnHashes adds to an outcome's hashes those that no event holds: of the
// claim, and of a certificate that is one file.
func (r *Run) withOwnHashes(outcome Outcome) Hashes {
	hashes := Hashes{}
	maps.Copy(hashes, outcome.Hashes)
	if hash, ok := r.Inputs[ClaimKey]; ok {
		hashes[ClaimKey] = hash
	}
	if path := r.CertificatePath(outcome); path != "" {
		delete(hashes, outcome.Certificate)
		if hash, err := hashFile(path); err == nil {
			hashes[outcome.Certificate] = hash
		}
	}
	return hashes
}

// hashFile is lean.Hash of a file, which may be too large to hold in memory twice.
func hashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // only read from

	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return hex.EncodeToString(digest.Sum(nil)), err
}

// CanDecide says why a run cannot be accepted or rejected now, or returns nil.
func (s Summary) CanDecide(kind ReviewKind) error {
	switch {
	case s.State == Running:
		return errors.New("the run is still going: wait for its verdict, or cancel it")
	case kind == Rejected || s.State == Done:
		return nil
	case s.State == Edited:
		return errors.New("the files have changed since the verdict: check them again first")
	}
	return fmt.Errorf("the run has no verdict to accept (%s): rerun it, or reject it", s.State)
}

// Summaries returns where each run stands, newest first, and an error for each
// one that cannot be read.
func (s *Store) Summaries() ([]Summary, []error) {
	runs, problems := s.List()
	summaries := make([]Summary, len(runs))
	for i, run := range runs {
		var err error
		if summaries[i], err = run.Summary(); err != nil {
			problems = append(problems, err)
		}
	}
	return summaries, problems
}
