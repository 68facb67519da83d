package agent

import (
	"cmp"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Cause is why a stream ended. Exit codes do not tell: a CLI may exit 0 after
// a signal, and report a refused key as a success.
type Cause string

// The causes.
const (
	Finished    Cause = "finished"
	CutShort    Cause = "cut-short" // no closing event: killed, stalled or still going
	BadKey      Cause = "bad-key"
	RateLimited Cause = "rate-limited" // a spent quota too
	NoLeanTools Cause = "no-lean-tools"
	Refused     Cause = "permission-refused"
	Failed      Cause = "failed"
)

// Ending is how a stream ended, as far as it has been read.
type Ending struct {
	Cause Cause

	// Detail is the CLI's own word on a failure. With CutShort it is the error
	// that the CLI was retrying, if any.
	Detail string

	// Retrying is the cause of that error.
	Retrying Cause

	// FinalMessage is the agent's last word, if it got to say one.
	FinalMessage string
}

// Ending says how the stream ended, were it to end here.
func (p *Parser) Ending() Ending {
	ending := p.ending
	if ending.Cause == Finished && !p.leanAnswered && (p.leanMissing || missesLeanTools().MatchString(ending.FinalMessage)) {
		ending.Cause = NoLeanTools
	}
	return ending
}

// Codex reports a server that failed to start in no event, so only the agent's
// own words can tell.
var missesLeanTools = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile("(?i)MCP_UNAVAILABLE|lean.lsp[^.\n]{0,40}(not available|unavailable)")
})

var tooOld = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)version_too_old|version \S+ or newer is required|requires a newer version`)
})

// Reason puts the ending in a sentence, with the next step if there is one.
func (e Ending) Reason(harness string) string {
	title := titleOf(harness)
	switch e.Cause {
	case Finished:
		return title + " finished."
	case BadKey:
		return "The provider refused " + title + "'s credential" + e.quoted() + ". Check the key, or sign in again."
	case RateLimited:
		return title + " ran into a rate or quota limit" + e.quoted() + ". Wait or raise the limit, then go on from these files."
	case NoLeanTools:
		return title + " had no Lean tools: the lean-lsp MCP server did not start" + e.quoted() + ". Run `flare doctor` to test the image."
	case Refused:
		return title + " stopped because a permission was refused" + e.quoted() + "."
	case Failed:
		if tooOld().MatchString(e.Detail) {
			return "The image's " + title + " is too old for this model" + e.quoted() + ". Build it again with `flare image build --" + cmp.Or(harness, ClaudeCode) + "-version VERSION`."
		}
		return title + " failed" + e.quoted() + "."
	case CutShort:
	}
	if e.Detail != "" {
		return title + "'s stream stops while it retries a request" + e.quoted() + "."
	}
	return title + "'s stream stops with no closing event: it was killed, or it stalled."
}

func (e Ending) quoted() string {
	if e.Detail == "" {
		return ""
	}
	return " (" + strings.TrimSuffix(shorten(strings.Join(strings.Fields(e.Detail), " "), maxExcerpt), ".") + ")"
}

func (p *Parser) finish(finalMessage string) {
	p.ending = Ending{Cause: Finished, FinalMessage: cmp.Or(clip(finalMessage), p.lastMessage)}
}

func (p *Parser) fail(status int, detail string) {
	p.ending = Ending{Cause: causeOf(status, detail), Detail: clip(detail)}
}

func (p *Parser) retrying(status int, detail string) {
	p.ending = Ending{Cause: CutShort, Detail: clip(detail), Retrying: causeOf(status, detail)}
}

// resume notes that the agent is at work, whatever came before.
func (p *Parser) resume() { p.ending = Ending{Cause: CutShort} }

var failurePatterns = sync.OnceValue(func() (patterns struct{ status, limit, key *regexp.Regexp }) {
	patterns.status = regexp.MustCompile(`(?i)(?:status|error|http)(?: code)?:? \(?([45]\d\d)\b`)
	patterns.limit = regexp.MustCompile(`(?i)rate.?limit|usage.?limit|quota|too many requests|hit your .{0,20}limit|limit reached|credit balance|insufficient.balance|billing_error|overloaded|at capacity`)
	patterns.key = regexp.MustCompile(`(?i)api.?key|unauthori[sz]ed|authenticat|ProviderAuthError|/login|(sign|log) in again|token .{0,30}(expired|revoked|refreshed)`)
	return patterns
})

// causeOf classifies a failure by its HTTP status, or by its words. Limits go
// first, since providers report an empty balance as 400, 402 or 403 too.
func causeOf(status int, detail string) Cause {
	patterns := failurePatterns()
	if found := patterns.status.FindStringSubmatch(detail); status == 0 && found != nil {
		status, _ = strconv.Atoi(found[1])
	}
	switch {
	case status == http.StatusUnauthorized:
		return BadKey
	case status == http.StatusTooManyRequests, status == http.StatusPaymentRequired, patterns.limit.MatchString(detail):
		return RateLimited
	case status == http.StatusForbidden, patterns.key.MatchString(detail):
		return BadKey
	}
	return Failed
}
