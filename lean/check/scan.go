package check

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"flare/lean"
	"flare/lean/project"
	"flare/lean/syntax"
)

// maxFindings keeps a file made of refusals from filling a run's log.
const maxFindings = 100

// scanner looks through the code of one file for what could subvert the check.
type scanner struct {
	*rules
	file     lean.File
	code     []syntax.Token
	bound    map[string]bool // the names that the file gives to fields and variables
	findings []lean.Diagnostic
}

// scan lists what a file may not hold, in the order of the text.
func scan(file lean.File, text string) []lean.Diagnostic {
	parsed := syntax.Parse(text)
	s := &scanner{rules: scanRules(), file: file, code: syntax.Code(parsed.Tokens)}
	s.bound = boundNames(s.code)
	if line := firstOddLine(text); line > 0 {
		s.refuse(syntax.Token{Start: lean.Position{Line: line}}, "this line is not plain text: save the file as UTF-8, with LF or CRLF line ends")
		return s.findings
	}
	for i, token := range parsed.Tokens {
		if why := doubt(text, parsed.Tokens, i); why != "" {
			s.refuse(token, "%s", why)
		}
	}
	for i := s.header(); i < len(s.code); i++ {
		if s.code[i].Kind == syntax.Word {
			s.word(i)
		} else {
			s.symbol(i)
		}
	}
	for _, d := range parsed.Declarations {
		if name := d.ShortName(); name == claimType || name == formulationType {
			s.refuse(syntax.Token{Start: d.Start}, "`%s` would hide the definition in %s", d.Name, project.Common)
		}
	}
	slices.SortStableFunc(s.findings, func(a, b lean.Diagnostic) int { return a.Start.Line - b.Start.Line })
	return s.findings
}

// firstOddLine finds a line that an editor and Lean would not read alike, or is
// 0. To Lean, a comment goes on past a lone carriage return.
func firstOddLine(text string) int {
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) || strings.ContainsAny(strings.TrimRight(line, "\r"), "\x00\r") {
			return i + 1
		}
	}
	return 0
}

func (s *scanner) refuse(at syntax.Token, format string, args ...any) {
	if len(s.findings) < maxFindings {
		s.findings = append(s.findings, lean.Diagnostic{
			File: s.file, Start: at.Start, End: at.End(), Severity: lean.Error, Message: fmt.Sprintf(format, args...),
		})
	}
}

// at returns a token of code, or an empty one beyond either end.
func (s *scanner) at(i int) syntax.Token {
	if i < 0 || i >= len(s.code) {
		return syntax.Token{}
	}
	return s.code[i]
}

// header checks the imports, and returns the index of what follows them.
func (s *scanner) header() int {
	i := 0
	for ; s.at(i).Is("module") || s.at(i).Is("prelude"); i++ {
		s.refuse(s.at(i), "a `%s` header changes what the file imports and shows", s.at(i).Text)
	}
	for ; s.at(i).Is("import"); i += 2 {
		if name := s.at(i + 1); !s.mayImport(name.Text) {
			s.refuse(s.at(i), "`import %.80s` is not allowed: import only Common, Mathlib and, in the proof, A.Formulation and B.Formulation", name.Text)
		}
	}
	return i
}

func (s *scanner) mayImport(module string) bool {
	if module == lean.FileA.Module() || module == lean.FileB.Module() {
		return s.file == lean.FileProof
	}
	return module == project.Common.Module() || isPlainName(module) && strings.HasPrefix(module+".", "Mathlib.")
}

func (s *scanner) word(i int) {
	token, next := s.code[i], s.at(i+1)
	switch token.Text {
	case "import":
		s.refuse(token, "`import` is allowed only in its plain form, at the top of the file")
	case "set_option":
		s.option(next)
	case "attribute":
		s.attributeList(i + 1)
	case "namespace", "section", "mutual", "end":
		// Elsewhere the word could be a field's name, and names would be read wrongly.
		if before := s.at(i - 1); before.Is(".") && before.Touches(token) {
			s.refuse(token, "`%s` must not follow a dot", token.Text)
		}
	case "native":
		if next.Is(":=") || s.at(i-1).Is("+") && s.at(i-1).Touches(token) {
			s.refuse(token, "`native` %s", whyCompiler)
		}
	}
	if why := s.refusal(token, next); why != "" && !s.isOwnName(i) {
		s.refuse(token, "`%.80s` %s", token.Text, why)
	} else if hidden := s.gluedKeyword(i); hidden != "" {
		s.refuse(token, "Lean may read the end of this word as `%s`: put a space before the word", hidden)
	}
}

