package prove

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"flare/lean"
	"flare/session"
	"flare/session/agent"
	"flare/verify"
	"flare/verify/certify"
)

// judge turns what the agent left into a verdict, or into the error that kept
// it from working.
func (a *attempt) judge(ctx context.Context, log verify.Log, left turnResult) (verify.Result, error) {
	if left.outOfMemory {
		a.notice(lean.Warning, "%s", a.memoryAdvice())
	}
	switch marker, reason := agent.MarkerOf(left.submission.Sources[lean.FileProof]); marker {
	case agent.NotReformulation:
		reason = cmp.Or(reason, strings.Join(strings.Fields(left.ending.FinalMessage), " "), "it gave no reason.")
		return verify.Result{Verdict: session.Unlikely, Reason: "The agent says that B is not a reformulation of A: " + reason}, nil
	case agent.MCPUnavailable:
		return verify.Result{}, a.brokenTools(left, "could not reach its Lean tools", marker, reason)
	case agent.LakeBuildFailed:
		return verify.Result{}, a.brokenTools(left, "could not build with Lake", marker, reason)
	}
	if err := a.failure(left); err != nil {
		return verify.Result{}, err
	}
	result, err := certify.Check(ctx, a.task, log, left.submission)
	if err != nil || result.Verdict == session.Proved {
		return result, err
	}
	if err := a.hindrance(left); err != nil {
		return verify.Result{}, err
	}
	result.Reason = a.preface(left) + result.Reason
	return result, nil
}

func (a *attempt) memoryAdvice() string {
	return fmt.Sprintf("The sandbox ran out of memory at its limit of %d MiB, and a process was killed. Go on from these files with a higher --memory.", a.task.Settings.Sandbox.MemoryMiB)
}

func (a *attempt) brokenTools(left turnResult, fault string, marker agent.Marker, reason string) error {
	advice := "Run `flare doctor` to test the image."
	if left.outOfMemory {
		advice = a.memoryAdvice()
	}
	return fmt.Errorf("%s %s (%s: %s). %s", a.choice.Title, fault, marker, reason, advice)
}

// rateLimit is an error that verify.ErrRateLimited matches, in its own words.
type rateLimit string

func (e rateLimit) Error() string { return string(e) }

func (rateLimit) Unwrap() error { return verify.ErrRateLimited }

func (a *attempt) errorOf(ending agent.Ending) error {
	reason := ending.Reason(a.choice.Name)
	switch ending.Cause {
	case agent.RateLimited:
		return rateLimit(reason)
	case agent.BadKey:
		reason += " flare took it from " + a.credential.String() + "."
	case agent.Failed, agent.Refused:
		reason += " Its output is in " + streamPath + " in the run's folder."
	default:
	}
	return errors.New(reason)
}

// notFound is a shell's exit code for a program that does not exist.
const notFound = 127

// failure returns the error of an agent that broke off. What the stream says
// goes before the exit code and the error output, which is mostly chatter.
func (a *attempt) failure(left turnResult) error {
	switch ending := left.ending; {
	case ending.Cause == agent.Finished, ending.Cause == agent.NoLeanTools && ending.FinalMessage != "":
		return nil
	case ending.Cause != agent.CutShort:
		return a.errorOf(ending)
	case left.halt == forBadKey:
		return a.errorOf(agent.Ending{Cause: agent.BadKey, Detail: ending.Detail})
	case left.halt != notHalted:
		return nil
	case left.outOfMemory:
		return fmt.Errorf("%s was killed before it finished. %s", a.choice.Title, a.memoryAdvice())
	case ending.Retrying != "":
		return a.errorOf(agent.Ending{Cause: ending.Retrying, Detail: ending.Detail})
	case left.exitCode == notFound:
		return fmt.Errorf("the image %s cannot run %s%s: build it again with `flare image build`", a.task.Settings.Sandbox.Image, a.choice.Program, left.lastWords())
	}
	return fmt.Errorf("%s stopped before it finished, with exit code %d%s. Go on from its files, or see %s in the run's folder", a.choice.Title, left.exitCode, left.lastWords(), stderrPath)
}

func (s stop) lastWords() string {
	if len(s.stderr) == 0 {
		return ""
	}
	return fmt.Sprintf(" (its error output ends: %.600s)", strings.Join(s.stderr, " / "))
}

// hindrance returns the error of an agent that left no proof because it never
// had a fair try.
func (a *attempt) hindrance(left turnResult) error {
	switch ending := left.ending; {
	case ending.Cause == agent.NoLeanTools:
		return a.errorOf(ending)
	case ending.Retrying == agent.RateLimited, ending.Retrying == agent.BadKey:
		return a.errorOf(agent.Ending{Cause: ending.Retrying, Detail: ending.Detail})
	}
	return nil
}

// preface says what cut the agent's work short.
func (a *attempt) preface(left turnResult) string {
	var preface string
	switch {
	case left.halt == atCostLimit:
		preface = "The cost limit of " + dollars(a.task.Settings.MaxCostUSD) + " was reached. "
	case left.halt == atTimeLimit && left.ending.Retrying != "":
		preface = "The time limit of " + short(a.limit) + " was reached. " + left.ending.Reason(a.choice.Name) + " "
	case left.halt == atTimeLimit && left.silence > 0:
		preface = "The time limit of " + short(a.limit) + " was reached, with the agent stalled for the last " + short(left.silence) + ". "
	case left.halt == atTimeLimit:
		preface = "The time limit of " + short(a.limit) + " was reached. "
	}
	if left.outOfMemory {
		preface += "The sandbox ran out of memory at least once. "
	}
	return preface
}
