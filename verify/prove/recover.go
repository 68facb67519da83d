package prove

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"flare/lean"
	"flare/lean/check"
	"flare/session"
	"flare/session/agent"
	"flare/session/sandbox"
	"flare/session/sandbox/leftover"
	"flare/verify"
)

// RemoveLeftover removes a sandbox that a killed flare left behind. If an agent
// worked in it, its files and its spending go to its run first, and a failure of
// that leaves the sandbox in place. The run is the one that the sandbox's label
// names, or one of the store's.
func RemoveLeftover(ctx context.Context, host verify.Host, settings sandbox.Settings, store *session.Store, box sandbox.Labelled) error {
	run := RunOf(store, box)
	if run != nil {
		settings.User = run.Settings.Sandbox.User
	}
	provider, err := host.OpenSandboxes(ctx, settings)
	if err != nil {
		return err
	}
	defer func() { _ = provider.Close() }()
	reopener, canReopen := provider.(sandbox.Reopener)
	if run == nil || box.Role != agentRole || !run.LeftSandbox() || !canReopen {
		return leftover.Remove(ctx, provider, []sandbox.Labelled{box})
	}
	workspace, err := reopener.Reopen(ctx, box.ID)
	if err == nil {
		err = recoverInto(ctx, run, workspace)
	}
	if err != nil && !errors.Is(err, sandbox.ErrLost) {
		return fmt.Errorf("sandbox %.12s stays, since its files did not reach the run %s: %w", box.ID, run.ID, err)
	}
	if err := leftover.Remove(ctx, provider, []sandbox.Labelled{box}); err != nil {
		return err
	}
	forgetSandbox(run.Dir)
	return nil
}

// RemoveLeftoversOf is RemoveLeftover for each sandbox of one run.
func RemoveLeftoversOf(ctx context.Context, host verify.Host, store *session.Store, run *session.Run) error {
	provider, err := host.OpenSandboxes(ctx, run.Settings.Sandbox)
	if err != nil {
		return err
	}
	defer func() { _ = provider.Close() }()
	boxes, err := provider.List(ctx)
	if err != nil {
		return err
	}
	boxes = slices.DeleteFunc(boxes, func(box sandbox.Labelled) bool { return !box.Serves(run.Dir) })
	if len(boxes) == 0 && run.LeftSandbox() {
		forgetSandbox(run.Dir) // it has reached its deadline
	}
	for _, box := range boxes {
		if leftover.StateOf(box) == leftover.Abandoned {
			box.Run = run.Dir
			err = errors.Join(err, RemoveLeftover(ctx, host, run.Settings.Sandbox, store, box))
		}
	}
	return err
}

// RunOf returns the run that a sandbox served, or nil.
func RunOf(store *session.Store, box sandbox.Labelled) *session.Run {
	if box.Run != "" {
		run, _ := session.OpenDir(box.Run) // it may have been deleted
		return run
	}
	runs, _ := store.List() // one that cannot be read cannot be written either
	if at := slices.IndexFunc(runs, func(run *session.Run) bool { return box.Serves(run.Dir) }); at >= 0 {
		return runs[at]
	}
	return nil
}

func forgetSandbox(runDir string) {
	_ = os.Remove(filepath.Join(runDir, session.SandboxFile)) // at worst, a run speaks of a sandbox that is gone
}

// secretsFile is a shell word. The sandbox has the credential anyway, and the flare
// that recovers its files may not, so this is how it knows what to conceal.
const secretsFile = `"$HOME/.flare-secrets"`

func leaveSecrets(ctx context.Context, box sandbox.Sandbox, secrets []string) error {
	encoded, _ := json.Marshal(secrets) // strings always encode
	_, err := box.Run(ctx, lean.Command{Args: []string{"sh", "-c", "umask 077 && cat >" + secretsFile}, Stdin: bytes.NewReader(encoded)})
	return err
}

func recoverInto(ctx context.Context, run *session.Run, box sandbox.Sandbox) error {
	var listed bytes.Buffer
	if _, err := box.Run(ctx, lean.Command{Args: []string{"sh", "-c", "head -c 1000000 " + secretsFile}, Stdout: &listed}); err != nil {
		return err
	}
	var secrets []string
	_ = json.Unmarshal(listed.Bytes(), &secrets) // there is no list if the agent never started
	submission, err := check.Collect(ctx, box)
	if err != nil {
		return err
	}
	spent, err := spending(ctx, run, box)
	if err != nil {
		return err
	}
	timeline, err := run.Timeline()
	if err != nil {
		return err
	}
	writer, err := run.Write()
	if err != nil {
		return err
	}
	writer.Conceal(secrets...)
	outcome := timeline.Outcome()
	untouched := outcome.State == session.Interrupted
	for _, file := range lean.Files() {
		switch text := submission.Sources[file]; {
		case text == "", slices.Contains(run.Locked, file):
		case untouched:
			writer.Append(session.Revise(file, session.ByAgent, text))
		default: // a person has gone on with the run, and their files stay
			writer.Save("recovered/"+string(file), []byte(text))
		}
	}
	if untouched {
		if stages := timeline.Stages(); len(stages) > 0 && spent.Total() > stages[len(stages)-1].Usage.Total() {
			writer.Append(session.Event{Kind: session.KindUsage, Usage: &spent})
		}
		outcome.Reason = "flare was stopped before the run's end. The agent's last files and its reported spending are here: `flare check` tries them, and a rerun can go on from them."
	}
	_, err = writer.End(outcome)
	return err
}

// spending reads what the agent's last turn reported that it cost.
func spending(ctx context.Context, run *session.Run, box sandbox.Sandbox) (session.Usage, error) {
	choice, err := agent.Choose(run.Settings.Harness, run.Settings.Model, run.Settings.Effort)
	if err != nil {
		return session.Usage{}, err
	}
	parser := agent.NewParser(agent.Options{Model: choice.Model, Prices: run.Settings.Prices})
	lines := &agent.Lines{Each: func(line []byte) {
		if !agent.IsFragment(line) {
			parser.Line(line)
		}
	}}
	if _, err := box.Run(ctx, lean.Command{Args: []string{"sh", "-c", "cat " + agent.Spool}, Stdout: lines}); err != nil {
		return session.Usage{}, err
	}
	lines.Flush()
	if meter := choice.Launch(agent.Credential{}).Meter; meter != nil {
		var printed bytes.Buffer
		if _, err := box.Run(ctx, lean.Command{Args: meter, Stdout: &printed}); err != nil {
			return session.Usage{}, err
		}
		parser.Metered(printed.Bytes())
	}
	parser.Close()
	return parser.Usage(), nil
}
