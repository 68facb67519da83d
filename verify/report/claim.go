package report

import (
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
	d.say(plain, "Formulation B is a reformulation of formulation A: on every instance, with B's parameters given by the map, each side's feasible points map to the other's, and one strictly increasing function relates the objectives.")
	if r.claim.ProblemName+r.claim.ProblemDescription != "" {
		d.add(heading{3, strings.TrimSuffix("Problem: "+r.claim.ProblemName, ": ")})
		d.say(plain, latex.Prose(r.claim.ProblemDescription))
	}
	writeWritten(d, strings.TrimSuffix("Formulation A: "+r.claim.A.ID, ": "), r.claim.A.Prose, audit.Written(&r.claim.A))
	writeWritten(d, strings.TrimSuffix("Formulation B: "+r.claim.B.ID, ": "), r.claim.B.Prose, audit.Written(&r.claim.B))
	writeMap(d, &r.claim.Map)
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
	d.say(plain, fmt.Sprintf("%s. Mechanical warnings: %d. %s", r.audit.Tally(), len(r.audit.Warnings()), audit.Caveat))
	for _, file := range lean.Files() {
		t := table{class: "audit", header: []string{"Row", "Written", "Lean", "Mark"}}
		for _, row := range r.audit.Rows {
			if row.File == file {
				t.rows = append(t.rows, []cell{styled(plain, row.Title()), writtenCell(row), leanCell(row), markCell(row)})
			}
		}
		d.add(heading{3, string(file)})
		if len(t.rows) > 0 {
			d.add(t)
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

func markCell(row *audit.Row) cell {
	var c cell
	switch row.Mark {
	case audit.Faithful:
		c = c.with(good, "faithful")
	case audit.Flagged:
		c = c.with(bad, "flagged")
	default:
		c = c.with(muted, "unaudited")
	}
	if row.Mark != audit.Unmarked && row.By != "" {
		c = c.with(muted, "by "+row.By)
	}
	if row.Stale {
		c = c.with(muted, "Its Lean changed after it was marked.")
	}
	c = c.with(plain, row.Note)
	if row.Opinion != nil {
		c = c.with(map[bool]style{true: doubt, false: muted}[row.Opinion.Doubt], row.Opinion.String())
	}
	return c
}
