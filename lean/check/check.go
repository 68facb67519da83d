// Package check decides whether three Lean files hold a certificate: a
// MILPReformulation from exactly their A to exactly their B, which Lean's kernel
// accepts on the standard axioms.
//
// Compiling a Lean file can run code, so the check uses two fresh workspaces.
// The first compiles the files and a probe. Only the compiled modules go on to
// the second, which replays and inspects them as data and runs none of their
// code. What the second finds does not rest on the scan of the sources.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"flare/lean"
)

// DefaultTimeout limits all of one check's work in Lean.
const DefaultTimeout = 15 * time.Minute

// The names of the steps, in their order. A build step has its file's name after it.
const (
	stepSources     = "sources"
	stepProject     = "project files"
	stepScan        = "scan"
	stepCertificate = "certificate"
	stepToolchain   = "toolchain"
	stepBuild       = "build "
	stepType        = "type"
	stepAxioms      = "axioms"
	stepReplay      = "replay"
	stepInspect     = "inspect"
)

// Workspace is a fresh Lake project that holds flare's own files, and that
// nothing untrusted has touched.
type Workspace interface {
	lean.Workspace
	Close() error
}

// Checker checks submissions on one toolchain. Only Open is required.
type Checker struct {
	Open    func(ctx context.Context) (Workspace, error)
	Timeout time.Duration // zero for DefaultTimeout

	// OnCheck hears each step's result as it comes.
	OnCheck func(lean.Check)

	// OnDiagnostics hears what was found in a file. If Lean did not get to the
	// file's end, incomplete says why.
	OnDiagnostics func(file lean.File, items []lean.Diagnostic, incomplete string)

	// skipScan lets the self-test show that the later steps stand on their own.
	skipScan bool
}

// Report is the result of a check.
type Report struct {
	// Holds is set only after the last step has passed.
	Holds bool

	// Checks are the steps taken. They stop at the first that fails.
	Checks []lean.Check

	Certificate Certificate
}

// Last is the step at which the check ended.
func (r Report) Last() lean.Check {
	if len(r.Checks) == 0 {
		return lean.Check{}
	}
	return r.Checks[len(r.Checks)-1]
}

// ErrToolchain marks a fault of Lean's installation, which says nothing about a proof.
var ErrToolchain = errors.New("the Lean toolchain does not work")

// refusal is the error of a step that the submission fails. Any other error
// means that the check could not be made.
type refusal struct{ detail string }

func (r refusal) Error() string { return r.detail }

func refuse(format string, args ...any) error { return refusal{fmt.Sprintf(format, args...)} }

// step returns its evidence, or an error.
type step struct {
	name string
	do   func(ctx context.Context) (string, error)
}

// run is one check in progress.
type run struct {
	Checker
	submission Submission
	report     Report

	workspace Workspace
	probe     string            // the name of the probe's definition
	axioms    string            // the probe's answer
	modules   map[string][]byte // each .olean by its path, as it was when it had just been built
}

// NeedsLean reports whether a submission passes the steps that only read its text.
func NeedsLean(submission Submission) bool {
	r := &run{submission: submission}
	return r.take(context.Background(), r.textSteps()) == nil
}

// Run checks a submission. One that fails gives a report that does not hold; an
// error means that the check could not be made, and comes with the steps so far.
func (c Checker) Run(ctx context.Context, submission Submission) (Report, error) {
	c.Timeout = cmp.Or(c.Timeout, DefaultTimeout)
	ctx, cancel := context.WithTimeoutCause(ctx, c.Timeout, errTimeLimit)
	defer cancel()
	r := &run{Checker: c, submission: submission, modules: map[string][]byte{}}
	defer r.leave()

	err := r.take(ctx, append(r.textSteps(), r.leanSteps()...))
	if errors.As(err, new(refusal)) {
		return r.report, nil
	}
	r.report.Holds = err == nil
	return r.report, err
}

var errTimeLimit = errors.New("the check's time limit was reached")

func (r *run) take(ctx context.Context, steps []step) error {
	for _, step := range steps {
		detail, err := step.do(ctx)
		if err != nil && errors.Is(context.Cause(ctx), errTimeLimit) {
			err = r.lateAt(step.name)
		}
		var refused refusal
		if errors.As(err, &refused) {
			detail = refused.detail
		} else if err != nil {
			return err
		}
		check := lean.Check{Name: step.name, OK: err == nil, Detail: detail}
		r.report.Checks = append(r.report.Checks, check)
		if r.OnCheck != nil {
			r.OnCheck(check)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) lateAt(step string) error {
	if step == stepToolchain {
		return fmt.Errorf("%w: it did not start within %v", ErrToolchain, r.Timeout)
	}
	return refuse("Lean did not finish within the limit of %v", r.Timeout)
}

func (r *run) textSteps() []step {
	steps := []step{{stepSources, r.takeSources}}
	if len(r.submission.Edited) > 0 {
		steps = append(steps, step{stepProject, r.reportEdits})
	}
	if !r.skipScan {
		steps = append(steps, step{stepScan, r.scanSources})
	}
	return append(steps, step{stepCertificate, r.locate})
}

func (r *run) takeSources(context.Context) (string, error) {
	return r.submission.describe(), listed(r.submission.absences())
}

func (r *run) reportEdits(context.Context) (string, error) {
	return "not as flare wrote them, and so not used: " + strings.Join(r.submission.Edited, ", ") +
		". The check builds against flare's own copies.", nil
}

func (r *run) scanSources(context.Context) (string, error) {
	var all []lean.Diagnostic
	for _, file := range lean.Files() {
		if findings := scan(file, r.submission.Sources[file]); len(findings) > 0 {
			r.tell(file, findings, "flare's scan refused the file, so it was not compiled")
			all = append(all, findings...)
		}
	}
	return "no sorry, axiom, metaprogram, new syntax, # command, or forbidden option, attribute or import", listed(all)
}

func (r *run) locate(context.Context) (string, error) {
	certificate, problem := Locate(r.submission.Sources)
	if problem == nil && !r.skipScan {
		problem = certificate.misstatement()
	}
	if problem != nil {
		return "", refuse("%s", problem)
	}
	r.report.Certificate = certificate
	return fmt.Sprintf("%s, at %s:%d", certificate.Proof.Name, lean.FileProof, certificate.Proof.Start.Line), nil
}

func (r *run) tell(file lean.File, items []lean.Diagnostic, incomplete string) {
	if r.OnDiagnostics != nil {
		r.OnDiagnostics(file, items, incomplete)
	}
}

// listed turns findings into a refusal that shows the first few, one to a line.
func listed(findings []lean.Diagnostic) error {
	const shown = 5
	if len(findings) == 0 {
		return nil
	}
	var lines []string
	for _, finding := range findings[:min(shown, len(findings))] {
		lines = append(lines, finding.String())
	}
	if len(findings) > shown {
		lines = append(lines, fmt.Sprintf("and %d more", len(findings)-shown))
	}
	return refusal{strings.Join(lines, "\n")}
}
