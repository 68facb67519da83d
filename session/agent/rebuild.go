package agent

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"flare/lean"
	"flare/session"
)

// rebuiltFiles is what a stream has shown of each file. A file has no entry
// until the stream reads or changes it.
type rebuiltFiles map[lean.File]rebuiltFile

type rebuiltFile struct {
	text  string
	known bool
}

// Text returns a file as the stream leaves it, or false if that cannot be known.
// It needs Options.Rebuild.
func (p *Parser) Text(file lean.File) (string, bool) {
	return p.files[file].text, p.files[file].known
}

// rebuild follows a finished call's effect on the three files.
func (p *Parser) rebuild(c *call, result outcome) {
	if c.class == session.ToolShell { // even a command that failed may have written
		p.rebuildShell(c.args.Command, result)
		return
	}
	if result.failed {
		return
	}
	for _, name := range c.args.changed {
		if file, ok := p.leanFile(name); ok {
			p.doubt(file, "the stream names the file that a patch changed, but not its new text")
		}
	}
	file, ok := p.leanFile(c.args.file())
	if !ok {
		return
	}
	if result.whole != nil && (c.class == session.ToolRead || c.class == session.ToolEdit) {
		p.learn(file, *result.whole)
	}
	if c.class == session.ToolEdit {
		p.rebuildEdit(file, &c.args)
	}
}

func (p *Parser) rebuildEdit(file lean.File, args *arguments) {
	old, with := args.replacement()
	before := p.files[file]
	matches := strings.Count(before.text, old)
	switch {
	case args.Content != nil:
		p.revise(file, session.ByAgent, *args.Content)
	case old == "" && with != "":
		p.revise(file, session.ByAgent, with)
	case !before.known:
		p.doubt(file, "this edit changes a text that the stream has not shown")
	case old == "" || matches == 0 || matches > 1 && !args.ReplaceAll && !args.ReplaceAllCamel:
		p.doubt(file, "this edit does not fit the text that the stream last showed")
	default:
		p.revise(file, session.ByAgent, strings.ReplaceAll(before.text, old, with))
	}
}

var shellPatterns = sync.OnceValue(func() (patterns struct{ heredoc, print, writer *regexp.Regexp }) {
	const name, word = `["']?([\w./-]+)["']?`, `['"](\w+)['"]` // only a quoted word keeps the text as typed
	patterns.heredoc = regexp.MustCompile(`^cat (?:(>>?) *` + name + ` *<< *` + word + `|<< *` + word + ` *(>>?) *` + name + `) *\n`)
	patterns.print = regexp.MustCompile(`^(?:cat|sed -n ["']?1,(\d+)p["']?) ` + name + `$`)
	patterns.writer = regexp.MustCompile(`>>? *["']?[^\s&]*\.lean|\b(?:sed|perl|awk)\b[^|;&\n]* (?:-\w*i|--in-place)|(?:^|[\s;&|(/])(?:tee|cp|mv|rm|ln|ed|dd|patch|apply_patch|truncate|python3?|node|ruby)\s|\bgit (?:checkout|restore|apply)`)
	return patterns
})

// rebuildShell follows the two commands whose effect is certain, printing a
// whole file and writing one from a here-document, and doubts the rest.
func (p *Parser) rebuildShell(command string, result outcome) {
	command = strings.TrimSpace(command)
	if !result.failed && (p.followPrint(command, result.output) || p.followHeredoc(command)) {
		return
	}
	if !shellPatterns().writer.MatchString(command) {
		return
	}
	for _, file := range lean.Files() {
		if mentions(command, file) {
			p.doubt(file, "a shell command may have changed it, and the stream does not show how")
		}
	}
}

func mentions(command string, file lean.File) bool {
	if strings.Contains(command, string(file)) || strings.Contains(command, "*.lean") {
		return true
	}
	// After a cd, or through a pattern, either formulation may be meant.
	others := strings.NewReplacer(string(lean.FileA), "", string(lean.FileB), "").Replace(command)
	return file != lean.FileProof && strings.Contains(others, "Formulation.lean")
}

func (p *Parser) followPrint(command, output string) bool {
	found := shellPatterns().print.FindStringSubmatch(command)
	if found == nil {
		return false
	}
	limit, err := strconv.Atoi(found[1])
	whole := (err != nil || strings.Count(output, "\n") < limit) && !strings.Contains(output, "truncated")
	// The other CLIs trim a command's output, and put words in place of none.
	if file, ok := p.leanFile(found[2]); ok && whole && p.harness == Codex {
		p.learn(file, output)
	}
	return true
}

func (p *Parser) followHeredoc(command string) bool {
	found := shellPatterns().heredoc.FindStringSubmatch(command)
	if found == nil {
		return false
	}
	redirect, name, word := found[1]+found[5], found[2]+found[6], found[3]+found[4]
	body, rest, closed := strings.Cut("\n"+command[len(found[0]):]+"\n", "\n"+word+"\n")
	file, ok := p.leanFile(name)
	if !closed || !ok || redirect == ">>" && !p.files[file].known {
		return false
	}
	text := (body + "\n")[1:]
	if redirect == ">>" {
		text = p.files[file].text + text
	}
	p.revise(file, session.ByAgent, text)
	p.rebuildShell(rest, outcome{failed: true}) // its output is not that of the rest alone
	return true
}

// learn takes in a text that the stream shows without changing it.
func (p *Parser) learn(file lean.File, text string) {
	before, seen := p.files[file]
	switch {
	case !seen:
		p.revise(file, session.ByFlare, text)
	case !before.known || strings.TrimSuffix(before.text, "\n") != strings.TrimSuffix(text, "\n"):
		p.revise(file, session.ByAgent, text)
	}
}

func (p *Parser) revise(file lean.File, author session.Author, text string) {
	if after := (rebuiltFile{text, true}); p.files[file] != after {
		p.files[file] = after
		p.emit(session.Revise(file, author, text))
	}
}

func (p *Parser) doubt(file lean.File, why string) {
	p.files[file] = rebuiltFile{}
	p.emit(session.Event{Kind: session.KindRevision, Revision: &session.Revision{File: file, Author: session.ByAgent, Unknown: why}})
}
