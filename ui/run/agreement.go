package run

import (
	"maps"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"flare/lean"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/audit"
	"flare/verify/review"
)

// agreements holds what came of running each revision beside its model. The
// revisions of the selected step are run off Bubble Tea's goroutine, one step at a time.
type agreements struct {
	findings map[revision]audit.Finding
	running  bool
	noClaim  bool // the run does not hold its models, or they cannot be read
}

// revision is a file as it stood. The map's also names the A and B that it is between.
type revision struct {
	file   lean.File
	hashes string
}

// revisions lists those of the selected step. A map has none until A and B have.
func (s *Screen) revisions() []revision {
	var revisions []revision
	all := ""
	for _, file := range lean.Files() {
		version := s.moment().File(file).Version
		if version == nil || version.Unknown != "" || version.Hash == lean.Hash("") {
			continue
		}
		all += version.Hash
		if file != lean.FileProof {
			revisions = append(revisions, revision{file, version.Hash})
		} else if len(revisions) == 2 {
			revisions = append(revisions, revision{file, all})
		}
	}
	return revisions
}

func (s *Screen) isAudited(r revision) bool {
	_, known := s.agreements.findings[r]
	return known
}

// auditStep starts to audit the selected step's revisions, unless that has been done.
func (s *Screen) auditStep() tea.Cmd {
	if s.opened == nil || !s.shown || s.agreements.running || s.agreements.noClaim {
		return nil
	}
	revisions := s.revisions()
	if !slices.ContainsFunc(revisions, func(r revision) bool { return !s.isAudited(r) }) {
		return nil
	}
	to, sources := s.opened, s.moment().Sources()
	to.agreements.running = true
	return func() tea.Msg {
		found := map[revision]audit.Finding{}
		claim, err := to.run.Claim()
		if err == nil {
			reviews, _ := to.run.Reviews() // the screen's own read reports a failure
			audited := audit.New(claim, sources, reviews)
			for _, r := range revisions {
				found[r] = audited.Finding(r.file)
			}
		}
		return runMessage{to, kit.Act(func() {
			maps.Copy(found, to.agreements.findings)
			to.agreements, to.pages[mainPane] = agreements{findings: found, noClaim: err != nil}, page{}
		})}
	}
}

// withAudit makes each key audit the step that it ends on.
func (s *Screen) withAudit(keys []kit.Binding) []kit.Binding {
	for i, key := range keys {
		if key.Do != nil {
			keys[i].Do = func() tea.Cmd { return tea.Batch(key.Do(), s.auditStep()) }
		}
	}
	return keys
}

// stepFinding sums up the selected step's files, and reports whether all three have
// been audited.
func (s *Screen) stepFinding() (worst audit.Finding, complete bool) {
	revisions := s.revisions()
	for _, r := range revisions {
		if !s.isAudited(r) {
			return audit.Finding{}, false
		}
		worst = audit.Worse(worst, s.agreements.findings[r])
	}
	return worst, len(revisions) == len(lean.Files())
}

// agreementBadge goes beside a `proved` that rests on Lean.
func (s *Screen) agreementBadge() string {
	if finding, complete := s.stepFinding(); complete && s.atEnd() && review.RestsOnLean(s.summary.Outcome) {
		return kit.AgreementBadge(s.env.Theme, finding.State)
	}
	return ""
}

// agreementLine gives each file's state, and then as much of a witness as fits.
func (s *Screen) agreementLine(width int) string {
	theme := s.env.Theme
	var parts []string
	for _, r := range s.revisions() {
		state := theme.Muted.Render("…")
		if s.isAudited(r) {
			state = kit.AgreementBadge(theme, s.agreements.findings[r].State)
		}
		parts = append(parts, audit.SideOf(r.file)+" "+state)
	}
	switch worst, _ := s.stepFinding(); {
	case len(parts) == 0:
		parts = []string{theme.Muted.Render("No Lean to run beside the models yet.")}
	case worst.State == audit.Differs:
		parts = append(parts, theme.Bad.Render(text.Line(strings.ReplaceAll(worst.Row, "/", " ")+": "+worst.Witness)))
	case worst.State == audit.NotCompared:
		parts = append(parts, theme.Muted.Render(text.Line(worst.Reason)))
	case worst.State == audit.Agrees:
		parts = append(parts, theme.Muted.Render("evidence, not proof"))
	}
	return text.Cut(" "+kit.Dotted(theme, parts...), width)
}

// agreementLines gives each file's state in full, for the Result tab.
func (s *Screen) agreementLines(width int) (lines []string) {
	theme := s.env.Theme
	for _, r := range s.revisions() {
		if finding := s.agreements.findings[r]; s.isAudited(r) {
			lines = append(lines, text.Hang(kit.AgreementMark(theme, finding.State)+" ", text.Clean(audit.SideOf(r.file)+" "+finding.String()), width)...)
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return slices.Concat([]string{"", theme.Bold.Render("The Lean beside the models")}, lines, theme.Muted.Lines(text.Wrap(audit.Evidence, width)))
}
