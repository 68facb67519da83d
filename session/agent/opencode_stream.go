package agent

import (
	"cmp"
	"encoding/json"
	"strings"
	"time"

	"flare/lean"
	"flare/session"
)

// openCodeStream reads `opencode run --format json`.
type openCodeStream struct {
	tokens    session.Tokens
	refusal   string // of a permission, in the current step
	delegated bool
}

type openCodeLine struct {
	Type      string       `json:"type"`
	Timestamp int64        `json:"timestamp"`
	Part      openCodePart `json:"part"`
	Error     struct {
		Name string
		Data struct {
			Message    string
			StatusCode int
		}
	} `json:"error"`
}

type openCodePart struct {
	Text   string `json:"text"`
	Tool   string `json:"tool"`
	CallID string `json:"callID"`
	State  struct {
		Status, Output, Error string
		Input                 json.RawMessage
		Time                  struct{ Start int64 }
		Metadata              struct {
			Exit    int
			Display openCodeDisplay
		}
	} `json:"state"`
	Reason string `json:"reason"`
	Tokens struct {
		Input, Output, Reasoning count
		Cache                    struct{ Read, Write count }
	} `json:"tokens"`
}

type openCodeDisplay struct {
	Type, Text                     string
	LineStart, LineEnd, TotalLines int
	Truncated                      bool
}

// The stream leaves out a subagent's steps, and so its tokens.
func (s *openCodeStream) counted() bool { return !s.delegated }

func (s *openCodeStream) read(p *Parser, data []byte) (bool, error) {
	var line openCodeLine
	if err := decode(data, &line); err != nil {
		return false, err
	}
	if line.Timestamp > 0 {
		p.at = time.UnixMilli(line.Timestamp).UTC()
	}
	switch line.Type {
	case "step_start":
		s.refusal = ""
		p.resume()
	case "reasoning":
		p.say(session.KindThinking, line.Part.Text)
	case "text":
		p.say(session.KindMessage, line.Part.Text)
	case "tool_use":
		s.tool(p, &line.Part)
	case "step_finish":
		s.stepFinish(p, &line.Part)
	case "error":
		detail := cmp.Or(line.Error.Data.Message, line.Error.Name)
		p.notice(lean.Error, detail)
		p.fail(line.Error.Data.StatusCode, detail)
	default:
		return false, nil
	}
	return true, nil
}

// tool reports both ends of a call, which OpenCode writes only once it is over.
func (s *openCodeStream) tool(p *Parser, part *openCodePart) {
	state := &part.State
	name, args := part.Tool, argumentsOf(state.Input)
	result := outcome{
		output: cmp.Or(state.Error, state.Output),
		failed: state.Status == "error" || state.Metadata.Exit != 0,
		whole:  state.Metadata.Display.whole(),
	}
	if name == "invalid" { // stands in for a tool that is missing or was called wrongly
		var wanted struct{ Tool, Error string }
		_ = decode(state.Input, &wanted) // without it the call is just "invalid"
		name, result.failed = cmp.Or(wanted.Tool, name), true
		p.leanMissing = p.leanMissing || strings.HasPrefix(name, leanServer) && strings.Contains(wanted.Error, "unavailable tool") &&
			!strings.Contains(strings.Replace(wanted.Error, name, "", 1), leanServer)
	}
	args.changed = patchedPaths(args.Patch)
	if strings.Contains(state.Error, "rejected permission") {
		s.refusal = strings.TrimSpace(name + " " + cmp.Or(args.file(), args.Command))
	}
	s.delegated = s.delegated || name == "task"

	ended := p.at
	if state.Time.Start > 0 {
		p.at = time.UnixMilli(state.Time.Start).UTC()
	}
	p.startCall(part.CallID, name, args, state.Input)
	p.at = ended
	if state.Status != "pending" && state.Status != "running" {
		p.endCall(part.CallID, result)
	}
}

func (d openCodeDisplay) whole() *string {
	if d.Type != "file" || d.Truncated || d.LineStart != 1 || d.LineEnd != d.TotalLines || strings.Contains(d.Text, "(line truncated") {
		return nil
	}
	if d.Text == "" {
		return new("")
	}
	return new(d.Text + "\n") // it shows lines, not how the last one ends
}

func (s *openCodeStream) stepFinish(p *Parser, part *openCodePart) {
	step := &part.Tokens
	s.tokens = s.tokens.Plus(p.tokens(step.Input, step.Cache.Read, step.Cache.Write, step.Output)).Plus(p.tokens(0, 0, 0, step.Reasoning))
	p.report(p.bill(p.options.Model, s.tokens))
	switch {
	case s.refusal != "":
		p.ending = Ending{Cause: Refused, Detail: s.refusal}
	case part.Reason == "stop":
		p.finish("")
	case part.Reason == "length":
		p.ending = Ending{Cause: Failed, Detail: "the model reached its limit on output"}
	case part.Reason == "content-filter":
		p.ending = Ending{Cause: Failed, Detail: "the provider's content filter stopped the model"}
	}
}

// patchedPaths lists the files that a patch in apply_patch's format changes.
func patchedPaths(patch string) []string {
	var paths []string
	for line := range strings.Lines(patch) {
		for _, verb := range []string{"*** Add File:", "*** Update File:", "*** Delete File:", "*** Move to:"} {
			if name, ok := strings.CutPrefix(line, verb); ok {
				paths = append(paths, strings.TrimSpace(name))
			}
		}
	}
	return paths
}
