package lean

// Position is a place in a file as Lean's compiler counts it: lines from 1,
// and columns from 0 in code points.
type Position struct {
	Line   int `json:"line"`
	Column int `json:"column"`
}

// Severity is how grave a diagnostic is.
type Severity string

// The severities.
const (
	Error       Severity = "error"
	Warning     Severity = "warning"
	Information Severity = "information"
)

// Diagnostic is one message of Lean's about a place in a file.
type Diagnostic struct {
	File     File     `json:"file,omitempty"`
	Start    Position `json:"start"`
	End      Position `json:"end,omitzero"`
	Severity Severity `json:"severity"`
	Kind     string   `json:"kind,omitempty"` // such as "hasSorry", where Lean gives one
	Message  string   `json:"message"`
}

// Check is one step of checking a certificate, with its evidence.
type Check struct {
	Name   string `json:"name"`
	OK     bool   `json:"ok"`
	Detail string `json:"detail"`
}
