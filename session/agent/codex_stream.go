package agent

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"flare/lean"
	"flare/session"
)

// codexStream reads `codex exec --json`.
type codexStream struct {
	turn      int // item ids start again in a resumed thread
	plan      []session.PlanItem
	completed session.Tokens
	metered   session.Tokens
	closed    bool
}

type codexLine struct {
	Type    string     `json:"type"`
	Message string     `json:"message"`
	Error   codexError `json:"error"`
	Usage   codexUsage `json:"usage"`
	Item    codexItem  `json:"item"`
}

type codexError struct {
	Message string `json:"message"`
}

type codexItem struct {
	ID      string `json:"id"`
	Type    string `json:"type"`
	Status  string `json:"status"`
	Text    string `json:"text"`
	Message string `json:"message"`
	Query   string `json:"query"`
	Prompt  string `json:"prompt"`

	Command  string `json:"command"`
	Output   string `json:"aggregated_output"`
	ExitCode int    `json:"exit_code"`

	Changes []struct{ Path, Kind string } `json:"changes"`
	Items   []struct {
		Text      string
		Completed bool
	} `json:"items"`

	Tool      string                              `json:"tool"`
	Arguments json.RawMessage                     `json:"arguments"`
	Result    struct{ Content content }           `json:"result"`
	Error     codexError                          `json:"error"`
	Agents    map[string]struct{ Message string } `json:"agents_states"`
}

// codexUsage counts cached tokens within the input, and reasoning within the output.
type codexUsage struct {
	Input      count `json:"input_tokens"`
	CacheRead  count `json:"cached_input_tokens"`
	CacheWrite count `json:"cache_write_input_tokens"`
	Output     count `json:"output_tokens"`
}

func (u codexUsage) tokens(p *Parser) session.Tokens {
	tokens := p.tokens(u.Input, u.CacheRead, u.CacheWrite, u.Output)
	tokens.Input = max(0, tokens.Input-tokens.CacheRead-tokens.CacheWrite)
	return tokens
}

func (s *codexStream) counted() bool { return s.closed || s.metered.Total() > 0 }

func (s *codexStream) read(p *Parser, data []byte) (bool, error) {
	var line codexLine
	if err := decode(data, &line); err != nil {
		return false, err
	}
	switch line.Type {
	case "thread.started":
		s.turn++
	case "turn.started":
		s.closed = false
		if p.options.Rebuild {
			// A stream alone has no count until the turn ends, and the turn is not free.
			usage := p.usage
			usage.CostUnknown = true
			p.report(usage)
		}
		p.resume()
	case "item.started", "item.updated", "item.completed":
		return s.item(p, &line.Item, line.Type == "item.completed"), nil
	case "error": // fatal only if turn.failed follows
		p.retrying(0, line.Message)
		p.notice(lean.Warning, line.Message)
	case "turn.completed":
		s.closed = true
		s.completed = s.completed.Plus(line.Usage.tokens(p))
		s.report(p)
		p.finish("")
	case "turn.failed":
		p.fail(0, line.Error.Message)
	default:
		return false, nil
	}
	return true, nil
}

func (s *codexStream) report(p *Parser) {
	tokens := s.completed
	if s.metered.Total() > tokens.Total() {
		tokens = s.metered
	}
	p.report(p.bill(p.options.Model, tokens))
}

// Metered returns the events for what a Launch's Meter command printed.
func (p *Parser) Metered(output []byte) []session.Event {
	s, ok := p.dialect.(*codexStream)
	if !ok {
		return nil
	}
	var sum session.Tokens
	for line := range bytes.Lines(output) {
		var record struct {
			Payload struct {
				Info struct {
					Total codexUsage `json:"total_token_usage"`
				}
			}
		}
		if decode(line, &record) == nil {
			sum = sum.Plus(record.Payload.Info.Total.tokens(p))
		}
	}
	if sum.Total() > s.metered.Total() {
		s.metered = sum
		s.report(p)
	}
	return p.take()
}

func (s *codexStream) item(p *Parser, item *codexItem, completed bool) bool {
	switch item.Type {
	case "reasoning", "agent_message":
		p.resume()
		if kind := session.KindMessage; completed {
			if item.Type == "reasoning" {
				kind = session.KindThinking
			}
			p.say(kind, item.Text)
		}
	case "todo_list":
		s.todo(p, item)
	case "error":
		p.notice(lean.Warning, item.Message)
	case "command_execution", "file_change", "mcp_tool_call", "web_search", "collab_tool_call":
		p.resume()
		id := item.ID
		if s.turn > 1 {
			id = fmt.Sprintf("%d/%s", s.turn, id)
		}
		p.startCall(id, cmp.Or(item.Tool, item.Type), item.arguments(), item.Arguments)
		if completed {
			p.endCall(id, item.outcome())
		}
	default:
		return false
	}
	return true
}

func (s *codexStream) todo(p *Parser, item *codexItem) {
	var plan []session.PlanItem
	active := true // Codex does not say which, but works through them in order
	for _, entry := range item.Items {
		plan = append(plan, session.PlanItem{Text: firstLine(entry.Text), Done: entry.Completed, Active: active && !entry.Completed})
		active = active && entry.Completed
	}
	if !slices.Equal(plan, s.plan) {
		s.plan = plan
		p.emit(session.Event{Kind: session.KindPlan, Plan: plan})
	}
}

func (item *codexItem) arguments() arguments {
	if item.Type == "mcp_tool_call" {
		return argumentsOf(item.Arguments)
	}
	args := arguments{Command: unwrapShell(item.Command), Query: item.Query, Prompt: item.Prompt}
	for _, change := range item.Changes {
		args.changed = append(args.changed, change.Path)
	}
	return args
}

func (item *codexItem) outcome() outcome {
	output := cmp.Or(item.Output, string(item.Result.Content), item.Error.Message)
	var lines []string
	for _, change := range item.Changes {
		lines = append(lines, change.Kind+" "+change.Path)
	}
	for _, state := range item.Agents {
		lines = append(lines, state.Message)
	}
	slices.Sort(lines)
	return outcome{
		output: cmp.Or(output, strings.Join(lines, "\n")),
		failed: item.Status == "failed" || item.Status == "declined" || item.ExitCode != 0,
	}
}

// unwrapShell returns the script of a command such as `/bin/bash -lc 'ls'`.
func unwrapShell(command string) string {
	words, err := shellquote.Split(command)
	if err == nil && len(words) == 3 && strings.HasSuffix(path.Base(words[0]), "sh") && (words[1] == "-lc" || words[1] == "-c") {
		return words[2]
	}
	return command
}
