package agent

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"flare/lean"
	"flare/session"
)

var lakePatterns = sync.OnceValue(func() (patterns struct{ call, last *regexp.Regexp }) {
	patterns.call = regexp.MustCompile(`\blake +(?:build|env +lean)\b([^|;&<>\n]*)`)
	patterns.last = regexp.MustCompile(`\blake +(?:build|env +lean)\b[^|;&<>\n]*(?:>&1)?\s*$`)
	return patterns
})

// lakeDiagnostics returns what the output of a shell command that ran Lean says
// about a certificate's files.
func (p *Parser) lakeDiagnostics(command string, result outcome) []session.Event {
	var asked []lean.File
	calls := lakePatterns().call.FindAllStringSubmatch(command, -1)
	for _, call := range calls {
		for word := range strings.FieldsSeq(call[1]) {
			word = strings.Trim(word, `"'+`)
			file, ours := p.leanFile(word)
			if i := slices.IndexFunc(lean.Files(), func(f lean.File) bool { return f.Module() == word }); i >= 0 {
				file, ours = lean.Files()[i], true
			}
			if ours {
				asked = append(asked, file)
			} else if strings.HasSuffix(word, ".lean") { // perhaps a scratch copy under the same name
				return nil
			}
		}
	}
	switch {
	case len(calls) == 0:
		return nil
	case !lakePatterns().last.MatchString(command) || strings.Contains(result.output, "truncated"):
		return p.buildDiagnostics(nil, result.output, "the agent's command may have left messages out")
	case result.failed || len(calls) > 1 || strings.Contains(command, "||") || strings.Contains(result.output, "running in background"):
		asked = nil // then silence about a file does not mean that it is clean
	}
	return p.buildDiagnostics(asked, result.output, "")
}

// buildDiagnostics returns an event for each file that a log has messages
// about, and for each of the files known to have been built.
func (p *Parser) buildDiagnostics(built []lean.File, log, incomplete string) []session.Event {
	messages, err := lean.ParseJSON(log)
	if err != nil {
		messages = append(messages, lean.ParseText(log)...)
	}
	var events []session.Event
	for _, file := range lean.Files() {
		diagnostics := &session.Diagnostics{File: file, Incomplete: incomplete}
		for _, message := range messages {
			if message.File == file {
				message.Message = clip(message.Message)
				diagnostics.Items = append(diagnostics.Items, message)
			}
		}
		if len(diagnostics.Items) > 0 || slices.Contains(built, file) {
			events = append(events, session.Event{Kind: session.KindDiagnostics, Diagnostics: diagnostics})
		}
	}
	return events
}
