package pairs

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"flare/session"
	"flare/ui/kit"
	"flare/verify/audit"
	"flare/verify/review"
)

// audits compares the Lean of proved runs with their models, one run at a time
// and in the background, since each may take a second.
type audits struct {
	found map[auditKey]audit.Finding
	busy  bool
}

// auditKey names a run as its files now are.
type auditKey struct{ dir, hashes string }

func auditKeyOf(run session.Summary) auditKey { return auditKey{run.Run.Dir, fmt.Sprint(run.Hashes)} }

type audited struct {
	key     auditKey
	finding audit.Finding
}

// of returns what was found, if the run rests on Lean and has been audited.
func (a *audits) of(run *session.Summary) (audit.Finding, bool) {
	if run == nil || !review.RestsOnLean(run.Outcome) {
		return audit.Finding{}, false
	}
	finding, known := a.found[auditKeyOf(*run)]
	return finding, known
}

// next audits the first of the runs that needs it.
func (a *audits) next(runs []session.Summary) tea.Cmd {
	for _, run := range runs {
		if _, known := a.of(&run); known || !review.RestsOnLean(run.Outcome) {
			continue
		}
		a.busy = true
		return func() tea.Msg {
			finding := audit.Finding{State: audit.NotCompared, Reason: "the run holds no Lean"}
			if agreement := review.Lean(run.Run); agreement != nil {
				finding = agreement.Finding
			}
			return audited{auditKeyOf(run), finding}
		}
	}
	return nil
}

func (a *audits) record(result audited) { a.busy, a.found[result.key] = false, result.finding }

// auditShown audits the selected pair's runs, and then the best run of each pair.
func (s *Screen) auditShown() tea.Cmd {
	if s.audits.busy {
		return nil
	}
	runs := append([]session.Summary{}, s.runs()...)
	for _, pair := range s.env.Dataset.Pairs {
		if best := s.histories[pair.ID].evidence().best; best != nil {
			runs = append(runs, *best)
		}
	}
	return s.audits.next(runs)
}

// auditBadge stands beside a proof in Lean, and is "" for any other run.
func (s *Screen) auditBadge(run session.Summary) string {
	if finding, known := s.audits.of(&run); known {
		return kit.AgreementBadge(s.env.Theme, finding.State)
	}
	if review.RestsOnLean(run.Outcome) {
		return s.env.Theme.Muted.Render("auditing…")
	}
	return ""
}
