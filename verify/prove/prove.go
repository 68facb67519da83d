// Package prove is the agent method: an agent CLI writes a Lean proof in a
// sandbox, and flare then checks what it wrote.
package prove

import (
	"context"
	"errors"
	"fmt"
	"time"

	"flare/lean"
	"flare/lean/check"
	"flare/lean/project"
	"flare/session"
	"flare/session/agent"
	"flare/session/sandbox"
	"flare/verify"
	"flare/verify/certify"
)

// Method is the agent method.
type Method struct{}

// pace holds the waits of a run, which tests shorten.
type pace struct {
	poll  time.Duration // between readings of the files
	meter time.Duration // between readings of the usage, where the stream has none
	stall time.Duration // of silence before a notice
	grace time.Duration // for a CLI to exit after its final result

	after func(time.Duration) <-chan time.Time // the clock of the time limit
}

const (
	agentRole = "agent" // of its sandbox

	defaultLimit = 30 * time.Minute

	// overtime keeps a sandbox alive past the time limit, so that its files can
	// still be read.
	overtime = 5 * time.Minute

	// checkAllowance is the most that a run spends on flare's own work before its
	// agent's last request.
	checkAllowance = 3 * check.DefaultTimeout
)

// Run implements verify.Method.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	return run(ctx, task, log, pace{poll: 500 * time.Millisecond, meter: 3 * time.Second, stall: 2 * time.Minute, grace: 15 * time.Second, after: time.After})
}

// attempt is one run of an agent.
type attempt struct {
	task       verify.Task
	log        verify.Log
	pace       pace
	choice     agent.Choice
	credential agent.Credential
	limit      time.Duration

	// What the agent's earlier turns took, and what flare has to tell it of them.
	used     time.Duration
	spentUSD float64
	feedback string
}

func run(ctx context.Context, task verify.Task, log verify.Log, pace pace) (verify.Result, error) {
	a, needs := newAttempt(task)
	a.log, a.pace = log, pace
	log.Conceal(a.credential.Secrets()...)
	if err := (verify.Plan{Missing: append(needs, sandboxNeeds(ctx, task)...)}).Err(); err != nil {
		return verify.Result{}, err
	}
	// An image that cannot check a proof is better found before an agent is paid.
	if err := certify.SelfTest(ctx, task, log); err != nil {
		return verify.Result{}, err
	}
	return a.takeTurns(ctx)
}

// turnResult is what an agent leaves behind.
type turnResult struct {
	stop
	submission  check.Submission
	outOfMemory bool
}

// work runs the agent in a sandbox, which is gone when it returns.
func (a *attempt) work(ctx context.Context) (turnResult, error) {
	provider, err := a.task.Host.OpenSandboxes(ctx, a.task.Settings.Sandbox)
	if err != nil {
		return turnResult{}, err
	}
	defer func() { _ = provider.Close() }()
	box, err := provider.Start(ctx, sandbox.Spec{Run: a.log.Dir(), Role: agentRole, Online: true, Lifetime: a.limit + overtime})
	if err != nil {
		return turnResult{}, err
	}
	a.log.Save(session.SandboxFile, nil)
	defer func() {
		if err := box.Close(); err != nil {
			a.notice(lean.Warning, "The agent's sandbox was not removed (%v). It ends by its own deadline, or with `flare clean`.", err)
			return
		}
		forgetSandbox(a.log.Dir())
	}()
	if warner, ok := box.(sandbox.Warner); ok && warner.Warning() != "" {
		a.notice(lean.Warning, "%s", warner.Warning())
	}
	launch := a.choice.Launch(a.credential)
	files, err := a.furnish(ctx, box, launch)
	if err != nil {
		return turnResult{}, err
	}
	left := turnResult{}
	if left.stop, err = a.watch(ctx, box, launch, files); err == nil {
		left.submission, err = files.collect(ctx)
	}
	if errors.Is(err, sandbox.ErrLost) {
		return left, fmt.Errorf("%w. The files are kept as last read: check that the sandbox's daemon runs, then go on from them", err)
	}
	left.outOfMemory = err == nil && box.OutOfMemory(ctx)
	return left, err
}

// furnish lays out the working directory, in the sandbox and in the run's folder.
func (a *attempt) furnish(ctx context.Context, box sandbox.Sandbox, launch agent.Launch) (*mirror, error) {
	start := startOf(a.task)
	inputs := inputFiles(a.task, a.choice, a.timeLeft(), a.feedback, launch)
	for path, content := range inputs {
		a.log.Save(session.WorkDir+"/"+path, content)
	}
	for _, file := range lean.Files() {
		inputs[string(file)] = []byte(start[file])
		if start[file] != a.task.Start[file] {
			a.log.Append(session.Revise(file, session.ByFlare, start[file]))
		}
	}
	opening := session.Notice(lean.Information, fmt.Sprintf("%s, signed in by %s. The limit is %s.", a.choice, a.credential, a.limits()))
	opening.Used = &session.ModelUse{Model: a.choice.Model, Effort: a.choice.Effort}
	a.log.Append(opening)
	if a.gatewayOutOfReach() {
		a.notice(lean.Warning, "In a sandbox, %s is the sandbox itself. A gateway on this machine needs --network host.", a.credential.Gateway.Host)
	}
	a.log.Append(session.Event{Kind: session.KindPrompt, Text: string(inputs[agent.PromptFile])})
	if err := project.Prepare(ctx, box); err != nil {
		return nil, err
	}
	if err := box.Write(ctx, inputs); err != nil {
		return nil, err
	}
	if err := leaveSecrets(ctx, box, a.credential.Secrets()); err != nil {
		return nil, err
	}
	if launch.SignIn != nil {
		if code, err := box.Run(ctx, *launch.SignIn); err != nil {
			return nil, err
		} else if code != 0 {
			return nil, fmt.Errorf("cannot put %s's credential in the sandbox's home folder (exit code %d): check that sandbox.user may write there", a.choice.Title, code)
		}
	}
	return &mirror{attempt: a, box: box, seen: start, warned: map[lean.File]bool{}}, nil
}

func (a *attempt) limits() string {
	if a.task.Settings.MaxCostUSD > 0 {
		return short(a.limit) + " or " + dollars(a.task.Settings.MaxCostUSD)
	}
	return short(a.limit)
}

func (a *attempt) notice(severity lean.Severity, format string, args ...any) {
	a.log.Append(session.Notice(severity, fmt.Sprintf(format, args...)))
}
