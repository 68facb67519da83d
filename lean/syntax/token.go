// Package syntax splits Lean 4 source into tokens and top-level declarations,
// following the lexer in Lean's Parser/Basic.lean. It parses no terms, and
// accepts any text, finished or not.
package syntax

import (
	"strings"
	"unicode/utf8"

	"flare/lean"
)

// Kind is the class of a token.
type Kind uint8

// The kinds of token.
const (
	Word       Kind = iota + 1 // an identifier with its dots, such as "p.n", or a keyword
	Number                     // such as "2", "0.5" or "1e3"
	Symbol                     // one character, or a common operator such as ":="
	String                     // also a raw string, or one text part of an interpolated string
	Char                       // such as 'x'
	Comment                    // "-- …" without its line end, or "/- … -/"
	DocComment                 // "/-- … -/" or "/-! … -/"
)

// Token is a piece of source text.
type Token struct {
	Kind   Kind
	Text   string // exactly as written
	Offset int    // in bytes
	Start  lean.Position

	// Unclosed marks a comment, a string or a «name» that the text's end cut short.
	Unclosed bool
}

// Is reports whether the token is this word or symbol.
func (t Token) Is(text string) bool { return t.Text == text && (t.Kind == Word || t.Kind == Symbol) }

// IsComment reports whether the token is a comment of either kind.
func (t Token) IsComment() bool { return t.Kind == Comment || t.Kind == DocComment }

// EndOffset is the offset of the first byte after the token.
func (t Token) EndOffset() int { return t.Offset + len(t.Text) }

// End is the position just after the token.
func (t Token) End() lean.Position { return advance(t.Start, t.Text) }

// Touches reports whether next follows the token with no space between.
func (t Token) Touches(next Token) bool { return t.Text != "" && t.EndOffset() == next.Offset }

// Nesting is 1 for an opening bracket, -1 for a closing one and 0 otherwise.
func (t Token) Nesting() int {
	if t.Kind != Symbol {
		return 0
	}
	switch t.Text {
	case "(", "[", "{", "⟨", "⦃", "⟦":
		return 1
	case ")", "]", "}", "⟩", "⦄", "⟧":
		return -1
	}
	return 0
}

// Tokens returns all of a text's tokens, comments included.
func Tokens(text string) []Token {
	tokens := make([]Token, 0, len(text)/4)
	at, offset := lean.Position{Line: 1}, 0
	for lex := (lexer{text: text}); ; {
		token, ok := lex.next()
		if !ok {
			return tokens
		}
		at, offset = advance(at, text[offset:token.Offset]), token.Offset
		token.Start = at
		tokens = append(tokens, token)
	}
}

// Scanner gives a text's tokens one at a time, without their Start. It suits a
// reader that may not need them all.
type Scanner struct{ lexer }

// NewScanner starts at the beginning of a text.
func NewScanner(text string) *Scanner { return &Scanner{lexer{text: text}} }

// Next returns the next token, or false at the end.
func (s *Scanner) Next() (Token, bool) { return s.next() }

// Code returns the tokens that are not comments.
func Code(tokens []Token) []Token {
	code := make([]Token, 0, len(tokens))
	for _, token := range tokens {
		if !token.IsComment() {
			code = append(code, token)
		}
	}
	return code
}

// Join writes tokens on one line, with a space wherever the source has a gap.
func Join(tokens []Token) string {
	var line strings.Builder
	for i, token := range tokens {
		if i > 0 && !tokens[i-1].Touches(token) {
			line.WriteByte(' ')
		}
		line.WriteString(token.Text)
	}
	return line.String()
}

// Sorries counts the uses of sorry and admit outside comments and strings.
func Sorries(text string) int {
	// Nothing after the last mention can change the count.
	last := max(strings.LastIndex(text, "sorry"), strings.LastIndex(text, "admit"))
	count := 0
	for lex := (lexer{text: text}); lex.at <= last; {
		if token, _ := lex.next(); token.Is("sorry") || token.Is("admit") {
			count++
		}
	}
	return count
}

// Parts splits a name at its dots and drops its «guillemets», as Lean does.
func Parts(name string) []string {
	var parts []string
	for name != "" {
		var part string
		if quoted, ok := strings.CutPrefix(name, "«"); ok {
			part, name, _ = strings.Cut(quoted, "»")
			name = strings.TrimPrefix(name, ".")
		} else {
			part, name, _ = strings.Cut(name, ".")
		}
		parts = append(parts, part)
	}
	return parts
}

func advance(at lean.Position, over string) lean.Position {
	if last := strings.LastIndexByte(over, '\n'); last >= 0 {
		at = lean.Position{Line: at.Line + strings.Count(over, "\n")}
		over = over[last+1:]
	}
	at.Column += utf8.RuneCountInString(over)
	return at
}
