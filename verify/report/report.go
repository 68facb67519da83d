// Package report writes up a run for someone who does not have flare: as
// Markdown, as one HTML page, or as a Lake project that builds its certificate.
package report

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify/audit"
	"flare/verify/review"
)

// record is all that a run holds, read at one moment.
type record struct {
	session.Summary
	now      *session.Moment
	sources  lean.Sources
	exhibits []*session.Exhibit
	reviews  []session.Review
	claim    *dataset.Claim // nil for a raw stream
	audit    *audit.Audit
	written  map[session.Author][]lean.File // at any revision
}

func read(run *session.Run) (*record, error) {
	whole, err := run.Read()
	if err != nil {
		return nil, err
	}
	r := &record{Summary: whole.Summary, now: whole.Timeline.Now(), sources: whole.Timeline.Now().Sources(), reviews: whole.Reviews, audit: &audit.Audit{}}
	r.written, r.exhibits = writtenBy(whole.Timeline), review.Exhibits(whole.Timeline.Steps)
	r.claim, err = run.Claim()
	if err == nil {
		r.audit = audit.New(r.claim, r.sources, r.reviews)
	} else if !errors.Is(err, session.ErrNoClaim) {
		return nil, err
	}
	return r, nil
}

func writtenBy(timeline *session.Timeline) map[session.Author][]lean.File {
	written := map[session.Author][]lean.File{}
	for i := range timeline.Steps {
		for _, file := range lean.Files() {
			if version := timeline.Steps[i].File(file).Version; version != nil && !slices.Contains(written[version.Author], file) {
				written[version.Author] = append(written[version.Author], file)
			}
		}
	}
	return written
}

// New writes up a run as it stands now.
func New(run *session.Run) (*Document, error) {
	r, err := read(run)
	if err != nil {
		return nil, err
	}
	return r.document(), nil
}

// titled starts a document with the verdict and its cautions.
func (r *record) titled() *Document {
	d := &Document{title: cmp.Or(r.Run.Pair, r.Run.ID) + ": " + r.word()}
	for _, text := range r.cautions() {
		d.add(banner{text})
	}
	return d
}

func (r *record) document() *Document {
	d := r.titled()
	r.writeVerdict(d)
	r.writeReview(d)
	r.writeClaim(d)
	r.writeAudit(d)
	r.writeEvidence(d)
	r.writeAnswers(d)
	return d
}

// word is the verdict, or the state of a run that has none.
func (r *record) word() string {
	word := cmp.Or(string(r.Verdict), string(r.State))
	if r.Run.Scripted {
		word += " (scripted)"
	}
	return word
}

// cautions are what keeps the verdict from being taken at face value.
func (r *record) cautions() []string {
	var cautions []string
	if r.Run.Scripted {
		cautions = append(cautions, "This run is scripted: a script stood in for the model or for Lean. It shows how flare works, and is no evidence about the claim.")
	}
	if r.Claimed != "" {
		cautions = append(cautions, "Another tool made this run, and flare has not checked what it claims: "+r.Claimed)
	}
	if r.Voided != nil {
		cautions = append(cautions, fmt.Sprintf("%s %s this run on %s, and that is void: the files have changed since.", who(*r.Voided), r.Voided.Kind, when(r.Voided.At)))
	}
	if r.Review != nil && r.Review.Kind == session.Rejected {
		cautions = append(cautions, fmt.Sprintf("%s rejected this run on %s.", who(*r.Review), when(r.Review.At)))
	}
	for _, file := range r.written[session.ByPerson] {
		cautions = append(cautions, fmt.Sprintf("A person changed %s in this run.", file))
	}
	if found := r.audit.Finding(); r.restsOnLean() && found.State != audit.Agrees {
		cautions = append(cautions, strings.TrimSpace(found.Basis()+" "+found.Witness))
	}
	if warnings := len(r.audit.Warnings()); r.restsOnLean() && warnings > 0 {
		cautions = append(cautions, fmt.Sprintf("The Lean may not say what was written. Mechanical warnings of the audit: %d.", warnings))
	}
	if tally := r.audit.Tally(); r.restsOnLean() && !tally.Clean() {
		cautions = append(cautions, fmt.Sprintf("The proof holds only as far as the Lean is faithful, and the audit has not shown that: %s.", tally))
	}
	return cautions
}

