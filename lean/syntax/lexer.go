package syntax

import (
	"strings"
	"unicode/utf8"
)

// lexer yields tokens without their line and column, and allocates nothing
// outside interpolated strings.
type lexer struct {
	text     string
	at       int
	previous Token

	// holes has an entry for each open {hole} of an interpolated string: how many
	// ordinary braces are open within it.
	holes []int
}

func (l *lexer) next() (Token, bool) {
	l.at += spaceLength(l.text[l.at:])
	if l.at == len(l.text) {
		return Token{}, false
	}
	kind, length, closed := l.measure(l.text[l.at:])
	l.previous = Token{Kind: kind, Text: l.text[l.at : l.at+length], Offset: l.at, Unclosed: !closed}
	l.at += length
	return l.previous, true
}

// measure classifies the token at the start of rest.
func (l *lexer) measure(rest string) (kind Kind, length int, closed bool) {
	first, _ := utf8.DecodeRuneInString(rest)
	switch {
	case first == 'r' && strings.HasPrefix(strings.TrimLeft(rest[1:], "#"), `"`):
		length, closed = rawStringLength(rest)
		return String, length, closed
	case startsName(first):
		length, closed = nameLength(rest)
		return Word, length, closed
	case isDigit(first):
		return Number, numberLength(rest, l.follows(".")), true
	case strings.HasPrefix(rest, "--"):
		return Comment, lineLength(rest), true
	case strings.HasPrefix(rest, "/--"), strings.HasPrefix(rest, "/-!"):
		length, closed = docCommentLength(rest)
		return DocComment, length, closed
	case strings.HasPrefix(rest, "/-"):
		length, closed = blockCommentLength(rest)
		return Comment, length, closed
	case first == '"':
		return l.stringPart(rest, interpolates(l.previous))
	case first == '\'' && !l.follows("]", "∑", "∏", "×", "Σ", "⊕", "⁻¹"): // these take a prime
		if length := charLength(rest); length > 0 {
			return Char, length, true
		}
	case len(l.holes) > 0 && first == '{':
		l.holes[len(l.holes)-1]++
	case len(l.holes) > 0 && first == '}':
		innermost := len(l.holes) - 1
		if l.holes[innermost] == 0 {
			l.holes = l.holes[:innermost]
			return l.stringPart(rest, true)
		}
		l.holes[innermost]--
	}
	return Symbol, symbolLength(rest), true
}

// follows reports whether one of the symbols ends exactly here.
func (l *lexer) follows(symbols ...string) bool {
	for _, symbol := range symbols {
		if l.previous.Is(symbol) {
			return l.previous.EndOffset() == l.at
		}
	}
	return false
}

func interpolates(before Token) bool {
	switch before.Text {
	case "s!", "m!", "f!", "println!", "throwError", "dbg_trace":
		return true
	}
	return false
}

// stringPart measures from a string's opening quote, or from the end of a hole,
// to the closing quote or the next hole.
func (l *lexer) stringPart(rest string, interpolated bool) (kind Kind, length int, closed bool) {
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == '\\':
			i++
		case rest[i] == '"':
			return String, i + 1, true
		case rest[i] == '{' && interpolated:
			l.holes = append(l.holes, 0)
			return String, i + 1, true
		}
	}
	return String, len(rest), false
}

func rawStringLength(rest string) (length int, closed bool) {
	open := strings.IndexByte(rest, '"')
	closing := `"` + rest[1:open]
	body := strings.Index(rest[open+1:], closing)
	if body < 0 {
		return len(rest), false
	}
	return open + 1 + body + len(closing), true
}

// charLength is 0 when no character literal starts rest.
func charLength(rest string) int {
	char, size := utf8.DecodeRuneInString(rest[1:])
	switch {
	case char == '\'':
		return 0
	case strings.HasPrefix(rest[1:], `\x`):
		size = len(`\x00`)
	case strings.HasPrefix(rest[1:], `\u`):
		size = len(`\u0000`)
	case char == '\\':
		size = len(`\n`)
	}
	if 1+size >= len(rest) || rest[1+size] != '\'' {
		return 0
	}
	return size + 2
}

func spaceLength(rest string) int {
	i := 0
	for i < len(rest) && (rest[i] == ' ' || rest[i] == '\n' || rest[i] == '\r' || rest[i] == '\t') {
		i++
	}
	return i
}

func lineLength(rest string) int {
	line, _, _ := strings.Cut(rest, "\n")
	return len(strings.TrimSuffix(line, "\r"))
}

// blockCommentLength skips the character after the opening unread, as Lean does.
func blockCommentLength(rest string) (length int, closed bool) {
	return commentEnd(rest, len("/-")+1)
}

