// Package algebra proves that B is a reformulation of A for all sizes and all
// data, with nothing installed.
//
// A proof passes through five packages. Reading states the pair as facts and
// goals; search, which is not trusted, finds the maps and the derivations;
// checker follows them; trial tests the maps on sampled instances; and explain
// writes it all out for a person.
package algebra

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"flare/dataset"
	"flare/internal/model/lift"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/algebra/explain"
	"flare/verify/internal/algebra/reading"
	"flare/verify/internal/algebra/search"
	"flare/verify/internal/algebra/trial"
)

// Name is the method's name, and the DecidedBy of its proofs.
const Name = "algebra"

// Method is the prover. Its verdict is proved or inconclusive.
type Method struct{}

// Plan implements verify.Method.
func (Method) Plan(_ context.Context, task verify.Task) verify.Plan {
	plan := verify.Plan{Cost: "free"}
	if need := verify.NeedSymbols(task.Claim, Name); need != nil {
		plan.Missing = []verify.Need{*need}
	} else if err := task.Claim.NeedCode(); err != nil {
		problem, fix, _ := strings.Cut(err.Error(), "; ")
		plan.Missing = []verify.Need{{Problem: problem, Fix: fix}}
	}
	return plan
}

// Run implements verify.Method. If the proof is incomplete, the result's Lead
// gives the maps, the rows that follow and those that are left.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	result := verify.Result{Verdict: session.Inconclusive, Answers: &session.Answers{Claim: task.Asked()}}
	limited := ctx
	if limit := time.Duration(task.Settings.Timeout); limit > 0 {
		var stop context.CancelFunc
		limited, stop = context.WithTimeoutCause(ctx, limit, errNoTime)
		defer stop()
	}
	giveUp := func(format string, cause error) (verify.Result, error) {
		result.Reason = fmt.Sprintf(format, cause)
		return result, context.Cause(ctx)
	}
	read, err := readClaim(limited, task.Claim)
	if err != nil {
		return giveUp("Algebra cannot read this pair: %v.", err)
	}
	samples := trial.New(limited, task.Claim, read)
	outcome, err := search.Find(limited, read.Problem, samples)
	if err != nil {
		return giveUp("Algebra gave up: %v.", err)
	}
	proof := outcome.Proof(read.Problem)
	left, err := read.Follow(proof)
	if err != nil {
		return verify.Result{}, bug(fmt.Errorf("its search made a step that its checker refuses (%w)", err))
	}
	sections := explain.Sections(read.Problem, outcome)
	if len(left) > 0 {
		log.Append(session.Event{Kind: session.KindExhibit, Exhibit: &session.Exhibit{Title: "How far algebra got", Sections: sections}})
		result.Reason, result.Lead = incomplete(read, outcome), explain.Text(sections)
		return result, nil
	}
	optimum := explain.Objective(read.Problem, proof.Scale, proof.Offset, "optimum")
	if task.Asked() == session.ClaimOptimum && fitsByChance(read, proof) {
		result.Reason = optimum + ", though their objectives have the same coefficients. With no parameters any two numbers would fit, so that is not taken as keeping the optimum."
		return result, nil
	}
	tested, err := testMaps(samples, proof)
	if errors.Is(err, errNoTime) {
		return giveUp("Algebra gave up: %v.", err)
	}
	if err != nil {
		return verify.Result{}, err
	}
	if !tested.OK {
		result.Reason = "Algebra found a proof, but " + tested.Detail + "."
		return result, nil
	}
	content, err := (&certificate{Format: formatVersion, Kind: Kind, Proof: proof, Claim: task.Claim}).encode()
	if err != nil {
		return verify.Result{}, err
	}
	covered := scope(task.Claim, read.Pair.A)
	log.Save(FileName, content)
	if data := verify.ScriptData(task.Claim); data != nil {
		log.Append(session.Event{Kind: session.KindExhibit, Exhibit: data})
	}
	log.Append(
		session.Event{Kind: session.KindCheck, Check: new(followed(proof, covered))},
		session.Event{Kind: session.KindCheck, Check: &tested},
		session.Event{Kind: session.KindExhibit, Exhibit: &session.Exhibit{Title: "The proof", Sections: append(sections, leftOut)}},
	)
	result.Verdict, result.Certificate, result.DecidedBy = session.Proved, FileName, Name
	result.Reason = "Each side's constraints follow from the other's by algebra, " + covered + "."
	if usesPulp(task.Claim.B) {
		result.Reason += " PuLP's own errors, as for a repeated name or a false comparison with no variable in it, were looked for only on samples."
	}
	result.Answers.Reformulation, result.Answers.Optimum = session.Proved, session.OptimumKept
	result.Answers.ReformulationText = "B is a reformulation of A in the strict sense, " + covered + "."
	result.Answers.OptimumText = "The optimum is kept " + covered + ": " + optimum + "."
	return result, nil
}

var errNoTime = errors.New("the time that --timeout allows has passed")

func readClaim(ctx context.Context, claim *dataset.Claim) (*reading.Reading, error) {
	pair, err := lift.Pair(claim)
	if err != nil {
		return nil, err
	}
	read, err := reading.Read(ctx, pair)
	if err != nil {
		return nil, err
	}
	if claim.A.Kind == dataset.PythonScript {
		read.MindFloats()
		if name := riskyName(claim); name != "" {
			read.Gaps = append(read.Gaps, "the names that B makes by "+name+" may repeat at larger sizes, which PuLP does not allow")
		}
		if sum := riskySum(claim); sum != "" {
			read.Gaps = append(read.Gaps, "PuLP may refuse B's `"+sum+" …)` where it is empty, so write lpSum for sum")
		}
	}
	return read, nil
}

// ErrBug marks a proof that one part of flare accepts and another does not.
var ErrBug = errors.New("this is a bug in flare's algebra, so there is no verdict")

func bug(cause error) error {
	return fmt.Errorf("%w: %w; please report it with the pair's files, and use --method refute meanwhile", ErrBug, cause)
}

func incomplete(read *reading.Reading, outcome *search.Outcome) string {
	if len(read.Gaps) > 0 {
		return "Algebra cannot prove this pair. " + explain.Capital(read.Gaps[0]) + "."
	}
	return "Algebra did not derive " + explain.List(explain.Left(outcome)) + ". That does not show B to be wrong."
}
