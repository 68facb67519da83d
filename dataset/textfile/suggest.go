package textfile

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longestWord keeps the quadratic distance away from text that is no name.
const longestWord = 200

// Suggest returns the candidate that word is most likely a slip for, or "" if
// none is near. The first of equally near candidates wins.
func Suggest(word string, candidates []string) string {
	if word == "" || len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	length := utf8.RuneCountInString(word)
	best, bestDistance := "", min(length, 2+length/4)
	for _, candidate := range candidates {
		if distance := slips(word, strings.ToLower(candidate)); distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	return best
}

// slips is the edit distance, but for two common slips that count as one: a
// swap of neighbours, and a word cut short.
func slips(word, candidate string) int {
	distance := levenshtein.ComputeDistance(word, candidate)
	if distance > 1 && (swapped(word, candidate) || len(word) >= 3 && strings.HasPrefix(candidate, word)) {
		return 1
	}
	return distance
}

func swapped(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) - 1 {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}

// Hint ends a message about an unknown word. It is `; did you mean "x"?` when a
// candidate is near, else a list of the candidates if they are few, else "".
func Hint(word string, candidates []string) string {
	const listed = 12
	if near := Suggest(word, candidates); near != "" {
		return fmt.Sprintf("; did you mean %q?", near)
	}
	if len(candidates) == 0 || len(candidates) > listed {
		return ""
	}
	return "; use one of: " + strings.Join(candidates, ", ")
}