// docCommentLength follows a quirk of Lean's: the opening is a token, so line
// comments straight after it are skipped as space, even one that holds "-/".
func docCommentLength(rest string) (length int, closed bool) {
	i := len("/--")
	for {
		i += spaceLength(rest[i:])
		if !strings.HasPrefix(rest[i:], "--") {
			break
		}
		i += lineLength(rest[i:])
	}
	if length, closed = commentEnd(rest, i); closed {
		return length, true
	}
	// A banner such as "/------ Lemmas ------/". Either Lean ends it where it seems
	// to end, or nowhere, and then says so itself.
	return commentEnd(rest, len("/--"))
}

func commentEnd(rest string, from int) (length int, closed bool) {
	depth := 1
	for i := from; i+1 < len(rest); i++ {
		switch rest[i : i+2] {
		case "/-":
			depth++
			i++
		case "-/":
			depth--
			if depth == 0 {
				return i + 2, true
			}
			i++
		}
	}
	return len(rest), false
}

func nameLength(rest string) (length int, closed bool) {
	for {
		if strings.HasPrefix(rest[length:], "«") {
			end := strings.Index(rest[length:], "»")
			if end < 0 {
				return len(rest), false
			}
			length += end + len("»")
		} else {
			length += runLength(rest[length:], continuesName)
		}
		after, dotted := strings.CutPrefix(rest[length:], ".")
		if next, _ := utf8.DecodeRuneInString(after); !dotted || !startsName(next) {
			return length, true
		}
		length++
	}
}

// numberLength reads only digits for a field's index, as in h.1.2.
func numberLength(rest string, fieldIndex bool) int {
	if fieldIndex {
		return runLength(rest, isDigit)
	}
	if len(rest) > 2 && rest[0] == '0' {
		if length := runLength(rest[2:], radixDigit(rest[1])); length > 0 {
			return 2 + length
		}
	}
	length := digitsLength(rest)
	if after, ok := strings.CutPrefix(rest[length:], "."); ok && digitsLength(after) > 0 {
		length += 1 + digitsLength(after)
	}
	if after := rest[length:]; len(after) > 1 && (after[0] == 'e' || after[0] == 'E') {
		mark := 1
		if after[1] == '+' || after[1] == '-' {
			mark++
		}
		if exponent := digitsLength(after[mark:]); exponent > 0 {
			length += mark + exponent
		}
	}
	return length
}

func radixDigit(mark byte) func(rune) bool {
	digits := ""
	switch mark {
	case 'x', 'X':
		digits = "0123456789abcdefABCDEF"
	case 'o', 'O':
		digits = "01234567"
	case 'b', 'B':
		digits = "01"
	}
	return func(r rune) bool { return strings.ContainsRune(digits, r) }
}

// digitsLength measures decimal digits, with underscores between them.
func digitsLength(rest string) int {
	if rest == "" || rest[0] == '_' {
		return 0
	}
	length := runLength(rest, func(r rune) bool { return isDigit(r) || r == '_' })
	return len(strings.TrimRight(rest[:length], "_"))
}

func runLength(rest string, belongs func(rune) bool) int {
	for i, r := range rest {
		if !belongs(r) {
			return i
		}
	}
	return len(rest)
}

// operators are the symbols of several characters that are kept whole, longest first.
var operators = [...]string{
	"⁻¹", "<->", "<;>", ":=", "=>", "->", "<-", "<=", ">=", "!=", "==", `/\`, `\/`,
	"//", "::", "++", "&&", "||", "<|", "|>", "..", "''",
}

func symbolLength(rest string) int {
	for _, operator := range &operators {
		if rest[0] == operator[0] && strings.HasPrefix(rest, operator) {
			return len(operator)
		}
	}
	_, size := utf8.DecodeRuneInString(rest)
	return size
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func startsName(r rune) bool { return isLetter(r) || r == '«' }

func continuesName(r rune) bool {
	return isLetter(r) || isDigit(r) || r == '\'' || r == '!' || r == '?' || isSubscript(r)
}

func isLetter(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || r == '_'
	}
	switch r {
	case 'λ', 'Π', 'Σ', '×', '÷':
		return false
	}
	return 0xc0 <= r && r <= 0x17f || // accented Latin
		0x391 <= r && r <= 0x3a9 || 0x3b1 <= r && r <= 0x3fb || 0x1f00 <= r && r <= 0x1ffe || // Greek and Coptic
		0x2100 <= r && r <= 0x214f || 0x1d49c <= r && r <= 0x1d59f // such as ℝ and 𝓝
}

func isSubscript(r rune) bool {
	return 0x2080 <= r && r <= 0x2089 || 0x2090 <= r && r <= 0x209c || 0x1d62 <= r && r <= 0x1d6a || r == 0x2c7c
}
