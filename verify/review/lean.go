package review

import (
	"errors"

	"flare/lean"
	"flare/session"
	"flare/verify/audit"
)

// examined is a run as it was read at one moment, with its audit.
type examined struct {
	summary session.Summary
	sources lean.Sources
	audit   *audit.Audit // with no rows if the run does not hold its claim
}

func examine(run *session.Run) (*examined, error) {
	read, err := run.Read()
	if err != nil {
		return nil, err
	}
	e := &examined{summary: read.Summary, sources: read.Timeline.Now().Sources(), audit: &audit.Audit{}}
	if len(e.sources) == 0 {
		return e, nil
	}
	claim, err := run.Claim()
	switch {
	case err == nil:
		e.audit = audit.New(claim, e.sources, read.Reviews)
	case !errors.Is(err, session.ErrNoClaim):
		return nil, err
	}
	return e, nil
}

// Agreement is what came of running a run's Lean beside its models.
type Agreement struct {
	audit.Finding
	Files map[lean.File]audit.Finding `json:"files,omitempty"`
}

// Lean compares a run's Lean, as it stands now, with its models. It is nil if the
// run has no Lean. The first call for a file may take a second.
func Lean(run *session.Run) *Agreement {
	e, err := examine(run)
	switch {
	case err != nil:
		return &Agreement{Finding: audit.Finding{State: audit.NotCompared, Reason: err.Error()}}
	case len(e.sources) == 0:
		return nil
	case len(e.audit.Rows) == 0 && len(e.audit.Absent) == 0:
		return &Agreement{Finding: audit.Finding{State: audit.NotCompared, Reason: session.ErrNoClaim.Error()}}
	}
	return &Agreement{e.audit.Finding(), e.audit.Files()}
}

// Basis is the sentence to put beside a run's `proved`: how far its Lean is known
// to state the models. It is "" unless the run is proved by a Lean certificate.
func Basis(run *session.Run) string {
	e, err := examine(run)
	if err != nil || !RestsOnLean(e.summary.Outcome) {
		return ""
	}
	return e.audit.Finding().Basis()
}
