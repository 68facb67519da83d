package agent

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"

	"flare/lean"
	"flare/session"
	"flare/session/sandbox"
)

// leanServer is the name under which every harness knows the Lean MCP server.
const leanServer = "lean-lsp"

// arguments are those of any tool that flare understands, in each CLI's spelling.
type arguments struct {
	FilePath      string `json:"file_path"`
	FilePathCamel string `json:"filePath"`
	Path          string `json:"path"`
	Pattern       string `json:"pattern"`
	Command       string `json:"command"`
	Description   string `json:"description"`
	Prompt        string `json:"prompt"`
	Query         string `json:"query"`
	URL           string `json:"url"`
	Skill         string `json:"skill"`
	Name          string `json:"name"`

	Content         *string `json:"content"`
	Old             string  `json:"old_string"`
	OldCamel        string  `json:"oldString"`
	New             string  `json:"new_string"`
	NewCamel        string  `json:"newString"`
	ReplaceAll      bool    `json:"replace_all"`
	ReplaceAllCamel bool    `json:"replaceAll"`
	Patch           string  `json:"patchText"`

	Subject string `json:"subject"`
	TaskID  string `json:"taskId"`
	Status  string `json:"status"`
	Todos   []struct {
		Content string `json:"content"`
		Status  string `json:"status"`
	} `json:"todos"`

	Line        int      `json:"line"`
	Column      int      `json:"column"`
	StartLine   int      `json:"start_line"`
	EndLine     int      `json:"end_line"`
	Declaration string   `json:"declaration_name"`
	Severity    string   `json:"severity"`
	Theorem     string   `json:"theorem_name"`
	Snippets    []string `json:"snippets"`

	changed []string // the paths of a patch whose text the stream leaves out
}

func (a *arguments) file() string { return cmp.Or(a.FilePath, a.FilePathCamel) }

func (a *arguments) replacement() (old, with string) {
	return cmp.Or(a.Old, a.OldCamel), cmp.Or(a.New, a.NewCamel)
}

func argumentsOf(input json.RawMessage) arguments {
	var args arguments
	_ = decode(input, &args) // a call with no arguments is still a call
	return args
}

// call is a tool call that has started.
type call struct {
	name  string
	class session.ToolClass
	args  arguments
	ended bool
}

// outcome is what a call gave back.
type outcome struct {
	output string
	failed bool
	whole  *string // the whole file that was read, or as it stood before an edit
}

// bareName drops the prefix that a CLI gives the Lean server's tools.
func bareName(name string) string {
	if rest, ok := strings.CutPrefix(name, "mcp__"); ok {
		if _, tool, ok := strings.Cut(rest, "__"); ok {
			return tool
		}
	}
	return strings.TrimPrefix(name, leanServer+"_")
}

func classOf(name string) session.ToolClass {
	switch strings.ToLower(name) {
	case "read", "glob", "grep", "ls", "list", "skill":
		return session.ToolRead
	case "write", "edit", "multiedit", "patch", "apply_patch", "file_change":
		return session.ToolEdit
	case "bash", "command_execution":
		return session.ToolShell
	case "todowrite", "todoread", "taskcreate", "taskupdate", "tasklist", "taskget":
		return session.ToolPlan
	case "agent", "task", "spawn_agent":
		return session.ToolSubagent
	}
	if strings.HasPrefix(name, "lean_") {
		return session.ToolLean
	}
	return session.ToolOther
}

// startCall reports a call, once however often the stream repeats it.
func (p *Parser) startCall(id, name string, args arguments, input json.RawMessage) {
	if _, seen := p.calls[id]; seen {
		return
	}
	name = bareName(name)
	c := &call{name: name, class: classOf(name), args: args}
	p.calls[id] = c
	p.emit(session.Event{Kind: session.KindToolCall, Call: &session.ToolCall{
		ID: id, Name: name, Class: c.class, Summary: firstLine(p.summary(c)), Input: clip(c.layOut(input)),
	}})
}

