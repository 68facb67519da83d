package agent

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"flare/lean"
	"flare/session"
)

// claudeStream reads `claude -p --output-format stream-json`.
type claudeStream struct {
	tasks     []claudeTask
	meter     claudeMeter
	subagents []string // those at work, which may outlast a result
}

type claudeTask struct{ id, subject, status string }

type claudeLine struct {
	Type      string `json:"type"`
	Subtype   string `json:"subtype"`
	Parent    string `json:"parent_tool_use_id"`
	Timestamp string `json:"timestamp"`
	Error     string `json:"error"`

	Cwd        string                          `json:"cwd"`
	Model      string                          `json:"model"`
	MCPServers []struct{ Name, Status string } `json:"mcp_servers"`

	Attempt     int    `json:"attempt"`
	MaxRetries  int    `json:"max_retries"`
	ErrorStatus int    `json:"error_status"`
	Summary     string `json:"summary"`
	TaskID      string `json:"task_id"`
	TaskType    string `json:"task_type"`

	RateLimit struct{ Status string } `json:"rate_limit_info"`

	Message claudeMessage `json:"message"`
	Event   struct {
		Type    string        `json:"type"`
		Message claudeMessage `json:"message"`
		Usage   claudeUsage   `json:"usage"`
	} `json:"event"`
	ToolUseResult claudeToolDetail `json:"tool_use_result"`

	IsError        bool                        `json:"is_error"`
	APIErrorStatus int                         `json:"api_error_status"`
	Result         string                      `json:"result"`
	Errors         []string                    `json:"errors"`
	Usage          claudeUsage                 `json:"usage"`
	ModelUsage     map[string]claudeModelUsage `json:"modelUsage"`
}

type claudeMessage struct {
	ID      string        `json:"id"`
	Model   string        `json:"model"`
	Usage   claudeUsage   `json:"usage"`
	Content []claudeBlock `json:"content"`
}

type claudeBlock struct {
	Type      string          `json:"type"`
	Text      string          `json:"text"`
	Thinking  string          `json:"thinking"`
	ID        string          `json:"id"`
	Name      string          `json:"name"`
	Input     json.RawMessage `json:"input"`
	ToolUseID string          `json:"tool_use_id"`
	IsError   bool            `json:"is_error"`
	Content   content         `json:"content"`
}

type claudeToolDetail struct {
	OriginalFile *string `json:"originalFile"`
	File         struct {
		Content                         *string
		StartLine, NumLines, TotalLines int
	} `json:"file"`
}

func (s *claudeStream) counted() bool { return s.meter.counted() }

func (s *claudeStream) read(p *Parser, data []byte) (bool, error) {
	var line claudeLine
	if err := decode(data, &line); err != nil {
		return false, err
	}
	p.at, _ = time.Parse(time.RFC3339Nano, line.Timestamp) // most lines have no clock
	p.subagent = line.Parent
	switch line.Type {
	case "system":
		return s.system(p, &line), nil
	case "assistant":
		s.assistant(p, &line)
	case "user":
		s.user(p, &line)
	case "stream_event":
		s.meter.partial(p, &line)
	case "result":
		s.result(p, &line)
	case "rate_limit_event":
		if line.RateLimit.Status == "rejected" {
			p.notice(lean.Warning, "The subscription's usage limit is reached.")
		}
	case "tool_progress", "tool_use_summary", "keep_alive", "auth_status":
	default:
		return false, nil
	}
	return true, nil
}

