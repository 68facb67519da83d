package session

import "strings"

// ModelName returns the full name of the model that an alias such as "opus" stands
// for, and any other name as it is. An agent CLI has its own idea of an alias,
// which changes with its version, so none is ever passed on.
func ModelName(name string) string {
	switch name = strings.TrimSpace(name); strings.ToLower(name) {
	case "opus":
		return "claude-opus-5"
	case "sonnet":
		return "claude-sonnet-5"
	case "haiku":
		return "claude-haiku-4-5"
	}
	return name
}

// ModelUse is how a model was really asked. It differs from the run's settings
// where they left a default, or where a server refused one of them.
type ModelUse struct {
	Model  string `json:"model"`
	Effort string `json:"effort"` // or one of the two below
}

// The efforts that are no level.
const (
	NoReasoning = "none"
	OwnEffort   = "the model's own" // the server refused the one that was asked for
)
