package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/latex"
	"flare/lean"
	"flare/lean/syntax"
	"flare/verify/audit/leanread"
)

// Kind is the part of a formulation that a row is.
type Kind string

// The kinds of row.
const (
	Parameter  Kind = "parameter"
	Assumption Kind = "assumption"
	Definition Kind = "definition"
	Variable   Kind = "variable"
	Constraint Kind = "constraint"
	Objective  Kind = "objective"
	MapEntry   Kind = "entry"
	Assembly   Kind = "assembly" // how the audited parts are put together
)

var rolesOfKind = map[Kind][]leanread.Role{
	Parameter:  {leanread.Parameter, leanread.Hypothesis},
	Assumption: {leanread.Hypothesis},
	Definition: {leanread.Helper},
	Variable:   {leanread.Variable, leanread.Condition},
	Constraint: {leanread.Condition},
	MapEntry:   {leanread.MapEntry},
}

// roles lists the Lean that can state a row of this kind.
func (k Kind) roles() []leanread.Role { return rolesOfKind[k] }

// Row is one thing for a person to judge.
type Row struct {
	Key  string // such as "A/constraint/3"
	File lean.File
	Kind Kind
	Name string // a symbol's name, or a number counted from 1

	// One of these is what was written. Neither is set for Lean with no such row.
	Symbol *dataset.Symbol
	Source *dataset.Row

	// Prose is the description to read it against, where the claim has no rows.
	Prose string

	// Lean states the row, and Uses are the definitions that it depends on.
	Lean, Uses []Piece

	// Inlined marks a definition whose Lean is the fields that write it out, and
	// Chosen a row whose Lean a person picked.
	Inlined, Chosen bool

	// Finding is what came of running the row beside its Lean. Compared means that
	// it agrees or differs, or in a Paired audit that all of its text was read.
	Finding  Finding
	Compared bool
	Warnings []Warning

	// Fingerprint digests the row and all the Lean that its meaning depends on.
	Fingerprint string

	Mark     Mark
	Note, By string // of the mark
	Computed bool   // it was marked faithful because it agrees, and not read
	Stale    bool   // the row was marked before its Lean changed
	Opinion  *Opinion

	fields    []*leanread.Field
	number    string // among the rows of its kind
	isDerived bool   // its finding follows from those of other rows
}

// Piece is a field or a declaration of a Lean file.
type Piece struct {
	ID   string // such as "Feasible.hout"
	Line int
	Text string // with its comments
}

func pieceOf(field *leanread.Field) Piece { return Piece{field.ID, field.Line, field.Text} }

// Code is the piece on one line, without its comments.
func (p Piece) Code() string { return syntax.Join(syntax.Code(syntax.Tokens(p.Text))) }

// IsWritten reports whether the row is the claim's, and not only the Lean's.
func (r *Row) IsWritten() bool { return r.Symbol != nil || r.Source != nil }

// Unpaired reports whether the row has no Lean, or is Lean with no row.
func (r *Row) Unpaired() bool {
	return len(r.Lean) == 0 || (!r.IsWritten() && r.Kind != Assembly && r.Prose == "")
}

// Side is "A", "B" or "map".
func (r *Row) Side() string { return SideOf(r.File) }

var sides = map[lean.File]string{lean.FileA: "A", lean.FileB: "B", lean.FileProof: "map"}

// SideOf is "A", "B" or "map": what a file is audited against.
func SideOf(file lean.File) string { return sides[file] }

// Title names the row within its side, such as "constraint 3".
func (r *Row) Title() string {
	switch {
	case r.Kind == Assembly:
		return r.Name
	case r.Kind == MapEntry && r.IsWritten():
		return "to B's " + r.Name
	case r.IsWritten():
		return strings.TrimSpace(string(r.Kind) + " " + r.Name)
	default:
		return "Lean's " + r.Name
	}
}

