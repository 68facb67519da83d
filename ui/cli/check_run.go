package cli

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"

	"flare/lean"
	"flare/lean/check"
	"flare/session"
	"flare/verify"
	"flare/verify/certify"
	"flare/verify/methods"
)

// checkRun takes where and how to run Lean from the user's settings, never from
// the run's, which someone else may have written.
func (c *checking) checkRun(ctx context.Context, run *session.Run) error {
	if run.Live() {
		return fmt.Errorf("%s is still running: check it when it has ended", run.Ref())
	}
	timeline, err := run.Timeline()
	if err != nil {
		return err
	}
	outcome := timeline.Outcome()
	if path := methods.CertificateOf(run, outcome); path != "" {
		return c.again(ctx, run, methods.FileCheck{Path: path, Before: outcome})
	}
	submission, err := runFiles(ctx, run, timeline.Now().Sources())
	if err != nil {
		return err
	}
	// A heuristic's answer, or an agent's "no", stays as it is unless there is a proof to check.
	opinion := outcome.Verdict == session.Likely || outcome.Verdict == session.Unlikely
	if len(submission.Sources) == 0 || opinion && !check.NeedsLean(submission) {
		c.show(lean.Check{Name: "certificate", Detail: "the run holds neither a proof nor a counterexample"})
		c.result.Reason = "There is no certificate to check."
		return nil
	}
	if err := c.readyFor(ctx, submission); err != nil {
		return err
	}
	for _, file := range lean.Files() {
		if text := submission.Sources[file]; text != timeline.Now().Sources()[file] {
			if err := run.Edit(file, text); err != nil {
				return err
			}
		}
	}
	return c.again(ctx, run, certify.Method{From: submission})
}

// runFiles gives the files of a run's last revisions, with what its working
// directory adds: links, edited Lake files, and a person's edits made on disk.
func runFiles(ctx context.Context, run *session.Run, revisions lean.Sources) (check.Submission, error) {
	home := run.Dir
	if run.Imported() {
		home = run.Origin
	}
	dir := filepath.Join(home, session.WorkDir)
	if info, err := os.Stat(dir); home == "" || err != nil || !info.IsDir() {
		return check.Submission{Sources: revisions}, nil
	}
	submission, err := collectSaved(ctx, dir)
	onDisk := submission.Sources
	submission.Sources = lean.Sources{}
	maps.Copy(submission.Sources, revisions)
	if !run.Imported() { // an import has read these files already, and may have been edited since
		maps.Copy(submission.Sources, onDisk)
	}
	return submission, err
}

func (c *checking) again(ctx context.Context, run *session.Run, method verify.Method) error {
	outcome, err := verify.Again(ctx, run, shownMethod{method, c}, c.settings(), c.host())
	return c.recorded(run, outcome, err)
}

// shownMethod is a method whose steps the command shows as they come.
type shownMethod struct {
	verify.Method
	checking *checking
}

func (m shownMethod) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	return m.Method.Run(ctx, task, m.checking.log(log))
}

// log shows events, and passes them on to a run's log if there is one.
func (c *checking) log(run verify.Log) verify.Log {
	if run == nil {
		run = noRun{}
	}
	return shownLog{run, c}
}

type shownLog struct {
	verify.Log
	checking *checking
}

func (l shownLog) Append(events ...session.Event) {
	l.Log.Append(events...)
	for _, event := range events {
		switch event.Kind {
		case session.KindCheck:
			l.checking.show(*event.Check)
		case session.KindNotice:
			l.checking.progress("%s", event.Text)
		}
	}
}

func (c *checking) show(step lean.Check) {
	c.result.Checks = append(c.result.Checks, step)
	for _, line := range c.checkLines(step, len("build "+lean.FileA)) {
		if c.json {
			c.progress("%s", line)
		} else {
			c.println(line)
		}
	}
}

// noRun is the log of a check that is stored nowhere.
type noRun struct{}

func (noRun) Append(...session.Event) {}
func (noRun) Conceal(...string)       {}
func (noRun) Save(string, []byte)     {}
func (noRun) SaveLine(string, []byte) {}
func (noRun) Dir() string             { return "" }
