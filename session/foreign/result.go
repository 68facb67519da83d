package foreign

import (
	"cmp"
	"strings"

	"flare/session"
	"flare/session/agent"
)

// paperResult is result.json.
type paperResult struct {
	IsReformulation *bool    `json:"is_reformulation"`
	Decision        string   `json:"agent_decision"`
	Reason          string   `json:"agent_reason"`
	Seconds         float64  `json:"duration_s"`
	CostUSD         *float64 `json:"cost_usd"`
}

func (r *paperResult) yes() bool { return r.IsReformulation != nil && *r.IsReformulation }

// decided reports whether the result speaks for itself. It calls every other
// ending "failed", and only the stream can tell a bad key from a hard proof.
func (r *paperResult) decided() bool { return r.yes() || r.Decision == "not_reformulation" }

// outcome puts the result's claim on what the stream and the files say.
func (r *paperResult) outcome(observed session.Outcome) session.Outcome {
	const unchecked = " flare has not checked this."
	outcome := session.Outcome{State: session.Done, Seconds: r.Seconds, CostUSD: r.CostUSD}
	switch {
	case r.yes():
		outcome.Claimed, outcome.Reason = claimedYes, "The paper's implementation accepted the proof."+unchecked
	case r.decided():
		_, reason := agent.MarkerOf(r.Reason)
		outcome.Claimed, outcome.Reason = claimedNo, "The agent says that B is not a reformulation of A: "+cmp.Or(reason, "it gave no reason.")
	case observed.State == session.Failed:
		outcome.State, outcome.Reason, outcome.RateLimited = session.Failed, observed.Reason, observed.RateLimited
	case r.Decision == "mcp_unavailable":
		outcome.State, outcome.Reason = session.Failed, "The agent reported that its tools were broken: "+strings.TrimSpace(r.Reason)
	default:
		outcome.Claimed, outcome.Reason = claimedUnmet, "The paper's implementation found no proof that passed its checks."+unchecked
	}
	return outcome
}
