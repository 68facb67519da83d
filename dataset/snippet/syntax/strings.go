package syntax

import (
	"cmp"
	"strconv"
	"strings"
)

// piece is a part of an f-string: text, or a replacement field if tokens is not nil.
type piece struct {
	text       string
	tokens     []token
	conversion string
	spec       []piece
}

// stringScanner scans one string literal, from just after its opening quote.
type stringScanner struct {
	*scanner
	start       Pos
	quote       string
	raw, format bool
	other       string // names a literal that has no node of its own
}

func (s *scanner) quoted(prefix string) {
	q := stringScanner{scanner: s, start: Pos(s.at), raw: strings.Contains(prefix, "r"), format: strings.ContainsAny(prefix, "ft")}
	s.at += len(prefix)
	q.quote = s.source[s.at : s.at+1]
	if triple := strings.Repeat(q.quote, 3); strings.HasPrefix(s.source[s.at:], triple) {
		q.quote = triple
	}
	s.at += len(q.quote)
	pieces := q.pieces(false)
	s.at += len(q.quote)
	t := token{kind: tokenFormat, pos: q.start, end: Pos(s.at), pieces: pieces}
	switch {
	case strings.Contains(prefix, "b"):
		t.kind, t.text = tokenOther, "a bytes literal"
	case strings.Contains(prefix, "t"):
		t.kind, t.text = tokenOther, "a template string"
	case q.other != "":
		t.kind, t.text = tokenOther, q.other
	case !q.format:
		t.kind, t.text, t.pieces = tokenString, pieces[0].text, nil
	}
	s.tokens = append(s.tokens, t)
}

