package methods

import (
	"cmp"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"flare/dataset"
	"flare/internal/modelfile"
	"flare/lean"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/algebra"
	"flare/verify/internal/oneinstance"
	"flare/verify/refute"
)

// FileCheck is the method that checks a certificate of one file: a counterexample,
// a proof by algebra, or a matching. If the task has a claim, the file must be about it.
type FileCheck struct {
	Path string

	// Before is the outcome of the run that holds the file, if one does. A check that
	// passes keeps its words.
	Before session.Outcome
}

// CertificateOf returns the path of a run's certificate if that is one file, or "".
func CertificateOf(run *session.Run, outcome session.Outcome) string {
	if filepath.Ext(outcome.Certificate) == ".json" {
		return run.CertificatePath(outcome)
	}
	// A check that failed has taken the verdict away, and the file may be mended.
	for _, name := range []string{refute.FileName, algebra.FileName, oneinstance.FileName} {
		if _, err := os.Stat(filepath.Join(run.Dir, name)); err == nil {
			return filepath.Join(run.Dir, name)
		}
	}
	return ""
}

// Plan implements verify.Method.
func (FileCheck) Plan(context.Context, verify.Task) verify.Plan { return verify.Plan{Cost: "free"} }

// Run implements verify.Method.
func (m FileCheck) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	shown, err := checkFile(ctx, m.Path, task.Claim)
	if err != nil {
		return verify.Result{}, err
	}
	result := verify.Result{Verdict: session.Inconclusive, Reason: "The " + shown.noun + " was not checked."}
	for _, step := range shown.checks {
		log.Append(session.Event{Kind: session.KindCheck, Check: &step})
		if !step.OK {
			result.Reason = "The " + shown.noun + " failed the check at " + step.Name + ": " + step.Detail
			return result, nil
		}
	}
	if len(shown.checks) == 0 {
		return result, nil
	}
	result.Reason, result.Answers = cmp.Or(shown.reason, shown.checks[len(shown.checks)-1].Detail), &shown.answers
	// A file alone answers whichever claim it is about.
	if task.Claim != nil && !slices.Contains(shown.claims, task.Asked()) {
		result.Reason = "The " + shown.noun + " holds, but does not settle the claim that this run asks: " + string(task.Asked()) + "."
		return result, nil
	}
	result.Verdict, result.Certificate, result.DecidedBy = shown.verdict, filepath.Base(m.Path), shown.decidedBy
	if m.Before.Verdict == result.Verdict && m.Before.Hashes[m.Before.Certificate] == hashOf(m.Path) {
		result.Reason, result.Answers = m.Before.Reason, new(m.Before.BothAnswers())
	}
	return result, nil
}

func hashOf(path string) string {
	content, _ := os.ReadFile(path) // it has just been read
	return lean.Hash(string(content))
}

// fileShows is what a certificate shows if all its checks pass.
type fileShows struct {
	noun      string
	reason    string // if the last check does not give it
	checks    []lean.Check
	verdict   session.Verdict
	claims    []session.ClaimKind // that the verdict holds of
	answers   session.Answers
	decidedBy string
}

func checkFile(ctx context.Context, path string, claim *dataset.Claim) (fileShows, error) {
	switch kindOf(path) {
	case algebra.Kind:
		checks, err := algebra.CheckFile(ctx, path, claim)
		return proofShows("proof", "Each side's constraints follow from the other's.", checks), err
	case oneinstance.Kind:
		checks, err := oneinstance.CheckFile(ctx, path, claim)
		return proofShows("matching", "The two files hold the same model.", checks), err
	}
	confirmed, err := refute.Confirm(ctx, path, claim)
	shown := fileShows{noun: "counterexample", checks: confirmed.Checks, verdict: session.Refuted, claims: confirmed.Refutes}
	if slices.Contains(shown.claims, session.ClaimOptimum) {
		shown.answers.Optimum = session.OptimumChanged
	}
	if slices.Contains(shown.claims, session.ClaimReformulation) {
		shown.answers.Reformulation = session.Refuted
	}
	return shown, err
}

// proofShows is what a proof of the strict claim shows, whose objective map is affine.
func proofShows(noun, reason string, checks []lean.Check) fileShows {
	return fileShows{
		noun: noun, reason: reason, checks: checks, verdict: session.Proved, decidedBy: algebra.Name,
		claims:  []session.ClaimKind{session.ClaimReformulation, session.ClaimOptimum},
		answers: session.Answers{Optimum: session.OptimumKept, Reformulation: session.Proved},
	}
}

// kindOf reads a certificate's "kind". A counterexample has none, and its reader
// also says what is wrong with a file that cannot be read.
func kindOf(path string) string {
	content, _ := modelfile.ReadText(path) // a matching holds its models, and may be as large
	// Only the start is decoded, so that a damaged proof still reaches its own reader.
	decoder := json.NewDecoder(strings.NewReader(content))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return ""
	}
	for decoder.More() {
		key, _ := decoder.Token()
		var value json.RawMessage
		if decoder.Decode(&value) != nil {
			break
		}
		if key == "kind" {
			return strings.Trim(string(value), `"`)
		}
	}
	return ""
}