func who(entry session.Review) string { return cmp.Or(entry.By, "Someone") }

func when(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.UTC().Format("2006-01-02 15:04 UTC")
}

// meaning says what the verdict rests on, and which claim it is about.
func (r *record) meaning() string {
	yes, no := "B is a reformulation of A", "B is not a reformulation of A"
	if r.isAboutOptimum() {
		yes, no = "B keeps A's optimum", "B does not keep A's optimum"
	}
	switch r.Verdict {
	case session.Proved:
		if r.restsOnLean() {
			return "A Lean certificate passed flare's check. It shows that " + yes + " on every instance, as far as the Lean states A, B and the map faithfully."
		}
		return "A proof by algebra passed flare's own checker. It shows that " + yes + " on every instance, as far as flare's reading of the code and that checker are right. There is no Lean to audit."
	case session.Likely:
		return "A heuristic says that " + yes + ". There is no certificate."
	case session.Refuted:
		return "A counterexample, checked in exact arithmetic, shows that " + no + " under this map."
	case session.Unlikely:
		return "A heuristic or the agent says that " + no + ". There is no certificate."
	case session.Inconclusive:
		return "There is no certificate either way."
	default:
		return "This run has no verdict."
	}
}

func (r *record) isAboutOptimum() bool {
	return r.Answers != nil && r.Answers.Claim == session.ClaimOptimum
}

func (r *record) restsOnLean() bool { return review.RestsOnLean(r.Outcome) }

// writeAnswers ends the report with what is known of both claims.
func (r *record) writeAnswers(d *Document) {
	if r.Answers == nil {
		return
	}
	d.add(heading{2, "Answers"})
	d.say(plain, r.Answers.OptimumText)
	d.say(plain, r.Answers.ReformulationText)
}

var (
	verdictStyles  = map[session.Verdict]style{session.Proved: good, session.Refuted: bad}
	decisionStyles = map[session.ReviewKind]style{session.Accepted: good, session.Rejected: bad}
)

func (r *record) writeVerdict(d *Document) {
	run, facts := r.Run, table{class: "facts"}
	verdict := styled(doubt, r.word())
	if !run.Scripted {
		verdict = styled(verdictStyles[r.Verdict], r.word()).with(plain, r.meaning())
	}
	facts.fact("Verdict", verdict)
	facts.fact("Reason", styled(plain, r.Reason))
	method := run.Method
	if r.DecidedBy != "" && r.DecidedBy != method {
		method += ", decided by " + r.DecidedBy
	}
	facts.fact("Method", styled(plain, method))
	if r.restsOnLean() {
		facts.fact("Certificate", styled(plain, "a Lake project, checked by Lean's kernel"))
		facts.fact("Audit", cell{stateSpan(r.audit.Finding(), "")}.with(plain, r.audit.Finding().Basis()))
	} else if r.Verdict == session.Proved {
		facts.fact("Certificate", styled(plain, "a proof by algebra in one JSON file, checked by flare"))
	}
	if run.Method == "agent" || r.DecidedBy == "agent" || len(r.written[session.ByAgent]) > 0 {
		facts.fact("Agent", styled(plain, strings.Join(strings.Fields(run.Settings.Harness+" "+run.Settings.Model+" "+run.Settings.Effort), ", ")))
	}
	facts.fact("Run", styled(mono, run.ID).with(muted, when(run.Created)))
	facts.fact("Dataset", styled(plain, run.Dataset))
	facts.fact("Rerun of", styled(mono, run.Parent))
	facts.fact("Note to the agent", styled(plain, run.Note))
	var locked cell
	for _, file := range run.Locked {
		locked = locked.with(mono, string(file))
		if slices.Contains(r.written[session.ByPerson], file) {
			locked = locked.with(doubt, "Locked against the agent only: a person changed it.")
		}
	}
	facts.fact("Locked files", locked)
	cost := "cost unknown"
	if r.CostUSD != nil {
		cost = fmt.Sprintf("$%.2f", *r.CostUSD)
	}
	facts.fact("Time and cost", styled(plain, fmt.Sprintf("%.1f s, %s", r.Seconds, cost)))
	d.add(heading{2, "Verdict"}, facts)
	r.writeChecks(d)
}

