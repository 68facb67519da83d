package report

import (
	"cmp"
	"fmt"
	"strings"

	"flare/dataset"
	"flare/dataset/latex"
	"flare/lean"
	"flare/verify/audit"
)

func (r *record) writeClaim(d *Document) {
	d.add(heading{2, "Claim"})
	if r.claim == nil {
		d.say(plain, "This run does not hold the formulations that it was about.")
		return
	}
	if r.isAboutOptimum() {
		d.say(plain, "Formulation B keeps the optimum of formulation A: on every instance, with B's parameters given by the map, both have the same status, and B's optimum is a times A's plus b, for one a > 0 and one b.")
	} else {
		d.say(plain, "Formulation B is a reformulation of formulation A: on every instance, with B's parameters given by the map, each side's feasible points map to the other's, and one strictly increasing function relates the objectives.")
	}
	if r.claim.ProblemName+r.claim.ProblemDescription != "" {
		d.add(heading{3, strings.TrimSuffix("Problem: "+r.claim.ProblemName, ": ")})
		d.say(plain, latex.Prose(r.claim.ProblemDescription))
	}
	writeFormulation(d, "A", &r.claim.A)
	writeFormulation(d, "B", &r.claim.B)
	if !r.claim.A.Kind.IsModelFile() {
		writeMap(d, &r.claim.Map)
	}
}

// longestModelFile is the most of an LP or MPS file that a report lists, in bytes.
const longestModelFile = 64 << 10

func writeFormulation(d *Document, side string, f *dataset.Formulation) {
	title := strings.TrimSuffix("Formulation "+side+": "+f.ID, ": ")
	if f.Kind == dataset.Rows {
		writeWritten(d, title, f.Prose, audit.Written(f))
		return
	}
	d.add(heading{3, title})
	name := fmt.Sprintf("%s (SHA-256 %s)", cmp.Or(f.File, side), lean.Hash(f.Text))
	switch {
	case f.Kind == dataset.PythonScript:
		d.add(listing{name, "python", f.Text, false})
	case len(f.Text) <= longestModelFile:
		d.add(listing{name, "text", f.Text, true})
	default:
		d.say(plain, name+" is too long to list here. The run's folder holds it.")
	}
}

func writeMap(d *Document, m *dataset.Map) {
	if m.Prose == "" && m.IsIdentity() {
		writeWritten(d, "Parameter map", "Each parameter of B is A's parameter of the same name.", nil)
	} else {
		writeWritten(d, "Parameter map", m.Prose, audit.WrittenMap(m))
	}
}

func writeWritten(d *Document, title, prose string, rows []*audit.Row) {
	d.add(heading{3, title})
	d.say(plain, latex.Prose(prose))
	t := table{class: "rows", header: []string{"Row", "Statement", "In words"}}
	for _, row := range rows {
		t.rows = append(t.rows, []cell{styled(plain, row.Title()), statement(row), styled(muted, row.Description())})
	}
	if len(t.rows) > 0 {
		d.add(t)
	}
}

func statement(row *audit.Row) cell {
	if row.Statement() == row.Code() {
		return styled(mono, row.Code())
	}
	return styled(maths, row.Statement())
}

func (r *record) writeAudit(d *Document) {
	if len(r.audit.Rows) == 0 {
		return
	}
	d.add(heading{2, "Audit"})
	d.say(plain, fmt.Sprintf("flare ran each row's Lean beside its code: %s. %s", r.audit.States(), audit.Evidence))
	d.say(plain, fmt.Sprintf("%s. Mechanical warnings: %d. %s", r.audit.Tally(), len(r.audit.Warnings()), audit.Caveat))
	for _, file := range lean.Files() {
		t := table{class: "audit", header: []string{"Row", "Written", "Lean", "State and mark"}}
		for _, row := range r.audit.Rows {
			if row.File == file {
				t.rows = append(t.rows, []cell{styled(plain, row.Title()), writtenCell(row), leanCell(row), markCell(row)})
			}
		}
		d.add(heading{3, string(file)})
		if len(t.rows) > 0 {
			d.add(stateSpan(r.audit.Finding(file), "This file: "), t)
		} else {
			d.say(doubt, "There is no Lean to audit here.")
		}
	}
}

func writtenCell(row *audit.Row) cell {
	switch {
	case row.Prose != "":
		return styled(muted, "See the description under Claim.")
	case row.Description()+row.Statement() == "":
		return styled(doubt, "No written row.")
	default:
		return statement(row).with(muted, row.Description())
	}
}

func leanCell(row *audit.Row) cell {
	var c cell
	if len(row.Lean) == 0 {
		c = c.with(doubt, "No Lean.")
	}
	for _, piece := range row.Lean {
		c = c.with(code, piece.Text)
	}
	for i, piece := range row.Uses {
		if i == 0 {
			c = c.with(muted, "which uses")
		}
		c = c.with(code, piece.Text)
	}
	for _, warning := range row.Warnings {
		c = c.with(doubt, fmt.Sprintf("Warning, line %d: %s", warning.Line, warning.Message))
	}
	return c
}

// stateSpan leaves a witness to the warning that holds it.
func stateSpan(finding audit.Finding, lead string) span {
	switch finding.State {
	case audit.Agrees:
		return span{good, lead + finding.Brief()}
	case audit.Differs:
		return span{bad, lead + finding.Brief()}
	default:
		return span{doubt, lead + finding.String()}
	}
}

func markCell(row *audit.Row) cell {
	markStyle := muted
	if row.Mark == audit.Flagged {
		markStyle = bad
	} else if row.Mark == audit.Faithful && !row.Computed {
		markStyle = good
	}
	c := cell{stateSpan(row.Finding, "")}.with(markStyle, row.MarkWords())
	if row.Mark != audit.Unmarked && row.By != "" {
		c = c.with(muted, "by "+row.By)
	}
	if row.Stale {
		c = c.with(muted, "Its Lean changed after it was marked.")
	}
	c = c.with(plain, row.Note)
	if row.Opinion != nil {
		opinionStyle := muted
		if row.Opinion.Doubt {
			opinionStyle = doubt
		}
		c = c.with(opinionStyle, row.Opinion.String())
	}
	return c
}
