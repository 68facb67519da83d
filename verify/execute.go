package verify

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"flare/lean"
	"flare/session"
	"flare/session/sandbox"
)

// cancelPoll is how often a run looks for a request to stop.
const cancelPoll = 100 * time.Millisecond

// errCanceled is the cause of a stop that a person asked for with Run.Cancel.
var errCanceled = errors.New("canceled")

// Execute runs a method on a new run and records how it ended. A method that
// fails gives an outcome, not an error: the error is for a run that could not
// be written.
func Execute(ctx context.Context, run *session.Run, method Method, host Host) (session.Outcome, error) {
	writer, err := run.Write()
	if err != nil {
		return session.Outcome{State: session.Failed, Reason: err.Error()}, err
	}
	task := Task{Settings: run.Settings, Host: host, Note: run.Note, Locked: run.Locked}
	if task.Claim, err = run.Claim(); err == nil {
		task.Start, err = run.Start()
	}
	if err != nil {
		return writer.End(session.Outcome{State: session.Failed, Reason: err.Error()})
	}
	return record(ctx, writer, run.Method, method, task)
}

// Again runs a method, named by settings.Method, on the files of a run as they
// now stand, and records its outcome in that run. The task's claim is nil if
// the run holds none.
func Again(ctx context.Context, run *session.Run, method Method, settings session.Settings, host Host) (session.Outcome, error) {
	claim, err := run.Claim()
	var writer *session.Writer
	if err == nil || errors.Is(err, session.ErrNoClaim) {
		writer, err = run.Write()
	}
	if err != nil {
		return session.Outcome{State: session.Failed, Reason: err.Error()}, err
	}
	settings.Claim = run.Settings.Claim // a check does not change the question
	if settings.Scripted && !run.Scripted {
		method = scripted{method}
	}
	return record(ctx, writer, settings.Method, method, Task{Claim: claim, Settings: settings, Host: host, Start: writer.Sources()})
}

// scripted labels a method's answer, in a run whose own label does not say so.
type scripted struct{ Method }

func (m scripted) Run(ctx context.Context, task Task, log Log) (Result, error) {
	result, err := m.Method.Run(ctx, task, log)
	if result.Verdict == session.Proved {
		result.Reason = "This check was scripted, and is no evidence about the pair. " + result.Reason
	}
	return result, err
}

func record(ctx context.Context, writer *session.Writer, name string, method Method, task Task) (session.Outcome, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go stopWhenAsked(ctx, writer, stop)

	writer.Append(session.Event{Kind: session.KindStage, Text: name})
	for _, file := range lean.Files() {
		if text, ok := task.Start[file]; ok {
			writer.Append(session.Revise(file, session.ByFlare, text))
		}
	}
	result, err := runSafely(ctx, method, task, writer)
	if result.DecidedBy == "" {
		result.DecidedBy = name
	}
	return writer.End(OutcomeOf(ctx, result.Answering(task.Asked()), err))
}

func stopWhenAsked(ctx context.Context, writer *session.Writer, stop context.CancelCauseFunc) {
	ticker := time.NewTicker(cancelPoll)
	defer ticker.Stop()
	for !writer.CancelRequested() {
		select {
		case <-ctx.Done():
			return
		case <-writer.Failed():
			stop(errors.New("the run's folder cannot be written to"))
			return
		case <-ticker.C:
		}
	}
	stop(errCanceled)
}

// runSafely turns a panic into an error, since a detached run has no terminal
// on which to show one.
func runSafely(ctx context.Context, method Method, task Task, log Log) (result Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			log.Save("panic.txt", debug.Stack())
			err = fmt.Errorf("flare has a bug (%v): please report it with panic.txt from %s", cause, log.Dir())
		}
	}()
	return method.Run(ctx, task, log)
}

// OutcomeOf says how a method's return ends a run or a stage.
func OutcomeOf(ctx context.Context, result Result, err error) session.Outcome {
	switch {
	case err == nil && result.Verdict.Certified() && result.Certificate == "":
		return session.Outcome{State: session.Failed, Reason: fmt.Sprintf("flare has a bug: %s said %s with no certificate. Please report it.", result.DecidedBy, result.Verdict)}
	case ctx.Err() != nil && (err != nil || result.Verdict == session.Inconclusive):
		return session.Outcome{State: session.Canceled, Reason: "The run was canceled. What it had written is kept."}
	case errors.Is(err, sandbox.ErrLost):
		return session.Outcome{State: session.Interrupted, Reason: err.Error()}
	case err != nil:
		return session.Outcome{State: session.Failed, Reason: err.Error(), RateLimited: errors.Is(err, ErrRateLimited)}
	}
	return session.Outcome{State: session.Done, Verdict: result.Verdict, Reason: result.Reason, Certificate: result.Certificate, DecidedBy: result.DecidedBy, Answers: result.Answers}
}

// Err returns what is missing as one error, or nil if the method can run.
func (p Plan) Err() error {
	if len(p.Missing) == 0 {
		return nil
	}
	lines := make([]string, len(p.Missing))
	for i, need := range p.Missing {
		lines[i] = need.String()
	}
	return errors.New(strings.Join(lines, "\n"))
}

// String gives the problem and then its fix.
func (n Need) String() string {
	if n.Fix == "" {
		return n.Problem
	}
	return strings.TrimSuffix(n.Problem, ".") + ": " + n.Fix
}