// Description is the row in words, with its formulas set in Unicode.
func (r *Row) Description() string {
	switch {
	case r.Symbol != nil:
		return latex.Prose(r.Symbol.Description)
	case r.Source != nil && r.Kind == MapEntry:
		return strings.TrimSpace(fmt.Sprintf("B's %s is on the left, and A's parameters are on the right. %s", r.Name, latex.Prose(r.Source.Description)))
	case r.Source != nil:
		return latex.Prose(r.Source.Description)
	case r.Prose != "":
		return latex.Prose(strings.TrimSpace(r.Prose))
	case r.Kind == Assembly && r.File != lean.FileProof:
		return "It must be built from the audited Params, Vars, Feasible and obj, and from nothing else."
	case r.Kind == Assembly:
		return "The proof must be about the given parameter map."
	default:
		return ""
	}
}

// Statement is the row as mathematics in Unicode, or its code if it has no LaTeX.
func (r *Row) Statement() string {
	switch {
	case r.Symbol != nil:
		return declare(r.Symbol)
	case r.Source == nil:
		return ""
	default:
		return cmp.Or(latex.Unicode(r.Source.LaTeX), r.Source.Code)
	}
}

func declare(symbol *dataset.Symbol) string {
	shape, keys := "", ""
	if len(symbol.Shape) > 0 {
		shape = "[" + strings.Join(symbol.Shape, ", ") + "]"
	}
	if symbol.Indices != "" {
		keys = latex.Gap + "at " + symbol.Indices
	}
	sets := map[dataset.Domain]string{dataset.Continuous: "ℝ", dataset.Integer: "ℤ", dataset.Binary: "{0, 1}"}
	return fmt.Sprintf("%s%s ∈ %s%s", symbol.Name, shape, sets[symbol.Domain], keys)
}

// Code is the row's Python, if it has any.
func (r *Row) Code() string {
	if r.Source == nil {
		return ""
	}
	return r.Source.Code
}

// WarningKind is what a warning is about.
type WarningKind string

// The kinds of warning.
const (
	Vacuous           WarningKind = "vacuous"
	Different         WarningKind = "differs"
	AddedHypothesis   WarningKind = "added-hypothesis"
	MissingAssumption WarningKind = "missing-assumption"
	AddedParameter    WarningKind = "added-parameter"
	MissingParameter  WarningKind = "missing-parameter"
	AddedVariable     WarningKind = "added-variable"
	MissingVariable   WarningKind = "missing-variable"
	AddedConstraint   WarningKind = "added-constraint"
	MissingConstraint WarningKind = "missing-constraint"
	WrongType         WarningKind = "type"
	WrongShape        WarningKind = "shape"
	NotBinary         WarningKind = "binary"
	Rounds            WarningKind = "rounding"
	WrongDirection    WarningKind = "direction"
	WrongStrictness   WarningKind = "strictness"
	WrongConstant     WarningKind = "constant"
	WrongIndices      WarningKind = "indices"
	WrongRange        WarningKind = "range"
	WrongTerms        WarningKind = "terms"
	WrongForm         WarningKind = "form"
	WrongSense        WarningKind = "objective-sense"
	WrongMap          WarningKind = "map"
	WrongAssembly     WarningKind = "formulation"
)

// Warning is a doubt that needs no model to raise.
type Warning struct {
	File    lean.File   `json:"file"`
	Line    int         `json:"line"`
	Kind    WarningKind `json:"kind"`
	Message string      `json:"message"`
}

func (r *Row) warn(kind WarningKind, line int, format string, args ...any) {
	r.add(Warning{r.File, line, kind, fmt.Sprintf(format, args...)})
}

func (r *Row) add(warning Warning) {
	if !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

func (r *Row) pair(field *leanread.Field) {
	if !slices.Contains(r.fields, field) {
		r.fields = append(r.fields, field)
	}
}

// mention names the row within a message, with enough of its words to know it by.
func (r *Row) mention() string {
	const most = 60
	if r.Kind == MapEntry {
		return "the map's entry for B's " + r.Name
	}
	if r.Kind != Assumption && r.Kind != Constraint {
		return strings.Replace(r.Title(), string(Objective), "the objective", 1)
	}
	words := []rune(strings.TrimSuffix(strings.Join(strings.Fields(cmp.Or(r.Description(), r.Statement())), " "), "."))
	if len(words) > most {
		words = append(words[:most-1], '…')
	}
	return fmt.Sprintf("%s (%s)", r.Title(), string(words))
}
