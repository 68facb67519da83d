package auto

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/session"
	"flare/verify"
)

// attempt is what became of one stage.
type attempt struct {
	stage   string
	skipped error
	missing []verify.Need // if that is why it was skipped
	result  verify.Result
	err     error
}

type history []attempt

// conclude gives the last stage's answer, with what a reader should know of
// the others.
func (h history) conclude() (verify.Result, error) {
	last := -1
	for i, a := range h {
		if a.skipped == nil {
			last = i
		}
	}
	if last < 0 {
		reasons := []error{errors.New("no stage of auto can run")}
		for _, a := range h {
			reasons = append(reasons, fmt.Errorf("%s: %w", a.stage, a.skipped))
		}
		return verify.Result{}, errors.Join(reasons...)
	}
	if err := h[last].err; err != nil {
		if _, inFile := errors.AsType[*textfile.Error](err); inFile {
			return verify.Result{}, err // which stage met the mistake is of no interest
		}
		return verify.Result{}, fmt.Errorf("%s: %w", h[last].stage, err)
	}
	if agreed := slices.IndexFunc(h, attempt.agreed); agreed >= 0 && h[last].result.Verdict == session.Inconclusive {
		last = agreed // no proof of the strict claim is no evidence against the optimum
	}
	final := h[last]
	final.result.Answers = h.answers(final.result)
	if final.result.Verdict.Certified() {
		return final.result, nil
	}
	sentences := []string{final.result.Reason}
	for _, a := range slices.Delete(slices.Clone(h), last, last+1) {
		// Algebra gives up on most pairs that the search then cannot take either.
		if remark := a.remark(); remark != "" && (a.stage != algebra || a.skipped == nil) {
			sentences = append(sentences, remark)
		}
	}
	if final.stage == screen && final.result.Verdict.No() {
		sentences = append(sentences, "The agent was not started; --method agent tries for a proof all the same.")
	}
	final.result.Reason = strings.Join(sentences, " ")
	return final.result, nil
}

// remark is a sentence on a stage that did not decide, or "" if it did only
// what was expected of it.
func (a attempt) remark() string {
	switch {
	case len(a.missing) > 0: // the fix is in the run's notice, and in `flare doctor`
		return fmt.Sprintf("Skipped %s (%s).", a.stage, firstLine(errors.New(a.missing[0].Problem)))
	case a.skipped != nil:
		return fmt.Sprintf("Skipped %s (%s).", a.stage, firstLine(a.skipped))
	case a.err != nil:
		return fmt.Sprintf("Before that, %s failed (%s).", a.stage, firstLine(a.err))
	case a.stage == prover && a.result.Verdict == session.Inconclusive:
		return "The agent found no proof that B is a reformulation in the strict sense."
	case a.result.Verdict == session.Likely && !a.agreed(): // which the answers say
		return fmt.Sprintf("Before that, %s had said likely.", a.stage)
	}
	return ""
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return strings.TrimSuffix(line, ".")
}
