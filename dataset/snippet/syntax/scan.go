package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

type tokenKind int

const (
	tokenEnd tokenKind = iota
	tokenNewline
	tokenIndent
	tokenDedent
	tokenName
	tokenWord // a keyword or an operator
	tokenNumber
	tokenString
	tokenFormat
	tokenOther // a literal with no node of its own, which text names
)

type token struct {
	kind tokenKind
	pos  Pos
	end  Pos
	text string

	pieces []piece // of an f-string
}

func (t token) String() string {
	switch t.kind {
	case tokenEnd, tokenDedent:
		return "the end of the code"
	case tokenNewline:
		return "the end of the line"
	case tokenIndent:
		return "an indent"
	case tokenString, tokenFormat:
		return "a string"
	case tokenOther:
		return t.text
	default:
		return strconv.Quote(t.text)
	}
}

// fail and refuse unwind the scanner and the parser; Parse recovers.
func fail(pos Pos, format string, args ...any) {
	panic(&Error{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

func refuse(pos Pos, construct string) {
	panic(&Error{Pos: pos, Message: construct + " is not supported", Unsupported: true})
}

func isKeyword(name string) bool {
	switch name {
	case "and", "as", "assert", "async", "await", "break", "class", "continue", "def", "del", "elif", "else",
		"except", "finally", "for", "from", "global", "if", "import", "in", "is", "lambda", "nonlocal", "not",
		"or", "pass", "raise", "return", "try", "while", "with", "yield":
		return true
	}
	return false
}

// IsName reports whether text can name a value.
func IsName(text string) bool {
	return text != "" && nameLength(text) == len(text) && !isKeyword(text) && !isConstant(text)
}

func isConstant(name string) bool { return name == "True" || name == "False" || name == "None" }

func nameLength(text string) int {
	for i, r := range text {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r) && !unicode.IsMark(r)) {
			return i
		}
	}
	return len(text)
}

type scanner struct {
	source   string
	at       int
	brackets []Pos
	indents  []string
	tokens   []token
	nesting  int // of f-strings
}

func scan(source string) []token {
	s := &scanner{source: source, indents: []string{""}}
	for s.at < len(source) {
		s.line()
	}
	if n := len(s.brackets); n > 0 {
		open := s.brackets[n-1]
		fail(open, "this %q is never closed", source[open:open+1])
	}
	for range s.indents[1:] {
		s.emit(tokenDedent, 0)
	}
	s.emit(tokenEnd, 0)
	return s.tokens
}

func (s *scanner) emit(kind tokenKind, length int) {
	s.tokens = append(s.tokens, token{kind: kind, pos: Pos(s.at), end: Pos(s.at + length), text: s.source[s.at : s.at+length]})
	s.at += length
}

// line scans one logical line.
func (s *scanner) line() {
	start := s.at
	s.skipBlanks()
	if s.at == len(s.source) || s.source[s.at] == '\n' {
		s.at = min(s.at+1, len(s.source))
		return
	}
	margin := s.source[start:s.at]
	s.indent(margin[strings.LastIndexByte(margin, '\f')+1:])
	for s.skipBlanks(); s.at < len(s.source); s.skipBlanks() {
		switch rest := s.source[s.at:]; {
		case rest[0] == '\n' && len(s.brackets) == 0:
			s.emit(tokenNewline, 0)
			s.at++
			return
		case rest[0] == '\n':
			s.at++
		case strings.HasPrefix(rest, "\\\n"):
			s.at += 2
		default:
			s.token(rest)
		}
	}
	s.emit(tokenNewline, 0)
}

func (s *scanner) skipBlanks() {
	rest := strings.TrimLeft(s.source[s.at:], " \t\f")
	if strings.HasPrefix(rest, "#") {
		rest = strings.TrimLeftFunc(rest, func(r rune) bool { return r != '\n' })
	}
	s.at = len(s.source) - len(rest)
}

func (s *scanner) indent(margin string) {
	if top := s.indents[len(s.indents)-1]; margin != top && strings.HasPrefix(margin, top) {
		s.indents = append(s.indents, margin)
		s.emit(tokenIndent, 0)
		return
	}
	for len(s.indents[len(s.indents)-1]) > len(margin) {
		s.indents = s.indents[:len(s.indents)-1]
		s.emit(tokenDedent, 0)
	}
	if s.indents[len(s.indents)-1] != margin {
		fail(Pos(s.at), "this line's indent matches no line before it")
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (s *scanner) token(rest string) {
	n := nameLength(rest)
	switch {
	case n <= 2 && n < len(rest) && (rest[n] == '"' || rest[n] == '\'') && strings.Trim(rest[:n], "rRfFuUbBtT") == "":
		s.quoted(strings.ToLower(rest[:n]))
	case n > 0 && isKeyword(rest[:n]):
		s.emit(tokenWord, n)
	case n > 0:
		s.emit(tokenName, n)
		s.tokens[len(s.tokens)-1].text = norm.NFKC.String(rest[:n])
	case isDigit(rest[0]) || len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]):
		s.number(rest)
	default:
		s.operator(rest)
	}
}

func (s *scanner) number(rest string) {
	n := numberLength(rest)
	if n == len(rest) || rest[n] != 'j' && rest[n] != 'J' {
		s.emit(tokenNumber, n)
		return
	}
	s.emit(tokenOther, n+1)
	s.tokens[len(s.tokens)-1].text = "a complex number"
}

func numberLength(text string) int {
	run := func(from int, set string) int { return len(text) - len(strings.TrimLeft(text[from:], set)) }
	const digits = "0123456789_"
	if len(text) > 1 && text[0] == '0' && strings.ContainsRune("xXoObB", rune(text[1])) {
		return run(2, digits+"abcdefABCDEF")
	}
	n := run(0, digits)
	if n < len(text) && text[n] == '.' {
		n = run(n+1, digits)
	}
	if n+1 < len(text) && (text[n] == 'e' || text[n] == 'E') {
		first := n + 1
		if text[first] == '+' || text[first] == '-' {
			first++
		}
		if end := run(first, digits); end > first {
			return end
		}
	}
	return n
}

func (s *scanner) operator(rest string) {
	for n := min(3, len(rest)); n > 0; n-- {
		switch rest[:n] {
		case "(", "[", "{":
			s.brackets = append(s.brackets, Pos(s.at))
		case ")", "]", "}":
			s.brackets = s.brackets[:max(0, len(s.brackets)-1)]
		case "**=", "//=", "<<=", ">>=", "...", "**", "//", "<<", ">>", "<=", ">=", "==", "!=", "->", ":=",
			"+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "@=",
			"+", "-", "*", "/", "%", "&", "|", "^", "~", "<", ">", "=", ",", ":", ".", ";", "@":
		default:
			continue
		}
		s.emit(tokenWord, n)
		return
	}
	r, _ := utf8.DecodeRuneInString(rest)
	fail(Pos(s.at), "the character %q is not Python", r)
}
