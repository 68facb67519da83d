// Package text makes untrusted text safe for a terminal, and fits text to cells.
package text

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// tabWidth is fixed, so that a column maps to a cell without context.
const tabWidth = 4

// Clean makes text from an agent, Lean or a dataset safe to print. Colour codes
// are dropped, every other control character becomes a visible symbol, a tab
// becomes spaces, and newlines stay.
func Clean(s string) string {
	if !strings.ContainsFunc(s, needsCleaning) {
		return s
	}
	var out strings.Builder
	out.Grow(len(s))
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		switch colour := colourCodeLength(s[i:]); {
		case colour > 0:
			size = colour
		case r == '\r' && strings.HasPrefix(s[i+1:], "\n"):
		case needsCleaning(r):
			out.WriteString(Visible(r))
		default:
			out.WriteRune(r)
		}
		i += size
	}
	return out.String()
}

// Line is Clean for text that must stay on one line.
func Line(s string) string { return strings.Join(strings.Fields(Clean(s)), " ") }

// Visible returns what stands for a character on the screen.
func Visible(r rune) string {
	switch {
	case !needsCleaning(r):
		return string(r)
	case r == '\t':
		return strings.Repeat(" ", tabWidth)
	case r < ' ':
		return string('␀' + r)
	case r == 0x7f:
		return "␡"
	}
	return string(utf8.RuneError)
}

func needsCleaning(r rune) bool {
	switch {
	case r < ' ':
		return r != '\n'
	case r < 0x7f:
		return false
	}
	// Direction overrides could make a line of Lean read as another.
	isDirection := 0x202a <= r && r <= 0x202e || 0x2066 <= r && r <= 0x2069
	return r <= 0x9f || isDirection || r == 0x2028 || r == 0x2029 || r == utf8.RuneError
}

// colourCodeLength returns the length of the colour code that s starts with, or 0.
func colourCodeLength(s string) int {
	if !strings.HasPrefix(s, "\x1b[") {
		return 0
	}
	rest := strings.TrimLeft(s[2:], "0123456789;:")
	if !strings.HasPrefix(rest, "m") {
		return 0
	}
	return len(s) - len(rest) + 1
}

// EscapeJSON spells out the control characters that encoding/json leaves raw
// and a terminal would obey. The JSON means the same afterwards.
func EscapeJSON(encoded string) string {
	var out strings.Builder
	for _, r := range encoded {
		if r >= 0x7f && needsCleaning(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
