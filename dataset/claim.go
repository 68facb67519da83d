package dataset

import (
	"encoding/json"
	"strings"
)

// Claim says that B is a reformulation of A under Map. It is all that a method
// is given, so it has no field for a label, a valid flag or a metadata note.
// Each run stores its claim, which makes these JSON keys a stored format.
type Claim struct {
	ProblemName        string      `json:"problem_name,omitempty"`
	ProblemDescription string      `json:"problem_description,omitempty"`
	A                  Formulation `json:"a"`
	B                  Formulation `json:"b"`
	Map                Map         `json:"map"`

	// Data is the problem's data.json, if it has one.
	Data json.RawMessage `json:"data,omitempty"`

	// Fixed names the literals that both scripts share, and that the user has
	// kept at their values. They are not among the scripts' Parameters.
	Fixed []string `json:"fixed,omitempty"`

	// Constants are the named literals of two scripts that keep their values in
	// every instance. They follow from the rest, and are only for people to read.
	Constants []Constant `json:"constants,omitempty"`

	// Limits are whole sentences on what a yes about two scripts does not cover,
	// such as a length that A fixes. They too are only for people to read.
	Limits []string `json:"limits,omitempty"`

	// Place is the Pair.Place that it was read from. It is no part of what is claimed.
	Place string `json:"place,omitempty"`
}

// Constant is a literal of a script that is no parameter.
type Constant struct {
	Name   string `json:"name"`
	Reason string `json:"reason"` // such as "the scripts give it different values"
}

// Formulation is a MILP with symbolic parameters. Lists keep the file's order.
type Formulation struct {
	ID          string   `json:"id,omitempty"`   // such as "p12.d"; for display only
	File        string   `json:"file,omitempty"` // names the file in messages
	Imports     []string `json:"imports,omitempty"`
	Parameters  []Symbol `json:"parameters,omitempty"`
	Assumptions []Row    `json:"assumptions,omitempty"`
	Definitions []Row    `json:"definitions,omitempty"`
	Variables   []Symbol `json:"variables,omitempty"`
	Constraints []Row    `json:"constraints,omitempty"`
	Objective   Row      `json:"objective,omitzero"`

	// Instance is its parameters.json, and GenParams the script that derives
	// one from the problem's data. Either may be absent.
	Instance  json.RawMessage `json:"instance,omitempty"`
	GenParams string          `json:"gen_params,omitempty"`

	// Prose is a Markdown or LaTeX description that stands in place of the rows
	// above, and Script the solver script that may come with it.
	Prose  string `json:"prose,omitempty"`
	Script string `json:"script,omitempty"`

	// Kind says what it was read from. Unless that is Rows, Text is the whole
	// file, and stands in place of the rows above. A script has Parameters too: the
	// literals that it shares with the other script, each with a Line, and with a
	// Description of what is assumed of it.
	Kind Kind   `json:"kind,omitempty"`
	Text string `json:"text,omitempty"`

	// Revision is the git revision that the file was taken from, if it was not
	// read from the disk. File then starts with it, as in "HEAD:model.py".
	Revision string `json:"revision,omitempty"`
}

// Path is where the file lies on the disk, whatever revision of it was read.
func (f *Formulation) Path() string {
	if f.Revision == "" {
		return f.File
	}
	return strings.TrimPrefix(f.File, f.Revision+":")
}

// Kind is the kind of file that a formulation was read from.
type Kind string

// The kinds.
const (
	Rows         Kind = "" // JSON, or a description in prose
	PythonScript Kind = "script"
	LPFile       Kind = "lp"
	MPSFile      Kind = "mps"
)

// IsModelFile reports whether the file holds one instance's numbers, and no code.
func (k Kind) IsModelFile() bool { return k == LPFile || k == MPSFile }

// Domain is the set in which a parameter or a variable takes its values.
type Domain string

// The domains. Of these, only Binary bounds a variable.
const (
	Continuous Domain = "continuous"
	Integer    Domain = "integer"
	Binary     Domain = "binary"

	// Names is a parameter that is a set of names: a list of distinct strings. A
	// dimension that names it is a dict keyed by them.
	Names Domain = "names"
)

// Symbol is a parameter or a variable.
type Symbol struct {
	Name        string   `json:"name"`
	Description string   `json:"description,omitempty"`
	Domain      Domain   `json:"domain"`
	Shape       []string `json:"shape,omitempty"`   // such as "n", "K+N", "n_S[n_G]" or "|E|"
	Indices     string   `json:"indices,omitempty"` // a comprehension that lists a variable's keys
	Line        int      `json:"line,omitempty"`    // in the file; 0 if unknown

	// Lower and Upper are a variable's "lb" and "ub", as Python expressions: one
	// number for all its keys, or a list or a dict of them. Empty means no bound.
	Lower string `json:"lb,omitempty"`
	Upper string `json:"ub,omitempty"`
}

// Row is an assumption, a definition, a constraint, an objective or an entry
// of a map: one statement, as mathematics and as Python.
type Row struct {
	Name        string `json:"name,omitempty"` // of a definition or a map entry
	Description string `json:"description,omitempty"`
	LaTeX       string `json:"latex,omitempty"`
	Code        string `json:"code,omitempty"`
	Implicit    bool   `json:"implicit,omitempty"` // the problem's text does not state it
	Line        int    `json:"line,omitempty"`     // of the code in the file; 0 if unknown
}

// Map computes B's parameters from A's.
type Map struct {
	File        string `json:"file,omitempty"`
	Definitions []Row  `json:"definitions,omitempty"`
	Parameters  []Row  `json:"parameters,omitempty"`

	// Prose is a description that stands in place of the rows above.
	Prose string `json:"prose,omitempty"`
}
