package check

import (
	"slices"
	"strings"
	"unicode/utf8"

	"flare/lean/syntax"
)

// doubt says why Lean might disagree about where a comment or a string starts
// or ends, or "". Lean's tokens depend on the notation in force, which the scan
// cannot know, and code that passed for a comment would never be scanned.
func doubt(text string, tokens []syntax.Token, i int) string {
	token := tokens[i]
	var before syntax.Token
	if i > 0 && tokens[i-1].Touches(token) {
		before = tokens[i-1]
	}
	switch {
	case token.Unclosed:
		return "this comment, string or name is never closed"
	case token.IsComment():
		return commentDoubt(before, token)
	case token.Kind == syntax.String:
		return stringDoubt(before, token)
	case token.Kind == syntax.Char && strings.ContainsAny(token.Text, `"«`):
		// In ]'"' and in ' '"' the first quote may belong to what comes before.
		_, size := utf8.DecodeLastRuneInString(text[:token.Offset])
		if before.Text != "" && before.Nesting() <= 0 || strings.HasSuffix(text[:token.Offset-size], "'") {
			return "Lean may read a string here: put the character in brackets"
		}
	case strings.HasPrefix(token.Text, "«") && strings.HasSuffix(before.Text, "'"):
		return "Lean may read a character here: put a space before the name"
	case token.Kind == syntax.Symbol && strings.HasSuffix(token.Text, "-") && strings.HasPrefix(text[token.EndOffset():], "-"),
		token.Kind == syntax.Symbol && strings.HasSuffix(token.Text, "/") && strings.HasPrefix(text[token.EndOffset():], "-"):
		return "Lean may read a comment here: put a space before the minus sign"
	}
	return ""
}

func commentDoubt(before, comment syntax.Token) string {
	// No token goes on from these with a dash or a slash.
	apart := isBoundary(before) || slices.Contains(strings.Fields("· ; := => ↦ : ←"), before.Text)
	switch {
	case before.Kind == syntax.Symbol && !apart:
		return "Lean may read this comment's start as part of the symbol before it: put a space between them"
	case strings.HasPrefix(comment.Text, "/-/"), comment.Kind == syntax.DocComment && endsElsewhere(comment.Text):
		return "it is not clear where Lean ends this comment: start it with a word"
	}
	return ""
}

// endsElsewhere reports whether a doc comment seems to end where it does not. After "/--"
// Lean passes over "--" and the rest of its line, even a "-/" in it.
func endsElsewhere(comment string) bool {
	depth := 1
	for i := len("/--"); i+1 < len(comment); i++ {
		switch comment[i : i+2] {
		case "/-":
			depth, i = depth+1, i+1
		case "-/":
			depth, i = depth-1, i+1
		}
		if depth == 0 {
			return i+1 < len(comment)
		}
	}
	return true
}

func stringDoubt(before, literal syntax.Token) string {
	raw := strings.HasPrefix(literal.Text, "r")
	switch {
	case !raw && strings.Contains(literal.Text, "{"):
		return "Lean may read what follows `{` in a string as code"
	case raw && before.Text != "" && !isBoundary(before),
		before.Text != "" && strings.ContainsAny(before.Text[len(before.Text)-1:], `'\r#`):
		return "it is not clear where Lean starts this string: put a space before it"
	}
	return ""
}

// isBoundary reports whether a symbol never joins with a letter or a comment after it.
func isBoundary(symbol syntax.Token) bool { return symbol.Nesting() != 0 || symbol.Is(",") }
