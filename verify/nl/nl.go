// Package nl is the paper's FLARE-NL: it asks a model, in one prompt, whether
// B is a reformulation of A. The answer is an opinion and has no certificate.
package nl

import (
	"context"
	"errors"
	"fmt"
	"slices"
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

// Plan implements verify.Method.
func (Method) Plan(_ context.Context, task verify.Task) verify.Plan {
	plan := llm.Plan(task, prompt(task.Claim, task.Settings))
	if need := checkVariant(task.Settings); need != nil {
		plan.Missing = append(plan.Missing, *need)
	}
	return plan
}

// Run implements verify.Method.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	if need := checkVariant(task.Settings); need != nil {
		return verify.Result{}, errors.New(need.String())
	}
	client, err := llm.Open(task, log)
	if err != nil {
		return verify.Result{}, err
	}
	a, err := llm.Ask[answer](ctx, client, prompt(task.Claim, task.Settings))
	if none, ok := errors.AsType[*llm.NoAnswer](err); ok {
		return verify.Result{Verdict: session.Inconclusive, Reason: none.Reason}, nil
	}
	if err != nil {
		return verify.Result{}, err
	}
	verdict := session.Unlikely
	if a.IsReformulation {
		verdict = session.Likely
	}
	reason := fmt.Sprintf("In the opinion of %s, %s. %s", client.Model(), a.conclusion(), opening(a.Reasoning))
	return verify.Result{Verdict: verdict, Reason: strings.TrimSpace(reason)}, nil
}

func checkVariant(settings session.Settings) *verify.Need {
	if slices.Contains(Variants(), variantOf(settings)) {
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