// endCall reports a call's result, and then what follows from it.
func (p *Parser) endCall(id string, result outcome) {
	c := p.calls[id]
	if c == nil { // its start was on a damaged line
		p.startCall(id, "unknown", arguments{}, nil)
		c = p.calls[id]
	}
	if c.ended {
		return
	}
	var derived []session.Event
	shown := result.output
	switch c.class {
	case session.ToolLean:
		result.failed = result.failed || strings.HasPrefix(result.output, "Error executing tool")
		if !result.failed {
			p.leanAnswered = true
			shown, derived = p.leanResult(c, result.output)
		}
	case session.ToolShell:
		derived = p.lakeDiagnostics(c.args.Command, result)
	default:
	}
	p.emit(session.Event{Kind: session.KindToolResult, Result: &session.ToolResult{ID: id, Output: clip(shown), Failed: result.failed}})
	if p.options.Rebuild {
		p.rebuild(c, result)
	}
	if c.args.Todos != nil && !result.failed {
		derived = append(derived, c.args.plan())
	}
	for _, event := range derived {
		p.emit(event)
	}
	*c = call{ended: true}
}

func (a *arguments) plan() session.Event {
	var items []session.PlanItem
	for _, todo := range a.Todos {
		if todo.Status != "cancelled" {
			items = append(items, planItem(todo.Content, todo.Status))
		}
	}
	return session.Event{Kind: session.KindPlan, Plan: items}
}

func planItem(text, status string) session.PlanItem {
	return session.PlanItem{Text: firstLine(text), Active: status == "in_progress", Done: status == "completed"}
}

func (p *Parser) summary(c *call) string {
	a := &c.args
	switch {
	case a.Command != "":
		return a.Command
	case a.changed != nil:
		names := make([]string, len(a.changed))
		for i, name := range a.changed {
			names[i] = p.relative(name)
		}
		return strings.Join(names, ", ")
	case a.file() != "":
		return p.relative(a.file()) + a.place()
	case a.Pattern != "" && a.Path != "":
		return a.Pattern + " in " + p.relative(a.Path)
	case a.Todos != nil:
		return fmt.Sprintf("%d items", len(a.Todos))
	case a.TaskID != "":
		return strings.TrimSpace("#" + a.TaskID + " " + strings.ReplaceAll(a.Status, "_", " "))
	}
	return cmp.Or(a.Subject, a.Pattern, a.Query, a.URL, a.Skill, a.Name, a.Description, a.Prompt, p.relative(a.Path))
}

// place says where in a file a Lean tool looks, with columns as Lean counts them.
func (a *arguments) place() string {
	switch {
	case a.Line > 0 && a.Column > 0:
		return fmt.Sprintf(":%d:%d", a.Line, a.Column-1)
	case a.Line > 0:
		return fmt.Sprintf(":%d", a.Line)
	case a.Theorem != "" || a.Declaration != "":
		return " " + cmp.Or(a.Theorem, a.Declaration)
	}
	return ""
}

// layOut gives the arguments in the form that is easiest to read.
func (c *call) layOut(input json.RawMessage) string {
	a := &c.args
	old, with := a.replacement()
	switch {
	case a.Command != "":
		return a.Command
	case a.Content != nil:
		return *a.Content
	case old != "":
		return prefixed("- ", old) + "\n" + prefixed("+ ", with)
	case a.Patch != "":
		return a.Patch
	case a.Snippets != nil:
		return strings.Join(a.Snippets, "\n")
	case c.class == session.ToolSubagent && a.Prompt != "":
		return a.Prompt
	}
	return indented(input)
}

// relative shortens a path within the working directory.
func (p *Parser) relative(name string) string {
	if name == "" {
		return ""
	}
	return strings.TrimPrefix(path.Clean(strings.ReplaceAll(name, `\`, "/")), cmp.Or(p.workDir, sandbox.WorkDir)+"/")
}

// leanFile returns which of a certificate's files a path names, if any.
func (p *Parser) leanFile(name string) (lean.File, bool) {
	name = p.relative(name)
	if slices.Contains(lean.Files(), lean.File(name)) {
		return lean.File(name), true
	}
	// A run outside a container, by a CLI that does not name its folder.
	if p.workDir == "" && path.IsAbs(name) && !strings.HasPrefix(name, "/tmp/") && !strings.HasPrefix(name, "/workspace/") {
		for _, file := range lean.Files() {
			if strings.HasSuffix(name, "/"+string(file)) {
				return file, true
			}
		}
	}
	return "", false
}