// pieces scans up to the closing quote, or in a format specification up to its "}".
func (q *stringScanner) pieces(inSpec bool) []piece {
	var pieces []piece
	var text strings.Builder
	for {
		rest := q.source[q.at:]
		switch {
		case inSpec && strings.HasPrefix(rest, "}"), !inSpec && strings.HasPrefix(rest, q.quote):
			return append(pieces, piece{text: text.String()})
		case inSpec && strings.HasPrefix(rest, q.quote):
			fail(q.start, `this f-string has a "{" with no "}"`)
		case rest == "" || rest == `\` || rest[0] == '\n' && len(q.quote) == 1:
			fail(q.start, "this string is never closed")
		case rest[0] == '\\':
			q.at += q.escape(&text, rest)
		case !q.format || rest[0] != '{' && rest[0] != '}':
			text.WriteByte(rest[0])
			q.at++
		case !inSpec && len(rest) > 1 && rest[1] == rest[0]:
			text.WriteByte(rest[0])
			q.at += 2
		case rest[0] == '}':
			fail(q.start, `this f-string has a "}" with no "{"`)
		default:
			q.at++
			field, echo := q.field()
			pieces = append(pieces, piece{text: text.String() + echo}, field)
			text.Reset()
		}
	}
}

// escape decodes the escape that rest starts with, and returns its length.
func (q *stringScanner) escape(text *strings.Builder, rest string) int {
	octal := len(rest) - 1 - len(strings.TrimLeft(rest[1:], "01234567"))
	switch {
	case q.format && (rest[1] == '{' || rest[1] == '}'):
		text.WriteByte('\\')
		return 1
	case q.raw:
		text.WriteString(rest[:2])
		return 2
	case rest[1] == '\n':
		return 2
	case rest[1] == '\'' || rest[1] == '"':
		text.WriteByte(rest[1])
		return 2
	case octal > 0:
		code, _ := strconv.ParseInt(rest[1:1+min(octal, 3)], 8, 32) // they are octal digits
		text.WriteRune(rune(code))
		return 1 + min(octal, 3)
	case strings.HasPrefix(rest, `\N{`) && strings.Contains(rest, "}"):
		q.other = `the escape \N`
		return 1 + strings.IndexByte(rest, '}')
	}
	r, _, tail, err := strconv.UnquoteChar(rest, '"')
	if err != nil {
		text.WriteByte('\\') // Python keeps an escape that it does not know
		return 1
	}
	text.WriteRune(r)
	return len(rest) - len(tail)
}

// field scans a replacement field from just after its "{". echo is the text that
// a field such as {x=} prints before its value.
func (q *stringScanner) field() (field piece, echo string) {
	q.nesting++
	defer func() { q.nesting-- }()
	if q.nesting > maxDepth {
		refuse(q.start, "code nested this deeply")
	}
	start := q.at
	field.tokens = q.fieldTokens()
	if last := len(field.tokens) - 1; last >= 0 && field.tokens[last].kind == tokenWord && field.tokens[last].text == "=" {
		field.tokens, echo = field.tokens[:last], q.source[start:q.at]
	}
	end := Pos(q.at)
	field.tokens = append(field.tokens, token{kind: tokenNewline, pos: end}, token{kind: tokenEnd, pos: end})
	if rest := q.source[q.at:]; rest[0] == '!' {
		field.conversion = rest[:1+nameLength(rest[1:])]
		q.at += len(field.conversion)
		q.skipBlanks()
	}
	if strings.HasPrefix(q.source[q.at:], ":") {
		q.at++
		field.spec = q.pieces(true)
	} else if echo != "" {
		field.conversion = cmp.Or(field.conversion, "!r")
	}
	if !strings.HasPrefix(q.source[q.at:], "}") {
		fail(q.start, `this f-string has a "{" with no "}"`)
	}
	q.at++
	return field, echo
}

// fieldTokens scans the expression of a field, which may hold any quotes.
func (q *stringScanner) fieldTokens() []token {
	inner := &scanner{source: q.source, at: q.at, nesting: q.nesting}
	for inner.skipBlanks(); inner.at < len(q.source); inner.skipBlanks() {
		rest := q.source[inner.at:]
		ends := rest[0] == '}' || rest[0] == ':' || rest[0] == '!' && !strings.HasPrefix(rest, "!=")
		switch {
		case ends && len(inner.brackets) == 0:
			q.at = inner.at
			return inner.tokens
		case rest[0] == '\n' || strings.HasPrefix(rest, "\\\n"):
			inner.at++
		case strings.HasPrefix(rest, q.quote) && !strings.Contains(rest, "}"):
			fail(q.start, `this f-string has a "{" with no "}"`)
		default:
			inner.token(rest)
		}
	}
	fail(q.start, `this f-string has a "{" with no "}"`)
	return nil
}

func (t token) isLiteralText() bool {
	return t.kind == tokenString || t.kind == tokenFormat || t.kind == tokenOther
}

// strings joins adjacent literals.
func (p *parser) strings() Expr {
	f := &Format{Pos: p.peek().pos}
	for p.peek().isLiteralText() {
		switch t := p.next(); t.kind {
		case tokenString:
			f.Parts = append(f.Parts, &String{t.pos, t.text})
		case tokenFormat:
			f.Parts = append(f.Parts, p.formatParts(t.pos, t.pieces)...)
		default:
			f.Parts = append(f.Parts, p.other(t.pos, t.text, &Format{t.pos, p.formatParts(t.pos, t.pieces)}))
		}
	}
	if len(f.Parts) == 1 {
		if _, isField := f.Parts[0].(*Field); !isField {
			return f.Parts[0]
		}
	}
	return f
}

func (p *parser) formatParts(pos Pos, pieces []piece) []Expr {
	var parts []Expr
	for i, piece := range pieces {
		switch {
		case piece.tokens != nil:
			parts = append(parts, p.field(pos, piece))
		case piece.text != "" || i < len(pieces)-1:
			parts = append(parts, &String{pos, piece.text})
		}
	}
	return parts
}

func (p *parser) field(pos Pos, field piece) Expr {
	inner := &parser{tokens: field.tokens, scope: p.scope, depth: p.depth, spans: p.spans}
	value := inner.tupleOf(func() Expr {
		if inner.at("yield") {
			return inner.value()
		}
		return inner.starOr(inner.expr)
	})
	inner.expectKind(tokenNewline, `the "}" of the f-string`)
	switch {
	case field.conversion != "" && field.conversion != "!r" && field.conversion != "!s":
		return p.other(pos, "the conversion "+field.conversion, value)
	case len(field.spec) > 1:
		return p.other(pos, "a field within a format specification", value, &Format{pos, p.formatParts(pos, field.spec)})
	}
	result := &Field{Pos: pos, Value: value, Repr: field.conversion == "!r"}
	if field.spec != nil {
		result.Spec = field.spec[0].text
	}
	return result
}