func (s *scanner) refusal(word, next syntax.Token) string {
	if why := s.keywords[word.Text]; why != "" {
		return why
	}
	if why := s.percents[word.Text]; why != "" && next.Is("%") && word.Touches(next) {
		return why
	}
	parts := syntax.Parts(strings.TrimPrefix(word.Text, "_root_."))
	for _, part := range parts {
		if why := s.constants[part]; why != "" {
			return why
		}
	}
	if len(parts) > 1 && parts[0] == "_root_" {
		parts = parts[1:]
	}
	if len(parts) == 0 {
		return ""
	}
	return s.namespaces[parts[0]]
}

// gluedKeyword finds a keyword at the end of a word that touches a symbol.
// Mathlib has symbols that end in letters, so "→orun_tac" is "→o" and "run_tac".
func (s *scanner) gluedKeyword(i int) string {
	before := s.at(i - 1)
	if before.Kind != syntax.Symbol || !before.Touches(s.code[i]) || isBoundary(before) || before.Is(".") {
		return ""
	}
	const longestSymbolTail = 8 // in bytes
	word := s.code[i].Text
	for cut := 1; cut < min(len(word), longestSymbolTail+1); cut++ {
		if mayEndSymbol(before.Text, word[:cut]) && s.isKeyword(word[cut:]) {
			return word[cut:]
		}
	}
	return ""
}

// mayEndSymbol reports whether a symbol and the letters after it could be one token.
// None has an underscore, and these symbols go on only with raised or lowered letters.
func mayEndSymbol(symbol, letters string) bool {
	plain := letters[0] < utf8.RuneSelf && slices.Contains(strings.Fields("← ¬ ↑ · := : => ↦ ∧ ∨ - / ^ = ≠ ∈"), symbol)
	return !plain && !strings.Contains(letters, "_")
}

func (s *scanner) isKeyword(word string) bool {
	return s.keywords[word] != "" || word == "set_option" || word == "attribute" || word == "namespace"
}

func (s *scanner) option(name syntax.Token) {
	if _, allowed := s.options[name.Text]; !allowed && !strings.HasPrefix(name.Text, "linter.") {
		s.refuse(name, "`set_option %.80s` is not allowed: only limits and linters may be set", name.Text)
	}
}

// attributeList checks each entry of the list whose bracket is code[open].
func (s *scanner) attributeList(open int) {
	depth, expecting := 0, true
	for i := open; i < len(s.code); i++ {
		token := s.code[i]
		if depth += token.Nesting(); depth <= 0 {
			return
		}
		switch _, allowed := s.attributes[token.Text]; {
		case i == open, expecting && (token.Is("local") || token.Is("scoped") || token.Is("-")):
		case expecting && !allowed, token.Is("attr"): // (attr := …) applies further attributes
			s.refuse(token, "the attribute `%.80s` is not allowed", token.Text)
			return
		case token.Is("["):
			if s.at(i-1).Is("@") || s.at(i-1).Is("attribute") {
				s.refuse(token, "a list of attributes must not hold another")
				return
			}
		default:
			expecting = depth == 1 && token.Is(",")
		}
	}
}

func (s *scanner) symbol(i int) {
	switch token, next := s.code[i], s.at(i+1); {
	case token.Is("@") && next.Is("["):
		s.attributeList(i + 1)
	case token.Is("`") && !s.at(i-1).Is("`"):
		s.refuse(token, "a backtick quotes syntax or a name, which only metaprograms need")
	case token.Is("#") && next.Kind == syntax.Word && token.Touches(next) && s.isHashCommand(token, next):
		s.refuse(token, "the command `#%.80s` can print, run code or end the file early: remove it, or for the size of a set put a space after the #", next.Text)
	}
}

// isHashCommand tells a command from Mathlib's #s, the size of a finite set. Lean
// needs no space after a command, so a name that only starts like one is refused too
// if the command, or the rest of the name, could do harm.
func (s *scanner) isHashCommand(hash, word syntax.Token) bool {
	startsIt := func(name string) bool { return strings.HasPrefix(word.Text, name) }
	isIt := func(name string) bool {
		rest, starts := strings.CutPrefix(word.Text, name)
		return starts && (rest == "" || strings.HasSuffix(name, "_") || strings.ContainsAny(rest[:1], "_!?") || s.isKeyword(rest))
	}
	return hash.Start.Column == 0 || slices.ContainsFunc(s.harmfulCommands, startsIt) || slices.ContainsFunc(s.hashCommands, isIt)
}
