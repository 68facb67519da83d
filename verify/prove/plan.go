package prove

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"flare/session"
	"flare/session/agent"
	"flare/verify"
	"flare/verify/certify"
)

// Plan implements verify.Method.
func (Method) Plan(ctx context.Context, task verify.Task) verify.Plan {
	a, needs := newAttempt(task)
	return verify.Plan{Missing: append(needs, sandboxNeeds(ctx, task)...), Cost: a.estimate()}
}

// newAttempt settles all that needs no sandbox, and lists what is missing of it.
func newAttempt(task verify.Task) (*attempt, []verify.Need) {
	settings := task.Settings
	a := &attempt{task: task, limit: settings.Timeout.Or(defaultLimit)}
	var needs []verify.Need
	if need := verify.NeedSymbols(task.Claim, "agent"); need != nil {
		needs = append(needs, *need)
	}
	var err error
	if a.choice, err = agent.Choose(settings.Harness, settings.Model, settings.Effort); err != nil {
		return a, []verify.Need{{Problem: err.Error()}}
	}
	if a.credential, err = a.choice.Credential(task.Host.Getenv); err == nil {
		err = a.credential.LastsUntil(time.Now().Add(a.limit + checkAllowance))
	}
	if refusal, ok := errors.AsType[*agent.SignInError](err); ok {
		needs = append(needs, verify.Need{Problem: refusal.Problem, Fix: refusal.Fix})
	}
	if settings.MaxCostUSD > 0 && !agent.Priced(settings.Prices, a.choice.Model) {
		needs = append(needs, verify.Need{
			Problem: "the price of " + a.choice.Model + " is unknown, so flare cannot hold it to a cost limit",
			Fix:     "add it under [prices] in the configuration, or drop --max-cost",
		})
	}
	for _, file := range task.Locked {
		if strings.TrimSpace(task.Start[file]) == "" {
			needs = append(needs, verify.Need{Problem: string(file) + " is to be locked, but there is no text for it", Fix: "unlock it, or go on from a run that has it"})
		}
	}
	return a, needs
}

// gatewayOutOfReach reports whether the gateway is on a loopback that the
// sandbox does not share.
func (a *attempt) gatewayOutOfReach() bool {
	gateway := a.credential.Gateway
	return gateway != nil && a.task.Settings.Sandbox.Network != "host" &&
		(gateway.Hostname() == "localhost" || net.ParseIP(gateway.Hostname()).IsLoopback())
}

// sandboxNeeds covers both sandboxes. The agent needs one even when a local
// project does the check.
func sandboxNeeds(ctx context.Context, task verify.Task) []verify.Need {
	needs := certify.Needs(ctx, task)
	if task.Settings.LeanProject != "" {
		task.Settings.LeanProject = ""
		needs = append(needs, certify.Needs(ctx, task)...)
	}
	return slices.Compact(needs)
}

// paperRun is the paper's average for a pair of FormulationBench's NP-hard problems.
type paperRun struct {
	harness, model, effort string
	dollars, seconds       float64
}

var paperRuns = []paperRun{
	{agent.ClaudeCode, "claude-opus-5", "medium", 1.180, 410.6},
	{agent.Codex, "gpt-5.6-sol", "medium", 1.185, 398.1},
	{agent.OpenCode, "deepseek-v4-pro", "high", 0.127, 1366.9},
}

func (a *attempt) estimate() string {
	if a.choice.Name == "" {
		return "unknown"
	}
	prices := a.task.Settings.Prices
	paper := paperRuns[slices.IndexFunc(paperRuns, func(run paperRun) bool { return run.harness == a.choice.Name })]
	price, priced := prices.Of(a.choice.Model)
	paperPrice, _ := session.PaperPrices().Of(paper.model)
	var estimate string
	switch {
	case !priced:
		estimate = "unknown: " + a.choice.Model + " has no price in the table"
	case price.Input == paperPrice.Input && price.Output == paperPrice.Output && a.choice.Effort == paper.effort && strings.HasSuffix(a.choice.Model, paper.model):
		estimate = fmt.Sprintf("about $%.2f and %.0f minutes (the paper's average)", paper.dollars, paper.seconds/60)
	default:
		estimate = fmt.Sprintf("roughly $%.2f (the paper's average for %s at %s effort, scaled by price)",
			paper.dollars*(price.Input+price.Output)/(paperPrice.Input+paperPrice.Output), paper.model, paper.effort)
	}
	return estimate + "; stops at " + a.limits()
}

// short writes a duration without its empty units, as in "30m".
func short(d time.Duration) string {
	if d = d.Round(time.Millisecond); d >= time.Second {
		d = d.Round(time.Second)
	}
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}

// dollars keeps the digits of an amount below a cent.
func dollars(amount float64) string {
	if amount < 0.01 {
		return "$" + strconv.FormatFloat(amount, 'f', -1, 32)
	}
	return fmt.Sprintf("$%.2f", amount)
}
