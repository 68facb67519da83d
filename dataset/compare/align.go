package compare

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// alike is the least similarity at which two rows count as versions of one.
const alike = 0.6

// mostOverlaps bounds the work on huge formulations. Beyond it, only equal rows pair up.
const mostOverlaps = 250_000

// align pairs the most similar items first. An item that only B has follows the
// line of the item before it in B, and any items there that only A has.
func align[T any](a, b []T, similarity func(i, j int) float64, status func(a, b *T) Status) []Line[T] {
	type candidate struct {
		i, j       int
		similarity float64
	}
	var candidates []candidate
	for i := range a {
		for j := range b {
			if s := similarity(i, j); s >= alike {
				candidates = append(candidates, candidate{i, j, s})
			}
		}
	}
	slices.SortStableFunc(candidates, func(x, y candidate) int { return cmp.Compare(y.similarity, x.similarity) })

	lines := make([]Line[T], len(a))
	for i := range a {
		lines[i] = Line[T]{A: &a[i], Status: OnlyA}
	}
	paired := make([]bool, len(b))
	for _, c := range candidates {
		if lines[c.i].B == nil && !paired[c.j] {
			lines[c.i].B, lines[c.i].Status = &b[c.j], status(&a[c.i], &b[c.j])
			paired[c.j] = true
		}
	}
	at := 0
	for j := range b {
		if paired[j] {
			at = 1 + slices.IndexFunc(lines, func(line Line[T]) bool { return line.B == &b[j] })
			continue
		}
		for at < len(lines) && lines[at].Status == OnlyA {
			at++
		}
		lines = slices.Insert(lines, at, Line[T]{B: &b[j], Status: OnlyB})
		at++
	}
	return lines
}

// features is the set of a text's words and pairs of neighbouring words.
type features map[[2]string]bool

func wordsOf(description string) features {
	words := features{}
	for _, word := range strings.FieldsFunc(strings.ToLower(description), func(char rune) bool { return !unicode.IsLetter(char) }) {
		words[[2]string{word}] = true
	}
	return words
}

// featuresOf skips the words that every row has.
func featuresOf(words []string) features {
	grams := features{}
	previous := ""
	for _, word := range words {
		switch word {
		case "model", "addConstr", "addConstrs", "all", "range":
		default:
			grams[[2]string{previous, word}] = true
			grams[[2]string{word}] = true
			previous = word
		}
	}
	return grams
}

// overlap is Dice's coefficient: 1 for equal sets, 0 for disjoint ones.
func (g features) overlap(other features) float64 {
	shared := 0
	for gram := range g {
		if other[gram] {
			shared++
		}
	}
	return 2 * float64(shared) / float64(max(len(g)+len(other), 1))
}
