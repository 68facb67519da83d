// Package certify runs the check of a Lean certificate where the settings say,
// vouches for that toolchain with a self-test, and gives the verdict. It is the
// only source of "proved".
package certify

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"flare/lean"
	"flare/lean/check"
	"flare/lean/project"
	"flare/session"
	"flare/verify"
)

// CertificateDir is the folder of a run that holds the files last proved. They
// stand beside flare's Lake files, so that Lake can build them without flare.
const CertificateDir = "certificate"

// Method checks the files in Task.Start.
type Method struct {
	// From is the rest of what is known of the folder that they came from. Its
	// Sources are not used.
	From check.Submission
}

// Plan implements verify.Method.
func (Method) Plan(ctx context.Context, task verify.Task) verify.Plan {
	return verify.Plan{Missing: Needs(ctx, task), Cost: "free"}
}

// Run implements verify.Method.
func (m Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	m.From.Sources = task.Start
	return checkWithin(ctx, task, log, m.From, task.Settings.Timeout.Or(check.DefaultTimeout))
}

// Check gives "proved" or "inconclusive", and logs each step. It has its own
// time limit, as the task's is for the work that made the files.
func Check(ctx context.Context, task verify.Task, log verify.Log, submission check.Submission) (verify.Result, error) {
	return checkWithin(ctx, task, log, submission, check.DefaultTimeout)
}

func checkWithin(ctx context.Context, task verify.Task, log verify.Log, submission check.Submission, limit time.Duration) (verify.Result, error) {
	record := func(step lean.Check) { log.Append(session.Event{Kind: session.KindCheck, Check: &step}) }
	checker := check.Checker{Timeout: limit, OnCheck: record}
	checker.OnDiagnostics = func(file lean.File, items []lean.Diagnostic, incomplete string) {
		log.Append(session.Event{Kind: session.KindDiagnostics, Diagnostics: &session.Diagnostics{File: file, Items: items, Incomplete: incomplete}})
	}
	// Files that fail on their text alone get their answer with no toolchain.
	if check.NeedsLean(submission) {
		chain, err := openToolchain(ctx, task, log.Dir())
		if err != nil {
			return verify.Result{}, err
		}
		defer chain.close()
		vouched, err := chain.vouch(ctx, log)
		if err != nil {
			return verify.Result{}, err
		}
		record(vouched)
		checker.Open = chain.opener(limit)
	}
	report, err := checker.Run(ctx, submission)
	if err != nil {
		return verify.Result{}, withFix(err, task.Settings)
	}
	if !report.Holds {
		detail, _, _ := strings.Cut(report.Last().Detail, "\n")
		return verify.Result{Verdict: session.Inconclusive, Reason: fmt.Sprintf("The check failed at %s: %s", report.Last().Name, detail)}, nil
	}
	save(log, submission.Sources)
	return verify.Result{
		Verdict:     session.Proved,
		Reason:      fmt.Sprintf("Lean's kernel accepted %s : %s. It holds as far as the Lean is faithful to the formulations.", report.Certificate.Proof.Name, report.Certificate.Type()),
		Certificate: CertificateDir,
	}, nil
}

func save(log verify.Log, sources lean.Sources) {
	for name, content := range project.Files() {
		log.Save(CertificateDir+"/"+name, content)
	}
	for _, file := range lean.Files() {
		log.Save(CertificateDir+"/"+string(file), []byte(sources[file]))
	}
}

// withFix adds the next step to an error of the check's.
func withFix(err error, settings session.Settings) error {
	switch {
	case errors.Is(err, check.ErrMemory) && settings.LeanProject == "":
		return fmt.Errorf("%w: raise --memory above %d MiB, and check again", err, settings.Sandbox.MemoryMiB)
	case errors.Is(err, check.ErrToolchain) && settings.LeanProject == "":
		return fmt.Errorf("%w; to replace the image, %s", err, BuildAdvice(settings.Sandbox))
	case errors.Is(err, check.ErrToolchain):
		return fmt.Errorf("%w; see that %s has Lean and Mathlib v%s, built", err, settings.LeanProject, project.LeanVersion)
	}
	return err
}
