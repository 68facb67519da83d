// Package review records a person's decision on a run, with how much of its
// audit they had done.
package review

import (
	"errors"
	"fmt"

	"flare/session"
	"flare/verify/audit"
)

// byAlgebra is the method whose proofs have no Lean.
const byAlgebra = "algebra"

// RestsOnLean reports whether an outcome is proved, by a Lean certificate.
func RestsOnLean(outcome session.Outcome) bool {
	return outcome.Verdict == session.Proved && outcome.DecidedBy != byAlgebra
}

// Draft is a decision about a run's files as they were when it was prepared.
type Draft struct {
	kind     session.ReviewKind
	summary  session.Summary
	tally    audit.Tally
	cautions []string
}

// Prepare starts to accept or reject a run, or says why that cannot be done.
func Prepare(run *session.Run, kind session.ReviewKind) (*Draft, error) {
	summary, err := run.Summary()
	if err != nil {
		return nil, err
	}
	if err := summary.CanDecide(kind); err != nil {
		return nil, err
	}
	draft := &Draft{kind: kind, summary: summary}
	if audited, err := audit.OfRun(run); err == nil {
		draft.tally = audited.Tally()
	} else if !errors.Is(err, session.ErrNoClaim) {
		return nil, err
	}
	if kind == session.Accepted {
		draft.cautions = Cautions(run)
	}
	return draft, nil
}

// Describe says what the person is deciding on, a sentence a line.
func (d *Draft) Describe() []string {
	lines := []string{"flare has given no verdict."}
	if d.summary.Verdict != "" {
		lines[0] = fmt.Sprintf("The verdict is %s.", d.summary.Verdict)
	}
	if d.summary.Verdict == session.Proved && !RestsOnLean(d.summary.Outcome) {
		lines[0] = "The verdict is proved, by algebra: flare's own checker confirmed it, and there is no Lean to audit."
	}
	if d.summary.Run.Scripted {
		lines[0] += " The run is scripted."
	}
	if d.kind == session.Accepted && d.tally.Rows > 0 {
		lines = append(lines, fmt.Sprintf("The audit has %d of %d rows unaudited, and %d flagged. That is recorded with the review.", d.tally.Unaudited, d.tally.Rows, d.tally.Flagged))
	}
	return append(append(lines, d.cautions...), "The review is bound to this run's own files: editing them voids it.")
}

// Record stores the decision, unless the files have changed since Prepare.
func (d *Draft) Record(note string) error {
	decision := session.Review{Kind: d.kind, Note: note}
	if d.kind == session.Accepted {
		decision.Unaudited, decision.Flagged = d.tally.Unaudited, d.tally.Flagged
	}
	return d.summary.Run.Decide(decision, d.summary.Hashes)
}