func (s *claudeStream) system(p *Parser, line *claudeLine) bool {
	switch line.Subtype {
	case "init":
		p.resume()
		p.workDir = strings.ReplaceAll(line.Cwd, `\`, "/")
		p.options.Model = cmp.Or(line.Model, p.options.Model)
		for _, server := range line.MCPServers {
			if server.Name == leanServer && server.Status == "failed" && !p.leanMissing {
				p.leanMissing = true
				p.notice(lean.Error, "The lean-lsp MCP server failed to start, so the agent has no Lean tools.")
			}
		}
	case "api_retry":
		detail := strings.ReplaceAll(line.Error, "_", " ")
		if line.ErrorStatus != 0 {
			detail = fmt.Sprintf("HTTP %d, %s", line.ErrorStatus, detail)
		} else {
			detail = "no answer from the provider: " + detail
		}
		p.retrying(line.ErrorStatus, detail)
		p.notice(lean.Warning, fmt.Sprintf("Retry %d of %d: %s.", line.Attempt, line.MaxRetries, detail))
	case "task_started":
		if line.TaskType == "local_agent" {
			s.subagents = append(s.subagents, line.TaskID)
		}
	case "task_notification":
		s.subagents = slices.DeleteFunc(s.subagents, func(id string) bool { return id == line.TaskID })
		p.notice(lean.Information, cmp.Or(line.Summary, "A background task ended."))
	case "compact_boundary":
		p.notice(lean.Information, "Claude Code compacted its context.")
	case "thinking_tokens", "status", "task_progress", "task_updated", "hook_started", "hook_progress", "hook_response":
	default:
		return false
	}
	return true
}

func (s *claudeStream) assistant(p *Parser, line *claudeLine) {
	if line.Error != "" { // the CLI's own words, dressed as the model's
		for _, block := range line.Message.Content {
			p.notice(lean.Error, block.Text)
			if line.Parent == "" {
				p.retrying(0, block.Text)
			}
		}
		return
	}
	p.resume()
	for _, block := range line.Message.Content {
		switch block.Type {
		case "thinking":
			p.say(session.KindThinking, block.Thinking)
		case "text":
			p.say(session.KindMessage, block.Text)
		case "tool_use":
			p.startCall(block.ID, block.Name, argumentsOf(block.Input), block.Input)
		}
	}
	s.meter.message(p, &line.Message)
}

func (s *claudeStream) user(p *Parser, line *claudeLine) {
	for _, block := range line.Message.Content {
		switch block.Type {
		case "text":
			p.say(session.KindPrompt, block.Text)
		case "tool_result":
			var started call
			if c := p.calls[block.ToolUseID]; c != nil {
				started = *c
			}
			p.endCall(block.ToolUseID, outcome{output: string(block.Content), failed: block.IsError, whole: line.ToolUseResult.whole()})
			if !block.IsError {
				s.updateTasks(p, &started, string(block.Content))
			}
		}
	}
}

func (d *claudeToolDetail) whole() *string {
	if d.File.StartLine == 1 && d.File.NumLines == d.File.TotalLines {
		return d.File.Content
	}
	return d.OriginalFile
}

var taskNumber = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`#(\w+)`) })

// updateTasks follows the plan, which Claude Code changes one task at a time.
func (s *claudeStream) updateTasks(p *Parser, c *call, output string) {
	switch c.name {
	case "TaskCreate":
		task := claudeTask{subject: c.args.Subject}
		if found := taskNumber().FindStringSubmatch(output); found != nil {
			task.id = found[1]
		}
		s.tasks = append(s.tasks, task)
	case "TaskUpdate":
		i := slices.IndexFunc(s.tasks, func(task claudeTask) bool { return task.id == c.args.TaskID })
		if i < 0 {
			return
		}
		s.tasks[i].subject = cmp.Or(c.args.Subject, s.tasks[i].subject)
		s.tasks[i].status = cmp.Or(c.args.Status, s.tasks[i].status)
	default:
		return
	}
	var items []session.PlanItem
	for _, task := range s.tasks {
		if task.status != "deleted" {
			items = append(items, planItem(task.subject, task.status))
		}
	}
	p.emit(session.Event{Kind: session.KindPlan, Plan: items})
}

func (s *claudeStream) result(p *Parser, line *claudeLine) {
	s.meter.total(p, line)
	if line.IsError || strings.HasPrefix(line.Subtype, "error") {
		p.fail(line.APIErrorStatus, cmp.Or(line.Result, strings.Join(line.Errors, "; "), strings.TrimPrefix(line.Subtype, "success"))) // a refused request is a "success" too
		return
	}
	if len(s.subagents) == 0 {
		p.finish(line.Result)
	}
}

// IsFragment reports whether a line holds only a piece of a message that the
// stream then repeats whole. A secret may lie across two such pieces, where
// nothing could conceal it, so they are not worth keeping.
func IsFragment(line []byte) bool {
	// Within a string the quotes would be escaped. The provider orders the inner keys.
	return bytes.HasPrefix(line, []byte(`{"type":"stream_event"`)) && bytes.Contains(line, []byte(`"type":"content_block_`))
}
