// Package review records a person's decision on a run, with how much of its
// audit they had done.
package review

import (
	"fmt"
	"slices"

	"flare/session"
)

// byAlgebra is the method whose proofs have no Lean.
const byAlgebra = "algebra"

// RestsOnLean reports whether an outcome is proved, by a Lean certificate.
func RestsOnLean(outcome session.Outcome) bool {
	return outcome.Verdict == session.Proved && outcome.DecidedBy != byAlgebra
}

// Draft is a decision about a run's files as they were when it was prepared.
type Draft struct {
	kind session.ReviewKind
	*examined
}

// Prepare starts to accept or reject a run, or says why that cannot be done.
func Prepare(run *session.Run, kind session.ReviewKind) (*Draft, error) {
	e, err := examine(run)
	if err != nil {
		return nil, err
	}
	if err := e.summary.CanDecide(kind); err != nil {
		return nil, err
	}
	return &Draft{kind, e}, nil
}

// Describe says what the person is deciding on, a sentence a line.
func (d *Draft) Describe() []string {
	lines := []string{"flare has given no verdict."}
	if d.summary.Verdict != "" {
		lines[0] = fmt.Sprintf("The verdict is %s.", d.summary.Verdict)
	}
	if RestsOnLean(d.summary.Outcome) {
		lines[0] = "The verdict is proved, in Lean."
	}
	if d.summary.Verdict == session.Proved && !RestsOnLean(d.summary.Outcome) {
		lines[0] = "The verdict is proved, by algebra: flare's own checker confirmed it, and there is no Lean to audit."
	}
	if d.summary.Run.Scripted {
		lines[0] += " The run is scripted."
	}
	if d.kind == session.Accepted {
		lines = slices.Concat(lines, d.describeAudit(), d.cautions())
	}
	return append(lines, "The review is bound to this run's own files: editing them voids it.")
}

func (d *Draft) describeAudit() []string {
	tally, computed := d.audit.Tally(), ""
	if tally.Rows == 0 {
		return nil
	}
	if tally.Computed > 0 {
		computed = fmt.Sprintf(" Of the faithful rows, %d were computed and not read.", tally.Computed)
	}
	return []string{
		fmt.Sprintf("%s Its rows: %s.", d.audit.Finding().Basis(), d.audit.States()),
		fmt.Sprintf("The audit has %d of %d rows unaudited, and %d flagged.%s That is recorded with the review.", tally.Unaudited, tally.Rows, tally.Flagged, computed),
	}
}

// Record stores the decision, unless the files have changed since Prepare.
func (d *Draft) Record(note string) error {
	decision := session.Review{Kind: d.kind, Note: note}
	if d.kind == session.Accepted {
		tally := d.audit.Tally()
		decision.Unaudited, decision.Flagged, decision.ComputedRows = tally.Unaudited, tally.Flagged, tally.Computed
	}
	return d.summary.Run.Decide(decision, d.summary.Hashes)
}
