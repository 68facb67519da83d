// Package audit sets each row of a claim beside the Lean that should state it,
// runs the two side by side, and keeps a person's marks on rows.
//
// Rows are paired with fields by what their texts say (formula, leanread and
// pyread), which also gives the warnings that name a fault. A row's state comes
// from evaluation alone (internal/agree).
package audit

import (
	"slices"
	"strings"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify/audit/leanread"
)

// Caveat goes wherever warnings are shown.
const Caveat = "Warnings are prompts for a person. No warning does not mean faithful."

// Audit is a claim's rows with their Lean, warnings and marks.
type Audit struct {
	// Rows with no partner come first. The rest are in the claim's order.
	Rows []*Row

	// Absent lists the files that are not written, and the proof if a formulation is not.
	Absent []lean.File

	// Evaluated is false in an audit that is only Paired.
	Evaluated bool

	fields       map[lean.File][]*leanread.Field
	sides        []*side
	parameterMap *mapSheet         // nil if it is absent
	instances    map[lean.File]int // on which each file was compared
}

// New audits a certificate's files against the claim that they should state.
// Reviews give the marks, and the pairings that a person chose. It runs the Lean,
// which takes a fraction of a second the first time for each file.
func New(claim *dataset.Claim, sources lean.Sources, reviews []session.Review) *Audit {
	a := Paired(claim, sources, reviews)
	a.evaluate(claim, sources)
	return a
}

// Paired is New without running the Lean. It has the same rows and marks, and only
// the warnings of the text. No row is compared.
func Paired(claim *dataset.Claim, sources lean.Sources, reviews []session.Review) *Audit {
	a, chosen := newAudit(), chosenPartners(reviews)
	first := a.addFormulation(lean.FileA, &claim.A, sources[lean.FileA], chosen)
	second := a.addFormulation(lean.FileB, &claim.B, sources[lean.FileB], chosen)
	if first == nil || second == nil || isBlank(sources[lean.FileProof]) {
		a.Absent = append(a.Absent, lean.FileProof)
	} else {
		a.parameterMap = auditMap(&claim.Map, sources, first, second, chosen)
		a.add(&a.parameterMap.sheet)
	}
	return a.finished(reviews)
}

// OfFormulation audits one formulation, as the file of A.
func OfFormulation(formulation *dataset.Formulation, source string, reviews []session.Review) *Audit {
	a := pairedFormulation(formulation, source, reviews)
	a.evaluate(nil, nil)
	return a
}

func pairedFormulation(formulation *dataset.Formulation, source string, reviews []session.Review) *Audit {
	a := newAudit()
	a.addFormulation(lean.FileA, formulation, source, chosenPartners(reviews))
	return a.finished(reviews)
}

func newAudit() *Audit {
	return &Audit{fields: map[lean.File][]*leanread.Field{}, instances: map[lean.File]int{}}
}

// OfRun audits a run's files as they stand now. A run that does not hold its
// formulations gives session.ErrNoClaim.
func OfRun(run *session.Run) (*Audit, error) {
	claim, err := run.Claim()
	if err != nil {
		return nil, err
	}
	read, err := run.Read()
	if err != nil {
		return nil, err
	}
	return New(claim, read.Timeline.Now().Sources(), read.Reviews), nil
}

func isBlank(source string) bool { return strings.TrimSpace(source) == "" }

func (a *Audit) addFormulation(file lean.File, formulation *dataset.Formulation, source string, chosen partners) *side {
	if isBlank(source) {
		a.Absent = append(a.Absent, file)
		return nil
	}
	s := auditFormulation(file, formulation, source, chosen)
	a.add(&s.sheet)
	a.sides = append(a.sides, s)
	return s
}

func (a *Audit) add(s *sheet) {
	a.Rows = append(a.Rows, s.rows...)
	a.fields[s.file] = s.fields
}

func (a *Audit) finished(reviews []session.Review) *Audit {
	rank := func(row *Row) int {
		if row.Unpaired() {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(a.Rows, func(x, y *Row) int { return rank(x) - rank(y) })
	a.Record(reviews...)
	return a
}

// Row returns the row with a key, or nil.
func (a *Audit) Row(key string) *Row {
	if i := slices.IndexFunc(a.Rows, func(row *Row) bool { return row.Key == key }); i >= 0 {
		return a.Rows[i]
	}
	return nil
}

// Warnings lists the warnings of all rows, by file and line, with any
// of a Params that nothing satisfies first.
func (a *Audit) Warnings() []Warning {
	warnings := []Warning{}
	for _, row := range a.Rows {
		for _, warning := range row.Warnings {
			if !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	files := lean.Files()
	slices.SortStableFunc(warnings, func(x, y Warning) int {
		switch {
		case x.Kind == Vacuous && y.Kind != Vacuous:
			return -1
		case x.Kind != Vacuous && y.Kind == Vacuous:
			return 1
		case x.File != y.File:
			return slices.Index(files, x.File) - slices.Index(files, y.File)
		}
		return x.Line - y.Line
	})
	return warnings
}

// Candidates lists the Lean that a person may pair a row with.
func (a *Audit) Candidates(row *Row) []Piece {
	var pieces []Piece
	for _, field := range a.fields[row.File] {
		if row.IsWritten() && slices.Contains(row.Kind.roles(), field.Role) {
			pieces = append(pieces, pieceOf(field))
		}
	}
	return pieces
}
