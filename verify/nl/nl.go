// Package nl is the paper's FLARE-NL: it asks a model, in one prompt, whether
// B is a reformulation of A, or keeps its optimum. The answer is an opinion and
// has no certificate.
package nl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"flare/session"
	"flare/verify"
	"flare/verify/llm"
)

// Method is the nl method.
type Method struct{}

type answer struct {
	Reasoning       string `json:"reasoning"`
	IsReformulation bool   `json:"is_reformulation"`
}

func (a answer) String() string {
	return strings.TrimSpace(a.Reasoning + "\n\nAnswer: " + a.conclusion() + ".")
}

func (a answer) conclusion() string {
	if a.IsReformulation {
		return "B is a reformulation of A"
	}
	return "B is not a reformulation of A"
}

// optimumAnswer is the answer to the other claim. Its key names that claim, since
// a model reads the schema as a part of the question.
type optimumAnswer struct {
	Reasoning    string `json:"reasoning"`
	KeepsOptimum bool   `json:"keeps_optimum"`
}

func (a optimumAnswer) String() string {
	return strings.TrimSpace(a.Reasoning + "\n\nAnswer: " + a.conclusion() + ".")
}

func (a optimumAnswer) conclusion() string {
	if a.KeepsOptimum {
		return "B keeps A's optimum"
	}
	return "B does not keep A's optimum"
}

// Plan implements verify.Method.
func (Method) Plan(_ context.Context, task verify.Task) verify.Plan {
	if need := verify.NeedSymbols(task.Claim, "nl"); need != nil {
		return verify.Plan{Missing: []verify.Need{*need}}
	}
	plan := llm.Plan(task, prompt(task))
	if need := checkVariant(task.Settings); need != nil {
		plan.Missing = append(plan.Missing, *need)
	}
	return plan
}

// Run implements verify.Method.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	if need := cmp.Or(verify.NeedSymbols(task.Claim, "nl"), checkVariant(task.Settings)); need != nil {
		return verify.Result{}, errors.New(need.String())
	}
	client, err := llm.Open(task, log)
	if err != nil {
		return verify.Result{}, err
	}
	o, err := ask(ctx, client, task)
	if none, ok := errors.AsType[*llm.NoAnswer](err); ok {
		return verify.Result{Verdict: session.Inconclusive, Reason: none.Reason}, nil
	}
	if err != nil {
		return verify.Result{}, err
	}
	said := fmt.Sprintf("In the opinion of %s, %s.", client.Model(), o.conclusion)
	result := verify.Result{Verdict: session.Unlikely, Reason: strings.TrimSpace(said + " " + opening(o.reasoning))}
	if o.yes {
		result.Verdict = session.Likely
	}
	if task.Asked() == session.ClaimOptimum {
		// An opinion is neither an instance nor a proof.
		result.Answers = &session.Answers{Optimum: session.OptimumUnknown, OptimumText: said}
	}
	return result, nil
}

// opinion is a model's answer to either claim.
type opinion struct {
	yes                   bool
	conclusion, reasoning string
}

func ask(ctx context.Context, client *llm.Client, task verify.Task) (opinion, error) {
	if task.Asked() == session.ClaimOptimum {
		a, err := llm.Ask[optimumAnswer](ctx, client, prompt(task))
		return opinion{a.KeepsOptimum, a.conclusion(), a.Reasoning}, err
	}
	a, err := llm.Ask[answer](ctx, client, prompt(task))
	return opinion{a.IsReformulation, a.conclusion(), a.Reasoning}, err
}

func checkVariant(settings session.Settings) *verify.Need {
	if _, err := variantOf(settings); err == nil {
		return nil
	}
	return &verify.Need{
		Problem: fmt.Sprintf("nl has no variant %q", settings.NL.Variant),
		Fix:     "choose one of " + strings.Join(Variants(), ", "),
	}
}

// opening returns as many of a text's first words as fit in a reason. The
// transcript has the rest.
func opening(text string) string {
	const longest = 280
	words, length := strings.Fields(text), 0
	for i, word := range words {
		if length += len(word) + 1; length > longest {
			return strings.Join(words[:i], " ") + "…"
		}
	}
	return strings.Join(words, " ")
}
