package agent

import (
	"regexp"
	"strings"
	"sync"

	"flare/lean"
	"flare/session"
)

var openCodeRetry = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`message="stream error".* error\.error="(?:AI_\w+: )?((?:[^"\\]|\\.)*)"`)
})

// Complaint returns the events of a line of the CLI's error output. Most of it
// is chatter, but two faults are reported nowhere else: a request that OpenCode
// retries without end, and a Lean server without which Codex will not start.
func (p *Parser) Complaint(line []byte) []session.Event {
	if p.ending.Cause != CutShort {
		return nil
	}
	if found := openCodeRetry().FindSubmatch(line); found != nil {
		detail := strings.ReplaceAll(string(found[1]), `\"`, `"`)
		p.retrying(0, detail)
		p.notice(lean.Warning, "A request to the model failed: "+detail)
	}
	if _, detail, found := strings.Cut(string(line), "required MCP servers failed to initialize: "); found {
		p.ending = Ending{Cause: NoLeanTools, Detail: clip(detail)}
	}
	return p.take()
}
