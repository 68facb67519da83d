// Package verify runs a method on a claim and records its verdict. Each method
// is a subpackage.
package verify

import (
	"context"
	"errors"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/session/sandbox"
)

// Method is one way to decide a claim.
type Method interface {
	// Plan says, without doing any of the work, what is missing and what the
	// work may cost. It may take a moment, such as to ask Docker for an image.
	Plan(ctx context.Context, task Task) Plan

	// Run decides the claim, telling the log what it does. An error means that
	// the method could not run: its text gives the cause and the next step.
	Run(ctx context.Context, task Task, log Log) (Result, error)
}

// Task is all that a method may know.
type Task struct {
	Claim    *dataset.Claim
	Settings session.Settings
	Host     Host

	// Note is a person's word to the agent, Start the files to go on from, and
	// Locked those of them that the agent may not change.
	Note   string
	Start  lean.Sources
	Locked []lean.File

	// Lead is what an earlier stage of auto has worked out, for the agent to
	// start from. A method that is run alone gets none.
	Lead string
}

// Asked returns the claim that the verdict is to be about.
func (t Task) Asked() session.ClaimKind {
	switch {
	case t.Settings.Claim != "":
		return t.Settings.Claim
	case t.Claim != nil && (t.Claim.A.Kind != dataset.Rows || t.Claim.B.Kind != dataset.Rows):
		return session.ClaimOptimum
	}
	return session.ClaimReformulation
}

// Host is the machine as methods see it. They read no environment of their
// own, so a test can hand them a scrubbed one.
type Host struct {
	Getenv func(name string) string

	// OpenSandboxes connects to a provider, which the caller closes.
	OpenSandboxes func(ctx context.Context, settings sandbox.Settings) (sandbox.Provider, error)

	// CacheDir holds what can be made again, such as an image's self-test.
	CacheDir string

	// Python is the interpreter that the user named with --python, or "". It
	// runs code unconfined, so it is here and not among a run's stored settings.
	Python string
}

// Log is the run that a method writes to. It is safe for concurrent use. When a
// write fails, the method's context ends with that cause.
type Log interface {
	Append(events ...session.Event)

	// Conceal keeps a secret out of all that is appended or saved from now on.
	Conceal(secrets ...string)

	// Save writes a file at a slash-separated path in the run's folder.
	Save(path string, content []byte)

	// SaveLine appends a line to a file in the run's folder.
	SaveLine(path string, line []byte)

	// Dir is the run's folder.
	Dir() string
}

// Result is a method's answer.
type Result struct {
	Verdict     session.Verdict
	Reason      string // a sentence or two
	Certificate string // a path in the run's folder, for proved and refuted
	DecidedBy   string // set by a method that hands the work to others

	// Answers is nil if the method knows only the strict claim, whatever it was
	// asked. Otherwise Verdict is about Task.Asked, and blanks are filled in.
	Answers *session.Answers

	// Lead is what an inconclusive method has worked out. See Task.Lead.
	Lead string
}

// Plan is what a person should know before a method runs.
type Plan struct {
	Missing []Need // empty when it can run
	Cost    string // such as "free", or an estimate with its source
}

// Need is something that keeps a method from running.
type Need struct {
	Problem string
	Fix     string
}

// ErrRateLimited marks an error that waiting may cure: a rate or quota limit.
var ErrRateLimited = errors.New("the provider's rate or quota limit was reached")
