package certify

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"flare/lean"
	"flare/lean/check"
	"flare/session"
	"flare/verify"
)

const selfTestLimit = 2 * check.DefaultTimeout

// SelfTest runs the self-test unless this toolchain has passed it before. A
// caller that is about to spend money learns of a broken toolchain first.
func SelfTest(ctx context.Context, task verify.Task, log verify.Log) error {
	chain, err := openToolchain(ctx, task, log.Dir())
	if err != nil {
		return err
	}
	defer chain.close()
	_, err = chain.vouch(ctx, log)
	return err
}

// Retest runs the self-test whether or not it has passed before, and tells
// progress of each trial. A failure cancels an earlier pass.
func Retest(ctx context.Context, task verify.Task, progress func(trial lean.Check)) ([]lean.Check, error) {
	return RetestInFull(ctx, task, progress, io.Discard)
}

// RetestInFull is Retest, and writes each command with all that it printed.
func RetestInFull(ctx context.Context, task verify.Task, progress func(trial lean.Check), transcript io.Writer) ([]lean.Check, error) {
	chain, err := openToolchain(ctx, task, "")
	if err != nil {
		return nil, err
	}
	start := chain.start
	chain.start = func(ctx context.Context, lifetime time.Duration) (check.Workspace, error) {
		workspace, err := start(ctx, lifetime)
		if err != nil {
			return nil, err
		}
		return transcribed{workspace, transcript}, nil
	}
	defer chain.close()
	unlock, err := chain.lock(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	trials, err := chain.selfTest(ctx, progress)
	if err != nil && ctx.Err() == nil && chain.passPath() != "" {
		_ = os.Remove(chain.passPath()) // there may be none
	}
	return trials, err
}

// pass is the record of a self-test that passed.
type pass struct {
	Toolchain string       `json:"toolchain"`
	Version   string       `json:"version"`
	Trials    []lean.Check `json:"trials"`
}

// vouch returns the evidence that the toolchain has passed the self-test.
func (t *toolchain) vouch(ctx context.Context, log verify.Log) (lean.Check, error) {
	trials := t.earlierPass()
	if trials == nil {
		log.Append(session.Notice(lean.Information, "Self-test: trying "+t.name+" on an honest proof and known cheats. This is done once, and takes some minutes."))
		unlock, err := t.lock(ctx)
		if err != nil {
			return lean.Check{}, err
		}
		defer unlock()
		if trials = t.earlierPass(); trials == nil {
			done := 0
			trials, err = t.selfTest(ctx, func(trial lean.Check) {
				done++
				log.Append(session.Notice(lean.Information, fmt.Sprintf("Self-test %d of %d: %s %s.", done, check.TrialCount(), trial.Name, trial.Detail)))
			})
			if err != nil {
				return lean.Check{}, err
			}
		}
	}
	detail := fmt.Sprintf("%s (%.19s) %s", t.name, t.id, check.Summarize(trials))
	return lean.Check{Name: "self-test", OK: true, Detail: detail}, nil
}

func (t *toolchain) selfTest(ctx context.Context, progress func(lean.Check)) ([]lean.Check, error) {
	trials, err := check.Checker{Open: t.opener(selfTestLimit), Timeout: selfTestLimit, OnCheck: progress}.SelfTest(ctx)
	if err != nil {
		return trials, withFix(err, t.task.Settings)
	}
	if content, err := json.Marshal(pass{t.id, check.Version(), trials}); err == nil && t.passPath() != "" {
		_ = os.WriteFile(t.passPath(), content, 0o600) // without the record, the test is only run again
	}
	return trials, nil
}

// passPath is empty on a host with no cache.
func (t *toolchain) passPath() string {
	if t.task.Host.CacheDir == "" {
		return ""
	}
	return filepath.Join(t.task.Host.CacheDir, "self-test", lean.Hash(t.id + check.Version())[:32]+".json")
}

func (t *toolchain) earlierPass() []lean.Check {
	var earlier pass
	content, err := os.ReadFile(t.passPath())
	if err != nil || json.Unmarshal(content, &earlier) != nil || earlier.Toolchain != t.id || earlier.Version != check.Version() ||
		len(earlier.Trials) == 0 || slices.ContainsFunc(earlier.Trials, func(trial lean.Check) bool { return !trial.OK }) {
		return nil
	}
	return earlier.Trials
}

// lock makes the runs of a batch wait for one self-test. Where the cache cannot
// be locked, each runs its own.
func (t *toolchain) lock(ctx context.Context) (unlock func(), err error) {
	path := t.passPath()
	if path == "" || os.MkdirAll(filepath.Dir(path), 0o700) != nil {
		return func() {}, nil
	}
	lock := flock.New(path + ".lock")
	if _, err := lock.TryLockContext(ctx, 200*time.Millisecond); err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return func() { _ = lock.Close() }, nil
}
