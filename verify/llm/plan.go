package llm

import (
	"fmt"

	"flare/session"
	"flare/verify"
)

// bytesPerToken is low for prose, because prompts are full of LaTeX and code.
const bytesPerToken = 3

// Plan says what keeps a task's model from being asked, and the most that one
// answer to each prompt can cost.
func Plan(task verify.Task, prompts ...string) verify.Plan {
	var plan verify.Plan
	t, need := resolve(task.Settings, task.Host.Getenv)
	if need != nil {
		plan.Missing = []verify.Need{*need}
	}
	if t.model == "" {
		plan.Cost = "depends on the model"
		return plan
	}
	var tokens session.Tokens
	for _, prompt := range prompts {
		tokens = tokens.Plus(session.Tokens{Input: estimateTokens(prompt), Output: int64(t.maxTokens)})
	}
	if bill := task.Settings.Prices.Bill(t.model, tokens); bill.CostUnknown {
		plan.Cost = "unknown: the configuration has no price for " + t.model
	} else {
		plan.Cost = fmt.Sprintf("up to $%.2f if %s uses its whole token budget", max(bill.CostUSD, 0.01), t.model)
	}
	return plan
}

// Model returns the model that a task would ask, or "" if none can be chosen.
func Model(settings session.Settings, getenv func(string) string) string {
	t, _ := resolve(settings, getenv)
	return t.model
}

func estimateTokens(text string) int64 { return int64(len(text)/bytesPerToken) + 1 }
