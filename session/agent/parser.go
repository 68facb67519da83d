package agent

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"flare/lean"
	"flare/session"
)

// Options say what is known about a stream before its first line.
type Options struct {
	Model  string // only Claude Code names its model in the stream
	Prices session.Prices

	// Rebuild adds the revisions that the stream implies, for when the files
	// themselves cannot be read.
	Rebuild bool
}

// Parser turns a CLI's standard output into events, a line at a time. No line
// can make it fail: what it cannot read becomes a notice.
type Parser struct {
	options Options
	harness string
	dialect dialect
	lines   int

	// The line being read.
	events   []session.Event
	at       time.Time
	subagent string

	workDir string // as the stream names it, if it does
	calls   map[string]*call
	files   rebuiltFiles
	usage   session.Usage
	ending  Ending

	miscounted   bool
	lastMessage  string
	leanAnswered bool
	leanMissing  bool
}

// dialect reads the lines of one CLI.
type dialect interface {
	// read reports whether it knows the event. The error is for broken JSON.
	read(p *Parser, line []byte) (known bool, err error)

	// counted reports whether the stream has given all the tokens spent so far.
	counted() bool
}

// NewParser returns a parser for one stream, which tells the CLI from its lines.
func NewParser(options Options) *Parser {
	return &Parser{
		options: options,
		calls:   map[string]*call{},
		files:   rebuiltFiles{},
		ending:  Ending{Cause: CutShort},
	}
}

func newDialect(harness string) dialect {
	switch harness {
	case ClaudeCode:
		return &claudeStream{}
	case Codex:
		return &codexStream{}
	case OpenCode:
		return &openCodeStream{}
	}
	return nil
}

// Harness names the CLI that wrote the stream, or is empty while no line has told.
func (p *Parser) Harness() string { return p.harness }

// Model names the agent's model, or is empty if nothing has told.
func (p *Parser) Model() string { return p.options.Model }

// Usage is the running total.
func (p *Parser) Usage() session.Usage { return p.usage }

// Line returns the events of the next line.
func (p *Parser) Line(line []byte) []session.Event {
	p.lines++
	line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
	if len(line) > 0 && p.read(line) != nil {
		p.salvage(line)
	}
	return p.take()
}

// Close returns the last events of a stream that has ended.
func (p *Parser) Close() []session.Event {
	if p.worked() && (!p.dialect.counted() || p.usage.Total() == 0) {
		usage := p.usage
		usage.CostUnknown = true
		p.report(usage)
	}
	return p.take()
}

func (p *Parser) worked() bool { return p.lastMessage != "" || len(p.calls) > 0 }

func (p *Parser) take() []session.Event {
	events := p.events
	p.events, p.at, p.subagent = nil, time.Time{}, ""
	return events
}

var errNotObject = errors.New("not a JSON object")

func (p *Parser) read(line []byte) error {
	var all []json.RawMessage // `claude --output-format json` prints its events as one array
	if bytes.HasPrefix(line, []byte("[{")) && json.Unmarshal(line, &all) == nil {
		for _, event := range all {
			if err := p.read(event); err != nil {
				return err
			}
		}
		return nil
	}
	if line[0] != '{' {
		return errNotObject
	}
	if p.dialect == nil {
		p.harness = harnessOf(line)
		p.dialect = newDialect(p.harness)
	}
	var known bool
	var err error
	if p.dialect != nil {
		known, err = p.dialect.read(p, line)
	} else {
		err = decode(line, &struct{}{})
	}
	if err == nil && !known {
		p.notice(lean.Information, fmt.Sprintf("Line %d of the stream is an event that flare does not know:\n%s", p.lines, excerpt(line)))
	}
	return err
}

// salvage reports a broken line. A line that was cut loses its end of line too,
// so the next event may be whole at the end of it.
func (p *Parser) salvage(line []byte) {
	const tries = 8
	start := []byte(`{"type":"`)
	broken, rest := line, []byte(nil)
	for from, try := 1, 0; try < tries && rest == nil; try++ {
		next := bytes.Index(line[from:], start)
		if next < 0 {
			break
		}
		if from += next; json.Valid(line[from:]) && harnessOf(line[from:]) != "" {
			broken, rest = line[:from], line[from:]
		}
		from++
	}
	fault := "is not JSON"
	if broken[0] == '{' {
		fault = "is cut short or damaged"
	}
	p.notice(lean.Warning, fmt.Sprintf("Line %d of the stream %s:\n%s", p.lines, fault, excerpt(broken)))
	if rest != nil {
		_ = p.read(rest) // it is valid JSON
	}
}

// decode fills in what fits, so that a field whose type changes between
// versions of a CLI costs only that field.
func decode(data []byte, into any) error {
	err := json.Unmarshal(data, into)
	if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); mistyped {
		return nil
	}
	return err
}

// harnessOf names the CLI that writes such a line, or returns "".
func harnessOf(line []byte) string {
	var probe struct {
		Type      string          `json:"type"`
		Claude    string          `json:"session_id"`
		OpenCode  string          `json:"sessionID"`
		Subtype   string          `json:"subtype"`
		Message   json.RawMessage `json:"message"`
		Part      json.RawMessage `json:"part"`
		Timestamp json.RawMessage `json:"timestamp"`
	}
	if decode(line, &probe) != nil {
		return ""
	}
	switch probe.Type {
	case "system", "assistant", "user", "result", "stream_event":
		if probe.Claude != "" || probe.Subtype != "" || bytes.HasPrefix(probe.Message, []byte("{")) {
			return ClaudeCode
		}
	case "thread.started", "turn.started", "turn.completed", "turn.failed", "item.started", "item.updated", "item.completed":
		return Codex
	case "step_start", "step_finish", "reasoning", "text", "tool_use":
		if probe.Part != nil {
			return OpenCode
		}
	case "error":
		if probe.OpenCode != "" {
			return OpenCode
		}
		if probe.Message != nil && probe.Timestamp == nil {
			return Codex
		}
	}
	return ""
}

func (p *Parser) emit(event session.Event) {
	event.At, event.Subagent = p.at, p.subagent
	p.events = append(p.events, event)
}

func (p *Parser) notice(severity lean.Severity, text string) {
	p.emit(session.Notice(severity, clip(text)))
}

func (p *Parser) say(kind session.Kind, text string) {
	if strings.TrimSpace(text) == "" {
		return
	}
	text = clip(text)
	if kind == session.KindMessage && p.subagent == "" {
		p.lastMessage = text
	}
	p.emit(session.Event{Kind: kind, Text: text})
}

func (p *Parser) report(usage session.Usage) {
	usage.CostUnknown = usage.CostUnknown || p.miscounted
	if usage != p.usage {
		p.usage = usage
		p.events = append(p.events, session.Event{Kind: session.KindUsage, At: p.at, Usage: &usage})
	}
}
