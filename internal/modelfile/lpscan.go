package modelfile

import (
	"strings"

	"flare/milp"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	word
	numeral
	sign     // + or -
	relation // such as <=
	arrow    // ->
	colon
	doubleColon
	symbol // any other character
)

type token struct {
	text      string
	kind      tokenKind
	first     bool // on its line
	tokenLine int
	start     int // in the text
}

func (t token) sense() milp.Sense {
	switch {
	case strings.IndexByte(t.text, '<') >= 0:
		return milp.LessEqual
	case strings.IndexByte(t.text, '>') >= 0:
		return milp.GreaterEqual
	}
	return milp.Equal
}

// scanner splits an LP file into tokens. A copy of it can look ahead.
type scanner struct {
	token
	source string
	next   int // where the token ends

	// spaced is for Gurobi's files, in which only space ends a name: a-b and 1z are names.
	spaced bool

	// lists is for the sections in which parentheses and commas are symbols.
	lists bool
}

// endsName marks the bytes that a name holds only within brackets, if at all.
var endsName = func() (marks [256]bool) {
	for _, c := range []byte("+-*^<>=:\\[]()") {
		marks[c] = true
	}
	for c := range ' ' + 1 {
		marks[c] = true
	}
	return marks
}()

func isDigit(c byte) bool { return c-'0' <= 9 }

func (s *scanner) byteAt(at int) byte {
	if at < len(s.source) {
		return s.source[at]
	}
	return 0
}

// skip passes over space and comments.
func (s *scanner) skip() {
	at := s.next
	s.first = at == 0
	for ; at < len(s.source); at++ {
		switch c := s.source[at]; {
		case c == '\n':
			s.tokenLine++
			s.first = true
		case c == '\\':
			at += len(restOfLine(s.source[at:])) - 1
		case c > ' ':
			s.start = at
			return
		}
	}
	s.start = at
}

func restOfLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

func (s *scanner) advance() {
	line := s.tokenLine
	s.skip()
	at := s.start
	c, then := s.byteAt(at), s.byteAt(at+1)
	kind, end := symbol, at+1
	switch {
	case at == len(s.source):
		kind, end, s.tokenLine, s.first = endOfFile, at, line, true
	case c == '-' && then == '>':
		kind, end = arrow, at+2
	case c == '+' || c == '-':
		kind = sign
	case isDigit(c) || c == '.' && isDigit(then):
		kind, end = numeral, s.numberEnd(at)
		if after := s.byteAt(end); s.spaced && after > ' ' && !strings.ContainsRune("<>=,)\\", rune(after)) {
			kind, end = word, s.nameEnd(at)
		}
	case c == '<' || c == '>' || c == '=':
		kind = relation
		if then == '=' || c == '=' && (then == '<' || then == '>') {
			end++
		}
	case c == ':' && then == ':':
		kind, end = doubleColon, at+2
	case c == ':':
		kind = colon
	case c == '[' || c == ']' || c == '*' || c == '^' || s.lists && (c == '(' || c == ')' || c == ','):
	default:
		kind, end = word, s.nameEnd(at)
	}
	s.kind, s.text, s.next = kind, s.source[at:end], end
}

func (s *scanner) numberEnd(at int) int {
	for isDigit(s.byteAt(at)) || s.byteAt(at) == '.' {
		at++
	}
	exponent := at + 1
	if c := s.byteAt(exponent); c == '+' || c == '-' {
		exponent++
	}
	if s.byteAt(at)|0x20 != 'e' || !isDigit(s.byteAt(exponent)) {
		return at
	}
	for isDigit(s.byteAt(exponent)) {
		exponent++
	}
	return exponent
}

// nameEnd lets a name hold anything but space within brackets, as in x[a-b,-1].
func (s *scanner) nameEnd(at int) int {
	for depth := 0; at < len(s.source); at++ {
		switch c := s.source[at]; {
		case !endsName[c]:
		case c == '[' || c == '(':
			depth++
		case c == ']' || c == ')':
			depth = max(depth-1, 0)
		case s.spaced && (c == '+' || c == '-' || c == '*' || c == '^'):
		case c <= ' ' || depth == 0:
			return at
		}
	}
	return at
}

// peek returns the token after this one.
func (s scanner) peek() token {
	s.advance()
	return s.token
}

// atLabel reports whether the token is a constraint's name.
func (s *scanner) atLabel() bool {
	if s.kind != word && s.kind != numeral {
		return false
	}
	at := s.next
	for s.byteAt(at) == ' ' || s.byteAt(at) == '\t' {
		at++
	}
	return s.byteAt(at) == ':' && s.byteAt(at+1) != ':'
}
