package session

import (
	"fmt"
	"strings"
	"time"

	"flare/session/sandbox"
)

// Settings is how a run is to be made. It is stored in run.json and read from
// config.toml, so it never holds a key.
type Settings struct {
	Method  string `json:"method" toml:"method"`
	Harness string `json:"harness,omitempty" toml:"harness"` // "claude-code", "codex" or "opencode"

	// Claim is what the verdict is to be about. Empty means the default for the
	// kind of files.
	Claim ClaimKind `json:"claim,omitempty" toml:"claim"`

	// Tolerance is the relative difference up to which two numbers of LP or MPS
	// files are taken for rounding. Zero means the method's default.
	Tolerance float64 `json:"tolerance,omitempty" toml:"tolerance"`

	// Model and Effort apply to the agent, and to the other methods unless NL
	// names its own. Empty means the harness's or the provider's default.
	Model  string `json:"model,omitempty" toml:"model"`
	Effort string `json:"effort,omitempty" toml:"effort"`

	// Timeout limits the method's own work. Zero means the method's default.
	Timeout    Duration `json:"timeout,omitzero" toml:"timeout"`
	MaxCostUSD float64  `json:"max_cost,omitempty" toml:"max_cost"` // 0 for no limit

	// Blind keeps the descriptions of rows from every model.
	Blind bool `json:"blind,omitempty" toml:"blind"`

	// Unaided gives the agent one turn and no help from flare, as in the paper.
	Unaided bool `json:"unaided,omitempty" toml:"unaided"`

	// BuildMemoryMiB limits the memory for building one model. Zero means the default.
	BuildMemoryMiB int64 `json:"build_memory_mib,omitempty" toml:"build_memory_mib"`

	// Solver names an outside solver. Empty means the best one installed.
	Solver string `json:"solver,omitempty" toml:"solver"`

	// LeanProject is a local Lake project to run Lean in, in place of a sandbox.
	LeanProject string `json:"lean_project,omitempty" toml:"lean_project"`

	// Scripted labels the run as made against a scripted model or a stand-in.
	Scripted bool `json:"scripted,omitempty" toml:"scripted"`

	Refute  RefuteSettings   `json:"refute,omitzero" toml:"refute"`
	NL      NLSettings       `json:"nl,omitzero" toml:"nl"`
	Sandbox sandbox.Settings `json:"sandbox,omitzero" toml:"sandbox"`
	Prices  Prices           `json:"prices,omitempty" toml:"prices"`
}

// RefuteSettings steer the search for a counterexample.
type RefuteSettings struct {
	Seed   uint64   `json:"seed" toml:"seed"`
	Budget Duration `json:"budget" toml:"budget"`
}

// NLSettings steer direct calls to a model: nl, equivamap and the judge.
type NLSettings struct {
	Provider  string `json:"provider,omitempty" toml:"provider"` // empty to go by the model's name
	Model     string `json:"model,omitempty" toml:"model"`
	Variant   string `json:"variant,omitempty" toml:"variant"`
	Reasoning bool   `json:"reasoning" toml:"reasoning"`
	MaxTokens int    `json:"max_tokens,omitempty" toml:"max_tokens"` // 0 for the paper's budget
}

// DefaultSettings are the settings of a user with no configuration.
func DefaultSettings() Settings {
	return Settings{
		Method:    "auto",
		Harness:   "claude-code",
		Tolerance: 1e-9,
		Refute:    RefuteSettings{Seed: 1, Budget: Duration(2 * time.Second)},
		NL:        NLSettings{Variant: "baseline", Reasoning: true},
		Sandbox:   sandbox.DefaultSettings(),
	}
}

// Duration is a time.Duration that is stored as text, such as "30m".
type Duration time.Duration

// Or returns the duration, or fallback if it is not set.
func (d Duration) Or(fallback time.Duration) time.Duration {
	if d == 0 {
		return fallback
	}
	return time.Duration(d)
}

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(string(text), " ", "")))
	if err != nil || parsed < 0 {
		return fmt.Errorf("%q is not a duration: write it with a unit, such as 90s or 30m", text)
	}
	*d = Duration(parsed)
	return nil
}
