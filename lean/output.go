package lean

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// ParseJSON reads the output of "lean --json". A line that is not a whole
// message is an error; the messages before it are still returned.
func ParseJSON(output string) ([]Diagnostic, error) {
	var diagnostics []Diagnostic
	for line := range strings.Lines(output) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		var message struct {
			FileName string    `json:"fileName"`
			Pos      *Position `json:"pos"`
			EndPos   Position  `json:"endPos"`
			Severity Severity  `json:"severity"`
			Kind     string    `json:"kind"`
			Data     *string   `json:"data"`
		}
		err := json.Unmarshal([]byte(line), &message)
		known := message.Severity == Error || message.Severity == Warning || message.Severity == Information
		if err != nil || !known || message.Pos == nil || message.Data == nil {
			return diagnostics, fmt.Errorf("not a message of Lean's: %.200q", strings.TrimSpace(line))
		}
		if message.Kind == "[anonymous]" {
			message.Kind = ""
		}
		diagnostics = append(diagnostics, Diagnostic{
			File: FileOf(message.FileName), Start: *message.Pos, End: message.EndPos, Severity: message.Severity,
			Kind: strings.TrimSuffix(message.Kind, "._namedError"), Message: *message.Data,
		})
	}
	return diagnostics, nil
}

const (
	placePattern    = `(?P<file>\S.*?):(?P<line>\d{1,9}):(?P<column>\d{1,9})(?:-(?P<endLine>\d{1,9}):(?P<endColumn>\d{1,9}))?: `
	severityPattern = `(?P<severity>error|warning|info)(?:\((?P<kind>[^)\s]*)\))?:(?: |$)`
)

var (
	compilerHeader = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^` + placePattern + severityPattern) })
	lakeHeader     = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^` + severityPattern + placePattern) })

	// lakeOwnLine matches what Lake itself says between Lean's messages.
	lakeOwnLine = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?:[✔ℹ⚠✖] \[\d+/\d+\] |(?:trace|info|warning|error): |Build completed |Some required |std(?:out|err):$)`)
	})
)

// ParseText reads the messages in the plain output of lean or of "lake build".
// It is for showing them, never for a verdict: lean gives an information
// message no header, so one is taken for the end of the message before it.
func ParseText(output string) []Diagnostic {
	var (
		diagnostics []Diagnostic
		message     []string // the lines of the last diagnostic, while it goes on
	)
	finish := func() {
		if message != nil {
			diagnostics[len(diagnostics)-1].Message = strings.TrimSpace(strings.Join(message, "\n"))
			message = nil
		}
	}
	for line := range strings.Lines(output) {
		line = strings.TrimRight(line, "\r\n")
		if diagnostic, ok := parseHeader(line); ok {
			finish()
			diagnostics, message = append(diagnostics, diagnostic), []string{diagnostic.Message}
		} else if lakeOwnLine().MatchString(line) {
			finish()
		} else if message != nil {
			message = append(message, line)
		}
	}
	finish()
	return diagnostics
}

func parseHeader(line string) (Diagnostic, bool) {
	for _, header := range []*regexp.Regexp{lakeHeader(), compilerHeader()} {
		match := header.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		text := func(name string) string { return match[header.SubexpIndex(name)] }
		number := func(name string) int {
			n, _ := strconv.Atoi(text(name)) // 0 for an end that is not given
			return n
		}
		severity := Severity(text("severity"))
		if severity == "info" {
			severity = Information
		}
		return Diagnostic{
			File:     FileOf(text("file")),
			Start:    Position{number("line"), number("column")},
			End:      Position{number("endLine"), number("endColumn")},
			Severity: severity, Kind: text("kind"), Message: line[len(match[0]):],
		}, true
	}
	return Diagnostic{}, false
}

// FileOf names the file that a path or a URI in Lean's output stands for: one
// of a certificate's, wherever its folder is, or else the path itself.
func FileOf(path string) File {
	path = strings.ReplaceAll(path, `\`, "/")
	for _, file := range Files() {
		if strings.HasSuffix("/"+path, "/"+string(file)) {
			return file
		}
	}
	for strings.HasPrefix(path, "./") {
		path = path[len("./"):]
	}
	return File(path)
}

// Module is the name by which a file is imported, such as "A.Formulation".
func (f File) Module() string {
	return strings.ReplaceAll(strings.TrimSuffix(string(f), ".lean"), "/", ".")
}

// IsSorry reports whether this is the warning that a declaration is unfinished,
// whichever quotes this version of Lean puts around the word.
func (d Diagnostic) IsSorry() bool {
	rest, found := strings.CutPrefix(d.Message, "declaration uses ")
	return d.Kind == "hasSorry" || found && strings.HasPrefix(strings.TrimLeft(rest, "'`\"‘“"), "sorry")
}

// ImportCause finds the error behind a failed import, which Lean reports at the
// top of the importing file with the whole build log as its message.
func (d Diagnostic) ImportCause() (Diagnostic, bool) {
	if d.Severity != Error {
		return Diagnostic{}, false
	}
	for _, cause := range ParseText(d.Message) {
		if cause.Severity == Error && cause.File != d.File {
			return cause, true
		}
	}
	return Diagnostic{}, false
}

// String gives the place and the first line of the message.
func (d Diagnostic) String() string {
	first, _, _ := strings.Cut(d.Message, "\n")
	if d.Start.Line == 0 {
		return fmt.Sprintf("%s: %s", d.File, first)
	}
	return fmt.Sprintf("%s:%d:%d: %s", d.File, d.Start.Line, d.Start.Column, first)
}

// ParseAxioms reads one whole answer of "#print axioms".
func ParseAxioms(message string) (name string, axioms []string, ok bool) {
	rest, quoted := strings.CutPrefix(strings.TrimSpace(message), "'")
	if name, ok := strings.CutSuffix(rest, "' does not depend on any axioms"); ok && quoted && isOneWord(name) {
		return name, nil, true
	}
	name, list, found := strings.Cut(rest, "' depends on axioms: [")
	list, closed := strings.CutSuffix(list, "]")
	if !quoted || !found || !closed || !isOneWord(name) {
		return "", nil, false
	}
	for axiom := range strings.SplitSeq(list, ",") {
		if axiom = strings.TrimSpace(axiom); !isOneWord(axiom) {
			return "", nil, false
		}
		axioms = append(axioms, axiom)
	}
	return name, axioms, true
}

func isOneWord(text string) bool { return text != "" && !strings.ContainsAny(text, " \n") }
