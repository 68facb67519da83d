package textfile

import (
	"fmt"
	"slices"
	"strings"
)

// Choose returns the one of some lower-case, hyphenated words that a person
// wrote, in any letter case and with spaces or underscores for hyphens. Nothing
// written means the first word. noun names the setting in the error.
func Choose(noun, written string, words []string) (string, error) {
	word := strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(written)))
	switch {
	case word == "":
		return words[0], nil
	case slices.Contains(words, word):
		return word, nil
	}
	return written, fmt.Errorf("unknown %s %q%s", noun, written, Hint(word, words))
}