func (r *record) writeChecks(d *Document) {
	if len(r.now.Checks) == 0 {
		return
	}
	d.add(heading{3, "Checks"})
	checks := table{header: []string{"Check", "Result", "Detail"}}
	for _, check := range r.now.Checks {
		result := styled(bad, "failed")
		if check.OK {
			result = styled(good, "passed")
		}
		checks.rows = append(checks.rows, []cell{styled(plain, check.Name), result, styled(plain, check.Detail)})
	}
	d.add(checks)
}

func (r *record) writeReview(d *Document) {
	d.add(heading{2, "Review"})
	decisions := slices.DeleteFunc(slices.Clone(r.reviews), func(entry session.Review) bool { return !entry.IsDecision() })
	if len(decisions) == 0 {
		d.say(plain, "Nobody has accepted or rejected this run.")
	}
	for i, decision := range slices.Backward(decisions) {
		said := fmt.Sprintf("%s by %s on %s", decision.Kind, who(decision), when(decision.At))
		state := styled(decisionStyles[decision.Kind], said)
		if i < len(decisions)-1 {
			state = styled(muted, "superseded: "+said)
		} else if r.Review == nil {
			state = styled(bad, "void: "+said)
		}
		facts := table{class: "facts"}
		facts.fact("Decision", state)
		facts.fact("Note", styled(plain, decision.Note))
		if decision.Kind == session.Accepted && len(r.audit.Rows) > 0 {
			facts.fact("Audit then", styled(plain, fmt.Sprintf("%d unaudited, %d flagged, %d computed and not read", decision.Unaudited, decision.Flagged, decision.ComputedRows)))
		}
		for _, name := range slices.Sorted(maps.Keys(decision.Hashes)) {
			hash := styled(mono, decision.Hashes[name])
			if decision.Hashes[name] != r.Hashes[name] {
				hash = hash.with(doubt, "It has changed since.")
			}
			facts.fact(name, hash)
		}
		d.add(facts)
	}
}

func (r *record) writeEvidence(d *Document) {
	if len(r.now.Exhibits) > 0 {
		d.add(heading{2, "Evidence"})
	}
	for _, exhibit := range r.exhibits {
		d.add(heading{3, exhibit.Title})
		for _, section := range exhibit.Sections {
			writeSection(d, section)
		}
	}
	if content, err := os.ReadFile(r.Run.CertificatePath(r.Outcome)); err == nil && (r.Verdict == session.Refuted || r.Verdict == session.Proved && !r.restsOnLean()) {
		d.say(plain, "To check it again, save this file and run flare check on it.")
		d.add(listing{r.Certificate, "json", string(content), true})
	}
	if len(r.sources) == 0 {
		return
	}
	if r.restsOnLean() {
		d.add(heading{2, "Proof"})
	} else {
		d.add(heading{2, "Lean files"}, span{doubt, "These files are not a certificate: as they stand, they have not passed the check."})
	}
	for _, file := range lean.Files() {
		if text, ok := r.sources[file]; ok {
			d.add(listing{fmt.Sprintf("%s (SHA-256 %s)", file, lean.Hash(text)), "lean", text, file != lean.FileProof})
		}
	}
}

func writeSection(d *Document, section session.Section) {
	if section.Heading != "" {
		d.add(heading{4, section.Heading})
	}
	d.say(plain, section.Text)
	if section.Code != "" {
		d.add(listing{name: "Python", language: "python", text: section.Code})
	}
	t := table{header: section.Header}
	for _, row := range section.Rows {
		t.rows = append(t.rows, plainCells(row))
	}
	if len(t.rows) > 0 {
		d.add(t)
	}
}
